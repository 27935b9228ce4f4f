"""Data frames, Arrow tables and dicts as named columns, and whether those are plain times."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._base.checks import FloatArray, as_vector
from .._base.errors import DataError, warn

_LABELS = {"system", "id", "unit", "serial"}
_PLACES = (
    r"[a-z]|first|second|third|fourth|fifth|sixth|last|left|middle|cent(er|re)|right|front|rear|"
    r"back|top|bottom|upper|lower|inner|outer"
)
_TIMES = r"times?|life|lifetimes?|age|duration|hours|days|cycles"
_NO_TIMES = r"end|start|entry|status|event|failed|cens\w*|susp\w*|count|temp\w*|stress|lot|unnamed"
_GENERIC = rf"{_TIMES}|[a-z]|ttf|failures?|gaps?|spacings?"
_MAPPINGS = dict, Mapping  # the first is far quicker to test for


def is_frame(value: object) -> bool:
    return isinstance(value, _MAPPINGS) or hasattr(type(value), "columns")


def as_named_columns(frame: Any, name: str) -> list[tuple[Any, Any]]:
    """Each column in its own library's type, with its name."""
    if hasattr(type(frame), "collect"):
        raise DataError(f"{name} is a lazy data frame: call its collect() first")
    if isinstance(frame, _MAPPINGS):
        require_one_index(_indexed(frame, "the column"))
    if hasattr(frame, "items"):  # pandas too
        return list(frame.items())
    if hasattr(frame, "column_names"):  # Arrow
        return list(zip(frame.column_names, frame.columns, strict=True))
    return [(key, frame[key]) for key in frame.columns]


def require_one_index(columns: Mapping[str, Any]) -> None:
    """pandas pairs rows by their index, and sosc by their place, so the two must agree."""
    first = expected = None
    for name, column in columns.items():
        if not hasattr(column, "iloc"):
            continue
        if expected is None:
            first, expected = name, column.index
        elif len(column.index) == len(expected) and not column.index.equals(expected):
            raise DataError(
                f"{first} and {name} have different indexes, so their rows may not belong "
                "together: take both from one frame, or pass to_numpy() of each to pair them "
                "by place"
            )


def indexed_columns(covariates: object) -> dict[str, Any]:
    """The covariates that have an index, by name, for `require_one_index`."""
    if isinstance(covariates, _MAPPINGS):
        return _indexed(covariates, "the covariate")
    return {"covariates": covariates}


def _indexed(columns: Mapping[Any, Any], each_is: str) -> dict[str, Any]:
    return {
        f"{each_is} {key!r}": column for key, column in columns.items() if hasattr(column, "iloc")
    }


def require_label_order(**given: object) -> None:
    """With a row a component, values for each system go by the order of the labels."""
    for name, values in given.items():
        index = getattr(values, "index", None) if hasattr(values, "iloc") else None
        if index is not None and not index.is_monotonic_increasing:
            raise DataError(
                f"{name} is paired with the systems in the order of their labels, but its index "
                "is in another: index it by label and call sort_index(), or pass its to_numpy()"
            )


def as_groups(grouped: Any) -> dict[Any, Any]:
    """The groups of pandas' `groupby` or polars' `group_by`, without the columns of their keys."""
    groups = {key if isinstance(key, tuple) else (key,): group for key, group in grouped}
    if not all(map(is_frame, groups.values())):
        return {_label(key): group for key, group in groups.items()}
    tables = {key: dict(as_named_columns(group, "a group")) for key, group in groups.items()}
    for name in list(next(iter(tables.values()), ())):
        if all(_holds_key(table[name], key) for key, table in tables.items()):
            for table in tables.values():
                del table[name]
    return {_label(key): table for key, table in tables.items()}


def _label(key: tuple[object, ...]) -> object:
    return key[0] if len(key) == 1 else key


def _holds_key(column: Iterable[object], key: tuple[object, ...]) -> bool:
    values = set(map(str, column))  # as text, since NaN is not equal to itself
    return len(values) == 1 and values <= set(map(str, key))


def as_plain_times(frame: Any, name: str) -> FloatArray:
    """A frame in which every column is a component's time."""
    named = as_named_columns(frame, name)
    for key, _ in named:
        if str(key).lower() in _LABELS:
            raise _no_time(name, key, ", or for a row a component use Sample.from_components")
    columns = []
    for key, column in named:
        try:
            columns.append(as_vector(column, f"{name} column {key!r}"))
        except DataError as error:
            raise DataError(f"{error}. For a table of more than times, use sosc.read") from error
    if len({column.size for column in columns}) > 1:
        raise DataError(f"{name} must have columns of one length: pad short ones with NaN")
    apart, sure = _named_apart([key for key, _ in named])
    if apart and sure:
        raise _no_time(name, apart[0])
    for (key, column), values in zip(named, columns, strict=True):
        if np.asarray(column).dtype == bool or _holds_no_times(key, values):
            raise _no_time(name, key)
    if apart:
        note = (
            f"Took {', '.join(map(repr, apart))} for failure times, though named unlike the other "
            "columns. If that is wrong, give the table to sosc.read, which can be told what each "
            "column is."
        )
        warn([note])
    return np.column_stack(columns) if columns else np.empty((0, 0))


def _no_time(name: str, key: object, other_way: str = "") -> DataError:
    return DataError(
        f"{name} has the column {key!r}, which is not a time by its name or its values: give the "
        f"table to sosc.read, which can be told what each column is{other_way}"
    )


def _named_apart(keys: list[object]) -> tuple[list[object], bool]:
    """Those that are not named as the times are, and whether they are surely something else.

    Beside `t1` and `t2`, any other name is. Beside `pump1` and `pump2`, it may be a component too.
    """
    words = {key: _words(key) for key in keys}
    stems = {key: _stem(words[key]) for key in keys}
    if len(set(stems.values())) == 1:
        return [key for key in keys if "bound" in words[key]], True
    if known := [key for key in keys if any(re.fullmatch(_NO_TIMES, w) for w in words[key])]:
        return known, True
    members = Counter(stems[key] for key in keys if stems[key] != words[key])
    timed = [stem for stem in stems.values() if any(re.fullmatch(_TIMES, w) for w in stem)]
    usual = {stem for stem in members if members[stem] > 1}
    usual = usual or set([stem for stem in timed if len(stem) == 1][:1] or timed)
    generic = all(re.fullmatch(_GENERIC, word) for stem in usual for word in stem)
    return [key for key in keys if usual and not usual & {stems[key], words[key]}], generic


def _words(key: object) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[(\[][^\d)\]]{2,}[)\]]", " ", str(key))
    return tuple(re.findall(r"\d+(?:st|nd|rd|th)?|[^\W\d_]+", spaced.casefold()))


def _stem(words: tuple[str, ...]) -> tuple[str, ...]:
    """What `t1` and `t2` share, or `left pump` and `right pump`."""
    unnumbered = tuple(word for word in words if not word[0].isdigit())
    if unnumbered != words:
        return unnumbered
    return tuple(word for word in words if not re.fullmatch(_PLACES, word))


def _holds_no_times(key: object, values: FloatArray) -> bool:
    """Flags of 0 and 1, or a column such as `game` of 1, 2, 3, 4, 5."""
    if values.size > 1 and (values == 0).any() and np.isin(values, (0, 1)).all():
        return True
    worded = isinstance(key, str) and key.isalpha() and len(key) > 1 and "time" not in key.lower()
    return worded and values.size >= 5 and values[0] in (0, 1) and bool(all(np.diff(values) == 1))
