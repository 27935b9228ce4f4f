"""The failures that a fit expects over parts of its own sample, at a frailty of 1."""

from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._data.causes import watched_from
from .._data.visits import Visits, pieces_of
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
        order = np.argsort(courses := history.courses.of_group[groups], kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(courses[order])) + 1):
            if course := setting_of_group(model, history, groups[own[0]]).course(model):
                cumhaz = ScheduledCurve(curve, course).cumhaz
                gap[own] = cumhaz(stop[own]) - cumhaz(start[own])
    for j in range(model.stages * estimate.can(Can.STAGEWISE)):
        cumhaz, own = model.family.shape(j).cumhaz, stage == j
        gap[own] = np.exp(model.theta[0]) * (cumhaz(stop[own]) - cumhaz(start[own]))
    return gap * model.load_factor(estimate.history.sizes[system], stage)


def visit_hazards(estimate: Estimate, visits: Visits) -> FloatArray:
    """In each of a log's visits to a stage."""
    model, history = estimate.model, estimate.history
    starts = visits.system + 1j * visits.start
    if model.effects.ages:
        legs = legs_of(estimate, by_stage=True)
        visit = np.searchsorted(starts, history.system[legs.row] + 1j * legs.start, "right") - 1
        return np.bincount(visit, legs.hazards(estimate), visits.system.size).astype(float)
    row, began, _, start_age, stop_age = pieces_of(history)
    system = history.system[row]
    start_age = np.minimum(start_age + (watched_from(history, row, began) - began), stop_age)
    visit = np.searchsorted(starts, system + 1j * began, "right") - 1
    factor = model.terms_factor(model.effects.matrix(history, False))[history.group[row]]
    each = factor * stage_hazards(estimate, system, visits.stage[visit], start_age, stop_age)
    return np.bincount(visit, each, visits.system.size).astype(float)
