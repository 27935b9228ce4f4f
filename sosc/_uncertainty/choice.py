"""Which kind of uncertainty gives a quantity's limits. A new method is a row of `METHODS`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import MAX_DRAWS, FloatArray, as_choice, as_count, as_generator
from .._base.errors import DataError
from .._base.threads import as_workers
from .._estimators.estimate import Estimate
from .._estimators.exposures import obstacle_to_exact
from .._models.families import Can
from .adjusted import undercoverage_notes
from .boundary import Boundaries
from .calibration import Sampling, calibrate, has_plain_protocol
from .kinds import (
    Adjusted,
    Assumed,
    AtEstimate,
    Drawn,
    LoneRate,
    Normal,
    Pivotal,
    Profiled,
    Uncertainty,
    Widened,
)
from .quantity import Draws, Quantity, lower_rank

# Failures for each parameter.
_FEW = 10  # with fewer, calibrated limits hold better than adjusted ones
_MANY = 200  # with more, the adjustment is lost in the last digit that is printed
_MOST_ADJUSTED = 60  # parameters
_POSTERIOR_WORK, _FEWEST_POSTERIOR_DRAWS = 50_000_000, 999

_UNADJUSTED = (
    "These intervals are asymptotic, since the model has too many parameters to adjust them "
    "quickly. From so few failures, one of 90% may cover only 75% to 85%."
)
_ROUGH_POSTERIOR = (
    "The posterior's draws were not kept with the batch, so these limits take it as normal. Call "
    "fit_many with keep=True, or fit that sample alone."
)


class Choice(NamedTuple):
    """How a caller wants limits to be made."""

    method: str = "auto"
    sampling: Sampling = Sampling()


class Method(NamedTuple):
    make: Callable[[Quantity, Sampling, float], Uncertainty]  # the float is the level
    for_parameters: bool = True  # so `confint` takes it
    for_functions: bool = True  # of the parameters: curves, lifetimes and forecasts


def uncertainty_of(quantity: Quantity, choice: Choice, level: float) -> Uncertainty:
    if quantity.estimate.design.assumed:
        return Assumed("assumed")
    if quantity.estimate.model.prior:
        return _credible(quantity, choice, level)
    if quantity.estimate.model.effects.robust:
        return _robust(quantity, choice.method)
    return METHODS[choice.method].make(quantity, choice.sampling, level)


def confidence_limits(quantity: Quantity, level: float) -> FloatArray | None:
    """By the default method, or None if the parameters are assumed."""
    uncertainty = uncertainty_of(quantity, Choice(), level)
    return uncertainty.limits(quantity, level) if uncertainty.has_error else None


def as_sampling(draws: Any = None, rng: Any = None, workers: Any = None) -> Sampling:
    """Without `rng` the seed is fixed, so that one call always gives the same numbers."""
    count = None if draws is None else as_count(draws, "draws", 1, MAX_DRAWS)
    seed = 0 if rng is None else int(as_generator(rng).integers(2**31))
    return Sampling(count, seed, None if workers is None else as_workers(workers))


def as_method(method: Any, of_parameters: bool = False) -> str:
    names = [
        name
        for name, each in METHODS.items()
        if (each.for_parameters if of_parameters else each.for_functions)
    ]
    return as_choice(method, "method", names)


def _automatic(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    """Exact where the design allows. Calibrated for a few failures under a plain protocol.
    Otherwise adjusted, unless the sample is large or the baseline nonparametric."""
    estimate = quantity.estimate
    if estimate.sample is None:
        return Normal("wald" if quantity.has_profile else "asymptotic")
    if exact := _of_a_lone_scale(quantity):
        return exact
    has_pivots = quantity.has_pivots and not obstacle_to_exact(estimate)
    if has_pivots and not quantity.is_restricted:
        return Pivotal("exact")
    each = _failures_for_each_parameter(estimate) if estimate.can(Can.FORMULA) else np.inf
    if each < (_MANY if sampling.draws else _FEW) and not has_pivots:
        is_plain = has_plain_protocol(estimate) and not estimate.model.effects.frail
        if is_plain and (drawn := _drawn(quantity, sampling, level, demanded=False)):
            return _widened(drawn, quantity)
    if is_worth_adjusting(estimate):
        return _adjusted(quantity, sampling, level)
    notes = [_UNADJUSTED] * (each < 2.5 * _FEW)
    usual = Profiled("profile", notes) if quantity.has_profile else Normal("asymptotic", notes)
    return _widened(usual, quantity)


def is_worth_adjusting(estimate: Estimate) -> bool:
    """Whether the adjusted root can be had quickly, and differs from the plain one."""
    if estimate.sample is None or estimate.model.effects.robust or not estimate.can(Can.FORMULA):
        return False
    return _failures_for_each_parameter(estimate) < _MANY and estimate.model.size <= _MOST_ADJUSTED


def _failures_for_each_parameter(estimate: Estimate) -> float:
    """Those of the load rest on the later failures alone."""
    model, history = estimate.model, estimate.history
    each = history.failures / model.estimated_size
    if model.load.is_known or model.stages == 1 or each < _FEW:
        return each
    stage = model.stages - 1 if model.load.by_stage else 1
    return min(each, max(history.failures_from(stage), _FEW))


def _of_a_lone_scale(quantity: Quantity) -> Uncertainty | None:
    """Without a failure, the limit at the scale's bound is exact for any family."""
    estimate = quantity.estimate
    model = estimate.model
    if model.never_fails:
        return _widened(AtEstimate("exact"), quantity)
    return LoneRate("exact") if has_a_lone_rate(estimate) else None


def has_a_lone_rate(estimate: Estimate) -> bool:
    """Whether it estimates only a factor on the hazard, from exact times."""
    model = estimate.model
    is_a_rate = Can.RESCALE in model.family.can and model.has_only_a_scale
    return is_a_rate and not (model.frailty or estimate.history.is_inspected)


def _adjusted(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    estimate = quantity.estimate
    if not estimate.can(Can.FORMULA):
        raise DataError('the nonparametric baseline has no adjusted root: use method="auto"')
    kind = AtEstimate if estimate.model.never_fails else Adjusted
    return _widened(kind("adjusted", undercoverage_notes(estimate)), quantity)


def _credible(quantity: Quantity, choice: Choice, level: float) -> Uncertainty:
    estimate = quantity.estimate
    if choice.method not in ("auto", "credible"):
        raise DataError(
            f"under a prior every interval is credible, so method cannot be {choice.method!r}: use "
            'method="auto"'
        )
    if estimate.posterior is None:
        return Normal("credible", [_ROUGH_POSTERIOR])
    psi = estimate.posterior.reshape(-1, estimate.model.size)
    usual = max(_POSTERIOR_WORK // max(quantity.work, 1), _FEWEST_POSTERIOR_DRAWS)
    psi = psi[: choice.sampling.draws or max(usual, round(10 / (1 - level)))]
    if not lower_rank(len(psi), level):
        raise DataError(
            f"a level of {level:.10g} needs more than the posterior's {len(psi):,} draws"
        )
    return Drawn("credible", Draws(psi), (), len(psi))


def _robust(quantity: Quantity, method: str) -> Uncertainty:
    if method not in ("auto", "wald", "asymptotic"):
        raise DataError(
            f'robust errors give Wald limits, so method cannot be {method!r}: use method="auto"'
        )
    kind = AtEstimate if quantity.estimate.model.never_fails else Normal
    return _widened(kind("wald" if quantity.has_profile else "asymptotic"), quantity)


def _calibrated(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    drawn = _drawn(quantity, sampling, level, demanded=True)
    return _widened(drawn or Normal("asymptotic"), quantity)


def _exact(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    if quantity.estimate.sample is not None and (exact := _of_a_lone_scale(quantity)):
        return exact
    if obstacle := obstacle_to_exact(quantity.estimate):
        raise DataError(f'{obstacle} leaves no exact intervals: use method="auto"')
    return Pivotal("exact")


def _asymptotic(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    kind = AtEstimate if quantity.estimate.model.never_fails else Normal
    return _widened(kind("asymptotic"), quantity)


def _drawn(quantity: Quantity, sampling: Sampling, level: float, demanded: bool) -> Drawn | None:
    if not quantity.can_be_drawn:
        return None
    calibration = calibrate(quantity.estimate, sampling, level, quantity.work, demanded)
    if calibration is None:
        return None
    values = Draws(calibration.psi, calibration.refits, calibration.centre)
    counts = calibration.draws, calibration.failed_draws
    return Drawn("calibrated", values, calibration.notes, *counts)


def _widened(usual: Uncertainty, quantity: Quantity) -> Uncertainty:
    boundaries = Boundaries(quantity.estimate, quantity.stages)
    return Widened(usual, boundaries) if boundaries.each else usual


METHODS = {
    "auto": Method(_automatic),
    "calibrated": Method(_calibrated),
    "adjusted": Method(_adjusted),
    "exact": Method(_exact, for_functions=False),
    "profile": Method(lambda *_: Profiled("profile"), for_functions=False),
    "wald": Method(lambda *_: Normal("wald"), for_functions=False),
    "asymptotic": Method(_asymptotic, for_parameters=False),
}
