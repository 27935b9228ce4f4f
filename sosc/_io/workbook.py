"""One sheet of an xlsx workbook as tab-separated text, a line for each of its rows."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from .._base.errors import DataError, import_extra
from . import limits
from .offers import Doubt, offer
from .options import Options
from .spelling import spelled

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_MAX_ROWS = 1_048_576  # as in Excel


def sheet_as_text(content: bytes, options: Options) -> tuple[str, str, bool]:
    """The text, the sheet's name, and whether conditional formatting may add a plus to a number."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile unpacks no more than the sizes that the archive states.
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(unpacked, "the workbook, once unpacked,")
            if "[Content_Types].xml" not in archive.namelist():
                raise DataError("this zip archive is no xlsx workbook: save it as xlsx or CSV")
            zeros_are_unknown, hides_marks = _was_never_calculated(archive), _hides_marks(archive)
        openpyxl = import_extra("openpyxl", "excel", "Reading xlsx")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and the like
            text, title = _convert(openpyxl.load_workbook, content, options, zeros_are_unknown)
            return text, title, hides_marks
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no base class
        raise DataError(f"the workbook is damaged ({error!s:.80}): save it again") from error


def _parts(archive: zipfile.ZipFile, pattern: str) -> Iterator[bytes]:
    return (archive.read(name) for name in archive.namelist() if re.fullmatch(pattern, name))


def _was_never_calculated(archive: zipfile.ZipFile) -> bool:
    """Some programs store 0 for each formula, and ask the spreadsheet to calculate them all."""
    books = _parts(archive, r"xl/workbook\.xml")
    if not any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books):
        return False
    sheets = _parts(archive, r"xl/worksheets/.*\.xml")
    return {zero for xml in sheets for zero in re.findall(rb"</f><v>(0(?=<))?", xml)} == {b"0"}


def _hides_marks(archive: zipfile.ZipFile) -> bool:
    styles = b"".join(_parts(archive, r"xl/styles\.xml")).partition(b"<dxfs")[2]
    return bool(re.search(rb'formatCode="[^"]*(?<![Ee"])\+', styles))


def _convert(
    load: Callable[..., Workbook], content: bytes, options: Options, zeros_are_unknown: bool
) -> tuple[str, str]:
    no_values = (None, 0) if zeros_are_unknown else (None,)
    text = io.StringIO()
    values = load(io.BytesIO(content), read_only=True, data_only=True)
    sheet = _choose_sheet(values.worksheets, options)
    formulas = load(io.BytesIO(content), read_only=True)[sheet.title]
    written = enumerate(_rows(formulas))  # read only as far as it is needed
    for index, row in enumerate(_rows(sheet)):
        # A formula that was never calculated must not pass for an empty cell. One whose result
        # is empty text has the type "str".
        unknown = [c.value in no_values and hasattr(c, "row") and c.data_type != "str" for c in row]
        if any(unknown):
            source = next(other for number, other in written if number == index)
            row = tuple(source[i] if unknown[i] else cell for i, cell in enumerate(row))
        print(*(_shown(cell, options.decimal or ".") for cell in row), sep="\t", file=text)
        limits.check_bytes(text.tell(), "the sheet's text")
    return text.getvalue(), sheet.title


def _shown(cell: ReadOnlyCell, decimal: str) -> str:
    """A number's format may add the mark of a censored time, as 0"+" shows 500+."""
    text = spelled(cell.value, decimal)
    if cell.data_type != "n" or cell.value is None:
        return text
    form = re.sub(r'["\\]|\[.*?\]|_.', "", _section(cell.number_format or "", cell.value))
    mark = re.match(r"([<>\u2264\u2265]?=?)(?:[ #0?,.]|General)+(\+?)", form)
    return text.join(mark.groups()) if mark else text


def _section(form: str, value: float) -> str:
    """The part of a format such as [<500]0;0"+" that is for this value."""
    for section in re.findall(r'(?:"[^"]*"|\\.|[^;])+', form):
        condition = re.search(r"\[([<>=]{1,2}) *(-?\d*\.?\d+(?:[Ee][-+]?\d+)?)\]", section)
        if condition is None:
            return section
        bound = float(condition[2])
        if ("<" if value < bound else ">" if value > bound else "=") in condition[1]:
            return section
    return ""


def _rows(sheet: ReadOnlyWorksheet) -> Iterator[tuple[ReadOnlyCell, ...]]:
    sheet.reset_dimensions()  # some programs state too small a size, which would cut rows off
    cells = 0
    for index, row in enumerate(sheet.iter_rows()):
        if index >= _MAX_ROWS:
            raise DataError(f"the sheet has more rows than Excel's {_MAX_ROWS:,}")
        limits.check_cells(cells := cells + len(row), 1)
        yield row


def _has_data(sheet: ReadOnlyWorksheet) -> bool:
    """Whether any cell looks like a number or a date. A sheet of remarks has none."""
    values = (str(cell.value) for row in _rows(sheet) for cell in row)
    return any(re.fullmatch(r"\d[-+\d\s.,:/e]*", value.strip()) for value in values)


def _choose_sheet(sheets: list[ReadOnlyWorksheet], options: Options) -> ReadOnlyWorksheet:
    if options.sheet is None:
        sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        sheets = list(filter(_has_data, sheets)) or sheets[:1]
        if len(sheets) == 1:
            return sheets[0]
    wanted = str(options.sheet).casefold()
    by_place = {f"{i}{point}": sheet for i, sheet in enumerate(sheets, 1) for point in ("", ".0")}
    known = by_place | {sheet.title.casefold(): sheet for sheet in sheets}
    if options.sheet is not None and wanted in known:
        return known[wanted]
    titles = ", ".join(repr(s.title) for s in sheets)
    offers = (offer(sheet=sheet.title) for sheet in sheets)
    raise Doubt(f"the workbook has the sheets {titles}", *offers, remedy="choose one with sheet=")
