# The sums of a partial likelihood, in one sweep from the last risk set to the first.
#
# A spell has the weight w and the features z, of which the first is 1. A risk set has d failures,
# the total weight S, and the weight Y_j in stage j. Each vector is padded to whole lanes.

cdef enum:
    HEAD = 4  # the doubles before a Row's features, so that with four it fills a cache line
    AHEAD = 16  # rows that are fetched early
    MOVES_AT_A_TIME = 4096

cdef double MOST_EXPECTED = 64  # bounds what the sums by parts lose to cancellation

cdef struct Row:
    double weight
    double factor  # the part of the weight that no parameter moves
    int32_t stage
    int32_t enter

cdef struct Sweep:
    double* rows  # in the order of their stops
    Py_ssize_t row_count
    Py_ssize_t width  # of the features
    Py_ssize_t features  # those that have a parameter, and the first
    Py_ssize_t stages  # 0 unless the load is by stage
    Py_ssize_t stage_width
    const double* deaths
    const int32_t* joining_from
    const int32_t* exits
    const int32_t* exiting_from

    # Over the present risk set. Each sum is kept with its rounding error, in the row after it.
    Py_ssize_t position  # the sets before this one are still to come
    double* moments  # of w z z'
    double* stage_moments  # of w z, for each stage
    double* at_risk  # Y, and then the sums of w z
    double peak  # the largest S since the moments were summed afresh

    # Over the risk sets so far.
    bint is_possible
    double* total  # S of each
    double* mean  # of d times the mean of z
    double* spread  # of d times the covariance of z
    # These two go by parts: a spell takes w times the open sum off as it joins, and adds it as
    # it exits. So a failure costs O(stages), where a product of all Y with all Y would not.
    double* first  # of d / S times `stage_moments`
    double* second  # of d Y_j / S^2 times `at_risk`
    double open_first  # of d / S
    double* open_second  # of d / S^2 times `at_risk`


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
    double* sums, double factor, const double* source, Py_ssize_t width
) noexcept nogil:
    """Knuth's two-sum, so that a heavy spell which exits leaves the light ones' sum intact."""
    cdef Py_ssize_t i
    cdef Lanes old, change, new, taken
    for i in range(width // LANES):
        old, change = lanes_at(sums)[i], factor * lanes_at(source)[i]
        new = old + change
        taken = new - old
        lanes_at(sums)[i] = new
        lanes_at(sums + width)[i] += (old - (new - taken)) + (change - taken)


cdef inline inlined shift(Sweep* sweep, const Row* row, double w, Py_ssize_t width) noexcept nogil:
    """Add the weight w, of either sign, to the risk set."""
    cdef const double* z = features_of(row)
    cdef double* moments = sweep.moments
    cdef Py_ssize_t a, stage = row.stage, both = sweep.stage_width + width
    for a in range(sweep.features):
        add_exactly(moments + 2 * a * width, w * z[a], z, width)
    if sweep.stages == 0:
        return
    cdef double* sums = sweep.stage_moments + 2 * stage * width
    add_exactly(sums, w, z, width)
    sweep.at_risk[stage] = sums[0] + sums[width]
    add_lanes(sweep.first + stage * width, -w * sweep.open_first, z, width)
    add_lanes(sweep.second + stage * both, -w, sweep.open_second, both)


cdef void close_sums(Sweep* sweep) noexcept nogil:
    """Give all who are at risk their part of the open sums, and open new ones."""
    cdef Py_ssize_t j, width = sweep.width, both = sweep.stage_width + width
    cdef const double* sums
    for j in range(sweep.stages):
        if sweep.at_risk[j] != 0:
            sums = sweep.stage_moments + 2 * j * width
            add_lanes(sweep.first + j * width, sweep.open_first, sums, width)
            add_lanes(sweep.first + j * width, sweep.open_first, sums + width, width)
            add_lanes(sweep.second + j * both, sweep.at_risk[j], sweep.open_second, both)
    sweep.open_first = 0
    clear(sweep.open_second, both)


cdef void empty_risk_set(Sweep* sweep) noexcept nogil:
    clear(sweep.moments, 2 * sweep.features * sweep.width)
    clear(sweep.stage_moments, 2 * sweep.stages * sweep.width)
    clear(sweep.at_risk, sweep.stage_width + sweep.width)
    sweep.peak = 0


cdef void begin_sweep(Sweep* sweep, Py_ssize_t sets) noexcept nogil:
    cdef Py_ssize_t both = sweep.stage_width + sweep.width
    empty_risk_set(sweep)
    clear(sweep.mean, sweep.width)
    clear(sweep.spread, sweep.features * sweep.width)
    clear(sweep.first, sweep.stages * sweep.width)
    clear(sweep.second, sweep.stages * both)
    clear(sweep.open_second, both)
    sweep.position, sweep.open_first, sweep.is_possible = sets, 0, True


cdef void sum_afresh(Sweep* sweep, Py_ssize_t position) noexcept nogil:
    """For when S has fallen so far below its peak that even the kept errors are too coarse."""
    cdef Py_ssize_t i
    cdef const Row* row
    close_sums(sweep)
    empty_risk_set(sweep)
    for i in range(sweep.joining_from[position], sweep.row_count):
        row = row_at(sweep, i)
        if row.enter <= position and row.weight != 0:
            shift(sweep, row, row.weight, sweep.width)


cdef inline inlined count_failures(
    Sweep* sweep, double deaths, double total, Py_ssize_t width
) noexcept nogil:
    cdef Py_ssize_t a, i
    cdef double inverse = 1 / total, jump = deaths * inverse
    cdef double* sums = sweep.at_risk + sweep.stage_width
    cdef const double* moments = sweep.moments
    for i in range(width // LANES):
        lanes_at(sums)[i] = lanes_at(moments)[i] + lanes_at(moments + width)[i]
    add_lanes(sweep.mean, jump, sums, width)
    for a in range(1, sweep.features):
        moments += 2 * width
        for i in range(width // LANES):
            lanes_at(sweep.spread + a * width)[i] += jump * (
                lanes_at(moments)[i] + lanes_at(moments + width)[i]
                - sums[a] * inverse * lanes_at(sums)[i]
            )
    if sweep.stages:
        sweep.open_first += jump
        add_lanes(sweep.open_second, jump * inverse, sweep.at_risk, sweep.stage_width + width)


cdef inline inlined sweep_sets(Sweep* shared, Py_ssize_t width, Py_ssize_t stages) noexcept nogil:
    """On a copy, since a store of lanes makes the compiler read all that is shared again."""
    cdef Sweep own = shared[0]
    cdef Sweep* sweep = &own
    cdef Py_ssize_t i, position, exits, joins, moves = 0
    cdef const Row* row
    cdef double w, total
    own.stage_width = stages
    while sweep.position > 0 and moves < MOVES_AT_A_TIME:
        sweep.position = position = sweep.position - 1
        exits = sweep.exiting_from[position + 1] - sweep.exiting_from[position]
        joins = sweep.joining_from[position + 1] - sweep.joining_from[position]
        for i in range(-exits, joins):
            if i < 0:
                row = row_at(sweep, sweep.exits[sweep.exiting_from[position + 1] + i])
                w = -row.weight
                fetch_exit(sweep, sweep.exiting_from[position + 1] + i - AHEAD)
            else:
                row = row_at(sweep, sweep.joining_from[position] + i)
                w = row.weight
            if w * sweep.open_first > MOST_EXPECTED:
                shared.open_first, sweep.open_first = sweep.open_first, 0
                close_sums(shared)
            if w != 0:
                shift(sweep, row, w, width)
        moves += exits + joins
        total = sweep.moments[0] + sweep.moments[width]
        if total < 1e-16 * sweep.peak:
            shared.open_first, sweep.open_first, sweep.peak = sweep.open_first, 0, 0
            sum_afresh(shared, position)
            moves += sweep.row_count
            total = sweep.moments[0] + sweep.moments[width]
        sweep.total[position], sweep.peak = total, max(sweep.peak, total)
        sweep.is_possible &= 1e-150 < total < 1e150  # or its square is out of range
        count_failures(sweep, sweep.deaths[position], total, width)
    shared[0] = own


cdef inline inlined fetch_exit(const Sweep* sweep, Py_ssize_t index) noexcept nogil:
    cdef const Row* row = row_at(sweep, sweep.exits[index] if index >= 0 else 0)
    prefetch(row)
    prefetch(features_of(row) + sweep.width - 1)


cdef vectorised sweep_on(Sweep* sweep) noexcept nogil:
    """Go through some more risk sets."""
    if sweep.width == LANES == sweep.stage_width:  # constants unroll the inner loops
        sweep_sets(sweep, LANES, LANES)
    elif sweep.width == LANES:
        sweep_sets(sweep, LANES, sweep.stage_width)
    else:
        sweep_sets(sweep, sweep.width, sweep.stage_width)
