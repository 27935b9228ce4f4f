"""Does the model fit? Tests of the baseline and of proportional hazards, and residuals."""

import dataclasses

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import EstimationError
from .._data.sample import Sample
from .._estimators.estimate import Estimate, capacity_for
from .._kernels import core
from .._models.loads import Load
from .draws import Settings, draw_statistic, work_of
from .plan import plan_for, plan_of


def given_cdf_test(sample: Sample, load: Load, settings: Settings) -> tuple[float, FloatArray]:
    """The statistic and its draws, for a sample whose times are the null's cumulative hazard.

    Section 3.2 of Bedbur et al.: each later stage's exposure is sufficient for its load, so
    draws that keep the exposures have the null law whatever the load is.
    """
    rule = load.rule(sample.stages, sample._largest, sample._one_size)
    whole_line = not sample._censored_by_time

    def make(capacity: int) -> core.ProductLimit:
        model, counter = core.Exposure(rule, capacity), core.Partial(rule.fixed, capacity)
        return core.ProductLimit(model, counter, whole_line)

    statistic = make(capacity_for(sample))
    alpha = statistic.load(sample)
    if alpha is None:
        raise EstimationError(
            f"under this cdf the {load.name} load has no finite estimate, since a stage up to "
            f'stage {sample.stages} has no time at risk: try load="power" or a known load'
        )
    plan = plan_for(sample, alpha * rule.known[:-1], rule.share, np.asarray)
    if whole_line and load.link != core.Link.FIXED:
        totals = np.bincount(sample._stage, sample._risk * (sample._time - sample._previous))
        plan = dataclasses.replace(plan, stage_totals=totals.astype(float))
    return statistic.observe(sample), draw_statistic(make, plan, work_of(sample, load), settings)


def family_test(estimate: Estimate, settings: Settings) -> tuple[float, FloatArray]:
    """The statistic and its parametric bootstrap, for an exponential or Weibull fit."""
    rule, sample = estimate.rule, estimate.data

    def make(capacity: int) -> core.Statistic:
        counter = core.Partial(rule.fixed, capacity)
        return core.TimeOnTest(estimate.baseline.likelihood(rule, capacity), counter, False)

    draws = draw_statistic(make, plan_of(estimate), work_of(sample, estimate.load), settings)
    return make(capacity_for(sample)).observe(sample), draws


def drift_score(estimate: Estimate) -> tuple[float, int]:
    """The score statistic, and its degrees of freedom, for a load that drifts with time's rank."""
    statistic = core.DriftScore(estimate.likelihood())
    value = statistic.observe(estimate.data)
    if np.isnan(value):
        raise EstimationError(
            "no later stage had failures beside stage 1, so there is nothing to compare under "
            "any load: proportionality needs several systems and stages"
        )
    return value, statistic.freedom


def drift_draws(estimate: Estimate, settings: Settings) -> FloatArray:
    rule, work = estimate.rule, work_of(estimate.data, estimate.load)
    plan = plan_of(estimate)
    return draw_statistic(
        lambda size: core.DriftScore(core.Partial(rule, size)), plan, work, settings
    )


def stage_residuals(estimate: Estimate) -> tuple[np.ndarray, ...]:
    """Return (system, stage, residual, failed): each system's fitted hazard in each stage.

    Under the model these are unit exponentials, censored where the stage ended without a failure.
    """
    sample, baseline = estimate.data, estimate.baseline
    stage, system = sample._stage, sample._system
    gap = baseline.known_hazard(sample)[0]
    if gap is None:
        gap = baseline.cumhaz(estimate, sample._time) - baseline.cumhaz(estimate, sample._previous)
    else:
        gap = gap * np.exp(estimate.psi[0])
    alpha = estimate.alpha[stage]
    if estimate.rule.share:
        alpha = sample._sizes[system] / (sample._sizes[system] - stage)
    ends = np.flatnonzero(sample._failed | (sample._risk_after == 0))
    residual = np.add.reduceat(gap * sample._risk * alpha, np.append(0, ends[:-1] + 1))
    return system[ends] + 1, stage[ends] + 1, residual, sample._failed[ends]
