# The load's link: alpha and its derivatives, from the load's parameters.

@cython.final
cdef class Load(Workspace):
    """The hazard of a stage is its link's alpha times `known`.

    With `known_by_size` it is also times that, for each system's own size. `stress_by_size` is for
    a likelihood that takes the load's exponent as the coefficient of a term.
    """

    def __cinit__(self, rule):
        known, stress = rule.known, rule.stress
        cdef Span factors = span_of(known, FLOAT64), stresses = span_of(stress, FLOAT64)
        self.link = rule.link
        if rule.known_by_size is not None:
            self.known_by_size = SizeTable(rule.known_by_size)
        if rule.stress_by_size is not None:
            self.stress_by_size = SizeTable(rule.stress_by_size)
        self.rising = self.link == POWER and rule.rising
        self.width = min(factors.size, stresses.size)
        self.known = self.doubles(self.width)
        self.stress = self.doubles(self.width)
        copy(self.known, <double*>factors.data, self.width)
        copy(self.stress, <double*>stresses.data, self.width)
        self.alpha = self.doubles(self.width)
        if self.is_scalar():
            self.slope = self.doubles(self.width)
            self.bend = self.doubles(self.width)

    cdef int take_sizes(self, const Events* events) except -1 nogil:
        """Table the known factors of each system, as far as the stage after its last event."""
        cdef Py_ssize_t system, first, count
        if self.known_by_size is None or self.known_by_size.is_equal_share:
            return 0
        for system in range(events.systems):
            first = events.start[system]
            count = events.start[system + 1] - first
            if count:
                self.known_by_size.want(events.risk[first], min(count, events.stages))
        return self.known_by_size.fill()

    cdef void set(self, const double* phi, Py_ssize_t stages) noexcept nogil:
        cdef Py_ssize_t j
        if self.is_scalar():
            self.set_scalar(phi[0], stages)
            return
        for j in range(stages + 1):
            self.alpha[j] = 1
        if self.by_stage():
            for j in range(1, stages):
                self.alpha[j] = exp(phi[j - 1])

    cdef void set_scalar(self, double eta, Py_ssize_t stages) noexcept nogil:
        cdef Py_ssize_t j
        cdef double* x = self.stress
        if self.link == POWER:
            for j in range(stages + 1):
                self.alpha[j] = exp(eta * x[j]) if j else 1
                self.slope[j], self.bend[j] = x[j], 0
            return
        cdef double least = x[0], most = x[0], upper, mixed
        cdef double top = 1 / (1 + exp(-eta)), bottom = 1 / (1 + exp(eta))
        for j in range(stages):
            least, most = min(least, x[j]), max(most, x[j])
        for j in range(stages):
            upper = top * (x[j] - least)
            mixed = upper + bottom * (most - x[j])
            self.alpha[j] = mixed
            self.slope[j] = upper / mixed if mixed > 0 else 0
            self.bend[j] = self.slope[j] * (1 - self.slope[j])
        for j in range(stages - 1, -1, -1):
            self.alpha[j] /= self.alpha[0]
        self.alpha[stages] = self.slope[stages] = self.bend[stages] = 0

    cdef bint varies(self, Py_ssize_t stages) noexcept nogil:
        """Whether a scalar link can set these stages apart."""
        cdef Py_ssize_t j
        for j in range(1, stages):
            if self.stress[j] != self.stress[0]:
                return True
        return False
