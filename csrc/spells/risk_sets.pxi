# The risk sets in the order of age, and the run of them that each spell is in. It takes one sort.
#
# Tied failures of one system take turns, an instant apart. A spell that starts or stops at a
# failure of its system does so at that failure's turn, and any other after all the turns.
# A log's table states the turns. In any other, a system's visits to its stages tell them.

cdef struct Visit:
    # The spells of one system in one stage, from `first` to before `end`.
    Py_ssize_t first
    Py_ssize_t end
    Py_ssize_t failure  # the one whose failure ends the stage, or -1
    Py_ssize_t opener  # the failure that began the stage, or -1


cdef inline bint next_visit(const Table* table, Visit* visit) noexcept nogil:
    cdef Py_ssize_t first = visit.end, end = first, last = visit.failure
    if first == table.count:
        return False
    visit.opener = last if last >= 0 and table.system[last] == table.system[first] else -1
    visit.failure = -1
    while end < table.count and (
        table.system[end] == table.system[first] and table.stage[end] == table.stage[first]
    ):
        if table.failed[end]:
            visit.failure = end
        end += 1
    visit.first, visit.end = first, end
    return True


@cython.final
cdef class RiskSets(Steps):
    """A step is a spell's stop. Its turn is doubled, and odd if the spell has no failure."""

    cdef Py_ssize_t count
    cdef double* time  # of each risk set
    cdef double* deaths
    cdef int32_t* enter  # for each spell, the first risk set that it is in
    cdef int32_t* leave  # and the one after its last
    cdef int32_t* place  # and its step

    # A sweep from the last risk set to the first meets spells in this order.
    cdef int32_t* joining_from  # the steps from here on are at risk in this set or a later one
    cdef int32_t* exits  # the steps of the spells that miss the first risk set, by `enter`
    cdef int32_t* exiting_from  # the exits from here on miss this set

    def __cinit__(self, Py_ssize_t capacity):
        self.reserve(capacity)
        self.time, self.deaths = self.doubles(capacity), self.doubles(capacity)
        self.enter = <int32_t*>self.take(capacity, sizeof(int32_t))
        self.leave = <int32_t*>self.take(capacity, sizeof(int32_t))
        self.place = <int32_t*>self.take(capacity, sizeof(int32_t))
        self.joining_from = <int32_t*>self.take(capacity + 1, sizeof(int32_t))
        self.exits = <int32_t*>self.take(capacity, sizeof(int32_t))
        self.exiting_from = <int32_t*>self.take(capacity + 1, sizeof(int32_t))

    cdef int build(self, const Table* table) except -1 nogil:
        self.list_stops(table)
        self.sort()
        self.number_sets()
        self.find_entries(table)
        self.order_exits()
        return self.spend(4 * self.length)

    cdef void list_stops(self, const Table* table) noexcept nogil:
        cdef Visit visit = Visit(0, 0, -1, -1)
        cdef Py_ssize_t i
        cdef int32_t turn
        self.length = table.count
        if table.turns != NULL:
            for i in range(table.count):
                self.steps[i] = Step(table.stop[i], i, table.turns[i].stop)
            return
        while next_visit(table, &visit):
            for i in range(visit.first, visit.end):
                turn = 0
                if visit.opener >= 0 and same_time(table.stop[visit.opener], table.stop[i]):
                    turn = self.steps[visit.opener].turn + 2
                if not table.failed[i]:
                    turn += 1
                    if visit.failure < 0 or not same_time(table.stop[visit.failure], table.stop[i]):
                        turn = LAST_TURN
                self.steps[i] = Step(table.stop[i], i, turn)

    cdef int number_sets(self) except -1 nogil:
        cdef const Step* steps = self.steps
        cdef Py_ssize_t i, first = 0, end, count = 0
        while first < self.length:
            end = self.settle_tie(first)
            for i in range(first, end):
                if steps[i].turn % 2 == 0:
                    if i == first or steps[i].turn != steps[i - 1].turn:
                        self.time[count], self.deaths[count] = steps[i].time, 0
                        self.joining_from[count] = i
                        count += 1
                    self.deaths[count - 1] += 1
                self.leave[steps[i].item], self.place[steps[i].item] = count, i
            first = end
        self.count, self.joining_from[count] = count, self.length
        return self.spend(2 * self.length)

    cdef int find_entries(self, const Table* table) except -1 nogil:
        cdef Visit visit = Visit(0, 0, -1, -1)
        cdef Py_ssize_t i
        cdef double start
        cdef bint is_opened
        if table.turns != NULL:
            for i in range(table.count):
                self.enter_after(i, table.start[i], table.turns[i].before)
            return 0
        while next_visit(table, &visit):
            for i in range(visit.first, visit.end):
                start = table.start[i]
                is_opened = visit.opener >= 0 and same_time(table.stop[visit.opener], start)
                self.enter_after(i, start, visit.opener if is_opened else -1)
        return 0

    cdef inline int enter_after(
        self, Py_ssize_t spell, double start, Py_ssize_t before
    ) except -1 nogil:
        """As the spell `before` leaves, or with -1 after all the failures at its start."""
        if before >= 0 or start == 0:
            self.enter[spell] = self.leave[before] if before >= 0 else 0
            return 0
        self.enter[spell] = count_up_to(self.time, self.count, start * (1 + SAME_TIME))
        return self.spend(20)

    cdef void order_exits(self) noexcept nogil:
        """A counting sort."""
        cdef Py_ssize_t i
        cdef int32_t* ends = self.exiting_from
        memset(ends, 0, (self.count + 1) * sizeof(int32_t))
        for i in range(self.length):
            if 0 < self.enter[i] < self.leave[i]:
                ends[self.enter[i] - 1] += 1
        for i in range(self.count):
            ends[i + 1] += ends[i]
        for i in range(self.length):
            if 0 < self.enter[i] < self.leave[i]:
                ends[self.enter[i] - 1] -= 1
                self.exits[ends[self.enter[i] - 1]] = self.place[i]
