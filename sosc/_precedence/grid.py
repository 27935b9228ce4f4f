"""The default values of t."""

import sys

import numpy as np

from .._base.checks import SAME_TIME, FloatArray
from .bandwidths import thinned
from .lives import Lives

POINTS = 100
FEWEST_LEFT = 5
FAR_FROM_ZERO = 10  # in ranges of the data
MOST_NODES = 10_000  # the most values of each sample that shape the grid


def default_times(x: Lives, y: Lives, horizon: float) -> FloatArray:
    """About POINTS times, as dense as the failures. They end while a few are still to fail."""
    seen = x.failed_by(horizon), y.failed_by(horizon)
    last_failures = np.concatenate([times[-FEWEST_LEFT * 2 :] for times in seen])
    end = min(_few_left(_last_units(x)), _few_left(_last_units(y)), _few_left(last_failures))
    first = min([*seen[0][:1], *seen[1][:1]])
    start = _start(float(min(first, end)), max(x.last, y.last))
    with np.errstate(over="ignore", under="ignore"):
        failures = np.concatenate([thinned(times[times < end], MOST_NODES) for times in seen])
        nodes = np.sort(np.append(failures, [start, end]))
        nodes = nodes[np.append(np.diff(nodes) > SAME_TIME * np.abs(nodes[1:]), True)]
        gaps = nodes.size - 1
        if gaps == 0:
            return nodes
        # Equally many points in each gap put every jump of a short empirical curve on the grid.
        count = gaps * (POINTS // gaps) or POINTS
        gap, part = np.divmod(np.arange(count) * gaps, count)
        times = nodes[gap] * (1 - part / count) + nodes[gap + 1] * (part / count)
        return np.unique(times[end - times > SAME_TIME * abs(end)])


def _last_units(lives: Lives) -> FloatArray:
    """The times of some units, which include the last 2 * FEWEST_LEFT."""
    most = 2 * FEWEST_LEFT
    together = np.minimum(-np.diff(lives.suspended_from[-most - 1 :]), most)
    return np.append(lives.failures[-most:], np.repeat(lives.suspensions[-most:], together))


def _few_left(times: FloatArray) -> float:
    """The time before which FEWEST_LEFT are still to come, or half of them."""
    return float(np.sort(times)[-min(FEWEST_LEFT, (times.size + 1) // 2)])


def _start(lowest: float, highest: float) -> float:
    """0, unless the data are negative or so far from 0 that the curve would be a sliver."""
    extent = highest - lowest
    if extent <= 2 * SAME_TIME * abs(highest):
        extent = abs(highest)
    if 0 <= lowest <= FAR_FROM_ZERO * extent:
        return 0.0
    return max(lowest - extent, -sys.float_info.max)
