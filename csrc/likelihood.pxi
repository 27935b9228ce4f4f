# What every baseline's likelihood shares: the load, and the search for a load of one parameter.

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

cdef double LOG_LIMIT = 300  # of |log alpha|, so that a square of a sum cannot overflow
cdef double LINEAR_LIMIT = 23  # of |eta|: past it, the gradient drowns in rounding

cdef struct Terms:
    double value
    double gradient
    double information


@cython.no_gc
cdef class Likelihood(Workspace):
    """A log-likelihood in psi: the baseline's `own` parameters, then the load's.

    The hazard of a stage is its link's alpha times `known`, and with `share` also times
    n / (n - stage) for each system's own n. One object serves many samples in turn.
    """

    cdef Link link
    cdef bint share
    cdef double* known
    cdef double* stress
    cdef Py_ssize_t width  # of each array by stage: one more than the most stages
    cdef Py_ssize_t capacity  # the most events
    cdef Py_ssize_t own
    cdef Solver solver
    cdef double tolerance
    cdef bint supremum  # only the largest value is wanted, whether or not it is reached

    cdef Py_ssize_t stages
    cdef Py_ssize_t failing  # the stages with a failure, which come first
    cdef double* count  # failures by stage
    cdef double offset  # the part of the log-likelihood that no parameter moves
    cdef double origin  # the time by which all times were divided

    cdef double* psi
    cdef double* alpha
    cdef double* slope  # d log alpha / d eta, but for a constant; never negative
    cdef double* bend  # d slope / d eta
    cdef double* gradient
    cdef double* information
    cdef double* covariance
    cdef double loglik
    cdef Py_ssize_t culprit

    def __cinit__(self, rule, Py_ssize_t capacity):
        known, stress = rule.known, rule.stress
        self.link, self.share = rule.link, rule.share
        self.width, self.capacity = min(len(known), len(stress)), capacity
        self.known = self.doubles(self.width)
        self.stress = self.doubles(self.width)
        copy(self.known, doubles_in(known), self.width)
        copy(self.stress, doubles_in(stress), self.width)
        self.count = self.doubles(self.width)
        self.alpha = self.doubles(self.width)
        self.slope = self.doubles(self.width)
        self.bend = self.doubles(self.width)
        cdef Py_ssize_t most = 2 + self.load_size(self.width)
        self.psi = self.doubles(most)
        self.gradient = self.doubles(most)
        self.information = self.doubles(most * most)
        self.covariance = self.doubles(most * most)
        self.solver = Solver.__new__(Solver, most)
        self.tolerance = 1e-7
        self.origin = 1

    cdef int accept(self, Events* events) except -1 nogil:
        """Take a sample, and set `stages`, `failing`, `count` and `offset`."""
        raise NotImplementedError

    cdef int evaluate(self) except -1 nogil:
        """Set `loglik`, `gradient` and `information` at `psi`."""
        raise NotImplementedError

    cdef int maximise(self) except -1 nogil:
        """Climb from `psi`, and return a Status. At the top, all that `evaluate` sets is set."""
        raise NotImplementedError

    cdef int scalar_terms(self, double eta, Terms* terms) except -1 nogil:
        """The log-likelihood in eta alone, with the level of the baseline profiled out."""
        raise NotImplementedError

    @cython.final
    cdef inline bint by_stage(self) noexcept nogil:
        return self.link == FREE or self.link == INCREASING

    @cython.final
    cdef inline Py_ssize_t load_size(self, Py_ssize_t stages) noexcept nogil:
        return stages - 1 if self.by_stage() else self.link != FIXED

    @cython.final
    cdef inline Py_ssize_t size(self) noexcept nogil:
        return self.own + self.load_size(self.stages)

    @cython.final
    cdef inline double shared(self, double size, Py_ssize_t stage) noexcept nogil:
        return size / (size - stage) if self.share and size > stage else 1

    @cython.final
    cdef double known_logs(self, Events* events, double until) noexcept nogil:
        """The sum over failures of the log of their known factors."""
        cdef Py_ssize_t system, event, first, stage
        cdef double total = 0
        for stage in range(self.failing):
            if self.known[stage] != 1:
                total += self.count[stage] * log(self.known[stage])
        for system in range(events.systems if self.share else 0):
            first, stage = events.start[system], 0
            for event in range(first, events.start[system + 1]):
                if events.failed[event] and events.time[event] <= until:
                    total += log(self.shared(events.risk[first], stage))
                    stage += 1
        return total

    @cython.final
    cdef double load_logs(self) noexcept nogil:
        """The sum over failures of log alpha."""
        cdef Py_ssize_t j
        cdef double total = 0
        for j in range(1, self.failing if self.link != FIXED else 0):
            total += self.count[j] * (
                self.psi[self.own + j - 1] if self.by_stage() else log(self.alpha[j])
            )
        return total

    @cython.final
    cdef int fail(self, Status status, Py_ssize_t stage) noexcept nogil:
        self.culprit = stage
        return status

    @cython.final
    cdef int refit(self, Events* events, const double* start) except -1 nogil:
        """Maximise for a new sample, from `start` or else from no load sharing."""
        cdef Py_ssize_t i
        self.accept(events)
        if self.count[0] == 0:
            return NO_FAILURES
        for i in range(self.size()):
            self.psi[i] = start[i] if start != NULL and fabs(start[i]) < INFINITY else 0
        return self.maximise()

    @cython.final
    cdef int estimate(self, Events* events, const double* start) except -1 nogil:
        """`refit`, and the covariance."""
        cdef int status = self.refit(events, start)
        if status != FOUND or self.solver.invert(self.information, self.covariance, self.size()):
            return status
        return self.fail(UNIDENTIFIED, self.stages - 1)

    @cython.final
    cdef void set_load(self) noexcept nogil:
        cdef Py_ssize_t j
        if self.link == POWER or self.link == LINEAR:
            self.set_scalar(self.psi[self.own])
            return
        for j in range(self.stages + 1):
            self.alpha[j] = 1
        if self.by_stage():
            for j in range(1, self.stages):
                self.alpha[j] = exp(self.psi[self.own + j - 1])

    @cython.final
    cdef void set_scalar(self, double eta) noexcept nogil:
        cdef Py_ssize_t j
        cdef double* x = self.stress
        if self.link == POWER:
            for j in range(self.stages + 1):
                self.alpha[j] = exp(eta * x[j]) if j else 1
                self.slope[j], self.bend[j] = x[j], 0
            return
        cdef double least = x[0], most = x[0], upper, mixed
        cdef double top = 1 / (1 + exp(-eta)), bottom = 1 / (1 + exp(eta))
        for j in range(self.stages):
            least, most = min(least, x[j]), max(most, x[j])
        for j in range(self.stages):
            upper = top * (x[j] - least)
            mixed = upper + bottom * (most - x[j])
            self.alpha[j] = mixed
            self.slope[j] = upper / mixed if mixed > 0 else 0
            self.bend[j] = self.slope[j] * (1 - self.slope[j])
        for j in range(self.stages - 1, -1, -1):
            self.alpha[j] /= self.alpha[0]
        self.alpha[self.stages] = self.slope[self.stages] = self.bend[self.stages] = 0

    @cython.final
    cdef int maximise_scalar(self) except -1 nogil:
        """Newton's method inside a shrinking bracket. Leaves the answer in psi and alpha."""
        cdef double* eta = self.psi + self.own
        cdef Py_ssize_t j, last = self.stages - 1, distinct = 0
        for j in range(self.stages):
            distinct += self.stress[j] != self.stress[0]
        if distinct == 0:
            return self.fail(UNIDENTIFIED, 1)
        if self.failing == 1:
            return self.settle_at_infinity(-1 if self.stress[1] > self.stress[0] else 1)

        cdef double span = self.stress[last] if self.link == POWER else 1
        cdef double limit = LOG_LIMIT / span if self.link == POWER else LINEAR_LIMIT
        cdef double lower = -limit, upper = limit, reach = 2 / span, step
        cdef Terms terms
        if not fabs(eta[0]) < limit:
            eta[0] = 0
        for _ in range(300):
            self.scalar_terms(eta[0], &terms)
            if terms.gradient > 0:
                lower = eta[0]
            else:
                upper = eta[0]
            if fabs(terms.gradient) < reach * terms.information:
                step = terms.gradient / terms.information
            else:
                step = reach if terms.gradient > 0 else -reach
                reach = min(2 * reach, limit)
            if self.supremum and fabs(step * terms.gradient) < 1e-11:
                break
            if fabs(step) * span < self.tolerance:
                eta[0] += step
                break
            if (upper - lower) * span < self.tolerance:
                if lower > -limit and upper < limit or self.supremum:
                    break
                if self.link == POWER:
                    return self.fail(OUT_OF_RANGE, last)
                return self.settle_at_infinity(eta[0])
            eta[0] = eta[0] + step if lower < eta[0] + step < upper else (lower + upper) / 2
        else:
            return STALLED
        self.set_load()
        return FOUND

    @cython.final
    cdef int settle_at_infinity(self, double direction) noexcept nogil:
        """An infinite eta is an estimate if it only silences a stage that has no failure."""
        cdef Py_ssize_t j
        self.psi[self.own] = direction * INFINITY
        self.set_load()
        if not self.alpha[0] > 0:
            return self.fail(GROWS, self.stages - 1)
        for j in range(self.failing):
            if self.alpha[j] == 0:
                return self.fail(VANISHES, j)
        return FOUND

    @cython.final
    cdef Events view(self, sample, gap) except *:
        cdef Events events = view_sample(sample, gap)
        needed = events.start[events.systems] * (1 + events.tied)
        if needed > self.capacity or events.stages >= self.width:
            raise ValueError("the sample is larger than this likelihood was made for")
        return events

    def fit(self, sample, gap):
        """Return (status, culprit, (psi, flat covariance, loglik, origin))."""
        cdef Events events = self.view(sample, gap)
        cdef int status
        with nogil:
            status = self.estimate(&events, NULL)
        if status != FOUND:
            return status, self.culprit, None
        cdef Py_ssize_t size = self.size()
        covariance = as_array(self.covariance, size * size)
        return status, 0, (as_array(self.psi, size), covariance, self.loglik, self.origin)

    def use(self, sample, gap=None):
        """Take a sample for `at`."""
        cdef Events events = self.view(sample, gap)
        with nogil:
            self.accept(&events)

    def at(self, const double[::1] psi):
        """Return (log-likelihood, gradient, information)."""
        cdef Py_ssize_t size = self.set_psi(psi)
        with nogil:
            self.evaluate()
        information = as_array(self.information, size * size).reshape(size, size)
        return self.loglik, as_array(self.gradient, size), information

    @cython.final
    cdef Py_ssize_t set_psi(self, const double[::1] psi) except -1:
        if psi.shape[0] != self.size():
            raise ValueError(f"expected {self.size()} parameters")
        if psi.shape[0]:
            copy(self.psi, &psi[0], psi.shape[0])
        return psi.shape[0]
