# The full likelihood of a family where load and terms act on age: cumulative exposure.
#
# A component's effective age u grows at the speed a, and its hazard is a h(u). So each one adds
# -H(u) where it leaves, and each failure log a + log h(u). The derivatives go by way of x = log u.
# The "speed's parameters" are the load's and the coefficients.

cdef struct Shift:
    # What the load does in a leg: a factor on the speed, which one parameter moves.
    double factor
    double slope
    double bend
    Py_ssize_t parameter  # among the speed's, or -1


@cython.final
@cython.no_gc
cdef class SpellAgeing(FormulaLikelihood):
    """Its table has only the `system` and `failed` of each point: a leg's end that has a term."""

    cdef LegCutter legs
    cdef Speeds speeds
    cdef Py_ssize_t points
    cdef double* age  # by point
    cdef double* log_age
    cdef double* weight  # on minus its cumulative hazard
    cdef double* heights  # its cumulative hazard, where the weights depend on that
    cdef double* by_age  # the formulas' rows, for a batch

    # Of the chain in hand, by the speed's parameters.
    cdef double* age_slopes
    cdef double* age_bends
    cdef double* slopes  # of the cumulative hazard at the point in hand, by psi
    cdef double* last_slopes
    cdef double* system_slopes  # their sums by system, for a frailty
    cdef int32_t* member  # by point, its place among the members of a common cause's events, or -1

    cdef int make_own_room(self) except -1:
        cdef Workspace room = self.spell_room
        cdef Py_ssize_t moving = self.load.size(self.load.width) + self.terms
        cdef Py_ssize_t most = self.own + moving + 1
        FormulaLikelihood.make_own_room(self)
        self.speeds = Speeds(len(self.described[0]), self.terms)
        self.age, self.log_age = room.doubles(self.room), room.doubles(self.room)
        self.weight, self.heights = room.doubles(self.room), room.doubles(self.room)
        self.table.system = <int64_t*>room.take(self.room, sizeof(int64_t))
        self.table.failed = <uint8_t*>room.take(self.room, 1)
        self.member = <int32_t*>room.take(self.room * self.has_common, sizeof(int32_t))
        self.by_age = room.doubles(self.batch * (2 + self.own))
        self.age_slopes, self.age_bends = room.doubles(moving), room.doubles(moving * moving)
        self.slopes, self.last_slopes = room.doubles(most), room.doubles(most)
        self.system_slopes = room.doubles(self.cutter.most_kinds * most * self.frail)
        return 0

    cdef Events view(self, sample, gap) except *:
        if self.described is None:
            raise ValueError("this likelihood must be described before it takes a sample")
        cdef Events events = SpellLikelihood.view(self, sample, gap)
        if sample.log is not None:
            events.rows.log.earlier = <int64_t*>items_in(
                sample.earlier_runs, INT64, events.rows.start[events.systems]
            )
        return events

    cdef int accept(self, Events* events) except -1 nogil:
        if events.rows.start == NULL or events.rows.kinds != self.cutter.recipe.kinds:
            raise ValueError("this likelihood was described for other rows")
        self.cut_legs(events)
        if self.legs.count >= self.room:
            with gil:
                self.make_room(1 + self.legs.count * 9 // 8, self.cutter.table.terms)
        self.stages, self.summed = events.stages, 1 if self.load.link == FIXED else events.stages
        self.speeds.follow(events.rows.courses)
        self.tabulate_sizes(self.load.known_by_size)
        if self.is_stressed:
            self.tabulate_sizes(self.load.stress_by_size)
        self.scale_terms()
        self.count_failures()
        if self.frail:
            self.frailty.count(self.table.system, self.table.failed, self.points)
        if self.grouping is not None:
            self.units = events.systems
            if not self.grouping.by_system:
                self.units = events.rows.start[events.systems]
            self.grouping.make_room(0, self.units * (1 + self.size()))
            self.scores = self.grouping.scores
        self.take_shocks(events)
        return self.spend(self.legs.count * (4 + self.terms))

    cdef void place_shocks(self) noexcept nogil:
        cdef const Shocks* shocks = &self.rows.log.shocks
        cdef int32_t* of_row = self.legs.following  # idle until the next sample is cut
        cdef Py_ssize_t i, row, point = 0
        cdef const Leg* leg
        memset(of_row, -1, self.legs.most_rows * sizeof(int32_t))
        for i in range(self.triggers.members):
            of_row[shocks.member[i]] = i
        for i in range(self.legs.count):
            leg = self.legs.legs + i
            if has_point(leg):
                self.member[point] = of_row[leg.row] if leg.flags & (FAILS | ENDS_RUN) else -1
                point += 1
        for i in range(shocks.count if self.units else 0):
            row = shocks.trigger[i]
            self.triggers.unit[i] = (1 + self.size()) * (
                self.legs.system_of[row] if self.grouping.by_system else row
            )

    cdef int weigh_aged_members(self) except -1 nogil:
        cdef Py_ssize_t point
        self.start_members()
        for point in range(self.points):
            if self.member[point] >= 0:
                self.triggers.age[self.member[point]] = self.age[point]
        return self.weigh_members()

    cdef int cut_legs(self, const Events* events) except -1 nogil:
        cdef Py_ssize_t rows = events.rows.start[events.systems]
        if self.legs is None or self.legs.most_rows < rows:
            with gil:
                self.legs = LegCutter(rows, self.cutter.most_kinds)
        self.legs.apart, self.legs.stride = self.cutter.recipe.apart, self.cutter.stride
        # A row's own score needs its own entry.
        self.legs.by_row = events.rows.entry != NULL and self.grouping is not None and (
            not self.grouping.by_system
        )
        self.legs.cut(events)
        if self.legs.count > self.legs.room:
            with gil:
                self.legs.make_room(self.legs.count * 9 // 8)
            self.legs.cut(events)
        return 0

    cdef int tabulate_sizes(self, SizeTable by_size) except -1 nogil:
        cdef Py_ssize_t i
        if by_size is None or by_size.is_equal_share:
            return 0
        for i in range(self.legs.count):
            by_size.want(self.legs.legs[i].size, self.legs.legs[i].stage)
        return by_size.fill()

    cdef void scale_terms(self) noexcept nogil:
        """They are not centred, since no family can take up a factor on age in one parameter."""
        cdef Py_ssize_t row, k, terms = self.terms
        cdef const double* values = self.cutter.recipe.terms
        cdef double most
        for k in range(terms):
            most = 0.5 * (k == 0 and self.is_stressed)
            for row in range(self.speeds.rows):
                most = max(most, fabs(values[row * terms + k]))
            self.centre[k], self.scale[k] = 0, most or 1
            for row in range(self.speeds.rows):
                self.speeds.features[row * terms + k] = values[row * terms + k] / self.scale[k]

    cdef void count_failures(self) noexcept nogil:
        cdef Py_ssize_t i, k
        cdef const Leg* leg
        cdef const double* z
        cdef double factor, last = 0
        self.points = self.failing = self.most_detected = 0
        self.failures = self.offset = 0
        clear(self.count, self.stages + 1)
        clear(self.failed_terms, self.terms)
        memset(self.is_watched, 0, self.stages + 1)
        for i in range(self.legs.count):
            leg = self.legs.legs + i
            last = max(last, leg.stop - (leg.start if self.legs.rows.log.began != NULL else 0))
            self.is_watched[leg.stage] |= leg.start < leg.stop and leg.at_risk > 0
            if has_point(leg):
                self.table.system[self.points] = leg.system
                self.table.failed[self.points] = leg.flags & FAILS != 0
                self.points += 1
            if leg.flags & (FAILS | FOUND_FAILED):
                self.failures, self.failing = self.failures + 1, max(self.failing, leg.stage + 1)
                self.most_detected |= leg.flags & FOUND_FAILED != 0
            if not leg.flags & FAILS:
                continue
            self.count[leg.stage] += 1
            factor, z = self.known_in(leg), self.speeds.features_at_end(leg)
            self.offset += log(factor) if factor != 1 else 0
            for k in range(self.terms):
                self.failed_terms[k] += z[k]
            if self.is_stressed:
                self.failed_terms[0] += self.stress_in(leg)
        self.rounding, self.table.count = 1e-12 * self.failures, self.points
        self.origin = self.given_origin or (self.origin if self.is_piloted else last)

    cdef inline double known_in(self, const Leg* leg) noexcept nogil:
        if self.load.known_by_size is None:
            return self.load.known[leg.stage]
        return self.load.known[leg.stage] * factor_at(
            self.load.known_by_size.row(leg.size), leg.stage
        )

    cdef inline double stress_in(self, const Leg* leg) noexcept nogil:
        """The log of the load on each survivor, on the first term's scale."""
        return stress_at(self.load.stress_by_size.row(leg.size), leg.stage) / self.scale[0]

    cdef inline Shift shift_in(self, const Leg* leg) noexcept nogil:
        cdef Shift shift = Shift(self.known_in(leg), 0, 0, -1)
        cdef Py_ssize_t stage = leg.stage
        if stage == 0 or leg.start == leg.stop:
            return shift
        if self.is_stressed:
            shift.slope, shift.parameter = self.stress_in(leg), 0
            shift.factor *= exp(self.psi[self.own] * shift.slope)
        elif self.load.link != FIXED:
            stage = min(stage, self.stages - 1)
            shift.factor *= self.load.alpha[stage]
            if self.load.by_stage():
                shift.slope, shift.parameter = 1, stage - 1
            else:
                shift.slope, shift.parameter = self.load.slope[stage] - self.load.slope[0], 0
                shift.bend = self.load.bend[stage] - self.load.bend[0]
        return shift

    cdef int find_ages(self, bint everywhere) except -1 nogil:
        """At the points, or else at the end of every leg."""
        cdef Py_ssize_t i, point = 0
        cdef const Leg* leg
        cdef double age = 0
        self.load.set(self.psi + self.own, self.summed)
        self.speeds.set(self.psi + self.first_term())
        for i in range(self.legs.count):
            leg = self.legs.legs + i
            if leg.flags & FRESH:
                age = 0
            age += self.speeds.age_in(leg) * self.shift_in(leg).factor
            if everywhere or has_point(leg):
                self.age[point], self.weight[point] = min(max(age, 1e-300), 1e300), leg.leaving
                self.log_age[point] = log_ratio(self.age[point], self.origin)
                point += 1
        return self.spend(4 * self.legs.count)

    cdef int find_heights(self, Py_ssize_t count) except -1 nogil:
        copy(self.heights, self.age, count)
        return self.scale_times(self.heights, count)

    cdef int prepare(self) except -1 nogil:
        cdef Py_ssize_t i, point = 0, stage = self.stage_without_time()
        cdef double components = 0, expected = 0
        cdef const Leg* leg
        if stage and not self.is_fixed(self.own + (stage - 1) * self.load.by_stage()):
            return self.fail(GROWS, stage)
        self.set_fixed()
        if self.is_piloted:
            return FOUND
        self.find_ages(False)
        for i in range(self.legs.count):
            leg = self.legs.legs + i
            if has_point(leg):
                self.heights[point] = leg.flags & (FAILS | FOUND_FAILED) != 0
                point, components = point + 1, components + max(leg.leaving, 0)
        self.formulas.start(
            Stops(
                self.points, self.age, self.log_age, self.heights, max(components, self.failures),
                self.origin,
            ),
            self.psi,
        )
        self.set_fixed()
        if self.has_level and not self.is_fixed(0):
            self.find_heights(self.points)
            for i in range(self.points):  # a failure that was found was at risk for half its leg
                expected += (self.weight[i] or 0.5) * self.heights[i]
            self.psi[0] += log(self.failures / expected)
        return FOUND

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t i, size = self.size()
        self.is_frail = self.frail and not self.holds_frailty
        self.find_ages(False)
        clear(self.expected, self.stages)
        self.set_load_terms(self.expected)
        copy(self.gradient + self.first_term(), self.failed_terms, self.terms)
        self.loglik = self.factor_logs()
        if self.units:
            clear(self.scores, self.units * (1 + size))
        if self.is_frail or self.most_detected:
            self.find_heights(self.points)
        if self.is_frail:
            self.weigh_frailties()
        if self.triggers is not None:
            self.weigh_aged_members()
        self.walk()
        mirror(self.information, size)
        if self.is_frail:
            for i in range(self.frailty.systems):
                add_system(self.frailty, i, self.system_slopes + i * size, self.lost, size)
            self.add_frailty()
        if self.triggers is not None:
            self.add_triggers()
        self.rule_out_overflow()
        return 0

    cdef void weigh_frailties(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.size()
        cdef double* exposure = self.frailty.exposure
        clear(exposure, self.frailty.systems)
        for i in range(self.points):
            exposure[self.table.system[i]] += self.weight[i] * self.heights[i]
        self.frailty.condition(self.psi[size - 1])
        for i in range(self.points):
            self.weight[i] *= self.frailty.mean[self.table.system[i]]
            self.expected[0] += self.weight[i] * self.heights[i]
        clear(self.system_slopes, self.frailty.systems * size)
        clear(self.lost, size * size)

    cdef int walk(self) except -1 nogil:
        """Go through the legs, a batch of the formulas' rows at a time."""
        cdef Py_ssize_t first = 0, moving = self.size() - self.own - self.frail
        cdef Run run = Run(0, 0, 0)
        cdef Times times
        while run.end < self.points:
            first = run.first = run.end
            run.end = min(first + self.batch, self.points)
            times = Times(run.end - first, self.age + first, self.log_age + first, self.origin)
            self.formulas.fill(self.psi, times, self.cumhaz, self.log_hazard)
            self.formulas.fill_by_age(self.psi, times, self.log_hazard, self.by_age)
            if self.own != 2 or moving > 2:  # constants unroll the loops
                add_legs(self, &run, self.own, moving)
            elif moving == 2:
                add_legs(self, &run, 2, 2)
            elif moving == 1:
                add_legs(self, &run, 2, 1)
            else:
                add_legs(self, &run, 2, 0)
            self.spend(times.count * (20 + moving * moving))
        return 0

    cdef void add_member(self, Py_ssize_t point, const double* by_age) noexcept nogil:
        """What the speed's parameters do to the log hazard of a member, by way of its age."""
        cdef Py_ssize_t a, b, own = self.own, size = self.size(), moving = size - own - self.frail
        cdef double x, inverse = 1 / self.age[point]
        cdef double extra = self.triggers.extra[self.member[point]]
        cdef double* slopes = self.triggers.slopes + self.member[point] * size
        cdef double* line
        for a in range(moving):
            x, line = self.age_slopes[a] * inverse, self.information + (own + a) * size
            slopes[own + a] += by_age[0] * x
            for b in range(own):
                line[b] -= extra * x * by_age[2 + b]
            for b in range(a + 1):
                line[own + b] -= extra * inverse * (
                    (by_age[1] - by_age[0]) * x * self.age_slopes[b]
                    + by_age[0] * self.age_bends[a * moving + b]
                )

    cdef double found_weight(self, const Leg* leg, Py_ssize_t point) noexcept nogil:
        """For a failure that was found at this point: the slope of its term by the rise."""
        cdef double before = 0 if leg.flags & FRESH else self.heights[point - 1]
        return 1 / expm1(self.heights[point] - before)

    cdef void add_found(self, const Leg* leg, Py_ssize_t point) noexcept nogil:
        """What the weights of its two points leave out. `slopes` are those of the later one."""
        cdef Py_ssize_t a, b, size = self.size()
        cdef double odds = self.found_weight(leg, point), value = -log1p(odds)
        cdef double* rise = self.last_slopes
        for a in range(size):
            rise[a] = self.slopes[a] - (0 if leg.flags & FRESH else rise[a])
            for b in range(a + 1):
                self.information[a * size + b] += odds * (1 + odds) * rise[a] * rise[b]
        self.loglik += value
        if self.units:
            self.unit_of(leg)[0] += value

    cdef inline double* unit_of(self, const Leg* leg) noexcept nogil:
        cdef Py_ssize_t unit = leg.system if self.grouping.by_system else leg.row
        return self.scores + unit * (1 + self.size())

    cdef void score_point(
        self, const Leg* leg, double weight, const double* cumhaz, const double* log_hazard,
        double by_age,
    ) noexcept nogil:
        """`by_age` is the log hazard's slope by u. A frailty adds the expected failures itself."""
        cdef Py_ssize_t a, first = self.first_term(), size = self.size() - self.frail
        cdef double* unit = self.unit_of(leg)
        cdef double share = 1  # as for `Units`
        if not self.grouping.by_system:
            share = 1 / sqrt(self.legs.rows.count[leg.row])
        unit[0] -= 0 if self.is_frail else share * leg.leaving * cumhaz[0]
        for a in range(size):
            unit[1 + a] -= share * weight * self.slopes[a]
        if not leg.flags & FAILS:
            return
        cdef const double* z = self.speeds.features_at_end(leg)
        unit[0] += log_hazard[0] + short_dot(z, self.psi + first, self.terms)
        for a in range(size):
            unit[1 + a] += log_hazard[1 + a] if a < self.own else (
                by_age * self.age_slopes[a - self.own] + (z[a - first] if a >= first else 0)
            )
        if self.is_stressed:
            unit[0] += self.psi[first] * self.stress_in(leg)
            unit[1 + first] += self.stress_in(leg)
        elif leg.stage and self.summed > 1:
            unit[0] += log(self.load.alpha[leg.stage])
            score_load(self, unit, leg.stage, 1)

    cdef double misfit(self) except? -1 nogil:
        cdef Py_ssize_t i
        cdef const Leg* leg
        cdef double before, after, w, finding
        self.make_marks()
        self.find_ages(True)
        self.find_heights(self.legs.count)
        for i in range(self.legs.count):
            leg = self.legs.legs + i
            before, after = 0 if leg.flags & FRESH else self.heights[i - 1], self.heights[i]
            w, finding = leg.at_risk * (self.frailty.mean[leg.system] if self.frail else 1), 0
            if leg.flags & FOUND_FAILED:
                finding = 1 / (after - before)
                w = finding - self.found_weight(leg, i)
            self.marks[2 * i] = Mark(before, w, finding, 0, False)
            self.marks[2 * i + 1] = Mark(
                after, -w, -finding, leg.flags & (FAILS | FOUND_FAILED) != 0, leg.flags & FAILS
            )
        self.spend(40 * self.legs.count)
        return sum_misfit(self.marks, 2 * self.legs.count, self.failures, self.is_fixed(0))

    cdef int trace_log_cumhaz(
        self, const double* times, Py_ssize_t count, double* value, double* variance
    ) except -1 nogil:
        cdef Py_ssize_t i, a, size = self.size()
        cdef double age, speed = exp(self.at_focus())
        cdef double* gradient = self.best_psi
        clear(gradient, size)
        for i in range(count):
            age = speed * times[i]
            self.fill_batch(&age, 1)
            for a in range(self.own):
                gradient[a] = self.cumhaz[1 + a] / self.cumhaz[0]
            for a in range(self.terms):
                gradient[self.first_term() + a] = (
                    self.focus_term(a) * age * exp(self.log_hazard[0]) / self.cumhaz[0]
                )
            value[i], variance[i] = log(self.cumhaz[0]), quadratic(self.covariance, gradient, size)
        return 0

    def exposures(self, sample, psi, bint by_stage):
        """Columns for the legs in which components are watched: (row, stage, start, at_risk, the
        effective ages at their start and their stop, and whether a failure ends them)."""
        cdef Py_ssize_t i
        cdef const Leg* leg
        self.cutter.recipe.apart &= not by_stage
        self.use(sample)
        self.set_psi(psi)
        table = np.empty((self.legs.count, 7))
        cdef double* line = doubles_in(table, table.size)
        with nogil:
            self.find_ages(True)
            for i in range(self.legs.count):
                leg = self.legs.legs + i
                line[0], line[1], line[2], line[3] = leg.row, leg.stage, leg.start, leg.at_risk
                line[4], line[5] = 0 if leg.flags & FRESH else self.age[i - 1], self.age[i]
                line[6], line = leg.flags & (FAILS | FOUND_FAILED) != 0, line + 7
        return table[table[:, 3] > 0].T


cdef inline inlined add_legs(
    SpellAgeing model, Run* run, Py_ssize_t own, Py_ssize_t moving
) noexcept nogil:
    """Those from `run.index` on, up to the last point of the batch."""
    cdef Py_ssize_t point = run.first
    cdef const Leg* leg
    while point < run.end:
        leg = model.legs.legs + run.index
        run.index += 1
        add_ageing(model, leg, moving)
        if has_point(leg):
            add_point(model, leg, point, point - run.first, own, moving)
            point += 1


cdef inline inlined add_ageing(SpellAgeing model, const Leg* leg, Py_ssize_t moving) noexcept nogil:
    """Take the derivatives of the chain's age to the end of the leg."""
    cdef Py_ssize_t a, b, terms = model.terms, loads = moving - terms
    cdef double* slopes = model.age_slopes
    cdef double* bends = model.age_bends
    cdef const double* moments = model.speeds.moments
    cdef const double* z = model.speeds.features + leg.kind * terms
    cdef bint is_steady = model.speeds.courses.count == 0
    cdef Shift shift = model.shift_in(leg)
    cdef double slope, age = model.speeds.age_in(leg) * shift.factor
    if leg.flags & FRESH:
        for a in range(moving):
            slopes[a] = 0
            for b in range(moving):
                bends[a * moving + b] = 0
    if age == 0:
        return
    for a in range(loads, moving):
        slope = age * z[a - loads] if is_steady else shift.factor * moments[1 + a - loads]
        slopes[a] += slope
        for b in range(loads, a + 1):
            bends[a * moving + b] += slope * z[b - loads] if is_steady else (
                shift.factor * moments[1 + terms + (a - loads) * terms + b - loads]
            )
        if shift.parameter >= 0:  # a stress is the first term too
            bends[a * moving + shift.parameter] += (
                (1 + (a == shift.parameter)) * shift.slope * slope
            )
    if shift.parameter >= 0:
        slopes[shift.parameter] += age * shift.slope
        bends[shift.parameter * (moving + 1)] += age * (shift.slope * shift.slope + shift.bend)


cdef inline inlined add_point(
    SpellAgeing model, const Leg* leg, Py_ssize_t point, Py_ssize_t place, Py_ssize_t own,
    Py_ssize_t moving,
) noexcept nogil:
    """Add to the gradient, and to the lower half of the information."""
    cdef Py_ssize_t a, b, size = own + moving + model.frail, row = 1 + own + own * own
    cdef const double* cumhaz = model.cumhaz + place * row
    cdef const double* log_hazard = model.log_hazard + place * row
    cdef const double* by_age = model.by_age + place * (2 + own)
    cdef double* gradient = model.gradient
    cdef double* line
    cdef double weight = model.weight[point], inverse = 1 / model.age[point], x, cross
    cdef double rise = model.age[point] * exp(log_hazard[0])  # of the cumulative hazard, by x
    cdef bint fails = leg.flags & FAILS, is_found = leg.flags & FOUND_FAILED
    cdef bint opens = model.most_detected and point + 1 < model.points and (
        leg[1].flags == FOUND_FAILED
    )
    model.loglik += (log_hazard[0] if fails else 0) - weight * cumhaz[0]
    if is_found or opens:
        weight += model.found_weight(leg + 1, point + 1) if opens else (
            -model.found_weight(leg, point)
        )
    cdef double once = (by_age[0] if fails else 0) - weight * rise
    cdef double twice = (by_age[1] if fails else 0) - weight * rise * (1 + by_age[0])

    for a in range(own):
        line = model.information + a * size
        gradient[a] += (log_hazard[1 + a] if fails else 0) - weight * cumhaz[1 + a]
        for b in range(a + 1):
            line[b] += weight * cumhaz[1 + own + a * own + b] - (
                log_hazard[1 + own + a * own + b] if fails else 0
            )
    for a in range(moving):
        x, line = model.age_slopes[a] * inverse, model.information + (own + a) * size
        if x == 0 and a < moving - model.terms:  # a stage that it has not reached
            continue
        gradient[own + a] += once * x
        for b in range(own):
            line[b] += x * (weight * rise * log_hazard[1 + b] - (by_age[2 + b] if fails else 0))
        cross = (twice - once) * x * inverse
        for b in range(a + 1):
            line[own + b] -= (
                cross * model.age_slopes[b] + once * inverse * model.age_bends[a * moving + b]
            )

    if model.triggers is not None and model.member[point] >= 0:
        model.add_member(point, by_age)
    if not (model.units or model.is_frail or is_found or opens):
        return
    for a in range(own + moving):
        model.slopes[a] = cumhaz[1 + a] if a < own else rise * inverse * model.age_slopes[a - own]
        if model.is_frail:
            model.system_slopes[leg.system * size + a] += leg.leaving * model.slopes[a]
    if model.units:
        model.score_point(leg, weight, cumhaz, log_hazard, by_age[0] * inverse)
    if opens:
        copy(model.last_slopes, model.slopes, size)
    elif is_found:
        model.add_found(leg, point)
