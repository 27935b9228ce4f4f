"""Laws of z, the baseline's cumulative hazard that a system runs through until some failure."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.hints import Floats
from .._kernels import core

MAX_CHAIN_STAGES = 1_000
LEAST_FRAILTY = 1e-10  # a smaller variance counts as 0
_TABLE = 0.1 * np.sinh(np.arange(-9.6, 9.6, 0.05))  # log z from its middle, finest there
_MOST_WORK = 400_000  # edges times points, past which a table stands in
_LOG_RANGE = 700


class Law:
    """Of z, given by its hazard: -log P(the failure has not come by z)."""

    def hazard_and_slope(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The slope is d log hazard / d log z."""
        raise NotImplementedError

    @property
    def smooth(self) -> "TabledLaw":
        """The same to about seven digits, and quick at any number of points."""
        raise NotImplementedError

    def hazard(self, z: FloatArray) -> FloatArray:
        return self.hazard_and_slope(z)[0]

    def inverse(self, hazard: FloatArray) -> FloatArray:
        """The z of each hazard: read off the table, then polished by Newton's method."""
        z = np.where(hazard > 0, np.inf, 0.0)
        inner = (hazard > 0) & (hazard < np.inf)
        with np.errstate(all="ignore"):
            inner_z = np.exp(self.smooth.rough_inverse(np.log(hazard[inner])))
            for _ in range(20):
                reached, slope = self.hazard_and_slope(inner_z)
                step = np.log(hazard[inner] / reached) / slope
                step[~np.isfinite(step)] = 0
                inner_z *= np.exp(step)
                if np.abs(step).max(initial=0) < 1e-7:
                    break
        z[inner] = inner_z
        return z


class TabledLaw(Law):
    """Cubics for the log hazard in log z. Before its points it is straight. After them so is it,
    or with `power_tail` the hazard itself."""

    def __init__(
        self, log_z: FloatArray, log_hazard: FloatArray, slope: FloatArray, power_tail: bool = False
    ) -> None:
        self._x, self._y, self._slope, self._power_tail = log_z, log_hazard, slope, power_tail

    @property
    def smooth(self) -> "TabledLaw":
        return self

    def scaled(self, factor: float) -> "TabledLaw":
        """With every rate times that factor."""
        return TabledLaw(self._x - np.log(factor), self._y, self._slope, self._power_tail)

    def logs(self, log_z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The log hazard, and its slope."""
        return core.read_cubics(self._x, self._y, self._slope, self._power_tail, log_z)

    def hazard_and_slope(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore", over="ignore"):
            logs, slope = self.logs(np.log(z))
            return np.exp(logs), slope

    def rough_inverse(self, log_hazard: FloatArray) -> FloatArray:
        """The log of z."""
        inside = log_hazard.clip(self._y[0], self._y[-1])
        early, late = np.minimum(log_hazard - inside, 0), np.maximum(log_hazard - inside, 0)
        late = np.expm1(late) if self._power_tail else late
        log_z = np.interp(inside, self._y, self._x)
        reached, slope = self.logs(log_z)
        return log_z + (inside - reached) / slope + early / self._slope[0] + late / self._slope[-1]


class Exponential(Law):
    """One stage, or with a rate of 0 a chain that never ends."""

    def __init__(self, rate: float) -> None:
        self._rate = rate

    @cached_property
    def smooth(self) -> TabledLaw:
        ends = np.array([-1.0, 1.0])
        return TabledLaw(ends, ends + np.log(self._rate), np.ones(2))

    def hazard_and_slope(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        with np.errstate(over="ignore"):
            return self._rate * z if self._rate else np.zeros(z.size), np.ones(z.size)

    def inverse(self, hazard: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.where(hazard > 0, hazard / self._rate, 0)


class Graph(NamedTuple):
    """States level by level, with their edges to the next level. The last level's lead out."""

    level_start: IntArray
    edge_start: IntArray  # by state
    target: IntArray
    rate: FloatArray
    total: FloatArray  # the rate at which each state is left
    initial: FloatArray  # the chance of each state of the first level


def path(gamma: FloatArray) -> Graph:
    """For like components, whose state is their stage."""
    steps = np.arange(gamma.size + 1, dtype=np.int64)
    edges = np.minimum(steps, gamma.size - 1)
    return Graph(steps, edges, steps[1:-1], gamma[:-1], gamma, np.ones(1))


class Chain(Law):
    def __init__(self, graph: Graph) -> None:
        self._graph, self._levels = graph, graph.level_start.size - 1
        self._work = graph.target.size + graph.total.size
        if graph.total.size == self._levels:
            self._middle = float(np.sum(1 / graph.total))
        else:
            self._middle = _mean_passage(graph)

    def _exact(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        return core.Lattice(self._graph).hazard_and_slope(np.ravel(z), self._middle)

    def hazard_and_slope(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        if z.size > 500 and z.size * self._work > _MOST_WORK:
            return self.smooth.hazard_and_slope(z)
        return self._exact(np.asarray(z, float))

    @cached_property
    def smooth(self) -> TabledLaw:
        reach = np.log(self._graph.total.max() * self._middle) + 15  # both ends are straight there
        log_z = np.log(self._middle) + _TABLE[np.abs(_TABLE) < reach]
        hazard, slope = self._exact(np.exp(log_z))
        usable = hazard > 1e-300
        return TabledLaw(log_z[usable], np.log(hazard[usable]), slope[usable])


def law_of(graph: Graph) -> Law:
    if graph.total.size == 1 or not graph.total.all():
        return Exponential(float(graph.total.min()))
    return Chain(graph)


def log_occupancy(graph: Graph, log_z: FloatArray) -> FloatArray:
    """Of the graph's last level. For a small z it is a power, which serves for 0 too."""
    fastest, levels = np.log(graph.total.max()), graph.level_start.size - 1
    inside = np.clip(log_z, -40 - fastest, 600 - fastest)
    logs = core.Lattice(graph).log_occupancy(np.exp(inside))
    return logs + (levels - 1) * np.minimum(log_z - inside, 0)


def _mean_passage(graph: Graph) -> float:
    source = np.repeat(np.arange(graph.total.size), np.diff(graph.edge_start))
    visits = np.append(graph.initial, np.zeros(graph.total.size - graph.initial.size))
    for edges in map(slice, *(graph.edge_start[graph.level_start[k:]] for k in (0, 1))):
        flow = visits[source[edges]] * graph.rate[edges] / graph.total[source[edges]]
        np.add.at(visits, graph.target[edges], flow)
    return float(np.sum(visits / graph.total))


def log_frailty_density(log_u: FloatArray, variance: Floats) -> FloatArray:
    """Of log u, for a gamma frailty u of mean 1, up to a constant."""
    return (log_u - np.expm1(log_u)) / variance


def first_node_share(variance: Floats, failed: int, step: Floats) -> Floats:
    """The first node of a grid in log u stands for all further down too, whose weights fall
    geometrically. This is its own share of their sum."""
    return -np.expm1(-(1 / variance + failed) * step)


def frail_mixture(
    branches: Sequence[tuple[Law, Callable[[FloatArray], FloatArray]]], variance: float, failed: int
) -> TabledLaw:
    """The law under a gamma frailty u.

    A branch is a state that the system may be in. It has a law at u = 1, and a function of log u:
    the log of the chance that the system is in that state at its age.
    """
    tables = [law.smooth for law, _ in branches]
    middle = float(tables[0].rough_inverse(np.array([-0.37]))[0])
    spread = 1 / float(tables[0].logs(np.array([middle]))[1][0])

    def log_weights(log_u: FloatArray) -> FloatArray:
        return log_frailty_density(log_u, variance) + np.array(
            [seen(log_u) for _, seen in branches]
        )

    low, high = -_LOG_RANGE - 50.0, np.log1p((60 + 3 * failed) * variance + 12 * np.sqrt(variance))
    for _ in range(20):  # close in on where the frailty may be
        grid = np.linspace(low, high, 41)
        heights = np.logaddexp.reduce(log_weights(grid))
        likely = np.flatnonzero(heights > heights.max() - 45)
        low, high = grid[max(likely[0] - 1, 0)], grid[min(likely[-1] + 1, 40)]
        if likely.size > 20:
            break
    step = min(0.25, 0.4 * spread, (high - low) / 50)
    log_u = np.arange(low, high + step, step)
    weights = log_weights(log_u)
    weights = np.exp(weights - weights.max())
    weights[:, 0] /= first_node_share(variance, failed, step)
    weights /= weights.sum()

    log_z = middle - log_u[weights.sum(axis=0).argmax()] + _TABLE
    log_z = log_z[(log_z > middle - high - 30) & (log_z < min(middle - low + 6, _LOG_RANGE))]
    survival, cdf, density = np.zeros((3, log_z.size))
    with np.errstate(all="ignore"):
        for table, shares in zip(tables, weights, strict=True):
            logs, slope = table.logs(log_z[:, None] + log_u)
            hazard = np.exp(np.minimum(logs, 8))
            stays = np.exp(-hazard)
            survival += stays @ shares
            cdf -= np.expm1(-hazard) @ shares
            density += (stays * hazard * slope) @ shares
        hazard = hazard_of(survival, cdf)
        slope = density / (survival * hazard)
    usable = (hazard > 1e-290) & (hazard < 28) & (slope > 0)
    return TabledLaw(log_z[usable], np.log(hazard[usable]), slope[usable], power_tail=True)


def hazard_of(survival: FloatArray, cdf: FloatArray) -> FloatArray:
    """-log(survival), from whichever tail is the more precise."""
    with np.errstate(divide="ignore"):
        return np.where(cdf < 0.5, -np.log1p(-np.minimum(cdf, 0.5)), -np.log(survival))
