# Spells as columns: read from arrays, or cut from a sample's events.

cdef struct Turns:
    int32_t before  # the spell at whose stop it starts, or -1 if its run begins with it
    int32_t stop  # its place among the tied failures at that age, as a `Step` counts them

cdef struct Table:
    # A system's spells lie together, in the order of its time.
    Py_ssize_t count
    Py_ssize_t terms
    int64_t* system
    double* start
    double* stop
    int32_t* stage
    double* at_risk
    uint8_t* failed
    double* values  # of the terms, a row a spell
    int64_t* size  # of the system when it was new; only a load by size reads it
    int32_t* detected  # the failures that an inspection at `stop` found; NULL unless cut from rows
    double* copies  # of a spell with such a block of failures
    Turns* turns  # NULL if there is one clock and stages only rise, since they then tell the turns

Spells = namedtuple("Spells", "system start stop stage at_risk failed terms size", module=__name__)


cdef inline bint same_time(double one, double other) noexcept nogil:
    return fabs(one - other) <= SAME_TIME * one


cdef list empty_columns(Py_ssize_t count):
    kinds = np.int64, np.float64, np.float64, np.int32, np.float64, np.bool_, np.float64, np.int64
    columns = [np.empty(count, kind) for kind in kinds]
    columns[6] = np.empty((count, 0))
    return columns


cdef Table view_columns(list columns) except *:
    """Pointers into the fields of a `Spells`, which the caller keeps alive."""
    cdef Table table
    cdef Py_ssize_t count = len(columns[0])
    for column in columns:
        if column is not None and len(column) != count:
            raise ValueError("the columns of spells differ in length")
    system, start, stop, stage, at_risk, failed, terms, size = columns
    table.count, table.terms = terms.shape
    table.system = <int64_t*>items_in(system, INT64, count)
    table.start = <double*>items_in(start, FLOAT64, count)
    table.stop = <double*>items_in(stop, FLOAT64, count)
    table.stage = <int32_t*>items_in(stage, INT32, count)
    table.at_risk = <double*>items_in(at_risk, FLOAT64, count)
    table.failed = <uint8_t*>items_in(failed, BOOL, count)
    table.values = <double*>items_in(terms, FLOAT64, count * table.terms)
    table.size = NULL if size is None else <int64_t*>items_in(size, INT64, count)
    table.detected, table.copies, table.turns = NULL, NULL, NULL
    return table


cdef Table allocate_table(Workspace owner, Py_ssize_t count, Py_ssize_t terms) except *:
    return Table(
        0, terms, <int64_t*>owner.take(count, sizeof(int64_t)), owner.doubles(count),
        owner.doubles(count), <int32_t*>owner.take(count, sizeof(int32_t)), owner.doubles(count),
        <uint8_t*>owner.take(count, 1), owner.doubles(count * terms),
        <int64_t*>owner.take(count, sizeof(int64_t)), <int32_t*>owner.take(count, sizeof(int32_t)),
        owner.doubles(count), <Turns*>owner.take(count, sizeof(Turns)),
    )


cdef list checked_columns(spells, bint with_size):
    """The columns of any object with the fields of a `Spells`, in a table's order."""
    columns = [np.ascontiguousarray(getattr(spells, name)) for name in Spells._fields[:7]]
    columns.append(np.ascontiguousarray(spells.size) if with_size else None)
    cdef Table table = view_columns(columns)
    cdef Py_ssize_t i, k
    cdef bint is_sound = True, in_order = True
    with nogil:
        for i in range(table.count):
            is_sound &= 0 <= table.start[i] <= table.stop[i] < INFINITY and table.stop[i] > 0
            is_sound &= table.stage[i] >= 0 and 0 < table.at_risk[i] < INFINITY
            for k in range(table.terms):
                is_sound &= fabs(table.values[i * table.terms + k]) < INFINITY
            if i and table.system[i] <= table.system[i - 1]:
                in_order &= table.system[i] == table.system[i - 1]
                in_order &= table.stage[i] >= table.stage[i - 1]
    if not is_sound:
        raise ValueError(
            "a spell needs 0 <= start <= stop, a positive stop and at_risk, a stage from 0, "
            "and finite values"
        )
    if in_order:
        return columns
    order = np.lexsort((columns[3], columns[0]))
    return [None if column is None else column[order] for column in columns]


cdef Py_ssize_t stages_in(const Table* table) noexcept nogil:
    """A spell without length or failure, which only a tie makes, opens no stage."""
    cdef Py_ssize_t i, last = 0
    for i in range(table.count):
        if table.failed[i] or table.start[i] < table.stop[i]:
            last = max(last, table.stage[i])
    return last + 1


cdef inline void add_spell(
    Table* table, const Events* events, Py_ssize_t system, double start, double stop,
    int32_t stage, double at_risk, bint failed,
) noexcept nogil:
    cdef Py_ssize_t i = table.count
    table.system[i], table.size[i] = system, events.risk[events.start[system]]
    table.start[i], table.stop[i], table.stage[i] = start, stop, stage
    table.at_risk[i], table.failed[i] = at_risk, failed
    table.count += 1


cdef void cut_events(
    const Events* events, Table* table, bint by_gaps, Py_ssize_t stride
) noexcept nogil:
    """A spell for one of each `stride` events. `by_gaps` lets it run from 0 to its event's gap."""
    cdef Py_ssize_t system, event, end
    cdef int32_t stage, leaving
    cdef double start, stop
    table.count = 0
    for system in range(events.systems):
        stage, start, end = 0, 0.0, events.start[system + 1]
        for event in range(events.start[system], end):
            stop = events.gap[event] if by_gaps else events.time[event]
            if stride == 1 or event % stride == 0:
                add_spell(
                    table, events, system, start, stop, stage, events.risk[event],
                    events.failed[event],
                )
            start = 0 if by_gaps else stop
            if not events.failed[event]:
                continue
            stage += 1
            # Those who leave at a failure are still at risk for the later turns at its time.
            leaving = events.risk[event] - 1 - (events.risk[event + 1] if event + 1 < end else 0)
            if events.tied and leaving > 0:
                add_spell(table, events, system, start, start, stage, leaving, False)


def spells_of(sample):
    """A sample's `Spells`, with no terms."""
    cdef Events events = view_sample(sample, None)
    columns = empty_columns(events.start[events.systems] * (1 + events.tied))
    cdef Table table = view_columns(columns)
    with nogil:
        cut_events(&events, &table, False, 1)
    return Spells(*[column[: table.count] for column in columns])
