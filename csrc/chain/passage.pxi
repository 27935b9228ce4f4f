# The time that a chain takes to pass through its levels of states.

cdef enum Transform:
    SURVIVAL
    CDF
    OCCUPANCY  # of the last level

cdef enum:
    BLOCK = 8  # nodes that are worked out side by side; it divides MOST_NODES
    WIDTHS_PER_DOUBLING = 8
    WIDTHS = 7 * WIDTHS_PER_DOUBLING

cdef struct Block:
    double real[BLOCK]
    double imaginary[BLOCK]

# A path's width is rounded to one of a few from 1 up, whose weighted exponentials are kept.
cdef Complex[WIDTHS][MOST_NODES] WAVES


cdef inline Complex wave_at(Py_ssize_t node, double width) noexcept nogil:
    cdef Complex shift = Complex(width * NODES[node].real, width * NODES[node].imaginary)
    return weighted(node, shift, Complex(1, 0), 0) if shift.real > -750 else Complex(0, 0)


cdef void set_waves() noexcept:
    cdef Py_ssize_t rank, node
    for rank in range(WIDTHS):
        for node in range(MOST_NODES):
            WAVES[rank][node] = wave_at(node, exp2(<double>rank / <double>WIDTHS_PER_DOUBLING))


set_waves()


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
    cdef double slowest, fastest

    # At the saddle, for the rest of the passage from each state.
    cdef double* nearness  # of its pole
    cdef double* value  # of the transform, in a scale for each level
    cdef double* first  # moments of the time
    cdef double* second
    cdef double* stays  # the share of the value that the state itself gives
    cdef double* share  # and that each edge does
    cdef double* start_share
    cdef double log_value, mean, variance
    cdef Block* ratio  # of the transform at some nodes to `value`

    def __cinit__(self, graph):
        cdef Span starts = span_of(graph.level_start, INT64)
        self.graph, self.levels, self.level_start = graph, starts.size - 1, <int64_t*>starts.data
        self.states, self.first_level = self.level_start[self.levels], self.level_start[1]
        self.edge_start = <int64_t*>items_in(graph.edge_start, INT64, self.states + 1)
        cdef Py_ssize_t edges = self.edge_start[self.states]
        self.target = <int64_t*>items_in(graph.target, INT64, edges)
        self.rate, self.total = doubles_in(graph.rate, edges), doubles_in(graph.total, self.states)
        self.initial = doubles_in(graph.initial, self.first_level)
        self.slowest = self.fastest = self.total[0]
        cdef Py_ssize_t state
        for state in range(self.states):
            self.slowest = min(self.slowest, self.total[state])
            self.fastest = max(self.fastest, self.total[state])
        self.nearness, self.value = self.doubles(self.states), self.doubles(self.states)
        self.first, self.second = self.doubles(self.states), self.doubles(self.states)
        self.stays, self.share = self.doubles(self.states), self.doubles(edges)
        self.start_share = self.doubles(self.first_level)
        self.ratio = <Block*>self.take(self.states, sizeof(Block))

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

    cdef double invert(self, Transform kind, double z, double* slope) except? 1 nogil:
        """The log of that function at z, with its slope by log z."""
        cdef Py_ssize_t node, lane
        cdef Block shifts, transforms
        cdef double least = 0 if kind == CDF else self.slowest
        cdef double saddle = 1, step = 1, total = 0, moment = 0
        cdef Complex shift, term
        while step > 0:
            self.tilt(kind, z, least, saddle)
            step = toward_saddle(self.mean, self.variance)
            saddle += step
        cdef double width = WIDTH * min(1 / sqrt(self.variance), saddle)
        cdef double rank = <double>WIDTHS_PER_DOUBLING * log2(width) + 0.5
        cdef const Complex* waves = NULL
        if 0 <= rank < <double>WIDTHS:
            waves, width = WAVES[<int>rank], exp2(<int>rank / <double>WIDTHS_PER_DOUBLING)
        for node in range(MOST_NODES):
            if node % BLOCK == 0:
                for lane in range(BLOCK):
                    shifts.real[lane] = width * NODES[node + lane].real
                    shifts.imaginary[lane] = width * NODES[node + lane].imaginary
                transform(self, &shifts, &transforms)
            lane = node % BLOCK
            shift = Complex(shifts.real[lane], shifts.imaginary[lane])
            term = Complex(transforms.real[lane], transforms.imaginary[lane])
            if kind == CDF:
                term = times(term, damped(shift, 1 / saddle))
            term = times(term, waves[node] if waves != NULL else wave_at(node, width))
            total, moment = total + term.real, moment + times(term, shift).real
            if has_faded(term):
                break
        self.spend(node * (8 + self.states + self.edge_start[self.states] // 2))
        slope[0] = saddle - least * z + moment / total
        return self.log_value + saddle - least * z + log(width * total)

    def hazard_and_slope(self, z, double middle):
        """-log P(the chain is still there), and its slope on log scales. `middle` is the mean.

        Where the products of z with the rates leave the range of doubles, it is taken as straight.
        """
        cdef Span points = span_of(z, FLOAT64)
        cdef const double* at = <double*>points.data
        cdef Py_ssize_t i
        hazards, slopes = np.empty(points.size), np.empty(points.size)
        cdef double* hazard = doubles_in(hazards, points.size)
        cdef double* slope = doubles_in(slopes, points.size)
        with nogil:
            for i in range(points.size):
                hazard[i] = self.hazard_at(at[i], middle, slope + i)
        return hazards, slopes

    cdef double hazard_at(self, double z, double middle, double* slope) except? -1 nogil:
        cdef double cdf, hazard, inside = min(max(z, 1e-300 / self.slowest), 1e290 / self.fastest)
        cdef double logs = self.invert(CDF if inside < middle else SURVIVAL, inside, slope)
        if inside < middle:
            cdf = exp(logs)
            hazard = -log1p(-cdf)
            slope[0] *= cdf / ((1 - cdf) * hazard) if cdf > 1e-17 else 1
        else:
            hazard, slope[0] = -logs, slope[0] / logs
        return hazard if z == inside else hazard * z / inside

    def log_occupancy(self, z):
        """The log of the chance that the chain is in its last level.

        Every z must be positive, and its products with the rates finite.
        """
        cdef Span points = span_of(z, FLOAT64)
        cdef Py_ssize_t i
        cdef double slope
        values = np.empty(points.size)
        cdef double* value = doubles_in(values, points.size)
        with nogil:
            for i in range(points.size):
                value[i] = self.invert(OCCUPANCY, (<double*>points.data)[i], &slope)
        return values


cdef vectorised transform(Lattice chain, const Block* shifts, Block* answer) noexcept nogil:
    """At these shifts from the saddle, over its value there."""
    cdef Py_ssize_t state, edge, part, at
    cdef Lanes real, imaginary, along, across, inverse, zero = 0 * lanes_at(shifts.real)[0]
    cdef Block* ratio = chain.ratio
    cdef const double* share = chain.share
    cdef const int64_t* target = chain.target
    cdef double nearness
    for state in range(chain.states - 1, -1, -1):
        nearness = chain.nearness[state]
        for part in range(BLOCK // LANES):
            at = part * LANES
            real, imaginary = zero + chain.stays[state], zero
            for edge in range(chain.edge_start[state], chain.edge_start[state + 1]):
                real += share[edge] * lanes_at(ratio[target[edge]].real + at)[0]
                imaginary += share[edge] * lanes_at(ratio[target[edge]].imaginary + at)[0]
            along = nearness * lanes_at(shifts.real + at)[0] + 1.0  # as in `damped`
            across = nearness * lanes_at(shifts.imaginary + at)[0]
            inverse = inverse_of(along * along + across * across)
            along, across = along * inverse, across * inverse
            lanes_at(ratio[state].real + at)[0] = real * along + imaginary * across
            lanes_at(ratio[state].imaginary + at)[0] = imaginary * along - real * across
    clear(answer.real, BLOCK)
    clear(answer.imaginary, BLOCK)
    for state in range(chain.first_level):
        for at in range(BLOCK):
            answer.real[at] += chain.start_share[state] * ratio[state].real[at]
            answer.imaginary[at] += chain.start_share[state] * ratio[state].imaginary[at]
