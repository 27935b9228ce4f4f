# Newton's method in any number of parameters, with step halving.

cdef enum:
    MOST_STEPS = 300

cdef double LONGEST_STEP = 5
cdef double SHORT_STEP = 1e-3  # rounding alone makes no step longer than this


@cython.final
@cython.no_gc
cdef class Newton(Workspace):
    """Some parameters may be held. One run of them may be kept rising from 0, and one at 0 or more.

    A held parameter within that cone follows the one before it.
    """

    def __cinit__(self, Py_ssize_t most):
        self.cholesky = Cholesky.__new__(Cholesky, most)
        self.is_held = <uint8_t*>self.take(most, 1)
        self.limit = self.doubles(most)
        self.direction = self.doubles(most)
        self.base = self.doubles(most)
        self.curvature = self.doubles(most * most)
        self.pull = self.doubles(most)
        self.solution = self.doubles(most)
        self.least_pivot = self.doubles(most)
        self.misplaced = <Py_ssize_t*>self.take(most, sizeof(Py_ssize_t))

    cdef void release(self, Py_ssize_t size) noexcept nogil:
        """Begin with `size` parameters, all free."""
        cdef Py_ssize_t i
        self.size, self.cone_start, self.cone_end = size, 0, 0
        self.floor_start = self.floor_end = 0
        for i in range(size):
            self.is_held[i], self.limit[i] = False, INFINITY

    cdef int climb(self, Objective function) except -1 nogil:
        """From the function's psi. Returns an Outcome.

        Near a maximum both the gain and the steps shrink fast. On the way to infinity the gain
        fades while the steps keep their length, which tells the two apart.
        """
        cdef double reach = INFINITY, last_reach, gain, scale, before
        cdef double slack = 1e3 * function.rounding
        cdef int idle_steps = 0
        clear(self.direction, self.size)
        copy(self.base, function.psi, self.size)
        self.move(function.psi, 0)
        function.differentiate()
        if function.rounding and isnan(function.value()):
            return STUCK
        for _ in range(MOST_STEPS):
            if not self.find_direction(function):
                break
            last_reach, reach = reach, function.reach(self.direction, self.size)
            gain = short_dot(function.gradient, self.direction, self.size)
            copy(self.base, function.psi, self.size)
            idle_steps = idle_steps + 1 if fabs(gain) < 100 * function.rounding else 0
            if reach < function.tolerance and (idle_steps or not function.rounding):
                return self.finish(function, gain)
            if function.supremum and fabs(gain) < NO_GAIN:
                return self.finish(function, gain)
            if idle_steps >= 3 and reach > last_reach / 2:
                return self.finish(function, gain) if reach < SHORT_STEP else RUNS_OFF

            scale = min(1, LONGEST_STEP / reach)
            before = function.value() if reach > function.safe_reach else NAN
            while True:
                if not self.move(function.psi, scale):
                    return self.retreat(function, AT_LIMIT)
                function.differentiate()
                if scale * reach <= function.safe_reach or function.value() >= before - slack:
                    break
                scale /= 2
                if not scale * gain > function.rounding:
                    return self.retreat(function, STUCK)
        return STUCK

    cdef int finish(self, Objective function, double gain) except -1 nogil:
        """Take the last step. The derivatives stay those from before it."""
        function.loglik = function.value() + gain / 2 if function.needs_loglik else NAN
        self.move(function.psi, 1)
        if self.damping and not function.supremum:
            return FLAT
        return TOP

    cdef int retreat(self, Objective function, int outcome) except -1 nogil:
        """Go back to where the step began."""
        copy(function.psi, self.base, self.size)
        function.differentiate()
        return outcome

    cdef bint move(self, double* psi, double scale) noexcept nogil:
        """Returns whether all stay within their limits."""
        cdef Py_ssize_t i
        cdef double previous = 0
        for i in range(self.size):
            if not self.is_held[i]:
                psi[i] = self.base[i] + scale * self.direction[i]
                if not fabs(psi[i]) < self.limit[i]:
                    self.culprit = i
                    return False
            if self.has_floor(i):
                psi[i] = max(psi[i], 0)
            if self.in_cone(i):
                if self.is_held[i] or psi[i] < previous + 1e-13:
                    psi[i] = previous
                previous = psi[i]
        return True

    cdef int find_direction(self, Objective function) except -1 nogil:
        """Maximise the quadratic model, with the least damping that makes it concave."""
        self.damping = 0
        while self.damping < 1e20:
            self.set_model(function)
            if self.cone_end > self.cone_start or self.floor_end > self.floor_start:
                if self.solve_in_cone(function.psi, 1e3 * function.rounding):
                    return True
            elif self.cholesky.factorise(self.curvature, self.size, self.least_pivot):
                self.cholesky.solve(function.gradient, self.direction, self.size)
                return True
            if self.damping == 0:
                self.culprit = self.cholesky.dependent
            # One of the dampings tried is 2, which reverses the curvature of a convex direction.
            self.damping = 16 * self.damping if self.damping else 2.0 ** -35
        return False

    cdef void set_model(self, Objective function) noexcept nogil:
        cdef Py_ssize_t i, size = self.size
        cdef double* diagonal
        cdef double per_unit
        copy(self.curvature, function.information, size * size)
        for i in range(size):
            diagonal = self.curvature + i * (size + 1)
            per_unit = 1 / function.unit(i) ** 2 if function.rounding else 1
            self.least_pivot[i] = function.rounding * per_unit
            if function.supremum:  # keeps the flat directions solvable
                diagonal[0] += NO_GAIN * per_unit
            if self.damping:
                diagonal[0] += self.damping * fabs(diagonal[0]) + 100 * self.least_pivot[i]
            self.cholesky.is_chosen[i] = not self.is_held[i]
            self.pull[i] = function.gradient[i]

    cdef int solve_in_cone(self, const double* psi, double slack) except -1 nogil:
        """Solve for the cone's rises and the floored parameters, all >= 0, and the others' steps.

        Block principal pivoting; when that stalls, one swap at a time, which cannot cycle.
        It begins with all rises that are not pressed against 0, so that a flat one shows.
        """
        cdef Py_ssize_t i, wrong, size = self.size, fewest = size + 1, patience = 3
        cdef Py_ssize_t start = self.cone_start, end = self.cone_end
        cdef double* matrix = self.curvature
        cdef double* pull = self.pull
        cdef double* x = self.solution
        cdef uint8_t* chosen = self.cholesky.is_chosen
        cdef double level = 0
        clear(x, size)
        slopes_by_rises(pull, start, end)
        curvature_by_rises(matrix, size, start, end)
        for i in range(size):
            if self.in_cone(i) or self.has_floor(i):
                x[i] = psi[i] - (psi[i - 1] if start < i < end else 0)
                chosen[i] &= x[i] > 0 or pull[i] > -slack
        for i in range(size):
            pull[i] += short_dot(matrix + i * size, x, size)

        for _ in range(100 + 20 * size):
            if not self.cholesky.factorise(matrix, size, self.least_pivot):
                return False
            self.cholesky.solve(pull, x, size)
            wrong = 0
            for i in range(size):
                if not (self.in_cone(i) or self.has_floor(i)):
                    continue
                if x[i] < 0 or not (chosen[i] or self.is_held[i]) and (
                    pull[i] - short_dot(matrix + i * size, x, size)
                    > 1e-12 * (fabs(pull[i]) + matrix[i * size + i])
                ):
                    self.misplaced[wrong] = i
                    wrong += 1
            if wrong == 0:
                copy(self.direction, x, size)
                for i in range(start, end):
                    level += x[i]
                    self.direction[i] = level - psi[i]
                for i in range(self.floor_start, self.floor_end):
                    self.direction[i] -= psi[i] if self.has_floor(i) else 0
                return True
            patience = 3 if wrong < fewest else patience - 1
            fewest = min(fewest, wrong)
            for i in range(0 if patience > 0 else wrong - 1, wrong):
                chosen[self.misplaced[i]] ^= 1
        return False


cdef void slopes_by_rises(double* slopes, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    """A rise lifts all the ordered parameters from its own on."""
    cdef Py_ssize_t i
    for i in range(end - 2, start - 1, -1):
        slopes[i] += slopes[i + 1]


cdef void curvature_by_rises(
    double* matrix, Py_ssize_t size, Py_ssize_t start, Py_ssize_t end
) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(end - 2, start - 1, -1):
        for j in range(size):
            matrix[i * size + j] += matrix[(i + 1) * size + j]
    for i in range(size):
        slopes_by_rises(matrix + i * size, start, end)
