# Legs, for a load that acts on age: each component's whole life, in the order in which it ages.
#
# A leg is a time in one stage. Like components of one system share a chain of legs. A part of a log
# has one chain through all its runs.

cdef enum:
    FRESH = 1  # it begins a chain, at the age 0
    FAILS = 2  # one of its components fails at its end
    FOUND_FAILED = 4  # an inspection at its end found that its component had failed within it
    ENDS_RUN = 8  # of a log

cdef struct Leg:
    double start  # on its system's clock
    double stop
    double at_risk  # the components that are watched in it
    double leaving  # at its end; negative for those that begin to be watched there
    int32_t row
    int32_t system
    int32_t kind
    int32_t stage
    int32_t size  # of its system
    int32_t flags


@cython.final
@cython.no_gc
cdef class LegCutter(Workspace):
    """It counts the legs for which it has no room, so that the caller can make more."""

    cdef Leg* legs
    cdef Py_ssize_t count, room, most_rows
    cdef Workspace leg_room
    cdef Rows rows
    cdef bint apart  # no stage matters
    cdef bint by_row  # each row has a chain of its own
    cdef Py_ssize_t stride  # for a pilot fit

    # The changes of stage: of the system in hand, or of a whole log.
    cdef double* change_time
    cdef int32_t* stage_after
    cdef double* blind_until  # the end of the window of the system's last failure by then
    cdef Py_ssize_t changes

    # By row.
    cdef int32_t* following  # the next of its kind, or its part's next run; or -1
    cdef int32_t* first_change  # of a run: that at which it began
    cdef int32_t* last_stage  # in which it ended
    cdef int32_t* system_of
    cdef int32_t* first_of_kind

    cdef Leg leg  # in hand: it starts where the last one stopped
    cdef Py_ssize_t next_change
    cdef double seen_from  # until then the leg's component is not watched

    def __cinit__(self, Py_ssize_t rows, Py_ssize_t kinds):
        self.most_rows, self.change_time = rows, self.doubles(2 * rows)
        self.stage_after = <int32_t*>self.take(2 * rows, sizeof(int32_t))
        self.blind_until = self.doubles(2 * rows)
        self.following = <int32_t*>self.take(rows, sizeof(int32_t))
        self.first_change = <int32_t*>self.take(rows, sizeof(int32_t))
        self.last_stage = <int32_t*>self.take(rows, sizeof(int32_t))
        self.system_of = <int32_t*>self.take(rows, sizeof(int32_t))
        self.first_of_kind = <int32_t*>self.take(kinds, sizeof(int32_t))
        self.make_room(rows)

    cdef int make_room(self, Py_ssize_t count) except -1:
        if count >= LAST_TURN // 2:
            raise MemoryError("a sample may have at most a billion legs")
        self.room, self.leg_room = 0, Workspace.__new__(Workspace)
        self.legs, self.room = <Leg*>self.leg_room.take(count, sizeof(Leg)), count
        return 0

    cdef int cut(self, const Events* events) except -1 nogil:
        cdef Py_ssize_t turn, stride = self.stride if events.systems >= MANY else 1
        self.rows, self.count, self.seen_from = events.rows, 0, 0
        if self.rows.log.began != NULL:
            return self.cut_log(events.systems)
        for turn in range((events.systems - 1) // stride + 1):
            self.cut_system(turn * stride, self.stride // stride if self.apart else 1)
        return 0

    cdef int cut_system(self, Py_ssize_t system, Py_ssize_t row_stride) except -1 nogil:
        cdef const Rows* rows = &self.rows
        cdef Py_ssize_t row, first = rows.start[system], end = rows.start[system + 1]
        cdef bint alone = self.apart or self.by_row
        self.leg.system, self.leg.size, self.changes = system, 0, 0
        for row in range(first, end):
            self.leg.size += rows.count[row]
            self.last_stage[row], self.first_of_kind[rows.kind[row]] = self.changes, -1
            if rows.failed[row] and not self.apart:
                self.add_change(rows.time[row], self.changes + 1)
        for row in range(end - 1, first - 1, -1):
            self.following[row] = -1 if alone else self.first_of_kind[rows.kind[row]]
            self.first_of_kind[rows.kind[row]] = row
        for row in range(first, end):
            if row_stride > 1 and row % row_stride:
                continue
            if alone or self.first_of_kind[rows.kind[row]] == row:
                self.cut_kind(row)
        return self.spend(end - first)

    cdef inline void add_change(self, double time, Py_ssize_t stage) noexcept nogil:
        self.change_time[self.changes], self.stage_after[self.changes] = time, stage
        self.changes += 1

    cdef int cut_kind(self, Py_ssize_t row) except -1 nogil:
        """The chain of this row, and of those that follow it."""
        cdef const Rows* rows = &self.rows
        cdef double entry = rows.entry[rows.kind[row]] if rows.entry != NULL else 0, watched = 0
        while row >= 0 and rows.time[row] <= entry:
            row = self.following[row]
        if row < 0:
            return 0
        cdef Py_ssize_t later = row, before = self.count
        while later >= 0:
            watched, later = watched + rows.count[later], self.following[later]
        self.leg.kind, self.leg.row, self.leg.flags = rows.kind[row], row, FRESH
        self.leg.start, self.leg.stage, self.leg.at_risk, self.next_change = 0, 0, 0, 0
        if entry > 0:
            self.run_until(entry, -watched, 0)
        self.leg.at_risk = watched
        while row >= 0:
            self.leg.row = row
            if not rows.failed[row]:
                self.run_until(rows.time[row], rows.count[row], 0)
            elif rows.after != NULL and rows.after[row] < rows.time[row]:
                if rows.after[row] > 0:
                    self.run_until(rows.after[row], 1, 0)
                self.run_until(rows.time[row], 0, FOUND_FAILED)
            else:
                self.fail(row)
            self.leg.at_risk -= rows.count[row]
            row = self.following[row]
        return self.spend(2 * (self.count - before))

    cdef int cut_log(self, Py_ssize_t systems) except -1 nogil:
        cdef const Log* runs = &self.rows.log
        cdef Py_ssize_t system, first, row, count = self.rows.start[systems]
        self.changes = 0
        for system in range(systems):
            self.list_changes(system)
        memset(self.following, -1, count * sizeof(int32_t))
        for row in range(count):
            if runs.earlier[row] >= 0:
                self.following[runs.earlier[row]] = row
        for first in range(count):
            row = first if runs.earlier[first] < 0 and first % self.stride == 0 else -1
            self.leg.flags = FRESH
            while row >= 0:
                self.cut_run(row)
                row = self.following[row]
        return 0

    cdef int list_changes(self, Py_ssize_t system) except -1 nogil:
        """At one time failures come first, a stage each; then other stops; then starts."""
        cdef const Rows* rows = &self.rows
        cdef const int64_t* by_start = rows.log.by_start
        cdef Py_ssize_t row = rows.start[system], waiting = row, end = rows.start[system + 1]
        cdef Py_ssize_t stage = rows.log.sizes[system]
        cdef double time, blind = 0
        while row < end:
            time = rows.time[row]
            if waiting < end:
                time = min(time, rows.log.began[by_start[waiting]])
            while row < end and rows.time[row] == time:
                self.last_stage[row], self.system_of[row] = stage, system
                if rows.failed[row] and rows.log.shocks.window > 0:
                    blind = time + rows.log.shocks.window
                row, stage = row + 1, stage + 1
            while waiting < end and rows.log.began[by_start[waiting]] == time:
                self.first_change[by_start[waiting]] = self.changes
                waiting, stage = waiting + 1, stage - 1
            self.blind_until[self.changes] = blind
            self.add_change(time, stage)
        return self.spend(4 * (end - rows.start[system]))

    cdef int cut_run(self, Py_ssize_t row) except -1 nogil:
        """A part's age at its first run was spent at the initial load."""
        cdef const Log* runs = &self.rows.log
        cdef Py_ssize_t before = self.count
        cdef double began = runs.began[row]
        self.leg.row, self.leg.kind, self.leg.system = row, self.rows.kind[row], self.system_of[row]
        self.leg.size, self.leg.stage, self.leg.at_risk = runs.sizes[self.leg.system], 0, 0
        self.leg.start = self.seen_from = 0
        if runs.start_age[row] > 0:
            self.add(runs.start_age[row] if runs.earlier[row] < 0 else 0, -1, 0)
        self.leg.start, self.leg.at_risk, self.next_change = began, 1, self.changes
        self.seen_from = max(
            self.blind_until[self.first_change[row]], runs.seen_from[row] if runs.seen_from else 0
        )
        if not self.apart:
            self.leg.stage = self.stage_after[self.first_change[row]]
            self.next_change = self.first_change[row] + 1
        if self.rows.failed[row]:
            self.fail(row)
        else:
            self.run_until(self.rows.time[row], 1, ENDS_RUN)
        return self.spend(2 * (self.count - before))

    cdef inline void fail(self, Py_ssize_t row) noexcept nogil:
        """One that ties with an earlier failure is in a later stage, for no time."""
        self.pass_changes(self.rows.time[row])
        if not self.apart and self.leg.stage != self.last_stage[row]:
            self.add(self.rows.time[row], 0, 0)
            self.leg.stage = self.last_stage[row]
        self.add(self.rows.time[row], 1, FAILS)

    cdef inline void run_until(self, double time, double leaving, int32_t flags) noexcept nogil:
        self.pass_changes(time)
        self.add(time, leaving, flags)

    cdef inline void pass_changes(self, double time) noexcept nogil:
        """Those before that time."""
        cdef double blind
        while self.next_change < self.changes and self.change_time[self.next_change] < time:
            blind = self.blind_until[self.next_change] if self.rows.log.shocks.window > 0 else 0
            if self.stage_after[self.next_change] != self.leg.stage or blind > self.seen_from:
                if self.leg.start < self.change_time[self.next_change]:
                    self.add(self.change_time[self.next_change], 0, 0)
                self.leg.stage = self.stage_after[self.next_change]
                self.seen_from = max(self.seen_from, blind)
            self.next_change += 1

    cdef inline void add(self, double stop, double leaving, int32_t flags) noexcept nogil:
        """Only a run of a log may go unwatched for a time. It ages all the same."""
        if self.seen_from > self.leg.start and self.leg.at_risk:
            if not self.leg.flags & FRESH:
                self.append(self.leg.start, 1, 0)
            self.leg.at_risk = 0
        if 0 < self.seen_from < stop and not self.leg.at_risk:
            self.append(max(self.seen_from, self.leg.start), -1, 0)
            self.leg.at_risk = 1
        self.append(stop, leaving * self.leg.at_risk if self.seen_from else leaving, flags)

    cdef inline void append(self, double stop, double leaving, int32_t flags) noexcept nogil:
        self.leg.stop, self.leg.leaving, self.leg.flags = stop, leaving, self.leg.flags | flags
        if self.count < self.room:
            self.legs[self.count] = self.leg
        self.leg.start, self.leg.flags, self.count = stop, 0, self.count + 1


cdef inline bint has_point(const Leg* leg) noexcept nogil:
    """Whether the likelihood needs the formulas at its end."""
    return leg.leaving != 0 or leg.flags & FOUND_FAILED
