"""A file of systems in service, with a row each."""

import re
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.hints import Source
from .._data.labels import Labels
from .._models.effects import Term
from .names import time_unit
from .options import Options
from .table import Column, FileTable, listed
from .text import blaming, file_name
from .values import NumberRules

_NAMES = {
    "age": ("age",),
    "failed": ("failed", "failures"),
    "n": ("n", "components"),
    "needed": ("needed",),
}


class FleetFile(NamedTuple):
    columns: dict[str, Any]  # as `forecast` takes them
    labels: Labels | None
    source: str
    notes: list[str]


def read_fleet(path: Source, terms: list[Term], unit: str | None) -> FleetFile:
    """The file may have a column for each of `terms`. `unit` is the model's unit of time."""
    name = file_name(path)
    with blaming(name):
        table = FileTable(path, Options())
        own = {
            term.column: table.find(term.column, "covariates")
            for term in terms
            if table.with_name(term.column)
        }
        free = [column for column in table.columns if column not in own.values()]
        by_role = {role: _only(free, words) for role, words in _NAMES.items()}
        if (age := by_role.pop("age")) is None:
            raise DataError(f"a fleet needs a column named age, and it has {listed(table.columns)}")
        if unit and age.unit and age.unit != (time_unit(unit) or age.unit):
            raise DataError(f"{age} is in {age.unit}, but the model is in {unit}: convert it")
        factors = {term.column for term in terms if term.levels}
        values = NumberRules(table, [age, *(own[key] for key in own.keys() - factors)])
        columns: dict[str, Any] = {"age": values.plain(age)}
        age.add_fault(columns["age"] < 0, "must be an age: 0 or more")
        columns |= {
            role: values.counts(c, int(role != "failed")) for role, c in by_role.items() if c
        }
        if own:
            columns["covariates"] = {
                key: column.texts() if key in factors else values.plain(column)
                for key, column in own.items()
            }
        table.check(np.arange(table.lines.size))

    free = [column for column in free if column is not age and column not in by_role.values()]
    named = [column for column in free if column.role == "system"]
    label = next(iter(named or [c for c in free[:1] if c.distinct == len(c)]), None)
    notes = [*table.notes]
    if unused := [column for column in free if column is not label]:
        notes.append(
            f"In the fleet's file, {listed(unused)} was not used. Its columns are system, age, "
            "failed, n, needed, and any covariate of the model that at() has not set."
        )
    if "failed" not in columns:
        notes.append("The fleet's file has no column named failed, so no system has had a failure.")
    labels = None if label is None else Labels(None, tuple(label.texts()))
    return FleetFile(columns, labels, f"Fleet in {table.describe(name, values.decimal)}", notes)


def _only(columns: list[Column], words: tuple[str, ...]) -> Column | None:
    """The one column whose name starts with one of these words. A unit may follow the word."""
    matches = [c for c in columns if re.match(rf"(?i)({'|'.join(words)})($|[ _(\[])", c.name)]
    exact = [column for column in matches if column.name.casefold() in words]
    if len(matches := exact or [column for column in matches if column.named_unit]) > 1:
        raise DataError(f"{listed(matches)} could each be its {words[0]}: keep one")
    return next(iter(matches), None)
