"""One component's cumulative hazard under many values of psi, in conditions that may change."""

from collections.abc import Callable

import numpy as np

from .._base.checks import SAME_TIME, FloatArray, IntArray
from .hazard import HazardModel
from .setting import Course, log_factors

_FEWEST_REPEATS, _USUAL_REPEATS, _USUAL_STEPS = 50, 500, 50_000


class Clock:
    """What passes on a scale of time, if each step of a course counts by its weight.

    Arrays have a row for each row of weights. `scale` takes a flat array of times to such rows.
    """

    def __init__(
        self, course: Course, weights: FloatArray, scale: Callable[[FloatArray], FloatArray]
    ) -> None:
        self._knots, self._weights = course.times, weights
        if course.period:  # after so many repeats, a step is too short to matter by itself
            repeats = min(max(_USUAL_STEPS // course.times.size, _FEWEST_REPEATS), _USUAL_REPEATS)
            starts = course.period * np.arange(repeats + 1)
            self._knots = np.append(starts[:-1, None] + course.times, starts[-1])
            mean = weights @ np.diff(course.times, append=course.period) / course.period
            self._weights = np.column_stack([np.tile(weights, repeats), mean])
        self._scale, self._heights = scale, np.minimum(scale(self._knots), 1e300)
        passed = np.cumsum(self._weights[:, :-1] * np.diff(self._heights), axis=1)
        self._passed = np.pad(passed, ((0, 0), (1, 0)))

    def step_at(self, t: FloatArray) -> IntArray:
        """A time just at a change is in the earlier step."""
        return np.searchsorted(self._knots[1:], t * (1 - SAME_TIME))

    def weight_at(self, t: FloatArray) -> FloatArray:
        return self._weights[:, self.step_at(t)]

    def read(self, t: FloatArray) -> FloatArray:
        step = self.step_at(t)
        since = self._scale(t) - self._heights[:, step]
        return self._passed[:, step] + self._weights[:, step] * since

    def height_at(self, passed: FloatArray) -> FloatArray:
        """The height of the scale at which so much has passed."""
        step = np.array(list(map(np.searchsorted, self._passed[:, 1:], passed)))
        heights = np.broadcast_to(self._heights, self._passed.shape)
        before, height, weight = (
            np.take_along_axis(each, step, 1) for each in (self._passed, heights, self._weights)
        )
        return height + (passed - before) / weight


def step_weights(course: Course, psi: FloatArray) -> FloatArray:
    """A row for each row of psi."""
    with np.errstate(over="ignore"):
        return np.exp(log_factors(course.focus, psi[:, None])).clip(1e-150, 1e150)


class ComponentLaw:
    """At the initial load and a frailty of 1. Times are flat, and results have a row for each psi.

    The component's own time is what a load multiplies: the baseline's cumulative hazard, or where
    effects act on age, its effective age. Both are without the constant `factor` of its `focus`.
    """

    def __init__(
        self, model: HazardModel, psi: FloatArray, focus: FloatArray, course: Course | None = None
    ) -> None:
        self._model, self._thetas = model, np.ascontiguousarray(psi[:, model.parts.baseline])
        with np.errstate(over="ignore", invalid="ignore"):
            self.factor = np.exp(log_factors(focus, psi))[:, None]
            self._clock = course and Clock(course, step_weights(course, psi), self._steady_time)

    def _baseline(self, t: FloatArray) -> FloatArray:
        return self._model.family.cumhaz_by_draw(self._thetas, t, self._model.origin)

    def _baseline_time(self, cumhaz: FloatArray) -> FloatArray:
        return self._model.family.time_by_draw(self._thetas, cumhaz, self._model.origin)

    def _steady_time(self, t: FloatArray) -> FloatArray:
        if self._model.effects.ages:
            return np.broadcast_to(t.clip(0), (len(self._thetas), t.size))
        return self._baseline(t)

    def own_time(self, t: FloatArray) -> FloatArray:
        with np.errstate(over="ignore", invalid="ignore"):
            return self._clock.read(t) if self._clock else self._steady_time(t)

    def real_time(self, own_time: FloatArray) -> FloatArray:
        with np.errstate(over="ignore", invalid="ignore"):
            steady = self._clock.height_at(own_time) if self._clock else own_time
            return steady if self._model.effects.ages else self._baseline_time(steady)

    def hazard(self, t: FloatArray) -> FloatArray:
        """The cumulative one, as a life has it."""
        with np.errstate(over="ignore", invalid="ignore"):
            passed = self.own_time(t) * self.factor
            return self._baseline(passed) if self._model.effects.ages else passed

    def time_of(self, hazard: FloatArray) -> FloatArray:
        """`hazard` may have a row for each psi."""
        with np.errstate(all="ignore"):
            if self._model.effects.ages:
                rows = np.broadcast_to(hazard, (len(self._thetas), hazard.shape[-1]))
                hazard = self._baseline_time(np.ascontiguousarray(rows))
            return self.real_time(hazard / self.factor)

    def speed(self, t: FloatArray) -> FloatArray:
        """The factor of the conditions at each time."""
        return self.factor * (self._clock.weight_at(t) if self._clock else np.ones(t.size))
