"""The layouts with a time in each cell: a row a component, or a row a system."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..._base.checks import SAME_TIME, BoolArray, CountArray, IntArray
from ..._base.summary import counted
from ..._data.caveats import ONLY_FAILURES
from ..._data.groups import made_together
from ..._data.sample import Sample
from ..._data.tables import as_ends
from ..details import DetailValues
from ..doubts import check_reading, note_visits
from ..offers import Doubt
from ..parts import Parts
from ..table import listed
from ..values import Values
from .layout import Layout
from .rows import SampleRows

_NOUNS = {"system": "systems", "removed": "removals", "count": "counts"}


class Timed(Layout):
    """Its parts are found already."""

    values: Values

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        check_reading(parts)
        self.values = values = Values(parts)
        self.details = DetailValues(parts, values)
        self.system, self.labels = values.systems(parts.system)
        self.n = values.counts(parts.n, 1) if parts.n else None
        self.end = values.ends(parts.end)
        at_zero = self._leave_out_zeros()
        if self.end is not None and not parts.end:
            for line in parts.table.lines[(self.end <= 0) & ~at_zero][:1]:
                raise Doubt(f"end is not after the start, for the row on line {line}")
        for j, column in enumerate(values.timed):
            values.check_times(values.times[:, j] + at_zero, column, parts.gaps)
        # All columns must agree on the unit. So `pump (d)` beside `pump (a)` is none.
        units = {"days"} if values.calendar else {column.unit for column in parts.time}
        self.unit = self.unit_of(units.pop() if len(units) == 1 else "")
        note_visits(parts, values, self.system)

    def _leave_out_zeros(self) -> BoolArray:
        """Leave out suspensions at time 0, which add nothing, and return their rows.

        If all suspensions are at 0 they stay, to be refused: 0 may then mean "not yet failed".
        """
        parts, values = self.parts, self.values
        times, failed = values.times, values.failed
        if self.end is not None and not parts.end:  # a unit may start on the last day
            is_blank = np.isnan(times)
            times, failed = np.where(is_blank, self.end[:, None], times), failed & ~is_blank
        at_zero = (times[:, 0] == 0) & ~failed[:, 0]
        plain = parts.arrangement == "components" and not (parts.has("n") or parts.gaps)
        later = at_zero.any() and (times[~failed] > 0).any()
        at_zero &= plain and not parts.suspensions and later
        if at_zero.any():
            values.count = np.where(at_zero, 0, 1 if values.count is None else values.count)
            values.told.append("suspensions at 0 left out")
        return at_zero

    def facts(self) -> list[str]:
        parts = self.parts
        facts = [f"{'gaps' if parts.gaps else 'times'} in {listed(parts.time)}"]
        if parts.system is None and not parts.wide:
            facts.append(
                "each a system of its own" if parts.rows_are_systems else "all of one system"
            )
        found = {"lower bounds": listed(parts.after), "suspensions": listed(parts.suspensions)}
        found |= {"censoring": listed(parts.marks), "row numbers": listed(parts.numbering)}
        for option in ("system", "removed", "count", "n", "end", "entry"):
            found[_NOUNS.get(option, option)] = getattr(parts, option)
        facts += [f"{name} in {columns}" for name, columns in found.items() if columns]
        return facts + self.values.told

    def sample(self, rows: IntArray) -> Sample:
        return self._labelled(self._rows(rows))

    def _rows(self, rows: IntArray, group: IntArray | None = None) -> SampleRows:
        return SampleRows(self.parts, self.values, self.system, self.n, rows, group)

    def _labelled(self, rows: SampleRows) -> Sample:
        labels = self.labels and self.labels.take(self.system[rows.first])
        return self._made(rows)._replace(unit=self.unit, _labels=labels)

    def _made(self, rows: SampleRows) -> Sample:
        raise NotImplementedError


class Components(Timed):
    """A time a row, with any status, count and system."""

    name, row = "components", "a component"
    takes: ClassVar = Timed.takes | {"mode"}

    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        return parts.arrangement == cls.name

    def pooled(self, groups: dict[str, IntArray], fields: dict[str, Any]) -> dict[str, Sample]:
        parts, options = self.parts, self.parts.options
        by_system = any(np.iterable(v) and not isinstance(v, str) for v in (options.n, options.end))
        is_field_data = parts.bounded or parts.inspected or parts.has("entry")
        if is_field_data or by_system or parts.mode:
            return {}
        group = np.zeros(len(self.values.times), np.int64)
        rows = list(groups.values())
        group[np.concatenate(rows)] = np.repeat(np.arange(len(rows)), list(map(len, rows)))

        def as_one(rows: IntArray) -> tuple[Sample, IntArray]:
            own = self._rows(rows, group)
            return self._labelled(own), group[own.first]

        made = made_together(group, as_one, bool(parts.failed) or parts.has("n"), **fields)
        return dict(zip(map(list(groups).__getitem__, made), made.values(), strict=True))

    def _made(self, rows: SampleRows) -> Sample:
        parts = self.parts
        times = rows.times
        owner = rows.owner
        timed = ~np.isnan(rows.times)
        ends, places = None, rows.lengths * times.shape[1]
        if self.end is not None:
            ends = rows.for_each_system(self.end, parts.end)
        elif parts.options.end is not None and not parts.dated:
            ends = as_ends(parts.options.end, places.size)
        blank = ~timed[:, 0] & ~timed[:, -1] & (not parts.wide)
        if parts.detailed and blank.any():  # such a row has values of its own to keep
            last = rows.for_each_system(np.fmax.reduce(self.values.times, axis=1), None)
            times[blank, 0] = (last if ends is None else np.fmax(ends, last))[owner[blank]]
            timed = ~np.isnan(times)
        complete = timed.all()
        seen = places if complete else np.bincount(owner, timed.sum(axis=1)).astype(np.int64)
        if parts.suspensions:
            places = np.bincount(owner, timed.sum(axis=1).clip(1)).astype(np.int64)
        sizes = places if rows.sizes is None else rows.sizes
        if (over := (seen > sizes)[owner]).any():
            problem = f"has {seen[owner[over][0]]} times, but n is {sizes[owner[over][0]]}"
            raise Doubt(f"the system on line {rows.lines[over][0]} {problem}: n counts them all")
        if (empty := ((seen == 0) & (ends is None or np.isnan(ends)))[owner]).any():
            raise Doubt(
                f"the system on line {rows.lines[empty][0]} has no time",
                *self.values.end_offers() * (not parts.has("end")),
                remedy="give end=, the time until which it was watched, or remove the line",
            )
        if ends is not None and (late := times * (1 - SAME_TIME) > ends[owner, None]).any():
            rows.refuse(late, f"is after its system's end at {ends[owner][late.any(1)][0]:.15g}")
        if parts.wide and np.array_equal(rows.failed, timed) and not parts.bounded:
            sample = Sample._of_rows(times, sizes, ends, self.details.of_rows(rows.rows))
        else:
            watched = np.flatnonzero(ends is not None and (seen < sizes) & ~np.isnan(ends))
            sample = self._components(
                rows, timed, sizes, watched, () if ends is None else ends[watched]
            )
        if parts.mode:
            keys = {"system": owner, "time": times[:, 0]}
            keys |= {} if self.details.entry is None else {"entry": self.details.entry[rows.rows]}
            own = {each.name: each.take(rows.rows) for each in self.details.covariates.values()}
            failed = rows.failed[:, 0] & timed[:, 0]
            sample = self._with_modes(sample, rows.rows, failed, keys, own or None)
        return sample._replace(
            notes=(*sample.notes, *self._assumptions(rows, rows.lines[blank], sizes))
        )

    def _components(
        self,
        rows: SampleRows,
        timed: BoolArray,
        sizes: IntArray,
        watched: IntArray,
        ends: ArrayLike,
    ) -> Sample:
        """The sample, made component by component.

        Each `watched` system gets one suspension at its end, which stands for all its survivors.
        """
        columns = self.details
        cells = slice(None) if timed.all() else timed.ravel()

        def flat(values: ArrayLike, of_survivors: ArrayLike) -> np.ndarray:
            each = np.broadcast_to(values, timed.shape).ravel()[cells]
            extra = np.broadcast_to(of_survivors, watched.size)
            return np.append(each, extra) if extra.size else each

        details = None
        if self.parts.detailed:
            why = "differs within its system, so is unknown for components with no row: add them"
            for column, values in columns.by_column().items():
                unlike = values[rows.rows] != values[rows.first][rows.owner]
                rows.refuse(unlike & np.isin(rows.owner, watched), why, column)
            after = None if columns.after is None else flat(columns.after[rows.rows], np.nan)
            details = columns.of_rows(flat(rows.rows[:, None], rows.first[watched]), after)
        system, time = flat(rows.owner[:, None], watched), flat(rows.times, ends)
        return Sample._of_components(system, time, flat(rows.failed, False), sizes, details)

    def _assumptions(self, rows: SampleRows, blank: CountArray, sizes: IntArray) -> Iterator[str]:
        parts, lines = self.parts, self.parts.table.lines
        if blank.size:
            taken = "each counts as a component that had not failed by its system's end"
            yield f"No time on {counted(blank.size, 'row')}, from line {blank[0]}: {taken}."
        if not parts.wide and (entry := self.details.entry) is not None:
            begins, stops = (rows.owner + 1j * t for t in (entry[rows.rows], rows.times[:, 0]))
            for line in rows.lines[np.isin(begins, stops[stops != begins])][:1]:
                taken = 'Each row was taken for a component: if they are runs, see layout="runs".'
                yield f"Line {line} begins when another row of its system ends. {taken}"
        if rows.sizes is None and np.ptp(sizes) and not parts.failed and rows.failed.all():
            yield ONLY_FAILURES
        uncounted = rows.sizes is None and not (parts.wide or parts.count)
        if uncounted and (short := sizes < sizes.max()).sum() > 1:
            suspensions = np.bincount(rows.owner, ~rows.failed.all(axis=1))
            if suspensions.max() == suspensions[short].min() == 1:  # as in a log of events
                advice = "Give n= if a system's one suspension stands for all its survivors."
                yield f"Each system was taken to have as many components as rows. {advice}"
        if parts.wide and not parts.system and parts.options.end is not None:
            for line in lines[:-1][np.diff(lines) > 1][:1] + 1:
                advice = "If it is a system with no failure, write NA in it."
                yield f"Line {line} is empty and was left out. {advice}"


class Systems(Components):
    """Several times a row, each with any status of its own."""

    name, row = "systems", "a system"
    takes: ClassVar = Timed.takes
