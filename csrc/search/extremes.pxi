# How far a parameter can go before the function falls by a given amount: its profile limits.
#
# Each step goes to the farthest point of the quadratic model's contour, as Venzon and Moolgavkar's
# does. So it climbs in the other parameters and solves for the limit at once.
# Where some parameters are in order, it moves in their rises, and holds at 0 those that would fall.

cdef enum:
    MOST_TRIALS = 25

cdef double SHORT_ENOUGH = 1e-11  # a last step's squared length, in standard errors


@cython.final
cdef class Contour(Workspace):
    """Where a function is `drop` below its value at `top`. An infinite parameter stays so.

    `at` takes the parameters, and returns (value, gradient, information). Those from `first`
    and before `last` may only rise, from 0.
    """

    cdef object at, top, at_top, point
    cdef Py_ssize_t size, first, last
    cdef double height, drop
    cdef Cholesky cholesky
    cdef double* psi  # the numbers of `point`
    # The others are in coordinates that have a rise for each ordered parameter.
    cdef double* place
    cdef double* gradient
    cdef double* information
    cdef double* slope  # of the quadratic model, after a step
    cdef double* normal  # the way in which the quantity grows
    cdef double* outward  # and the way to move for that, at the least loss
    cdef double* step

    def __cinit__(self, at, top, double drop, Py_ssize_t first=0, Py_ssize_t last=0):
        cdef Py_ssize_t i, size = span_of(top, FLOAT64).size
        self.at, self.top, self.point, self.size = at, top, top.copy(), size
        if not 0 <= first <= last <= size:
            raise ValueError(f"there are only {size} parameters")
        self.at_top, self.first, self.last = at(top), first, last
        self.height, self.drop = self.at_top[0] - drop, drop
        self.psi = doubles_in(self.point, size)
        self.normal, self.outward = self.doubles(size), self.doubles(size)
        self.step, self.place = self.doubles(size), self.doubles(size)
        self.gradient, self.slope = self.doubles(size), self.doubles(size)
        self.information = self.doubles(size * size)
        self.cholesky = Cholesky.__new__(Cholesky, size)
        for i in range(size):
            self.cholesky.is_chosen[i] = fabs(self.psi[i]) < INFINITY

    def extreme(self, Py_ssize_t above, Py_ssize_t below, double side, least):
        """The point with the least (side -1) or the most (1) of psi[above] / psi[below].

        A `below` of -1 divides by nothing; any other must be positive. No parameter is tried under
        its `least`. Returns None unless the search meets no trouble, and the function is concave.
        """
        cdef Py_ssize_t i, size = self.size
        cdef const double* floor = doubles_in(least, size)
        cdef double value, length
        if not (0 <= above < size and -1 <= below < size):
            raise ValueError(f"there are only {size} parameters")
        copy(self.psi, doubles_in(self.top, size), size)
        if not fabs(self.psi[above]) < INFINITY:
            return None
        for i in range(size):
            self.place[i] = self.psi[i] - (self.psi[i - 1] if self.first < i < self.last else 0)
        here = self.at_top
        for trial in range(MOST_TRIALS):
            value = here[0]
            copy(self.gradient, doubles_in(here[1], size), size)
            copy(self.information, doubles_in(here[2], size * size), size * size)
            with nogil:
                length = self.aim(value, above, below, side)
            if length >= 0:
                self.move(1)
            elif trial == 0:
                return None
            else:  # it went too far: take half of the step back
                for i in range(size):
                    self.step[i] /= 2
                self.move(-1)
            for i in range(size):
                if self.psi[i] < floor[i]:
                    return None
            if 0 <= length < SHORT_ENOUGH:
                return self.point.copy()
            here = self.at(self.point)
        return None

    cdef double aim(
        self, double value, Py_ssize_t above, Py_ssize_t below, double side
    ) except? -2 nogil:
        """Set `step`, and return its squared length; or -1 if no step can start here."""
        cdef Py_ssize_t i, change, size = self.size
        cdef double room, reach, length = 0
        if not self.height - 10 * self.drop - 1 < value < INFINITY:
            return -1
        if below >= 0 and not self.psi[below] > 0:
            return -1
        clear(self.normal, size)
        self.normal[above] = 1
        if below >= 0:
            self.normal[below] = -self.psi[above] / self.psi[below]
        self.take_rises()
        for i in range(self.first, self.last):
            self.cholesky.is_chosen[i] = self.place[i] > 0
        for _ in range(4 * (self.last - self.first) + 1):
            if not self.cholesky.factorise(self.information, size, NULL):
                return -1
            room = self.climb(value)
            self.cholesky.solve(self.normal, self.outward, size)
            reach = short_dot(self.normal, self.outward, size)
            reach = side * sqrt(max(room, 0) / reach) if reach > 0 else 0
            for i in range(size):
                self.step[i] += reach * self.outward[i]
            self.set_slope()
            change = self.wrongly_held(reach, side > 0 or room < 0)
            if change < 0:
                for i in range(size):
                    if self.step[i]:
                        length += self.step[i] * (self.gradient[i] - self.slope[i])
                return fabs(length) if room > 0 else INFINITY  # the model may not reach the contour
            self.cholesky.is_chosen[change] = not self.cholesky.is_chosen[change]
        return -1

    cdef void take_rises(self) noexcept nogil:
        slopes_by_rises(self.gradient, self.first, self.last)
        slopes_by_rises(self.normal, self.first, self.last)
        curvature_by_rises(self.information, self.size, self.first, self.last)

    cdef double climb(self, double value) noexcept nogil:
        """Set `step` to the model's top, with the held rises at 0. Returns twice its height."""
        cdef Py_ssize_t i, size = self.size
        cdef double room = 2 * (value - self.height)
        clear(self.step, size)
        for i in range(self.first, self.last):
            self.step[i] = 0 if self.cholesky.is_chosen[i] else -self.place[i]
        self.set_slope()
        self.cholesky.solve(self.slope, self.outward, size)
        for i in range(size):
            if self.step[i] or self.outward[i]:
                room += self.step[i] * (self.gradient[i] + self.slope[i])
                room += self.outward[i] * self.slope[i]
                self.step[i] += self.outward[i]
        return room

    cdef void set_slope(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.size
        for i in range(size):
            self.slope[i] = self.gradient[i]
            self.slope[i] -= short_dot(self.information + i * size, self.step, size)

    cdef Py_ssize_t wrongly_held(self, double reach, bint must_move) noexcept nogil:
        """A free rise that the step takes under 0; or else a held one that would grow; or -1.

        If the held rises fix the quantity itself, it stays at its bound unless it `must_move`.
        """
        cdef Py_ssize_t i, wrong = -1
        cdef double worst = 0, pull
        cdef bint is_fixed = not short_dot(self.normal, self.outward, self.size) > 0
        for i in range(self.first, self.last):
            if self.cholesky.is_chosen[i] and self.place[i] + self.step[i] < worst:
                wrong, worst = i, self.place[i] + self.step[i]
        if wrong >= 0:
            return wrong
        worst = 1e-9
        for i in range(self.first, self.last):
            pull = self.slope[i] + reach * self.normal[i]
            if not (self.cholesky.is_chosen[i] or (is_fixed and self.normal[i])) and pull > worst:
                wrong, worst = i, pull
        if wrong < 0 and is_fixed and must_move:
            worst = -INFINITY
            for i in range(self.first, self.last):
                if self.normal[i] and self.slope[i] > worst:
                    wrong, worst = i, self.slope[i]
        return wrong

    cdef void move(self, double scale) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            self.place[i] += scale * self.step[i]
            if self.first <= i < self.last:
                self.place[i] = max(self.place[i], 0)
            self.psi[i] = self.place[i] + (self.psi[i - 1] if self.first < i < self.last else 0)
