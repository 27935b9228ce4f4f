# Events from a row a system.

ctypedef fused Ordered:
    double
    uint64_t

cdef enum:
    FEW_VALUES = 32  # up to here, insertion is the fastest sort


cdef inline void insert_values(Ordered* values, Py_ssize_t count) noexcept nogil:
    """Insertion sort: for a few values, or for many that are in order."""
    cdef Py_ssize_t i, j
    cdef Ordered value
    for i in range(1, count):
        value = values[i]
        j = i
        while j > 0 and values[j - 1] > value:
            values[j] = values[j - 1]
            j -= 1
        values[j] = value


cdef RowFault read_rows(
    const double* times, Py_ssize_t columns, const int64_t* sizes, bint size_each,
    const double* ends, Events* events, Place* place,
) noexcept nogil:
    """Fill `events` from its `systems` rows. `ends` is NULL, or NaN where there is none."""
    cdef Py_ssize_t row, column, count, first = 0, stages = 0
    cdef int64_t size
    cdef double value, last
    cdef double* time
    cdef bint close
    events.tied = False
    for row in range(events.systems):
        place.row = row
        events.start[row] = first
        time = events.time + first
        size = sizes[row if size_each else 0]
        count, last, close = 0, 0.0, False
        for column in range(columns):
            value = times[row * columns + column]
            if 0 < value < INFINITY:
                close |= value - last <= SAME_TIME * value
                time[count] = last = value
                events.risk[first + count] = size - count
                events.failed[first + count] = True
                count += 1
            elif not isnan(value):
                place.column = column
                return BAD_TIME
        if count > size:
            return TOO_MANY_FAILURES
        if close:
            if count > FEW_VALUES:
                qsort(time, count, sizeof(double), compare_doubles)
            else:
                insert_values(time, count)
            for column in range(1, count):
                if time[column] - time[column - 1] <= SAME_TIME * time[column]:
                    time[column] = time[column - 1]
                    events.tied = True
            last = time[count - 1]
        if ends != NULL and not isnan(ends[row]):
            if last - ends[row] > SAME_TIME * last:
                return EARLY_END
            if count < size and ends[row] - last > SAME_TIME * ends[row]:
                time[count] = ends[row]
                events.risk[first + count] = size - count
                events.failed[first + count] = False
                count += 1
        if count == 0:
            return NOTHING_SEEN
        stages = max(stages, count)
        first += count
    events.start[events.systems] = first
    events.stages = stages
    return ROWS_FINE


def events_from_rows(times, sizes, ends, start, time, risk, failed):
    """Fill the last four, which have room for each time and end.

    Returns (fault, row, column, stages, tied).
    """
    cdef Span values = span_of(times, FLOAT64), each = span_of(sizes, INT64)
    cdef Py_ssize_t systems = len(start) - 1
    cdef const double* end_values = doubles_in(ends, systems)
    cdef Events events = view_events(
        start, time, risk, failed, values.size + systems * (ends is not None)
    )
    cdef Place place = Place(0, 0)
    cdef int fault
    if each.size not in (1, systems):
        raise ValueError("expected one size, or one for each system")
    with nogil:
        fault = read_rows(
            <double*>values.data, values.size // events.systems, <int64_t*>each.data,
            each.size > 1, end_values, &events, &place,
        )
    return fault, place.row, place.column, events.stages, events.tied
