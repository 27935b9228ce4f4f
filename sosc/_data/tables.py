"""Users' arrays, ragged lists and data frames as the columns that a Sample is made from."""

from collections.abc import Sequence, Sized
from typing import Any

import numpy as np

from .._base.checks import (
    R_INTEGER_NA,
    BoolArray,
    CountArray,
    FloatArray,
    IntArray,
    as_counts,
    as_floats,
    as_vector,
    require,
)
from .._base.errors import DataError
from .._kernels import core
from .frames import as_plain_times, is_frame

# The fields of `Events`.
EventFields = tuple[IntArray, FloatArray, CountArray, BoolArray, int, bool]


def as_rows(value: Any, name: str) -> FloatArray:
    """A row a system, padded with NaN."""
    plain = type(value) is np.ndarray and value.dtype == np.float64 and value.ndim == 2
    if plain and value.size and value.flags.c_contiguous and value.item(value.argmin()) > 0:
        return value
    if is_frame(value):
        value = as_plain_times(value, name)
    elif isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.ndim == 1:
        value = list(value)
    if isinstance(value, list | tuple) and len(set(map(_length, value))) > 1:
        value = _padded([as_vector(row, f"{name} row {i + 1}") for i, row in enumerate(value)])
    elif isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value)):
        value = [as_floats(row, name) for row in value]
    rows = as_floats(value, name)
    if rows.ndim > 2:
        raise DataError(f"{name} has {rows.ndim} dimensions: for many samples use sosc.fit_many")
    rows = np.atleast_2d(rows)
    if len(rows) == 0:
        raise DataError(f"{name} is empty: give a row of failure times for each system")
    return np.ascontiguousarray(rows) if rows.size else np.full((len(rows), 1), np.nan)


def as_positive_times(value: object, name: str) -> FloatArray:
    times = as_vector(value, name)
    if times.size == 0:
        raise DataError(f"{name} is empty")
    require((times > 0) & (times < np.inf), times, name, "positive and finite")
    return times


def as_sequences(value: object, name: str) -> FloatArray:
    """Complete rows in rising order, which ties each value to its place in the scheme."""
    rows = as_rows(value, name)
    as_positive_times(rows.ravel(), name)
    rising = np.diff(rows, axis=1, prepend=0) >= 0
    require(rising, rows, name, "at least the value before it: give them in the order seen")
    return rows


def _length(row: object) -> int | None:
    is_row = isinstance(row, list | tuple) or getattr(row, "ndim", 0) > 0
    return len(row) if is_row and isinstance(row, Sized) else None


def _padded(rows: Sequence[FloatArray]) -> FloatArray:
    padded = np.full((len(rows), max(map(len, rows))), np.nan)
    for target, row in zip(padded, rows, strict=True):
        target[: len(row)] = row
    return padded


def one_or_each(values: np.ndarray, name: str, systems: int) -> np.ndarray:
    if values.size not in (1, systems):
        raise DataError(
            f"{name} has {values.size} values for {systems} systems: give one, or one a system"
        )
    return values


def as_ends(end: object, systems: int) -> FloatArray:
    ends = one_or_each(as_vector(end, "end"), "end", systems)
    require(np.isnan(ends) | ((ends > 0) & (ends < np.inf)), ends, "end", "positive and finite")
    return np.ascontiguousarray(np.broadcast_to(ends, systems))


def events_of_rows(rows: FloatArray, n: object, end: object) -> EventFields:
    systems, columns = rows.shape
    if n is None:
        sizes = np.array([columns], np.int64)
    else:
        sizes = one_or_each(as_counts(n, "n"), "n", systems)
    ends = None if end is None else as_ends(end, systems)
    room = systems * (columns + (ends is not None))
    start, time = np.empty(systems + 1, np.int64), np.empty(room)
    risk, failed = np.empty(room, np.int32), np.empty(room, bool)
    fault, row, column, stages, tied = core.events_from_rows(
        rows, sizes, ends, start, time, risk, failed
    )
    if not fault:
        if (count := start.item(-1)) < room:
            time, risk, failed = time[:count], risk[:count], failed[:count]
        return start, time, risk, failed, stages, tied
    where = f"times at row {row + 1}"
    if fault == core.RowFault.BAD_TIME:
        raise DataError(
            f"{where}, column {column + 1} is {rows[row, column]:g}, but times must be positive "
            "and finite: use NaN for a failure that was not seen"
        )
    if fault == core.RowFault.TOO_MANY_FAILURES:
        raise DataError(
            f"{where} has {np.count_nonzero(rows[row] > 0)} failures, but n is "
            f"{sizes[row % sizes.size]}: n counts all of a system's components"
        )
    if fault == core.RowFault.EARLY_END and ends is not None:
        raise DataError(
            f"{where} has a failure at {np.nanmax(rows[row]):g}, after its end at {ends[row]:g}: "
            "give a later end, or NaN for that failure"
        )
    raise DataError(f"{where} has no failure: give end, the time until which it was watched")


def as_system_codes(system: Any, rows: int, name: str = "system") -> tuple[np.ndarray, IntArray]:
    """The sorted distinct labels, and each row's index among them."""
    try:
        labels = np.ravel(np.asarray(system))
    except ValueError as error:
        raise DataError(f"{name} must be one label for each row") from error
    if labels.size not in (1, rows):
        raise DataError(f"{name} has {labels.size} labels for {rows} times: give one for each")
    if labels.dtype.kind == "O" or isinstance(system, list | tuple):
        items = np.ravel(np.asarray(system, dtype=object))
        missing = np.array([is_missing(label) for label in items])
    else:
        missing = (labels != labels) | (
            labels.dtype.kind in "if" and labels.itemsize >= 4 and labels == R_INTEGER_NA
        )
    if missing.any():
        raise DataError(f"{name} at row {np.argmax(missing) + 1} is missing: label every row")
    if labels.dtype.kind == "i" and labels.size == rows and labels.min() >= 0:
        return coded(labels.astype(np.int64))  # a copy, or the codes might be the user's array
    try:
        return np.unique(np.broadcast_to(labels, rows), return_inverse=True)
    except TypeError:  # labels of mixed types
        return np.unique(np.broadcast_to(labels.astype(str), rows), return_inverse=True)


def coded(keys: IntArray) -> tuple[IntArray, IntArray]:
    """The sorted distinct keys, which must be 0 or more, and each key's index among them."""
    if keys.max() > 4 * keys.size + 1_000:
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys) > 0  # small ones need no sort
    codes = keys if present.all() else (np.cumsum(present, dtype=np.int64) - 1)[keys]
    return np.flatnonzero(present), codes


def is_missing(label: object) -> bool:
    if isinstance(label, (float, int)):
        return bool(label != label or label == R_INTEGER_NA)
    if isinstance(label, (np.datetime64, np.timedelta64)):
        return bool(np.isnat(label))
    if isinstance(label, np.number):
        return bool(label != label or label == R_INTEGER_NA)
    return label is None or type(label).__name__ in ("NAType", "NaTType", "MaskedConstant")
