# Logs drawn under an `Operation`: parts fail, stay out, and start again.
#
# Each part draws one unit exponential and spends it. Its time of failure is worked out anew
# whenever its system's stage changes.

cdef enum:
    SPARE_RUNS = 1000
    MOST_GROWTH = 10  # of a draw over the log that it is like

cdef double SAME_AGE = -1, AGES_WHILE_OUT = -2  # as in Python's `Operation`


cdef inline void restore(Position* position, double age) noexcept nogil:
    if age != SAME_AGE:
        position.ages_while_out, position.earlier = age == AGES_WHILE_OUT, -1
    if age >= 0:
        position.age = age


@cython.final
cdef class LogSource(Source):
    """Its rows have real times and ages. Without formulas, a likelihood takes the ages to the scale
    of the cumulative hazard as it cuts them."""

    def __cinit__(self, setup, Formulas formulas=None, theta=None, double origin=1.0):
        operation = setup.observation.operation
        cdef Py_ssize_t systems = self.events.systems, runs = len(operation.began)
        self.weight, self.frailty = doubles_in(setup.weight, len(setup.weight)), setup.frailty
        self.closed = doubles_in(operation.closed, systems)
        self.position_start = <int64_t*>items_in(operation.position_start, INT64, systems + 1)
        self.run_start = <int64_t*>items_in(
            operation.run_start, INT64, self.position_start[systems] + 1
        )
        self.run_began = doubles_in(operation.began, runs)
        self.planned_stop = doubles_in(operation.planned_stop, runs)
        self.run_age = doubles_in(operation.age, runs)
        self.run_group = <int32_t*>items_in(operation.group, INT32, runs)
        self.repairs = len(operation.repairs.downtime)
        self.downtime = doubles_in(operation.repairs.downtime, self.repairs)
        self.repair_mass = doubles_in(operation.repairs.mass, self.repairs)
        self.repair_age = doubles_in(operation.repairs.age, self.repairs)

        cdef Py_ssize_t most = np.diff(operation.position_start).max()
        cdef Rows* rows = &self.events.rows
        self.positions = <Position*>self.take(most, sizeof(Position))
        self.room = MOST_GROWTH * runs + SPARE_RUNS
        allocate_rows(self, rows, systems, self.room + most)
        rows.kinds, rows.log.sizes = len(setup.weight), <int64_t*>self.sizes
        rows.log.began = self.doubles(self.room + most)
        rows.log.start_age = self.doubles(self.room + most)
        rows.log.stop_age = self.doubles(self.room + most)
        rows.log.by_start = <int64_t*>self.take(self.room + most, sizeof(int64_t))
        rows.log.earlier = <int64_t*>self.take(self.room + most, sizeof(int64_t))
        if formulas is None and not self.ages:
            rows.log.scale = self.scale
        self.events.tied = False

    cdef int retune(self, double exponent, double frailty) except -1 nogil:
        self.exponent, self.frailty = self.exponent if isnan(exponent) else exponent, frailty
        return self.take_levels()

    def sample(self, bit_generator):
        """One draw's (start, began, time, start_age, group, failed, earlier); None if too long."""
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef const Rows* rows = &self.events.rows
        cdef Py_ssize_t count
        cdef bint is_whole = False
        with bit_generator.lock, nogil:
            is_whole = self.draw(bits)
        if not is_whole:
            return None
        count = self.length
        starts = np.empty(self.events.systems + 1, np.int64)
        groups, status = np.empty(count, np.int32), np.empty(count, np.bool_)
        earlier = np.empty(count, np.int64)
        memcpy(items_in(earlier, INT64, count), rows.log.earlier, count * sizeof(int64_t))
        memcpy(items_in(starts, INT64, len(starts)), rows.start, len(starts) * sizeof(int64_t))
        memcpy(items_in(groups, INT32, count), rows.kind, count * sizeof(int32_t))
        memcpy(items_in(status, BOOL, count), rows.failed, count)
        return (
            starts, as_array(rows.log.began, count), as_array(rows.time, count),
            as_array(rows.log.start_age, count), groups, status, earlier,
        )

    cdef int draw(self, bitgen_t* bits) except -1 nogil:
        cdef Py_ssize_t system
        self.length, self.started, self.events.stages = 0, 0, 1
        for system in range(self.events.systems):
            self.events.rows.start[system] = self.length
            if not self.draw_system(system, bits):
                return False
        self.events.rows.start[self.events.systems] = self.length
        return True

    cdef void open_positions(self, Py_ssize_t system) noexcept nogil:
        cdef Py_ssize_t i, run
        self.first, self.rate, self.stage = self.position_start[system], 0, 0
        self.count = self.position_start[system + 1] - self.first
        for i in range(self.count):
            run = self.run_start[self.first + i]
            self.positions[i] = Position(
                False, False, run, run, 0, 0, 0, self.run_age[run], 0, 0, self.run_began[run],
                -1, 0,
            )
            self.pass_unplanned(i)

    cdef int draw_system(self, Py_ssize_t system, bitgen_t* bits) except -1 nogil:
        """Returns whether there was room for its runs."""
        cdef Py_ssize_t i, failing, stage = self.sizes[system]
        cdef double time = -1, soonest, due, rate, end = self.closed[system]
        wind(self, system, 0)
        self.level = draw_frailty(self.frailty, bits)
        self.open_positions(system)
        while self.started < self.room:
            soonest, failing = end, -1
            for i in range(self.count):
                due = self.positions[i].due
                if min(due, self.next_plan(i)) < soonest:
                    soonest = min(due, self.next_plan(i))
                    failing = i if self.positions[i].runs and due == soonest else -1
            time = max(soonest, nextafter(time, INFINITY))  # no run is empty, and no failures tie
            if stage < self.sizes[system]:
                self.events.stages = max(self.events.stages, stage + 1)
            if failing >= 0:
                self.stop(failing, time, True)
                self.repair(failing, bits)
            stage = self.sizes[system]
            for i in range(self.count if time < end else 0):
                while self.next_plan(i) <= time:
                    self.follow_plan(i, time)
                stage -= self.positions[i].runs or self.positions[i].due <= time
            # A load that is given for some stages only ends the watch at the next.
            if not time < end or self.stages <= stage < self.sizes[system]:
                for i in range(self.count):
                    self.stop(i, time, False)
                return True
            for i in range(self.count):
                if not self.positions[i].runs and self.positions[i].due <= time:
                    self.start(i, time, bits)
            if stage < self.sizes[system]:
                rate = (1 if self.ages else self.level) * self.alpha[stage]
                if self.by_size is not None and stage:
                    rate *= size_factor(self, system, stage)
                self.retime(time, stage, rate)
            self.spend(20 * self.count)
        return False

    cdef double next_plan(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t run = self.positions[i].planned
        return self.planned_stop[run] if run < self.run_start[self.first + i + 1] else INFINITY

    cdef void pass_unplanned(self, Py_ssize_t i) noexcept nogil:
        cdef Position* position = self.positions + i
        while position.planned < self.run_start[self.first + i + 1] and (
            self.planned_stop[position.planned] == INFINITY
        ):
            position.planned += 1

    cdef void stop(self, Py_ssize_t i, double time, bint failed) noexcept nogil:
        cdef Position* position = self.positions + i
        cdef Rows* rows = &self.events.rows
        cdef Py_ssize_t row = self.length
        if not position.runs:
            return
        rows.log.began[row], rows.log.start_age[row] = position.since, position.age
        position.age += time - position.since
        rows.time[row], rows.log.stop_age[row], rows.failed[row] = time, position.age, failed
        rows.count[row], rows.kind[row] = 1, self.run_group[position.observed]
        rows.log.by_start[position.run], self.length = row, row + 1
        rows.log.earlier[row], position.earlier = position.earlier, row
        if self.ages:
            self.grow_older(i, time)
        position.runs, position.ages_while_out = False, False
        position.since = position.due = time

    cdef void repair(self, Py_ssize_t i, bitgen_t* bits) noexcept nogil:
        cdef Position* position = self.positions + i
        wind(self, self.first + i, 2 * position.parts)
        cdef Py_ssize_t like = count_up_to(
            self.repair_mass, self.repairs, random_standard_uniform(bits)
        )
        position.due += self.downtime[like] if like < self.repairs else INFINITY
        restore(position, self.repair_age[like] if like < self.repairs else SAME_AGE)

    cdef void follow_plan(self, Py_ssize_t i, double time) noexcept nogil:
        """A position that is under repair stays out until both jobs are done."""
        cdef Position* position = self.positions + i
        cdef Py_ssize_t following = position.planned + 1
        self.stop(i, time, False)
        if following < self.run_start[self.first + i + 1]:
            position.due = max(position.due, self.run_began[following])
            restore(position, self.run_age[following])
        else:
            position.due = INFINITY
        position.planned = following
        self.pass_unplanned(i)

    cdef void start(self, Py_ssize_t i, double time, bitgen_t* bits) noexcept nogil:
        """The part takes the covariates that the log has in its position at this time."""
        cdef Position* position = self.positions + i
        while position.observed + 1 < self.run_start[self.first + i + 1] and (
            self.run_began[position.observed + 1] <= time
        ):
            position.observed += 1
        position.age += (time - position.since) * position.ages_while_out
        position.runs, position.since, position.run = True, time, self.started
        position.parts, self.started = position.parts + 1, self.started + 1
        wind(self, self.first + i, 2 * position.parts - 1)
        cdef double spent = random_standard_exponential(bits)
        cdef double weight = self.weight[self.run_group[position.observed]]
        position.left, position.changed = spent / weight, time
        if self.ages:
            if position.earlier < 0:
                position.level = weight * position.age
            spent = on_scale(&self.scale, position.level) + spent / self.level
            position.left = off_scale(&self.scale, spent)

    cdef void grow_older(self, Py_ssize_t i, double time) noexcept nogil:
        cdef Position* position = self.positions + i
        cdef double weight = self.weight[self.run_group[position.observed]]
        position.level += self.rate * weight * (time - position.changed)
        position.changed = time

    cdef void retime(self, double time, Py_ssize_t stage, double rate) noexcept nogil:
        """Charge each part for the stage that ends, and find when it would fail in this one."""
        cdef Py_ssize_t i
        cdef Position* position
        cdef double age, level
        cdef bint changes = rate != self.rate or self.clocks != NULL and stage != self.stage
        for i in range(self.count):
            position = self.positions + i
            if not (position.runs and (changes or position.since == time)):
                continue
            if self.ages:
                self.grow_older(i, time)
                level = rate * self.weight[self.run_group[position.observed]]
                position.due = time + max(position.left - position.level, 1e-300) / level
                continue
            age = position.age + (time - position.since)
            level = on_scale(&self.scale, age)
            if position.since < time:
                position.left -= self.rate * (
                    hazard_at(self, self.stage, level) - hazard_at(self, self.stage, position.level)
                )
            position.level, position.due = level, INFINITY
            if rate > 0:
                level = hazard_at(self, stage, level) + max(position.left, 0) / rate
                position.due = time + (off_scale(&self.scale, time_at(self, stage, level)) - age)
        self.rate, self.stage = rate, stage
