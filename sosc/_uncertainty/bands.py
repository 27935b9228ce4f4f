"""Simultaneous bands for the baseline's cdf."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.steps import StepCurve
from .._kernels import core
from .._models.curves import Curve
from .._models.families import Can
from .._models.families.parametric import BAND_LEVELS
from .._simulation.simulator import Simulator
from .bootstrap import kernel_for, simulator_of
from .draws import USUAL_DRAWS, Critical, Settings, critical_value, draw_statistic, draw_values
from .limit import limit_critical, limit_of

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


def band_engine(estimate: Estimate) -> tuple[Engine, FloatArray | None]:
    """What refits a draw and traces its curve at the setting, with the kernel's `focus`."""
    engine, focus, parts = estimate.engine, estimate.one_focus, estimate.model.parts
    if engine.plain and not focus.any():
        return engine, None
    engine = engine.generalised()
    first = parts.load.start if engine.stressed else parts.coefficients.start
    return engine, np.array(focus[first : parts.common.stop])


def _in_lanes(plain: "core.Statistic", engine: Engine, simulator: Simulator) -> "core.Statistic":
    lanes = engine.lanes(simulator.capacity, simulator.stages)
    return plain if lanes is None else core.AcrossLanes(plain, lanes)


def calibrated_steps(estimate: Estimate, level: float, settings: Settings) -> Steps:
    curve, model, (engine, focus) = estimate.steps, estimate.model, band_engine(estimate)
    if engine.until < np.inf:
        until = engine.until
        engine.until = (
            float(curve.height[curve.entry_at(until)]) if until < curve.time[-1] else np.inf
        )

    # A curve of steps needs only the risk sets, which lanes can draw in order, without a sort.
    simulator = simulator_of(estimate, engine, risk_sets_only=True)

    def make() -> core.Statistic:
        kernel = kernel_for(engine, simulator, focus)
        if engine.general:
            plain = core.StairsSupremum(kernel, curve.factor)
            if (lanes := engine.lanes(simulator.capacity, simulator.stages)) is None:
                return plain
            first = model.size - engine.terms.shape[1]
            lanes.trace_at(
                engine.terms, np.nan_to_num(model.psi[first:], neginf=0), focus, curve.factor
            )
            return core.AcrossLanes(plain, lanes, model.psi[:first])
        assert isinstance(kernel, core.Partial)
        return _in_lanes(core.CubeRootSupremum(kernel, model.psi), engine, simulator)

    work = engine.work // 2 if simulator.is_pooled else engine.work
    suprema = draw_statistic(make, simulator, work, settings)
    return _cube_root_steps(curve, critical_value(suprema, level))


def _cube_root_steps(curve: StepCurve, critical: Critical) -> Steps:
    lower, upper = cube_root_limits(curve.height, np.sqrt(curve.variance), critical.value)
    upper[curve.height == 0] = np.inf
    return monotone_steps(critical, cdf_of(curve.height), cdf_of(lower), cdf_of(upper))


def normal_steps(estimate: Estimate, level: float, settings: Settings) -> Steps:
    """For inspections, at whose few times the curve's errors are jointly normal in the limit."""
    curve = estimate.steps
    risen = np.flatnonzero(curve.height > 0)
    values, vectors = np.linalg.eigh(curve.cov)
    root = (
        curve.shift(risen)
        @ (vectors * np.sqrt(values.clip(0)))
        / np.sqrt(curve.variance[risen, None])
    )

    def kernel(bits: np.random.BitGenerator, count: int) -> FloatArray:
        normals = np.random.Generator(bits).standard_normal((count, values.size))
        return np.abs(normals @ root.T).max(axis=1, initial=0)

    draws = draw_values(kernel, values.size + root.size // 200, settings, USUAL_DRAWS)
    return _cube_root_steps(curve, critical_value(draws, level))


def stretched(weight: Weight, estimate: Estimate) -> Weight:
    """`weight`, made to suit the sample's own variance.

    In systems of many components the variance for one system is tiny. A weight is nearly constant
    there, which makes the band many times too wide.
    """
    own = estimate.steps.own_variance
    typical = estimate.history.systems * own[own.size // 2]
    factor = 1 if typical > 0.05 else 0.3 / typical
    return lambda v: weight(factor * v)


def asymptotic_steps(estimate: Estimate, level: float, weight: Weight, settings: Settings) -> Steps:
    limit, v = limit_of(estimate)
    critical = limit_critical(limit, weight, level, settings)
    cumhaz = estimate.steps.height
    centre = cdf_of(cumhaz)
    reach = critical.value * weight(np.maximum(v, 1e-300)) / np.sqrt(estimate.history.systems)
    reach *= np.exp(-np.minimum(cumhaz, 700))
    return monotone_steps(critical, centre, centre - reach, centre + reach)


def parametric_critical(estimate: Estimate, level: float, settings: Settings | None) -> Critical:
    """Of the supremum over all times of the studentised log cumulative hazard.

    In the limit (no `settings`) that is linear in the baseline's parameters, and so Scheffe's.
    """
    model, (engine, focus) = estimate.model, band_engine(estimate)
    if settings is None:
        from scipy.special import chdtri

        # A setting's factor adds a degree of freedom, unless the family's own rate can take it up.
        moved = Can.RESCALE not in model.family.can and estimate.one_focus.any()
        return Critical(float(np.sqrt(chdtri(model.theta.size + moved, 1 - level))))
    curve, grid = estimate.curve, estimate.curve.time_of(BAND_LEVELS)
    if estimate.can(Can.RESCALE):
        grid = BAND_LEVELS / curve.factor
    simulator = simulator_of(estimate, engine)

    def make() -> core.Statistic:
        kernel = kernel_for(engine, simulator, focus)
        if estimate.can(Can.RESCALE) and not engine.general:
            return _in_lanes(core.WaldSupremum(kernel), engine, simulator)
        return core.GridSupremum(kernel, grid, np.log(BAND_LEVELS))

    return critical_value(draw_statistic(make, simulator, engine.work, settings), level)


def parametric_limits(
    estimate: Estimate, critical: float, t: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Limits of the cdf, for the flat array `t`. Each is held level where it would turn back."""
    curve = estimate.curve
    early, late = curve.rising_span(critical)
    return (
        _log_limit(curve, -critical, np.minimum(t, late)),
        _log_limit(curve, critical, np.maximum(t, early)),
    )


def _log_limit(curve: Curve, deviations: float, t: FloatArray) -> FloatArray:
    """The cdf, with the log cumulative hazard moved by so many standard errors."""
    value, gradient, _ = curve.rise(t)
    with np.errstate(divide="ignore", over="ignore"):
        return cdf_of(np.exp(np.log(value) + deviations * np.sqrt(curve.variance_of(gradient))))
