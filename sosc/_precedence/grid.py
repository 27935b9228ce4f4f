"""The default values of t."""

import sys

import numpy as np

from .._base.checks import SAME_TIME, FloatArray
from .bandwidths import thinned

POINTS = 100
FEWEST_SURVIVORS = 5
FAR_FROM_ZERO = 10  # in ranges of the data
MOST_NODES = 10_000  # values a sample that shape the grid


def default_times(x: FloatArray, y: FloatArray) -> FloatArray:
    """About POINTS times, as dense as the failures, while a few of each sample survive."""
    end = min(sample[-min(FEWEST_SURVIVORS, (sample.size + 1) // 2)] for sample in (x, y))
    start = _start(float(min(x[0], y[0])), float(max(x[-1], y[-1])))
    with np.errstate(over="ignore", under="ignore"):
        failures = np.concatenate([thinned(sample[sample < end], MOST_NODES) for sample in (x, y)])
        nodes = np.sort(np.append(failures, [start, end]))
        nodes = nodes[np.append(np.diff(nodes) > SAME_TIME * np.abs(nodes[1:]), True)]
        gaps = nodes.size - 1
        if gaps == 0:
            return nodes
        # A whole number of points a gap puts every jump of a short empirical curve on the grid.
        count = gaps * (POINTS // gaps) or POINTS
        gap, part = np.divmod(np.arange(count) * gaps, count)
        times = nodes[gap] * (1 - part / count) + nodes[gap + 1] * (part / count)
        return np.unique(times[end - times > SAME_TIME * abs(end)])


def _start(lowest: float, highest: float) -> float:
    """0, unless the data are negative or so far from 0 that the curve would be a sliver."""
    extent = highest - lowest
    if extent <= 2 * SAME_TIME * abs(highest):
        extent = abs(highest)
    if 0 <= lowest <= FAR_FROM_ZERO * extent:
        return 0.0
    return max(lowest - extent, -sys.float_info.max)
