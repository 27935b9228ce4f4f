"""Which kind of uncertainty gives a quantity's limits. A new method is a row of `METHODS`."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._base.checks import MAX_DRAWS, FloatArray, as_choice, as_count, as_generator
from .._base.errors import DataError
from .._base.threads import as_workers
from .._estimators.exposures import obstacle_to_exact
from .._models.families import Can
from .boundary import Boundaries
from .calibration import Sampling, calibrate, is_small
from .kinds import Assumed, Drawn, Normal, Pivotal, Profiled, Uncertainty, Widened
from .quantity import Draws, Quantity

_UNCALIBRATED = (
    "These intervals are asymptotic, since calibrating them would be slow or has no solution. "
    "From so few failures, one of 90% may cover only 75% to 85%."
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
    """Exact where the design allows, calibrated for a small sample, and otherwise asymptotic."""
    estimate = quantity.estimate
    if estimate.sample is None:
        return Normal("wald" if quantity.has_profile else "asymptotic")
    has_pivots = quantity.has_pivots and not obstacle_to_exact(estimate)
    if has_pivots and not quantity.is_restricted:
        return Pivotal("exact")
    if not has_pivots and (drawn := _drawn(quantity, sampling, level, demanded=False)):
        return _widened(drawn, quantity)
    notes = [_UNCALIBRATED] * (is_small(estimate) and not estimate.can(Can.RATE))
    usual = Profiled("profile", notes) if quantity.has_profile else Normal("asymptotic", notes)
    return _widened(usual, quantity)


def _calibrated(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    drawn = _drawn(quantity, sampling, level, demanded=True)
    return _widened(drawn or Normal("asymptotic"), quantity)


def _exact(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    if obstacle := obstacle_to_exact(quantity.estimate):
        raise DataError(f'{obstacle} leaves no exact intervals: use method="auto"')
    return Pivotal("exact")


def _asymptotic(quantity: Quantity, sampling: Sampling, level: float) -> Uncertainty:
    return _widened(Normal("asymptotic"), quantity)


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
    "exact": Method(_exact, for_functions=False),
    "profile": Method(lambda *_: Profiled("profile"), for_functions=False),
    "wald": Method(lambda *_: Normal("wald"), for_functions=False),
    "asymptotic": Method(_asymptotic, for_parameters=False),
}
