"""The one data class."""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from .._base.checks import (
    BoolArray,
    FloatArray,
    IntArray,
    as_count,
    as_counts,
    as_vector,
    require,
)
from .._base.errors import DataError, warn
from .._base.records import Record, frozen, record
from .._base.summary import counted, summary
from .._kernels import core
from .caveats import ROUNDED, TIED, cut_off_notes, is_rounded
from .events import Events
from .frames import require_label_order, require_one_index
from .tables import as_rows, events_of_rows, one_or_each, system_codes


@record(
    "Sample",
    "kind source notes",
    start="_events.start",
    time="_events.time",
    risk="_events.risk",
    failed="_events.failed",
    stages="_events.stages",
    tied="_events.tied",
)
class Sample(Record):
    """The failure times of systems whose components share a load.

    `times` has a row a system, in any order, with NaN for a failure that was not seen. `n` is the
    number of components, by default that of the columns. Survivors were watched until `end`, by
    default until the system's last failure. Both are one number, or one a system.
    """

    _events: Events
    kind: str  # "systems", "progressive" or "records"
    source: str  # how a file was read, or whom the data is from
    notes: tuple[str, ...]

    _derived: ClassVar = ("stages", "systems", "components", "failures", "suspensions")

    def __init__(self, times: Any, n: Any = None, *, end: Any = None) -> None:
        require_one_index({"times": times, "n": n, "end": end})
        vars(self).update(_fields_of_rows(times, n, end))
        warn(self.notes)

    @classmethod
    def _of_rows(cls, times: Any, n: Any, end: Any) -> Self:
        """The same without a warning, for callers that pass the notes on."""
        return cls._assemble(**_fields_of_rows(times, n, end))

    @classmethod
    def from_spacings(cls, spacings: Any, n: Any = None, *, end: Any = None) -> Self:
        """A row a system, holding the gaps between its failures."""
        require_one_index({"spacings": spacings, "n": n, "end": end})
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
        require_label_order(n=n)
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
        sample = cls._of_components(codes, times, np.broadcast_to(status == 1, times.size), sizes)
        warn(sample.notes)
        return sample

    @classmethod
    def _of_components(
        cls, system: IntArray, time: FloatArray, failed: BoolArray, sizes: IntArray
    ) -> Self:
        """From checked columns, in which the systems count from 0 and each has a row."""
        system, time = np.ascontiguousarray(system, np.int64), np.ascontiguousarray(time)
        rows, sizes = np.bincount(system).astype(np.int64), np.asarray(sizes, np.int64)
        events = Events(*core.events_from_components(system, time, failed, rows, sizes))
        return cls._assemble(**_fields(events, "systems", cut_off_notes(events, rows < sizes)))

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
        events = Events(start, time, at_risk.astype(np.int32), failed, stages, tied)
        return cls._assemble(**_fields(events, kind))

    @property
    def systems(self) -> int:
        return self._events.systems

    @property
    def stages(self) -> int:
        """A last stage that was watched without a failure counts too."""
        return self._events.stages

    @property
    def n(self) -> Any:
        """The components of a system: a number, or an array where systems differ in size."""
        return self._events.largest if self._events.one_size else self._events.sizes

    @property
    def components(self) -> int:
        return int(self._events.sizes.sum())

    @property
    def failures(self) -> int:
        return self._events.failures

    @property
    def suspensions(self) -> int:
        return 0 if self.kind == "records" else self.components - self.failures

    @property
    def times(self) -> FloatArray:
        """The ordered failures, a row a system, padded with NaN."""
        events = self._events
        stage = events.stage[events.failed]
        times = np.full((self.systems, stage.max(initial=-1) + 1), np.nan)
        times[events.system[events.failed], stage] = events.failure_times
        return frozen(times)

    @property
    def end(self) -> FloatArray:
        """The last time at which each system was watched."""
        return self._events.time[self._events.last]

    def to_table(self) -> dict[str, Any]:
        """A row for each failure, and for each group of components suspended together."""
        events = self._events
        leaving = events.risk - events.risk_after - events.failed
        count = np.column_stack([events.failed, leaving * (self.kind != "records")])
        event, suspended = np.nonzero(count)
        return {
            "system": events.system[event] + 1,
            "time": events.time[event],
            "failed": 1 - suspended,
            "count": count[event, suspended].astype(np.int64),
        }

    def __repr__(self) -> str:
        title = f"Sample: {description(self)}"
        return summary(title, self.source.splitlines(), self.notes)

    @cached_property
    def _rounded(self) -> bool:
        return bool(is_rounded(self._events.failure_times))

    def _is_sound(self) -> bool:
        return self._events.is_sound()


def as_sample(sample: Any) -> Sample:
    return sample if isinstance(sample, Sample) else Sample(sample)


def events_of(sample: Sample) -> Events:
    """All that the layers above need of a sample's numbers."""
    return sample._events


def censored_at(sample: Sample, until: float) -> Sample:
    return sample if until == np.inf else sample._replace(_events=sample._events.censored_at(until))


def tie_notes(sample: Sample, loaded: bool) -> tuple[str, ...]:
    """Ties within a system matter only if the model is `loaded`: its stages differ."""
    return (TIED,) * (loaded and sample._events.tied)


def rounding_notes(sample: Sample) -> tuple[str, ...]:
    return (ROUNDED,) * sample._rounded


def description(sample: Sample) -> str:
    events, systems = sample._events, sample.systems
    if sample.kind == "records":
        return f"{counted(systems, 'sequence')} of {sample.stages:,} upper {sample.n}-records"
    sizes = counted(events.largest, "component")
    if not events.one_size:
        sizes = f"{events.sizes.min():,} to {sizes}"
    scheme = ", progressively censored" if sample.kind == "progressive" else ""
    return (
        f"{counted(systems, 'system')} of {sizes}{scheme}; "
        f"{counted(sample.failures, 'failure')}, {counted(sample.suspensions, 'suspension')}"
    )


def _fields(events: Events, kind: str, notes: tuple[str, ...] = ()) -> dict[str, Any]:
    return {"_events": events, "kind": kind, "source": "", "notes": notes}


def _fields_of_rows(times: Any, n: Any, end: Any) -> dict[str, Any]:
    events = Events(*events_of_rows(as_rows(times, "times"), n, end))
    if n is None or isinstance(n, int | float):  # finding these out is a fifth of a small fit
        vars(events).update(largest=events.risk.item(0), one_size=True)
    if end is not None or events.size == events.systems * events.stages:
        return _fields(events, "systems")
    return _fields(events, "systems", cut_off_notes(events, events.risk[events.last] > 1))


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
