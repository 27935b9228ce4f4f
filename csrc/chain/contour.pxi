# The chain's probabilities as inverse Laplace transforms, by the trapezoid rule on a hyperbola.
#
# The transforms are positive mixtures of products of 1 / (s + rate). The path crosses the real axis
# at the saddle, and leans left by less than 45 degrees, so the integrand is largest there and
# nothing cancels, however close or far apart the rates are. The cost is linear in the stages.

cdef enum:
    MOST_NODES = 160

cdef double NODE_STEP = 0.085
cdef double LEAN = 0.45  # of the asymptotes, from the vertical
cdef double WIDTH = 2.2  # of the path, in standard deviations at the saddle
cdef double FADED = 1e-16  # a term this small beside the first ends the sum

cdef struct Complex:
    double real
    double imaginary

cdef Complex[MOST_NODES] NODES  # from the saddle, for a width of 1
cdef Complex[MOST_NODES] WEIGHTS


cdef void set_nodes() noexcept:
    cdef Py_ssize_t i
    cdef double angle, share
    for i in range(MOST_NODES):
        angle, share = i * NODE_STEP, NODE_STEP / pi * (1 if i else 0.5)
        NODES[i] = Complex(sin(LEAN) * (1 - cosh(angle)), cos(LEAN) * sinh(angle))
        WEIGHTS[i] = Complex(share * cos(LEAN) * cosh(angle), share * sin(LEAN) * sinh(angle))


set_nodes()


cdef inline Complex times(Complex a, Complex b) noexcept nogil:
    return Complex(
        a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real
    )


cdef inline Complex damped(Complex shift, double nearness) noexcept nogil:
    """1 / (1 + shift * nearness): a pole's factor, over its value at the saddle."""
    cdef double real = 1 + shift.real * nearness, imaginary = shift.imaginary * nearness
    cdef double inverse = 1 / (real * real + imaginary * imaginary)
    return Complex(real * inverse, -imaginary * inverse)


cdef inline Complex weighted(
    Py_ssize_t node, Complex shift, Complex transform, double log_scale
) noexcept nogil:
    cdef double size = exp(shift.real + log_scale)
    cdef Complex wave = Complex(size * cos(shift.imaginary), size * sin(shift.imaginary))
    return times(times(wave, transform), WEIGHTS[node])


cdef inline bint has_faded(Complex term) noexcept nogil:
    return not fabs(term.real) + fabs(term.imaginary) > FADED * NODE_STEP


cdef inline double toward_saddle(double mean, double variance) noexcept nogil:
    """Newton's step on 1 / mean, which is nearly straight. It is 0 once that is near enough."""
    return (mean - 1) * mean / variance if mean - 1 > 0.05 * sqrt(variance) else 0
