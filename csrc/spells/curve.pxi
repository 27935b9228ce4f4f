# What a partial likelihood owes to its baseline's jumps: a frailty's terms, and the curve's error.

cdef enum:
    DRAW_NODES = 8


cdef int make_jumps(SpellPartial model, Py_ssize_t nodes) except -1 nogil:
    """With room for this sample, and for as many vectors as there are parameters or nodes."""
    cdef Py_ssize_t count = model.sets.count
    cdef Py_ssize_t widest = in_lanes(max(model.size(), nodes if model.frail else 1))
    if model.jumps is None or model.jump_room < count or model.jumps.widest < widest:
        with gil:
            model.sets.count = model.jump_room = min(model.room, count + count // 4 * (
                model.jumps is not None
            ))
            try:
                model.jumps = None
                model.jumps = Jumps(model.sets, model.frailty, model.room, widest)
            finally:
                model.sets.count = count
    model.jumps.table = &model.table
    return 0


cdef void copy_weights(SpellPartial model) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(model.table.count):
        model.jumps.weight[i] = row_at(&model.sweep, model.sets.place[i]).weight


cdef int weigh_frailties(SpellPartial model) except -1 nogil:
    """Multiply each row's weight by its system's mean frailty. Returns whether there is one."""
    cdef Py_ssize_t i
    make_jumps(model, 0)
    copy_weights(model)
    if not model.jumps.settle(model.psi[model.size() - 1]):
        return False
    for i in range(model.table.count):
        row_at(&model.sweep, model.sets.place[i]).weight *= (
            model.frailty.mean[model.table.system[i]]
        )
    return True


cdef inline void add_features(
    SpellPartial model, Py_ssize_t spell, double weight, double* target
) noexcept nogil:
    """Add that weight times the derivatives of the spell's log hazard by psi."""
    cdef const Row* row = row_at(&model.sweep, model.sets.place[spell])
    cdef const double* terms = features_of(row) + model.sweep.features - model.terms
    cdef Py_ssize_t k, first = model.first_term()
    if model.load.is_scalar():
        target[0] += weight * (model.load.slope[row.stage] - model.load.slope[0])
    elif model.load.by_stage() and row.stage:
        target[row.stage - 1] += weight
    for k in range(model.terms):
        target[first + k] += weight * terms[k]


cdef int set_pull(SpellPartial model, Py_ssize_t width) except -1 nogil:
    """Set `right` to the information between the log jumps and psi, were the frailties known."""
    cdef Py_ssize_t i, k, a
    cdef double weight
    cdef double* right = model.jumps.right
    clear(model.jumps.running, (model.sets.count + 1) * width)
    for i in range(model.table.count):
        weight = row_at(&model.sweep, model.sets.place[i]).weight
        add_features(model, i, weight, model.jumps.running + model.sets.leave[i] * width)
        add_features(model, i, -weight, model.jumps.running + model.sets.enter[i] * width)
    sum_from_last(model.jumps, model.jumps.right, width)
    for k in range(model.sets.count):
        for a in range(k * width, (k + 1) * width):
            right[a] *= model.jumps.jump[k]
    return model.spend(model.table.count * (4 + width))


cdef int add_frailty(SpellPartial model) except -1 nogil:
    """Turn the partial likelihood at the mean frailties into the profile of the integrated one.

    It leaves in `solution` how the log jumps fall as psi rises.
    """
    cdef Py_ssize_t i, k, a, b, size = model.size(), width = in_lanes(size), last = size - 1
    cdef double* information = model.information
    cdef double* slopes
    cdef double* right
    cdef double factor
    model.frailty.integrate(model.psi[last], NULL, 0)
    model.loglik += model.frailty.value + model.failures
    model.gradient[last] = model.frailty.gradient
    clear(information + last * size, size)
    information[size * size - 1] = model.frailty.information

    set_pull(model, width)
    for k in range(model.sets.count):  # the partial likelihood has taken this off already
        right, factor = model.jumps.right + k * width, 1 / model.sets.deaths[k]
        for a in range(last):
            for b in range(a + 1):
                information[a * size + b] += factor * right[a] * right[b]

    cdef double* cumhaz = model.jumps.running
    cumhaz[0] = 0
    for k in range(model.sets.count):
        cumhaz[k + 1] = cumhaz[k] + model.jumps.jump[k]
    clear(model.jumps.by_system, model.frailty.systems * width)
    for i in range(model.table.count):
        factor = model.jumps.weight[i] * (cumhaz[model.sets.leave[i]] - cumhaz[model.sets.enter[i]])
        add_features(model, i, factor, model.jumps.by_system + model.table.system[i] * width)
    for i in range(model.frailty.systems):
        slopes = model.jumps.by_system + i * width  # of its summed cumulative hazard
        add_system(model.frailty, i, slopes, information, size)
        for a in range(last):
            slopes[a] *= -model.frailty.spread[i]
        slopes[last] = model.frailty.pull[i]
    scatter(model.jumps, model.jumps.by_system, model.jumps.solution, width)
    right = model.jumps.right
    for k in range(model.sets.count):
        for a in range(k * width, (k + 1) * width):
            right[a] += model.jumps.jump[k] * model.jumps.solution[a]

    model.jumps.solve(width, 1e-5)
    for k in range(model.sets.count):
        right, slopes = model.jumps.right + k * width, model.jumps.solution + k * width
        for a in range(size):
            for b in range(a + 1):
                information[a * size + b] -= right[a] * slopes[b]
    for i in range(model.frailty.systems):  # the residual's term makes the error of second order
        right, slopes = model.jumps.taken + i * width, model.jumps.residual + i * width
        for a in range(size):
            for b in range(a + 1):
                information[a * size + b] -= right[a] * slopes[b]
    mirror(information, size)
    return model.spend(model.table.count * (4 + size * size // 2))


@cython.final
@cython.no_gc
cdef class Trace(Workspace):
    """The curve at the focus, with an entry for each risk set.

    A frailty adds a part to the curve's covariance that is smooth. It is worked out exactly at some
    nodes, and between those is straight in `own`.
    """

    cdef Py_ssize_t room
    cdef double* level
    cdef double* own  # its variance, were psi and the frailties known
    cdef double* gradient  # by psi, a row each
    cdef double* variance
    cdef Py_ssize_t nodes
    cdef int64_t* node
    cdef double* added  # the frailty's part of the covariance, between nodes

    def __cinit__(self, Py_ssize_t sets, Py_ssize_t size, Py_ssize_t nodes):
        self.room, self.gradient = sets, self.doubles(sets * size)
        self.level, self.own, self.variance = (
            self.doubles(sets), self.doubles(sets), self.doubles(sets)
        )
        self.node, self.added = (
            <int64_t*>self.take(nodes, sizeof(int64_t)), self.doubles(nodes * nodes)
        )

    cdef int follow(self, SpellPartial model, Py_ssize_t nodes) except -1 nogil:
        """After `make_jumps` for so many nodes, and `evaluate`."""
        cdef Py_ssize_t k, a, size = model.size(), width = in_lanes(size), count = model.sets.count
        cdef Py_ssize_t first = model.first_term()
        cdef double* jump = model.jumps.jump
        cdef double* row
        cdef double step, level = 0, own = 0, factor = exp(model.at_focus())
        if not model.frail:
            for k in range(count):
                jump[k] = model.sets.deaths[k] / model.sweep.total[k]
            set_pull(model, width)
            model.jumps.solve(width, 0)
        for k in range(count):
            step, row = factor * jump[k], self.gradient + k * size
            self.level[k] = level = level + step
            self.own[k] = own = own + step * step / model.sets.deaths[k]
            for a in range(size):
                row[a] = (row[a - size] if k else 0) - step * model.jumps.solution[k * width + a]
            for a in range(model.terms):
                row[first + a] += step * model.focus_term(a)
        self.nodes = 0
        if model.frail and model.psi[size - 1] > 0:
            self.place_nodes(count, nodes)
            self.solve_nodes(model, factor)
        return self.spend(count * size)

    cdef void place_nodes(self, Py_ssize_t count, Py_ssize_t most) noexcept nogil:
        """Evenly in the rank and in the log of `own` together, from the first set to the last."""
        cdef Py_ssize_t k
        cdef double place, spread = log(self.own[count - 1] / self.own[0]) + 1e-9
        for k in range(count):
            place = k / (count - 1 + 1e-9) + log(self.own[k] / self.own[0]) / spread
            if count - k <= most - self.nodes or (
                self.nodes < most - 1 and place * (most - 1) >= 2 * self.nodes
            ):
                self.node[self.nodes] = k
                self.nodes += 1

    cdef int solve_nodes(self, SpellPartial model, double factor) except -1 nogil:
        cdef Py_ssize_t k, a, done = 0, nodes = self.nodes, width = in_lanes(nodes)
        cdef double* sums = model.jumps.norms
        for k in range(model.sets.count):
            for a in range(width):
                model.jumps.right[k * width + a] = (
                    factor * model.jumps.jump[k] if a < nodes and k <= self.node[a] else 0
                )
        model.jumps.solve(width, 1e-3 if nodes <= DRAW_NODES else 1e-7)
        clear(sums, nodes)
        for k in range(model.sets.count):
            for a in range(nodes):
                sums[a] += factor * model.jumps.jump[k] * model.jumps.solution[k * width + a]
            if k == self.node[done]:
                for a in range(nodes):
                    self.added[done * nodes + a] = sums[a] - self.own[min(k, self.node[a])]
                done += 1
        return 0

    cdef int set_variance(self, SpellPartial model) except -1 nogil:
        cdef Py_ssize_t k, a = 0, nodes = self.nodes, size = model.size()
        cdef const double* added
        cdef double share
        for k in range(model.sets.count):
            self.variance[k] = self.own[k] + quadratic(
                model.covariance, self.gradient + k * size, size
            )
            if nodes < 2:
                continue
            a += k > self.node[a + 1]
            share = (self.own[k] - self.own[self.node[a]]) / (
                self.own[self.node[a + 1]] - self.own[self.node[a]] + 1e-300
            )
            added = self.added + a * (nodes + 1)
            self.variance[k] += (
                (1 - share) * ((1 - share) * added[0] + 2 * share * added[1])
                + share * share * added[nodes + 1]
            )
        return self.spend(model.sets.count * (1 + size * size // 4))
