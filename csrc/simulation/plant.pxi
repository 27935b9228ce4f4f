# Histories of one system that is kept running: repairs, crews, spares and planned replacement.
#
# A history is a plain simulation. Where outages are rare, it also has branches. The numbers of
# parts that are out are cut into tiers, and each tier has so many `copies`. Wherever a path could
# enter a higher tier, branches do enter it, at that rate times the ratio of the two tiers' copies.
# A branch ends when it falls below its tier. Only within its own tier does a path count, by 1 over
# the copies, and have branches. So each tier is seen about equally often, and no mean is biased.

cdef enum Doing:
    READY  # it runs, or stands by
    AWAITS_CREW
    IN_REPAIR
    IN_REPLACEMENT

cpdef enum Tallied:
    DOWNTIME
    OUTAGES
    FAILURES
    REPLACEMENTS
    FIRST_OUTAGES
    PLAIN_FIRST_OUTAGES  # without the branches
    TALLIES

cdef enum Use:  # of a part's random numbers
    FOR_LIFE
    FOR_REPAIR
    FOR_OTHERS
    USES

cdef enum:
    MOST_BRANCHES = 4096  # from one event. Past that, each counts for more
    LEAST_RATIO = 8  # of the copies of a tier to those of the one below
    MOST_PILOT_WORK = 200_000_000
    TRUSTED_VISITS = 24  # to a tier, before a pilot goes by what it saw there

cdef double SHORT_SPAN = 0.004  # as a share of a part's age. Its hazard is taken as level there

# A long repair makes most rare outages. So this share of a branch's first repairs is stretched.
cdef double STRETCHED_SHARE = 0.25, STRETCH = 6

cdef struct Part:
    Doing doing
    double weight  # of the position that it runs in or left empty; 0 for none
    uint64_t stream  # of its present life. Policies share these
    double age  # the effective one
    double run_time  # since it was new
    double cumhaz  # of the baseline, at that age
    double left  # of the unit exponential that it spends
    double due  # when its job ends; or when it failed, while it awaits a crew

    # For the span of time in hand.
    double speed  # of its ageing
    double factor  # on its hazard
    double reached  # its `cumhaz` at the time `reached_at`
    double reached_at

cdef struct Path:
    Part* parts  # those that run, then those that stand by, then those that are out
    double time
    double frailty
    double weight  # on what it counts, besides its tier's
    Py_ssize_t tier  # the fewest parts that are out in it
    Py_ssize_t out
    Py_ssize_t running
    Py_ssize_t repairs  # under way
    Py_ssize_t period  # of the tally
    Py_ssize_t step  # of the conditions
    double cycle_start  # of those, if they repeat
    bint had_outage
    uint64_t stream  # for its branches


cdef inline double uniform_of(uint64_t stream, uint64_t use) noexcept nogil:
    """Never 0 or 1."""
    return ((branch(stream, use) >> 12) + 0.5) / 4503599627370496.0


@cython.final
cdef class Plant(Workspace):
    """Draws the histories that a `PlantSetup` describes, which says what the fields mean."""

    cdef object setup
    cdef Py_ssize_t n, size, slack, crews
    cdef double within, replace_at, replace_time
    cdef bint renews, stops_in_outage, acts_on_age
    cdef const double* alpha
    cdef const double* position_weight
    cdef const double* first_age
    cdef double frailty_variance, frailty_mean
    cdef Quick* cumhaz  # of the baseline, for each stage or one for all
    cdef Quick* age_at  # their inverses
    cdef Quick exponential
    cdef bint is_stagewise
    cdef const double* step_time
    cdef const double* step_weight
    cdef Py_ssize_t steps
    cdef double cycle
    cdef double common
    cdef double* takes_at_least  # a row for each number of others that run

    cdef Quick repair_time  # against a unit exponential, if it is smooth
    cdef const double* downtime
    cdef const double* downtime_cumhaz
    cdef Py_ssize_t downtimes

    cdef Part* parts  # for each path that is under way
    cdef double* copies  # for each number of parts that are out, as all of these are
    cdef Py_ssize_t* tier_of
    cdef double* entries  # expected, into that number or more
    cdef double* events  # expected, with that number out
    cdef double* visits
    cdef Py_ssize_t top  # the fewest that make an outage
    cdef bint is_pilot

    cdef const double* edges  # the ends of the periods
    cdef Py_ssize_t periods
    cdef double* tally  # of the batch in hand
    cdef int64_t plain_work, most_plain_work
    cdef readonly int64_t work_done  # events times parts

    def __cinit__(self, setup):
        policy = setup.policy
        self.setup, self.within, self.most_plain_work = setup, setup.within, setup.most_work
        self.n, self.size = policy.n, policy.n + policy.standby
        self.slack, self.crews = self.size - policy.needed, policy.crews or self.size
        self.replace_at, self.replace_time = policy.replace_at, policy.replace_time
        self.renews, self.stops_in_outage = policy.restores == "new", policy.in_outage == "stop"
        self.acts_on_age, self.top = setup.acts_on_age, self.slack + 1
        self.alpha = doubles_in(setup.alpha, self.n)
        self.position_weight = doubles_in(setup.weight, self.n)
        self.first_age = doubles_in(setup.first_age, self.n)
        self.frailty_variance, self.frailty_mean = setup.frailty_variance, setup.frailty_mean
        self.steps, self.cycle = len(setup.step_time), setup.cycle
        self.step_time = doubles_in(setup.step_time, self.steps)
        self.step_weight = doubles_in(setup.step_weight, self.steps)
        self.take_baselines(setup.knots, setup.log_cumhaz)
        self.take_repairs(setup.repair)
        self.take_common(setup.common)
        self.exponential = quick_table(MINUS_LOG, self.cumhaz.scale, 1, self.doubles(3 * PIECES))
        self.parts = <Part*>self.take((self.top + 1) * self.size, sizeof(Part))
        self.tier_of = <Py_ssize_t*>self.take(self.size + 1, sizeof(Py_ssize_t))
        self.copies, self.events = self.doubles(self.size + 1), self.doubles(self.size + 1)
        self.entries, self.visits = self.doubles(self.size + 1), self.doubles(self.size + 1)

    cdef int take_baselines(self, knots, logs) except -1:
        cdef Py_ssize_t stage, stages = len(logs), count = len(knots)
        cdef double* table = doubles_in(logs, (self.n if stages > 1 else 1) * count)
        cdef double* room = self.doubles(2 * stages * 3 * PIECES)
        cdef AgeScale scale
        self.is_stagewise = stages > 1
        self.cumhaz = <Quick*>self.take(2 * stages, sizeof(Quick))
        self.age_at = self.cumhaz + stages
        for stage in range(stages):
            scale = scale_of(knots, table + stage * count)
            self.cumhaz[stage] = quick_table(ON_SCALE, scale, 64 * off_scale(&scale, 8), room)
            self.age_at[stage] = quick_table(OFF_SCALE, scale, 1e6, room + 3 * PIECES)
            room += 2 * 3 * PIECES
        return 0

    cdef int take_repairs(self, repair) except -1:
        cdef AgeScale scale
        if repair.is_smooth:
            scale = scale_of(repair.cumhaz, doubles_in(repair.time, len(repair.cumhaz)))
            self.repair_time = quick_table(ON_SCALE, scale, 256, self.doubles(3 * PIECES))
            return 0
        self.downtimes = len(repair.time)
        self.downtime = doubles_in(repair.time, max(self.downtimes, 1))
        self.downtime_cumhaz = doubles_in(repair.cumhaz, self.downtimes)
        return 0

    cdef int take_common(self, double common) except -1:
        """The binomial law's upper tails, by Pascal's rule."""
        cdef Py_ssize_t others, taken, width = self.n + 1
        cdef double* row
        self.common = common
        if not common:
            return 0
        self.takes_at_least = self.doubles(self.n * width)
        clear(self.takes_at_least, self.n * width)
        for others in range(self.n):
            row = self.takes_at_least + others * width
            row[0] = 1
            for taken in range(1, others + 1):
                row[taken] = common * row[taken - 1 - width] + (1 - common) * row[taken - width]
        return 0

    def tiers(self, uint64_t seed, double visits):
        """The copies of each tier, at its first number of parts out, with 0 at the others.

        Pilots find them, with about so many `visits` to each. With them come a history's work,
        and its events without the branches.
        """
        copies = np.zeros(self.top + 1)
        cdef double* wanted = doubles_in(copies, self.top + 1)
        cdef double[TALLIES] ignored
        cdef double events = 0, each_tier = 1
        cdef Py_ssize_t pilot, histories = 0
        cdef int64_t work = 0
        clear(ignored, TALLIES)
        self.edges, self.periods, self.tally, self.is_pilot = &self.within, 1, ignored, True
        with nogil:
            for pilot in range(2 * self.top + 4):
                self.take_copies(wanted)
                clear(self.entries, self.size + 1)
                clear(self.events, self.size + 1)
                clear(self.visits, self.size + 1)
                self.work_done, histories, events = 0, 0, 0
                while histories * each_tier < visits:
                    self.draw(branch(branch(seed, pilot), histories))
                    histories, events = histories + 1, events + self.plain_work // self.size
                    each_tier = max(events / histories / 4, 1)
                work += self.work_done
                if work > MOST_PILOT_WORK or not self.choose_copies(wanted, each_tier, histories):
                    break
        return copies, self.work_done / <double>histories, events / histories

    cdef bint choose_copies(
        self, double* wanted, double each_tier, Py_ssize_t histories
    ) noexcept nogil:
        """So that a history enters each tier that often. Returns whether they changed much."""
        cdef Py_ssize_t out
        cdef double copies = 1, entries
        cdef bint is_known, has_changed = False
        for out in range(self.size, 0, -1):
            self.events[out - 1] += self.events[out]
        for out in range(self.first_out() + 1, self.top + 1):
            # A tier that is seldom entered but long kept is seen often enough.
            entries, wanted[out] = max(self.entries[out], self.events[out] / 4) / histories, 0
            is_known = self.visits[out - 1] >= TRUSTED_VISITS and entries > 1e-100
            if is_known and entries * copies * LEAST_RATIO < each_tier:
                copies = wanted[out] = each_tier / entries
            has_changed |= not 1 / 3.0 < copies / self.copies[out] < 3
        # Where repairs queue, the first one's length matters most, and only a branch stretches it.
        if self.crews < self.slack and self.downtimes != 1 and wanted[2] and not self.first_out():
            wanted[1] = wanted[1] or 1
        return has_changed

    cdef Py_ssize_t first_out(self) noexcept nogil:
        cdef Py_ssize_t i, out = 0
        for i in range(self.n):
            out += isnan(self.first_age[i]) != 0
        return out

    cdef void take_copies(self, const double* wanted) noexcept nogil:
        cdef Py_ssize_t out
        self.copies[0], self.tier_of[0] = 1, 0
        for out in range(1, self.size + 1):
            self.copies[out], self.tier_of[out] = self.copies[out - 1], self.tier_of[out - 1]
            if out <= self.top and wanted[out]:
                self.copies[out], self.tier_of[out] = wanted[out], out

    def run(self, uint64_t seed, int64_t first, int64_t count, copies, edges, Py_ssize_t batches):
        """The sums of these histories, by batch, `Tallied` and period. They take turns in the
        batches. The last of the `edges` is `within`."""
        self.periods, self.is_pilot, self.work_done = len(edges), False, 0
        self.edges = doubles_in(edges, max(self.periods, 1))
        self.take_copies(doubles_in(copies, self.top + 1))
        sums = np.zeros((batches, <int>TALLIES, self.periods))
        cdef double* tallies = doubles_in(sums, max(batches, 1))
        cdef int64_t history
        with nogil:
            for history in range(first, first + count):
                self.tally = tallies + history % batches * <int>TALLIES * self.periods
                self.draw(branch(seed, history))
        return sums

    cdef int draw(self, uint64_t stream) except -1 nogil:
        cdef Path path = Path(self.parts, 0, self.frailty_mean, 1, 0, 0, 0, 0, 0, 0, 0, False, 0)
        cdef Py_ssize_t i
        cdef Part* part
        cdef bitgen_t bits = bitgen_t(&path.stream, next_bits, next_half, next_uniform, next_bits)
        path.stream, self.plain_work = branch(stream, self.size), 0
        if not self.is_pilot:
            path.frailty *= draw_frailty(self.frailty_variance, &bits)
        path.running = self.n
        for i in range(self.size):
            part = path.parts + i
            part.doing, part.stream, part.weight = READY, branch(stream, i), 0
            self.next_life(part, True)
        for i in range(self.n):
            part = path.parts + i
            part.weight = self.position_weight[i]
            if isnan(self.first_age[i]):
                self.send_to_repair(&path, part, False)
            elif self.first_age[i]:
                part.run_time = self.first_age[i]
                part.age = part.run_time * (part.weight if self.acts_on_age else 1)
                part.cumhaz = quickly(self.cumhaz, part.age)
        self.take_out_all(&path)
        return self.follow(&path)

    cdef int follow(self, Path* path) except -1 nogil:
        """From event to event, until the end of the time or of the branch."""
        cdef Part* acting
        cdef Part* failing
        cdef double until, change
        cdef Py_ssize_t before
        while path.out >= path.tier:
            change = self.next_change(path)
            until = min(change, self.within)
            acting, failing = self.next_planned(path, &until), NULL
            if self.is_pilot and self.counts(path):
                self.visits[path.out] += 1
                self.events[path.out] += path.weight / self.copies[path.tier]
            if until > path.time and self.is_moving(path):
                failing = self.next_failure(path, &until)
                if self.may_branch(path):
                    self.branch_by_failures(path, until)
            if path.out > self.slack and self.counts(path):
                self.count_downtime(path, until)
            self.advance(path, until)
            self.spend_on(path)
            if failing != NULL:
                self.fail(path, failing, 0, False)
            elif acting != NULL and acting.doing == READY:
                before = path.out
                self.replace(path, acting)
                self.branch_by_plan(path, before)
            elif acting != NULL:
                self.bring_back(path, acting)
            elif change < self.within:
                path.step = (path.step + 1) % self.steps
                path.cycle_start += 0 if path.step else self.cycle
            else:
                break
        return 0

    cdef inline int spend_on(self, const Path* path) except -1 nogil:
        self.work_done += self.size
        self.plain_work += 0 if path.tier else self.size
        if self.plain_work > self.most_plain_work:
            with gil:
                raise OverflowError
        return self.spend(6 * self.size)

    cdef inline bint counts(self, const Path* path) noexcept nogil:
        return self.tier_of[path.out] == path.tier

    cdef inline Py_ssize_t farthest(self, const Path* path) noexcept nogil:
        """The most parts that could be out after a failure, as far as tiers go."""
        return min(path.out + (path.running if self.common else 1), self.top)

    cdef inline bint may_branch(self, const Path* path) noexcept nogil:
        cdef bint is_near = self.is_pilot or self.tier_of[self.farthest(path)] > path.tier
        return is_near and self.counts(path)

    cdef inline bint is_moving(self, const Path* path) noexcept nogil:
        return path.running and not (self.stops_in_outage and path.out > self.slack)

    cdef inline Py_ssize_t shape_of(self, const Path* path) noexcept nogil:
        return self.n - path.running if self.is_stagewise else 0

    cdef inline double next_change(self, const Path* path) noexcept nogil:
        if path.step + 1 < self.steps:
            return path.cycle_start + self.step_time[path.step + 1]
        return path.cycle_start + self.cycle if self.cycle else INFINITY

    cdef inline Part* next_planned(self, const Path* path, double* until) noexcept nogil:
        """The part whose job ends or whose replacement is due, if that is before `until`."""
        cdef Part* part
        cdef Part* first = NULL
        cdef double due
        for part in path.parts[self.size - path.out:self.size]:
            if part.doing != AWAITS_CREW and part.due < until[0]:
                first, until[0] = part, part.due
        if self.replace_at == INFINITY or not (
            path.out < self.slack if self.replace_time else self.is_moving(path)
        ):
            return first
        for part in path.parts[:path.running]:
            due = path.time + max(self.replace_at - part.run_time, 0)
            if due < until[0]:
                first, until[0] = part, due
        return first

    cdef inline Part* next_failure(self, Path* path, double* until) noexcept nogil:
        """The part that fails first, if that is before `until`."""
        cdef Part* part
        cdef Py_ssize_t i, first = -1
        cdef double load = self.alpha[self.n - path.running] * self.step_weight[path.step]
        cdef double rise, time, soonest = until[0]
        cdef bint is_sooner
        for i in range(path.running):
            part = path.parts + i
            part.speed, part.factor = 1, path.frailty * load * part.weight
            if self.acts_on_age:
                part.speed, part.factor = load * part.weight, path.frailty
            if self.is_stagewise:
                part.cumhaz = quickly(self.cumhaz + self.shape_of(path), part.age)
            part.reached_at, rise = -1, part.left / part.factor
            if until[0] < self.within and not self.reach(path, part, until[0]) > part.cumhaz + rise:
                continue
            time = self.time_of(path, part, rise, until[0])
            is_sooner = time < soonest
            first, soonest = first + is_sooner * (i - first), min(soonest, time)
        if first < 0 or not load:
            return NULL
        until[0] = soonest
        return path.parts + first

    cdef inline double reach(self, const Path* path, Part* part, double time) noexcept nogil:
        """Its `cumhaz` at that time."""
        cdef double age = part.age + part.speed * (time - path.time)
        if part.reached_at != time:
            part.reached = max(quickly(self.cumhaz + self.shape_of(path), age), part.cumhaz)
            part.reached_at = time
        return part.reached

    cdef inline double time_of(
        self, const Path* path, Part* part, double rise, double until
    ) noexcept nogil:
        """When its `cumhaz` has risen by so much. Past `until`, that may be rough."""
        cdef double span = until - path.time
        if part.speed * span < SHORT_SPAN * part.age:  # the inverse would be too coarse
            return path.time + span * rise / (self.reach(path, part, until) - part.cumhaz)
        span = max(quickly(self.age_at + self.shape_of(path), part.cumhaz + rise) - part.age, 0)
        return path.time + (span / part.speed if self.acts_on_age else span)

    cdef inline void advance(self, Path* path, double time) noexcept nogil:
        cdef Part* part
        cdef double span = time - path.time
        if span > 0 and time < self.within and self.is_moving(path):
            for part in path.parts[:path.running]:
                part.left -= part.factor * (self.reach(path, part, time) - part.cumhaz)
                part.left, part.cumhaz = fabs(part.left), part.reached  # it may round below 0
                part.age, part.run_time = part.age + part.speed * span, part.run_time + span
        path.time = time
        while self.edges[path.period] < time and path.period + 1 < self.periods:
            path.period += 1

    cdef inline void count(self, const Path* path, Tallied what, int times) noexcept nogil:
        if self.counts(path):
            self.tally[<int>what * self.periods + path.period] += (
                times * path.weight / self.copies[path.tier]
            )

    cdef void count_downtime(self, const Path* path, double until) noexcept nogil:
        cdef Py_ssize_t period = path.period
        cdef double time = path.time, weight = path.weight / self.copies[path.tier]
        while time < until and period < self.periods:
            self.tally[period] += weight * (min(until, self.edges[period]) - time)
            time, period = self.edges[period], period + 1

    cdef inline void fail(
        self, Path* path, Part* trigger, Py_ssize_t least_taken, bint is_stretched
    ) noexcept nogil:
        cdef Py_ssize_t before = path.out
        self.send_to_repair(path, trigger, is_stretched)
        if self.common:
            self.take_along(path, branch(trigger.stream, FOR_OTHERS), least_taken)
            self.take_out_all(path)
        else:
            self.take_out(path, trigger)
        self.count(path, FAILURES, path.out - before)
        if before <= self.slack < path.out:
            self.count(path, OUTAGES, 1)
            if not path.had_outage:
                self.count(path, FIRST_OUTAGES, 1)
                self.tally[<int>PLAIN_FIRST_OUTAGES * self.periods + path.period] += path.tier == 0
            path.had_outage = True

    cdef void take_along(self, Path* path, uint64_t stream, Py_ssize_t least) noexcept nogil:
        """By a common cause, given that it takes at least so many. It spares those on standby."""
        cdef Py_ssize_t others = path.running - 1
        cdef const double* tails
        cdef double chance
        cdef Part* part
        for part in path.parts[:path.running]:
            if part.doing != READY:
                continue
            chance, tails = self.common, self.takes_at_least + others * (self.n + 1)
            if least > 0:
                chance *= tails[least - 1 - (self.n + 1)] / tails[least]
            others -= 1
            if next_uniform(&stream) < chance:
                self.send_to_repair(path, part, False)
                least -= 1

    cdef inline void send_to_repair(self, Path* path, Part* part, bint is_stretched) noexcept nogil:
        part.doing, part.due = AWAITS_CREW, path.time
        if path.repairs < self.crews:
            self.start_repair(path, part, is_stretched)

    cdef inline void start_repair(self, Path* path, Part* part, bint is_stretched) noexcept nogil:
        part.doing, path.repairs = IN_REPAIR, path.repairs + 1
        if self.downtimes == 1:
            part.due = path.time + self.downtime[0]
            return
        cdef double cumhaz = quickly(&self.exponential, uniform_of(part.stream, FOR_REPAIR))
        if is_stretched:
            cumhaz *= STRETCH if next_uniform(&path.stream) < STRETCHED_SHARE else 1
            path.weight /= 1 + STRETCHED_SHARE * (exp(cumhaz - cumhaz / STRETCH) / STRETCH - 1)
        if self.downtimes:
            part.due = path.time + self.downtime[
                count_up_to(self.downtime_cumhaz, self.downtimes - 1, cumhaz)
            ]
        else:
            part.due = path.time + quickly(&self.repair_time, cumhaz)

    cdef inline void take_out(self, Path* path, Part* part) noexcept nogil:
        """A part has stopped. A spare takes its position, if one stands by."""
        cdef Part* last = path.parts + self.size - path.out - 1
        if path.running + path.out < self.size:
            last.weight, part.weight = part.weight, 0
        else:
            path.running -= 1
        part[0], last[0] = last[0], part[0]
        path.out += 1

    cdef void take_out_all(self, Path* path) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(path.running - 1, -1, -1):
            if path.parts[i].doing != READY:
                self.take_out(path, path.parts + i)

    cdef inline void replace(self, Path* path, Part* part) noexcept nogil:
        if self.replace_time:
            part.doing, part.due = IN_REPLACEMENT, path.time + self.replace_time
            self.take_out(path, part)
        else:
            self.next_life(part, True)
        self.count(path, REPLACEMENTS, 1)

    cdef inline void bring_back(self, Path* path, Part* part) noexcept nogil:
        """To its own position, or to another that is empty. If none is, it stands by."""
        cdef Part* first = path.parts + self.size - path.out
        self.next_life(part, self.renews or part.doing == IN_REPLACEMENT)
        path.out, path.repairs = path.out - 1, path.repairs - (part.doing == IN_REPAIR)
        part.doing = READY
        if part != first:
            part[0], first[0] = first[0], part[0]
        part = first
        if path.running < self.n:
            path.running += 1
            while not first.weight:
                part += 1
                first.weight, part.weight = part.weight, 0
        if path.repairs < min(self.crews, path.out):
            self.serve_queue(path)

    cdef void serve_queue(self, Path* path) noexcept nogil:
        cdef Part* part
        cdef Part* first = NULL
        for part in path.parts[self.size - path.out:self.size]:
            if part.doing == AWAITS_CREW and (first == NULL or part.due < first.due):
                first = part
        if first != NULL:
            self.start_repair(path, first, False)

    cdef inline void next_life(self, Part* part, bint is_new) noexcept nogil:
        part.stream += <uint64_t>USES * STRIDE
        part.left = quickly(&self.exponential, uniform_of(part.stream, FOR_LIFE))
        if is_new:
            part.age = part.run_time = part.cumhaz = 0

    cdef int branch_by_failures(self, Path* path, double until) except -1 nogil:
        """For each tier that a failure before `until` could reach."""
        cdef Py_ssize_t tier, taken
        cdef double expected = 0, share = 1
        cdef Part* part
        for part in path.parts[:path.running]:
            expected += part.factor * (self.reach(path, part, until) - part.cumhaz)
        for tier in range(path.out + 1, self.farthest(path) + 1):
            taken = tier - path.out - 1
            if taken:
                share = self.takes_at_least[(path.running - 1) * (self.n + 1) + taken]
            self.entries[tier] += expected * share * path.weight / self.copies[path.tier]
            if self.tier_of[tier] == tier and expected * share > 0:
                self.branch_into(path, until, tier, expected, share)
        return 0

    cdef int branch_into(
        self, Path* path, double until, Py_ssize_t tier, double expected, double share
    ) except -1 nogil:
        """The parts' rises of hazard are laid end to end, with the branches evenly spaced."""
        cdef double weight, number = self.branches(path, tier, expected * share, &weight)
        cdef double gap = expected / number, place = gap * next_uniform(&path.stream), time
        cdef Py_ssize_t i
        cdef Part* part
        cdef Path other
        for i in range(path.running if place < expected else 0):
            part = path.parts + i
            while place < part.factor * (part.reached - part.cumhaz):
                time = min(self.time_of(path, part, place / part.factor, until), until)
                self.copy_path(path, &other, tier, weight, time)
                self.fail(&other, other.parts + i, tier - path.out - 1, True)
                self.follow(&other)
                place += gap
            place -= part.factor * (part.reached - part.cumhaz)
        return 0

    cdef int branch_by_plan(self, Path* path, Py_ssize_t before) except -1 nogil:
        """After a replacement began, with so many parts out before it."""
        if path.out == before or self.tier_of[before] != path.tier:
            return 0
        self.entries[path.out] += path.weight / self.copies[path.tier]
        if self.counts(path):
            return 0
        cdef double weight, number = self.branches(path, path.out, 1, &weight)
        cdef Path other
        for _ in range(<Py_ssize_t>(number + next_uniform(&path.stream))):
            self.copy_path(path, &other, path.out, weight, path.time)
            self.count(&other, REPLACEMENTS, 1)
            self.follow(&other)
        return 0

    cdef inline double branches(
        self, const Path* path, Py_ssize_t tier, double entries, double* weight
    ) noexcept nogil:
        """Their expected number, and the weight of each. That is nearer to 1 than the path's."""
        cdef double whole = entries * path.weight * self.copies[tier] / self.copies[path.tier]
        cdef double most = MOST_BRANCHES / 16 if path.tier else MOST_BRANCHES
        cdef double number = min(whole / sqrt(path.weight), most)
        weight[0] = whole / number
        return number

    cdef void copy_path(
        self, Path* path, Path* other, Py_ssize_t tier, double weight, double time
    ) noexcept nogil:
        """As it would be at that time, but with random numbers of its own."""
        cdef Py_ssize_t i
        other[0] = path[0]
        other.parts, other.tier, other.weight = path.parts + self.size, tier, weight
        memcpy(other.parts, path.parts, self.size * sizeof(Part))
        self.advance(other, time)
        other.stream = next_bits(&path.stream)
        for i in range(self.size):
            other.parts[i].stream = next_bits(&other.stream)
            self.next_life(other.parts + i, False)
