# The likelihood of what an inspection found: a block of failures, somewhere within a spell.

cdef struct Direction:
    # A parameter moves the log hazards of a block's stages by `factor` times a direction of Climb.
    Py_ssize_t parameter
    Py_ssize_t direction
    double factor


@cython.final
@cython.no_gc
cdef class Blocks(Workspace):
    """It sums the log-likelihood and its derivatives by psi, apart from a likelihood's own sums."""

    cdef Climb climb
    cdef Py_ssize_t most  # failures in a block
    cdef Py_ssize_t size
    cdef double loglik
    cdef double latest  # the log-likelihood of one copy of the last block
    cdef double* gradient
    cdef double* information
    cdef Direction* moves  # the caller may put the baseline's first
    cdef Py_ssize_t move_count

    def __cinit__(self, Py_ssize_t most, Py_ssize_t size, bint by_stage):
        self.climb, self.most = Climb(most, by_stage), most
        self.gradient, self.information = self.doubles(size), self.doubles(size * size)
        self.moves = <Direction*>self.take(size + 2, sizeof(Direction))

    cdef void begin(self, Py_ssize_t size) noexcept nogil:
        self.size, self.loglik = size, 0
        clear(self.gradient, size)
        clear(self.information, size * size)

    cdef int add(
        self, SpellLikelihood model, Py_ssize_t spell, Py_ssize_t detected, double rise,
        double copies, Py_ssize_t moves,
    ) except -1 nogil:
        """`rise` is the baseline's over the spell. Then `climb` has the block's derivatives."""
        cdef const Table* table = &model.table
        cdef Py_ssize_t j, k, stage = table.stage[spell]
        cdef Py_ssize_t first_term = model.first_term()
        cdef const double* coefficients = model.psi + first_term
        cdef bint stressed = model.is_stressed
        cdef ByStage stress = model.stress_of(spell) if stressed else ByStage(NULL, 0)
        cdef ByStage factors = model.factors_of(spell)
        cdef double factor, logs = 0, product = 1, linear = 0
        cdef double* slope = self.climb.slope
        cdef double* gradient = self.climb.gradient
        for k in range(model.terms):
            self.moves[moves + k] = Direction(first_term + k, 0, model.term(spell, k))
            linear += coefficients[k] * self.moves[moves + k].factor
        moves += model.terms
        rise *= exp(linear) if model.terms else 1
        for j in range(detected + 1):
            factor = rise * model.load.alpha[stage + j] * model.load.known[stage + j]
            factor *= factor_at(factors, stage + j)
            if stressed:
                slope[j] = stress_at(stress, stage + j) - stress_at(stress, stage)
                slope[j] /= model.scale[0]
                factor *= exp(coefficients[0] * slope[j])
            elif model.load.is_scalar():
                slope[j] = model.load.slope[stage + j] - model.load.slope[0]
            elif slope != NULL:
                slope[j] = 0
            elif 0 < stage + j < model.stages:
                self.moves[moves] = Direction(model.own + stage + j - 1, 1 + j, 1)
                moves += 1
            self.climb.hazard[j] = 0 if table.at_risk[spell] == j else (
                (table.at_risk[spell] - j) * factor
            )
            product *= factor if j < detected else 1
            if not 1e-100 < product < 1e100:
                logs, product = logs + log(product), 1
            linear += self.climb.hazard[j]
        if stressed or model.load.is_scalar():
            self.moves[moves] = Direction(first_term if stressed else model.own, 1, 1)
            moves += 1
        if not (fabs(linear) < 1e150 and fabs(logs) < INFINITY):
            self.loglik, self.move_count = NAN, 0
            return 0
        self.climb.failures, self.move_count = detected, moves
        self.climb.weigh()
        for j in range(detected):
            gradient[0] += 1
            gradient[1 if slope != NULL else 1 + j] += slope[j] if slope != NULL else 1
        self.latest = self.climb.value + logs + (log(product) if detected else 0)
        self.loglik += copies * self.latest
        self.spread(copies)
        for j in range(detected + 1 if model.load.link == LINEAR else 0):
            self.information[model.own * (self.size + 1)] -= (
                copies * ((j < detected) - self.climb.expected[j])
                * (model.load.bend[stage + j] - model.load.bend[0])
            )
        return self.spend(20 + moves * moves)

    cdef inline void spread(self, double copies) noexcept nogil:
        cdef Py_ssize_t a, b
        cdef const Direction* moves = self.moves
        cdef const double* curvature
        cdef double* target
        cdef double factor
        for a in range(self.move_count):
            factor = copies * moves[a].factor
            self.gradient[moves[a].parameter] += factor * self.climb.gradient[moves[a].direction]
            curvature = self.climb.information + moves[a].direction * self.climb.directions
            target = self.information + moves[a].parameter * self.size
            for b in range(self.move_count):
                target[moves[b].parameter] += (
                    factor * moves[b].factor * curvature[moves[b].direction]
                )

    cdef void add_to(self, SpellLikelihood model) noexcept nogil:
        cdef Py_ssize_t i
        model.loglik += self.loglik
        for i in range(self.size):
            model.gradient[i] += self.gradient[i]
        for i in range(self.size * self.size):
            model.information[i] += self.information[i]


cdef Blocks blocks_for(SpellLikelihood model, Py_ssize_t own):
    """With room for the model's table, and for so many parameters of the baseline."""
    cdef Py_ssize_t most = min(2 * model.most_detected, model.load.width)
    return Blocks(
        most, own + model.load.size(model.load.width) + model.terms, model.load.by_stage()
    )
