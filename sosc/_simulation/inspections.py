"""When each system of a sample was inspected, as far as its rows tell, for draws like it."""

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._data.history import History

_REACH = 3  # inspections go on to this multiple of the last time, since a draw may live longer
_MOST_COMMON = 1_000_000
_MOST_OWN = 300  # a system that was inspected more often counts as watched all the time


def schedule_of(history: History) -> tuple[FloatArray | None, IntArray, IntArray]:
    """Return (the times, each system's first among them, its count of them)."""
    first = history.start[:-1]
    none = np.zeros(first.size, np.int64)
    if history.after is None:
        return None, none, none
    found, exact = (
        np.add.reduceat(1 * each, first) for each in (history.is_interval, history.is_exact)
    )
    # Systems without a failure were watched in each way as often as the others were.
    blind, silent = found >= exact, found + exact == 0
    share = blind[~silent].mean()
    blind[silent] = np.diff(np.floor(share * np.arange(silent.sum() + 1) + 0.5)) > 0

    after, time = history.after[history.is_interval], history.time[history.is_interval]
    last = history.ends
    far = _REACH * last.max()
    common = _common_times(history, after, time, far)
    if common is not None:
        return common, none, np.where(blind, common.size, 0).astype(np.int64)
    if (after == history.entries[history.is_interval]).all():  # each was inspected once
        return last, np.arange(first.size, dtype=np.int64), blind.astype(np.int64)

    # Each system was inspected at its own period, in step with its last time.
    lengths = np.bincount(history.system[history.is_interval], time - after, first.size)
    period = np.where(found > 0, lengths / np.maximum(found, 1), np.median(time - after))
    count = np.where(blind & (far <= _MOST_OWN * period), np.ceil(far / period), 0).astype(np.int64)
    start, phase = np.cumsum(count) - count, last - period * (np.ceil(last / period - 1e-9) - 1)
    owner = np.repeat(np.arange(first.size), count)
    return (
        np.append(phase[owner] + period[owner] * (np.arange(owner.size) - start[owner]), far),
        start,
        count,
    )


def _common_times(
    history: History, after: FloatArray, time: FloatArray, far: float
) -> FloatArray | None:
    """Those of all systems: as the user stated them, or else if no interval holds another's end."""
    if history.inspections is not None:
        return np.union1d(history.inspections, far / _REACH)
    period = history.period
    if not period:
        since_entry = after == history.entries[history.is_interval]
        times = np.unique(np.append(after[~since_entry], time))
        times = times[np.diff(times, prepend=0) > 1e-9 * times]
        inside = np.searchsorted(times, time * (1 - 2e-9)) - np.searchsorted(
            times, after * (1 + 2e-9)
        )
        if (inside > 0).any():
            return None
        period = float(np.max(time - after))
        if not np.allclose(times / period, np.round(times / period), rtol=0, atol=1e-6):
            step = max(np.diff(times, prepend=0)[-1], far / _MOST_OWN)
            return np.append(times, np.arange(times[-1] + step, far, step))
    period = max(period, far / _MOST_COMMON)
    return period * np.arange(1, np.ceil(far / period) + 1)
