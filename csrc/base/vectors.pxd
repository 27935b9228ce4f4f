# Vector loops, which each module compiles for itself so that they inline.

from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

cdef extern from "platform.h" nogil:
    ctypedef void vectorised "SOSC_VECTORISED"
    ctypedef void inlined "SOSC_INLINED"
    enum:
        LANES "SOSC_LANES"
    ctypedef double Lanes "sosc_lanes"
    Lanes* lanes_at "SOSC_LANES_AT"(const double* values)
    Lanes inverse_of "SOSC_INVERSE"(Lanes lanes)
    Lanes bytes_at "SOSC_BYTES_AT"(const uint64_t* words, int shift)  # each, plus 2 ** 52
    double sum_of_lanes "SOSC_SUM_OF_LANES"(Lanes lanes)
    void prefetch "SOSC_PREFETCH"(const void* address)


cdef inline void clear(double* values, Py_ssize_t count) noexcept nogil:
    memset(values, 0, count * sizeof(double))


cdef inline void copy(double* target, const double* source, Py_ssize_t count) noexcept nogil:
    memcpy(target, source, count * sizeof(double))


cdef inline double dot(const double* left, const double* right, Py_ssize_t count) noexcept nogil:
    # Separate lanes let the compiler vectorise without reordering any sum.
    cdef double lanes[8]
    cdef Py_ssize_t i, lane, whole = count // 8
    for lane in range(8):
        lanes[lane] = 0
    for i in range(whole):
        for lane in range(8):
            lanes[lane] += left[8 * i + lane] * right[8 * i + lane]
    cdef double total = (
        ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5]))
        + ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]))
    )
    for i in range(8 * whole, count):
        total += left[i] * right[i]
    return total


cdef inline double short_dot(
    const double* left, const double* right, Py_ssize_t count
) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    if count >= 16:
        return dot(left, right, count)
    for i in range(count):
        total += left[i] * right[i]
    return total


cdef inline double sum_of_logs(
    const double* power, const double* values, Py_ssize_t count
) noexcept nogil:
    """The sum of power * log(values), with one logarithm for many single terms."""
    cdef double total = 0, product = 1
    cdef Py_ssize_t i
    for i in range(count):
        if power[i] == 1:
            product *= values[i]
            if not 1e-150 < product < 1e150:
                total += log(product)
                product = 1
        elif power[i] != 0:
            total += power[i] * log(values[i])
    return total + log(product)


cdef inline int64_t bits_of(double value) noexcept nogil:
    """The bits as an integer. For positive values it rises, roughly as their logarithm."""
    cdef int64_t bits
    memcpy(&bits, &value, sizeof(double))
    return bits


cdef inline int compare_doubles(const void* left, const void* right) noexcept nogil:
    cdef double a = (<const double*>left)[0], b = (<const double*>right)[0]
    return (a > b) - (a < b)


cdef inline Py_ssize_t count_up_to(
    const double* rising, Py_ssize_t size, double value
) noexcept nogil:
    cdef Py_ssize_t lower = 0, middle
    while lower < size:
        middle = (lower + size) // 2
        if rising[middle] <= value:
            lower = middle + 1
        else:
            size = middle
    return lower


cdef inline double short_exp(double x) noexcept nogil:
    """For |x| up to 700, in a loop that is to be vectorised: a power of 2 times a series."""
    cdef double shifted = x * 1.4426950408889634 + 1.5 * 2.0 ** 52  # its low bits are an integer
    cdef double twos = shifted - 1.5 * 2.0 ** 52
    cdef double r = (x - twos * 0.693145751953125) - twos * 1.4286068203094173e-06
    cdef double r2 = r * r, r4 = r2 * r2
    cdef double low = (1.0 / 2 + 1.0 / 6 * r) + r2 * (1.0 / 24 + 1.0 / 120 * r)
    cdef double middle = (1.0 / 720 + 1.0 / 5040 * r) + r2 * (1.0 / 40320 + 1.0 / 362880 * r)
    cdef double high = (1.0 / 3628800 + 1.0 / 39916800 * r) + r2 * (1.0 / 479001600)
    cdef double series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    cdef uint64_t bits = <uint64_t>bits_of(series) + (<uint64_t>bits_of(shifted) << 52)
    memcpy(&series, &bits, sizeof(double))
    return series
