# The time that a chain takes to pass through its levels of states.

cdef enum Transform:
    SURVIVAL
    CDF
    OCCUPANCY  # of the last level


@cython.final
cdef class Lattice(Workspace):
    """States lie level by level, and each edge leads to the next level. The last level's lead out.

    `graph` has `level_start`, `edge_start` (by state), `target`, `rate`, `total` and `initial`.
    """

    cdef object graph
    cdef Py_ssize_t levels, states, first_level
    cdef const int64_t* level_start
    cdef const int64_t* edge_start
    cdef const int64_t* target
    cdef const double* rate
    cdef const double* total  # the rate at which each state is left
    cdef const double* initial  # the chance of each state of the first level
    cdef double slowest

    # At the saddle, for the rest of the passage from each state.
    cdef double* nearness  # of its pole
    cdef double* value  # of the transform, in a scale for each level
    cdef double* first  # moments of the time
    cdef double* second
    cdef double* stays  # the share of the value that the state itself gives
    cdef double* share  # and that each edge does
    cdef double* start_share
    cdef double log_value, mean, variance
    cdef Complex* ratio  # of the transform at a node to `value`

    def __cinit__(self, graph):
        cdef Span starts = span_of(graph.level_start, INT64)
        self.graph, self.levels, self.level_start = graph, starts.size - 1, <int64_t*>starts.data
        self.states, self.first_level = self.level_start[self.levels], self.level_start[1]
        self.edge_start = <int64_t*>items_in(graph.edge_start, INT64, self.states + 1)
        cdef Py_ssize_t edges = self.edge_start[self.states]
        self.target = <int64_t*>items_in(graph.target, INT64, edges)
        self.rate, self.total = doubles_in(graph.rate, edges), doubles_in(graph.total, self.states)
        self.initial = doubles_in(graph.initial, self.first_level)
        self.slowest = graph.total.min()
        self.nearness, self.value = self.doubles(self.states), self.doubles(self.states)
        self.first, self.second = self.doubles(self.states), self.doubles(self.states)
        self.stays, self.share = self.doubles(self.states), self.doubles(edges)
        self.start_share = self.doubles(self.first_level)
        self.ratio = <Complex*>self.take(self.states, sizeof(Complex))

    cdef void tilt(self, Transform kind, double z, double least, double saddle) noexcept nogil:
        """With time in units of z, at s = saddle - least * z."""
        cdef Py_ssize_t level, state, edge, to
        cdef double scale = 1, largest, total, first, second, near
        self.log_value = 0
        for level in range(self.levels - 1, -1, -1):
            largest = 0
            for state in range(self.level_start[level], self.level_start[level + 1]):
                total = first = second = 0
                if kind == SURVIVAL or level == self.levels - 1:
                    total = self.total[state] if kind == CDF else scale / z
                self.stays[state] = total
                for edge in range(self.edge_start[state], self.edge_start[state + 1]):
                    self.share[edge] = self.rate[edge] * self.value[self.target[edge]]
                    total += self.share[edge]
                near = 1 / total if total > 0 else 0
                self.stays[state] *= near
                for edge in range(self.edge_start[state], self.edge_start[state + 1]):
                    to = self.target[edge]
                    self.share[edge] *= near
                    first += self.share[edge] * self.first[to]
                    second += self.share[edge] * self.second[to]
                self.nearness[state] = near = 1 / ((self.total[state] - least) * z + saddle)
                self.first[state] = first + near
                self.second[state] = second + 2 * near * (first + near)
                self.value[state] = total * (z * near)
                largest = max(largest, self.value[state])
            if not 1e-20 < largest < 1e20:
                for state in range(self.level_start[level], self.level_start[level + 1]):
                    self.value[state] /= largest
                scale, self.log_value = scale / largest, self.log_value + log(largest)
        total = first = second = 0
        for state in range(self.first_level):
            self.start_share[state] = self.initial[state] * self.value[state]
            total += self.start_share[state]
        for state in range(self.first_level):
            self.start_share[state] /= total
            first += self.start_share[state] * self.first[state]
            second += self.start_share[state] * self.second[state]
        near = 1 / saddle if kind == CDF else 0
        self.log_value += log(total * near if kind == CDF else total)
        self.mean, self.variance = first + near, second - first * first + near * near

    cdef inline Complex transform(self, Complex shift) noexcept nogil:
        cdef Py_ssize_t state, edge
        cdef Complex total
        for state in range(self.states - 1, -1, -1):
            total = Complex(self.stays[state], 0)
            for edge in range(self.edge_start[state], self.edge_start[state + 1]):
                total.real += self.share[edge] * self.ratio[self.target[edge]].real
                total.imaginary += self.share[edge] * self.ratio[self.target[edge]].imaginary
            self.ratio[state] = times(total, damped(shift, self.nearness[state]))
        total = Complex(0, 0)
        for state in range(self.first_level):
            total.real += self.start_share[state] * self.ratio[state].real
            total.imaginary += self.start_share[state] * self.ratio[state].imaginary
        return total

    cdef double invert(self, Transform kind, double z, double* slope) except? 1 nogil:
        """The log of that function at z, with its slope by log z."""
        cdef Py_ssize_t node
        cdef double least = 0 if kind == CDF else self.slowest
        cdef double saddle = 1, step = 1, total = 0, moment = 0
        cdef Complex shift, term
        while step > 0:
            self.tilt(kind, z, least, saddle)
            step = toward_saddle(self.mean, self.variance)
            saddle += step
        cdef double width = WIDTH * min(1 / sqrt(self.variance), saddle)
        for node in range(MOST_NODES):
            shift = Complex(width * NODES[node].real, width * NODES[node].imaginary)
            term = self.transform(shift)
            if kind == CDF:
                term = times(term, damped(shift, 1 / saddle))
            term = weighted(node, shift, term, 0)
            total, moment = total + term.real, moment + times(term, shift).real
            if has_faded(term):
                break
        self.spend(node * (8 + self.states + self.edge_start[self.states] // 2))
        slope[0] = saddle - least * z + moment / total
        return self.log_value + saddle - least * z + log(width * total)

    def hazard_and_slope(self, z, double middle):
        """-log P(the chain is still there), and its slope on log scales. `middle` is the mean.

        Every z must be positive, and its products with the rates finite.
        """
        cdef Span points = span_of(z, FLOAT64)
        cdef const double* at = <double*>points.data
        cdef Py_ssize_t i
        cdef double logs, cdf
        hazards, slopes = np.empty(points.size), np.empty(points.size)
        cdef double* hazard = doubles_in(hazards, points.size)
        cdef double* slope = doubles_in(slopes, points.size)
        with nogil:
            for i in range(points.size):
                logs = self.invert(CDF if at[i] < middle else SURVIVAL, at[i], slope + i)
                if at[i] < middle:
                    cdf = exp(logs)
                    hazard[i] = -log1p(-cdf)
                    slope[i] *= cdf / ((1 - cdf) * hazard[i]) if cdf > 1e-17 else 1
                else:
                    hazard[i], slope[i] = -logs, slope[i] / logs
        return hazards, slopes

    def log_occupancy(self, z):
        """The log of the chance that the chain is in its last level, for the same kind of z."""
        cdef Span points = span_of(z, FLOAT64)
        cdef Py_ssize_t i
        cdef double slope
        values = np.empty(points.size)
        cdef double* value = doubles_in(values, points.size)
        with nogil:
            for i in range(points.size):
                value[i] = self.invert(OCCUPANCY, (<double*>points.data)[i], &slope)
        return values
