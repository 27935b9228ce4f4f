"""What the user says about a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import as_choice, as_count, as_flag
from .._base.errors import DataError
from .._base.hints import ColumnKey

LAYOUTS = (
    *("systems", "components", "records"),
    *("counts", "readouts", "inspected", "nevada"),
    *("runs", "outages"),
)
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_MARKS = {word: mark for mark, word in DELIMITERS.items()} | {"\\t": "\t"}
_CHOICES = {
    "layout": LAYOUTS,
    "decimal": (".", ","),
    "empty_after": ("start", "time"),
    "shipping": ("at-once", "evenly"),
}


@dataclass(frozen=True)
class Options:
    """The options of `sosc.read`. One that may name several things is always a sequence."""

    n: ArrayLike | str | None = None
    end: ArrayLike | str | date | None = None
    layout: str | None = None
    gaps: bool | None = None
    time: Sequence[ColumnKey] = ()
    system: ColumnKey | None = None
    failed: Sequence[ColumnKey] = ()
    failed_value: Sequence[str | float] = ()
    removed: ColumnKey | None = None
    count: ColumnKey | None = None
    ignore: Sequence[ColumnKey] = ()
    start: ColumnKey | date | None = None
    date_format: str | None = None
    header: bool | None = None
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    by: Sequence[ColumnKey] = ()
    covariates: Sequence[ColumnKey] = ()
    entry: ColumnKey | date | None = None
    after: Sequence[ColumnKey] = ()
    inspected: ArrayLike | None = None
    unit: str | None = None
    suspended: ColumnKey | None = None
    left_censored: ColumnKey | None = None
    left_value: Sequence[str | float] = ()
    empty_after: str | None = None
    missing: Sequence[str | float] = ()
    factors: Sequence[ColumnKey] = ()
    fill: Sequence[ColumnKey] = ()
    omit_empty: Sequence[ColumnKey] = ()
    position: ColumnKey | None = None
    component: ColumnKey | None = None
    age: ColumnKey | None = None
    down: ColumnKey | None = None
    up: ColumnKey | None = None
    restores: ColumnKey | None = None
    mode: ColumnKey | None = None
    shipping: str | None = None
    systems: Any = None  # a table; once it is read, an `OpenFile`
    schedules: Any = None  # as `as_schedules` gives them

    def gives(self, name: str) -> bool:
        value = getattr(self, name)
        return bool(value) if name in LISTS or name == "skip" else value is not None


DEFAULTS = vars(Options())
LISTS = tuple(name for name, default in DEFAULTS.items() if default == ())
FORM = ("header", "skip", "delimiter", "decimal", "encoding", "sheet")  # how text becomes a table
OF_LOGS = {"position", "component", "age", "down", "up", "restores", "systems"}
_Options = TypeVar("_Options", bound=Options)


def as_options(**given: object) -> Options:
    return with_options(Options(), given)


def with_options(options: _Options, given: Mapping[str, object]) -> _Options:
    return replace(options, **{name: _as_option(name, value) for name, value in given.items()})


def _as_option(name: str, value: Any) -> Any:
    if name == "skip":
        return as_count(value, name, 0)
    if name in LISTS:
        value = value.ravel().tolist() if isinstance(value, np.ndarray) else value
        if isinstance(value, list | tuple):
            return tuple(value)
        return () if value is None else (value,)
    if value is None:
        return None
    if name in _CHOICES:
        return as_choice(value, name, _CHOICES[name])
    if name in ("gaps", "header"):
        return as_flag(value, name)
    if name in ("date_format", "encoding", "delimiter", "unit") and not isinstance(value, str):
        raise DataError(f"{name} must be text, not {value!r:.60}")
    if name == "delimiter":
        value = _MARKS.get(value, value)
        if value not in {*DELIMITERS, *":!#$%&*/=@^_~"}:
            raise DataError(f"{name} must be a mark like ';', or 'tab' or 'space': {value!r:.20}")
    return value
