"""Adjusted limits for reliabilities and quantiles, of a component or of a system."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._kernels import core
from .._kernels.core import Link
from .._life.drawn import Life, Lives, lives_at
from .._life.laws import path
from .._life.remaining import RemainingLife
from .._models.component import ComponentLaw
from .._models.window import window_until
from .adjusted import AdjustedRoot, Limits, interpolated
from .drawn_prediction import mixture_quantiles

_Laws = Lives | ComponentLaw
_MOST_ROUNDS = 8
_WIDEST = np.array([[0], [np.inf]])
_MOST_POINTS, _MOST_SLOW_POINTS = 200, 10  # past which limits are interpolated between so many


class LikeLife(NamedTuple):
    """What the kernel `Lives` reads."""

    formulas: "core.Formulas"
    origin: float
    age: float  # on the formulas' scale of time
    focus: FloatArray
    lattice: "core.Lattice"
    psi: FloatArray
    gamma: FloatArray
    log_slopes: FloatArray


class AdjustedLife:
    """Of one component at the initial load, or else of the system that has that `life`.

    A kernel knows a component, and a system of like ones. Other lives are differenced.
    """

    def __init__(self, estimate: Estimate, life: Life | None = None) -> None:
        self._root, self._model, self._life = AdjustedRoot(estimate), estimate.model, life
        self._lives = estimate.curve.under if life is None else partial(lives_at, life)
        self._age, self._like = 0.0 if life is None else life.age, like_life(estimate, life)
        self._repeats = any(each.period for each in estimate.setting.schedules.values())

    def hazard_limits(self, t: FloatArray, fitted: FloatArray, level: float) -> FloatArray:
        """Of minus the log of the reliability, whose estimate is `fitted`. NaN where there are
        none."""

        def at(t: FloatArray) -> FloatArray:
            limits = self._root.search(self._hazards(t), _deviates(level))
            if self._like is None:
                return self._at_limits(limits, lambda lives, i: lives.hazard(t[[i]]))
            return np.where(limits.is_endless, _WIDEST, limits.values)

        return self._between_knots(at, t, fitted)

    def quantile_limits(self, hazard: FloatArray, level: float) -> FloatArray:
        def at(hazard: FloatArray) -> FloatArray:
            def span(lives: _Laws, index: int) -> FloatArray:
                return lives.time_of(hazard[[index]]) - self._age

            if self._repeats:
                return np.transpose([self._quantile_by_hazard(each, level) for each in hazard])
            if self._like is None:
                limits = self._root.search(self._called(span, hazard), _deviates(level))
                return self._at_limits(limits, span)
            limits = self._root.search(core.Lives(self._like, hazard), -_deviates(level))
            times = self._model.family.real_time(np.nan_to_num(limits.values).ravel())
            spans = np.where(limits.is_reached, times.reshape(2, -1) - self._age, np.nan)
            return np.where(limits.is_endless, _WIDEST, spans.clip(0))

        return self._age + self._between_knots(at, hazard, hazard)

    def _quantile_by_hazard(self, hazard: float, level: float) -> list[float]:
        """Under a cycle a quantile moves in steps, which spoils its differences. So find the time
        at which the hazard's limit reaches `hazard`. Each round about squares the error."""

        def time_under(psi: FloatArray) -> FloatArray:
            return self._lives(psi).time_of(np.array([hazard])).ravel()

        spans = []
        for deviate in -_deviates(level):
            t = time_under(self._model.psi[None])
            for _ in range(_MOST_ROUNDS):
                if not self._age < t[0] < np.inf:
                    break
                limits, before = self._root.search(self._hazards(t), np.array([deviate])), t
                endless = self._age if deviate > 0 else np.inf
                t = np.where(limits.is_endless[0], endless, np.nan)
                t = time_under(limits.psi[0]) if limits.is_reached.all() else t
                if abs(t - before) < 0.003 * t:
                    break
            spans.append(t[0] - self._age)
        return spans

    def prediction_limits(self, rough: FloatArray, level: float) -> FloatArray:
        """Where the chance of stopping reaches each tail, on average over that chance's confidence
        distribution. That is worked out at the `rough` limits, and if it is quick, once more."""
        assert self._life is not None
        hazards, limits = (
            -np.log(np.array([1 + level, 1 - level]) / 2).clip(max=-1e-300),
            rough.copy(),
        )
        span, is_quick = normal_quantile(level) + 1.2, self._like is not None
        for side in [0, 1] * (1 + is_quick):
            if not self._age < limits[side] < np.inf:
                continue
            target = self._hazards(limits[[side]], reach=1.0)
            if route := self._root.path(target, 9 if is_quick else 5, span):
                lives, count = (
                    lives_at(self._life, route.psi),
                    min(round(40 / (1 - level)), 20_000),
                )
                limits[side] = mixture_quantiles(lives, self._age, hazards[[side]], route, count)[0]
        return np.sort(limits)

    def _hazards(self, t: FloatArray, reach: float = 0.1) -> "core.Target":
        if self._like is None:
            return self._called(lambda lives, i: lives.hazard(t[[i]]), t, reach)
        stop, share = window_until(self._age, t)
        return core.Lives(self._like, self._model.family.formula_time(stop), share)

    def _called(
        self, value: Callable[[_Laws, int], FloatArray], points: FloatArray, reach: float = 0.1
    ) -> "core.Target":
        def logs(index: int, psi: FloatArray) -> FloatArray:
            return np.log(value(self._lives(psi), index)[:, 0])

        return self._root.called(logs, points.size, reach)

    def _at_limits(self, limits: Limits, value: Callable[[_Laws, int], FloatArray]) -> FloatArray:
        """A differenced target knows its own values only roughly."""
        values = np.where(limits.is_endless, _WIDEST, np.nan)
        for side, index in np.argwhere(limits.is_reached).tolist():
            values[side, index] = value(self._lives(limits.psi[side, [index]]), index).item()
        return values

    def _between_knots(
        self, limits_at: Callable[[FloatArray], FloatArray], points: FloatArray, hazard: FloatArray
    ) -> FloatArray:
        """The limits are positive, and their logs are nearly straight in that of the `hazard`."""
        limits = np.full((2, points.size), np.nan)
        inner = np.flatnonzero((hazard > 0) & (hazard < np.inf))
        logs, first, place = np.unique(np.log(hazard[inner]), True, True)
        most = _MOST_SLOW_POINTS if self._like is None else _MOST_POINTS
        if logs.size <= most:
            limits[:, inner] = limits_at(points[inner[first]])[:, place]
            return limits
        by_rank = np.linspace(0, logs.size - 1, most // 2).astype(int)
        by_height = np.searchsorted(logs[:-1], np.linspace(logs[0], logs[-1], most // 2))
        knots = np.union1d(by_rank, by_height)
        for side, at_knots in enumerate(limits_at(points[inner[first[knots]]])):
            with np.errstate(divide="ignore"):
                heights = np.log(at_knots)
            usable = np.isfinite(heights)
            between = np.interp(logs, logs[knots], np.where(usable, 0, heights))
            if usable.sum() > 1:
                between += interpolated(logs[knots[usable]], heights[usable, None], logs)[:, 0]
            with np.errstate(over="ignore"):
                limits[side, inner] = np.exp(between)[place] if usable.sum() > 1 else np.nan
        return limits


def _deviates(level: float) -> FloatArray:
    return np.array([-1, 1]) * normal_quantile(level)


def like_life(estimate: Estimate, life: Life | None) -> LikeLife | None:
    """None unless each stage's log rate is straight in psi."""
    model, family = estimate.model, estimate.model.family
    if estimate.setting.schedules or (model.effects.ages and estimate.focus.any()):
        return None
    if life is None:
        age, focus, gamma, slopes = 0.0, estimate.one_focus, np.ones(1), np.zeros((1, model.size))
    elif (
        isinstance(life, RemainingLife)
        and life.system.is_path
        and not model.effects.frail
        and model.load.link != Link.LINEAR
    ):
        age, focus, gamma = life.age, life.curve.focus, life.gamma
        step = 1 / life.system.state.at_risk.size  # so that no rate overflows
        logs = np.log(life.system.gamma_at(step * np.eye(model.size + 1, model.size)))
        slopes = (logs[:-1] - logs[-1]).T[life.system.stages] / step
    else:
        return None
    arrays = map(np.array, (model.psi, gamma, np.ascontiguousarray(slopes)))
    age = float(family.formula_time(np.array([age]))[0])
    lattice = core.Lattice(path(np.array(gamma)))
    return LikeLife(family.formulas(), model.origin, age, np.array(focus), lattice, *arrays)
