# Both likelihoods for the layout with terms.
#
# Their derivatives are moments of the rows' stages and terms, over each row's expected failures.
# For the Weibull, log time is one more term, whose coefficient is the shape.

cdef inline void weigh_block(const State* state, Vector* block) noexcept nogil:
    cdef Vector* weight = block + WEIGHT * BLOCK
    cdef const Vector* values = block + time_column(state) * BLOCK
    cdef Vector[BLOCK] logs
    cdef Vector coefficient = state.psi[1] if state.own else each(0)
    cdef Py_ssize_t i, k
    for i in range(BLOCK):
        logs[i] = coefficient * values[i]
    for k in range(state.first_term, state.size):
        values, coefficient = values + BLOCK, state.psi[k]
        for i in range(BLOCK):
            logs[i] += coefficient * values[i]
    for i in range(BLOCK):
        weight[i] = exp_of(greater(lesser(logs[i], each(100)), each(-600)))


cdef inline Py_ssize_t parameter_of(const State* state, Py_ssize_t term) noexcept nogil:
    """Log time is the term -1."""
    return state.first_term + term if term >= 0 else 1


cdef inline void add_moments(
    State* state, const Vector* block, const Vector* exposure, Vector* total
) noexcept nogil:
    """Add the first moments to `gradient` and the second to `information`, in either half.

    `exposure` is what multiplies each row's stages.
    """
    cdef Vector[BLOCK] expected, part
    cdef const Vector* terms = block + (time_column(state) + 1) * BLOCK
    cdef const Vector* stage = block + FIRST_STAGE * BLOCK
    cdef Py_ssize_t i, j, k, other, own, first = -1 if state.own else 0
    cdef Py_ssize_t count = state.size - state.first_term
    for i in range(BLOCK):
        expected[i] = exposure[i] * stage[i]
    for j in range(1, state.stages):
        stage, own = stage + BLOCK, state.own + j - 1
        for i in range(BLOCK):
            part[i] = exposure[i] * stage[i] * state.alpha[j]
            expected[i] += part[i]
        state.gradient[own] += block_sum(part)
        for k in range(first, count):
            state.information[parameter_of(state, k)][own] += block_dot(part, terms + k * BLOCK)
    total[0] += block_sum(expected)
    for k in range(first, count):
        own = parameter_of(state, k)
        for i in range(BLOCK):
            part[i] = expected[i] * terms[k * BLOCK + i]
        state.gradient[own] += block_sum(part)
        for other in range(first, k + 1):
            state.information[own][parameter_of(state, other)] += block_dot(
                part, terms + other * BLOCK
            )


cdef apart sum_risk_sets(State* state) noexcept nogil:
    """From the last row to the first. Sets each row's WEIGHT and SHARE.

    It takes the risk sets' logs off `value`, and the products of their means off `information`. For
    a curve it leaves each row's sums in `unsorted`, with a column a parameter.
    """
    cdef Vector[MOST_PARAMETERS] running
    cdef Vector[MOST_PARAMETERS * BLOCK] scratch
    cdef Vector[BLOCK] change, inverse, weighted
    cdef Vector* block
    cdef Vector* summed = scratch
    cdef Vector* sums = <Vector*>state.group.unsorted if state.group.supremum else NULL
    cdef const Vector* values
    cdef const Vector* weight
    cdef const Vector* deaths
    cdef Vector part, total = each(0), so_far, product = each(1), logs = each(0), twos = each(0)
    cdef Py_ssize_t number, first, i, j, k, size = state.size
    cdef Bits dies
    memset(running, 0, size * sizeof(Vector))
    for number in range(state.length // BLOCK - 1, -1, -1):
        first = number * BLOCK
        block = state.table + first * state.columns
        weight, deaths = block + WEIGHT * BLOCK, block + DEATHS * BLOCK
        values = block + FIRST_STAGE * BLOCK
        summed = sums + first * size if sums else summed
        weigh_block(state, block)
        for i in range(BLOCK):
            change[i] = weight[i] * values[i]
        for j in range(1, state.stages):
            values, so_far = values + BLOCK, running[j - 1]
            for i in range(BLOCK - 1, -1, -1):
                part = weight[i] * values[i] * state.alpha[j]
                change[i], so_far = change[i] + part, so_far + part
                summed[(j - 1) * BLOCK + i] = so_far
            running[j - 1] = so_far
        values += BLOCK
        for k in range(state.first_term, size):
            values, so_far = values + BLOCK, running[k]
            for i in range(BLOCK - 1, -1, -1):
                so_far += change[i] * values[i]
                summed[k * BLOCK + i] = so_far
            running[k] = so_far
        for i in range(BLOCK - 1, -1, -1):
            total += change[i]
            dies = less(each(0), deaths[i])
            part = pick(dies, total, each(1))
            product, inverse[i] = product * part, over(only(dies, each(1)), part)
            block[SHARE * BLOCK + i] = deaths[i] * inverse[i]
            if any_of(less(each(1), deaths[i])):
                logs += greater(deaths[i] - 1.0, each(0)) * log_of(part)
        twos, product = twos + exponent_of(product), mantissa_of(product)
        for i in range(BLOCK):
            inverse[i] *= block[SHARE * BLOCK + i]
        for j in range(size):
            for i in range(BLOCK):
                weighted[i] = inverse[i] * summed[j * BLOCK + i]
            for k in range(j + 1):
                state.information[j][k] -= block_dot(weighted, summed + k * BLOCK)
    state.value -= twos * 0.6931471805599453 + log_of(product) + logs


cdef apart evaluate_with_terms(State* state) noexcept nogil:
    cdef Vector[BLOCK] exposure
    cdef Vector* block
    cdef Vector total = each(0), level = each(0)
    cdef Py_ssize_t number, first, i, j, own = state.own, size = state.size
    memset(state.gradient, 0, size * sizeof(Vector))
    for i in range(size):
        memset(state.information[i], 0, size * sizeof(Vector))
    if not own:
        sum_risk_sets(state)
    for number in range(state.length // BLOCK):
        first = number * BLOCK
        block = state.table + first * state.columns
        if own:
            weigh_block(state, block)
        for i in range(0 if own else BLOCK):
            level += block[SHARE * BLOCK + i]
            exposure[i] = level * block[WEIGHT * BLOCK + i]
        add_moments(state, block, block + WEIGHT * BLOCK if own else exposure, &total)
    for j in range(own, state.first_term):
        state.information[j][j] += state.gradient[j]
    if own:
        scale_to_best_rate(state, total)
    for j in range(own, state.first_term):
        state.gradient[j] = state.count[j - own + 1] - state.gradient[j]
    for j in range(state.first_term, size):
        state.gradient[j] = state.term_sum[j - state.first_term] - state.gradient[j]
        state.value += state.term_sum[j - state.first_term] * state.psi[j]


cdef inline void scale_to_best_rate(State* state, Vector exposure) noexcept nogil:
    """Finishes the Weibull's own derivatives, and leaves the others' first moments."""
    cdef Vector rate = take_best_rate(state, exposure), shape = state.psi[1]
    cdef Py_ssize_t i, j
    for i in range(2, state.first_term):
        state.information[i][1] = state.information[1][i]
    for i in range(1, state.size):
        state.information[i][0] = state.gradient[i] = rate * state.gradient[i]
        for j in range(1, i + 1):
            state.information[i][j] *= rate
    state.information[0][0] = state.failures
    state.information[1][1] += over(state.failures, shape * shape)
    state.gradient[1] = over(state.failures, shape) + state.log_sum - state.gradient[1]


cdef apart trace_with_terms(State* state) noexcept nogil:
    """As `trace_stages`, at the focus. `information` holds the covariance.

    The sums are from before the last step, along which the level moves by its slopes.
    """
    cdef Vector[MOST_PARAMETERS] focus, shift
    cdef Vector[MOST_PARAMETERS * BLOCK] shifts
    cdef Vector[BLOCK] squared, variance, part, moved
    cdef Vector* sums = <Vector*>state.group.unsorted
    cdef Vector* curve = <Vector*>state.group.curve
    cdef const Vector* share
    cdef Vector factor = each(0), level = each(0), own = each(0), so_far, entry
    cdef Py_ssize_t number, first, i, j, k, size = state.size
    for j in range(size):
        k, focus[j], shift[j] = j - state.first_term, each(0), each(0)
        if k >= state.group.power:
            focus[j] = state.group.focus[k - state.group.power] * state.unit[k]
            factor += focus[j] * (state.psi[j] - state.last_step[j])
    state.alive &= less(size_of(factor), each(100))
    factor = exp_of(greater(lesser(factor, each(100)), each(-100))) * (1 / state.group.truth)
    for number in range(state.length // BLOCK):
        first = number * BLOCK
        share = cell(state, state.table, first, SHARE)
        for i in range(BLOCK):
            squared[i] = share[i] * share[i]
            own += squared[i]
            variance[i], moved[i] = own, each(0)
        for j in range(size):
            so_far = shift[j]
            for i in range(BLOCK):
                so_far += squared[i] * sums[first * size + j * BLOCK + i] - share[i] * focus[j]
                shifts[j * BLOCK + i], part[i] = so_far, so_far * state.information[j][j]
                moved[i] += so_far * state.last_step[j]
            shift[j] = so_far
            for k in range(j):
                entry = 2.0 * state.information[j][k]
                for i in range(BLOCK):
                    part[i] += entry * shifts[k * BLOCK + i]
            for i in range(BLOCK):
                variance[i] += part[i] * shifts[j * BLOCK + i]
        for i in range(BLOCK):
            level += share[i]
            curve[LEVEL] = (level - moved[i]) * factor
            curve[VARIANCE] = variance[i] * (factor * factor)
            curve += CURVE_ROWS
