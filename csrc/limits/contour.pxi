# How far a target can go before the likelihood's signed root, plain or adjusted, reaches a deviate.
#
# Each step comes from one quadratic model, as Venzon and Moolgavkar's does. So it climbs in the
# other parameters and solves for the limit at once.

cpdef enum Ending:
    REACHED
    ENDLESS  # before the limit, the likelihood levels off or the target has no more values
    LOST  # no search could start

cdef enum:
    MOST_TRIALS = 80
    MOST_CORRECTIONS = 20  # if the correction jumps, as at a bound, the last one then stands

cdef double SHORT_ENOUGH = 1e-11  # a last step's squared length, in standard errors
cdef double SHORT_ENOUGH_ADJUSTED = 1e-8
cdef double LEAST_ROOT = 0.02  # nearer to 0, rounding swamps the correction
cdef double LARGEST_CORRECTION = 3
cdef double MOST_NARROWING = 0.8  # of a deviate; a correction past this and past 1 is noise

cdef struct Step:
    double length  # squared; infinite unless the model is fit to end the search
    double off_ridge  # twice what the other parameters can gain with the target held
    double root  # signed, on that ridge
    double advance  # of the target
    double slope  # of the profile log-likelihood, here
    double next_slope  # and after the step

cdef struct Correction:
    double root  # at which it was last worked out
    double value
    double slope  # by the root
    double blur  # how far that point was from the ridge


@cython.final
cdef class Contour(Workspace):
    """Around the estimate `top` of a likelihood that holds its sample.

    `bounds` has a row of the least values and a row of the greatest. A parameter stays where it is
    if they are equal, or if it is infinite. Those from `first` and before `last` are in order:
    their bounds are for each one's rise from the one before.
    """

    cdef Likelihood likelihood
    cdef Adjustment adjustment  # or None
    cdef object arrays
    cdef Py_ssize_t size, first, last
    cdef const double* top
    cdef double* least
    cdef double* most
    cdef Slopes at_top, here
    cdef double* psi
    cdef Py_ssize_t trials  # of the last search
    cdef Cholesky cholesky
    cdef uint8_t* is_inside  # of its bounds, at the estimate
    cdef uint8_t* is_regular  # both there and here

    # These are in coordinates that have a rise for each ordered parameter.
    cdef double* place
    cdef double* normal
    cdef double* information  # with the target's curvature
    cdef double stiffening  # the curvature that `factorise` has added to it along the normal
    cdef double* step
    cdef double* base  # where the last step began
    cdef double* pull  # the model's gradient after the step
    cdef double* uphill  # the way to the model's top
    cdef double* outward  # the way to raise the target at the least loss

    def __cinit__(
        self, Likelihood likelihood not None, top, bounds, Py_ssize_t first=0, Py_ssize_t last=0,
        bint adjusts=False,
    ):
        cdef Py_ssize_t size = len(top)
        if not 0 <= first <= last <= size or adjusts and first < last:
            raise ValueError("these parameters cannot be kept in order")
        self.likelihood, self.arrays = likelihood, top
        self.size, self.first, self.last = size, first, last
        self.top, self.least = doubles_in(top, size), self.doubles(2 * size)
        copy(self.least, doubles_in(bounds, 2 * size), 2 * size)
        self.most = self.least + size
        self.at_top = Slopes(0, self.doubles(size), self.doubles(size * size))
        self.here = Slopes(0, self.doubles(size), self.doubles(size * size))
        self.psi, self.place = self.doubles(size), self.doubles(size)
        self.normal, self.pull = self.doubles(size), self.doubles(size)
        self.step, self.base = self.doubles(size), self.doubles(size)
        self.uphill, self.outward = self.doubles(size), self.doubles(size)
        self.information = self.doubles(size * size)
        self.is_inside, self.is_regular = <uint8_t*>self.take(size, 1), <uint8_t*>self.take(size, 1)
        self.cholesky = Cholesky.__new__(Cholesky, size)
        if adjusts:
            self.adjustment = Adjustment(likelihood)
        with nogil:
            self.surround(self.top)

    cdef int surround(self, const double* top) except -1 nogil:
        """For the sample that the likelihood now holds. The caller keeps `top` alive."""
        cdef Py_ssize_t i
        self.top = top
        self.likelihood.evaluate_at(top, self.size, &self.at_top)
        for i in range(self.size):
            self.is_inside[i] = self.least[i] < top[i] < self.most[i]
        return 0 if self.adjustment is None else self.adjustment.take_top()

    def limits(self, Target target not None, deviates):
        """Return (endings, the target's values, psi), by deviate and then by quantity.

        A positive deviate is for an upper limit. Where the adjusted root fails, the plain one
        serves.
        """
        cdef Py_ssize_t row, index, place = 0, rows = len(deviates), count = target.count
        cdef const double* deviate = doubles_in(deviates, rows)
        if target.size != self.size:
            raise ValueError("the target is for other parameters")
        endings, values = np.empty((rows, count), np.int64), np.empty((rows, count))
        points = np.empty((rows, count, self.size))
        cdef int64_t* ending = <int64_t*>items_in(endings, INT64, rows * count)
        cdef double* value = doubles_in(values, rows * count)
        cdef double* point = doubles_in(points, rows * count * self.size)
        cdef bint adjusts = self.adjustment is not None
        with nogil:
            for row in range(rows):
                for index in range(count):
                    ending[place] = self.search(target, index, deviate[row], adjusts)
                    if adjusts and ending[place] != REACHED:
                        ending[place] = self.search(target, index, deviate[row], False)
                    value[place] = target.value if ending[place] == REACHED else NAN
                    copy(point + place * self.size, self.psi, self.size)
                    place += 1
        return endings, values, points

    def deviate_at(self, Py_ssize_t index, double value):
        """The deviate whose limit for psi[index] is `value`, or NaN if the search fails."""
        cdef Quotients target = Quotients([(index, -1)], self.size)
        cdef double deviate
        if self.first < self.last:
            raise ValueError("an ordered parameter cannot be held")
        with nogil:
            deviate = self.root_at(target, index, value)
        return deviate

    cdef double root_at(self, Target target, Py_ssize_t index, double value) except? -1 nogil:
        """`target` is psi[index]."""
        cdef double least = self.least[index], most = self.most[index], gain, root
        self.start_held(target, index, value)
        self.least[index] = self.most[index] = value
        gain = self.climb(target)
        self.least[index], self.most[index] = least, most
        if isnan(gain):
            return NAN
        root = sqrt(max(2 * (self.at_top.value - self.here.value) - gain, 0))
        root = copysign(root, value - self.top[index])
        if self.adjustment is None or fabs(root) <= LEAST_ROOT:
            return root
        return root + self.correction(root, root)

    cdef int start_held(self, Target target, Py_ssize_t index, double value) except -1 nogil:
        """Where the quadratic model has its top with psi[index] at `value`."""
        cdef Py_ssize_t i
        cdef Step step
        self.start()
        clear(self.outward, self.size)
        if target.turn_to(0, self.psi):
            self.take_model(target, 0)
            self.plan(1, 0, &step)
        cdef double stride = (value - self.top[index]) / self.outward[index]
        for i in range(self.size):
            self.step[i] = stride * self.outward[i] if isfinite(stride) and i != index else 0
        self.place[index] = value
        self.move()
        return 0

    cdef double climb(self, Target target) except? -1 nogil:
        """To the top within the bounds. Returns twice the gain that is left, or NaN."""
        cdef double before = -INFINITY
        cdef bint is_usable
        cdef Step step
        for _ in range(MOST_TRIALS):
            self.likelihood.evaluate_at(self.psi, self.size, &self.here)
            is_usable = before < self.here.value < INFINITY and target.turn_to(0, self.psi)
            if is_usable:
                self.take_model(target, 0)
            if not (is_usable and self.plan(0, 0, &step)):
                self.go_halfway_back()
            elif step.length < SHORT_ENOUGH:
                return step.length
            else:
                before = self.here.value - 1e-12 * (1 + fabs(self.here.value))
                self.move()
        return NAN

    cdef int search(
        self, Target target, Py_ssize_t index, double deviate, bint adjusts
    ) except -1 nogil:
        """Returns an Ending, and leaves `psi` where the search stopped."""
        cdef Py_ssize_t trial, corrections = 0
        cdef double aim = copysign(max(fabs(deviate), 0.3), deviate) if adjusts else deviate
        cdef double peak = self.at_top.value, before = peak, travelled = 0, lowest, correction
        cdef double tolerance = SHORT_ENOUGH_ADJUSTED if adjusts else SHORT_ENOUGH
        cdef double advance = 0, slope = 0, multiplier = 0  # of the last step that was taken
        cdef bint is_usable, is_late
        cdef Step step
        cdef Correction known = Correction(NAN, 0, 0, 0)
        self.start()
        for trial in range(MOST_TRIALS):
            self.trials = trial + 1
            lowest = min(before, peak - aim * aim / 2) - (1 + aim * aim) / 2
            is_usable = lowest < self.here.value < INFINITY and target.turn_to(index, self.psi)
            if is_usable:
                self.take_model(target, multiplier)
            if not (is_usable and self.plan(aim, travelled, &step)):
                if trial == 0:
                    return LOST
                advance, multiplier = advance / 2, (multiplier + slope) / 2
                travelled -= advance
                self.go_halfway_back()
                self.likelihood.evaluate_at(self.psi, self.size, &self.here)
                continue
            if adjusts and step.off_ridge < 0.2 and fabs(step.root) > LEAST_ROOT:
                corrections += 1
                if corrections <= MOST_CORRECTIONS:
                    correction = self.correction(step.root, deviate)
                    aim = next_aim(&known, deviate, &step, correction)
                    if not self.plan(aim, travelled, &step):
                        break
            if step.off_ridge < 1e-6 and 0 < step.root / aim < 0.999 and (
                0 < fabs(step.slope) * travelled < 1e-7
            ):
                return ENDLESS
            before, advance = self.here.value, fabs(step.advance)
            travelled, slope = travelled + advance, step.slope
            multiplier = step.next_slope + self.stiffening * step.advance
            self.move()
            is_late = 2 * trial > MOST_TRIALS  # so rounding may keep it from ever settling
            if step.length < max(tolerance, target.tolerance) * (1e3 if is_late else 1):
                return REACHED if target.turn_to(index, self.psi) else ENDLESS
            self.likelihood.evaluate_at(self.psi, self.size, &self.here)
        return ENDLESS

    cdef void start(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.size
        copy(self.psi, self.top, size)
        for i in range(size):
            self.place[i] = self.psi[i] - (self.psi[i - 1] if self.first < i < self.last else 0)
        self.here.value = self.at_top.value
        copy(self.here.gradient, self.at_top.gradient, size)
        copy(self.here.information, self.at_top.information, size * size)

    cdef double correction(self, double root, double deviate) except? -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            self.is_regular[i] = self.is_inside[i] and self.least[i] < self.place[i] < self.most[i]
        cdef double value = self.adjustment.correction(
            root, self.normal, self.information, self.is_regular
        )
        if value * copysign(1, deviate) > most_narrowing(deviate):
            return 0
        return min(max(value, -LARGEST_CORRECTION), LARGEST_CORRECTION)

    cdef void take_model(self, Target target, double multiplier) noexcept nogil:
        """The information along the target's level surface, which curves. `multiplier` is
        Lagrange's."""
        cdef Py_ssize_t i, size = self.size
        copy(self.normal, target.normal, size)
        self.stiffening = 0
        for i in range(size * size):
            self.information[i] = self.here.information[i] + multiplier * target.curvature[i]
        slopes_by_rises(self.here.gradient, self.first, self.last)
        slopes_by_rises(self.normal, self.first, self.last)
        curvature_by_rises(self.information, size, self.first, self.last)

    cdef int plan(self, double aim, double travelled, Step* step) except -1 nogil:
        """Set the step towards the signed root `aim`. Returns whether there is one."""
        cdef Py_ssize_t i, change
        cdef int concavity
        for i in range(self.size):
            self.cholesky.is_chosen[i] = self.least[i] < self.place[i] < self.most[i]
            self.step[i] = 0
        for _ in range(4 * self.size + 1):
            concavity = self.factorise()
            if concavity < 0:
                return False
            change = self.wrongly_held(self.plan_with_held(aim, travelled, step))
            if change < 0:
                step.length = step.length if concavity else INFINITY
                return True
            self.cholesky.is_chosen[change] = not self.cholesky.is_chosen[change]
            self.step[change] = self.within_bounds(change, self.step[change]) - self.place[change]
        return False

    cdef int factorise(self) except -2 nogil:
        """Returns 1 if the model is concave with the target held; 0 if it was damped; or else
        -1."""
        cdef Py_ssize_t i, j, attempt, size = self.size
        cdef double weight = 0, length = short_dot(self.normal, self.normal, size)
        for attempt in range(10):
            if self.cholesky.factorise(self.information, size, NULL):
                return attempt <= 3
            if attempt >= 3:
                for i in range(size):
                    weight = 10.0 ** (attempt - 5) * fabs(self.information[i * (size + 1)])
                    self.information[i * (size + 1)] += weight + 1e-12
                continue
            # Curvature across the target's level surface changes nothing within it.
            weight = 0
            for i in range(size):
                weight += self.normal[i] ** 2 * (
                    fabs(self.information[i * (size + 1)])
                    + fabs(self.here.information[i * (size + 1)])
                )
            weight = 3 * weight / length**2 if length else 0
            self.stiffening += weight
            for i in range(size):
                for j in range(size):
                    self.information[i * size + j] += weight * self.normal[i] * self.normal[j]
        return -1

    cdef double plan_with_held(self, double aim, double travelled, Step* step) noexcept nogil:
        """The held parameters keep their steps, which lead to their bounds.

        Returns the way in which the target should move, if they leave it no freedom, or else 0.
        """
        cdef Py_ssize_t i, size = self.size
        cdef const double* gradient = self.here.gradient
        cdef double rise = 0, forced = 0, drop = 2 * (self.at_top.value - self.here.value)
        for i in range(size):
            self.step[i] = 0 if self.cholesky.is_chosen[i] else self.step[i]
            forced += fabs(self.step[i])
        self.set_pull()
        self.cholesky.solve(self.pull, self.uphill, size)
        self.cholesky.solve(self.normal, self.outward, size)
        for i in range(size):  # twice the gain at the model's top
            if self.step[i] or self.uphill[i]:
                rise += self.step[i] * (gradient[i] + self.pull[i]) + self.uphill[i] * self.pull[i]
                self.step[i] += self.uphill[i]
        cdef double variance = short_dot(self.normal, self.outward, size)
        cdef double to_top = short_dot(self.normal, self.step, size)
        cdef double room = aim * aim - drop + rise
        if not variance > 0:
            step[0] = Step(INFINITY if forced else rise, INFINITY, 0, to_top, 0, 0)
            self.set_pull()
            return copysign(1, aim * room)

        step.slope = to_top / variance
        step.off_ridge = max(rise - to_top * step.slope, 0)
        step.root = copysign(sqrt(max(drop - step.off_ridge, 0)), -to_top)
        if to_top and not forced and step.root * step.root > max(step.off_ridge, 1e-6):
            # The signed root is nearly straight in the target, even where the profile is not.
            step.advance = (step.root - aim) * step.root / step.slope
            step.advance = min(max(step.advance, -travelled), travelled) if travelled else 0
            step.length = step.off_ridge + (step.root - aim) ** 2
        else:
            step.advance = to_top + copysign(sqrt(variance * max(room, 0)), aim)
            step.length = INFINITY if forced else step.off_ridge + step.advance**2 / variance
        step.next_slope = (to_top - step.advance) / variance
        for i in range(size):
            self.step[i] -= step.next_slope * self.outward[i]
        self.set_pull()
        for i in range(size):
            self.pull[i] -= step.next_slope * self.normal[i]
        return 0

    cdef void set_pull(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.size
        for i in range(size):
            self.pull[i] = self.here.gradient[i]
            self.pull[i] -= short_dot(self.information + i * size, self.step, size)

    cdef inline double within_bounds(self, Py_ssize_t index, double step) noexcept nogil:
        return min(max(self.place[index] + step, self.least[index]), self.most[index])

    cdef Py_ssize_t wrongly_held(self, double wanted) noexcept nogil:
        """A free parameter that the step takes past a bound; or else a held one that would leave
        its bound; or -1. `wanted` is the way in which the held ones must move the target, or 0."""
        cdef Py_ssize_t i, wrong = -1
        cdef double worst = 0, excess, inward, pull
        for i in range(self.size):
            if self.cholesky.is_chosen[i]:
                excess = fabs(self.place[i] + self.step[i] - self.within_bounds(i, self.step[i]))
                if excess > worst:
                    wrong, worst = i, excess
        if wrong >= 0:
            return wrong
        worst = -INFINITY
        for i in range(self.size):
            if self.cholesky.is_chosen[i] or self.least[i] == self.most[i]:
                continue
            if not isfinite(self.place[i]):
                continue
            inward = 1 if self.place[i] + self.step[i] < self.most[i] - 1e-9 else -1
            pull = inward * self.pull[i]
            if wanted and self.normal[i]:
                if wanted * inward * self.normal[i] > 0 and pull > worst:
                    wrong, worst = i, pull
            elif pull > max(worst, 1e-9):
                wrong, worst = i, pull
        return wrong

    cdef void move(self) noexcept nogil:
        cdef Py_ssize_t i
        copy(self.base, self.place, self.size)
        for i in range(self.size):
            if self.step[i]:
                self.place[i] = self.within_bounds(i, self.step[i])
        self.set_psi()

    cdef void go_halfway_back(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            self.place[i] = (self.place[i] + self.base[i]) / 2
        self.set_psi()

    cdef void set_psi(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            self.psi[i] = self.place[i] + (self.psi[i - 1] if self.first < i < self.last else 0)


cdef double next_aim(
    Correction* known, double deviate, const Step* step, double correction
) noexcept nogil:
    """The signed root at which the adjusted one should be `deviate`, by the secant method."""
    cdef double apart = step.root - known.root, blur = sqrt(step.off_ridge)
    if fabs(apart) > 5 * (blur + known.blur) + 1e-7:
        known.slope = min(max((correction - known.value) / apart, -0.7), 2)
    known.root, known.value, known.blur = step.root, correction, blur
    cdef double aim = step.root + (deviate - step.root - correction) / (1 + known.slope)
    cdef double side = copysign(1, deviate)  # a secant may overshoot any correction that can be
    return deviate - side * min(
        max(side * (deviate - aim), -LARGEST_CORRECTION), most_narrowing(deviate)
    )


cdef inline double most_narrowing(double deviate) noexcept nogil:
    return max(MOST_NARROWING * fabs(deviate), 1)
