# The suprema that calibrate bands.

cdef double DRAW_TOLERANCE = 1e-3  # of the last Newton step, which leaves an error of its square


cdef inline double cube_root_distance(
    const double* time, const double* level, const double* variance, Py_ssize_t k, Py_ssize_t length
) noexcept nogil:
    """At whichever end of step k the truth is further away."""
    cdef double early = time[k] / level[k], late = time[min(k + 1, length - 1)] / level[k]
    cdef double apart = max(1 - cbrt(early) if early < 1 else 0, cbrt(late) - 1 if late > 1 else 0)
    return 3 * level[k] * apart / sqrt(variance[k])


cdef vectorised bound_cube_roots(
    const double* time, const double* level, const double* variance, double* bound,
    Py_ssize_t length,
) noexcept nogil:
    """Upper bounds of the squared distances.

    3 (x^(1/3) - 1) is 3 (x - 1) / (1 + x^(1/3) + x^(2/3)), whose divisor is at least 1 + 2 x
    below 1, and at least 3 + 2 (x - 1) / (x + 1) above.
    """
    cdef Py_ssize_t k
    cdef double below, above
    for k in range(length - 1):
        below = 3 * level[k] * (level[k] - time[k]) / (level[k] + 2 * time[k])
        above = (
            3 * (time[k + 1] - level[k]) * (time[k + 1] + level[k]) / (5 * time[k + 1] + level[k])
        )
        above = max(above, below)
        bound[k] = above * above / variance[k]
    below = cube_root_distance(time, level, variance, length - 1, length)
    bound[length - 1] = below * below


@cython.final
cdef class CubeRootSupremum(Statistic):
    """sup 3 (L / s) |(Lambda / L)^(1/3) - 1|, where a sample's times are its true Lambda."""

    cdef Curve curve
    cdef double* start
    cdef double* level  # L at each risk set
    cdef double* variance
    cdef double* bound

    def __init__(self, Partial model not None, psi):
        cdef Span values = span_of(psi, FLOAT64)
        cdef Py_ssize_t size = model.load.size(model.load.width), steps = model.capacity
        self.model, self.curve, self.start = model, Curve(model), self.doubles(size)
        clear(self.start, size)
        copy(self.start, <double*>values.data, min(size, values.size))
        # These replace the curve's arrays entry by entry, and hold until it is traced again.
        self.level = <double*>self.reuse(self.curve.jump, steps, sizeof(double))
        self.variance = <double*>self.reuse(self.curve.load_variance, steps, sizeof(double))
        self.bound = <double*>self.reuse(self.curve.own_variance, steps, sizeof(double))
        model.tolerance, model.needs_loglik = DRAW_TOLERANCE, False

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, self.start) != FOUND:
            return NAN
        self.curve.trace()
        cdef Py_ssize_t k, top = 0, length = self.curve.length
        cdef const double* time = self.curve.time
        cdef double* level = self.level
        cdef double* variance = self.variance
        cdef double* bound = self.bound
        cdef double total = 0, own = 0, best = 0, highest = -1
        for k in range(length):
            total += self.curve.jump[k]
            own += self.curve.own_variance[k]
            level[k], variance[k] = total, self.curve.load_variance[k] + own
        bound_cube_roots(time, level, variance, bound, length)
        # Cube roots are slow, so start at the highest bound: few others exceed its distance.
        for k in range(length):
            if bound[k] > highest:
                top, highest = k, bound[k]
        best = cube_root_distance(time, level, variance, top, length)
        for k in range(length):
            if bound[k] > best * best and k != top:
                best = max(best, cube_root_distance(time, level, variance, k, length))
        return best


@cython.final
cdef class StairsSupremum(Statistic):
    """The same for a likelihood over spells, whose true Lambda is `factor` times the time."""

    cdef double factor

    def __init__(self, Likelihood model not None, double factor):
        self.model, self.factor, model.tolerance = model, factor, DRAW_TOLERANCE

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, NULL) != FOUND:
            return NAN
        cdef Stairs stairs
        cdef Py_ssize_t k
        cdef double best = NAN
        self.model.trace_steps(&stairs)
        for k in range(stairs.count):
            stairs.level[k] /= self.factor
            stairs.variance[k] /= self.factor * self.factor
            best = fmax(best, cube_root_distance(
                stairs.time, stairs.level, stairs.variance, k,
                stairs.count if stairs.is_known_between else k + 1,
            ))
        return best


@cython.final
cdef class WaldSupremum(Statistic):
    """sup |log L - log Lambda| / its standard error, over all times, for a parametric baseline."""

    def __init__(self, Likelihood model not None):
        self.model = model

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, NULL) != FOUND:
            return NAN
        return self.model.wald_distance()


@cython.final
cdef class GridSupremum(Statistic):
    """The same over given times, at which the true log Lambda is `log_cumhaz`."""

    cdef Py_ssize_t count
    cdef double* times
    cdef double* truth
    cdef double* fitted
    cdef double* variance

    def __init__(self, Likelihood model not None, times, log_cumhaz):
        cdef Span grid = span_of(times, FLOAT64)
        self.model, self.count = model, grid.size
        self.times, self.truth = self.doubles(grid.size), self.doubles(grid.size)
        self.fitted, self.variance = self.doubles(grid.size), self.doubles(grid.size)
        copy(self.times, <double*>grid.data, grid.size)
        copy(self.truth, <double*>items_in(log_cumhaz, FLOAT64, grid.size), grid.size)

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, NULL) != FOUND:
            return NAN
        self.model.trace_log_cumhaz(self.times, self.count, self.fitted, self.variance)
        cdef Py_ssize_t i
        cdef double best = NAN
        for i in range(self.count):  # fmax skips a time that is too far in a tail for doubles
            best = fmax(best, fabs(self.fitted[i] - self.truth[i]) / sqrt(self.variance[i]))
        return best
