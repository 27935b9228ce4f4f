"""The law of the time of a later failure of one system."""

import copy
from collections.abc import Iterable
from functools import cache, cached_property
from typing import Self

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.errors import DataError
from .._base.inverse import first_reaching
from .._estimators.estimate import Estimate
from .._estimators.steps import StepCurve
from .._kernels import core
from .._life.laws import Law
from .._life.stagewise import StagewiseChain
from .._life.states import States, UnlikeStates
from .._models.families import Can
from .._models.hazard import HazardModel
from .._models.setting import log_factors
from .._models.shapes import Shape

NUDGE = 1e-5  # of a parameter, for a central difference
_LEVELS = np.concatenate(
    [np.geomspace(1e-15, 1, 36), np.arange(2.0, 40, 2), np.arange(40.0, 600, 20)]
)


def require_rates(model: HazardModel, gamma: FloatArray, last: int) -> None:
    if not ((gamma == 0) | ((gamma > 1e-140) & (gamma < 1e140))).all():
        raise DataError(
            f"the {model.load.name} load is negative or out of range by stage {last}: ask for "
            "fewer failures, or take another load"
        )


def own_shapes(model: HazardModel, stages: Iterable[int], unlike: bool) -> list[Shape]:
    """None unless each stage has its own."""
    if Can.STAGEWISE not in model.family.can:
        return []
    if unlike or model.frailty:
        raise DataError(
            "with a shape for each stage, a system's life needs like components and no frailty: "
            "fit one shape for all stages"
        )
    return list(map(model.family.shape, stages))


class Passage:
    """From `failed` failures at `age` on, for a system of `n` with `at_risk` in each stage.

    `curve` takes time to z, whose `law` has all that is particular to the system.
    """

    def __init__(
        self, estimate: Estimate, n: int, failed: int, at_risk: FloatArray, age: float
    ) -> None:
        self.estimate, self.model, self.n, self.age = estimate, estimate.model, n, age
        self.stages, self._at_risk = np.arange(failed, at_risk.size), at_risk
        self._psi, self._speed = self.model.psi, 1.0  # which multiplies every rate
        self.gamma = self.gamma_at(self._psi)[failed:]
        require_rates(self.model, self.gamma, at_risk.size)
        self.kinds, self._states = np.zeros((1, self.model.size)), States()  # their focus
        if unlike := (estimate.focus != estimate.focus[0]).any():
            self.kinds, counts = np.unique(estimate.focus, axis=0, return_counts=True)
            self._states = UnlikeStates(counts, at_risk.size)
        self._source = estimate.reference if unlike else estimate
        self.curve, self.stepped = self._source.curve, estimate.can(Can.STEPS)
        self.horizon, family = self.curve.horizon, self.model.family
        if age > self.horizon:
            raise DataError(
                f"age is {age:g}, which is past the data of this nonparametric fit: give a smaller "
                'age, or fit baseline="weibull"'
            )
        self.z_age = float(self.curve.cumhaz(np.array([age]))[0]) if age else 0.0
        if (family.shape(failed).cumhaz(age) if Can.RATE in family.can else self.z_age) == np.inf:
            raise DataError(f"age is {age:g}, which no component reaches under this baseline")
        self.shapes = own_shapes(self.model, self.stages.tolist(), bool(unlike))

    def under(self, estimate: Estimate) -> "Passage":
        """The same system, under another estimate."""
        return Passage(estimate, self.n, int(self.stages[0]), self._at_risk, self.age)

    def gamma_at(self, psi: FloatArray) -> FloatArray:
        return self._at_risk * self.model.alpha_at(psi, self.n, self._at_risk.size)

    def moved(
        self,
        psi: FloatArray | None = None,
        speed: float = 1.0,
        z_age: float = 1.0,
        *,
        nearby: bool = True,
    ) -> Self:
        """With the same curve, but the law of another psi, or with these factors on its rates and
        on the z of its age. Nearby ones share a grid, to differ smoothly."""
        other = copy.copy(self)
        other._psi, other._speed, other.z_age = (
            self._psi if psi is None else psi,
            speed,
            self.z_age * z_age,
        )
        other.gamma = np.maximum(self.gamma_at(other._psi), 0)[self.stages] * speed
        for cached in ("law", "quadrature", "flow", "remaining_mean", "_log_gamma_gradient"):
            vars(other).pop(cached, None)
        if nearby and self.shapes:
            other.flow = self.flow
        elif psi is None and z_age == 1 and not self.shapes:
            other.law = self.law.smooth.scaled(speed)
        return other

    @cached_property
    def law(self) -> Law:
        return self._law(np.maximum(self.gamma_at(self._psi), 0) * self._speed)

    def _law(self, gamma: FloatArray) -> Law:
        weights = np.exp(log_factors(self.kinds, self._psi))
        frailty = self._psi[-1] if self.model.effects.frail else 0.0
        return self._states.law(gamma, weights, int(self.stages[0]), self.z_age, frailty)

    @property
    def is_path(self) -> bool:
        """Whether z is a plain sum of exponentials, with the rates `gamma`."""
        return len(self.kinds) == 1 and not (self.shapes or self.model.frailty)

    def load_gradient(self, z: FloatArray, usable: BoolArray) -> FloatArray:
        """For a path: the change of log z that does what a change of the load does, a row a z.

        A stage's rate counts by the share of z that the stage takes. Where z is not `usable` the
        shares are equal, as they are for a small z.
        """
        shares = np.full((z.size, self.gamma.size), np.nan)
        shares[usable] = core.time_shares(self.gamma, z[usable])
        shares[~np.isfinite(shares.sum(axis=1))] = 1 / self.gamma.size
        return shares @ self._log_gamma_gradient

    @cached_property
    def _log_gamma_gradient(self) -> FloatArray:
        """A row a stage. It is 0 for a parameter that is about to silence a stage."""
        steps = NUDGE * np.eye(self.model.size)[self.model.parts.load]
        above, below = (
            self.gamma_at(self._psi + side * steps)[:, self.stages].T for side in (1, -1)
        )
        possible = ((above > 0) & (below > 0)).all(axis=0)
        with np.errstate(all="ignore"):
            return np.where(possible, np.log(above / below), 0) / (2 * NUDGE)

    @property
    def _rates(self) -> FloatArray:
        return self.gamma * np.exp(self.model.theta[0]) * self.curve.factor

    @cached_property
    def flow(self) -> StagewiseChain:
        return StagewiseChain(self.shapes, self._rates, self.age)

    def cumhaz(self, t: FloatArray) -> FloatArray:
        """The curve's, since `age`."""
        if self.stepped:
            return np.maximum(self.curve.cumhaz(t) - self.z_age, 0)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(self.curve.rise(t, self.age).value, nan=np.inf, posinf=np.inf)

    def hazard(self, t: FloatArray) -> FloatArray:
        """-log reliability at each of the flat array `t`."""
        if self.shapes:
            return self.flow.passage_hazard(self._rates, t)
        return self.law.hazard(self.cumhaz(t))

    def independent_hazard(self, t: FloatArray) -> FloatArray:
        """The same if failures did not change the survivors' hazard."""
        return self._law(self._at_risk.astype(float)).hazard(self.cumhaz(t))

    def clock(self, t: FloatArray) -> FloatArray:
        """The z at which `law` has the reliability that the system has at t."""
        return self.law.inverse(self.hazard(t)) if self.shapes else self.cumhaz(t)

    def time_at(self, z: FloatArray) -> FloatArray:
        """The first time at which `clock` reaches each z, or infinity."""
        if self.shapes:
            times = first_reaching(self.hazard, self.law.hazard(z.ravel())).reshape(z.shape)
            times = np.where(z < np.inf, times, max(shape.support[1] for shape in self.shapes))
        else:
            times = self.curve.time_of(z + self.z_age)
        return np.where(z > 0, np.maximum(times, self.age), self.age)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        """The first time at which -log reliability reaches each value, or infinity."""
        return self.time_at(self.law.inverse(hazard))

    @property
    def steps(self) -> StepCurve:
        return self._source.steps

    @cached_property
    def quadrature(self) -> tuple[FloatArray, FloatArray, float]:
        """Nodes and weights for integrals of the reliability, and what lies beyond the nodes."""
        if self.stepped:
            return *self.steps.quadrature(self.age), 0.0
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
        if not (self.stepped or self.gamma.all()):
            return np.inf
        if self.estimate.can(Can.MEMORYLESS) and len(self.kinds) == 1 and not self.model.frailty:
            return float(np.sum(1 / self._rates))
        nodes, weights, beyond = self.quadrature
        return float(weights @ np.exp(-self.hazard(nodes)) + beyond)


@cache
def _legendre() -> tuple[FloatArray, FloatArray]:
    return np.polynomial.legendre.leggauss(12)
