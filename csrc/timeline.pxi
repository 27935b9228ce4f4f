# All the events of a sample in time order, grouped into risk sets.

cdef struct Move:
    # What an event does: `before` components leave `stage`, and `after` of them enter `to`.
    double before
    double after
    int32_t stage
    int32_t to
    bint failed

cdef struct Step:
    double time
    int32_t move  # most events repeat one of a few moves, which keeps the sorted items small
    int32_t turn  # among the events at one time

cdef enum:
    LAST_TURN = 0x7FFFFFFF
    FEW_STEPS = 24
    MOST_BUCKETS = 2048


cdef inline int64_t bits_of(double value) noexcept nogil:
    """Rises with a positive value, and about as its logarithm does."""
    cdef int64_t bits
    memcpy(&bits, &value, sizeof(double))
    return bits


cdef inline void insert_steps(const Step* source, Step* target, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef Step step
    for i in range(count):
        step = source[i]
        j = i
        while j > 0 and target[j - 1].time > step.time:
            target[j] = target[j - 1]
            j -= 1
        target[j] = step


@cython.final
cdef class Timeline(Workspace):
    cdef Step* steps
    cdef Step* spare
    cdef Move* moves
    cdef int32_t* latest  # for each stage and kind of event, the move that it made last
    cdef double* deaths  # at the first step of each risk set, its failures; elsewhere 0
    cdef Py_ssize_t length
    cdef Py_ssize_t move_count
    cdef double initial  # at risk at time 0

    def __cinit__(self, Py_ssize_t width, Py_ssize_t capacity):
        if capacity >= LAST_TURN:
            raise MemoryError("a sample may have at most 2 billion events")
        self.steps = <Step*>self.take(capacity, sizeof(Step))
        self.spare = <Step*>self.take(capacity, sizeof(Step))
        self.deaths = <double*>self.spare  # free again once the sort is done
        self.moves = <Move*>self.take(capacity, sizeof(Move))
        self.latest = <int32_t*>self.take(2 * width, sizeof(int32_t))

    cdef inline void add(self, double time, int32_t turn, Move move) noexcept nogil:
        cdef int32_t* latest = self.latest + 2 * move.stage + move.failed
        if (
            latest[0] < 0
            or self.moves[latest[0]].before != move.before
            or self.moves[latest[0]].after != move.after
        ):
            latest[0] = self.move_count
            self.moves[self.move_count] = move
            self.move_count += 1
        self.steps[self.length] = Step(time, latest[0], turn)
        self.length += 1

    cdef int build(self, Events* events, Likelihood load) except -1 nogil:
        """Also sets the load's `failing`."""
        cdef Py_ssize_t system, event, first, last
        cdef int32_t stage, to, turn, after, survivors
        cdef double size, time, before, factor
        self.length = self.move_count = load.failing = 0
        self.initial = 0
        memset(self.latest, -1, 2 * (events.stages + 1) * sizeof(int32_t))
        for system in range(events.systems):
            first, last = events.start[system], events.start[system + 1] - 1
            if last < first:
                continue
            size = events.risk[first]
            self.initial += size
            stage = turn = 0
            for event in range(first, last + 1):
                time = events.time[event]
                factor = load.shared(size, stage)
                before = events.risk[event] * factor
                after = events.risk[event + 1] if event < last else 0
                if not events.failed[event]:
                    self.add(time, LAST_TURN, Move(before, after * factor, stage, stage, False))
                    continue
                turn = turn + 1 if event > first and time == events.time[event - 1] else 0
                factor = load.shared(size, stage + 1)
                survivors, to = after, stage + 1
                if events.tied:
                    # Those who leave now are still at risk for the later turns at this time,
                    # even in a stage past the sample's last, where the load has a value for it.
                    if to < events.stages or load.link != FREE:
                        survivors = max(after, events.risk[event] - 1)
                    if to == events.stages and load.link != FIXED and load.link != POWER:
                        to = stage
                self.add(time, turn, Move(before, survivors * factor, stage, to, True))
                if survivors > after:
                    self.add(time, LAST_TURN, Move(survivors * factor, after * factor, to, to, 0))
                stage += 1
            load.failing = max(load.failing, stage)
        self.sort(self.steps, self.spare, self.length)
        return self.group()

    cdef int sort(self, Step* steps, Step* spare, Py_ssize_t count) except -1 nogil:
        """Scatter into buckets by time, sort the crowded ones likewise, and finish by insertion."""
        cdef int32_t ends[MOST_BUCKETS + 1]
        cdef Py_ssize_t i, buckets = min(2 * count, MOST_BUCKETS)
        cdef int32_t bucket, begin = 0, crowd = 0
        if count <= FEW_STEPS:
            insert_steps(steps, steps, count)
            return 0
        cdef int64_t least = bits_of(steps[0].time), most = least
        for i in range(count):
            least, most = min(least, bits_of(steps[i].time)), max(most, bits_of(steps[i].time))
        if least == most:
            return 0
        cdef double scale = (buckets - 0.5) / <double>(most - least)
        memset(ends, 0, (buckets + 1) * sizeof(int32_t))
        for i in range(count):
            ends[1 + <int32_t>((bits_of(steps[i].time) - least) * scale)] += 1
        for i in range(buckets):
            crowd = max(crowd, ends[i + 1])
            begin += ends[i + 1]
            ends[i + 1] = begin
        for i in range(count):
            bucket = <int32_t>((bits_of(steps[i].time) - least) * scale)
            spare[ends[bucket]] = steps[i]
            ends[bucket] += 1
        if crowd > FEW_STEPS:
            begin = 0
            for i in range(buckets):
                if ends[i] - begin > FEW_STEPS:
                    self.sort(spare + begin, steps, ends[i] - begin)
                begin = ends[i]
        insert_steps(spare, steps, count)
        return self.spend(3 * count)

    cdef int group(self) except -1 nogil:
        """Order the steps of each time by turn, and count the failures of each turn."""
        cdef Step* steps = self.steps
        cdef Py_ssize_t i, first = 0, end, leader
        cdef double time
        while first < self.length:
            time = steps[first].time
            end = first + 1
            while end < self.length and steps[end].time - time <= SAME_TIME * time:
                end += 1
            if end == first + 1:
                self.deaths[first] = steps[first].turn != LAST_TURN
            else:
                for i in range(first, end):
                    steps[i].time = steps[i].turn
                self.sort(steps + first, self.spare + first, end - first)
                leader = first
                for i in range(first, end):
                    steps[i].time = time
                    if steps[i].turn != steps[leader].turn:
                        leader = i
                    self.deaths[i] = 0
                    self.deaths[leader] += steps[i].turn != LAST_TURN
            first = end
        return 0

    cdef inline Move* move(self, Py_ssize_t step) noexcept nogil:
        return self.moves + self.steps[step].move

    cdef inline void rewind(self, double* at_risk, Py_ssize_t stages) noexcept nogil:
        clear(at_risk, stages + 1)
        at_risk[0] = self.initial

    cdef inline Move* advance(self, double* at_risk, Py_ssize_t step) noexcept nogil:
        cdef Move* move = self.move(step)
        at_risk[move.stage] -= move.before
        at_risk[move.to] += move.after
        return move

    cdef int sweep(
        self, const double* weight, Py_ssize_t stages, double* at_risk, double* total
    ) except -1 nogil:
        """The sum of weight * at risk just before each step, in O(1) a step.

        Once the running sum falls far below its peak it holds the peak's rounding: start afresh.
        """
        cdef Py_ssize_t step
        cdef Move* move
        cdef double running = weight[0] * self.initial, peak = running
        self.rewind(at_risk, stages)
        for step in range(self.length):
            total[step] = running
            move = self.advance(at_risk, step)
            running += move.after * weight[move.to] - move.before * weight[move.stage]
            peak = max(peak, running)
            if running < 1e-3 * peak:
                peak = running = short_dot(weight, at_risk, stages + 1)
                self.spend(stages // 8)
        return self.spend(self.length)
