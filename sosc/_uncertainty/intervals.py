"""Intervals for the parameters, for functions of them, and for the baseline at one time."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._estimators.exposures import pivots, stage_totals
from .._kernels.core import Link
from .._models.families import Can
from .._models.setting import log_factors
from .bands import cdf_of, cube_root_limits, parametric_limits
from .boundary import boundaries_of, envelope, refits_along
from .calibration import Calibration, Choice, calibrate, limits_of, uncalibrated_notes
from .charts import Chart
from .profile import Profile


def departure(estimate: Estimate) -> str:
    """What makes a fit other than plain."""
    effects, watch = estimate.model.effects, estimate.design.watch
    if watch or not effects:
        return {"late": "late entry", "inspected": "inspected data"}.get(watch, "a mix of sizes")
    return "a frailty" if effects.frail else "a covariate"


def obstacle_to_exact(estimate: Estimate) -> str:
    """Why the exposures give no chi-square and F pivots, or nothing if they do."""
    if not estimate.is_plain:
        return departure(estimate)
    if not estimate.can(Can.RATE):
        return f"the {estimate.model.family.name} baseline"
    if estimate.model.load.is_scalar:
        return f"the {estimate.model.load.name} load"
    if estimate.events.censored_by_time:
        return "censoring by time"
    return "" if stage_totals(estimate)[1].all() else "a stage without time at risk"


def errs_as_a_count(estimate: Estimate) -> bool:
    """Whether its cumulative hazard is near a gamma variable, rather than a lognormal one."""
    return (estimate.can(Can.RATE) and not estimate.focus.any()) or estimate.can(Can.STEPS)


def exact_limits(chart: Chart, level: float) -> FloatArray:
    """(lower, upper) by parameter, as all of these functions return."""
    from scipy.special import fdtri, gammaincinv

    counts, exposures = pivots(chart.estimate)
    tails = np.array([[1 - level], [1 + level]]) / 2
    rates = counts / exposures
    alphas = rates[1:] / rates[0] * fdtri(2 * counts[1:], 2 * counts[0], tails)
    if chart.model.load.ordered:
        alphas = np.maximum(alphas, 1)
    return np.hstack([gammaincinv(counts[0], tails) / exposures[0], alphas])[:, chart.index]


def profile_limits(chart: Chart, level: float) -> FloatArray:
    profile, cutoff = Profile(chart.estimate), normal_quantile(level) ** 2
    with np.errstate(all="ignore"):
        line = profile.limits(chart.index, cutoff)
    return chart.values_at(line)


def calibrated_limits(chart: Chart, found: Calibration, level: float) -> FloatArray:
    values = chart.values_of(found.psi)
    limits = limits_of(values, level)
    if chart.kind == "params" and chart.model.load.ordered:  # the draws know no order
        of_load = np.isin(chart.index, np.arange(chart.model.size)[chart.model.parts.load])
        limits[:, of_load] = np.maximum(limits[:, of_load], 1)
    return limits


def wald_limits(chart: Chart, level: float) -> FloatArray:
    """On the log scale, but for the linear load's slope. Without curvature there is no bound."""
    estimate = chart.estimate
    parameters, load = estimate.parameters, estimate.model.parts.load
    sides = np.array([[-1], [1]]) * normal_quantile(level)
    widest = estimate.model.values_at(np.broadcast_to(sides * np.inf, (2, estimate.model.size)))
    limits = estimate.model.values_at(parameters.line + sides * parameters.line_stderr)
    if estimate.model.load.link == Link.LINEAR:
        slope = parameters.values[load] + sides * parameters.stderr[load]
        limits[:, load] = np.clip(slope, *widest[:, load])
    limits = np.where(np.isnan(limits), widest, limits)
    if estimate.model.load.ordered:
        limits[:, load] = np.maximum(limits[:, load], 1)
    return limits[:, chart.index]


def is_on_boundary(estimate: Estimate) -> bool:
    """Whether an increasing load's order binds."""
    return estimate.model.load.ordered and bool((np.diff(estimate.model.alpha) <= 0).any())


def delta_method(
    estimate: Estimate, function: Callable[[FloatArray], float], held: bool = False
) -> tuple[float, float]:
    """The value and standard error of a function of the parameters that users see.

    It has no standard error if it rests on a parameter without one, unless those are `held`.
    """
    parameters = estimate.parameters
    stderr = np.nan_to_num(parameters.line_stderr)
    steps = np.minimum(1e-4 * stderr, 1e-4)
    rises = np.zeros(stderr.size)
    for index in np.flatnonzero(steps).tolist():
        nudge = steps[index] * np.eye(1, stderr.size, index)[0]
        above, below = (
            estimate.model.values_at(parameters.line + side * nudge) for side in (1, -1)
        )
        rises[index] = (function(above) - function(below)) / (2 * steps[index])
    value, unsure = function(parameters.values), np.isnan(parameters.stderr)
    if not np.isfinite([value, *rises]).all():
        return value, np.nan
    if not held and function(np.nan_to_num(parameters.values, neginf=-1) + unsure / 1e3) != value:
        return value, np.nan
    size = np.abs(rises).max(initial=0) or 1.0  # so that no square overflows
    variance = (rises / size) @ parameters.line_cov @ (rises / size)
    return value, float(size * np.sqrt(np.maximum(variance, 0)))


class Pointwise:
    """Limits of the baseline's cdf at each time by itself."""

    def __init__(self, estimate: Estimate, choice: Choice, level: float) -> None:
        self._estimate, self._level = estimate, level
        has_pivots = estimate.sample is not None and not obstacle_to_exact(estimate)
        has_pivots &= choice.method == "auto" and not estimate.focus.any()
        self._is_exact = has_pivots and not estimate.model.load.ordered
        self._found = None if has_pivots else calibrate(estimate, choice, level)
        self.notes = self._found.notes if self._found else uncalibrated_notes(estimate, choice)
        self._refits = refits_along(estimate, boundaries_of(estimate, 1), level)

    def __call__(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For a flat array."""
        refitted = (_asymptotic_pointwise(each.estimate, t, each.level) for each in self._refits)
        return envelope([self._usual(t), *refitted])

    def _usual(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        estimate, level, model = self._estimate, self._level, self._estimate.model
        with np.errstate(over="ignore", invalid="ignore"):
            if self._found:
                psi = self._found.psi
                thetas = np.ascontiguousarray(psi[:, model.parts.baseline])
                factors = np.exp(log_factors(estimate.one_focus, psi))[:, None]
                limits = [
                    limits_of(
                        factors * model.family.cumhaz_by_draw(thetas, part, model.origin), level
                    )
                    for part in self._found.blocks_of(t)
                ]
                return tuple(cdf_of(np.hstack(limits).clip(0)))
            if self._is_exact:
                rates = exact_limits(Chart(estimate, [0]), level) / estimate.parameters.values[0]
                return tuple(cdf_of(rates * estimate.curve.cumhaz(t)))
        return _asymptotic_pointwise(estimate, t, level)


def _asymptotic_pointwise(
    estimate: Estimate, t: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    curve, deviations = estimate.curve, normal_quantile(level)
    if not errs_as_a_count(estimate):
        return parametric_limits(estimate, deviations, t)
    with np.errstate(invalid="ignore"):
        before, after = curve.bracket(t)
        lower = cube_root_limits(curve.cumhaz(before), curve.stderr(before), deviations)[0]
        upper = cube_root_limits(curve.cumhaz(after), curve.stderr(after), deviations)[1]
    if estimate.can(Can.STEPS):
        upper[(upper == 0) & (t > 0)] = estimate.steps.unseen_hazard(0.0, (1 - level) / 2)
        upper[t > curve.horizon] = np.inf
    return cdf_of(lower), cdf_of(upper)
