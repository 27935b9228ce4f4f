# Sums over risk sets, from blocks of stored counts: stage j at step i is block[j * BLOCK + i].

cdef enum:
    FEW_STAGES = 8  # up to here, the counts at risk are stored, so that each sum is a vector loop
    BLOCK = 256
    HELD_STAGES = 4  # up to here, all the sums fit into registers


cdef inline Py_ssize_t count_blocks(Py_ssize_t steps) noexcept nogil:
    return (steps + BLOCK - 1) // BLOCK


cdef inline bint stores_counts(Partial model) noexcept nogil:
    return model.load.by_stage() and model.stages <= FEW_STAGES


cdef inline double* block_of_counts(Partial model, Py_ssize_t block) noexcept nogil:
    return model.counts + block * BLOCK * model.stages


cdef vectorised add_scaled(
    double* target, double factor, const double* source, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        target[i] += factor * source[i]


cdef inline void store_counts(
    const Step* steps, const Move* moves, Py_ssize_t count, double* at_risk, double* block,
    Py_ssize_t stages,
) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef const Move* move
    for i in range(count):
        for j in range(stages):
            block[j * BLOCK + i] = at_risk[j]
        move = moves + steps[i].item
        at_risk[move.stage] -= move.before
        at_risk[move.to] += move.after


cdef inline void weigh_block(
    const double* at_risk, const double* deaths, const double* weight, Py_ssize_t stages,
    Py_ssize_t count, double* total, double* once, double* twice,
) noexcept nogil:
    """For each step of a block: S, d / S and d / S^2."""
    cdef Py_ssize_t i, j
    cdef double factor = weight[0]
    for i in range(count):
        total[i] = 1e-150 + factor * at_risk[i]  # an empty risk set has no deaths
    for j in range(1, stages):
        factor = weight[j]
        for i in range(count):
            total[i] += factor * at_risk[j * BLOCK + i]
    for i in range(count):
        factor = 1 / total[i]
        once[i] = deaths[i] * factor
        twice[i] = once[i] * factor


cdef inline Py_ssize_t add_in_one_pass(
    const double* at_risk, const double* deaths, const double* weight, Py_ssize_t stages,
    Py_ssize_t count, double* total, double* first, double* second,
) noexcept nogil:
    """`add_block` for whole sets of lanes, if `stages` is a constant. Returns the steps done."""
    cdef Lanes[HELD_STAGES][HELD_STAGES] sums  # `first` is in row 0
    cdef Lanes[HELD_STAGES] risk
    cdef Lanes whole, once, twice
    cdef double[HELD_STAGES] factor
    cdef Py_ssize_t i, j, other, sets = count // LANES
    memset(sums, 0, sizeof(sums))
    copy(factor, weight, stages)
    for i in range(sets):
        for j in range(stages):
            risk[j] = lanes_at(at_risk + j * BLOCK + LANES * i)[0]
        whole = factor[0] * risk[0] + 1e-150
        for j in range(1, stages):
            whole += factor[j] * risk[j]
        lanes_at(total + LANES * i)[0] = whole
        twice = inverse_of(whole)
        once = lanes_at(deaths + LANES * i)[0] * twice
        twice *= once
        for j in range(1, stages):
            sums[0][j] += once * risk[j]
            for other in range(j, stages):
                sums[j][other] += twice * risk[j] * risk[other]
    for j in range(1, stages):
        first[j] += sum_of_lanes(sums[0][j])
        for other in range(j, stages):
            second[j * stages + other] += sum_of_lanes(sums[j][other])
    return LANES * sets


cdef vectorised add_block(
    const double* at_risk, const double* deaths, const double* weight, Py_ssize_t stages,
    Py_ssize_t count, double* total, double* first, double* second,
) noexcept nogil:
    """Add to `first` the sums of d Y_j / S, and to `second` those of d Y_j Y_l / S^2."""
    cdef double once[BLOCK]
    cdef double twice[BLOCK]
    cdef double scaled[BLOCK]
    cdef Py_ssize_t i, j, other, done = 0
    if stages == 4:
        done = add_in_one_pass(at_risk, deaths, weight, 4, count, total, first, second)
    elif stages == 3:
        done = add_in_one_pass(at_risk, deaths, weight, 3, count, total, first, second)
    if done == count:
        return
    at_risk, deaths, total, count = at_risk + done, deaths + done, total + done, count - done
    weigh_block(at_risk, deaths, weight, stages, count, total, once, twice)
    for j in range(1, stages):
        first[j] += dot(once, at_risk + j * BLOCK, count)
        for i in range(count):
            scaled[i] = twice[i] * at_risk[j * BLOCK + i]
        for other in range(j, stages):
            second[j * stages + other] += dot(scaled, at_risk + other * BLOCK, count)


cdef void stage_terms(
    const double* count, const double* weight, const double* first, const double* second,
    Py_ssize_t stages, double* gradient, double* information,
) noexcept nogil:
    """From those sums, the derivatives by the log alpha of each stage but the first."""
    cdef Py_ssize_t j, other, size = stages - 1
    cdef double entry
    for j in range(1, stages):
        for other in range(j, stages):
            entry = -weight[j] * (weight[other] * second[j * stages + other])
            information[(j - 1) * size + other - 1] = entry
            information[(other - 1) * size + j - 1] = entry
        information[(j - 1) * stages] += weight[j] * first[j]
        gradient[j - 1] = count[j] - weight[j] * first[j]


cdef inline double spread_of(const double* step, Py_ssize_t size) noexcept nogil:
    """The most that a step in those changes the log ratio of two alphas."""
    cdef Py_ssize_t j
    cdef double least = 0, most = 0
    for j in range(size):
        least, most = min(least, step[j]), max(most, step[j])
    return most - least
