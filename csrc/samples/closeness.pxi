# A quick look at whether the failures of a system come close together.

cdef enum:
    HALVINGS = 48
    MOST_RATES = 256
    ENOUGH_SYSTEMS = 30  # for a rate by stage
    ENOUGH_ROWS = 20_000

cdef struct Closeness:
    const int64_t* start
    const double* time
    const uint8_t* failed
    const double* began  # NULL unless it is a log
    const int64_t* by_start
    Py_ssize_t rates
    double[MOST_RATES] gaps  # by stage: the spans after a failure that ended in another
    double[MOST_RATES] watched  # and the length of all
    double spans
    double[HALVINGS] counts  # of gaps, by how many halvings they are under their stage's mean


cdef void add_spans(Closeness* c, Py_ssize_t system, bint counts) noexcept nogil:
    """A span lasts from a failure to the next, to the end, or in a log until a part starts."""
    cdef Py_ssize_t row, waiting = c.start[system], end = c.start[system + 1], stage = -1
    cdef double opened = -1, until = INFINITY, length
    cdef bint is_gap
    cdef int power
    for row in range(c.start[system], end):
        if opened >= 0 and (c.failed[row] or c.time[row] >= until or row + 1 == end):
            length, opened = min(c.time[row], until) - opened, -1
            is_gap = c.failed[row] and c.time[row] <= until
            if not counts:
                c.gaps[stage] += is_gap
                c.watched[stage] += length
                c.spans += 1
            elif is_gap:
                frexp(length * c.gaps[stage] / c.watched[stage] if length else 1e-300, &power)
                c.counts[min(max(-power, 0), HALVINGS - 1)] += 1
        if c.failed[row]:
            opened, until, stage = c.time[row], INFINITY, min(stage + 1, c.rates - 1)
            while c.began != NULL and waiting < end and c.began[c.by_start[waiting]] <= opened:
                waiting += 1
            if c.began != NULL and waiting < end:
                until = c.began[c.by_start[waiting]]


def has_close_failures(start, time, failed, began=None, by_start=None):
    """Whether short gaps are clearly more than a steady rate after each failure would give.

    It takes the rows of a history, or its events.
    """
    cdef Closeness c
    cdef Py_ssize_t system, k, systems = len(start) - 1
    cdef double seen = 0, expected
    memset(&c, 0, sizeof(c))
    c.start = <int64_t*>items_in(start, INT64, systems + 1)
    cdef Py_ssize_t rows = c.start[systems]
    c.time, c.failed = doubles_in(time, rows), <uint8_t*>items_in(failed, BOOL, rows)
    if began is not None:
        c.began, c.by_start = doubles_in(began, rows), <int64_t*>items_in(by_start, INT64, rows)
    while c.start[systems - 1] > ENOUGH_ROWS:
        systems = (systems + 1) // 2
    c.rates = MOST_RATES if systems >= ENOUGH_SYSTEMS and began is None else 1
    for k in range(2):
        for system in range(systems):
            add_spans(&c, system, k)
    for k in range(HALVINGS - 1, 0, -1):
        seen, expected = seen + c.counts[k], ldexp(c.spans, -k)
        if seen >= max(4, 2 * expected) and seen * log(seen / expected) - seen + expected > 3.5:
            return True
    return False
