"""Plain samples of lifetimes, to set side by side: from two files, two columns or two groups."""

import os
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .censoring import refuse_other_censoring
from .options import Options
from .pool import Pool
from .samples import blaming
from .status import looks_like_status, may_hide_suspensions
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
        with blaming(file_name(paths[0])):
            file = _File(paths[0], options, 1 if options.by else 2, positive)
            return file.by_group(groups) if options.by else file.by_column()
    names = list(map(file_name, paths))
    short = [os.path.splitext(os.path.basename(name))[0] for name in names]
    pair = []
    for path, name, label in zip(
        paths, names, short if len(set(short)) > 1 else names, strict=True
    ):
        with blaming(name):
            pair.append(_File(path, options, 1, positive).by_column()[0]._replace(label=label))
    return pair


class _File:
    def __init__(self, path: Any, options: Options, wanted: int, positive: bool) -> None:
        self._table = table = Table(path, options)
        pool = Pool(table)
        self._by, chosen = pool.grouping()[1], [pool.claim(key, "time") for key in options.time]
        pool.find_roles()
        refuse_other_censoring(pool, [])
        statuses = pool.take(list(filter(looks_like_status, pool.statuses())))
        self._columns = chosen or pool.take(self._find(pool.free, wanted))
        if len(self._columns) != wanted:
            raise DataError(
                "time= must name "
                + ("one column" if wanted == 1 else "two columns, or one with by=")
            )
        self._values = values = Values(table, self._columns)
        self._source = table.describe(file_name(path), values.decimal)
        self._notes = table.notes + pool.notes + _unused_notes(pool)
        self._numbers, self._failed = zip(
            *(self._read(column, statuses, positive) for column in self._columns), strict=True
        )

    def _read(
        self, column: Column, statuses: list[Column], positive: bool
    ) -> tuple[FloatArray, BoolArray]:
        """The times, and which of them are failures."""
        (numbers, plus), require = self._values.numbers(column), self._values.faults.require
        require(~np.isinf(numbers), column, "is not finite")
        require(~(numbers <= 0) | (not positive), column, "has no logarithm: give log=False")
        timed = ~np.isnan(numbers)
        says = {column: ~plus} | {each: self._values.status(each, timed)[0] for each in statuses}
        censored = "is a suspension, but residual precedence needs every lifetime in full"
        for each, failed in says.items():
            require(failed | ~timed, each, censored)
        return numbers, np.all(list(says.values()), axis=0)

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
        notes = self._notes + self._values.notes
        # The shorter of two columns just ends.
        if (gaps := np.flatnonzero(missing if where else np.trim_zeros(~missing, "b") == 0)).size:
            notes.append(
                f"{gaps.size:,} missing from {label}, from line {column.lines[rows[gaps[0]]]} on, "
                "and left out."
            )
        return Lifetimes(label, values[~missing], f"{column}{where} in {self._source}", notes)


def _unused_notes(pool: Pool) -> list[str]:
    spare = [column for column in pool.free if not column.counts_rows]
    advice = f"{pool.ignoring(spare)} if that makes no difference" if spare else ""
    for column in spare:
        if pool.roles[column] in ("count", "tally", "removed") or may_hide_suspensions(column):
            raise DataError(f"{column} could be a count or a status: give {advice}")
    return [f"Not used: {listed(spare)}. Give {advice}."] if spare else []


def _may_be_labels(column: Column) -> bool:
    few = 2 * column.distinct <= len(column) and column.distinct <= 5
    return column.whole and (few or (column.counts_rows and len(column) > 3))
