cimport cython

from sosc._kernels.base cimport Workspace


@cython.final
cdef class Climb(Workspace):
    # The caller sets these.
    cdef Py_ssize_t failures
    cdef double* hazard  # of the whole system over the interval, were it all spent in each stage
    cdef double* slope  # a direction in which the log hazards move, or NULL for each by itself

    # By the directions in which they move: all together, and then `slope` or each by itself.
    cdef Py_ssize_t directions
    cdef double value
    cdef double* gradient
    cdef double* information
    cdef double* expected  # the failures that each stage's expected time in the interval is worth

    cdef double* slopes  # room for `slope`
    cdef double* distance  # of each pole from the saddle
    cdef double* bend  # the second derivative that each stage has by itself
    cdef double* real
    cdef double* imaginary
    cdef double* moved  # (real, imaginary) by direction

    cdef int weigh(self) except -1 nogil
    cdef void weigh_one(self) noexcept nogil
    cdef int integrate(self) except -1 nogil
    cdef void add_node(self, double real, double imaginary) noexcept nogil
    cdef void add_own_terms(self, const double* by_stage) noexcept nogil


@cython.final
cdef class Path(Workspace):
    cdef object lattice

    cdef double hazard_at(self, const double* gamma, double z, double* slope) except? -1 nogil
