# The statistics whose laws are simulated. Each refits the sample, and is NaN where that fails.

cdef double DRAW_TOLERANCE = 1e-3  # of the last Newton step, which leaves an error of its square


cdef class Statistic:
    cdef Likelihood model

    cdef double measure(self, Events* events) except? -1 nogil:
        raise NotImplementedError

    def observe(self, sample, gap=None):
        cdef Events events = self.model.view(sample, gap)
        cdef double value
        with nogil:
            value = self.measure(&events)
        return value

    def simulate(self, Simulator simulator, bit_generator, Py_ssize_t draws):
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef Py_ssize_t draw
        values = np.empty(draws)
        cdef double[::1] view = values
        with nogil:
            for draw in range(draws):
                simulator.draw(bits)
                view[draw] = self.measure(&simulator.events)
        return values


cdef inline double cube_root_distance(
    const double* time, const double* level, const double* variance, Py_ssize_t k, Py_ssize_t length
) noexcept nogil:
    """At whichever end of step k the truth is further away."""
    cdef double early = time[k] / level[k], late = time[min(k + 1, length - 1)] / level[k]
    cdef double apart = max(1 - cbrt(early) if early < 1 else 0, cbrt(late) - 1 if late > 1 else 0)
    return 3 * level[k] * apart / sqrt(variance[k])


cdef vectorised bound_cube_roots(
    const double* time, const double* level, const double* variance, double* bound,
    Py_ssize_t length,
) noexcept nogil:
    """Upper bounds of the squared distances.

    3 (x^(1/3) - 1) is 3 (x - 1) / (1 + x^(1/3) + x^(2/3)), whose divisor is at least 1 + 2 x
    below 1, and at least 3 + 2 (x - 1) / (x + 1) above.
    """
    cdef Py_ssize_t k
    cdef double below, above
    for k in range(length - 1):
        below = 3 * level[k] * (level[k] - time[k]) / (level[k] + 2 * time[k])
        above = (
            3 * (time[k + 1] - level[k]) * (time[k + 1] + level[k]) / (5 * time[k + 1] + level[k])
        )
        above = max(above, below)
        bound[k] = above * above / variance[k]
    below = cube_root_distance(time, level, variance, length - 1, length)
    bound[length - 1] = below * below


@cython.final
cdef class CubeRootSupremum(Statistic):
    """sup 3 (L / s) |(Lambda / L)^(1/3) - 1|, where a sample's times are its true Lambda."""

    cdef Curve curve
    cdef const double[::1] start

    def __init__(self, Partial model, psi):
        self.model, self.curve, self.start = model, Curve(model), np.append(psi, 0.0)
        model.tolerance, model.needs_loglik = DRAW_TOLERANCE, False

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, &self.start[0]) != FOUND:
            return NAN
        self.curve.trace()
        cdef Py_ssize_t k, top = 0, length = self.curve.length
        cdef const double* time = self.curve.time
        cdef double* level = self.curve.jump
        cdef double* variance = self.curve.load_variance
        cdef double* bound = self.curve.own_variance
        cdef double total = 0, own = 0, best = 0, highest = -1
        for k in range(length):
            total += level[k]
            own += bound[k]
            level[k], variance[k] = total, variance[k] + own
        bound_cube_roots(time, level, variance, bound, length)
        # Cube roots are dear. The step of the highest bound leaves few others in the running.
        for k in range(length):
            if bound[k] > highest:
                top, highest = k, bound[k]
        best = cube_root_distance(time, level, variance, top, length)
        for k in range(length):
            if bound[k] > best * best and k != top:
                best = max(best, cube_root_distance(time, level, variance, k, length))
        return best


@cython.final
cdef class WaldSupremum(Statistic):
    """sup |log L - log Lambda| / its standard error, over all times, for a parametric baseline."""

    def __init__(self, Exposure model):
        self.model = model

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, NULL) != FOUND:
            return NAN
        cdef const double* covariance = self.model.covariance
        cdef double level = self.model.psi[0] - log(self.model.origin), shape
        cdef double squared = level * level / covariance[0]
        if self.model.own == 2:
            shape = self.model.psi[1] - 1 - covariance[1] / covariance[0] * level
            squared += shape * shape / (
                covariance[self.model.size() + 1] - covariance[1] * covariance[1] / covariance[0]
            )
        return sqrt(squared)


@cython.final
cdef class LikelihoodRatio(Statistic):
    """Twice the log ratio against the known load alone. The alternative need not have a maximum."""

    cdef Likelihood null  # None for the partial likelihood, which needs no second sort
    cdef bint one_sided

    def __init__(self, Likelihood model, Likelihood null, bint one_sided):
        self.model, self.null, self.one_sided = model, null, one_sided
        model.supremum = True

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.refit(events, NULL) != FOUND:
            return 0 if self.model.failing == 0 or events.stages == 1 else NAN
        cdef double best = self.model.loglik
        if self.one_sided and self.model.psi[self.model.own] <= 0:
            return 0
        if self.null is not None:
            if self.null.refit(events, NULL) != FOUND:
                return NAN
            return max(0, 2 * (best - self.null.loglik))
        clear(self.model.psi, self.model.size())
        self.model.evaluate()
        return max(0, 2 * (best - self.model.loglik))


cdef class ProductLimit(Statistic):
    """The distance of the product-limit estimate from the truth, a sample's times being Lambda.

    The load is estimated by `model` with the baseline known. `counter` holds the risk sets.
    """

    cdef Partial counter
    cdef bint whole_line  # or only up to the last time watched
    cdef double* heights  # of the estimate's steps, if they are to be kept
    cdef double* distances

    def __init__(self, Exposure model, Partial counter, bint whole_line):
        self.model, self.counter, self.whole_line = model, counter, whole_line

    @cython.final
    cdef int count_risk(self, Events* events) except -1 nogil:
        self.counter.accept(events)
        copy(self.counter.alpha, self.model.alpha, events.stages + 1)
        self.counter.set_weight()
        return self.counter.sweep(self.counter.weight, self.counter.total)

    def load(self, sample):
        """The load that is estimated with the baseline known, or None."""
        cdef Events events = self.model.view(sample, None)
        found = (<Exposure>self.model).refit_at_unit_rate(&events) == FOUND
        return as_array(self.model.alpha, events.stages) if found else None

    cdef double measure(self, Events* events) except? -1 nogil:
        if (<Exposure>self.model).refit_at_unit_rate(events) != FOUND:
            return NAN
        self.count_risk(events)
        cdef Py_ssize_t step, kept = 0, length = self.counter.timeline.length
        cdef const double* deaths = self.counter.timeline.deaths
        cdef double survival = 1, left = 1, right, distance, best = 0
        for step in range(length + 1):
            if step < length and deaths[step] == 0:
                continue
            right = exp(-self.counter.timeline.steps[min(step, length - 1)].time)
            if step == length and self.whole_line:
                right = 0
            distance = max(left - survival, survival - right)
            best = max(best, distance)
            if self.heights != NULL:
                self.heights[kept], self.distances[kept] = 1 - survival, distance
                kept += 1
            if step < length:
                survival *= max(0, 1 - deaths[step] / self.counter.total[step])
            left = right
        return best

    def simulate_steps(self, Simulator simulator, bit_generator, Py_ssize_t draws):
        """Return each draw's step heights, and their distances, for a caller's own weight."""
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef Py_ssize_t draw
        steps = np.zeros((2, draws, self.counter.capacity + 1))
        cdef double[:, :, ::1] view = steps
        with nogil:
            for draw in range(draws):
                simulator.draw(bits)
                self.heights, self.distances = &view[0, draw, 0], &view[1, draw, 0]
                self.measure(&simulator.events)
        self.heights = NULL
        return steps


@cython.final
cdef class TimeOnTest(ProductLimit):
    """How far failures are from evenly spaced in the fitted model's own total time on test.

    The squares are weighted as Anderson and Darling's are, to notice the tails.
    """

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.refit(events, NULL) != FOUND:
            return NAN
        self.count_risk(events)
        cdef Py_ssize_t step, length = self.counter.timeline.length
        cdef const Step* steps = self.counter.timeline.steps
        cdef double* on_test = self.counter.total
        cdef double failures = (<Exposure>self.model).failures
        cdef double hazard, previous = 0, total = 0, seen = 0, squares = 0, even, apart
        for step in range(length):
            hazard = steps[step].time / steps[length - 1].time
            if self.model.own == 2:
                hazard = exp(self.model.psi[1] * log(hazard))
            total += on_test[step] * (hazard - previous)
            on_test[step], previous = total, hazard
        for step in range(length):
            if steps[step].turn != LAST_TURN:
                seen += 1
                even = (seen - 0.5) / failures
                apart = on_test[step] / total - even
                squares += apart * apart / (even * (1 - even))
        return squares


@cython.final
cdef class DriftScore(Statistic):
    """The score statistic for a load that drifts with the rank of time."""

    cdef Partial partial
    cdef Workspace scratch
    cdef double* drift  # at each step
    cdef double* score
    cdef double* cross  # the information between the load and its drift
    cdef double* inverse  # of the load's information
    cdef readonly Py_ssize_t freedom

    def __init__(self, Partial model):
        cdef Py_ssize_t size = model.load_size(model.width)
        self.model = self.partial = model
        self.scratch = Workspace()
        self.drift, self.score = self.scratch.doubles(model.capacity), self.scratch.doubles(size)
        self.cross, self.inverse = self.scratch.doubles(size * size), model.covariance

    cdef int weigh_again(self) except -1 nogil:
        """Evaluate, with each risk set's terms multiplied once more by its drift."""
        cdef double* deaths = self.partial.timeline.deaths
        cdef Py_ssize_t step
        for step in range(self.partial.used):
            deaths[step] *= self.drift[step]
        return self.model.evaluate()

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, NULL) != FOUND:
            return NAN
        cdef Py_ssize_t step, i, j, size = self.model.size()
        cdef const double* deaths = self.partial.timeline.deaths
        cdef double* variance = self.model.information
        cdef double* row = self.model.gradient
        cdef double* count = self.model.count
        cdef double failures = 0, seen = 0, drift = 0
        cdef Move* move
        for i in range(events.stages):
            failures += count[i]
            count[i] = 0
        for step in range(self.partial.used):
            if deaths[step] != 0:
                drift = (seen + deaths[step] / 2) / failures
                seen += deaths[step]
            move = self.partial.timeline.move(step)
            self.drift[step] = drift
            count[move.stage] += move.failed * drift
        self.weigh_again()
        copy(self.score, self.model.gradient, size)
        copy(self.cross, self.model.information, size * size)
        self.weigh_again()

        self.freedom = 0
        for i in range(size):
            self.model.solver.is_chosen[i] = self.inverse[i * size + i] != 0
            self.freedom += self.model.solver.is_chosen[i]
            variance[i * size + i] *= 1 + 1e-9  # a stage met at one time alone shows no drift
            for j in range(size):
                row[j] = short_dot(self.inverse + j * size, self.cross + i * size, size)
            for j in range(size):
                variance[i * size + j] -= short_dot(row, self.cross + j * size, size)
        if not self.freedom or not self.model.solver.factorise(variance, size):
            return NAN
        self.model.solver.solve(self.score, row, size)
        return short_dot(self.score, row, size)
