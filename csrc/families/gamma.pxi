# The gamma family. theta is the log of the shape, and the log of the scale over the origin.

cdef double LARGEST_GAMMA_SHAPE = 1e7  # past it the sums are long, and their logarithms cancel

cdef struct Jet:
    # A function of the shape, with its two derivatives.
    double value
    double once
    double twice

cdef struct GammaTail:
    Jet cumhaz
    double log_cumhaz
    double log_slope  # of the cumulative hazard by log x


cdef Jet log_gamma(double shape) noexcept nogil:
    cdef Jet jet = Jet(lgamma(shape), 0, 0)
    while shape < 15:
        jet.once, jet.twice, shape = (
            jet.once - 1 / shape, jet.twice + 1 / (shape * shape), shape + 1
        )
    cdef double x = 1 / shape, y = x * x
    jet.once += log(shape) - x / 2 - y * (
        1 / 12.0 - y * (1 / 120.0 - y * (1 / 252.0 - y * (1 / 240.0 - y / 132)))
    )
    jet.twice += x + y / 2 + x * y * (1 / 6.0 - y * (1 / 30.0 - y * (1 / 42.0 - y / 30)))
    return jet


cdef inline Jet log_of(Jet jet) noexcept nogil:
    cdef double once = jet.once / jet.value
    return Jet(log(jet.value), once, jet.twice / jet.value - once * once)


cdef Jet lower_series(double shape, double x) noexcept nogil:
    """The sum over n of x^n / (shape (shape + 1) ... (shape + n))."""
    cdef Jet total = Jet(0, 0, 0)
    cdef double term = 1, once = 0, twice = 0, inverse
    while term > 1e-18 * x * total.value or total.value == 0:
        inverse = 1 / shape
        term, once, twice = term * inverse, once + inverse, twice + inverse * inverse
        total = Jet(
            total.value + term, total.once - term * once, total.twice + term * (once * once + twice)
        )
        term, shape = term * x, shape + 1
    return total


cdef Jet upper_fraction(double shape, double x, int depth) noexcept nogil:
    """Legendre's continued fraction for x times the hazard."""
    cdef Jet rest = Jet(x + 2 * depth + 1 - shape, -1, 0)
    cdef double inverse, value, once
    cdef int n
    for n in range(depth, 0, -1):
        inverse = 1 / rest.value
        value = n * (shape - n) * inverse
        once = (n - value * rest.once) * inverse
        rest = Jet(
            x + 2 * n - 1 - shape + value, once - 1,
            -(2 * once * rest.once + value * rest.twice) * inverse,
        )
    return rest


cdef GammaTail gamma_tail(double shape, Jet log_total, double log_x) noexcept nogil:
    cdef double x = exp(log_x), odds
    cdef Jet lead = Jet(  # the log of x times the density
        shape * log_x - x - log_total.value, log_x - log_total.once, -log_total.twice
    )
    cdef Jet logs
    cdef GammaTail tail
    if x < shape + 3 + sqrt(shape):
        logs = log_of(lower_series(shape, x))
        logs = Jet(lead.value + logs.value, lead.once + logs.once, lead.twice + logs.twice)
        odds = 1 / expm1(-logs.value)
        tail.cumhaz = Jet(
            log1p(odds), odds * logs.once, odds * (logs.twice + (1 + odds) * logs.once * logs.once)
        )
        tail.log_cumhaz = logs.value if logs.value < -40 else log(tail.cumhaz.value)
        tail.log_slope = lead.value + tail.cumhaz.value
        return tail
    odds = (x - shape) / sqrt(shape + 1)  # the fraction converges faster the further out x is
    logs = log_of(upper_fraction(shape, x, <int>(14 + 150 / x + 400 / (1 + odds * odds))))
    tail.cumhaz = Jet(logs.value - lead.value, logs.once - lead.once, logs.twice - lead.twice)
    tail.log_cumhaz, tail.log_slope = log(tail.cumhaz.value), logs.value
    return tail


cdef inline void set_gamma_row(
    double* row, double shape, Jet jet, double once, double mixed, double twice
) noexcept nogil:
    """From the derivatives by the shape and by log x."""
    row[0], row[1], row[2] = jet.value, shape * jet.once, -once
    row[3], row[6] = shape * (jet.once + shape * jet.twice), twice
    row[4] = row[5] = -shape * mixed


@cython.final
cdef class GammaFormulas(Formulas):
    def __cinit__(self):
        self.size = 2

    cdef int start(self, Stops stops, double* theta) except -1 nogil:
        """The shape that spreads log times as a lognormal's start does, and the same median."""
        cdef double median = log(2.0)
        (<Formulas>LOGNORMAL).start(stops, theta)
        cdef double log_median = -theta[0] / theta[1]
        theta[0], theta[1] = log(min(theta[1] * (theta[1] + 0.5), 1e4)), 0
        self.invert(theta, 1, &median, 1)
        theta[1] = log_median - log(max(median, 1e-300))
        return 0

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        cdef Py_ssize_t i
        cdef double shape = exp(theta[0]), log_origin = log(times.origin), log_x, x, slope, by_x
        cdef Jet log_total, logs
        cdef GammaTail tail
        if not 1e-100 < shape < LARGEST_GAMMA_SHAPE:
            for i in range(7 * times.count):
                cumhaz[i] = log_hazard[i] = NAN
            return 0
        log_total = log_gamma(shape)
        for i in range(times.count):
            log_x = min(times.log_time[i] - theta[1], 700)
            tail, x = gamma_tail(shape, log_total, log_x), exp(log_x)
            slope = exp(tail.log_slope)
            by_x = shape - x + slope
            logs = Jet(
                tail.log_slope - times.log_time[i] - log_origin,
                log_x - log_total.once + tail.cumhaz.once, tail.cumhaz.twice - log_total.twice,
            )
            set_gamma_row(cumhaz, shape, tail.cumhaz, slope, slope * logs.once, slope * by_x)
            set_gamma_row(log_hazard, shape, logs, by_x, 1 + slope * logs.once, slope * by_x - x)
            cumhaz, log_hazard = cumhaz + 7, log_hazard + 7
        return 0

    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil:
        """Newton's method on the log scales, where the function bends one way."""
        cdef Py_ssize_t i
        cdef double shape = min(exp(theta[0]), LARGEST_GAMMA_SHAPE), log_x, step, target
        cdef Jet log_total = log_gamma(shape)
        cdef GammaTail tail
        for i in range(count):
            if not 0 < values[i] < INFINITY:
                continue
            target, log_x = log(values[i]), log(shape + values[i])
            for _ in range(100):
                tail = gamma_tail(shape, log_total, log_x)
                step = (target - tail.log_cumhaz) * exp(tail.log_cumhaz - tail.log_slope)
                log_x = min(log_x + step, 709)
                if not fabs(target - tail.log_cumhaz) > 1e-8:
                    break
            values[i] = exp(log_x + theta[1] + log(origin))
        return 0


cdef LognormalFormulas LOGNORMAL = LognormalFormulas()
