"""The limits of functions of the parameters: a user's own, and the terms' effects on life."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile, quadratic_form
from .._estimators.estimate import Estimate
from .boundary import Refit
from .quantity import Quantity

_SIDES = np.array([-1.0, 1.0])


class UserFunction(Quantity):
    """`function` takes the values of the parameters, as users see them."""

    def __init__(self, estimate: Estimate, function: Callable[[list[float]], float]) -> None:
        super().__init__(estimate)
        self._function, self.notes = function, list[str]()
        self.value, self.stderr = _delta_method(estimate, function)
        if self._rests_on_a_boundary():
            self.stderr = np.nan
        if np.isfinite(self.stderr) and not estimate.model.load.ordered:
            self.stages = 1  # it does not depend on the alpha of an empty stage

    def _rests_on_a_boundary(self) -> bool:
        """Whether it moves with a parameter that has no standard error."""
        parameters = self.estimate.parameters
        moved = np.nan_to_num(parameters.values, neginf=-1) + np.isnan(parameters.stderr) / 1e3
        return bool(np.isfinite(self.stderr)) and self._function(moved.tolist()) != self.value

    def _or_nan(self, values: list[float]) -> float:
        try:
            return self._function(values)
        except (ArithmeticError, ValueError):  # these values lie outside its domain
            return np.nan

    def at_draws(self, psi: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            values = self.smooth_at(psi)
        if undefined := np.count_nonzero(np.isnan(values)):
            self.notes.append(
                f"The function has no value at {undefined:,} of {values.size:,} draws, which count "
                "as beyond either limit."
            )
        return values

    def smooth_at(self, psi: FloatArray) -> FloatArray:
        return np.array([*map(self._or_nan, self.estimate.model.values_of(psi).tolist())])

    def widest_limits(self) -> FloatArray:
        return _SIDES * np.inf

    def normal_limits(self, level: float) -> FloatArray:
        with np.errstate(all="ignore"):
            value, stderr = _delta_method(self.estimate, self._or_nan)
        return value + _SIDES * normal_quantile(level) * np.nan_to_num(stderr)

    def refitted_limits(self, refit: Refit) -> FloatArray:
        return super().refitted_limits(refit) if refit.is_limited else self.widest_limits()


def _delta_method(
    estimate: Estimate, function: Callable[[list[float]], float]
) -> tuple[float, float]:
    """The value and the standard error. Parameters without one are held where they are."""
    parameters, model = estimate.parameters, estimate.model
    steps = np.minimum(1e-4 * np.nan_to_num(parameters.line_stderr), 1e-4)
    slopes = np.zeros(steps.size)
    for index in np.flatnonzero(steps).tolist():
        nudge = steps[index] * np.eye(1, steps.size, index)[0]
        below, above = model.values_at(parameters.line + np.outer(_SIDES, nudge)).tolist()
        slopes[index] = (function(above) - function(below)) / (2 * steps[index])
    value = function(parameters.values.tolist())
    if not np.isfinite([value, *slopes]).all():
        return value, np.nan
    size = np.abs(slopes).max(initial=0) or 1.0  # so that no square overflows
    variance = (slopes / size) @ parameters.line_cov @ (slopes / size)
    return value, float(size * np.sqrt(np.maximum(variance, 0)))


class LifeEffects(Quantity):
    """The change in log life for a unit of each term, where that is one number."""

    stages = 1

    def __init__(self, estimate: Estimate) -> None:
        super().__init__(estimate)
        model = estimate.model
        count, stop = (
            sum(len(term.names) for term in model.effects.all_terms),
            model.parts.coefficients.stop,
        )
        self._index = np.arange(stop - count, stop)

    def _power(self, theta: FloatArray) -> tuple[float, FloatArray]:
        family = self.estimate.model.family
        if self.estimate.model.effects.ages:
            return 1.0, np.zeros(len(theta))
        return family.power_of_time(theta) or family.refuse("effects on life")

    def at_draws(self, psi: FloatArray) -> FloatArray:
        powers = self._power(psi[:, self.estimate.model.parts.baseline].T)[0]
        return -psi[:, self._index] / np.reshape(powers, (-1, 1))

    def normal_limits(self, level: float) -> FloatArray:
        model = self.estimate.model
        (power, by_theta), effects = self._power(model.theta), self.at_draws(model.psi[None])[0]
        gradient = -np.eye(model.size)[self._index] / power
        gradient[:, model.parts.baseline] = -np.outer(effects, by_theta) / power
        stderr = np.sqrt(quadratic_form(gradient, self.estimate.cov))
        return effects + np.outer(_SIDES, normal_quantile(level) * stderr)
