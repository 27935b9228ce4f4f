"""The times of a log, which may come as numbers or as dates."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, tzinfo
from typing import Any

import numpy as np

from .._base.checks import FloatArray, as_vector
from .._base.errors import DataError
from .tables import is_missing

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DAY = np.timedelta64(1, "D")


def as_clock_times(columns: Mapping[str, Any]) -> tuple[list[FloatArray], str]:
    """The columns as numbers, and the date of time 0 if they are dates.

    Dates become days since the earliest. One without a zone is in that of the others.
    """
    dated = {
        name: items for name, each in columns.items() if (items := _as_dates(each)) is not None
    }
    if not dated:
        return [as_vector(column, name) for name, column in columns.items()], ""
    objects = [item for items in dated.values() if items.dtype.kind == "O" for item in items]
    zone = next(filter(None, (getattr(item, "tzinfo", None) for item in objects)), None)
    moments = [
        _in_utc(dated[name], name, zone) if name in dated else _no_dates(column, name)
        for name, column in columns.items()
    ]
    known = np.concatenate(moments)
    if np.isnat(known).all():
        raise DataError(f"{' and '.join(dated)} has no date")
    epoch = known[~np.isnat(known)].min()
    return [(each - epoch) / _DAY for each in moments], date_text(epoch)


def date_text(moment: np.datetime64) -> str:
    return str(np.datetime_as_string(moment, "s")).removesuffix("T00:00:00")


def time_text(time: float, epoch: str) -> str:
    """As the user gave it."""
    if not (epoch and abs(time) < 1e7):
        return f"{time:.15g}" if time == time else "missing"
    return date_text(np.datetime64(epoch) + np.timedelta64(round(86400 * time), "s"))


def _as_dates(column: Any) -> np.ndarray | None:
    """As NumPy's, or as Python's with None for a missing one. None if it holds no dates."""
    if type(column) is np.ndarray and column.dtype.kind in "fi":
        return None
    has_zone = getattr(getattr(column, "dtype", None), "time_zone", None)  # polars'
    try:
        items = np.ravel(np.array(list(column), object) if has_zone else np.asarray(column))
    except ValueError:
        return None
    if items.dtype.kind == "M":
        return items
    listed = items.tolist() if items.dtype.kind in "OU" else []
    first = next((item for item in listed if not (is_missing(item) or item == "")), None)
    is_date = isinstance(first, date | np.datetime64) or _ISO_DATE.match(str(first))
    return np.array(list(map(_as_datetime, listed)), object) if is_date else None


def _as_datetime(item: object) -> object:
    if is_missing(item) or item == "":
        return None
    try:
        return item if isinstance(item, datetime) else datetime.fromisoformat(str(item))
    except ValueError:
        return item


def _in_utc(items: np.ndarray, name: str, zone: tzinfo | None) -> np.ndarray:
    if items.dtype.kind == "M" and zone is None:
        return items.astype("datetime64[us]")
    moments = items.astype("datetime64[us]").tolist() if items.dtype.kind == "M" else list(items)
    for row, item in enumerate(moments):
        if not (item is None or isinstance(item, datetime)):
            raise DataError(
                f"{name} at row {row + 1} is {item!r:.40}, but must be a date like 2024-01-31. "
                "sosc.read takes other forms"
            )
        if item and zone:
            aware = item if item.tzinfo else item.replace(tzinfo=zone)
            moments[row] = aware.astimezone(UTC).replace(tzinfo=None)
    return np.array(moments, "datetime64[us]")


def _no_dates(column: object, name: str) -> np.ndarray:
    if not np.isnan(values := as_vector(column, name)).all():
        raise DataError(f"{name} must be given as a date, as the other times are")
    return np.full(values.size, np.datetime64("NaT", "us"))
