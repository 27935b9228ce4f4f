"""R's values as nodes: dicts of strings and bytes, which cross under any reticulate and NumPy.

r/R/wire.R is the other half. Arrays run in R's order, the first index fastest.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import R_INTEGER_NA
from .._base.errors import DataError
from .._base.records import Record, restore

Node = dict[str, Any]

_REAL_NA = np.uint64(0x7FF80000000007A2)  # the NaN that R shows as NA
_TEXT_NA = b"\xff"  # which no UTF-8 text is


@dataclass
class Attributed:
    """A value with R attributes, such as names or a class."""

    value: Any
    attributes: dict[str, Any]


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
    r_function: Callable[[Node], Node]

    def __call__(self, argument: Any) -> Any:
        node = self.r_function(pack(named(argument) if isinstance(argument, dict) else argument))
        if node["kind"] == "interrupt":
            raise KeyboardInterrupt
        if node["kind"] == "error":
            raise CallbackError
        return unpack(node)

    def __repr__(self) -> str:
        return "an R function"


def named(values: Mapping[str, float]) -> Attributed:
    return Attributed(np.array(list(values.values())), {"names": list(values)})


def pack(value: Any) -> Node:
    """A Record becomes its stored fields, in a form that `unpack` and `restore` undo."""
    return _pack(value, False)


def _pack(value: Any, stored: bool) -> Node:
    if value is None:
        return _node("NULL", b"", 0)
    if isinstance(value, Record):
        return _pack(value._stored(), True)
    if isinstance(value, Attributed):
        return _with(_pack(value.value, stored), value.attributes)
    if isinstance(value, Mapping):
        items = [_pack(item, stored) for item in value.values()]
        return _with(_node("list", items, len(items)), {"names": list(value)})
    if isinstance(value, str):
        return _pack_texts([value])
    if not isinstance(value, list | tuple):
        return _pack_numbers(np.asarray(value))
    if all(item is None or isinstance(item, str) for item in value):
        # Without a dimension, a vector of one would come back as a scalar.
        return _with(_pack_texts(value), {"dim": 1} if stored and len(value) == 1 else {})
    return _node("list", [_pack(item, stored) for item in value], len(value))


def _node(kind: str, data: Any, length: int) -> Node:
    data = data if kind == "list" else bytearray(data)  # reticulate leaves `bytes` unconverted
    return {"kind": kind, "data": data, "length": float(length), "attributes": {}}


def _with(node: Node, attributes: dict[str, Any]) -> Node:
    node["attributes"] |= {name: pack(item) for name, item in attributes.items()}
    return node


def _pack_texts(texts: Any) -> Node:
    encoded = (
        _TEXT_NA if text is None else text.replace("\0", "").encode(errors="replace")
        for text in texts
    )
    return _node("character", b"".join(text + b"\0" for text in encoded), len(texts))


def _pack_numbers(array: np.ndarray) -> Node:
    flat, kind = array.ravel(order="F"), array.dtype.kind
    if kind == "b" or (kind == "i" and np.abs(flat).max(initial=0) < 2**31):
        node = _node("logical" if kind == "b" else "integer", flat.astype(np.int32).data, flat.size)
    else:
        flat = flat.astype(np.float64, copy=False)
        node = _node("double", flat.data, flat.size)
        np.frombuffer(node["data"], np.uint64)[np.isnan(flat)] = _REAL_NA
    return _with(node, {"dim": np.array(array.shape)} if array.ndim > 1 else {})


def unpack(node: Node) -> Any:
    """Every NA is NaN, or None among texts. A vector of one is a scalar, unless it has a `dim`."""
    kind = node["kind"]
    if kind == "NULL":
        return None
    if kind == "stored":
        return node["data"].record
    if kind == "fault":
        return DataError(unpack(node["data"]))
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
    return flat[0].text if kind == "factor" else flat[0] if kind == "date" else flat.item()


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
