"""A table as the content of a file, in which a label stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.records import encode

Columns = Mapping[str, Any]

_SHEET_SHAPE = (1_048_576, 16_384)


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


def _inert(value: Any) -> Any:
    """A spreadsheet would run text such as =SUM(A1), unless an apostrophe leads it."""
    if isinstance(value, bool):
        return str(value).upper()
    formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if formula and not re.fullmatch(r"[-+]([\d.]+|Inf)", value) else value


def as_csv(columns: Columns, delimiter: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows(map(_inert, row) for row in _rows(columns))
    return text.getvalue()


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
