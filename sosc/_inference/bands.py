"""Simultaneous bands for the baseline's cdf."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, require
from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._estimators.nonparametric import Nonparametric, curve_of
from .._estimators.weibull import Weibull
from .._kernels import core
from .draws import Critical, Settings, critical_value, draw_statistic, draw_values, work_of
from .limit import limit_critical, limit_of
from .plan import plan_of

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


def _monotone(
    critical: Critical, centre: FloatArray, lower: FloatArray, upper: FloatArray
) -> Steps:
    """A cdf rises, so the limits can be tightened to rise too, at no cost in coverage."""
    lower = np.maximum.accumulate(np.clip(lower, 0, 1))
    upper = np.minimum.accumulate(np.clip(upper, 0, 1)[::-1])[::-1]
    return Steps(critical, centre, lower, upper)


def calibrated_steps(estimate: Estimate, level: float, settings: Settings) -> Steps:
    curve, rule = curve_of(estimate), estimate.rule
    until = np.inf
    if estimate.until < curve.time[-1]:
        until = float(curve.cumhaz[curve.entry_at(estimate.until)])

    def make(capacity: int) -> core.Statistic:
        return core.CubeRootSupremum(
            Nonparametric().likelihood(rule, capacity, until), estimate.psi
        )

    work = work_of(estimate.data, estimate.load)
    critical = critical_value(draw_statistic(make, plan_of(estimate), work, settings), level)
    lower, upper = cube_root_limits(curve.cumhaz, np.sqrt(curve.variance), critical.value)
    upper[0] = np.inf
    return _monotone(critical, cdf_of(curve.cumhaz), cdf_of(lower), cdf_of(upper))


def stretched(weight: Weight, estimate: Estimate) -> Weight:
    """`weight`, made to suit the sample's own variance.

    In systems of many components the variance for one system is tiny. A weight is nearly constant
    there, which makes the band many times too wide.
    """
    own = curve_of(estimate).own_variance
    typical = estimate.data.systems * own[own.size // 2]
    factor = 1 if typical > 0.05 else 0.3 / typical
    return lambda v: weight(factor * v)


def asymptotic_steps(estimate: Estimate, level: float, weight: Weight, settings: Settings) -> Steps:
    limit, v = limit_of(estimate)
    critical = limit_critical(limit, weight, level, settings)
    cumhaz = curve_of(estimate).cumhaz
    centre = cdf_of(cumhaz)
    reach = critical.value * weight(np.maximum(v, 1e-300)) / np.sqrt(estimate.data.systems)
    reach *= np.exp(-np.minimum(cumhaz, 700))
    return _monotone(critical, centre, centre - reach, centre + reach)


def exact_steps(
    estimate: Estimate, level: float, weight: Weight | None, settings: Settings
) -> Steps:
    """Theorem 1 of Bedbur et al., with H(y, z) = weight(y) |y - z|."""
    if estimate.psi.size or estimate.data._censored_by_time:
        obstacle = "a load that is estimated" if estimate.psi.size else "censoring by time"
        raise DataError(
            f'method="exact" needs a known load and no censoring by time, but this fit has '
            f'{obstacle}: use method="calibrated"'
        )
    plan, rule = plan_of(estimate), estimate.rule.fixed

    def weigh(heights: FloatArray) -> FloatArray:
        values = np.ones(heights.shape) if weight is None else weight(heights)
        good = (values >= 0) & (values < np.inf)
        require(good.all(), values.flat[np.argmin(good)], "a value of weight", "finite, from 0")
        return values

    def kernel(bits: np.random.BitGenerator, count: int) -> FloatArray:
        model, counter = core.Exposure(rule, plan.capacity), core.Partial(rule, plan.capacity)
        statistic = core.ProductLimit(model, counter, True)
        return statistic.simulate_steps(core.Simulator(plan), bits, count)

    centre = curve_of(estimate).product_limit
    factor = weigh(centre)
    draws = draw_values(
        kernel,
        work_of(estimate.data, estimate.load),
        settings,
        finish=lambda steps: np.max(weigh(steps[0]) * steps[1], axis=1),
    )
    critical = critical_value(draws, level)
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.where(factor > 0, critical.value / factor, np.inf)
    steps = _monotone(critical, centre, centre - reach, centre + reach)
    return steps._replace(upper_after=float(steps.upper[-1]))


def parametric_critical(estimate: Estimate, level: float, settings: Settings | None) -> Critical:
    """Of the supremum over all times of the studentised log cumulative hazard.

    That is linear in the baseline's parameters, so the limit (no `settings`) is Scheffe's.
    """
    if settings is None:
        from scipy.special import chdtri

        return Critical(float(np.sqrt(chdtri(estimate.own, 1 - level))))
    rule = estimate.rule

    def make(capacity: int) -> core.Statistic:
        return core.WaldSupremum(estimate.baseline.likelihood(rule, capacity))

    work = work_of(estimate.data, estimate.load)
    return critical_value(draw_statistic(make, plan_of(estimate), work, settings), level)


def parametric_limits(
    estimate: Estimate, critical: float, t: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Limits of the cdf, for the flat array `t`."""
    lower_at = upper_at = t
    weibull = isinstance(estimate.baseline, Weibull)
    if weibull and estimate.psi[1] ** 2 < critical**2 * estimate.cov[1, 1]:
        # With so unsure a shape the limits turn back. Each is held level past its turning point.
        (level, cross), (_, slope) = estimate.cov[:2, :2]
        ratio = estimate.psi[1] ** 2 / (critical**2 * slope)
        turn = np.sqrt(ratio / (1 - ratio) * max(level * slope - cross**2, 0)) / slope
        with np.errstate(over="ignore"):
            early, late = estimate.origin * np.exp(-cross / slope + np.array([-turn, turn]))
        lower_at, upper_at = np.minimum(t, late), np.maximum(t, early)
    return _log_limit(estimate, -critical, lower_at), _log_limit(estimate, critical, upper_at)


def _log_limit(estimate: Estimate, deviations: float, t: FloatArray) -> FloatArray:
    """The cdf, with the log cumulative hazard moved by so many standard errors."""
    value, gradient, _ = estimate.baseline.hazard(estimate, t)
    with np.errstate(divide="ignore", over="ignore"):
        return cdf_of(np.exp(np.log(value) + deviations * np.sqrt(estimate.variance_of(gradient))))
