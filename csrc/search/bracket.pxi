# Newton's method in one parameter, inside a shrinking bracket.

cdef int search_bracket(Objective function, double* eta, double span, double limit) except -1 nogil:
    """Move `eta` to a maximum between -limit and limit. A step of 1 / span counts as large."""
    cdef double lower = -limit, upper = limit, reach = 2 / span, step
    cdef Derivatives here
    if not fabs(eta[0]) < limit:
        eta[0] = 0
    for _ in range(MOST_STEPS):
        function.along(eta[0], &here)
        if here.gradient > 0:
            lower = eta[0]
        else:
            upper = eta[0]
        if fabs(here.gradient) < reach * here.information:
            step = here.gradient / here.information
        else:
            step = reach if here.gradient > 0 else -reach
            reach = min(2 * reach, limit)
        if function.supremum and fabs(step * here.gradient) < NO_GAIN:
            return TOP
        if fabs(step) * span < function.tolerance:
            eta[0] += step
            return TOP
        if (upper - lower) * span < function.tolerance:
            return TOP if lower > -limit and upper < limit or function.supremum else AT_LIMIT
        eta[0] = eta[0] + step if lower < eta[0] + step < upper else (lower + upper) / 2
    return STUCK
