# The jumps of a nonparametric baseline, as parameters: their best values under a frailty, and how
# they follow the other parameters.
#
# Their information is diagonal but for the frailty. Its product with a vector is a pass over the
# spells, so conjugate gradients solve with it in linear time. Arrays are `width` vectors side by
# side.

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
    cdef double* residual
    cdef double* direction
    cdef double* product
    cdef double* running  # sums over risk sets, with a row before the first
    cdef double* by_system
    cdef double* norms  # three for each vector

    def __cinit__(self, RiskSets sets, Frailty frailty, Py_ssize_t spells, Py_ssize_t widest):
        self.sets, self.frailty, self.widest = sets, frailty, widest
        cdef Py_ssize_t size = sets.count * widest
        self.weight, self.jump = self.doubles(spells), self.doubles(sets.count)
        self.right, self.solution = self.doubles(size), self.doubles(size)
        self.running = self.doubles(size + widest)
        if frailty is not None:
            self.residual, self.direction = self.doubles(size), self.doubles(size)
            self.product, self.by_system = (
                self.doubles(size), self.doubles(frailty.systems * widest)
            )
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
                scatter(self, mean, self.product, 1)
                for k in range(count):  # at the top the means average 1, so this is a shortcut
                    self.jump[k] = deaths[k] * total / (systems * self.product[k])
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
            scatter(self, mean, self.product, 1)
            last_off, off, total = off, 0, 0
            for k in range(count):
                self.right[k] = deaths[k] - self.jump[k] * self.product[k]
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
        return 0


cdef inline inlined gather(Jumps jumps, double* by_system, Py_ssize_t width) noexcept nogil:
    """Each system's sum, over its spells, of their weight times the rise of `running`."""
    cdef Py_ssize_t i, a
    cdef const double* before
    cdef const double* after
    cdef double* target
    cdef double weight
    clear(by_system, jumps.frailty.systems * width)
    for i in range(jumps.table.count):
        before = jumps.running + jumps.sets.enter[i] * width
        after = jumps.running + jumps.sets.leave[i] * width
        target, weight = by_system + jumps.table.system[i] * width, jumps.weight[i]
        for a in range(width):
            target[a] += weight * (after[a] - before[a])


cdef inline inlined scatter(
    Jumps jumps, const double* by_system, double* by_set, Py_ssize_t width
) noexcept nogil:
    """Each risk set's sum, over its spells, of their weight times their system's value."""
    cdef Py_ssize_t i, a
    cdef const double* source
    cdef double* before
    cdef double* after
    cdef double weight
    clear(jumps.running, (jumps.sets.count + 1) * width)
    for i in range(jumps.table.count):
        before = jumps.running + jumps.sets.enter[i] * width
        after = jumps.running + jumps.sets.leave[i] * width
        source, weight = by_system + jumps.table.system[i] * width, jumps.weight[i]
        for a in range(width):
            after[a] += weight * source[a]
        for a in range(width):
            before[a] -= weight * source[a]
    sum_from_last(jumps, by_set, width)


cdef inline inlined sum_from_last(Jumps jumps, double* by_set, Py_ssize_t width) noexcept nogil:
    """`running` has what joins, in the row after its last risk set, less what exits."""
    cdef Py_ssize_t k, a, count = jumps.sets.count
    copy(by_set + (count - 1) * width, jumps.running + count * width, width)
    for k in range(count - 2, -1, -1):
        for a in range(k * width, (k + 1) * width):
            by_set[a] = by_set[a + width] + jumps.running[a + width]


cdef inline inlined improve_by_width(
    Jumps jumps, Py_ssize_t width, bint is_first, double tolerance, bint* is_done
) noexcept nogil:
    """One step of conjugate gradients, with the failures as the preconditioner."""
    cdef Py_ssize_t k, a, i, count = jumps.sets.count
    cdef const double* deaths = jumps.sets.deaths
    cdef double* residual = jumps.residual
    cdef double* direction = jumps.direction
    cdef double* product = jumps.product
    cdef double* first = jumps.norms  # the residual's norm at the start
    cdef double* norm = first + width
    cdef double* step = norm + width
    cdef double factor
    if is_first:
        clear(jumps.solution, count * width)
        copy(residual, jumps.right, count * width)
        clear(direction, count * width)
    clear(step, width)
    for k in range(count):
        factor = 1 / deaths[k]
        for a in range(width):
            step[a] += factor * residual[k * width + a] * residual[k * width + a]
    is_done[0] = True
    for a in range(width):
        if is_first:
            first[a] = norm[a] = step[a]
        is_done[0] &= not step[a] > tolerance * tolerance * first[a]
        norm[a], step[a] = step[a], step[a] / norm[a] if norm[a] > 0 else 0
    if is_done[0]:
        return

    clear(jumps.running, width)
    for k in range(count):
        factor = 1 / deaths[k]
        for a in range(width):
            i = k * width + a
            direction[i] = factor * residual[i] + step[a] * direction[i]
            jumps.running[i + width] = jumps.running[i] + jumps.jump[k] * direction[i]
    gather(jumps, jumps.by_system, width)
    for k in range(jumps.frailty.systems):
        for a in range(k * width, (k + 1) * width):
            jumps.by_system[a] *= jumps.frailty.spread[k]
    scatter(jumps, jumps.by_system, product, width)
    clear(step, width)
    for k in range(count):
        for a in range(width):
            i = k * width + a
            product[i] = deaths[k] * direction[i] - jumps.jump[k] * product[i]
            step[a] += product[i] * direction[i]
    for a in range(width):
        step[a] = norm[a] / step[a] if step[a] > 0 else 0
    for k in range(count):
        for a in range(width):
            jumps.solution[k * width + a] += step[a] * direction[k * width + a]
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
