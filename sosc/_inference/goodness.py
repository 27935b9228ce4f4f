"""Does the model fit? Tests of the baseline and of proportional hazards, and residuals."""

import dataclasses

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import EstimationError
from .._data.events import Events
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.loads import Load
from .._models.plan import plan_for
from .draws import Settings, draw_statistic, work_of
from .plan import draw_under


def given_cdf_test(
    events: Events, renewed: bool, load: Load, settings: Settings
) -> tuple[float, FloatArray]:
    """The statistic and its draws, for a sample whose times are the null's cumulative hazard.

    Section 3.2 of Bedbur et al.: each later stage's exposure is sufficient for its load, so
    draws that keep the exposures have the null law whatever the load is.
    """
    rule = load.rule(events.stages, events.largest, events.one_size)
    whole_line = not events.censored_by_time

    def make(capacity: int) -> core.ProductLimit:
        model, counter = core.Exposure(rule, capacity), core.Partial(rule.fixed, capacity)
        return core.ProductLimit(model, counter, whole_line)

    statistic = make(events.capacity)
    alpha = statistic.load(events)
    if alpha is None:
        raise EstimationError(
            f"under this cdf the {load.name} load has no finite estimate, since a stage up to "
            f'stage {events.stages} has no time at risk: try load="power" or a known load'
        )
    plan = plan_for(events, renewed, alpha * rule.known[:-1], rule.share, np.asarray)
    if whole_line and not load.is_known:
        totals = np.bincount(events.stage, events.risk * (events.time - events.previous))
        plan = dataclasses.replace(plan, stage_totals=np.append(np.nan, totals[1:]))
    draws = draw_statistic(
        lambda: make(plan.capacity), lambda: core.Simulator(plan), work_of(events, load), settings
    )
    return statistic.observe(events), draws


def family_test(estimate: Estimate, settings: Settings) -> tuple[float, FloatArray]:
    """The statistic and its parametric bootstrap, for a parametric fit."""
    rule, events = estimate.rule, estimate.events

    def make(capacity: int) -> core.Statistic:
        counter = core.Partial(rule.fixed, capacity)
        return core.TimeOnTest(estimate.model.family.likelihood(rule, capacity), counter, False)

    draws = draw_under(estimate, make, settings)
    return make(events.capacity).observe(events), draws


def drift_score(estimate: Estimate) -> tuple[float, int]:
    """The score statistic, and its degrees of freedom, for a load that drifts with time's rank."""
    statistic = core.DriftScore(estimate.likelihood())
    value = statistic.observe(estimate.events)
    if np.isnan(value):
        raise EstimationError(
            "no later stage had failures beside stage 1, so there is nothing to compare under "
            "any load: proportionality needs several systems and stages"
        )
    return value, statistic.freedom


def drift_draws(estimate: Estimate, settings: Settings) -> FloatArray:
    rule = estimate.rule
    return draw_under(estimate, lambda size: core.DriftScore(core.Partial(rule, size)), settings)


def stage_residuals(estimate: Estimate) -> tuple[np.ndarray, ...]:
    """Return (system, stage, residual, failed): each system's fitted hazard in each stage.

    Under the model these are unit exponentials, censored where the stage ended without a failure.
    """
    events, model = estimate.events, estimate.model
    stage, system = events.stage, events.system
    gap = model.family.known_hazard(events)[0]
    if gap is None:
        gap = estimate.curve.cumhaz(events.time) - estimate.curve.cumhaz(events.previous)
    else:
        gap = gap * np.exp(model.theta[0])
    alpha = model.alpha[stage]
    if estimate.rule.share:
        alpha = events.sizes[system] / (events.sizes[system] - stage)
    ends = np.flatnonzero(events.failed | (events.risk_after == 0))
    residual = np.add.reduceat(gap * events.risk * alpha, np.append(0, ends[:-1] + 1))
    return system[ends] + 1, stage[ends] + 1, residual, events.failed[ends]
