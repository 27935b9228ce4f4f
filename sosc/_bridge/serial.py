"""Python's values in R's own binary format, which R's `unserialize` reads in one call.

The manual "R Internals" describes it under "Serialization Formats". This writes version 2, in the
machine's byte order. Arrays run in R's order, the first index fastest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from struct import Struct
from typing import Any

import numpy as np

from .._base.records import Record

_SYMBOL, _PAIR, _CHARACTERS = 1, 2, 9
_LOGICAL, _INTEGER, _DOUBLE, _TEXTS, _LIST = 10, 13, 14, 16, 19
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
_two_integers, _one_integer, _one_double = Struct("ii").pack, Struct("i").pack, Struct("d").pack

_R_2_3 = _one_integer(0x020300)  # the oldest R that reads version 2
_HEADER = b"B\n" + _one_integer(2) + _R_2_3 + _R_2_3
_NULL = _one_integer(254)
_TEXT_NA = _two_integers(_CHARACTERS, -1)
_REAL_NA = np.uint64(0x7FF80000000007A2).view(np.float64)  # the NaN that R shows as NA


@dataclass
class Attributed:
    """A value with R attributes, such as names or a class."""

    value: Any
    attributes: dict[str, Any]


def named(values: Mapping[str, float]) -> Attributed:
    return Attributed(np.array(list(values.values())), {"names": list(values)})


def serialized(value: Any) -> bytearray:
    """A Record becomes its stored fields, in a form that `unpack` and `restore` undo."""
    pieces = [_HEADER]
    _write(pieces, value, False, {})
    return bytearray().join(pieces)  # reticulate leaves `bytes` unconverted


def _write(pieces: list[Any], value: Any, stored: bool, attributes: dict[str, Any]) -> None:
    items: Any = ()
    if value is None:
        return pieces.append(_NULL)
    if isinstance(value, str):
        kind, length, data = _TEXTS, 1, _text(value)
    elif isinstance(value, np.ndarray) and value.dtype.kind == "U":
        return _write(pieces, value.tolist(), stored, attributes)
    elif isinstance(value, (float, int, np.ndarray, np.generic)):
        kind, length, data = _numbers(value)
        if getattr(value, "ndim", 0) > 1:
            attributes = {"dim": np.array(np.shape(value))} | attributes
    elif isinstance(value, Attributed):
        return _write(pieces, value.value, stored, value.attributes | attributes)
    elif isinstance(value, Record):
        return _write(pieces, value._stored(), True, attributes)
    elif not isinstance(value, (list, tuple, Mapping)):
        return _write(pieces, np.asarray(value), stored, attributes)
    elif isinstance(value, Mapping):
        kind, length, data, items = _LIST, len(value), b"", value.values()
        attributes = {"names": list(map(str, value))} | attributes
    elif _are_texts(value):
        kind, length, data = _TEXTS, len(value), b"".join(map(_text, value))
        if stored and length == 1:  # without a dimension, it would come back as a scalar
            attributes = {"dim": 1} | attributes
    else:
        kind, length, data, items = _LIST, len(value), b"", value

    if attributes:
        kind |= _HAS_ATTRIBUTES | _IS_OBJECT * ("class" in attributes)
    pieces += _two_integers(kind, length), data
    for item in items:
        _write(pieces, item, stored, {})
    if attributes:
        for name, item in attributes.items():
            pieces += _two_integers(_PAIR | _HAS_TAG, _SYMBOL), _text(name)
            _write(pieces, item, False, {})
        pieces.append(_NULL)
    return None


def _are_texts(items: Sequence[Any]) -> bool:
    return all(kind is type(None) or issubclass(kind, str) for kind in set(map(type, items)))


@lru_cache(1024)
def _text(text: str | None) -> bytes:
    if text is None:
        return _TEXT_NA
    encoded = text.replace("\0", "").encode(errors="replace")
    return _two_integers(_CHARACTERS | _IS_UTF8, len(encoded)) + encoded


def _numbers(value: Any) -> tuple[int, int, Any]:
    """R's type for them, their count and their bytes."""
    if isinstance(value, float):
        return _DOUBLE, 1, _one_double(value if value == value else _REAL_NA)
    if isinstance(value, int) and abs(value) < 2**31:
        return _LOGICAL if isinstance(value, bool) else _INTEGER, 1, _one_integer(value)
    flat = np.asarray(value).ravel(order="F")
    if flat.dtype.kind == "b":
        return _LOGICAL, flat.size, flat.astype(np.int32)
    if flat.dtype.kind == "i" and np.abs(flat).max(initial=0) < 2**31:
        return _INTEGER, flat.size, flat.astype(np.int32)
    flat = flat.astype(np.float64)
    flat[np.isnan(flat)] = _REAL_NA
    return _DOUBLE, flat.size, flat
