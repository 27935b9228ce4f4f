# Chains of like components whose rates change: from draw to draw, or in a search.

cdef enum:
    FEW_STAGES = 16  # with more, the alternating sum usually loses too many digits


@cython.final
cdef class Path(Workspace):
    """The law of a path with as many stages as `chain`, whose own rates are left behind."""

    def __cinit__(self, Lattice chain not None):
        require_path(chain)
        self.lattice = chain

    cdef double hazard_at(self, const double* gamma, double z, double* slope) except? -1 nogil:
        """Its callers take differences, so the alternating sum must keep twelve digits."""
        cdef double[FEW_STAGES] weights
        cdef Py_ssize_t stages = (<Lattice>self.lattice).states
        cdef double hazard
        if stages <= FEW_STAGES:
            weigh_stages(gamma, stages, weights)
            hazard = by_sum(gamma, weights, stages, z, slope, 1e-4)
            if hazard:
                return hazard
        cdef double middle = take_rates(<Lattice>self.lattice, gamma)
        return (<Lattice>self.lattice).hazard_at(z, middle, slope)


cdef int require_path(Lattice chain) except -1:
    if chain.edge_start[chain.states] != chain.states - 1:
        raise ValueError("the chain is no path")
    return 0


cdef double take_rates(Lattice chain, const double* gamma) noexcept nogil:
    """Returns the path's mean."""
    cdef Py_ssize_t j
    cdef double middle = 0
    chain.rate = chain.total = gamma
    chain.slowest = chain.fastest = gamma[0]
    for j in range(chain.states):
        middle += 1 / gamma[j]
        chain.slowest, chain.fastest = min(chain.slowest, gamma[j]), max(chain.fastest, gamma[j])
    return middle


def tabulate_paths(Lattice chain not None, gammas, rises):
    """For each row of positive rates, a rough table: (log z, log hazard, slope) at some knots.

    From the knot at the mean, whose rise is 0, the log hazard rises by about these to the next
    ones. `chain` is a path of that length, whose own rates are left behind.
    """
    cdef Py_ssize_t row, j, k, before, rows = len(gammas), knots = len(rises), stages = chain.states
    cdef Py_ssize_t centre = np.flatnonzero(rises == 0)[0]
    cdef const double* gamma = doubles_in(gammas, rows * stages)
    cdef const double* rise = doubles_in(rises, knots)
    tables = np.empty((3, rows, knots))
    cdef double* x = doubles_in(tables, 3 * rows * knots)
    cdef double* y = x + rows * knots
    cdef double* slope = y + rows * knots
    cdef double[FEW_STAGES] weights
    cdef double middle, hazard, z
    require_path(chain)
    with nogil:
        for row in range(rows):
            middle = take_rates(chain, gamma)
            if stages <= FEW_STAGES:
                weigh_stages(gamma, stages, weights)
            for j in range(knots):
                k = centre + j if centre + j < knots else knots - 1 - j
                before = k - 1 if k > centre else k + 1
                x[k] = x[before] + rise[k] / slope[before] if j else log(middle)
                z = exp(x[k])
                hazard = 0
                if stages <= FEW_STAGES:
                    hazard = by_sum(gamma, weights, stages, z, slope + k, 1e-9)
                y[k] = log(max(hazard or chain.hazard_at(z, middle, slope + k), 1e-300))
            gamma, x, y, slope = gamma + stages, x + knots, y + knots, slope + knots
            chain.spend(4 * knots * stages)
    return tables


cdef inline void weigh_stages(
    const double* gamma, Py_ssize_t stages, double* weights
) noexcept nogil:
    cdef Py_ssize_t j, k
    for j in range(stages):
        weights[j] = 1
        for k in range(stages):
            weights[j] *= gamma[k] / (gamma[k] - gamma[j]) if k != j else 1


cdef inline double by_sum(
    const double* gamma, const double* weights, Py_ssize_t stages, double z, double* slope,
    double least,
) noexcept nogil:
    """The hazard by the alternating sum of exponentials, or 0 if that cancels to under the share
    `least` of its terms."""
    cdef Py_ssize_t j
    cdef double term, survival = 0, density = 0, size = 0, density_size = 0
    for j in range(stages):
        term = weights[j] * exp(-gamma[j] * z)
        survival, size = survival + term, size + fabs(term)
        density, density_size = density + gamma[j] * term, density_size + gamma[j] * fabs(term)
    if not (least * size < min(survival, 1 - survival) and least * density_size < density):
        return 0
    cdef double hazard = -log(survival)
    slope[0] = z * density / (survival * hazard)
    return hazard
