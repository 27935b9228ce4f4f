# The Nelson-Aalen curve under a fitted load, with the variance that the load's error adds.

cdef vectorised trace_block(
    const double* at_risk, const double* deaths, const double* weight, const double* covariance,
    Py_ssize_t stages, Py_ssize_t count, double* shift, double* jump, double* own, double* variance,
) noexcept nogil:
    """An entry for each step of a block of stored counts. `shift` carries G between blocks."""
    cdef double shifts[FEW_STAGES * BLOCK]
    cdef Py_ssize_t i, j, other, size = stages - 1
    cdef double factor, running
    weigh_block(at_risk, deaths, weight, stages, count, variance, jump, own)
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

    cdef Partial model
    cdef Py_ssize_t length
    cdef double* time
    cdef double* jump
    cdef double* own_variance  # of the jump, were the load known
    cdef double* load_variance  # of the curve so far: G'CG, with G = -d curve / d psi
    cdef double* shift  # G
    cdef double* scaled_shift  # CG
    cdef double* scaled_risk  # C times the gradient of S
    cdef const int64_t* wanted  # rising indices at which to keep G, ended by -1
    cdef double* kept

    def __cinit__(self, Partial model):
        self.model = model
        self.time = self.doubles(model.capacity)
        self.jump = self.doubles(model.capacity)
        self.own_variance = self.doubles(model.capacity)
        self.load_variance = self.doubles(model.capacity)
        self.shift = self.doubles(model.width)
        self.scaled_shift = self.doubles(model.width)
        self.scaled_risk = self.doubles(model.width)

    cdef int trace(self) except -1 nogil:
        """Follow the model's `alpha` and `covariance`."""
        self.model.set_weight()
        clear(self.shift, self.model.size())
        if self.model.stores_counts() and (self.wanted == NULL or self.wanted[0] < 0):
            return self.trace_stored()
        return self.trace_running()

    cdef int trace_stored(self) except -1 nogil:
        cdef const double* deaths = self.model.timeline.deaths
        cdef const Step* steps = self.model.timeline.steps
        cdef Py_ssize_t block, step, length = 0, total = self.model.timeline.length
        for block in range(count_blocks(total)):
            step = block * BLOCK
            trace_block(
                self.model.block_of_counts(block), deaths + step, self.model.weight,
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
        cdef Py_ssize_t step, j, stages = self.model.stages, size = self.model.size(), length = 0
        cdef const double* deaths = self.model.timeline.deaths
        cdef const double* weight = self.model.weight
        cdef const double* covariance = self.model.covariance
        cdef double* at_risk = self.model.at_risk
        cdef double* shift = self.shift
        cdef bint by_stage = self.model.by_stage()
        cdef double inverse, own, variance = 0
        cdef Move* move
        self.model.sweep(weight, self.model.total)
        if size and not by_stage:
            for j in range(stages + 1):
                self.model.first[j] = weight[j] * self.model.slope[j]
            self.model.sweep(self.model.first, self.model.columns)
        clear(self.scaled_shift, size)
        clear(self.scaled_risk, size)
        self.model.timeline.rewind(at_risk, stages)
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
                        own * self.model.columns[step] - self.jump[length] * self.model.slope[0]
                    )
                    variance = shift[0] * covariance[0] * shift[0]
                self.load_variance[length] = variance
                if self.wanted != NULL and self.wanted[0] == length:
                    copy(self.kept, shift, size)
                    self.wanted += 1
                    self.kept += size
                length += 1
            if by_stage:
                move = self.model.timeline.advance(at_risk, step)
                self.follow(move.stage, -move.before * weight[move.stage])
                self.follow(move.to, move.after * weight[move.to])
                self.spend(2 + size // 2)
        self.length = length
        return 0

    cdef inline void follow(self, Py_ssize_t stage, double change) noexcept nogil:
        cdef Py_ssize_t j, size = self.model.stages - 1
        if 0 < stage <= size:
            for j in range(size):
                self.scaled_risk[j] += change * self.model.covariance[(stage - 1) * size + j]


def trace_curve(Partial model, const double[::1] psi, const double[::1] covariance, wanted):
    """Return (time, jump, own variance, load variance, G at the rising indices `wanted`)."""
    cdef Py_ssize_t size = model.set_psi(psi)
    cdef Curve curve = Curve(model)
    cdef const int64_t[::1] indices = np.append(np.asarray(wanted, np.int64), -1)
    kept = np.zeros(len(wanted) * size + 1)
    cdef double[::1] kept_view = kept
    if size:
        copy(model.covariance, &covariance[0], size * size)
    curve.wanted, curve.kept = &indices[0], &kept_view[0]
    with nogil:
        model.set_load()
        curve.trace()
    return (
        as_array(curve.time, curve.length),
        as_array(curve.jump, curve.length),
        as_array(curve.own_variance, curve.length),
        as_array(curve.load_variance, curve.length),
        kept[: kept.size - 1].reshape(len(wanted), size),
    )
