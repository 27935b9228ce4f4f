# The Weibull family: the cumulative hazard is exp(theta[0]) * (t / origin)^theta[1].

@cython.final
cdef class WeibullFormulas(Formulas):
    def __cinit__(self):
        self.size, self.has_level = 2, True

    cdef int start(self, Stops stops, double* theta) except -1 nogil:
        cdef Py_ssize_t i
        cdef double x, failures = 0, total = 0, squares = 0, log_range = 0
        for i in range(stops.count):
            x = log_ratio(stops.time[i], stops.origin)
            log_range = max(log_range, -x)
            if stops.failed[i]:
                failures, total, squares = failures + 1, total + x, squares + x * x
        theta[0], theta[1] = 0, first_shape(total / failures, squares / failures, log_range)
        return 0

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        cdef Py_ssize_t i
        cdef double x, level = theta[0], shape = theta[1], inverse = 1 / shape
        cdef double at_origin = level + log(shape) - log(times.origin)
        for i in range(times.count):
            x = times.log_time[i]
            cumhaz[0] = cumhaz[1] = cumhaz[3] = exp(level + shape * x)
            cumhaz[2] = cumhaz[4] = cumhaz[5] = cumhaz[0] * x
            cumhaz[6] = cumhaz[2] * x
            log_hazard[0] = at_origin + (shape - 1) * x
            log_hazard[1], log_hazard[2] = 1, inverse + x
            log_hazard[3] = log_hazard[4] = log_hazard[5] = 0
            log_hazard[6] = -inverse * inverse
            cumhaz, log_hazard = cumhaz + 7, log_hazard + 7
        return 0

    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(count):
            values[i] = origin * exp((log(values[i]) - theta[0]) / theta[1])
        return 0
