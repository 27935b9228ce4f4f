"""Samples from a fitted model, with the design of the one that was observed."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._models.plan import Plan, plan_for
from .draws import Settings, draw_statistic, work_of


def plan_of(estimate: Estimate) -> Plan:
    """On the scale of the fitted cumulative hazard."""
    events, model, rule = estimate.events, estimate.model, estimate.rule
    alpha = rule.known[:-1] if model.load.is_known else model.alpha
    common = events, estimate.design.kind == "records", alpha, rule.share
    if not (estimate.can(Can.STAGEWISE) and events.censored_by_time):
        return plan_for(*common, estimate.curve.cumhaz)
    # No one scale makes all stages exponential, so time counts the knots of a fine grid.
    knots = np.unique(np.append(0, np.quantile(np.unique(events.time), np.linspace(0, 1, 257))))
    knots = np.interp(np.arange(0, knots.size - 0.9, 0.25), np.arange(knots.size), knots)
    hazards = [model.family.shape(j).cumhaz(knots) for j in range(events.stages)]
    with np.errstate(over="ignore"):
        clocks = np.minimum(np.exp(model.theta[0]) * np.array(hazards), 1e100)
    index = np.arange(float(knots.size))
    clocks *= 1 + 1e-13 * index  # strictly rising, so that each can be inverted
    return plan_for(*common, lambda t: np.interp(t, knots, index), clocks)


def draw_under(
    estimate: Estimate,
    make: Callable[[int], "core.Statistic"],
    settings: Settings,
    work: int | None = None,
    plan: Plan | None = None,
) -> FloatArray:
    """A statistic's values. Draws stay on the cumulative hazard's scale if the family allows."""
    model, plan = estimate.model, plan or plan_of(estimate)

    def simulator() -> core.Simulator:
        if estimate.can(Can.RESCALE):
            return core.Simulator(plan)
        return core.Simulator(plan, model.family.formulas(), np.array(model.theta), model.origin)

    work = work or work_of(estimate.events, model.load)
    return draw_statistic(lambda: make(plan.capacity), simulator, work, settings)
