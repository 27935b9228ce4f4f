cimport cython
from libc.math cimport log1p
from libc.stdint cimport int64_t, uint64_t

from sosc._kernels.base cimport Workspace
from sosc._kernels.samples cimport Events, Rows
from sosc._kernels.search cimport Cholesky, Newton, Objective

cpdef enum Link:
    FIXED  # no parameter
    FREE  # log alpha of each stage but the first
    INCREASING  # the same, in order
    POWER  # alpha = exp(eta * stress), the stress rising from 0
    LINEAR  # alpha is linear in the stress; eta = log(alpha at its largest / at its least)

cpdef enum Status:
    FOUND
    NO_FAILURES
    UNIDENTIFIED
    GROWS  # the likelihood rises as the culprit's alpha goes to infinity
    VANISHES  # or to 0, although that stage has failures
    OUT_OF_RANGE
    NO_SHAPE
    STALLED
    BAD_ROWS
    TERM_UNIDENTIFIED  # the culprit of these is a term, counted from 0
    TERM_GROWS
    TERM_VANISHES
    TERM_CONSTANT  # Python finds these three before any search
    LEVEL_SILENT  # a factor's level has no failure
    FIRST_LEVEL_SILENT
    NO_FRAILTY  # its variance has no finite estimate
    TOO_MANY_GAPS  # between inspections, for a curve with a parameter for each

cdef enum:
    LOG_LIMIT = 300  # of |log alpha|, so that a square of a sum cannot overflow
    LINEAR_LIMIT = 23  # of |eta|: past it, the gradient drowns in rounding
    FEW_EVENTS = 4000  # with fewer, the linear load's likelihood can have two peaks

cdef struct Stairs:
    # A nonparametric cumulative hazard, from each of its times on. The likelihood owns the arrays.
    Py_ssize_t count
    double* time
    double* level
    double* variance
    bint is_known_between  # or else only at these times

cdef struct Slopes:
    # The log-likelihood at one point, in buffers of the caller's.
    double value
    double* gradient
    double* information

cdef struct SizeRow:
    int64_t size
    Py_ssize_t first  # the place of its value for stage 0
    Py_ssize_t length  # 0 marks an empty slot

cdef struct ByStage:
    # The values for one size: tabled, or else those of the equal share. A size of 0 is for no load.
    const double* values  # or NULL
    double size


@cython.final
cdef class SizeTable:
    cdef object function
    cdef bint is_equal_share  # which has a closed form, and so needs no rows
    cdef SizeRow* slots  # a hash table, at most half full
    cdef Py_ssize_t slot_count  # a power of 2
    cdef Py_ssize_t row_count
    cdef SizeRow* asked  # the rows that have no values yet
    cdef Py_ssize_t asked_count
    cdef double* values
    cdef Py_ssize_t length  # of all rows

    cdef int add_row(self, int64_t size, Py_ssize_t stage) except -1 nogil
    cdef int make_room(self) except -1 nogil
    cdef int ask(self) except -1

    cdef inline SizeRow* slot_of(self, int64_t size) noexcept nogil:
        """The slot with this size's row, or else the empty one where it belongs."""
        cdef uint64_t mask = self.slot_count - 1
        cdef uint64_t slot = (<uint64_t>size * 0x9E3779B97F4A7C15ULL >> 32) & mask
        while self.slots[slot].size != size and self.slots[slot].length:
            slot = (slot + 1) & mask
        return self.slots + slot

    cdef inline int want(self, int64_t size, Py_ssize_t stage) except -1 nogil:
        """This stage, and those before it."""
        if self.slot_count and stage < self.slot_of(size).length:
            return 0
        return self.add_row(size, stage)

    cdef inline int fill(self) except -1 nogil:
        if self.asked_count:
            with gil:
                self.ask()
        return 0

    cdef inline ByStage row(self, int64_t size) noexcept nogil:
        """It holds until the next `fill`."""
        if self.is_equal_share:
            return ByStage(NULL, size)
        return ByStage(self.values + self.slot_of(size).first, 0)


@cython.final
cdef class Load(Workspace):
    cdef Link link
    cdef bint rising  # the power link's eta is at least 0
    cdef Py_ssize_t width  # of each array by stage: one more than the most stages
    cdef double* known
    cdef double* stress
    cdef SizeTable known_by_size  # or None
    cdef SizeTable stress_by_size  # or None

    cdef double* alpha
    cdef double* slope  # of a scalar link: d log alpha / d eta, but for a constant; never negative
    cdef double* bend  # d slope / d eta

    cdef void set(self, const double* phi, Py_ssize_t stages) noexcept nogil
    cdef void set_scalar(self, double eta, Py_ssize_t stages) noexcept nogil
    cdef bint varies(self, Py_ssize_t stages) noexcept nogil
    cdef int take_sizes(self, const Events* events) except -1 nogil

    cdef inline bint by_stage(self) noexcept nogil:
        return self.link == FREE or self.link == INCREASING

    cdef inline bint is_scalar(self) noexcept nogil:
        return self.link == POWER or self.link == LINEAR

    cdef inline Py_ssize_t size(self, Py_ssize_t stages) noexcept nogil:
        return stages - 1 if self.by_stage() else self.link != FIXED

    cdef inline double span(self, Py_ssize_t stages) noexcept nogil:
        """The most that a log alpha changes when a parameter does by 1."""
        return self.stress[stages - 1] if self.link == POWER else 1

    cdef inline double limit(self, Py_ssize_t stages) noexcept nogil:
        """Of each parameter's absolute value."""
        return LINEAR_LIMIT if self.link == LINEAR else <double>LOG_LIMIT / self.span(stages)

    cdef inline ByStage factors_of(self, const Events* events, Py_ssize_t system) noexcept nogil:
        """After `take_sizes`: the known factors for the system's size."""
        cdef Py_ssize_t first = events.start[system]
        if self.known_by_size is None or first == events.start[system + 1]:
            return ByStage(NULL, 0)
        return self.known_by_size.row(events.risk[first])

    cdef inline Py_ssize_t stand_in(self, Py_ssize_t stage, Py_ssize_t stages) noexcept nogil:
        """The stage whose alpha serves for `stage`, or -1 for none.

        Only ties put components at risk in the stage past a sample's last, and for an instant.
        """
        if stage < stages or self.link == FIXED or self.link == POWER:
            return stage
        return -1 if self.link == FREE else stages - 1


cdef inline double factor_at(ByStage factors, Py_ssize_t stage) noexcept nogil:
    if factors.values != NULL:
        return factors.values[stage]
    return factors.size / (factors.size - stage) if stage < factors.size else 1


cdef inline double stress_at(ByStage stresses, Py_ssize_t stage) noexcept nogil:
    if stresses.values != NULL:
        return stresses.values[stage]
    return -log1p(-stage / stresses.size) if 0 < stage < stresses.size else 0


cdef class Likelihood(Objective):
    cdef Load load
    cdef Py_ssize_t capacity  # the most events
    cdef Py_ssize_t own  # the baseline's parameters
    cdef Py_ssize_t terms
    cdef bint frail  # psi ends with the variance of a gamma frailty

    # Of the sample.
    cdef Py_ssize_t stages
    cdef Py_ssize_t failing  # one more than the last stage with a failure
    cdef double* count  # failures by stage
    cdef double failures
    cdef double offset  # the part of the log-likelihood that no parameter moves
    cdef double origin  # the time by which all times were divided

    # Of the fit.
    cdef Workspace parameters  # owns `psi`, `gradient`, `information` and `covariance`
    cdef double* covariance
    cdef Cholesky cholesky
    cdef Py_ssize_t culprit

    # Of the sample's units, if it keeps their scores.
    cdef Py_ssize_t units
    cdef double* scores  # a row a unit: its log-likelihood, but for a constant, and its gradient

    # Each likelihood has these, and `evaluate`.
    cdef int accept(self, Events* events) except -1 nogil
    cdef int maximise(self) except -1 nogil

    # It declares what more it can do by overriding these.
    cdef double loglik_without_load(self) except? -1 nogil
    cdef int refit_at_unit_rate(self, Events* events) except -1 nogil
    cdef double wald_distance(self) except? -1 nogil
    cdef int scale_times(self, double* times, Py_ssize_t count) except -1 nogil
    cdef int trace_log_cumhaz(
        self, const double* times, Py_ssize_t count, double* value, double* variance
    ) except -1 nogil
    cdef int trace_steps(self, Stairs* stairs) except -1 nogil
    cdef double misfit(self) except? -1 nogil
    cdef int drift_terms(self, double* score, double* cross, double* variance) except -1 nogil

    cdef Py_ssize_t described_terms(self) noexcept
    cdef int take_terms(self, const double* terms, Py_ssize_t kinds) except -1 nogil
    cdef int score_as(self, bint by_system, double origin) except -1 nogil

    # Shared by all.
    cdef int reserve(self, Py_ssize_t own, Py_ssize_t terms) except -1
    cdef Events view(self, sample, gap) except *
    cdef Py_ssize_t set_psi(self, psi) except -1
    cdef tuple report(self, int status)
    cdef tuple report_derivatives(self)
    cdef void take_inward(self, double* psi) noexcept nogil
    cdef void take_estimate_outward(self) noexcept nogil
    cdef void take_derivatives_outward(self) noexcept nogil
    cdef int evaluate_at(self, const double* psi, Py_ssize_t size, Slopes* slopes) except -1 nogil
    cdef int refit(self, Events* events, const double* start) except -1 nogil
    cdef int refit_near(
        self, Events* events, const double* near, double origin, double* answer
    ) except -1 nogil
    cdef int estimate(self, Events* events, const double* start) except -1 nogil
    cdef int maximise_from(self, const double* start) except -1 nogil
    cdef int find_covariance(self) except -1 nogil
    cdef double known_logs(self, Events* events, double until) noexcept nogil
    cdef double load_logs(self) noexcept nogil
    cdef void confine_load(self, Newton newton) noexcept nogil
    cdef int maximise_scalar(self) except -1 nogil
    cdef int settle_at_infinity(self, double direction) noexcept nogil
    cdef void set_load_terms(self, const double* expected) noexcept nogil
    cdef void cross_with_load(self, Py_ssize_t row, const double* by_stage) noexcept nogil

    cdef inline Py_ssize_t size(self) noexcept nogil:
        return self.own + self.load.size(self.stages) + self.terms + self.frail

    cdef inline void set_load(self) noexcept nogil:
        self.load.set(self.psi + self.own, self.stages)

    cdef inline int fail(self, Status status, Py_ssize_t culprit) noexcept nogil:
        self.culprit = culprit
        return status


ctypedef const double* Values  # of a covariate, one for each kind of component

cdef struct TermPlan:
    Py_ssize_t covariate
    bint takes_log
    double bound  # that its values must be above
    double degree  # in kelvin, for an Arrhenius term; or else 0
    Py_ssize_t levels  # 0 for a number
    double reference  # NaN for the sample's mean


@cython.final
cdef class SampleList(Workspace):
    cdef tuple samples
    cdef Py_ssize_t count
    cdef Events* events  # with rows, if the sample has covariates
    cdef Values* covariates
    cdef Py_ssize_t* first_covariate  # of each sample, and then their number
    cdef readonly object table

    cdef int view_covariates(self, history, Py_ssize_t index) except -1
    cdef Events* checked(self, Py_ssize_t index) except NULL nogil


@cython.final
cdef class TermWriter(Workspace):
    cdef SampleList listed
    cdef TermPlan* plans
    cdef Py_ssize_t count  # of the plans
    cdef Py_ssize_t width  # of the terms' matrix
    cdef Py_ssize_t first  # column of that which the plans fill
    cdef Py_ssize_t kinds, capacity  # the most of a sample
    cdef list owners
    cdef Rows* rows  # by place, for a sample that has only events
    cdef double* matrices  # by place
    cdef double* members  # by kind
    cdef double* failing  # by level

    cdef int make_room(self, Py_ssize_t places) except -1
    cdef double* matrix(self, Py_ssize_t place) noexcept nogil
    cdef int write(
        self, Py_ssize_t index, Py_ssize_t place, Events* events, double* ranges
    ) except -1 nogil
    cdef bint write_number(
        self, const TermPlan* plan, const double* values, Py_ssize_t kinds, double* column,
        double* ranges,
    ) noexcept nogil
    cdef bint write_levels(
        self, const TermPlan* plan, const double* values, const Events* events, double* column,
        double* ranges,
    ) noexcept nogil
