"""The history of a log, from runs that are already checked."""

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .covariates import Covariate
from .history import History, Log, Outline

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


def history_of_runs(
    system: IntArray,
    clock: tuple[FloatArray, FloatArray],
    ages: tuple[FloatArray, FloatArray],
    failed: BoolArray,
    *,
    sizes: IntArray,
    share: FloatArray,
    group: CountArray,
    covariates: tuple[Covariate, ...],
) -> History:
    """`clock` and `ages` have each run's start and stop. The runs may be in any order."""
    order = np.lexsort((group, -ages[1], ~failed, clock[1], system))
    system, failed = system[order], failed[order]
    began, time, start_age, stop_age = (each[order] for each in (*clock, *ages))
    running = Running(system, began, time)

    first_at_time = np.searchsorted(running.ends, running.ends)
    turn = np.where(failed, np.arange(time.size) - first_at_time, 0)
    beside = running.before(running.ends)
    stage = sizes[system] - beside + turn
    # A stage may also end with a start, and so be that of no row.
    before_start = running.before(running.begins)
    repaired_in = (sizes[system] - before_start)[before_start > 0]
    outline = Outline(
        largest=int(sizes.max()),
        one_size=bool(sizes.min() == sizes.max()),
        stages=int(max(stage.max(), repaired_in.max(initial=0))) + 1,
        tied=bool(turn.any()),
        censored_by_time=not failed[first_at_time].all(),
    )
    cuts = running.before(running.changes(running.ends[failed])).sum() + beside[turn > 0].sum()
    by_start = np.lexsort((began, system)).astype(np.int64)
    log = Log(began, start_age, stop_age, by_start, share[order], stage, sizes, int(cuts), outline)
    start = np.append(np.int64(0), np.cumsum(np.bincount(system)))
    count = np.ones(time.size, np.int64)
    return History(start, time, failed, count, group[order], covariates, log=log)


def with_all_ages(history: History) -> History:
    """The same, with a row that ends at each age at which the kernels would cut a run.

    A sample has that already, since its components are all as old as their system.
    """
    log = history.log
    if log is None:
        return history
    if log.cuts > _MOST_PIECES:
        raise DataError(
            "the systems change so often that cutting each run at each change would make over "
            f'{_MOST_PIECES:,} pieces: in place of a known shape, fit baseline="weibull"'
        )
    system = history.system
    running = Running(system, log.began, history.time)
    changes = running.changes(running.ends[history.failed])
    following = np.searchsorted(changes, system + 1j * log.began, "right")
    pieces = np.searchsorted(changes, running.ends) - following + 1
    row = np.repeat(np.arange(pieces.size), pieces)
    place = np.arange(row.size) - (np.cumsum(pieces) - pieces)[row]
    is_first, is_last = place == 0, place == pieces[row] - 1

    stop = np.where(is_last, history.time[row], changes.imag[following[row] + place - is_last])
    age = np.minimum(log.start_age[row] + (stop - log.began[row]), log.stop_age[row])
    stop_age = np.where(is_last, log.stop_age[row], age)
    return history_of_runs(
        system[row],
        (np.where(is_first, log.began[row], np.roll(stop, 1)), stop),
        (np.where(is_first, log.start_age[row], np.roll(stop_age, 1)), stop_age),
        history.failed[row] & is_last,
        sizes=log.sizes,
        share=log.share[row] * is_last,
        group=history.group[row],
        covariates=history.covariates,
    )
