"""A component's curve where its conditions act on its age, or change with time."""

from functools import cached_property

import numpy as np

from .._base.checks import FloatArray
from .component import Clock, step_weights
from .curves import Curve, FormulaCurve, Rise
from .hazard import HazardModel
from .setting import Course

_STEP = 1e-6  # of a log speed, for differences


class AgeingCurve(Curve):
    """The baseline's curve, at the effective age that the conditions give."""

    def __init__(
        self, model: HazardModel, cov: FloatArray, focus: FloatArray, course: Course | None
    ) -> None:
        super().__init__(model, cov, focus)
        self.course, self._base = course, FormulaCurve(model, cov, 0 * focus)
        self._law = self.under(model.psi[None])
        reach = np.abs(focus + (np.zeros((1, 1)) if course is None else course.focus)).max(axis=0)
        self._moving, self._steps = np.flatnonzero(reach), _STEP / reach[reach > 0]

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        model, times = self._model, np.append(np.maximum(t, age), age)
        nudges = np.eye(model.size)[self._moving] * self._steps[:, None]
        law = self.under(model.psi + np.vstack([np.zeros(model.size), nudges, -nudges]))
        with np.errstate(all="ignore"):
            ages = law.own_time(times) * law.factor
            value, gradient, own_variance = self._base.rise(ages[0, :-1], ages[0, -1])
            flows = model.family.hazard(model.theta, model.origin, ages[0].clip(1e-300), 0)
            above, below = ages[1:].reshape(2, -1, times.size)
            slopes = np.where(ages[0] > 0, flows * (above - below), 0) / (2 * self._steps[:, None])
            by_speed = (slopes[:, :-1] - slopes[:, -1:]) / value
        gradient[:, self._moving] = np.where(np.isfinite(by_speed), by_speed, 0).T
        return Rise(value, gradient, own_variance)

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        return self._law.time_of(cumhaz.ravel()).reshape(cumhaz.shape)

    def hazard(self, t: FloatArray, stage: int) -> FloatArray:
        """For a component that has been in that stage from the start."""
        speed = self._model.alpha[stage]
        ages = speed * self.factor * self._law.own_time(t)[0]
        return self._law.speed(t)[0] * self._base.hazard(ages.clip(1e-300), stage)


class ScheduledCurve(Curve):
    """Each step of a course multiplies the hazard of `base`, which is the curve of its first."""

    def __init__(self, base: Curve, course: Course) -> None:
        self._base, self._model, self.course = base, base._model, course
        self.focus, self.factor, self.cov = base.focus, base.factor, base.cov
        self.horizon, self.is_stepped = base.horizon, base.is_stepped
        self.is_known_between = base.is_known_between
        self._steps, self._weights = course, step_weights(course, self._model.psi[None])
        self._clock = Clock(course, self._weights, lambda t: base.cumhaz(t)[None])

    @cached_property
    def _error_clocks(self) -> tuple[Clock, Clock, Clock]:
        """For the base's slopes, for the slopes of the steps' weights, and for its own variance."""

        def slopes(t: FloatArray) -> FloatArray:
            value, gradient, _ = self._base.rise(t)
            return np.where(value < np.inf, value, 0) * gradient.T

        base, steps, weights = self._base, self._steps, self._weights
        return (
            Clock(steps, weights, slopes),
            Clock(steps, weights * steps.focus.T, lambda t: base.cumhaz(t)[None]),
            Clock(steps, weights**2, lambda t: base.rise(t).own_variance[None]),
        )

    def cumhaz(self, t: FloatArray) -> FloatArray:
        return self._clock.read(t)[0]

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        times = np.append(np.maximum(t, age), age)
        with np.errstate(all="ignore"):
            totals = (clock.read(times) for clock in (self._clock, *self._error_clocks))
            (value,), slopes, by_weights, (own,) = (each[:, :-1] - each[:, -1:] for each in totals)
            slopes[: len(by_weights)] += by_weights
            gradient = slopes / value
        return Rise(value, np.where(np.isfinite(gradient), gradient, 0).T, own)

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        heights = self._clock.height_at(cumhaz.reshape(1, -1) * (1 - 1e-13 * self.is_stepped))
        return self._base.time_of(heights.reshape(cumhaz.shape))

    def hazard(self, t: FloatArray, stage: int) -> FloatArray:
        return self._clock.weight_at(t)[0] * self._base.hazard(t, stage)

    def bracket(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._base.bracket(t)

    def unseen_hazard(self, age: float, tail: float) -> float:
        return float(self._weights.max() * self._base.unseen_hazard(age, tail))

    def steps_before(self, t: FloatArray) -> FloatArray:
        return self._base.steps_before(t)

    def quadrature(self, age: float) -> tuple[FloatArray, FloatArray]:
        return self._base.quadrature(age)
