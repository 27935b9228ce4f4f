"""A table as the content of a file, in which a label stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import count
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.hints import Columns
from .._base.records import encode

_SHEET_SHAPE = (1_048_576, 16_384)
_SEPARATORS = ",;\t\r\n"  # a spreadsheet may end a cell at any of these, whichever we meant
_FORMULA = r"(?:\s*=|[-+@])"
_LEADING_FORMULA = re.compile(rf"(?![-+](?:[\d.]+|Inf)\Z)(?:{_FORMULA}|[\t\r\n])")
# After a last separator, our closing quote would open a new cell, and swallow the next row's quote.
_INNER_FORMULA = re.compile(rf'(?<=[{_SEPARATORS}])(?="*(?:{_FORMULA}|\Z))')


def _rows(columns: Columns) -> Iterator[list[Any]]:
    """The header, then plain values: None for NaN, and infinities as R and pandas read them."""
    yield list(columns)
    lists = [each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values()]
    for row in zip(*lists, strict=True):
        yield [
            value
            if not isinstance(value, float) or math.isfinite(value)
            else {math.inf: "Inf", -math.inf: "-Inf"}.get(value)
            for value in row
        ]


def _inert(value: object, column: int) -> object:
    """A spreadsheet would run text such as =SUM(A1), unless an apostrophe leads it.

    One that expects another separator than ours sees the quotes of the first column alone. It
    splits the other cells, so each of their parts needs the same care.
    """
    if isinstance(value, bool):
        return str(value).upper()
    return _inert_text(value, column > 0) if isinstance(value, str) else value


@lru_cache(maxsize=256)  # notes and the model repeat in every row
def _inert_text(text: str, may_be_split: bool) -> str:
    text = f"'{text}" if _LEADING_FORMULA.match(text) else text
    return _INNER_FORMULA.sub("'", text) if may_be_split else text


def as_csv(columns: Columns, delimiter: str = ",") -> str:
    lines: list[str] = []
    # The writer quotes each cell that holds a character of its line terminator.
    writer = csv.writer(
        SimpleNamespace(write=lines.append), delimiter=delimiter, lineterminator=_SEPARATORS
    )
    writer.writerows(map(_inert, row, count()) for row in _rows(columns))
    return "".join(line.removesuffix(_SEPARATORS) + "\n" for line in lines)


def _as_xlsx(columns: Columns) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(next(iter(columns.values()))) >= _SHEET_SHAPE[0] or len(columns) > _SHEET_SHAPE[1]:
        raise DataError("the table is too large for a sheet: write it as .csv")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("sosc")

    def as_text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"
        return cell

    for row in _rows(columns):
        sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


TABLE_FORMATS: dict[str, Callable[[Columns], str | bytes]] = {
    "": as_csv,
    ".csv": as_csv,
    ".tsv": partial(as_csv, delimiter="\t"),
    ".txt": partial(as_csv, delimiter="\t"),
    ".xlsx": _as_xlsx,
    ".json": lambda columns: json.dumps(encode(columns), allow_nan=False) + "\n",
}
