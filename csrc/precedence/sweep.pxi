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
    Py_ssize_t size
    Py_ssize_t first
    Py_ssize_t last
    double bandwidth
    double inverse
    Point entry  # where the next kernel begins
    Point exit  # where the next kernel ends
    # Power sums of (value - anchor) / bandwidth. No term exceeds 2 in size, so they do not cancel.
    double anchor
    double sum1
    double sum2
    double sum3

cdef struct Cubic:
    # A smoothed count of survivors, in a variable that runs from -1 to 1 over one piece.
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
    window.sum1 += sign * v
    window.sum2 += sign * v * v
    window.sum3 += sign * v * v * v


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
            window.sum1 = window.sum2 = window.sum3 = 0
            for index in range(window.first + 1, window.last):
                add_powers(window, index, 1)
        else:
            add_powers(window, window.first, 1)
        window.entry = knot(window, window.first - 1, 1)
    while not above(at, window.exit):
        window.last -= 1
        add_powers(window, window.last, -1)
        window.exit = knot(window, window.last - 1, -1)


cdef inline void open_window(
    Window* window, const double* values, Py_ssize_t size, double bandwidth
) noexcept nogil:
    window.values = values
    window.size = window.first = window.last = size
    window.bandwidth, window.inverse = bandwidth, 1 / bandwidth
    window.entry, window.exit = knot(window, size - 1, 1), knot(window, size - 1, -1)
    window.anchor = values[size - 1]
    window.sum1 = window.sum2 = window.sum3 = 0


cdef inline void move(Sweep* sweep, Point to) noexcept nogil:
    sweep.at = to
    slide(&sweep.x, to)
    slide(&sweep.y, to)


cdef inline void begin(Sweep* sweep) noexcept nogil:
    move(sweep, higher(sweep.x.entry, sweep.y.entry))


cdef inline Point piece_end(const Sweep* sweep, Point floor) noexcept nogil:
    return higher(
        higher(higher(sweep.x.entry, sweep.x.exit), higher(sweep.y.entry, sweep.y.exit)), floor
    )


cdef inline Cubic survivors(const Window* window, Point top, double half) noexcept nogil:
    """The cubic on the piece that runs down from `top` for twice `half`."""
    cdef double count = window.last - window.first, whole = window.size - window.last
    if count == 0:
        return Cubic(whole, 0, 0, 0)
    cdef double middle = (((top.high - window.anchor) + top.low) - half) * window.inverse
    cdef double reach = half * window.inverse
    # Power sums of (middle of the piece - value) / bandwidth.
    cdef double z1 = count * middle - window.sum1
    cdef double z2 = middle * (z1 - window.sum1) + window.sum2
    cdef double z3 = middle * (z2 - middle * window.sum1 + 2 * window.sum2) - window.sum3
    return Cubic(
        whole + 0.5 * count - 0.75 * z1 + 0.25 * z3,
        0.75 * (z2 - count) * reach,
        0.75 * z1 * reach * reach,
        0.25 * count * reach * reach * reach,
    )


cdef inline double pairs_within(Cubic x, Cubic y) noexcept nogil:
    """The integral of -x dy over the piece."""
    return -(
        2 * x.c0 * y.c1
        + (2.0 / 3) * (x.c2 * y.c1 + 2 * x.c1 * y.c2 + 3 * x.c0 * y.c3)
        + 0.4 * (3 * x.c2 * y.c3 + 2 * x.c3 * y.c2)
    )


def smooth_pairs(
    const double[:, ::1] x, const double[:, ::1] y, double bandwidth_x, double bandwidth_y,
    const double[::1] t,
):
    """The smoothed P(X > Y > t) for each t, summed over the rows: a row is a pair of samples."""
    result = np.zeros(t.shape[0])
    cdef double[::1] total = result
    cdef Workspace space = Workspace()
    cdef Py_ssize_t row, k, n = x.shape[1], m = y.shape[1]
    cdef Sweep sweep
    cdef Point floor, end
    cdef double pairs, half
    with nogil:
        for row in range(x.shape[0]):
            open_window(&sweep.x, &x[row, 0], n, bandwidth_x)
            open_window(&sweep.y, &y[row, 0], m, bandwidth_y)
            begin(&sweep)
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
                total[k] += max(pairs, 0.0) / (<double>n * m)
                space.spend(1)
    return result
