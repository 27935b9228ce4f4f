"""Simultaneous bands for the baseline's cdf."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._models.families.family import Nonparametric
from .._models.families.parametric import BAND_LEVELS
from .draws import Critical, Settings, critical_value
from .limit import limit_critical, limit_of
from .plan import draw_under

Weight = Callable[[FloatArray], FloatArray]


class Steps(NamedTuple):
    """A band of steps, with an entry for each of the curve's: entry 0 is before all failures."""

    critical: Critical
    estimate: FloatArray
    lower: FloatArray
    upper: FloatArray
    upper_after: float = 1.0  # past the last failure


def cdf_of(cumhaz: FloatArray) -> FloatArray:
    return -np.expm1(-cumhaz)


def cube_root_limits(
    cumhaz: FloatArray, stderr: FloatArray, critical: float
) -> tuple[FloatArray, FloatArray]:
    """Limits for a cumulative hazard. Its estimate is near a gamma variable, whose cube root is
    near normal."""
    with np.errstate(invalid="ignore", over="ignore"):
        reach = np.nan_to_num(critical * stderr / (3 * cumhaz))
        return cumhaz * np.maximum(1 - reach, 0) ** 3, cumhaz * (1 + reach) ** 3


def monotone_steps(
    critical: Critical, centre: FloatArray, lower: FloatArray, upper: FloatArray
) -> Steps:
    """A cdf rises, so the limits can be tightened to rise too, at no cost in coverage."""
    lower = np.maximum.accumulate(np.clip(lower, 0, 1))
    upper = np.minimum.accumulate(np.clip(upper, 0, 1)[::-1])[::-1]
    return Steps(critical, centre, lower, upper)


def calibrated_steps(estimate: Estimate, level: float, settings: Settings) -> Steps:
    curve, rule, model, until = estimate.steps, estimate.rule, estimate.model, np.inf
    if estimate.design.until < curve.time[-1]:
        until = float(curve.height[curve.entry_at(estimate.design.until)])

    def make(capacity: int) -> core.Statistic:
        return core.CubeRootSupremum(Nonparametric().likelihood(rule, capacity, until), model.psi)

    critical = critical_value(draw_under(estimate, make, settings), level)
    lower, upper = cube_root_limits(curve.height, np.sqrt(curve.variance), critical.value)
    upper[0] = np.inf
    return monotone_steps(critical, cdf_of(curve.height), cdf_of(lower), cdf_of(upper))


def stretched(weight: Weight, estimate: Estimate) -> Weight:
    """`weight`, made to suit the sample's own variance.

    In systems of many components the variance for one system is tiny. A weight is nearly constant
    there, which makes the band many times too wide.
    """
    own = estimate.steps.own_variance
    typical = estimate.events.systems * own[own.size // 2]
    factor = 1 if typical > 0.05 else 0.3 / typical
    return lambda v: weight(factor * v)


def asymptotic_steps(estimate: Estimate, level: float, weight: Weight, settings: Settings) -> Steps:
    limit, v = limit_of(estimate)
    critical = limit_critical(limit, weight, level, settings)
    cumhaz = estimate.steps.height
    centre = cdf_of(cumhaz)
    reach = critical.value * weight(np.maximum(v, 1e-300)) / np.sqrt(estimate.events.systems)
    reach *= np.exp(-np.minimum(cumhaz, 700))
    return monotone_steps(critical, centre, centre - reach, centre + reach)


def parametric_critical(estimate: Estimate, level: float, settings: Settings | None) -> Critical:
    """Of the supremum over all times of the studentised log cumulative hazard.

    In the limit (no `settings`) that is linear in the baseline's parameters, and so Scheffe's.
    """
    model = estimate.model
    if settings is None:
        from scipy.special import chdtri

        return Critical(float(np.sqrt(chdtri(model.theta.size, 1 - level))))
    rule = estimate.rule
    grid = None if estimate.can(Can.RESCALE) else estimate.curve.time_of(BAND_LEVELS)

    def make(capacity: int) -> core.Statistic:
        kernel = model.family.likelihood(rule, capacity)
        if grid is None:
            return core.WaldSupremum(kernel)
        return core.GridSupremum(kernel, grid, np.log(BAND_LEVELS))

    return critical_value(draw_under(estimate, make, settings), level)


def parametric_limits(
    estimate: Estimate, critical: float, t: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Limits of the cdf, for the flat array `t`. Each is held level where it would turn back."""
    model, part = estimate.model, estimate.model.parts.baseline
    early, late = model.family.rising_span(
        model.theta, model.origin, estimate.cov[part, part], critical
    )
    return (
        _log_limit(estimate, -critical, np.minimum(t, late)),
        _log_limit(estimate, critical, np.maximum(t, early)),
    )


def _log_limit(estimate: Estimate, deviations: float, t: FloatArray) -> FloatArray:
    """The cdf, with the log cumulative hazard moved by so many standard errors."""
    value, gradient, _ = estimate.curve.rise(t)
    with np.errstate(divide="ignore", over="ignore"):
        return cdf_of(np.exp(np.log(value) + deviations * np.sqrt(estimate.variance_of(gradient))))
