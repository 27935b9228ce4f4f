# Cox's partial likelihood, with Breslow's rule for ties.
#
# A spell's features are 1, a scalar load's slope, the terms, and a linear load's bend.

@cython.final
@cython.no_gc
cdef class SpellPartial(SpellLikelihood):
    cdef RiskSets sets
    cdef Sweep sweep

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.may_centre = self.is_bounded = True
        self.sets = RiskSets(capacity)
        self.sweep.deaths, self.sweep.total = self.sets.deaths, self.doubles(capacity)
        self.sweep.joining_from = self.sets.joining_from
        self.sweep.exits, self.sweep.exiting_from = self.sets.exits, self.sets.exiting_from

    cdef int make_own_room(self, Py_ssize_t terms) except -1:
        cdef Sweep* sweep = &self.sweep
        cdef Workspace room = self.term_room
        sweep.features = 1 + self.load.is_scalar() + terms
        sweep.width = in_lanes(sweep.features + (self.load.link == LINEAR))
        cdef Py_ssize_t width = sweep.width, stages = self.load.width * self.load.by_stage()
        cdef Py_ssize_t both = in_lanes(stages) + width
        sweep.rows = room.aligned(self.capacity * (HEAD + width))
        sweep.moments = room.aligned(2 * sweep.features * width)
        sweep.stage_moments = room.aligned(2 * stages * width)
        sweep.at_risk, sweep.open_second = room.aligned(both), room.aligned(both)
        sweep.mean, sweep.spread = room.aligned(width), room.aligned(sweep.features * width)
        sweep.first, sweep.second = room.aligned(stages * width), room.aligned(stages * both)
        return 0

    cdef int arrange(self) except -1 nogil:
        cdef Sweep* sweep = &self.sweep
        cdef Py_ssize_t i, k, stage, first = sweep.features - self.terms
        cdef Row* row
        cdef double* features
        self.sets.build(&self.table)
        sweep.row_count, sweep.stages = self.table.count, self.stages * self.load.by_stage()
        sweep.stage_width = in_lanes(sweep.stages)
        for i in range(self.table.count):
            row = row_at(sweep, self.sets.place[min(i + AHEAD, self.table.count - 1)])
            prefetch(row)
            prefetch(features_of(row) + sweep.width - 1)
            row, stage = row_at(sweep, self.sets.place[i]), -1
            if self.sets.enter[i] < self.sets.leave[i] and self.table.stage[i] <= self.stages:
                stage = self.load.stand_in(self.table.stage[i], self.stages)
            row.factor = self.table.at_risk[i] * self.known_factor(i, stage) if stage >= 0 else 0
            row.stage, row.enter = max(stage, 0), self.sets.enter[i]
            features = features_of(row)
            features[0] = 1
            for k in range(1, sweep.width):
                features[k] = self.term(i, k - first) if first <= k < sweep.features else 0
            self.spend(sweep.width)
        return 0

    cdef int weigh_rows(self) except -1 nogil:
        cdef Py_ssize_t i, first = self.sweep.features - self.terms
        cdef const double* coefficients = self.psi + self.first_term()
        cdef Row* row
        cdef double* features
        for i in range(self.sweep.row_count):
            row = row_at(&self.sweep, i)
            features = features_of(row)
            row.weight = row.factor * self.load.alpha[row.stage]
            if self.terms and row.weight != 0:
                row.weight *= exp(short_dot(features + first, coefficients, self.terms))
            if self.load.is_scalar():
                features[1] = self.load.slope[row.stage]
            if self.load.link == LINEAR:
                features[self.sweep.features] = self.load.bend[row.stage]
        return self.spend(self.sweep.row_count * (1 + self.terms))

    cdef int evaluate(self) except -1 nogil:
        cdef Sweep* sweep = &self.sweep
        cdef Py_ssize_t move_work = (sweep.features + 4) * sweep.width + sweep.stage_width
        self.set_load()
        self.weigh_rows()
        begin_sweep(sweep, self.sets.count)
        while sweep.position > 0:
            sweep_on(sweep)
            self.spend(MOVES_AT_A_TIME * move_work // 8)
        close_sums(sweep)
        self.loglik = self.factor_logs() - sum_of_logs(sweep.deaths, sweep.total, self.sets.count)
        if not sweep.is_possible:
            self.loglik = NAN
        self.set_feature_terms()
        self.set_stage_terms()
        return 0

    cdef void set_feature_terms(self) noexcept nogil:
        """The derivatives by a scalar load and by the coefficients."""
        cdef const Sweep* sweep = &self.sweep
        cdef Py_ssize_t a, b, size = self.size(), before = size - sweep.features
        cdef double entry
        copy(self.gradient + self.first_term(), self.failed_terms, self.terms)
        if self.load.is_scalar():
            self.gradient[0] = short_dot(self.count, self.load.slope, self.stages)
        for a in range(1, sweep.features):
            self.gradient[before + a] -= sweep.mean[a]
            for b in range(1, a + 1):
                entry = sweep.spread[a * sweep.width + b]
                self.information[(before + a) * size + before + b] = entry
                self.information[(before + b) * size + before + a] = entry
        if self.load.link == LINEAR:
            self.information[0] += sweep.mean[sweep.features]
            self.information[0] -= short_dot(self.count, self.load.bend, self.stages)

    cdef void set_stage_terms(self) noexcept nogil:
        """The derivatives by a load by stage."""
        cdef const Sweep* sweep = &self.sweep
        cdef Py_ssize_t j, other, size = self.size(), both = sweep.stage_width + sweep.width
        cdef const double* first
        cdef const double* second
        cdef double entry
        for j in range(1, sweep.stages):
            first, second = sweep.first + j * sweep.width, sweep.second + j * both
            self.gradient[j - 1] = self.count[j] - first[0]
            self.information[(j - 1) * (size + 1)] = first[0] - second[j]
            for other in range(j, size):
                if other + 1 < sweep.stages:
                    entry = -second[other + 1]
                else:
                    entry = (
                        first[other + 2 - sweep.stages]
                        - second[sweep.stage_width + other + 2 - sweep.stages]
                    )
                self.information[(j - 1) * size + other] = entry
                self.information[other * size + j - 1] = entry

    cdef double loglik_without_load(self) except? -1 nogil:
        if self.terms:
            return Likelihood.loglik_without_load(self)
        clear(self.psi, self.size())
        self.evaluate()
        return self.loglik
