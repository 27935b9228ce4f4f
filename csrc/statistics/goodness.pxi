# The tests of a baseline.

cdef class RiskSetStatistic(Statistic):
    """A statistic of the risk sets under the fitted load, which `counter` holds."""

    cdef Partial counter

    @cython.final
    cdef int count_risk(self, Events* events) except -1 nogil:
        self.counter.accept(events)
        return self.counter.weigh_risk_sets(self.model.load.alpha)

    @cython.final
    cdef int pair(self, Likelihood model, Partial counter) except -1:
        if counter.capacity < model.capacity or counter.load.width < model.load.width:
            raise ValueError("the counter needs the room that the likelihood has")
        self.model, self.counter = model, counter
        return 0


@cython.final
cdef class ProductLimit(RiskSetStatistic):
    """The distance of the product-limit estimate from the truth. Times are the true Lambda.

    The load is estimated by `model` with the baseline known.
    """

    cdef bint whole_line  # if false, only up to the last time watched
    cdef double* heights  # of the estimate's steps, if they are to be kept
    cdef double* ends  # the true cdf at the end of each step

    def __init__(self, Likelihood model not None, Partial counter not None, bint whole_line):
        self.pair(model, counter)
        self.whole_line = whole_line

    def load(self, sample):
        """The load that is estimated with the baseline known, or None."""
        cdef Events events = self.model.view(sample, None)
        has_estimate = self.model.refit_at_unit_rate(&events) == FOUND
        return as_array(self.model.load.alpha, events.stages) if has_estimate else None

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.refit_at_unit_rate(events) != FOUND:
            return NAN
        self.count_risk(events)
        cdef Py_ssize_t step, kept = 0, length = self.counter.timeline.length
        cdef const double* deaths = self.counter.timeline.deaths
        cdef double survival = 1, left = 1, right, best = 0
        for step in range(length + 1):
            if step < length and deaths[step] == 0:
                continue
            right = exp(-self.counter.timeline.steps[min(step, length - 1)].time)
            if step == length and self.whole_line:
                right = 0
            best = max(best, left - survival, survival - right)
            if self.heights != NULL:
                self.heights[kept], self.ends[kept] = 1 - survival, 1 - right
                kept += 1
            if step < length:
                survival *= max(0, 1 - deaths[step] / self.counter.total[step])
            left = right
        for step in range(kept, self.counter.capacity + 1 if self.heights != NULL else 0):
            self.heights[step], self.ends[step] = 1 - survival, 1 - left  # a step of no length
        return best

    def simulate_steps(self, Source source not None, bit_generator, Py_ssize_t draws):
        """Return each draw's step heights, and the true cdf at their ends."""
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef Py_ssize_t draw, width = self.counter.capacity + 1
        self.check_room(source)
        steps = np.zeros((2, draws, width))
        cdef double* view = doubles_in(steps, 2 * draws * width)
        with nogil:
            for draw in range(draws):
                self.heights, self.ends = view + draw * width, view + (draws + draw) * width
                if source.draw(bits):
                    self.measure(&source.events)
        self.heights = NULL
        return steps


@cython.final
cdef class TimeOnTest(RiskSetStatistic):
    """How far failures are from evenly spaced in the fitted model's own total time on test.

    The squares are weighted as Anderson and Darling's are, to notice the tails.
    """

    cdef double* hazard  # the fitted cumulative hazard at each step

    def __init__(self, Likelihood model not None, Partial counter not None, whole_line=False):
        self.pair(model, counter)
        self.hazard = self.doubles(counter.capacity)

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.refit(events, NULL) != FOUND:
            return NAN
        self.count_risk(events)
        cdef Py_ssize_t step, length = self.counter.timeline.length
        cdef const Step* steps = self.counter.timeline.steps
        cdef const double* at_risk = self.counter.total
        cdef double* hazard = self.hazard
        cdef double total = 0, on_test = 0, seen = 0, squares = 0, even, apart
        for step in range(length):
            hazard[step] = steps[step].time
        self.model.scale_times(hazard, length)
        for step in range(length):
            total += at_risk[step] * (hazard[step] - (hazard[step - 1] if step else 0))
        for step in range(length):
            on_test += at_risk[step] * (hazard[step] - (hazard[step - 1] if step else 0))
            if steps[step].turn != LAST_TURN:
                seen += 1
                even = (seen - 0.5) / self.model.failures
                apart = on_test / total - even
                squares += apart * apart / (even * (1 - even))
        return squares


@cython.final
cdef class Misfit(Statistic):
    """`TimeOnTest`, for a likelihood over spells."""

    def __init__(self, Likelihood model not None):
        self.model = model

    cdef double measure(self, Events* events) except? -1 nogil:
        return self.model.misfit() if self.model.refit(events, NULL) == FOUND else NAN
