# A log's runs, put in the order of a `History`; and the stages that they make.

cdef double SAME_AGE = 1e-9  # relatively, for an age that the user has added up

cdef struct Tie:
    double age
    int64_t row
    int32_t group
    bint failed


cdef int compare_ties(const void* left, const void* right) noexcept nogil:
    """Failures come first, and then the older."""
    cdef const Tie* a = <const Tie*>left
    cdef const Tie* b = <const Tie*>right
    if a.failed != b.failed:
        return b.failed - a.failed
    if a.age != b.age:
        return 1 if a.age < b.age else -1
    return a.group - b.group if a.group != b.group else 1 if a.row > b.row else -1


cdef int sort_rows(Steps sorter, int64_t* rows, Py_ssize_t count, const double* by) except -1 nogil:
    cdef Py_ssize_t i
    for i in range(count):
        sorter.steps[i] = Step(by[rows[i]], rows[i], 0)
    sorter.length = count
    sorter.sort()
    for i in range(count):
        rows[i] = sorter.steps[i].item
    return sorter.spend(2 * count)


cdef Steps sorter_for(const int64_t* start, Py_ssize_t systems):
    cdef Py_ssize_t system, most = 1
    for system in range(systems):
        most = max(most, start[system + 1] - start[system])
    cdef Steps sorter = Steps.__new__(Steps)
    sorter.reserve(most)
    return sorter


@cython.final
@cython.no_gc
cdef class RunOrder(Workspace):
    """Its arrays are in the order of the user's rows."""

    cdef Py_ssize_t count
    cdef double* began
    cdef double* ended
    cdef double* start_age
    cdef double* stop_age
    cdef Py_ssize_t row, other  # at fault

    cdef RunFault fail(self, RunFault fault, Py_ssize_t row) noexcept nogil:
        self.row = row
        return fault

    cdef RunFault take_times(self, const double* began, const double* ended) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.count):
            if not 0 <= began[row] < INFINITY:
                return self.fail(BAD_START, row)
            if not began[row] * (1 + 4 * SAME_TIME) < ended[row] < INFINITY:
                return self.fail(BAD_STOP, row)
            self.began[row], self.ended[row] = began[row] + 0.0, ended[row]
        return RUNS_FINE

    cdef void round_times(
        self, const int64_t* by_start, const int64_t* by_stop, Py_ssize_t count
    ) noexcept nogil:
        """Make those of one system equal that differ only by rounding."""
        cdef Py_ssize_t starts = 0, stops = 0
        cdef double kept = 0
        cdef double* time
        while stops < count:
            time = self.ended + by_stop[stops]
            if starts < count and self.began[by_start[starts]] < time[0]:
                time, starts = self.began + by_start[starts], starts + 1
            else:
                stops += 1
            if time[0] - kept > SAME_TIME * time[0]:
                kept = time[0]
            time[0] = kept

    cdef RunFault find_ages(
        self, const double* given, const int64_t* part, const int64_t* by_part
    ) noexcept nogil:
        """A part starts again at exactly the age at which it stopped."""
        cdef Py_ssize_t i, row, last = -1
        cdef double age, first_age = 0
        for i in range(self.count):
            row = i if part == NULL else by_part[i]
            age = 0 if given == NULL else given[row] + 0.0
            if part == NULL or i == 0 or part[row] != part[last]:
                if not 0 <= age < INFINITY:
                    return self.fail(BAD_AGE, row)
                first_age = age
            elif self.began[row] < self.ended[last] * (1 - SAME_TIME):
                self.other = last
                return self.fail(STILL_RUNS, row)
            elif age != first_age and fabs(age - self.stop_age[last]) > SAME_AGE * age:
                return self.fail(OTHER_AGE, row)
            else:
                age = self.stop_age[last]
            self.start_age[row] = age
            self.stop_age[row] = age + (self.ended[row] - self.began[row])
            if not self.stop_age[row] > age * (1 + 2 * SAME_TIME):
                return self.fail(TOO_SHORT, row)
            last = row
        return RUNS_FINE

    cdef int order_ties(
        self, int64_t* rows, Py_ssize_t count, const uint8_t* failed, const int32_t* group,
        Tie* ties,
    ) except -1 nogil:
        cdef Py_ssize_t i, row, first = 0, size
        while first < count:
            size = 1
            while first + size < count and (
                self.ended[rows[first + size]] == self.ended[rows[first]]
            ):
                size += 1
            if size > 1:
                for i in range(size):
                    row = rows[first + i]
                    ties[i] = Tie(self.stop_age[row], row, group[row], failed[row])
                qsort(ties, size, sizeof(Tie), compare_ties)
                for i in range(size):
                    rows[first + i] = ties[i].row
            first += size
        return self.spend(4 * count)


def order_runs(system, Py_ssize_t systems, began, ended, failed, group, ages, parts):
    """Return (a RunFault, its row, another row, None) or (0, 0, 0, the arrays).

    Those are `start`, the rows in order, and their (began, ended, start_age, stop_age). `ages` has
    the given ones at the start and at the stop, and `parts` each row's part and the rows by part
    and start. Any of these may be None.
    """
    cdef Py_ssize_t i, row, size, count = len(system)
    cdef const int64_t* owner = <int64_t*>items_in(system, INT64, count)
    cdef const uint8_t* status = <uint8_t*>items_in(failed, BOOL, count)
    cdef const int32_t* kind = <int32_t*>items_in(group, INT32, count)
    cdef const double* given = doubles_in(ages[0], count)
    cdef const double* reached = doubles_in(ages[1], count)
    cdef const int64_t* part = NULL
    cdef const int64_t* by_part = NULL
    if parts is not None:
        part = <int64_t*>items_in(parts[0], INT64, count)
        by_part = <int64_t*>items_in(parts[1], INT64, count)
    cdef RunOrder runs = RunOrder.__new__(RunOrder)
    runs.count, runs.began = count, runs.doubles(4 * count)
    runs.ended, runs.start_age = runs.began + count, runs.began + 2 * count
    runs.stop_age = runs.began + 3 * count
    cdef RunFault fault = runs.take_times(doubles_in(began, count), doubles_in(ended, count))
    if fault:
        return fault, runs.row, 0, None

    starts, order, columns = empty(systems + 1, WIDE), empty(count, WIDE), empty((4, count))
    cdef int64_t* start = <int64_t*>items_in(starts, INT64, systems + 1)
    cdef int64_t* by_stop = <int64_t*>items_in(order, INT64, count)
    cdef int64_t* by_start = <int64_t*>runs.take(count, sizeof(int64_t))
    cdef double* column = doubles_in(columns, 4 * count)
    memset(start, 0, (systems + 1) * sizeof(int64_t))
    for row in range(count):
        if not 0 <= owner[row] < systems:
            raise ValueError("a run's system is out of range")
        start[owner[row]] += 1
    for i in range(systems):
        start[i + 1] += start[i]
    for row in range(count - 1, -1, -1):
        start[owner[row]] -= 1
        by_start[start[owner[row]]] = by_stop[start[owner[row]]] = row
    cdef Steps sorter = sorter_for(start, systems)
    cdef Tie* ties = <Tie*>runs.take(count, sizeof(Tie))
    with nogil:
        for i in range(systems):
            size = start[i + 1] - start[i]
            sort_rows(sorter, by_start + start[i], size, runs.began)
            sort_rows(sorter, by_stop + start[i], size, runs.ended)
            runs.round_times(by_start + start[i], by_stop + start[i], size)
        if reached == NULL:
            fault = runs.find_ages(given, part, by_part)
        else:
            memcpy(runs.start_age, given, count * sizeof(double))
            memcpy(runs.stop_age, reached, count * sizeof(double))
        for i in range(0 if fault else systems):
            runs.order_ties(by_stop + start[i], start[i + 1] - start[i], status, kind, ties)
        for i in range(0 if fault else 4):
            for row in range(count):
                column[i * count + row] = runs.began[i * count + by_stop[row]]
    return fault, runs.row, runs.other, None if fault else (starts, order, columns)


cdef struct Tally:
    int64_t most  # that run at once in the system
    int64_t fewest  # in a stage that was entered
    int64_t cuts
    Py_ssize_t crowding  # the first row that starts beside all of the components, or -1
    bint tied
    bint censored_by_time


cdef void count_running(
    const Rows* rows, Py_ssize_t first, Py_ssize_t end, int64_t size, int64_t* beside, Tally* tally
) noexcept nogil:
    """`beside` gets those that ran as each row ended, less the failures before it at that time."""
    cdef Py_ssize_t waiting = first, failures, row
    cdef int64_t running = 0, before
    cdef double time
    tally.most, tally.fewest = 0, end
    while first < end:
        time, before, failures = rows.time[first], running, 0
        if waiting < end:
            time = min(time, rows.log.began[rows.log.by_start[waiting]])
        tally.censored_by_time |= rows.time[first] == time and not rows.failed[first]
        while first < end and rows.time[first] == time:
            beside[first] = before - failures * rows.failed[first]
            tally.fewest = min(tally.fewest, beside[first])
            first, running, failures = first + 1, running - 1, failures + rows.failed[first]
        while waiting < end and rows.log.began[rows.log.by_start[waiting]] == time:
            row, waiting, running = rows.log.by_start[waiting], waiting + 1, running + 1
            if running > size and tally.crowding < 0:
                tally.crowding = row
        tally.most, tally.fewest = max(tally.most, running), min(tally.fewest, before or end)
        tally.cuts += before * (failures > 0 or running != before)
        tally.tied |= failures > 1


cdef bint are_in_order(const Rows* rows, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef Py_ssize_t row
    cdef bint is_sound = True
    for row in range(first, end):
        is_sound &= 0 <= rows.log.began[row] < rows.time[row] < INFINITY
        if row > first and rows.time[row] <= rows.time[row - 1]:
            is_sound &= rows.time[row] == rows.time[row - 1]
            is_sound &= rows.failed[row] <= rows.failed[row - 1]
    return is_sound


def stages_of_runs(start, began, time, failed, sizes):
    """Return (a RunFault, its row, None) or (0, 0, (by_start, stage, sizes, cuts, outline)).

    If `sizes` is None, each is the most that run at once in its system.
    """
    cdef Rows rows
    cdef Py_ssize_t row, system, first, end, systems = len(start) - 1, count = len(time)
    cdef const int64_t* given = NULL if sizes is None else <int64_t*>items_in(sizes, INT64, systems)
    rows.start = <int64_t*>items_in(start, INT64, systems + 1)
    rows.time, rows.log.began = doubles_in(time, count), doubles_in(began, count)
    rows.failed = <uint8_t*>items_in(failed, BOOL, count)
    by_start, stages, sizes = empty(count, WIDE), empty(count, WIDE), empty(systems, WIDE)
    rows.log.by_start = <int64_t*>items_in(by_start, INT64, count)
    cdef int64_t* stage = <int64_t*>items_in(stages, INT64, count)
    cdef int64_t* size = <int64_t*>items_in(sizes, INT64, systems)
    cdef int64_t highest = 0, largest = 0
    cdef bint one_size = True, is_sound = True
    cdef Tally tally = Tally(0, 0, 0, -1, False, False)
    cdef Steps sorter = sorter_for(rows.start, systems)
    with nogil:
        for system in range(systems):
            first, end = rows.start[system], rows.start[system + 1]
            is_sound = are_in_order(&rows, first, end)
            if not is_sound:
                break
            for row in range(first, end):
                rows.log.by_start[row] = row
            sort_rows(sorter, rows.log.by_start + first, end - first, rows.log.began)
            size[system] = count if given == NULL else given[system]
            count_running(&rows, first, end, size[system], stage, &tally)
            size[system] = tally.most if given == NULL else given[system]
            for row in range(first, end):
                stage[row] = size[system] - stage[row]
            highest, largest = max(highest, size[system] - tally.fewest), max(largest, size[system])
            one_size &= size[system] == size[0]
    if not is_sound or tally.crowding >= 0:
        return TOO_MANY_RUN if is_sound else OUT_OF_ORDER, tally.crowding, None
    outline = largest, one_size, highest + 1, tally.tied, tally.censored_by_time
    return RUNS_FINE, 0, (by_start, stages, sizes, tally.cuts, outline)
