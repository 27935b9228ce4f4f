"""Calibrated intervals: when they are used, and the one set of draws that serves a fit's all."""

import math
from collections.abc import Hashable
from dataclasses import replace
from threading import Lock
from typing import NamedTuple

import numpy as np

from .._base.checks import MAX_DRAWS, BoolArray, FloatArray
from .._base.errors import DataError, EstimationError
from .._base.summary import percent
from .._base.threads import as_workers
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
from .._models.families import Can
from .matching import Matching, draw_work
from .quantity import lower_rank

_USUAL_DRAWS, _ENOUGH_DRAWS, _FEWEST_DRAWS, _BEYOND_A_LIMIT = 1_999, 999, 399, 5
USUAL_LEVEL = 1 - 2 * _BEYOND_A_LIMIT / (_FEWEST_DRAWS + 1)  # a higher one may need more draws
_USUAL_WORK, _MOST_WORK = 25_000_000, 150_000_000  # in units of about 40 ns
_TINY = 15  # failures for each parameter
_NOTED_FAILED, _MOST_FAILED = 0.15, 0.4  # shares of the draws
_KEPT, _MOST_KEPT = 8, 1_000_000  # sets of draws, and the numbers in one
_ONE_SYSTEM = (
    "One system hardly tells load from ageing, so a calibrated 90% interval may cover only 80%."
)
_FEW_AND_ROUGH = "With {} and so few failures, a calibrated 90% interval may cover only 86%."
_KEPT_PLANS = (
    "The draws take the log's planned stops and ends as set in advance, and its downtimes as "
    'alike: method="auto" does not depend on that.'
)
_UNKNOWN_ENDS = (
    "The draws take the systems' ends as set in advance. If they followed the failures, a "
    'calibrated 90% interval may cover only 64%: method="auto" does not depend on that.'
)


class Sampling(NamedTuple):
    """How a caller wants draws to be made."""

    draws: int | None = None
    seed: int = 0
    workers: int | None = None


class Calibration(NamedTuple):
    """Draws of psi from a confidence distribution."""

    rows: FloatArray  # NaN for a draw without any estimate
    solved: BoolArray  # an unsolved draw stays where its search ended
    refits: FloatArray  # the estimates of the same draws under `centre`, or NaN
    centre: FloatArray  # the sample's estimate, without any order of the load
    caveats: tuple[str, ...] = ()  # for a design at which the limits cover too rarely

    def first(self, count: int) -> "Calibration":
        return self._replace(
            rows=self.rows[:count], solved=self.solved[:count], refits=self.refits[:count]
        )

    @property
    def psi(self) -> FloatArray:
        return self.rows[~np.isnan(self.rows[:, 0])]

    @property
    def draws(self) -> int:
        return self.solved.size

    @property
    def failed_draws(self) -> int:
        return self.solved.size - int(np.count_nonzero(self.solved))

    @property
    def notes(self) -> list[str]:
        if self.failed_draws <= _NOTED_FAILED * self.draws:
            return [*self.caveats]
        share = percent(round(self.failed_draws / self.draws, 2))
        return [
            f"{self.failed_draws:,} of {self.draws:,} calibrating draws ({share}) had no solution, "
            f"so the intervals' level may be off by up to {share}. A load with fewer parameters, "
            "or more failures, would mend that.",
            *self.caveats,
        ]


def obstacle(estimate: Estimate) -> str:
    """Why there can be no calibrated intervals, or nothing."""
    model = estimate.model
    if not estimate.can(Can.FORMULA):
        return "the nonparametric baseline"
    if model.fixed or model.never_fails:
        return "a fixed parameter" if model.fixed else "a sample without a failure"
    if model.effects.by_cause:
        return "a common cause" if model.effects.has_common else "a fit of one mode"
    silent = np.flatnonzero(~np.isfinite(model.psi)).tolist()
    if silent and not (model.load.by_stage and silent == [model.parts.load.stop - 1]):
        return "a load whose estimate is at the end of its range"
    return ""


def has_plain_protocol(estimate: Estimate) -> bool:
    """Whether the sample shows how its test was stopped: each system ran until some failure."""
    return estimate.history.is_watched_from_new and not estimate.history.censored_by_time


def calibrate(
    estimate: Estimate, sampling: Sampling, level: float, work: int = 0, demanded: bool = False
) -> Calibration | None:
    """None where another method serves better, unless this one is `demanded`.

    `work` is what the caller will spend on each draw.
    """
    count, used = _counts(estimate, sampling, level, work)
    is_worth_it = count * draw_work(estimate) + used * work <= _MOST_WORK
    if not (demanded or sampling.draws or is_worth_it):
        return None
    try:
        calibration = _checked(estimate, sampling, count, level).first(used)
    except (DataError, EstimationError):
        if demanded:
            raise
        return None
    return (
        calibration
        if demanded or calibration.failed_draws < _MOST_FAILED * calibration.draws
        else None
    )


def _checked(estimate: Estimate, sampling: Sampling, count: int, level: float) -> Calibration:
    if reason := obstacle(estimate):
        raise DataError(f'{reason} leaves no calibrated intervals: use method="auto"')
    if not lower_rank(count, level):
        needed = math.ceil(2 / (1 - level) - 1 - 1e-9)
        raise DataError(f"draws is {count}, but a level of {level:.10g} needs {needed} or more")
    calibration = _drawn(estimate, sampling, count)
    if not lower_rank(len(calibration.psi), level):
        raise EstimationError(
            f"only {len(calibration.psi)} of {count} simulated samples had an estimate, too few "
            "for this level: raise draws, or fit a load with fewer parameters"
        )
    return calibration._replace(caveats=_undercoverage_notes(estimate))


def _undercoverage_notes(estimate: Estimate) -> tuple[str, ...]:
    """For the designs at which the level is known not to hold."""
    model = estimate.model
    # With a known shape, the load alone explains how the hazard moves.
    if estimate.history.log is not None:
        return (_KEPT_PLANS,)
    if estimate.data.systems == 1 and not (estimate.can(Can.RATE) or model.load.is_known):
        return (_ONE_SYSTEM,)
    if (
        model.effects.frail or estimate.history.is_inspected
    ) and estimate.data.failures < _TINY * model.size:
        return (_FEW_AND_ROUGH.format("a frailty" if model.effects.frail else "inspections"),)
    history = estimate.history
    last_failures = np.maximum.reduceat(history.time * history.failed, history.start[:-1])
    by_time = ~history.failed & (history.time > last_failures[history.system])
    return (_UNKNOWN_ENDS,) * (np.unique(history.time[by_time]).size > 1)


def _counts(estimate: Estimate, sampling: Sampling, level: float, work: int) -> tuple[int, int]:
    """The draws to make, and the first of them that a caller with so much work can use.

    Each is one less than a multiple of 200, so that the usual levels fall on a draw.
    """
    if sampling.draws:
        return sampling.draws, sampling.draws
    needed = math.ceil(2 * _BEYOND_A_LIMIT / max(1 - level, 1e-15) - 1 - 1e-6)
    fewest = min(max(needed, _FEWEST_DRAWS), MAX_DRAWS)
    count, used = (
        max(min(200 * (_USUAL_WORK // (200 * each)) - 1, _USUAL_DRAWS), fewest)
        for each in (draw_work(estimate), max(work, 1))
    )
    return count, min(count, used)


_kept: dict[Hashable, Calibration] = {}
_keeping = Lock()


def _drawn(estimate: Estimate, sampling: Sampling, count: int) -> Calibration:
    """The cache's key is the fit's numbers, since `at`, a batch and R make new objects of it."""
    key = *_identity(estimate), count, sampling.seed
    if (calibration := _kept.get(key)) is None:
        free = _unrestricted(estimate)
        drawn = Matching(free).draw(count, sampling.seed, as_workers(sampling.workers))
        calibration = Calibration(*drawn, np.array(free.model.psi))
        if estimate.model.load.ordered and free.model.alpha[-1] == 0:
            _lift_empty_stage(calibration, free.model.parts.load)
        with _keeping:
            if calibration.rows.size <= _MOST_KEPT:
                _kept[key] = calibration
            if len(_kept) > _KEPT:
                del _kept[next(iter(_kept))]
    return calibration


def _lift_empty_stage(calibration: Calibration, load: slice) -> None:
    """Under an ordered load it has at least the alpha of the stages before it."""
    for psi in (calibration.rows, calibration.refits, calibration.centre):
        psi[..., load.stop - 1] = psi[..., load].max(axis=-1, initial=0)


def _identity(estimate: Estimate) -> tuple[Hashable, ...]:
    model, history = estimate.model, estimate.history
    arrays = [model.psi, estimate.flat_cov, history.time, history.count, model.alpha]
    arrays += [np.array(history.period), np.array(history.inspections, float)]
    return model.title, estimate.loglik, *(hash(each.tobytes()) for each in arrays)


def _unrestricted(estimate: Estimate) -> Estimate:
    """The fit without its load's order, under which many samples would have one estimate."""
    model = estimate.model
    if not model.load.ordered:
        return estimate
    if (np.diff(model.alpha) > 0).all():
        return estimate._replace(model=replace(model, load=model.load.unordered))
    free = refit(estimate, model.family, model.load.unordered)
    if obstacle(free):
        raise EstimationError('the load has no estimate without its order: use method="profile"')
    return free
