"""A table's rows as a Sample. Every complaint names the file's own line."""

from collections.abc import Iterator
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import SAME_TIME, BoolArray, CountArray, FloatArray, IntArray, as_counts
from .._base.errors import DataError
from .._base.hints import Source
from .._base.summary import counted
from .._data.caveats import ONLY_FAILURES
from .._data.frames import require_label_order
from .._data.groups import made_together
from .._data.sample import Sample
from .._data.tables import as_ends, one_or_each
from .details import DetailValues
from .doubts import check_reading
from .layout import Layout
from .names import time_unit
from .options import Options
from .table import Column, FileTable, listed
from .text import blaming, file_name
from .values import Values

_ROWS = {"systems": "a system", "components": "a component", "progressive": "a failure"}
_MOST_LOOKED_AT = 2_000  # rows
_NOUNS = {"system": "systems", "removed": "removals", "count": "counts"}


class SampleFile:
    """A file that is read and understood. It gives one sample, or one for each group."""

    def __init__(self, path: Source, options: Options) -> None:
        self.name = file_name(path)
        with blaming(self.name):
            self.layout = layout = Layout(FileTable(path, options))
            check_reading(layout)
            self.values = values = Values(layout)
            self.details = DetailValues(layout, values)
            at_zero = self._leave_out_zeros()
            for j, column in enumerate(values.timed):
                values.check_times(values.times[:, j] + at_zero, column, layout.gaps)
            self.system, self.labels = values.systems(layout.system)
            self.n = values.counts(layout.n, 1) if layout.n else None
            self.removed = values.counts(layout.removed, 0) if layout.removed else None
            self.end, self.unit = values.ends(layout.end), self._find_unit()
        self._note_visits()
        self.notes = layout.notes  # those about the file as a whole
        self.group_name = layout.group.name[:40] or str(layout.group) if layout.group else ""
        self.source = f"{layout.table.describe(self.name, values.decimal)}\n{self._describe()}"

    def _leave_out_zeros(self) -> BoolArray:
        """Leave out suspensions at time 0, which add nothing, and return their rows.

        If all suspensions are at 0 they stay, to be refused: 0 may then mean "not yet failed".
        """
        layout, values = self.layout, self.values
        at_zero = (values.times[:, 0] == 0) & ~values.failed[:, 0]
        plain = layout.arrangement == "components" and not (layout.has("n") or layout.gaps)
        later = at_zero.any() and (values.times[~values.failed] > 0).any()
        at_zero &= plain and not layout.suspensions and later
        if at_zero.any():
            values.count = np.where(at_zero, 0, 1 if values.count is None else values.count)
            values.told.append("suspensions at 0 left out")
        return at_zero

    def _find_unit(self) -> str | None:
        """The unit of time, if all columns agree on it. So `pump (d)` beside `pump (a)` is none."""
        given = self.layout.options.unit
        units = {column.unit for column in self.layout.time}
        named = "days" if self.layout.dated else units.pop() if len(units) == 1 else ""
        if given and named and time_unit(given) not in ("", named):
            raise DataError(f"the times are in {named}, and unit= only names them: leave it out")
        return given or named or None

    def _note_visits(self) -> None:
        """Note if the file looks like a log of visits, with several rows for one component.

        There a component's rows have distinct times, and say "working" until it fails.
        """
        layout, values = self.layout, self.values
        rows = np.arange(min(len(values.times), _MOST_LOOKED_AT))
        if values.count is not None:  # a count of 2 is enough to show a tie
            rows = np.repeat(rows, values.count[rows].clip(max=2))
        if layout.wide or layout.rows_are_systems or (failed := values.failed[rows, 0]).all():
            return
        times: Any = rows if layout.gaps else values.times[rows, 0]
        group = layout.group.take(rows).labels[0] if layout.group else np.zeros_like(rows)
        for column in layout.ignore + layout.free:
            keys = np.array([group, self.system[rows], column.take(rows).labels[0]])
            order = np.lexsort([times, *keys])
            again = ~np.diff(keys[:, order]).any(axis=0)
            early, late = order[:-1][again], order[1:][again]
            in_turn = ((times[early] < times[late]) & (failed[early] <= failed[late])).all()
            mostly = 2 * late.size > np.isin(group, group[late]).sum()  # in the groups that repeat
            if in_turn and mostly and (failed[early] < failed[late]).sum() > 1:
                layout.notes.append(
                    f"Each row was taken for a component, but {column} looks like one's name, with "
                    "a row for each visit. Keep one row a component: its first failed visit, or "
                    "else its last."
                )

    def _describe(self) -> str:
        layout = self.layout
        row = _ROWS.get(layout.arrangement, "a sequence of records" if layout.wide else "a record")
        times = f"{'gaps' if layout.gaps else 'times'} in {listed(layout.time)}"
        facts = [f"Read as a row {row}", times]
        if layout.system is None and not layout.wide:
            facts.append(
                "each a system of its own" if layout.rows_are_systems else "all of one system"
            )
        parts = {"lower bounds": listed(layout.after), "suspensions": listed(layout.suspensions)}
        parts |= {"censoring": listed(layout.marks), "row numbers": listed(layout.numbering)}
        for option in ("system", "removed", "count", "n", "end", "entry"):
            parts[_NOUNS.get(option, option)] = getattr(layout, option)
        facts += [f"{name} in {columns}" for name, columns in parts.items() if columns]
        facts += self.values.told
        unused = sorted(layout.ignore + layout.free, key=lambda column: column.position)
        return "; ".join(facts + [f"not used: {listed(unused)}"] * bool(unused))

    def by_group(self, keeps_errors: bool, **fields: object) -> dict[str, Sample | DataError]:
        """Each group's sample, or why it has none. `fields` are its source and its first notes."""
        assert self.layout.group
        groups = self.values.groups(self.layout.group)
        samples: dict[str, Any] = dict.fromkeys(groups) | self._pooled(groups, fields)
        for label in [label for label, sample in samples.items() if sample is None]:
            try:
                samples[label] = self._with(groups[label], fields, not keeps_errors)
            except DataError as error:
                if not keeps_errors:
                    raise
                samples[label] = DataError(str(error))  # without the frames that it came through
        return samples

    def whole(self) -> Sample:
        """The sample of all rows, with its source and the file's notes."""
        fields = {"source": self.source, "notes": self.notes}
        return self._with(np.arange(len(self.values.times)), fields, True)

    def _with(self, rows: IntArray, fields: dict[str, Any], names_file: bool) -> Sample:
        with blaming(self.name) if names_file else nullcontext():
            sample = _SampleRows(self, rows).sample()
        return sample._replace(**fields | {"notes": (*fields.get("notes", ()), *sample.notes)})

    def _pooled(self, groups: dict[str, IntArray], fields: dict[str, Any]) -> dict[str, Sample]:
        """The samples of those groups that can be made together quickly, with `fields` replaced."""
        layout, options = self.layout, self.layout.options
        by_system = any(np.iterable(v) and not isinstance(v, str) for v in (options.n, options.end))
        is_field_data = layout.bounded or layout.inspected or layout.has("entry")
        if layout.arrangement not in ("systems", "components") or is_field_data or by_system:
            return {}
        group = np.zeros(len(self.values.times), np.int64)
        rows = list(groups.values())
        group[np.concatenate(rows)] = np.repeat(np.arange(len(rows)), list(map(len, rows)))

        def as_one(rows: IntArray) -> tuple[Sample, IntArray]:
            own = _SampleRows(self, rows, group)
            return own.sample(), group[own.first]

        made = made_together(group, as_one, bool(layout.failed) or layout.has("n"), **fields)
        return dict(zip(map(list(groups).__getitem__, made), made.values(), strict=True))


class _SampleRows:
    """The rows of one sample. `owner` is the system of each, counted from 0 without gaps."""

    def __init__(self, file: SampleFile, rows: IntArray, group: IntArray | None = None) -> None:
        if not (rows := file.values.repeated(rows)).size:
            raise DataError("there are only suspensions at time 0, or counts of 0")
        self.file, self.layout, self.rows = file, file.layout, rows
        self.times = file.values.times[rows]
        self.failed = file.values.failed[rows]
        self.lines = file.layout.table.lines[rows]
        self.owner = self._owners(group)
        self.lengths = np.bincount(self.owner)
        if self.layout.gaps:
            self._sum_gaps()
        self.sizes: Any = None  # unless they are given
        if file.n is not None:
            self.sizes = self._for_each_system(file.n, self.layout.n).astype(np.int64)
        elif (n := self.layout.options.n) is not None:
            sizes = one_or_each(as_counts(n, "n"), "n", self.lengths.size)
            self.sizes = np.broadcast_to(sizes, self.lengths.size)

    @cached_property
    def first(self) -> IntArray:
        """Each system's first row in the file."""
        first = np.empty(self.lengths.size, np.int64)
        first[self.owner[::-1]] = self.rows[::-1]
        return first

    def _refuse(self, bad: BoolArray, complaint: str, column: Column | None = None) -> None:
        """Stop at the first bad cell, of the times unless a column is given."""
        if bad.any():
            row, j = np.argwhere(bad.reshape(self.rows.size, -1))[0]
            column = column or self.file.values.timed[j]
            raise DataError(f"{column.at(self.rows[row])} {complaint}")

    def _owners(self, group: IntArray | None) -> IntArray:
        layout, each_row = self.layout, np.arange(self.rows.size)
        if layout.system is None and (layout.wide or layout.rows_are_systems):
            return each_row
        owner = self.file.system[self.rows]
        if group is not None:
            owner = group[self.rows] * (owner.max() + 1) + owner
        if group is not None or (layout.system and not np.bincount(owner).all()):
            owner = np.unique(owner, return_inverse=True)[1]
        if layout.system is None:
            return owner
        if not layout.wide:
            require_label_order(n=layout.options.n, end=layout.options.end)
            return owner
        if owner.max() + 1 < owner.size:
            first = self.lines[np.argmax(twice := owner == np.argmax(np.bincount(owner) > 1))]
            advice = layout.advice([layout.system], "one column for time= if a row is a component")
            why = f"is on line {first} too, but a row is a system here: give {advice}"
            self._refuse(twice & (self.lines > first), why, layout.system)
        return each_row

    def sample(self) -> Sample:
        file = self.file
        in_sequence = self.layout.arrangement in ("progressive", "records")
        sample = self._sequences() if in_sequence else self._systems()
        labels = file.labels and file.labels.take(file.system[self.first])
        return sample._replace(unit=file.unit, _labels=labels)

    def _sum_gaps(self) -> None:
        gaps, order = self.times, np.argsort(self.owner, kind="stable")
        with np.errstate(over="ignore"):
            self.times, starts = np.cumsum(gaps, axis=1), np.cumsum(self.lengths) - self.lengths
            for length in np.unique(self.lengths[self.lengths > 1]):  # systems of several rows
                members = order[starts[self.lengths == length, None] + np.arange(length)]
                self.times[members] = np.cumsum(gaps[members], axis=1)
        unknown = np.isnan(self.times) & ~np.isnan(gaps)
        self._refuse(unknown, "follows a missing gap, so its time is unknown")
        self._refuse(np.isin(self.times, (0, np.inf)), "gives a time of 0, or an infinite one")

    def _for_each_system(self, values: FloatArray | IntArray, column: Column | None) -> FloatArray:
        """One value for each system, from one for each row. NaN is ignored beside a number."""
        values = values[self.rows].astype(float)
        each = np.full(self.lengths.size, np.nan)
        np.fmax.at(each, self.owner, values)
        if column:
            counts = [self.layout.offer("count", column)] * (column is self.layout.n)
            advice = self.layout.advice([column], "each system one value", *counts)
            differs = (values != each[self.owner]) & ~np.isnan(values)
            self._refuse(differs, f"differs from another row of its system: give {advice}", column)
        return each

    def _systems(self) -> Sample:
        layout = self.layout
        times = self.times
        owner = self.owner
        timed = ~np.isnan(self.times)
        ends, places = None, self.lengths * times.shape[1]
        if self.file.end is not None:
            ends = self._for_each_system(self.file.end, layout.end or layout.start)
        elif layout.options.end is not None:
            ends = as_ends(layout.options.end, places.size)
        blank = ~timed[:, 0] & ~timed[:, -1] & (not layout.wide)
        if layout.detailed and blank.any():  # such a row has values of its own to keep
            last = self._for_each_system(np.fmax.reduce(self.file.values.times, axis=1), None)
            times[blank, 0] = (last if ends is None else np.fmax(ends, last))[owner[blank]]
            timed = ~np.isnan(times)
        complete = timed.all()
        seen = places if complete else np.bincount(owner, timed.sum(axis=1)).astype(np.int64)
        if layout.suspensions:
            places = np.bincount(owner, timed.sum(axis=1).clip(1)).astype(np.int64)
        sizes = places if self.sizes is None else self.sizes
        if (over := (seen > sizes)[owner]).any():
            problem = f"has {seen[owner[over][0]]} times, but n is {sizes[owner[over][0]]}"
            raise DataError(
                f"the system on line {self.lines[over][0]} {problem}: n counts them all"
            )
        if (empty := ((seen == 0) & (ends is None or np.isnan(ends)))[owner]).any():
            advice = "give end=, the time until which it was watched, or remove the line"
            raise DataError(f"the system on line {self.lines[empty][0]} has no time: {advice}")
        if ends is not None and (late := times * (1 - SAME_TIME) > ends[owner, None]).any():
            self._refuse(late, f"is after its system's end at {ends[owner][late.any(1)][0]:.15g}")
        if layout.wide and np.array_equal(self.failed, timed) and not layout.bounded:
            sample = Sample._of_rows(times, sizes, ends, self.file.details.of_rows(self.rows))
        else:
            watched = np.flatnonzero(ends is not None and (seen < sizes) & ~np.isnan(ends))
            sample = self._components(timed, sizes, watched, () if ends is None else ends[watched])
        return sample._replace(notes=(*sample.notes, *self._assumptions(self.lines[blank], sizes)))

    def _components(
        self, timed: BoolArray, sizes: IntArray, watched: IntArray, ends: ArrayLike
    ) -> Sample:
        """The sample, made component by component.

        Each `watched` system gets one suspension at its end, which stands for all its survivors.
        """
        columns = self.file.details
        cells = slice(None) if timed.all() else timed.ravel()

        def flat(values: ArrayLike, of_survivors: ArrayLike) -> np.ndarray:
            each = np.broadcast_to(values, timed.shape).ravel()[cells]
            extra = np.broadcast_to(of_survivors, watched.size)
            return np.append(each, extra) if extra.size else each

        details = None
        if self.layout.detailed:
            why = "differs within its system, so is unknown for components with no row: add them"
            for column, values in columns.by_column().items():
                unlike = values[self.rows] != values[self.first][self.owner]
                self._refuse(unlike & np.isin(self.owner, watched), why, column)
            after = None if columns.after is None else flat(columns.after[self.rows], np.nan)
            details = columns.of_rows(flat(self.rows[:, None], self.first[watched]), after)
        system, time = flat(self.owner[:, None], watched), flat(self.times, ends)
        return Sample._of_components(system, time, flat(self.failed, False), sizes, details)

    def _assumptions(self, blank: CountArray, sizes: IntArray) -> Iterator[str]:
        layout, lines = self.layout, self.layout.table.lines
        if blank.size:
            taken = "each counts as a component that had not failed by its system's end"
            yield f"No time on {counted(blank.size, 'row')}, from line {blank[0]}: {taken}."
        if not layout.wide and (entry := self.file.details.entry) is not None:
            begins, stops = (self.owner + 1j * t for t in (entry[self.rows], self.times[:, 0]))
            for line in self.lines[np.isin(begins, stops[stops != begins])][:1]:
                taken = "Each row was taken for a component: if they are spells of one, join them."
                yield f"Line {line} begins when another row of its system ends. {taken}"
        if self.sizes is None and np.ptp(sizes) and not layout.failed and self.failed.all():
            yield ONLY_FAILURES
        uncounted = self.sizes is None and not (layout.wide or layout.count)
        if uncounted and (short := sizes < sizes.max()).sum() > 1:
            suspensions = np.bincount(self.owner, ~self.failed.all(axis=1))
            if suspensions.max() == suspensions[short].min() == 1:  # as in a log of events
                advice = "Give n= if a system's one suspension stands for all its survivors."
                yield f"Each system was taken to have as many components as rows. {advice}"
        if layout.wide and not layout.system and layout.options.end is not None:
            for line in lines[:-1][np.diff(lines) > 1][:1] + 1:
                advice = "If it is a system with no failure, write NA in it."
                yield f"Line {line} is empty and was left out. {advice}"

    def _sequences(self) -> Sample:
        """Progressive or record data: sequences of one length, in which each value is seen."""
        arrangement = self.layout.arrangement
        times = self.times
        sizes = self.sizes
        self._refuse(~self.failed, f"must be an observed time in {arrangement} data")
        if np.ptp(self.lengths):
            raise DataError(f"every system must have the same number of rows in {arrangement} data")
        order = np.lexsort(
            (times[:, 0], self.owner) if arrangement == "progressive" else (self.owner,)
        )
        ordered = times[order].reshape(self.lengths.size, -1)
        back = np.argsort(order)
        if self.file.removed is None:
            falls = np.diff(ordered, axis=1, prepend=0) < 0
            self._refuse(falls.reshape(times.shape)[back], "is below the record before it")
            if sizes is not None and np.ptp(sizes):
                raise DataError("n must be one number for records: it is the k of k-records")
            return Sample.records(ordered, 1 if sizes is None else sizes[0])
        schemes = self.file.removed[self.rows[order]].reshape(ordered.shape)
        differs = (schemes != schemes[0]).ravel()[back]
        self._refuse(differs, "differs from the first system's removals", self.layout.removed)
        sample = Sample.progressive(ordered, schemes[0])
        if sizes is not None and (sizes != sample.n).any():
            raise DataError(f"the failures and removals add up to {sample.n}, which n must equal")
        return sample
