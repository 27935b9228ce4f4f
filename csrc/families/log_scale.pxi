# Families whose cumulative hazard is g(w), with w = theta[0] + theta[1] * log(t / origin).

cdef double LOG_ROOT_TWO_PI = 0.9189385332046728

cdef struct Standard:
    # g and log g', each with its two derivatives.
    double[3] cumhaz
    double[3] log_hazard


cdef class LogScaleFormulas(Formulas):
    cdef double spread  # the standard deviation of w

    def __cinit__(self):
        self.size = 2

    cdef void standard(self, double w, Standard* at) noexcept nogil:
        pass

    cdef double standard_time(self, double cumhaz) noexcept nogil:
        """The w at which g reaches that positive value."""
        return NAN

    cdef int start(self, Stops stops, double* theta) except -1 nogil:
        cdef Py_ssize_t i
        cdef double x, failures = 0, total = 0, squares = 0, log_range = 0
        for i in range(stops.count):
            x = stops.log_time[i]
            log_range = max(log_range, -x)
            failures += stops.failures[i]
            total, squares = total + stops.failures[i] * x, squares + stops.failures[i] * x * x
        theta[1] = first_shape(total / failures, squares / failures, log_range) * self.spread / 1.28
        theta[0] = 0
        if not self.has_level:
            x = -log1p(-0.5 * min(failures / stops.components, 1))
            theta[0] = self.standard_time(x) - theta[1] * total / failures
        return 0

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        cdef Py_ssize_t i
        cdef double x, level = theta[0], shape = theta[1], inverse = 1 / shape
        cdef double at_origin = log(shape) - log(times.origin)
        cdef Standard at
        for i in range(times.count):
            x = times.log_time[i]
            self.standard(level + shape * x, &at)
            spread_row(at.cumhaz, x, cumhaz)
            spread_row(at.log_hazard, x, log_hazard)
            log_hazard[0] += at_origin - x
            log_hazard[2] += inverse
            log_hazard[6] -= inverse * inverse
            cumhaz, log_hazard = cumhaz + 7, log_hazard + 7
        return 0

    cdef int fill_by_age(
        self, const double* theta, Times times, const double* log_hazard, double* by_age
    ) except -1 nogil:
        """The log of time moves w as the level does, times the shape."""
        cdef Py_ssize_t i
        cdef double shape = theta[1]
        for i in range(times.count):
            by_age[0], by_age[2] = shape * log_hazard[1] - 1, shape * log_hazard[3]
            by_age[1], by_age[3] = shape * by_age[2], log_hazard[1] + shape * log_hazard[4]
            log_hazard, by_age = log_hazard + 7, by_age + 4
        return 0

    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(count):
            if 0 < values[i] < INFINITY:
                values[i] = origin * exp((self.standard_time(values[i]) - theta[0]) / theta[1])
        return 0


cdef inline void spread_row(const double* by_w, double x, double* row) noexcept nogil:
    row[0], row[1], row[2], row[3] = by_w[0], by_w[1], by_w[1] * x, by_w[2]
    row[4] = row[5] = by_w[2] * x
    row[6] = row[4] * x


cdef vectorised take_powers(
    double level, double shape, const double* logs, double* powers, Py_ssize_t count
) noexcept nogil:
    """exp(level + shape * log), where that exponent is under 700 in size."""
    cdef Py_ssize_t i
    for i in range(count):
        powers[i] = short_exp(level + shape * logs[i])


@cython.final
cdef class WeibullFormulas(LogScaleFormulas):
    def __cinit__(self):
        self.has_level, self.spread = True, 1.28

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        """Its rows are so simple that a call for each would take most of the time."""
        cdef Py_ssize_t i
        cdef double x, power, level = theta[0], shape = theta[1], inverse = 1 / shape
        cdef double at_origin = log(shape) - log(times.origin)
        cdef double* powers = cumhaz + 6 * times.count  # each is read before its place is written
        take_powers(level, shape, times.log_time, powers, times.count)
        for i in range(times.count):
            x, power = times.log_time[i], powers[i]
            if not fabs(level + shape * x) < 700:
                power = exp(level + shape * x)
            cumhaz[0] = cumhaz[1] = cumhaz[3] = power
            cumhaz[2] = cumhaz[4] = cumhaz[5] = power * x
            cumhaz[6] = power * x * x
            log_hazard[0], log_hazard[1] = level + shape * x + (at_origin - x), 1
            log_hazard[2], log_hazard[6] = x + inverse, -inverse * inverse
            log_hazard[3] = log_hazard[4] = log_hazard[5] = 0
            cumhaz, log_hazard = cumhaz + 7, log_hazard + 7
        return 0

    cdef double standard_time(self, double cumhaz) noexcept nogil:
        return log(cumhaz)


@cython.final
cdef class LoglogisticFormulas(LogScaleFormulas):
    def __cinit__(self):
        self.spread = 1.81

    cdef void standard(self, double w, Standard* at) noexcept nogil:
        cdef double odds = exp(-fabs(w)), logs = log1p(odds), large = 1 / (1 + odds)
        cdef double small = odds * large
        at.cumhaz[0], at.log_hazard[0] = max(w, 0) + logs, min(w, 0) - logs
        at.cumhaz[1], at.log_hazard[1] = large if w > 0 else small, small if w > 0 else large
        at.cumhaz[2], at.log_hazard[2] = large * small, -large * small

    cdef double standard_time(self, double cumhaz) noexcept nogil:
        return cumhaz + log(-expm1(-cumhaz))


@cython.final
cdef class LognormalFormulas(LogScaleFormulas):
    def __cinit__(self):
        self.spread = 1

    cdef void standard(self, double w, Standard* at) noexcept nogil:
        cdef double hazard, excess = 0, tail, log_density = -0.5 * w * w - LOG_ROOT_TWO_PI
        cdef int depth
        if w > 6:  # Laplace's continued fraction for the hazard less w
            for depth in range(24, 0, -1):
                excess = depth / (w + excess)
            hazard = w + excess
            at.log_hazard[0] = log(hazard)
            at.cumhaz[0] = at.log_hazard[0] - log_density
        else:
            tail = 0.5 * erfc(fabs(w) * M_SQRT1_2)
            hazard = exp(log_density) / (tail if w > 0 else 1 - tail)
            at.cumhaz[0] = -log1p(-tail) if w < -2 else -log(tail if w > 0 else 1 - tail)
            at.log_hazard[0], excess = log_density + at.cumhaz[0], hazard - w
        at.cumhaz[1], at.cumhaz[2] = hazard, hazard * excess
        at.log_hazard[1], at.log_hazard[2] = excess, hazard * excess - 1

    cdef double standard_time(self, double cumhaz) noexcept nogil:
        """Newton's method on log g, which is concave."""
        cdef double log_tail = -cumhaz if cumhaz > 0.7 else log(-expm1(-cumhaz)), step
        cdef double w = M_SQRT2 * sqrt(-log_tail)
        cdef Standard at
        w = (w - (2.3075 + 0.2706 * w) / (1 + w * (0.9923 + 0.0448 * w))) * (
            1 if cumhaz > 0.7 else -1
        )
        for _ in range(20):
            self.standard(w, &at)
            step = log(cumhaz / at.cumhaz[0]) * (at.cumhaz[0] / at.cumhaz[1])
            w += step if fabs(step) < INFINITY else 0
            if not fabs(step) > 1e-8 * (1 + fabs(w)):
                break
        return w
