# The reliabilities and quantiles of a component, or of a system of like ones.
#
# The target is the log of minus the log of the reliability. It is a function of log z, the log of
# the baseline's rise since the system's age, and of the parameters that move the stages' rates.

cdef double NUDGE = 2e-3  # of a log rate, for central differences of the chain's law


@cython.final
cdef class Lives(Target):
    """`life` has `formulas`, `origin`, `age`, `focus`, `lattice`, `psi` and `gamma`, the rates
    ahead at that psi. Its `log_slopes` have a row for each rate: that log's derivatives by psi.

    The `points` are times, each with the share of its rise that counts; the values are then minus
    the log of the reliability. Without `shares` it is the other way round. The value of a quantile
    falls as the target rises.
    """

    cdef object arrays
    cdef Formulas formulas
    cdef Path path
    cdef Py_ssize_t stages
    cdef double origin, age
    cdef const double* focus
    cdef const double* centre
    cdef const double* centre_gamma
    cdef const double* log_slopes
    cdef const double* points
    cdef const double* shares

    cdef Py_ssize_t* moving  # the parameters that move a rate
    cdef double* nudge  # for each of those
    cdef Py_ssize_t moving_count
    cdef double slope  # by log z, of the log hazard that was last worked out
    cdef double* gamma
    cdef double* nudged_gamma
    cdef double* by_z  # the gradient of log z
    cdef double* rows  # the formulas', for the age and the time
    cdef double* along  # for each moving parameter, the second difference

    def __cinit__(self, life, points, shares=None):
        cdef Py_ssize_t i, j, size = life.psi.size, stages = life.gamma.size
        cdef double steepest
        self.reserve(len(points), size)
        self.arrays = life, points, shares
        self.formulas, self.path = life.formulas, Path(life.lattice)
        self.stages, self.origin, self.age = stages, life.origin, life.age
        self.focus, self.centre = doubles_in(life.focus, size), doubles_in(life.psi, size)
        self.centre_gamma = doubles_in(life.gamma, stages)
        self.log_slopes = doubles_in(life.log_slopes, stages * size)
        self.points, self.shares = doubles_in(points, self.count), doubles_in(shares, self.count)
        self.gamma, self.nudged_gamma = self.doubles(stages), self.doubles(stages)
        self.by_z, self.along = self.doubles(size), self.doubles(size)
        self.nudge = self.doubles(size)
        self.rows = self.doubles(4 * self.formulas.row_size())
        self.moving = <Py_ssize_t*>self.take(size, sizeof(Py_ssize_t))
        if self.formulas.size > size:
            raise ValueError("psi is too short for these formulas")
        for i in range(size):
            steepest = 0
            for j in range(stages):
                steepest = max(steepest, fabs(self.log_slopes[j * size + i]))
            if steepest:
                self.moving[self.moving_count], self.nudge[self.moving_count] = i, NUDGE / steepest
                self.moving_count += 1

    cdef void place(self, double origin, const double* focus) noexcept nogil:
        self.origin, self.focus = origin, focus

    cdef int differentiate(self, Py_ssize_t index, const double* psi) except -1 nogil:
        cdef Py_ssize_t i, own = self.formulas.size, width = self.formulas.row_size()
        cdef double time = self.points[index], log_factor = 0, log_z
        cdef double* since = self.rows + width
        for i in range(self.size):
            if self.focus[i]:
                log_factor += self.focus[i] * psi[i]
        if not self.set_rates(psi):
            return False
        clear(self.rows, width)
        if self.age > 0:
            self.fill(psi, self.age, self.rows)
        if self.shares == NULL:
            time = exp(self.log_z_at(log(self.points[index])) - log_factor) + self.rows[0]
            self.formulas.invert(psi, self.origin, &time, 1)
        if not self.age < time < INFINITY:
            return False
        self.fill(psi, time, since)
        for i in range(width):
            since[i] -= self.rows[i]
        log_z = log(since[0]) + log_factor + (log(self.shares[index]) if self.shares else 0)
        if not isfinite(log_z):
            return False
        copy(self.by_z, self.focus, self.size)
        for i in range(own):
            self.by_z[i] = since[1 + i] / since[0]
        self.value = exp(self.add_derivatives(log_z, since))
        if self.shares == NULL:
            self.value = time
        return True

    cdef int fill(self, const double* psi, double time, double* row) except -1 nogil:
        cdef double log_time = log_ratio(time, self.origin)
        cdef double* unused = self.rows + 2 * self.formulas.row_size()
        return self.formulas.fill(psi, Times(1, &time, &log_time, self.origin), row, unused)

    cdef bint set_rates(self, const double* psi) noexcept nogil:
        cdef Py_ssize_t a, i, j
        cdef double shift
        for j in range(self.stages):
            shift = 0
            for a in range(self.moving_count):
                i = self.moving[a]
                shift += self.log_slopes[j * self.size + i] * (psi[i] - self.centre[i])
            self.gamma[j] = self.centre_gamma[j] * exp(shift)
            if not 1e-140 < self.gamma[j] < 1e140:
                return False
        return True

    cdef double log_hazard(
        self, double log_z, Py_ssize_t one=-1, Py_ssize_t other=-1, double way=0
    ) except? -1 nogil:
        """With up to two of the moving parameters nudged up (1) or down (-1)."""
        cdef Py_ssize_t j
        cdef const double* slopes
        cdef double shift
        for j in range(self.stages):
            slopes = self.log_slopes + j * self.size
            shift = slopes[self.moving[one]] * self.nudge[one] if one >= 0 else 0
            shift += slopes[self.moving[other]] * self.nudge[other] if other >= 0 else 0
            self.nudged_gamma[j] = self.gamma[j] * exp(way * shift) if shift else self.gamma[j]
        if self.stages == 1:
            self.slope = 1
            return log_z + log(self.nudged_gamma[0])
        return log(self.path.hazard_at(self.nudged_gamma, exp(log_z), &self.slope))

    cdef double log_z_at(self, double wanted) except? -1 nogil:
        """By Newton's method, from the mean. The log hazard is concave in log z."""
        cdef Py_ssize_t j
        cdef double step, mean = 0, log_z
        for j in range(self.stages):
            mean += 1 / self.gamma[j]
        log_z = log(mean)
        for _ in range(60):
            step = wanted - self.log_hazard(log_z)
            step /= self.slope
            if not fabs(step) < INFINITY:
                break
            log_z += step
            if fabs(step) < 1e-6:
                return log_z
        return NAN

    cdef double add_derivatives(self, double log_z, const double* since) except? -1 nogil:
        """By the chain rule. `since` is the formulas' row for the rise. Returns the log hazard."""
        cdef Py_ssize_t a, b, i, size = self.size, own = self.formulas.size
        cdef double* curvature = self.curvature
        cdef double above, below, cross, mixed, bend
        cdef double value = self.log_hazard(log_z), slope = self.slope
        self.log_hazard(log_z + NUDGE)
        bend = self.slope
        self.log_hazard(log_z - NUDGE)
        bend = (bend - self.slope) / (2 * NUDGE)
        for a in range(size):
            self.normal[a] = slope * self.by_z[a]
            for b in range(size):
                curvature[a * size + b] = bend * self.by_z[a] * self.by_z[b]
        for a in range(own):
            for b in range(own):
                curvature[a * size + b] += slope * (
                    since[1 + own + a * own + b] / since[0] - self.by_z[a] * self.by_z[b]
                )
        for a in range(self.moving_count):
            i, above = self.moving[a], self.log_hazard(log_z, a, -1, 1)
            cross = self.slope
            below = self.log_hazard(log_z, a, -1, -1)
            cross = (cross - self.slope) / (2 * self.nudge[a])
            self.normal[i] += (above - below) / (2 * self.nudge[a])
            self.along[a] = above + below - 2 * value
            curvature[i * (size + 1)] += self.along[a] / (self.nudge[a] * self.nudge[a])
            for b in range(size):
                curvature[i * size + b] += cross * self.by_z[b]
                curvature[b * size + i] += cross * self.by_z[b]
            for b in range(a):
                mixed = self.log_hazard(log_z, a, b, 1) + self.log_hazard(log_z, a, b, -1)
                mixed -= 2 * value + self.along[a] + self.along[b]
                mixed /= 2 * self.nudge[a] * self.nudge[b]
                curvature[i * size + self.moving[b]] += mixed
                curvature[self.moving[b] * size + i] += mixed
        return value
