# The layout of samples with terms, whose systems may differ in size.
#
# A row is a time at which a system's hazard changes. Under each stage it has the components at risk
# before that time, less those after it. So a risk set is the sum of the rows from its time on. If a
# term changes with the stage too, the two parts take a row each. The power load is such a term.
#
# The table is cut into blocks of rows, and holds each block a column at a time. So every inner loop
# has one length, whatever the numbers of stages and terms are.

cdef enum:  # the columns, which go on with the stages, the time and the terms
    DEATHS
    WEIGHT  # the terms' factor on the hazard
    SHARE  # the deaths over the risk set
    FIRST_STAGE

cdef enum:
    ROW_BITS = 12  # of a key, for its row


cdef inline Vector* cell(
    const State* state, Vector* table, Py_ssize_t row, Py_ssize_t column
) noexcept nogil:
    return table + (row & -BLOCK) * state.columns + column * BLOCK + (row & (BLOCK - 1))


cdef inline Py_ssize_t time_column(const State* state) noexcept nogil:
    return FIRST_STAGE + state.stages


cdef inline bint is_for_terms(const Group* group, const Events* events) noexcept nogil:
    cdef const Rows* rows = &events.rows
    cdef Py_ssize_t loads = events.stages - 1 if group.by_stage else group.power
    return (
        rows.start != NULL and rows.kinds == events.systems and fits_in(group, events)
        and rows.entry == NULL and rows.after == NULL and rows.log.began == NULL
        and 2 * group.weibull + loads + group.terms <= MOST_PARAMETERS
    )


cdef bint admit_with_terms(State* state, Group* group) noexcept nogil:
    """As `admit`. The Weibull needs no sort, so its rows go straight into the table."""
    cdef Py_ssize_t lane, written, length = 0
    cdef const Events* events
    cdef Vector taken = each(0)
    cdef Vector* table = <Vector*>(group.table if group.weibull else group.unsorted)
    memset(state, 0, sizeof(State))
    state.group, state.own, state.stages = group, 2 * group.weibull, 1
    state.keys, state.table = <Vector*>group.keys, <Vector*>group.table
    for lane in range(group.filled):
        events, group.answers[lane].is_solved = group.events + lane, False
        if is_for_terms(group, events):
            length = max(length, rows_of(group, events))
            state.stages = max(state.stages, events.stages if group.by_stage else 1)
    state.first_term = state.own + state.stages - 1
    state.size = state.first_term + group.power + group.terms
    state.columns = time_column(state) + 1 + group.power + group.terms
    memset(table, 0, (length + (-length & (BLOCK - 1))) * state.columns * sizeof(Vector))
    for lane in range(group.filled):
        if is_for_terms(group, group.events + lane):
            written = write_changes(state, table, lane)
            state.length = max(state.length, written)
            set_lane(&taken, lane, written)
    state.length += -state.length & (BLOCK - 1)
    state.alive = less(each(0), taken) & less(each(0), state.failures)
    return any_of(state.alive)


cdef Py_ssize_t write_changes(State* state, Vector* table, Py_ssize_t lane) noexcept nogil:
    """Returns the rows of that lane's sample, or 0 if it is not for the lanes."""
    cdef const Group* group = state.group
    cdef const Events* events = group.events + lane
    cdef const Rows* rows = &events.rows
    cdef const double* terms
    cdef double[MOST_STAGES + 1] known, stress, count
    cdef Py_ssize_t system, row, end, stage, failed, written = 0, stages = events.stages
    cdef Py_ssize_t stride = group.by_stage * BLOCK * WIDTH  # from one stage's cell to the next's
    cdef int64_t alive, size = 0
    cdef double time, offset = 0, product = 1, failures = 0
    cdef double* first_stage
    memset(count, 0, sizeof(count))
    for system in range(events.systems):
        row, end, alive, stage = rows.start[system], rows.start[system + 1], 0, 0
        terms = group.values[lane] + rows.kind[row] * group.terms
        for failed in range(row, end):
            alive += rows.count[failed]
        if alive != size:
            size = alive
            tabulate_size(group, size, stages, known, stress)
        while row < end:
            time, failed = rows.time[row], 0
            first_stage = write_row(state, table, written, lane, time, terms, stress[stage])
            first_stage[stage * stride] = alive * known[stage]
            while row < end and rows.time[row] == time:
                failed, alive, row = failed + rows.failed[row], alive - rows.count[row], row + 1
            if failed > 1 or alive and stage + failed >= stages:
                return 0
            (first_stage - FIRST_STAGE * BLOCK * WIDTH)[DEATHS] = failed
            count[stage] += failed
            if failed and known[stage] != 1:
                product *= known[stage]
                if not 1e-200 < product < 1e200:
                    offset, product = offset + log(product), 1
            stage, written = stage + failed, written + 1
            if alive and (group.stressed or group.power):
                first_stage = write_row(state, table, written, lane, time, terms, stress[stage])
                written += 1
            if alive:
                first_stage[stage * stride] -= alive * known[stage]
    for stage in range(stages):
        failures += count[stage]
        if group.by_stage:
            set_lane(state.count + stage, lane, count[stage])
        if not 1e-6 < group.known[stage] < 1e6:
            return 0
    set_lane(&state.failures, lane, failures)
    set_lane(&state.offset, lane, offset + log(product))
    if group.by_stage and (failures == count[0] or group.ordered and not count[stages - 1]):
        return 0
    return written


cdef inline void tabulate_size(
    const Group* group, double size, Py_ssize_t stages, double* known, double* stress
) noexcept nogil:
    cdef Py_ssize_t stage
    for stage in range(stages):
        known[stage], stress[stage] = group.known[stage], group.stress[stage] * group.power
        if group.equal_share and stage < size:
            known[stage] *= size / (size - stage)
        if group.stressed and stage < size:
            stress[stage] = -log1p(-stage / size)


cdef inline double* write_row(
    const State* state, Vector* table, Py_ssize_t row, Py_ssize_t lane, double time,
    const double* terms, double stress,
) noexcept nogil:
    """Its time and its terms. Returns its cell for the first stage."""
    cdef const Group* group = state.group
    cdef double* first_stage = <double*>cell(state, table, row, FIRST_STAGE) + lane
    cdef double* values = first_stage + state.stages * BLOCK * WIDTH
    cdef Py_ssize_t k
    values[0] = time
    for k in range(group.terms):
        values[(1 + group.power + k) * BLOCK * WIDTH] = terms[k]
    if stress:
        values[BLOCK * WIDTH] += stress
    return first_stage


cdef apart arrange_terms(State* state) noexcept nogil:
    """Bring each term to a reach of 1, and make the times ready for the baseline."""
    cdef Vector* table = state.table if state.group.weibull else <Vector*>state.group.unsorted
    cdef Vector* values
    cdef Vector* deaths
    cdef Vector reach, total
    cdef Py_ssize_t k, i, number, first, column
    for k in range(state.size - state.first_term):
        reach, total, column = each(0), each(0), time_column(state) + 1 + k
        for number in range(state.length // BLOCK):
            first = number * BLOCK
            values, deaths = cell(state, table, first, column), cell(state, table, first, DEATHS)
            total += block_dot(values, deaths)
            for i in range(BLOCK):
                reach = greater(reach, size_of(values[i]))
        state.alive &= less(each(1e-200), reach)
        state.unit[k] = over(each(1), greater(reach, each(1e-200)))
        state.term_sum[k] = total * state.unit[k]
        for number in range(state.length // BLOCK):
            first = number * BLOCK
            values = cell(state, table, first, column)
            for i in range(BLOCK):
                values[i] *= state.unit[k]
        if k >= state.group.power:
            total = each(state.group.start_terms[k - state.group.power])
        else:
            total = each(state.group.start[0])
        state.psi[state.first_term + k] = total * reach
    if state.group.weibull:
        take_logs_of_rows(state)
    else:
        sort_rows(state, table)
        gather_ties(state)


cdef void take_logs_of_rows(State* state) noexcept nogil:
    cdef Vector origin = each(0), total = each(0), squares = each(0), least = each(0), x, deaths
    cdef Vector* time
    cdef Py_ssize_t row, column = time_column(state)
    for row in range(state.length):
        origin = greater(origin, cell(state, state.table, row, column)[0])
    for row in range(state.length):
        time = cell(state, state.table, row, column)
        deaths = cell(state, state.table, row, DEATHS)[0]
        x = only(less(each(0), time[0]), log_of(greater(over(time[0], origin), each(1e-300))))
        least, total, squares = lesser(least, x), total + deaths * x, squares + deaths * x * x
        time[0] = x
    guess_shape(state, origin, total, squares, least)


cdef void sort_rows(State* state, Vector* unsorted) noexcept nogil:
    """Into `table`, by keys that hold a row's place below its time. Padding goes last."""
    cdef Py_ssize_t row, lane, column, own = time_column(state)
    cdef const double* source
    cdef double* target
    cdef Vector time
    for row in range(state.length):
        time = cell(state, unsorted, row, own)[0]
        time = pick(less(each(0), time), time, each(1.79e308))
        state.keys[row] = as_vector(as_bits(time) >> ROW_BITS << ROW_BITS | <uint64_t>row)
    sort_keys(state.keys, state.length // BLOCK)
    for row in range(state.length):
        for lane in range(WIDTH):
            own = bits_of(lane_of(state.keys[row], lane)) & ((1 << ROW_BITS) - 1)
            source = <double*>cell(state, unsorted, own, 0) + lane
            target = <double*>cell(state, state.table, row, 0) + lane
            target[DEATHS] = source[DEATHS]
            for column in range(FIRST_STAGE, state.columns):
                target[column * BLOCK * WIDTH] = source[column * BLOCK * WIDTH]


cdef void gather_ties(State* state) noexcept nogil:
    """Tied rows share the risk set of the first, which takes all their deaths.

    The keys become what `find_suprema` reads: a time, tagged if it has a death.
    """
    cdef Vector time, later = each(0), carried = each(0), most = each(0), apart_by
    cdef Vector* deaths
    cdef Vector* later_deaths = &carried
    cdef Bits tied, doubtful = less(later, later)
    cdef Py_ssize_t row, column = time_column(state)
    for row in range(state.length - 1, -1, -1):
        time = cell(state, state.table, row, column)[0]
        deaths, tied = cell(state, state.table, row, DEATHS), equal(time, later)
        apart_by = size_of(later - time)  # so little that the keys may have decided the order
        doubtful |= ~tied & less(apart_by, 4e-12 * time)
        doubtful |= less(each(0), time) & less(time, each(1e-290))
        deaths[0] += only(tied, later_deaths[0])
        later_deaths[0] = only(~tied, later_deaths[0])
        later, later_deaths, most = time, deaths, greater(most, deaths[0])
    state.alive &= ~doubtful
    state.untied = less(most, each(1.5))
    if not state.group.supremum:
        return
    state.alive &= state.untied
    for row in range(state.length):
        tied = less(each(0), cell(state, state.table, row, DEATHS)[0])
        time = time_of(cell(state, state.table, row, column)[0])
        state.keys[row] = as_vector(as_bits(time) | tied & <uint64_t>FAILS)


cdef apart restate_answers(State* state) noexcept nogil:
    """For the terms as they were given, and without the stages that only other lanes have."""
    cdef Py_ssize_t[MOST_PARAMETERS] place
    cdef double[MOST_PARAMETERS] unit
    cdef Py_ssize_t lane, i, j, size, stages
    cdef Answer* result
    for lane in range(state.group.filled):
        result, size, stages = state.group.answers + lane, 0, state.group.events[lane].stages
        if not result.is_solved:
            continue
        for i in range(state.size):
            if i >= state.first_term:
                place[size], unit[size] = i, lane_of(state.unit[i - state.first_term], lane)
                size += 1
            elif i < state.own + stages - 1:
                place[size], unit[size] = i, 1
                size += 1
        for i in range(size):
            result.psi[i] = result.psi[place[i]] * unit[i]
            for j in range(size):
                result.covariance[i * size + j] = (
                    result.covariance[place[i] * state.size + place[j]] * (unit[i] * unit[j])
                )
        result.size, result.loglik = size, result.loglik + lane_of(state.offset, lane)
