# A table of a smooth function: Hermite's cubics between its points, and straight lines beyond.

def read_cubics(knots, heights, slopes, bint power_tail, points):
    """The values and the slopes, in the shape of the points.

    Each of several rows of knots has its row of points. With `power_tail`, it is the function's
    exponential that is straight after the last knot.
    """
    flat = np.ascontiguousarray(points, float)
    cdef Span given = span_of(flat, FLOAT64), table = span_of(knots, FLOAT64)
    cdef Py_ssize_t size = knots.shape[knots.ndim - 1]
    if size < 2:
        raise ValueError("a table has at least two points")
    cdef const double* x = <double*>table.data
    cdef const double* y = doubles_in(heights, table.size)
    cdef const double* dy = doubles_in(slopes, table.size)
    values_and_slopes = np.empty(np.shape(points)), np.empty(np.shape(points))
    cdef double* value = doubles_in(values_and_slopes[0], given.size)
    cdef double* slope = doubles_in(values_and_slopes[1], given.size)
    cdef Workspace room = Workspace.__new__(Workspace)
    cdef Py_ssize_t i, cell, each = max(given.size // max(table.size // size, 1), 1)
    if given.size and given.size != each * (table.size // size):
        raise ValueError("each table needs as many points")
    cdef double point, inside, along, width, rise, square, cube, beyond
    with nogil:
        for i in range(given.size):
            if i and i % each == 0:
                x, y, dy = x + size, y + size, dy + size
            point = (<double*>given.data)[i]
            inside = min(max(point, x[0]), x[size - 1])
            cell = max(count_up_to(x, size - 1, inside) - 1, 0)
            along, width = inside - x[cell], x[cell + 1] - x[cell]
            rise = (y[cell + 1] - y[cell]) / width
            square = (3 * rise - 2 * dy[cell] - dy[cell + 1]) / width
            cube = (dy[cell] + dy[cell + 1] - 2 * rise) / (width * width)
            slope[i] = dy[cell] + along * (2 * square + 3 * along * cube)
            beyond = slope[i] * (point - inside)
            if power_tail and beyond > 0:
                slope[i], beyond = slope[i] / (1 + beyond), log1p(beyond)
            value[i] = y[cell] + along * (dy[cell] + along * (square + along * cube)) + beyond
            room.spend(8)
    return values_and_slopes
