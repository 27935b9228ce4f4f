# The kernel estimate with its variance. Each piece visits every kernel that covers it, so the
# jumps are merged first, until a kernel's width holds a dozen or two.

from libc.math cimport pow

cdef struct Account:
    # One sample's pairs between the sweep's position and the horizon.
    double pairs_lost
    double rival_failed  # the other sample's weight that fails there
    double* failing_after  # for each kernel, the part of that which comes after it
    double* outliving  # for each kernel, the other sample's weight that outlives it there
    Side settled  # the kernels that the sweep has left for good
    Py_ssize_t unsettled  # the number of those below them


cdef Account open_account(const Jumps* jumps, Workspace space) except *:
    cdef Account account
    account.pairs_lost = account.rival_failed = 0
    account.failing_after = space.doubles(jumps.size + 1)
    account.outliving = space.doubles(jumps.size + 1)
    account.settled, account.unsettled = side_beyond(jumps), jumps.size - jumps.mirrored
    clear(account.failing_after, jumps.size)
    clear(account.outliving, jumps.size)
    return account


cdef inline Cubic one_survivor(
    const Window* window, Py_ssize_t index, Point top, double half
) noexcept nogil:
    """As `survivors`, for one kernel of weight 1 that covers the piece."""
    cdef double z = (((top.high - window.values[index]) + top.low) - half) * window.inverse
    return kernel_sum(0, 1, z, z * z, z * z * z, half * window.inverse)


cdef inline void book_piece(
    Account* account, const Window* window, Cubic own, Cubic rival, Point top, double half
) noexcept nogil:
    cdef double failed = -2 * (rival.c1 + rival.c3)
    cdef Py_ssize_t index
    cdef Cubic kernel
    account.pairs_lost += pairs_within(rival, own)
    account.rival_failed += failed
    for index in range(window.first, window.last):
        kernel = one_survivor(window, index, top, half)
        account.failing_after[index] += failed - pairs_within(kernel, rival)
        account.outliving[index] += pairs_within(rival, kernel)


cdef inline void pass_piece(Sweep* sweep, Point floor, Account* x, Account* y) noexcept nogil:
    cdef Point end = piece_end(sweep, floor)
    cdef double half = 0.5 * distance(sweep.at, end)
    cdef Py_ssize_t index, first_x = sweep.x.first, first_y = sweep.y.first
    cdef Cubic of_x = survivors(&sweep.x, sweep.at, half)
    cdef Cubic of_y = survivors(&sweep.y, sweep.at, half)
    book_piece(x, &sweep.x, of_x, of_y, sweep.at, half)
    book_piece(y, &sweep.y, of_y, of_x, sweep.at, half)
    move(sweep, end)
    for index in range(sweep.x.first, first_x):
        x.failing_after[index] = x.rival_failed
    for index in range(sweep.y.first, first_y):
        y.failing_after[index] = y.rival_failed


cdef inline double share_above(const Window* window, Py_ssize_t index, Point at) noexcept nogil:
    return one_survivor(window, index, at, 0).c0 if index < window.last else 1


cdef inline void add_kernel(
    Side* side, const Account* account, const Jumps* jumps, const Window* window, Py_ssize_t index,
    Point at,
) noexcept nogil:
    """A mirror image counts with its original."""
    cdef Py_ssize_t image = 2 * (jumps.size - jumps.mirrored) - 1 - index
    cdef double after = account.failing_after[index], outliving = account.outliving[index]
    cdef double surviving = share_above(window, index, at)
    if image < jumps.size:
        after += account.failing_after[image]
        outliving += account.outliving[image]
        surviving += share_above(window, image, at) - 1
    add_failure(side, jumps.weights[index], jumps.squares[index], after, outliving, surviving)


cdef inline Side side_here(
    Account* account, const Jumps* jumps, const Window* window, Point at
) noexcept nogil:
    """Kernels that lie wholly below equal the mean of those above them, and so add nothing."""
    cdef Py_ssize_t index
    while account.unsettled > window.last:
        account.unsettled -= 1
        add_kernel(&account.settled, account, jumps, window, account.unsettled, at)
    cdef Side side = account.settled
    for index in range(account.unsettled - 1, window.first - 1, -1):
        add_kernel(&side, account, jumps, window, index, at)
    return side


cdef inline double smooth_minimum(double a, double b) noexcept nogil:
    """At most 5% below the minimum, whose corner would show in an interval's limits."""
    return min(a, b) / pow(1 + pow(min(a, b) / max(a, b), 16), 1.0 / 16)


def smooth_variance(
    jumps_x, jumps_y, double bandwidth_x, double bandwidth_y, double horizon, const double[::1] t
):
    """Rows of the estimate, its variance and its trials, as `count_pairs` gives them."""
    result = np.full((3, t.shape[0]), np.nan)
    cdef double[:, ::1] rows = result
    cdef Workspace space = Workspace()
    cdef Jumps x = jumps_of(jumps_x), y = jumps_of(jumps_y)
    cdef Account account_x = open_account(&x, space), account_y = open_account(&y, space)
    cdef Sweep sweep
    cdef Side of_x, of_y
    cdef Point floor
    cdef Py_ssize_t k
    cdef double r1, r2, fewer
    with nogil:
        begin(&sweep, &x, &y, bandwidth_x, bandwidth_y, horizon)
        for k in range(t.shape[0] - 1, -1, -1):
            floor = Point(t[k], 0)
            while sweep.x.last + sweep.y.last > 0 and above(sweep.at, floor):
                pass_piece(&sweep, floor, &account_x, &account_y)
                space.spend(64)
            of_x = side_here(&account_x, &x, &sweep.x, sweep.at)
            of_y = side_here(&account_y, &y, &sweep.y, sweep.at)
            r1, r2 = max(account_y.pairs_lost, 0.0), max(account_x.pairs_lost, 0.0)
            fewer = smooth_minimum(effective_size(&of_x), effective_size(&of_y))
            summarise(&of_x, &of_y, r1, r2, fewer, rows, k)
            space.spend(64)
    return result
