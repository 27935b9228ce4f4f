# A system's passage through its stages, where their hazards have different shapes.

def pass_stage(hazards, inflows, double initial):
    """Return (held at each grid point, outflow in each cell), given each cell's hazard.

    What flows in is taken as spread evenly over the cell's hazard, which is right to second order.
    """
    cdef Py_ssize_t cell, cells = len(hazards)
    cdef const double* hazard = <double*>items_in(hazards, FLOAT64, cells)
    cdef const double* inflow = <double*>items_in(inflows, FLOAT64, cells)
    cdef double leaves, passes, a
    held, outflow = np.empty(cells + 1), np.empty(cells)
    cdef double* stays = doubles_in(held, cells + 1)
    cdef double* goes = doubles_in(outflow, cells)
    stays[0] = initial
    with nogil:
        for cell in range(cells):
            a = hazard[cell]
            leaves = -expm1(-a)
            passes = 1 - leaves / a if a > 1e-4 else a / 2 - a * a / 6
            goes[cell] = stays[cell] * leaves + inflow[cell] * passes
            stays[cell + 1] = stays[cell] * exp(-a) + inflow[cell] * (1 - passes)
    return held, outflow
