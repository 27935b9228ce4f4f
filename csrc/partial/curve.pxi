# The Nelson-Aalen curve under a fitted load, with the variance that the load's error adds.

cdef vectorised trace_block(
    const double* at_risk, const double* deaths, const double* weight, const double* covariance,
    Py_ssize_t stages, Py_ssize_t count, double* shift, double* jump, double* own, double* variance,
) noexcept nogil:
    """An entry for each step of a block of stored counts. `shift` carries G between blocks."""
    cdef double shifts[FEW_STAGES * BLOCK]
    cdef double total[BLOCK]
    cdef Py_ssize_t i, j, other, size = stages - 1
    cdef double factor, running
    weigh_block(at_risk, deaths, weight, stages, count, total, jump, own)
    clear(variance, count)
    for j in range(size):
        running, factor = shift[j], weight[j + 1]
        for i in range(count):
            shifts[j * BLOCK + i] = own[i] * factor * at_risk[(j + 1) * BLOCK + i]
        for i in range(count):
            running += shifts[j * BLOCK + i]
            shifts[j * BLOCK + i] = running
        shift[j] = running
        for other in range(j + 1):
            factor = covariance[j * size + other] * (1 if other == j else 2)
            for i in range(count):
                variance[i] += factor * shifts[j * BLOCK + i] * shifts[other * BLOCK + i]


@cython.final
cdef class Curve(Workspace):
    """Arrays with an entry for each risk set."""

    def __cinit__(self, Partial model):
        self.model = model
        self.time = self.doubles(model.capacity)
        self.jump = self.doubles(model.capacity)
        self.own_variance = self.doubles(model.capacity)
        self.load_variance = self.doubles(model.capacity)
        self.shift = self.doubles(model.load.width)
        self.scaled_shift = self.doubles(model.load.width)
        self.scaled_risk = self.doubles(model.load.width)

    cdef int trace(self) except -1 nogil:
        """Follow the model's `alpha` and `covariance`."""
        self.model.set_weight()
        clear(self.shift, self.model.size())
        return self.trace_stored() if stores_counts(self.model) else self.trace_running()

    cdef int trace_stored(self) except -1 nogil:
        cdef const double* deaths = self.model.timeline.deaths
        cdef const Step* steps = self.model.timeline.steps
        cdef Py_ssize_t block, step, length = 0, total = self.model.timeline.length
        for block in range(count_blocks(total)):
            step = block * BLOCK
            trace_block(
                block_of_counts(self.model, block), deaths + step, self.model.weight,
                self.model.covariance, self.model.stages, min(BLOCK, total - step), self.shift,
                self.jump + step, self.own_variance + step, self.load_variance + step,
            )
        for step in range(total):  # keep the risk sets alone
            self.time[length] = steps[step].time
            if length < step:
                self.jump[length] = self.jump[step]
                self.own_variance[length] = self.own_variance[step]
                self.load_variance[length] = self.load_variance[step]
            length += deaths[step] != 0
        self.length = length
        return self.spend(2 * total)

    cdef int trace_running(self) except -1 nogil:
        """In O(stages) a step: C times the gradient of S changes by two rows of C."""
        cdef Py_ssize_t step, j, size = self.model.size(), length = 0
        cdef const double* deaths = self.model.timeline.deaths
        cdef const double* weight = self.model.weight
        cdef const double* covariance = self.model.covariance
        cdef double* at_risk = self.model.timeline.at_risk
        cdef double* shift = self.shift
        cdef bint by_stage = self.model.load.by_stage()
        cdef double inverse, own, variance = 0
        cdef Move* move
        self.model.timeline.sweep(weight, self.model.total)
        if size and not by_stage:
            self.model.sweep_once()
        clear(self.scaled_shift, size)
        clear(self.scaled_risk, size)
        self.model.timeline.rewind()
        for step in range(self.model.timeline.length):
            if deaths[step] != 0:
                inverse = 1 / self.model.total[step]
                self.time[length] = self.model.timeline.steps[step].time
                self.jump[length] = deaths[step] * inverse
                self.own_variance[length] = own = self.jump[length] * inverse
                if by_stage:
                    variance = 0
                    for j in range(size):
                        shift[j] += own * weight[j + 1] * at_risk[j + 1]
                        self.scaled_shift[j] += own * self.scaled_risk[j]
                        variance += shift[j] * self.scaled_shift[j]
                elif size:
                    shift[0] += (
                        own * self.model.total_once[step]
                        - self.jump[length] * self.model.load.slope[0]
                    )
                    variance = shift[0] * covariance[0] * shift[0]
                self.load_variance[length] = variance
                length += 1
            if by_stage:
                move = self.model.timeline.advance(step)
                follow(self, move.stage, -move.before * weight[move.stage])
                follow(self, move.to, move.after * weight[move.to])
                self.spend(2 + size // 2)
        self.length = length
        return 0


cdef inline void follow(Curve curve, Py_ssize_t stage, double change) noexcept nogil:
    cdef Py_ssize_t j, size = curve.model.stages - 1
    if 0 < stage <= size:
        for j in range(size):
            curve.scaled_risk[j] += change * curve.model.covariance[(stage - 1) * size + j]


def trace_curve(Partial model, psi, covariance):
    """Return (time, jump, own variance, load variance)."""
    cdef Py_ssize_t size = model.set_psi(psi)
    cdef Curve curve = Curve(model)
    copy(model.covariance, <double*>items_in(covariance, FLOAT64, size * size), size * size)
    with nogil:
        model.set_load()
        curve.trace()
    return (
        as_array(curve.time, curve.length),
        as_array(curve.jump, curve.length),
        as_array(curve.own_variance, curve.length),
        as_array(curve.load_variance, curve.length),
    )


def trace_shifts(Partial model, psi, wanted):
    """G, which is minus the curve's gradient, at the risk sets with these rising indices."""
    cdef Py_ssize_t size = model.set_psi(psi), step, row = 0, length = 0
    cdef Span rows = span_of(wanted, INT64)
    cdef const double* deaths = model.timeline.deaths
    cdef bint by_stage = model.load.by_stage()
    cdef double jump
    shifts = np.zeros((rows.size + 1, size))
    cdef double* shift = doubles_in(shifts, (rows.size + 1) * size)
    with nogil:
        model.set_load()
        model.set_weight()
        model.timeline.sweep(model.weight, model.total)
        if size and not by_stage:
            model.sweep_once()
        model.timeline.rewind()
        for step in range(model.timeline.length if size else 0):
            if row == rows.size:
                break
            if deaths[step] != 0:
                jump = deaths[step] / model.total[step]
                if by_stage:  # the weights are left for the end
                    add_scaled(shift, jump / model.total[step], model.timeline.at_risk + 1, size)
                else:
                    shift[0] += jump * (
                        model.total_once[step] / model.total[step] - model.load.slope[0]
                    )
                if (<int64_t*>rows.data)[row] == length:
                    copy(shift + size, shift, size)
                    shift, row = shift + size, row + 1
                length += 1
            if by_stage:
                model.timeline.advance(step)
            model.spend(2 + size // 8)
    return shifts[: rows.size] * (as_array(model.weight + 1, size) if by_stage else 1)
