"""The fast nonparametric likelihood: Cox's, with the stage as a factor.

It is for like components watched from time 0, whose risk sets are counts by stage.
"""

cimport cython
from libc.math cimport INFINITY, fabs, log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from sosc._kernels.base cimport FLOAT64, INT64, Span, as_array, doubles_in, items_in, span_of
from sosc._kernels.likelihood cimport (
    FEW_EVENTS,
    FIXED,
    FOUND,
    GROWS,
    INCREASING,
    LINEAR,
    OUT_OF_RANGE,
    POWER,
    STALLED,
    UNIDENTIFIED,
    VANISHES,
    factor_at,
)
from sosc._kernels.samples cimport LAST_TURN, Step
from sosc._kernels.search cimport AT_LIMIT, TOP
from sosc._kernels.vectors cimport (
    LANES,
    Lanes,
    bits_of,
    bytes_at,
    copy,
    dot,
    inlined,
    inverse_of,
    lanes_at,
    short_dot,
    sum_of_lanes,
    sum_of_logs,
    vectorised,
)

import numpy as np

from sosc._base import checks

cdef double SAME_TIME = checks.SAME_TIME
cdef double EXACT_ENOUGH = 1e-10  # a last step that leaves the information as it is

include "timeline.pxi"
include "risk_sums.pxi"
include "existence.pxi"
include "curve.pxi"
include "large.pxi"


@cython.final
@cython.no_gc
cdef class Partial(Likelihood):
    def __cinit__(self, rule, Py_ssize_t capacity):
        cdef Py_ssize_t width = self.load.width
        self.reserve(0, 0)
        self.rule = rule
        self.until = INFINITY
        self.safe_reach = 1.5  # proven for a step that changes no log ratio by more
        self.timeline = Timeline.__new__(Timeline, width, capacity)
        self.weight = self.doubles(width)
        # The second half of the sort's spare memory, from one sample's sort to the next's.
        self.total = <double*>self.reuse(
            <double*>self.timeline.spare + capacity, capacity, sizeof(double)
        )
        if self.load.by_stage():
            self.newton = Newton.__new__(Newton, width)
            allocate_graph(self)
            self.first = self.doubles(width)
            self.second = self.doubles(width * width)
            self.running = self.doubles(width)
            self.counts = self.doubles(count_blocks(capacity) * BLOCK * min(width - 1, FEW_STAGES))
        elif self.load.is_scalar():
            self.weight_once = self.doubles(width)
            self.weight_twice = self.doubles(width)
            self.total_once = self.doubles(capacity)
            self.total_twice = self.doubles(capacity)

    def fit(self, sample, gap):
        """As for any likelihood. After a large sample, `at` needs `use` first."""
        cdef Events events = self.view(sample, gap)
        cdef int status
        if suits_large(self, &events):
            self.stages = 0
            fitted = LargePartial(self.rule, self.capacity).try_fit(&events)
            if fitted is not None:
                return fitted
        with nogil:
            status = self.estimate(&events, NULL)
        return self.report(status)

    cdef int accept(self, Events* events) except -1 nogil:
        cdef Py_ssize_t step, stage
        cdef double until = self.until * (1 + SAME_TIME), later = 0
        cdef Move* move
        self.stages, self.failing, self.failures = events.stages, 0, 0
        self.timeline.build(events, self.load)
        for stage in range(self.stages, -1, -1):
            self.count[stage] = later
            self.failing += later > 0
            self.failures += later
            later += self.timeline.systems_with[stage]
        self.used = self.timeline.length
        for step in range(self.used - 1, -1, -1):
            if self.timeline.steps[step].time <= until:
                break
            move = self.timeline.move(step)
            self.count[move.stage] -= move.failed
            self.failures -= move.failed
            self.used = step
        self.offset = self.known_logs(events, until)
        return self.store_blocks() if stores_counts(self) else 0

    cdef int store_blocks(self) except -1 nogil:
        cdef Py_ssize_t block, count, stages = self.stages
        cdef double* at_risk = self.timeline.at_risk
        cdef double* counts
        cdef const Step* steps
        cdef const Move* moves = self.timeline.moves
        self.timeline.rewind()
        for block in range(count_blocks(self.timeline.length)):
            steps, counts = self.timeline.steps + block * BLOCK, block_of_counts(self, block)
            count = min(BLOCK, self.timeline.length - block * BLOCK)
            if stages == 4:  # a constant unrolls the inner loop
                store_counts(steps, moves, count, at_risk, counts, 4)
            elif stages == 3:
                store_counts(steps, moves, count, at_risk, counts, 3)
            else:
                store_counts(steps, moves, count, at_risk, counts, stages)
            self.spend(2 * count)
        return 0

    cdef void set_weight(self) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.stages + 1):
            self.weight[j] = self.load.known[j] * self.load.alpha[j]

    cdef int sweep_once(self) except -1 nogil:
        """Set `total_once`, from `weight`."""
        cdef Py_ssize_t j
        for j in range(self.stages + 1):
            self.weight_once[j] = self.weight[j] * self.load.slope[j]
        return self.timeline.sweep(self.weight_once, self.total_once)

    cdef int weigh_risk_sets(self, const double* alpha) except -1 nogil:
        """Set `total` for another likelihood's alpha."""
        copy(self.load.alpha, alpha, self.stages + 1)
        self.set_weight()
        return self.timeline.sweep(self.weight, self.total)

    cdef int evaluate(self) except -1 nogil:
        self.differentiate()
        self.loglik = self.value()
        return 0

    cdef int differentiate(self) except -1 nogil:
        return self.weighted_terms(
            self.timeline.deaths, self.count, self.gradient, self.information
        )

    cdef double value(self) noexcept nogil:
        """The log-likelihood, once `total` is set."""
        cdef double logs = sum_of_logs(self.timeline.deaths, self.total, self.used)
        return self.offset + self.load_logs() - logs

    cdef double reach(self, const double* step, Py_ssize_t size) noexcept nogil:
        return spread_of(step, size)

    cdef int along(self, double eta, Derivatives* derivatives) except -1 nogil:
        self.load.set_scalar(eta, self.stages)
        return self.scalar_terms(self.timeline.deaths, self.count, derivatives)

    cdef double loglik_without_load(self) except? -1 nogil:
        clear(self.psi, self.size())
        self.differentiate()
        return self.value()

    cdef int weighted_terms(
        self, const double* deaths, const double* count, double* gradient, double* information
    ) except -1 nogil:
        """Set `total`, and give the derivatives at psi for these failures by step and by stage."""
        cdef Py_ssize_t block, stages = self.stages
        cdef double* weight = self.weight
        cdef Derivatives scalar
        self.set_load()
        if self.load.is_scalar():
            self.scalar_terms(deaths, count, &scalar)
            gradient[0], information[0] = scalar.gradient, scalar.information
            return 0
        self.set_weight()
        if self.load.link == FIXED:
            return self.timeline.sweep(weight, self.total)
        clear(self.first, stages + 1)
        clear(self.second, (stages + 1) * stages)
        if not stores_counts(self):
            self.running_sums(deaths)
        for block in range(count_blocks(self.used) if stores_counts(self) else 0):
            add_block(
                block_of_counts(self, block), deaths + block * BLOCK, weight, stages,
                min(BLOCK, self.used - block * BLOCK), self.total + block * BLOCK, self.first,
                self.second,
            )
            self.spend(BLOCK)
        stage_terms(count, weight, self.first, self.second, stages, gradient, information)
        return 0

    cdef int running_sums(self, const double* deaths) except -1 nogil:
        """The sums of `add_block` in O(stages) a step, by parts: only two counts change at each."""
        cdef Py_ssize_t step, j, other, stages = self.stages
        cdef double* running = self.running
        cdef const double* at_risk = self.timeline.at_risk
        cdef double once
        cdef Move* move
        self.timeline.sweep(self.weight, self.total)
        self.timeline.rewind()
        clear(running, stages)
        for step in range(self.used):
            if deaths[step] != 0:
                once = deaths[step] / self.total[step]
                add_scaled(self.first, once, at_risk, stages)
                add_scaled(running, once / self.total[step], at_risk, stages)
            move = self.timeline.advance(step)
            add_scaled(self.second + move.stage * stages, move.before, running, stages)
            add_scaled(self.second + move.to * stages, -move.after, running, stages)
            self.spend(4 + stages // 4)
        for j in range(stages):
            add_scaled(self.second + j * stages, at_risk[j], running, stages)
        for j in range(stages):
            for other in range(j):  # the lighter stage's row has lost less to cancellation
                if self.weight[j] < self.weight[other]:
                    self.second[other * stages + j] = self.second[j * stages + other]
            if self.first[j] == 0:
                self.second[j * stages + j] = 0
        return 0

    cdef int scalar_terms(
        self, const double* deaths, const double* count, Derivatives* derivatives
    ) except -1 nogil:
        cdef Py_ssize_t j, step
        cdef const double* once = self.total_once
        cdef const double* twice = self.total_twice
        cdef double mean, inverse
        self.set_weight()
        self.timeline.sweep(self.weight, self.total)
        self.sweep_once()
        for j in range(self.stages + 1):
            self.weight_twice[j] = (
                self.weight_once[j] * self.load.slope[j] + self.weight[j] * self.load.bend[j]
            )
        self.timeline.sweep(self.weight_twice, self.total_twice)
        cdef double gradient = short_dot(count, self.load.slope, self.stages)
        cdef double information = -short_dot(count, self.load.bend, self.stages)
        for step in range(self.used):
            if deaths[step] != 0:
                inverse = 1 / self.total[step]
                mean = once[step] * inverse
                gradient -= deaths[step] * mean
                information += deaths[step] * (twice[step] * inverse - mean * mean)
        derivatives[0] = Derivatives(gradient, information)
        return 0

    cdef int maximise(self) except -1 nogil:
        cdef int status = FOUND
        if self.load.link != FIXED and self.failing > 1 and not self.supremum:
            status = check_existence(self)
        if status != FOUND:
            return status
        if self.load.by_stage():
            return self.maximise_stages()
        if self.load.link == LINEAR and self.stages > 2 and self.used < FEW_EVENTS:
            self.start_at_best()
        if self.load.link != FIXED:
            status = self.maximise_scalar()
        if status == FOUND:
            self.evaluate()
            if self.load.link != FIXED and fabs(self.psi[0]) == INFINITY:
                self.information[0] = 0
        return status

    cdef int start_at_best(self) except -1 nogil:
        """The linear load's likelihood is not concave, and small samples can give it two peaks."""
        cdef double best = -INFINITY, value
        cdef int point
        for point in range(-3, 4):
            self.load.set_scalar(2 * point, self.stages)
            self.set_weight()
            self.timeline.sweep(self.weight, self.total)
            value = self.value()
            if value > best:
                best, self.psi[0] = value, 2 * point
        return 0

    cdef int maximise_stages(self) except -1 nogil:
        self.confine_load(self.newton)
        cdef int outcome = self.newton.climb(self)
        if outcome == TOP:
            if self.used > LARGE_EVENTS and self.needs_loglik and not self.supremum:
                self.differentiate()  # at the top itself, as `LargePartial` does
            self.set_load()
            return FOUND
        if self.supremum:
            self.loglik = self.value()
            return FOUND
        return self.fail(OUT_OF_RANGE if outcome == AT_LIMIT else STALLED, self.newton.culprit + 1)


cdef inline bint suits_large(Partial model, const Events* events) noexcept:
    cdef Load load = model.load
    return (
        LARGE_EVENTS < events.start[events.systems] <= MOST_SORTED
        and events.stages <= WORD_STAGES and not events.tied
        and model.until == INFINITY and not model.supremum and load.known_by_size is None
        and (load.link == FIXED or load.by_stage() or load.link == POWER and load.stress[0] == 0)
    )
