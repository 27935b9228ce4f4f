# All the events of a sample in time order, grouped into risk sets.

cdef inline int32_t find_move(
    Timeline timeline, double before, double after, int32_t stage, int32_t to, bint failed
) noexcept nogil:
    """The index of such a move: that of the stage's last one, if it is the same."""
    cdef int32_t index = timeline.latest[2 * stage + failed]
    if index < 0 or timeline.moves[index].before != before or timeline.moves[index].after != after:
        index = timeline.latest[2 * stage + failed] = timeline.move_count
        timeline.moves[index] = Move(before, after, stage, to, failed)
        timeline.move_count += 1
    return index


cdef inline void add_step(
    Timeline timeline, double time, int32_t move, int32_t turn
) noexcept nogil:
    timeline.steps[timeline.length] = Step(time, move, turn)
    timeline.length += 1


cdef inline Py_ssize_t repeat_system(
    Timeline timeline, const Events* events, Py_ssize_t system, Py_ssize_t count
) noexcept nogil:
    """Most systems differ from the one before in their times alone, and so copy its steps.

    Returns how many do in a row, from `system` on.
    """
    cdef Py_ssize_t event = events.start[system], end = event, copies = 0
    cdef const int32_t* risk = events.risk
    cdef const uint8_t* failed = events.failed
    cdef Step* step = timeline.steps + timeline.length
    while system + copies < events.systems and events.start[system + copies + 1] == end + count:
        end += count
        while event < end and risk[event] == risk[event - count] and (
            failed[event] == failed[event - count]
        ):
            step[0] = (step - count)[0]
            step.time = events.time[event]
            step, event = step + 1, event + 1
        if event < end:
            break
        copies += 1
    timeline.length += copies * count
    return copies


@cython.final
cdef class Timeline(Steps):
    def __cinit__(self, Py_ssize_t width, Py_ssize_t capacity):
        self.reserve(capacity)
        # The first half of the sort's spare memory, from one sample's sort to the next's.
        self.deaths = <double*>self.reuse(self.spare, max(capacity, 1), sizeof(double))
        self.moves = <Move*>self.take(capacity, sizeof(Move))
        self.latest = <int32_t*>self.take(2 * width, sizeof(int32_t))
        self.systems_with = self.doubles(width)
        self.at_risk = self.doubles(width)

    cdef int build(self, Events* events, Load load) except -1 nogil:
        cdef Py_ssize_t system = 0, first, count, failures, copies
        cdef ByStage factors
        load.take_sizes(events)
        self.length = self.move_count = 0
        self.initial, self.stages = 0, events.stages
        memset(self.latest, -1, 2 * (events.stages + 1) * sizeof(int32_t))
        clear(self.systems_with, events.stages + 1)
        while system < events.systems:
            first = events.start[system]
            count = events.start[system + 1] - first
            system += 1
            if count == 0:
                continue
            factors = load.factors_of(events, system - 1)
            failures = self.add_system(events, first, first + count - 1, load, factors)
            copies = 0 if events.tied else repeat_system(self, events, system, count)
            self.systems_with[failures] += 1 + copies
            self.initial += (1.0 + copies) * events.risk[first]
            system += copies
            self.spend((1 + copies) * count)
        self.sort()
        return self.group()

    cdef int32_t add_system(
        self, Events* events, Py_ssize_t first, Py_ssize_t last, Load load, ByStage factors
    ) noexcept nogil:
        """Returns its number of failures."""
        cdef Py_ssize_t event
        cdef int32_t stage = 0, turn = 0, to, after, survivors, move
        cdef double time, before, factor
        for event in range(first, last + 1):
            time = events.time[event]
            factor = factor_at(factors, stage)
            before = events.risk[event] * factor
            after = events.risk[event + 1] if event < last else 0
            if not events.failed[event]:
                move = find_move(self, before, after * factor, stage, stage, False)
                add_step(self, time, move, LAST_TURN)
                continue
            turn = turn + 1 if event > first and time == events.time[event - 1] else 0
            factor = factor_at(factors, stage + 1)
            survivors, to = after, stage + 1
            if events.tied:
                # Those who leave now are still at risk for the later turns at this time, even in
                # a stage past the sample's last, where the load has a value for it.
                if load.stand_in(to, events.stages) >= 0:
                    survivors = max(after, events.risk[event] - 1)
                to = max(load.stand_in(to, events.stages), stage)
            add_step(self, time, find_move(self, before, survivors * factor, stage, to, True), turn)
            if survivors > after:
                move = find_move(self, survivors * factor, after * factor, to, to, False)
                add_step(self, time, move, LAST_TURN)
            stage += 1
        return stage

    cdef int group(self) except -1 nogil:
        """Order the steps of each time by turn, and count the failures of each turn."""
        cdef Step* steps = self.steps
        cdef Py_ssize_t i, first = 0, end, leader, length = self.length
        cdef double* deaths = self.deaths
        cdef double slack = 1 + SAME_TIME
        cdef bint tied = False
        deaths[0] = length and steps[0].turn != LAST_TURN
        for i in range(1, length):  # without a branch, and all that is needed if nothing ties
            deaths[i] = steps[i].turn != LAST_TURN
            tied |= steps[i].time <= steps[i - 1].time * slack
        while tied and first < length:
            end, leader = self.settle_tie(first), first  # it overwrites the later `deaths`
            for i in range(first, end):
                if steps[i].turn != steps[leader].turn:
                    leader = i
                deaths[i] = 0
                deaths[leader] += steps[i].turn != LAST_TURN
            first = end
        return 0

    cdef int sweep(self, const double* weight, double* total) except -1 nogil:
        """The sum of weight * at risk just before each step, in O(1) a step.

        Once the running sum falls far below its peak it holds the peak's rounding: start afresh.
        """
        cdef Py_ssize_t step
        cdef Move* move
        cdef double running = weight[0] * self.initial, peak = running
        self.rewind()
        for step in range(self.length):
            total[step] = running
            move = self.advance(step)
            running += move.after * weight[move.to] - move.before * weight[move.stage]
            peak = max(peak, running)
            if running < 1e-3 * peak:
                peak = running = short_dot(weight, self.at_risk, self.stages + 1)
                self.spend(self.stages // 8)
        return self.spend(self.length)
