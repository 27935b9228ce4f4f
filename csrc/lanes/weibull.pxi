# The Weibull likelihood. `table` has a row for each system: log(time / origin) as it leaves each
# stage. `keys` has the cumulative hazard at its start: 0, but for padding 1, where it stays.

cdef apart take_logs(State* state) noexcept nogil:
    """Take the logs of the times, and guess the shape from their spread."""
    cdef Vector* table = state.table
    cdef Vector origin = each(0), total = each(0), squares = each(0), least = each(0), x
    cdef Py_ssize_t i
    for i in range(state.length):
        state.keys[i] = only(equal(table[i * state.stages], each(0)), each(1))
        origin = greater(origin, size_of(table[(i + 1) * state.stages - 1]))
    for i in range(state.length * state.stages):
        x = log_of(greater(over(size_of(table[i]), origin), each(1e-300)))
        x = only(~equal(table[i], each(0)), x)
        least = lesser(least, x)
        total += only(less(each(0), table[i]), x)
        squares += only(less(each(0), table[i]), x * x)
        table[i] = x
    guess_shape(state, origin, total, squares, least)


cdef inline void guess_shape(
    State* state, Vector origin, Vector total, Vector squares, Vector least
) noexcept nogil:
    """From the sums of the failures' log times and of their squares, and the least log time."""
    cdef Py_ssize_t i
    state.origin, state.log_sum, state.log_range = origin, total, -least
    state.alive &= less(each(-600), least) & less(least, each(0)) & less(each(1e-290), origin)
    total = over(total, state.failures)
    squares = greater(over(squares, state.failures) - total * total, 0.01 * least * least)
    for i in range(WIDTH):
        set_lane(state.psi + 1, i, 1.28 / sqrt(lane_of(squares, i)))


cdef inline Vector take_best_rate(State* state, Vector exposure) noexcept nogil:
    """Returns that rate, and adds the baseline's part to `value`."""
    cdef Vector shape = state.psi[1], failures = state.failures, rate = over(failures, exposure)
    state.psi[0] = log_of(rate)
    state.value += failures * (state.psi[0] - 1.0 + log_of(shape) - log_of(state.origin))
    state.value += (shape - 1.0) * state.log_sum
    state.value = pick(less(each(0), shape), state.value, each(-INFINITY))
    return rate


cdef apart evaluate_weibull(State* state) noexcept nogil:
    """Moves the rate to its best for the other parameters."""
    cdef Vector[MOST_STAGES] exposure, once, twice  # and its derivatives by the shape
    cdef const Vector* row = state.table
    cdef Vector shape = state.psi[1], failures = state.failures
    cdef Vector power, power_once, power_twice, before, before_once, before_twice, weight, rate
    cdef Py_ssize_t system, j, stages = state.stages
    for j in range(stages):
        exposure[j] = once[j] = twice[j] = each(0)
    for system in range(state.length):
        before, before_once, before_twice = state.keys[system], each(0), each(0)
        for j in range(stages):
            power = exp_of(greater(shape * row[j], each(-600)))
            power_once = power * row[j]
            power_twice = power_once * row[j]
            exposure[j] += power - before
            once[j] += power_once - before_once
            twice[j] += power_twice - before_twice
            before, before_once, before_twice = power, power_once, power_twice
        row += stages

    power = power_once = power_twice = each(0)
    for j in range(stages):
        weight = state.factor[j] * state.alpha[j]
        exposure[j] *= weight
        once[j] *= weight
        power += exposure[j]
        power_once += once[j]
        power_twice += weight * twice[j]
    rate = take_best_rate(state, power)
    state.gradient[0] = each(0)
    state.gradient[1] = over(failures, shape) + state.log_sum - rate * power_once
    state.information[0][0], state.information[1][0] = failures, rate * power_once
    state.information[1][1] = over(failures, shape * shape) + rate * power_twice
    for j in range(1, stages):
        memset(state.information[j + 1], 0, sizeof(state.information[0]))
        state.information[j + 1][0] = state.information[j + 1][j + 1] = rate * exposure[j]
        state.information[j + 1][1] = rate * once[j]
        state.gradient[j + 1] = state.count[j] - rate * exposure[j]
