# A known shape: all that matters is each stage's failures and exposure. psi starts with log rate.

@cython.no_gc
cdef class Exposure(Likelihood):
    cdef double* exposure  # by stage, `known` included
    cdef double* expected  # failures by stage at psi
    cdef double failures
    cdef Pool* pools

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.own = 1
        self.exposure = self.doubles(self.width)
        self.expected = self.doubles(self.width)
        self.pools = <Pool*>self.take(self.width + 1, sizeof(Pool))

    cdef int accept(self, Events* events) except -1 nogil:
        cdef Py_ssize_t system, event, first, stage
        cdef double previous, gap
        self.stages, self.failing, self.failures = events.stages, 0, 0
        clear(self.count, self.stages)
        clear(self.exposure, self.stages)
        for system in range(events.systems):
            first, stage, previous = events.start[system], 0, 0.0
            for event in range(first, events.start[system + 1]):
                gap = events.time[event] - previous if events.gap == NULL else events.gap[event]
                previous = events.time[event]
                self.exposure[stage] += (
                    gap * events.risk[event] * self.shared(events.risk[first], stage)
                )
                self.count[stage] += events.failed[event]
                stage += events.failed[event]
            self.failing = max(self.failing, stage)
            self.failures += stage
        for stage in range(self.stages):
            self.exposure[stage] *= self.known[stage]
        self.offset = self.known_logs(events, INFINITY)
        return self.spend(events.start[events.systems])

    cdef int scalar_terms(self, double eta, Terms* terms) except -1 nogil:
        cdef Py_ssize_t j
        cdef double share, mean = 0, spread = 0
        self.set_scalar(eta)
        cdef double total = short_dot(self.alpha, self.exposure, self.stages)
        for j in range(self.stages):
            mean += self.alpha[j] * self.exposure[j] / total * self.slope[j]
        terms.gradient = terms.information = 0
        for j in range(self.stages):
            share = self.alpha[j] * self.exposure[j] / total
            spread += share * ((self.slope[j] - mean) * (self.slope[j] - mean) + self.bend[j])
            terms.gradient += self.count[j] * (self.slope[j] - mean)
            terms.information -= self.count[j] * self.bend[j]
        terms.information += self.failures * spread
        return self.spend(4 * self.stages)

    @cython.final
    cdef int maximise_load(self) except -1 nogil:
        """The best rate and load for the present exposures."""
        cdef Py_ssize_t j, highest = 0
        cdef double* rate = self.expected
        cdef int status
        if self.by_stage():
            if self.link == INCREASING:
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
        elif self.link != FIXED:
            for j in range(self.stages):
                highest = j if self.exposure[j] > 0 else highest
            if self.link == POWER and self.failing > 1 and (
                short_dot(self.count, self.stress, self.stages)
                >= self.failures * self.stress[highest]
            ):
                return self.fail(GROWS, min(highest + 1, self.stages - 1))
            status = self.maximise_scalar()
            if status != FOUND:
                return status
        self.set_load()
        self.psi[0] = log(self.failures / short_dot(self.alpha, self.exposure, self.stages))
        return FOUND if fabs(self.psi[0]) < 700 else self.fail(OUT_OF_RANGE, 0)

    @cython.final
    cdef int refit_at_unit_rate(self, Events* events) except -1 nogil:
        """Set `alpha` for a baseline that is known whole."""
        self.accept(events)
        self.count[0] += 1e9  # so much evidence for a rate of 1 pins it there
        self.exposure[0] += 1e9
        self.failures += 1e9
        self.failing = max(self.failing, 1)
        clear(self.psi, self.size())
        return self.maximise_load()

    cdef int maximise(self) except -1 nogil:
        cdef int status = self.maximise_load()
        if status == FOUND:
            self.evaluate()
        return status

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t j, size = self.size(), last = size - 1
        cdef double rate = exp(self.psi[0]), residual, slope
        cdef bint scalar = self.link == POWER or self.link == LINEAR
        self.set_load()
        clear(self.gradient, size)
        clear(self.information, size * size)
        self.loglik = self.offset + self.failures * self.psi[0] + self.load_logs()
        for j in range(self.stages):
            self.expected[j] = rate * self.exposure[j] * self.alpha[j]
            self.loglik -= self.expected[j]
            residual = self.count[j] - self.expected[j]
            self.gradient[0] += residual
            self.information[0] += self.expected[j]
            if scalar:
                slope = self.slope[j] - self.slope[0]
                self.gradient[last] += residual * slope
                self.information[size * size - 1] += (
                    self.expected[j] * slope * slope - residual * (self.bend[j] - self.bend[0])
                )
            elif j and self.by_stage():
                self.gradient[self.own + j - 1] = residual
                self.information[(self.own + j - 1) * (size + 1)] = self.expected[j]
        self.cross_with_load(0, self.expected)
        return 0

    @cython.final
    cdef void cross_with_load(self, Py_ssize_t row, const double* by_stage) noexcept nogil:
        """Set the information between a baseline parameter and the load's, from its stage terms."""
        cdef Py_ssize_t j, size = self.size()
        cdef double* entries = self.information + row * size
        if self.by_stage():
            copy(entries + self.own, by_stage + 1, self.stages - 1)
        elif self.link != FIXED:
            for j in range(self.stages):
                entries[self.own] += by_stage[j] * (self.slope[j] - self.slope[0])
        for j in range(self.own, size):
            self.information[j * size + row] = entries[j]

    def totals(self):
        """Return (failures, exposure) by stage."""
        return as_array(self.count, self.stages), as_array(self.exposure, self.stages)
