"""A log through its systems' time: the visits to each stage, and the runs of each position."""

from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.ragged import counted_off
from .history import History
from .runs import history_of_runs, plant_of, runs_of

_MOST_PIECES = 10_000_000  # in a history that is cut at every change

Moments = np.ndarray  # complex: a system, and a time on its clock. They sort by both.


class Running:
    """How many runs a system has under way at any moment."""

    def __init__(self, system: IntArray, began: FloatArray, ended: FloatArray) -> None:
        self.begins: Moments = np.sort(system + 1j * began)
        self.ends: Moments = np.sort(system + 1j * ended)

    def before(self, moments: Moments) -> IntArray:
        return np.searchsorted(self.begins, moments) - np.searchsorted(self.ends, moments)

    def after(self, moments: Moments) -> IntArray:
        begun = np.searchsorted(self.begins, moments, "right")
        return begun - np.searchsorted(self.ends, moments, "right")

    def most(self) -> IntArray:
        """The most that ever run at once in each system."""
        firsts = np.flatnonzero(np.diff(self.begins.real, prepend=-1))
        return np.maximum.reduceat(self.after(self.begins), firsts)

    def changes(self, failures: Moments) -> Moments:
        """The moments at which a stage ends. A stop and a start at once leave it as it is."""
        moments = np.append(self.begins, self.ends)
        return np.union1d(moments[self.before(moments) != self.after(moments)], failures)


class Visits(NamedTuple):
    """The spans in which a system stays in one stage, with some part running. They are in order."""

    system: IntArray
    start: FloatArray
    stop: FloatArray
    stage: IntArray  # from 0
    failed: BoolArray  # a failure ended it


def visits_of(history: History) -> Visits:
    """Those of a log. Each of several failures at one time, but the first, has one of no length."""
    assert history.log is not None
    system = history.system
    running = Running(system, history.log.began, history.time)
    failures = running.ends[history.failed]
    changes = running.changes(failures)
    count = running.after(changes)
    opening = np.flatnonzero(count)
    is_later = np.append(False, np.diff(failures) == 0)[: failures.size]
    start = np.append(changes[opening], failures[is_later])
    stop = np.append(changes[opening + 1], failures[is_later])
    owner = start.real.astype(np.int64)
    stage = history.sizes[owner[: opening.size]] - count[opening]
    stage = np.append(stage, history.stage[history.failed][is_later])
    order = np.lexsort((stage, stop.imag, start.imag, owner))
    columns: tuple[Any, ...] = owner, start.imag, stop.imag, stage, np.isin(stop, failures)
    return Visits(*(each[order] for each in columns))


def time_by_stage(history: History) -> tuple[FloatArray, IntArray]:
    """The time that a log's components ran in each stage, and their failures there."""
    visits, stages = visits_of(history), history.stages
    ran = (history.sizes[visits.system] - visits.stage) * (visits.stop - visits.start)
    failing = history.stage[history.failed]
    return np.bincount(visits.stage, ran, stages).astype(float), np.bincount(
        failing, minlength=stages
    )


def with_all_ages(history: History) -> History:
    """The same, with a row that ends at each age at which the kernels would cut a run.

    A sample has that already, since its components are all as old as their system.
    """
    if history.log is None:
        return history
    if history.staging.cuts > _MOST_PIECES:
        raise DataError(
            "the systems change so often that cutting each run at each change would make over "
            f'{_MOST_PIECES:,} pieces: in place of a known shape, fit baseline="weibull"'
        )
    row, began, ended, start_age, stop_age = pieces_of(history)
    whole = runs_of(history, row)._replace(covariates=(), part=None, position=None)
    is_last = ended == history.time[row]
    pieces = whole._replace(
        began=began, ended=ended, failed=whole.failed & is_last, age=start_age, stop_age=stop_age
    )
    cut = history_of_runs(pieces, plant_of(history), (history.group[row], history.covariates))
    vars(cut).update(members=history.members)
    return cut


def pieces_of(history: History) -> tuple[IntArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """Each run of a log, cut at each change of stage: its row, its times and its ages."""
    log, system = history.log, history.system
    assert log is not None
    running = Running(system, log.began, history.time)
    changes = running.changes(running.ends[history.failed])
    following = np.searchsorted(changes, system + 1j * log.began, "right")
    pieces = np.searchsorted(changes, running.ends) - following + 1
    row, place = counted_off(pieces)
    is_first, is_last = place == 0, place == pieces[row] - 1

    stop = np.where(is_last, history.time[row], changes.imag[following[row] + place - is_last])
    age = np.minimum(log.start_age[row] + (stop - log.began[row]), log.stop_age[row])
    stop_age = np.where(is_last, log.stop_age[row], age)
    began = np.where(is_first, log.began[row], np.roll(stop, 1))
    return row, began, stop, np.where(is_first, log.start_age[row], np.roll(stop_age, 1)), stop_age


def inferred_positions(history: History) -> IntArray:
    """A position for each run of a log, such that no system has more than it needs.

    A part that starts just as another stops unfailed takes its place. Any other takes the place
    that has been empty the longest.
    """
    log, system, rows = history.log, history.system, np.arange(history.time.size)
    assert log is not None
    begins, ends, before = system + 1j * log.began, system + 1j * history.time, rows.copy()
    starts = np.lexsort((log.start_age, log.began, system))
    stops = np.lexsort((log.stop_age, history.time, system))
    stops = stops[~history.failed[stops]]
    match = np.searchsorted(ends[stops], begins[starts]) + _ranks(begins[starts])
    goes_on = np.append(ends[stops], np.nan)[np.minimum(match, stops.size)] == begins[starts]
    before[starts[goes_on]] = stops[match[goes_on]]

    freed, starts = np.setdiff1d(rows, before[before != rows]), starts[~goes_on]
    turn = _ranks(system[starts]) - Running(system, log.began, history.time).most()[system[starts]]
    first = np.searchsorted(system[freed], system[starts])
    before[starts[turn >= 0]] = freed[(first + turn)[turn >= 0]]
    while (before[before] != before).any():  # each run's position is named by its first run
        before = before[before]
    position = np.unique(before, return_inverse=True)[1]
    return position - np.minimum.reduceat(position, history.start[:-1])[system]


def _ranks(keys: np.ndarray) -> IntArray:
    """Each one's place among its equals, in sorted keys."""
    return np.arange(keys.size) - np.searchsorted(keys, keys)
