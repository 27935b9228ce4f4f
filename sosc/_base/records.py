"""Frozen plain data that survives a trip through JSON or pickle.

Each record states the names under which it is stored, so its class and attributes may be renamed,
regrouped or moved. Changing a stored name or value needs a step in migrations.py. Pickles name
`restore`, which must therefore stay here.
"""

import dataclasses
import math
import types
import typing
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from itertools import repeat
from operator import attrgetter
from typing import Any, ClassVar, Self, SupportsIndex, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from .checks import BoolArray, CountArray, FloatArray, IntArray
from .errors import DataError
from .migrations import FORMAT, migrated

_CLASSES: dict[str, type["Record"]] = {}
UNLOADED: list[str] = []  # modules that define more of them, and may not be imported yet
_DTYPES = {FloatArray: np.float64, IntArray: np.int64, CountArray: np.int32, BoolArray: np.bool_}
_R = TypeVar("_R", bound="Record")
_T = TypeVar("_T")
_Array = TypeVar("_Array", bound=np.ndarray)


@dataclass_transform(frozen_default=True, eq_default=False)
def record(name: str, plain: str = "", /, **paths: str) -> Callable[[type[_R]], type[_R]]:
    """Make a subclass of Record a frozen dataclass that is stored as the type `name`.

    `plain` lists the attributes that are stored under their own names. `paths` gives the attribute
    for each other stored name; "model.psi" is one within a part. Those of the base class are kept.
    """

    def register(cls: type[_R]) -> type[_R]:
        cls._type, cls._paths = name, cls._paths | {word: word for word in plain.split()} | paths
        _CLASSES[name] = cls
        # Record has the methods, since generating them for each class would slow the import.
        cls.__doc__ = cls.__doc__ or name
        made: Any = dataclasses.dataclass(init=False, repr=False, eq=False)(cls)
        cls._names = tuple(field.name for field in dataclasses.fields(made))
        cls._arrays = tuple(
            field.name
            for field in dataclasses.fields(made)
            if "array" in str(field.type).lower() or field.type in (Any, "Any")
        )
        return cls

    return register


class Record:
    """Plain data that cannot be changed."""

    _names: ClassVar[tuple[str, ...]] = ()  # of its fields
    _arrays: ClassVar[tuple[str, ...]] = ()  # the fields whose type allows an array
    _type: ClassVar[str]
    _paths: ClassVar[dict[str, str]] = {}
    _derived: ClassVar[tuple[str, ...]] = ()  # properties that `to_dict` adds for its readers

    def __init__(self, *values: object, **named: object) -> None:
        self.__dict__.update(zip(self._names, values))  # noqa: B905 (strict= is slow)
        if named:
            self.__dict__.update(named)
        self.__post_init__()

    def __setattr__(self, name: str, value: object = None) -> None:
        raise dataclasses.FrozenInstanceError(f"cannot change {name!r}: results are frozen")

    __delattr__ = __setattr__

    def __post_init__(self) -> None:
        for value in map(self.__dict__.get, self._arrays) if self._arrays else ():
            if value is not None and isinstance(value, np.ndarray):
                value.setflags(write=False)

    @classmethod
    def _assemble(cls, **fields: object) -> Self:
        """An instance from fields that are already checked, whatever `__init__` takes."""
        instance = cls.__new__(cls)
        vars(instance).update(fields)
        instance.__post_init__()
        return instance

    def _is_sound(self) -> bool:
        """Whether restored fields agree with each other, where a kernel relies on that."""
        return True

    def _replace(self, **changes: object) -> Self:
        return self._assemble(**{name: getattr(self, name) for name in self._names} | changes)

    def _equals(self, other: "Record") -> bool:
        return encode(self) == encode(other)

    def _stored(self) -> dict[str, Any]:
        fields = {name: attrgetter(path)(self) for name, path in self._paths.items()}
        return {"type": self._type, "format": FORMAT, **fields}

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (_portable(self._stored()),)

    def to_dict(self) -> dict[str, Any]:
        """Give plain values, fit for strict JSON. `from_dict` reads them back.

        Returns
        -------
        dict
            NaN is None, and the infinities are the strings "Infinity" and "-Infinity".

        Examples
        --------
        >>> import sosc
        >>> sosc.fit(sosc.datasets.kim_kvam(1)).to_dict()["load"]
        'free'
        """
        return encode(self)


class _PortableArray(np.ndarray):
    """NumPy's own pickles name private modules, which differ between NumPy 1 and 2."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return np.ndarray, (self.shape, self.dtype.str, self.tobytes())


def _portable(value: object) -> object:
    if type(value) is dict:
        return {key: _portable(item) for key, item in value.items()}
    return value.view(_PortableArray) if isinstance(value, np.ndarray) else value


def instances(cls: type[_T], count: int, /, **fields: Iterable[Any]) -> list[_T]:
    """Make `count` instances from columns of checked, frozen values, with no loop in Python."""
    made = list(map(object.__new__, repeat(cls, count)))
    rows = zip(*fields.values(), strict=False)
    deque(map(dict.update, map(vars, made), map(zip, repeat(fields), rows)), maxlen=0)
    return made


def frozen(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


def _json_numbers(value: ArrayLike) -> Any:
    array = np.asarray(value)
    if array.dtype.kind != "f" or np.isfinite(array).all():
        return array.tolist()
    spelled = array.astype(object)
    spelled[np.isnan(array)] = None
    spelled[array == math.inf] = "Infinity"
    spelled[array == -math.inf] = "-Infinity"
    return spelled.tolist()


def encode(value: object, numbers: Callable[[ArrayLike], object] = _json_numbers) -> Any:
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


def restore(stored: object) -> Any:
    """The result whose `to_dict()` gave `stored`, in this release or an earlier one."""
    if isinstance(stored, Record):
        return stored
    if isinstance(stored, Mapping) and str(stored.get("type")) not in _CLASSES:
        for module in UNLOADED:
            import_module(module)
    if not isinstance(stored, Mapping) or str(stored.get("type")) not in _CLASSES:
        raise DataError("this is not a stored sosc result: expected the output of to_dict()")
    name = stored["type"]
    if stored.get("format") not in range(1, FORMAT + 1):
        raise DataError(
            f"this {name} is stored in format {stored.get('format')!r}, and this release "
            f"reads formats up to {FORMAT}: upgrade sosc"
        )
    with _reading(name, "its fields"):
        stored = migrated(stored)
    cls = _CLASSES[name]
    restored = cls._assemble(**_read_fields(cls, stored, cls._paths))
    if not restored._is_sound():
        raise DataError(f"the stored {name} is damaged: its fields contradict each other")
    return restored


@contextmanager
def _reading(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise DataError(f"the stored {name} is damaged: cannot read {what}") from error


@cache
def _hints(cls: type) -> dict[str, Any]:
    hints = typing.get_type_hints(cls)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls)}


def _read_fields(cls: type, stored: Mapping[str, Any], paths: dict[str, str]) -> dict[str, Any]:
    """The attributes of a record, or of a part of it."""
    names, fields = {path: name for name, path in paths.items()}, {}
    for field, hint in _hints(cls).items():
        if field in names:
            with _reading(stored["type"], repr(names[field])):
                fields[field] = _as_field(stored[names[field]], hint)
        else:
            within = {
                name: path.removeprefix(f"{field}.")
                for name, path in paths.items()
                if path.startswith(f"{field}.")
            }
            own = within.keys() - getattr(cls, "_derived", ())
            if typing.get_args(hint) and within and all(stored[name] is None for name in own):
                fields[field] = None
            elif within:  # or else it is never stored, and keeps its default
                part = (*typing.get_args(hint), hint)[0]  # of `X` or `X | None`
                fields[field] = part(**_read_fields(part, stored, within))
    return fields


def _as_field(value: Any, hint: Any) -> Any:
    """Check a stored value, and convert it to the type of its field."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):  # always `X | None`
        return None if value is None else _as_field(value, arguments[0])
    if hint in _DTYPES:
        return np.array(value, dtype=_DTYPES[hint], ndmin=1, order="C")
    if origin is tuple:
        return tuple(_as_field(item, arguments[0]) for item in value)
    if origin is dict:
        return {key: _as_field(item, arguments[1]) for key, item in value.items()}
    if hint is float:
        return math.nan if value is None else float(value)
    if hint is Any:
        return value
    return restore(value) if issubclass(hint, Record) else hint(value)
