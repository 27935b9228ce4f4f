"""The schedules of a sample, as the conditions that its components pass through."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from .._base.advice import verbatim
from .._base.checks import SAME_TIME, CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.ragged import counted_off, places_by_key
from .covariates import Covariate
from .schedule import Schedule, changes_before, merged, time_in_steps
from .tables import coded

_MOST_STEPS = 50_000_000  # of all courses together
_LONG = 3  # times the longest step of a schedule


class Courses(NamedTuple):
    """A course is the steps of all the covariates of some groups. Course i has the steps start[i]
    to start[i + 1] - 1."""

    of_group: CountArray
    start: IntArray
    time: FloatArray  # at which each step begins
    row: IntArray  # of each step, in `conditions`
    period: FloatArray  # 0 for none
    conditions: tuple[Covariate, ...]

    @property
    def first_rows(self) -> IntArray:
        """Of each group's first step."""
        return self.row[self.start[self.of_group]]

    def unrolled(self, horizon: float) -> Self:
        """With the repeats written out as far as that time, and without any step after it."""
        if not horizon < np.inf:
            return self
        steps = np.diff(self.start)
        repeats = np.ceil(horizon / np.where(self.period > 0, self.period, horizon))
        _require_few(np.sum(repeats * steps))
        course, place = counted_off(steps * repeats.astype(np.int64))
        cycles, step = np.divmod(place, steps[course])
        step += self.start[course]
        time = self.time[step] + cycles * self.period[course]
        kept = time < horizon
        start = np.searchsorted(course[kept], np.arange(steps.size + 1)).astype(np.int64)
        row, period = self.row[step[kept]], 0 * self.period
        return self._replace(start=start, time=time[kept], row=row, period=period)


def courses_of(covariates: Sequence[Covariate]) -> Courses:
    """From covariates with a value a group, of which some have schedules."""
    moving = [each for each in covariates if each.schedules]
    keys, first, of_group = _distinct([each.values for each in covariates])
    codes, _, line = _distinct([each.values[first] for each in moving])
    lines = [
        merged([each.schedules[int(code)] for each, code in zip(moving, own, strict=True)])
        for own in codes
    ]
    lengths = np.array([times.size for times, _, _ in lines])
    _require_few(lengths[line].sum())
    course, place = counted_off(lengths[line])
    place += (np.cumsum(lengths) - lengths)[line[course]]
    values = iter(np.hstack([own for _, _, own in lines])[:, place])
    conditions = tuple(
        each._replace(values=next(values) if each.schedules else column[course], schedules=())
        for each, column in zip(covariates, keys.T, strict=True)
    )
    return Courses(
        of_group.astype(np.int32),
        np.append(0, np.cumsum(lengths[line])).astype(np.int64),
        np.concatenate([times for times, _, _ in lines])[place],
        np.arange(course.size, dtype=np.int64),
        np.array([period for _, period, _ in lines])[line],
        conditions,
    )


def _distinct(columns: list[FloatArray]) -> tuple[FloatArray, IntArray, IntArray]:
    """The distinct rows, a place of each, and each row's place among them."""
    code = np.zeros(columns[0].size, np.int64)
    for column in filter(np.ptp, columns):
        code = coded(code * code.size + np.unique(column, return_inverse=True)[1])[1]
    first = np.zeros(code.max() + 1, np.int64)
    first[code] = np.arange(code.size)
    return np.column_stack([column[first] for column in columns]), first, code


def _require_few(steps: float) -> None:
    if steps > _MOST_STEPS:
        raise DataError(
            f"the schedules have {steps:,.0f} steps for the sample's different conditions, but the "
            f'limit is {_MOST_STEPS:,}: take longer steps. With acts_on="age", repeats do not count'
        )


def by_schedule(covariate: Covariate) -> Iterator[tuple[Schedule, IntArray]]:
    """Each schedule that is in use, with the places of the values that stand for it."""
    for places in places_by_key(covariate.values):
        yield covariate.schedules[int(covariate.values[places[0]])], places


def values_at_risk(
    covariate: Covariate, entry: FloatArray, time: FloatArray, count: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The values of its steps, and the time at risk under each. All have a value a row."""
    values, times = [], []
    for schedule, rows in by_schedule(covariate):
        weights = np.where(time[rows] > entry[rows], count[rows], 0).astype(float)
        whole, before = (time_in_steps(schedule, t[rows], weights) for t in (time, entry))
        values.append(schedule.values)
        times.append((whole - before).clip(0))
    return np.concatenate(values), np.concatenate(times)


def change_times(covariate: Covariate, since: FloatArray, until: FloatArray) -> np.ndarray:
    """Its changes within each row's span, as complex numbers: the row, and the time."""
    changes, total = [], 0
    for schedule, rows in by_schedule(covariate):
        first = changes_before(schedule, since[rows] * (1 + 4 * SAME_TIME))
        counts = (changes_before(schedule, until[rows] * (1 - 4 * SAME_TIME)) - first).clip(0)
        _require_few(total := total + counts.sum())
        row, place = counted_off(counts.astype(np.int64))
        cycles, step = np.divmod(first[row].astype(np.int64) + place + 1, schedule.times.size)
        changes.append(rows[row] + 1j * (schedule.times[step] + cycles * (schedule.period or 0)))
    return np.concatenate(changes)


def ending_notes(covariate: Covariate, ends: FloatArray) -> list[str]:
    """For a schedule that may lack its later steps. Both have a value a row."""
    for schedule, rows in by_schedule(covariate):
        last, end = schedule.times[-1], ends[rows].max()
        if not schedule.period and 0 < _LONG * np.diff(schedule.times).max(initial=0) < end - last:
            return [
                f"The schedule of {verbatim(covariate.name)} may end too soon. Its last step "
                f"begins at {last:.6g}, and was taken to hold until {end:.6g}. If the steps "
                "repeat, give its period."
            ]
    return []
