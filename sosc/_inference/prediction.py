"""The time of a later failure of one system, and how sure it is.

All errors are carried on the scale y = log(-log reliability). It is the log of the fitted hazard
for the next failure, near that for later ones, and it keeps every limit inside [0, 1].
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.inverse import first_reaching
from .._data.shapes import shape_of
from .._estimators.estimate import Estimate
from .._estimators.known_shape import KnownShape
from .._estimators.nonparametric import Nonparametric, curve_of, unseen_hazard
from .birth import passage_hazard, passage_time
from .intervals import normal_quantile
from .stagewise import StagewiseChain

_NUDGE = 1e-5


class Sensitivity(NamedTuple):
    hazard: FloatArray  # -log reliability
    gradient: FloatArray  # of y by psi
    by_cumhaz: FloatArray  # of y by the baseline's cumulative hazard
    own_variance: FloatArray  # of that cumulative hazard


class Passage:
    """From `failed` failures at `age` to the `failures`-th, for a system of `n`."""

    def __init__(self, estimate: Estimate, n: int, failed: int, failures: int, age: float) -> None:
        self.estimate, self.n, self.age = estimate, n, age
        self.stages = np.arange(failed, failures)
        self.at_risk = n - self.stages * (estimate.kind != "records")
        self.gamma = self._gamma(estimate.psi)
        if not ((self.gamma == 0) | ((self.gamma > 1e-150) & (self.gamma < 1e150))).all():
            raise DataError(
                f"the fitted {estimate.load.name} load is negative or out of range by stage "
                f"{failures}: ask for fewer failures, or fit another load"
            )
        baseline = estimate.baseline
        self.stepped = isinstance(baseline, Nonparametric)
        self.horizon = baseline.horizon(estimate)
        self.shapes = None
        if isinstance(baseline, KnownShape) and baseline.stagewise:
            self.shapes = [shape_of(baseline.shapes, int(stage)) for stage in self.stages]

    def can_reach_age(self) -> bool:
        baseline = self.estimate.baseline
        if isinstance(baseline, KnownShape):
            return bool((self.shapes or baseline.shapes)[0].cumhaz(self.age) < np.inf)
        return self.age <= self.horizon

    def _gamma(self, psi: FloatArray) -> FloatArray:
        estimate, upto = self.estimate, int(self.stages[-1]) + 1
        alpha = estimate.load.alpha(psi[estimate.own :], estimate.stages, self.n, upto)
        return self.at_risk * alpha[self.stages]

    @cached_property
    def _chain(self) -> StagewiseChain:
        rates = self.gamma * np.exp(self.estimate.psi[0])
        return StagewiseChain(self.shapes or [], rates, self.age)

    def _cumhaz(self, t: FloatArray) -> FloatArray:
        estimate, baseline = self.estimate, self.estimate.baseline
        if not self.stepped:
            return baseline.hazard(estimate, t, self.age).value
        return np.maximum(
            baseline.cumhaz(estimate, t) - baseline.cumhaz(estimate, np.array(self.age)), 0
        )

    def hazard(self, t: FloatArray, gamma: FloatArray | None = None) -> FloatArray:
        """-log reliability at each of the flat array `t`."""
        gamma = self.gamma if gamma is None else gamma
        if self.shapes is None:
            return passage_hazard(gamma, self._cumhaz(t))
        return self._chain.passage_hazard(gamma * np.exp(self.estimate.psi[0]), t)

    def independent_hazard(self, t: FloatArray) -> FloatArray:
        """The same if failures did not change the survivors' hazard."""
        return passage_hazard(
            self.at_risk.astype(float), np.nan_to_num(self._cumhaz(t), nan=np.inf)
        )

    def time_of(self, hazard: FloatArray) -> FloatArray:
        """The first time at which -log reliability reaches each value, or infinity."""
        if self.shapes is not None:
            times = first_reaching(self.hazard, hazard)
        else:
            estimate, baseline = self.estimate, self.estimate.baseline
            z = passage_time(self.gamma, hazard)
            times = baseline.time_of(
                estimate, z + baseline.cumhaz(estimate, np.array([self.age]))[0]
            )
        return np.where(hazard > 0, np.maximum(times, self.age), self.age)

    def sensitivity(self, t: FloatArray) -> Sensitivity:
        estimate = self.estimate

        def slope(above: FloatArray, below: FloatArray) -> FloatArray:
            with np.errstate(all="ignore"):
                rise = np.log(self.hazard(t, above) / self.hazard(t, np.maximum(below, 0)))
            return np.where(np.isfinite(rise), rise / (2 * _NUDGE), 0)

        by_log_cumhaz = slope(self.gamma * np.exp(_NUDGE), self.gamma * np.exp(-_NUDGE))
        with np.errstate(invalid="ignore"):
            value, log_gradient, own_variance = estimate.baseline.hazard(estimate, t, self.age)
        gradient = by_log_cumhaz[:, None] * log_gradient
        for index in range(estimate.own, estimate.psi.size):
            nudge = _NUDGE * np.eye(1, estimate.psi.size, index)[0]
            above, below = self._gamma(estimate.psi + nudge), self._gamma(estimate.psi - nudge)
            if (above != below).any():
                gradient[:, index] += slope(np.maximum(above, 0), below)
        by_cumhaz = by_log_cumhaz / np.where(own_variance > 0, value, 1)
        return Sensitivity(self.hazard(t), gradient, by_cumhaz, own_variance)

    def stderr(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return (-log reliability, the standard error of its logarithm)."""
        hazard, gradient, by_cumhaz, own_variance = self.sensitivity(t)
        return hazard, np.sqrt(self.estimate.variance_of(gradient) + by_cumhaz**2 * own_variance)

    def reliability_limits(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        hazard, stderr = self.stderr(t)
        factor = np.exp(np.minimum(normal_quantile(level) * stderr, 700))
        with np.errstate(over="ignore"):
            most, least = hazard * factor, hazard / factor
        if self.stepped:  # that no failure was seen does not show that none can happen
            unseen = np.array([unseen_hazard(self.estimate, self.age, (1 - level) / 2)])
            most[(hazard == 0) & (t > self.age)] = passage_hazard(self.gamma, unseen)[0]
        most[(t > self.horizon) | (not self.gamma.all() and t > self.age)] = np.inf
        return np.exp(-most), np.exp(-least)

    def _stderr_at(self, hazard: FloatArray) -> FloatArray:
        times = self.time_of(hazard)
        return self.stderr(np.minimum(times, self.horizon))[1]

    def quantile_limits(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        """Woodruff's: the times at which the curve reaches the limits of its own height."""
        if not self.gamma.all():
            return np.full(hazard.shape, self.age), np.full(hazard.shape, np.inf)
        factor = np.exp(np.minimum(normal_quantile(level) * self._stderr_at(hazard), 700))
        with np.errstate(over="ignore"):
            lower, upper = self.time_of(np.stack([hazard / factor, hazard * factor]))
        if self.stepped:
            unseen = np.array([unseen_hazard(self.estimate, self.age, (1 - level) / 2)])
            lower[hazard < passage_hazard(self.gamma, unseen)] = self.age
        return np.minimum(lower, self.horizon), upper

    def prediction_limits(self, level: float) -> FloatArray:
        """Quantiles of the law that mixes the fitted one over the error of its hazard."""
        if not self.gamma.all():
            return np.array([self.age, np.inf])
        tails = np.array([1 - level, 1 + level]) / 2
        nodes, weights = np.polynomial.hermite_e.hermegauss(31)
        targets = -np.log1p(-tails)
        for side, stderr in enumerate(np.minimum(self._stderr_at(targets), 3)):
            factors = np.exp(stderr * nodes - stderr**2 / 2)  # of mean 1, as a gamma pivot's is
            targets[side] = first_reaching(
                lambda hazard, factors=factors: -np.expm1(-np.outer(hazard, factors)) @ weights,  # type: ignore[misc]
                tails[side] * weights.sum(),
            )
        if not self.stepped:
            return self.time_of(targets)
        # A curve of steps offers only its own times. Each limit takes the one nearest its tail.
        after = self.time_of(targets)
        curve = curve_of(self.estimate)
        before = np.maximum(
            curve.time[np.maximum(np.searchsorted(curve.time, after) - 1, 0)], self.age
        )
        cdfs = [np.where(t < np.inf, -np.expm1(-self.hazard(t)), 1) for t in (before, after)]
        limits = np.where(cdfs[0] + cdfs[1] > -2 * np.expm1(-targets), before, after)
        return np.array(
            [min(limits[0], before[1]), limits[1] if limits[1] > limits[0] else after[1]]
        )

    @cached_property
    def _quadrature(self) -> tuple[FloatArray, FloatArray, float]:
        """Nodes and weights for integrals of the reliability, and what lies beyond the nodes."""
        if self.stepped:
            time = curve_of(self.estimate).time
            nodes = np.append(self.age, time[time > self.age])
            return nodes, np.diff(nodes, append=self.estimate.data._time.max()).clip(0), 0.0
        levels = np.concatenate(
            [np.geomspace(1e-15, 1, 36), np.arange(2.0, 40, 2), np.arange(40.0, 600, 20)]
        )
        spans, kept = np.unique(
            self.time_of(np.asarray(levels, float)) - self.age, return_index=True
        )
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

    def remaining_mean(self) -> float:
        baseline = self.estimate.baseline
        if not (self.stepped or self.gamma.all()):
            return np.inf
        if isinstance(baseline, KnownShape) and baseline.exponential:
            return float(np.sum(1 / self.gamma) * np.exp(-self.estimate.psi[0]))
        nodes, weights, beyond = self._quadrature
        return float(weights @ np.exp(-self.hazard(nodes)) + beyond)

    def remaining_mean_limits(self, level: float) -> FloatArray:
        mean = self.remaining_mean()
        widest = np.array([0, self.horizon - self.age])
        if not (0 < mean < np.inf and self.gamma.all()):
            return widest
        nodes, weights, _ = self._quadrature
        hazard, gradient, by_cumhaz, own_variance = self.sensitivity(nodes)
        hazard = np.minimum(hazard, 1e3)
        pull = weights / mean * hazard * np.exp(-hazard)  # of each node's y on the log mean
        later = np.cumsum((pull * by_cumhaz)[::-1])[::-1]
        own = np.diff(own_variance, prepend=0) @ later**2
        stderr = np.sqrt(self.estimate.variance_of(pull @ gradient) + own)
        if stderr == 0:
            return widest
        with np.errstate(over="ignore"):
            return np.minimum(
                mean * np.exp(np.array([-1, 1]) * normal_quantile(level) * stderr), widest[1]
            )
