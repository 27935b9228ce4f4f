"""The one data class."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.advice import verbatim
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
from .._base.hints import Columns, Frame
from .._base.migrations import FORMAT
from .._base.records import frozen, record
from .._base.summary import Block, Result, Summary, counted, number, spread_rows, table
from .caveats import ONLY_FAILURES, ROUNDED, ROUNDED_SYSTEMS, TIED, is_rounded
from .contents import (
    contents_of_components,
    contents_of_rows,
    contents_of_scheme,
    with_details,
    with_stages_of,
)
from .covariates import Covariate
from .details import Details, as_details, detail_notes
from .events import Events
from .frames import indexed_columns, require_label_order, require_one_index
from .history import CompactHistory, History
from .labels import Labels, as_labels
from .logs import as_outages, as_runs, contents_of_log, runs_of_outages
from .modes import Modes, RowKeys, as_mode_codes, modes_of
from .runs import log_until, plant_of, runs_of
from .tables import as_positive_times, as_rows, as_sequences, as_system_codes, one_or_each
from .visits import time_by_stage

_MOST_STAGES_SHOWN = 12
_Sample = TypeVar("_Sample", bound="Sample")


@record(
    "Sample",
    "kind source notes unit",
    start="_events.start",
    time="_events.time",
    risk="_events.risk",
    failed="_events.failed",
    stages="_events.stages",
    tied="_events.tied",
    rows="_history",
    labels="_labels",
    modes="_modes",
)
class Sample(Result):
    """The failure times of systems whose components share a load.

    A component that was still working when watching ended is a suspension. `n`, `end` and `entry`
    each take one number, or one for each system.

    Parameters
    ----------
    times : array_like
        A row a system, in any order, with NaN for a failure that was not seen. A flat array is
        one system.
    n : int or array_like, optional
        The components of a system; by default the number of columns.
    end : float or array_like, optional
        The time until which survivors were watched; by default their system's last failure.
    covariates : dict or data frame, optional
        Named columns with a value a system, such as its temperature. Text is a factor.
    entry : float or array_like, optional
        The age at which watching began. A failure up to it only sets the stage.
    inspected : float or array_like, optional
        A period, or a list of times. Each failure came since the inspection before its time.
    unit : str, optional
        The unit of time, for summaries and plots.

    Attributes
    ----------
    kind : str
        "systems", "progressive" or "records".
    source : str
        How its file was read, or whom the data is from.
    notes : tuple of str
        The caveats, such as what had to be assumed.
    unit : str or None
        The unit of time.

    Examples
    --------
    >>> import sosc
    >>> sosc.Sample([[287, 549], [571, 619], [1237, None]], n=3, end=1500, unit="hours")
    Sample: 3 systems of 3 components; 5 failures, 4 suspensions; times in hours
    """

    _events: Events | None  # None for a log
    kind: str
    source: str
    notes: tuple[str, ...]
    unit: str | None = None
    _labels: Labels | None = None
    _history: History | None = None  # None if it is plain, since the events then hold all of it
    _modes: Modes | None = None

    _derived: ClassVar = ("stages", "systems", "components", "failures", "suspensions")

    def __init__(
        self,
        times: ArrayLike | Frame,
        n: ArrayLike | None = None,
        *,
        end: ArrayLike | None = None,
        covariates: Frame | None = None,
        entry: ArrayLike | None = None,
        inspected: ArrayLike | None = None,
        unit: str | None = None,
    ) -> None:
        if not (n is end is entry is covariates is None):
            given = {"times": times, "n": n, "end": end, "entry": entry}
            require_one_index(given if covariates is None else given | indexed_columns(covariates))
        contents = contents_of_rows(times, n, end)
        if not (covariates is entry is inspected is None):
            assert contents["_events"] is not None
            systems = contents["_events"].systems
            details = as_details(systems, "system", covariates, entry, None, inspected)
            contents = with_details(contents, details)
        vars(self).update(contents, unit=as_unit(unit))
        warn(self.notes)

    @classmethod
    def _of_rows(
        cls, times: object, n: object, end: object, details: Details | None = None
    ) -> Self:
        """The same without a warning, for callers that pass the notes on."""
        return cls._assemble(**with_details(contents_of_rows(times, n, end), details))

    @classmethod
    def from_spacings(
        cls,
        spacings: ArrayLike | Frame,
        n: ArrayLike | None = None,
        *,
        end: ArrayLike | None = None,
        covariates: Frame | None = None,
    ) -> Self:
        """Make a sample from the gaps between each system's failures.

        Parameters
        ----------
        spacings : array_like
            A row a system. The first gap counts from when it was new.
        n, end, covariates : optional
            As for `Sample`.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import sosc
        >>> sosc.Sample.from_spacings([[100, 20, 5]]).times
        array([[100., 120., 125.]])
        """
        require_one_index({"spacings": spacings, "n": n, "end": end} | indexed_columns(covariates))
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
        return cls(times, n, end=end, covariates=covariates)

    @classmethod
    def from_components(
        cls,
        system: ArrayLike,
        time: ArrayLike,
        failed: ArrayLike | None = None,
        n: ArrayLike | None = None,
        *,
        covariates: Frame | None = None,
        entry: ArrayLike | None = None,
        after: ArrayLike | None = None,
        inspected: ArrayLike | None = None,
        unit: str | None = None,
        mode: ArrayLike | None = None,
    ) -> Self:
        """Make a sample from columns with a row a component.

        Parameters
        ----------
        system : array_like
            The label of its system. Systems are ordered by label.
        time : array_like
            When it failed, or was last seen working.
        failed : array_like, optional
            1 for a failure and 0 for a suspension. By default all failed.
        n : int or array_like, optional
            The components of a system, or of each in the order of their labels. Those without a
            row leave at their system's last time, and take its covariates and entry.
        covariates, entry, inspected, unit : optional
            As for `Sample`, with a value a component.
        after : array_like, optional
            The last age at which a failed component was seen working. 0 means before the first
            inspection, and NaN or its `time` means exactly then.
        mode : array_like, optional
            How each failure came about, such as "seal" or "bearing". `fit` can then take one mode.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import sosc
        >>> sosc.Sample.from_components(["A", "A", "B", "B"], [5, 8, 6, 10], [1, 1, 1, 0])
        Sample: 2 systems of 2 components; 3 failures, 1 suspension
        """
        given = {"system": system, "time": time, "failed": failed, "entry": entry, "after": after}
        require_one_index(given | {"mode": mode} | indexed_columns(covariates))
        require_label_order(n=n)
        sample = cls._of_columns(system, time, failed, n, unit, covariates, entry, after, inspected)
        if mode is not None:
            times = as_vector(time, "time")
            keys = {"system": as_system_codes(system, times.size)[1], "time": times}
            keys |= {} if entry is None else {"entry": as_vector(entry, "entry")}
            fails = np.resize(True if failed is None else as_vector(failed, "") == 1, times.size)
            sample = with_modes(sample, *as_mode_codes(mode, fails), fails, keys, covariates)
        warn(sample.notes)
        return sample

    @classmethod
    def _of_columns(
        cls, system: object, time: object, failed: object, n: object, unit: object, *details: object
    ) -> Self:
        """The same without a warning. `details` are as for `as_details`."""
        times = as_positive_times(time, "time")
        status = np.ones(1) if failed is None else as_vector(failed, "failed")
        if status.size not in (1, times.size):
            raise DataError(f"failed has {status.size} values for {times.size} times")
        require((status == 0) | (status == 1), status, "failed", "1 (failure) or 0 (suspension)")
        labels, codes = as_system_codes(system, times.size)
        rows = sizes = np.bincount(codes)
        if n is not None:
            sizes = np.broadcast_to(one_or_each(as_counts(n, "n"), "n", rows.size), rows.size)
        if (rows > sizes).any():
            index = np.argmax(rows > sizes)
            raise DataError(
                f"system {labels[index]} has {rows[index]} rows, but n is {sizes[index]}: "
                "n counts all of a system's components"
            )
        checked = as_details(times.size, "component", *details)
        failures = np.broadcast_to(status == 1, times.size)
        sample = cls._of_components(codes, times, failures, sizes, checked)
        notes = sample.notes + (ONLY_FAILURES,) * bool(n is None and np.ptp(rows) and status.all())
        return sample._replace(unit=as_unit(unit), _labels=as_labels(labels), notes=notes)

    @classmethod
    def _of_components(
        cls,
        system: IntArray,
        time: FloatArray,
        failed: BoolArray,
        sizes: IntArray,
        details: Details | None = None,
    ) -> Self:
        """From checked columns, in which the systems count from 0 and each has a row."""
        return cls._assemble(**contents_of_components(system, time, failed, sizes, details))

    @classmethod
    def from_runs(
        cls,
        system: ArrayLike,
        start: ArrayLike,
        stop: ArrayLike,
        failed: ArrayLike,
        n: ArrayLike | None = None,
        *,
        component: ArrayLike | None = None,
        age: ArrayLike | None = None,
        covariates: Frame | None = None,
        position: ArrayLike | None = None,
        unit: str | None = None,
        mode: ArrayLike | None = None,
    ) -> Self:
        """Make a sample from a log with a row a run: a part that carries load for a time.

        A system's stage is `n`, less the parts that run, plus 1. So a planned stop shifts load as
        a failure does, and a spare that stands by has no run.

        Parameters
        ----------
        system : array_like
            The label of its system.
        start, stop : array_like
            Times on that system's clock, such as an hour meter; or dates, which become days.
        failed : array_like
            1 if the run ended in a failure, and 0 for any other stop.
        n : int or array_like, optional
            The parts that carry load when none is out; by default the most that ever run at once
            in that system.
        component : array_like, optional
            Labels of parts. Runs with one label are one part, which ages only while it runs, in
            any system. By default each run is a new part.
        age : array_like, optional
            A part's age at its first run; by default 0.
        covariates : dict or data frame, optional
            Named columns with a value a run. To change one, split the run and label its part.
        position : array_like, optional
            Where in its system the part sits. Runs in one position must not overlap.
        unit : str, optional
            As for `Sample`.
        mode : array_like, optional
            How each failure came about, such as "seal" or "bearing". `fit` can then take one mode.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import sosc
        >>> log = sosc.Sample.from_runs("A", [0, 0, 12], [10, 30, 30], [1, 0, 0])
        >>> log.n, log.failures, log.stages
        (2, 1, 2)
        """
        columns = {"component": component, "age": age, "position": position}
        given = {"system": system, "start": start, "stop": stop, "failed": failed, "mode": mode}
        given |= columns
        require_one_index(given if covariates is None else given | indexed_columns(covariates))
        require_label_order(n=n)
        runs, plant = as_runs(system, start, stop, failed, n, {**columns, "covariates": covariates})
        contents = contents_of_log(runs, plant, as_labels(plant.labels), as_unit(unit))
        if mode is None:
            return cls._assemble(**contents)
        modes = as_mode_codes(mode, runs.failed)
        return with_modes(cls._assemble(**contents), *modes, runs.failed, runs.keys, covariates)

    @classmethod
    def from_outages(
        cls,
        system: ArrayLike,
        position: ArrayLike | None,
        down: ArrayLike,
        up: ArrayLike | None,
        failed: ArrayLike | None = None,
        n: ArrayLike | None = None,
        *,
        start: ArrayLike | date = 0,
        end: ArrayLike | date | None = None,
        restores: ArrayLike = "new",
        systems: Frame | ArrayLike | None = None,
        unit: str | None = None,
        mode: ArrayLike | None = None,
    ) -> Self:
        """Make a sample from work orders: a row for each time that a position was out.

        A position that is not out runs, and is new at `start`. The times may all be dates.

        Parameters
        ----------
        system, position : array_like
            Labels. With None for the positions, the parts' ages are unknown, so time is the
            system's age.
        down, up : array_like
            When the outage began and ended. A missing `up` is still out at the end.
        failed : array_like, optional
            0 for planned work. By default each outage is a failure.
        n : int or array_like, optional
            The positions of a system; by default as many as the whole log names.
        start, end : float, date or array_like
            From when and until when the systems were watched. `end` is required, unless `systems`
            has it.
        restores : {"new", "old"} or array_like, default "new"
            Whether the part comes back as new, or as old as it was.
        systems : dict or data frame, optional
            A row for each system, even one without an outage: its label first, then any of
            `start`, `end`, `n` and covariates. Values for each system follow these rows, or
            without them the order of the labels.
        unit : str, optional
            As for `Sample`.
        mode : array_like, optional
            How each failure came about, such as "seal" or "bearing". `fit` can then take one mode.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import warnings
        >>> import sosc
        >>> orders = ["A", "B"], ["left", "right"], [10, 25], [12, 26]
        >>> with warnings.catch_warnings(action="ignore"):  # the notes say what was assumed
        ...     log = sosc.Sample.from_outages(*orders, end=30, systems=["A", "B", "C"])
        >>> log.systems, log.n, log.failures
        (3, 2, 2)
        """
        columns = {"system": system, "position": position, "down": down, "up": up}
        require_one_index(columns | {"failed": failed, "restores": restores, "mode": mode})
        if systems is None:
            require_label_order(n=n, start=start, end=end)
        given = {"failed": failed, "n": n, "start": start, "end": end, "restores": restores}
        outages, plant, opened, covariates = as_outages(
            system, position, down, up, {**given, "systems": systems}
        )
        is_listed = systems is not None
        runs, plant, notes = runs_of_outages(outages, plant, opened, covariates, is_listed)
        contents = contents_of_log(runs, plant, as_labels(plant.labels), as_unit(unit), notes)
        sample = cls._assemble(**contents)
        if mode is not None:
            modes = as_mode_codes(mode, outages.failed)
            sample = with_modes(sample, *modes, outages.failed, outages.keys)
        warn(notes)
        return sample

    @classmethod
    def progressive(cls, times: ArrayLike, removed: ArrayLike) -> Self:
        """Make a sample from a test in which some survivors are taken off at each failure.

        This is progressive type-II censoring.

        Parameters
        ----------
        times : array_like
            The failures of one test in order, or a row for each test under this scheme.
        removed : array_like
            The survivors that leave at each failure.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import sosc
        >>> sosc.Sample.progressive([0.19, 0.78, 0.96], [0, 2, 3]).n
        8
        """
        rows = as_sequences(times, "times")
        scheme = as_counts(removed, "removed", 0)
        if scheme.size != rows.shape[1]:
            raise DataError(
                f"removed has {scheme.size} values for {rows.shape[1]} failures: give one for each"
            )
        risk = np.cumsum(scheme[::-1] + 1)[::-1]
        as_count(risk[0], "the number of failures and removals")
        return cls._assemble(**contents_of_scheme(rows, risk, "progressive"))

    @classmethod
    def records(cls, values: ArrayLike, k: int = 1) -> Self:
        """Make a sample from upper records: the values that the k-th largest so far has taken.

        Parameters
        ----------
        values : array_like
            One rising sequence, or a row for each.
        k : int, default 1
            1 for plain records, each of which exceeds all values before it.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import sosc
        >>> sosc.Sample.records([1.2, 3.4, 3.9])
        Sample: 1 sequence of 3 upper 1-records
        """
        rows = as_sequences(values, "values")
        risk = np.full(rows.shape[1], as_count(k, "k"))
        return cls._assemble(**contents_of_scheme(rows, risk, "records"))

    @property
    def systems(self) -> int:
        """The number of systems."""
        return history_of(self).systems

    @property
    def stages(self) -> int:
        """The most stages that a system entered. One begins at the start, and one at a failure."""
        return history_of(self).stages

    @property
    def n(self) -> int | IntArray:
        """The components of a system: a number, or an array where systems differ in size."""
        history = history_of(self)
        return history.largest if history.one_size else history.sizes

    @property
    def components(self) -> int:
        """The number of components in all systems; in a log, that of the runs."""
        return history_of(self).runs

    @property
    def failures(self) -> int:
        """The number of failures."""
        return history_of(self).failures

    @property
    def suspensions(self) -> int:
        """The number of components that were not seen to fail."""
        return 0 if self.kind == "records" else self.components - self.failures

    @property
    def times(self) -> FloatArray:
        """The ordered failures, a row a system, padded with NaN."""
        history = history_of(self)
        failures = history.failures_by_system
        times = np.full((self.systems, failures.max()), np.nan)
        times[np.arange(failures.max()) < failures[:, None]] = history.time[history.failed]
        return frozen(times)

    @property
    def end(self) -> FloatArray:
        """The last time at which each system was watched."""
        return history_of(self).ends

    @property
    def covariates(self) -> dict[str, np.ndarray]:
        """Each one's values or schedules by name, for the rows of `to_table()`."""
        history = history_of(self)
        return {each.name: each.shown(history.group) for each in history.covariates}

    @property
    def modes(self) -> dict[str, int]:
        """The number of failures by each mode, if modes were given."""
        return {} if self._modes is None else self._modes.counts

    @property
    def labels(self) -> list[str] | IntArray:
        """Each system's label, as a file or `from_components` gave it; or else its place from 1."""
        return np.arange(1, self.systems + 1) if self._labels is None else self._labels.values

    def to_table(self) -> Columns:
        """Give a row for each failure, and for each group of components suspended together.

        Returns
        -------
        dict
            `system` (its place, from 1), `time`, `failed` and `count`; then any `entry`, `after`
            and covariates. A log has a row a run, with its `start`, `start_age` and `n`, and any
            `position` and `component`.

        Examples
        --------
        >>> import sosc
        >>> sosc.Sample([[5, 8]], n=4).to_table()["count"].tolist()
        [1, 1, 2]
        """
        history = history_of(self)
        columns: Columns = {
            "system": history.system + 1,
            "time": np.array(history.time),
            "failed": history.failed.astype(np.int64),
            "count": np.array(history.count),
        }
        if self.kind == "records":
            return {name: column[history.failed] for name, column in columns.items()}
        if (log := history.log) is not None:
            del columns["count"]
            columns |= {"start": np.array(log.began), "start_age": np.array(log.start_age)}
            columns["n"] = log.sizes[history.system]
            if log.position is not None:
                columns["position"] = np.array(log.positions)[log.position]
            if log.part is not None:
                columns["component"] = log.part + 1
        if self._modes is not None:
            columns["mode"] = self._modes.by_row(history)
        if history.is_late:
            columns["entry"] = history.entries
        if history.is_inspected:
            columns["after"] = np.array(history.after)
        return columns | {name: own for name, own in self.covariates.items() if own.dtype != object}

    def _summary(self) -> Summary:
        lines = [*self.source.splitlines(), *log_blocks(self)]
        return Summary(f"Sample: {description(self)}", lines)

    @cached_property
    def _by_cause(self) -> dict[object, History]:
        """Its histories as fits of one mode or with a common cause see them."""
        return {}

    @cached_property
    def _rounded(self) -> bool:
        return bool(is_rounded(history_of(self).exact_ages))

    @cached_property
    def _tied(self) -> bool:
        """Whether a system has tied, exactly observed failures."""
        history = history_of(self)
        if history.is_plain or not history.tied:
            return history.tied
        time, system = history.time[history.is_exact], history.system[history.is_exact]
        return bool(((np.diff(time) == 0) & (np.diff(system) == 0)).any())

    def _stored(self) -> dict[str, Any]:
        if self._events is not None:
            return super()._stored()
        fields = {name: getattr(self, path, None) for name, path in self._paths.items()}
        return {"type": self._type, "format": FORMAT, **fields}

    def _is_sound(self) -> bool:
        events, is_log = self._events, bool(self._history and self._history.log)
        if is_log != (events is None) or not (events is None or events.is_sound()):
            return False
        history = history_of(self)
        if self._labels and len(self._labels) != history.systems:
            return False
        if self._modes and self._modes.code.size != history.failures:
            return False
        if events is None:
            return self.kind == "systems"
        if not history.is_inspected and events.stages != events.stage.max() + 1:
            return False
        if self._history is None:
            return True
        failures = np.add.reduceat(events.failed, events.start[:-1], dtype=np.int64)
        return (
            history.systems == events.systems
            and np.array_equal(history.sizes, events.sizes)
            and np.array_equal(history.failures_by_system, failures)
            and history.stages == events.stages
        )


def as_sample(sample: Any) -> Sample:
    if isinstance(sample, Sample):
        return sample
    if isinstance(sample, DataError):  # in place of a group that `read` found bad
        raise DataError(str(sample))
    return Sample(sample)


def history_of(sample: Sample) -> History:
    """All that the layers above need of a sample's numbers.

    A plain one is made anew for each caller, so that its sample never holds the numbers twice.
    """
    return sample._history or CompactHistory(events_of(sample))


def events_of(sample: Sample) -> Events:
    """The compact form, for the fast paths. It leaves out covariates, entries and inspections."""
    if sample._events is None:
        raise DataError("this needs components that all start with their system, and not a log")
    return sample._events


def censored_at(sample: Sample, until: float) -> Sample:
    if until == np.inf:
        return sample
    if (modes := sample._modes) is not None:
        history = history_of(sample)
        is_seen = history.time[history.failed] <= until
        sample = sample._replace(_modes=modes._replace(code=modes.code[is_seen]))
    if sample._events is None:
        history, kept = log_until(history_of(sample), until)
        return sample._replace(
            _history=history, _labels=sample._labels and sample._labels.take(kept)
        )
    events = events_of(sample).censored_at(until)
    if sample._history is None:
        return sample._replace(_events=events)
    history = sample._history.censored_at(until)
    return sample._replace(_events=with_stages_of(history, events), _history=history)


def with_modes(
    sample: _Sample,
    names: tuple[str, ...],
    codes: IntArray,
    failed: BoolArray,
    keys: RowKeys,
    covariates: object = None,
) -> _Sample:
    modes = modes_of(history_of(sample), names, codes, failed, keys, covariates)
    return sample._replace(_modes=modes)


def with_covariates(sample: Sample, more: Sequence[Covariate]) -> Sample:
    """Each has a value a system."""
    history = history_of(sample)
    if sample.kind != "systems":
        raise DataError("progressive samples and records have no covariates, and so no schedules")
    if history.log is not None:
        runs = runs_of(history)
        added = [each.take(runs.system) for each in more]
        runs = runs._replace(covariates=[*runs.covariates, *added])
        log = contents_of_log(runs, plant_of(history), sample._labels, sample.unit, sample.notes)
        return sample._replace(**log | {"source": sample.source})
    system = np.zeros(history.groups, np.int64)
    system[history.group] = history.system
    history = history._replace(covariates=(*history.covariates, *(c.take(system) for c in more)))
    notes = tuple(dict.fromkeys([*sample.notes, *detail_notes(history)]))
    return sample._replace(_history=history, notes=notes)


def same_observations(sample: Sample, other: Sample) -> bool:
    """Covariates aside, since two fits to one sample may differ in those."""

    def columns(each: Sample) -> list[np.ndarray]:
        history = history_of(each)
        if (log := history.log) is not None:  # rows that end together go by their covariates
            runs = np.array(
                [history.system, history.time, log.began, log.start_age, history.failed]
            )
            return [runs[:, np.lexsort(runs)], log.sizes]
        events = events_of(each)
        seen: list[np.ndarray] = [events.start, events.time, events.risk, events.failed]
        if not history.is_watched_from_new:
            after = history.time if history.after is None else history.after
            seen += [np.sort(history.entries), np.sort(after)]
        return seen

    ours, theirs = columns(sample), columns(other)
    return len(ours) == len(theirs) and all(map(np.array_equal, ours, theirs))


def tie_notes(sample: Sample, loaded: bool) -> tuple[str, ...]:
    """Ties within a system matter only if the model is `loaded`, so that its stages differ."""
    return (TIED,) * (loaded and history_of(sample).tied and sample._tied)


def rounding_notes(sample: Sample) -> tuple[str, ...]:
    is_inspectable = sample.kind == "systems" and sample._events is not None
    return (ROUNDED_SYSTEMS if is_inspectable else ROUNDED,) * sample._rounded


def sample_caveats(sample: Sample, loaded: bool) -> tuple[str, ...]:
    return *sample.notes, *tie_notes(sample, loaded), *rounding_notes(sample)


def description(sample: Sample) -> str:
    history, systems = history_of(sample), sample.systems
    if sample.kind == "records":
        return f"{counted(systems, 'sequence')} of {sample.stages:,} upper {sample.n}-records"
    sizes = counted(history.largest, "component")
    if not history.one_size:
        sizes = f"{history.sizes.min():,} to {sizes}"
    form = f"{counted(systems, 'system')} of {sizes}"
    failures = counted(sample.failures, "failure")
    if history.log is not None:
        facts = [f"a log of {form}", f"{counted(sample.components, 'run')}, {failures}"]
    else:
        form += ", progressively censored" * (sample.kind == "progressive")
        facts = [form, f"{failures}, {counted(sample.suspensions, 'suspension')}"]
    return "; ".join(facts + _facts(sample))


def log_blocks(sample: Sample) -> list[Block]:
    """For a log, what each stage has of its data: a short downtime tells little of the load."""
    if (history := history_of(sample)).log is None:
        return []
    ran, failures = time_by_stage(history)
    rows = np.flatnonzero(ran + failures)
    shown = rows[spread_rows(rows.size, _MOST_STAGES_SHOWN)]
    columns = {"stage": shown + 1, "parts out": shown}
    running = [f"{each:,.0f}" if 1e3 <= each < 1e12 else number(each) for each in ran[shown]]
    some = [f"({shown.size} of {rows.size:,} stages)"] * (shown.size < rows.size)
    return ["", table(columns | {"time run by parts": running, "failures": failures[shown]}), *some]


def _facts(sample: Sample) -> list[str]:
    facts, history = [], history_of(sample)
    if history.is_inspected:
        facts.append(f"{np.count_nonzero(history.is_interval):,} found at inspections")
    if history.is_late:
        early = int(np.sum(history.failed & ~history.counted))
        facts.append("late entry" + f", after {counted(early, 'failure')}" * bool(early))
    if sample._modes is not None:
        facts.append(f"modes {sample._modes.words}")
    if history.covariates:
        names = (
            verbatim(c.name) + " on a schedule" * bool(c.schedules) for c in history.covariates
        )
        facts.append("covariates " + ", ".join(names))
    since = f" since {history.log.epoch}" if history.log and history.log.epoch else ""
    return facts + [f"times in {verbatim(sample.unit or '')}{since}"] * bool(sample.unit)


def as_unit(unit: object) -> str | None:
    if unit is not None and not isinstance(unit, str):
        raise DataError(f'unit must be text, such as "hours", not {unit!r:.60}')
    return unit
