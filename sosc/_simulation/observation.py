"""The protocol of a test or a field study: which systems are watched, from when, and until when.

It is given for a planned test. For draws like a sample, it is inferred from that sample, here.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._data.courses import Courses
from .._data.covariates import Covariate
from .._data.events import Events
from .._data.history import History
from .inspections import Inspections, inspections_of
from .operation import Operation, operation_of

_NEVER = 2**40  # more failures than any system can have
_KNOTS, _YOUNGEST = 1_024, 1e-6  # of a table of ages; its first, as a share of its last
_LONGER = 4  # times the sample, as far as a draw follows a schedule step by step
_NO_COUNTS, _NO_TIMES = np.zeros(0, np.int64), np.zeros(0)


class Ends(NamedTuple):
    """When the watch of each cohort ends. A failure hides its end, which is then drawn."""

    time: FloatArray  # of the end, or of the failure that hid it
    drawn: BoolArray
    outlived: FloatArray  # the mass of the law before that time
    law_time: FloatArray = _NO_TIMES  # the Kaplan-Meier law of the ends
    law_mass: FloatArray = _NO_TIMES  # its cdf. The rest of the mass is for no end
    shared: bool = True  # one drawn end serves a whole system

    def take(self, index: IntArray) -> Self:
        return self._replace(
            time=self.time[index], drawn=self.drawn[index], outlived=self.outlived[index]
        )


_NO_ENDS = Ends(_NO_TIMES, np.zeros(0, bool), _NO_TIMES)


class Observation(NamedTuple):
    """A cohort is like components of one system whose watch ends together.

    Each `_start` array cuts the arrays after it into systems. An observation without a `history` is
    compact: its components are watched from new, and those without an end need no cohort.
    """

    sizes: IntArray
    stop_after: IntArray | None  # the failure at which each system is stopped; None if planned
    last_failure: int | None  # the one at which all are stopped, if the test has one
    cohort_start: IntArray
    cohort_count: IntArray
    ends: Ends
    covariates: tuple[Covariate, ...] = ()  # a value for each group of components

    # Of a compact observation.
    removal_start: IntArray = _NO_COUNTS
    removals: IntArray = _NO_COUNTS  # the survivors that leave at each failure
    renewed: bool = False  # each component that fails is replaced, as among records

    # Of a general one.
    history: History | None = None  # whose groups the draws keep
    cohort_group: CountArray | None = None
    fails_at_end: BoolArray | None = None  # the cohort is a failure from before its entry
    entry: FloatArray | None = None  # by group
    inspections: Inspections | None = None
    operation: Operation | None = None  # of a log, which has no cohorts
    courses: Courses | None = None

    # For draws in real time.
    knots: FloatArray = _NO_TIMES  # ages, evenly spaced in their log
    levels: FloatArray = _NO_TIMES  # the same on the scale of the draws
    is_ageing: bool = False  # so all other times stay as they are

    @property
    def is_planned(self) -> bool:
        return self.stop_after is None

    def most_events(self, stages: int) -> int:
        """In a draw that has so many stages: its failures, and the end of each cohort.

        A log's draws have no such bound, and kernels make room for them as they come.
        """
        if self.operation is not None:
            return self.operation.began.size
        most = np.full(self.sizes.size, stages) if self.renewed else np.minimum(self.sizes, stages)
        # In general a system can pass its last failure: before an entry, or between inspections.
        if self.stop_after is not None and self.history is None:
            most = np.minimum(most, self.stop_after)
        return int(most.sum()) + self.cohort_count.size

    @property
    def times(self) -> list[FloatArray]:
        """Every time that must go to the scale of the draws, as `with_times` takes them."""
        if self.is_ageing:
            return [self.levels]
        entry = _NO_TIMES if self.entry is None else self.entry
        inspected = _NO_TIMES if self.inspections is None else self.inspections.times
        changes = _NO_TIMES if self.courses is None else self.courses.time
        return [entry, self.ends.time, self.ends.law_time, inspected, changes, self.levels]

    def ageing(self, youngest: float, oldest: float) -> Self:
        """For effects that act on age, and effective ages mostly within this range."""
        knots = np.geomspace(youngest, oldest, _KNOTS)
        return self._replace(knots=knots, levels=knots, is_ageing=True)

    def with_times(self, times: Sequence[FloatArray]) -> Self:
        if self.is_ageing:
            return self._replace(levels=times[0])
        entry, end, law_time, inspected, changes, levels = times
        return self._replace(
            entry=None if self.entry is None else entry,
            ends=self.ends._replace(time=end, law_time=law_time),
            inspections=self.inspections and self.inspections._replace(times=inspected),
            courses=self.courses and self.courses._replace(time=changes),
            levels=levels,
        )


def planned_observation(
    sizes: IntArray,
    failures: int,
    end: FloatArray | None = None,
    covariates: tuple[Covariate, ...] = (),
) -> Observation:
    """New systems, each stopped at its failure number `failures`, or at its `end` if that is first.

    An end of NaN is none. The covariates have a value for each component of a system.
    """
    sizes, none = np.ascontiguousarray(sizes, np.int64), np.zeros(sizes.size + 1, np.int64)
    if end is None:
        return Observation(sizes, None, failures, none, _NO_COUNTS, _NO_ENDS, covariates, none)
    ends = Ends(end, np.zeros(sizes.size, bool), np.zeros(sizes.size))
    each = np.arange(sizes.size + 1, dtype=np.int64)
    return Observation(sizes, None, failures, each, sizes, ends, covariates, none)


def observation_of(history: History, weight: FloatArray, ages: bool = False) -> Observation:
    """The way in which a sample was watched.

    Its systems are sorted, so that one seed gives one result whatever their order in the sample.
    `weight` is each group's factor on the hazard, which orders systems that are otherwise alike.
    """
    if history.log is not None:
        sizes, none = history.sizes, np.zeros(history.systems + 1, np.int64)
        empty = Observation(sizes, none[1:] + _NEVER, None, none, _NO_COUNTS, _NO_ENDS)
        operation = operation_of(history)
        knots = np.geomspace(_YOUNGEST * operation.oldest, operation.oldest, _KNOTS)
        own = empty._replace(covariates=history.covariates, history=history, operation=operation)
        return own._replace(knots=knots, levels=knots)
    runs, stopped = history, _stopped_by_design(history)
    last_failure = _last_failure(history.failures_by_system[stopped], history.stages)
    if history.is_inspected and (history.overlap or history.groups > history.systems):
        # Only a model without load takes such a sample, so each row may stand alone.
        runs = history._replace(start=np.arange(history.time.size + 1, dtype=np.int64))
        stopped = np.zeros(runs.systems, bool)
    system, first = runs.system, runs.start[:-1]
    watched, is_last = runs.time > runs.entries, runs.time == runs.ends[system]
    by_time = watched & ~runs.failed & ~(stopped[system] & is_last)
    ends = _ends_of(runs, runs.count, watched, by_time, is_last)
    early = runs.failed & ~watched

    columns = runs.entries, weight[runs.group], runs.failed
    sums = (np.add.reduceat(column * runs.count, first) for column in columns)
    order = np.lexsort((*sums, runs.time[first], runs.ends, runs.sizes))
    place = np.argsort(order)[system]
    keys = early, ends.drawn, ends.time, runs.group, place
    by_cohort = np.lexsort(keys)
    is_new = np.any([np.diff(key[by_cohort].astype(float), prepend=-1) != 0 for key in keys], 0)
    firsts = np.flatnonzero(is_new | early[by_cohort])
    member, horizon = by_cohort[firsts], np.inf if ages else _LONGER * history.last_age
    return Observation(
        sizes=runs.sizes[order],
        stop_after=np.where(stopped, runs.failures_by_system, _NEVER)[order],
        last_failure=last_failure,
        cohort_start=_starts(place[member], runs.systems),
        cohort_count=np.add.reduceat(runs.count[by_cohort], firsts),
        ends=ends.take(member),
        covariates=history.covariates,
        history=history,
        cohort_group=runs.group[member],
        fails_at_end=early[member],
        entry=runs.entry,
        inspections=inspections_of(runs).take(order) if runs.is_inspected else None,
        courses=history.courses and history.courses.unrolled(horizon),
    )


def compact_observation_of(events: Events, renewed: bool) -> Observation:
    """The same for like components watched from new. Those that leave at a failure are removals."""
    events = events.in_standard_order()
    failed, system, last = events.failed, events.system, events.last
    leaving = (events.risk - events.risk_after).astype(np.int64)
    removal_start = _starts(system[failed], events.systems)
    failures, stopped = np.diff(removal_start), failed[last] & (leaving[last] > 1)

    member, count, ends = _NO_COUNTS, _NO_COUNTS, _NO_ENDS
    if events.censored_by_time:
        is_last = np.zeros(events.size, bool)
        is_last[last] = True
        ends = _ends_of(events, leaving, np.ones(events.size, bool), ~failed, is_last)
        member, count = (last, events.sizes) if ends.shared else (np.arange(events.size), leaving)
    return Observation(
        sizes=events.sizes,
        stop_after=np.where(stopped, failures, _NEVER),
        last_failure=_last_failure(failures[stopped], events.stages),
        cohort_start=_starts(system[member], events.systems),
        cohort_count=count,
        ends=ends.take(member),
        removal_start=removal_start,
        removals=leaving[failed] - 1,
        renewed=renewed,
    )


def _stopped_by_design(history: History) -> BoolArray:
    """The systems whose survivors left at a failure.

    An inspection that ends a test may find a failure by chance. So with inspections, all systems
    with survivors must have ended at a failure, and at several times.
    """
    first, at_end = history.start[:-1], history.time == history.ends[history.system]
    survivors = np.logical_or.reduceat(at_end & ~history.failed, first)
    stopped = survivors & np.logical_or.reduceat(at_end & history.counted, first)
    if not history.is_inspected:
        return stopped
    by_design = np.array_equal(stopped, survivors) and np.unique(history.ends[stopped]).size > 1
    return stopped & by_design


def _last_failure(stopped_after: IntArray, stages: int) -> int | None:
    """If all that were stopped ended the last stage, the others would have been stopped there."""
    return stages if stopped_after.size and (stopped_after == stages).all() else None


def _ends_of(
    rows: History | Events,
    count: IntArray,
    watched: BoolArray,
    by_time: BoolArray,
    is_last: BoolArray,
) -> Ends:
    """An end for each row, which has `count` components. The rows `by_time` reached theirs.

    If those are all last in their systems, then a system's components share their end.
    """
    time, shared = rows.time, bool(is_last[by_time].all())
    if shared:
        system, last_time = rows.system, time[rows.start[1:] - 1]
        ended = np.logical_or.reduceat(by_time, rows.start[:-1])
        seen = np.logical_or.reduceat(watched, rows.start[:-1])
        law_time, law_mass = _kaplan_meier(last_time[seen], ended[seen], 1)
        time, drawn = np.where(watched, last_time[system], time), watched & ~ended[system]
    else:
        law_time, law_mass = _kaplan_meier(time[watched], by_time[watched], count[watched])
        drawn = watched & ~by_time
    outlived = np.append(0.0, law_mass)[np.searchsorted(law_time, time)]
    return Ends(time, drawn, outlived, law_time, law_mass, shared)


def _kaplan_meier(
    time: FloatArray, is_end: BoolArray, count: IntArray | int
) -> tuple[FloatArray, FloatArray]:
    """The distinct ends and their cdf. A failure only shows that its end lay later."""
    distinct, index = np.unique(time, return_inverse=True)
    ended = np.bincount(index, count * is_end, distinct.size)
    total = np.bincount(index, count * np.ones(time.size), distinct.size)
    at_risk = (total.sum() - np.cumsum(total) + ended)[ended > 0]
    return distinct[ended > 0], 1 - np.cumprod(1 - ended[ended > 0] / at_risk)


def _starts(system: IntArray, systems: int) -> IntArray:
    return np.searchsorted(system, np.arange(systems + 1)).astype(np.int64)
