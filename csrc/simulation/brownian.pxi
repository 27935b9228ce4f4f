# The limit of the asymptotic band.

cdef inline double bridge_height(
    double left, double right, double left_bound, double right_bound, double budget
) noexcept nogil:
    """The c at which (c * left_bound - left) * (c * right_bound - right) reaches `budget`."""
    cdef double a = left / left_bound, b = right / right_bound
    return (a + b + sqrt((a - b) * (a - b) + 4 * budget / (left_bound * right_bound))) / 2


def brownian_suprema(variance, bounds, drifts, bit_generator, Py_ssize_t draws):
    """Draws of sup |W(variance) + drift Z| / bound, for a Brownian W and standard normal Z.

    Between grid points the path is a bridge, which crosses a straight bound with the probability
    exp(-2 * gap * gap' / step). Drawing that crossing removes the grid's bias.
    """
    cdef Py_ssize_t draw, point, j, points = len(variance), size = drifts.shape[1]
    cdef const double* bound = <double*>items_in(bounds, FLOAT64, points)
    cdef const double* drift = <double*>items_in(drifts, FLOAT64, points * size)
    cdef bitgen_t* bits = open_stream(bit_generator)
    cdef Workspace workspace = Workspace()
    cdef double* normal = workspace.doubles(size)
    steps = np.diff(variance, prepend=0)
    deviations = np.sqrt(steps)
    cdef const double* step = doubles_in(steps, points)
    cdef const double* deviation = doubles_in(deviations, points)
    cdef double walk, left, right, left_bound, sign, budget, best, room
    values = np.empty(draws)
    cdef double* view = doubles_in(values, draws)
    with nogil:
        for draw in range(draws):
            for j in range(size):
                normal[j] = random_standard_normal(bits)
            walk = left = best = 0
            for point in range(points):
                walk += deviation[point] * random_standard_normal(bits)
                right = walk + (short_dot(drift + point * size, normal, size) if size else 0)
                left_bound = bound[max(point - 1, 0)]
                sign = 1 if left + right > 0 else -1
                best = max(best, fabs(right) / bound[point])
                room = (best * left_bound - sign * left) * (best * bound[point] - sign * right)
                if room < 10 * step[point]:  # or else the chance to cross is under exp(-20)
                    budget = random_standard_exponential(bits) * step[point] / 2
                    if room < budget:
                        best = bridge_height(
                            sign * left, sign * right, left_bound, bound[point], budget
                        )
                left = right
            view[draw] = best
            workspace.spend(points * (2 + size // 8))
    return values
