# Spells from a sample's rows: each component's life, cut at its entry and its system's failures.

cdef enum:
    MOST_SHARED_TURNS = 64  # more tied failures of unlike components take turns in a mixed order
    RECENT_BITS = 10
    MANY = 5000  # systems or rows, for a pilot fit

cdef struct Recipe:
    # What a model needs of the rows.
    Py_ssize_t kinds
    const double* terms  # a row a kind, or with courses a row a step
    bint apart  # no stage matters, so each component may have a spell of its own
    bint turns  # tied failures take turns in the risk sets
    const double* clocks  # or NULL. With a shape a stage: its hazard at each whole-numbered time
    Py_ssize_t knots
    bint keeps_units  # equal spells are not merged, since each unit's score is wanted
    bint by_row  # each row counts as a system of its own; only if they are `apart`


cdef Events view_history(history) except *:
    """Pointers into its arrays, which the caller keeps alive. Only the rows are set."""
    cdef Events events
    memset(&events, 0, sizeof(events))
    events.systems, events.stages, events.tied = history.systems, history.stages, history.tied
    cdef Rows* rows = &events.rows
    rows.start = <int64_t*>items_in(history.start, INT64, events.systems + 1)
    cdef Py_ssize_t count = rows.start[events.systems]
    rows.time, rows.after = doubles_in(history.time, count), doubles_in(history.after, count)
    rows.failed = <uint8_t*>items_in(history.failed, BOOL, count)
    rows.count = <int64_t*>items_in(history.count, INT64, count)
    rows.kind, rows.kinds = <int32_t*>items_in(history.group, INT32, count), history.groups
    rows.entry = doubles_in(history.entry, rows.kinds)
    rows.courses = view_courses(history.courses, rows.kinds)
    runs = history.log
    if runs is not None:
        rows.log.began = doubles_in(runs.began, count)
        rows.log.start_age = doubles_in(runs.start_age, count)
        rows.log.stop_age = doubles_in(runs.stop_age, count)
        rows.log.by_start = <int64_t*>items_in(history.staging.by_start, INT64, count)
        rows.log.sizes = <int64_t*>items_in(runs.sizes, INT64, events.systems)
        rows.log.seen_from = doubles_in(runs.seen_from, count)
        if history.shocks is not None:
            rows.log.shocks = view_shocks(history.shocks)
    return events


@cython.final
@cython.no_gc
cdef class Cutter(Workspace):
    """It counts the spells for which its table has no room, so that the caller can make more."""

    cdef Recipe recipe
    cdef Table table
    cdef Py_ssize_t room
    cdef Py_ssize_t most_kinds
    cdef Workspace columns
    cdef Rows rows
    cdef Py_ssize_t stride  # for a pilot fit, it takes one of so many systems, or else rows
    cdef Py_ssize_t row_stride
    cdef int32_t[1 << RECENT_BITS] recent  # inspections repeat spells, which merge with these

    # Of the system in hand.
    cdef Py_ssize_t system
    cdef int64_t size
    cdef int32_t stage
    cdef double since  # when the stage began
    cdef double* alive  # by kind
    cdef double* tied  # those of them that fail at the time in hand

    def __cinit__(self, Py_ssize_t kinds):
        self.alive, self.tied = self.doubles(kinds), self.doubles(kinds)
        clear(self.tied, kinds)
        self.stride, self.most_kinds = 1, kinds

    cdef int make_room(self, Py_ssize_t count, Py_ssize_t terms) except -1:
        if count >= LAST_TURN // 2:
            raise MemoryError("a sample may have at most a billion spells")
        self.room, self.columns = 0, Workspace.__new__(Workspace)
        self.table, self.room = allocate_table(self.columns, count, terms), count
        return 0

    cdef int cut(self, const Events* events) except -1 nogil:
        cdef Py_ssize_t turn, row, first, end, least, most
        cdef bint is_plain
        self.rows, self.table.count = events.rows, 0
        if self.rows.after != NULL:
            memset(self.recent, -1, sizeof(self.recent))
        cdef Py_ssize_t stride = self.stride if events.systems >= MANY else 1
        self.row_stride = self.stride // stride
        for turn in range((events.systems - 1) // stride + 1):
            self.system = turn * stride
            first, end = self.rows.start[self.system], self.rows.start[self.system + 1]
            self.size, self.stage, self.since, least, most = 0, 0, 0.0, self.recipe.kinds, -1
            is_plain = not (events.tied or self.rows.entry != NULL or self.rows.after != NULL)
            for row in range(first, end):
                if row > first and self.rows.failed[row]:
                    is_plain &= self.rows.time[row] > self.rows.time[row - 1]
                least, most = min(least, self.rows.kind[row]), max(most, self.rows.kind[row])
                self.size += self.rows.count[row]
                self.alive[self.rows.kind[row]] = 0
            if self.recipe.by_row:
                self.cut_apart(first, end)
            elif is_plain and least == most:
                self.cut_plain(first, end, least)
            elif self.recipe.apart and (least < most or self.rows.after != NULL):
                self.cut_apart(first, end)
            else:
                self.cut_together(first, end, least, most, events.tied)
        return 0

    cdef inline double entry_of(self, Py_ssize_t kind) noexcept nogil:
        return self.rows.entry[kind] if self.rows.entry != NULL else 0

    cdef inline bint counts(self, Py_ssize_t row) noexcept nogil:
        return self.rows.failed[row] and self.rows.time[row] > self.entry_of(self.rows.kind[row])

    cdef inline Py_ssize_t end_of_tie(self, Py_ssize_t row, Py_ssize_t end) noexcept nogil:
        cdef Py_ssize_t past = row + 1
        while past < end and self.rows.time[past] == self.rows.time[row]:
            past += 1
        return past

    cdef int cut_plain(self, Py_ssize_t first, Py_ssize_t end, Py_ssize_t kind) except -1 nogil:
        """A shortcut for like components watched from new, if no row ties with a failure."""
        cdef const Rows* rows = &self.rows
        cdef Py_ssize_t row
        cdef double alive = self.size
        for row in range(first, end):
            if rows.failed[row]:
                self.add(kind, self.since, rows.time[row], alive, True, 0)
                self.stage, self.since = self.stage + 1, rows.time[row]
            elif self.since < rows.time[row]:
                self.add(kind, self.since, rows.time[row], rows.count[row], False, 0)
            alive -= rows.count[row]
        return self.spend(2 * (end - first))

    cdef int cut_together(
        self, Py_ssize_t first, Py_ssize_t end, Py_ssize_t least, Py_ssize_t most, bint any_tied
    ) except -1 nogil:
        """A spell for each kind and stage. Tied failures of unlike kinds share their turns evenly,
        as in Efron's rule, since their order is unknown."""
        cdef const Rows* rows = &self.rows
        cdef Py_ssize_t row, kind, past, failures, turn
        cdef double time, after = 0, start, at_risk
        for row in range(first, end):
            self.alive[rows.kind[row]] += rows.count[row]
        while first < end:
            time, past, failures, turn = rows.time[first], self.end_of_tie(first, end), 0, 0
            for row in range(first, past):
                if self.counts(row):
                    self.tied[rows.kind[row]] += 1
                    failures, after = failures + 1, rows.after[row] if rows.after != NULL else time
            if failures and after < time:  # the components of an inspected system are of one kind
                start = max(self.since, self.entry_of(least))
                self.add_interval(least, start, after, time, self.alive[least], failures)
                self.stage, self.since = self.stage + failures, time
            for row in range(first, past if failures and after == time else first):
                if not self.counts(row):
                    continue
                for kind in range(least, most + 1):
                    at_risk = self.alive[kind] - self.tied[kind] * turn / failures
                    if at_risk > 0 and self.entry_of(kind) < time:
                        self.add_stage(kind, time, at_risk, kind == rows.kind[row])
                self.stage, self.since, turn = self.stage + 1, time, turn + 1
            for row in range(first, past):
                if self.counts(row):
                    self.alive[rows.kind[row]] -= 1
                    self.tied[rows.kind[row]] = 0
            for row in range(first, past):
                kind = rows.kind[row]
                if not rows.failed[row]:  # they are at risk for the later turns at this time too
                    self.alive[kind] -= rows.count[row]
                    if self.entry_of(kind) < time and (
                        self.since < time or any_tied and self.recipe.turns
                    ):
                        self.add_stage(kind, time, rows.count[row], False)
            for row in range(first, past):
                if rows.failed[row] and not self.counts(row):  # before its entry
                    for kind in range(least, most + 1):
                        if self.alive[kind] > 0 and max(self.since, self.entry_of(kind)) < time:
                            self.add_stage(kind, time, self.alive[kind], False)
                    self.alive[rows.kind[row]] -= 1
                    self.stage, self.since = self.stage + 1, time
            self.spend((past - first) * (most - least + 4))
            first = past
        return 0

    cdef int cut_apart(self, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        """A spell for each row. Stages only keep tied failures in their turns."""
        cdef const Rows* rows = &self.rows
        cdef Py_ssize_t row, kind, past
        cdef double entry, time
        cdef bint takes_turns = self.recipe.turns and rows.after == NULL
        while first < end:
            time, past = rows.time[first], self.end_of_tie(first, end) if takes_turns else first + 1
            if takes_turns:
                self.add_turns(first, past)
            for row in range(first, past):
                kind = rows.kind[row]
                entry = self.entry_of(kind)
                if self.recipe.by_row:
                    self.system = row
                if entry >= time or takes_turns and rows.failed[row]:
                    continue
                if rows.failed[row] and rows.after != NULL and rows.after[row] < time:
                    self.add_interval(kind, entry, rows.after[row], time, 1, 1)
                else:
                    self.add(kind, entry, time, rows.count[row], rows.failed[row], 0)
            self.spend(4 * (past - first))
            first = past + self.row_stride - 1
        return 0

    cdef void add_turns(self, Py_ssize_t first, Py_ssize_t past) noexcept nogil:
        """The failures among these tied rows. Each leaves the risk set a part at each turn."""
        cdef Py_ssize_t i, row, other, kind, failures = 0, count = past - first, stride = 1
        for row in range(first, past):
            failures += self.counts(row)
        cdef bint shares = 1 < failures <= MOST_SHARED_TURNS
        if failures > MOST_SHARED_TURNS:
            stride = mixing_stride(count)
        for i in range(count):
            row = first + i * stride % count
            if not self.counts(row):
                continue
            for other in range(first if shares else row, past if shares else row + 1):
                if self.counts(other):
                    kind = self.rows.kind[other]
                    self.add(
                        kind, self.entry_of(kind), self.rows.time[row],
                        1.0 / failures if shares else 1, other == row, 0,
                    )
            self.stage += 1

    cdef inline void add_stage(
        self, Py_ssize_t kind, double stop, double at_risk, bint failed
    ) noexcept nogil:
        self.add(kind, max(self.since, self.entry_of(kind)), stop, at_risk, failed, 0)

    cdef inline void add_interval(
        self, Py_ssize_t kind, double start, double after, double time, double at_risk,
        int32_t detected,
    ) noexcept nogil:
        if start < after:
            self.add(kind, start, after, at_risk, False, 0)
        self.add(kind, max(start, after), time, at_risk, False, detected)

    cdef inline void add(
        self, Py_ssize_t kind, double start, double stop, double at_risk, bint failed,
        int32_t detected,
    ) noexcept nogil:
        """With a course, a spell for each step. A failure at a change is under the earlier one."""
        cdef const Courses* courses = &self.rows.courses
        if courses.of_kind == NULL:
            self.add_steady(kind, start, stop, at_risk, failed, detected)
            return
        cdef Py_ssize_t course = courses.of_kind[kind]
        cdef Moment now = moment_of(courses, course, start)
        cdef Moment last = moment_of(courses, course, stop * (1 - SAME_TIME))
        cdef double change
        while not detected and (
            now.cycles < last.cycles or now.cycles == last.cycles and now.step < last.step
        ):
            change = now.cycles * courses.period[course] + step_end(courses, course, now.step)
            if start * (1 + SAME_TIME) < change:
                self.add_steady(courses.row[now.step], start, change, at_risk, False, 0)
                start = change
            now.step += 1
            if now.step == courses.start[course + 1]:
                now.step, now.cycles = courses.start[course], now.cycles + 1
        self.add_steady(courses.row[last.step], start, stop, at_risk, failed, detected)

    cdef void add_steady(
        self, Py_ssize_t conditions, double start, double stop, double at_risk, bint failed,
        int32_t detected,
    ) noexcept nogil:
        cdef Table* table = &self.table
        cdef Py_ssize_t k, i = table.count
        cdef const double* clock
        table.count += 1
        if i >= self.room:
            return
        if self.recipe.clocks != NULL:  # only the rise matters, since the hazard is constant
            clock = self.recipe.clocks + self.stage * self.recipe.knots
            stop = (
                on_clock(clock, self.recipe.knots, stop) - on_clock(clock, self.recipe.knots, start)
            )
            start = 0
        table.system[i], table.size[i], table.stage[i] = self.system, self.size, self.stage
        if self.recipe.apart and not (failed or self.recipe.turns):  # it may be past the last stage
            table.stage[i] = 0
        table.start[i], table.stop[i], table.at_risk[i] = start, stop, at_risk
        table.failed[i] = failed
        for k in range(table.terms):
            table.values[i * table.terms + k] = self.recipe.terms[conditions * table.terms + k]
        if self.rows.after != NULL:
            table.detected[i], table.copies[i] = detected, 1
            if not (failed or self.recipe.keeps_units):
                self.merge_last()

    cdef inline void merge_last(self) noexcept nogil:
        cdef Table* table = &self.table
        cdef Py_ssize_t k, i = table.count - 1
        cdef uint64_t key = (
            <uint64_t>bits_of(table.start[i]) * 31 + <uint64_t>bits_of(table.stop[i])
        )
        for k in range(table.terms):
            key = key * 0x100000001B3ULL + (
                <uint64_t>bits_of(table.values[i * table.terms + k]) >> 9
            )
        key = (key ^ key >> 29) + 977 * table.stage[i] + 131 * table.detected[i]
        cdef int32_t* slot = self.recent + (key * 0x9E3779B97F4A7C15ULL >> 64 - RECENT_BITS)
        cdef Py_ssize_t other = slot[0]
        cdef bint same = other >= 0 and table.start[other] == table.start[i] and (
            table.stop[other] == table.stop[i] and table.stage[other] == table.stage[i]
            and table.detected[other] == table.detected[i]
            and (self.recipe.apart or table.size[other] == table.size[i])
            and (table.detected[i] == 0 or table.at_risk[other] == table.at_risk[i])
        )
        for k in range(table.terms if same else 0):
            same &= table.values[other * table.terms + k] == table.values[i * table.terms + k]
        if not same:
            slot[0] = i
        elif table.detected[i]:
            table.copies[other] += 1
        else:
            table.at_risk[other] += table.at_risk[i]
        table.count -= same


cdef inline Py_ssize_t mixing_stride(Py_ssize_t count) noexcept nogil:
    """Steps of this length, around so many places, reach each once and spread evenly."""
    cdef Py_ssize_t stride = <Py_ssize_t>(0.618 * count)
    while common_divisor(stride, count) > 1:
        stride += 1
    return stride


cdef inline Py_ssize_t common_divisor(Py_ssize_t one, Py_ssize_t other) noexcept nogil:
    while other:
        one, other = other, one % other
    return one
