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
    MOST_BUCKETS = 1 << 15
    CACHED_STEPS = 1 << 17  # more go to fewer buckets, so that the ends of all stay in the cache
    FAR_BUCKETS = 2048
    MOST_LEVELS = 14  # of the sort: each cuts a range of 2 ** 63 by over 2 * FEW_STEPS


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
    cdef int32_t* bucket_ends  # for each level of the sort in turn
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
        self.bucket_ends = <int32_t*>self.take(
            MOST_LEVELS * (min(2 * capacity, MOST_BUCKETS) + 1), sizeof(int32_t)
        )
        self.moves = <Move*>self.take(capacity, sizeof(Move))
        self.latest = <int32_t*>self.take(2 * width, sizeof(int32_t))

    cdef inline int32_t find(
        self, double before, double after, int32_t stage, int32_t to, bint failed
    ) noexcept nogil:
        """The index of such a move: that of the stage's last one, if it is the same."""
        cdef int32_t index = self.latest[2 * stage + failed]
        if index < 0 or self.moves[index].before != before or self.moves[index].after != after:
            index = self.latest[2 * stage + failed] = self.move_count
            self.moves[index] = Move(before, after, stage, to, failed)
            self.move_count += 1
        return index

    cdef int build(self, Events* events, Likelihood load) except -1 nogil:
        """Also sets the load's `count` and `failing`."""
        cdef Py_ssize_t system, first, count, pattern_count = -1
        cdef Py_ssize_t i, pattern_first = 0, pattern_step = 0, pattern_failures = 0
        cdef const double* time = events.time
        cdef const int32_t* risk = events.risk
        cdef const uint8_t* failed = events.failed
        cdef Step* steps = self.steps
        cdef bint alike
        self.length = self.move_count = load.failing = 0
        self.initial = 0
        memset(self.latest, -1, 2 * (events.stages + 1) * sizeof(int32_t))
        clear(load.count, events.stages + 1)
        for system in range(events.systems):
            first = events.start[system]
            count = events.start[system + 1] - first
            if count == 0:
                continue
            self.spend(count)
            self.initial += risk[first]
            # Most systems differ from the one before in their times alone.
            alike = count == pattern_count and not events.tied
            for i in range(count if alike else 0):
                alike &= (risk[first + i] == risk[pattern_first + i]) & (
                    failed[first + i] == failed[pattern_first + i]
                )
                steps[self.length + i] = steps[pattern_step + i]
                steps[self.length + i].time = time[first + i]
            if alike:
                self.length += count
                load.count[pattern_failures] += 1
                continue
            pattern_first, pattern_count, pattern_step = first, count, self.length
            pattern_failures = self.add_system(events, first, first + count - 1, load)
            load.count[pattern_failures] += 1
            load.failing = max(load.failing, pattern_failures)
        # So far `count` holds the systems by their number of failures.
        cdef double later = 0, here
        for i in range(events.stages, -1, -1):
            here, load.count[i] = load.count[i], later
            later += here
        self.sort(self.steps, self.spare, self.length, self.bucket_ends)
        return self.group()

    cdef int32_t add_system(
        self, Events* events, Py_ssize_t first, Py_ssize_t last, Likelihood load
    ) noexcept nogil:
        """Returns its number of failures."""
        cdef Py_ssize_t event
        cdef int32_t stage = 0, turn = 0, to, after, survivors, move
        cdef double time, before, factor, size = events.risk[first]
        for event in range(first, last + 1):
            time = events.time[event]
            factor = load.shared(size, stage)
            before = events.risk[event] * factor
            after = events.risk[event + 1] if event < last else 0
            if not events.failed[event]:
                self.add(time, self.find(before, after * factor, stage, stage, False), LAST_TURN)
                continue
            turn = turn + 1 if event > first and time == events.time[event - 1] else 0
            factor = load.shared(size, stage + 1)
            survivors, to = after, stage + 1
            if events.tied:
                # Those who leave now are still at risk for the later turns at this time, even in
                # a stage past the sample's last, where the load has a value for it.
                if to < events.stages or load.link != FREE:
                    survivors = max(after, events.risk[event] - 1)
                if to == events.stages and load.link != FIXED and load.link != POWER:
                    to = stage
            self.add(time, self.find(before, survivors * factor, stage, to, True), turn)
            if survivors > after:
                move = self.find(survivors * factor, after * factor, to, to, False)
                self.add(time, move, LAST_TURN)
            stage += 1
        return stage

    cdef inline void add(self, double time, int32_t move, int32_t turn) noexcept nogil:
        self.steps[self.length] = Step(time, move, turn)
        self.length += 1

    cdef int sort(self, Step* steps, Step* spare, Py_ssize_t count, int32_t* ends) except -1 nogil:
        """Scatter into buckets by time, sort the crowded ones likewise, and finish by insertion."""
        cdef Py_ssize_t i, buckets = min(2 * count, MOST_BUCKETS)
        if count > CACHED_STEPS:
            buckets = FAR_BUCKETS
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
        self.spend(count)
        for i in range(count):
            bucket = <int32_t>((bits_of(steps[i].time) - least) * scale)
            spare[ends[bucket]] = steps[i]
            ends[bucket] += 1
        self.spend(count)
        if crowd > FEW_STEPS:
            begin = 0
            for i in range(buckets):
                if ends[i] - begin > FEW_STEPS:
                    self.sort(spare + begin, steps, ends[i] - begin, ends + buckets + 1)
                begin = ends[i]
        insert_steps(spare, steps, count)
        return self.spend(count)

    cdef int group(self) except -1 nogil:
        """Order the steps of each time by turn, and count the failures of each turn."""
        cdef Step* steps = self.steps
        cdef Py_ssize_t i, first = 0, end, leader, length = self.length
        cdef double* deaths = self.deaths
        cdef double time, latest, slack = 1 + SAME_TIME
        cdef bint tied = False
        deaths[0] = length and steps[0].turn != LAST_TURN
        for i in range(1, length):  # without a branch, and all that is needed if nothing ties
            deaths[i] = steps[i].turn != LAST_TURN
            tied |= steps[i].time <= steps[i - 1].time * slack
        while tied and first < length:
            time = steps[first].time
            end, latest = first + 1, time * slack
            while end < length and steps[end].time <= latest:
                end += 1
            if end == first + 1:  # again, since sorting ties uses this memory
                deaths[first] = steps[first].turn != LAST_TURN
            else:
                for i in range(first, end):
                    steps[i].time = steps[i].turn
                self.sort(steps + first, self.spare + first, end - first, self.bucket_ends)
                leader = first
                for i in range(first, end):
                    steps[i].time = time
                    if steps[i].turn != steps[leader].turn:
                        leader = i
                    deaths[i] = 0
                    deaths[leader] += steps[i].turn != LAST_TURN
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
