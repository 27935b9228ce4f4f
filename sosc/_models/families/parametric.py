"""A family from its formulas alone, fitted by the general engine."""

from collections.abc import Callable
from itertools import combinations
from typing import ClassVar

import numpy as np

from ..._base.checks import FloatArray
from ..._base.hints import Floats
from ..._base.inverse import first_reaching
from ..._base.linear import quadratic_form
from ..._kernels import core
from ..loads import Rule
from .family import Can, Family

# The cumulative hazards at whose times a band is made to hold. It is level beyond them.
BAND_LEVELS = np.geomspace(1e-8, 20, 90)
_STEP = 1e-4


class Parametric(Family):
    """A subclass gives `name`, `names`, `cumhaz`, `log_hazard` and `guess`.

    theta is the line, unless the subclass states it in the unit `origin` by `_unit` and `_in_unit`.
    """

    can: ClassVar = Can.FORMULA | Can.ARRAYS
    effort: ClassVar[int] = 1_500

    def cumhaz(self, t: FloatArray, *parameters: float) -> FloatArray:
        """At positive times."""
        self.refuse("cumulative hazard")

    def log_hazard(self, t: FloatArray, *parameters: float) -> FloatArray:
        self.refuse("hazard")

    def guess(self, t: FloatArray) -> tuple[float, ...]:
        """Rough parameters, from the times at which failures or suspensions came."""
        self.refuse("first guess")

    @property
    def size(self) -> int:
        return len(self.names)

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Likelihood:
        return core.SpellParametric(rule, capacity, self.formulas())

    def formulas(self) -> core.Formulas:
        return core.CalledFormulas(self)

    def _unit(self, origin: Floats) -> tuple[Floats, Floats]:
        """The factor and the shift that take theta to the line."""
        return 1.0, 0.0

    def _in_unit(self, t: FloatArray, origin: float) -> tuple[FloatArray, float]:
        """The times that the formulas take, and the log of their unit."""
        return t, 0.0

    def to_line(self, theta: FloatArray, origin: Floats) -> tuple[FloatArray, FloatArray]:
        factor, shift = self._unit(origin)
        jacobian = (np.ones(theta.shape) * factor)[..., None] * np.eye(self.size)
        return theta * factor + shift, jacobian

    def from_line(self, line: FloatArray, origin: float) -> FloatArray:
        factor, shift = self._unit(origin)
        return (line - shift) / factor

    def units(self, origin: float) -> Floats:
        return self._unit(origin)[0]

    def start(self, t: FloatArray, failures: FloatArray, origin: float) -> FloatArray:
        pairs = zip(self.names, self.guess(self._in_unit(t, origin)[0]), strict=True)
        return np.array([value if name in self.signed else np.log(value) for name, value in pairs])

    def derivatives(
        self, theta: FloatArray, t: FloatArray, origin: float
    ) -> tuple[FloatArray, ...]:
        """The cumulative hazard, its gradient and its Hessian; then those of the log hazard."""
        t, log_unit = self._in_unit(t, origin)
        return (
            *_differences(lambda point: self._call(self.cumhaz, point, t), theta),
            *_differences(lambda point: self._call(self.log_hazard, point, t) - log_unit, theta),
        )

    def rise(
        self, theta: FloatArray, origin: float, t: FloatArray, age: float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        times = np.append(np.maximum(t, age), age)

        def since_age(point: FloatArray) -> FloatArray:
            cumhaz = self._cumhaz_anywhere(point, times, origin)
            return cumhaz[:-1] - cumhaz[-1]

        with np.errstate(all="ignore"):
            nudges = _STEP * np.eye(theta.size)
            ratios = [since_age(theta + nudge) / since_age(theta - nudge) for nudge in nudges]
            gradient = np.log(ratios).T / (2 * _STEP)
            return since_age(theta), np.where(np.isfinite(gradient), gradient, 0)

    def hazard(self, theta: FloatArray, origin: float, t: FloatArray, stage: int) -> FloatArray:
        t, log_unit = self._in_unit(t, origin)
        return np.exp(self._call(self.log_hazard, theta, t) - log_unit)

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        times = first_reaching(lambda t: self._cumhaz_anywhere(theta, t, origin), cumhaz)
        return np.where(cumhaz < np.inf, times, np.inf)

    def rising_span(
        self, theta: FloatArray, origin: float, cov: FloatArray, deviations: float, factor: float
    ) -> tuple[float, float]:
        t = self.time_of(theta, BAND_LEVELS / factor, origin)
        value, gradient = self.rise(theta, origin, t)
        reach = deviations * np.sqrt(
            quadratic_form(np.column_stack([gradient, np.ones(t.size)]), cov)
        )
        return span_of_rise(t, value, reach)

    def _cumhaz_anywhere(self, theta: FloatArray, t: FloatArray, origin: float) -> FloatArray:
        t = self._in_unit(t, origin)[0]
        inside = self._call(self.cumhaz, theta, np.where((t > 0) & (t < np.inf), t, 1))
        return np.where(t > 0, np.where(t < np.inf, inside, np.inf), 0)

    def _call(
        self, formula: Callable[..., FloatArray], theta: FloatArray, t: FloatArray
    ) -> FloatArray:
        with np.errstate(all="ignore"):
            pairs = zip(self.names, theta, strict=True)
            return formula(
                t, *(line if name in self.signed else np.exp(line) for name, line in pairs)
            )


def span_of_rise(t: FloatArray, cumhaz: FloatArray, reach: FloatArray) -> tuple[float, float]:
    """`rising_span` on a grid, for limits that `reach` so far from the log cumulative hazard."""
    upper_falls, lower_falls = (np.diff(np.log(cumhaz) + side * reach) < 0 for side in (1, -1))
    return t[1:][upper_falls].max(initial=t[0]), t[:-1][lower_falls].min(initial=t[-1])


def _differences(
    function: Callable[[FloatArray], FloatArray], theta: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A function's values, with central differences for its gradient and its Hessian."""
    nudges, centre = _STEP * np.eye(theta.size), function(theta)

    def along(nudge: FloatArray) -> tuple[FloatArray, FloatArray]:
        above, below = function(theta + nudge), function(theta - nudge)
        return (above - below) / (2 * _STEP), (above - 2 * centre + below) / _STEP**2

    gradient = np.empty((centre.size, theta.size))
    hessian = np.empty((centre.size, theta.size, theta.size))
    with np.errstate(all="ignore"):
        for i, nudge in enumerate(nudges):
            gradient[:, i], hessian[:, i, i] = along(nudge)
        for i, j in combinations(range(theta.size), 2):
            mixed = along(nudges[i] + nudges[j])[1] - hessian[:, i, i] - hessian[:, j, j]
            hessian[:, i, j] = hessian[:, j, i] = mixed / 2
    return centre, gradient, hessian
