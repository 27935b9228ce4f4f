"""A data frame, an Arrow table or a dict of columns as cells. Its numbers stay numbers."""

from datetime import tzinfo
from operator import length_hint
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from .._base.checks import R_INTEGER_NA, CountArray
from .._base.errors import DataError
from .._data.frames import as_named_columns, require_one_index
from .._data.levels import is_arrow_dictionary
from . import limits
from .cells import HEAD_ROWS, Cells, Grid
from .options import DEFAULTS, Options
from .spelling import spelled
from .text import Text, as_utf8

_EDGE_ROWS = 2 * HEAD_ROWS
_EXACT = 2**53  # a double holds every whole number below it


class FrameGrid(Grid):
    """Only its first and last rows are written out, since units and summaries are sought there.

    A slice of those rows stands for all of the frame's rows from its start to its stop.
    """

    def __init__(self, frame: object, options: Options) -> None:
        names, self._columns = _named_cells(frame, options)
        rows = np.arange(len(self._columns[0]))
        hidden = max(rows.size - 2 * _EDGE_ROWS, 0)
        edges = np.delete(rows, slice(_EDGE_ROWS, _EDGE_ROWS + hidden))
        texts = (column.take(edges).texts() for column in self._columns)
        lines = ["\t".join(spelled(cell, ".") for cell in row) for row in zip(*texts, strict=True)]
        lines = ["\t".join(names), *(line if line.strip() else "NA" for line in lines)]
        self.text = Text(as_utf8("\n".join(lines)), "counted as in its CSV", workbook=True)
        super().__init__(self.text.content, "\t", 0, limits.MAX_CELLS)
        self.lines[_EDGE_ROWS + 1 :] += hidden

    def _in_frame(self, rows: slice) -> slice:
        return slice(self.lines[rows.start] - 2, self.lines[rows.stop - 1] - 1)

    def lines_of(self, rows: slice) -> CountArray:
        return np.arange(self.lines[rows.start], self.lines[rows.stop - 1] + 1, dtype=np.int32)

    def width_of(self, rows: slice) -> int:
        filled = (column.take(self._in_frame(rows)).filled.any() for column in self._columns)
        return max((place for place, any_ in enumerate(filled, 1) if any_), default=1)

    def columns(self, rows: slice, width: int) -> list[Cells]:
        return [column.take(self._in_frame(rows)) for column in self._columns[:width]]


def _named_cells(frame: object, options: Options) -> tuple[list[str], list[Cells]]:
    for name in ("header", "skip", "delimiter", "encoding", "sheet"):
        if getattr(options, name) != DEFAULTS[name]:
            raise DataError(f"{name}= is for files: leave it out")
    named = as_named_columns(frame, "source")
    require_one_index({"source": frame, "n": options.n, "end": options.end})
    if hasattr(frame, "iloc"):
        named[:0] = _as_index_columns(frame)
    for name, column in named:
        if isinstance(column, str) or not np.iterable(column):
            raise DataError(f"the column {name!r} must be a list of values, not {column!r:.60}")
        limits.check_cells(length_hint(column), len(named))
    columns = [_as_cells(column, options.decimal or ".") for _, column in named]
    if len(set(map(len, columns))) != 1:
        raise DataError("there must be columns, all of one length: pad short ones with NaN")
    names = [spelled(str(name).strip(), ".") for name, _ in named]
    return names if any(names) else list(map(str, range(len(names)))), columns


def _as_index_columns(frame: Any) -> list[tuple[Any, Any]]:
    """The levels of a pandas index, each with its name; none if it only numbers the rows."""
    index = frame.index
    if index.name is None and index.dtype.kind in "iu" and index.is_unique:
        return []
    levels = map(index.get_level_values, range(index.nlevels))
    return [(level.name or "", level) for level in levels if level.name not in frame]


def column_of(frame: object, name: str) -> Any:
    """The frame's own column under a table's name for it, or None."""
    named = as_named_columns(frame, "source")
    return next((column for key, column in named if " ".join(str(key).split()) == name), None)


def zone_of(column: object) -> tzinfo | None:
    """The time zone that a column's type names, in pandas, polars or Arrow."""
    kind = getattr(column, "dtype", getattr(column, "type", None))
    kind = getattr(kind, "pyarrow_dtype", kind)
    try:
        return ZoneInfo(str(getattr(kind, "tz", None) or getattr(kind, "time_zone", "")))
    except (KeyError, ValueError, OSError):
        return None


def _as_cells(column: Any, decimal: str) -> Cells:
    # As plain arrays, these may lose their missing values.
    has_mask = is_arrow_dictionary(column) or isinstance(column, np.ma.MaskedArray)
    has_array = hasattr(column, "__array__") and not has_mask
    array = np.asarray(column) if has_array else np.empty((), object)
    if array.ndim == 1 and array.dtype.kind == "b":
        return _written(["False", "True"]).take(array.astype(np.int32))
    if array.ndim == 1 and (cells := _as_numbers(array, decimal)) is not None:
        return cells
    if array.ndim == 1 and array.dtype.kind == "m":  # Python's durations have no nanoseconds
        return _written([spelled(value, decimal) for value in array])
    values = array.tolist() if array.ndim == 1 and array.dtype.kind in "OUT" else []
    if (kinds := set(map(type, values))) != {str}:
        values = column.to_pylist() if hasattr(column, "to_pylist") else list(column)
        kinds = set(map(type, values))
    if kinds <= {float, int} and (cells := _as_numbers(np.array(values), decimal)) is not None:
        return cells
    if kinds == {str} and (joined := "".join(values)).isprintable() and '"' not in joined:
        return _written(values)
    return _written([spelled(value, decimal) for value in values])


def _as_numbers(array: np.ndarray, decimal: str) -> Cells | None:
    """None unless they are numbers of which a double keeps every digit."""
    if array.dtype.kind not in "iuf":
        return None
    values = array.astype(np.float64)
    if (np.abs(values) >= _EXACT).any():
        return None
    values[values == R_INTEGER_NA] = np.nan
    return Cells.of_numbers(values, decimal)


def _written(texts: list[str]) -> Cells:
    """They are trimmed as a file's cells are. A second column keeps the rows of empty ones."""
    grid = Grid(as_utf8("\t0\n".join([*texts, "\t0"])), "\t", 0, 2 * len(texts) + 2)
    return grid.cells.take(slice(0, 2 * len(texts), 2))
