"""A table's columns that have no part yet, and the roles that their names suggest."""

import csv
from itertools import pairwise
from typing import NoReturn

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .cells import Cells
from .names import STATUS_ROLES, is_date
from .status import looks_like_status, says_status
from .table import Column, Table, listed, naming


class Pool:
    """Options claim their columns first. `find_roles` then looks at those that are left."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.free = [column for column in table.columns if column.name or column.filled.any()]
        self.roles: dict[Column, str] = {}
        self.notes: list[str] = []
        ignored = (table.find(key, "ignore") for key in table.options.ignore)
        self.ignored = self.take(list(dict.fromkeys(ignored)))

    def ignoring(self, columns: list[Column]) -> str:
        """The option that leaves these out too."""
        return naming("ignore", self.ignored + columns)

    def grouping(self) -> tuple[list[Column], Column | None]:
        """The columns of `by`, and their labels as one column."""
        keys = self.table.options.by
        if len(keys) == 1 and isinstance(keys[0], str) and not self._is_name(keys[0]):
            keys = next(csv.reader([" ".join(keys[0].split())])) or keys  # as in --by temp,lot
        columns = [self.claim(key, "by") for key in keys]
        if len(columns) < 2:
            return columns, next(iter(columns), None)
        labels = list(map(", ".join, zip(*map(Column.texts, columns), strict=True)))
        return columns, Column(self.table, columns[0].position, listed(columns), Cells.of(labels))

    def take(self, columns: list[Column]) -> list[Column]:
        taken = set(columns)
        self.free = [column for column in self.free if column not in taken]
        return columns

    def claim(self, key: object, option: str) -> Column:
        column = self.table.find(key, option)
        if column not in self.free:
            raise DataError(f"{column} cannot serve for {option}=: it is empty or taken")
        return self.take([column])[0]

    def given(self, option: str) -> Column | None:
        key = getattr(self.table.options, option)
        return None if key is None else self.claim(key, option)

    def given_instead_of_value(self, option: str) -> Column | None:
        key = getattr(self.table.options, option)
        if not isinstance(key, str) or (key[:1].isdigit() and not self._is_name(key)):
            return None
        return self.claim(key, option)

    def _is_name(self, key: str) -> bool:
        return any(column.name.casefold() == key.casefold() for column in self.table.columns)

    def find_roles(self) -> None:
        names = [column.name.casefold() for column in self.free if len(column.name) == 1]
        lettered = len(names) > 3 and all(ord(b) - ord(a) == 1 for a, b in pairwise(names))
        surpyval = {"x": "time", "c": "suspended", "n": "count"}
        for column in self.free:
            role = "" if lettered and len(column.name) == 1 else column.meaning.role
            if column.position == 1 and self.table.header_line and not column.name:
                role = "counter"  # row names
            elif set(names) >= set(surpyval) and not lettered and column.name in surpyval:
                column.meaning = column.meaning._replace(role=(role := surpyval[column.name]))
            elif role in ("n", "") and column.name.casefold() in ("n", "x") and column.counts_rows:
                role = "counter"
            elif column.position <= 2 and column.name == "X" and "x" in names[1:] and column.whole:
                role = "counter"  # R's name for row names, beside its name for a vector
            elif (
                role in ("id", "count") and (column.written_unit or "hz" in column.meaning.words)
            ) or (role == "removed" and not column.numeric.any()):
                role = ""
            elif role == "failed" and is_date(column[np.argmin(column.missing)]):
                role = "date"
            elif role in STATUS_ROLES and _is_measured(column):
                # "failure" may hold a time or the failure's number, and "runout" a length.
                coded = {"status", "failed", "censored", "censor", "cens"} & {*column.meaning.stem}
                if not coded or not column.whole or column.meaning.member:
                    role = "" if role == "failed" else "other"
            self.roles[column] = role

    def statuses(self) -> list[Column]:
        """Values that say what they are outrank a name."""
        named = self.named(*STATUS_ROLES)
        telling = list(filter(says_status, self.named("", "id", "counter", "system")))
        full = [column for column in telling if not column.missing.any()]
        return list(filter(looks_like_status, named)) or (full if named else telling) or named

    def row_numbers(self) -> list[Column]:
        """Those that only number or name the rows, and so hold nothing that could be lost."""
        counters = [column for column in self.named("counter") if column.distinct == len(column)]
        return [column for column in counters if column.counts_rows or not column.name]

    def named(self, *roles: str) -> list[Column]:
        return [column for column in self.free if self.roles[column] in roles]

    def only(self, role: str) -> Column | None:
        found = self.named(role)
        if len(found) > 1:
            self.ask_which(found, role)
        return self.take(found)[0] if found else None

    def labelling(self) -> list[Column]:
        return self.named("system") or [c for c in self.named("id") if c.filled.any()]

    def ask_which(self, columns: list[Column], option: str) -> NoReturn:
        raise DataError(
            f"line {self.table.header_line or self.table.lines[0]}: more than one column could "
            f"be {option!r} ({listed(columns)}): choose, as in {spell(option, columns[0].key)}"
        )


def _is_measured(column: Column) -> bool:
    return bool(column.numeric.any()) and column.holds_numbers and not looks_like_status(column)
