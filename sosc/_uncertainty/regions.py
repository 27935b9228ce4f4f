"""Joint confidence regions: the quantities within a radius, in some distance, of the estimate.

Parameters that a region is not about take the values that bring it nearest.
"""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError, EstimationError
from .._data.sample import rounding_notes
from .._estimators import fitting
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.exposures import obstacle_to_exact, pivots, stage_totals
from .._kernels.core import Link
from .._models.families import Can
from .._models.loads import KnownLoad
from .charts import Chart, TauChart, chart_of
from .divergences import DIVERGENCES, Divergence, exact_cutoff, shifted_cutoff
from .draws import as_settings, critical_value, is_affordable
from .profile import Profile
from .ratio import RatioTest


class Radius(NamedTuple):
    shown: float
    cutoff: float  # on a scale like chi-square's, which neither overflows nor flattens
    exact: bool


def obstacle(chart: Chart, method: str) -> ValueError | None:
    """Why this method gives no region."""
    estimate, model = chart.estimate, chart.model
    if method == "likelihood":
        return None
    if model.never_fails:
        return EstimationError(f"without a failure there is no {method} region: use confint()")
    if method == "calibrated":
        of_load = sorted(chart.index) == list(range(model.size)[model.parts.load])
        of_alphas = not model.load.takes_stress or estimate.is_plain
        if (
            chart.kind == "params"
            and of_load
            and of_alphas
            and model.alpha.all()
            and not (model.load.ordered or model.fixed)
        ):
            return None
        return DataError(
            'method="calibrated" is for all the parameters of a free, power or linear load and no '
            'others, with none fixed and no alpha of 0: use method="likelihood"'
        )
    if method != "wald" and not estimate.can(Can.RATE):
        return DataError(
            f"method={method!r} needs the exponential baseline or a known shape, on like "
            "systems with exact times: "
            'use method="likelihood" or "wald"'
        )
    if method != "wald" and model.load.is_scalar and not chart.whole:
        return DataError(
            f"under the {model.load.name} load, method={method!r} is for both parameters: "
            'use method="likelihood"'
        )
    if model.effects.frail and model.frailty == 0:
        return EstimationError('the frailty is 0, with no standard error: use method="likelihood"')
    if np.isnan(estimate.parameters.stderr).any() or (
        method != "wald" and model.load.by_stage and not np.all(pivots(estimate))
    ):
        return EstimationError(
            f"stage {model.stages} or one before it has no failure or no time at risk, so the "
            f'{method} region has no centre: use method="likelihood"'
        )
    return None


def best_method(chart: Chart) -> str:
    if not obstacle(chart, "jeffreys"):
        return "jeffreys"
    simulable = not obstacle(chart, "calibrated")
    work = 2 * chart.estimate.engine.work
    return "calibrated" if simulable and is_affordable(work) else "likelihood"


def radius_of(chart: Chart, method: str, level: float) -> Radius:
    from scipy.special import chdtri

    estimate, cutoff = chart.estimate, float(chdtri(len(chart.names), 1 - level))
    if method == "calibrated":
        cutoff = _simulated_cutoff(estimate, level)
    if method not in DIVERGENCES:
        return Radius(cutoff, cutoff, False)
    divergence = DIVERGENCES[method]
    if not chart.model.load.is_scalar:
        counts = tuple(pivots(estimate)[0][_stages(chart)].tolist())
        if len(counts) > len(chart.names):
            cutoff = shifted_cutoff(divergence, counts, level)
        else:
            cutoff = exact_cutoff(divergence, counts, level, cutoff)
        exact = not (obstacle_to_exact(estimate) or rounding_notes(estimate.data))
        return Radius(float(divergence.shown(np.array(cutoff))), cutoff, exact)
    # A link's regions are asymptotic, and stated in the distance for one system.
    systems = estimate.history.systems
    if method != "hellinger":
        return Radius(float(divergence.shown(np.array(cutoff / systems))), cutoff, False)
    squared = cutoff / (4 * systems)
    cutoff = -8 * systems * np.log1p(-squared / 2) if squared < 2 else np.inf
    return Radius(float(np.sqrt(squared)), float(cutoff), False)


def _simulated_cutoff(estimate: Estimate, level: float) -> float:
    """Of the likelihood ratio for the true load, drawn under the fitted one with a fixed seed."""
    model = estimate.model
    null = fitting.refit(estimate, model.family, KnownLoad(np.array(model.alpha)))
    test = RatioTest(null, Engine(model.family, model.load, model.effects, null.data))
    return critical_value(test.simulated(as_settings(None, 0, None)), level).value


def excess(chart: Chart, method: str, cutoff: float, values: FloatArray) -> FloatArray:
    """For each row of values: positive outside the region, and smooth across its edge."""
    with np.errstate(all="ignore"):
        if isinstance(chart, TauChart) and method != "wald":
            values = chart.as_params(values)
            chart = chart_of(chart.estimate)
        line = chart.line_at(values)
        ordered = chart.model.load.ordered and chart.kind != "tau"
        fall = _fall(chart, line) - 1e-12 if ordered else np.full(len(line), -np.inf)
        if method == "wald":
            result = _wald(chart, line, values)
        elif method not in DIVERGENCES:
            near = ~(fall > 0.3)  # a load that falls further is outside, and needs no search
            result = np.full(len(line), np.inf)
            result[near] = _deviance(chart, line[near])
        else:
            result = _divergence(chart, DIVERGENCES[method], line)
        result = np.maximum(result - min(cutoff, 1e300), 20 * fall)
    return np.where(np.isnan(result) | np.isnan(line).any(axis=1), np.inf, result)


def _stages(chart: Chart) -> list[int]:
    """The stages whose rates the chart's quantities determine, at least in their ratios."""
    return sorted({*chart.index} if chart.kind == "theta" else {0, *chart.index})


def _fall(chart: Chart, line: FloatArray) -> FloatArray:
    """For each row, the largest fall of log alpha from one stage to the next."""
    line, index = line[:, np.argsort(chart.index)], np.sort(chart.index)
    if chart.kind == "theta":
        return -np.diff(line).min(axis=1, initial=np.inf)
    of_load = (index >= chart.model.parts.load.start) & (index < chart.model.parts.load.stop)
    return -np.diff(line[:, of_load], prepend=0).min(axis=1, initial=np.inf)


def _wald(chart: Chart, line: FloatArray, values: FloatArray) -> FloatArray:
    centre, cov = chart.centre()
    apart, slope = line - centre, chart.model.parts.load.start
    if chart.kind == "params" and chart.model.load.link == Link.LINEAR and slope in chart.index:
        parameters, column = chart.estimate.parameters, chart.index.index(slope)
        # Like its interval, on the slope's own scale.
        apart[:, column] = (values[:, column] - parameters.values[slope]) / parameters.slopes[slope]
    return np.sum(apart @ np.linalg.inv(cov) * apart, axis=1)


def _deviance(chart: Chart, line: FloatArray) -> FloatArray:
    if chart.kind == "theta":
        from scipy.special import kl_div

        counts, exposures = (each[chart.index] for each in stage_totals(chart.estimate))
        return 2 * kl_div(counts, exposures * np.exp(line)).sum(axis=1)
    profile, model = Profile(chart.estimate), chart.model
    if chart.whole:
        rows = line[:, np.argsort(chart.index)]
        return np.array([profile.deviance(model.psi_at(row)) for row in rows])
    return np.array([profile.held(dict(zip(chart.index, row, strict=True)))[0] for row in line])


def _divergence(chart: Chart, divergence: Divergence, line: FloatArray) -> FloatArray:
    model, (counts, exposures) = chart.model, stage_totals(chart.estimate)
    line = line[:, np.argsort(chart.index)]
    if not model.load.by_stage:
        apart = line[:, :1] - model.theta + np.log(model.alpha_at(line) / model.alpha)
        return divergence.term(apart[:, counts > 0]) @ counts[counts > 0]
    # For the increasing load this is the free one's ball, which is then restricted.
    stages = _stages(chart)
    counts, centre = counts[stages], np.log(counts / exposures)[stages]
    if len(stages) > len(chart.index):
        return divergence.least(np.insert(line, 0, 0, axis=1) - centre, counts)
    if chart.kind == "params":
        line[:, 1:] += line[:, :1]
    return divergence.term(line - centre) @ counts
