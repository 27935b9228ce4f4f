"""The mean remaining life under each of many values of the parameters."""

from typing import Protocol

import numpy as np

from .._base.checks import FloatArray

# Of the hazard, for the trapezoid rule in its log. A heavy tail has its mean further out, under a
# narrower peak.
_NODES = np.exp(np.arange(-9.1, 4.3, 0.7))
_HEAVY_NODES = np.exp(np.arange(-9.1, 6.55, 0.15))
_HEAVY = 0.25  # the growth of log time with the hazard, past which the few nodes do not serve


class HasQuantiles(Protocol):
    def time_of(self, hazard: FloatArray) -> FloatArray: ...


def remaining_means(lives: HasQuantiles, age: float) -> FloatArray:
    with np.errstate(all="ignore"):
        spans = lives.time_of(_NODES) - age
        weights = _NODES * np.exp(-_NODES)
        means = spans @ (weights / weights.sum())
        earlier, growth = (np.diff(np.log(spans[:, -3:])) / np.diff(_NODES[-3:])).T
        # A tail that falls no faster than 1 / t has no mean, unless it steepens as a lognormal's.
        means[(growth >= 1) & (growth > 0.85 * earlier)] = np.inf
        if (heavy := (growth > _HEAVY) & (means < np.inf)).any():
            means[heavy] = _heavy_means(lives.time_of(_HEAVY_NODES)[heavy] - age)
    return means


def _heavy_means(spans: FloatArray) -> FloatArray:
    """Past its last time that a double holds, each tail goes on as a power."""
    usable, rows = spans < 1e300, np.arange(len(spans))
    last = usable.sum(axis=1) - 1
    terms = np.where(usable, np.exp(np.log(spans) - _HEAVY_NODES), 0)
    rise = _HEAVY_NODES[last] - _HEAVY_NODES[last - 1]
    growth = np.log(spans[rows, last] / spans[rows, last - 1]) / rise
    step = np.log(_HEAVY_NODES[1] / _HEAVY_NODES[0])
    beyond = terms[rows, last] * (1 / (1 - growth) - step * _HEAVY_NODES[last] / 2)
    return np.where(growth < 1, step * terms @ _HEAVY_NODES + beyond, np.inf)
