"""A layout's columns as times, counts and labels. What is wrong with a cell becomes a fault."""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import MAX_COMPONENTS, BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._data.groups import by_group, pieces
from .._data.labels import Labels
from .._kernels import scan
from . import limits
from .cells import Cells
from .layout import Layout
from .names import DATE
from .status import marked, read_status
from .table import Column, FileTable, listed

_NO_NUMBER = {  # why a cell is no number, by the first pattern that it fits
    r"(h|hrs?|hours|min|days|cycles|km)$": "is no time: write one, or remove a line of only units",
    DATE.pattern: "is a date: give start=, the date of time zero or its column, or another time=",
    r"(\d+ days?, )?\d+:\d\d(:\d\d)?([.,]\d+)?$": "is a clock time: write times as plain numbers",
    "=": "is a formula with no value: open the file in a spreadsheet and save it",
    r"[\d.,]*\d[.,][\d.,]+$": "is not a number with the decimal mark of the rest: use one mark",
    "": "is not a number: write NA for a failure not seen, and 120+ for a suspension at 120",
}


class NumberRules:
    """How a table writes its numbers. The `measured` columns show its decimal mark."""

    def __init__(self, table: FileTable, measured: list[Column]) -> None:
        self.table = table
        self.decimal = table.options.decimal or (self._find_mark(measured) if measured else ".")

    def _find_mark(self, columns: list[Column]) -> str:
        """The decimal mark. Only numbers such as 1.234 and 1,234 do not show which it is."""

        def cells(mark: str, kind: int = scan.Kind.NUMBER) -> BoolArray:
            return np.array([column.numbers(mark).have(kind) for column in columns])

        delimiter = self.table.delimiter
        mark = "," if cells(".", scan.Kind.GROUPED).any() else "."
        only_comma = sum(column.numeric.sum() for column in columns) - cells(".").sum()
        if delimiter == "," and mark == "." and not only_comma:
            return "."
        if (only_point := (cells(".") & ~cells(",")).sum()) or only_comma:
            return "." if only_point >= only_comma else ","
        # A mark in every number is a decimal mark, since small numbers have no thousands.
        throughout = np.array_equal(marked := cells(mark, scan.Kind.DECIMAL), cells("."))
        if throughout and (mark == ",") == (delimiter == ";") and not self.table.text.workbook:
            return mark
        for j, row in np.argwhere(marked):
            point, comma = (columns[j].numbers(each).values[row] for each in ".,")
            if point != comma:  # they are equal for a duration
                advice = f'decimal="." if it is {point:.15g}, or decimal="," if it is {comma:.15g}'
                raise DataError(f"{columns[j].at(row)} is ambiguous: give {advice}")
        return "."

    def plain(self, column: Column, complaint: str = "must be a plain number") -> FloatArray:
        """The numbers of a column in which no cell may be missing or marked with a plus."""
        numbers = column.numbers(self.decimal)
        column.add_fault(~np.isfinite(numbers.values) | numbers.have(scan.Kind.PLUS), complaint)
        self._check_units(column)
        return numbers.values

    def counts(self, column: Column, least: int) -> IntArray:
        values = column.numbers(self.decimal).values
        whole = (values >= least) & (values <= MAX_COMPONENTS) & (values == np.floor(values))
        column.add_fault(~whole, f"must be a whole number from {least} to {MAX_COMPONENTS:,}")
        return np.where(whole, values, least).astype(np.int64)

    def _check_units(self, column: Column) -> None:
        firsts = column.numbers(self.decimal).units
        if len(units := [unit for unit in firsts if unit]) > 1:
            other = np.arange(len(column)) == firsts[units[1]]
            column.add_fault(other, f"is not in {units[0]}: convert the times to one unit")


class Values(NumberRules):
    """`times` and `failed` have a column for each of `timed`. `told` says how they were read."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout.table, layout.ages * (not layout.dated) + layout.covariates)
        self._options, self.dated = layout.options, layout.dated
        self.timed = layout.time + layout.suspensions
        if layout.start:
            self._origin: np.datetime64 | NDArray[np.datetime64] = self._dates(layout.start)
            layout.start.add_fault(layout.start.missing, "must be the date of the start")
        elif self.dated:
            self._origin = self._date("start")
        elif self._options.date_format:
            raise DataError("dates need start=, the date of time zero")
        self.told = [f"in days since {layout.start or self._options.start}"] * self.dated
        self._read_times(layout)
        least = 0 if layout.inspected else 1  # an inspection may find nothing
        self.count = self.counts(layout.count, least) if layout.count else None

    def _read_times(self, layout: Layout) -> None:
        self.times = np.empty((self.table.lines.size, len(self.timed)))
        self.failed = np.empty(self.times.shape, bool)
        meanings, plussed = [], False
        for j, column in enumerate(self.timed):
            unseen = column.missing | column.infinite if layout.after else column.missing
            self.times[:, j], plus = self.numbers(column, unseen)
            self.failed[:, j] = ~unseen & ~plus & (column not in layout.suspensions)
            plussed |= bool(plus.any())
            if layout.failed:
                censored = marked([*layout.marks, layout.failed[j]], "left", "interval")
                status, meaning = read_status(layout.failed[j], ~(unseen | censored), self.table)
                status |= censored
                untimed = status & unseen & (layout.arrangement != "lifetimes")
                column.add_fault(untimed, "must be the time of this row's failure")
                column.add_fault(plus & status, "is a suspension, but its status is not")
                self.failed[:, j] &= status
                meanings.append(f" (failed: {meaning})" if meaning else "")
        self.told[:0] = ["+ marks a suspension"] * plussed
        if layout.failed:
            self.told.insert(0, f"status in {listed(layout.failed)}{max(meanings, key=len)}")
        elif not (plussed or layout.gaps) and (
            top := _suspect_largest(self.times[self.failed], layout)
        ):
            advice = "If it means unfailed, write when watching ended with a plus, as in 120+."
            self.table.notes.append(f"The largest time, {top}, was taken for a failure. {advice}")

    def numbers(
        self, column: Column, unseen: BoolArray | bool = False
    ) -> tuple[FloatArray, BoolArray]:
        """The values, NaN where missing or `unseen`, and which a plus marks as suspensions."""
        if self.dated:
            return self._days(self._dates(column)), np.zeros(len(column), bool)
        numbers = column.numbers(self.decimal)
        column.add_fault(
            ~(numbers.have(scan.Kind.NUMBER | scan.Kind.MISSING) | unseen), _why_no_number
        )
        self._check_units(column)
        return numbers.values, numbers.have(scan.Kind.PLUS)

    def check_times(self, values: FloatArray, column: Column, gaps: bool = False) -> None:
        rule = "a gap must be finite and not negative" if gaps else "times are positive and finite"
        why = f"cannot be right, as {rule}: leave the cell empty for a failure not seen"
        bad = (values < 0 if gaps else values <= 0) | (values == np.inf)
        column.add_fault(bad, "is not after the start" if self.dated else why)

    def ends(self, column: Column | None) -> FloatArray | None:
        """Each row's end, from a column or from a date. None if end= is neither."""
        if column:
            self.check_times(ends := self.numbers(column)[0], column)
            return ends
        if not self.dated or self._options.end is None:
            return None
        ends = self.days_until("end")
        if (early := self.table.lines[ends <= 0]).size:
            raise DataError(f"end is not after the start, for the row on line {early[0]}")
        return ends

    def days_until(self, option: str) -> FloatArray:
        """From each row's start to the date that this option gives."""
        return np.broadcast_to(self._days(self._date(option)), self.table.lines.size)

    def labels(self, column: Column) -> tuple[IntArray, IntArray]:
        """Each row's place among the sorted distinct labels, and the first row of each."""
        codes, first = column.labels
        distinct = column.take(first)
        if not distinct.filled.all() or (distinct.missing.any() and distinct.numeric.any()):
            merged = ", with no merged cells" if "sheet" in self.table.text.form else ""
            column.add_fault(distinct.missing[codes], f"is no label: label every row{merged}")
        keys: Any = distinct.numbers(self.decimal).values
        if textual := np.isnan(keys).any():
            seen = distinct
            if column.typed or "\xa0".encode() in column.text:  # it looks like any other space
                seen = Cells.of(text.replace("\xa0", " ") for text in distinct.texts())
            keys = scan.labels(seen.text, seen.begin, seen.end, any_case=True)[0]
        order = distinct.order() if textual else np.argsort(keys)
        rising = np.sort(keys)
        if (same := rising[1:][rising[1:] == rising[:-1]]).size:  # as "a" and "A", "1" and "1.0"
            order = order if textual else np.argsort(keys, kind="stable")
            both = [f"{column[i]!r} on line {column.lines[i]}" for i in first[keys == same[0]][:2]]
            self.table.notes.append(f"The labels {' and '.join(both)} were taken to differ.")
        rank = np.empty(first.size, np.int64)
        rank[order] = np.arange(first.size)
        return rank[codes], first[order].astype(np.int64)

    def systems(self, column: Column | None) -> tuple[IntArray, Labels | None]:
        """Each row's place among the sorted labels, and those labels. With none, all are one."""
        if column is None:
            return np.zeros(self.table.lines.size, np.int64), None
        codes, first = self.labels(column)
        cells = column.take(first)
        numbers = cells.as_integers()
        return codes, Labels(numbers, tuple(cells.texts()) if numbers is None else ())

    def groups(self, column: Column) -> dict[str, IntArray]:
        """The rows with each label, in the order of the labels."""
        codes, first = self.labels(column)
        return dict(zip(self.shown(column, first), pieces(*by_group(codes)), strict=True))

    def shown(self, column: Column, rows: IntArray) -> list[str]:
        """Labels that the results will show."""
        labels = column.take(rows).texts()
        if self.table.text.guessed and not all(map(str.isascii, labels)):
            advice = "Give encoding= if the labels look wrong."
            self.table.notes.append(f"The file is not UTF-8, and was taken as cp1252. {advice}")
        return labels

    def repeated(self, rows: IntArray) -> IntArray:
        """These rows, if they have no fault, each as often as its count says."""
        self.table.check(rows)
        if self.count is None:
            return rows
        limits.check_cells(int(self.count[rows].sum()), 1)
        return np.repeat(rows, self.count[rows])

    def _days(self, dates: np.datetime64 | NDArray[np.datetime64]) -> Any:
        return (dates - self._origin) / np.timedelta64(1, "D")

    def _date(self, option: str) -> np.datetime64:
        value = getattr(self._options, option)
        for form in (self._options.date_format, None):
            if not np.isnat(moment := _parse_date(str(value), form)):
                return moment
        raise DataError(f"{option} must be a column or a date like 2024-01-31, not {value!r:.60}")

    def _dates(self, column: Column) -> NDArray[np.datetime64]:
        dates = column.map_texts(lambda text: _parse_date(text, self._options.date_format))
        advice = 'give its form, as in date_format="%d/%m/%Y", or no start= if times are numbers'
        column.add_fault(np.isnat(dates) & ~column.missing, f"is not a date: {advice}")
        return dates


def _why_no_number(text: str) -> str:
    return next(why for pattern, why in _NO_NUMBER.items() if re.match(pattern, text))


def _parse_date(text: str, form: str | None) -> np.datetime64:
    try:
        moment = datetime.strptime(text, form) if form else datetime.fromisoformat(text)
        moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError, re.error):
        return np.datetime64("NaT", "us")
    return np.datetime64(moment, "us")


def _suspect_largest(times: FloatArray, layout: Layout) -> str:
    """The largest time as text, if it may stand for "did not fail"; otherwise "".

    It may if it is all nines, as a code is, or the commonest time, as the end of a test is.
    """
    count = np.count_nonzero(times == (top := times.max(initial=0)))
    common = 2 < count < times.size and not layout.inspected
    common = common and count > np.unique(times, return_counts=True)[1][:-1].max()
    return f"{top:.15g}" if common or re.fullmatch("9{3,}", f"{top:.15g}") else ""
