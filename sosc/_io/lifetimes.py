"""Plain samples of lifetimes, to set side by side: from two files, two columns or two groups."""

import os
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .names import STATUS_ROLES
from .options import Options
from .samples import naming
from .status import looks_like_status, says_status
from .table import Column, Table, listed
from .text import file_name
from .values import Values


class Lifetimes(NamedTuple):
    label: str
    values: FloatArray
    source: str
    notes: list[str]


def read_pair(
    paths: list[Any], options: Options, groups: list[str] | None, positive: bool
) -> list[Lifetimes]:
    """`groups` picks two labels of the column `options.by`."""
    if len(paths) == 1:
        with naming(file_name(paths[0])):
            file = _File(paths[0], options, 1 if options.by else 2, positive)
            return file.by_group(groups) if options.by else file.by_column()
    names = list(map(file_name, paths))
    short = [os.path.splitext(os.path.basename(name))[0] for name in names]
    pair = []
    for path, name, label in zip(
        paths, names, short if len(set(short)) > 1 else names, strict=True
    ):
        with naming(name):
            pair.append(_File(path, options, 1, positive).by_column()[0]._replace(label=label))
    return pair


class _File:
    def __init__(self, path: Any, options: Options, wanted: int, positive: bool) -> None:
        self._table = table = Table(path, options)
        self._by = table.find(options.by, "by") if options.by else None
        chosen = [table.find(key, "time") for key in options.time]
        taken = {self._by, *chosen, *(table.find(key, "ignore") for key in options.ignore)}
        free = [column for column in table.columns if column not in taken]
        statuses = list(filter(_is_status, free))
        self._columns = chosen or self._find([c for c in free if c not in statuses], wanted)
        if len(self._columns) != wanted:
            raise DataError(
                "time= must name "
                + ("one column" if wanted == 1 else "two columns, or one with by=")
            )
        self._values = values = Values(table, self._columns)
        self._source = table.describe(file_name(path), values.decimal)
        self._numbers = []
        censored = "is a suspension, but residual precedence needs every lifetime in full"
        for column in self._columns:
            numbers, plus = values.numbers(column)
            values.faults.require(~plus, column, censored)
            values.faults.require(~np.isinf(numbers), column, "is not finite")
            rule = "has no logarithm: give log=False"
            values.faults.require(~(numbers <= 0) | (not positive), column, rule)
            self._numbers.append(numbers)
        timed = np.count_nonzero(~np.isnan(self._numbers), axis=0) > 0
        for column in statuses:
            failed = values.status(column, timed)[0]
            values.faults.require(failed | ~timed, column, censored)

    def _find(self, free: list[Column], wanted: int) -> list[Column]:
        named = [column for column in free if column.meaning.role in ("time", "gap")]
        unnamed = [column for column in free if not column.meaning.role and column.holds_numbers]
        first = self._table.columns[0]
        if first in unnamed and not first.name and len(unnamed + named) > 1:
            row_names = self._table.header_line or (first.counts_rows and len(unnamed) > wanted)
            unnamed = unnamed[1:] if row_names else unnamed
        found = named or unnamed
        if len(found) == wanted and not (len(found) == 2 and any(map(_may_be_labels, found))):
            return found
        advice = "their column with time="
        if wanted == 2:
            advice = "two columns with time=, groups with by=, or "
            advice += "a second file"
        raise DataError(f"which of {listed(self._table.columns)} are the lifetimes? Give {advice}")

    def by_column(self) -> list[Lifetimes]:
        rows = np.arange(self._table.lines.size)
        return [self._take(str(column), j, rows, "") for j, column in enumerate(self._columns)]

    def by_group(self, labels: list[str] | None) -> list[Lifetimes]:
        assert self._by
        groups = self._values.groups(self._by)
        self._values.faults.check(groups.get("", np.zeros(0, int)))
        labels = labels or list(groups)
        if len(labels) != 2 or not set(labels) <= set(groups):
            raise DataError(
                f"{self._by} has the groups {', '.join(map(repr, list(groups)[:12]))}"
                f"{', ...' if len(groups) > 12 else ''}: choose two with groups="
            )
        return [self._take(f"{self._by} {k}", 0, groups[k], f" for {self._by} {k}") for k in labels]

    def _take(self, label: str, index: int, rows: IntArray, where: str) -> Lifetimes:
        self._values.faults.check(rows)
        column, values = self._columns[index], self._numbers[index][rows]
        missing = np.isnan(values)
        if missing.all():
            raise DataError(f"{column} has no value{where}")
        notes = self._table.notes + self._values.notes
        # The shorter of two columns just ends.
        if (gaps := np.flatnonzero(missing if where else np.trim_zeros(~missing, "b") == 0)).size:
            notes.append(
                f"{gaps.size:,} missing from {label}, from line {column.lines[rows[gaps[0]]]} on, "
                "and left out."
            )
        return Lifetimes(label, values[~missing], f"{column}{where} in {self._source}", notes)


def _is_status(column: Column) -> bool:
    named = column.meaning.role in STATUS_ROLES
    return (named and looks_like_status(column)) or says_status(column)


def _may_be_labels(column: Column) -> bool:
    few = 2 * column.labels[1].size <= len(column) and column.labels[1].size <= 5
    return column.whole and (few or (column.counts_rows and len(column) > 3))
