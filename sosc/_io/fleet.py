"""A file of systems in service, with a row each."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.hints import ColumnKey, Source
from .._base.summary import counted
from .._base.units import time_unit
from .._data.labels import Labels
from .._data.levels import value_of
from .._models.effects import Term
from .dates import days_between, holds_dates
from .offers import Doubt, Offer
from .options import FORM, Options, with_options
from .parts import Parts
from .table import Column, FileTable, OpenFile, listed, naming
from .trials import Adviser, Outcome
from .values import Clock

PREFIX = "fleet_"  # of its options, beside those of a sample's file
OPTIONS = (*FORM, "age", "failed", "n", "needed", "system", "ignore", "start", "end", "date_format")
_NAMES = {
    "age": ("age",),
    "failed": ("failed", "failures"),
    "n": ("n", "components"),
    "needed": ("needed",),
}


@dataclass(frozen=True)
class FleetOptions(Options):
    age: Any = None  # a column, or one for each part
    needed: ColumnKey | None = None


class FleetFile(NamedTuple):
    columns: dict[str, Any]  # as `forecast` takes them
    labels: Labels | None
    source: str
    notes: list[str]


def read_fleet(
    path: Source,
    terms: list[Term],
    unit: str | None,
    own: Mapping[str, object],
    shared: Mapping[str, object],
) -> FleetFile:
    """The file may have a column for each of `terms`. `unit` is the model's unit of time.

    `own` has its options, and `shared` the form of the sample's file. The two files may differ, so
    that serves only where this one needs it. A decimal mark cannot be seen to be needed, and holds
    wherever it can.
    """
    file, read = OpenFile(path), partial(_Fleet, terms=terms, unit=unit)
    mark = {name: value for name, value in shared.items() if name == "decimal"}
    choices = [with_options(FleetOptions(), {**each, **own}) for each in (mark, shared, {})]
    for options in choices[:2] if shared else ():
        with suppress(DataError):
            fleet = read(FileTable(file, options))
            break
    else:
        options, fleet = choices[2], None
    adviser = Adviser(file, options, lambda t: read(t).outcome, allowed=OPTIONS, prefix=PREFIX)
    with adviser.advising():
        fleet = fleet or read(FileTable(file, options))
    source = f"Fleet in {fleet.table.describe(file.name, fleet.decimal)}"
    return FleetFile(fleet.columns, fleet.labels, source, adviser.worded(fleet.table.notes))


class _Fleet:
    def __init__(self, table: FileTable, terms: list[Term], unit: str | None) -> None:
        self.table, self._parts = table, Parts(table)
        parts = self._parts
        named = {t.column: t for t in terms if table.with_name(t.column)}
        own = {name: parts.take([table.find(name, "covariates")])[0] for name in named}
        given = {"failed": next(iter(parts.failed), None), "n": parts.n}
        by_role = {role: given.get(role) or self._column(role) for role in _NAMES if role != "age"}
        keys = parts.options.age
        ages = parts.take(table.find_all(np.ravel(keys).tolist(), PREFIX + "age") if keys else [])
        age = ages[0] if ages else self._column("age")
        parts.covariates = [column for name, column in own.items() if not named[name].levels]
        values = Clock(parts, list(filter(None, [None if parts.dated else age, parts.end])))
        self.columns: dict[str, Any] = {
            "age": self._ages(age, values, unit, "age" in own, bool(ages[1:]))
        }
        if ages[1:]:
            each = [self._ages(column, values, unit, False, True) for column in ages[1:]]
            self.columns["age"] = np.column_stack([self.columns["age"], *each])
        for role, column in by_role.items():
            self.columns |= {role: values.counts(column, int(role != "failed"))} if column else {}
        if own:
            self.columns["covariates"] = {
                name: _values(column, values, named[name]) for name, column in own.items()
            }
        table.check(np.arange(table.lines.size))
        self.decimal, self.labels = values.decimal, self._find_labels()
        self._note_columns()

    def _column(self, role: str) -> Column | None:
        """The one that is given, or whose name starts with the role's word. A unit may follow."""
        parts, words = self._parts, _NAMES[role]
        if role == "needed" and (key := getattr(parts.options, role)) is not None:
            return parts.take([self.table.find(key, PREFIX + role)])[0]
        pattern = rf"(?i)({'|'.join(words)})($|[ _(\[])"
        matches = [column for column in parts.free if re.match(pattern, column.name)]
        exact = [column for column in matches if column.name.casefold() in words]
        if len(matches := exact or [column for column in matches if column.named_unit]) > 1:
            offers = (naming(role, [column]) for column in matches)
            cause = f"{listed(matches)} could each be its {words[0]}"
            raise Doubt(cause, *offers, remedy=f"give {PREFIX}{role}=")
        return next(iter(parts.take(matches)), None)

    def _ages(
        self, age: Column | None, values: Clock, unit: str | None, clash: bool, of_part: bool
    ) -> FloatArray:
        """That `of_part` may be missing, for one that is out."""
        parts, calendar = self._parts, values.calendar
        if calendar and parts.start and parts.has("end"):
            end = calendar.of(parts.end) if parts.end else calendar.of_option("end")
            age, ages, own = parts.start, days_between(calendar.of(parts.start), end), "days"
        elif parts.dated or parts.has("end"):
            raise Doubt(f"ages from dates need {PREFIX}start=, a column, and {PREFIX}end=, a date")
        elif age is None:
            raise self._no_age(clash)
        else:
            ages, own = (
                values.readings(age, age.missing)[0] if of_part else values.plain(age),
                age.unit,
            )
        if unit and own and own != (time_unit(unit) or own):
            raise Doubt(f"{age} is in {own}, but the model is in {unit}", remedy="convert it")
        age.add_fault(
            ages < 0 if of_part else ~(ages >= 0),
            "is after the end" if calendar else "must be an age: 0 or more",
        )
        return ages

    def _no_age(self, clash: bool) -> Doubt:
        free = self._parts.free
        numbers = [
            column for column in free if column.holds_numbers and column.role in ("time", "")
        ]
        offers: list[Offer] = [naming("age", [c], "it is the time in service") for c in numbers]
        cause = f"a fleet needs a column named age, and it has {listed(self.table.columns)}"
        if clash:
            cause = "the column age is a covariate of the model, so it is not the time in service"
        dated = f"give {PREFIX}start=, the column of dates, and {PREFIX}end=, today's date"
        remedy = dated if any(map(holds_dates, free)) else f"give {PREFIX}age="
        return Doubt(cause, *offers, remedy=remedy)

    def _find_labels(self) -> Labels | None:
        parts = self._parts
        guesses = parts.named("system") or [c for c in parts.free[:1] if c.distinct == len(c)]
        label = parts.system or next(iter(parts.take(guesses[:1])), None)
        return None if label is None else Labels(None, tuple(label.texts()))

    def _note_columns(self) -> None:
        parts = self._parts
        if parts.free:
            cause = (
                f"In the fleet's file, {listed(parts.free)} was not used. Its columns are system, "
                "age, failed, n, needed, and any covariate of the model that at() has not set"
            )
            counts = [] if "failed" in self.columns else parts.free
            offers = [naming("failed", [c], "it counts the failures so far") for c in counts]
            parts.notes.append(Doubt(cause, *offers, parts.ignoring(*parts.free)))
        if "failed" not in self.columns and self.columns["age"].ndim == 1:
            parts.notes.append(
                "The fleet's file has no column named failed, so no system has had a failure."
            )

    @property
    def outcome(self) -> Outcome:
        failures = int(np.sum(self.columns.get("failed", 0)))
        counts = f"{counted(self.table.lines.size, 'system')}, {counted(failures, 'failure')}"
        return Outcome(counts, len(self._parts.free + self._parts.ignore))


def _values(column: Column, values: Clock, term: Term) -> Any:
    """A factor's levels stay text. TRUE and FALSE are 1 and 0."""
    if term.levels:
        return column.texts()
    is_flag = column.is_word.all() and {*map(value_of, column.take(column.labels[1]).texts())} <= {
        0,
        1,
    }
    return column.map_texts(value_of) if is_flag else values.plain(column)
