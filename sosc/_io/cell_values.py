"""Columns as numbers, labels and covariates. What is wrong with a cell becomes a fault."""

from typing import Any

import numpy as np

from .._base.checks import MAX_COMPONENTS, BoolArray, FloatArray, IntArray
from .._data.covariates import Covariate
from .._data.groups import by_group, pieces
from .._data.labels import Labels
from .._data.levels import stated_levels
from .._kernels import scan
from .cells import Cells
from .frames import column_of
from .offers import Doubt, Offer, offer
from .pool import ColumnPool
from .spelling import spelled
from .table import Column, FileTable


class CellValues:
    """How a table writes its numbers. The `measured` columns show its decimal mark."""

    def __init__(self, table: FileTable, measured: list[Column]) -> None:
        self.table = table
        self.decimal = table.options.decimal or (self._find_mark(measured) if measured else ".")

    def _find_mark(self, columns: list[Column]) -> str:
        """The decimal mark. Only numbers such as 1.234 and 1,234 do not show which it is."""

        def cells(mark: str, kind: int = scan.Kind.NUMBER) -> BoolArray:
            return np.concatenate([column.numbers(mark).have(kind) for column in columns])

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
        firsts = np.cumsum([0, *(column.numeric.size for column in columns)])  # tables may differ
        for place in np.flatnonzero(marked):
            j = int(np.searchsorted(firsts, place, "right")) - 1
            row = place - firsts[j]
            point, comma = (columns[j].numbers(each).values[row] for each in ".,")
            if point != comma:  # they are equal for a duration
                raise Doubt(
                    f"{columns[j].at(row)} is ambiguous",
                    offer(f"it is {point:.15g}", decimal="."),
                    offer(f"it is {comma:.15g}", decimal=","),
                    remedy="give decimal=, the decimal mark",
                )
        return "."

    def plain(
        self, column: Column, complaint: str = "must be a plain number", *offers: Offer
    ) -> FloatArray:
        """The numbers of a column in which no cell may be missing or marked with a plus."""
        numbers = column.numbers(self.decimal)
        bad = ~np.isfinite(numbers.values) | numbers.have(scan.Kind.PLUS)
        column.add_fault(bad, complaint, *offers)
        self.check_units(column)
        return numbers.values

    def counts(self, column: Column, least: int, empty: float = np.nan) -> IntArray:
        values = np.where(column.missing, empty, column.numbers(self.decimal).values)
        whole = (values >= least) & (values <= MAX_COMPONENTS) & (values == np.floor(values))
        column.add_fault(~whole, f"must be a whole number from {least} to {MAX_COMPONENTS:,}")
        return np.where(whole, values, max(least, 1)).astype(np.int64)

    def check_units(self, column: Column) -> None:
        numbers = column.numbers(self.decimal)
        units = [unit for unit in numbers.units if unit]
        if (
            units
            and column.named_unit
            and (numbers.have(scan.Kind.NUMBER) & ~numbers.measured).any()
        ):
            units = list(dict.fromkeys([column.named_unit, *units]))  # that of the bare numbers
        if len(units) > 1:
            other = np.arange(len(column)) == numbers.units[units[1]]
            column.add_fault(other, f"is not in {units[0]}: convert the times to one unit")

    def labels(self, column: Column, takes_na: bool = False) -> tuple[IntArray, IntArray]:
        """Each row's place among the sorted distinct labels, and the first row of each."""
        codes, first = column.labels
        distinct = column.take(first)
        unnamed = distinct.missing if distinct.numeric.any() and not takes_na else ~distinct.filled
        if unnamed.any():
            keys: Any = [*self.table.options.fill, column.key]
            filled = offer("it is the label above", fill=keys if keys[1:] else keys[0])
            column.add_fault(unnamed[codes], "is no label", filled, remedy="label every row")
        keys = distinct.numbers(self.decimal).values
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
            self.table.notes.append(f"The file was taken as {self.table.text.form}. {advice}")
        return labels

    def covariate(self, column: Column, pool: ColumnPool) -> Covariate:
        keys = (*pool.options.covariates, *pool.options.factors)
        own = [key for key in keys if isinstance(key, str) and column in pool.table.with_name(key)]
        name = next(iter(own), column.name or str(column))  # as terms will spell it
        stated = stated_levels(column_of(pool.table.frame, column.name))
        is_factor = stated is not None or column in pool.factors
        as_factor = [] if is_factor else [pool.offer("factors", column)]
        written = (column.missing & column.filled).any() and not column.numeric.any()
        column.add_fault(
            ~column.filled if is_factor else column.missing,
            "must be the covariate's value",
            *as_factor * bool(written),
            remedy="fill it in, or remove the row",
        )
        if not is_factor and column.numeric.any():
            odd = "is no plain number, unlike others of this covariate"
            values = self.plain(column, odd, *as_factor)
            return Covariate(name, values, ())
        codes, first = self.labels(column, is_factor)
        seen = self.shown(column, first)
        order = [spelled(level, self.decimal).strip() for level in stated or ()]
        places = {level: i for i, level in enumerate(dict.fromkeys([*order, *seen]))}
        return Covariate(name, np.array([places[level] for level in seen])[codes], tuple(places))
