# Samples of like components that are watched from time 0, drawn a failure at a time.

@cython.final
cdef class EventSource(Source):
    """A shortcut for a case of `RowSource`. It can also remove survivors at a failure."""

    def __cinit__(self, setup, Formulas formulas=None, theta=None, double origin=1.0):
        observation = setup.observation
        cdef Py_ssize_t systems = self.events.systems, ends = self.cohort_start[systems]
        self.removal_start = <int64_t*>items_in(observation.removal_start, INT64, systems + 1)
        self.removals = <int64_t*>items_in(observation.removals, INT64, self.removal_start[systems])
        self.exposures = doubles_in(setup.exposures, self.stages)

        allocate_events(self, &self.events, systems, self.capacity)
        self.gaps = self.doubles(self.capacity)
        self.rates = self.doubles(self.capacity)
        self.ends = <End*>self.take(ends, sizeof(End))
        self.totals = self.doubles(self.stages)
        if formulas is None:
            self.events.gap = self.gaps

    def sample(self, bit_generator):
        """One draw: (start, time, gap, risk, failed, stages). The gaps are cumulative hazard."""
        cdef bitgen_t* bits = open_stream(bit_generator)
        with bit_generator.lock, nogil:
            self.draw(bits)
        cdef Py_ssize_t systems = self.events.systems, count = self.events.start[systems]
        start, risk = np.empty(systems + 1, np.int64), np.empty(count, np.int32)
        failed = np.empty(count, np.bool_)
        memcpy(items_in(start, INT64, 0), self.events.start, (systems + 1) * sizeof(int64_t))
        memcpy(items_in(risk, INT32, 0), self.events.risk, count * sizeof(int32_t))
        memcpy(items_in(failed, BOOL, 0), self.events.failed, count)
        time, gap = as_array(self.events.time, count), as_array(self.gaps, count)
        return start, time, gap, risk, failed, self.events.stages

    cdef Py_ssize_t draw_ends(self, Py_ssize_t system, bitgen_t* bits) noexcept nogil:
        cdef Py_ssize_t i, first = self.cohort_start[system]
        cdef Py_ssize_t count = self.cohort_start[system + 1] - first
        cdef double time
        for i in range(count):
            time = self.end_time[first + i]
            if self.end_drawn[first + i]:
                time = self.draw_end(first + i, bits)
            self.ends[i] = End(time, self.cohort_count[first + i])
        if count > 1:
            qsort(self.ends, count, sizeof(End), compare_doubles)
        return count

    cdef int draw(self, bitgen_t* bits) except -1 nogil:
        if self.is_plain:
            self.draw_plain(bits)
            self.spend(3 * self.events.start[self.events.systems])
        else:
            self.draw_general(bits)
        if self.exposures != NULL:
            self.keep_totals()
        return self.formulas is None or self.take_real_times()

    cdef int take_real_times(self) except -1 nogil:
        cdef Events* events = &self.events
        cdef Py_ssize_t system, event, count = events.start[events.systems]
        cdef bint in_range = True
        self.formulas.invert(self.theta, self.origin, events.time, count)
        for system in range(events.systems):
            for event in range(events.start[system], events.start[system + 1]):
                in_range &= 0 < events.time[event] < INFINITY
                if event > events.start[system] and events.time[event] < events.time[event - 1]:
                    events.time[event] = events.time[event - 1]  # a numerical inverse may wobble
        self.spend(4 * count)
        return in_range

    cdef void draw_plain(self, bitgen_t* bits) noexcept nogil:
        """Without censoring by time, every draw has the events of the first, at other times."""
        cdef Events events = self.events
        cdef const double* rates = self.rates
        cdef Py_ssize_t system, event
        cdef double time
        random_standard_exponential_fill(bits, events.start[events.systems], self.gaps)
        for event in range(events.start[events.systems]):  # by itself, it is vectorised
            self.gaps[event] /= rates[event]
        for system in range(events.systems):
            time = 0
            for event in range(events.start[system], events.start[system + 1]):
                time += self.gaps[event]
                events.time[event] = time

    cdef int draw_general(self, bitgen_t* bits) except -1 nogil:
        cdef Events* events = &self.events
        cdef Py_ssize_t system, stage, last, removal, end, end_count, length = 0, stages = 1
        cdef int64_t alive, unended, leaving
        cdef double time, next_time, rate, hazard, gap
        cdef bint failed
        for system in range(events.systems):
            events.start[system] = length
            wind(self, system, 0)
            alive = unended = self.sizes[system]
            last = last_failure(self, system)
            end, end_count, stage, time = 0, self.draw_ends(system, bits), 0, 0.0
            while alive > 0 and stage < last:
                rate = alive * self.alpha[stage]
                if self.by_size is not None:
                    rate *= size_factor(self, system, stage)
                hazard = hazard_at(self, stage, time)
                gap = random_standard_exponential(bits) / rate
                next_time = time_at(self, stage, hazard + gap)
                leaving = 0
                while leaving == 0 and end < end_count and self.ends[end].time < next_time:
                    leaving = count_alive(self.ends[end].count, unended, alive, bits)
                    unended -= self.ends[end].count
                    end += 1
                failed = leaving == 0
                if not failed:
                    next_time = self.ends[end - 1].time
                    gap = hazard_at(self, stage, next_time) - hazard
                elif not next_time < INFINITY:
                    break
                if failed or next_time > time:
                    events.time[length], self.gaps[length] = next_time, gap
                    events.risk[length], events.failed[length] = alive, failed
                    self.rates[length] = rate
                    length += 1
                    time, stages = next_time, max(stages, stage + 1)
                if failed:
                    removal = self.removal_start[system] + stage
                    leaving = 1
                    if removal < self.removal_start[system + 1]:
                        leaving += self.removals[removal]
                    stage += 1
                alive -= leaving
            self.spend(3 * stage + end_count)
        events.start[events.systems], events.stages = length, stages
        self.is_plain = not (self.cohort_start[events.systems] or self.clocks or self.replays)
        return 0

    cdef void keep_totals(self) noexcept nogil:
        """Scale each stage's gaps to its given exposure, unless that is NaN. All are failures."""
        cdef Events* events = &self.events
        cdef Py_ssize_t system, first, stage
        cdef double time
        clear(self.totals, events.stages)
        for system in range(events.systems):
            first = events.start[system]
            for stage in range(events.start[system + 1] - first):
                self.totals[stage] += self.gaps[first + stage] * events.risk[first + stage]
        for system in range(events.systems):
            first, time = events.start[system], 0.0
            for stage in range(events.start[system + 1] - first):
                if not isnan(self.exposures[stage]):
                    self.gaps[first + stage] *= self.exposures[stage] / self.totals[stage]
                time += self.gaps[first + stage]
                events.time[first + stage] = time


cdef inline int64_t count_alive(
    int64_t ending, int64_t unended, int64_t alive, bitgen_t* bits
) noexcept nogil:
    """How many of the components whose watch ends now still work.

    Components are alike, so those alive are a random subset of those whose end has not come.
    """
    cdef int64_t i, working = 0
    if ending >= unended:
        return alive
    if alive == unended:
        return ending
    for i in range(ending):
        working += random_standard_uniform(bits) * (unended - i) < alive - working
    return working
