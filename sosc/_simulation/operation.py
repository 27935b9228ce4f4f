"""How the systems of a log were run, which its draws keep: windows, planned stops and repairs."""

from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._data.history import History
from .._data.visits import inferred_positions

# In place of the age at which a part comes back. The kernel has them too.
SAME_AGE, AGES_WHILE_OUT = -1.0, -2.0


class Repairs(NamedTuple):
    """The Kaplan-Meier law of what follows a failure. The rest of its mass is for no repair."""

    downtime: FloatArray
    age: FloatArray  # at which the part comes back
    mass: FloatArray  # the cdf


class Downtimes(NamedTuple):
    """What followed each failure."""

    length: FloatArray
    is_done: BoolArray  # or else the log ended first
    age: FloatArray  # at which the part came back


class Operation(NamedTuple):
    """Each `_start` array cuts the next into parts: systems have positions, and those have runs."""

    closed: FloatArray  # when the watch of each system ends
    position_start: IntArray
    run_start: IntArray
    began: FloatArray
    planned_stop: FloatArray  # infinite for a run that failed, or lasted to the end
    age: FloatArray  # at its start
    group: CountArray
    repairs: Repairs
    downtimes: Downtimes
    oldest: float  # the highest age that can be reached


def operation_of(history: History) -> Operation:
    log, system = history.log, history.system
    assert log is not None
    position = _positions(history)
    order = np.lexsort((position, system))
    system, position, failed = system[order], position[order], history.failed[order]
    began, time, start_age, stop_age = (
        each[order] for each in (log.began, history.time, log.start_age, log.stop_age)
    )
    is_first = (np.diff(system, prepend=-1) != 0) | (np.diff(position, prepend=-1) != 0)
    is_last, ends = np.roll(is_first, -1), log.closed[system]
    downtime = np.where(is_last, ends, np.roll(began, -1)) - time

    age = start_age.copy()
    for code, kept in ((AGES_WHILE_OUT, stop_age + downtime), (SAME_AGE, stop_age)):
        age[~is_first & np.isclose(start_age, np.roll(kept, 1), rtol=1e-9, atol=0)] = code
    closed = _with_hidden_ends(history)
    downtimes = Downtimes(downtime[failed], ~is_last[failed], np.roll(age, -1)[failed])
    return Operation(
        closed,
        np.searchsorted(system[is_first], np.arange(history.systems + 1)).astype(np.int64),
        np.append(np.flatnonzero(is_first), order.size).astype(np.int64),
        began,
        np.where(failed | (time == ends), np.inf, time),
        age,
        history.group[order],
        _repairs(*downtimes),
        downtimes,
        (closed[system] - began + start_age).max(),
    )


def _positions(history: History) -> IntArray:
    """The log's own, unless some stood by: no more than `n` may run at once in a draw."""
    log = history.log
    assert log is not None
    if log.position is not None:
        names = len(log.positions)
        used = np.bincount(np.unique(history.system * names + log.position) // names)
        if (used <= log.sizes).all():
            return log.position
    return inferred_positions(history)


def _with_hidden_ends(history: History) -> FloatArray:
    """A system whose log ends with its last part's failure would have been watched for longer.

    It gets the next end that another system shows, if there is one.
    """
    ends, last = history.ends, history.start[1:] - 1
    is_hidden = history.failed[last] & (history.time[last] == ends)
    shown = np.sort(ends[~is_hidden])
    following = np.append(shown, -np.inf)[np.searchsorted(shown, ends)]
    return np.where(is_hidden, np.maximum(following, ends), ends)


def _repairs(downtime: FloatArray, is_done: BoolArray, age: FloatArray) -> Repairs:
    order = np.lexsort((age, ~is_done, downtime))
    done = order[is_done[order]]
    waiting = np.arange(order.size, 0, -1)[is_done[order]]
    return Repairs(downtime[done], age[done], 1 - np.cumprod(1 - 1 / waiting))
