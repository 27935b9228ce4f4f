"""A table's rows as a Sample. Every complaint names the file's own line."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._base.advice import spell, verbatim
from .._base.checks import SAME_TIME, BoolArray, FloatArray, IntArray, as_counts
from .._base.errors import DataError
from .._base.summary import counted
from .._data.sample import Sample
from .._data.tables import as_ends, one_or_each
from . import limits
from .guards import check_reading
from .layout import Layout
from .options import Options
from .table import Column, Table, listed
from .text import file_name
from .values import Values


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the file's name before each complaint."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{verbatim(name)}: {error}") from error.__cause__


def _noted(sample: Sample, notes: tuple[str, ...]) -> Sample:
    return sample._replace(notes=(*sample.notes, *notes))


class SampleFile:
    """A file that is read and understood. `sample` makes a Sample of all its rows, or of some."""

    def __init__(self, path: Any, options: Options) -> None:
        self.name, self._options = file_name(path), options
        with blaming(self.name):
            self._table = table = Table(path, options)
            self._layout = layout = Layout(table)
            self._notes = [*table.notes, *layout.pool.notes, *check_reading(table, layout)]
            self._timed = layout.time + layout.suspensions
            measured = self._timed + ([layout.end] if layout.end else [])
            self._values = values = Values(table, measured, layout.start)
            self._times, self._failed, status = self._read_times()
            self._system = values.labels(layout.system)[0] if layout.system else None
            self._n = values.counts(layout.n, 1) if layout.n else None
            self._count = values.counts(layout.count, 1) if layout.count else None
            self._removed = values.counts(layout.removed, 0) if layout.removed else None
            self._end: Any = None
            if layout.end:
                self._end = values.numbers(layout.end)[0]
                values.check_times(self._end, layout.end)
            if values.dated and options.end is not None and not layout.end:
                self._end = np.broadcast_to(values.days(options.end, "end"), table.lines.size)
                if (early := self._end <= 0).any():
                    line = table.lines[np.argmax(early)]
                    raise DataError(f"end is not after the start, for the row on line {line}")
        status += [f"in days since {layout.start or options.start}"] if values.dated else []
        status += [f"in {unit}" for unit in [layout.time[0].written_unit] if unit]
        what = "; ".join(layout.describe(status))
        self.source = f"{table.describe(self.name, values.decimal)}\nRead as {what}"

    @property
    def notes(self) -> tuple[str, ...]:
        """Those about the file as a whole."""
        return (*self._notes, *self._values.notes)

    def whole(self, rows: IntArray | None = None) -> Sample:
        """With its source and the file's notes."""
        with blaming(self.name):
            sample = self.sample(np.arange(self._table.lines.size) if rows is None else rows)
        return sample._replace(source=self.source, notes=self.notes + sample.notes)

    @property
    def group_name(self) -> str:
        assert self._layout.by
        return self._layout.by.name[:40] or str(self._layout.by)

    def groups(self) -> dict[str, IntArray]:
        """The rows with each label in the column `by`, in the order of the labels."""
        assert self._layout.by
        return self._values.groups(self._layout.by)

    def sample(self, rows: IntArray) -> Sample:
        self._values.faults.check(rows)
        if self._unborn.any() and not (rows := rows[~self._unborn[rows]]).size:
            raise DataError("there are only suspensions at time 0")
        if self._count is not None:
            limits.check_cells(int(self._count[rows].sum()), 1)
            rows = np.repeat(rows, self._count[rows])
        owner = self._owners(rows)
        times, failed = self._times[rows], self._failed[rows]
        if self._layout.gaps:
            times = self._summed(times, rows, owner)
        if self._layout.kind in ("progressive", "records"):
            return self._sequences(times, failed, rows, owner)
        return self._systems(times, failed, rows, owner)

    def _read_times(self) -> tuple[FloatArray, BoolArray, list[str]]:
        """A column for each of times, whether each is a failure, and what told so."""
        layout, faults = self._layout, self._values.faults
        times = np.empty((self._table.lines.size, len(self._timed)))
        failed = np.empty(times.shape, bool)
        meanings, marked = set(), False
        for j, column in enumerate(self._timed):
            times[:, j], plus = self._values.numbers(column)
            timed = ~column.missing
            failed[:, j] = timed & ~plus & (column not in layout.suspensions)
            marked |= bool(plus.any())
            if layout.failed:
                status, meaning = self._values.status(layout.failed[j], timed)
                faults.require(timed | ~status, column, "must be the time of this row's failure")
                faults.require(~(plus & status), column, "is a suspension, but its status is not")
                failed[:, j] &= status
                meanings |= {meaning} - {""}
        # A suspension at 0 adds nothing. But if there are no others, 0 may stand for "not yet".
        self._unborn = (times[:, 0] == 0) & ~failed[:, 0]
        if self._unborn.any():
            countable = layout.kind == "components" and not (layout.has("n") or layout.gaps)
            self._unborn &= countable and not layout.suspensions and (times[~failed] > 0).any()
        for j, column in enumerate(self._timed):
            self._values.check_times(times[:, j] + self._unborn, column, layout.gaps)
        told = ["+ marks a suspension"] * marked
        told += ["suspensions at 0 left out"] * bool(self._unborn.any())
        if layout.failed:
            failures = f" (failed: {max(meanings, key=len)})" if meanings else ""
            told.insert(0, f"status in {listed(layout.failed)}{failures}")
        return times, failed, told

    def _owners(self, rows: IntArray) -> IntArray:
        """The system of each row, counted from 0 without gaps."""
        if self._system is None:
            return np.arange(rows.size) if self._layout.wide else np.zeros(rows.size, np.int64)
        owner = self._system[rows]
        if self._layout.by or self._unborn.any():
            owner = np.unique(owner, return_inverse=True)[1]
        if not self._layout.wide:
            return owner
        if owner.max() + 1 < rows.size:
            one, other = rows[owner == np.argmax(np.bincount(owner) > 1)][:2]
            column = self._layout.system
            assert column
            raise DataError(
                f"{column.at(other)} is on line {column.lines[one]} too, but a row is a system "
                f"here: give {self._layout.pool.ignoring([column])} if they are two, or one "
                "column of times with time= if a row is a component"
            )
        return np.arange(rows.size)

    def _cell(self, bad: BoolArray, rows: IntArray) -> str:
        row, j = np.argwhere(bad)[0]
        return self._timed[j].at(rows[row])

    def _summed(self, gaps: FloatArray, rows: IntArray, owner: IntArray) -> FloatArray:
        with np.errstate(over="ignore"):
            if self._layout.wide:
                times = np.cumsum(gaps, axis=1)
            else:
                times, order = np.empty_like(gaps), np.argsort(owner, kind="stable")
                lengths = np.bincount(owner)
                starts = np.cumsum(lengths) - lengths
                for length in np.unique(lengths):
                    members = order[starts[lengths == length, None] + np.arange(length)]
                    times[members] = np.cumsum(gaps[members], axis=1)
        for bad, complaint in (
            (np.isnan(times) & ~np.isnan(gaps), "follows a missing gap, so its time is unknown"),
            ((times == 0) | (times == np.inf), "gives a time that is not positive and finite"),
        ):
            if bad.any():
                raise DataError(f"{self._cell(bad, rows)} {complaint}")
        return times

    def _for_each_system(
        self, values: Any, column: Column | None, rows: IntArray, owner: IntArray
    ) -> Any:
        """One value a system, from a value a row. NaN gives way to a number."""
        values = values[rows].astype(float)
        each = np.full(owner.max() + 1, np.nan)
        np.fmax.at(each, owner, values)
        differs = (values != each[owner]) & ~np.isnan(values)
        if differs.any() and column:
            counts = column is self._layout.n and not self._layout.wide
            raise DataError(
                f"{column.at(rows[np.argmax(differs)])} differs from another row of its system: "
                "give each system one value, or "
                + (f"{spell('count', column.key)} if it counts components, or " if counts else "")
                + f"{self._layout.pool.ignoring([column])} if it makes no difference"
            )
        return each

    def _sizes(self, rows: IntArray, owner: IntArray) -> IntArray | None:
        if self._n is not None:
            return self._for_each_system(self._n, self._layout.n, rows, owner).astype(np.int64)
        if self._options.n is None:
            return None
        systems = int(owner.max()) + 1
        return np.broadcast_to(one_or_each(as_counts(self._options.n, "n"), "n", systems), systems)

    def _ends(self, rows: IntArray, owner: IntArray) -> FloatArray | None:
        if self._end is not None:
            column = self._layout.end or self._layout.start
            return self._for_each_system(self._end, column, rows, owner)
        end = self._options.end
        return None if end is None else as_ends(end, int(owner.max()) + 1)

    def _systems(
        self, times: FloatArray, failed: BoolArray, rows: IntArray, owner: IntArray
    ) -> Sample:
        wide, timed = self._layout.wide, ~np.isnan(times)
        given, ends = self._sizes(rows, owner), self._ends(rows, owner)
        listed_rows = np.bincount(owner) * times.shape[1]
        complete = bool(timed.all())
        seen = listed_rows if complete else np.bincount(owner, timed.sum(axis=1)).astype(np.int64)
        if self._layout.suspensions:
            listed_rows = np.bincount(owner, timed.sum(axis=1).clip(1)).astype(np.int64)
        sizes = listed_rows if given is None else given

        def line(bad: BoolArray) -> int:
            return int(self._table.lines[rows[np.argmax(bad[owner])]])

        if (over := seen > sizes).any():
            system = owner[np.argmax(over[owner])]
            raise DataError(
                f"the system on line {line(over)} has {seen[system]} times, but n is "
                f"{sizes[system]}: n counts all of a system's components"
            )
        if (unwatched := (seen == 0) & (True if ends is None else np.isnan(ends))).any():
            raise DataError(
                f"the system on line {line(unwatched)} has no time: give "
                "end=, the time until which it was watched, or remove "
                "the line if it is no system"
            )
        if ends is not None and (late := times * (1 - SAME_TIME) > ends[owner, None]).any():
            raise DataError(
                f"{self._cell(late, rows)} is after its system's end at "
                f"{ends[owner[np.argmax(late.any(axis=1))]]:.15g}"
            )
        notes = self._caveats(rows, timed, failed, sizes if given is None else None)
        if wide and np.array_equal(failed, timed):
            return _noted(Sample._of_rows(times, sizes, ends), notes)
        owners = np.broadcast_to(owner[:, None], times.shape)
        columns: Any = owners, times, failed
        columns = [each.ravel() if complete else each[timed] for each in columns]
        if ends is not None:  # one survivor leaves at the end, and the others leave with it
            watched = np.flatnonzero((seen < sizes) & ~np.isnan(ends))
            extra = watched, ends[watched], np.zeros(watched.size, bool)
            columns = list(map(np.concatenate, zip(columns, extra, strict=True)))
        system, time, status = columns
        return _noted(Sample._of_components(system, time, status, sizes), notes)

    def _caveats(
        self, rows: IntArray, timed: BoolArray, failed: BoolArray, assumed: IntArray | None
    ) -> tuple[str, ...]:
        """What the file leaves open. `assumed` is the sizes, unless they were given."""
        layout, lines, notes = self._layout, self._table.lines, []
        if not layout.wide and (blank := np.logical_and.reduce(~timed, axis=1)).any():
            notes.append(
                f"No time on {counted(int(blank.sum()), 'row')}, from line "
                f"{lines[rows[np.argmax(blank)]]}: each counts as a component that had not failed "
                "by its system's end."
            )
        unequal = assumed is not None and assumed.min() < assumed.max()
        if unequal and not layout.failed and failed.all():
            notes.append(
                "Each system was taken to have as many components as it has rows, all failed. "
                "Give n= if the rows are only the failures."
            )
        if layout.wide and not layout.system and self._options.end is not None:
            notes += [
                f"Line {lines[row] + 1} is empty and was left out. If it is a system with no "
                "failure, write NA in it."
                for row in np.flatnonzero(np.diff(lines) > 1)[:1]
            ]
        return tuple(notes)

    def _sequences(
        self, times: FloatArray, failed: BoolArray, rows: IntArray, owner: IntArray
    ) -> Sample:
        """Progressive or record data: sequences of one length, in which each value is seen."""
        kind, sizes = self._layout.kind, self._sizes(rows, owner)
        if not failed.all():
            raise DataError(f"{self._cell(~failed, rows)} must be an observed time in {kind} data")
        places: Any = np.arange(times.size).reshape(times.shape)
        if not self._layout.wide:
            if np.ptp(np.bincount(owner)):
                raise DataError(f"every system must have the same number of rows in {kind} data")
            keys = (times[:, 0], owner) if kind == "progressive" else (owner,)
            places = np.lexsort(keys).reshape(owner.max() + 1, -1)
        ordered = times.ravel()[places]
        if self._removed is None:
            falls = np.zeros(times.size, bool)
            falls[places] = np.diff(ordered, axis=1, prepend=0) < 0
            if falls.any():
                cell = self._cell(falls.reshape(times.shape), rows)
                raise DataError(f"{cell} is below the record before it")
            if sizes is not None and np.ptp(sizes):
                raise DataError("n must be one number for records: it is the k of k-records")
            return Sample.records(ordered, 1 if sizes is None else sizes[0])
        assert self._layout.removed
        schemes = self._removed[rows][places]
        if (differs := schemes != schemes[0]).any():
            cell = self._layout.removed.at(rows[places[differs][0]])
            raise DataError(f"{cell} differs from the first system's scheme of removals")
        sample = Sample.progressive(ordered, schemes[0])
        if sizes is not None and (sizes != sample.n).any():
            raise DataError(f"the failures and removals add up to {sample.n}, which n must equal")
        return sample
