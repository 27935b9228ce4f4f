# Probability flowing through stages whose hazards have different shapes.

def pass_stage(const double[::1] hazard, const double[::1] inflow, double initial):
    """Return (held at each grid point, outflow in each cell), given each cell's hazard.

    What flows in is taken as spread evenly over the cell's hazard, which is right to second order.
    """
    cdef Py_ssize_t cell, cells = hazard.shape[0]
    cdef double leaves, passes, a
    held, outflow = np.empty(cells + 1), np.empty(cells)
    cdef double[::1] stays = held, goes = outflow
    stays[0] = initial
    with nogil:
        for cell in range(cells):
            a = hazard[cell]
            leaves = -expm1(-a)
            passes = 1 - leaves / a if a > 1e-4 else a / 2 - a * a / 6
            goes[cell] = stays[cell] * leaves + inflow[cell] * passes
            stays[cell + 1] = stays[cell] * exp(-a) + inflow[cell] * (1 - passes)
    return held, outflow
