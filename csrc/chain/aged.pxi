# A system's passage through its states, where its kinds of components have hazards of their own.
#
# Within a step of time those hazards are taken to keep their ratios.

cdef double MOST_JUMPS = 40  # expected in a step, past which uniformisation would be slow


@cython.final
@cython.no_gc
cdef class AgedChain(Workspace):
    """The last state is the stop. An edge's rate is its factor times the rise of its kind."""

    cdef Py_ssize_t states, edges, levels
    cdef const int64_t* source  # rising
    cdef const int64_t* target
    cdef const int64_t* kind
    cdef double* rate
    cdef double* total
    cdef double* held
    cdef double* term
    cdef double* following

    cdef int step(self, const double* factor, const double* rise) except -1 nogil:
        cdef Py_ssize_t i
        cdef double fastest = 0
        clear(self.total, self.states)
        for i in range(self.edges):
            self.rate[i] = min(factor[i] * rise[self.kind[i]], 1e100)
            self.total[self.source[i]] += self.rate[i]
            fastest = max(fastest, self.total[self.source[i]])
        if fastest > MOST_JUMPS:
            self.flow()
        elif fastest > 0:
            self.uniformise(fastest)
        return self.spend(self.edges * (8 + self.levels))

    cdef void uniformise(self, double fastest) noexcept nogil:
        """All terms are positive, so a small chance keeps its digits."""
        cdef Py_ssize_t i, jumps = 0
        cdef double weight = exp(-fastest), share, unseen = 1
        for i in range(self.states):
            self.term[i] = self.held[i] = self.held[i] * weight
        while unseen > 1e-10 or jumps < fastest:
            jumps += 1
            share = 1.0 / jumps
            for i in range(self.states):
                self.following[i] = self.term[i] * (fastest - self.total[i])
            for i in range(self.edges):
                self.following[self.target[i]] += self.term[self.source[i]] * self.rate[i]
            for i in range(self.states):
                self.term[i] = self.following[i] * share
                self.held[i] += self.term[i]
            if jumps >= self.levels:
                unseen *= fastest / (jumps - self.levels + 1)

    cdef void flow(self) noexcept nogil:
        """As `pass_stage` does, state by state."""
        cdef Py_ssize_t state, edge = 0
        cdef double hazard, goes
        cdef double* inflow = self.term
        clear(inflow, self.states)
        for state in range(self.states):
            hazard = self.total[state]
            goes = pass_cell(self.held + state, inflow[state], hazard)
            while edge < self.edges and self.source[edge] == state:
                inflow[self.target[edge]] += goes * self.rate[edge] / hazard if hazard else 0
                edge += 1


def pass_graph(source, target, kind, Py_ssize_t levels, factors, rises):
    """Return the chances that a system still runs, and that it has stopped, after each step.

    `factors` has a row for each system, and `rises` its steps by kinds.
    """
    cdef AgedChain chain = AgedChain.__new__(AgedChain)
    cdef Py_ssize_t i, system, step, systems, steps, kinds, edges = len(source)
    systems, steps, kinds = rises.shape
    if min(source.min(), kind.min()) < 0 or kind.max() >= kinds or (target <= source).any():
        raise ValueError("the graph does not fit the rises")
    cdef Py_ssize_t states = target.max() + 1
    chain.states, chain.edges, chain.levels = states, edges, levels
    chain.source = <int64_t*>items_in(source, INT64, edges)
    chain.target = <int64_t*>items_in(target, INT64, edges)
    chain.kind = <int64_t*>items_in(kind, INT64, edges)
    chain.rate, chain.total = chain.doubles(edges), chain.doubles(states)
    chain.held, chain.term = chain.doubles(states), chain.doubles(states)
    chain.following = chain.doubles(states)
    cdef const double* factor = doubles_in(factors, systems * edges)
    cdef const double* rise = doubles_in(rises, systems * steps * kinds)
    chances = np.zeros((2, systems, steps))
    cdef double* runs = doubles_in(chances, 2 * systems * steps)
    cdef double* stopped = runs + systems * steps
    with nogil:
        for system in range(systems):
            clear(chain.held, states)
            chain.held[0] = 1
            for step in range(system * steps, (system + 1) * steps):
                chain.step(factor + system * edges, rise + step * kinds)
                stopped[step] = chain.held[states - 1]
                for i in range(states - 1):
                    runs[step] += chain.held[i]
    return chances
