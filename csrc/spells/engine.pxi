# What both likelihoods over spells share: the terms' scales, and the search with its verdict.

cdef double LARGEST_THETA = 1e14
cdef double FAR = 15  # a log hazard ratio that a search only passes on its way to infinity


@cython.no_gc
cdef class SpellLikelihood(Likelihood):
    """Inside, each term is centred and divided by its reach from there. Python never sees that."""

    cdef Table table
    cdef list columns  # that the table points into
    cdef Table cut  # the spells of the last sample that came as events
    cdef list cut_columns
    cdef bint has_level  # psi[0] is the log of a factor on the hazard
    cdef bint may_centre  # the baseline can take up a constant factor
    cdef bint is_bounded  # so the search for a supremum cannot fail

    cdef Workspace term_room  # owns each buffer whose size depends on the number of terms
    cdef Newton newton
    cdef double* centre
    cdef double* scale
    cdef double* failed_terms  # each term's sum over the failures
    cdef double* best_psi  # in the scan of a linear load

    cdef int make_room(self, Py_ssize_t terms) except -1:
        cdef Py_ssize_t most = self.own + self.load.size(self.load.width) + terms
        self.stages, self.terms = 0, -1  # until all is there
        self.term_room = Workspace()
        self.newton = Newton(most)
        self.centre, self.scale = self.term_room.doubles(terms), self.term_room.doubles(terms)
        self.failed_terms = self.term_room.doubles(terms)
        self.best_psi = self.term_room.doubles(most)
        self.make_own_room(terms)
        return self.reserve(self.own, terms)

    cdef int make_own_room(self, Py_ssize_t terms) except -1:
        raise NotImplementedError

    cdef int arrange(self) except -1 nogil:
        """Make from `table` what `evaluate` reads."""
        raise NotImplementedError

    cdef int prepare(self) except -1 nogil:
        """Set the baseline's starting point. Returns a Status, which may end the search early."""
        return FOUND

    cdef int accept(self, Events* events) except -1 nogil:
        return self.take_events(events, False)

    @cython.final
    cdef int take_events(self, Events* events, bint by_gaps) except -1 nogil:
        if self.terms != 0 or self.cut_columns is None:
            with gil:
                self.make_room(0)
                self.cut_columns = empty_columns(self.capacity)
                self.cut = view_columns(self.cut_columns)
        cut_events(events, &self.cut, by_gaps)
        self.table = self.cut
        return self.take_table(events.stages)

    @cython.final
    cdef int take_table(self, Py_ssize_t stages) except -1 nogil:
        cdef Py_ssize_t i, k
        cdef double factor
        self.stages, self.failing, self.failures, self.offset = stages, 0, 0, 0
        clear(self.count, stages + 1)
        for i in range(self.table.count):
            if self.table.failed[i]:
                self.count[self.table.stage[i]] += 1
                self.failing = max(self.failing, self.table.stage[i] + 1)
                self.failures += 1
                factor = self.known_factor(i, self.table.stage[i])
                self.offset += log(factor) if factor != 1 else 0
        self.rounding = 1e-12 * self.failures
        for k in range(self.terms):
            self.measure_term(k)
        self.spend(self.table.count * (2 + self.terms))
        return self.arrange()

    @cython.final
    cdef void measure_term(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t i, count = self.table.count
        cdef const double* values = self.table.values + k
        cdef double value, mean = 0, least = INFINITY, most = -INFINITY, share = 1.0 / count
        for i in range(count):
            value = values[i * self.terms]
            mean, least, most = mean + share * value, min(least, value), max(most, value)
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
        cdef double size = self.table.size[spell] if self.load.share else 0
        return self.load.known[stage] * self.load.shared(size, self.table.stage[spell])

    cdef inline Py_ssize_t first_term(self) noexcept nogil:
        return self.size() - self.terms

    @cython.final
    cdef double factor_logs(self) noexcept nogil:
        """The sum over failures of the log of all that multiplies the baseline's hazard."""
        cdef double terms = short_dot(self.failed_terms, self.psi + self.first_term(), self.terms)
        return self.offset + self.load_logs() + terms

    cdef double unit(self, Py_ssize_t index) noexcept nogil:
        if self.own <= index < self.first_term():
            return 1 / self.load.span(self.stages)
        return 1 if index == 0 and self.has_level else 1 + fabs(self.psi[index])

    cdef int maximise(self) except -1 nogil:
        cdef Py_ssize_t i, eta = self.own
        cdef int outcome, status
        if self.load.is_scalar() and not self.load.varies(self.stages):
            return self.fail(UNIDENTIFIED, 1)
        status = self.prepare()
        if status != FOUND:
            return status
        self.confine_load(self.newton)
        for i in range(self.own):
            self.newton.limit[i] = LARGEST_THETA
        if self.load.is_scalar() and self.failing == 1 and (
            self.load.link == POWER or self.stages == 2
        ):
            self.newton.is_held[eta] = True
            self.settle_at_infinity(self.load.stress[0] - self.load.stress[1])
        elif self.load.link == LINEAR and self.stages > 2 and self.table.count < FEW_EVENTS:
            self.start_at_best()
        outcome = self.newton.climb(self)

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
    cdef int arrive(self) except -1 nogil:
        """The information is from before the last step, which serves only if that was tiny."""
        cdef Py_ssize_t i, eta = self.own, size = self.size()
        cdef const double* step = self.newton.direction
        cdef double gain = short_dot(self.gradient, step, size)
        if self.reach(step, size) > 1e-9 or gain > 1e-18 * self.failures:
            self.evaluate()
        self.set_load()
        if self.load.is_scalar() and fabs(self.psi[eta]) == INFINITY:
            for i in range(size):
                self.information[eta * size + i] = self.information[i * size + eta] = 0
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
        if index >= self.first_term():
            return self.fail(
                TERM_GROWS if way > 0 else TERM_VANISHES if way < 0 else TERM_UNIDENTIFIED,
                index - self.first_term(),
            )
        return self.fail(
            GROWS if way > 0 else VANISHES if way < 0 else UNIDENTIFIED, self.stage_of(index)
        )

    cdef int find_covariance(self) except -1 nogil:
        if self.cholesky.invert(
            self.information, self.covariance, self.size(), self.newton.least_pivot
        ):
            return FOUND
        return self.blame(self.cholesky.dependent, 0)

    cdef Py_ssize_t set_psi(self, psi) except -1:
        cdef Py_ssize_t k, size = Likelihood.set_psi(self, psi), first = self.first_term()
        for k in range(self.terms):
            if self.has_level:
                self.psi[0] += self.psi[first + k] * self.centre[k]
            self.psi[first + k] *= self.scale[k]
        return size

    cdef tuple report(self, int status):
        cdef Py_ssize_t k, first = self.first_term(), size = self.size()
        for k in range(self.terms if status == FOUND else 0):
            self.psi[first + k] /= self.scale[k]
            add_line(self.covariance, size, first + k, 0, first + k, 1 / self.scale[k])
            if self.has_level:
                self.psi[0] -= self.psi[first + k] * self.centre[k]
                add_line(self.covariance, size, 0, 1, first + k, -self.centre[k])
        return Likelihood.report(self, status)

    cdef tuple report_derivatives(self):
        cdef Py_ssize_t k, first = self.first_term(), size = self.size()
        for k in range(self.terms):
            self.gradient[first + k] *= self.scale[k]
            add_line(self.information, size, first + k, 0, first + k, self.scale[k])
            if self.has_level:
                self.gradient[first + k] += self.gradient[0] * self.centre[k]
                add_line(self.information, size, first + k, 1, 0, self.centre[k])
        return Likelihood.report_derivatives(self)

    def use_spells(self, spells):
        """Take spells for `at`."""
        columns = checked_columns(spells, self.load.share)
        cdef Table table = view_columns(columns)
        cdef Py_ssize_t stages = stages_in(&table)
        if table.count > self.capacity or stages >= self.load.width:
            raise ValueError("the spells are more than this likelihood was made for")
        if table.terms != self.terms or self.term_room is None:
            self.make_room(table.terms)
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


cdef void add_line(
    double* matrix, Py_ssize_t size, Py_ssize_t line, double keep, Py_ssize_t other, double factor
) noexcept nogil:
    """Set a row to `keep` times itself plus `factor` times another, and its column likewise."""
    cdef Py_ssize_t i
    for i in range(size):
        matrix[line * size + i] = keep * matrix[line * size + i] + factor * matrix[other * size + i]
    for i in range(size):
        matrix[i * size + line] = keep * matrix[i * size + line] + factor * matrix[i * size + other]
