# The chance that a system climbs a given number of stages between two inspections.

@cython.final
cdef class Climb(Workspace):
    """With k failures and the hazards x, `value` is log E exp(-x . u), with u uniform on a simplex.

    The chance that k named components fail is that mean times the product of their k hazards.
    """

    def __cinit__(self, Py_ssize_t most, bint by_stage):
        cdef Py_ssize_t directions = most + 2 if by_stage else 2
        self.hazard, self.slopes = self.doubles(most + 1), self.doubles(most + 1)
        self.slope = NULL if by_stage else self.slopes
        self.expected, self.bend = self.doubles(most + 1), self.doubles(most + 1)
        self.distance = self.doubles(most + 1)
        self.real, self.imaginary = self.doubles(most + 1), self.doubles(most + 1)
        self.gradient, self.moved = self.doubles(directions), self.doubles(2 * directions)
        self.information = self.doubles(directions * directions)

    cdef int weigh(self) except -1 nogil:
        cdef Py_ssize_t a, b, j, size = 2 if self.slope != NULL else self.failures + 2
        self.directions = size
        if self.failures == 0:
            self.value, self.expected[0] = -self.hazard[0], self.hazard[0]
            clear(self.information, size * size)
            self.add_own_terms(self.expected)
        elif self.failures == 1:
            self.weigh_one()
        else:
            self.integrate()
        clear(self.gradient, size)
        for j in range(self.failures + 1):
            self.gradient[0] -= self.expected[j]
            if self.slope != NULL:
                self.gradient[1] -= self.slope[j] * self.expected[j]
            else:
                self.gradient[1 + j] = -self.expected[j]
        for a in range(size):
            for b in range(a):
                self.information[b * size + a] = self.information[a * size + b]
        return 0

    cdef void add_own_terms(self, const double* by_stage) noexcept nogil:
        """Add the terms that are diagonal in the stages to the information's lower triangle."""
        cdef Py_ssize_t j, size = self.directions
        for j in range(self.failures + 1):
            self.information[0] += by_stage[j]
            if self.slope != NULL:
                self.information[2] += by_stage[j] * self.slope[j]
                self.information[3] += by_stage[j] * self.slope[j] * self.slope[j]
            else:
                self.information[(1 + j) * size] += by_stage[j]
                self.information[(1 + j) * (size + 1)] += by_stage[j]

    cdef void weigh_one(self) noexcept nogil:
        """The share of the time that the faster stage takes is a truncated exponential."""
        cdef const double* x = self.hazard
        cdef Py_ssize_t a, b, fast = x[1] > x[0]
        cdef double apart = fabs(x[1] - x[0]), square = apart * apart, mean, variance, left, odds
        cdef double* moved = self.moved
        if apart < 0.03:
            self.value = square * (1 / 24.0 - square / 2880) - apart / 2
            mean = 0.5 - apart * (1 / 12.0 - square * (1 / 720.0 - square / 30240))
            variance = 1 / 12.0 - square * (1 / 240.0 - square / 6048)
        else:
            left = exp(-apart)
            odds, mean = left / (1 - left), 1 / apart
            self.value = log((1 - left) * mean)
            mean, variance = mean - odds, mean * mean - odds * (1 + odds)
        self.value -= x[1 - fast]
        self.expected[fast], self.expected[1 - fast] = x[fast] * mean, x[1 - fast] * (1 - mean)
        moved[0] = x[1] - x[0]
        if self.slope != NULL:
            moved[1] = self.slope[1] * x[1] - self.slope[0] * x[0]
        else:
            moved[1], moved[2] = -x[0], x[1]
        for a in range(self.directions):
            for b in range(a + 1):
                self.information[a * self.directions + b] = -variance * moved[a] * moved[b]
        self.add_own_terms(self.expected)

    cdef int integrate(self) except -1 nogil:
        cdef Py_ssize_t a, b, j, node, count = self.failures + 1, size = self.directions
        cdef const double* x = self.hazard
        cdef double* nearness = self.distance
        cdef double least = x[0], saddle = 1, step = 1, mean, variance, total = 0, log_scale
        cdef Complex shift, product, factor, term
        for j in range(count):
            least = min(least, x[j])
        while step > 0:
            mean = variance = 0
            for j in range(count):
                nearness[j] = 1 / (x[j] - least + saddle)
                mean, variance = mean + nearness[j], variance + nearness[j] * nearness[j]
            step = toward_saddle(mean, variance)
            saddle += step
        cdef double width = WIDTH / sqrt(variance)

        clear(self.expected, count)
        clear(self.bend, count)
        clear(self.information, size * size)
        for node in range(MOST_NODES):
            shift = Complex(width * NODES[node].real, width * NODES[node].imaginary)
            product, log_scale = Complex(1, 0), 0
            for j in range(count):
                factor = damped(shift, nearness[j])
                product = times(product, factor)
                # x / (s + x), less its value at the saddle, so that the moments do not cancel.
                self.real[j] = x[j] * nearness[j] * (factor.real - 1)
                self.imaginary[j] = x[j] * nearness[j] * factor.imaginary
                if j % 64 == 63:
                    mean = fabs(product.real) + fabs(product.imaginary)
                    product = Complex(product.real / mean, product.imaginary / mean)
                    log_scale += log(mean)
            term = weighted(node, shift, product, log_scale)
            total += term.real
            self.add_node(term.real, term.imaginary)
            self.spend(2 * count + size * size // 4)
            if has_faded(term):
                break

        self.value = lgamma(count) + saddle - least + log(width * total)
        clear(self.moved, size)
        for j in range(count):
            self.value += log(nearness[j])
            step, mean = self.expected[j] / total, x[j] * nearness[j]
            self.moved[0] += step
            self.moved[1 if self.slope != NULL else 1 + j] += step * (
                self.slope[j] if self.slope != NULL else 1
            )
            self.expected[j] = mean + step
            self.bend[j] = self.expected[j] - mean * (mean + 2 * step) - self.bend[j] / total
        for a in range(size):
            for b in range(a + 1):
                self.information[a * size + b] = (
                    self.moved[a] * self.moved[b] - self.information[a * size + b] / total
                )
        self.add_own_terms(self.bend)
        return 0

    cdef void add_node(self, double real, double imaginary) noexcept nogil:
        """Add its share of the first and the second moments, for a term of this value."""
        cdef Py_ssize_t a, b, j, size = self.directions
        cdef double* along = self.moved
        cdef double* across = self.moved + size
        cdef Complex term = Complex(real, imaginary), once
        along[0] = along[1] = across[0] = across[1] = 0
        for j in range(self.failures + 1):
            once = times(term, Complex(self.real[j], self.imaginary[j]))
            self.expected[j] += once.real
            self.bend[j] += once.real * self.real[j] - once.imaginary * self.imaginary[j]
            along[0] += self.real[j]
            across[0] += self.imaginary[j]
            if self.slope != NULL:
                along[1] += self.slope[j] * self.real[j]
                across[1] += self.slope[j] * self.imaginary[j]
            else:
                along[1 + j], across[1 + j] = self.real[j], self.imaginary[j]
        for a in range(size):
            once = times(term, Complex(along[a], across[a]))
            for b in range(a + 1):
                self.information[a * size + b] += once.real * along[b] - once.imaginary * across[b]


def time_shares(gamma, z):
    """A row for each z: the share of it that each stage takes, given that the last ends at z."""
    cdef Span rates = span_of(gamma, FLOAT64), points = span_of(z, FLOAT64)
    cdef Py_ssize_t i, j, stages = rates.size
    if stages == 0:
        raise ValueError("a chain has at least one stage")
    cdef Climb climb = Climb(stages - 1, False)
    shares = np.empty((points.size, stages))
    cdef double* share = doubles_in(shares, points.size * stages)
    climb.failures = stages - 1
    clear(climb.slopes, stages)
    with nogil:
        for i in range(points.size):
            for j in range(stages):
                climb.hazard[j] = (<double*>rates.data)[j] * (<double*>points.data)[i]
            climb.weigh()
            for j in range(stages):
                share[i * stages + j] = climb.expected[j] / climb.hazard[j]
            climb.spend(stages)
    return shares
