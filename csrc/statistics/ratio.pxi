# The test of a known load.

@cython.final
cdef class LikelihoodRatio(Statistic):
    """Twice the log ratio against the known load alone. The alternative need not have a maximum."""

    cdef Likelihood null  # None for a partial likelihood, which needs no second sort
    cdef bint one_sided

    def __init__(self, Likelihood model not None, Likelihood null, bint one_sided):
        self.model, self.null, self.one_sided = model, null, one_sided
        model.supremum = True

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.refit(events, NULL) != FOUND:
            return 0 if self.model.failing == 0 or events.stages == 1 else NAN
        cdef double best = self.model.loglik
        if self.one_sided and self.model.psi[self.model.own] <= 0:
            return 0
        if self.null is not None:
            if self.null.refit(events, NULL) != FOUND:
                return NAN
            return max(0, 2 * (best - self.null.loglik))
        return max(0, 2 * (best - self.model.loglik_without_load()))
