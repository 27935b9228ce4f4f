"""Intervals for the parameters, for functions of them, and for the baseline at one time."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._estimators.known_shape import KnownShape, stage_totals
from .._estimators.nonparametric import Nonparametric, unseen_hazard
from .._estimators.weibull import Weibull
from .._kernels.core import Link
from .bands import cdf_of, cube_root_limits, parametric_limits
from .profile import Profile


def normal_quantile(level: float) -> float:
    """The number of standard errors in a two-sided interval."""
    from scipy.special import ndtri

    return float(-ndtri((1 - level) / 2))


def obstacle_to_exact(estimate: Estimate) -> str:
    """Why the exposures give no chi-square and F pivots, or nothing if they do."""
    if not isinstance(estimate.baseline, KnownShape):
        return f"the {estimate.baseline.name} baseline"
    if estimate.load.link in (Link.POWER, Link.LINEAR):
        return f"the {estimate.load.name} load"
    if estimate.data._censored_by_time:
        return "censoring by time"
    return "" if stage_totals(estimate)[1].all() else "a stage without time at risk"


def pivots(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Failures and exposure, by stage or else in all: rate times exposure is a gamma variable."""
    counts, exposures = stage_totals(estimate)
    if estimate.load.link == Link.FIXED:
        return counts.sum(keepdims=True), exposures.sum(keepdims=True)
    return counts, exposures


def exact_limits(estimate: Estimate, level: float) -> FloatArray:
    """(lower, upper) by parameter, as all of these functions return."""
    from scipy.special import fdtri, gammaincinv

    counts, exposures = pivots(estimate)
    tails = np.array([[1 - level], [1 + level]]) / 2
    rates = counts / exposures
    alphas = rates[1:] / rates[0] * fdtri(2 * counts[1:], 2 * counts[0], tails)
    if estimate.load.link == Link.INCREASING:
        alphas = np.maximum(alphas, 1)
    return np.hstack([gammaincinv(counts[0], tails) / exposures[0], alphas])


def profile_limits(estimate: Estimate, level: float) -> FloatArray:
    profile, cutoff = Profile(estimate), normal_quantile(level) ** 2
    size = estimate.psi.size
    with np.errstate(all="ignore"):
        line = [[profile.limit(index, side, cutoff) for index in range(size)] for side in (-1, 1)]
    return estimate.values_at(np.array(line))


def wald_limits(estimate: Estimate, level: float) -> FloatArray:
    """On the log scale, but for the linear load's slope. Without curvature there is no bound."""
    parameters = estimate.parameters
    sides = np.array([[-1], [1]]) * normal_quantile(level)
    widest = estimate.values_at(np.broadcast_to(sides * np.inf, (2, estimate.psi.size)))
    limits = estimate.values_at(parameters.line + sides * parameters.line_stderr)
    if estimate.load.link == Link.LINEAR:
        slope = parameters.values[-1] + sides[:, 0] * parameters.stderr[-1]
        limits[:, -1] = np.clip(slope, *widest[:, -1])
    limits = np.where(np.isnan(limits), widest, limits)
    if estimate.load.link == Link.INCREASING:
        limits[:, estimate.own :] = np.maximum(limits[:, estimate.own :], 1)
    return limits


def is_on_boundary(estimate: Estimate) -> bool:
    """Whether the increasing load's order binds."""
    return estimate.load.link == Link.INCREASING and bool((np.diff(estimate.alpha) <= 0).any())


def delta_method(
    estimate: Estimate, function: Callable[[FloatArray], float]
) -> tuple[float, float]:
    """The value and standard error of a function of the parameters that users see."""
    parameters = estimate.parameters
    stderr = np.nan_to_num(parameters.line_stderr)
    steps = np.minimum(1e-4 * stderr, 1e-4)
    rises = np.zeros(stderr.size)
    for index in np.flatnonzero(steps).tolist():
        nudge = steps[index] * np.eye(1, stderr.size, index)[0]
        above, below = (estimate.values_at(parameters.line + side * nudge) for side in (1, -1))
        rises[index] = (function(above) - function(below)) / (2 * steps[index])
    value, unsure = function(parameters.values), np.isnan(parameters.stderr)
    if (
        not np.isfinite([value, *rises]).all()
        or function(parameters.values + unsure / 1e3) != value
    ):
        return value, np.nan
    size = np.abs(rises).max(initial=0) or 1.0  # so that no square overflows
    variance = (rises / size) @ parameters.line_cov @ (rises / size)
    return value, float(size * np.sqrt(np.maximum(variance, 0)))


def pointwise_limits(
    estimate: Estimate, t: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    """Limits of the baseline's cdf at each of the flat array `t`."""
    baseline, deviations = estimate.baseline, normal_quantile(level)
    if isinstance(baseline, Weibull):  # its log hazard is linear in its parameters, at any distance
        return parametric_limits(estimate, deviations, t)
    cumhaz = baseline.cumhaz(estimate, t)
    if (
        estimate.sample is not None
        and estimate.load.link != Link.INCREASING
        and not obstacle_to_exact(estimate)
    ):
        factors = exact_limits(estimate, level)[:, 0] / estimate.parameters.values[0]
        with np.errstate(over="ignore"):
            return cdf_of(cumhaz * factors[0]), cdf_of(cumhaz * factors[1])
    with np.errstate(invalid="ignore"):
        lower, upper = cube_root_limits(cumhaz, baseline.cumhaz_stderr(estimate, t), deviations)
    if isinstance(baseline, Nonparametric):
        upper[(cumhaz == 0) & (t > 0)] = unseen_hazard(estimate, 0.0, (1 - level) / 2)
        upper[t > baseline.horizon(estimate)] = np.inf
    return cdf_of(lower), cdf_of(upper)
