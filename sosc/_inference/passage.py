"""The law of the time of a later failure of one system."""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.inverse import first_reaching
from .._estimators.estimate import Estimate
from .._models.birth import Chain
from .._models.families import Can
from .._models.shapes import Shape
from .._models.stagewise import StagewiseChain


class Passage:
    """From `failed` failures at `age` on, for a system of `n` with `at_risk` in each stage."""

    def __init__(
        self, estimate: Estimate, n: int, failed: int, at_risk: FloatArray, age: float
    ) -> None:
        self.estimate, self.model, self.n, self.age = estimate, estimate.model, n, age
        self.stages, self.at_risk = np.arange(failed, at_risk.size), at_risk[failed:]
        self.gamma = self.gamma_at(self.model.psi)
        if not ((self.gamma == 0) | ((self.gamma > 1e-140) & (self.gamma < 1e140))).all():
            raise DataError(
                f"the fitted {self.model.load.name} load is negative or out of range by stage "
                f"{at_risk.size}: ask for fewer failures, or fit another load"
            )
        self.curve, self.stepped = estimate.curve, estimate.can(Can.STEPS)
        self.horizon, family = self.curve.horizon, self.model.family
        if age > self.horizon:
            raise DataError(
                f"age is {age:g}, which is past the data of this nonparametric fit: give a smaller "
                'age, or fit baseline="weibull"'
            )
        if estimate.can(Can.RATE) and family.shape(failed).cumhaz(age) == np.inf:
            raise DataError(f"age is {age:g}, which no component reaches under this baseline")
        self.shapes: list[Shape] = []  # if each stage has its own
        if estimate.can(Can.STAGEWISE):
            self.shapes = [family.shape(stage) for stage in self.stages.tolist()]

    def gamma_at(self, psi: FloatArray) -> FloatArray:
        alpha = self.model.alpha_at(psi, self.n, int(self.stages[-1]) + 1)
        return self.at_risk * alpha[self.stages]

    def with_gamma(self, gamma: FloatArray, *, nearby: bool = False) -> Self:
        """The same passage at other rates. Nearby ones share a grid, to differ smoothly."""
        other = copy.copy(self)
        other.gamma = gamma
        for cached in ("chain", "quadrature", "flow", "remaining_mean"):
            vars(other).pop(cached, None)
        if nearby and self.shapes:
            other.flow = self.flow
        return other

    @cached_property
    def chain(self) -> Chain:
        return Chain(self.gamma)

    @cached_property
    def flow(self) -> StagewiseChain:
        return StagewiseChain(self.shapes, self.gamma * np.exp(self.model.theta[0]), self.age)

    def cumhaz(self, t: FloatArray) -> FloatArray:
        """The baseline's, since `age`."""
        if self.stepped:
            return np.maximum(self.curve.cumhaz(t) - self.curve.cumhaz(np.array(self.age)), 0)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(self.curve.rise(t, self.age).value, nan=np.inf, posinf=np.inf)

    def hazard(self, t: FloatArray) -> FloatArray:
        """-log reliability at each of the flat array `t`."""
        if self.shapes:
            return self.flow.passage_hazard(self.gamma * np.exp(self.model.theta[0]), t)
        return self.chain.hazard(self.cumhaz(t))

    def independent_hazard(self, t: FloatArray) -> FloatArray:
        """The same if failures did not change the survivors' hazard."""
        return Chain(self.at_risk.astype(float)).hazard(self.cumhaz(t))

    def clock(self, t: FloatArray) -> FloatArray:
        """The z at which `chain` has the reliability that the system has at t."""
        return self.chain.inverse(self.hazard(t)) if self.shapes else self.cumhaz(t)

    def time_at(self, z: FloatArray) -> FloatArray:
        """The first time at which `clock` reaches each z, or infinity."""
        if self.shapes:
            times = first_reaching(self.hazard, self.chain.hazard(z.ravel())).reshape(z.shape)
            times = np.where(z < np.inf, times, max(shape.support[1] for shape in self.shapes))
        else:
            times = self.curve.time_of(z + self.curve.cumhaz(np.array([self.age]))[0])
        return np.where(z > 0, np.maximum(times, self.age), self.age)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        """The first time at which -log reliability reaches each value, or infinity."""
        return self.time_at(self.chain.inverse(hazard))

    @cached_property
    def quadrature(self) -> tuple[FloatArray, FloatArray, float]:
        """Nodes and weights for integrals of the reliability, and what lies beyond the nodes."""
        if self.stepped:
            time = self.estimate.steps.time
            nodes = np.append(self.age, time[time > self.age])
            return nodes, np.diff(nodes, append=self.estimate.events.last_time).clip(0), 0.0
        levels: FloatArray = np.concatenate(
            [np.geomspace(1e-15, 1, 36), np.arange(2.0, 40, 2), np.arange(40.0, 600, 20)]
        )
        spans, kept = np.unique(self.time_of(levels) - self.age, return_index=True)
        if spans[-1] == np.inf and np.ptp(self.hazard(np.array([1e299, 1e300]))) == 0:
            return np.zeros(0), np.zeros(0), np.inf  # the hazard levels off, so some never fail
        usable = (spans > 0) & (spans < 1e300)
        edges, levels = np.log(spans[usable]), levels[kept][usable]
        if edges.size < 2:
            return np.zeros(0), np.zeros(0), float(spans[0])
        points, weights = np.polynomial.legendre.leggauss(12)
        half = np.diff(edges)[:, None] / 2
        nodes = np.exp(edges[:-1, None] + half * (1 + points))
        # A tail that falls no faster than 1 / t has no mean.
        power = (levels[-1] - levels[-2]) / max(edges[-1] - edges[-2], 1e-300)
        tail = np.exp(edges[-1] - levels[-1]) / (power - 1) if power > 1 + 1e-9 else np.inf
        return self.age + nodes.ravel(), (half * weights * nodes).ravel(), np.exp(edges[0]) + tail

    @cached_property
    def remaining_mean(self) -> float:
        if not (self.stepped or self.gamma.all()):
            return np.inf
        if self.estimate.can(Can.MEMORYLESS):
            return float(np.sum(1 / self.gamma) * np.exp(-self.model.theta[0]))
        nodes, weights, beyond = self.quadrature
        return float(weights @ np.exp(-self.hazard(nodes)) + beyond)
