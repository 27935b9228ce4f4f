# The implicit bootstrap: the parameters under which a fixed draw has the observed estimates.
#
# A trial simulates the draw under some parameters and refits it. What the estimates then lack is
# nearly the step to take, and Broyden's updates learn the rest. Suspensions and inspections make
# the estimates jump, so there the search ends at the best of its trials.

cdef enum:
    MOST_TRIALS = 30

cdef double CLOSE = 0.1  # in standard errors; the last step leaves a small part of that
cdef double ROUGH = 0.75  # for estimates that jump
cdef double LONGEST_STEP = 5
cdef double ENDLESS = 1e12  # a cumulative hazard by which all have failed


@cython.final
cdef class Matcher(Workspace):
    """It writes each trial's parameters into the source's setup, which nobody else may use.

    A point is psi, but with the log of a log-scale family's shape. `goal` says what its arrays are.
    """

    cdef Likelihood model
    cdef Source source
    cdef object goal
    cdef Py_ssize_t size, stages, terms, groups
    cdef bint log_scale, stressed
    cdef const double* fitted  # psi
    cdef const double* wanted  # the same, but negative for a frailty that is held at 0
    cdef const double* metric
    cdef const double* errors
    cdef const double* term_values
    cdef double frailty_scale
    cdef double* alpha  # the setup's
    cdef double* weight
    cdef double* known  # its alpha at the fit

    # The setup's ends, entries and inspections are cumulative hazards, of these times.
    cdef Py_ssize_t times, marks
    cdef const double* time
    cdef const int64_t* mark_place
    cdef const int64_t* mark_time
    cdef double* mark
    cdef double* cumhaz

    cdef double* psi
    cdef double* point
    cdef double* lack
    cdef double* best
    cdef double* best_lack
    cdef double* step
    cdef double* inverse  # of the derivative of the estimates by the point
    cdef double* change
    cdef double* pull

    def __cinit__(self, Likelihood model not None, Source source not None, goal):
        setup, size = source.setup, len(goal.fitted)
        if source.capacity > model.capacity or source.stages >= model.load.width:
            raise ValueError("the draws are larger than this likelihood was made for")
        self.model, self.source, self.goal = model, source, goal
        model.tolerance = 0.02  # a refit's last step leaves about the square of that
        self.size, self.stages, self.frailty_scale = size, goal.stages, goal.frailty_scale
        self.log_scale, self.stressed = goal.log_scale, goal.stressed
        self.groups, self.terms = goal.terms.shape
        if self.stages > source.stages or size != (
            model.own + model.load.size(self.stages) + self.terms + model.frail
        ):
            raise ValueError("the goal has other parameters than the likelihood")
        self.fitted, self.wanted = doubles_in(goal.fitted, size), doubles_in(goal.wanted, size)
        self.metric, self.errors = doubles_in(goal.metric, size**2), doubles_in(goal.stderr, size)
        self.term_values = doubles_in(goal.terms, self.groups * self.terms)
        self.alpha, self.known = doubles_in(setup.alpha, source.stages), self.doubles(source.stages)
        copy(self.known, self.alpha, source.stages)
        self.weight = doubles_in(setup.weight, self.groups) if self.terms else NULL
        marks = goal.marks
        self.times, self.marks = len(marks.times), len(marks.place)
        self.time, self.cumhaz = doubles_in(marks.times, self.times), self.doubles(self.times)
        self.mark = doubles_in(marks.memory, marks.place.max(initial=-1) + 1)
        self.mark_place = <int64_t*>items_in(marks.place, INT64, self.marks)
        self.mark_time = <int64_t*>items_in(marks.time_index, INT64, self.marks)
        self.psi, self.point, self.lack = self.doubles(size), self.doubles(size), self.doubles(size)
        self.best, self.best_lack = self.doubles(size), self.doubles(size)
        self.step, self.inverse = self.doubles(size), self.doubles(size * size)
        self.change, self.pull = self.doubles(size), self.doubles(size)

    def match(self, uint64_t seed, Py_ssize_t first, Py_ssize_t count):
        """Return (a psi for each draw, whether it is a solution, its estimate under the fit).

        NaN is for no estimate.
        """
        cdef Py_ssize_t draw
        matched, solved = np.empty((count, self.size)), np.empty(count, np.bool_)
        refitted = np.full((count, self.size), NAN)
        cdef double* rows = doubles_in(matched, count * self.size)
        cdef double* refits = doubles_in(refitted, count * self.size)
        cdef uint8_t* flags = <uint8_t*>items_in(solved, BOOL, count)
        with nogil:
            for draw in range(count):
                self.source.replay(seed, first + draw)
                flags[draw] = self.solve(refits + draw * self.size)
                self.psi_at(self.point, rows + draw * self.size)
        return matched, solved, refitted

    cdef int solve(self, double* refit) except -1 nogil:
        """Leaves its answer in `point`, and returns whether that is a solution."""
        cdef Py_ssize_t i, trial, size = self.size, misses = 0
        cdef double distance, least = INFINITY, stride = 1
        copy(self.point, self.fitted, size)
        if self.log_scale:
            self.point[1] = log(self.point[1])
        self.forget()
        for trial in range(MOST_TRIALS):
            distance = self.try_point()
            if trial == 0 and distance < INFINITY:
                copy(refit, self.psi, size)
            if least == INFINITY and distance == INFINITY:
                if self.model.failures or not (self.log_scale or self.source.formulas is None):
                    break
                self.point[0] += 1  # it would have had a failure at a higher level
                continue
            if least < INFINITY and distance < INFINITY:
                self.learn()
            if distance < least:
                least, stride = distance, min(1, 2 * stride)
                copy(self.best, self.point, size)
                copy(self.best_lack, self.lack, size)
            else:
                misses, stride = misses + 1, stride / 2
                if misses % 3 == 0:
                    self.forget()
            if least < CLOSE or misses >= (2 if least < ROUGH else 9):
                break
            self.take_step(stride)
        if least == INFINITY:
            for i in range(size):
                self.point[i] = NAN
            return False
        if not least < CLOSE:
            self.forget()
        self.take_step(1 if least < CLOSE else 0.5)
        return least < ROUGH

    cdef void forget(self) noexcept nogil:
        cdef Py_ssize_t i
        clear(self.inverse, self.size * self.size)
        for i in range(self.size):
            self.inverse[i * (self.size + 1)] = 1

    cdef void take_step(self, double stride) noexcept nogil:
        cdef Py_ssize_t i, size = self.size
        cdef double reach = 0
        for i in range(size):
            self.step[i] = short_dot(self.inverse + i * size, self.best_lack, size)
            reach = max(reach, fabs(self.step[i]) / self.errors[i])
        stride /= max(1, reach / LONGEST_STEP)
        for i in range(size):
            self.point[i] = self.best[i] + stride * self.step[i]
        if self.model.frail:
            self.point[size - 1] = max(self.point[size - 1], 0)

    cdef void learn(self) noexcept nogil:
        """Make `inverse` take the last fall in what is lacking to the step that brought it."""
        cdef Py_ssize_t i, j, size = self.size
        cdef double error
        for i in range(size):
            self.change[i] = self.best_lack[i] - self.lack[i]
        for i in range(size):
            self.pull[i] = short_dot(self.metric + i * size, self.change, size)
        cdef double length = short_dot(self.change, self.pull, size)
        for i in range(size if length > 1e-12 else 0):
            error = self.point[i] - self.best[i]
            error -= short_dot(self.inverse + i * size, self.change, size)
            for j in range(size):
                self.inverse[i * size + j] += error * self.pull[j] / length

    cdef void psi_at(self, const double* point, double* psi) noexcept nogil:
        copy(psi, point, self.size)
        if self.log_scale:
            psi[1] = exp(point[1])

    cdef double try_point(self) except -1 nogil:
        """Set `lack`, and return its length; or infinity if the draw has no estimate there."""
        cdef Py_ssize_t i, size = self.size, last = self.size - 1
        cdef double* refitted = self.psi
        cdef Events* events = &self.source.events
        cdef double stretch = 1, length = 0
        self.psi_at(self.point, self.psi)
        self.tune()
        self.model.failures = NAN
        if not self.source.draw(&self.source.own_bits):
            return INFINITY
        if events.stages < self.stages and not (
            self.model.load.link == FIXED or self.model.load.link == POWER
        ):
            return INFINITY
        if self.model.refit_near(events, self.fitted, self.source.origin, refitted) != FOUND:
            return INFINITY
        if self.model.frail and refitted[last] == 0:  # its score tells how far it would go on
            refitted[last] = min(self.model.gradient[last], 0) * self.frailty_scale
        for i in range(size):
            self.lack[i] = self.wanted[i] - refitted[i]
            if fabs(self.lack[i]) == INFINITY:  # a stage without a failure
                self.lack[i] = 2 * self.errors[i] * (1 if self.lack[i] > 0 else -1)
        if self.log_scale:  # this step is exact for all that moves with the log of time
            stretch = exp(self.point[1]) / refitted[1]
            self.lack[0], self.lack[1] = self.lack[0] * stretch, log(self.wanted[1] / refitted[1])
        if self.model.frail and self.point[last] == 0:
            self.lack[last] = max(self.lack[last], 0)
        for i in range(size):
            length += self.lack[i] * short_dot(self.metric + i * size, self.lack, size)
        return sqrt(length) if length >= 0 else INFINITY

    cdef int tune(self) except -1 nogil:
        """Make the source draw under `psi`."""
        cdef Py_ssize_t i, own = self.model.own, terms = self.terms
        cdef const double* coefficients = self.psi + self.size - terms - self.model.frail
        cdef double level = exp(self.psi[0]) if self.source.formulas is None else 1
        cdef const double* alpha = self.model.load.alpha
        self.model.load.set(self.psi + own, self.source.stages)
        if self.model.load.link == FIXED:
            alpha = self.known
        for i in range(self.source.stages):
            self.alpha[i] = level * min(alpha[i], 1e100)
        for i in range(self.groups if terms else 0):
            self.weight[i] = exp(short_dot(self.term_values + i * terms, coefficients, terms))
        if self.source.formulas is not None:
            copy(self.source.theta, self.psi, own)
            self.source.formulas.cumhaz_at(
                self.psi, self.source.origin, self.time, self.cumhaz, self.times
            )
            for i in range(self.marks):
                self.mark[self.mark_place[i]] = min(self.cumhaz[self.mark_time[i]], ENDLESS)
        cdef double frailty = self.psi[self.size - 1] if self.model.frail else 0
        self.source.retune(coefficients[0] if self.stressed else NAN, frailty)
        return self.spend(self.size * self.size + self.marks + 8 * (self.times + self.groups))
