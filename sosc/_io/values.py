"""Columns as times, counts and labels."""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

from .._base.advice import spell
from .._base.checks import MAX_COMPONENTS, BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._kernels import scan
from .faults import Faults
from .names import is_date
from .status import read_status
from .table import Column, Table
from .words import NOT_FITTED


class Values:
    """Reads the columns of one table, and gathers what is wrong with their cells in `faults`."""

    def __init__(self, table: Table, measured: list[Column], start: Column | None = None) -> None:
        self._table, self._options = table, table.options
        self.faults = Faults()
        self.notes: list[str] = []
        self.dated = self._options.start is not None
        self.decimal = self._options.decimal or ("." if self.dated else self._find_mark(measured))
        self._origin: Any = None
        if start:
            self._origin = self._dates(start)
            self.faults.require(~start.missing, start, "must be the date of the start")
        elif self.dated:
            self._origin = self.date(self._options.start, "start")
        elif self._options.date_format:
            raise DataError("dates need start=, the date of time zero")

    def _find_mark(self, columns: list[Column]) -> str:
        """The decimal mark. Only numbers such as 1.234 and 1,234 do not show which it is."""
        delimiter = self._table.delimiter
        grouped = any(column.numbers(".").are(scan.Kind.GROUPED).any() for column in columns)
        numeric = [column.numbers(".").are(scan.Kind.NUMBER) for column in columns]
        only_comma = sum(int((c.numeric & ~n).sum()) for c, n in zip(columns, numeric, strict=True))
        if delimiter == "," and not grouped and not only_comma:
            return "."
        only_point = sum(
            int((n & ~c.numbers(",").are(scan.Kind.NUMBER)).sum())
            for c, n in zip(columns, numeric, strict=True)
        )
        if only_point or only_comma:
            return "." if only_point >= only_comma else ","
        mark = "," if grouped else "."
        marked = [column.numbers(mark).are(scan.Kind.DECIMAL) for column in columns]
        # Thousands separators would leave small numbers unmarked.
        throughout = all(map(np.array_equal, marked, numeric))
        if throughout and (mark == ",") == (delimiter == ";") and not self._table.text.workbook:
            return mark
        for column, cells in zip(columns, marked, strict=True):
            if cells.any():
                row = np.argmax(cells)
                point, comma = (column.numbers(each).values[row] for each in ".,")
                raise DataError(
                    f"{column.at(row)} is ambiguous: give {spell('decimal', '.')} if it is "
                    f"{point:.15g}, or {spell('decimal', ',')} if it is {comma:.15g}"
                )
        return "."

    def numbers(self, column: Column) -> tuple[FloatArray, BoolArray]:
        """The values, NaN where missing, and which of them a plus marks as suspensions."""
        if self.dated:
            days = (self._dates(column) - self._origin) / np.timedelta64(1, "D")
            return days, np.zeros(len(column), bool)
        numbers = column.numbers(self.decimal)
        self.faults.require(
            numbers.are(scan.Kind.NUMBER | scan.Kind.MISSING), column, self._why_no_number
        )
        if len(units := [unit for unit in numbers.units if unit]) > 1:
            complaint = f"is not in {units[0]}: convert the times to one unit"
            self.faults.require(
                np.arange(len(column)) != numbers.units[units[1]], column, complaint
            )
        return numbers.values, numbers.are(scan.Kind.PLUS)

    def check_times(self, values: FloatArray, column: Column, gaps: bool = False) -> None:
        rule = "a gap must be finite and not negative" if gaps else "times are positive and finite"
        self.faults.require(
            ~((values < 0 if gaps else values <= 0) | (values == np.inf)),
            column,
            "is not after the start"
            if self.dated
            else f"cannot be right, as {rule}: leave the cell empty for a failure not seen",
        )

    def counts(self, column: Column, least: int) -> IntArray:
        values = column.numbers(self.decimal).values
        whole = (values >= least) & (values <= MAX_COMPONENTS) & (values == np.floor(values))
        self.faults.require(
            whole, column, f"must be a whole number from {least} to {MAX_COMPONENTS:,}"
        )
        return np.where(whole, values, least).astype(np.int64)

    def status(self, column: Column, timed: BoolArray) -> tuple[BoolArray, str]:
        return read_status(column, timed, self._options, self.faults, self.notes)

    def labels(self, column: Column) -> tuple[IntArray, IntArray]:
        """Each row's place among the sorted distinct labels, and the first row of each."""
        codes, first = column.labels
        distinct = column.take(first)
        if not distinct.filled.all() or (distinct.missing.any() and distinct.numeric.any()):
            advice = "label every row" + ", with no merged cells" * (
                "sheet" in self._table.text.form
            )
            self.faults.require(~distinct.missing[codes], column, f"is no label: {advice}")
        keys: Any = distinct.numbers(self.decimal).values
        if textual := np.isnan(keys).any():
            keys = scan.labels(column.text, distinct.begin, distinct.end, any_case=True)[0]
        order = distinct.order() if textual else np.argsort(keys)
        rising = np.sort(keys)
        if (same := rising[1:] == rising[:-1]).any():  # as "a" and "A", or "1" and "1.0"
            alike, index = np.argsort(keys, kind="stable"), np.argmax(same)
            order = order if textual else alike
            one, other = first[alike[index : index + 2]]
            self.notes.append(
                f"The labels {column[one]!r} on line {column.lines[one]} and {column[other]!r} on "
                f"line {column.lines[other]} were taken to differ."
            )
        rank = np.empty(first.size, np.int64)
        rank[order] = np.arange(first.size)
        return rank[codes], first[order].astype(np.int64)

    def groups(self, column: Column) -> dict[str, IntArray]:
        """The rows with each label, in the order of the labels."""
        codes, first = self.labels(column)
        rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        labels = column.take(first).texts()
        if self._table.text.guessed and not all(map(str.isascii, labels)):
            self.notes.append(
                "The file is not UTF-8, and was taken as cp1252. "
                "Give encoding= if the labels look wrong."
            )
        return dict(zip(labels, rows, strict=True))

    def date(self, value: Any, option: str) -> np.datetime64:
        moment = _parse_date(str(value), self._options.date_format)
        moment = _parse_date(str(value), None) if np.isnat(moment) else moment
        if np.isnat(moment):
            raise DataError(
                f"{option} must be a column or a date like 2024-01-31, not {value!r:.60}"
            )
        return moment

    def days(self, value: Any, option: str) -> Any:
        """A date as a time: one, or one a row if each row has its own start."""
        return (self.date(value, option) - self._origin) / np.timedelta64(1, "D")

    def _dates(self, column: Column) -> Any:
        codes, first = column.labels
        form = self._options.date_format
        dates = np.array([_parse_date(text, form) for text in column.take(first).texts()])[codes]
        self.faults.require(
            ~np.isnat(dates) | column.missing,
            column,
            f"is not a date like {form or '2024-01-31'}: give its form, as in "
            + spell("date_format", "%d/%m/%Y"),
        )
        return dates

    def _why_no_number(self, text: str) -> str:
        if is_date(text):
            return (
                "is a date: give start=, the date of time zero or its "
                "column, or name another column with time="
            )
        if re.fullmatch(r"(\d+ days?, )?\d+:\d\d(:\d\d)?([.,]\d+)?", text):
            return "is a clock time: write times as plain numbers in one unit"
        if re.fullmatch(
            r"(<=?|≤) ?[\d.,]+|[(\[]?[\d.]+ ?(-|\u2013|to|\.\.|[,;] ) ?[\d.]+[)\]]?", text
        ):
            return f"is no exact time: {NOT_FITTED}"
        if text.startswith("="):
            return "is a formula with no value: open the file in a spreadsheet and save it"
        if re.fullmatch(r"[\d.,]*\d[.,][\d.,]+", text):
            mark = "point" if self.decimal == "." else "comma"
            return (
                f"is not a number with a decimal {mark}: write all numbers one way, and give "
                "that way with decimal="
            )
        return "is not a number: write NA for a failure not seen, and 120+ for a suspension at 120"


def _parse_date(text: str, form: str | None) -> np.datetime64:
    try:
        moment = datetime.strptime(text, form) if form else datetime.fromisoformat(text)
        if moment.tzinfo:
            moment = moment.astimezone(UTC).replace(tzinfo=None)
    except (ValueError, OverflowError, re.error):
        return np.datetime64("NaT", "us")
    return np.datetime64(moment, "us")
