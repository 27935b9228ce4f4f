"""A data frame, an Arrow table or a dict of columns as tab-separated text, with no digit lost."""

import re
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from .._base.checks import R_INTEGER_NA
from .._base.errors import DataError
from .._data.frames import as_named_columns, require_one_index
from .._data.tables import is_missing
from .options import DEFAULTS, Options


def frame_as_text(frame: object, options: Options) -> str:
    for name in ("header", "skip", "delimiter", "encoding", "sheet"):
        if getattr(options, name) != DEFAULTS[name]:
            raise DataError(f"{name}= is for files: leave it out")
    named = as_named_columns(frame, "source")
    require_one_index({"source": frame, "n": options.n, "end": options.end})
    if hasattr(frame, "iloc"):
        named[:0] = _as_index_columns(frame)
    columns = [_as_texts(name, column, options.decimal or ".") for name, column in named]
    if len(set(map(len, columns))) != 1:
        raise DataError("there must be columns, all of one length: pad short ones with NaN")
    names = [spelled(str(name).strip(), ".") for name, _ in named]
    rows = [row if row.strip("\t") else "NA" for row in map("\t".join, zip(*columns, strict=True))]
    return "\n".join(["\t".join(names if any(names) else map(str, range(len(names)))), *rows])


def _as_index_columns(frame: Any) -> list[tuple[Any, Any]]:
    """The levels of a pandas index, each with its name; none if it only numbers the rows."""
    index = frame.index
    if index.name is None and index.dtype.kind in "iu" and index.is_unique:
        return []
    levels = map(index.get_level_values, range(index.nlevels))
    return [(level.name or "", level) for level in levels if level.name not in frame]


def stated_levels(frame: object, name: str) -> list[str] | None:
    """A column's levels in their order, if its type makes it a factor, even one of numbers."""
    named = {
        " ".join(str(key).split()): column for key, column in as_named_columns(frame, "source")
    }
    column: Any = named.get(name)
    levels = getattr(dtype := getattr(column, "dtype", None), "categories", None)
    if hasattr(getattr(column, "type", None), "ordered"):  # an Arrow dictionary
        levels = getattr(column, "combine_chunks", lambda: column)().dictionary.to_pylist()
    elif str(dtype).startswith(("Categorical", "<U")):  # polars' and NumPy's state no order
        levels = []
    return None if levels is None else [spelled(level, ".").strip() for level in levels]


def _as_texts(name: object, column: Any, decimal: str) -> list[str]:
    if isinstance(column, str) or not np.iterable(column):
        raise DataError(f"the column {name!r} must be a list of values, not {column!r:.60}")
    numeric = getattr(getattr(column, "dtype", None), "kind", "O") in "biuf"
    cells: Any = column.to_pylist() if hasattr(column, "to_pylist") else column
    cells = cells.tolist() if numeric else list(cells)
    if (kinds := set(map(type, cells))) == {str}:  # labels repeat, so format each only once
        return list(map({cell: spelled(cell, decimal) for cell in set(cells)}.__getitem__, cells))
    plain = kinds and kinds <= {float, int, bool} and R_INTEGER_NA not in cells
    return _numbers(cells, decimal) if plain else [spelled(cell, decimal) for cell in cells]


def _numbers(values: list[float], decimal: str) -> list[str]:
    """Format them all at once, for speed. 1.234 becomes 1.2340, so it cannot be read as 1234."""
    text = f"{repr(values)[1:-1]}, ".replace(".0,", ",").replace("nan", "")
    return re.sub(r"\.\d{3}(?=,)", r"\g<0>0", text).replace(".", decimal).split(", ")[:-1]


def spelled(value: object, decimal: str) -> str:
    """A value as a cell of tab-separated text."""
    if is_missing(value):
        return ""
    if isinstance(value, (float, np.floating, Decimal)):
        return _numbers([float(value)], decimal)[0]
    if isinstance(value, (timedelta, np.timedelta64)):
        return f"{spelled(value / np.timedelta64(1, 'D'), decimal)} days"
    text = " ".join(str(value).splitlines())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text or "\t" in text else text
