"""R's values as nodes: dicts of strings and bytes, which cross under any reticulate and NumPy.

r/R/wire.R makes them, and `serial` has the way back. Arrays run in R's order, first index fastest.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import R_INTEGER_NA
from .._base.errors import DataError
from .._base.records import Record, restore
from .._data.schedule import Schedule
from .serial import named, serialized

Node = dict[str, Any]

_TEXT_NA = b"\xff"  # which no UTF-8 text is


class CallbackError(ValueError):
    """An R function failed, and R holds the condition.

    As a ValueError, it makes sosc try a function that fails on a vector point by point.
    """


class Stored:
    """A result's stored fields. R keeps the latest, so that repeated calls restore it only once."""

    def __init__(self, node: Node) -> None:
        self._node = node

    @cached_property
    def record(self) -> Record:
        return restore(unpack(self._node))


@dataclass
class _Level:
    """A factor's value. It is no number, so a factor cannot be mistaken for times."""

    text: str

    def __repr__(self) -> str:
        return f"the factor level {self.text!r}"


@dataclass
class Barred:
    """A logical where no flag or status is wanted. Unlike a bool, it does not pass for 0 or 1."""

    value: bool

    def __repr__(self) -> str:
        return f"the logical {str(self.value).upper()}"


@dataclass
class _Function:
    r_function: Callable[[bytearray], Node]

    def __call__(self, argument: Any) -> Any:
        node = self.r_function(
            serialized(named(argument) if isinstance(argument, dict) else argument)
        )
        if node["kind"] == "interrupt":
            raise KeyboardInterrupt
        if node["kind"] == "error":
            raise CallbackError
        return unpack(node)

    def __repr__(self) -> str:
        return "an R function"


def unpack(node: Node) -> Any:
    """Every NA is NaN, or None among texts. A vector of one is a scalar, unless it has a `dim`."""
    kind = node["kind"]
    if kind == "NULL":
        return None
    if kind == "stored":
        return node["data"].record
    if kind == "fault":
        return DataError(unpack(node["data"]))
    if kind == "schedule":
        return Schedule(*map(unpack, node["data"]))
    if kind == "function":
        return _Function(node["data"])
    if kind == "arrays":
        return _unpack_arrays(node)
    if kind == "list":
        items = [unpack(item) for item in node["data"]]
        keys = node.get("keys")
        return items if keys is None else dict(zip(_flat(keys), items, strict=True))
    flat, shape = _flat(node), node["dim"]
    if shape or flat.size != 1:
        shaped = flat.reshape(shape or -1, order="F")
        return shaped.tolist() if kind == "character" else shaped
    if flat[0] is None:  # not None, which would ask for an argument's default
        return math.nan
    return (
        flat[0].text
        if kind == "factor"
        else flat[0]
        if kind in ("date", "duration")
        else flat.item()
    )


def _flat(node: Node) -> np.ndarray:
    kind, data = node["kind"], node["data"]
    if kind in ("character", "factor"):
        make = _Level if kind == "factor" else str
        texts = [
            None if text == _TEXT_NA else make(text.decode(errors="surrogateescape"))
            for text in data.split(b"\0")[:-1]
        ]
        return np.array(texts, object)
    if kind == "date":  # for sosc to refuse in its own words
        return np.full(len(data), np.datetime64("NaT", "D"))
    if kind == "duration":
        with np.errstate(invalid="ignore"):
            return (1e6 * np.frombuffer(data)).round().astype("m8[us]")
    values = np.frombuffer(data, np.float64 if kind == "double" else np.int32)
    missing = np.isnan(values) if kind == "double" else values == R_INTEGER_NA
    if kind == "barred" and not missing.all():  # NA alone is logical in R, whatever it stands for
        return np.where(
            missing, np.nan, np.array([Barred(False), Barred(True)])[values.astype(int) & 1]
        )
    if missing.any():  # R's own NA is a signalling NaN, on which NumPy's arithmetic warns
        return np.where(missing, np.nan, values)
    return values.astype(bool) if kind == "logical" else values


def _unpack_arrays(node: Node) -> list[np.ndarray]:
    """Many vectors and matrices in one piece. A vector has -1 rows."""
    values, lengths, rows = (_flat(node[part]) for part in ("data", "lengths", "rows"))
    return [
        part.reshape((count, -1), order="F") if count > 0 else part
        for part, count in zip(
            np.split(values, np.cumsum(lengths)[:-1]), rows.tolist(), strict=True
        )
    ]
