"""What happened to each component of a sample."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.records import Record, frozen, record
from .._kernels import core
from .courses import Courses, by_schedule, courses_of
from .covariates import Covariate
from .events import Events
from .schedule import changes_before

MOST_LOG_STAGES = 1_000_000


class Outline(NamedTuple):
    """The facts about a whole history that every fit needs. `Events` has them too."""

    largest: int
    one_size: bool
    stages: int
    tied: bool
    censored_by_time: bool


@record("Log", "began start_age stop_age sizes closed part position positions epoch")
class Log(Record):
    """What a history needs more if components start at any time and age, and stop to shift load.

    The arrays have a value a row, but for `sizes` and `closed`.
    """

    began: FloatArray  # on the system's clock
    start_age: FloatArray
    stop_age: FloatArray
    sizes: IntArray  # of each system, when no component is out
    closed: FloatArray  # until when each was watched
    part: IntArray | None = None  # unless each run is another
    position: IntArray | None = None  # its place in `positions`, if the user gave them
    positions: tuple[str, ...] = ()
    epoch: str = ""  # the date of time 0, if the times are days on a calendar

    @cached_property
    def seen_from(self) -> FloatArray | None:
        """Before then a run carries load, but is not watched. Only `causes` sets it."""
        return None

    @property
    def share(self) -> FloatArray:
        """Each row's share of its part's running time."""
        if self.part is None:
            return np.ones(self.began.size)
        ran = self.stop_age - self.start_age
        return ran / np.bincount(self.part, ran)[self.part]

    def _is_sound(self) -> bool:
        by_row = self.start_age, self.stop_age, self.part, self.position
        limits = (self.part, self.began.size), (self.position, len(self.positions))
        return bool(
            all(each is None or each.shape == self.began.shape for each in by_row)
            and all(each is None or 0 <= each.min() <= each.max() < end for each, end in limits)
            and ((self.start_age >= 0) & (self.start_age < self.stop_age)).all()
            and np.isfinite([self.stop_age.max(), self.closed.max()]).all()
        )


class Shocks(NamedTuple):
    """The events of a common cause. Each is one failure of its log, and the other parts that it
    took are plain stops at that time. For a `window` after it, the system is not watched."""

    window: float
    trigger: IntArray  # that row
    taken: FloatArray  # how many others it took
    spared: FloatArray  # and left running
    start: IntArray  # event i has the members start[i] to start[i + 1] - 1
    member: IntArray  # the rows that may have been its trigger, if several; the counted one first


class Staging(NamedTuple):
    """What follows from the times of a log's runs."""

    by_start: IntArray  # each system's rows, in the order in which they began
    stage: IntArray  # in which each row ended
    sizes: IntArray
    cuts: int  # the pieces that end at a change of stage
    outline: tuple[int, bool, int, bool, bool]


@record(
    "Rows",
    "start time failed count covariates entry after period inspections overlap log",
    kind="group",
)
class History(Record):
    """The runs of a sample's components. Every sample has one: see `history_of`.

    A row is a run that ends in a failure, or `count` like runs that end without one. System i has
    the rows start[i] to start[i + 1] - 1, in the order of their ends. The components of a `group`
    are of one system, and share their covariates and entry. Groups are numbered system by system.

    A run is on two clocks. Its system's time orders the stages, and its own age gives its hazard.
    Without a `log` the clocks agree, since all runs begin at 0, and only a failure shifts load. In
    a log the stage is the system's size less the number that run, so any stop or start changes it.
    """

    start: IntArray
    time: FloatArray  # at which the run ended, on its system's clock
    failed: BoolArray
    count: IntArray
    group: CountArray
    covariates: tuple[Covariate, ...] = ()  # a value a group
    entry: FloatArray | None = None  # a value a group
    after: FloatArray | None = None  # a failure came in (after, time], or exactly if they are equal
    period: float = 0.0  # of the inspections, if the user gave one
    inspections: FloatArray | None = None  # or their times
    overlap: str = ""  # why the order of some system's failures and suspensions is unknown
    log: Log | None = None

    @property
    def is_late(self) -> bool:
        return self.entry is not None

    @property
    def is_inspected(self) -> bool:
        return self.after is not None

    @property
    def is_watched_from_new(self) -> bool:
        """Whether all components started new at time 0, and each failure was seen as it came."""
        return self.entry is None and self.after is None and self.log is None

    @property
    def is_plain(self) -> bool:
        """Whether the components are also alike, so that `Events` can hold all of it."""
        return self.is_watched_from_new and not self.covariates

    @property
    def covariates_by_name(self) -> dict[str, Covariate]:
        return {each.name: each for each in self.covariates}

    @cached_property
    def courses(self) -> Courses | None:
        """If a covariate has schedules. Those of a log have none, since they split its runs."""
        is_scheduled = any(each.schedules for each in self.covariates)
        return courses_of(self.covariates) if is_scheduled else None

    @property
    def conditions(self) -> tuple[Covariate, ...]:
        """The covariates with a value a group; or, if they change, a value a step of a course."""
        return self.covariates if self.courses is None else self.courses.conditions

    @property
    def changes(self) -> float:
        """The steps of schedules that the rows pass, all told."""
        scheduled = (each.take(self.group) for each in self.covariates if each.schedules)
        pairs = (pair for each in scheduled for pair in by_schedule(each))
        return sum(changes_before(schedule, self.time[rows]).sum() for schedule, rows in pairs)

    @cached_property
    def shocks(self) -> Shocks | None:
        """Only `causes` sets them."""
        return None

    @cached_property
    def earlier_runs(self) -> IntArray:
        """For each run of a log, the row of its part's run before, or -1."""
        assert self.log is not None
        earlier, part = np.full(self.time.size, -1, np.int64), self.log.part
        if part is not None:
            order = np.lexsort((self.log.start_age, part))
            goes_on = np.diff(part[order]) == 0
            earlier[order[1:][goes_on]] = order[:-1][goes_on]
        return earlier

    @cached_property
    def _outline(self) -> Outline | Events:
        return Outline(*(core.outline_of(self) if self.log is None else self.staging.outline))

    @cached_property
    def staging(self) -> Staging:
        assert self.log is not None
        columns = self.start, self.log.began, self.time, self.failed, self.log.sizes
        if (staging := core.stages_of_runs(*columns)[2]) is None:
            raise DataError("the stored Log is damaged: its fields contradict each other")
        return Staging(*staging)

    @property
    def largest(self) -> int:
        """The number of components in the largest system."""
        return self._outline.largest

    @property
    def one_size(self) -> bool:
        return self._outline.one_size

    @property
    def stages(self) -> int:
        """The highest stage that a system entered, counted from 1."""
        return self._outline.stages

    @property
    def tied(self) -> bool:
        """Whether some system has two failures at one time."""
        return self._outline.tied

    @property
    def censored_by_time(self) -> bool:
        """Whether a run ended at a time when its system had no failure."""
        return self._outline.censored_by_time

    @property
    def systems(self) -> int:
        return self.start.size - 1

    @property
    def groups(self) -> int:
        if self.covariates:
            return self.covariates[0].values.size
        return self.systems if self.entry is None else self.entry.size

    @property
    def runs(self) -> int:
        return int(self.sizes.sum()) if self.log is None else self.time.size

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self.failed))

    @property
    def has_close_failures(self) -> bool:
        """A quick look, which spares most fits a search for clusters."""
        starts = () if self.log is None else (self.log.began, self.staging.by_start)
        rows = self.start, self.time, self.failed
        return self.after is None and core.has_close_failures(*rows, *starts)

    @property
    def failure_ages(self) -> FloatArray:
        return self.stop_ages[self.failed]

    @property
    def last_age(self) -> float:
        """The highest age at which a component was seen."""
        return float(self.stop_ages.max())

    @property
    def sizes(self) -> IntArray:
        """The number of components in each system."""
        return np.add.reduceat(self.count, self.start[:-1]) if self.log is None else self.log.sizes

    @property
    def ends(self) -> FloatArray:
        """The last time at which each system was watched."""
        return self.time[self.start[1:] - 1] if self.log is None else self.log.closed

    def failures_from(self, stage: int) -> int:
        """The failures in this stage, from 0, and in later ones."""
        if self.log is not None:
            return int(np.count_nonzero(self.failed & (self.stage >= stage)))
        return int(np.maximum(self.failures_by_system - stage, 0).sum())

    @property
    def failures_by_system(self) -> IntArray:
        return np.add.reduceat(self.failed, self.start[:-1], dtype=np.int64)

    @cached_property
    def members(self) -> FloatArray:
        """The number of components in each group.

        A log's system counts for its size, however many parts it has used up. A part counts in each
        group by its time there.
        """
        if self.log is None:
            return np.bincount(self.group, self.count).astype(float, copy=False)
        share = self.log.share
        scale = self.log.sizes / np.add.reduceat(share, self.start[:-1])
        return np.bincount(self.group, share * scale[self.system]).astype(float, copy=False)

    @property
    def system(self) -> IntArray:
        """The system of each row."""
        return np.repeat(np.arange(self.systems, dtype=np.int64), np.diff(self.start))

    @property
    def stage(self) -> IntArray:
        """The stage, from 0, in which each row ended. Tied failures take one each, in order."""
        if self.log is not None:
            return self.staging.stage
        before: IntArray = np.cumsum(self.failed, dtype=np.int64) - self.failed
        return before - before[self.start[:-1]][self.system]

    @property
    def entries(self) -> FloatArray:
        """The age from which each row was watched."""
        if self.log is not None:
            return self.log.start_age
        return np.zeros(self.time.size) if self.entry is None else self.entry[self.group]

    @property
    def stop_ages(self) -> FloatArray:
        """The age at which each row ended."""
        return self.time if self.log is None else self.log.stop_age

    @cached_property
    def counted(self) -> BoolArray:
        """The failures that came while their component was watched."""
        return self.failed if self.entry is None else self.failed & (self.time > self.entries)

    @property
    def is_interval(self) -> BoolArray:
        """The failures that are known only to an interval."""
        return np.zeros(self.time.size, bool) if self.after is None else self.after < self.time

    @property
    def is_exact(self) -> BoolArray:
        """The failures that were seen as they came."""
        return self.counted if self.after is None else self.counted & ~self.is_interval

    @property
    def exact_ages(self) -> FloatArray:
        """The ages at those failures."""
        return self.failure_ages if self.is_watched_from_new else self.stop_ages[self.is_exact]

    @property
    def pieces(self) -> int:
        """About how many there are if each run is cut at each change of its system's stage."""
        if self.log is not None:
            return self.time.size + self.staging.cuts
        if self.groups == self.systems:  # like components share their pieces
            return self.time.size
        groups = np.diff(np.maximum.reduceat(self.group, self.start[:-1]), prepend=-1)
        return int(groups @ (1 + self.failures_by_system) // 2)

    def rescaled(self, scale: Callable[[FloatArray], FloatArray]) -> "History":
        """With each age on another scale, which never falls. The stages stay as they are."""
        if (log := self.log) is not None:
            start_age, stop_age = scale(log.start_age), scale(log.stop_age)
            history = self._replace(log=log._replace(start_age=start_age, stop_age=stop_age))
            vars(history).update(staging=self.staging)
            return history
        ages = {"time": self.time, "after": self.after, "entry": self.entry}
        history = self._replace(**{name: scale(t) for name, t in ages.items() if t is not None})
        vars(history).update(_outline=self._outline)
        if self.courses is not None:
            courses = self.courses.unrolled(self.last_age)
            vars(history).update(courses=courses._replace(time=scale(courses.time)))
        return history

    def censored_at(self, until: float) -> "History":
        """What had been seen at the time `until`."""
        late, after = self.time > until, self.after
        if (
            after is not None
            and (late & (after < until * (1 - SAME_TIME)) & self.is_interval).any()
        ):
            raise DataError(
                f"until is {until:g}, which lies between two inspections, so what had failed by "
                "then is unknown: give the time of an inspection"
            )
        time = np.minimum(self.time, until)
        after = None if after is None else np.where(late, until, after)
        seen = after if after is not None and (after < time).any() else None
        return self._replace(time=time, failed=self.failed & ~late, after=seen)

    def _is_sound(self) -> bool:
        size, start = self.time.size, self.start
        by_row = (
            self.failed,
            self.count,
            self.group,
            self.time if self.after is None else self.after,
        )
        if {each.shape for each in by_row} != {(size,)} or not (start.ndim == 1 < start.size):
            return False
        if (start[0], start[-1]) != (0, size) or (np.diff(start) <= 0).any():
            return False
        if self.log is not None and not self._fits_its_log(self.log):
            return False
        by_group = [*(each.values for each in self.covariates), self.entry]
        firsts, lasts = (edge.reduceat(self.group, start[:-1]) for edge in (np.minimum, np.maximum))
        return bool(
            np.array_equal(firsts, np.append(0, lasts[:-1] + 1))
            and ((self.count > 0) & (~self.failed | (self.count == 1))).all()
            and lasts[-1] + 1 == self.groups <= size
            and np.bincount(self.group).all()
            and ((self.time > 0) & (self.time < np.inf)).all()
            and ((np.diff(self.time) >= 0) | (np.diff(self.system) > 0)).all()
            and all(each is None or each.shape == (self.groups,) for each in by_group)
            and all(each is None or np.isfinite(each).all() for each in by_group)
            and all(
                np.isin(each.values, range(len(each.levels or each.schedules))).all()
                for each in self.covariates
                if each.levels or each.schedules
            )
            and (self.entry is None or (self.entry >= 0).all())
            and (self.after is None or ((self.after >= 0) & (self.after <= self.time)).all())
            and (self.log is None or self.stages <= MOST_LOG_STAGES)
        )

    def _fits_its_log(self, log: Log) -> bool:
        return bool(
            log.began.shape == self.time.shape
            and log.sizes.shape == log.closed.shape == (self.systems,)
            and (self.time[self.start[1:] - 1] <= log.closed).all()
            and self.entry is self.after is None
            and not any(each.schedules for each in self.covariates)
        )


class CompactHistory(History):
    """A plain history that is kept as `Events`. Its rows are made only if they are asked for."""

    _COLUMNS = "start", "time", "failed", "count", "group"
    _outline: Events

    def __init__(self, events: Events) -> None:
        self.__dict__["_outline"] = events

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in self._COLUMNS:
            raise AttributeError(name)
        columns = map(frozen, core.rows_of_events(self._outline))
        vars(self).update(zip(self._COLUMNS, columns, strict=True))
        return vars(self)[name]

    def _replace(self, **changes: object) -> History:  # type: ignore[override]
        return History(*(getattr(self, name) for name in self._COLUMNS))._replace(**changes)

    @property
    def systems(self) -> int:
        return self._outline.systems

    @property
    def groups(self) -> int:
        return self._outline.systems

    @property
    def failures(self) -> int:
        return self._outline.failures

    @property
    def has_close_failures(self) -> bool:
        events = self._outline
        return core.has_close_failures(events.start, events.time, events.failed)

    @property
    def failure_ages(self) -> FloatArray:
        return self._outline.time[self._outline.failed]

    @property
    def last_age(self) -> float:
        return self._outline.last_time

    @property
    def sizes(self) -> IntArray:
        return self._outline.sizes

    @property
    def ends(self) -> FloatArray:
        return self._outline.time[self._outline.last]
