"""The history of a log, from its runs. Each fault names the rows that have it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._kernels import core
from .._kernels.core import RunFault
from .courses import by_schedule, change_times, ending_notes
from .covariates import Covariate
from .details import Details, covariate_groups, row_name
from .history import MOST_LOG_STAGES, History, Log, Staging
from .moments import time_text

Groups = tuple[CountArray, tuple[Covariate, ...]]  # each run's group, and their covariates


class Runs(NamedTuple):
    """Columns with a value a run, in any order. Systems, parts and positions count from 0."""

    system: IntArray
    began: FloatArray
    ended: FloatArray
    failed: BoolArray
    age: FloatArray | None = None  # at its start; that of a part's first run is enough
    part: IntArray | None = None
    position: IntArray | None = None
    covariates: Sequence[Covariate] = ()
    stop_age: FloatArray | None = None  # if it must be kept to the last digit

    @property
    def keys(self) -> dict[str, Any]:
        """What tells them apart, for `modes_of`."""
        keys = {"system": self.system, "time": self.ended, "start": self.began}
        return keys if self.position is None else keys | {"position": self.position}


class Plant(NamedTuple):
    """What is known of a log's systems, and how its messages name things."""

    labels: Any  # one for each system
    sizes: IntArray | None = None  # by default the most that run at once
    closed: FloatArray | None = None  # by default the last stop
    positions: tuple[str, ...] = ()
    epoch: str = ""
    place: Callable[[int], str] = row_name


def history_of_runs(runs: Runs, plant: Plant, groups: Groups | None = None) -> History:
    """`groups` stands for the runs' covariates, if those of another history are to be kept."""
    group, covariates = groups or _groups(runs)
    parts = None if runs.part is None else (runs.part, np.lexsort((runs.began, runs.part)))
    fault, row, other, ordered = core.order_runs(
        *(runs.system, len(plant.labels), runs.began, runs.ended, runs.failed, group),
        *((runs.age, runs.stop_age), parts),
    )
    if ordered is None:
        raise DataError(_complaint(RunFault(fault), row, other, runs, plant))
    start, order, (began, time, start_age, stop_age) = ordered
    failed, last = runs.failed[order], time[start[1:] - 1]
    position = None if runs.position is None else runs.position[order]
    if position is not None:
        place = runs.system[order] * len(plant.positions) + position
        _check_positions(place, order, began, time, plant)
    _, row, staging = core.stages_of_runs(start, began, time, failed, plant.sizes)
    if staging is None:
        raise DataError(_crowding(runs, order[row], plant))
    staging = Staging(*staging)
    closed = last if plant.closed is None else np.maximum(plant.closed, last)
    part = None if runs.part is None else runs.part[order]
    names = plant.positions, plant.epoch
    log = Log(began, start_age, stop_age, staging.sizes, closed, part, position, *names)
    count = np.ones(time.size, np.int64)
    history = History(start, time, failed, count, group[order], covariates, log=log)
    vars(history).update(staging=staging)
    if history.stages > MOST_LOG_STAGES:
        raise DataError(
            f"in some system {history.stages - 1:,} of the n components do not run, but the limit "
            f"is {MOST_LOG_STAGES - 1:,}: check n"
        )
    return history


def runs_of(history: History, rows: IntArray | BoolArray | slice = slice(None)) -> Runs:
    """Those of a log, or some of them."""
    log = history.log
    assert log is not None
    return Runs(
        history.system[rows],
        log.began[rows],
        history.time[rows],
        history.failed[rows],
        age=log.start_age[rows],
        part=None if log.part is None else np.unique(log.part[rows], return_inverse=True)[1],
        position=None if log.position is None else log.position[rows],
        covariates=[each.take(history.group[rows]) for each in history.covariates],
        stop_age=log.stop_age[rows],
    )


def plant_of(history: History) -> Plant:
    log = history.log
    assert log is not None
    return Plant(range(1, history.systems + 1), log.sizes, log.closed, log.positions, log.epoch)


def log_until(history: History, until: float) -> tuple[History, IntArray]:
    """What had been logged by that time, and the systems that had started by then."""
    log = history.log
    assert log is not None
    if not (is_seen := log.began * (1 + 4 * SAME_TIME) < until).any():
        raise DataError(f"until is {until:g}, but the log begins at {log.began.min():g}")
    runs, plant = runs_of(history, is_seen), plant_of(history)
    kept, system = np.unique(runs.system, return_inverse=True)
    is_cut, reached = runs.ended > until, log.start_age[is_seen] + (until - runs.began)
    runs = runs._replace(
        system=system,
        ended=np.minimum(runs.ended, until),
        failed=runs.failed & ~is_cut,
        stop_age=np.where(is_cut, reached, log.stop_age[is_seen]),
    )
    closed = np.minimum(log.closed[kept], until)
    plant = plant._replace(labels=kept + 1, sizes=log.sizes[kept], closed=closed)
    return history_of_runs(runs, plant), kept


def split_at_changes(history: History) -> tuple[History, tuple[str, ...]]:
    """Cut a log's runs where a schedule changes, so that each has plain covariates. With notes."""
    whole, rows = runs_of(history), np.arange(history.time.size)
    scheduled = [each for each in whole.covariates if each.schedules]
    changes = [change_times(each, whole.began, whole.ended) for each in scheduled]
    starts = np.unique(np.concatenate([rows + 1j * whole.began, *changes]))
    row, began = starts.real.astype(np.int64), starts.imag.copy()
    is_first, is_last = np.diff(row, prepend=-1) != 0, np.diff(row, append=-1) != 0
    runs, ended = runs_of(history, row), np.where(is_last, history.time[row], np.roll(began, -1))

    def settled(covariate: Covariate) -> Covariate:
        values = covariate.values.copy()
        for schedule, places in by_schedule(covariate) if covariate.schedules else ():
            values[places] = schedule.at(ended[places])
        return covariate._replace(values=values, schedules=())

    runs = runs._replace(
        began=began,
        ended=ended,
        failed=runs.failed & is_last,
        age=np.where(is_first, history.entries[row], np.nan),
        part=row if runs.part is None else runs.part,
        covariates=list(map(settled, runs.covariates)),
        stop_age=None,
    )
    notes = tuple(note for each in scheduled for note in ending_notes(each, whole.ended))
    return history_of_runs(runs, plant_of(history)), notes


def _groups(runs: Runs) -> Groups:
    if not runs.covariates:
        return runs.system.astype(np.int32), ()
    details = Details(list(runs.covariates), None, None, 0.0, None)
    group, sources = covariate_groups(runs.system, np.bincount(runs.system), details)
    return group.astype(np.int32), tuple(each.take(sources) for each in runs.covariates)


def _complaint(fault: RunFault, row: int, other: int, runs: Runs, plant: Plant) -> str:
    place = plant.place(row)
    began, ended = (time_text(each[row], plant.epoch) for each in (runs.began, runs.ended))
    age = f"age at {place} is {0 if runs.age is None else runs.age[row]:.15g}, but must be"
    if fault == RunFault.BAD_START:
        return f"start at {place} is {began}, but must be finite, and 0 or more"
    if fault == RunFault.BAD_STOP and not np.isfinite(runs.ended[row]):
        return f"stop at {place} is {ended}, but must be finite: give the end of watching"
    if fault == RunFault.BAD_STOP:
        return f"stop at {place} is {ended}, but must be later than its start, {began}"
    if fault == RunFault.STILL_RUNS:
        return (
            f"the component at {place} starts at {began}, but still runs at {plant.place(other)}, "
            f"until {time_text(runs.ended[other], plant.epoch)}: give each part a label of its own"
        )
    if fault == RunFault.OTHER_AGE:
        return f"{age} missing, or the part's age at this run or at its first"
    if fault == RunFault.TOO_SHORT:
        return f"{age} under 1e11 times as long as the run"
    return f"{age} finite, and 0 or more"


def _check_positions(
    place: IntArray, rows: IntArray, began: FloatArray, time: FloatArray, plant: Plant
) -> None:
    """`place` tells apart the positions of all systems, for the rows in their order."""
    order = np.argsort(place, kind="stable")
    earlier, later = order[:-1], order[1:]
    for index in np.flatnonzero((place[earlier] == place[later]) & (began[later] < time[earlier])):
        first, second = earlier[index], later[index]
        is_copy = began[first] == began[second] and time[first] == time[second]
        raise DataError(
            f"the runs at {plant.place(rows[first])} and {plant.place(rows[second])} are in one "
            + ("position, and are duplicates" if is_copy else "position, but overlap")
            + f": one ends at {time_text(time[first], plant.epoch)}, and the other starts at "
            + time_text(began[second], plant.epoch)
        )


def _crowding(runs: Runs, row: int, plant: Plant) -> str:
    assert plant.sizes is not None
    system, time = runs.system[row], runs.began[row]
    rows = np.flatnonzero((runs.system == system) & (runs.began <= time) & (time < runs.ended))
    places = ", ".join(map(plant.place, rows[:8].tolist())) + ", ..." * (rows.size > 8)
    return (
        f"system {plant.labels[system]} has {rows.size} runs at once, but n is "
        f"{plant.sizes[system]}: those at {places}, from {time_text(time, plant.epoch)}. n counts "
        "the components that carry load when none is out"
    )
