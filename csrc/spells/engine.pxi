# What both likelihoods over spells share: the terms' scales, and the search with its verdict.

cdef enum:
    PILOT_STRIDE = 23

cdef double LARGEST_THETA = 1e14
cdef double FIRST_FRAILTY = 1
cdef double LARGEST_FRAILTY = 1e4
cdef double FAR = 15  # a log hazard ratio that a search only passes on its way to infinity


@cython.no_gc
cdef class SpellLikelihood(Likelihood):
    """Inside, each term is centred and divided by its reach from there. Python never sees that."""

    cdef Table table
    cdef list columns  # that the table points into, if it came from Python
    cdef Cutter cutter  # has the spells of the last sample that came as events or rows
    cdef LogCutter log_cutter  # once a log has come
    cdef tuple described  # the arrays that its recipe points into
    cdef bint has_level  # psi[0] is the log of a factor on the hazard
    cdef bint may_centre  # the baseline can take up a constant factor
    cdef bint is_bounded  # so the search for a supremum cannot fail
    cdef double theta_limit  # 0 for LARGEST_THETA
    cdef bint takes_pilot
    cdef bint has_floors  # the baseline's parameters are 0 or more
    cdef bint takes_turns  # tied failures do, in its risk sets
    cdef bint is_stressed  # the first term holds the log of the load on each survivor
    cdef Py_ssize_t fixed_count  # of the parameters that are known
    cdef int64_t* fixed_place  # in psi
    cdef double* fixed_value
    cdef double given_origin  # the unit of time in which those are stated, or 0 for its own
    cdef const double* focus  # the terms for which curves are traced; NULL for 0
    cdef Py_ssize_t most_detected  # failures in one block
    cdef bint has_common  # the last coefficient is the logit of a common cause's chance
    cdef Triggers triggers  # None unless the sample in hand has its events
    cdef Rows rows  # of that sample
    cdef Frailty frailty
    cdef bint holds_frailty  # at 0, for a first search that needs no derivative by it

    cdef Workspace spell_room  # owns each buffer whose size depends on the spells or the terms
    cdef Py_ssize_t room  # in spells
    cdef double* centre
    cdef double* scale
    cdef double* failed_terms  # each term's sum over the exact failures
    cdef Newton newton
    cdef double* best_psi  # among several searches
    cdef double* pilot  # its psi, for the terms as given
    cdef bint is_piloted  # so the search has its start, and the unit of time stays the pilot's

    def describe(
        self, terms, bint stressed, bint frail, focus=None, clocks=None, Py_ssize_t kinds=0,
        bint common=False,
    ):
        """Before the first sample, whose rows are then used. `terms` has a row for each kind; or,
        if the `kinds` have courses, for each of their steps."""
        cdef Py_ssize_t j, count = terms.shape[1]
        kinds = kinds or len(terms)
        cdef bint by_size = stressed or self.load.known_by_size is not None
        cdef bint apart = self.load.link == FIXED and not (by_size or common)
        if stressed and (count == 0 or self.load.stress_by_size is None):
            raise ValueError("a stressed likelihood needs a term, and a stress by size")
        for j in range(self.load.width):
            apart &= self.load.known[j] == 1
        self.cutter, self.described = Cutter.__new__(Cutter, kinds), (terms, focus, clocks)
        self.log_cutter = None
        self.cutter.recipe = Recipe(
            kinds, doubles_in(terms, len(terms) * count), apart and clocks is None,
            self.takes_turns, NULL, 0, False, False,
        )
        if clocks is not None:
            self.cutter.recipe.knots = clocks.shape[1]
            self.cutter.recipe.clocks = doubles_in(clocks, self.load.width * clocks.shape[1])
        self.cutter.make_room(self.capacity, count)
        self.is_stressed, self.frail, self.has_common = stressed, frail, common
        self.focus, self.room = doubles_in(focus, count), 0
        self.takes_pilot |= self.takes_turns

    cdef Py_ssize_t described_terms(self) noexcept:
        return -1 if self.described is None else self.cutter.table.terms

    cdef int take_terms(self, const double* terms, Py_ssize_t kinds) except -1 nogil:
        if self.described is None or kinds > self.cutter.most_kinds:
            return False
        self.cutter.recipe.terms, self.cutter.recipe.kinds = terms, kinds
        return True

    def fix(self, places, values, double origin):
        """Before the first sample: hold these entries of psi, which is in the unit `origin`."""
        cdef Py_ssize_t i, count = len(places)
        cdef const int64_t* place = <int64_t*>items_in(places, INT64, count)
        self.fixed_place = <int64_t*>self.take(count, sizeof(int64_t))
        self.fixed_value = self.doubles(count)
        copy(self.fixed_value, doubles_in(values, count), count)
        for i in range(count):
            self.fixed_place[i] = place[i]
        self.fixed_count, self.given_origin = count, origin
        self.may_centre &= not self.is_fixed(0)

    @cython.final
    cdef bint is_fixed(self, Py_ssize_t index) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.fixed_count):
            if self.fixed_place[i] == index:
                return True
        return False

    @cython.final
    cdef int set_fixed(self) except -1 nogil:
        cdef Py_ssize_t i, place, term
        for i in range(self.fixed_count):
            place, term = self.fixed_place[i], self.fixed_place[i] - self.first_term()
            if not 0 <= place < self.size():
                raise ValueError("a fixed parameter is none of this sample's")
            self.newton.is_held[place], self.psi[place] = True, self.fixed_value[i]
            if 0 <= term < self.terms:
                self.psi[place] *= self.scale[term]
        return 0

    cdef int make_room(self, Py_ssize_t spells, Py_ssize_t terms) except -1:
        self.stages, self.room, self.spell_room = 0, 0, Workspace.__new__(Workspace)
        self.centre, self.scale = self.spell_room.doubles(terms), self.spell_room.doubles(terms)
        self.failed_terms = self.spell_room.doubles(terms)
        self.frailty = Frailty(self.cutter.most_kinds, spells) if self.frail else None
        self.terms, self.room = terms, spells
        try:
            self.make_parameter_room()
            return self.make_own_room()
        except BaseException:
            self.room = 0
            raise

    cdef int make_parameter_room(self) except -1:
        cdef Py_ssize_t most = self.own + self.load.size(self.load.width) + self.terms + self.frail
        self.newton = Newton.__new__(Newton, most)
        self.best_psi = self.newton.doubles(most)
        return self.reserve(self.own, self.terms)

    cdef int make_own_room(self) except -1:
        raise NotImplementedError

    cdef int arrange(self) except -1 nogil:
        """Make from `table` what `evaluate` reads."""
        raise NotImplementedError

    cdef int prepare(self) except -1 nogil:
        """Set the baseline's starting point. Returns a Status, which may end the search early."""
        return FOUND

    cdef Events view(self, sample, gap) except *:
        """Once it is described, it takes a `History` in place of `Events`."""
        if self.described is None:
            return Likelihood.view(self, sample, gap)
        cdef Events events = view_history(sample)
        if events.stages >= self.load.width:
            raise ValueError("the sample is larger than this likelihood was made for")
        return events

    cdef int accept(self, Events* events) except -1 nogil:
        return self.take_events(events, False)

    @cython.final
    cdef int take_events(self, Events* events, bint by_gaps) except -1 nogil:
        if self.described is not None:
            return self.take_rows(events)
        self.make_cutter()
        cut_events(events, &self.cutter.table, by_gaps, self.cutter.stride)
        self.table = self.cutter.table
        self.table.detected, self.table.turns = NULL, NULL
        return self.take_table(events.stages)

    @cython.final
    cdef int make_cutter(self) except -1 nogil:
        if self.cutter is None:
            with gil:
                self.cutter = Cutter.__new__(Cutter, 0)
                self.cutter.make_room(self.capacity, 0)
        return 0

    @cython.final
    cdef int cut_rows(self, const Events* events) except -1 nogil:
        cdef Py_ssize_t count = events.rows.start[events.systems]
        if events.rows.log.began == NULL:
            return self.cutter.cut(events)
        if self.log_cutter is None or self.log_cutter.room < count:
            with gil:
                self.log_cutter = LogCutter(self.cutter, count)
        return self.log_cutter.cut(events)

    @cython.final
    cdef int take_rows(self, Events* events) except -1 nogil:
        if events.rows.start == NULL or events.rows.kinds != self.cutter.recipe.kinds:
            raise ValueError("this likelihood was described for other rows")
        self.cut_rows(events)
        if self.cutter.table.count > self.cutter.room:
            with gil:
                self.cutter.make_room(self.cutter.table.count * 9 // 8, self.cutter.table.terms)
            self.cut_rows(events)
        self.table = self.cutter.table
        if events.rows.after == NULL:
            self.table.detected = NULL
        if events.rows.log.began == NULL:
            self.table.turns = NULL
        if self.is_stressed:
            self.add_stress()
        self.take_table(events.stages)
        return self.take_shocks(events)

    @cython.final
    cdef int take_shocks(self, const Events* events) except -1 nogil:
        """A pilot fit does without them."""
        cdef const Shocks* shocks = &events.rows.log.shocks
        cdef bint is_wanted = self.has_common and shocks.count > 0 and self.cutter.stride == 1
        if not is_wanted and self.triggers is None:
            return 0
        with gil:
            self.triggers = None
            if is_wanted:
                self.triggers = Triggers(
                    shocks.count, shocks.start[shocks.count], self.size(), self.own
                )
        if is_wanted:
            self.rows = events.rows
            self.triggers.follow(shocks[0])
            self.place_shocks()
        return 0

    cdef void place_shocks(self) noexcept nogil:
        """Set the unit of each event, if scores are kept."""

    @cython.final
    cdef void start_members(self) noexcept nogil:
        """Give the members of events the terms' part of their log hazards."""
        cdef Py_ssize_t i, k, row, size = self.size(), first = self.first_term()
        cdef double* slopes = self.triggers.slopes
        clear(slopes, self.triggers.members * size)
        for i in range(self.triggers.members):
            row = self.rows.log.shocks.member[i]
            for k in range(self.terms):
                slopes[i * size + first + k] = (
                    self.cutter.recipe.terms[self.rows.kind[row] * self.terms + k] / self.scale[k]
                )
            self.triggers.logs[i] = short_dot(
                slopes + i * size + first, self.psi + first, self.terms
            )
            self.triggers.age[i] = self.rows.log.stop_age[row]

    cdef inline Py_ssize_t common_place(self) noexcept nogil:
        return self.size() - self.frail - 1

    @cython.final
    cdef bint holds_common(self) noexcept nogil:
        return self.has_common and (
            self.triggers is None or fabs(self.psi[self.common_place()]) >= LARGEST_LOGIT
        )

    @cython.final
    cdef int add_stress(self) except -1 nogil:
        """Add the log of the load on each survivor to each spell's first term."""
        cdef Table* table = &self.table
        cdef Py_ssize_t i
        tabulate(self.load.stress_by_size, table)
        for i in range(table.count):
            table.values[i * table.terms] += stress_at(self.stress_of(i), table.stage[i])
        return 0

    cdef inline ByStage stress_of(self, Py_ssize_t spell) noexcept nogil:
        """By stage, for the size of the spell's system."""
        return self.load.stress_by_size.row(self.table.size[spell])

    cdef inline ByStage factors_of(self, Py_ssize_t spell) noexcept nogil:
        """The known factors by stage for the size of the spell's system."""
        if self.load.known_by_size is None:
            return ByStage(NULL, 0)
        return self.load.known_by_size.row(self.table.size[spell])

    @cython.final
    cdef int take_table(self, Py_ssize_t stages) except -1 nogil:
        cdef Py_ssize_t i, k, detected, count = self.table.count
        cdef double factor
        if count >= self.room or self.table.terms != self.terms:
            with gil:
                self.make_room(1 + count + count // 4 * (2 * self.room > count), self.table.terms)
        self.stages, self.failing, self.failures, self.offset = stages, 0, 0, 0
        self.most_detected = 0
        if self.load.known_by_size is not None:
            tabulate(self.load.known_by_size, &self.table)
        clear(self.count, stages + 1)
        for i in range(count):
            detected = self.table.detected[i] if self.table.detected != NULL else 0
            if self.table.failed[i]:
                self.count[self.table.stage[i]] += 1
                self.failing = max(self.failing, self.table.stage[i] + 1)
                self.failures += 1
                factor = self.known_factor(i, self.table.stage[i])
                self.offset += log(factor) if factor != 1 else 0
            elif detected:
                self.failing = max(self.failing, self.table.stage[i] + detected)
                self.failures += detected * self.table.copies[i]
                self.most_detected = max(self.most_detected, detected)
        self.rounding = 1e-12 * self.failures
        for k in range(self.terms):
            self.measure_term(k)
        if self.frail:
            self.frailty.count(self.table.system, self.table.failed, count)
        self.spend(count * (2 + self.terms))
        return self.arrange()

    @cython.final
    cdef void measure_term(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t i, count = self.table.count
        cdef const double* values = self.table.values + k
        cdef double value, mean = 0, least = INFINITY, most = -INFINITY, share = 1.0 / max(count, 1)
        for i in range(count):
            value = values[i * self.terms]
            mean, least, most = mean + share * value, min(least, value), max(most, value)
        if k == 0 and self.is_stressed and self.most_detected:  # it also moves within the blocks
            most += 0.5
        self.centre[k] = min(max(mean, least), most) if self.may_centre else 0
        self.scale[k] = max(most - self.centre[k], self.centre[k] - least) or 1
        cdef double total = 0
        for i in range(count):
            total += self.table.failed[i] * self.term(i, k)
        self.failed_terms[k] = total

    cdef inline double term(self, Py_ssize_t spell, Py_ssize_t k) noexcept nogil:
        return (self.table.values[spell * self.terms + k] - self.centre[k]) / self.scale[k]

    cdef inline double known_factor(self, Py_ssize_t spell, Py_ssize_t stage) noexcept nogil:
        """On the hazard of each of a spell's components, if it takes the alpha of `stage`."""
        return self.load.known[stage] * factor_at(self.factors_of(spell), self.table.stage[spell])

    cdef inline Py_ssize_t first_term(self) noexcept nogil:
        return self.size() - self.terms - self.frail

    cdef inline double focus_term(self, Py_ssize_t k) noexcept nogil:
        return ((self.focus[k] if self.focus != NULL else 0) - self.centre[k]) / self.scale[k]

    @cython.final
    cdef double at_focus(self) noexcept nogil:
        """The log of the factor that takes the inner baseline to the focus."""
        cdef Py_ssize_t k
        cdef double total = 0
        for k in range(self.terms):
            total += self.psi[self.first_term() + k] * self.focus_term(k)
        return total

    @cython.final
    cdef double factor_logs(self) noexcept nogil:
        """The sum over failures of the log of all that multiplies the baseline's hazard."""
        cdef double terms = short_dot(self.failed_terms, self.psi + self.first_term(), self.terms)
        return self.offset + self.load_logs() + terms

    cdef double unit(self, Py_ssize_t index) noexcept nogil:
        if self.own <= index < self.first_term():
            return 1 / self.load.span(self.stages)
        if self.is_frailty(index):
            return 0.02 + 0.08 * self.psi[index]
        return 1 if index == 0 and self.has_level else 1 + fabs(self.psi[index])

    cdef inline bint is_frailty(self, Py_ssize_t index) noexcept nogil:
        return self.frail and index == self.size() - 1

    cdef int maximise(self) except -1 nogil:
        cdef Py_ssize_t i, eta = self.own
        cdef int outcome, status
        cdef bint seeks_eta = self.load.is_scalar() and not self.is_fixed(eta)
        cdef bint seeks_frailty = self.frail and not self.is_fixed(self.size() - 1)
        if seeks_eta and not self.load.varies(self.stages):
            return self.fail(UNIDENTIFIED, 1)
        status = self.prepare()
        if status != FOUND:
            return status
        self.confine_load(self.newton)
        for i in range(self.own):
            self.newton.limit[i] = self.theta_limit or LARGEST_THETA
        self.newton.floor_end = self.own * self.has_floors
        self.set_fixed()
        if self.has_common and not self.is_fixed(self.common_place()):
            i = self.common_place()
            self.psi[i] = 0 if self.triggers is None else self.triggers.best_logit()
            self.newton.is_held[i] = self.holds_common()
        if seeks_frailty:
            self.newton.is_held[self.size() - 1], self.psi[self.size() - 1] = True, 0
        self.holds_frailty = seeks_frailty
        if seeks_eta and self.failing == 1 and (self.load.link == POWER or self.stages == 2):
            self.newton.is_held[eta] = True
            self.settle_at_infinity(self.load.stress[0] - self.load.stress[1])
        elif seeks_eta and self.load.link == LINEAR and (
            self.stages > 2 and self.table.count < FEW_EVENTS
        ):
            self.start_at_best()
        outcome = self.newton.climb(self)
        self.holds_frailty = False
        if seeks_frailty and (outcome == TOP or self.supremum and not isnan(self.loglik)):
            outcome = self.free_frailty()

        if outcome != TOP and self.load.link == LINEAR and FAR < fabs(self.psi[eta]) < INFINITY:
            if self.diagnose(outcome) == NO_SHAPE:
                return NO_SHAPE
            status = FOUND if self.supremum else self.settle_at_infinity(self.psi[eta])
            if status != FOUND:
                return status
            self.newton.is_held[eta] = True
            outcome = self.newton.climb(self)
        if outcome == TOP:
            return self.arrive()
        if self.supremum and (self.is_bounded or outcome == RUNS_OFF):
            return FOUND
        return self.diagnose(outcome)

    @cython.final
    cdef int free_frailty(self) except -1 nogil:
        """From the top without frailty. Load and frailty can stand in for each other, so a ridge
        runs between them, which may have a peak at no frailty and another further in. The search
        meets the ridge far in, and follows it in short steps."""
        cdef Py_ssize_t last = self.size() - 1
        cdef double without = self.loglik
        copy(self.best_psi, self.psi, last + 1)
        self.psi[last] = FIRST_FRAILTY
        self.climb_roughly()
        self.newton.is_held[last], self.newton.limit[last] = False, LARGEST_FRAILTY
        self.newton.floor_start, self.newton.floor_end = last, last + 1
        cdef int outcome = self.newton.climb(self)
        if not self.loglik > without - 1e3 * self.rounding:
            copy(self.psi, self.best_psi, last + 1)
            outcome = self.newton.climb(self)
        return outcome

    @cython.final
    cdef int climb_roughly(self) except -1 nogil:
        cdef double tolerance = self.tolerance, rounding = self.rounding
        self.tolerance, self.rounding = 0.3, 0
        self.newton.climb(self)
        self.tolerance, self.rounding = tolerance, rounding
        return 0

    @cython.final
    cdef int arrive(self) except -1 nogil:
        """The information is from before the last step, which serves only if that was tiny."""
        cdef Py_ssize_t i, j, eta = self.own, size = self.size()
        cdef const double* step = self.newton.direction
        cdef double gain = short_dot(self.gradient, step, size)
        cdef double tiny = 1e-9 if self.described is None and not self.is_piloted else 1e-7
        if self.reach(step, size) > tiny or gain > tiny * tiny * self.failures:
            self.evaluate()
        self.set_load()
        for i in range(size):  # one that is known, or at the end of its range, has no error
            if self.is_fixed(i) or self.newton.has_floor(i) and self.psi[i] == 0 or (
                i == eta and self.load.is_scalar() and fabs(self.psi[eta]) == INFINITY
            ) or i == self.common_place() and self.holds_common():
                for j in range(size):
                    self.information[j * size + i] = self.information[i * size + j] = 0
        return FOUND

    @cython.final
    cdef int start_at_best(self) except -1 nogil:
        """The linear load's likelihood can have two peaks, so its profile is scanned first."""
        cdef double best = -INFINITY
        cdef int point
        copy(self.best_psi, self.psi, self.size())
        self.newton.is_held[self.own] = True
        for point in range(-3, 4):
            self.psi[self.own] = 2 * point
            if self.newton.climb(self) != TOP:
                copy(self.psi, self.best_psi, self.size())
            elif self.loglik > best:
                best = self.loglik
                copy(self.best_psi, self.psi, self.size())
        self.newton.is_held[self.own] = False
        copy(self.psi, self.best_psi, self.size())
        return 0

    @cython.final
    cdef int diagnose(self, int outcome) noexcept nogil:
        """The Status and culprit of a search that missed the top."""
        cdef Py_ssize_t i, index = self.newton.culprit
        cdef const double* direction = self.newton.direction
        cdef double stride, longest = 0, family = 0
        if self.frail and self.psi[self.size() - 1] > 0.1 * LARGEST_FRAILTY:
            return self.fail(NO_FRAILTY, 0)
        if outcome == FLAT:
            return self.blame(index, self.psi[index] if self.effect(self.psi, index) > FAR else 0)
        if isnan(self.loglik) and self.reach(direction, self.size()) == 0:  # even at the start
            return self.fail(OUT_OF_RANGE, 0)
        for i in range(self.has_level, self.own):
            family = max(family, fabs(direction[i]) / self.unit(i))
        for i in range(self.own, self.size()):
            stride = self.effect(direction, i)
            if stride > 1.5 * longest:  # the first of those that run off together
                index, longest = i, stride
        if not self.has_level and index >= self.first_term() and self.effect(self.psi, index) > FAR:
            return self.blame(index, self.psi[index])  # such a family must shift to follow a term
        # A likelihood without a bound owes that to its family, which drags the others along.
        if family > longest * (10 if outcome == RUNS_OFF else 1e-4):
            return self.fail(NO_SHAPE, 0)
        if longest > 0 and (outcome == RUNS_OFF or index >= self.first_term()):
            return self.blame(index, direction[index])
        return self.fail(
            OUT_OF_RANGE if outcome == AT_LIMIT else STALLED, self.stage_of(index) if longest else 0
        )

    cdef inline double effect(self, const double* values, Py_ssize_t index) noexcept nogil:
        """The most that a load's parameter or a coefficient of this size does to a log hazard."""
        cdef bint of_load = self.own <= index < self.first_term()
        return fabs(values[index]) * (self.load.span(self.stages) if of_load else 1)

    cdef inline Py_ssize_t stage_of(self, Py_ssize_t index) noexcept nogil:
        return index - self.own + 1

    @cython.final
    cdef int blame(self, Py_ssize_t index, double way) noexcept nogil:
        """That parameter goes up or down without end, or with a `way` of 0 is not identified."""
        if index < self.own:
            return self.fail(NO_SHAPE, 0)
        if self.is_frailty(index):
            return self.fail(NO_FRAILTY, 0)
        if index >= self.first_term():
            return self.fail(
                TERM_GROWS if way > 0 else TERM_VANISHES if way < 0 else TERM_UNIDENTIFIED,
                index - self.first_term(),
            )
        return self.fail(
            GROWS if way > 0 else VANISHES if way < 0 else UNIDENTIFIED, self.stage_of(index)
        )

    cdef int refit(self, Events* events, const double* start) except -1 nogil:
        """A large sample's search begins at the fit to a part of it."""
        cdef const int64_t* starts = events.start if self.described is None else events.rows.start
        self.is_piloted = False
        cdef bint is_large = starts != NULL and starts[events.systems] >= 4 * MANY
        if self.frail or not (is_large and self.takes_pilot):
            return Likelihood.refit(self, events, start)
        self.make_cutter()
        if self.pilot == NULL:
            with gil:
                self.pilot = self.doubles(
                    self.own + self.load.size(self.load.width) + self.cutter.table.terms
                )
        self.cutter.stride = PILOT_STRIDE
        self.is_piloted = Likelihood.refit(self, events, NULL) == FOUND
        self.cutter.stride = 1
        copy(self.pilot, self.psi, self.size())
        self.take_outward(self.pilot)
        self.accept(events)
        self.take_inward(self.pilot)
        cdef int status = self.maximise_from(self.pilot) if self.is_piloted else STALLED
        self.is_piloted = False
        return status if status == FOUND else self.maximise_from(NULL)

    cdef int refit_near(
        self, Events* events, const double* near, double origin, double* answer
    ) except -1 nogil:
        self.is_piloted, self.origin = True, origin
        self.accept(events)
        copy(answer, near, self.size())
        self.take_inward(answer)
        cdef int status = self.maximise_from(answer)
        self.is_piloted = False
        copy(answer, self.psi, self.size())
        self.take_outward(answer)
        return status

    cdef void take_inward(self, double* psi) noexcept nogil:
        """From the terms as given to the terms inside."""
        cdef Py_ssize_t k, first = self.first_term()
        for k in range(self.terms):
            if self.has_level:
                psi[0] += psi[first + k] * self.centre[k]
            psi[first + k] *= self.scale[k]

    @cython.final
    cdef void take_outward(self, double* psi) noexcept nogil:
        cdef Py_ssize_t k, first = self.first_term()
        for k in range(self.terms):
            psi[first + k] /= self.scale[k]
            if self.has_level:
                psi[0] -= psi[first + k] * self.centre[k]

    cdef int find_covariance(self) except -1 nogil:
        if self.cholesky.invert(
            self.information, self.covariance, self.size(), self.newton.least_pivot
        ):
            return FOUND
        return self.blame(self.cholesky.dependent, 0)

    cdef void take_estimate_outward(self) noexcept nogil:
        cdef Py_ssize_t k, first = self.first_term(), size = self.size()
        for k in range(self.terms):
            add_line(self.covariance, size, first + k, 0, first + k, 1 / self.scale[k])
            if self.has_level:
                add_line(self.covariance, size, 0, 1, first + k, -self.centre[k])
        self.take_outward(self.psi)

    cdef void take_derivatives_outward(self) noexcept nogil:
        cdef Py_ssize_t k, first = self.first_term(), size = self.size()
        self.take_gradient_outward(self.gradient)
        for k in range(self.units if self.terms else 0):
            self.take_gradient_outward(self.scores + k * (1 + size) + 1)
        for k in range(self.terms):
            add_line(self.information, size, first + k, 0, first + k, self.scale[k])
            if self.has_level:
                add_line(self.information, size, first + k, 1, 0, self.centre[k])

    cdef inline void take_gradient_outward(self, double* gradient) noexcept nogil:
        cdef Py_ssize_t k, first = self.first_term()
        for k in range(self.terms):
            gradient[first + k] *= self.scale[k]
            if self.has_level:
                gradient[first + k] += gradient[0] * self.centre[k]

    def use_spells(self, spells):
        """Take spells for `at`. They are on one clock, on which each system's stages only rise."""
        columns = checked_columns(spells, self.load.known_by_size is not None)
        cdef Table table = view_columns(columns)
        cdef Py_ssize_t stages = stages_in(&table)
        if table.count > self.capacity or stages >= self.load.width:
            raise ValueError("the spells are more than this likelihood was made for")
        if self.described is not None:
            raise ValueError("this likelihood was described for a sample's rows")
        self.table, self.columns = table, columns
        with nogil:
            self.take_table(stages)

    def fit_spells(self, spells):
        """As `fit`."""
        cdef int status
        self.use_spells(spells)
        with nogil:
            status = self.maximise_from(NULL)
            if status == FOUND:
                status = self.find_covariance()
        return self.report(status)


cdef int tabulate(SizeTable by_size, const Table* table) except -1 nogil:
    """For each spell's stage, and those that the failures within it lead to."""
    cdef Py_ssize_t i
    for i in range(0 if by_size.is_equal_share else table.count):
        by_size.want(table.size[i], table.stage[i] + (table.detected[i] if table.detected else 0))
    return by_size.fill()


cdef void add_line(
    double* matrix, Py_ssize_t size, Py_ssize_t line, double keep, Py_ssize_t other, double factor
) noexcept nogil:
    """Set a row to `keep` times itself plus `factor` times another, and its column likewise."""
    cdef Py_ssize_t i
    for i in range(size):
        matrix[line * size + i] = keep * matrix[line * size + i] + factor * matrix[other * size + i]
    for i in range(size):
        matrix[i * size + line] = keep * matrix[i * size + line] + factor * matrix[i * size + other]


cdef inline void mirror(double* matrix, Py_ssize_t size) noexcept nogil:
    """Copy the lower half to the upper."""
    cdef Py_ssize_t a, b
    for a in range(size):
        for b in range(a):
            matrix[b * size + a] = matrix[a * size + b]


cdef inline double quadratic(const double* matrix, const double* x, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t a
    cdef double total = 0
    for a in range(size):
        if x[a] != 0:
            total += x[a] * short_dot(matrix + a * size, x, size)
    return total
