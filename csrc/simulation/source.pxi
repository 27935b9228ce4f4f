# What both simulators share: the load, the law of the ends, and the scale of time.

cdef class Source(Workspace):
    """Draws the samples that a plan describes, on the scale of the cumulative hazard.

    With `formulas`, the times then go through the family's inverse.
    """

    def __cinit__(self, plan, Formulas formulas=None, theta=None, double origin=1.0):
        cdef Span alpha = span_of(plan.alpha, FLOAT64), law = span_of(plan.law_mass, FLOAT64)
        self.plan, self.alpha, self.stages = plan, <double*>alpha.data, alpha.size
        self.law_mass, self.law_size = <double*>law.data, law.size
        self.law_time = <double*>items_in(plan.law_time, FLOAT64, law.size + 1)
        self.knots = 0 if plan.clocks is None else plan.clocks.shape[1]
        self.clocks = doubles_in(plan.clocks, self.stages * self.knots)
        self.capacity, self.formulas, self.origin = plan.capacity, formulas, origin
        if formulas is None:
            return
        if self.clocks != NULL:
            raise ValueError("a plan with a shape for each stage takes no formulas")
        self.theta = self.doubles(formulas.size)
        copy(self.theta, <double*>items_in(theta, FLOAT64, formulas.size), formulas.size)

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
        """After a change to theta or to the plan's arrays. An exponent of NaN stays as it is."""
        return 0

    cdef double draw_end(self, double outlived, bitgen_t* bits) noexcept nogil:
        """From the law of the ends, past that much of its mass."""
        outlived += (1 - outlived) * random_standard_uniform(bits)
        return self.law_time[count_up_to(self.law_mass, self.law_size, outlived)]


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
