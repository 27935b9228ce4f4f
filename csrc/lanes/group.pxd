# What passes between `Lanes` and the kernel of one width.

from libc.stdint cimport uint64_t

from sosc._kernels.samples cimport Events

cdef enum:
    MOST_LANES = 8
    MOST_STAGES = 8
    MOST_PARAMETERS = 12
    MOST_EVENTS = 4096  # past here a group leaves the cache
    BLOCK = 8  # keys come in whole blocks
    CURVE_ROWS = 3
    OWN_COLUMNS = 4  # of a table with terms, besides those of its stages and its terms
    SEED_WORDS = 4

ctypedef const double* Matrix

cdef struct Answer:
    bint is_solved  # if not, the sample is for the plain likelihood, and the rest is unset
    bint untied  # no two failures have one time; false if that is not known
    Py_ssize_t size
    double loglik
    double origin
    double supremum
    double[MOST_PARAMETERS] psi
    double[MOST_PARAMETERS * MOST_PARAMETERS] covariance

cdef struct Group:
    # The model. With neither `by_stage` nor `power`, the load is known.
    bint weibull
    bint by_stage
    bint power
    bint ordered
    double[MOST_STAGES] known
    double[MOST_STAGES] stress

    # With terms, a sample comes as rows. Then the load may also depend on a system's size.
    Py_ssize_t terms  # -1 for samples that come as events
    bint stressed  # the first term holds the log of n / (n - stage)
    bint equal_share  # the known load is n / (n - stage)

    # What is wanted.
    double[MOST_STAGES] start  # the load's parameters
    double tolerance
    bint supremum  # also compute the supremum of `CubeRootSupremum`
    double[MOST_PARAMETERS] start_terms  # their coefficients
    double[MOST_PARAMETERS] focus  # the terms at which the curve is traced
    double truth  # the true cumulative hazard there, over the time

    # With `supremum`, the kernel may draw the times itself. All `events` then have one layout.
    bint pooled
    double[MOST_STAGES] rate  # of a system in each stage
    uint64_t[MOST_LANES][SEED_WORDS] seeds

    # Rows of a double a lane. `table` has `room` for each stage, and `keys` once. With terms it
    # has that for each column, and so has `unsorted`.
    Py_ssize_t room
    Py_ssize_t most_stages
    double* keys
    double* table
    double* unsorted
    double* curve  # with `supremum`: CURVE_ROWS for each key

    Py_ssize_t filled
    Events[MOST_LANES] events
    Matrix[MOST_LANES] values  # of the terms, a row a system
    Answer[MOST_LANES] answers

cdef struct Kernel:
    Py_ssize_t width
    void (*solve)(Group* group) noexcept nogil
