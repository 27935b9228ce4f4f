# Arithmetic on all lanes at once. Cython takes a Vector for a double, and the C compiler does not.

cdef extern from "lanes/lanes.h" nogil:
    enum:
        WIDTH "SOSC_WIDTH"
    ctypedef double Vector "sosc_vector"
    ctypedef uint64_t Bits "sosc_bits"
    ctypedef void apart "SOSC_APART"
    Bits as_bits "sosc_as_bits"(Vector vector)
    Vector as_vector "sosc_as_vector"(Bits bits)
    Bits less "sosc_less"(Vector left, Vector right)
    Bits equal "sosc_equal"(Vector left, Vector right)
    bint any_of "sosc_any"(Bits mask)
    double lane_of "sosc_lane"(Vector vector, Py_ssize_t lane)
    uint64_t lane_is "sosc_lane"(Bits mask, Py_ssize_t lane)
    Vector each "sosc_each"(double value)
    Vector over "sosc_over"(Vector top, Vector bottom)
    Vector pick "sosc_pick"(Bits mask, Vector yes, Vector no)
    Vector lesser "sosc_lesser"(Vector left, Vector right)
    Vector greater "sosc_greater"(Vector left, Vector right)


cdef inline void set_lane(Vector* vector, Py_ssize_t lane, double value) noexcept nogil:
    (<double*>vector)[lane] = value


cdef inline Vector only(Bits mask, Vector value) noexcept nogil:
    return as_vector(mask & as_bits(value))


cdef inline Vector size_of(Vector value) noexcept nogil:
    return as_vector(as_bits(value) << 1 >> 1)


cdef inline Vector as_number(Bits small) noexcept nogil:
    """An integer under 2 ** 52 is the mantissa of that power plus itself."""
    return as_vector(small | as_bits(each(2.0 ** 52))) - each(2.0 ** 52)


cdef inline Vector exponent_of(Vector positive) noexcept nogil:
    return as_number(as_bits(positive) >> 52) - each(1023)


cdef inline Vector mantissa_of(Vector positive) noexcept nogil:
    return as_vector(as_bits(positive) << 12 >> 12 | as_bits(each(1)))


cdef inline Vector split_log(Vector positive, Vector* rest) noexcept nogil:
    """For normal numbers: the log of the nearest power of 2, and s for the `rest`, 2 artanh s."""
    cdef Vector m = mantissa_of(positive)
    cdef Bits high = less(each(1.4142135623730951), m)
    m = pick(high, 0.5 * m, m)
    rest[0] = over(m - 1.0, m + 1.0)
    return (exponent_of(positive) + only(high, each(1))) * 0.6931471805599453


cdef inline Vector twice_artanh(Vector s) noexcept nogil:
    cdef Vector s2 = s * s, s4 = s2 * s2, s8 = s4 * s4
    cdef Vector tail = (
        (2.0 / 3 + 2.0 / 5 * s2) + s4 * (2.0 / 7 + 2.0 / 9 * s2)
        + s8 * ((2.0 / 11 + 2.0 / 13 * s2) + s4 * (2.0 / 15 + 2.0 / 17 * s2) + 2.0 / 19 * s8)
    )
    return s * (2.0 + s2 * tail)


cdef inline Vector log_of(Vector positive) noexcept nogil:
    cdef Vector rest, power = split_log(positive, &rest)
    return power + twice_artanh(rest)


cdef inline Vector exp_of(Vector x) noexcept nogil:
    """For |x| up to 700: a power of 2 times Taylor's series of the rest."""
    cdef Vector shifted = x * 1.4426950408889634 + 1.5 * 2.0 ** 52  # its low bits are an integer
    cdef Vector twos = shifted - 1.5 * 2.0 ** 52
    # log 2 in two parts, the first so short that its product is exact.
    cdef Vector r = (x - twos * 0.693145751953125) - twos * 1.4286068203094173e-06
    cdef Vector r2 = r * r, r4 = r2 * r2
    cdef Vector low = (1.0 / 2 + 1.0 / 6 * r) + r2 * (1.0 / 24 + 1.0 / 120 * r)
    cdef Vector middle = (1.0 / 720 + 1.0 / 5040 * r) + r2 * (1.0 / 40320 + 1.0 / 362880 * r)
    cdef Vector high = (1.0 / 3628800 + 1.0 / 39916800 * r) + r2 * (1.0 / 479001600)
    cdef Vector series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    return as_vector(as_bits(series) + (as_bits(shifted) << 52))


cdef inline Vector block_dot(const Vector* a, const Vector* b) noexcept nogil:
    """Of a BLOCK of each."""
    return (
        ((a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]))
        + ((a[4] * b[4] + a[5] * b[5]) + (a[6] * b[6] + a[7] * b[7]))
    )


cdef inline Vector block_sum(const Vector* a) noexcept nogil:
    return ((a[0] + a[1]) + (a[2] + a[3])) + ((a[4] + a[5]) + (a[6] + a[7]))
