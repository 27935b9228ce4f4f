"""Frozen plain data that survives a trip through JSON or pickle.

Both forms name a record by its class name and carry FORMAT, so classes may move between modules.
Changing a stored field needs a new FORMAT and a migration in `restore`.
"""

import dataclasses
import math
import types
import typing
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import numpy as np

from .checks import BoolArray, CountArray, FloatArray, IntArray
from .errors import DataError

FORMAT = 1

_CLASSES: dict[str, type["Record"]] = {}
_DTYPES = {FloatArray: np.float64, IntArray: np.int64, CountArray: np.int32, BoolArray: np.bool_}
_R = TypeVar("_R", bound="Record")


@dataclass_transform(frozen_default=True, eq_default=False)
def record(cls: type[_R]) -> type[_R]:
    """Make a subclass of Record a frozen dataclass, and let `restore` find it."""
    _CLASSES[cls.__name__] = cls
    hints = vars(cls).get("__annotations__", {"unknown": Any}).values()
    if all(ClassVar in (hint, typing.get_origin(hint)) for hint in hints):
        return cls  # no new field, and making a dataclass is most of the time of an import
    return dataclasses.dataclass(
        frozen=True, eq=False, repr=False, init="__init__" not in vars(cls)
    )(cls)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Record:
    """A field `_name` is private in Python and stored as `name`."""

    _derived: ClassVar[tuple[str, ...]] = ()  # properties that `to_dict` adds for its readers

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @classmethod
    def _assemble(cls, **fields: Any) -> Self:
        """An instance from fields that are already checked, whatever `__init__` takes."""
        instance = cls.__new__(cls)
        vars(instance).update(fields)
        instance.__post_init__()
        return instance

    @classmethod
    @cache
    def _fields(cls) -> dict[str, Any]:
        hints = typing.get_type_hints(cls)
        return {field.name: hints[field.name] for field in dataclasses.fields(cls)}

    def _is_sound(self) -> bool:
        """Whether restored fields agree with each other, where a kernel relies on that."""
        return True

    def _replace(self, **changes: Any) -> Self:
        return self._assemble(**{name: getattr(self, name) for name in self._fields()} | changes)

    def _stored(self) -> dict[str, Any]:
        fields = {name.lstrip("_"): getattr(self, name) for name in self._fields()}
        return {"type": type(self).__name__, "format": FORMAT, **fields}

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self._stored(),)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for strict JSON. `sosc.from_dict` reads them back.

        NaN is None, and the infinities are the strings "Infinity" and "-Infinity".
        """
        return encode(self)


def frozen(array: Any) -> Any:
    array.setflags(write=False)
    return array


def _json_numbers(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype.kind != "f" or np.isfinite(array).all():
        return array.tolist()
    spelled = array.astype(object)
    spelled[np.isnan(array)] = None
    spelled[array == math.inf] = "Infinity"
    spelled[array == -math.inf] = "-Infinity"
    return spelled.tolist()


def encode(value: Any, numbers: Callable[[Any], Any] = _json_numbers) -> Any:
    """`value` as dicts, lists and strings, with each array and float passed through `numbers`."""
    if isinstance(value, Record):
        value = value._stored() | {name: getattr(value, name) for name in value._derived}
    if isinstance(value, Mapping):
        return {str(key): encode(item, numbers) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [encode(item, numbers) for item in value]
    dated = isinstance(value, np.datetime64 | np.timedelta64)
    if isinstance(value, np.ndarray | np.generic | float) and not dated:
        return numbers(value)
    return value if value is None or isinstance(value, str | int) else str(value)


def restore(stored: Any) -> Any:
    """The result whose `to_dict()` gave `stored`, in this release or an earlier one."""
    if isinstance(stored, Record):
        return stored
    if not isinstance(stored, Mapping) or str(stored.get("type")) not in _CLASSES:
        raise DataError("this is not a stored sosc result: expected the output of to_dict()")
    if stored.get("format") != FORMAT:
        raise DataError(
            f"this {stored['type']} is stored in format {stored.get('format')!r}, and this release "
            f"reads formats up to {FORMAT}: upgrade sosc"
        )
    cls = _CLASSES[stored["type"]]
    fields = {}
    for name, hint in cls._fields().items():
        try:
            fields[name] = _decode(stored[name.lstrip("_")], hint)
        except DataError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise DataError(
                f"the stored {cls.__name__} is damaged: cannot read {name.lstrip('_')!r}"
            ) from error
    restored = cls._assemble(**fields)
    if not restored._is_sound():
        raise DataError(f"the stored {cls.__name__} is damaged: its fields contradict each other")
    return restored


def _decode(value: Any, hint: Any) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):  # always `X | None`
        return None if value is None else _decode(value, arguments[0])
    if hint in _DTYPES:
        return np.array(value, dtype=_DTYPES[hint], ndmin=1, order="C")
    if origin is tuple:
        return tuple(_decode(item, arguments[0]) for item in value)
    if origin is dict:
        return {key: _decode(item, arguments[1]) for key, item in value.items()}
    if hint is float:
        return math.nan if value is None else float(value)
    if hint is Any:
        return value
    return restore(value) if issubclass(hint, Record) else hint(value)
