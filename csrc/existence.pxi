# Whether the partial likelihood has a finite, single maximum: decided exactly, before climbing.
#
# An edge j -> l says that stage j had a failure while stage l was at risk. It bounds
# alpha_l / alpha_j from above. A free load needs a path between all stages, both ways.

cdef int check_existence(Partial model, bint quick) except -1 nogil:
    """`quick` passes over a stage once it has its edges to both neighbours."""
    cdef Py_ssize_t failing = model.failing, step, tie, stage, other, lowest = 0, highest = 0
    cdef Py_ssize_t missing = 2 * (failing - 1)  # edges between neighbours: enough, and usual
    cdef double* at_risk = model.at_risk
    cdef const uint8_t* edges = model.edges
    cdef uint8_t* edge
    cdef bint up = False, down = False, by_stage = model.by_stage()
    cdef Move* move
    if by_stage:
        memset(model.edges, 0, failing * failing)
    model.timeline.rewind(at_risk, model.stages)
    for step in range(model.used):
        for tie in range(<Py_ssize_t>model.timeline.deaths[step]):
            stage = model.timeline.move(step + tie).stage
            up |= highest > stage
            down |= lowest < stage
            if not by_stage or (
                (stage == 0 or edges[stage * (failing + 1) - 1])
                and (stage + 1 == failing or edges[stage * (failing + 1) + 1])
                and quick
            ):
                continue
            for other in range(lowest, min(highest + 1, failing)):
                edge = model.edges + stage * failing + other
                if at_risk[other] > 0.5 and not edge[0]:
                    edge[0] = True
                    missing -= other == stage + 1 or other == stage - 1
            if model.link == INCREASING and highest >= failing:  # it shares the last alpha
                edge = model.edges + stage * failing + failing - 1
                missing -= stage == failing - 2 and not edge[0]
                edge[0] = True
            model.spend(1 + (highest - lowest) // 4)
        if missing == 0 if by_stage else up and down:
            return FOUND
        move = model.timeline.advance(at_risk, step)
        highest = max(highest, move.to)
        while highest > lowest and at_risk[highest] < 0.5:
            highest -= 1
        while lowest < highest and at_risk[lowest] < 0.5:
            lowest += 1

    if by_stage and quick:
        return check_existence(model, False)
    if not by_stage:
        if not (up or down):
            return model.fail(UNIDENTIFIED, 1)
        if model.link == LINEAR:  # its ends are finite loads, so the search itself decides
            return FOUND
        return model.fail(GROWS if down else VANISHES, 1)
    stage = first_unreached(model, True, True)
    if stage:
        return model.fail(UNIDENTIFIED, stage)
    if model.link == INCREASING:
        highest = 0
        for stage in range(failing - 1):
            for other in range(highest + 1, failing):
                if model.edges[stage * failing + other]:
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
    cdef uint8_t* reached = model.edges + size * size
    cdef Py_ssize_t* stack = model.solver.chosen
    memset(reached, 0, size)
    reached[0], stack[0] = True, 0
    while waiting:
        waiting -= 1
        stage = stack[waiting]
        for other in range(size):
            if not reached[other] and (
                forward and model.edges[stage * size + other]
                or backward and model.edges[other * size + stage]
            ):
                reached[other], stack[waiting] = True, other
                waiting += 1
    for stage in range(size):
        if not reached[stage]:
            return stage
    return 0
