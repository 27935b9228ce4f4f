# The variance of R = R1 / (R1 + R2) by the delta method, gathered from the last failure down.
#
# Moving weight from past the horizon to a failure of x takes pairs from R1 (the failures of y that
# come after it) and adds pairs to R2 (all of y that outlives it). By Greenwood's formula each
# failure adds to the variance the square of its gap from the mean of what lies above it. Without
# suspensions that is Welford's running sum of squares, and the variance is DeLong's.
#
# Greenwood's factor 1 - 1 / (units at risk) is too small once suspensions have left only a few.
# So the weight at risk stands in for their number, which is the same where none is suspended.

cdef struct Influence:
    double mass  # of what has been added, the weight beyond the horizon included
    double mean_lost
    double mean_added
    double lost_lost
    double lost_added
    double added_added

cdef struct Survivors:
    double mass
    double squares
    # Over the failures: their squared weights, times the share that lies past t, or its square.
    double shares
    double squared_shares

cdef struct Side:
    Influence influence
    Survivors survivors
    double beyond


cdef inline Side side_beyond(const Jumps* jumps) noexcept nogil:
    return Side(
        Influence(jumps.beyond, 0, 0, 0, 0, 0),
        Survivors(jumps.beyond, jumps.beyond_squares, 0, 0),
        jumps.beyond,
    )


cdef inline void add_failure(
    Side* side, double weight, double squares, double lost, double added, double surviving
) noexcept nogil:
    """`surviving` is the share of the failure's weight that lies past t."""
    cdef Influence* sums = &side.influence
    cdef double share = weight / (sums.mass + weight)
    cdef double greenwood = squares * (sums.mass + (squares / weight - 1)) / (sums.mass + weight)
    cdef double gap_lost = lost - sums.mean_lost, gap_added = added - sums.mean_added
    sums.lost_lost += greenwood * gap_lost * gap_lost
    sums.lost_added += greenwood * gap_lost * gap_added
    sums.added_added += greenwood * gap_added * gap_added
    sums.mean_lost += share * gap_lost
    sums.mean_added += share * gap_added
    sums.mass += weight
    side.survivors.mass += surviving * weight
    side.survivors.squares += surviving * squares
    side.survivors.shares += surviving * squares
    side.survivors.squared_shares += surviving * surviving * squares


cdef inline double effective_size(const Side* side) noexcept nogil:
    """The effective number of survivors, which suspensions reduce."""
    return side.survivors.mass * side.survivors.mass / side.survivors.squares


cdef inline double scatter(const Side* side, double wins, double losses) noexcept nogil:
    """One sample's part of the variance, times (R1 + R2) squared. Wins and losses sum to 1."""
    cdef const Influence* sums = &side.influence
    cdef double size = side.survivors.mass
    if not effective_size(side) > 1 + 1e-9:
        return NAN
    return size / (size - 1) * (
        losses * (losses * sums.lost_lost + 2 * wins * sums.lost_added)
        + wins * wins * sums.added_added
    )


cdef inline void summarise(
    const Side* x, const Side* y, double r1, double r2, double fewer, double[:, ::1] rows,
    Py_ssize_t column,
) noexcept nogil:
    """Write the estimate, its variance, and the independent pairs that the data are worth.

    `fewer` is the smaller effective size.
    """
    cdef double both = r1 + r2
    cdef double undecided = (x.beyond / x.survivors.mass) * (y.beyond / y.survivors.mass)
    # Many failures that each count in part are worth more than their sum.
    cdef double gain = (x.survivors.shares + y.survivors.shares) / (
        x.survivors.squared_shares + y.survivors.squared_shares
    )
    if both > 0:
        rows[0, column] = r1 / both
        rows[1, column] = scatter(x, r1 / both, r2 / both) + scatter(y, r2 / both, r1 / both)
        rows[1, column] /= both * both
        rows[2, column] = fewer * (1 - undecided) * gain
