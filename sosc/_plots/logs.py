"""Pictures of what happened through the systems' time: a timeline, and the count of failures."""

from collections.abc import Iterable

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.summary import counted, percent
from .._data.history import History
from .._data.sample import Sample, history_of
from .._data.visits import inferred_positions
from .layers import Layer, Picture, layer, picture, time_label

MOST_LANES = 36
_MOST_NAMES = 15  # of lanes; past that the systems are named
_MOST_RUNS = 20_000
_POINTS = 400


def timeline_picture(sample: Sample, systems: IntArray) -> Picture:
    """A lane for each position of these systems, from the top down, as far as there is room."""
    history, labels = history_of(sample), sample.labels
    log, (position, names) = history.log, _positions(history)
    x, y, ends, failed = list[FloatArray](), [], [], []
    ticks, middles, height = dict[float, str](), dict[float, str](), 0.0
    for system in systems.tolist():
        rows = np.arange(*history.start[system : system + 2])
        own, lane = np.unique(position[rows], return_inverse=True)
        if middles and (len(ticks) + own.size > MOST_LANES or sum(map(len, x)) > _MOST_RUNS):
            break
        for place, each in enumerate(own.tolist()):
            ticks[height - place] = f"{labels[system]} {names[each] if names else each + 1}"
        began = history.entries[rows] if log is None else log.began[rows]
        x.append(np.column_stack([np.minimum(began, history.time[rows]), history.time[rows]]))
        y.append(height - lane)
        ends.append(history.time[rows] == history.ends[system])
        failed.append(history.failed[rows])
        middles[height - (own.size - 1) / 2] = str(labels[system])
        height -= own.size + 1
    bottom, shown = height + 1, len(middles)
    times, is_failure = np.concatenate(x), np.concatenate(failed)
    heights = np.concatenate(y) - bottom
    is_planned, gaps = ~is_failure & ~np.concatenate(ends), np.full(heights.size, np.nan)
    runs = np.column_stack([times, gaps]).ravel(), np.column_stack([heights] * 2 + [gaps]).ravel()
    layers = [
        layer("line", "estimate", "running", x=runs[0], y=runs[1]),
        layer("points", "contrast", "failure", x=times[is_failure, 1], y=heights[is_failure]),
    ]
    if is_planned.any():
        label = "suspension" if log is None else "other stop"
        layers.append(layer("dots", "guide", label, x=times[is_planned, 1], y=heights[is_planned]))
    since = f"days since {log.epoch}" if log and log.epoch else time_label(sample.unit)
    subject = f"{shown:,} of {counted(sample.systems, 'system')}" * (shown < sample.systems)
    ylim = np.array([0, 0.8 - 1.25 * bottom])  # the legend gets room above the lanes
    ticks, ylab = (
        (middles, "system") if len(ticks) > _MOST_NAMES else (ticks, "system and position")
    )
    return picture("Timeline", subject, since, ylab, layers, ylim=ylim) | {
        "ticks": {"at": np.array(list(ticks)) - bottom, "labels": list(ticks.values())},
        "corner": "upper left",
    }


def _positions(history: History) -> tuple[IntArray, tuple[str, ...]]:
    """Without repairs, each row has a lane."""
    if history.log is None:
        return np.arange(history.time.size) - history.start[history.system], ()
    if history.log.position is None:
        return inferred_positions(history), ()
    return history.log.position, history.log.positions


def failures_picture(
    sample: Sample, replicas: Iterable[Sample], subject: str, level: float
) -> Picture:
    """The mean cumulative count of a system's failures, beside that of simulated samples."""
    history = history_of(sample)
    t = np.linspace(0, (history.ends - _starts(history)).max(), _POINTS)
    drawn = np.array([mean_counts(history_of(each), t) for each in replicas])
    lower, upper = np.quantile(drawn, [(1 - level) / 2, (1 + level) / 2], axis=0)
    spread = f"{percent(level)} of {len(drawn):,} samples drawn from the fit"
    layers: list[Layer] = [
        layer("shade", "contrast", spread, x=t, lower=lower, upper=upper),
        layer("dashes", "contrast", "their mean", x=t, y=drawn.mean(axis=0)),
        layer("line", "estimate", "observed", x=t, y=mean_counts(history, t), steps=True),
    ]
    xlab = time_label(sample.unit, "time since the system's start")
    heading, ylab = "Mean cumulative failures", "failures of a system so far"
    return picture(heading, subject, xlab, ylab, layers) | {
        "from_zero": True,
        "corner": "upper left",
    }


def mean_counts(history: History, t: FloatArray) -> FloatArray:
    """Nelson's estimate: each failure counts as one over the systems that were watched then.

    A system in which no part is left has no more failures, and so is known for good.
    """
    starts, last = _starts(history), history.start[1:] - 1
    is_spent = (history.failures_by_system == history.sizes) & (history.log is None)
    watched = np.sort(np.where(is_spent & history.failed[last], np.inf, history.ends - starts))
    times = np.sort((history.time - starts[history.system])[history.failed])
    counts = np.cumsum(1 / (watched.size - np.searchsorted(watched, times)))
    return np.append(0, counts)[np.searchsorted(times, t, "right")]


def _starts(history: History) -> FloatArray:
    if history.log is None:
        return np.zeros(history.systems)
    return np.minimum.reduceat(history.log.began, history.start[:-1])
