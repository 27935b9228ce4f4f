# A sample as the kernels see it, and its making from rows of failure times.

cdef struct Events:
    # System i has the events start[i] to start[i + 1] - 1, in time order. `risk` components were
    # at risk up to each. Components that leave at a failure have no event of their own.
    Py_ssize_t systems
    Py_ssize_t stages
    bint tied  # some system has two failures at one time
    int64_t* start
    double* time
    double* gap  # known cumulative hazard since the previous event; NULL for elapsed time
    int32_t* risk
    uint8_t* failed

cpdef enum RowFault:
    ROWS_FINE
    BAD_TIME
    TOO_MANY_FAILURES
    NOTHING_SEEN
    EARLY_END

cdef struct Place:
    Py_ssize_t row
    Py_ssize_t column

ctypedef fused Ordered:
    double
    uint64_t

cdef enum:
    FEW_VALUES = 32  # up to here, insertion is the fastest sort


cdef int compare_doubles(const void* left, const void* right) noexcept nogil:
    cdef double a = (<const double*>left)[0], b = (<const double*>right)[0]
    return (a > b) - (a < b)


cdef inline int64_t bits_of(double value) noexcept nogil:
    """Rises with a positive value, and about as its logarithm does."""
    cdef int64_t bits
    memcpy(&bits, &value, sizeof(double))
    return bits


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
    cdef Span values = span_of(times, sizeof(double)), each = span_of(sizes, sizeof(int64_t))
    cdef const double* end_values = doubles_in(ends)
    cdef Events events = view_events(start, time, risk, failed)
    cdef Place place = Place(0, 0)
    cdef int fault
    events.stages = 0
    with nogil:
        fault = read_rows(
            <double*>values.data, values.size // events.systems, <int64_t*>each.data,
            each.size > 1, end_values, &events, &place,
        )
    return fault, place.row, place.column, events.stages, events.tied


cdef Events view_events(start, time, risk, failed) except *:
    """Pointers into arrays, which the caller keeps alive."""
    cdef Span starts = span_of(start, sizeof(int64_t))
    cdef Events events
    events.systems, events.start = starts.size - 1, <int64_t*>starts.data
    events.time, events.gap = doubles_in(time), NULL
    events.risk = <int32_t*>span_of(risk, sizeof(int32_t)).data
    events.failed = <uint8_t*>span_of(failed, 1).data
    return events


cdef Events view_sample(sample, gap) except *:
    cdef Events events = view_events(sample.start, sample.time, sample.risk, sample.failed)
    events.stages, events.tied, events.gap = sample.stages, sample.tied, doubles_in(gap)
    return events


cdef void allocate_events(
    Workspace owner, Events* events, Py_ssize_t systems, Py_ssize_t capacity
) except *:
    events.systems, events.tied, events.gap = systems, False, NULL
    events.start = <int64_t*>owner.take(systems + 1, sizeof(int64_t))
    events.time = owner.doubles(capacity)
    events.risk = <int32_t*>owner.take(capacity, sizeof(int32_t))
    events.failed = <uint8_t*>owner.take(capacity, 1)
