# The nonparametric baseline: Cox's partial likelihood with the stage as a factor.

cdef double SAFE_STEP = 1.5  # a Newton step that changes no log ratio by more must go uphill
cdef double LONGEST_STEP = 5


@cython.final
@cython.no_gc
cdef class Partial(Likelihood):
    cdef public double until
    cdef bint needs_loglik
    cdef Timeline timeline
    cdef Py_ssize_t used  # the steps up to `until`, which alone inform the load
    cdef double* weight  # known * alpha
    cdef double* at_risk
    cdef double* total  # the summed hazard factor S before each step
    cdef double* columns  # by step: at risk in each stage, or else two sums for a scalar load
    cdef int32_t* packed  # a large sample's counts, in `columns` after room for one block; or NULL
    cdef double* first
    cdef double* second
    cdef double* direction
    cdef double* base
    cdef uint8_t* edges

    def __cinit__(self, rule, Py_ssize_t capacity):
        cdef Py_ssize_t width = self.width, square = width * (width if self.by_stage() else 0)
        self.until, self.needs_loglik = INFINITY, True
        self.timeline = Timeline.__new__(Timeline, width, capacity)
        self.weight = self.doubles(width)
        self.at_risk = self.doubles(width)
        self.first = self.doubles(width)
        self.direction = self.doubles(width)
        self.base = self.doubles(width)
        self.second = self.doubles(square)
        self.edges = <uint8_t*>self.take(square + width, 1)
        self.total = self.timeline.deaths + capacity  # the other half of the sort's spare memory
        self.columns = self.doubles((capacity + BLOCK) * max(2, min(width - 1, FEW_STAGES)))

    cdef int accept(self, Events* events) except -1 nogil:
        cdef Py_ssize_t step
        self.stages = events.stages
        self.timeline.build(events, self)
        self.used = self.timeline.length
        for step in range(self.used - 1, -1, -1):
            if self.timeline.steps[step].time <= self.until * (1 + SAME_TIME):
                break
            self.count[self.timeline.move(step).stage] -= self.timeline.move(step).failed
            self.used = step
        self.offset = self.known_logs(events, self.until * (1 + SAME_TIME))
        return self.store_blocks() if self.stores_counts() else 0

    cdef inline bint stores_counts(self) noexcept nogil:
        return self.by_stage() and self.stages <= FEW_STAGES

    cdef int store_blocks(self) except -1 nogil:
        cdef Py_ssize_t block, count, stages = self.stages, size = BLOCK * stages
        cdef double* counts
        cdef const Step* steps
        cdef const Move* moves = self.timeline.moves
        self.packed = NULL
        if self.timeline.length > PACKED_STEPS and not self.share and self.timeline.initial < 2e9:
            self.packed = <int32_t*>(self.columns + size)
        self.timeline.rewind(self.at_risk, stages)
        for block in range(count_blocks(self.timeline.length)):
            steps = self.timeline.steps + block * BLOCK
            counts = self.columns + (block * size if self.packed == NULL else 0)
            count = min(BLOCK, self.timeline.length - block * BLOCK)
            if stages == 4:  # a constant unrolls the inner loop
                store_counts(steps, moves, count, self.at_risk, counts, 4)
            elif stages == 3:
                store_counts(steps, moves, count, self.at_risk, counts, 3)
            else:
                store_counts(steps, moves, count, self.at_risk, counts, stages)
            if self.packed != NULL:
                pack_counts(counts, self.packed + block * size, size)
            self.spend(2 * count)
        return 0

    cdef inline const double* block_of_counts(self, Py_ssize_t block) noexcept nogil:
        """It holds until the next call."""
        cdef Py_ssize_t size = BLOCK * self.stages
        if self.packed == NULL:
            return self.columns + block * size
        unpack_counts(self.packed + block * size, self.columns, size)
        return self.columns

    cdef void set_weight(self) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.stages + 1):
            self.weight[j] = self.known[j] * self.alpha[j]

    cdef int sweep(self, const double* weight, double* total) except -1 nogil:
        return self.timeline.sweep(weight, self.stages, self.at_risk, total)

    cdef int evaluate(self) except -1 nogil:
        cdef Terms terms
        if self.link == POWER or self.link == LINEAR:
            self.scalar_terms(self.psi[0], &terms)
            self.loglik, self.gradient[0] = terms.value, terms.gradient
            self.information[0] = terms.information
            return 0
        self.differentiate()
        self.loglik = self.value()
        return 0

    cdef double value(self) noexcept nogil:
        """The log-likelihood, once `total` is set."""
        cdef double logs = sum_of_logs(self.timeline.deaths, self.total, self.used)
        return self.offset + self.load_logs() - logs

    cdef int differentiate(self) except -1 nogil:
        """Set `total`, `gradient` and `information`, for a load that is fixed or by stage."""
        cdef Py_ssize_t j, other, block, stages = self.stages, size = stages - 1
        cdef double* weight = self.weight
        cdef double entry
        self.set_load()
        self.set_weight()
        if self.link == FIXED:
            return self.sweep(weight, self.total)
        clear(self.first, stages + 1)
        clear(self.second, (stages + 1) * stages)
        if not self.stores_counts():
            self.running_sums()
        for block in range(count_blocks(self.used) if self.stores_counts() else 0):
            add_block(
                self.block_of_counts(block), self.timeline.deaths + block * BLOCK, weight, stages,
                min(BLOCK, self.used - block * BLOCK), self.total + block * BLOCK, self.first,
                self.second,
            )
            self.spend(BLOCK)
        for j in range(1, stages):
            for other in range(j, stages):
                entry = -weight[j] * (weight[other] * self.second[j * stages + other])
                self.information[(j - 1) * size + other - 1] = entry
                self.information[(other - 1) * size + j - 1] = entry
            self.information[(j - 1) * stages] += weight[j] * self.first[j]
            self.gradient[j - 1] = self.count[j] - weight[j] * self.first[j]
        return 0

    cdef int running_sums(self) except -1 nogil:
        """The sums of `add_block` in O(stages) a step, by parts: only two counts change at each."""
        cdef Py_ssize_t step, j, other, stages = self.stages
        cdef double* running = self.slope  # idle for these loads; the sum so far of d Y_j / S^2
        cdef double* deaths = self.timeline.deaths
        cdef double once
        cdef Move* move
        self.sweep(self.weight, self.total)
        self.timeline.rewind(self.at_risk, stages)
        clear(running, stages)
        for step in range(self.used):
            if deaths[step] != 0:
                once = deaths[step] / self.total[step]
                add_scaled(self.first, once, self.at_risk, stages)
                add_scaled(running, once / self.total[step], self.at_risk, stages)
            move = self.timeline.advance(self.at_risk, step)
            add_scaled(self.second + move.stage * stages, move.before, running, stages)
            add_scaled(self.second + move.to * stages, -move.after, running, stages)
            self.spend(4 + stages // 4)
        for j in range(stages):
            add_scaled(self.second + j * stages, self.at_risk[j], running, stages)
        for j in range(stages):
            for other in range(j):  # the lighter stage's row has lost less to cancellation
                if self.weight[j] < self.weight[other]:
                    self.second[other * stages + j] = self.second[j * stages + other]
            if self.first[j] == 0:
                self.second[j * stages + j] = 0
        return 0

    cdef int scalar_terms(self, double eta, Terms* terms) except -1 nogil:
        cdef Py_ssize_t j, step
        cdef double* deaths = self.timeline.deaths
        cdef double* once = self.columns
        cdef double* twice = self.columns + self.capacity
        cdef double mean, inverse
        self.set_scalar(eta)
        self.set_weight()
        self.sweep(self.weight, self.total)
        for j in range(self.stages + 1):
            self.first[j] = self.weight[j] * self.slope[j]
            self.base[j] = self.first[j] * self.slope[j] + self.weight[j] * self.bend[j]
        self.sweep(self.first, once)
        self.sweep(self.base, twice)
        cdef double gradient = short_dot(self.count, self.slope, self.stages)
        cdef double information = -short_dot(self.count, self.bend, self.stages)
        for step in range(self.used):
            if deaths[step] != 0:
                inverse = 1 / self.total[step]
                mean = once[step] * inverse
                gradient -= deaths[step] * mean
                information += deaths[step] * (twice[step] * inverse - mean * mean)
        terms.value = self.value()
        terms.gradient, terms.information = gradient, information
        return 0

    cdef int maximise(self) except -1 nogil:
        cdef int status = FOUND
        if self.link != FIXED and self.failing > 1 and not self.supremum:
            status = check_existence(self)
        if status != FOUND:
            return status
        if self.by_stage():
            return self.maximise_stages()
        if self.link == LINEAR and self.stages > 2 and self.used < 4000:
            self.start_at_best()
        if self.link != FIXED:
            status = self.maximise_scalar()
        if status == FOUND:
            self.evaluate()
            if self.link != FIXED and fabs(self.psi[0]) == INFINITY:
                self.information[0] = 0
        return status

    cdef int start_at_best(self) except -1 nogil:
        """The linear load's likelihood is not concave, and small samples can give it two peaks."""
        cdef Terms terms
        cdef double best = -INFINITY
        cdef int point
        for point in range(-3, 4):
            self.scalar_terms(2 * point, &terms)
            if terms.value > best:
                best, self.psi[0] = terms.value, 2 * point
        return 0

    cdef int maximise_stages(self) except -1 nogil:
        """Newton's method with step halving, for the stages that have failures."""
        cdef Py_ssize_t j, size = self.failing - 1
        cdef double least, most, gain, scale, before
        clear(self.direction, size)
        copy(self.base, self.psi, size)
        self.move_along(0)
        self.differentiate()
        for _ in range(300):
            if not self.find_direction():
                break
            least = most = 0
            for j in range(size):
                least, most = min(least, self.direction[j]), max(most, self.direction[j])
            gain = short_dot(self.gradient, self.direction, size)
            copy(self.base, self.psi, size)
            if most - least < self.tolerance or self.supremum and fabs(gain) < 1e-11:
                self.loglik = self.value() + gain / 2 if self.needs_loglik else NAN
                self.move_along(1)
                self.set_load()
                return FOUND
            scale = min(1, LONGEST_STEP / (most - least))
            before = self.value() if most - least > SAFE_STEP or self.supremum else NAN
            while True:
                if not self.move_along(scale):
                    self.loglik = before
                    return FOUND if self.supremum else OUT_OF_RANGE
                self.differentiate()
                if scale * (most - least) <= SAFE_STEP or self.value() >= before:
                    break
                scale /= 2
        self.loglik = self.value()
        return FOUND if self.supremum else STALLED

    cdef bint move_along(self, double scale) noexcept nogil:
        """A last stage without failures takes its least alpha. Returns whether all are in range."""
        cdef Py_ssize_t j
        cdef double previous = 0
        for j in range(self.stages - 1):
            if j < self.failing - 1:
                self.psi[j] = self.base[j] + scale * self.direction[j]
                if not fabs(self.psi[j]) < LOG_LIMIT:
                    self.culprit = j + 1
                    return False
            else:
                self.psi[j] = -INFINITY
            if self.link == INCREASING and self.psi[j] < previous + 1e-13:
                self.psi[j] = previous
            previous = self.psi[j]
        return True

    cdef int find_direction(self) except -1 nogil:
        """Maximise the quadratic model. An increasing load does so in its steps, which are >= 0."""
        cdef Py_ssize_t j, other, order = self.stages - 1, size = self.failing - 1
        cdef double* matrix = self.covariance
        cdef double* right = self.first
        cdef double* rises = self.at_risk
        copy(matrix, self.information, order * order)
        if self.supremum:  # keeps the flat directions solvable
            for j in range(order):
                matrix[j * order + j] += 1e-11 * (1 + self.count[j + 1])
        if self.link == FREE:
            for j in range(order):
                self.solver.is_chosen[j] = j < size
            if not self.solver.factorise(matrix, order):
                return False
            self.solver.solve(self.gradient, self.direction, order)
            return True

        copy(right, self.gradient, order)
        for j in range(order - 2, -1, -1):
            right[j] += right[j + 1]
            add_scaled(matrix + j * order, 1, matrix + (j + 1) * order, order)
        for j in range(size):
            for other in range(order - 2, -1, -1):
                matrix[j * order + other] += matrix[j * order + other + 1]
            for other in range(size):
                matrix[j * size + other] = matrix[j * order + other]
            rises[j] = self.psi[j] - (self.psi[j - 1] if j else 0)
            self.solver.is_chosen[j] = rises[j] > 0 or right[j] > 0
        for j in range(size):
            right[j] += short_dot(matrix + j * size, rises, size)
        if not self.solver.solve_nonnegative(matrix, right, rises, size):
            return False
        cdef double level = 0
        for j in range(size):
            level += rises[j]
            self.direction[j] = level - self.psi[j]
        return True
