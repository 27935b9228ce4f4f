"""The failures that a fit expects over parts of its own sample, at a frailty of 1."""

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._data.visits import Visits, pieces_of
from .._models.families import Can
from .estimate import Estimate


def stage_hazards(
    estimate: Estimate, system: IntArray, stage: IntArray, start: FloatArray, stop: FloatArray
) -> FloatArray:
    """Of one component at the reference, between these ages."""
    model, curve = estimate.model, estimate.reference.curve
    gap = curve.cumhaz(stop) - curve.cumhaz(start)
    for j in range(model.stages * estimate.can(Can.STAGEWISE)):
        cumhaz, own = model.family.shape(j).cumhaz, stage == j
        gap[own] = np.exp(model.theta[0]) * (cumhaz(stop[own]) - cumhaz(start[own]))
    return gap * model.load_factor(estimate.history.sizes[system], stage)


def visit_hazards(estimate: Estimate, visits: Visits) -> FloatArray:
    """In each of a log's visits to a stage."""
    model, history = estimate.model, estimate.history
    row, began, _, start_age, stop_age = pieces_of(history)
    system = history.system[row]
    visit = np.searchsorted(visits.system + 1j * visits.start, system + 1j * began, "right") - 1
    factor = model.terms_factor(model.effects.matrix(history, False))[history.group[row]]
    each = factor * stage_hazards(estimate, system, visits.stage[visit], start_age, stop_age)
    return np.bincount(visit, each, visits.system.size).astype(float)
