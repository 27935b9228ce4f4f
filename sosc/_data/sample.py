"""The one data class."""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from .._base.checks import (
    BoolArray,
    CountArray,
    FloatArray,
    IntArray,
    as_count,
    as_counts,
    as_vector,
    require,
)
from .._base.errors import DataError
from .._base.records import Record, frozen, record
from .._base.summary import counted, summary
from .._kernels import core
from .frames import require_one_index
from .tables import EventFields, as_rows, events_of_rows, one_or_each, system_codes

_EVENT_FIELDS = ("_start", "_time", "_risk", "_failed", "stages", "_tied")


@record(
    "Sample",
    "stages kind source notes",
    start="_start",
    time="_time",
    risk="_risk",
    failed="_failed",
    tied="_tied",
)
class Sample(Record):
    """The failure times of systems whose components share a load.

    `times` has a row a system, in any order, with NaN for a failure that was not seen. `n` is the
    number of components, by default that of the columns. Survivors were watched until `end`, by
    default until the system's last failure. Both are one number, or one a system.
    """

    # System i has the events _start[i] to _start[i + 1] - 1, in time order. _risk components were
    # at risk up to each. Components that leave at a failure have no event of their own, so an
    # event that is no failure is censoring by time.
    _start: IntArray
    _time: FloatArray
    _risk: CountArray
    _failed: BoolArray
    stages: int
    _tied: bool  # some system has two failures at one time
    kind: str  # "systems", "progressive" or "records"
    source: str  # how a file was read, or whom the data is from
    notes: tuple[str, ...]

    _derived: ClassVar = ("systems", "components", "failures", "suspensions")

    def __init__(self, times: Any, n: Any = None, *, end: Any = None) -> None:
        vars(self).update(_fields(events_of_rows(as_rows(times, "times"), n, end), "systems"))
        self.__post_init__()
        if n is None or isinstance(n, int | float):  # finding these out is a fifth of a small fit
            vars(self).update(_largest=int(self._risk[0]), _one_size=True)

    @classmethod
    def from_spacings(cls, spacings: Any, n: Any = None, *, end: Any = None) -> Self:
        """A row a system, holding the gaps between its failures."""
        gaps = as_rows(spacings, "spacings")
        times = np.cumsum(np.where((gaps >= 0) & (gaps < 1e300), gaps, np.nan), axis=1)
        bad = ~np.isnan(gaps) & ~(times > 0)
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise DataError(
                f"spacings at row {row + 1}, column {column + 1} is {gaps[row, column]:g}, but a "
                "gap must be finite and not negative, the first positive, and none may follow a "
                "missing one"
            )
        return cls(times, n, end=end)

    @classmethod
    def from_components(cls, system: Any, time: Any, failed: Any = None, n: Any = None) -> Self:
        """A row a component: `failed` is 1 for a failure and 0 for a suspension.

        Systems are ordered by label, and so is `n` if it has a value for each. Components that
        have no row leave at their system's last time.
        """
        require_one_index({"system": system, "time": time, "failed": failed})
        times = _as_positive_times(time, "time")
        status = np.ones(1) if failed is None else as_vector(failed, "failed")
        if status.size not in (1, times.size):
            raise DataError(f"failed has {status.size} values for {times.size} times")
        require((status == 0) | (status == 1), status, "failed", "1 (failure) or 0 (suspension)")
        labels, codes = system_codes(system, times.size)
        rows = sizes = np.bincount(codes)
        if n is not None:
            sizes = np.broadcast_to(one_or_each(as_counts(n, "n"), "n", rows.size), rows.size)
        if (rows > sizes).any():
            index = np.argmax(rows > sizes)
            raise DataError(
                f"system {labels[index]} has {rows[index]} rows, but n is {sizes[index]}: "
                "n counts all of a system's components"
            )
        return cls._of_components(codes, times, np.broadcast_to(status == 1, times.size), sizes)

    @classmethod
    def _of_components(
        cls, system: IntArray, time: FloatArray, failed: BoolArray, sizes: IntArray
    ) -> Self:
        """From checked columns, in which the systems count from 0 and each has a row."""
        system, time = np.ascontiguousarray(system, np.int64), np.ascontiguousarray(time)
        events = core.events_from_components(system, time, failed, np.bincount(system), sizes)
        return cls._assemble(**_fields(events, "systems"))

    @classmethod
    def progressive(cls, times: Any, removed: Any) -> Self:
        """Progressive type-II censoring: `removed[j]` survivors leave at the j-th failure.

        `times` is one test, or has a row for each test run under this scheme.
        """
        rows = _as_sequences(times, "times")
        scheme = as_counts(removed, "removed", 0)
        if scheme.size != rows.shape[1]:
            raise DataError(
                f"removed has {scheme.size} values for {rows.shape[1]} failures: give one for each"
            )
        risk = np.cumsum(scheme[::-1] + 1)[::-1]
        as_count(risk[0], "the number of failures and removals")
        return cls._with_risk(rows, risk, "progressive")

    @classmethod
    def records(cls, values: Any, k: Any = 1) -> Self:
        """Upper k-records: one sequence, or a row for each."""
        rows = _as_sequences(values, "values")
        return cls._with_risk(rows, np.full(rows.shape[1], as_count(k, "k")), "records")

    @classmethod
    def _with_risk(cls, rows: FloatArray, risk: IntArray, kind: str) -> Self:
        start, time, _, failed, stages, tied = events_of_rows(rows, None, None)
        at_risk = np.tile(risk, len(rows))
        if tied and kind == "progressive":  # removals leave after all the failures at their time
            index = np.arange(time.size)
            new_time = (index % stages == 0) | (np.diff(time, prepend=0) != 0)
            first = np.maximum.accumulate(np.where(new_time, index, 0))
            at_risk = at_risk[first] - (index - first)
        events = start, time, at_risk.astype(np.int32), failed, stages, tied
        return cls._assemble(**_fields(events, kind))

    @property
    def systems(self) -> int:
        return self._start.size - 1

    @property
    def n(self) -> Any:
        """The components of a system: a number, or an array where systems differ in size."""
        return self._largest if self._one_size else self._sizes

    @property
    def components(self) -> int:
        return int(self._sizes.sum())

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self._failed))

    @property
    def suspensions(self) -> int:
        return 0 if self.kind == "records" else self.components - self.failures

    @property
    def times(self) -> FloatArray:
        """The ordered failures, a row a system, padded with NaN."""
        stage = self._stage[self._failed]
        times = np.full((self.systems, stage.max(initial=-1) + 1), np.nan)
        times[self._system[self._failed], stage] = self._time[self._failed]
        return frozen(times)

    @property
    def end(self) -> FloatArray:
        """The last time at which each system was watched."""
        return self._time[self._start[1:] - 1]

    def to_table(self) -> dict[str, Any]:
        """A row for each failure, and for each group of components suspended together."""
        leaving = self._risk - self._risk_after - self._failed
        count = np.column_stack([self._failed, leaving * (self.kind != "records")])
        event, suspended = np.nonzero(count)
        return {
            "system": self._system[event] + 1,
            "time": self._time[event],
            "failed": 1 - suspended,
            "count": count[event, suspended].astype(np.int64),
        }

    def __repr__(self) -> str:
        title = f"Sample: {self._description}"
        return summary(title, self.source.splitlines(), self.notes)

    @property
    def _description(self) -> str:
        if self.kind == "records":
            return f"{counted(self.systems, 'sequence')} of {self.stages:,} upper {self.n}-records"
        sizes = counted(self._largest, "component")
        if not self._one_size:
            sizes = f"{self._sizes.min():,} to {sizes}"
        scheme = ", progressively censored" if self.kind == "progressive" else ""
        return (
            f"{counted(self.systems, 'system')} of {sizes}{scheme}; "
            f"{counted(self.failures, 'failure')}, {counted(self.suspensions, 'suspension')}"
        )

    @property
    def _sizes(self) -> IntArray:
        return self._risk[self._start[:-1]].astype(np.int64)

    @cached_property
    def _largest(self) -> int:
        return int(self._risk.max())

    @cached_property
    def _one_size(self) -> bool:
        return bool(self._sizes.min() == self._largest)

    @property
    def _system(self) -> IntArray:
        """The system of each event."""
        return np.repeat(np.arange(self.systems), np.diff(self._start))

    @property
    def _stage(self) -> IntArray:
        """The stage, from 0, that each event ends or falls in."""
        before: IntArray = np.cumsum(self._failed) - self._failed
        return before - before[self._start[:-1]][self._system]

    @property
    def _previous(self) -> FloatArray:
        """The time of the event before each one in its system, or 0."""
        previous = np.roll(self._time, 1)
        previous[self._start[:-1]] = 0
        return previous

    @property
    def _risk_after(self) -> CountArray:
        after = np.roll(self._risk, -1)
        after[self._start[1:] - 1] = 0
        return after

    @property
    def _censored_by_time(self) -> bool:
        return not self._failed.all()

    @cached_property
    def _rounding_notes(self) -> list[str]:
        """Rounding biases an estimate by about the chance that two failures tie."""
        counts = np.unique(self._time[self._failed], return_counts=True)[1].astype(float)
        if counts @ (counts - 1) <= 0.3 * counts.sum() ** 1.5:
            return []
        return [
            "So many failure times are tied that rounding may bias the result beyond its stated "
            "error. Nothing is exact for such data."
        ]

    def _is_sound(self) -> bool:
        start, size = self._start, self._time.size
        return bool(
            self._time.shape == self._risk.shape == self._failed.shape == (size,)
            and start.ndim == 1 < start.size
            and (start[0], start[-1]) == (0, size)
            and (np.diff(start) > 0).all()
            and ((self._time > 0) & (self._time < np.inf) & (self._time >= self._previous)).all()
            and ((self._risk > 0) & (self._risk >= self._risk_after)).all()
            and self.stages == self._stage.max() + 1
        )

    def _censored_at(self, until: float) -> Self:
        """What had been seen at the time `until`."""
        late = self._time > until
        keep = ~late | (self._previous < until)
        start = np.searchsorted(self._system[keep], np.arange(self.systems + 1)).astype(np.int64)
        return self._replace(
            _start=start,
            _time=np.minimum(self._time, until)[keep],
            _risk=self._risk[keep],
            _failed=(self._failed & ~late)[keep],
            stages=int(self._stage[keep].max()) + 1,
        )


def as_sample(sample: Any, n: Any = None) -> Sample:
    return sample if isinstance(sample, Sample) else Sample(sample, n)


def _fields(events: EventFields, kind: str) -> dict[str, Any]:
    return dict(zip(_EVENT_FIELDS, events, strict=True), kind=kind, source="", notes=())


def _as_positive_times(value: Any, name: str) -> FloatArray:
    times = as_vector(value, name)
    if times.size == 0:
        raise DataError(f"{name} is empty")
    require((times > 0) & (times < np.inf), times, name, "positive and finite")
    return times


def _as_sequences(value: Any, name: str) -> FloatArray:
    """Complete rows in rising order, which ties each value to its place in the scheme."""
    rows = as_rows(value, name)
    _as_positive_times(rows.ravel(), name)
    rising = np.diff(rows, axis=1, prepend=0) >= 0
    require(rising, rows, name, "at least the value before it: give them in the order seen")
    return rows
