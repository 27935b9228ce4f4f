"""Samples from a fitted model, with the design of the one that was observed."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._simulation.plan import Plan, plan_for
from .._simulation.row_plan import Hazards, RowPlan, row_plan_for, stopped_by_design
from .draws import Settings, draw_statistic

_ENDLESS = 1e12  # stands for an infinite cumulative hazard, by which all have failed


def plan_of(estimate: Estimate, stages: int = 0, in_time: bool = False) -> Plan:
    """For a plain fit, by default through its own stages.

    Draws are on the scale of the fitted cumulative hazard, unless `in_time`.
    """
    model, stages = estimate.model, stages or estimate.model.stages
    rule, renewed = estimate.engine.compact().rule(stages), estimate.design.kind == "records"
    alpha = rule.known[:-1] if model.load.is_known else model.alpha_at(model.psi, upto=stages)
    scale = _scale_of(estimate, stages, in_time)
    return plan_for(estimate.engine.events, renewed, alpha, rule.share, *scale)


def stages_reached(estimate: Estimate) -> int:
    """A draw may reach stages that the sample did not, unless its test had a last failure."""
    model = estimate.model
    if _stops_at_last_stage(estimate):
        return model.stages
    return int(min(model.n, 2 * model.stages + 50, model.load.most_stages))


def _stops_at_last_stage(estimate: Estimate) -> bool:
    """Then the systems that an end came to first would have been stopped there too."""
    history = estimate.history
    stopped = stopped_by_design(history, history.ends)
    return bool(stopped.any() and (history.failures_by_system[stopped] == history.stages).all())


def row_plan_of(estimate: Estimate, most_stages: float = np.inf, in_time: bool = False) -> RowPlan:
    """For any fit."""
    stages = int(min(stages_reached(estimate), most_stages))
    scale = _scale_of(estimate, stages, in_time)
    return row_plan_for(estimate.history, hazards_of(estimate, stages), *scale)


def hazards_of(estimate: Estimate, stages: int) -> Hazards:
    model, load = estimate.model, estimate.model.load
    weight = model.terms_factor(model.effects.matrix(estimate.history, False))
    if load.by_size:
        exponent = float(model.psi[model.parts.load][0]) if load.takes_stress else 1.0
        return Hazards(weight, np.ones(stages), exponent, model.frailty)
    alpha = np.minimum(model.load_factor(model.n, np.arange(stages)), 1e100)
    return Hazards(weight, alpha, 0.0, model.frailty)


def _scale_of(
    estimate: Estimate, stages: int, in_time: bool
) -> tuple[Callable[[FloatArray], FloatArray], Any]:
    """What takes the sample's times to the simulation's, and any clocks by stage."""
    if in_time:
        return np.array, None
    history, model, curve = estimate.history, estimate.model, estimate.reference.curve
    if not (estimate.can(Can.STAGEWISE) and (history.censored_by_time or not estimate.is_plain)):
        return lambda t: np.minimum(curve.cumhaz(t), _ENDLESS), None
    # No one scale makes all stages exponential, so time counts the knots of a fine grid.
    knots = np.unique(np.append(0, np.quantile(np.unique(history.time), np.linspace(0, 1, 257))))
    knots = np.interp(np.arange(0, knots.size - 0.9, 0.25), np.arange(knots.size), knots)
    hazards = [model.family.shape(min(j, history.stages - 1)).cumhaz(knots) for j in range(stages)]
    with np.errstate(over="ignore"):
        clocks = np.minimum(np.exp(model.theta[0]) * np.array(hazards), 1e100)
    index = np.arange(float(knots.size))
    clocks *= 1 + 1e-13 * index  # strictly rising, so that each can be inverted
    return lambda t: np.interp(t, knots, index), clocks


def kernel_for(engine: Engine, plan: Plan | RowPlan | None, **options: Any) -> Any:
    """With room for the plan's draws, or without one for the sample itself."""
    if plan is None:
        return engine.kernel(**options)
    return engine.kernel(
        plan.capacity, plan.alpha.size, clocks=plan.clocks if engine.general else None, **options
    )


def draw_under(
    estimate: Estimate,
    make: Callable[[Any], "core.Statistic"],
    settings: Settings,
    engine: Engine,
    *,
    work: int | None = None,
    plan: Plan | RowPlan | None = None,
    source: "type[core.Source] | None" = None,
) -> FloatArray:
    """The values of the statistic that `make` gives for a plan, and which refits by `engine`.

    Draws stay on the cumulative hazard's scale if the family allows.
    """
    model = estimate.model
    plan = plan or (
        row_plan_of(estimate, engine.load.most_stages) if engine.general else plan_of(estimate)
    )
    source = source or (core.RowSimulator if engine.general else core.Simulator)

    def simulator() -> core.Source:
        if estimate.can(Can.RESCALE):
            return source(plan)
        return source(plan, model.family.formulas(), np.array(model.theta), model.origin)

    return draw_statistic(lambda: make(plan), simulator, work or engine.work, settings)
