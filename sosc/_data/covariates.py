"""Users' named columns as covariates: numbers, or the levels of a factor."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.checks import R_INTEGER_NA, FloatArray, IntArray, as_number, as_vector, require
from .._base.errors import DataError
from .._base.records import Record, record
from .._kernels import core
from .frames import as_named_columns, is_frame
from .levels import is_arrow_dictionary, stated_levels
from .schedule import Schedule
from .tables import is_missing

_RESERVED = ("system", "time", "failed", "count", "entry", "after")  # a sample's own columns


@record("Covariate", "name values levels usual schedules")
class Covariate(Record):
    """A factor has `levels`, and its values count them from 0. So do they count `schedules`."""

    name: str
    values: FloatArray
    levels: tuple[str, ...]
    usual: float | None = None  # the reference, for a derived column whose mean would mean nothing
    schedules: tuple[Schedule, ...] = ()

    def take(self, index: np.ndarray | slice) -> "Covariate":
        return Covariate(self.name, self.values[index], self.levels, self.usual, self.schedules)

    def seen_in(self, rows: IntArray) -> "Covariate":
        """For these rows, and with only the levels that they have."""
        if not self.levels:
            return self.take(rows)
        return _with_seen_levels(self.name, self.values[rows].astype(np.int64), self.levels)

    def shown(self, index: np.ndarray) -> np.ndarray:
        """These values as the user gave them."""
        values = self.values[index]
        given = np.array(self.levels) if self.levels else np.array(self.schedules, object)
        return given[values.astype(np.int64)] if given.size else values

    @property
    def at_start(self) -> FloatArray:
        """Its values, or those of its schedules' first steps."""
        firsts = np.array([each.values[0] for each in self.schedules])
        return firsts[self.values.astype(np.int64)] if self.schedules else self.values


def as_covariates(columns: Any, rows: int, row_is: str) -> list[Covariate]:
    """A column may also be a Covariate, which states the order of its levels.

    The caller compares their indexes, with those of its other arguments.
    """
    if columns is None:
        return []
    by_name: dict[str, Covariate] = {}
    for name, column in columns.items() if type(columns) is dict else _as_named(columns):
        if not isinstance(name, str) or not name.strip():
            raise DataError(f"covariates must be named by text, not by {name!r:.60}")
        if name in by_name or name in _RESERVED:
            raise DataError(f"covariates has a column {name!r}, a name that is taken: rename it")
        covariate = _as_covariate(str(name), column)
        if covariate.values.size not in (1, rows):
            raise DataError(
                f"the covariate {name!r} has {covariate.values.size} values for {rows} rows: give "
                f"one for each {row_is}"
            )
        by_name[name] = (
            covariate if covariate.values.size == rows else covariate.take(np.zeros(rows, int))
        )
    return list(by_name.values())


def _as_named(columns: Any) -> list[tuple[Any, Any]]:
    if hasattr(columns, "iloc") and isinstance(getattr(columns, "name", None), str):
        return [(columns.name, columns)]  # a pandas Series
    if not is_frame(columns):
        raise DataError(
            'covariates must be named columns, such as {"voltage": [200, 250]} or a data frame, '
            f"not {columns!r:.60}"
        )
    return as_named_columns(columns, "covariates")


def _as_covariate(name: str, column: Any) -> Covariate:
    plain = type(column) is np.ndarray and column.dtype == np.float64 and column.ndim == 1
    if plain:
        least, _, mean = core.summary_of(values := column.copy())
        if mean == mean and least > R_INTEGER_NA:
            return Covariate(name, values, ())
    what = f"the covariate {name!r}"
    if isinstance(column, Schedule):
        return Covariate(name, np.zeros(1), (), None, (column,))
    if isinstance(column, Covariate) and column.schedules:
        return column._replace(name=name)
    if isinstance(column, Covariate) and not column.levels:
        return _as_covariate(name, column.values)._replace(usual=column.usual)
    if isinstance(column, Covariate):
        return _with_seen_levels(name, column.values.astype(np.int64), column.levels)
    order = stated_levels(column)
    if is_arrow_dictionary(column):  # as an array, it would lose its missing values
        column = column.to_pylist()
    listed = isinstance(column, list | tuple) or np.ma.isMaskedArray(column)
    try:
        items = np.asarray(column.tolist() if np.ma.isMaskedArray(column) else column)
        is_text = items.dtype.kind == "T" or (listed and items.dtype.kind == "U")
        items = np.array(column, object) if is_text else items
    except ValueError as error:
        raise DataError(f"{what} must have one value a row") from error
    if items.dtype.kind == "O" and any(isinstance(item, Schedule) for item in items.flat):
        return _as_scheduled(name, items.ravel().tolist())
    mixed = items.dtype.kind == "O" and any(isinstance(item, str) for item in items.flat)
    if order is None and not mixed and items.dtype.kind != "U":
        values = as_vector(items, what)
        require(np.isfinite(values), values, what, "a finite number: fill it in or drop the row")
        return Covariate(name, np.array(values), ())
    if items.ndim > 1:
        raise DataError(f"{what} must have one dimension, not the shape {items.shape}")
    for row, item in enumerate(items.flat if items.dtype.kind != "U" else (), 1):
        if is_missing(item):
            raise DataError(f"{what} at row {row} is missing: fill it in or drop the row")
        if order is None and not isinstance(item, str):
            raise DataError(f"{what} mixes text with {item!r:.40}, at row {row}: give one kind")
    levels, codes = np.unique(items.astype(str).ravel(), return_inverse=True)
    if (blank := np.char.strip(levels) == "").any():
        row = int(np.argmax(blank[codes])) + 1
        raise DataError(f"{what} at row {row} is missing: fill it in or drop the row")
    if order:
        given = np.asarray(order).astype(items.dtype).astype(str).tolist()
        places = {level: place for place, level in enumerate(given)}
        codes, levels = np.array([places[level] for level in levels])[codes], given
    return _with_seen_levels(name, codes, levels)


def _as_scheduled(name: str, items: list[Any]) -> Covariate:
    """A number among schedules is one that never changes."""
    places, schedules = dict[object, int](), list[Schedule]()
    for row, item in enumerate(items):
        if not isinstance(item, Schedule):
            item = Schedule([0], [as_number(item, f"the covariate {name!r} at row {row + 1}")])
        items[row] = places.setdefault(item._key, len(places))
        schedules += [item] * (len(places) > len(schedules))
    return Covariate(name, np.array(items, float), (), None, tuple(schedules))


def _with_seen_levels(name: str, codes: IntArray, levels: Sequence[str] | np.ndarray) -> Covariate:
    seen = np.bincount(codes, minlength=len(levels)) > 0
    kept = tuple(str(level) for level, is_seen in zip(levels, seen, strict=True) if is_seen)
    return Covariate(name, np.cumsum(seen, dtype=float)[codes] - 1, kept)
