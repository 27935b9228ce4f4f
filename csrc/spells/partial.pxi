# Cox's partial likelihood, with Breslow's rule for ties.
#
# A spell's features are 1, a scalar load's slope, the terms, and a linear load's bend.

@cython.final
@cython.no_gc
cdef class SpellPartial(SpellLikelihood):
    cdef RiskSets sets
    cdef Sweep sweep
    cdef Jumps jumps  # for a frailty or a curve
    cdef Py_ssize_t jump_room  # in risk sets
    cdef Trace curve

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.may_centre = self.is_bounded = self.takes_turns = True

    cdef int make_own_room(self) except -1:
        cdef Sweep* sweep = &self.sweep
        cdef Workspace room = self.spell_room
        cdef Py_ssize_t terms = self.terms
        self.sets, self.jumps, self.curve = RiskSets.__new__(RiskSets, self.room), None, None
        sweep.deaths, sweep.total = self.sets.deaths, room.doubles(self.room)
        sweep.joining_from = self.sets.joining_from
        sweep.exits, sweep.exiting_from = self.sets.exits, self.sets.exiting_from
        sweep.features = 1 + self.load.is_scalar() + terms
        sweep.width = in_lanes(sweep.features + (self.load.link == LINEAR))
        cdef Py_ssize_t width = sweep.width, stages = self.load.width * self.load.by_stage()
        cdef Py_ssize_t both = in_lanes(stages) + width
        sweep.rows = room.aligned(self.room * (HEAD + width))
        sweep.at_risk, sweep.errors = room.aligned(both), room.aligned(both)
        sweep.spread = room.aligned(sweep.features * width)
        sweep.part = room.aligned(sweep.features * width)
        sweep.second, sweep.open_second = room.aligned(stages * both), room.aligned(both)
        sweep.cumhaz, sweep.tree = room.doubles(self.room + 1), room.doubles(2 * self.room)
        sweep.first = room.aligned(max(stages, 1) * width)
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
            row.stage, row.enter, row.leave = max(stage, 0), self.sets.enter[i], self.sets.leave[i]
            features = features_of(row)
            features[0] = 1
            for k in range(1, sweep.width):
                features[k] = self.term(i, k - first) if first <= k < sweep.features else 0
            self.spend(sweep.width)
        return 0

    cdef int weigh_rows(self) except -1 nogil:
        cdef Sweep sweep = self.sweep  # copies, which the stores to the rows cannot change
        cdef Py_ssize_t i, k, terms = self.terms, first = sweep.features - terms
        cdef const double* coefficients = self.psi + self.first_term()
        cdef const double* alpha = self.load.alpha
        cdef bint is_linear = self.load.link == LINEAR
        cdef Row* row
        cdef double level
        for i in range(sweep.row_count):
            row, level = row_at(&sweep, i), 0.0
            for k in range(terms):
                level += features_of(row)[first + k] * coefficients[k]
            row.weight = row.factor * alpha[row.stage]
            if level != 0 and row.weight != 0:
                row.weight *= exp(level)
        for i in range(sweep.row_count if self.load.is_scalar() else 0):
            row = row_at(&sweep, i)
            features_of(row)[1] = self.load.slope[row.stage]
            if is_linear:
                features_of(row)[sweep.features] = self.load.bend[row.stage]
        return self.spend(self.sweep.row_count * (1 + self.terms))

    cdef int evaluate(self) except -1 nogil:
        cdef bint frail = self.frail and not self.holds_frailty
        self.set_load()
        self.weigh_rows()
        if frail and not weigh_frailties(self):
            self.loglik = NAN
            return 0
        self.sum_sets()
        if frail:
            add_frailty(self)
        if self.triggers is not None:
            self.add_triggers(NULL)
        return 0

    cdef void add_triggers(self, double* scores) noexcept nogil:
        """The members of an event are of one age, so they share the baseline's jump."""
        self.start_members()
        self.triggers.weigh()
        self.triggers.add_to(self, self.common_place(), scores)

    def scores_at(self, psi):
        """As a parametric likelihood gives them by system, but for their first column. These are
        the sums of Lin and Wei's score residuals. There must be no frailty."""
        cdef Py_ssize_t i, a, size = self.set_psi(psi), event = 0
        scores = np.zeros((self.table.system[self.table.count - 1] + 1, 1 + size))
        sums = np.empty(3 * (self.sets.count + 1))
        cdef double* units = doubles_in(scores, scores.size)
        cdef double* room = doubles_in(sums, sums.size)
        with nogil:
            self.evaluate()
            for a in range(size):
                self.add_scores(a, units + 1 + a, room)
            for i in range(self.table.count if self.triggers is not None else 0):
                if self.table.failed[i]:
                    self.triggers.unit[event], event = self.table.system[i] * (1 + size), event + 1
            if event:
                self.add_triggers(units)
            for i in range(self.table.system[self.table.count - 1] + 1):
                self.take_gradient_outward(units + i * (1 + size) + 1)
        return scores

    cdef inline double feature(self, Row* row, Py_ssize_t index) noexcept nogil:
        """The slope of a row's log hazard by that entry of psi."""
        if index + 1 < self.sweep.stages:
            return row.stage == index + 1
        return features_of(row)[index + self.sweep.features - self.size()]

    cdef int add_scores(self, Py_ssize_t index, double* scores, double* room) except -1 nogil:
        cdef Py_ssize_t i, k, count = self.sets.count, width = 1 + self.size()
        cdef double* mean = room  # of the feature, by risk set
        cdef double* cumhaz = room + count + 1
        cdef double* centred = cumhaz + count + 1  # the integral of the mean over that
        cdef double x, jump, total = 0
        cdef Row* row
        clear(room, 3 * (count + 1))
        for i in range(self.table.count):
            row = row_at(&self.sweep, i)
            if row.weight != 0:
                x = row.weight * self.feature(row, index)
                mean[row.leave] += x
                mean[row.enter] -= x
        for k in range(count, 0, -1):
            total += mean[k]
            mean[k] = total / self.sweep.total[k - 1]
        for k in range(count):
            jump = self.sets.deaths[k] / self.sweep.total[k]
            cumhaz[k + 1], centred[k + 1] = cumhaz[k] + jump, centred[k] + jump * mean[k + 1]
        for i in range(self.table.count):
            row = row_at(&self.sweep, self.sets.place[i])
            x = self.feature(row, index)
            total = self.table.failed[i] * (x - mean[row.leave])
            if row.weight != 0:
                total -= row.weight * (
                    x * (cumhaz[row.leave] - cumhaz[row.enter])
                    - (centred[row.leave] - centred[row.enter])
                )
            scores[self.table.system[i] * width] += total
        return self.spend(4 * self.table.count)

    cdef int sum_sets(self) except -1 nogil:
        cdef Sweep* sweep = &self.sweep
        cdef Py_ssize_t block, first
        cdef Py_ssize_t move_work = (sweep.features + 4) * sweep.width + sweep.stage_width
        if self.frail:
            clear(self.gradient, self.size())
            clear(self.information, self.size() * self.size())
        begin_sweep(sweep, self.sets.count)
        while sweep.position > 0:
            sweep_on(sweep)
            self.spend(MOVES_AT_A_TIME * move_work // 8)
        end_sweep(sweep)
        for block in range((sweep.row_count - 1) // MOVES_AT_A_TIME + 1):
            first = block * MOVES_AT_A_TIME
            expect_rows(sweep, first, min(first + MOVES_AT_A_TIME, sweep.row_count))
            self.spend(MOVES_AT_A_TIME * move_work // 8)
        self.loglik = self.factor_logs() - sum_of_logs(sweep.deaths, sweep.total, self.sets.count)
        if not sweep.is_possible:
            self.loglik = NAN
        self.set_feature_terms()
        self.set_stage_terms()
        return 0

    cdef void set_feature_terms(self) noexcept nogil:
        """The derivatives by a scalar load and by the coefficients."""
        cdef const Sweep* sweep = &self.sweep
        cdef Py_ssize_t a, b, size = self.size(), before = size - self.frail - sweep.features
        cdef double entry
        copy(self.gradient + self.first_term(), self.failed_terms, self.terms)
        if self.load.is_scalar():
            self.gradient[0] = short_dot(self.count, self.load.slope, self.stages)
        for a in range(1, sweep.features):
            self.gradient[before + a] -= expected_sum(sweep, a)
            for b in range(1, a + 1):
                entry = sweep.spread[a * sweep.width + b]
                self.information[(before + a) * size + before + b] = entry
                self.information[(before + b) * size + before + a] = entry
        if self.load.link == LINEAR:
            self.information[0] += expected_sum(sweep, sweep.features)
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
            for other in range(j, size - self.frail):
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
        if self.terms or self.frail:
            return Likelihood.loglik_without_load(self)
        clear(self.psi, self.size())
        self.evaluate()
        return self.loglik

    cdef int drift_terms(self, double* score, double* cross, double* variance) except -1 nogil:
        """A frailty is taken as known, at its means, also in `covariance`."""
        cdef Py_ssize_t i, k, power, size = self.size()
        cdef double seen, drift
        if self.frail:
            self.sum_sets()
            self.cholesky.invert(self.information, self.covariance, size, NULL)
        cdef double* weighted = <double*>self.sets.spare  # idle until the next sample's sort
        self.sweep.deaths = weighted
        for power in range(2, 0, -1):
            seen = 0
            for k in range(self.sets.count):
                drift = (seen + self.sets.deaths[k] / 2) / self.failures
                weighted[k] = self.sets.deaths[k] * drift ** power
                seen += self.sets.deaths[k]
            clear(self.count, self.stages)
            for i in range(self.table.count):
                if self.table.failed[i]:
                    k = self.sets.leave[i] - 1
                    self.count[self.table.stage[i]] += weighted[k] / self.sets.deaths[k]
            self.sum_sets()
            copy(variance if power == 2 else cross, self.information, size * size)
        copy(score, self.gradient, size)
        self.sweep.deaths = self.sets.deaths
        return 0

    cdef int follow_curve(self, Py_ssize_t nodes) except -1 nogil:
        if self.curve is None or self.curve.room < self.sets.count or nodes != DRAW_NODES:
            with gil:
                most = self.load.size(self.load.width if nodes == DRAW_NODES else self.stages)
                sets = min(self.room, 2 * self.sets.count)
                self.curve = Trace(sets, most + self.terms + self.frail, max(nodes, DRAW_NODES))
        make_jumps(self, nodes)
        if self.frail:  # which needs the new room
            self.evaluate()
        return self.curve.follow(self, nodes)

    cdef int trace_steps(self, Stairs* stairs) except -1 nogil:
        self.follow_curve(DRAW_NODES)
        self.curve.set_variance(self)
        stairs[0] = Stairs(
            self.sets.count, self.sets.time, self.curve.level, self.curve.variance, True
        )
        return 0

    def trace(self, psi, Py_ssize_t nodes):
        """Return each risk set's (time, level, own variance, gradient), the nodes, and what a
        frailty adds to the covariance between those."""
        cdef Py_ssize_t k, size = self.set_psi(psi), count = self.sets.count
        with nogil:
            if not self.frail:
                self.evaluate()
            self.follow_curve(nodes + (nodes == DRAW_NODES))
        cdef Trace curve = self.curve
        self.curve, nodes = None, curve.nodes
        gradient = as_array(curve.gradient, count * size).reshape(count, size)
        for k in range(self.terms):
            gradient[:, self.first_term() + k] *= self.scale[k]
        return (
            as_array(self.sets.time, count), as_array(curve.level, count),
            as_array(curve.own, count), gradient,
            np.array([curve.node[k] for k in range(nodes)], np.int64),
            as_array(curve.added, nodes * nodes).reshape(nodes, nodes),
        )
