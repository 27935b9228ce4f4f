from libc.math cimport log, sqrt

cdef struct Times:
    Py_ssize_t count
    const double* time
    const double* log_time  # of time / origin
    double origin

cdef struct Stops:
    # The times at which a sample's spells end, and about how many fail at each.
    Py_ssize_t count
    const double* time
    const double* log_time
    const double* failures
    double components  # about as many as were watched
    double origin


cdef class Formulas:
    cdef readonly Py_ssize_t size  # of theta
    cdef Py_ssize_t batch  # the most times that one call of `fill` should get
    cdef bint has_level  # theta[0] is the log of a factor on the hazard
    cdef double limit  # a theta of this size is on its way to infinity; 0 for the usual limit
    cdef bint takes_gaps  # the hazard is constant, so a known shape's gaps can stand for time

    cdef int start(self, Stops stops, double* theta) except -1 nogil
    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil
    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil
    cdef int fill_by_age(
        self, const double* theta, Times times, const double* log_hazard, double* by_age
    ) except -1 nogil
    cdef int cumhaz_at(
        self, const double* theta, double origin, const double* times, double* cumhaz,
        Py_ssize_t count,
    ) except -1 nogil

    cdef inline Py_ssize_t row_size(self) noexcept nogil:
        """A row holds a value, its gradient by theta and its Hessian."""
        return 1 + self.size + self.size * self.size


cdef inline double log_ratio(double time, double origin) noexcept nogil:
    """Exact near 0, and free of underflow and overflow far from it."""
    cdef double ratio = time / origin
    return log(ratio) if 1e-300 < ratio < 1e300 else log(time) - log(origin)


cdef inline double first_shape(double mean, double mean_square, double log_range) noexcept nogil:
    """A Weibull shape to start from, by the spread of a complete sample's log times."""
    cdef double spread = sqrt(max(0, mean_square - mean * mean))
    return 1.28 / max(spread, 0.1 * log_range) if log_range else 1
