"""Theorem 1 of Bedbur et al.: the cdfs z that stay within a distance H(y, z) of the estimate y."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._base.checks import FloatArray, require
from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._estimators.exposures import departure
from .._kernels import core
from .bands import Steps, Weight, monotone_steps
from .bootstrap import simulator_of
from .draws import Settings, critical_value, draw_values

_TINY, _NEARLY_ONE = 1e-300, 1 - 2**-53
_INNER_POINTS = 32


class Distance(Protocol):
    def worst(self, y: FloatArray, early: FloatArray, late: FloatArray) -> FloatArray:
        """The largest H(y, z) for z from `early` to `late`."""

    def limits(self, y: FloatArray, critical: float) -> tuple[FloatArray, FloatArray]:
        """The least and the most z with H(y, z) <= critical."""


class Weighted:
    """H(y, z) = weight(y) |y - z|."""

    def __init__(self, weight: Weight | None) -> None:
        self._weight = weight or np.ones_like

    def _weigh(self, y: FloatArray) -> FloatArray:
        values = self._weight(y)
        good = (values >= 0) & (values < np.inf)
        require(good.all(), values.flat[np.argmin(good)], "a value of weight", "finite, from 0")
        return values

    def worst(self, y: FloatArray, early: FloatArray, late: FloatArray) -> FloatArray:
        return self._weigh(y) * np.maximum(y - early, late - y)

    def limits(self, y: FloatArray, critical: float) -> tuple[FloatArray, FloatArray]:
        factor = self._weigh(y)
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.where(factor > 0, critical / factor, np.inf)
        return y - reach, y + reach


class AnyDistance:
    """Where the z that H allows are no interval, the band takes in the gaps between them."""

    def __init__(self, function: Callable[[FloatArray, FloatArray], FloatArray]) -> None:
        self._function, self._grid = function, np.linspace(0, 1, 257)
        changes = np.diff(self._at(self._grid[::4, None], self._grid))
        risen = np.logical_or.accumulate(changes > 1e-12, axis=1)
        self._has_peaks = bool((risen & (changes < -1e-12)).any())

    def _at(self, y: FloatArray, z: FloatArray) -> FloatArray:
        """Just inside 0 and 1, where logarithms and quotients are still numbers."""
        y, z = np.clip(np.broadcast_arrays(y, z), _TINY, _NEARLY_ONE)
        values = self._function(y, z)
        if not (good := np.isfinite(values)).all():
            at = np.argmin(good)
            raise DataError(
                f"weight({y.flat[at]:.6g}, {z.flat[at]:.6g}) is {values.flat[at]}, but must be "
                "finite between 0 and 1"
            )
        return values

    def worst(self, y: FloatArray, early: FloatArray, late: FloatArray) -> FloatArray:
        worst = np.maximum(self._at(y, early), self._at(y, late))
        for share in np.linspace(0, 1, _INNER_POINTS + 2)[1:-1] if self._has_peaks else ():
            worst = np.maximum(worst, self._at(y, early + share * (late - early)))
        return worst

    def limits(self, y: FloatArray, critical: float) -> tuple[FloatArray, FloatArray]:
        return self._edge(y, critical, self._grid), self._edge(y, critical, self._grid[::-1])

    def _edge(self, y: FloatArray, critical: float, grid: FloatArray) -> FloatArray:
        """The first allowed z along the grid. Where none is, the band shrinks to y."""
        inside, outside, has_edge = np.array(y), np.full(y.size, grid[0]), np.zeros(y.size, bool)
        for z in grid:
            passed = (z - y) * (grid[-1] - grid[0]) > 0
            has_edge |= passed & (
                self._at(y, y) <= critical
            )  # a narrow band may slip between points
            allowed = ~has_edge & (self._at(y, z) <= critical)
            inside[allowed], has_edge = z, has_edge | allowed
            outside[~has_edge] = z
        for _ in range(50):
            middle = (inside + outside) / 2
            allowed = self._at(y, middle) <= critical
            inside, outside = np.where(allowed, middle, inside), np.where(allowed, outside, middle)
        return np.where(has_edge, inside, y)


def exact_steps(estimate: Estimate, level: float, distance: Distance, settings: Settings) -> Steps:
    history, load = estimate.history, estimate.model.load
    curve = estimate.steps
    if not (load.is_known and curve.is_plain) or history.censored_by_time:
        obstacle = "censoring by time" if load.is_known else "a load that is estimated"
        obstacle = obstacle if estimate.is_plain else departure(estimate)
        raise DataError(
            f'method="exact" needs a known load and no censoring by time, but this fit has '
            f'{obstacle}: use method="calibrated", with no weight'
        )
    engine = estimate.engine.compact()
    simulator, rule = simulator_of(estimate, engine), engine.rule().fixed

    def kernel(bits: np.random.BitGenerator, count: int) -> FloatArray:
        model, counter = (
            core.Exposure(rule, simulator.capacity),
            core.Partial(rule, simulator.capacity),
        )
        statistic = core.ProductLimit(model, counter, True)
        return statistic.simulate_steps(simulator.source(), bits, count)

    def supremum(steps: FloatArray) -> FloatArray:
        heights, ends = steps
        return distance.worst(heights, np.insert(ends[:, :-1], 0, 0, axis=1), ends).max(axis=1)

    centre = curve.product_limit
    distance.worst(centre, centre, centre)  # a bad function is refused before the draws
    draws = draw_values(kernel, engine.work, settings, finish=supremum)
    critical = critical_value(draws, level)
    steps = monotone_steps(critical, centre, *distance.limits(centre, critical.value))
    return steps._replace(upper_after=float(steps.upper[-1]))
