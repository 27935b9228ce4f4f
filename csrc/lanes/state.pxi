# A group's samples side by side, and which of them the lanes can take.

cdef enum:
    # A key is an event's time, whose lowest bits say what happens. They are far below a tie.
    STAGE_BITS = 15
    MOVES_ON = 16  # the system enters its next stage
    FAILS = 32
    TAG_BITS = 6

cdef enum:  # the CURVE_ROWS of a key
    LEVEL
    VARIANCE
    BOUND  # of the squared distances just before and after the key, if it is a failure

cdef struct State:
    Group* group
    Vector* keys
    Vector* table
    Py_ssize_t length  # the most events of a lane; for the Weibull, the most systems
    Py_ssize_t stages  # the most of a lane
    Py_ssize_t own  # the baseline's parameters
    Py_ssize_t size  # all parameters
    Py_ssize_t first_term  # among them
    bint power  # the load's one parameter is joined from those of the stages
    Bits alive  # the lanes that have not been left to the plain likelihood
    Bits untied

    Vector systems
    Vector failures
    Vector span  # the last stage's stress
    Vector[MOST_STAGES] count  # of failures
    Vector[MOST_STAGES] factor  # a system's components at risk, times the known load

    # For the Weibull, of log(time / origin).
    Vector origin
    Vector log_sum  # over failures
    Vector log_range

    # With terms.
    Py_ssize_t columns  # of `table`
    Vector offset  # the sum of the logs of the failures' known factors
    Vector[MOST_PARAMETERS] unit  # by which each term was multiplied
    Vector[MOST_PARAMETERS] term_sum  # over failures
    Vector[MOST_PARAMETERS] last_step

    # At `psi`. The likelihoods give the derivatives as if each stage had a parameter.
    Vector[MOST_PARAMETERS] psi
    Vector[MOST_STAGES] alpha
    Vector value
    Vector[MOST_PARAMETERS] gradient
    Vector[MOST_PARAMETERS][MOST_PARAMETERS] information  # the lower triangle


cdef inline Py_ssize_t rows_of(const Group* group, const Events* events) noexcept nogil:
    """The most that a sample takes of `keys`."""
    if group.terms >= 0:
        return events.rows.start[events.systems] * (1 + (group.stressed or group.power))
    return events.systems if group.weibull else events.start[events.systems]


cdef inline bint fits_in(const Group* group, const Events* events) noexcept nogil:
    cdef Py_ssize_t rows = rows_of(group, events)
    return rows <= group.room and events.stages <= group.most_stages and not events.tied


cdef bint admit(State* state, Group* group) noexcept nogil:
    """Lay out the samples. Returns whether any is for the lanes."""
    cdef Py_ssize_t lane, row
    cdef const Events* events
    cdef Vector taken = each(0)
    memset(state, 0, sizeof(State))
    state.group, state.own = group, 2 * group.weibull
    state.keys, state.table = <Vector*>group.keys, <Vector*>group.table
    for lane in range(group.filled):
        events, group.answers[lane].is_solved = group.events + lane, False
        if fits_in(group, events):
            row = rows_of(group, events)
            state.length, state.stages = max(state.length, row), max(state.stages, events.stages)
    state.size = state.own + (state.stages - 1 if group.by_stage else <Py_ssize_t>group.power)
    state.first_term, state.power = state.size, group.power
    # Padding is an event of no stage after all others, or for the Weibull a time of 0.
    if group.weibull:
        memset(state.table, 0, state.length * state.stages * sizeof(Vector))
    else:
        state.length += -state.length & (BLOCK - 1)
        for row in range(state.length):
            state.keys[row] = as_vector(as_bits(time_of(each(1.79e308))) | <uint64_t>STAGE_BITS)
    for lane in range(group.filled):
        events = group.events + lane
        if fits_in(group, events) and describe(state, lane, events):
            set_lane(&taken, lane, 1)
            if group.weibull:
                write_times(<double*>state.table + lane, events, state.stages)
            elif not group.pooled:
                write_keys(<double*>state.keys + lane, events)
    state.alive = less(each(0), taken)
    return any_of(state.alive)


cdef bint describe(State* state, Py_ssize_t lane, const Events* events) noexcept nogil:
    """Returns whether each stage has one event a system, with as many at risk in every system."""
    cdef const int64_t* start = events.start
    cdef const int32_t* risk = NULL
    cdef int64_t[MOST_STAGES + 1] systems_with  # each number of failures
    cdef Py_ssize_t system, j, other, length, stages = events.stages, later = 0, failures = 0
    cdef int32_t differs = 0, marked = 0
    cdef double factor
    for system in range(events.systems):
        if start[system + 1] - start[system] == stages:
            risk = events.risk + start[system]
            break
    if risk == NULL:
        return False
    memset(systems_with, 0, sizeof(systems_with))
    if is_complete(events):
        systems_with[stages], marked = events.systems, start[events.systems]
    else:
        for system in range(events.systems):
            length = start[system + 1] - start[system]
            if not 0 < length <= stages:
                return False
            for j in range(stages):  # a loop of varying length would be mispredicted
                other = min(j, length - 1)
                differs |= events.risk[start[system] + other] ^ risk[other]
            systems_with[length - 1 + events.failed[start[system + 1] - 1]] += 1
        for j in range(start[events.systems]):
            marked += events.failed[j]  # too few, if a suspension is not its system's last event
    for j in range(stages - 1, -1, -1):
        later += systems_with[j + 1]
        failures += later
        factor = risk[j] * state.group.known[j]
        set_lane(state.count + j, lane, later)
        set_lane(state.factor + j, lane, factor)
        differs |= not 1e-6 < factor < 1e12  # so that a product of eight sums is in range
    set_lane(&state.systems, lane, events.systems)
    set_lane(&state.failures, lane, failures)
    set_lane(&state.span, lane, state.group.stress[stages - 1])
    if state.group.by_stage and state.group.ordered and not lane_of(state.count[stages - 1], lane):
        return False  # that stage takes the alpha before it
    if differs or marked != failures:
        return False
    return failures > (later if state.group.by_stage or state.group.power else 0)


cdef inline bint is_complete(const Events* events) noexcept nogil:
    """The usual case, in loops that are vectorised: every system fails in every stage alike."""
    cdef Py_ssize_t i, stages = events.stages, size = events.start[events.systems]
    cdef int64_t uneven = size ^ events.systems * stages
    if uneven:
        return False
    for i in range(events.systems):
        uneven |= events.start[i + 1] - events.start[i] - stages
    return not (
        uneven or memchr(events.failed, 0, size)
        or memcmp(events.risk, events.risk + stages, (size - stages) * sizeof(int32_t))
    )


cdef inline void write_keys(double* keys, const Events* events) noexcept nogil:
    cdef const int64_t* start = events.start
    cdef const double* time = events.time
    cdef const uint8_t* failed = events.failed
    cdef Py_ssize_t system, j, event, last, stages = events.stages
    if start[events.systems] == events.systems * stages:
        for j in range(stages - 1):
            for system in range(events.systems):
                event = system * stages + j
                write_key(keys + event * WIDTH, time[event], FAILS + MOVES_ON + j)
        for system in range(events.systems):
            last = system * stages + stages - 1
            write_key(keys + last * WIDTH, time[last], FAILS * failed[last] + stages - 1)
        return
    for system in range(events.systems):
        last = start[system + 1] - 1
        for j in range(stages - 1):
            event = min(start[system] + j, last)
            write_key(keys + event * WIDTH, time[event], FAILS + MOVES_ON + j)
        write_key(keys + last * WIDTH, time[last], FAILS * failed[last] + last - start[system])


cdef inline void write_key(double* key, double time, int64_t tag) noexcept nogil:
    cdef int64_t bits = bits_of(time) >> TAG_BITS << TAG_BITS | tag
    memcpy(key, &bits, sizeof(double))


cdef inline void write_times(double* table, const Events* events, Py_ssize_t stages) noexcept nogil:
    """When each system left each stage, negated unless by a failure. One never reached is empty."""
    cdef Py_ssize_t system, j, length, failures
    cdef const double* time = events.time
    if events.stages == stages and is_complete(events):
        for j in range(events.systems * stages):
            table[j * WIDTH] = time[j]
        return
    for system in range(events.systems):
        time = events.time + events.start[system]
        length = events.start[system + 1] - events.start[system]
        failures = length - 1 + events.failed[events.start[system + 1] - 1]
        for j in range(stages):
            table[j * WIDTH] = time[min(j, length - 1)] * (2 * (j < failures) - 1)
        table += stages * WIDTH
