"""Assigning columns to their parts, such as time or status, and advice on how to do so."""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NoReturn

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.hints import ColumnKey
from .._base.units import time_unit
from .cells import Cells
from .names import DATE, LABEL, STATUS_ROLES
from .offers import Doubt, Offer, offer
from .status import distinct_values, looks_like_status
from .table import Column, FileTable, listed, naming

PARTS = {  # each option that names columns, and when to give it
    "failed": "it is the status",
    "count": "it counts components",
    "removed": "it counts removals",
    "end": "watching ended then",
    "n": "it is the system's size",
    "time": "it holds times of failure",
    "suspended": "it lists the times of suspensions",
    "after": "it is the last age at which a failed component was seen working",
    "entry": "watching began at that age",
    "start": "each life began then",
    "system": "it labels the systems",
    "position": "it says where in its system a part sits",
    "component": "it labels parts that come back as old as they were",
    "age": "it is each part's age at its first run",
    "restores": "it says new or old",
    "mode": "it says how each failure came about",
    "by": "each group is to be fitted by itself",
    "covariates": "it bears on life",
    "factors": "its values are names",
}
_HARMLESS = "that makes no difference"
_SURPYVAL = {"x": "time", "c": "suspended", "n": "count"}
_SURPYVAL_MARKS = {"-1": "left", "2": "interval"}


class ColumnPool:
    """A table's columns, with the parts that options give them. The others are `free`."""

    def __init__(self, table: FileTable) -> None:
        self.table = table
        self.options = table.options
        self.notes = table.notes
        self.free = [column for column in table.columns if column.name or column.filled.any()]
        ignored = [
            key
            for key in self.options.ignore
            if table.with_name(str(key)) or not table.is_of_systems(key)
        ]
        # A column of a scheduled covariate has only its value at each row's end.
        ignored += [
            n for n in self.options.schedules or () if table.with_name(n) and n not in ignored
        ]
        self.ignore = self.take(table.find_all(ignored, "ignore"))
        keys = self.options.by
        if len(keys) == 1 and isinstance(keys[0], str) and not table.with_name(keys[0]):
            keys = next(csv.reader([" ".join(keys[0].split())])) or keys  # as in --by temp,lot
        self.time = self._claim_all(self.options.time, "time")
        self.failed = self._claim_statuses(table.rejoined(self.options.failed))
        self.by = self._claim_all(keys, "by")
        self.mode = None if self.options.mode is None else table.find(self.options.mode, "mode")
        if self.mode and self.mode not in self.failed:
            self._claim(self.mode, "mode")
        self.system, self.removed, self.count = map(self._given, ("system", "removed", "count"))
        self.dated = self.options.start is not None
        self.n, self.end, self.start, self.entry = map(self._given, ("n", "end", "start", "entry"))
        self.after = self._claim_all(self.options.after, "after")
        self.suspensions = list(filter(None, [self._given("suspended")]))
        # Columns beside the status that say "left" or "interval".
        self.marks = list(filter(None, [self._given("left_censored")]))
        self.factors, covariates = (
            table.find_all([key for key in keys if not table.is_of_systems(key)], option)
            for option, keys in (
                ("factors", self.options.factors),
                ("covariates", self.options.covariates),
            )
        )
        covariates += self.factors
        for column in dict.fromkeys(covariates):  # a covariate may also be the system or its size
            if column not in (self.system, self.n):
                self._claim(column, "covariates")
        self.covariates = self.take(covariates)
        self.group = self.by[0] if self.by else None  # the labels of `by` as one column
        if len(self.by) > 1:
            labels = list(map(", ".join, zip(*map(Column.texts, self.by), strict=True)))
            self.group = Column(table, self.by[0].position, listed(self.by), Cells.of(labels))
        self._revise_roles()

    def _claim_all(self, keys: Sequence[ColumnKey], option: str) -> list[Column]:
        return [self._claim(column, option) for column in self.table.find_all(keys, option)]

    def _claim_statuses(self, keys: list[ColumnKey]) -> list[Column]:
        """Among several, "" stands for a column that says "failed" in every row."""
        word = str(next(iter(self.options.failed_value), "failed"))
        return [
            Column(self.table, 0, "none", Cells.of([word] * self.table.lines.size))
            if key == "" and any(keys)
            else self._claim(self.table.find(key, "failed"), "failed")
            for key in keys
        ]

    def _claim(self, column: Column, option: str) -> Column:
        if column not in self.free:
            raise DataError(f"{column} cannot serve for {option}=: it is empty or taken")
        return self.take([column])[0]

    def given_or_named(self, option: str, pattern: str) -> Column | None:
        """The column that the option names, or else the only one whose name fits."""
        if getattr(self.options, option) is not None:
            return self._given(option)
        named = [c for c in self.free if re.fullmatch(pattern, " ".join(c.meaning.words))]
        return self.take(named)[0] if len(named) == 1 else None

    def take_mode(self) -> None:
        """Once the status is found. Without one, the modes tell which rows are failures."""
        if self.mode and not self.failed:
            self.failed = [self.mode]
        elif not self.mode and len(self.failed) == 1:
            self.mode = self.given_or_named("mode", "(failure )?mode|mode of failure")

    def _given(self, option: str) -> Column | None:
        key = getattr(self.options, option)
        named = isinstance(key, str) and (not key[:1].isdigit() or self.table.with_name(key))
        may_be_value = option in ("n", "end", "start") or (option == "entry" and self.dated)
        is_value = may_be_value and (not named or self.table.is_of_systems(key))
        return (
            None if key is None or is_value else self._claim(self.table.find(key, option), option)
        )

    def _revise_roles(self) -> None:
        """Correct the roles that names suggest, where values or neighbours contradict them."""
        letters = [column.name.casefold() for column in self.free if len(column.name) == 1]
        lettered = len(letters) > 3 and all(ord(b) - ord(a) == 1 for a, b in pairwise(letters))
        names = {column.name for column in self.table.columns}
        surpyval = names >= {*_SURPYVAL} or names >= {"xl", "xr"}
        if names >= {"x", "c"} and not lettered:  # without counts, its flags must tell
            flags = distinct_values(self.table.with_name("c")[0])
            surpyval |= flags <= {"0", "1", *_SURPYVAL_MARKS} and bool(flags & {"0", "-1"})
        members = [c for c in self.table.columns if c.meaning.member and c.role in STATUS_ROLES]
        fellows = {c.meaning.stem: c for c in members if not c.missing.all()}
        for column in self.free:
            name = column.name
            if lettered and len(name) == 1:
                column.role = ""
            elif name in _SURPYVAL and surpyval:
                column.role = _SURPYVAL[name]
                column.meaning = column.meaning._replace(role=column.role)
                codes = distinct_values(column) if name == "c" else set()
                column.marks = {code: _SURPYVAL_MARKS[code] for code in codes & {*_SURPYVAL_MARKS}}
            elif column.position == 1 and self.table.header_line and not name:
                column.role = "counter"  # row names
            elif column.position <= 2 and name == "X" and "x" in letters[1:] and column.whole:
                column.role = "counter"  # R calls its row names X, and a lone vector x
            elif column.meaning.member and column.role in STATUS_ROLES and column.missing.all():
                # An empty `Failure 3` is what `Failure 1` is: a time, or a status.
                column.role = _role_by_values(fellows.get(column.meaning.stem, column))
            else:
                column.role = _role_by_values(column)

    def take(self, columns: list[Column]) -> list[Column]:
        """Remove them from the free columns, and return them without repeats."""
        taken = set(columns)
        self.free = [column for column in self.free if column not in taken]
        return list(dict.fromkeys(columns))

    def named(self, *roles: str) -> list[Column]:
        """The free columns with one of these roles."""
        return [column for column in self.free if column.role in roles]

    def take_only(self, role: str, option: str = "") -> Column | None:
        if len(columns := self.named(role)) > 1:
            self.ask_which(columns, option or role)
        return self.take(columns)[0] if columns else None

    def label_columns(self) -> list[Column]:
        return self.named("system") or [c for c in self.named("id") if c.filled.any()]

    def latest(self) -> FloatArray:
        """Each row's last time."""
        return np.fmax.reduce([column.floats for column in self.time])

    def has(self, option: str) -> bool:
        return getattr(self, option) is not None or getattr(self.options, option) is not None

    def offer(self, option: str, *columns: Column) -> Offer:
        """Such as: count="qty" if it counts components."""
        earlier = getattr(self, option) if option in ("by", "covariates", "factors") else []
        return naming(option, [*earlier, *columns], PARTS[option])

    def ignoring(self, *columns: Column, when: str = _HARMLESS) -> Offer:
        return naming("ignore", [*self.ignore, *columns], when)

    def note_guess(self, columns: list[Column], what: str, option: str, *others: Offer) -> None:
        """Note a guess, unless its option is given. `others` are for if it is wrong."""
        if not self.options.gives(option):
            right = naming(option, columns, "that is right")
            self.notes.append(Doubt(f"Took {listed(columns)} for {what}", *others, right))

    def ask_which(self, columns: list[Column], option: str, *offers: Offer) -> NoReturn:
        """By default it offers each column by itself."""
        offers = offers or tuple(naming(option, [column]) for column in columns)
        line = int(self.table.header_line or self.table.lines[0])
        cause = f"line {line}: {option}= could be any of {listed(columns)}"
        if self.table.text.guessed and not listed(columns).isascii():
            cause += ". If these names look garbled, first give the file's encoding=. If not"
        elif self.table.header_line and not columns[-1].name:
            offers = offer("the names are on the next line", skip=line), *offers
        raise Doubt(cause, *offers, remedy=f"give {option}=")


def _role_by_values(column: Column) -> str:
    role, name = column.role, column.meaning
    if column.name.casefold() in ("n", "x") and column.numbers_the_rows:
        return "counter"
    measured = role in ("id", "count") and (column.written_unit or "hz" in name.words)
    if measured or (role == "removed" and not column.numeric.any()):
        return ""
    if role == "failed" and DATE.match(column[np.argmin(column.missing)]):
        return "date"
    if role not in STATUS_ROLES or looks_like_status(column):
        return role
    if not (column.numeric.any() and column.holds_numbers):
        return "" if role == "failed" and LABEL & {*name.stem[-1:]} else role  # `Status code` A, B
    # "failure" may hold a time or the failure's number, and "runout" a length.
    coded = {"status", "failed", "censored", "censor", "cens"} & {*name.stem}
    if coded and column.whole and not (name.member or time_unit(column.name)):
        return role
    return "" if role == "failed" else "other"
