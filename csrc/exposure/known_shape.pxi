# A known shape times a rate.

@cython.final
@cython.no_gc
cdef class Exposure(StageTotals):
    def __cinit__(self, rule, Py_ssize_t capacity):
        self.reserve(1, 0)

    cdef int maximise(self) except -1 nogil:
        cdef int status = self.maximise_load()
        if status == FOUND:
            self.evaluate()
        return status

    cdef int refit_at_unit_rate(self, Events* events) except -1 nogil:
        self.accept(events)
        self.count[0] += 1e9  # so many made-up failures hold the rate at 1
        self.exposure[0] += 1e9
        self.failures += 1e9
        self.failing = max(self.failing, 1)
        clear(self.psi, self.size())
        return self.maximise_load()

    cdef double wald_distance(self) except? -1 nogil:
        return sqrt(self.psi[0] * self.psi[0] / self.covariance[0])

    cdef int scale_times(self, double* times, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(count):
            times[i] /= times[count - 1]
        return 0
