# Whether the partial likelihood has a finite, single maximum: decided exactly, before climbing.
#
# An edge j -> l says that stage j had a failure while stage l was at risk. It bounds
# alpha_l / alpha_j from above. A free load needs a path between all stages, both ways.

cdef int allocate_graph(Partial model) except -1:
    cdef Py_ssize_t width = model.load.width
    model.graph.edges = <uint8_t*>model.take(width * width, 1)
    model.graph.unmet = <uint8_t*>model.take(width, 1)
    model.graph.reached = <uint8_t*>model.take(width, 1)
    model.graph.waiting = <Py_ssize_t*>model.take(width, sizeof(Py_ssize_t))
    return 0


cdef bint neighbours_meet(Partial model) noexcept nogil:
    """Whether each stage has edges to both its neighbours, which is enough, and usual."""
    cdef Py_ssize_t step, stage, missing = 2 * (model.failing - 1)
    cdef const double* deaths = model.timeline.deaths
    cdef const Step* steps = model.timeline.steps
    cdef const Move* moves = model.timeline.moves
    cdef const Move* move
    cdef double* at_risk = model.timeline.at_risk
    cdef uint8_t* unmet = model.graph.unmet
    cdef int new_edges
    memset(unmet, 3, model.failing)
    unmet[0], unmet[model.failing - 1] = 2, 1
    model.timeline.rewind()
    for step in range(model.used):
        move = moves + steps[step].item
        stage = move.stage
        if deaths[step] != 0:
            new_edges = (at_risk[stage - (stage > 0)] > 0.5) | (at_risk[stage + 1] > 0.5) << 1
            new_edges &= unmet[stage]
            unmet[stage] ^= new_edges
            missing -= (new_edges + 1) >> 1
            if missing == 0:
                return True
        at_risk[stage] -= move.before
        at_risk[move.to] += move.after
    return False


cdef int check_existence(Partial model) except -1 nogil:
    cdef Py_ssize_t failing = model.failing, step, tie, stage, other, lowest = 0, highest = 0
    cdef double* at_risk = model.timeline.at_risk
    cdef bint up = False, down = False, by_stage = model.load.by_stage()
    cdef uint8_t* edges = model.graph.edges
    cdef Move* move
    if by_stage:
        if neighbours_meet(model):
            return FOUND
        memset(edges, 0, failing * failing)
    model.timeline.rewind()
    for step in range(model.used):
        for tie in range(<Py_ssize_t>model.timeline.deaths[step]):
            stage = model.timeline.move(step + tie).stage
            up |= highest > stage
            down |= lowest < stage
            if not by_stage:
                continue
            for other in range(lowest, min(highest + 1, failing)):
                edges[stage * failing + other] |= at_risk[other] > 0.5
            if model.load.link == INCREASING and highest >= failing:  # it shares the last alpha
                edges[stage * failing + failing - 1] = True
            model.spend(1 + (highest - lowest) // 4)
        if up and down and not by_stage:
            return FOUND
        move = model.timeline.advance(step)
        highest = max(highest, move.to)
        while highest > lowest and at_risk[highest] < 0.5:
            highest -= 1
        while lowest < highest and at_risk[lowest] < 0.5:
            lowest += 1

    if not by_stage:
        if not (up or down):
            return model.fail(UNIDENTIFIED, 1)
        if model.load.link == LINEAR:  # its ends are finite loads, so the search itself decides
            return FOUND
        if down:
            return model.fail(GROWS, 1)
        return FOUND if model.load.rising else model.fail(VANISHES, 1)
    stage = first_unreached(model, True, True)
    if stage:
        return model.fail(UNIDENTIFIED, stage)
    if model.load.link == INCREASING:
        highest = 0
        for stage in range(failing - 1):
            for other in range(highest + 1, failing):
                if edges[stage * failing + other]:
                    highest = other
            if highest <= stage:
                return model.fail(GROWS, stage + 1)
        return FOUND
    stage = first_unreached(model, True, False)
    if stage:
        return model.fail(GROWS, stage)
    stage = first_unreached(model, False, True)
    return model.fail(VANISHES, stage) if stage else FOUND


cdef Py_ssize_t first_unreached(Partial model, bint forward, bint backward) noexcept nogil:
    """The first stage that no path from stage 0 reaches, or 0."""
    cdef Py_ssize_t size = model.failing, waiting = 1, stage, other
    cdef const uint8_t* edges = model.graph.edges
    cdef uint8_t* reached = model.graph.reached
    cdef Py_ssize_t* stack = model.graph.waiting
    memset(reached, 0, size)
    reached[0], stack[0] = True, 0
    while waiting:
        waiting -= 1
        stage = stack[waiting]
        for other in range(size):
            if not reached[other] and (
                forward and edges[stage * size + other]
                or backward and edges[other * size + stage]
            ):
                reached[other], stack[waiting] = True, other
                waiting += 1
    for stage in range(size):
        if not reached[stage]:
            return stage
    return 0
