"""The failures that a fit expects over parts of its own sample, at a frailty of 1."""

from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.ragged import places_by_key
from .._data.causes import watched_from
from .._data.visits import Visits, pieces_of, visits_of
from .._models.exposed_curves import ScheduledCurve
from .._models.families import Can
from .._models.setting import setting_of_group
from .estimate import Estimate


class Legs(NamedTuple):
    """Where effects act on age: the spans in which like components are watched in one stage."""

    row: IntArray  # one of theirs
    stage: IntArray
    start: FloatArray  # on the system's clock
    at_risk: FloatArray
    start_age: FloatArray  # effective
    stop_age: FloatArray
    failed: BoolArray

    def hazards(self, estimate: Estimate) -> FloatArray:
        cumhaz = estimate.reference.curve.cumhaz
        return self.at_risk * (cumhaz(self.stop_age) - cumhaz(self.start_age))


def legs_of(estimate: Estimate, by_stage: bool = False) -> Legs:
    """Unless `by_stage`, a load that is not shared leaves all in the first."""
    kernel, psi = estimate.engine.kernel(), np.array(estimate.model.psi)
    row, stage, *spans, failed = kernel.exposures(estimate.history, psi, by_stage)
    start, at_risk, start_age, stop_age = spans
    whole = row.astype(np.int64), stage.astype(np.int64)
    return Legs(*whole, start, at_risk, start_age, stop_age, failed > 0)


def first_factors(estimate: Estimate) -> FloatArray:
    """Of each group's terms at its start. Those of one system must keep their ratios."""
    model, history = estimate.model, estimate.history
    factors = model.terms_factor(model.effects.matrix(history, False))
    if (courses := history.courses) is None:
        return factors
    leader = np.zeros(history.groups, np.int64)
    leader[history.group] = history.group[history.start[:-1]][history.system]
    firsts = courses.start[:-1]
    changes = np.log(factors[courses.row] / np.repeat(factors[firsts], np.diff(courses.start)))
    sums = np.add.reduceat(np.abs(changes), firsts)[courses.of_group]
    if not np.allclose(sums, sums[leader], rtol=1e-9, atol=1e-9):
        raise DataError(
            "this needs a schedule to act alike on all components of a system, but an interaction "
            "joins it to a covariate in which they differ: leave out that interaction"
        )
    return factors[courses.first_rows]


def stage_hazards(
    estimate: Estimate, system: IntArray, stage: IntArray, start: FloatArray, stop: FloatArray
) -> FloatArray:
    """Of one component between these ages, but for the factor of its first conditions."""
    model, curve = estimate.model, estimate.reference.curve
    gap = curve.cumhaz(stop) - curve.cumhaz(start)
    history = estimate.history
    if history.courses is not None:
        groups = history.group[history.start[system]]
        for own in places_by_key(history.courses.of_group[groups]):
            if course := setting_of_group(model, history, groups[own[0]]).course(model):
                cumhaz = ScheduledCurve(curve, course).cumhaz
                gap[own] = cumhaz(stop[own]) - cumhaz(start[own])
    for j in range(model.stages * estimate.can(Can.STAGEWISE)):
        cumhaz, own = model.family.shape(j).cumhaz, stage == j
        gap[own] = np.exp(model.theta[0]) * (cumhaz(stop[own]) - cumhaz(start[own]))
    return gap * model.load_factor(estimate.history.sizes[system], stage)


def visit_hazards(estimate: Estimate, visits: Visits) -> FloatArray:
    """In each of a log's visits to a stage."""
    _, visit, each = _piece_hazards(estimate, visits)
    return np.bincount(visit, each, visits.system.size).astype(float)


def _piece_hazards(estimate: Estimate, visits: Visits) -> tuple[IntArray, IntArray, FloatArray]:
    """Of a log's runs, cut at each change of stage: with the row and the visit of each piece."""
    model, history = estimate.model, estimate.history
    starts = visits.system + 1j * visits.start
    if model.effects.ages:
        legs = legs_of(estimate, by_stage=True)
        visit = np.searchsorted(starts, history.system[legs.row] + 1j * legs.start, "right") - 1
        return legs.row, visit, legs.hazards(estimate)
    row, began, _, start_age, stop_age = pieces_of(history)
    system = history.system[row]
    start_age = np.minimum(start_age + (watched_from(history, row, began) - began), stop_age)
    visit = np.searchsorted(starts, system + 1j * began, "right") - 1
    factor = model.terms_factor(model.effects.matrix(history, False))[history.group[row]]
    each = stage_hazards(estimate, system, visits.stage[visit], start_age, stop_age)
    return row, visit, factor * each


def row_hazards(estimate: Estimate) -> FloatArray:
    """Of one component of each row, while it was watched."""
    model, history = estimate.model, estimate.history
    if history.log is not None:
        row, _, each = _piece_hazards(estimate, visits_of(history))
        return np.bincount(row, each, history.time.size).astype(float)
    if model.effects.ages and history.courses is not None:
        raise DataError("on a schedule, a fit that acts on age has residuals only by stage")
    system, time, firsts = history.system, history.time, history.start[:-1]
    stage, previous = history.stage, np.append(0, time[:-1])
    previous[firsts] = 0

    def passed(rows: IntArray, until: FloatArray) -> FloatArray:
        """On the system's clock, since the row before."""
        if model.effects.ages:
            alpha = model.load_factor(history.sizes[system[rows]], stage[rows])
            return alpha * (until - previous[rows])
        return stage_hazards(estimate, system[rows], stage[rows], previous[rows], until)

    steps = passed(np.arange(time.size), time)
    opening = np.cumsum(steps) - steps
    opening -= opening[firsts][system]
    entry = np.minimum(history.entries, time)
    entered = np.searchsorted(system + 1j * time, system + 1j * entry)
    clocks = np.array([opening[entered] + passed(entered, entry), opening + steps])
    clocks *= first_factors(estimate)[history.group]
    start, stop = map(estimate.reference.curve.cumhaz, clocks) if model.effects.ages else clocks
    return stop - start
