# Newton's method in each lane. It takes the steps that `Newton` takes for a free load, so that both
# stop at one point, and report one covariance.
#
# Both likelihoods are concave, so a lane that stops with clear curvature has found the one maximum.
# Any other is left to the plain likelihood, which says why there is none.

cdef enum:
    MOST_PASSES = 24
    LONGEST_STEP = 5
    FARTHEST = 30  # log ratio of two alphas
    FARTHEST_WITH_TERMS = 14  # since their risk sets are differences


cdef inline Bits is_silent(const State* state, Py_ssize_t stage) noexcept nogil:
    """Under a free load, a stage without failures has alpha 0 and is out of the search."""
    return equal(state.count[stage], each(0))


cdef apart set_alpha(State* state) noexcept nogil:
    """Set alpha from psi, and start `value` with the sum of log alpha over the failures."""
    cdef Py_ssize_t j
    cdef Vector log_alpha = each(0)
    state.alpha[0], state.value = each(1), each(0)
    for j in range(1, state.stages):
        if state.group.by_stage:
            log_alpha = state.psi[state.own + j - 1]
        elif state.power:
            log_alpha = state.psi[state.own] * state.group.stress[j]
        state.value += state.count[j] * log_alpha
        state.alpha[j] = exp_of(greater(lesser(log_alpha, each(100)), each(-100)))
        if state.group.by_stage:
            state.alpha[j] = only(~is_silent(state, j), state.alpha[j])


cdef void evaluate(State* state) noexcept nogil:
    cdef Py_ssize_t j, own = state.own
    set_alpha(state)
    if state.group.terms >= 0:
        evaluate_with_terms(state)
    elif state.group.weibull:
        evaluate_weibull(state)
    else:
        evaluate_partial(state)
    if state.power:
        join_stages(state)
    for j in range(1, state.stages if state.group.by_stage else 0):
        state.information[own + j - 1][own + j - 1] += only(is_silent(state, j), each(1))


cdef apart join_stages(State* state) noexcept nogil:
    """From the derivatives by each log alpha to those by the power load's one parameter."""
    cdef Py_ssize_t j, other, own = state.own
    cdef const double* stress = state.group.stress
    cdef Vector[3] joined
    cdef Vector* row
    cdef Vector gradient = each(0)
    memset(joined, 0, sizeof(joined))
    for j in range(1, state.stages):
        row = state.information[own + j - 1]
        gradient += stress[j] * state.gradient[own + j - 1]
        for other in range(own):
            joined[other] += stress[j] * row[other]
        for other in range(1, j + 1):
            joined[own] += (2 - (other == j)) * stress[j] * stress[other] * row[own + other - 1]
    state.gradient[own] = gradient
    memcpy(state.information[own], joined, sizeof(joined))


cdef Bits factorise(State* state) noexcept nogil:
    """Replace the information by L and 1 / D of L D L'.

    Returns where the pivots are so far from rounding that the plain likelihood will agree.
    """
    cdef Vector[MOST_PARAMETERS] scaled
    cdef Vector* row
    cdef Vector pivot
    cdef Bits clear = state.alive
    cdef Py_ssize_t i, j, k
    for i in range(state.size):
        row = state.information[i]
        pivot = row[i]
        for j in range(i):
            scaled[j] = row[j]
            for k in range(j):
                scaled[j] -= scaled[k] * state.information[j][k]
            row[j] = scaled[j] * state.information[j][j]
            pivot -= scaled[j] * row[j]
        clear &= less(1e-3 + 1e-4 * row[i], pivot)
        row[i] = over(each(1), pivot)
    return clear


cdef apart back_solve(const State* state, Vector* x) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(state.size):
        for j in range(i):
            x[i] -= state.information[i][j] * x[j]
    for i in range(state.size - 1, -1, -1):
        x[i] *= state.information[i][i]
        for j in range(i + 1, state.size):
            x[i] -= state.information[j][i] * x[j]


cdef Vector reach_of(const State* state, const Vector* step) noexcept nogil:
    """The most that it changes the log ratio of two alphas, and what its terms add to that."""
    cdef Vector least = each(0), most = each(0)
    cdef Py_ssize_t i
    for i in range(state.own, state.first_term):
        least, most = lesser(least, step[i]), greater(most, step[i])
    for i in range(state.first_term, state.size):
        most += size_of(step[i])
    return (most - least) * state.span if state.power else most - least


cdef Bits leaves_order(const State* state, const Vector* step) noexcept nogil:
    """Whether a whole step ends on the edge of the increasing loads, or beyond it."""
    cdef Vector level, previous = each(0)
    cdef Bits leaves = less(previous, previous), falls
    cdef Py_ssize_t i
    for i in range(state.own, state.first_term):
        level = state.psi[i] + step[i]
        falls, previous = less(level, previous + 1e-6), level
        leaves |= falls & ~is_silent(state, i - state.own + 1)
    return leaves


cdef apart climb(State* state) noexcept nogil:
    """Leaves `psi` and `value` at the maximum. The factored information is one step older."""
    cdef Vector[MOST_PARAMETERS] base, direction, step
    cdef Vector scale = each(0), reach = each(0), before = each(0), new_reach
    cdef Bits halves, moves = state.alive
    cdef const Group* group = state.group
    cdef Py_ssize_t i, size = state.size
    # The other plain likelihoods take their derivatives at the top itself.
    cdef bint is_rough = group.terms >= 0 or group.by_stage and not group.weibull
    cdef double tolerance = group.tolerance if is_rough else 3e-11
    cdef double farthest = FARTHEST if group.terms < 0 else FARTHEST_WITH_TERMS
    for i in range(state.own, state.first_term):
        state.psi[i] = each(group.start[i - state.own])
        if group.by_stage:
            state.psi[i] = only(~is_silent(state, i - state.own + 1), state.psi[i])
    for i in range(size):
        base[i] = direction[i] = each(0)
    for _ in range(MOST_PASSES):
        state.alive &= less(reach_of(state, state.psi), each(farthest))
        evaluate(state)
        halves = less(each(1.5), scale * reach) & ~less(before, state.value)
        state.alive &= factorise(state) | halves
        memcpy(step, state.gradient, size * sizeof(Vector))
        back_solve(state, step)
        new_reach = reach_of(state, step)
        if group.weibull:
            new_reach += size_of(step[1]) * greater(state.log_range, over(each(3), state.psi[1]))
        if group.ordered:
            state.alive &= halves | ~leaves_order(state, step)
        reach, before = pick(halves, reach, new_reach), pick(halves, before, state.value)
        scale = pick(halves, 0.5 * scale, lesser(each(1), over(each(LONGEST_STEP), reach)))
        moves = state.alive & ~less(reach, each(tolerance))
        if not any_of(moves):
            break
        for i in range(size):
            base[i] = pick(halves, base[i], state.psi[i])
            direction[i] = pick(halves, direction[i], step[i])
            state.psi[i] = pick(moves, base[i] + scale * direction[i], state.psi[i])
    state.alive &= ~moves
    for i in range(size):
        state.value += 0.5 * state.gradient[i] * step[i]
        state.psi[i], state.last_step[i] = state.psi[i] + step[i], step[i]


cdef apart answer(State* state) noexcept nogil:
    """Write each lane's `Answer`, with the covariance from the factored information."""
    cdef Vector[MOST_PARAMETERS][MOST_PARAMETERS] inverse
    cdef Group* group = state.group
    cdef Answer* result
    cdef Py_ssize_t lane, i, j, size, last, own = state.own
    for i in range(state.size):
        for j in range(state.size):
            inverse[i][j] = each(i == j)
        if group.by_stage and own <= i < state.first_term:
            inverse[i][i] = only(~is_silent(state, i - own + 1), each(1))
        back_solve(state, inverse[i])
    for j in range(state.stages if group.terms < 0 else 0):
        if group.known[j] != 1:
            state.value += state.count[j] * log_of(each(group.known[j]))
    for lane in range(group.filled):
        result = group.answers + lane
        result.is_solved = lane_is(state.alive, lane) != 0
        if not result.is_solved:
            continue
        last = own + group.events[lane].stages - 1  # past the sample's alphas, if it has them
        result.size = size = last if group.by_stage and group.terms < 0 else state.size
        result.untied = lane_is(state.untied, lane) != 0
        result.loglik = lane_of(state.value, lane)
        result.origin = lane_of(state.origin, lane) if group.weibull else 1
        for i in range(size):
            result.psi[i] = lane_of(state.psi[i], lane)
            for j in range(i + 1):
                result.covariance[i * size + j] = lane_of(inverse[i][j], lane)
                result.covariance[j * size + i] = result.covariance[i * size + j]
        if group.by_stage and last > own and lane_of(state.count[last - own], lane) == 0:
            result.psi[last - 1] = -INFINITY
    for i in range(state.size):
        memcpy(state.information[i], inverse[i], (i + 1) * sizeof(Vector))
