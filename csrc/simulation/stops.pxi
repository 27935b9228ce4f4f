# The chance that a system stops within some time, where load acts on age.
#
# A path forces each failure but the last to come in time, and carries the chance of that as its
# weight. The last is taken in closed form. So a small chance is as exact as a large one, and it is
# smooth in the parameters. Time is on the system's own clock, which runs at 1 in the first stage.

cdef enum:
    MOST_ROOT_STEPS = 40


@cython.final
cdef class Stopping(Workspace):
    """For systems with so many components of each kind, of which `failed` fail in the past.

    Those that are `spared` do not. `points` has a row a path, and two columns a failure.
    """

    cdef object arrays
    cdef Py_ssize_t kinds, failed, paths, width
    cdef const int64_t* counts
    cdef const int64_t* spared
    cdef const double* points
    cdef double* shift  # of the points, for the system in hand
    cdef AgeScale scale

    # Of the path in hand, by kind.
    cdef const double* speed
    cdef double frailty
    cdef double* alive  # and free to fail
    cdef double* age
    cdef double* level  # the cumulative hazard at that age
    cdef double* now  # the three, as the past left them; and then as each stage's failure did
    cdef const double* taken  # or NULL

    def __cinit__(self, counts, spared, Py_ssize_t failed, points):
        self.arrays, self.kinds, self.failed = (counts, spared, points), len(counts), failed
        self.paths, self.width = points.shape
        self.counts = <int64_t*>items_in(counts, INT64, self.kinds)
        self.spared = <int64_t*>items_in(spared, INT64, self.kinds)
        self.points, self.shift = doubles_in(points, points.size), self.doubles(self.width)
        self.alive = self.doubles(3 * self.kinds)
        self.now = self.doubles(3 * self.kinds * (2 + self.width))
        self.age, self.level = self.alive + self.kinds, self.alive + 2 * self.kinds

    def chances(self, knots, levels, alpha, frailties, ages, speeds, past, spans, turns, taken):
        """The chances (of running on, of stopping), by system and span.

        `levels` is the cumulative hazard at the `knots`, which are even in their log; with none,
        it is the age itself. `alpha` is for the stages to come, past ones included. By system:
        `frailties` has a value a path or is None, `ages` and `speeds` one a kind, and `turns` says
        how far to shift the points, so that the errors of many systems cancel.

        Under a common cause, `taken` has a row a stage: the chance that its failure takes 0, 1, ...
        others along. The last column is for so many that the system stops.
        """
        cdef Py_ssize_t system, i, count = spans.shape[1], systems = len(spans), stages = len(alpha)
        if 2 * (stages - 1) > self.width or stages <= self.failed:
            raise ValueError("the points are too few for these stages, or no stage is left")
        logs, result = np.empty(len(knots)), np.zeros((2, systems, count))
        self.scale = scale_of(knots, doubles_in(logs, len(knots)))
        if len(knots):
            tabulate_levels(&self.scale, doubles_in(levels, len(knots)))
        cdef const double* rates = doubles_in(alpha, stages)
        cdef const double* frailty = doubles_in(frailties, systems * self.paths)
        cdef const double* first_ages = doubles_in(ages, systems * self.kinds)
        cdef const double* all_speeds = doubles_in(speeds, systems * self.kinds)
        cdef const double* pasts = doubles_in(past, systems)
        cdef const double* times = doubles_in(spans, systems * count)
        cdef const double* turn = doubles_in(turns, systems)
        self.taken = doubles_in(taken, stages * stages)
        cdef double* lasting = doubles_in(result, result.size)
        with nogil:
            for system in range(systems):
                self.speed = all_speeds + system * self.kinds
                for i in range(self.width):
                    self.shift[i] = turn[system] * sqrt(2 + 4 * i)
                    self.shift[i] -= floor(self.shift[i])
                self.add_system(
                    rates, stages, frailty + system * self.paths if frailty != NULL else NULL,
                    first_ages + system * self.kinds, pasts[system], times + system * count, count,
                    lasting + system * count, lasting + (systems + system) * count,
                )
        return result

    cdef int add_system(
        self, const double* alpha, Py_ssize_t stages, const double* frailties, const double* ages,
        double past, const double* spans, Py_ssize_t count, double* lasting, double* stopping,
    ) except -1 nogil:
        """The weights are kept over the largest so far, since an old system's may all be tiny."""
        cdef Py_ssize_t path, i
        cdef double logs, weight, total = 0, largest = -INFINITY
        for path in range(self.paths):
            self.frailty = frailties[path] if frailties != NULL else 1
            logs = self.pass_the_past(path, alpha, ages, past)
            if logs > largest:
                weight, largest = exp(largest - logs), logs
                total *= weight
                for i in range(count):
                    lasting[i], stopping[i] = lasting[i] * weight, stopping[i] * weight
            logs = exp(logs - largest) if logs > -INFINITY else 0
            total += logs
            copy(self.now, self.alive, 3 * self.kinds)
            for i in range(count if logs else 0):
                copy(self.alive, self.now, 3 * self.kinds)
                self.go_on(
                    path, alpha, self.failed, stages, logs, spans[i], lasting + i, stopping + i
                )
            self.spend(12 * (count * (stages - self.failed) + self.failed) * self.kinds ** 2)
        for i in range(count):
            lasting[i], stopping[i] = lasting[i] / total, stopping[i] / total
        return 0

    cdef void go_on(
        self, Py_ssize_t path, const double* alpha, Py_ssize_t first, Py_ssize_t stages,
        double weight, double left, double* lasting, double* stopping,
    ) noexcept nogil:
        """From the stage `first`, for the time that is `left`. A common cause branches the path."""
        cdef Py_ssize_t stage, count
        cdef double hazard, chance
        cdef double* kept
        for stage in range(first, stages):
            hazard = self.hazard_over(alpha[stage] * left)
            chance = -expm1(-hazard)
            lasting[0] += weight * (1 - chance if hazard < 5 else exp(-hazard))
            weight *= chance
            if weight == 0 or stage + 1 == stages:
                break
            left -= self.force(path, stage, alpha[stage] * left, hazard) / alpha[stage]
            if self.taken == NULL:
                continue
            kept = self.now + 3 * self.kinds * (1 + stage)
            copy(kept, self.alive, 3 * self.kinds)
            for count in range(1, stages - stage - 1):
                self.take_along(count, self.point(path, 2 * stage + 1))
                chance = weight * self.taken[stage * stages + count]
                self.go_on(path, alpha, stage + 1 + count, stages, chance, left, lasting, stopping)
                copy(self.alive, kept, 3 * self.kinds)
            stopping[0] += weight * self.taken[(stage + 1) * stages - 1]
            weight *= self.taken[stage * stages]
        stopping[0] += weight

    cdef void take_along(self, Py_ssize_t count, double point) noexcept nogil:
        """Each survivor is as likely as any other. The later digits of the point choose them."""
        cdef Py_ssize_t k
        cdef double place
        for _ in range(count):
            point, place = 97 * point - floor(97 * point), 0
            for k in range(self.kinds):
                place += self.alive[k] * point
            for k in range(self.kinds):
                place -= self.alive[k]
                if place < 0:
                    self.alive[k] -= 1
                    break

    cdef double pass_the_past(
        self, Py_ssize_t path, const double* alpha, const double* ages, double left
    ) noexcept nogil:
        """Returns the log of the path's chance of just so many failures, but for a constant."""
        cdef Py_ssize_t k, stage
        cdef double hazard, rate, logs = 0
        left = max(left, 1e-12 * off_scale(&self.scale, 1)) if self.failed else left
        for k in range(self.kinds):
            self.alive[k], self.age[k] = self.counts[k] - self.spared[k], ages[k]
            self.level[k] = on_scale(&self.scale, ages[k])
            logs += self.frailty * self.spared[k] * self.level[k]
        for stage in range(self.failed):
            rate = max(alpha[stage], 1e-100)  # it has passed this stage, whatever the estimate is
            hazard = self.hazard_over(rate * left)
            logs += log(max(-expm1(-hazard), 1e-300))
            left -= self.force(path, stage, rate * left, hazard) / rate
        logs -= self.hazard_over(alpha[self.failed] * left)
        self.grow_older(alpha[self.failed] * left)
        for k in range(self.kinds):
            self.alive[k] += self.spared[k]
            logs -= self.frailty * self.spared[k] * self.level[k]
        return logs

    cdef inline double hazard_over(self, double time) noexcept nogil:
        cdef Py_ssize_t k
        cdef double total = 0
        for k in range(self.kinds if time > 0 else 0):
            if self.alive[k]:
                total += self.alive[k] * self.rise(k, time)
        return self.frailty * total

    cdef inline double rise(self, Py_ssize_t k, double time) noexcept nogil:
        cdef double age = min(self.age[k] + self.speed[k] * time, 1e300)
        return max(min(on_scale(&self.scale, age), 1e300) - self.level[k], 0)

    cdef inline void grow_older(self, double time) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.kinds if time > 0 else 0):
            self.age[k] += self.speed[k] * time
            self.level[k] = min(on_scale(&self.scale, self.age[k]), 1e300)

    cdef inline double point(self, Py_ssize_t path, Py_ssize_t column) noexcept nogil:
        cdef double value = self.points[path * self.width + column] + self.shift[column]
        return max(value - (value >= 1), 1e-12)

    cdef double force(
        self, Py_ssize_t path, Py_ssize_t stage, double most, double hazard
    ) noexcept nogil:
        """Fail a component within the time `most`, which has that hazard. Returns when."""
        cdef Py_ssize_t k, chosen = 0
        cdef double time, total = 0, spent = -log1p(self.point(path, 2 * stage) * expm1(-hazard))
        if self.kinds == 1:
            self.level[0] += spent / (self.frailty * self.alive[0])
            time = (off_scale(&self.scale, self.level[0]) - self.age[0]) / self.speed[0]
            time = min(max(time, 0), most)
            self.age[0], self.alive[0] = self.age[0] + self.speed[0] * time, self.alive[0] - 1
            return time
        time = self.time_to_spend(spent, most, hazard)
        self.grow_older(time)
        for k in range(self.kinds):
            total += self.share(k)
        total *= self.point(path, 2 * stage + 1)
        for k in range(self.kinds):
            if self.alive[k]:
                chosen, total = k, total - self.share(k)
                if total < 0:
                    break
        self.alive[chosen] -= 1
        return time

    cdef inline double share(self, Py_ssize_t k) noexcept nogil:
        """The hazard of a kind, now."""
        cdef double instant = 1e-6 * self.age[k] / self.speed[k]
        return self.alive[k] * self.rise(k, instant) / instant if instant > 0 else 0

    cdef double time_to_spend(self, double spent, double most, double hazard) noexcept nogil:
        """The secant method in the logs of both, in which the hazard is nearly straight."""
        cdef double low = -INFINITY, high = log(most), last = high, step, excess
        cdef double last_excess = log(hazard / spent), here = high - min(last_excess, 3)
        if not 0 < last_excess < INFINITY:
            return most if spent else 0
        for _ in range(MOST_ROOT_STEPS):
            excess = log(max(self.hazard_over(exp(here)) / spent, 1e-300))
            low, high = (here, high) if excess < 0 else (low, here)
            step = excess * (last - here) / (excess - last_excess)
            last, last_excess, here = here, excess, here + step
            if fabs(excess) < 1e-4:
                return exp(here if low <= here <= high else last)
            if not low < here < high:
                here = (low + high) / 2 if low > -INFINITY else high - 10
        return exp(here)
