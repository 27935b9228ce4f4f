# A quick look at whether the failures of a system come close together.

cdef enum:
    HALVINGS = 48


def has_close_failures(start, time, failed, began=None, by_start=None):
    """Whether short gaps are clearly more than one steady rate after a failure would give.

    It takes the rows of a history, or its events. In a log, a gap ends when a part starts.
    """
    cdef Py_ssize_t systems = len(start) - 1, system, row, waiting, k
    cdef const int64_t* first = <int64_t*>items_in(start, INT64, systems + 1)
    cdef Py_ssize_t rows = first[systems]
    cdef const double* t = doubles_in(time, rows)
    cdef const uint8_t* fails = <uint8_t*>items_in(failed, BOOL, rows)
    cdef const double* begins = doubles_in(began, rows)
    cdef const int64_t* order = <int64_t*>items_in(by_start, INT64, rows) if begins else NULL
    cdef double[2 * HALVINGS] counts  # of gaps, by their power of 2
    cdef double opened, until, watched = 0, spans = 0, gaps = 0, seen = 0, expected
    cdef int power, unit
    frexp(t[first[1] - 1], &unit)
    for k in range(2 * HALVINGS):
        counts[k] = 0
    for system in range(systems):
        opened, until, waiting = -1, INFINITY, first[system]
        for row in range(first[system], first[system + 1]):
            if opened >= 0 and (fails[row] or t[row] >= until or row + 1 == first[system + 1]):
                watched, spans = watched + min(t[row], until) - opened, spans + 1
                if fails[row] and t[row] <= until:
                    frexp(t[row] - opened, &power)
                    k = power - unit + HALVINGS if t[row] > opened else 0
                    counts[min(max(k, 0), 2 * HALVINGS - 1)] += 1
                    gaps += 1
                opened = -1
            if fails[row]:
                opened = t[row]
                while begins and waiting < first[system + 1] and begins[order[waiting]] <= opened:
                    waiting += 1
                until = INFINITY
                if begins and waiting < first[system + 1]:
                    until = begins[order[waiting]]
        if first[system + 1] > 20_000:  # that many are enough
            break
    for k in range(2 * HALVINGS if watched else 0):
        seen += counts[k]
        if counts[k] and seen >= 4:
            expected = gaps * spans * ldexp(1, k + unit - HALVINGS) / watched
            if seen > 2 * expected and seen * log(seen / expected) - seen + expected > 3.5:
                return True
    return False
