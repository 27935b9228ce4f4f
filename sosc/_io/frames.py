"""A data frame, an Arrow table or a dict of columns as tab-separated text, with no digit lost."""

import csv
import io
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._data.frames import named_columns
from .._data.tables import is_missing
from .options import Options


def frame_as_text(frame: Any, options: Options) -> str:
    for name in ("header", "skip", "delimiter", "encoding", "sheet"):
        if getattr(options, name) != getattr(Options, name):
            raise DataError(f"{name}= is for files: leave it out")
    named = named_columns(frame, "source")
    if hasattr(frame, "iloc"):  # a pandas index is a column, unless it only numbers the rows
        index = frame.index
        if index.name is not None or index.dtype.kind not in "iu" or not index.is_unique:
            levels = map(index.get_level_values, range(index.nlevels))
            named[:0] = [(level.name or "", level) for level in levels if level.name not in frame]
    decimal = options.decimal or "."
    columns = [[_as_text(cell, decimal) for cell in _cells(*each)] for each in named]
    if len(set(map(len, columns))) != 1:
        raise DataError("there must be columns, all of one length: pad short ones with NaN")
    writer = csv.writer(text := io.StringIO(), delimiter="\t")
    names = [str(name).strip() for name, _ in named]
    writer.writerow(names if any(names) else range(len(names)))
    writer.writerows(row if any(row) else ["NA"] for row in zip(*columns, strict=True))
    return text.getvalue()


def _cells(name: Any, column: Any) -> list[Any]:
    if isinstance(column, str) or not np.iterable(column):
        raise DataError(f"the column {name!r} must be a list of values, not {column!r:.60}")
    return column.to_pylist() if hasattr(column, "to_pylist") else list(column)


def _as_text(cell: Any, decimal: str) -> str:
    if is_missing(cell):
        return ""
    if isinstance(cell, (int, float, str)):
        return spelled(cell, decimal)
    if isinstance(cell, timedelta | np.timedelta64):
        return f"{spelled(cell / np.timedelta64(1, 'D'), decimal)} days"
    return spelled(float(cell) if isinstance(cell, np.floating | Decimal) else cell, decimal)


def spelled(value: Any, decimal: str) -> str:
    """A fourth decimal shows that the number 1.234 is not 1234."""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return (text + "0" * (text[-4:-3] == "." and "e" not in text)).replace(".", decimal)
    return "" if value is None else " ".join(str(value).splitlines())
