# A gamma frailty of mean 1 and variance v, integrated out of each system.
#
# A system with d failures and the summed cumulative hazard A adds to the log-likelihood
# the sum over i < d of log(1 + v i), less (1 / v + d) log(1 + v A).

@cython.final
@cython.no_gc
cdef class Frailty(Workspace):
    cdef Py_ssize_t systems
    cdef double* failures  # d
    cdef double* exposure  # A, which the caller sets
    cdef double* beyond  # for each i, the systems with d > i
    cdef Py_ssize_t most  # the largest d

    cdef double* mean  # of each frailty, given its system's failures
    cdef double* spread  # its variance
    cdef double* pull  # d mean / d v

    cdef double value
    cdef double gradient  # by v, at fixed A
    cdef double information

    def __cinit__(self, Py_ssize_t systems, Py_ssize_t spells):
        self.failures, self.exposure = self.doubles(systems), self.doubles(systems)
        self.mean, self.spread = self.doubles(systems), self.doubles(systems)
        self.pull, self.beyond = self.doubles(systems), self.doubles(spells)

    cdef void count(
        self, const int64_t* system, const uint8_t* failed, Py_ssize_t spells
    ) noexcept nogil:
        cdef Py_ssize_t i
        self.systems = 0
        for i in range(spells):
            self.systems = max(self.systems, system[i] + 1)
        for i in range(self.systems):
            self.failures[i], self.mean[i] = 0, 1
        for i in range(spells):
            self.failures[system[i]] += failed[i]
        self.most = 0
        for i in range(self.systems):
            self.most = max(self.most, <Py_ssize_t>self.failures[i])
        clear(self.beyond, self.most)
        for i in range(self.systems):
            if self.failures[i]:
                self.beyond[<Py_ssize_t>self.failures[i] - 1] += 1
        for i in range(self.most - 1, 0, -1):
            self.beyond[i - 1] += self.beyond[i]

    cdef void condition(self, double v) noexcept nogil:
        cdef Py_ssize_t i
        cdef double shrunk
        for i in range(self.systems):
            shrunk = 1 / (1 + v * self.exposure[i])
            self.mean[i] = (1 + v * self.failures[i]) * shrunk
            self.spread[i] = v * self.mean[i] * shrunk
            self.pull[i] = (self.failures[i] - self.exposure[i]) * shrunk * shrunk

    cdef int integrate(self, double v, double* scores, Py_ssize_t width) except -1 nogil:
        """Unless `scores` is NULL, it adds to the first and the last entry of each system's row."""
        cdef Py_ssize_t i, j
        cdef double a, d, x, logs, shrunk, once, twice, value, gradient
        self.value = self.gradient = self.information = 0
        for i in range(1, self.most):
            x = i / (1 + v * i)
            self.value += self.beyond[i] * log1p(v * i)
            self.gradient += self.beyond[i] * x
            self.information += self.beyond[i] * x * x
        for i in range(self.systems):
            a, d = self.exposure[i], self.failures[i]
            x = v * a
            logs, shrunk = log1p(x), 1 / (1 + x)
            if x < 3e-3:  # (log(1 + x) - x / (1 + x)) / x^2 and its slope, as series
                once = 0.5 - x * (2 / 3.0 - x * (0.75 - x * (0.8 - x * 5 / 6.0)))
                twice = -2 / 3.0 + x * (1.5 - x * (2.4 - x * 10 / 3.0))
            else:
                once = (logs - x * shrunk) / (x * x)
                twice = (shrunk * shrunk - 2 * once) / x
            value, gradient = -(logs / v if x > 0 else a) - d * logs, a * (a * once - d * shrunk)
            self.value, self.gradient = self.value + value, self.gradient + gradient
            self.information -= a * a * (a * twice + d * shrunk * shrunk)
            if scores != NULL:
                for j in range(1, <Py_ssize_t>d):
                    value, gradient = value + log1p(v * j), gradient + j / (1 + v * j)
                scores[i * width] += value
                scores[(i + 1) * width - 1] += gradient
        return self.spend(8 * self.systems)


cdef inline void add_system(
    Frailty frailty, Py_ssize_t system, const double* slopes, double* information, Py_ssize_t size
) noexcept nogil:
    """What not knowing its frailty takes from the lower half of the information.

    `slopes` are the derivatives of its A by all the parameters but v, which is the last.
    """
    cdef Py_ssize_t a, b
    for a in range(size - 1):
        if slopes[a] != 0:
            information[(size - 1) * size + a] += frailty.pull[system] * slopes[a]
            for b in range(a + 1):
                information[a * size + b] -= frailty.spread[system] * slopes[a] * slopes[b]
