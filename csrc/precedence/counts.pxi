# The empirical estimate and its variance, for all t in one pass.
#
# What a failure wins and loses is the same for every t that it survives, so running sums suffice.

cdef struct Tie:
    # The failures of one sample at one time. No suspension parts them, so they weigh the same.
    double weight
    double squares


cdef inline bint later(double time, double than) noexcept nogil:
    return time - than > SAME_TIME * fabs(time)


cdef inline Tie take_tie(const Jumps* jumps, Py_ssize_t* left, double time) noexcept nogil:
    """Take the failures at `time` off the top of the `left` lowest."""
    cdef Tie tie = Tie(0, 0)
    while left[0] > 0 and not later(time, jumps.times[left[0] - 1]):
        left[0] -= 1
        tie.weight += jumps.weights[left[0]]
        tie.squares += jumps.squares[left[0]]
    return tie


cdef inline double add_tie(Side* side, Tie tie, double failing, double beyond) noexcept nogil:
    """Return the pairs that the other sample wins: its weight `failing` later, and `beyond`."""
    if tie.weight > 0:
        add_failure(side, tie.weight, tie.squares, failing, failing + beyond, 1)
    return tie.weight * (failing + beyond)


def count_pairs(jumps_x, jumps_y, const double[::1] t):
    """Rows of the estimate, its variance and its trials; and of the failures of x and y past t.

    The estimate is NaN where no pair is decided, the variance unless each sample has two survivors.
    """
    results = np.full((3, t.shape[0]), np.nan), np.empty((2, t.shape[0]), np.int64)
    cdef double[:, ::1] rows = results[0]
    cdef int64_t[:, ::1] failures = results[1]
    cdef Workspace space = Workspace()
    cdef Jumps x = jumps_of(jumps_x), y = jumps_of(jumps_y)
    cdef Side of_x = side_beyond(&x), of_y = side_beyond(&y)
    cdef Py_ssize_t k, i = x.size, j = y.size, before
    cdef Tie tie_x, tie_y
    cdef double top, fewer, r1 = 0, r2 = 0, failing_x = 0, failing_y = 0
    with nogil:
        for k in range(t.shape[0] - 1, -1, -1):
            while i > 0 or j > 0:
                top = max(x.times[i - 1] if i else -INFINITY, y.times[j - 1] if j else -INFINITY)
                if not later(top, t[k]):
                    break
                before = i + j
                tie_x, tie_y = take_tie(&x, &i, top), take_tie(&y, &j, top)
                r1 += add_tie(&of_y, tie_y, failing_x + 0.5 * tie_x.weight, x.beyond)
                r2 += add_tie(&of_x, tie_x, failing_y + 0.5 * tie_y.weight, y.beyond)
                failing_x += tie_x.weight
                failing_y += tie_y.weight
                space.spend(2 + before - i - j)
            failures[0, k], failures[1, k] = x.size - i, y.size - j
            fewer = min(effective_size(&of_x), effective_size(&of_y))
            summarise(&of_x, &of_y, r1, r2, fewer, rows, k)
            space.spend(2)
    return results
