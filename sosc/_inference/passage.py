"""The law of the time of a later failure of one system."""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.inverse import first_reaching
from .._estimators.estimate import Estimate
from .._estimators.known_shape import KnownShape
from .._estimators.nonparametric import Nonparametric, curve_of
from .._models.birth import Chain
from .._models.shapes import Shape, shape_of
from .._models.stagewise import StagewiseChain


class Passage:
    """From `failed` failures at `age` to the `failures`-th, for a system of `n`."""

    def __init__(self, estimate: Estimate, n: int, failed: int, failures: int, age: float) -> None:
        self.estimate, self.n, self.age = estimate, n, age
        self.stages = np.arange(failed, failures)
        self.at_risk = n - self.stages * (estimate.kind != "records")
        self.gamma = self.gamma_at(estimate.psi)
        if not ((self.gamma == 0) | ((self.gamma > 1e-140) & (self.gamma < 1e140))).all():
            raise DataError(
                f"the fitted {estimate.load.name} load is negative or out of range by stage "
                f"{failures}: ask for fewer failures, or fit another load"
            )
        baseline = estimate.baseline
        self.stepped = isinstance(baseline, Nonparametric)
        self.horizon = baseline.horizon(estimate)
        if age > self.horizon:
            raise DataError(
                f"age is {age:g}, which is past the data of this nonparametric fit: give a smaller "
                'age, or fit baseline="weibull"'
            )
        self.shapes: list[Shape] = []  # if each stage has its own
        if isinstance(baseline, KnownShape):
            if shape_of(baseline.shapes, failed).cumhaz(age) == np.inf:
                raise DataError(f"age is {age:g}, which no component reaches under this baseline")
            if baseline.stagewise:
                self.shapes = [shape_of(baseline.shapes, stage) for stage in self.stages.tolist()]

    def gamma_at(self, psi: FloatArray) -> FloatArray:
        estimate, upto = self.estimate, int(self.stages[-1]) + 1
        alpha = estimate.load.alpha(psi[estimate.own :], estimate.stages, self.n, upto)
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
        return StagewiseChain(self.shapes, self.gamma * np.exp(self.estimate.psi[0]), self.age)

    def cumhaz(self, t: FloatArray) -> FloatArray:
        """The baseline's, since `age`."""
        estimate, baseline = self.estimate, self.estimate.baseline
        if self.stepped:
            since = baseline.cumhaz(estimate, t) - baseline.cumhaz(estimate, np.array(self.age))
            return np.maximum(since, 0)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(
                baseline.hazard(estimate, t, self.age).value, nan=np.inf, posinf=np.inf
            )

    def hazard(self, t: FloatArray) -> FloatArray:
        """-log reliability at each of the flat array `t`."""
        if self.shapes:
            return self.flow.passage_hazard(self.gamma * np.exp(self.estimate.psi[0]), t)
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
            estimate, baseline = self.estimate, self.estimate.baseline
            times = baseline.time_of(
                estimate, z + baseline.cumhaz(estimate, np.array([self.age]))[0]
            )
        return np.where(z > 0, np.maximum(times, self.age), self.age)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        """The first time at which -log reliability reaches each value, or infinity."""
        return self.time_at(self.chain.inverse(hazard))

    @cached_property
    def quadrature(self) -> tuple[FloatArray, FloatArray, float]:
        """Nodes and weights for integrals of the reliability, and what lies beyond the nodes."""
        if self.stepped:
            time = curve_of(self.estimate).time
            nodes = np.append(self.age, time[time > self.age])
            return nodes, np.diff(nodes, append=self.estimate.data._time.max()).clip(0), 0.0
        levels: FloatArray = np.concatenate(
            [np.geomspace(1e-15, 1, 36), np.arange(2.0, 40, 2), np.arange(40.0, 600, 20)]
        )
        spans, kept = np.unique(self.time_of(levels) - self.age, return_index=True)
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
        baseline = self.estimate.baseline
        if not (self.stepped or self.gamma.all()):
            return np.inf
        if isinstance(baseline, KnownShape) and baseline.exponential:
            return float(np.sum(1 / self.gamma) * np.exp(-self.estimate.psi[0]))
        nodes, weights, beyond = self.quadrature
        return float(weights @ np.exp(-self.hazard(nodes)) + beyond)
