# A system's passage through its stages, where their hazards have different shapes.

cdef inline double pass_cell(double* held, double inflow, double hazard) noexcept nogil:
    """Returns the outflow. The inflow is spread evenly over the hazard, right to second order."""
    cdef double leaves = -expm1(-hazard), before = held[0]
    cdef double passes = 1 - leaves / hazard if hazard > 1e-4 else hazard / 2 - hazard * hazard / 6
    held[0] = before * exp(-hazard) + inflow * (1 - passes)
    return before * leaves + inflow * passes


def pass_stage(hazards, inflows, double initial):
    """Return (held at each grid point, outflow in each cell), given each cell's hazard."""
    cdef Py_ssize_t cell, cells = len(hazards)
    cdef const double* hazard = <double*>items_in(hazards, FLOAT64, cells)
    cdef const double* inflow = <double*>items_in(inflows, FLOAT64, cells)
    held, outflow = np.empty(cells + 1), np.empty(cells)
    cdef double* stays = doubles_in(held, cells + 1)
    cdef double* goes = doubles_in(outflow, cells)
    stays[0] = initial
    with nogil:
        for cell in range(cells):
            stays[cell + 1] = stays[cell]
            goes[cell] = pass_cell(stays + cell + 1, inflow[cell], hazard[cell])
    return held, outflow
