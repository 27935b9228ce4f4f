# What the two full likelihoods of a family share: the formulas' rows, a frailty and units' scores.

@cython.no_gc
cdef class FormulaLikelihood(SpellLikelihood):
    cdef Formulas formulas
    cdef uint8_t* is_watched  # whether a stage has any time at risk
    cdef Py_ssize_t summed  # the stages that the sums tell apart: one, under a known load
    cdef double* expected  # failures by stage

    # The formulas' rows for one batch of times.
    cdef Py_ssize_t batch
    cdef double* cumhaz
    cdef double* log_hazard
    cdef double* batch_log  # for times whose logs are not kept

    cdef bint is_frail  # in this evaluation
    cdef double* lost  # the information that the frailties take
    cdef Mark* marks
    cdef Units grouping  # or None, unless the units' scores are kept

    def __cinit__(self, rule, Py_ssize_t capacity, Formulas formulas not None):
        self.formulas, self.own, self.takes_pilot = formulas, formulas.size, True
        self.has_level, self.theta_limit = formulas.has_level, formulas.limit
        self.is_watched = <uint8_t*>self.take(self.load.width, 1)
        self.expected = self.doubles(self.load.width)

    cdef int make_own_room(self) except -1:
        cdef Workspace room = self.spell_room
        cdef Py_ssize_t most = self.own + self.terms + self.load.size(self.load.width) + 1
        self.batch = min(self.formulas.batch, max(2 * self.room, 256))
        self.cumhaz = room.doubles(self.batch * self.formulas.row_size())
        self.log_hazard = room.doubles(self.batch * self.formulas.row_size())
        self.batch_log = room.doubles(self.batch)
        self.lost, self.marks = room.doubles(most * most * self.frail), NULL
        return 0

    @cython.final
    cdef int make_marks(self) except -1 nogil:
        if self.marks == NULL:
            with gil:
                self.marks = <Mark*>self.spell_room.take(2 * self.room, sizeof(Mark))
        return 0

    def keep_scores(self, bint by_system):
        """Before the sample: let each evaluation give each unit's score too.

        A unit is a system. Otherwise it is one stage of a system, or a component if no stage
        matters, or any spell of a log. Where a load acts on age, it is a row.
        """
        self.grouping = Units()
        self.score_as(by_system, self.given_origin)

    cdef int score_as(self, bint by_system, double origin) except -1 nogil:
        if self.grouping is None or self.frail and not by_system:
            raise ValueError("scores must be kept; and with a frailty, those of whole systems")
        self.grouping.by_system, self.given_origin = by_system, origin
        if self.described is not None:
            self.cutter.recipe.keeps_units = True
            self.grouping.by_row = self.cutter.recipe.by_row = (
                self.cutter.recipe.apart and not by_system
            )
        return 0

    def scores_at(self, psi):
        """A row for each unit: its log-likelihood, but for a constant, and then its gradient."""
        self.at(psi)
        return as_array(self.scores, self.units * (1 + self.size())).reshape(-1, 1 + self.size())

    @cython.final
    cdef Py_ssize_t stage_without_time(self) noexcept nogil:
        """One whose failures all come by ties, so that its alpha has no bound; or 0."""
        cdef Py_ssize_t j, highest = 0
        for j in range(1, self.summed):
            if self.is_watched[j]:
                highest = j
            elif self.load.link == FREE and self.count[j]:
                return j
        if highest + 1 >= self.failing or self.load.link == FIXED:
            return 0
        if self.load.link == INCREASING or self.load.link == POWER and self.has_level and (
            short_dot(self.count, self.load.stress, self.stages)
            >= self.failures * self.load.stress[highest]
        ):
            return highest + 1
        return 0

    @cython.final
    cdef int add_frailty(self) except -1 nogil:
        """Turn the likelihood at the mean frailties into the integrated one."""
        cdef Py_ssize_t i, size = self.size()
        self.frailty.integrate(self.psi[size - 1], self.scores, 1 + size)
        self.lost[size * size - 1], self.gradient[size - 1] = (
            self.frailty.information, self.frailty.gradient
        )
        mirror(self.lost, size)
        for i in range(size * size):
            self.information[i] += self.lost[i]
        self.loglik += self.frailty.value
        for i in range(self.summed):
            self.loglik += self.expected[i]
        return 0

    @cython.final
    cdef int weigh_members(self) except -1 nogil:
        """Add the baseline's part to the log hazards of the members of events, at their ages."""
        cdef Py_ssize_t i, filled, done = 0, own = self.own, size = self.size()
        cdef const double* row
        cdef double* logs = self.triggers.logs
        while done < self.triggers.members:
            filled = self.fill_batch(self.triggers.age + done, self.triggers.members - done)
            for i in range(done, done + filled):
                row = self.log_hazard + (i - done) * self.formulas.row_size()
                logs[i] += row[0]
                copy(self.triggers.slopes + i * size, row + 1, own)
                copy(self.triggers.bends + i * own * own, row + 1 + own, own * own)
            done += filled
        self.triggers.weigh()
        return 0

    @cython.final
    cdef void add_triggers(self) noexcept nogil:
        cdef Py_ssize_t i, a, own = self.own, size = self.size()
        for i in range(self.triggers.members):
            for a in range(own * own):
                self.information[a // own * size + a % own] -= (
                    self.triggers.extra[i] * self.triggers.bends[i * own * own + a]
                )
        self.triggers.add_to(self, self.common_place(), self.scores if self.units else NULL)

    @cython.final
    cdef void rule_out_overflow(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.size()
        cdef double check = self.loglik
        for i in range(size):
            check += self.gradient[i] + self.information[i * (size + 1)]
        if not isfinite(check):
            self.loglik = NAN

    @cython.final
    cdef Py_ssize_t fill_batch(self, const double* times, Py_ssize_t count) except -1 nogil:
        """The formulas' rows for the first of these times. Returns how many."""
        cdef Py_ssize_t i
        count = min(count, self.batch)
        for i in range(count):
            self.batch_log[i] = log_ratio(times[i], self.origin)
        self.formulas.fill(
            self.psi, Times(count, times, self.batch_log, self.origin), self.cumhaz, self.log_hazard
        )
        self.spend(8 * count)
        return count

    cdef int scale_times(self, double* times, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i, filled, done = 0
        while done < count:
            filled = self.fill_batch(times + done, count - done)
            for i in range(filled):
                times[done + i] = self.cumhaz[i * self.formulas.row_size()]
            done += filled
        return 0
