# Samples drawn component by component: unlike or frail, entering late, or inspected.
#
# Each system has a clock, which runs at its frailty times its alpha. A cohort of like components
# has its next failure when that clock reaches a threshold, so a heap finds the next of all.
#
# Where load acts on age, time is real, and the clock is the effective age of a component of weight
# 1. The frailty then goes into the thresholds.

@cython.final
cdef class RowSource(Source):
    """The general source. It draws a sample's rows."""

    def __cinit__(self, setup, Formulas formulas=None, theta=None, double origin=1.0):
        observation, inspections = setup.observation, setup.observation.inspections
        cdef Py_ssize_t systems = self.events.systems, groups = observation.history.groups
        cdef Py_ssize_t cohorts = self.cohort_start[systems]
        self.cohort_group = <int32_t*>items_in(observation.cohort_group, INT32, cohorts)
        self.fails_at_end = <uint8_t*>items_in(observation.fails_at_end, BOOL, cohorts)
        if observation.courses is None:
            self.weight = doubles_in(setup.weight, groups)
        else:
            self.by_course = CourseClocks(observation.courses, setup.weight)
        self.entry = doubles_in(observation.entry, groups)
        if inspections is not None:
            self.inspection_start = <int64_t*>items_in(inspections.start, INT64, systems)
            self.inspection_count = <int64_t*>items_in(inspections.number, INT64, systems)
            self.inspection_times = doubles_in(
                inspections.times, (inspections.start + inspections.number).max()
            )
        self.frailty, self.shares_end = setup.frailty, observation.ends.shared

        cdef Py_ssize_t most = np.diff(observation.cohort_start).max()
        self.alive = <int64_t*>self.take(most, sizeof(int64_t))
        self.bounds = <Bound*>self.take(2 * most, sizeof(Bound))
        self.heap = <Bound*>self.take(most, sizeof(Bound))
        cdef Rows* rows = &self.events.rows
        allocate_rows(self, rows, systems, self.capacity)
        rows.kinds = groups
        rows.after = self.doubles(self.capacity) if inspections is not None else NULL
        rows.entry = self.doubles(groups) if self.entry != NULL else NULL
        if self.by_course is not None:
            rows.courses = self.by_course.courses
            rows.courses.time = self.doubles(len(observation.courses.time))
        self.take_stated_times()

    cdef int take_stated_times(self) except -1 nogil:
        """The entries and the changes of conditions, on the scale of the rows."""
        cdef Rows* rows = &self.events.rows
        cdef Py_ssize_t entries = rows.kinds if self.entry != NULL else 0, steps = 0
        copy(rows.entry, self.entry, entries)
        if self.by_course is not None:
            steps = rows.courses.start[rows.courses.count]
            copy(<double*>rows.courses.time, self.by_course.courses.time, steps)
            self.by_course.wind_up()
        self.take_real_times(rows.entry, entries)
        return self.take_real_times(<double*>rows.courses.time, steps)

    cdef int take_real_times(self, double* times, Py_ssize_t count) except -1 nogil:
        if count and self.formulas is not None and not self.ages:
            self.formulas.invert(self.theta, self.origin, times, count)
        return 0

    cdef int retune(self, double exponent, double frailty) except -1 nogil:
        self.exponent, self.frailty = self.exponent if isnan(exponent) else exponent, frailty
        self.take_levels()
        return self.take_stated_times()

    def sample(self, bit_generator):
        """One draw's (start, time, after, group, count, failed)."""
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef const Rows* rows = &self.events.rows
        with bit_generator.lock, nogil:
            self.draw(bits)
        cdef Py_ssize_t i, count = self.length
        return (
            np.array([rows.start[i] for i in range(self.events.systems + 1)]),
            as_array(rows.time, count), as_array(rows.after if rows.after else rows.time, count),
            *np.array([(rows.kind[i], rows.count[i], rows.failed[i]) for i in range(count)]).T,
        )

    cdef int draw(self, bitgen_t* bits) except -1 nogil:
        cdef Rows* rows = &self.events.rows
        cdef Py_ssize_t system, i
        cdef bint in_range = True
        self.length, self.events.stages = 0, 1
        for system in range(self.events.systems):
            rows.start[system] = self.length
            self.draw_system(system, bits)
        rows.start[self.events.systems] = self.length
        self.take_real_times(rows.time, self.length)
        self.take_real_times(rows.after, self.length if rows.after != NULL else 0)
        for i in range(self.length if self.formulas is not None else 0):
            in_range &= rows.time[i] < INFINITY
        return in_range

    cdef double clock_at(self, Py_ssize_t stage, double time) noexcept nogil:
        """What the system's clock would show at a rate of 1."""
        return hazard_at(self, stage, time) if self.by_course is None else self.by_course.read(time)

    cdef double time_of(self, Py_ssize_t stage, double clock) noexcept nogil:
        if self.by_course is None:
            return time_at(self, stage, clock)
        return self.by_course.time_of(clock)

    cdef double weight_of(self, Py_ssize_t cohort) noexcept nogil:
        """With courses, it is in one ratio to that of the system's clock at all times."""
        cdef Py_ssize_t group = self.cohort_group[cohort]
        if self.by_course is None:
            return self.weight[group]
        return self.by_course.first_weight(self.by_course.courses.of_kind[group]) / (
            self.by_course.first_weight(self.by_course.course)
        )

    cdef Py_ssize_t list_bounds(self, Py_ssize_t system, bitgen_t* bits) noexcept nogil:
        """The times at which the system's cohorts enter and leave, in order. Returns how many."""
        cdef Py_ssize_t i, count = 0, first = self.cohort_start[system]
        cdef double end = NAN, entry
        for i in range(self.cohort_start[system + 1] - first):
            self.alive[i] = self.cohort_count[first + i]
            if not self.end_drawn[first + i]:
                self.bounds[count] = Bound(self.end_time[first + i], i, False)
            else:
                if isnan(end) or not self.shares_end:
                    wind(self, first + i, 1)
                    end = self.draw_end(first + i, bits)
                self.bounds[count] = Bound(end, i, False)
            entry = self.entry[self.cohort_group[first + i]] if self.entry != NULL else 0
            count += 1
            if entry == 0 < self.bounds[count - 1].time:
                self.push(i, first, 0, bits)
            elif entry < self.bounds[count - 1].time:
                self.bounds[count] = Bound(entry, i, True)
                count += 1
        if count > 1:
            qsort(self.bounds, count, sizeof(Bound), compare_doubles)
        return count

    cdef int draw_system(self, Py_ssize_t system, bitgen_t* bits) except -1 nogil:
        cdef Py_ssize_t i, cohort, stage = 0, passed = 0, first = self.cohort_start[system]
        cdef Py_ssize_t cohorts = self.cohort_start[system + 1] - first
        cdef Py_ssize_t inspections = 0, inspected, last = last_failure(self, system)
        cdef const double* inspection_times = NULL
        if self.inspection_times != NULL:
            inspection_times = self.inspection_times + self.inspection_start[system]
            inspections = self.inspection_count[system]
        cdef double time = 0, clock = 0, seen = 0, shown = 0
        cdef double rate, hazard, failure, bound, after
        cdef double stop = inspection_times[inspections - 1] if inspections else INFINITY
        cdef bint fails
        wind(self, system, 0)
        self.level, self.heap_size = draw_frailty(self.frailty, bits), 0
        cdef double frailty = 1 if self.ages else self.level
        if self.by_course is not None:
            self.by_course.course = self.by_course.courses.of_kind[self.cohort_group[first]]
        cdef Py_ssize_t bounds = self.list_bounds(system, bits)

        while time < stop:
            while self.heap_size and self.alive[self.heap[0].cohort] == 0:
                self.pop()
            rate = frailty * self.alpha[stage] if stage < self.stages else 0
            if self.by_size is not None and 0 < stage < min(self.sizes[system], self.stages):
                rate *= size_factor(self, system, stage)
            bound = min(self.bounds[passed].time, stop) if passed < bounds else stop
            hazard, failure = self.clock_at(stage, time) if rate else 0, INFINITY
            if self.heap_size and rate > 0:
                failure = self.time_of(stage, hazard + max(self.heap[0].time - clock, 0) / rate)
            if failure < bound:
                time, clock, cohort = failure, self.heap[0].time, self.heap[0].cohort
                after = shown = time
                if inspections:  # a cohort's entry or end is an inspection too
                    inspected = count_up_to(inspection_times, inspections, time)
                    after = max(inspection_times[inspected - 1] if inspected else 0, seen)
                    shown = min(inspection_times[inspected], bound)
                self.add_row(first + cohort, after, shown, 1, True)
                self.alive[cohort] -= 1
                self.pop()
                self.push(cohort, first, clock, bits)
                stage += 1
                if stage >= last:
                    stop = shown
                continue
            if bound == INFINITY:
                break
            clock += rate * (self.clock_at(stage, bound) - hazard) if rate else 0
            time = bound
            while passed < bounds and self.bounds[passed].time == time:
                cohort, passed = self.bounds[passed].cohort, passed + 1
                if self.bounds[passed - 1].enters:
                    self.push(cohort, first, clock, bits)
                    seen = time
                elif self.alive[cohort]:
                    fails = self.fails_at_end[first + cohort]
                    self.add_row(first + cohort, time, time, self.alive[cohort], fails)
                    self.alive[cohort], stage, seen = 0, stage + fails, time
        for i in range(cohorts):
            if self.alive[i]:
                self.add_row(first + i, max(time, shown), max(time, shown), self.alive[i], False)
        self.events.stages = max(self.events.stages, self.stages_in(system))
        return self.spend(8 * (stage + cohorts))

    cdef Py_ssize_t stages_in(self, Py_ssize_t system) noexcept nogil:
        """A last stage counts if survivors spent time in it."""
        cdef const Rows* rows = &self.events.rows
        cdef Py_ssize_t i, failures = 0
        cdef double since = 0
        cdef bint stays = False
        for i in range(rows.start[system], self.length):
            if rows.failed[i]:
                failures, stays = failures + 1, False
                since = rows.after[i] if rows.after != NULL else rows.time[i]
            else:
                stays |= rows.time[i] > since
        return min(failures + stays, self.stages)

    cdef void add_row(
        self, Py_ssize_t cohort, double after, double time, int64_t count, bint failed
    ) noexcept nogil:
        cdef Rows* rows = &self.events.rows
        cdef Py_ssize_t i = self.length
        rows.time[i], rows.count[i], rows.failed[i] = time, count, failed
        rows.kind[i], self.length = self.cohort_group[cohort], i + 1
        if rows.after != NULL:
            rows.after[i] = after

    cdef void push(
        self, Py_ssize_t cohort, Py_ssize_t first, double clock, bitgen_t* bits
    ) noexcept nogil:
        """Give the cohort's next failure its threshold, if it can have one."""
        if self.alive[cohort] == 0 or self.fails_at_end[first + cohort]:
            return
        cdef Py_ssize_t i = self.heap_size
        cdef double weight = self.weight_of(first + cohort)
        wind(self, first + cohort, 1 + self.alive[cohort])
        cdef double spent = random_standard_exponential(bits)
        cdef Bound new = Bound(clock + spent / (self.alive[cohort] * weight), cohort, False)
        if self.ages:
            spent = on_scale(&self.scale, weight * clock) + spent / self.alive[cohort] / self.level
            new.time = off_scale(&self.scale, spent) / weight
        while i and self.heap[(i - 1) // 2].time > new.time:
            self.heap[i] = self.heap[(i - 1) // 2]
            i = (i - 1) // 2
        self.heap[i], self.heap_size = new, self.heap_size + 1

    cdef void pop(self) noexcept nogil:
        self.heap_size -= 1
        cdef Py_ssize_t i = 0, child = 1
        cdef Bound last = self.heap[self.heap_size]
        while child < self.heap_size:
            child += (
                child + 1 < self.heap_size and self.heap[child + 1].time < self.heap[child].time
            )
            if not self.heap[child].time < last.time:
                break
            self.heap[i] = self.heap[child]
            i, child = child, 2 * child + 1
        self.heap[i] = last
