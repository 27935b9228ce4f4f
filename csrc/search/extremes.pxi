# How far a parameter can go before the function falls by a given amount: its profile limits.
#
# Each step goes to the farthest point of the quadratic model's contour, as Venzon and Moolgavkar's
# does. So it climbs in the other parameters and solves for the limit at once.

cdef enum:
    MOST_TRIALS = 25

cdef double SHORT_ENOUGH = 1e-11  # a last step's squared length, in standard errors


@cython.final
cdef class Contour(Workspace):
    """Where a function is `drop` below its value at `top`. An infinite parameter stays so.

    `at` takes the parameters, and returns (value, gradient, information).
    """

    cdef object at, top, at_top, point
    cdef Py_ssize_t size
    cdef double height, drop
    cdef Cholesky cholesky
    cdef double* psi  # the numbers of `point`
    cdef double* normal  # the way in which the quantity grows
    cdef double* outward  # and the way to move for that, at the least loss
    cdef double* step

    def __cinit__(self, at, top, double drop):
        cdef Py_ssize_t i, size = span_of(top, FLOAT64).size
        self.at, self.top, self.point, self.size = at, top, top.copy(), size
        self.at_top = at(top)
        self.height, self.drop = self.at_top[0] - drop, drop
        self.psi = doubles_in(self.point, size)
        self.normal, self.outward = self.doubles(size), self.doubles(size)
        self.step = self.doubles(size)
        self.cholesky = Cholesky.__new__(Cholesky, size)
        for i in range(size):
            self.cholesky.is_chosen[i] = fabs(self.psi[i]) < INFINITY

    def extreme(self, Py_ssize_t above, Py_ssize_t below, double side, least):
        """The point with the least (side -1) or the most (1) of psi[above] / psi[below].

        A `below` of -1 divides by nothing; any other must be positive. No parameter is tried under
        its `least`. Returns None unless the way there is plain, and the function concave along it.
        """
        cdef Py_ssize_t i, size = self.size
        cdef const double* floor = doubles_in(least, size)
        cdef const double* gradient
        cdef const double* information
        cdef double value, length
        if not (0 <= above < size and -1 <= below < size):
            raise ValueError(f"there are only {size} parameters")
        copy(self.psi, doubles_in(self.top, size), size)
        if not self.cholesky.is_chosen[above]:
            return None
        here = self.at_top
        for trial in range(MOST_TRIALS):
            value = here[0]
            gradient, information = doubles_in(here[1], size), doubles_in(here[2], size * size)
            with nogil:
                length = self.aim(value, gradient, information, above, below, side)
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
        self, double value, const double* gradient, const double* information, Py_ssize_t above,
        Py_ssize_t below, double side,
    ) except? -2 nogil:
        """Set `step`, and return its squared length; or -1 if this point is no place to go from."""
        cdef Py_ssize_t i, size = self.size
        cdef double rise, spread, reach, length = 0
        if not self.height - 10 * self.drop - 1 < value < INFINITY:
            return -1
        if below >= 0 and not self.psi[below] > 0:
            return -1
        if not self.cholesky.factorise(information, size, NULL):
            return -1
        clear(self.normal, size)
        self.normal[above] = 1
        if below >= 0:
            self.normal[below] = -self.psi[above] / self.psi[below]
        self.cholesky.solve(self.normal, self.outward, size)
        self.cholesky.solve(gradient, self.step, size)
        rise = short_dot(gradient, self.step, size)
        spread = short_dot(self.normal, self.outward, size)
        reach = side * sqrt(max(2 * (value - self.height) + rise, 0) / spread)
        for i in range(size):
            self.step[i] += reach * self.outward[i]
            length += self.step[i] * (gradient[i] + reach * self.normal[i])
        return fabs(length) if reach else INFINITY  # the model does not reach the contour

    cdef void move(self, double scale) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            self.psi[i] += scale * self.step[i]
