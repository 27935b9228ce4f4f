"""A history as a fit of one mode, or with a common cause, sees it. That is always a log.

A failure by another mode, and a part that was taken along, are stops: they shift load, and are no
failures. A suspended component shifts none, so it goes on as a run that is not watched.
"""

from collections.abc import Callable

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .history import History, Shocks
from .runs import Plant, Runs, history_of_runs, plant_of, split_at_changes
from .visits import Running

_MOST_COMPONENTS = 10_000_000

Weigh = Callable[[History, IntArray], FloatArray]  # the hazards of these rows, as they end


def history_by_cause(
    history: History, counts: BoolArray, window: float | None, weigh: Weigh | None = None
) -> History:
    """`counts` marks the failures that are fitted.

    With `weigh`, an event whose members differ in age is given one of them as its trigger.
    """
    if history.log is None:
        history = _as_log(history, counts)
    elif (counts != history.failed).any():
        history = _with_stops(history, counts)[0]
    return history if window is None else _with_shocks(history, window, weigh)


def _as_log(history: History, counts: BoolArray) -> History:
    if history.runs > _MOST_COMPONENTS:
        raise DataError(
            f"a mode or a common cause takes at most {_MOST_COMPONENTS:,} components, not "
            f"{history.runs:,}"
        )
    rows = np.repeat(np.arange(history.time.size), history.count)
    ends = history.ends[history.system]
    gone = rows[(~history.failed & (history.time < ends))[rows]]
    began = np.append(np.zeros(rows.size), history.time[gone])
    ended = np.append(history.time[rows], ends[gone])
    seen_from = np.append(history.entries[rows], np.full(gone.size, np.inf))
    rows = np.append(rows, gone)
    part = np.arange(rows.size, dtype=np.int64)
    runs = Runs(history.system[rows], began, ended, counts[rows], began, part, stop_age=ended)
    plant = Plant(range(1, history.systems + 1), history.sizes, history.ends)
    made = history_of_runs(runs, plant, (history.group[rows], history.covariates))
    if history.courses is not None:
        made = split_at_changes(made)[0]
    assert made.log is not None
    if seen_from.any():
        vars(made.log).update(seen_from=seen_from[made.log.part])
    return made


def _with_stops(
    history: History, failed: BoolArray, time: FloatArray | None = None
) -> tuple[History, IntArray]:
    """The same log with these failures, and any earlier ends. With each old row's new place."""
    log, rows = history.log, np.arange(history.time.size, dtype=np.int64)
    assert log is not None
    if time is None and not history.tied:  # so no row changes its place
        return history._replace(failed=failed), rows
    time = history.time if time is None else time
    stop_age = np.where(time < history.time, log.start_age + (time - log.began), log.stop_age)
    runs = Runs(history.system, log.began, time, failed, log.start_age, rows, stop_age=stop_age)
    made = history_of_runs(runs, plant_of(history), (history.group, history.covariates))
    assert made.log is not None
    order, place = made.log.part, np.empty_like(rows)
    place[order] = rows
    kept = {"part": log.part, "position": log.position, "seen_from": log.seen_from}
    vars(made.log).update({name: None if a is None else a[order] for name, a in kept.items()})
    return made, place


def _openers(system: IntArray, time: FloatArray, window: float) -> BoolArray:
    """Which of these failures, in order, come after the window of the last such one."""
    reach = (time + window) * (1 + SAME_TIME)
    opens = np.append(True, (np.diff(system) != 0) | (time[1:] > reach[:-1]))
    close = np.flatnonzero(~opens | np.append(~opens[1:], False))
    following = np.searchsorted((system + 1j * time)[close], (system + 1j * reach)[close], "right")
    is_open = np.append(opens[close], True)
    latest = np.flatnonzero(is_open[:-1])
    while latest.size:
        latest = following[latest][~is_open[following[latest]]]
        is_open[latest] = True
    opens[close] = is_open[:-1]
    return opens


def _with_shocks(history: History, window: float, weigh: Weigh | None) -> History:
    log, rows = history.log, np.flatnonzero(history.failed)
    assert log is not None
    if not rows.size:
        return history
    system = history.system[rows]
    opens = _openers(system, history.time[rows], window)
    event, first = np.cumsum(opens) - 1, rows[opens]
    system, opened = system[opens], history.time[first]
    watched_from = log.began if log.seen_from is None else np.maximum(log.began, log.seen_from)
    was_running = watched_from[rows] < opened[event]  # any other could not be taken along
    rows, event = rows[was_running], event[was_running]
    sizes = np.bincount(event)

    running = log.sizes[system] - history.stage[first]
    if log.seen_from is not None:
        unseen = np.flatnonzero(watched_from > log.began)
        until = np.minimum(watched_from, history.time)[unseen]
        running -= Running(history.system[unseen], log.began[unseen], until).before(
            system + 1j * opened
        )
    if window > 0:  # a watch that ends with a failure says nothing of the window after it
        running = np.where(opened < log.closed[system], running, sizes)

    is_member, time = sizes[event] > 1, np.array(history.time)
    time[rows] = opened[event]
    if weigh is not None and is_member.any():
        ages = log.start_age[rows] + (opened[event] - log.began[rows])
        firsts = np.cumsum(sizes) - sizes
        differ = np.bincount(event, np.abs(ages / ages[firsts][event] - 1) > SAME_TIME) > 0
        if differ.any():
            first = np.where(differ, rows[_drawn(weigh(history, rows), firsts)], first)
            is_member &= ~differ[event]
    failed = np.zeros(time.size, bool)
    failed[first] = True
    made, place = _with_stops(history, failed, time if sizes.max() > 1 else None)
    start = np.append(0, np.cumsum(np.bincount(event, is_member))).astype(np.int64)
    counts = (sizes - 1).astype(float), (running - sizes).astype(float)
    vars(made).update(shocks=Shocks(window, place[first], *counts, start, place[rows[is_member]]))
    return made


def _drawn(weights: FloatArray, firsts: IntArray) -> IntArray:
    """One place in each part, by its weight. The points are fixed, and spread evenly."""
    weights = np.nan_to_num(weights, nan=1).clip(1e-150, 1e150)
    sizes = np.diff(firsts, append=weights.size)
    shares = weights / np.repeat(np.add.reduceat(weights, firsts), sizes)
    parts = np.arange(firsts.size)
    places = np.searchsorted(np.cumsum(shares), parts + (0.5 + 0.6180339887 * parts) % 1)
    return places.clip(firsts, firsts + sizes - 1)


def watched_from(history: History, row: IntArray, began: FloatArray) -> FloatArray:
    """When each piece of a log is watched from, given its row and its start."""
    log, shocks = history.log, history.shocks
    assert log is not None
    seen = began if log.seen_from is None else np.maximum(began, log.seen_from[row])
    if shocks is None:
        return seen
    system = history.system
    opened = np.append(-1, system[shocks.trigger] + 1j * history.time[shocks.trigger])
    last = opened[np.searchsorted(opened, system[row] + 1j * began, "right") - 1]
    return np.maximum(seen, np.where(last.real == system[row], last.imag + shocks.window, 0))
