"""The limits of a lifetime: which method gives them, and those from a calibration's draws."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .boundary import Boundary, boundaries_of, envelope, pinned, refits_along
from .calibration import Calibration, Choice, calibrate, limits_of, uncalibrated_notes
from .drawn_laws import DrawnLaws, law_work
from .drawn_means import remaining_means
from .passage import Passage
from .prediction import DeltaLimits


def limits_for(passage: Passage, choice: Choice, level: float) -> "Limits":
    if passage.estimate.design.assumed:
        return AssumedLimits(passage)
    boundaries = boundaries_of(passage.estimate, passage.stages[-1] + 1)
    if not boundaries:
        return _usual_limits(passage, choice, level)
    usual = _usual_limits(passage.under(pinned(passage.estimate, boundaries)), choice, level)
    return BoundaryLimits(passage, usual, boundaries)


def _usual_limits(passage: Passage, choice: Choice, level: float) -> "Limits":
    if not passage.gamma.all():
        return EndlessLimits(passage)
    found = calibrate(passage.estimate, choice, level, law_work(passage))
    if found is None:
        return DeltaLimits(passage, uncalibrated_notes(passage.estimate, choice))
    return DrawnLives(passage, found)


class AssumedLimits:
    """Assumed values have no error, so only the life itself varies."""

    method, draws, failed_draws = "assumed", 0, 0

    def __init__(self, passage: Passage) -> None:
        self._passage, self.notes = passage, list[str]()

    def reliability(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return tuple(np.exp(-np.tile(self._passage.hazard(t), (2, 1))))

    def quantiles(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return tuple(np.tile(self._passage.time_of(hazard), (2, 1)))

    def remaining_mean(self, level: float) -> FloatArray:
        return np.full(2, self._passage.remaining_mean)

    def prediction(self, level: float) -> FloatArray:
        return self._passage.time_of(-np.log(np.array([1 + level, 1 - level]) / 2))


class EndlessLimits:
    """A stage without a failure makes the fitted life endless, so these claim nothing."""

    method, draws, failed_draws = "asymptotic", 0, 0

    def __init__(self, passage: Passage) -> None:
        self._age, self._horizon, self.notes = passage.age, passage.horizon, list[str]()

    def reliability(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return np.where(t > self._age, 0.0, 1.0), np.ones(t.shape)

    def quantiles(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return np.full(hazard.shape, self._age), np.full(hazard.shape, np.inf)

    def remaining_mean(self, level: float) -> FloatArray:
        return np.array([0, self._horizon - self._age])

    def prediction(self, level: float) -> FloatArray:
        return np.array([self._age, np.inf])


class BoundaryLimits:
    """The usual limits, widened to those of the refits along each boundary's profile."""

    def __init__(self, passage: Passage, usual: "Limits", boundaries: list[Boundary]) -> None:
        self._passage, self._usual, self._boundaries = passage, usual, boundaries
        self.method: str = usual.method
        self.draws: int = usual.draws
        self.failed_draws: int = usual.failed_draws
        self.notes: list[str] = usual.notes
        self._refitted = cache(self._refitted_at)

    def _refitted_at(self, level: float) -> list[tuple["Limits", float]]:
        passage, refitted = self._passage, list[tuple[Limits, float]]()
        for refit in refits_along(passage.estimate, self._boundaries, level):
            try:
                held = passage.under(refit.estimate)
            except DataError:  # its load leaves the range of doubles before the last stage
                return [(EndlessLimits(passage), level)]
            if held.gamma.all():
                refitted.append((DeltaLimits(held, []), refit.level))
        return refitted

    def _widened(self, ask: Callable[["Limits", float], Any], level: float) -> Any:
        usual, refitted = ask(self._usual, level), self._refitted(level)
        if isinstance(self._usual, EndlessLimits) and refitted:
            usual = usual[1], usual[1]  # an endless life gives only the upper limits
        return envelope([usual, *(ask(limits, rest) for limits, rest in refitted)])

    def reliability(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return self._widened(lambda limits, level: limits.reliability(t, level), level)

    def quantiles(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return self._widened(lambda limits, level: limits.quantiles(hazard, level), level)

    def remaining_mean(self, level: float) -> FloatArray:
        return np.array(self._widened(lambda limits, level: limits.remaining_mean(level), level))

    def prediction(self, level: float) -> FloatArray:
        return np.array(self._widened(lambda limits, level: limits.prediction(level), level))


class DrawnLives:
    """It has the methods of `DeltaLimits`. Arrays have a row a draw."""

    method = "calibrated"

    def __init__(self, passage: Passage, found: Calibration) -> None:
        self._passage, self._found, self._laws = passage, found, DrawnLaws(passage, found.psi)
        self.draws, self.failed_draws, self.notes = found.draws, found.failed_draws, found.notes
        self._in_blocks = found.blocks_of

    def reliability(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        least, most = np.hstack(
            [limits_of(self._laws.hazard(part), level) for part in self._in_blocks(t)]
        )
        return np.exp(-most), np.exp(-least)

    def quantiles(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        parts = [limits_of(self._laws.time_of(part), level) for part in self._in_blocks(hazard)]
        return tuple(np.hstack(parts))

    def remaining_mean(self, level: float) -> FloatArray:
        return limits_of(remaining_means(self._laws, self._passage.age), level)

    def prediction(self, level: float) -> FloatArray:
        """Where a load is estimated the mixture errs wide, and the pivot narrow: so, their mean.

        Under a known load they are one method, but for censoring by time.
        """
        tails = np.array([1 - level, 1 + level]) / 2
        hazards = -np.log1p(-np.minimum(tails, np.nextafter(1, 0)))
        log_spans = self._by_mixture(hazards)
        if not self._passage.model.load.is_known:
            others = self._by_pivot(hazards)
            log_spans = np.where(np.isfinite(others), (log_spans + others) / 2, log_spans)
        return np.sort(self._passage.age + np.exp(log_spans))

    def _by_mixture(self, hazards: FloatArray) -> FloatArray:
        """Quantiles of the mixture of the draws' laws, as the log of the time from now."""
        age, laws = self._passage.age, self._laws
        own = np.log((laws.time_of(hazards) - age).clip(5e-324, 1e307))
        return _reaching(hazards, lambda log_span: laws.hazard(age + np.exp(log_span)), own)

    def _by_pivot(self, hazards: FloatArray) -> FloatArray:
        """The fit's own quantiles, at levels at which those of its refits hold on average."""
        passage, refits = self._passage, self._found.refits
        fitted = DrawnLaws(passage, self._found.centre[None])
        laws = DrawnLaws(passage, refits[~np.isnan(refits[:, 0])])
        if not (fitted.ends.all() and laws.ends.any()):
            return np.full(2, np.nan)

        def true_hazard(log_hazard: FloatArray) -> FloatArray:
            limits = laws.time_of(np.exp(log_hazard))[laws.ends]
            return fitted.hazard(limits.ravel()).reshape(limits.shape)

        own = np.log(laws.hazard(fitted.time_of(hazards)[0])[laws.ends].clip(1e-300, 1e307))
        limits = fitted.time_of(np.exp(_reaching(hazards, true_hazard, own)))[0]
        with np.errstate(divide="ignore"):
            return np.log(limits - passage.age)


def _reaching(
    hazards: FloatArray, each_hazard: Callable[[FloatArray], FloatArray], own: FloatArray
) -> FloatArray:
    """The logs at which the draws' mean chance of failure is that of these hazards.

    Each draw by itself would reach them at its `own`. The Illinois method searches between those.
    """

    def excess(point: FloatArray) -> FloatArray:
        failed = -np.expm1(-each_hazard(point)).mean(axis=0)
        with np.errstate(divide="ignore"):
            return np.log(-np.log1p(-np.minimum(failed, 1)) / hazards).clip(-30, 30)

    far, near = own.min(axis=0), own.max(axis=0)
    at_far, at_near = excess(far), excess(near)
    never = (at_near < 0) & (near > 706)
    for _ in range(100):
        share = np.divide(at_near, at_near - at_far, np.zeros(2), where=at_near * at_far < 0)
        point = near + share * (far - near)
        here = excess(point)
        crossed = here * at_near < 0
        far, at_far = np.where(crossed, near, far), np.where(crossed, at_near, at_far / 2)
        near, at_near = point, here
        if ((np.abs(here) < 1e-6) | (share == 0)).all():
            break
    return np.where(never, np.inf, near)


Limits = AssumedLimits | EndlessLimits | BoundaryLimits | DrawnLives | DeltaLimits
