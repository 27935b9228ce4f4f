"""From the covariates, entries and inspections that users give, to a sample's History."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import (
    SAME_TIME,
    BoolArray,
    CountArray,
    FloatArray,
    IntArray,
    as_vector,
    require,
)
from .._base.errors import DataError
from .._base.summary import counted
from .._kernels import core
from .courses import ending_notes
from .covariates import Covariate, as_covariates
from .events import Events
from .history import History

_ON_TIME = 1e-9  # a time this near to an inspection, relatively, is that inspection's
_ROUNDED = 0.01  # of a period
_MOST_LISTED = 10_000


def row_name(index: int) -> str:
    return f"row {index + 1}"


class Details(NamedTuple):
    """Checked columns, with a value for each of the user's rows. `place` names one by its index."""

    covariates: list[Covariate]
    entry: FloatArray | None
    after: FloatArray | None
    period: float
    inspections: FloatArray | None
    place: Callable[[int], str] = row_name

    @property
    def by_group(self) -> list[FloatArray]:
        entry = [] if self.entry is None else [self.entry]
        return [*entry, *(covariate.values for covariate in self.covariates)]


def as_details(
    rows: int,
    row_is: str,
    covariates: object = None,
    entry: object = None,
    after: object = None,
    inspected: object = None,
) -> Details | None:
    """None if nothing is given."""
    if covariates is None and entry is None and after is None and inspected is None:
        return None
    if after is not None and inspected is not None:
        raise DataError("give after= or inspected=, not both: each says when a failure came")

    def column(values: object, name: str, may_miss: bool) -> FloatArray:
        ages = as_vector(values, name)
        if ages.size not in (1, rows):
            raise DataError(f"{name} has {ages.size} values for {rows} rows: give one a {row_is}")
        good = ((ages >= 0) & (ages < np.inf)) | (may_miss & np.isnan(ages))
        require(good, ages, name, "an age: finite, and 0 or more")
        return np.broadcast_to(ages + 0.0, rows)

    entries = None if entry is None else column(entry, "entry", False)
    return Details(
        as_covariates(covariates, rows, row_is),
        entries if entries is not None and entries.any() else None,
        None if after is None else column(after, "after", True),
        *_as_schedule(inspected),
    )


def _as_schedule(inspected: Any) -> tuple[float, FloatArray | None]:
    if inspected is None:
        return 0.0, None
    if isinstance(inspected, bool | np.bool_):
        raise DataError(f"inspected must be a period or a list of times, not {inspected}")
    times = as_vector(inspected, "inspected")
    listed = np.ndim(inspected) > 0
    good = (times >= 0 if listed else times > 0) & (times < np.inf)
    require(good, times, "inspected", "positive and finite")
    if not times.any():
        raise DataError("inspected has no time: give a period, or the times of the inspections")
    return (0.0, np.unique(times[times > 0])) if listed else (times.item(), None)


def history_of_systems(events: Events, details: Details) -> History:
    """For systems whose components are alike, so that `details` has a value a system."""
    fields = core.rows_of_events(events)
    return _detailed(fields, details, slice(None), fields[-1])


def history_of_components(
    system: IntArray, time: FloatArray, failed: BoolArray, sizes: IntArray, details: Details
) -> History:
    """Components without a row leave at their system's last time, with its values."""
    if details.after is not None and (backwards := details.after > time * (1 + SAME_TIME)).any():
        index = int(np.argmax(backwards))
        raise DataError(
            f"after at {details.place(index)} is {details.after[index]:.15g}, later than its time, "
            f"{time[index]:.15g}, so the interval runs backwards: after is when it was last seen "
            "working"
        )
    group, sources = covariate_groups(system, sizes, details)
    order = np.argsort(time) if sources.size == sizes.size else np.lexsort((group, time))
    if sizes.size > 1:
        order = order[np.argsort(system[order], kind="stable")]
    lengths = np.bincount(system)
    start, time = np.append(np.int64(0), np.cumsum(lengths)), time[order]
    is_new = np.diff(time, prepend=0) > SAME_TIME * time
    is_new[start[:-1]] = True
    time = time[np.maximum.accumulate(np.where(is_new, np.arange(time.size), 0))]
    failed, count = failed[order], np.ones(time.size, np.int64)
    if (short := np.flatnonzero(lengths < sizes)).size:
        places = start[short + 1]
        time = np.insert(time, places, time[places - 1])
        order = np.insert(order, places, order[places - 1])
        failed = np.insert(failed, places, False)
        count = np.insert(count, places, (sizes - lengths)[short])
        start = start + np.searchsorted(places, start, "right")
    return _detailed(
        (start, time, failed, count, group[order].astype(np.int32)), details, sources, order
    )


def covariate_groups(
    system: IntArray, sizes: IntArray, details: Details
) -> tuple[IntArray, IntArray]:
    """The group of each of the user's rows, and a row of each group."""
    member = np.zeros(sizes.size, np.int64)
    member[system] = np.arange(system.size)
    differs = [column != column[member][system] for column in details.by_group]
    if not any(each.any() for each in differs):
        return system, member
    names = ["entry"] * (details.entry is not None)
    names += [f"the covariate {covariate.name!r}" for covariate in details.covariates]
    short = (np.bincount(system) < sizes)[system]
    for name, unlike in zip(names, differs, strict=True):
        if (unlike & short).any():
            raise DataError(
                f"{name} at {details.place(int(np.argmax(unlike & short)))} differs from another "
                "row of its system, so it is unknown for the components without a row: give each "
                "component a row"
            )
    keys = [*details.by_group[::-1], system]
    order, group = np.lexsort(keys), np.empty(system.size, np.int64)
    is_new = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    group[order] = np.cumsum(is_new) - 1
    return group, order[is_new]


def _detailed(
    fields: tuple[IntArray, FloatArray, BoolArray, IntArray, CountArray],
    details: Details,
    of_group: IntArray | slice,
    of_row: IntArray | CountArray,
) -> History:
    """`of_group` and `of_row` give the user's row that each group and each row comes from."""
    covariates, entry = tuple(details.covariates), details.entry
    if not isinstance(of_group, slice):
        covariates = tuple(covariate.take(of_group) for covariate in covariates)
    entry = None if entry is None else np.ascontiguousarray(entry[of_group])
    start, time, failed, count, group = fields
    history = History(
        start,
        time,
        failed,
        count,
        group,
        covariates,
        entry,
        None,
        details.period,
        details.inspections,
    )
    if details.after is not None:
        after = details.after[of_row]
    elif details.period or details.inspections is not None:
        history = _with_written_times(history)
        after = inspection_before(history, history.time * (1 - _ON_TIME))
    else:
        return history
    is_interval = history.counted & (after < history.time * (1 - SAME_TIME))
    if details.after is not None and history.entry is not None:
        for index in np.flatnonzero(is_interval & (after > 0) & (after < history.entries))[:1]:
            raise DataError(
                f"after at {details.place(of_row[index])} is {after[index]:.15g}, before its entry "
                f"at {history.entries[index]:.15g}. If it worked at its entry, give that as after; "
                "if it had failed by then, give that as its time"
            )
    if not is_interval.any():
        return history
    history = history._replace(
        after=np.where(is_interval, np.maximum(after, history.entries), history.time)
    )
    return history._replace(overlap=_overlap(history, lambda index: details.place(of_row[index])))


def _with_written_times(history: History) -> History:
    """A period of 1/12 is written as 0.0833, 0.1667 and so on. Those are then the inspections."""
    if not history.period or history.time.max() > _MOST_LISTED * history.period:
        return history
    times = np.unique(history.time)
    places = np.round(times / history.period).astype(np.int64)
    apart = np.abs(times / history.period - places)
    near = (apart < _ROUNDED) & (places > 0)
    is_failure = np.isin(times, history.time[history.counted])
    if not near[is_failure].all() or (apart <= _ON_TIME * places)[near].all():
        return history
    if not np.diff(places[near]).all():  # two times for one inspection
        return history
    inspections = history.period * np.arange(1, 3 * places.max() + 1)
    inspections[places[near] - 1] = times[near]
    return history._replace(period=0.0, inspections=inspections)


def inspection_before(history: History, t: FloatArray) -> FloatArray:
    """The last of the stated inspections up to each t, or 0."""
    if history.inspections is None:
        return np.floor(t / history.period) * history.period
    return np.append(0.0, history.inspections)[np.searchsorted(history.inspections, t, "right")]


def _overlap(history: History, place: Callable[[int], str]) -> str:
    """The first two rows of a system whose order is unknown, in words; or nothing.

    That is so if a time lies inside an interval, or if two unequal intervals share an end.
    """
    assert history.after is not None
    time, after, index = history.time, history.after, np.arange(history.time.size)
    is_new = np.diff(time, prepend=0) != 0
    is_new[history.start[:-1]] = True
    first = np.maximum.accumulate(np.where(is_new, index, 0))
    before = np.append(0, time[:-1])
    before[history.start[:-1]] = 0
    other, clash = first - 1, before[first] > after * (1 + SAME_TIME)
    if not clash.any():
        other = (
            np.append(0, np.maximum.accumulate(np.where(history.counted, index + 1, 0))[:-1]) - 1
        )
        clash = (
            history.counted & (other >= first) & (np.abs(after - after[other]) > SAME_TIME * after)
        )
    if not clash.any():
        return ""

    def described(row: int) -> str:
        span = (
            f"({after[row]:.6g}, {time[row]:.6g}]"
            if history.is_interval[row]
            else f"{time[row]:.6g}"
        )
        return f"{span} at {place(row)}"

    row = int(np.argmax(clash))
    return f"{described(row)} overlaps {described(other[row])}, of the same system"


def _check_schedules(covariate: Covariate, history: History) -> None:
    codes = covariate.values[history.group]
    if (codes != codes[history.start[:-1]][history.system]).any():
        raise DataError(
            f"the covariate {covariate.name!r} has several schedules in one system: give one for "
            "all, or one a system"
        )
    history.courses  # noqa: B018 (it refuses schedules that do not go together)


def detail_notes(history: History) -> tuple[str, ...]:
    notes = []
    for each in history.covariates:
        if each.schedules:
            _check_schedules(each, history)
            notes += ending_notes(each.take(history.group), history.time)
    if history.entry is not None:
        watched = np.logical_or.reduceat(history.time > history.entries, history.start[:-1])
        early = np.count_nonzero(history.failed & ~history.counted)
        unlike = (history.entries != history.entries[history.start[:-1]][history.system]).any()
        if not watched.any():
            raise DataError(
                "every time is at or before its entry, so nothing was watched: entry is the age "
                "at which watching began, and times count from new"
            )
        if not watched.all() or (early and unlike):
            unseen = int(history.count[history.time <= history.entries].sum())
            notes.append(
                f"{counted(unseen, 'component')} had failed or left by their entry, and so say "
                "nothing of life. Times must count from new, and not from the entry."
            )
    if history.period or history.inspections is not None:
        time = history.time[history.counted]
        off = inspection_before(history, time * (1 + _ON_TIME)) < time * (1 - _ON_TIME)
        if off.any():
            notes.append(
                f"At {counted(int(off.sum()), 'failure')}, such as {time[off][0]:.10g}, the "
                "time is not that of an inspection. Each was taken to have come between the "
                "inspection before it and that time. To mix exact times in, give after=."
            )
    return tuple(notes)
