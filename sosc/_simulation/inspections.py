"""When each system of a sample was inspected, as far as its history tells, for draws like it."""

from typing import NamedTuple, Self

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.ragged import counted_off
from .._data.history import History

_REACH = 3  # inspections go on to this multiple of the last time, since a draw may live longer
_MOST_COMMON = 1_000_000
_MOST_OWN = 300  # a system that was inspected more often counts as watched all the time


class Inspections(NamedTuple):
    """Systems may share their times. A system with none is watched all the time."""

    times: FloatArray
    start: IntArray  # each system's first among them
    number: IntArray  # of each system's inspections

    def take(self, systems: IntArray) -> Self:
        return self._replace(start=self.start[systems], number=self.number[systems])


def inspections_of(history: History) -> Inspections:
    """For a history in which some failure is known only to an interval."""
    assert history.after is not None
    systems, is_interval = history.systems, history.is_interval
    intervals, exact = (
        np.add.reduceat(1 * each, history.start[:-1]) for each in (is_interval, history.is_exact)
    )
    # Systems without a failure were watched in each way as often as the others were.
    inspected, silent = intervals >= exact, intervals + exact == 0
    share = inspected[~silent].mean()
    inspected[silent] = np.diff(np.floor(share * np.arange(silent.sum() + 1) + 0.5)) > 0

    after, time, last = history.after[is_interval], history.time[is_interval], history.ends
    horizon = _REACH * last.max()
    common = _common_times(history, after, time, horizon)
    if common is not None:
        return Inspections(common, np.zeros(systems, np.int64), inspected * np.int64(common.size))
    if (after == history.entries[is_interval]).all():  # each was inspected once
        return Inspections(last, np.arange(systems, dtype=np.int64), inspected.astype(np.int64))

    # Each system was inspected at its own period, in step with its last time.
    lengths = np.bincount(history.system[is_interval], time - after, systems)
    period = np.where(intervals > 0, lengths / np.maximum(intervals, 1), np.median(time - after))
    inspected &= horizon <= _MOST_OWN * period
    number = np.where(inspected, np.ceil(horizon / period), 0).astype(np.int64)
    start, phase = np.cumsum(number) - number, last - period * (np.ceil(last / period - 1e-9) - 1)
    owner, place = counted_off(number)
    times = phase[owner] + period[owner] * place
    return Inspections(np.append(times, horizon), start, number)


def _common_times(
    history: History, after: FloatArray, time: FloatArray, horizon: float
) -> FloatArray | None:
    """Those of all systems: as the user stated them, or else if no interval holds another's end."""
    if history.inspections is not None:
        return np.union1d(history.inspections, horizon / _REACH)
    period = history.period
    if not period:
        since_entry = after == history.entries[history.is_interval]
        times = np.unique(np.append(after[~since_entry], time))
        times = times[np.diff(times, prepend=0) > 1e-9 * times]
        before_end = np.searchsorted(times, time * (1 - 2e-9))
        if (before_end > np.searchsorted(times, after * (1 + 2e-9))).any():
            return None
        period = float(np.max(time - after))
        if not np.allclose(times / period, np.round(times / period), rtol=0, atol=1e-6):
            step = max(np.diff(times, prepend=0)[-1], horizon / _MOST_OWN)
            return np.append(times, np.arange(times[-1] + step, horizon, step))
    period = max(period, horizon / _MOST_COMMON)
    return period * np.arange(1, np.ceil(horizon / period) + 1)
