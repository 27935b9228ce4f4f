# What all sources share: the load, the systems and their ends, and the scale of time.

cdef enum:
    FIRST_STAGES = 16  # tabled for all sizes at once. Later ones are tabled as draws reach them


cdef class Source(Workspace):
    """Draws the samples that a `DrawSetup` describes, on the scale of the cumulative hazard.

    With `formulas`, the times then go through the family's inverse.
    """

    def __cinit__(self, setup, Formulas formulas=None, theta=None, double origin=1.0):
        observation, ends = setup.observation, setup.observation.ends
        cdef Span alpha = span_of(setup.alpha, FLOAT64), law = span_of(ends.law_mass, FLOAT64)
        cdef Span sizes = span_of(observation.sizes, INT64)
        cdef Py_ssize_t systems = sizes.size
        self.setup, self.alpha, self.stages = setup, <double*>alpha.data, alpha.size
        self.sizes, self.events.systems = <int64_t*>sizes.data, systems
        if observation.stop_after is not None:
            self.stop_after = <int64_t*>items_in(observation.stop_after, INT64, systems)
        if setup.by_size is not None:
            self.by_size = SizeTable(setup.by_size)
            self.take_sizes()
        self.cohort_start = <int64_t*>items_in(observation.cohort_start, INT64, systems + 1)
        cdef Py_ssize_t cohorts = self.cohort_start[systems]
        self.cohort_count = <int64_t*>items_in(observation.cohort_count, INT64, cohorts)
        self.end_time = <double*>items_in(ends.time, FLOAT64, cohorts)
        self.end_drawn = <uint8_t*>items_in(ends.drawn, BOOL, cohorts)
        self.end_outlived = <double*>items_in(ends.outlived, FLOAT64, cohorts)
        self.law_mass, self.law_size = <double*>law.data, law.size
        self.law_time = <double*>items_in(ends.law_time, FLOAT64, law.size)
        self.knots = 0 if setup.clocks is None else setup.clocks.shape[1]
        self.clocks = doubles_in(setup.clocks, self.stages * self.knots)
        self.exponent, self.capacity = setup.exponent, setup.capacity
        self.formulas, self.origin, self.ages = formulas, origin, setup.ages
        cdef Py_ssize_t knots = len(observation.knots)
        if knots:
            self.levels = doubles_in(observation.levels, max(knots, 2))
            self.scale = scale_of(observation.knots, self.doubles(knots))
            self.take_levels()
        if formulas is None:
            return
        if self.clocks != NULL:
            raise ValueError("a setup with a shape for each stage takes no formulas")
        self.theta = self.doubles(formulas.size)
        copy(self.theta, <double*>items_in(theta, FLOAT64, formulas.size), formulas.size)

    cdef int take_sizes(self) except -1:
        cdef Py_ssize_t system
        for system in range(0 if self.by_size.is_equal_share else self.events.systems):
            self.by_size.want(self.sizes[system], min(last_failure(self, system), FIRST_STAGES) - 1)
        return self.by_size.fill()

    cdef int take_levels(self) except -1 nogil:
        tabulate_levels(&self.scale, self.levels)
        return self.spend(8 * self.scale.knots)

    cdef int draw(self, bitgen_t* bits) except -1 nogil:
        """Set `events`. Returns whether doubles can hold its times."""
        raise NotImplementedError

    cdef void replay(self, uint64_t seed, uint64_t draw) noexcept nogil:
        """From now on, `own_bits` give this draw each time."""
        self.replays, self.replayed = True, branch(mixed(seed), draw)
        self.own_bits.state, self.own_bits.next_double = &self.place, next_uniform
        self.own_bits.next_uint64 = self.own_bits.next_raw = next_bits
        self.own_bits.next_uint32 = next_half

    cdef int retune(self, double exponent, double frailty) except -1 nogil:
        """After a change to theta or to the setup's arrays. An exponent of NaN stays as it is."""
        return 0

    cdef double draw_end(self, Py_ssize_t cohort, bitgen_t* bits) noexcept nogil:
        """From the law of the ends, past the mass that the cohort outlived."""
        cdef double mass = self.end_outlived[cohort]
        mass += (1 - mass) * random_standard_uniform(bits)
        cdef Py_ssize_t index = count_up_to(self.law_mass, self.law_size, mass)
        return self.law_time[index] if index < self.law_size else INFINITY


cdef AgeScale scale_of(knots, double* logs) except *:
    """For knots whose logs are evenly spaced. Without any, it is age itself."""
    cdef Py_ssize_t count = len(knots)
    if count == 0:
        return AgeScale(0, 0, 0, logs)
    cdef const double* at = doubles_in(knots, max(count, 2))
    return AgeScale(count, log(at[0]), (log(at[count - 1]) - log(at[0])) / (count - 1), logs)


cdef void tabulate_levels(AgeScale* scale, const double* levels) noexcept nogil:
    """Strictly rising, so that it can be inverted."""
    cdef Py_ssize_t i
    cdef double least = -700
    for i in range(scale.knots):
        scale.logs[i] = max(log(min(levels[i], 1e300)), least) if levels[i] > 0 else least
        least = scale.logs[i] + 1e-9


cdef inline Py_ssize_t last_failure(Source source, Py_ssize_t system) noexcept nogil:
    """The number of failures at which the system is stopped."""
    if source.stop_after == NULL:
        return source.stages
    return min(source.stop_after[system], source.stages)


cdef inline double draw_frailty(double variance, bitgen_t* bits) noexcept nogil:
    """By way of the next larger shape, so that a replay changes smoothly with the variance."""
    if not variance > 1e-12:
        return 1
    cdef double shrink = random_standard_exponential(bits) * variance
    cdef double larger = random_standard_gamma(bits, 1 + 1 / variance)
    return max(variance * larger * exp(-shrink), 1e-100)


cdef inline double size_factor(
    Source source, Py_ssize_t system, Py_ssize_t stage
) except? -1 nogil:
    """What the system's own size does to its alpha. The source must have `by_size`."""
    if not source.by_size.is_equal_share:
        source.by_size.want(source.sizes[system], stage)
        source.by_size.fill()
    cdef double value = factor_at(source.by_size.row(source.sizes[system]), stage)
    return value if source.exponent == 1 else value ** source.exponent


cdef inline double hazard_at(Source source, Py_ssize_t stage, double time) noexcept nogil:
    if source.clocks == NULL:
        return time
    return on_clock(source.clocks + stage * source.knots, source.knots, time)


cdef inline double time_at(Source source, Py_ssize_t stage, double hazard) noexcept nogil:
    if source.clocks == NULL:
        return hazard
    cdef const double* clock = source.clocks + stage * source.knots
    cdef Py_ssize_t knot = count_up_to(clock + 1, source.knots - 2, hazard)
    return knot + (hazard - clock[knot]) / (clock[knot + 1] - clock[knot])
