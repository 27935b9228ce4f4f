# `CubeRootSupremum` in each lane. The truth is the time itself, so the curve is furthest below it
# just before a failure, and furthest above it just after.

cdef inline inlined trace_stages(State* state, Py_ssize_t stages) noexcept nogil:
    cdef Vector[MOST_STAGES] alpha, shift
    cdef Vector[MOST_STAGES][MOST_STAGES] form  # the variance that the load adds, in the shifts
    cdef const Group* group = state.group
    cdef const Vector* row = state.table
    cdef Vector* curve = <Vector*>group.curve
    cdef Vector level = each(0), own = each(0), variance, jump, part
    cdef Py_ssize_t step, j, other
    for j in range(1, stages):
        alpha[j], shift[j] = state.alpha[j], each(0)
        for other in range(1, j + 1):
            part = state.information[j - 1][other - 1] if group.by_stage else each(0)
            if group.power:
                part = group.stress[j] * group.stress[other] * state.information[0][0]
            form[j][other] = (1.0 if other == j else 2.0) * alpha[j] * state.alpha[other] * part
    for step in range(state.length):
        jump = row[0]
        for j in range(1, stages):
            jump += alpha[j] * row[j]
        jump = only(has_tag(state.keys[step], FAILS), over(each(1), jump))
        level += jump
        jump *= jump
        own += jump
        variance = own
        for j in range(1, stages):
            shift[j] += jump * row[j]
            part = form[j][1] * shift[1]
            for other in range(2, j + 1):
                part += form[j][other] * shift[other]
            variance += part * shift[j]
        curve[LEVEL], curve[VARIANCE] = level, variance
        row, curve = row + stages, curve + CURVE_ROWS


cdef Vector set_bounds(State* state) noexcept nogil:
    """Sum the two bounds of `bound_cube_roots`, as one is mostly 0. Returns the highest's key."""
    cdef Vector* curve = <Vector*>state.group.curve
    cdef Vector time, level, early, early_scale, late, late_scale, bound
    cdef Vector before = each(0), variance = each(1), highest = each(0), top = each(0)
    cdef Vector place = each(0)
    cdef Py_ssize_t step
    for step in range(state.length):
        time, level = state.keys[step], curve[LEVEL]
        late = only(less(each(0), before), greater(time - before, each(0)) * (time + before))
        late_scale = 5.0 * time + before
        late_scale *= late_scale * variance
        early, early_scale = greater(level - time, each(0)) * level, level + (time + time)
        before, variance = level, greater(curve[VARIANCE], each(1e-100))
        early_scale *= early_scale * variance
        bound = early * early * late_scale + late * late * early_scale
        bound = over(bound, early_scale * late_scale)
        curve[BOUND] = bound = only(has_tag(time, FAILS), 9.0 * bound)
        top, highest = pick(less(highest, bound), place, top), greater(highest, bound)
        curve, place = curve + CURVE_ROWS, place + 1.0
    return top


cdef apart find_suprema(State* state) noexcept nogil:
    """Cube roots are slow, so start at the highest bound: few others exceed its distance."""
    cdef Vector* curve = <Vector*>state.group.curve
    cdef Vector best = each(INFINITY), bound, top
    cdef Py_ssize_t step, lane
    cdef const Vector* last
    cdef double largest, time
    set_alpha(state)
    if state.group.terms >= 0:
        trace_with_terms(state)
    elif state.stages == 4:
        trace_stages(state, 4)
    else:
        trace_stages(state, state.stages)
    top = set_bounds(state)
    for lane in range(WIDTH):
        if not lane_is(state.alive, lane):
            continue
        step = state.length - 1
        while not bits_of(lane_of(state.keys[step], lane)) & FAILS:
            step -= 1
        largest = spend_bound(state, lane, <Py_ssize_t>lane_of(top, lane))
        # The curve ends at the last failure, where it may be below the truth too.
        last, time = curve + step * CURVE_ROWS, time_at(state, lane, step)
        if time - lane_of(last[LEVEL], lane) > sqrt(largest * lane_of(last[VARIANCE], lane)):
            largest = max(largest, squared_distance(last, lane, time))
        set_lane(&best, lane, largest)
    for step in range(state.length):
        bound = curve[step * CURVE_ROWS + BOUND]
        if any_of(less(best, bound)):
            for lane in range(WIDTH):
                if lane_of(best, lane) < lane_of(bound, lane):
                    set_lane(&best, lane, max(lane_of(best, lane), spend_bound(state, lane, step)))
    for lane in range(state.group.filled):
        state.group.answers[lane].is_solved = lane_is(state.alive, lane) != 0
        state.group.answers[lane].supremum = sqrt(lane_of(best, lane))


cdef double spend_bound(const State* state, Py_ssize_t lane, Py_ssize_t step) noexcept nogil:
    """Compute the squared distance at a key, and clear its bound."""
    cdef Vector* curve = <Vector*>state.group.curve + step * CURVE_ROWS
    cdef double time = time_at(state, lane, step), largest = 0
    if not lane_of(curve[BOUND], lane) > 0:
        return 0
    set_lane(curve + BOUND, lane, 0)
    if time < lane_of(curve[LEVEL], lane):
        largest = squared_distance(curve, lane, time)
    if step and 0 < lane_of((curve - CURVE_ROWS)[LEVEL], lane) < time:
        largest = max(largest, squared_distance(curve - CURVE_ROWS, lane, time))
    return largest


cdef inline double time_at(const State* state, Py_ssize_t lane, Py_ssize_t step) noexcept nogil:
    return lane_of(time_of(state.keys[step]), lane)


cdef double squared_distance(const Vector* entry, Py_ssize_t lane, double time) noexcept nogil:
    cdef double level = lane_of(entry[LEVEL], lane), apart = 3 * level * (cbrt(time / level) - 1)
    return apart * apart / lane_of(entry[VARIANCE], lane)
