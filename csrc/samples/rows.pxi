# Events from a row a system.

from libc.math cimport fabs

from sosc._kernels.vectors cimport vectorised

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


cdef vectorised count_rises(const double* values, Py_ssize_t count, int64_t* rises) noexcept nogil:
    """How many values are positive and finite, and how many come clearly after the one before."""
    cdef Py_ssize_t i
    cdef double same = SAME_TIME
    cdef int64_t valid = 0 < values[0] < INFINITY, later = 0
    for i in range(1, count):
        valid += (0 < values[i]) & (values[i] < INFINITY)
        later += values[i] - values[i - 1] > same * values[i]
    rises[0], rises[1] = valid, later


cdef vectorised copy_marked(const double* values, double* copy, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    cdef double missing = R_INTEGER_NA, nan = NAN
    for i in range(count):
        copy[i] = nan if values[i] == missing else values[i]


def copy_floats(source, target):
    """`target[:] = as_floats(source)` in one pass, for plain arrays of doubles."""
    cdef Span span = span_of(source, FLOAT64)
    cdef double* copy = doubles_in(target, span.size)
    with nogil:
        copy_marked(<double*>span.data, copy, span.size)


cdef bint read_complete_rows(
    const double* times, Py_ssize_t columns, int64_t size, Events* events
) noexcept nogil:
    """The usual case, with few steps for each time: full rows, in order and without ties."""
    cdef Py_ssize_t row, done, systems = events.systems, count = systems * columns
    cdef int64_t* start = events.start
    cdef const double* first
    cdef double same = SAME_TIME
    cdef int64_t[2] rises
    if not 0 < columns <= size:
        return False
    count_rises(times, count, rises)
    if rises[0] < count:
        return False
    cdef int64_t within = rises[1]
    start[0] = 0
    for row in range(1, systems):
        first = times + row * columns
        within -= first[0] - (first - 1)[0] > same * first[0]
        start[row] = row * columns
    if within < count - systems:
        return False
    start[systems], events.stages = count, columns
    memcpy(events.time, times, count * sizeof(double))
    memset(events.failed, True, count)
    for done in range(columns):
        events.risk[done] = size - done
    done = columns
    while done < count:
        memcpy(events.risk + done, events.risk, min(done, count - done) * sizeof(int32_t))
        done *= 2
    return True


cdef bint read_tidy_rows(
    const double* times, Py_ssize_t columns, int64_t size, const double* ends, Events* events
) noexcept nogil:
    """The same for rows that end in NaN, without a branch on how many failures each has."""
    cdef Py_ssize_t row, column, count, first = 0, stages = 0
    cdef double* time = events.time
    cdef int32_t* risk = events.risk
    cdef uint8_t* failed = events.failed
    cdef double value, previous, same = SAME_TIME
    cdef bint tidy = columns <= size, watched
    memset(failed, True, events.systems * (columns + (ends != NULL)))
    for row in range(events.systems):
        events.start[row], count, previous = first, 0, 0.0
        for column in range(columns):
            time[first + column] = value = times[row * columns + column]
            risk[first + column] = size - column
            count += value == value
            tidy &= (value != value) | (value - previous > same * fabs(value))
            previous = value
        if ends != NULL:
            previous = time[first + max(count - 1, 0)]  # NaN if there is none
            watched = count < size
            tidy &= (ends[row] > 0) & (not ends[row] - previous <= same * ends[row])
            time[first + count], risk[first + count] = ends[row], size - count
            failed[first + count] = not watched
            count += watched
        if not (tidy and count):
            return False
        first, stages = first + count, max(stages, count)
    events.start[events.systems], events.stages = first, stages
    return True


cdef RowFault read_rows(
    const double* times, Py_ssize_t columns, const int64_t* sizes, bint size_each,
    const double* ends, Events* events, Place* place,
) noexcept nogil:
    """Fill `events` from its `systems` rows. `ends` is NULL, or NaN where there is none."""
    cdef Py_ssize_t row, column, count, first = 0, stages = 0
    cdef int64_t size
    cdef double value, last, same = SAME_TIME
    cdef double* time
    cdef int32_t* risk
    cdef bint close
    events.tied = False
    if ends == NULL and not size_each and read_complete_rows(times, columns, sizes[0], events):
        return ROWS_FINE
    if not size_each and read_tidy_rows(times, columns, sizes[0], ends, events):
        return ROWS_FINE
    memset(events.failed, True, events.systems * (columns + (ends != NULL)))
    for row in range(events.systems):
        place.row = row
        events.start[row] = first
        time, risk = events.time + first, events.risk + first
        size = sizes[row if size_each else 0]
        count, last, close = 0, 0.0, False
        for column in range(columns):
            value = times[row * columns + column]
            if 0 < value < INFINITY:
                close |= value - last <= same * value
                time[count] = last = value
                risk[count] = size - count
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
                if time[column] - time[column - 1] <= same * time[column]:
                    time[column] = time[column - 1]
                    events.tied = True
            last = time[count - 1]
        if ends != NULL and not isnan(ends[row]):
            if last - ends[row] > same * last:
                return EARLY_END
            if count < size and ends[row] - last > same * ends[row]:
                time[count], risk[count] = ends[row], size - count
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
