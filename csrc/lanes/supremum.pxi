# `CubeRootSupremum` in each lane. The truth is the time itself, so the curve is furthest below it
# just before a failure, and furthest above it just after.

cdef enum:  # the CURVE_ROWS of a key
    LEVEL
    VARIANCE
    ABOVE  # bounds the squared distance after the key's failure
    BELOW  # and that before it


cdef inline inlined trace_stages(State* state, Py_ssize_t stages) noexcept nogil:
    """The bounds are those of `bound_cube_roots`."""
    cdef Vector[MOST_STAGES] alpha, shift
    cdef Vector[MOST_STAGES][MOST_STAGES] form  # the variance that the load adds, in the shifts
    cdef const Group* group = state.group
    cdef const Vector* row = state.table
    cdef Vector* curve = <Vector*>group.curve
    cdef Vector level = each(0), own = each(0), variance = each(1), time, jump, top, bottom, part
    cdef Bits fails
    cdef Py_ssize_t step, j, other
    for j in range(1, stages):
        alpha[j], shift[j] = state.alpha[j], each(0)
        for other in range(1, j + 1):
            part = state.information[j - 1][other - 1] if group.by_stage else each(0)
            if group.power:
                part = group.stress[j] * group.stress[other] * state.information[0][0]
            form[j][other] = (1.0 if other == j else 2.0) * alpha[j] * state.alpha[other] * part
    for step in range(state.length):
        time, fails = time_of(state.keys[step]), has_tag(state.keys[step], FAILS)
        top, bottom = 3.0 * (time - level) * (time + level), 5.0 * time + level
        curve[BELOW] = only(
            fails & less(each(0), level) & less(level, time),
            over(top * top, bottom * bottom * variance),
        )
        jump = row[0]
        for j in range(1, stages):
            jump += alpha[j] * row[j]
        jump = only(fails, over(each(1), jump))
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
        top, bottom = 3.0 * level * (level - time), level + 2.0 * time
        curve[ABOVE] = only(fails & less(time, level), over(top * top, bottom * bottom * variance))
        curve[LEVEL], curve[VARIANCE] = level, variance
        row, curve = row + stages, curve + CURVE_ROWS


cdef double squared_distance(
    const State* state, Py_ssize_t lane, Py_ssize_t step, bint before
) noexcept nogil:
    cdef const Vector* curve = <Vector*>state.group.curve + (step - before) * CURVE_ROWS
    cdef double level = lane_of(curve[LEVEL], lane)
    cdef double apart = 3 * level * (cbrt(lane_of(time_of(state.keys[step]), lane) / level) - 1)
    return apart * apart / lane_of(curve[VARIANCE], lane)


cdef apart find_suprema(State* state) noexcept nogil:
    """Cube roots are dear. The highest bound's distance leaves few others in the running."""
    cdef Vector* curve = <Vector*>state.group.curve
    cdef Vector highest = each(0), top = each(0), last = each(0), best = each(INFINITY), bound
    cdef Py_ssize_t step, lane
    cdef double found
    set_alpha(state)
    if state.stages == 4:
        trace_stages(state, 4)
    else:
        trace_stages(state, state.stages)
    for step in range(state.length):
        bound = greater(curve[step * CURVE_ROWS + ABOVE], curve[step * CURVE_ROWS + BELOW])
        top, highest = pick(less(highest, bound), each(step), top), greater(highest, bound)
        last = pick(has_tag(state.keys[step], FAILS), each(step), last)
    for lane in range(WIDTH):
        if lane_is(state.alive, lane):
            # The curve ends at the last failure, where the truth may be on either side.
            found = squared_distance(state, lane, <Py_ssize_t>lane_of(last, lane), False)
            set_lane(&best, lane, raise_to(state, lane, <Py_ssize_t>lane_of(top, lane), found))
    for step in range(state.length):
        bound = greater(curve[step * CURVE_ROWS + ABOVE], curve[step * CURVE_ROWS + BELOW])
        if any_of(less(best, bound)):
            for lane in range(WIDTH):
                if lane_of(best, lane) < lane_of(bound, lane):
                    set_lane(&best, lane, raise_to(state, lane, step, lane_of(best, lane)))
    for lane in range(state.group.filled):
        state.group.answers[lane].supremum = sqrt(lane_of(best, lane))


cdef double raise_to(
    const State* state, Py_ssize_t lane, Py_ssize_t step, double best
) noexcept nogil:
    """The larger of `best` and the squared distances at one key. Its bounds are then spent."""
    cdef Vector* curve = <Vector*>state.group.curve + step * CURVE_ROWS
    cdef Py_ssize_t before
    for before in range(2):
        if lane_of(curve[ABOVE + before], lane) > best:
            best = max(best, squared_distance(state, lane, step, before))
        set_lane(curve + ABOVE + before, lane, 0)
    return best
