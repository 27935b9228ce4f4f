# The partial likelihood of one large sample, whose terms are those of its systems.
#
# It needs no spells. A row moves its system's weight from one stage to the next, so a pass from the
# last row to the first sums the risk sets, and a pass back gives the expected failures.

cpdef enum:
    LARGE_SYSTEMS = MANY
    MOST_LARGE_TERMS = 7  # and as many parameters of the load

cdef enum:
    WIDEST = MOST_LARGE_TERMS + 1
    STAGE_BITS = 6
    MOST_AT_RISK = 1 << 23

cdef double STEEPEST = 1e5  # from one stage's alpha to the next; the sums lose that many roundings

cdef struct Move:
    # A sorted `Step`.
    double jump  # the failures of the risk set that it opens, if any; or those over its weight
    int32_t system
    int32_t code  # the components that it is for, their stage, and whether one of them fails

cdef struct Passes:
    Move* moves
    const double* deaths  # by move
    const double* weighted  # for each system its weight, and that times its terms
    const double* rate  # by stage, alpha and any known factor
    const double* slopes  # by stage, the derivatives of that by the load's parameters
    Py_ssize_t count
    double* sums  # over the present risk set: of the slopes, and then of `weighted`
    double* products  # of those, by the failures over the square of its weight
    double* first  # by stage, the expected failures and those times the terms
    double logs
    double cumhaz


cdef inline inlined sum_moves(
    Passes* passes, Py_ssize_t first, Py_ssize_t end, Py_ssize_t load_width, Py_ssize_t width
) noexcept nogil:
    cdef Passes own = passes[0]
    cdef double[2 * WIDEST] sums, scaled
    cdef double[4 * WIDEST * WIDEST] products
    cdef Py_ssize_t i, a, stage, both = load_width + width
    cdef double before, after, total, inverse, deaths, product = 1
    cdef const double* weighted
    cdef Move* move
    copy(sums, own.sums, both)
    clear(products, both * both)
    for i in range(end - 1, first - 1, -1):
        prefetch(own.weighted + own.moves[max(i - 2 * AHEAD, 0)].system * width)
        move = own.moves + i
        weighted, stage = own.weighted + move.system * width, stage_of_move(move)
        before, after = at_risk_before(move), at_risk_after(move)
        add_lanes(sums, before * weighted[0], own.slopes + stage * load_width, load_width)
        add_lanes(sums, -after * weighted[0], own.slopes + (stage + 1) * load_width, load_width)
        add_lanes(
            sums + load_width, before * own.rate[stage] - after * own.rate[stage + 1], weighted,
            width,
        )
        deaths, total = own.deaths[i], sums[load_width]
        if deaths == 0:
            continue
        inverse = 1 / total
        move.jump = deaths * inverse
        if deaths == 1 and 1e-100 < product < 1e100:
            product *= total
        else:
            own.logs, product = own.logs + log(product) + deaths * log(total), 1
        for a in range(both // LANES):
            lanes_at(scaled)[a] = move.jump * inverse * lanes_at(sums)[a]
        for a in range(load_width):
            add_lanes(products + a * both, sums[a], scaled, both)
        for a in range(load_width + 1, both):
            add_lanes(products + a * both + load_width, sums[a], scaled + load_width, width)
    copy(own.sums, sums, both)
    add_lanes(own.products, 1, products, both * both)
    passes.logs = own.logs + log(product)


cdef inline inlined expect_moves(
    Passes* passes, Py_ssize_t first, Py_ssize_t end, Py_ssize_t load_width, Py_ssize_t width
) noexcept nogil:
    """It takes the terms' second moments off `products`."""
    cdef Passes own = passes[0]
    cdef double[WIDEST * WIDEST] second
    cdef Py_ssize_t i, a, stage, both = load_width + width
    cdef double before, after, share
    cdef const double* weighted
    cdef const Move* move
    clear(second, width * width)
    for i in range(first, end):
        prefetch(own.weighted + own.moves[min(i + 2 * AHEAD, end - 1)].system * width)
        move = own.moves + i
        weighted, stage = own.weighted + move.system * width, stage_of_move(move)
        own.cumhaz += move.jump
        before = own.cumhaz * at_risk_before(move) * own.rate[stage]
        after = own.cumhaz * at_risk_after(move) * own.rate[stage + 1]
        add_lanes(own.first + stage * width, before, weighted, width)
        add_lanes(own.first + (stage + 1) * width, -after, weighted, width)
        share = (before - after) / weighted[0]
        for a in range(1, width):
            add_lanes(second + a * width, share * weighted[a], weighted, width)
    for a in range(1, width):
        i = (load_width + a) * both + load_width
        add_lanes(own.products + i, -1, second + a * width, width)
    passes.cumhaz = own.cumhaz


cdef vectorised pass_over(
    Passes* passes, Py_ssize_t first, Py_ssize_t end, Py_ssize_t load_width, Py_ssize_t width,
    bint backwards,
) noexcept nogil:
    cdef bint is_narrow = load_width == width == LANES  # constants unroll the loops
    if backwards and is_narrow:
        sum_moves(passes, first, end, LANES, LANES)
    elif backwards:
        sum_moves(passes, first, end, load_width, width)
    elif is_narrow:
        expect_moves(passes, first, end, LANES, LANES)
    else:
        expect_moves(passes, first, end, load_width, width)


cdef inline Py_ssize_t stage_of_move(const Move* move) noexcept nogil:
    return move.code >> 1 & (1 << STAGE_BITS) - 1


cdef inline double at_risk_before(const Move* move) noexcept nogil:
    return move.code >> STAGE_BITS + 1


cdef inline double at_risk_after(const Move* move) noexcept nogil:
    """In the next stage."""
    return ((move.code >> STAGE_BITS + 1) - 1) * (move.code & 1)


@cython.final
@cython.no_gc
cdef class LargeSpellPartial(SpellLikelihood):
    """A shortcut for `SpellPartial.fit`, without frailty or a load by size.

    It finds no estimate where a failure ties with an earlier row of its system. `SpellPartial`
    judges each sample for which it finds none. Its table has a row for each system.
    """

    cdef Steps steps
    cdef Passes passes
    cdef Py_ssize_t width
    cdef Py_ssize_t load_width
    cdef double* weighted
    cdef double* rate
    cdef double* slopes
    cdef double* by_stage

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.may_centre = self.is_bounded = self.takes_turns = True

    cdef int make_own_room(self) except -1:
        cdef Workspace room = self.spell_room
        cdef Py_ssize_t stages = self.load.width + 1
        self.width = in_lanes(1 + self.terms)
        self.load_width = in_lanes(max(self.load.size(self.load.width - 1), 1))
        if max(self.width, self.load_width) > WIDEST:
            raise ValueError("too many parameters for the fit of a large sample")
        self.steps = Steps.__new__(Steps)
        self.steps.reserve(self.capacity)
        self.weighted, self.rate = room.aligned(self.room * self.width), room.doubles(stages)
        self.slopes, self.by_stage = room.doubles(stages * self.load_width), room.doubles(stages)
        self.table.failed = <uint8_t*>room.take(self.room, 1)
        cdef double* deaths = <double*>room.reuse(self.steps.spare, self.capacity, sizeof(double))
        self.passes = Passes(
            <Move*>self.steps.steps, deaths, self.weighted, self.rate, self.slopes, 0,
            room.doubles(2 * WIDEST), room.doubles(4 * WIDEST * WIDEST),
            room.doubles(stages * self.width), 0, 0,
        )
        return 0

    cdef int accept(self, Events* events) except -1 nogil:
        cdef Py_ssize_t j, k
        if events.systems != self.cutter.recipe.kinds or (
            events.rows.start[events.systems] > self.capacity
        ):
            raise ValueError("this likelihood was described for other rows")
        if self.room == 0:
            with gil:
                self.make_room(events.systems, self.cutter.table.terms)
        self.table.count, self.table.values = events.systems, <double*>self.cutter.recipe.terms
        self.stages, self.failing, self.failures, self.offset = events.stages, 0, 0, 0
        clear(self.count, self.stages + 1)
        if events.tied or events.stages >= 1 << STAGE_BITS or not self.list_moves(events):
            return 0
        for j in range(self.stages):
            if self.count[j]:
                self.failing, self.failures = j + 1, self.failures + self.count[j]
                self.offset += self.count[j] * log(self.load.known[j])
        self.rounding = 1e-12 * self.failures
        for k in range(self.terms):
            self.measure_term(k)
        self.steps.sort()
        return self.count_deaths()

    cdef int list_moves(self, const Events* events) except -1 nogil:
        """Returns whether the sample has the right form."""
        cdef Rows rows = events.rows
        cdef Step* step = self.steps.steps
        cdef Py_ssize_t turn, system, row, first, end, stride = self.cutter.stride
        cdef int64_t stage, alive, moved
        memset(self.table.failed, 0, events.systems)
        for turn in range((events.systems - 1) // stride + 1):
            system, stage, alive = turn * stride, 0, 0
            first, end = rows.start[system], rows.start[system + 1]
            for row in range(first, end):
                alive += rows.count[row]
                if row > first and rows.failed[row] and not rows.time[row] > rows.time[row - 1]:
                    return False
            if alive >= MOST_AT_RISK:
                return False
            for row in range(first, end):
                moved = alive if rows.failed[row] else rows.count[row]
                step[0] = Step(
                    rows.time[row], system, (moved << STAGE_BITS | stage) << 1 | rows.failed[row]
                )
                self.count[stage] += rows.failed[row]
                step, stage, alive = step + 1, stage + rows.failed[row], alive - rows.count[row]
            self.table.failed[system] = stage
            self.spend(end - first)
        self.steps.length = self.passes.count = step - self.steps.steps
        return True

    cdef int count_deaths(self) except -1 nogil:
        """The first of the moves at one time opens their risk set."""
        cdef Step* steps = self.steps.steps
        cdef double* deaths = <double*>self.passes.deaths
        cdef Py_ssize_t i, first = 0
        cdef double latest = -1
        for i in range(self.passes.count):
            deaths[i] = 0
            if steps[i].time > latest:
                first, latest = i, steps[i].time * (1 + SAME_TIME)
            deaths[first] += steps[i].turn & 1
            self.passes.moves[i].jump = 0
        return self.spend(self.passes.count)

    cdef bint set_rates(self) noexcept nogil:
        """Returns whether the sums will be accurate."""
        cdef Py_ssize_t j
        cdef bint is_gentle = True
        self.set_load()
        clear(self.slopes, (self.stages + 2) * self.load_width)
        self.rate[self.stages] = self.rate[self.stages + 1] = 0
        for j in range(self.stages):
            self.rate[j] = self.load.known[j] * self.load.alpha[j]
            is_gentle &= j == 0 or self.rate[j] <= STEEPEST * self.rate[j - 1]
            if self.load.is_scalar():
                self.slopes[j * self.load_width] = (
                    self.rate[j] * (self.load.slope[j] - self.load.slope[0])
                )
            elif j and self.load.by_stage():
                self.slopes[j * self.load_width + j - 1] = self.rate[j]
        return is_gentle

    cdef int weigh_systems(self) except -1 nogil:
        """Returns whether their weights are in range."""
        cdef Py_ssize_t turn, system, k, stride = self.cutter.stride
        cdef const double* coefficients = self.psi + self.first_term()
        cdef double* weighted
        cdef double level
        for turn in range((self.table.count - 1) // stride + 1):
            system, level = turn * stride, 0
            weighted = self.weighted + system * self.width
            for k in range(self.terms):
                weighted[1 + k] = self.term(system, k)
                level += coefficients[k] * weighted[1 + k]
            if not fabs(level) < 100:
                return False
            weighted[0] = level = exp(level)
            for k in range(1, self.width):
                weighted[k] = level * weighted[k] if k <= self.terms else 0
            self.spend(self.width)
        return True

    cdef int evaluate(self) except -1 nogil:
        cdef Passes* passes = &self.passes
        cdef Py_ssize_t block, first, blocks = (passes.count - 1) // MOVES_AT_A_TIME + 1
        if not (self.set_rates() and self.weigh_systems()):
            self.loglik = NAN
            return 0
        clear(passes.sums, 2 * WIDEST)
        clear(passes.products, 4 * WIDEST * WIDEST)
        clear(passes.first, (self.stages + 2) * self.width)
        passes.logs = passes.cumhaz = 0
        for block in range(-blocks, blocks):
            first = (block if block >= 0 else -1 - block) * MOVES_AT_A_TIME
            pass_over(
                passes, first, min(first + MOVES_AT_A_TIME, passes.count), self.load_width,
                self.width, block < 0,
            )
            self.spend(MOVES_AT_A_TIME * self.width)
        self.loglik = self.factor_logs() - passes.logs
        self.set_derivatives()
        return 0

    cdef void set_derivatives(self) noexcept nogil:
        cdef Py_ssize_t a, b, j, k, size = self.size(), loads = self.first_term()
        cdef Py_ssize_t both = self.load_width + self.width, skip = self.load_width + 1 - loads
        for k in range(1 + self.terms):
            for j in range(self.stages):
                self.by_stage[j] = self.passes.first[j * self.width + k]
            if k == 0:
                self.set_load_terms(self.by_stage)
                continue
            self.cross_with_load(loads + k - 1, self.by_stage)
            self.gradient[loads + k - 1] = self.failed_terms[k - 1]
            for j in range(self.stages):
                self.gradient[loads + k - 1] -= self.by_stage[j]
        for a in range(size):
            for b in range(a, size):
                self.information[b * size + a] -= self.passes.products[
                    (a + skip * (a >= loads)) * both + b + skip * (b >= loads)
                ]
        mirror(self.information, size)
