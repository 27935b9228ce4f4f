"""Units of time, and lengths of time that name their own."""

import re
from datetime import timedelta
from typing import Any

import numpy as np

from .checks import FloatArray, as_times
from .errors import DataError
from .summary import number

_SPELLINGS = (
    "milliseconds ms, seconds second s sec secs, minutes minute min mins, "
    "hours hour h hr hrs std stunden heures, days day d tage jours, weeks week wk, "
    "months month mo, years year y yr yrs, cycles cycle cyc, kcycles kilocycles, km, miles mi"
)
_UNITS = {word: unit.split()[0] for unit in _SPELLINGS.split(",") for word in unit.split()}
LENGTHS = (str, timedelta, np.timedelta64)  # the types that may name their unit
_DAY = 86_400
# Each dict has units that measure one thing.
_SIZES: tuple[dict[str, float], ...] = (
    {"milliseconds": 1e-3, "seconds": 1, "minutes": 60, "hours": 3600, "days": _DAY}
    | {"weeks": 7 * _DAY, "months": 365.25 * _DAY / 12, "years": 365.25 * _DAY},
    {"cycles": 1, "kcycles": 1000},
    {"km": 1, "miles": 1.609344},
)
_LENGTH = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]+)\s*")


def time_unit(text: str) -> str:
    """The standard spelling of a unit of time, or "". The unit may be in brackets after a name."""
    word = re.fullmatch(r"(?:.*[(\[\uff08])?(\w+)[)\]\uff09]?", text.casefold())
    return _UNITS.get(word[1], "") if word else ""


def with_unit(length: float, unit: str | None, digits: int = 6) -> str:
    return f"{number(length, digits)} {unit or ''}".strip()


def is_length(text: str) -> bool:
    """Whether it is a number with a unit, as "400 h" is."""
    match = _LENGTH.fullmatch(text)
    return bool(match and time_unit(match[2]))


def as_bare(value: Any, name: str, unit: str | None) -> Any:
    """With each duration, and each text such as "400 h", as a number of `unit`.

    Anything else stays as it is, for the check that follows.
    """
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, LENGTHS):
        return _bare_length(value, name, unit)
    if isinstance(value, list | tuple):
        is_bare = {*map(type, value)} <= {int, float}
        return value if is_bare else [as_bare(each, name, unit) for each in value]
    items = np.asarray(value) if hasattr(value, "__array__") else np.zeros(0)
    if items.dtype.kind not in "mOU":
        return value
    bare = [as_bare(each, name, unit) for each in items.flat]
    return np.array(bare, object).reshape(items.shape)


def as_times_in(value: Any, unit: str | None, name: str = "t") -> FloatArray:
    return as_times(as_bare(value, name, unit), name)


def _bare_length(length: str | timedelta | np.timedelta64, name: str, unit: str | None) -> object:
    if isinstance(length, str):
        match = _LENGTH.fullmatch(length)
        if not (match and (own := time_unit(match[2]))):
            return length
        amount, shown = float(match[1]), repr(str(length))
    elif isinstance(length, timedelta):
        amount, own, shown = length.total_seconds(), "seconds", "a duration"
    else:  # NumPy gives months and years no length in seconds
        code = np.datetime_data(length.dtype)[0]
        own, shown = {"M": "months", "Y": "years"}.get(code, "seconds"), "a duration"
        amount = float(length / np.array(1, "m8[s]" if own == "seconds" else f"m8[{code}]"))
    if not unit:
        raise DataError(
            f"{name} is {shown}, but the data has no known unit of time: give a bare number, or "
            "give the sample or model its unit="
        )
    for sizes in _SIZES:
        if own in sizes and time_unit(unit) in sizes:
            return float(amount * sizes[own] / sizes[time_unit(unit)])
    raise DataError(f"{name} is {shown}, which has no length in {unit!r}: give a bare number")
