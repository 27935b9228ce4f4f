# The sums of a partial likelihood: a sweep from the last risk set to the first, and then a pass
# over the spells.
#
# A spell has the weight w and the features z, of which the first is 1. A risk set has d failures,
# the total weight S, and the weight Y_j in stage j. A spell's expected failures are w times the
# sum of d / S over its risk sets. Each vector is padded to whole lanes.

cdef enum:
    HEAD = 4  # the doubles before a Row's features, so that with four it fills a cache line
    AHEAD = 16  # rows that are fetched early
    MOVES_AT_A_TIME = 4096

cdef double MOST_EXPECTED = 64  # bounds what a difference of two long sums loses to cancellation
cdef double[2 * LANES] ONE_HOT
ONE_HOT[LANES] = 1

cdef struct Row:
    double weight
    double factor  # the part of the weight that no parameter moves
    int32_t stage
    int32_t enter
    int32_t leave

cdef struct Sweep:
    double* rows  # in the order of their stops
    Py_ssize_t row_count
    Py_ssize_t width  # of the features
    Py_ssize_t features  # those that have a parameter, and the first
    Py_ssize_t stages  # 0 unless the load is by stage
    Py_ssize_t stage_width
    Py_ssize_t sets
    const double* deaths
    const int32_t* joining_from
    const int32_t* exits
    const int32_t* exiting_from

    # Over the present risk set.
    Py_ssize_t position  # the sets before this one are still to come
    double* at_risk  # Y, and then the sums of w z
    double* errors  # what rounding has taken from those
    double peak  # the largest S since they were summed afresh

    # Over the risk sets so far.
    bint is_possible
    double* total  # S of each
    double* spread  # of d times the covariance of z
    double* part  # of that, from one call; so that rounding does not pile up in a large sample
    # This goes by parts: a spell takes w times the open sum off as it joins, and adds it as it
    # exits. So a failure costs O(stages), where a product of all Y with all Y would not.
    double* second  # of d Y_j / S^2 times `at_risk`
    double open_first  # of d / S
    double* open_second  # of d / S^2 times `at_risk`

    # Over the spells.
    double* cumhaz  # the sum of d / S before each risk set
    double* tree  # that of each run of a power of 2 of them; unset unless `has_tree`
    bint has_tree
    double* first  # of the expected failures times z, for each stage


cdef inline Py_ssize_t in_lanes(Py_ssize_t count) noexcept nogil:
    return (count + LANES - 1) // LANES * LANES


cdef inline Row* row_at(const Sweep* sweep, Py_ssize_t index) noexcept nogil:
    return <Row*>(sweep.rows + index * (HEAD + sweep.width))


cdef inline double* features_of(const Row* row) noexcept nogil:
    return <double*>row + HEAD


cdef inline inlined add_lanes(
    double* target, double factor, const double* source, Py_ssize_t width
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(width // LANES):
        lanes_at(target)[i] += factor * lanes_at(source)[i]


cdef inline inlined add_exactly(
    Sweep* sweep, Py_ssize_t place, double factor, const double* source, Py_ssize_t width
) noexcept nogil:
    """Knuth's two-sum, so that a heavy spell which exits leaves the light ones' sum intact."""
    cdef Py_ssize_t i
    cdef Lanes old, change, new, taken
    for i in range(width // LANES):
        old, change = lanes_at(sweep.at_risk + place)[i], factor * lanes_at(source)[i]
        new = old + change
        taken = new - old
        lanes_at(sweep.at_risk + place)[i] = new
        lanes_at(sweep.errors + place)[i] += (old - (new - taken)) + (change - taken)


cdef inline inlined shift(Sweep* sweep, const Row* row, double w) noexcept nogil:
    """Add the weight w, of either sign, to the risk set."""
    cdef size_t stage = row.stage, lane = stage % LANES, both = sweep.stage_width + sweep.width
    add_exactly(sweep, sweep.stage_width, w, features_of(row), sweep.width)
    if sweep.stage_width:
        add_exactly(sweep, stage - lane, w, ONE_HOT + LANES - lane, LANES)
        add_lanes(sweep.second + stage * both, -w, sweep.open_second, both)


cdef void close_sums(Sweep* sweep) noexcept nogil:
    """Give all who are at risk their part of the open sums, and open new ones."""
    cdef Py_ssize_t j, both = sweep.stage_width + sweep.width
    cdef double weight
    for j in range(sweep.stages):
        weight = sweep.at_risk[j] + sweep.errors[j]
        if weight != 0:
            add_lanes(sweep.second + j * both, weight, sweep.open_second, both)
    sweep.open_first = 0
    clear(sweep.open_second, both)


cdef void empty_risk_set(Sweep* sweep) noexcept nogil:
    clear(sweep.at_risk, sweep.stage_width + sweep.width)
    clear(sweep.errors, sweep.stage_width + sweep.width)
    sweep.peak = 0


cdef void begin_sweep(Sweep* sweep, Py_ssize_t sets) noexcept nogil:
    cdef Py_ssize_t both = sweep.stage_width + sweep.width
    empty_risk_set(sweep)
    clear(sweep.spread, sweep.features * sweep.width)
    clear(sweep.part, sweep.features * sweep.width)
    clear(sweep.first, max(sweep.stages, 1) * sweep.width)
    clear(sweep.second, sweep.stages * both)
    clear(sweep.open_second, both)
    sweep.sets = sweep.position = sets
    sweep.open_first, sweep.is_possible, sweep.has_tree = 0, True, False


cdef void sum_afresh(Sweep* sweep, Py_ssize_t position) noexcept nogil:
    """For when S has fallen so far below its peak that even the kept errors are too coarse."""
    cdef Py_ssize_t i
    cdef const Row* row
    close_sums(sweep)
    empty_risk_set(sweep)
    for i in range(sweep.joining_from[position], sweep.row_count):
        row = row_at(sweep, i)
        if row.enter <= position and row.weight != 0:
            shift(sweep, row, row.weight)


cdef inline inlined count_failures(Sweep* sweep, double deaths, double total) noexcept nogil:
    cdef Py_ssize_t a, i, place = sweep.stage_width, width = sweep.width
    cdef const double* sums = sweep.at_risk
    cdef const double* errors = sweep.errors
    cdef double inverse = 1 / total, jump = deaths * inverse, factor = jump * inverse
    cdef Lanes scaled
    sweep.open_first += jump
    for i in range(place // LANES):
        lanes_at(sweep.open_second)[i] += factor * (lanes_at(sums)[i] + lanes_at(errors)[i])
    sums, errors = sums + place, errors + place
    for i in range(width // LANES):
        scaled = factor * (lanes_at(sums)[i] + lanes_at(errors)[i])
        if place:
            lanes_at(sweep.open_second + place)[i] += scaled
        for a in range(1, sweep.features):
            lanes_at(sweep.part + a * width)[i] -= (sums[a] + errors[a]) * scaled


cdef inline inlined move_row(Sweep* sweep, Sweep* shared, const Row* row, double w) noexcept nogil:
    if sweep.stage_width and w * sweep.open_first > MOST_EXPECTED:
        sweep.open_first = 0
        close_sums(shared)
    shift(sweep, row, w)


cdef inline inlined sweep_sets(
    Sweep* shared, Py_ssize_t features, Py_ssize_t width, Py_ssize_t stage_width
) noexcept nogil:
    """On a copy, since a store of lanes makes the compiler read all that is shared again."""
    cdef Sweep own = shared[0]
    cdef Sweep* sweep = &own
    cdef Py_ssize_t position = own.position, moves = 0
    cdef Py_ssize_t exit = own.exiting_from[position], join = own.joining_from[position]
    cdef const Row* row
    cdef double total
    own.features, own.width, own.stage_width = features, width, stage_width
    while position > 0 and moves < MOVES_AT_A_TIME:
        position -= 1
        moves += exit + join
        while exit > sweep.exiting_from[position]:
            exit -= 1
            row = row_at(sweep, sweep.exits[max(exit - AHEAD, 0)])
            prefetch(row)
            prefetch(features_of(row) + width - 1)
            row = row_at(sweep, sweep.exits[exit])
            shift(sweep, row, -row.weight)
        while join > sweep.joining_from[position]:
            join -= 1
            row = row_at(sweep, join)
            move_row(sweep, shared, row, row.weight)
        moves -= exit + join
        total = sweep.at_risk[stage_width] + sweep.errors[stage_width]
        if total < 1e-16 * sweep.peak:
            sweep.open_first = sweep.peak = 0
            sum_afresh(shared, position)
            moves += sweep.row_count
            total = sweep.at_risk[stage_width] + sweep.errors[stage_width]
        sweep.total[position], sweep.peak = total, max(sweep.peak, total)
        count_failures(sweep, sweep.deaths[position], total)
    shared.position, shared.open_first, shared.peak = position, own.open_first, own.peak


cdef inline inlined settle_part(Sweep* sweep) noexcept nogil:
    add_lanes(sweep.spread, 1, sweep.part, sweep.features * sweep.width)
    clear(sweep.part, sweep.features * sweep.width)


cdef vectorised sweep_on(Sweep* sweep) noexcept nogil:
    """Go through some more risk sets."""
    if sweep.features == sweep.width == LANES == sweep.stage_width:  # constants unroll the loops
        sweep_sets(sweep, LANES, LANES, LANES)
    elif sweep.width == LANES == sweep.stage_width:
        sweep_sets(sweep, sweep.features, LANES, LANES)
    elif sweep.width == LANES:
        sweep_sets(sweep, sweep.features, LANES, sweep.stage_width)
    else:
        sweep_sets(sweep, sweep.features, sweep.width, sweep.stage_width)
    settle_part(sweep)


cdef void end_sweep(Sweep* sweep) noexcept nogil:
    cdef Py_ssize_t k
    cdef double level = 0, total
    cdef bint is_possible = True
    close_sums(sweep)
    for k in range(sweep.sets):
        sweep.cumhaz[k], total = level, sweep.total[k]
        level += sweep.deaths[k] / total
        is_possible &= (total > 1e-150) & (total < 1e150)  # or its square is out of range
    sweep.cumhaz[sweep.sets], sweep.is_possible = level, is_possible


cdef double rise_by_tree(Sweep* sweep, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """The sum of d / S over a run of risk sets, with no subtraction."""
    cdef Py_ssize_t k, sets = sweep.sets
    cdef double* tree = sweep.tree
    cdef double rise = 0
    if not sweep.has_tree:
        for k in range(sets):
            tree[sets + k] = sweep.deaths[k] / sweep.total[k]
        for k in range(sets - 1, 0, -1):
            tree[k] = tree[2 * k] + tree[2 * k + 1]
        sweep.has_tree = True
    first, end = first + sets, end + sets
    while first < end:
        rise += (tree[first] if first & 1 else 0) + (tree[end - 1] if end & 1 else 0)
        first, end = (first + 1) >> 1, end >> 1
    return rise


cdef inline inlined sum_rows(
    Sweep* shared, Py_ssize_t first, Py_ssize_t end, Py_ssize_t features, Py_ssize_t width
) noexcept nogil:
    cdef Sweep own = shared[0]
    cdef Py_ssize_t i, a, by_stage = width if own.stages else 0
    cdef const Row* row
    cdef const double* z
    cdef double before, expected
    own.width = width
    for i in range(first, end):
        prefetch(own.cumhaz + row_at(&own, min(i + AHEAD, end - 1)).enter)
        row = row_at(&own, i)
        z, before = features_of(row), own.cumhaz[row.enter]
        if row.weight * before > MOST_EXPECTED:
            expected = row.weight * rise_by_tree(shared, row.enter, row.leave)
        else:
            expected = row.weight * (own.cumhaz[row.leave] - before)
        add_lanes(own.first + row.stage * by_stage, expected, z, width)
        for a in range(1, features):
            add_lanes(own.part + a * width, expected * z[a], z, width)


cdef vectorised expect_rows(Sweep* sweep, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """After `end_sweep`, add what the expected failures of these rows give."""
    if sweep.features == sweep.width == LANES:
        sum_rows(sweep, first, end, LANES, LANES)
    elif sweep.width == LANES:
        sum_rows(sweep, first, end, sweep.features, LANES)
    else:
        sum_rows(sweep, first, end, sweep.features, sweep.width)
    settle_part(sweep)


cdef inline double expected_sum(const Sweep* sweep, Py_ssize_t feature) noexcept nogil:
    """Of a feature, over all the expected failures."""
    cdef Py_ssize_t j
    cdef double total = 0
    for j in range(max(sweep.stages, 1)):
        total += sweep.first[j * sweep.width + feature]
    return total
