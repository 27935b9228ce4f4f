# The jumps of a nonparametric baseline, as parameters: their best values under a frailty, and how
# they follow the other parameters.
#
# Their information is D - B V B': the failures D, less a part for the frailties' variances V. A
# product with B is a pass over the spells, so conjugate gradients solve with it in linear time.
# They work on the systems, which are fewer than the jumps: the solution is (right + B V u) / D,
# where u - B' B V u / D = B' right / D. Arrays are `width` vectors side by side.

cdef enum:
    MOST_ROUNDS = 2000

cdef double SETTLED = 1e-11  # the most that a risk set's expected failures are off, relatively


@cython.final
@cython.no_gc
cdef class Jumps(Workspace):
    cdef RiskSets sets
    cdef Frailty frailty  # or None
    cdef const Table* table
    cdef double* weight  # of each spell, without its frailty; the caller sets it
    cdef double* jump

    cdef Py_ssize_t widest
    cdef double* right  # the caller's right-hand sides, by risk set
    cdef double* solution
    cdef double* running  # sums over risk sets, with a row before the first
    cdef double* at_risk  # each risk set's weight, with the frailties at their means

    # By system.
    cdef double* by_system
    cdef double* taken  # V u
    cdef double* residual
    cdef double* direction
    cdef double* norms  # three for each vector

    def __cinit__(self, RiskSets sets, Frailty frailty, Py_ssize_t spells, Py_ssize_t widest):
        self.sets, self.frailty, self.widest = sets, frailty, widest
        cdef Py_ssize_t size = sets.count * widest
        self.weight, self.jump = self.doubles(spells), self.doubles(sets.count)
        self.right, self.solution = self.doubles(size), self.doubles(size)
        self.running = self.doubles(size + widest)
        if frailty is not None:
            size, self.at_risk = frailty.systems * widest, self.doubles(sets.count)
            self.by_system, self.taken = self.doubles(size), self.doubles(size)
            self.residual, self.direction = self.doubles(size), self.doubles(size)
            self.norms = self.doubles(3 * widest)

    cdef int settle(self, double v) except -1 nogil:
        """Find the jumps and the frailties' means, from the last means. Returns whether it did.

        The steps are those of the EM algorithm while it is far, and then Newton's.
        """
        cdef Py_ssize_t k, i, count = self.sets.count, systems = self.frailty.systems
        cdef const double* deaths = self.sets.deaths
        cdef double* mean = self.frailty.mean
        cdef double off = INFINITY, last_off = INFINITY, total, step
        for _ in range(MOST_ROUNDS):
            if off > 0.1 or off > last_off:
                total = 0
                for i in range(systems):
                    total += mean[i]
                scatter(self, mean, self.at_risk, 1)
                for k in range(count):  # at the top the means average 1, so this is a shortcut
                    self.jump[k] = deaths[k] * total / (systems * self.at_risk[k])
                off = INFINITY
            else:
                self.solve(1, max(min(0.03, 3 * off), 0.03 * SETTLED / off))
                for k in range(count):
                    step = min(fabs(self.solution[k]), 1)
                    step = 1 + step * (1 + step / 2)
                    self.jump[k] = (
                        self.jump[k] * step if self.solution[k] > 0 else self.jump[k] / step
                    )
            self.running[0] = 0
            for k in range(count):
                self.running[k + 1] = self.running[k] + self.jump[k]
            gather(self, self.frailty.exposure, 1)
            self.frailty.condition(v)
            scatter(self, mean, self.at_risk, 1)
            last_off, off, total = off, 0, 0
            for k in range(count):
                self.right[k] = deaths[k] - self.jump[k] * self.at_risk[k]
                off, total = max(off, fabs(self.right[k]) / deaths[k]), total + self.jump[k]
            self.spend(2 * self.table.count)
            if not (0 < total < INFINITY and off < INFINITY):
                break
            if off < SETTLED or last_off / 2 < off < 1e-8:  # rounding may stop it sooner
                return True
        for i in range(systems):
            mean[i] = 1
        return False

    cdef int solve(self, Py_ssize_t width, double tolerance) except -1 nogil:
        """Set `solution` from `right`, with the information of the logs of the jumps."""
        cdef Py_ssize_t k, a
        cdef bint is_done = False
        if self.frailty is None:
            for k in range(self.sets.count):
                for a in range(k * width, (k + 1) * width):
                    self.solution[a] = self.right[a] / self.sets.deaths[k]
            return self.spend(self.sets.count * width)
        for k in range(MOST_ROUNDS):
            improve(self, width, k == 0, tolerance, &is_done)
            self.spend(self.table.count * (2 + width // 2))
            if is_done:
                break
        finish_solution(self, width)
        return 0


cdef inline inlined gather(Jumps jumps, double* by_system, Py_ssize_t width) noexcept nogil:
    """Each system's sum, over its spells, of their weight times the rise of `running`."""
    cdef Py_ssize_t i
    cdef const int32_t* enter = jumps.sets.enter
    cdef const int32_t* leave = jumps.sets.leave
    cdef const int64_t* system = jumps.table.system
    cdef const double* weight = jumps.weight
    cdef const double* running = jumps.running
    clear(by_system, jumps.frailty.systems * width)
    for i in range(jumps.table.count):
        add_rise(
            by_system + system[i] * width, weight[i], running + leave[i] * width,
            running + enter[i] * width, width,
        )


cdef inline inlined add_rise(
    double* target, double factor, const double* after, const double* before, Py_ssize_t width
) noexcept nogil:
    cdef Py_ssize_t i
    if width == 1:
        target[0] += factor * (after[0] - before[0])
    for i in range(width // LANES if width > 1 else 0):
        lanes_at(target)[i] += factor * (lanes_at(after)[i] - lanes_at(before)[i])


cdef inline inlined add_each(
    double* target, double factor, const double* source, Py_ssize_t width
) noexcept nogil:
    """A width is 1, or else whole lanes."""
    if width == 1:
        target[0] += factor * source[0]
    else:
        add_lanes(target, factor, source, width)


cdef inline inlined scatter(
    Jumps jumps, const double* by_system, double* by_set, Py_ssize_t width
) noexcept nogil:
    """Each risk set's sum, over its spells, of their weight times their system's value."""
    cdef Py_ssize_t i
    cdef const int32_t* enter = jumps.sets.enter
    cdef const int32_t* leave = jumps.sets.leave
    cdef const int64_t* system = jumps.table.system
    cdef const double* weight = jumps.weight
    cdef double* running = jumps.running
    clear(running, (jumps.sets.count + 1) * width)
    for i in range(jumps.table.count):
        add_each(running + leave[i] * width, weight[i], by_system + system[i] * width, width)
        add_each(running + enter[i] * width, -weight[i], by_system + system[i] * width, width)
    sum_from_last(jumps, by_set, width)


cdef inline inlined sum_from_last(Jumps jumps, double* by_set, Py_ssize_t width) noexcept nogil:
    """`running` has what joins, in the row after its last risk set, less what exits.

    `by_set` may be those rows themselves.
    """
    cdef Py_ssize_t k, a, count = jumps.sets.count
    cdef const double* joins = jumps.running + width
    for a in range((count - 1) * width, count * width):
        by_set[a] = joins[a]
    for k in range(count - 2, -1, -1):
        if width == 1:
            by_set[k] = by_set[k + 1] + joins[k]
        for a in range(width // LANES if width > 1 else 0):
            lanes_at(by_set + k * width)[a] = (
                lanes_at(by_set + (k + 1) * width)[a] + lanes_at(joins + k * width)[a]
            )


cdef inline inlined run_through(
    Jumps jumps, const double* by_set, bint twice, Py_ssize_t width
) noexcept nogil:
    """Set `running` to the sums of these values times the jump, once or `twice`, over D."""
    cdef Py_ssize_t k, a
    cdef const double* deaths = jumps.sets.deaths
    cdef const double* jump = jumps.jump
    cdef double* row = jumps.running
    cdef double factor
    clear(row, width)
    for k in range(jumps.sets.count):
        factor = jump[k] * (jump[k] if twice else 1) / deaths[k]
        if width == 1:
            row[1] = row[0] + factor * by_set[k]
        for a in range(width // LANES if width > 1 else 0):
            lanes_at(row + width)[a] = lanes_at(row)[a] + factor * lanes_at(by_set + k * width)[a]
        row += width


cdef inline inlined improve_by_width(
    Jumps jumps, Py_ssize_t width, bint is_first, double tolerance, bint* is_done
) noexcept nogil:
    """One step of conjugate gradients for u, with V as the inner product."""
    cdef Py_ssize_t k, a, i, systems = jumps.frailty.systems
    cdef const double* spread = jumps.frailty.spread
    cdef double* residual = jumps.residual
    cdef double* direction = jumps.direction
    cdef double* product = jumps.by_system
    cdef double* first = jumps.norms  # the norm of `right`
    cdef double* norm = first + width
    cdef double* step = norm + width
    if is_first:
        clear(first, 2 * width)
        for k in range(jumps.sets.count):
            for a in range(width):
                first[a] += jumps.right[k * width + a] ** 2 / jumps.sets.deaths[k]
        run_through(jumps, jumps.right, False, width)
        gather(jumps, residual, width)
        clear(jumps.taken, systems * width)
        clear(direction, systems * width)
    clear(step, width)
    for k in range(systems):
        for a in range(width):
            step[a] += spread[k] * residual[k * width + a] * residual[k * width + a]
    is_done[0] = True
    for a in range(width):
        is_done[0] &= not step[a] > tolerance * tolerance * first[a]
        norm[a], step[a] = step[a], step[a] / norm[a] if norm[a] > 0 else 0
    if is_done[0]:
        return

    for k in range(systems):
        for a in range(width):
            i = k * width + a
            direction[i] = residual[i] + step[a] * direction[i]
            product[i] = spread[k] * direction[i]
    scatter(jumps, product, jumps.running + width, width)
    run_through(jumps, jumps.running + width, True, width)
    gather(jumps, product, width)
    clear(step, width)
    for k in range(systems):
        for a in range(width):
            i = k * width + a
            product[i] = direction[i] - product[i]
            step[a] += spread[k] * direction[i] * product[i]
    for a in range(width):
        step[a] = norm[a] / step[a] if step[a] > 0 else 0
    for k in range(systems):
        for a in range(width):
            jumps.taken[k * width + a] += step[a] * spread[k] * direction[k * width + a]
            residual[k * width + a] -= step[a] * product[k * width + a]


cdef vectorised improve(
    Jumps jumps, Py_ssize_t width, bint is_first, double tolerance, bint* is_done
) noexcept nogil:
    if width == 1:  # a constant unrolls the inner loops
        improve_by_width(jumps, 1, is_first, tolerance, is_done)
    elif width == 4:
        improve_by_width(jumps, 4, is_first, tolerance, is_done)
    elif width == 8:
        improve_by_width(jumps, 8, is_first, tolerance, is_done)
    else:
        improve_by_width(jumps, width, is_first, tolerance, is_done)


cdef vectorised finish_solution(Jumps jumps, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t k, a
    cdef double inverse
    cdef double* solution = jumps.solution
    scatter(jumps, jumps.taken, solution, width)
    for k in range(jumps.sets.count):
        inverse = 1 / jumps.sets.deaths[k]
        for a in range(k * width, (k + 1) * width):
            solution[a] = (jumps.right[a] + jumps.jump[k] * solution[a]) * inverse
