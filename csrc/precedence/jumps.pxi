# A sample as the jumps of its Kaplan-Meier curve. sosc/_precedence/jumps.py describes the fields.

cdef struct Jumps:
    const double* times
    const double* weights
    const double* squares
    Py_ssize_t size
    Py_ssize_t mirrored
    double beyond
    double beyond_squares


cdef const double* start_of(const double[::1] array) noexcept:
    return &array[0] if array.shape[0] else NULL


cdef Jumps jumps_of(source) except *:
    """A view of the arrays of `source`, which the caller keeps alive."""
    return Jumps(
        start_of(source.times), start_of(source.weights), start_of(source.squares),
        source.weights.size, source.mirrored, source.beyond, source.beyond_squares,
    )


def merge_jumps(source, double width):
    """The times, weights and squares when each run within `width` becomes one jump at its mean."""
    cdef Jumps jumps = jumps_of(source)
    cdef Py_ssize_t row = jumps.size, i = jumps.size - 1
    if row > 0 and (jumps.times[i] - jumps.times[0]) / width + 2 < row:
        row = <Py_ssize_t>((jumps.times[i] - jumps.times[0]) / width) + 2
    result = np.zeros((3, row))
    cdef double[::1] times = result[0], weights = result[1], squares = result[2]
    cdef Workspace space = Workspace()
    cdef double top, moment
    with nogil:
        while i >= 0:
            row, top, moment = row - 1, jumps.times[i], 0
            while i >= 0 and top - jumps.times[i] <= width:
                weights[row] += jumps.weights[i]
                squares[row] += jumps.squares[i]
                moment += jumps.weights[i] * (top - jumps.times[i])
                i -= 1
                space.spend(1)
            times[row] = max(top - moment / weights[row], jumps.times[i + 1])
    return result[:, row:]
