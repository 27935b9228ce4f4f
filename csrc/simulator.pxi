# Samples drawn under a fitted load, with the observed sample's sizes and censoring.

from cpython.pycapsule cimport PyCapsule_GetPointer

cdef extern from "numpy/random/distributions.h" nogil:
    ctypedef struct bitgen_t:
        pass
    double random_standard_exponential(bitgen_t* bits)
    void random_standard_exponential_fill(bitgen_t* bits, Py_ssize_t count, double* out)
    double random_standard_normal(bitgen_t* bits)
    double random_standard_uniform(bitgen_t* bits)


cdef bitgen_t* open_stream(bit_generator) except NULL:
    """The caller keeps the generator alive, and shares it with no other thread."""
    return <bitgen_t*>PyCapsule_GetPointer(bit_generator.capsule, "BitGenerator")


cdef struct End:
    double time  # first, so that compare_doubles orders ends
    int64_t count


cdef inline Py_ssize_t count_up_to(
    const double* rising, Py_ssize_t size, double value
) noexcept nogil:
    cdef Py_ssize_t lower = 0, middle
    while lower < size:
        middle = (lower + size) // 2
        if rising[middle] <= value:
            lower = middle + 1
        else:
            size = middle
    return lower


@cython.final
cdef class Simulator(Workspace):
    """Draws the samples that a `Plan` describes, on the scale of the cumulative hazard."""

    cdef const int64_t[::1] sizes, removal_start, removals, end_start, end_count
    cdef const double[::1] alpha, end_value, law_time, law_mass, stage_totals
    cdef const uint8_t[::1] end_drawn
    cdef const double[:, ::1] clocks
    cdef bint share, has_clocks, has_totals, is_plain
    cdef double* rates  # at each event of the last draw
    cdef Events events
    cdef End* ends
    cdef double* totals

    def __cinit__(self, plan):
        self.sizes, self.alpha, self.share = plan.sizes, plan.alpha, plan.share
        self.removal_start, self.removals = plan.removal_start, plan.removals
        self.end_start, self.end_count = plan.end_start, plan.end_count
        self.end_value, self.end_drawn = plan.end_value, plan.end_drawn.view(np.uint8)
        self.law_time, self.law_mass = plan.law_time, plan.law_mass
        self.clocks, self.has_clocks = plan.clocks, plan.clocks is not None
        self.stage_totals, self.has_totals = plan.stage_totals, plan.stage_totals is not None
        allocate_events(self, &self.events, self.sizes.shape[0], plan.capacity)
        self.events.gap = self.doubles(plan.capacity)
        self.rates = self.doubles(plan.capacity)
        self.ends = <End*>self.take(self.end_value.shape[0], sizeof(End))
        self.totals = self.doubles(self.alpha.shape[0])

    cdef inline double hazard_at(self, Py_ssize_t stage, double time) noexcept nogil:
        """With a shape for each stage, time counts the knots of piecewise linear hazards."""
        if not self.has_clocks:
            return time
        cdef const double* clock = &self.clocks[stage, 0]
        cdef Py_ssize_t knot = <Py_ssize_t>min(time, self.clocks.shape[1] - 2)
        return clock[knot] + (time - knot) * (clock[knot + 1] - clock[knot])

    cdef inline double time_at(self, Py_ssize_t stage, double hazard) noexcept nogil:
        if not self.has_clocks:
            return hazard
        cdef const double* clock = &self.clocks[stage, 0]
        cdef Py_ssize_t knot = count_up_to(clock + 1, self.clocks.shape[1] - 2, hazard)
        return knot + (hazard - clock[knot]) / (clock[knot + 1] - clock[knot])

    cdef Py_ssize_t draw_ends(self, Py_ssize_t system, bitgen_t* bits) noexcept nogil:
        cdef Py_ssize_t i, first = self.end_start[system]
        cdef Py_ssize_t count = self.end_start[system + 1] - first
        cdef double value
        for i in range(count):
            value = self.end_value[first + i]
            if self.end_drawn[first + i]:  # the value is the law's mass that has been outlived
                value += (1 - value) * random_standard_uniform(bits)
                value = self.law_time[count_up_to(&self.law_mass[0], self.law_mass.shape[0], value)]
            self.ends[i] = End(value, self.end_count[first + i])
        if count > 1:
            qsort(self.ends, count, sizeof(End), compare_doubles)
        return count

    cdef int draw(self, bitgen_t* bits) except -1 nogil:
        if self.is_plain:
            self.draw_plain(bits)
        else:
            self.draw_general(bits)
        if self.has_totals:
            self.keep_totals()
        return self.spend(3 * self.events.start[self.events.systems] + self.end_value.shape[0])

    cdef void draw_plain(self, bitgen_t* bits) noexcept nogil:
        """Without censoring by time, every draw has the events of the first, at other times."""
        cdef Events events = self.events
        cdef const double* rates = self.rates
        cdef Py_ssize_t system, event
        cdef double time
        random_standard_exponential_fill(bits, events.start[events.systems], events.gap)
        for system in range(events.systems):
            time = 0
            for event in range(events.start[system], events.start[system + 1]):
                events.gap[event] /= rates[event]
                time += events.gap[event]
                events.time[event] = time

    cdef void draw_general(self, bitgen_t* bits) noexcept nogil:
        cdef Events* events = &self.events
        cdef Py_ssize_t system, stage, removal, end, end_count, length = 0, stages = 1
        cdef int64_t size, alive, unended, leaving
        cdef double time, next_time, rate, hazard, gap
        cdef bint failed
        for system in range(events.systems):
            events.start[system] = length
            alive = unended = size = self.sizes[system]
            end, end_count, stage, time = 0, self.draw_ends(system, bits), 0, 0.0
            while alive > 0 and stage < self.alpha.shape[0]:
                rate = alive * self.alpha[stage]
                if self.share:
                    rate *= size / <double>(size - stage)
                hazard = self.hazard_at(stage, time)
                gap = random_standard_exponential(bits) / rate
                next_time = self.time_at(stage, hazard + gap)
                leaving = 0
                while leaving == 0 and end < end_count and self.ends[end].time < next_time:
                    leaving = count_alive(self.ends[end].count, unended, alive, bits)
                    unended -= self.ends[end].count
                    end += 1
                failed = leaving == 0
                if not failed:
                    next_time = self.ends[end - 1].time
                    gap = self.hazard_at(stage, next_time) - hazard
                elif not next_time < INFINITY:
                    break
                if failed or next_time > time:
                    events.time[length], events.gap[length] = next_time, gap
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
        events.start[events.systems], events.stages = length, stages
        self.is_plain = self.end_value.shape[0] == 0 and not self.has_clocks

    cdef void keep_totals(self) noexcept nogil:
        """Scale the gaps of each stage but the first to its observed exposure. All are failures."""
        cdef Events* events = &self.events
        cdef Py_ssize_t system, first, stage
        clear(self.totals, events.stages)
        for system in range(events.systems):
            first = events.start[system]
            for stage in range(1, events.start[system + 1] - first):
                self.totals[stage] += events.gap[first + stage] * events.risk[first + stage]
        for system in range(events.systems):
            first = events.start[system]
            for stage in range(1, events.start[system + 1] - first):
                events.gap[first + stage] *= self.stage_totals[stage] / self.totals[stage]
                events.time[first + stage] = (
                    events.time[first + stage - 1] + events.gap[first + stage]
                )


cdef inline int64_t count_alive(
    int64_t ending, int64_t unended, int64_t alive, bitgen_t* bits
) noexcept nogil:
    """How many of the components whose watch ends now still work.

    Components are alike, so those alive are a random subset of those whose end has not come.
    """
    cdef int64_t i, found = 0
    if ending >= unended:
        return alive
    if alive == unended:
        return ending
    for i in range(ending):
        found += random_standard_uniform(bits) * (unended - i) < alive - found
    return found
