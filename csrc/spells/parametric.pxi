# The full likelihood of a family: each failure's log hazard, less each spell's expected failures.
#
# The family's parameters and the coefficients are the "plain" ones here: all but the load's.

cdef struct Stretch:
    double factor  # the part of its hazard that no parameter moves, for all its components
    int32_t opening  # the point at which it starts, or -1 for time 0
    int32_t closing
    int32_t stage
    bint failed


@cython.final
@cython.no_gc
cdef class SpellParametric(SpellLikelihood):
    cdef Formulas formulas
    cdef Stretch* stretches  # the spells that have a length or a failure
    cdef Py_ssize_t length
    cdef double* features  # their terms
    cdef uint8_t* is_watched  # whether a stage has any time at risk

    # The times at which the formulas are needed. A start shares that of the stop before it.
    cdef double* point_time
    cdef double* point_log
    cdef Py_ssize_t points

    # The formulas' rows for one batch of times.
    cdef Py_ssize_t batch
    cdef double* cumhaz
    cdef double* log_hazard
    cdef double* at_zero
    cdef double* batch_log  # for times other than the points

    cdef double* expected  # failures by stage
    cdef double* expected_slopes  # their derivatives by each plain parameter
    cdef double* slope  # the same for one spell
    cdef double* score  # the gradient by the plain parameters
    cdef double* curvature  # the lower half of their information

    def __cinit__(self, rule, Py_ssize_t capacity, Formulas formulas not None):
        if capacity >= LAST_TURN // 2:
            raise MemoryError("a sample may have at most a billion spells")
        self.formulas, self.own = formulas, formulas.size
        self.may_centre = self.has_level = formulas.has_level
        self.stretches = <Stretch*>self.take(capacity, sizeof(Stretch))
        self.is_watched = <uint8_t*>self.take(self.load.width, 1)
        self.point_time, self.point_log = self.doubles(2 * capacity), self.doubles(2 * capacity)
        self.batch = min(formulas.batch, max(2 * capacity, 256))
        self.cumhaz = self.doubles(self.batch * formulas.row_size())
        self.log_hazard = self.doubles(self.batch * formulas.row_size())
        self.at_zero = self.doubles(formulas.row_size())
        clear(self.at_zero, formulas.row_size())
        self.batch_log = self.doubles(self.batch)
        self.expected = self.doubles(self.load.width)

    cdef int make_own_room(self, Py_ssize_t terms) except -1:
        cdef Py_ssize_t plain = self.own + terms
        self.features = self.term_room.doubles(self.capacity * terms)
        self.expected_slopes = self.term_room.doubles(plain * self.load.width)
        self.slope, self.score = self.term_room.doubles(plain), self.term_room.doubles(plain)
        self.curvature = self.term_room.doubles(plain * plain)
        return 0

    cdef int accept(self, Events* events) except -1 nogil:
        return self.take_events(events, self.formulas.takes_gaps and events.gap != NULL)

    cdef int arrange(self) except -1 nogil:
        cdef Py_ssize_t i, k, points = 0
        cdef int32_t stage, opening
        cdef double start, stop
        self.length, self.origin = 0, 0
        memset(self.is_watched, 0, self.stages)
        for i in range(self.table.count):
            start, stop, stage = self.table.start[i], self.table.stop[i], self.table.stage[i]
            self.origin = max(self.origin, stop)
            if not (start < stop or self.table.failed[i]):
                continue
            self.is_watched[stage] |= start < stop
            if start > 0 and not (points and self.point_time[points - 1] == start):
                self.point_time[points] = start
                points += 1
            opening = points - 1 if start > 0 else -1
            if start < stop or start == 0:
                self.point_time[points] = stop
                points += 1
            self.stretches[self.length] = Stretch(
                self.table.at_risk[i] * self.known_factor(i, stage), opening, points - 1, stage,
                self.table.failed[i],
            )
            for k in range(self.terms):
                self.features[self.length * self.terms + k] = self.term(i, k)
            self.length += 1
        for i in range(points):
            self.point_log[i] = log_ratio(self.point_time[i], self.origin)
        self.points = points
        return self.spend(self.length * (4 + self.terms))

    cdef int prepare(self) except -1 nogil:
        cdef Py_ssize_t j, stage = self.stage_without_time()
        cdef double expected = 0
        if stage:
            return self.fail(GROWS, stage)
        self.formulas.start(
            Stops(
                self.table.count, self.table.stop, self.table.failed, self.table.at_risk,
                self.origin,
            ),
            self.psi,
        )
        if self.has_level:
            self.evaluate()
            for j in range(self.stages):
                expected += self.expected[j]
            self.psi[0] += log(self.failures / expected)
        return FOUND

    cdef Py_ssize_t stage_without_time(self) noexcept nogil:
        """One whose failures all come by ties, so that its alpha has no bound; or 0."""
        cdef Py_ssize_t j, highest = 0
        for j in range(1, self.stages):
            if self.is_watched[j]:
                highest = j
            elif self.load.link == FREE and self.count[j]:
                return j
        if highest + 1 >= self.failing:
            return 0
        if self.load.link == INCREASING or self.load.link == POWER and self.has_level and (
            short_dot(self.count, self.load.stress, self.stages)
            >= self.failures * self.load.stress[highest]
        ):
            return highest + 1
        return 0

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t first, count, done = 0, plain = self.own + self.terms
        self.set_load()
        self.loglik = self.factor_logs()
        clear(self.expected, self.stages)
        clear(self.expected_slopes, plain * self.stages)
        clear(self.score, self.own)
        copy(self.score + self.own, self.failed_terms, self.terms)
        clear(self.curvature, plain * plain)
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
                self.add_stretch(done, first)
                self.spend(4 + plain * plain // 2)
                done += 1
        self.set_terms()
        return 0

    cdef inline void add_stretch(self, Py_ssize_t index, Py_ssize_t first) noexcept nogil:
        """The formulas' rows begin with the point `first`."""
        cdef const Stretch* stretch = self.stretches + index
        cdef Py_ssize_t a, b, own = self.own, plain = own + self.terms
        cdef Py_ssize_t row = self.formulas.row_size()
        cdef const double* z = self.features + index * self.terms
        cdef const double* log_hazard = self.log_hazard + (stretch.closing - first) * row
        cdef const double* after = self.cumhaz + (stretch.closing - first) * row
        cdef const double* before = self.at_zero
        cdef double w = stretch.factor * self.load.alpha[stretch.stage]
        if stretch.failed:
            self.loglik += log_hazard[0]
            for a in range(own):
                self.score[a] += log_hazard[1 + a]
                for b in range(a + 1):
                    self.curvature[a * plain + b] -= log_hazard[1 + own + a * own + b]
        if w == 0 or stretch.opening == stretch.closing:
            return
        if self.terms:
            w *= exp(short_dot(z, self.psi + self.first_term(), self.terms))
        if stretch.opening >= 0:
            before = self.cumhaz + (stretch.opening - first) * row

        cdef double expected = w * (after[0] - before[0])
        self.expected[stretch.stage] += expected
        for a in range(own):
            self.slope[a] = w * (after[1 + a] - before[1 + a])
            for b in range(a + 1):
                self.curvature[a * plain + b] += w * (
                    after[1 + own + a * own + b] - before[1 + own + a * own + b]
                )
        for a in range(own, plain):
            self.slope[a] = expected * z[a - own]
            for b in range(a + 1):
                self.curvature[a * plain + b] += z[a - own] * self.slope[b]
        for a in range(plain):
            self.expected_slopes[a * self.stages + stretch.stage] += self.slope[a]

    cdef void set_terms(self) noexcept nogil:
        """Put the sums together, with the load's parameters between the family's and the terms'."""
        cdef Py_ssize_t a, b, j, row, column, size = self.size(), plain = self.own + self.terms
        cdef double check = 0
        self.set_load_terms(self.expected)
        for j in range(self.stages):
            self.loglik -= self.expected[j]
        for a in range(plain):
            row = a if a < self.own else a + size - plain
            self.gradient[row] = self.score[a]
            for j in range(self.stages):
                self.gradient[row] -= self.expected_slopes[a * self.stages + j]
            check += self.gradient[row]
            for b in range(a + 1):
                column = b if b < self.own else b + size - plain
                self.information[row * size + column] = self.curvature[a * plain + b]
                self.information[column * size + row] = self.curvature[a * plain + b]
                check += self.curvature[a * plain + b]
            self.cross_with_load(row, self.expected_slopes + a * self.stages)
        if not isfinite(self.loglik + check):
            self.loglik = NAN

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

    cdef int trace_log_cumhaz(
        self, const double* times, Py_ssize_t count, double* value, double* variance
    ) except -1 nogil:
        cdef Py_ssize_t i, a, filled, done = 0, size = self.size()
        cdef const double* row
        while done < count:
            filled = self.fill_batch(times + done, count - done)
            for i in range(filled):
                row = self.cumhaz + i * self.formulas.row_size()
                value[done + i], variance[done + i] = log(row[0]), 0
                for a in range(self.own):
                    variance[done + i] += row[1 + a] / row[0] * (
                        short_dot(self.covariance + a * size, row + 1, self.own) / row[0]
                    )
            done += filled
        return 0
