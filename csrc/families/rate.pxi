# The exponential family: the cumulative hazard is exp(theta[0]) * t.

@cython.final
cdef class RateFormulas(Formulas):
    def __cinit__(self):
        self.size, self.has_level, self.takes_gaps = 1, True, True

    cdef int start(self, Stops stops, double* theta) except -1 nogil:
        theta[0] = -log(stops.origin)
        return 0

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        cdef Py_ssize_t i
        cdef double rate = exp(theta[0])
        for i in range(times.count):
            cumhaz[0] = cumhaz[1] = cumhaz[2] = rate * times.time[i]
            log_hazard[0], log_hazard[1], log_hazard[2] = theta[0], 1, 0
            cumhaz, log_hazard = cumhaz + 3, log_hazard + 3
        return 0

    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil:
        cdef Py_ssize_t i
        cdef double rate = exp(theta[0])
        for i in range(count):
            values[i] /= rate
        return 0
