# The Weibull baseline: the known shape t^b, profiled over b.
#
# The cumulative hazard is exp(psi[0]) * (t / origin)^psi[1]. The origin is the largest time, so no
# power overflows in any unit.

cdef double LARGEST_SHAPE = 1e14  # a larger one would separate times that count as tied

cdef struct Stretch:
    double log_time
    double weight
    int32_t stage
    bint first  # of its system


@cython.final
@cython.no_gc
cdef class Weibull(StageTotals):
    cdef Stretch* stretches
    cdef Py_ssize_t length
    cdef double* once  # d exposure / d shape
    cdef double* twice
    cdef double* scaled  # d expected / d shape
    cdef double log_sum  # over failures
    cdef double log_squares
    cdef double log_range
    cdef double exposed_at  # the shape that the exposures belong to

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.reserve(2, 0)
        self.stretches = <Stretch*>self.take(capacity, sizeof(Stretch))
        self.once = self.doubles(self.load.width)
        self.twice = self.doubles(self.load.width)
        self.scaled = self.doubles(self.load.width)

    cdef int accept(self, Events* events) except -1 nogil:
        cdef Py_ssize_t system, event, first
        cdef int32_t stage
        cdef double x, weight, squares = 0
        cdef ByStage factors
        StageTotals.accept(self, events)
        self.length = events.start[events.systems]
        self.origin = self.log_sum = self.log_range = 0
        for event in range(self.length):
            self.origin = max(self.origin, events.time[event])
        for system in range(events.systems):
            first, stage = events.start[system], 0
            factors = self.load.factors_of(events, system)
            for event in range(first, events.start[system + 1]):
                x = log_ratio(events.time[event], self.origin)
                weight = events.risk[event] * factor_at(factors, stage)
                weight *= self.load.known[stage]
                self.stretches[event] = Stretch(x, weight, stage, event == first)
                self.log_range = max(self.log_range, -x)
                if events.failed[event]:
                    self.log_sum += x
                    squares += x * x
                    stage += 1
        self.log_squares = squares
        self.exposed_at = NAN
        return self.spend(2 * self.length)

    cdef int expose(self, double shape) except -1 nogil:
        cdef Py_ssize_t event
        cdef Stretch* stretch
        cdef double x, power, before = 0, before_once = 0, before_twice = 0
        if shape == self.exposed_at:
            return 0
        clear(self.exposure, self.stages)
        clear(self.once, self.stages)
        clear(self.twice, self.stages)
        for event in range(self.length):
            stretch = self.stretches + event
            if stretch.first:
                before = before_once = before_twice = 0
            x = stretch.log_time
            power = exp(shape * x)
            self.exposure[stretch.stage] += stretch.weight * (power - before)
            self.once[stretch.stage] += stretch.weight * (power * x - before_once)
            self.twice[stretch.stage] += stretch.weight * (power * x * x - before_twice)
            before, before_once, before_twice = power, power * x, power * x * x
        self.exposed_at = shape
        return self.spend(3 * self.length)

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t j, size = self.size()
        cdef double rate = exp(self.psi[0]), shape = self.psi[1], once = 0
        self.expose(shape)
        StageTotals.evaluate(self)
        self.loglik += self.failures * (log(shape) - log(self.origin)) + (shape - 1) * self.log_sum
        for j in range(self.stages):
            self.scaled[j] = rate * self.once[j] * self.load.alpha[j]
            once += self.scaled[j]
        self.gradient[1] = self.failures / shape + self.log_sum - once
        self.information[1] = self.information[size] = once
        self.information[size + 1] = self.failures / (shape * shape) + rate * short_dot(
            self.load.alpha, self.twice, self.stages
        )
        self.cross_with_load(1, self.scaled)
        return 0

    cdef int profile_at(self, double shape) except -1 nogil:
        self.psi[1] = shape
        self.expose(shape)
        cdef int status = self.maximise_load()
        if status == FOUND:
            self.evaluate()
        return status

    cdef double profile_information(self) noexcept nogil:
        """The shape's information, less what the rate and the load take up by following it."""
        cdef Py_ssize_t j, size = self.size()
        cdef double* matrix = self.information
        cdef const double* alpha = self.load.alpha
        cdef double left = matrix[size + 1], once = 0, expected = 0, cross, rest
        if self.load.by_stage():
            for j in range(self.stages):  # stages that are pooled move as one
                once += self.scaled[j]
                expected += self.expected[j]
                if j + 1 == self.stages or self.load.link == FREE or alpha[j + 1] != alpha[j]:
                    left -= once * once / expected if expected > 0 else 0
                    once = expected = 0
            return left
        left -= matrix[1] * matrix[1] / matrix[0]
        if self.load.is_scalar() and not (self.load.rising and self.psi[2] == 0):
            cross = matrix[5] - matrix[1] * matrix[2] / matrix[0]
            rest = matrix[8] - matrix[2] * matrix[2] / matrix[0]
            left -= cross * cross / rest if rest > 0 else 0
        return left

    cdef int climb(self, double shape) except -1 nogil:
        """Newton's method in a bracket. It stays short of shapes with no estimate of the load."""
        cdef double lower = 0, upper = INFINITY, step, information
        cdef bint walled = False
        cdef int status
        for _ in range(400):
            status = self.profile_at(shape)
            if status != FOUND:
                if lower == 0 and shape * self.log_range <= 1:
                    return status
                upper, walled, step = shape, True, -0.75 * shape
            else:
                if self.gradient[1] > 0:
                    lower = shape
                else:
                    upper, walled = shape, False
                information = max(self.profile_information(), 1e-300)
                step = min(max(self.gradient[1] / information, -0.75 * shape), 3 * shape)
                if fabs(step) < self.tolerance * shape:
                    return self.profile_at(shape + step)
            if upper - lower < 1e-3 * self.tolerance * shape or shape > LARGEST_SHAPE:
                return NO_SHAPE if walled or upper == INFINITY else status
            shape = shape + step if lower < shape + step < upper else (lower + upper) / 2
        return STALLED

    cdef int maximise(self) except -1 nogil:
        cdef double shape = self.psi[1], best, peak
        cdef int point
        if not shape > 0:
            shape = first_shape(
                self.log_sum / self.failures, self.log_squares / self.failures, self.log_range
            )
        cdef int status = self.climb(shape)
        if status != FOUND or self.load.link != LINEAR:
            return status
        if self.stages < 3 or self.length >= FEW_EVENTS:
            return status
        # The linear load's likelihood is not concave, and small samples can give it two peaks.
        best, peak, shape = self.loglik, self.psi[1], self.psi[1]
        for point in range(-8, 9):
            if self.profile_at(peak * exp(0.4 * point)) == FOUND and self.loglik > best:
                best, shape = self.loglik, self.psi[1]
        return self.climb(shape)

    cdef int refit_near(
        self, Events* events, const double* near, double origin, double* answer
    ) except -1 nogil:
        cdef int status = StageTotals.refit_near(self, events, near, origin, answer)
        answer[0] += answer[1] * log_ratio(origin, self.origin)
        return status

    cdef double wald_distance(self) except? -1 nogil:
        cdef const double* covariance = self.covariance
        cdef double level = self.psi[0] - log(self.origin)
        cdef double shape = self.psi[1] - 1 - covariance[1] / covariance[0] * level
        cdef double rest = (
            covariance[self.size() + 1] - covariance[1] * covariance[1] / covariance[0]
        )
        return sqrt(level * level / covariance[0] + shape * shape / rest)

    cdef int scale_times(self, double* times, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(count):
            times[i] = exp(self.psi[1] * log(times[i] / times[count - 1]))
        return self.spend(4 * count)
