"""What all likelihoods share: the load, and the way from a sample to an estimate.

Stages count from 0 in the kernels and from 1 in Python.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, isfinite, isnan, log, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from sosc._kernels.base cimport (
    BOOL, FLOAT64, INT32, INT64, Span, as_array, doubles_in, items_in, span_of,
)
from sosc._kernels.group cimport MOST_LANES, Answer
from sosc._kernels.lanes cimport Lanes
from sosc._kernels.samples cimport (
    Place, allocate_events, allocate_rows, leaving_at, read_rows, view_sample,
)
from sosc._kernels.search cimport AT_LIMIT, STUCK, Derivatives, search_bracket
from sosc._kernels.vectors cimport clear, copy

import numpy as np

from sosc._base import checks

include "by_size.pxi"
include "load.pxi"


@cython.no_gc
cdef class Likelihood(Objective):
    """A log-likelihood in psi: the baseline's `own` parameters, the load's, and the terms'.

    A frailty's variance comes last. One object serves many samples in turn.
    """

    def __cinit__(self, rule, Py_ssize_t capacity, formulas=None):
        self.load, self.capacity = Load.__new__(Load, rule), capacity
        self.count = self.doubles(self.load.width)
        self.origin = 1

    cdef int reserve(self, Py_ssize_t own, Py_ssize_t terms) except -1:
        """Make room for psi. Each likelihood calls this when it is made."""
        cdef Py_ssize_t most = own + self.load.size(self.load.width) + terms + self.frail
        cdef Workspace room = Workspace.__new__(Workspace)
        self.cholesky = Cholesky.__new__(Cholesky, most)
        self.psi, self.gradient, self.information, self.covariance = (
            room.doubles(most), room.doubles(most), room.doubles(most * most),
            room.doubles(most * most),
        )
        self.parameters, self.own, self.terms = room, own, terms
        return 0

    cdef int accept(self, Events* events) except -1 nogil:
        """Take a sample, and set the fields that describe it."""
        raise NotImplementedError

    cdef int maximise(self) except -1 nogil:
        """Climb from `psi`, and return a Status. At the top, all that `evaluate` sets is set."""
        raise NotImplementedError

    cdef double loglik_without_load(self) except? -1 nogil:
        """The maximum under the known load alone, if that takes no fit."""
        raise NotImplementedError("this likelihood needs a second one for its known load")

    cdef int refit_at_unit_rate(self, Events* events) except -1 nogil:
        """Set the load's alpha for times that are their own cumulative hazard. Returns a Status."""
        raise NotImplementedError("this likelihood cannot hold its baseline fixed")

    cdef double wald_distance(self) except? -1 nogil:
        """After `estimate`: sup over all t of |log fitted cumhaz - log t| / its standard error."""
        raise NotImplementedError("this likelihood has no closed form for its band's supremum")

    cdef int scale_times(self, double* times, Py_ssize_t count) except -1 nogil:
        """After a fit, replace rising times by their cumulative hazard, in any one unit."""
        raise NotImplementedError("this likelihood has no formula for its cumulative hazard")

    cdef int trace_log_cumhaz(
        self, const double* times, Py_ssize_t count, double* value, double* variance
    ) except -1 nogil:
        """After `estimate`: the fitted log cumulative hazard, and its variance."""
        raise NotImplementedError("this likelihood cannot give its cumulative hazard's variance")

    cdef int trace_steps(self, Stairs* stairs) except -1 nogil:
        """After `estimate`: the fitted curve, with its whole variance."""
        raise NotImplementedError("this likelihood has no curve of steps")

    cdef double misfit(self) except? -1 nogil:
        """After a fit: how far the failures so far stray, over time, from those expected."""
        raise NotImplementedError("this likelihood cannot measure its baseline's misfit")

    cdef int drift_terms(self, double* score, double* cross, double* variance) except -1 nogil:
        """After a fit, for each parameter's drift with the rank of time: the score, its
        information with the parameters, and its own. Only the load's entries need be right."""
        raise NotImplementedError("this likelihood has no score for a drifting load")

    cdef Py_ssize_t described_terms(self) noexcept:
        """How many it was described with, or -1 if it reads `Events`."""
        return -1

    cdef int take_terms(self, const double* terms, Py_ssize_t kinds) except -1 nogil:
        """For the next sample, in place of those it was described with. False without room."""
        raise NotImplementedError("this likelihood has no terms")

    cdef int score_as(self, bint by_system, double origin) except -1 nogil:
        """For the next sample: which units have scores, and the unit of time that psi is in."""
        raise NotImplementedError("this likelihood keeps no scores")

    cdef int refit(self, Events* events, const double* start) except -1 nogil:
        """Maximise for a new sample, from `start` or else from no load sharing."""
        self.accept(events)
        return self.maximise_from(start)

    cdef int refit_near(
        self, Events* events, const double* near, double origin, double* answer
    ) except -1 nogil:
        """`refit`, from one psi to another. Both are as Python has them, in the unit `origin`."""
        cdef int status = self.refit(events, near)
        copy(answer, self.psi, self.size())
        return status

    cdef int estimate(self, Events* events, const double* start) except -1 nogil:
        """`refit`, and the covariance."""
        cdef int status = self.refit(events, start)
        return self.find_covariance() if status == FOUND else status

    cdef int maximise_from(self, const double* start) except -1 nogil:
        cdef Py_ssize_t i
        if self.failures == 0:
            return self.fail(NO_FAILURES, 0)
        for i in range(self.size()):
            self.psi[i] = start[i] if start != NULL and fabs(start[i]) < INFINITY else 0
        return self.maximise()

    cdef int find_covariance(self) except -1 nogil:
        if self.cholesky.invert(self.information, self.covariance, self.size(), NULL):
            return FOUND
        return self.fail(UNIDENTIFIED, self.stages - 1)

    cdef double known_logs(self, Events* events, double until) noexcept nogil:
        """The sum over failures of the log of their known factors."""
        cdef Py_ssize_t system, event, first, stage
        cdef double total = 0
        cdef ByStage factors
        for stage in range(self.failing):
            if self.load.known[stage] != 1:
                total += self.count[stage] * log(self.load.known[stage])
        if self.load.known_by_size is None:
            return total
        for system in range(events.systems):
            first, stage = events.start[system], 0
            factors = self.load.factors_of(events, system)
            for event in range(first, events.start[system + 1]):
                if events.failed[event] and events.time[event] <= until:
                    total += log(factor_at(factors, stage))
                    stage += 1
        return total

    cdef double load_logs(self) noexcept nogil:
        """The sum over failures of log alpha."""
        cdef Py_ssize_t j
        cdef double total = 0
        for j in range(1, self.failing if self.load.link != FIXED else 0):
            if self.count[j]:
                total += self.count[j] * (
                    self.psi[self.own + j - 1] if self.load.by_stage() else log(self.load.alpha[j])
                )
        return total

    cdef void confine_load(self, Newton newton) noexcept nogil:
        """Set the load's bounds. A stage after the last failure takes its least alpha."""
        cdef Py_ssize_t j, size = self.load.size(self.stages)
        newton.release(self.size())
        for j in range(size):
            newton.limit[self.own + j] = self.load.limit(self.stages)
            if self.load.by_stage() and j + 1 >= self.failing:
                newton.is_held[self.own + j], self.psi[self.own + j] = True, -INFINITY
        if self.load.link == INCREASING or self.load.rising:
            newton.cone_start, newton.cone_end = self.own, self.own + size

    cdef int maximise_scalar(self) except -1 nogil:
        """For a likelihood that has `along`. Leaves the answer in psi and alpha."""
        cdef double* eta = self.psi + self.own
        cdef Derivatives here
        cdef int outcome
        if not self.load.varies(self.stages):
            return self.fail(UNIDENTIFIED, 1)
        if self.load.rising:  # the power link is concave, so the slope at the bound decides
            self.along(0, &here)
            if self.failing == 1 or here.gradient <= 0:
                eta[0] = 0
                return FOUND
        if self.failing == 1:
            return self.settle_at_infinity(self.load.stress[0] - self.load.stress[1])
        outcome = search_bracket(
            self, eta, self.load.span(self.stages), self.load.limit(self.stages)
        )
        if outcome == STUCK:
            return STALLED
        if outcome == AT_LIMIT:
            if self.load.link == POWER:
                return self.fail(OUT_OF_RANGE, self.stages - 1)
            return self.settle_at_infinity(eta[0])
        if self.load.link == LINEAR and fabs(eta[0]) > 10 and not self.supremum:
            self.along(eta[0], &here)
            if here.information < 1e-12:  # no peak, but a plateau on which rounding stopped it
                return self.settle_at_infinity(eta[0])
        if self.load.rising:
            eta[0] = max(eta[0], 0)
        self.set_load()
        return FOUND

    cdef int settle_at_infinity(self, double direction) noexcept nogil:
        """An infinite eta is an estimate if it only silences a stage that has no failure."""
        cdef Py_ssize_t j
        self.psi[self.own] = -INFINITY if direction < 0 else INFINITY
        self.set_load()
        if not self.load.alpha[0] > 0:
            return self.fail(GROWS, self.stages - 1)
        for j in range(self.failing):
            if self.load.alpha[j] == 0 and self.count[j]:
                return self.fail(VANISHES, j)
        return FOUND

    cdef void set_load_terms(self, const double* expected) noexcept nogil:
        """For a parametric baseline, from each stage's expected failures.

        Clears `gradient` and `information`, and sets the load's own part of them.
        """
        cdef Py_ssize_t j, size = self.size(), own = self.own
        cdef double residual, slope
        clear(self.gradient, size)
        clear(self.information, size * size)
        if self.load.by_stage():
            for j in range(1, self.stages):
                self.gradient[own + j - 1] = self.count[j] - expected[j]
                self.information[(own + j - 1) * (size + 1)] = expected[j]
        elif self.load.is_scalar():
            for j in range(self.stages):
                residual = self.count[j] - expected[j]
                slope = self.load.slope[j] - self.load.slope[0]
                self.gradient[own] += residual * slope
                self.information[own * (size + 1)] += (
                    expected[j] * slope * slope - residual * (self.load.bend[j] - self.load.bend[0])
                )

    cdef void cross_with_load(self, Py_ssize_t row, const double* by_stage) noexcept nogil:
        """Then set the information between the load's parameters and another.

        `by_stage` holds the derivatives of the expected failures by that other one.
        """
        cdef Py_ssize_t j, size = self.size()
        cdef double* entries = self.information + row * size
        if self.load.by_stage():
            copy(entries + self.own, by_stage + 1, self.stages - 1)
        elif self.load.is_scalar():
            for j in range(self.stages):
                entries[self.own] += by_stage[j] * (self.load.slope[j] - self.load.slope[0])
        for j in range(self.own, size - self.terms - self.frail):
            self.information[j * size + row] = entries[j]

    cdef Events view(self, sample, gap) except *:
        cdef Events events = view_sample(sample, gap)
        if not has_room(self, &events):
            raise ValueError("the sample is larger than this likelihood was made for")
        return events

    cdef Py_ssize_t set_psi(self, psi) except -1:
        cdef Span values = span_of(psi, FLOAT64)
        if self.stages == 0:
            raise ValueError("this likelihood has no sample yet")
        if values.size != self.size():
            raise ValueError(f"expected {self.size()} parameters")
        copy(self.psi, <double*>values.data, values.size)
        self.take_inward(self.psi)
        return values.size

    cdef void take_inward(self, double* psi) noexcept nogil:
        """From psi as Python has it to the form in which this likelihood searches."""

    cdef void take_estimate_outward(self) noexcept nogil:
        """The other way, for psi and its covariance."""

    cdef void take_derivatives_outward(self) noexcept nogil:
        """And for all the derivatives that `evaluate` has set."""

    cdef int evaluate_at(self, const double* psi, Py_ssize_t size, Slopes* slopes) except -1 nogil:
        """`at`, for other kernels."""
        if self.stages == 0 or size != self.size():
            raise ValueError("this likelihood has no sample, or other parameters")
        copy(self.psi, psi, size)
        self.take_inward(self.psi)
        self.evaluate()
        self.take_derivatives_outward()
        slopes.value = self.loglik
        copy(slopes.gradient, self.gradient, size)
        copy(slopes.information, self.information, size * size)
        return 0

    cdef tuple report(self, int status):
        if status != FOUND:
            return status, self.culprit, None
        cdef Py_ssize_t size = self.size()
        self.take_estimate_outward()
        covariance = as_array(self.covariance, size * size)
        return status, 0, (as_array(self.psi, size), covariance, self.loglik, self.origin)

    def fit(self, sample, gap):
        """Return (status, culprit, (psi, flat covariance, loglik, origin))."""
        cdef Events events = self.view(sample, gap)
        cdef int status
        with nogil:
            status = self.estimate(&events, NULL)
        return self.report(status)

    def use(self, sample, gap=None):
        """Take a sample for `at`."""
        cdef Events events = self.view(sample, gap)
        with nogil:
            self.accept(&events)

    def at(self, psi):
        """Return (log-likelihood, gradient, information)."""
        self.set_psi(psi)
        with nogil:
            self.evaluate()
        return self.report_derivatives()

    def logliks(self, rows):
        """The log-likelihood at each row of values of psi."""
        cdef Py_ssize_t row, count = len(rows), size = self.set_psi(rows[0])
        cdef const double* psi = doubles_in(rows, count * size)
        logliks = np.empty(count)
        cdef double* loglik = doubles_in(logliks, count)
        with nogil:
            for row in range(count):
                copy(self.psi, psi + row * size, size)
                self.take_inward(self.psi)
                self.evaluate()
                loglik[row] = self.loglik
                self.spend(size * size + 40)
        return logliks

    cdef tuple report_derivatives(self):
        cdef Py_ssize_t size = self.size()
        self.take_derivatives_outward()
        information = as_array(self.information, size * size).reshape(size, size)
        return self.loglik, as_array(self.gradient, size), information


cdef inline bint has_room(Likelihood model, const Events* events) noexcept nogil:
    """With ties inside a system, those who leave at a failure take a step of their own."""
    cdef Py_ssize_t needed = events.start[events.systems] * (1 + events.tied)
    return needed <= model.capacity and events.stages < model.load.width


include "listed.pxi"
include "batch.pxi"
