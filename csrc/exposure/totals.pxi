# Given the baseline's shape, all that matters is each stage's failures and exposure.

@cython.no_gc
cdef class StageTotals(Likelihood):
    """psi starts with the log of the rate."""

    cdef double* exposure  # by stage, `known` included
    cdef double* expected  # failures by stage at psi
    cdef double* best_rate  # of each stage, under a free or increasing load
    cdef Pool* pools

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.exposure = self.doubles(self.load.width)
        self.expected = self.doubles(self.load.width)
        if self.load.by_stage():
            self.best_rate = self.doubles(self.load.width)
            self.pools = <Pool*>self.take(self.load.width + 1, sizeof(Pool))

    cdef int accept(self, Events* events) except -1 nogil:
        cdef Py_ssize_t system, event, first, stage
        cdef double previous, gap
        cdef ByStage factors
        self.load.take_sizes(events)
        self.stages, self.failing, self.failures = events.stages, 0, 0
        clear(self.count, self.stages)
        clear(self.exposure, self.stages)
        for system in range(events.systems):
            first, stage, previous = events.start[system], 0, 0.0
            factors = self.load.factors_of(events, system)
            for event in range(first, events.start[system + 1]):
                gap = events.time[event] - previous if events.gap == NULL else events.gap[event]
                previous = events.time[event]
                self.exposure[stage] += gap * events.risk[event] * factor_at(factors, stage)
                self.count[stage] += events.failed[event]
                stage += events.failed[event]
            self.failing = max(self.failing, stage)
            self.failures += stage
        for stage in range(self.stages):
            self.exposure[stage] *= self.load.known[stage]
        self.offset = self.known_logs(events, INFINITY)
        return self.spend(events.start[events.systems])

    cdef int along(self, double eta, Derivatives* derivatives) except -1 nogil:
        cdef Py_ssize_t j
        cdef const double* alpha = self.load.alpha
        cdef const double* slope = self.load.slope
        cdef const double* bend = self.load.bend
        cdef double share, mean = 0, spread = 0, gradient = 0, information = 0
        self.load.set_scalar(eta, self.stages)
        cdef double total = short_dot(alpha, self.exposure, self.stages)
        for j in range(self.stages):
            mean += alpha[j] * self.exposure[j] / total * slope[j]
        for j in range(self.stages):
            share = alpha[j] * self.exposure[j] / total
            spread += share * ((slope[j] - mean) * (slope[j] - mean) + bend[j])
            gradient += self.count[j] * (slope[j] - mean)
            information -= self.count[j] * bend[j]
        derivatives[0] = Derivatives(gradient, information + self.failures * spread)
        return self.spend(4 * self.stages)

    @cython.final
    cdef int maximise_load(self) except -1 nogil:
        """The best rate and load for the present exposures."""
        cdef Py_ssize_t j, highest = 0
        cdef double* rate = self.best_rate
        cdef int status
        if self.load.by_stage():
            if self.load.link == INCREASING:
                pool_rates(self.count, self.exposure, rate, self.stages, self.pools)
            else:
                for j in range(self.stages):
                    rate[j] = self.count[j] / self.exposure[j] if self.count[j] else 0
            for j in range(1, self.stages):
                if rate[j] == INFINITY:
                    return self.fail(GROWS, j)
                self.psi[self.own + j - 1] = log(rate[j] / rate[0])
                if rate[j] and not fabs(self.psi[self.own + j - 1]) < LOG_LIMIT:
                    return self.fail(OUT_OF_RANGE, j)
        elif self.load.link != FIXED:
            for j in range(self.stages):
                highest = j if self.exposure[j] > 0 else highest
            if self.load.link == POWER and self.failing > 1 and (
                short_dot(self.count, self.load.stress, self.stages)
                >= self.failures * self.load.stress[highest]
            ):
                return self.fail(GROWS, min(highest + 1, self.stages - 1))
            status = self.maximise_scalar()
            if status != FOUND:
                return status
        self.set_load()
        self.psi[0] = log(self.failures / short_dot(self.load.alpha, self.exposure, self.stages))
        return FOUND if fabs(self.psi[0]) < 700 else self.fail(OUT_OF_RANGE, 0)

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t j
        cdef double rate = exp(self.psi[0])
        self.set_load()
        self.loglik = self.offset + self.failures * self.psi[0] + self.load_logs()
        for j in range(self.stages):
            self.expected[j] = rate * self.exposure[j] * self.load.alpha[j]
            self.loglik -= self.expected[j]
        self.set_load_terms(self.expected)
        for j in range(self.stages):
            self.gradient[0] += self.count[j] - self.expected[j]
            self.information[0] += self.expected[j]
        self.cross_with_load(0, self.expected)
        return 0

    def totals(self):
        """Return (failures, exposure) by stage."""
        return as_array(self.count, self.stages), as_array(self.exposure, self.stages)
