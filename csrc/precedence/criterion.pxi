# The leave-one-out criterion for the bandwidths of P(X > Y > t), exactly.
#
# With s_i the smoothed survival of x_i, k_j the kernel of y_j, S and g their sums and L the lowest
# value, the integral over t of the estimate without x_i and y_j, from L to y_j, is proportional to
#     the integral over u > L of (min(u, y_j) - L) (S - s_i) (g - k_j).
# Its sum over the x_i above y_j needs only a running sum of s_i. Between knots, the y_j among
# them, the integrand has degree 6, which four Gauss-Legendre nodes integrate without error.

cdef enum:
    NODES = 4

cdef double[NODES] NODE = [
    -0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526
]
cdef double[NODES] WEIGHT = [
    0.3478548451374538, 0.6521451548625461, 0.6521451548625461, 0.3478548451374538
]

cdef struct Ranks:
    # x[below[j]:beyond[j]] ties with y[j], and x[beyond[j]:] lies above it.
    const int64_t* below
    const int64_t* beyond
    double* wins  # the number of x above y[j], a tie counting one half
    double lowest


cdef inline double mean_square(double pairs, Cubic x, Cubic y) noexcept nogil:
    """The mean over the piece of the squared count of pairs past t, which is `pairs` at its top."""
    cdef double p1 = x.c0 * y.c1
    cdef double p2 = (x.c1 * y.c1 + 2 * x.c0 * y.c2) * 0.5
    cdef double p3 = (x.c2 * y.c1 + 2 * x.c1 * y.c2 + 3 * x.c0 * y.c3) * (1.0 / 3)
    cdef double p4 = (x.c3 * y.c1 + 2 * x.c2 * y.c2 + 3 * x.c1 * y.c3) * 0.25
    cdef double p5 = (2 * x.c3 * y.c2 + 3 * x.c2 * y.c3) * 0.2
    cdef double p6 = x.c3 * y.c3 * 0.5
    cdef double p0 = pairs - (p1 + p2 + p3 + p4 + p5 + p6)
    return (
        p0 * p0
        + (p1 * p1 + 2 * p0 * p2) * (1.0 / 3)
        + (p2 * p2 + 2 * (p0 * p4 + p1 * p3)) * (1.0 / 5)
        + (p3 * p3 + 2 * (p0 * p6 + p1 * p5 + p2 * p4)) * (1.0 / 7)
        + (p4 * p4 + 2 * (p2 * p6 + p3 * p5)) * (1.0 / 9)
        + (p5 * p5 + 2 * p4 * p6) * (1.0 / 11)
        + p6 * p6 * (1.0 / 13)
    )


cdef vectorised add_left_out(
    const Sweep* sweep, const Ranks* ranks, double half, Cubic of_y, double* running, double* total
) noexcept nogil:
    """Add the piece's share of the leave-one-out sum. `running` holds NODES * (n + 1) doubles."""
    cdef Window x = sweep.x, y = sweep.y
    cdef Point top = sweep.at
    cdef double[NODES] offset, everyone, density, sums
    cdef double middle, z, survival, wins, length, slope, covers, reach = half * y.inverse
    cdef double height = ((top.high - ranks.lowest) + top.low) - half
    cdef const double* tied
    cdef const double* clear_of
    cdef Py_ssize_t i, j, q

    # Row i of `running` is the sum of s over x[i:]. No branch is inside a loop over the nodes,
    # so that the compiler takes them four at a time.
    for q in range(NODES):
        offset[q] = NODE[q] * half * x.inverse
    for i in range(x.last, x.size + 1):
        for q in range(NODES):
            running[NODES * i + q] = x.size - i
    for i in range(x.last - 1, x.first - 1, -1):
        middle = (((top.high - x.values[i]) + top.low) - half) * x.inverse
        for q in range(NODES):
            z = middle + offset[q]
            survival = 0.5 + z * (0.25 * z * z - 0.75)
            running[NODES * i + q] = running[NODES * (i + 1) + q] + survival
    for q in range(NODES):
        everyone[q] = running[NODES * x.first + q]
        offset[q] = NODE[q] * reach
        density[q] = -(of_y.c1 + NODE[q] * (2 * of_y.c2 + 3 * of_y.c3 * NODE[q]))
        sums[q] = 0
    for j in range(y.size):
        wins, length = ranks.wins[j], y.values[j] - ranks.lowest
        tied = running + NODES * max(ranks.below[j], x.first)
        clear_of = running + NODES * max(ranks.beyond[j], x.first)
        # min(u, y[j]) - L is linear over the piece.
        slope = half if height < length else 0
        length = min(height, length)
        middle = covers = 0
        if y.first <= j < y.last:
            middle = (((top.high - y.values[j]) + top.low) - half) * y.inverse
            covers = 0.75 * reach
        for q in range(NODES):
            z = middle + offset[q]
            sums[q] += (
                (length + slope * NODE[q])
                * (wins * everyone[q] - 0.5 * (tied[q] + clear_of[q]))
                * (density[q] - covers * (1 - z * z))
            )
    for q in range(NODES):
        total[0] += WEIGHT[q] * sums[q]


def criterion(
    const double[::1] x, const double[::1] y, const int64_t[::1] below, const int64_t[::1] beyond,
    const double[:, ::1] bandwidths,
):
    """The criterion for each row (for x, for y) of `bandwidths`. Each sample needs two values.

    x[below[j]:beyond[j]] are the values that tie with y[j].
    """
    result = np.empty(bandwidths.shape[0])
    cdef double[::1] values = result
    cdef Py_ssize_t row, j, n = x.shape[0], m = y.shape[0]
    cdef Workspace space = Workspace()
    cdef double* running = space.doubles(NODES * (n + 1))
    cdef Ranks ranks = Ranks(&below[0], &beyond[0], space.doubles(m), min(x[0], y[0]))
    cdef double highest = max(x[n - 1], y[m - 1]), all_pairs = <double>n * m
    cdef double* ones = space.doubles(max(n, m))
    cdef Jumps jumps_x = Jumps(&x[0], ones, ones, n, 0, 0, 0)
    cdef Jumps jumps_y = Jumps(&y[0], ones, ones, m, 0, 0, 0)
    cdef double pairs, squares, left_out, half
    cdef Sweep sweep
    cdef Point floor, end
    cdef Cubic of_x, of_y
    with nogil:
        for j in range(max(n, m)):
            ones[j] = 1
        for j in range(m):
            ranks.wins[j] = n - 0.5 * (below[j] + beyond[j])
        for row in range(bandwidths.shape[0]):
            begin(&sweep, &jumps_x, &jumps_y, bandwidths[row, 0], bandwidths[row, 1], INFINITY)
            pairs = squares = left_out = 0
            for j in range(m, -2, -1):
                floor = Point(highest if j == m else y[j] if j >= 0 else ranks.lowest, 0)
                while above(sweep.at, floor):
                    end = piece_end(&sweep, floor)
                    half = 0.5 * distance(sweep.at, end)
                    of_x = survivors(&sweep.x, sweep.at, half)
                    of_y = survivors(&sweep.y, sweep.at, half)
                    if j < m:
                        squares += 2 * half * mean_square(pairs, of_x, of_y)
                    if sweep.y.first < sweep.y.last and sweep.x.first < n:
                        pairs += pairs_within(of_x, of_y)
                        add_left_out(&sweep, &ranks, half, of_y, running, &left_out)
                    move(&sweep, end)
                    space.spend(16 + n + m)
            values[row] = (squares / all_pairs - 2 * left_out / ((n - 1.0) * (m - 1))) / all_pairs
    return result
