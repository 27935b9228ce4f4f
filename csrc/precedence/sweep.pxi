# P(X > Y > t) for samples smoothed by the Epanechnikov kernel, exactly.
#
# Between two knots (a value plus or minus its bandwidth) both smoothed survival functions are
# cubics, so the double sum over pairs is a single sum of polynomial integrals.

cdef struct Point:
    # The unrounded sum high + low, so that a bandwidth keeps its digits beside a large value.
    double high
    double low

cdef struct Window:
    # The kernels of values[first:last] cover the sweep's position; values[last:] lie above it.
    const double* values
    const double* weights
    Py_ssize_t size
    Py_ssize_t first
    Py_ssize_t last
    double bandwidth
    double inverse
    Point entry  # where the next kernel begins
    Point exit  # where the next kernel ends
    double whole  # the weight above the window
    # Weighted powers of (value - anchor) / bandwidth, which is within 2, so they do not cancel.
    double anchor
    double sum0
    double sum1
    double sum2
    double sum3

cdef struct Cubic:
    # A smoothed weight of survivors, in a variable that runs from -1 to 1 over one piece.
    double c0
    double c1
    double c2
    double c3

cdef struct Sweep:
    Window x
    Window y
    Point at


cdef inline Point exact_sum(double a, double b) noexcept nogil:
    cdef double high = a + b
    cdef double part = high - a
    return Point(high, (a - (high - part)) + (b - part))


cdef inline bint above(Point a, Point b) noexcept nogil:
    return a.high > b.high or (a.high == b.high and a.low > b.low)


cdef inline Point higher(Point a, Point b) noexcept nogil:
    return a if above(a, b) else b


cdef inline double distance(Point top, Point bottom) noexcept nogil:
    return (top.high - bottom.high) + (top.low - bottom.low)


cdef inline Point knot(const Window* window, Py_ssize_t index, double side) noexcept nogil:
    if index < 0:
        return Point(-INFINITY, 0)
    return exact_sum(window.values[index], side * window.bandwidth)


cdef inline void add_powers(Window* window, Py_ssize_t index, double sign) noexcept nogil:
    cdef double v = (window.values[index] - window.anchor) * window.inverse
    cdef double weight = sign * window.weights[index]
    window.sum0 += weight
    window.sum1 += weight * v
    window.sum2 += weight * v * v
    window.sum3 += weight * v * v * v


cdef inline void slide(Window* window, Point at) noexcept nogil:
    """Pass the knots that lie at `at`."""
    cdef Py_ssize_t index
    cdef double value
    while not above(at, window.entry):
        window.first -= 1
        value = window.values[window.first]
        if window.anchor - value > 2 * window.bandwidth:
            # Anchors lie a kernel's width apart, so a value is summed afresh at most once.
            window.anchor = value
            window.sum0 = window.sum1 = window.sum2 = window.sum3 = 0
            for index in range(window.first, window.last):
                add_powers(window, index, 1)
        else:
            add_powers(window, window.first, 1)
        window.entry = knot(window, window.first - 1, 1)
    while not above(at, window.exit):
        window.last -= 1
        add_powers(window, window.last, -1)
        window.whole += window.weights[window.last]
        window.exit = knot(window, window.last - 1, -1)


cdef inline void open_window(Window* window, const Jumps* jumps, double bandwidth) noexcept nogil:
    cdef Py_ssize_t index, size = jumps.size
    window.values, window.weights = jumps.times, jumps.weights
    window.size = window.first = window.last = size
    window.bandwidth, window.inverse = bandwidth, 1 / bandwidth
    window.entry, window.exit = knot(window, size - 1, 1), knot(window, size - 1, -1)
    window.anchor = jumps.times[size - 1] if size else 0
    window.sum0 = window.sum1 = window.sum2 = window.sum3 = 0
    # A mirror image only gives back what its original spills past the horizon.
    window.whole = jumps.beyond
    for index in range(size - jumps.mirrored, size):
        window.whole -= jumps.weights[index]


cdef inline void move(Sweep* sweep, Point to) noexcept nogil:
    sweep.at = to
    slide(&sweep.x, to)
    slide(&sweep.y, to)


cdef inline Point piece_end(const Sweep* sweep, Point floor) noexcept nogil:
    return higher(
        higher(higher(sweep.x.entry, sweep.x.exit), higher(sweep.y.entry, sweep.y.exit)), floor
    )


cdef inline void begin(
    Sweep* sweep, const Jumps* x, const Jumps* y, double bandwidth_x, double bandwidth_y,
    double horizon,
) noexcept nogil:
    """Start at the highest knot, or at the horizon if that is lower."""
    cdef Point ceiling = Point(horizon, 0)
    open_window(&sweep.x, x, bandwidth_x)
    open_window(&sweep.y, y, bandwidth_y)
    move(sweep, higher(sweep.x.entry, sweep.y.entry))
    while sweep.x.last + sweep.y.last > 0 and above(sweep.at, ceiling):
        move(sweep, piece_end(sweep, ceiling))


cdef inline Cubic kernel_sum(
    double whole, double weight, double z1, double z2, double z3, double reach
) noexcept nogil:
    """From the weighted powers of (middle of the piece - value) / bandwidth."""
    return Cubic(
        whole + 0.5 * weight - 0.75 * z1 + 0.25 * z3,
        0.75 * (z2 - weight) * reach,
        0.75 * z1 * reach * reach,
        0.25 * weight * reach * reach * reach,
    )


cdef inline Cubic survivors(const Window* window, Point top, double half) noexcept nogil:
    """The cubic on the piece that runs down from `top` for twice `half`."""
    if window.first == window.last:
        return Cubic(window.whole, 0, 0, 0)
    cdef double middle = (((top.high - window.anchor) + top.low) - half) * window.inverse
    cdef double z1 = window.sum0 * middle - window.sum1
    cdef double z2 = middle * (z1 - window.sum1) + window.sum2
    cdef double z3 = middle * (z2 - middle * window.sum1 + 2 * window.sum2) - window.sum3
    return kernel_sum(window.whole, window.sum0, z1, z2, z3, half * window.inverse)


cdef inline double pairs_within(Cubic x, Cubic y) noexcept nogil:
    """The integral of -x dy over the piece."""
    return -(
        2 * x.c0 * y.c1
        + (2.0 / 3) * (x.c2 * y.c1 + 2 * x.c1 * y.c2 + 3 * x.c0 * y.c3)
        + 0.4 * (3 * x.c2 * y.c3 + 2 * x.c3 * y.c2)
    )


def smooth_pairs(
    jumps_x, jumps_y, double bandwidth_x, double bandwidth_y, double horizon, const double[::1] t,
    Py_ssize_t rows=1,
):
    """The smoothed weight of the pairs with X > Y and t < Y <= horizon, for each t.

    The times may hold several `rows` of samples in turn, which share the weights and are summed.
    """
    result = np.zeros(t.shape[0])
    cdef double[::1] total = result
    cdef Workspace space = Workspace()
    cdef Jumps x = jumps_of(jumps_x), y = jumps_of(jumps_y)
    cdef Py_ssize_t k
    cdef Sweep sweep
    cdef Point floor, end
    cdef double pairs, half
    with nogil:
        for _ in range(rows):
            begin(&sweep, &x, &y, bandwidth_x, bandwidth_y, horizon)
            pairs = 0
            for k in range(t.shape[0] - 1, -1, -1):
                floor = Point(t[k], 0)
                while sweep.y.last > 0 and above(sweep.at, floor):
                    end = piece_end(&sweep, floor)
                    if sweep.y.first < sweep.y.last:
                        half = 0.5 * distance(sweep.at, end)
                        pairs += pairs_within(
                            survivors(&sweep.x, sweep.at, half), survivors(&sweep.y, sweep.at, half)
                        )
                    move(&sweep, end)
                    space.spend(8)
                total[k] += max(pairs, 0.0)
                space.spend(1)
            x.times += x.size
            y.times += y.size
    return result
