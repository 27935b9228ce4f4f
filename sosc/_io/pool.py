"""A table's columns that have no part yet, and the roles that their names suggest."""

from itertools import pairwise
from typing import NoReturn

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .names import is_date
from .status import looks_like_status
from .table import Column, Table, listed

_FOREIGN_STATUS = (("ausfall",), ("ausgefallen",), ("panne",), ("défaillance",))


class Pool:
    """Options claim their columns first. `find_roles` then looks at those that are left."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.free = [column for column in table.columns if column.name or column.filled.any()]
        self.roles: dict[Column, str] = {}
        self.notes: list[str] = []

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
        names = {column.name.casefold() for column in self.table.columns}
        if not isinstance(key, str) or (key[:1].isdigit() and key.casefold() not in names):
            return None
        return self.claim(key, option)

    def find_roles(self) -> None:
        names = [column.name.casefold() for column in self.free if len(column.name) == 1]
        lettered = len(names) > 3 and all(ord(b) - ord(a) == 1 for a, b in pairwise(names))
        for column in self.free:
            role = "" if lettered and len(column.name) == 1 else column.meaning.role
            if column.position == 1 and self.table.header_line and not column.name:
                role = "counter"  # row names
            elif role in ("n", "") and column.name.casefold() in ("n", "x") and column.counts_rows:
                role = "counter"
            elif column.position <= 2 and column.name == "X" and "x" in names[1:] and column.whole:
                role = "counter"  # R's name for row names, beside its name for a vector
            elif column.meaning.stem in _FOREIGN_STATUS and looks_like_status(column):
                role = role or "failed"
            elif role == "failed" and is_date(column[np.argmin(column.missing)]):
                role = "date"
            elif role == "failed" and column.holds_numbers and not looks_like_status(column):
                # "failure" may hold a time, or the failure's number.
                role = role if {"status", "failed"} & {*column.meaning.stem} else ""
                role = "" if column.meaning.member or not column.whole else role
            self.roles[column] = role

    def named(self, *roles: str) -> list[Column]:
        return [column for column in self.free if self.roles[column] in roles]

    def only(self, role: str) -> Column | None:
        found = self.named(role)
        if len(found) > 1:
            self.ask_which(found, role)
        return self.take(found)[0] if found else None

    def labelling(self) -> list[Column]:
        return self.named("system") or self.named("id")

    def ask_which(self, columns: list[Column], option: str) -> NoReturn:
        raise DataError(
            f"line {self.table.header_line or self.table.lines[0]}: more than one column could "
            f"be {option!r} ({listed(columns)}): choose, as in "
            f"{spell(option, columns[0].key)}"
        )
