"""`Schedule`: a condition that changes in steps with a system's time."""

import re
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import (
    SAME_TIME,
    FloatArray,
    IntArray,
    as_positive,
    as_times,
    as_vector,
    require,
)
from .._base.errors import DataError
from .._base.hints import Columns, Floats
from .._base.records import record
from .._base.summary import Result, Summary, counted, number, spread_rows, table

_MOST_STEPS, _MOST_SHOWN = 1_000_000, 12
_NUMBER = r"\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\s*"
_LISTED = re.compile(rf"({_NUMBER}:{_NUMBER}(?:,{_NUMBER}:{_NUMBER})*)(?:@({_NUMBER}))?")


@record("Schedule", "times values period")
class Schedule(Result):
    """A condition that changes with time: the steps of a test, a duty cycle or a mission's profile.

    It stands wherever a covariate's value does. Its time is the system's. A failure just at a
    change counts under the earlier value.

    Parameters
    ----------
    times : array_like
        When each step begins. The first is 0.
    values : array_like
        A number for each step. Without a period, the last holds for good.
    period : float, optional
        The time after which the steps repeat.

    Attributes
    ----------
    times, values : ndarray
    period : float or None

    Examples
    --------
    >>> import sosc
    >>> volts = sosc.Schedule([0, 250, 350], [2, 3, 4])
    >>> sample = sosc.Sample([[260, 380], [300, 355]], covariates={"volts": volts})
    >>> volts.at([250, 260]).tolist()
    [2.0, 3.0]
    """

    times: FloatArray
    values: FloatArray
    period: float | None

    notes: ClassVar[tuple[str, ...]] = ()

    def __init__(self, times: ArrayLike, values: ArrayLike, period: float | None = None) -> None:
        starts, levels = np.array(as_vector(times, "times")), np.array(as_vector(values, "values"))
        length = None if period is None else as_positive(period, "period")
        if fault := _fault(starts, levels, length):
            raise DataError(fault)
        super().__init__(starts + 0.0, levels, length)

    def _is_sound(self) -> bool:
        return self.times.ndim == 1 and not _fault(self.times, self.values, self.period)

    def at(self, t: ArrayLike) -> Floats:
        """Give the value under which a failure at each time would come.

        Parameters
        ----------
        t : array_like
            Times on the system's clock.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import sosc
        >>> sosc.Schedule([0, 8], [100, 20], period=24).at([30, 40]).tolist()
        [100.0, 20.0]
        """
        times = as_times(t)
        require(times < np.inf, times, "t", "finite")
        return self.values[self._place(times.clip(0) * (1 - SAME_TIME))[1]]

    def to_table(self) -> Columns:
        """Give a row for each step.

        Returns
        -------
        dict
            The `time` at which it begins, and its `value`.

        Examples
        --------
        >>> import sosc
        >>> sosc.Schedule([0, 8], [100, 20]).to_table()["value"].tolist()
        [100.0, 20.0]
        """
        return {"time": np.array(self.times), "value": np.array(self.values)}

    def _place(self, t: FloatArray) -> tuple[FloatArray, IntArray, FloatArray]:
        """The whole periods before each time, the step that holds just after it, and the time since
        that step began."""
        cycles, within = np.divmod(t, self.period) if self.period else (0 * t, t)
        step = np.searchsorted(self.times, within, "right") - 1
        return cycles, step, within - self.times[step]

    @property
    def _key(self) -> tuple[object, ...]:
        return self.times.tobytes(), self.values.tobytes(), self.period

    @property
    def _words(self) -> str:
        if self.values.size == 1:
            return number(self.values[0], 6)
        ends = f"{number(self.values.min(), 6)} to {number(self.values.max(), 6)}"
        repeats = f" every {number(self.period, 6)}" if self.period else ""
        return f"from {ends} in {self.values.size:,} steps{repeats}"

    def _summary(self) -> Summary:
        rows = spread_rows(self.times.size, _MOST_SHOWN)
        steps = table({name: column[rows] for name, column in self.to_table().items()})
        return Summary(f"Schedule: {self._words}", [steps])


def as_text(value: object) -> str:
    """A schedule becomes a list of its steps, such as 0:2,250:3, with any period after an @."""
    if not isinstance(value, Schedule):
        return str(value)
    pairs = zip(value.times.tolist(), value.values.tolist(), strict=True)
    return ",".join(f"{t}:{level}" for t, level in pairs) + f"@{value.period}" * bool(value.period)


def listed_in(text: str) -> Schedule | None:
    if not (match := _LISTED.fullmatch(text)):
        return None
    pairs = np.array(re.split("[:,]", match[1]), float)
    return Schedule(pairs[::2], pairs[1::2], float(match[2]) if match[2] else None)


def _fault(times: FloatArray, values: FloatArray, period: float | None) -> str:
    if not 0 < times.size == values.size <= _MOST_STEPS:
        return (
            f"the schedule has {counted(times.size, 'time')} and {counted(values.size, 'value')}: "
            f"give each of its 1 to {_MOST_STEPS:,} steps a time at which it begins, and a value"
        )
    for name, column in (("time", times), ("value", values)):
        for step in np.flatnonzero(~np.isfinite(column))[:1]:
            return f"the {name} of the schedule's step {step + 1} is {column[step]}: give a number"
    if times[0] != 0:
        return f"the schedule does not start at 0, but at {times[0]:.15g}: give the value from 0 on"
    for step in np.flatnonzero(np.diff(times) <= SAME_TIME * times[1:])[:1] + 1:
        return (
            f"the schedule runs backwards or stands still: step {step + 1} begins at "
            f"{times[step]:.15g}, and step {step} at {times[step - 1]:.15g}. Give the time at "
            "which each step begins, and not how long it lasts"
        )
    if period is not None and not period > times[-1]:
        return (
            f"the schedule ends too soon: its period is {period:.15g}, but its last step begins at "
            f"{times[-1]:.15g}"
        )
    return ""


def changes_before(schedule: Schedule, t: FloatArray) -> FloatArray:
    cycles, step, _ = schedule._place(t)
    return cycles * schedule.times.size + step


def time_in_steps(schedule: Schedule, t: FloatArray, weights: FloatArray) -> FloatArray:
    """How long each step holds up to each time, summed with these weights."""
    (cycles, step, since), steps = schedule._place(t), schedule.times.size
    lengths = np.diff(schedule.times, append=schedule.period or schedule.times[-1])
    passed = weights.sum() - np.cumsum(np.bincount(step, weights, steps))
    return lengths * (passed + weights @ cycles) + np.bincount(step, weights * since, steps)


def merged(schedules: Sequence[Schedule]) -> tuple[FloatArray, float, list[FloatArray]]:
    """The times at which any of them changes, their period or 0, and each one's values then."""
    periods = {each.period or 0.0 for each in schedules if each.times.size > 1}
    if len(periods) > 1:
        raise DataError(
            "the schedules of one system must all repeat with one period, or none of them: write "
            "out the repeats of the shorter one"
        )
    times = np.unique(np.concatenate([each.times for each in schedules]))
    times = times[np.diff(times, prepend=-1) > SAME_TIME * times]
    values = [each.values[each._place(times * (1 + SAME_TIME))[1]] for each in schedules]
    return times, max(periods, default=0.0), values
