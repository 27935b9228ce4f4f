# The full likelihood of a family: each failure's log hazard, less each spell's expected failures.
#
# The family's parameters and the coefficients are the "plain" ones here: all but the load's.

cdef enum Purpose:
    TOTAL  # the expected failures alone
    DERIVATIVES
    MARKS

cdef struct Stretch:
    double factor  # the part of its hazard that no parameter moves, for all its components
    int32_t opening  # the point at which it starts, or -1 for time 0
    int32_t closing
    int32_t stage
    int32_t spell

cdef struct Run:
    Py_ssize_t index  # of the next stretch
    Py_ssize_t first  # point, of those that the formulas' rows are for
    Py_ssize_t end


@cython.final
@cython.no_gc
cdef class SpellParametric(FormulaLikelihood):
    cdef Stretch* stretches  # the spells that have a length or a failure
    cdef Py_ssize_t length
    cdef double* features  # their terms

    # The times at which the formulas are needed. A start shares that of the stop before it.
    cdef double* point_time
    cdef double* point_log
    cdef double* point_failures  # for the first guess
    cdef Py_ssize_t points
    cdef double* at_zero  # the formulas' row there

    cdef double* expected_slopes  # the derivatives of `expected` by each plain parameter
    cdef double* slope  # the same for one spell
    cdef double* score  # the gradient by the plain parameters
    cdef double* curvature  # the lower half of their information

    cdef Blocks blocks  # for inspections
    cdef Py_ssize_t system  # with a frailty, the one in hand
    cdef double* system_slopes  # the derivatives of its summed cumulative hazard by psi
    cdef double* log_alpha  # by stage, for the units' scores

    def __cinit__(self, rule, Py_ssize_t capacity, Formulas formulas not None):
        self.may_centre = formulas.has_level
        self.at_zero = self.doubles(formulas.row_size())
        clear(self.at_zero, formulas.row_size())
        self.log_alpha = self.doubles(self.load.width)

    cdef int make_own_room(self) except -1:
        cdef Workspace room = self.spell_room
        cdef Py_ssize_t plain = self.own + self.terms
        cdef Py_ssize_t most = (plain + self.load.size(self.load.width) + 1) * self.frail
        self.stretches = <Stretch*>room.take(self.room, sizeof(Stretch))
        self.point_time, self.point_log = room.doubles(2 * self.room), room.doubles(2 * self.room)
        self.point_failures = room.doubles(2 * self.room)
        self.features = room.doubles(self.room * self.terms)
        self.expected_slopes = room.doubles(plain * self.load.width)
        self.slope, self.score = room.doubles(plain), room.doubles(plain)
        self.curvature = room.doubles(plain * plain)
        self.system_slopes, self.blocks = room.doubles(most), None
        return FormulaLikelihood.make_own_room(self)

    cdef int accept(self, Events* events) except -1 nogil:
        return self.take_events(events, self.formulas.takes_gaps and events.gap != NULL)

    cdef int arrange(self) except -1 nogil:
        cdef Py_ssize_t i, k, detected, points = 0
        cdef int32_t stage, opening
        cdef double start, stop
        cdef double last = 0
        self.length, self.summed = 0, 1 if self.load.link == FIXED else self.stages
        memset(self.is_watched, 0, self.stages + 1)
        for i in range(self.table.count):
            start, stop, stage = self.table.start[i], self.table.stop[i], self.table.stage[i]
            last = max(last, stop)
            detected = self.detected_in(i)
            if not (start < stop or self.table.failed[i] or detected):
                continue
            self.is_watched[stage] |= start < stop
            if start > 0 and not (points and self.point_time[points - 1] == start):
                self.point_time[points], self.point_failures[points] = start, 0
                points += 1
            opening = points - 1 if start > 0 else -1
            if start < stop or start == 0:
                self.point_time[points], self.point_failures[points] = stop, 0
                points += 1
            self.point_failures[points - 1] += self.table.failed[i]
            if detected:
                memset(self.is_watched + stage, True, detected + 1)
                self.point_failures[points - 1] += detected * self.table.copies[i] / 2
                self.point_failures[points - 1 if opening < 0 else opening] += (
                    detected * self.table.copies[i] / 2
                )
            self.stretches[self.length] = Stretch(
                self.table.at_risk[i] * self.known_factor(i, stage), opening, points - 1,
                stage if self.summed > 1 else 0, i,
            )
            for k in range(self.terms):
                self.features[self.length * self.terms + k] = self.term(i, k)
            self.length += 1
        self.origin = self.given_origin or (self.origin if self.is_piloted else last)
        for i in range(points):
            self.point_log[i] = log_ratio(self.point_time[i], self.origin)
        self.points = points
        if self.most_detected and (self.blocks is None or self.most_detected > self.blocks.most):
            with gil:
                self.blocks = blocks_for(self, self.own)
        if self.grouping is not None:
            self.grouping.assign(self)
        return self.spend(self.length * (4 + self.terms))

    cdef void place_shocks(self) noexcept nogil:
        cdef Py_ssize_t i, event = 0
        for i in range(self.length if self.units else 0):
            if self.table.failed[self.stretches[i].spell]:
                self.triggers.unit[event], event = self.grouping.first[i], event + 1

    cdef inline Py_ssize_t detected_in(self, Py_ssize_t spell) noexcept nogil:
        return self.table.detected[spell] if self.most_detected else 0

    cdef int prepare(self) except -1 nogil:
        cdef Py_ssize_t j, stage = self.stage_without_time()
        cdef double expected = 0, components = 0
        if stage and not self.is_fixed(self.own + (stage - 1) * self.load.by_stage()):
            return self.fail(GROWS, stage)
        self.set_fixed()
        self.set_load()
        if self.is_piloted:
            return FOUND
        for j in range(self.length):
            if self.stretches[j].opening < 0:
                components += self.stretches[j].factor * (
                    self.table.copies[self.stretches[j].spell] if self.most_detected else 1
                )
        self.formulas.start(
            Stops(
                self.points, self.point_time, self.point_log, self.point_failures,
                max(components, self.failures), self.origin,
            ),
            self.psi,
        )
        self.set_fixed()
        if self.has_level and not self.is_fixed(0):
            self.walk(TOTAL)
            for j in range(self.summed):
                expected += self.expected[j]
            self.psi[0] += log(self.failures / expected)
        return FOUND

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t stage, size = self.size(), plain = self.own + self.terms
        self.is_frail = self.frail and not self.holds_frailty
        self.load.set(self.psi + self.own, self.stages if self.most_detected else self.summed)
        if self.is_frail:
            clear(self.frailty.exposure, self.frailty.systems)
            self.walk(TOTAL)
            self.frailty.condition(self.psi[size - 1])
            clear(self.system_slopes, size)
            clear(self.lost, size * size)
            self.system = 0
        if self.most_detected:
            self.blocks.begin(size)
        self.loglik = self.factor_logs()
        clear(self.expected_slopes, plain * self.summed)
        clear(self.score, self.own)
        copy(self.score + self.own, self.failed_terms, self.terms)
        clear(self.curvature, plain * plain)
        if self.units:
            clear(self.scores, self.units * (1 + size))
            for stage in range(self.summed):
                self.log_alpha[stage] = log(self.load.alpha[stage])
        self.walk(DERIVATIVES)
        self.set_terms()
        if self.is_frail:
            add_system(self.frailty, self.system, self.system_slopes, self.lost, size)
            self.add_frailty()
        if self.most_detected:
            self.blocks.add_to(self)
        if self.triggers is not None:
            self.start_members()
            self.weigh_members()
            self.add_triggers()
        self.rule_out_overflow()
        return 0

    cdef int walk(self, Purpose purpose) except -1 nogil:
        """Go through the stretches, a batch of the formulas' rows at a time."""
        cdef Py_ssize_t first, count, done = 0, row = self.formulas.row_size()
        cdef Py_ssize_t work = 4 + (self.own + self.terms) * (self.own + self.terms) // 2
        cdef const Stretch* stretch
        cdef const double* before
        cdef const double* after
        clear(self.expected, self.summed)
        while done < self.length:
            first = self.stretches[done].opening
            if first < 0:
                first = self.stretches[done].closing
            count = min(self.batch, self.points - first)
            self.formulas.fill(
                self.psi,
                Times(count, self.point_time + first, self.point_log + first, self.origin),
                self.cumhaz, self.log_hazard,
            )
            while done < self.length and self.stretches[done].closing < first + count:
                stretch = self.stretches + done
                after = self.cumhaz + (stretch.closing - first) * row
                before = self.at_zero
                if stretch.opening >= 0:
                    before = self.cumhaz + (stretch.opening - first) * row
                if purpose == TOTAL:
                    self.add_total(done, after[0] - before[0])
                elif purpose == MARKS:
                    self.add_marks(done, before[0], after[0])
                elif self.detected_in(stretch.spell):
                    self.add_block(stretch.spell, before, after)
                    if self.units:
                        score_block(self, done)
                else:
                    done = self.add_run(done, first, first + count) - 1
                done += 1
            self.spend(count * work)
        return 0

    cdef Py_ssize_t add_run(
        self, Py_ssize_t index, Py_ssize_t first, Py_ssize_t end
    ) noexcept nogil:
        """The stretches from this one on, while their points are from `first` to before `end` and
        no inspection found a failure in them. Returns the next."""
        cdef Run run = Run(index, first, end)
        if self.own != 2 or self.terms > 2 or self.is_frail:
            add_stretches(self, &run, self.own, self.terms, self.score, self.curvature, self.slope)
        elif self.terms == 0:
            add_in_registers(self, &run, 0)
        elif self.terms == 1:
            add_in_registers(self, &run, 1)
        else:
            add_in_registers(self, &run, 2)
        return run.index

    cdef inline double weight_of(self, Py_ssize_t index) noexcept nogil:
        """All that multiplies the baseline's hazard in a stretch, but for a frailty."""
        cdef const double* terms = self.features + index * self.terms
        cdef double w = self.stretches[index].factor * self.load.alpha[self.stretches[index].stage]
        if self.terms and w != 0:
            w *= exp(short_dot(terms, self.psi + self.first_term(), self.terms))
        return w

    cdef inline void add_total(self, Py_ssize_t index, double rise) noexcept nogil:
        cdef Py_ssize_t spell = self.stretches[index].spell
        cdef double expected = self.weight_of(index) * rise
        cdef double* exposure
        if self.detected_in(spell):  # roughly, for the first guess
            expected *= self.table.copies[spell] * (
                1 - 0.5 * self.table.detected[spell] / self.table.at_risk[spell]
            )
        self.expected[self.stretches[index].stage] += expected
        if self.frail:
            exposure = self.frailty.exposure
            exposure[self.table.system[spell]] += expected

    cdef int add_block(
        self, Py_ssize_t spell, const double* before, const double* after
    ) except -1 nogil:
        cdef Py_ssize_t a, b, own = self.own
        cdef double rise = after[0] - before[0], inverse = 1 / rise, slope
        cdef Direction* moves = self.blocks.moves
        cdef double* information = self.blocks.information
        for a in range(own):
            moves[a] = Direction(a, 0, (after[1 + a] - before[1 + a]) * inverse)
        self.blocks.add(self, spell, self.detected_in(spell), rise, self.table.copies[spell], own)
        slope = self.table.copies[spell] * self.blocks.climb.gradient[0]
        for a in range(own):
            for b in range(own):
                information[a * self.blocks.size + b] -= slope * (
                    (after[1 + own + a * own + b] - before[1 + own + a * own + b]) * inverse
                    - moves[a].factor * moves[b].factor
                )
        return 0

    cdef void add_to_system(self, const Stretch* stretch, double expected) noexcept nogil:
        cdef Py_ssize_t a, own = self.own, system = self.table.system[stretch.spell]
        cdef double share = 1 / self.frailty.mean[system]
        if system != self.system:
            add_system(self.frailty, self.system, self.system_slopes, self.lost, self.size())
            clear(self.system_slopes, self.size())
            self.system = system
        for a in range(own + self.terms):
            self.system_slopes[a if a < own else a - own + self.first_term()] += (
                share * self.slope[a]
            )
        if self.load.is_scalar():
            self.system_slopes[own] += share * expected * (
                self.load.slope[stretch.stage] - self.load.slope[0]
            )
        elif self.load.by_stage() and stretch.stage:
            self.system_slopes[own + stretch.stage - 1] += share * expected

    cdef double misfit(self) except? -1 nogil:
        self.make_marks()
        if self.most_detected:
            self.blocks.begin(self.size())
        self.walk(MARKS)
        self.spend(40 * self.length)
        return sum_misfit(self.marks, 2 * self.length, self.failures, self.is_fixed(0))

    cdef int add_marks(self, Py_ssize_t index, double before, double after) except -1 nogil:
        cdef Py_ssize_t spell = self.stretches[index].spell, detected = self.detected_in(spell)
        cdef double w = self.weight_of(index), finding = 0, failures = self.table.failed[spell]
        if self.frail:
            w *= self.frailty.mean[self.table.system[spell]]
        if detected:
            self.blocks.add(self, spell, detected, after - before, 1, 0)
            failures = detected * self.table.copies[spell]
            finding = failures / (after - before)
            w = finding * (1 - self.blocks.climb.gradient[0] / detected)
        self.marks[2 * index] = Mark(before, w, finding, 0, False)
        self.marks[2 * index + 1] = Mark(after, -w, -finding, failures, self.table.failed[spell])
        return 0

    cdef void set_terms(self) noexcept nogil:
        """Put the sums together, with the load's parameters between the family's and the terms'."""
        cdef Py_ssize_t a, b, j, row, column, size = self.size(), plain = self.own + self.terms
        cdef Py_ssize_t skip = self.first_term() - self.own
        self.set_load_terms(self.expected)
        for j in range(self.summed):
            self.loglik -= self.expected[j]
        for a in range(plain):
            row = a if a < self.own else a + skip
            self.gradient[row] = self.score[a]
            for j in range(self.summed):
                self.gradient[row] -= self.expected_slopes[a * self.summed + j]
            for b in range(a + 1):
                column = b if b < self.own else b + skip
                self.information[row * size + column] = self.curvature[a * plain + b]
                self.information[column * size + row] = self.curvature[a * plain + b]
            self.cross_with_load(row, self.expected_slopes + a * self.summed)

    cdef int trace_log_cumhaz(
        self, const double* times, Py_ssize_t count, double* value, double* variance
    ) except -1 nogil:
        cdef Py_ssize_t i, a, filled, done = 0, size = self.size()
        cdef const double* row
        cdef double* gradient = self.best_psi
        clear(gradient, size)
        for a in range(self.terms):
            gradient[self.first_term() + a] = self.focus_term(a)
        while done < count:
            filled = self.fill_batch(times + done, count - done)
            for i in range(filled):
                row = self.cumhaz + i * self.formulas.row_size()
                for a in range(self.own):
                    gradient[a] = row[1 + a] / row[0]
                value[done + i] = log(row[0]) + self.at_focus()
                variance[done + i] = quadratic(self.covariance, gradient, size)
            done += filled
        return 0


cdef inline inlined add_in_registers(
    SpellParametric model, Run* run, Py_ssize_t terms
) noexcept nogil:
    """For a family of two parameters. Constants unroll the loops, so the sums need no memory."""
    cdef double[4] score, slope
    cdef double[16] curvature
    cdef Py_ssize_t a, b, plain = 2 + terms
    for a in range(plain):
        score[a] = 0
        for b in range(a + 1):
            curvature[a * plain + b] = 0
    add_stretches(model, run, 2, terms, score, curvature, slope)
    for a in range(plain):
        model.score[a] += score[a]
        for b in range(a + 1):
            model.curvature[a * plain + b] += curvature[a * plain + b]


cdef inline inlined add_stretches(
    SpellParametric model, Run* run, Py_ssize_t own, Py_ssize_t terms, double* score,
    double* curvature, double* slope,
) noexcept nogil:
    cdef Py_ssize_t index, a, b, plain = own + terms, row = 1 + own + own * own
    cdef Py_ssize_t summed = model.summed, first_term = model.first_term()
    cdef const Stretch* stretch
    cdef const double* before
    cdef const double* after
    cdef const double* log_hazard
    cdef const double* z
    cdef double* by_stage
    cdef double* unit
    cdef double w, expected, level, weight, loglik = 0, last_level = 0, factor = 1
    cdef bint failed
    for index in range(run.index, model.length):
        stretch, run.index = model.stretches + index, index
        if stretch.closing >= run.end or model.detected_in(stretch.spell):
            break
        after, before = model.cumhaz + (stretch.closing - run.first) * row, model.at_zero
        if stretch.opening >= 0:
            before = model.cumhaz + (stretch.opening - run.first) * row
        log_hazard = model.log_hazard + (stretch.closing - run.first) * row
        z, failed, level = model.features + index * terms, model.table.failed[stretch.spell], 0.0
        for a in range(terms):
            level += z[a] * model.psi[first_term + a]
        if level != last_level:  # a system's stretches mostly share their terms
            last_level, factor = level, exp(level)
        if failed:
            loglik += log_hazard[0]
            for a in range(own):
                score[a] += log_hazard[1 + a]
                for b in range(a + 1):
                    curvature[a * plain + b] -= log_hazard[1 + own + a * own + b]

        w, expected = stretch.factor * model.load.alpha[stretch.stage], 0.0
        for a in range(plain):
            slope[a] = 0
        if w != 0 and factor != 0 and stretch.opening != stretch.closing:
            w *= factor
            if model.is_frail:
                w *= model.frailty.mean[model.table.system[stretch.spell]]
            expected = w * (after[0] - before[0])
            model.expected[stretch.stage] += expected
            for a in range(own):
                slope[a] = w * (after[1 + a] - before[1 + a])
                for b in range(a + 1):
                    curvature[a * plain + b] += w * (
                        after[1 + own + a * own + b] - before[1 + own + a * own + b]
                    )
            for a in range(own, plain):
                slope[a] = expected * z[a - own]
                for b in range(a + 1):
                    curvature[a * plain + b] += z[a - own] * slope[b]
            by_stage = model.expected_slopes + stretch.stage
            for a in range(plain):
                by_stage[a * summed] += slope[a]
            if model.is_frail:
                model.add_to_system(stretch, expected)

        if model.units:  # a frailty adds each system's expected failures itself
            unit, weight = model.scores + model.grouping.first[index], model.grouping.weight[index]
            level += model.log_alpha[stretch.stage]
            unit[0] += (log_hazard[0] + level if failed else 0) - (
                0 if model.is_frail else weight * expected
            )
            for a in range(own):
                unit[1 + a] += (log_hazard[1 + a] if failed else 0) - weight * slope[a]
            for a in range(terms):
                unit[1 + first_term + a] += failed * z[a] - weight * slope[own + a]
            if stretch.stage:
                score_load(model, unit, stretch.stage, failed - expected)
    else:
        run.index = model.length
    model.loglik += loglik
