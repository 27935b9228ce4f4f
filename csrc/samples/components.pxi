# Events from a row a component.

cdef inline uint64_t mark_of(double time, bint failed) noexcept nogil:
    """Sorts as the time does, and has the status in the room that its sign leaves."""
    return <uint64_t>bits_of(time) << 1 | failed


cdef inline double time_of(uint64_t mark) noexcept nogil:
    cdef double time
    mark >>= 1
    memcpy(&time, &mark, sizeof(double))
    return time


cdef inline Py_ssize_t add_components(
    Events* events, Py_ssize_t length, const uint64_t* marks, Py_ssize_t rows, int64_t size
) noexcept nogil:
    """Append one system's events to the `length` so far, and return the new length.

    Its rows at one time make an event for each failure, or one for all suspensions.
    """
    cdef Py_ssize_t i, failures, first = 0, end, stages = 0
    while first < rows:
        end, failures = first + 1, marks[first] & 1
        while end < rows and (
            time_of(marks[end]) - time_of(marks[end - 1]) <= SAME_TIME * time_of(marks[end])
        ):
            failures += marks[end] & 1
            end += 1
        for i in range(max(failures, 1)):
            events.time[length] = time_of(marks[first])
            events.risk[length], events.failed[length] = size - first - i, failures > 0
            length += 1
        events.tied |= failures > 1
        stages += failures + (end == rows and failures == 0)
        first = end
    events.stages = max(events.stages, stages)
    return length


def events_from_components(system, times, status, rows, sizes):
    """The fields of a Sample. `rows` counts each system's, and the times are positive.

    Components without a row leave at their system's last event.
    """
    cdef Py_ssize_t i, length = 0, count = len(times), systems = len(rows)
    cdef const int64_t* owner = <int64_t*>items_in(system, INT64, count)
    cdef const double* values = doubles_in(times, count)
    cdef const int64_t* row_count = <int64_t*>items_in(rows, INT64, systems)
    cdef Column is_failure = column_of(status, BOOL), size = column_of(sizes, INT64)
    if is_failure.size != count or size.size != systems:
        raise ValueError("expected a status for each time, and a size for each system")
    cdef Workspace workspace = Workspace()
    start, gathered = np.append(np.int64(0), np.cumsum(rows)), np.empty(count, np.uint64)
    cdef uint64_t* marks = <uint64_t*>items_in(gathered, UINT64, start[systems])
    # It falls from each system's end to its start.
    cdef int64_t* place = <int64_t*>workspace.take(systems, sizeof(int64_t))
    memcpy(place, <int64_t*>items_in(start, INT64, systems + 1) + 1, systems * sizeof(int64_t))
    with nogil:
        for i in range(count - 1, -1, -1):
            place[owner[i]] -= 1
            marks[place[owner[i]]] = mark_of(values[i], is_failure.data[i * is_failure.stride])
            workspace.spend(1)
    for i in np.flatnonzero(rows > FEW_VALUES).tolist():
        gathered[place[i] : place[i] + row_count[i]].sort()
        workspace.spend(4 * row_count[i])

    time, risk, failed = np.empty(count), np.empty(count, np.int32), np.empty(count, np.bool_)
    cdef Events events = view_events(start, time, risk, failed, count)
    with nogil:
        for i in range(systems):
            insert_values(marks + place[i], row_count[i])
            length = add_components(
                &events, length, marks + place[i], row_count[i],
                (<int64_t*>(size.data + i * size.stride))[0],
            )
            events.start[i + 1] = length
            workspace.spend(2 * row_count[i])
    return start, time[:length], risk[:length], failed[:length], events.stages, events.tied


def rows_of_events(sample):
    """The (start, time, failed, count, group) of their `History`, with a group for each system."""
    cdef Events events = view_sample(sample, None)
    cdef Py_ssize_t system, event, is_survivor, length = 0, total = events.start[events.systems]
    cdef int64_t leaving
    for system in range(events.systems):
        for event in range(events.start[system], events.start[system + 1]):
            length += events.failed[event] + (leaving_at(&events, system, event) > 0)
    starts, times, status = sample.start, sample.time, sample.failed
    if length > total:
        starts, times, status = np.empty_like(starts), np.empty(length), np.empty(length, np.bool_)
    counts, kinds = empty(length, WIDE), empty(length, NARROW)
    cdef Events rows = view_events(starts, times, kinds, status, length)
    cdef int64_t* count = <int64_t*>items_in(counts, INT64, length)
    cdef bint is_new = length > total
    with nogil:
        length = 0
        for system in range(events.systems):
            if is_new:
                rows.start[system] = length
            for event in range(events.start[system], events.start[system + 1]):
                leaving = leaving_at(&events, system, event)
                for is_survivor in range(not events.failed[event], 1 + (leaving > 0)):
                    count[length], rows.risk[length] = leaving if is_survivor else 1, system
                    if is_new:
                        rows.time[length], rows.failed[length] = events.time[event], not is_survivor
                    length += 1
        if is_new:
            rows.start[events.systems] = length
    return starts, times, status, counts, kinds


def outline_of(history):
    """The fields of its `Outline`, if all its components are as old as their system."""
    cdef Span starts = span_of(history.start, INT64)
    cdef const int64_t* start = <int64_t*>starts.data
    cdef Py_ssize_t system, row, failures, stages = 0, rows = start[starts.size - 1]
    cdef const double* time = doubles_in(history.time, rows)
    cdef const double* after = doubles_in(history.after, rows)
    cdef const uint8_t* failed = <uint8_t*>items_in(history.failed, BOOL, rows)
    cdef const int64_t* count = <int64_t*>items_in(history.count, INT64, rows)
    cdef int64_t size, largest = 0
    cdef double last_failure, last_suspension, stage_began
    cdef bint one_size = True, tied = False, censored = False
    with nogil:
        for system in range(starts.size - 1):
            size, failures, last_failure, last_suspension, stage_began = 0, 0, 0.0, 0.0, 0.0
            for row in range(start[system], start[system + 1]):
                size += count[row]
                if failed[row]:
                    tied |= time[row] == last_failure
                    failures, last_failure = failures + 1, time[row]
                    # Survivors spent time in the stage after the failures that an inspection found.
                    stage_began = max(stage_began, time[row] if after == NULL else after[row])
                else:
                    last_suspension = time[row]
                if row + 1 == start[system + 1] or time[row + 1] > time[row]:
                    censored |= last_failure < time[row]
            stages = max(stages, failures + (last_suspension > stage_began))
            one_size &= system == 0 or size == largest
            largest = max(largest, size)
    return largest, one_size, stages, tied, censored


cdef tuple summarise(const double* value, const double* weight, Py_ssize_t size):
    cdef Py_ssize_t i
    cdef double least = INFINITY, most = -INFINITY, total = 0, count = 0, w = 1
    for i in range(size):
        least, most = min(least, value[i]), max(most, value[i])
        w = weight[i] if weight != NULL else 1
        total, count = total + w * (value[i] - value[0]), count + w
    return least, most, value[0] + total / count if fabs(total) < INFINITY and count else NAN


def summary_of(values, weights=None):
    """Their (least, most, weighted mean). The mean is NaN unless all are finite."""
    cdef Span span = span_of(values, FLOAT64)
    return summarise(<double*>span.data, doubles_in(weights, span.size), span.size)
