"""When one system stops: the law of its life from some age on, in time."""

import copy
from functools import cache, cached_property
from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.inverse import first_reaching
from .._models.curves import Curve
from .._models.families import Can
from .laws import Law
from .stagewise import StagewiseChain
from .system import SystemLife

_LEVELS = np.concatenate(
    [np.geomspace(1e-15, 1, 36), np.arange(2.0, 40, 2), np.arange(40.0, 600, 20)]
)


class RemainingLife:
    """`curve` takes time to z, whose `law` has all that is particular to the system."""

    def __init__(self, system: SystemLife, curve: Curve, age: float) -> None:
        self.system, self.model, self.curve, self.age = system, system.model, curve, age
        self.horizon, family = curve.horizon, system.model.family
        self.gamma, self._psi = system.gamma, system.model.psi
        self._speed = 1.0  # a factor on every rate
        if age > self.horizon:
            raise DataError(
                f"age is {age:g}, which is past the data of this nonparametric fit: give a smaller "
                'age, or fit baseline="weibull"'
            )
        self.z_age = float(curve.cumhaz(np.array([age]))[0]) if age else 0.0
        has_shape = Can.RATE in family.can
        if (family.shape(system.state.failed).cumhaz(age) if has_shape else self.z_age) == np.inf:
            raise DataError(f"age is {age:g}, which no component reaches under this baseline")
        self.shapes = system.shapes

    def moved(
        self,
        psi: FloatArray | None = None,
        speed: float = 1.0,
        older: float = 1.0,
        *,
        nearby: bool = True,
    ) -> Self:
        """With the same curve, but with the law that another psi gives.

        `speed` multiplies its rates, and `older` the z of its age. A `nearby` life keeps this one's
        grid, so that their difference is smooth.
        """
        other = copy.copy(self)
        other._psi, other._speed = self._psi if psi is None else psi, speed
        other.z_age = self.z_age * older
        other.gamma = other._all_gamma[self.system.stages]
        for cached in ("law", "quadrature", "_stagewise", "remaining_mean"):
            vars(other).pop(cached, None)
        if nearby and self.shapes:
            other._stagewise = self._stagewise
        elif psi is None and older == 1 and not self.shapes:
            other.law = self.law.smooth.scaled(speed)
        return other

    @property
    def _all_gamma(self) -> FloatArray:
        """Of the past stages too."""
        return np.maximum(self.system.gamma_at(self._psi), 0) * self._speed

    @cached_property
    def law(self) -> Law:
        return self.system.law(self._psi, self._all_gamma, self.z_age)

    @property
    def _rates(self) -> FloatArray:
        """Under a known shape, the factor on it in each stage ahead."""
        return self.gamma * np.exp(self.model.theta[0]) * self.curve.factor

    @cached_property
    def _stagewise(self) -> StagewiseChain:
        return StagewiseChain(self.shapes, self._rates, self.age)

    def cumhaz(self, t: FloatArray) -> FloatArray:
        """The curve's, since `age`."""
        if self.curve.is_stepped:
            return np.maximum(self.curve.cumhaz(t) - self.z_age, 0)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(self.curve.rise(t, self.age).value, nan=np.inf, posinf=np.inf)

    def hazard(self, t: FloatArray) -> FloatArray:
        """Minus the log of the reliability, at each of the flat array `t`."""
        if self.shapes:
            return self._stagewise.passage_hazard(self._rates, t)
        return self.law.hazard(self.cumhaz(t))

    def independent_hazard(self, t: FloatArray) -> FloatArray:
        """The same if failures did not change the survivors' hazard."""
        law = self.system.law(self._psi, self.system.state.at_risk, self.z_age)
        return law.hazard(self.cumhaz(t))

    def z_at(self, t: FloatArray) -> FloatArray:
        """The z at which `law` has the reliability that the system has at t."""
        return self.law.inverse(self.hazard(t)) if self.shapes else self.cumhaz(t)

    def time_at(self, z: FloatArray) -> FloatArray:
        """The first time at which `z_at` reaches each z, or infinity."""
        if self.shapes:
            times = first_reaching(self.hazard, self.law.hazard(z.ravel())).reshape(z.shape)
            times = np.where(z < np.inf, times, max(shape.support[1] for shape in self.shapes))
        else:
            times = self.curve.time_of(z + self.z_age)
        return np.where(z > 0, np.maximum(times, self.age), self.age)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        """The first time at which `hazard` reaches each value, or infinity."""
        return self.time_at(self.law.inverse(hazard))

    @cached_property
    def quadrature(self) -> tuple[FloatArray, FloatArray, float]:
        """Nodes and weights for integrals of the reliability, and what lies beyond the nodes."""
        if self.curve.is_stepped:
            return *self.curve.quadrature(self.age), 0.0
        with np.errstate(over="ignore"):
            z = np.exp(self.law.smooth.rough_inverse(np.log(_LEVELS)))
        spans, kept = np.unique(self.time_at(z) - self.age, return_index=True)
        if spans[-1] == np.inf and self._levels_off():
            return np.zeros(0), np.zeros(0), np.inf  # some never fail
        usable = (spans > 0) & (spans < 1e300)
        edges, levels = np.log(spans[usable]), _LEVELS[kept][usable]
        if edges.size < 2:
            return np.zeros(0), np.zeros(0), float(spans[0])
        # A tail that falls no faster than 1 / t has no mean.
        power = (levels[-1] - levels[-2]) / max(edges[-1] - edges[-2], 1e-300)
        tail = np.exp(edges[-1] - levels[-1]) / (power - 1) if power > 1 + 1e-9 else np.inf
        # Before the first of these the reliability is 1, and after the last it adds nothing.
        sizes = edges[1:] - levels[:-1]
        matters = np.flatnonzero(sizes + np.log(np.minimum(levels[1:], 1)) > sizes.max() - 28)
        edges = edges[matters[0] : matters[-1] + 2]
        (points, weights), half = _legendre(), np.diff(edges)[:, None] / 2
        nodes = np.exp(edges[:-1, None] + half * (1 + points))
        return self.age + nodes.ravel(), (half * weights * nodes).ravel(), np.exp(edges[0]) + tail

    def _levels_off(self) -> bool:
        late, later = self.hazard(np.array([1e299, 1e300]))
        return late == later < np.inf

    @cached_property
    def remaining_mean(self) -> float:
        if self.model.never_fails or not (self.curve.is_stepped or self.gamma.all()):
            return np.inf
        is_memoryless = Can.MEMORYLESS in self.model.family.can and self.curve.course is None
        if is_memoryless and self.system.is_path:
            return float(np.sum(1 / self._rates))
        nodes, weights, beyond = self.quadrature
        return float(weights @ np.exp(-self.hazard(nodes)) + beyond)


@cache
def _legendre() -> tuple[FloatArray, FloatArray]:
    return np.polynomial.legendre.leggauss(12)
