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


def events_from_components(
    const int64_t[::1] system, const double[::1] times, const uint8_t[:] status,
    const int64_t[::1] rows, const int64_t[:] sizes,
):
    """The fields of a Sample. `rows` counts each system's, and the times are positive.

    Components without a row leave at their system's last event.
    """
    cdef Py_ssize_t i, length = 0, count = times.shape[0], systems = rows.shape[0]
    cdef Workspace workspace = Workspace()
    start, gathered = np.append(np.int64(0), np.cumsum(rows)), np.empty(count, np.uint64)
    cdef int64_t[::1] place = start[1:].copy()  # falls from each system's end to its start
    cdef uint64_t[::1] marks = gathered
    with nogil:
        for i in range(count - 1, -1, -1):
            place[system[i]] -= 1
            marks[place[system[i]]] = mark_of(times[i], status[i])
            workspace.spend(1)
    for i in np.flatnonzero(np.asarray(rows) > FEW_VALUES).tolist():
        gathered[place[i] : place[i] + rows[i]].sort()
        workspace.spend(4 * rows[i])

    time, risk, failed = np.empty(count), np.empty(count, np.int32), np.empty(count, np.bool_)
    cdef Events events = view_events(start, time, risk, failed)
    events.stages, events.tied = 0, False
    with nogil:
        for i in range(systems):
            insert_values(&marks[place[i]], rows[i])
            length = add_components(&events, length, &marks[place[i]], rows[i], sizes[i])
            events.start[i + 1] = length
            workspace.spend(2 * rows[i])
    return start, time[:length], risk[:length], failed[:length], events.stages, events.tied
