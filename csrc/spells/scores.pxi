# Each unit's own part of a parametric likelihood and of its gradient.

@cython.final
@cython.no_gc
cdef class Units(Workspace):
    """Which unit each stretch of a likelihood belongs to."""

    cdef bint by_system
    cdef bint by_row  # the table's systems are rows, each of some like components
    cdef Workspace room
    cdef Py_ssize_t* first  # by stretch, where its unit's row starts
    # A row of m components stands for m units. Over the root of m, it has their sums of products.
    cdef double* weight
    cdef double* scores
    cdef Py_ssize_t most_stretches, most_scores

    cdef int make_room(self, Py_ssize_t stretches, Py_ssize_t scores) except -1 nogil:
        if stretches <= self.most_stretches and scores <= self.most_scores:
            return 0
        stretches, scores = max(stretches, self.most_stretches), max(scores, self.most_scores)
        self.most_stretches, self.most_scores = 0, 0
        with gil:
            self.room = Workspace.__new__(Workspace)
            self.first = <Py_ssize_t*>self.room.take(stretches, sizeof(Py_ssize_t))
            self.weight, self.scores = self.room.doubles(stretches), self.room.doubles(scores)
        self.most_stretches, self.most_scores = stretches, scores
        return 0

    cdef int assign(self, SpellParametric model) except -1 nogil:
        cdef const Table* table = &model.table
        cdef Py_ssize_t i, spell, before = 0, unit = -1, width = 1 + model.size()
        cdef Py_ssize_t most = model.length  # of the units
        if self.by_system and table.count:
            most = table.system[table.count - 1] + 1
        model.units, model.scores = 0, NULL
        self.make_room(model.length, most * width)
        for i in range(model.length):
            spell = model.stretches[i].spell
            if self.by_system:
                unit = table.system[spell]
            elif i == 0 or table.system[spell] != table.system[before] or table.turns != NULL:
                unit += 1
            elif table.stage[spell] != table.stage[before] and not self.by_row:
                unit += 1
            self.first[i], before = unit * width, spell
            self.weight[i] = 1 / sqrt(table.at_risk[spell]) if self.by_row else 1
        model.scores, model.units = self.scores, most if self.by_system else unit + 1
        return 0


cdef inline void score_load(
    FormulaLikelihood model, double* row, Py_ssize_t stage, double failures
) noexcept nogil:
    if model.load.by_stage():
        row[model.own + stage] += failures
    else:
        row[1 + model.own] += failures * (model.load.slope[stage] - model.load.slope[0])


cdef void score_block(SpellParametric model, Py_ssize_t index) noexcept nogil:
    """That of the failures which an inspection found, once `blocks` has added them."""
    cdef double* row = model.scores + model.grouping.first[index]
    cdef const Direction* moves = model.blocks.moves
    cdef const double* gradient = model.blocks.climb.gradient
    cdef Py_ssize_t a
    row[0] += model.blocks.latest
    for a in range(model.blocks.move_count):
        row[1 + moves[a].parameter] += moves[a].factor * gradient[moves[a].direction]
