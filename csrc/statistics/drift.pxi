# The test of proportional hazards.

@cython.final
cdef class DriftScore(Statistic):
    """The score statistic for a load that drifts with the rank of time."""

    cdef Partial partial  # the model, if it is the fast one
    cdef double* once  # each risk set's failures times its drift
    cdef double* twice  # and times its square
    cdef double* stage_drift  # summed over each stage's failures
    cdef double* stage_squares  # and its square

    cdef Py_ssize_t room  # in parameters
    cdef Cholesky cholesky  # owns the rest
    cdef double* score
    cdef double* cross  # the information between the parameters and their drift
    cdef double* variance  # of the score
    cdef double* regression  # of one score on the parameters'
    cdef double* solution
    cdef readonly Py_ssize_t freedom

    def __init__(self, Likelihood model not None):
        self.model, self.room = model, -1
        if isinstance(model, Partial):
            self.partial = model
            self.once, self.twice = self.doubles(model.capacity), self.doubles(model.capacity)
            self.stage_drift = self.doubles(model.load.width)
            self.stage_squares = self.doubles(model.load.width)

    cdef int make_room(self, Py_ssize_t size) except -1:
        cdef Cholesky room = Cholesky(size)
        self.score, self.regression, self.solution, self.cross, self.variance = (
            room.doubles(size), room.doubles(size), room.doubles(size), room.doubles(size * size),
            room.doubles(size * size),
        )
        self.cholesky, self.room = room, size
        return 0

    cdef void set_drift(self) noexcept nogil:
        cdef Py_ssize_t step
        cdef const double* deaths = self.partial.timeline.deaths
        cdef double seen = 0, drift = 0
        cdef Move* move
        clear(self.stage_drift, self.model.stages + 1)
        clear(self.stage_squares, self.model.stages + 1)
        for step in range(self.partial.used):
            if deaths[step] != 0:
                drift = (seen + deaths[step] / 2) / self.model.failures
                seen += deaths[step]
            move = self.partial.timeline.move(step)
            self.stage_drift[move.stage] += move.failed * drift
            self.stage_squares[move.stage] += move.failed * drift * drift
            self.once[step] = deaths[step] * drift
            self.twice[step] = self.once[step] * drift

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.estimate(events, NULL) != FOUND:
            return NAN
        cdef Py_ssize_t i, j, size = self.model.size()
        cdef Py_ssize_t first = self.model.own
        cdef Py_ssize_t end = first + self.model.load.size(self.model.stages)
        if size > self.room:
            with gil:
                self.make_room(size)
        cdef const double* inverse = self.model.covariance
        cdef double* variance = self.variance
        if self.partial is None:
            self.model.drift_terms(self.score, self.cross, variance)
        else:
            self.set_drift()
            self.partial.weighted_terms(self.twice, self.stage_squares, self.score, variance)
            self.partial.weighted_terms(self.once, self.stage_drift, self.score, self.cross)

        self.freedom = 0
        for i in range(size):
            self.cholesky.is_chosen[i] = first <= i < end and inverse[i * size + i] != 0
            self.freedom += self.cholesky.is_chosen[i]
        for i in range(first, end):
            variance[i * size + i] *= 1 + 1e-9  # a stage met at one time alone shows no drift
            for j in range(size):
                self.regression[j] = short_dot(inverse + j * size, self.cross + i * size, size)
            for j in range(first, end):
                variance[i * size + j] -= short_dot(self.regression, self.cross + j * size, size)
        if not self.freedom or not self.cholesky.factorise(variance, size, NULL):
            return NAN
        self.cholesky.solve(self.score, self.solution, size)
        return short_dot(self.score, self.solution, size)
