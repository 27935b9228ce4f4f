# The test of one model within another.

@cython.final
cdef class LikelihoodRatio(Statistic):
    """Twice the log ratio against the null. The alternative need not have a maximum."""

    cdef Likelihood null  # None for a partial likelihood without load, which needs no second sort

    def __init__(self, Likelihood model not None, Likelihood null):
        self.model, self.null = model, null
        model.supremum = True

    cdef double measure(self, Events* events) except? -1 nogil:
        if self.model.refit(events, NULL) != FOUND:
            return 0 if self.model.failing == 0 or events.stages == 1 else NAN
        cdef double best = self.model.loglik
        if self.null is not None:
            if self.null.refit(events, NULL) != FOUND:
                return NAN
            return max(0, 2 * (best - self.null.loglik))
        return max(0, 2 * (best - self.model.loglik_without_load()))
