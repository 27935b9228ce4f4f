"""Text as rows of cells, with the delimiter found if it is not given."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.units import time_unit
from .._kernels import scan
from . import limits
from .offers import Doubt
from .options import DELIMITERS, Options
from .spelling import spelled, spelled_numbers
from .text import Text

ONE_COLUMN = "\n"  # as a delimiter, it splits no line
HEAD_ROWS = 100  # the rows that are searched for titles and the header, and taken as typical
_TRIAL_CELLS = 20_000
_POWERS_OF_TEN = 10 ** np.arange(1, 16, dtype=np.int64)
_WITH_UNIT = (
    r"(\d[-+\d.,'e]*?)(\s?[^\W\d]{2,}|\s?h|\s[sdy])\.?(?:,? (\d+):(\d\d):(\d\d\.?\d*))? ?(\+?)"
)


class Numbers:
    """Cells read as numbers with one decimal mark. `values` is NaN where a cell is no number."""

    def __init__(self, cells: "Cells", decimal: str) -> None:
        self.units: dict[str, int] = {}  # each unit written after a number, and its first cell
        self.measured = np.zeros(len(cells), bool)  # the cells that have one
        if cells.typed:
            self._take(cells, decimal)
        else:
            self._parse(cells, decimal)

    def _take(self, cells: "Cells", decimal: str) -> None:
        """As in text, a fraction is no number under the other decimal mark."""
        values = cells.doubles()
        fractions = values > np.floor(values)
        kinds = np.where(cells.filled, np.uint8(scan.Kind.NUMBER), np.uint8(scan.Kind.MISSING))
        if decimal == cells.typed:
            self.values, self._kinds = values, kinds | fractions * np.uint8(scan.Kind.DECIMAL)
        else:
            self.values, self._kinds = np.where(fractions, np.nan, values), kinds * ~fractions

    def _parse(self, cells: "Cells", decimal: str) -> None:
        self.values, self._kinds = scan.numbers(cells.text, cells.begin, cells.end, ord(decimal))
        words = np.flatnonzero(self._kinds == 0)
        first = np.frombuffer(cells.text, np.uint8)[cells.begin[words]]
        stars = (first == ord("*")) & (cells.end[words] - cells.begin[words] == 1)
        self._kinds[words[stars]] = scan.Kind.MISSING  # as Minitab writes it
        measured = words[first - np.uint8(ord("0")) < 10]
        if any(_split_unit(text, decimal)[1] for text in cells.take(measured[:20]).texts()):
            parts = [_split_unit(text, decimal) for text in cells.take(measured).texts()]
            bare = Cells.of([number for number, _ in parts]).numbers(decimal)
            self.values[measured] = bare.values
            self._kinds[measured], self.measured[measured] = bare._kinds, True
            for row, (_, unit) in zip(measured, parts, strict=True):
                self.units.setdefault(unit, row)

    def have(self, kind: int) -> BoolArray:
        """Which cells have any of these flags of `scan.Kind`."""
        return self._kinds & np.uint8(kind) != 0


def _split_unit(text: str, decimal: str) -> tuple[str, str]:
    """The number and the unit of "120 h", or of "5 days 06:00:00" as pandas writes it."""
    match = re.fullmatch(_WITH_UNIT, text)
    unit = time_unit(match[2].strip()) if match else ""
    if not match or not unit or (match[3] and not (unit == "days" and match[1].isdigit())):
        return text, ""
    if not match[3]:
        return match[1] + match[6], unit
    days, hours, minutes, seconds = map(float, match.group(1, 3, 4, 5))
    return spelled(days + (3600 * hours + 60 * minutes + seconds) / 86400, decimal) + match[6], unit


class Cells:
    """A run of cells, such as a row or a column. Each is the bytes text[begin:end].

    If they are `typed`, those bytes are a double, and `typed` is the decimal mark that shows it.
    """

    def __init__(self, text: bytes, begin: CountArray, end: CountArray, typed: str = "") -> None:
        self.text, self.begin, self.end, self.typed = text, begin, end, typed
        self._numbers: dict[str, Numbers] = {}

    @staticmethod
    def of(texts: Iterable[str]) -> "Cells":
        encoded = [text.encode() for text in texts]
        bounds = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
        return Cells(b"".join(encoded), bounds[:-1], bounds[1:])

    @staticmethod
    def of_numbers(values: FloatArray, decimal: str) -> "Cells":
        """The cell of a NaN is empty."""
        begin = np.arange(0, 8 * values.size, 8, dtype=np.int32)
        return Cells(values.tobytes(), begin, np.where(np.isnan(values), begin, begin + 8), decimal)

    def doubles(self) -> FloatArray:
        values = np.frombuffer(self.text)
        is_whole = values.size == len(self) and (self.begin[1:] > self.begin[:-1]).all()
        return values if is_whole else values.take(self.begin >> 3)

    def __len__(self) -> int:
        return self.begin.size

    def __getitem__(self, index: int | np.integer) -> str:
        if self.typed:
            return self.take(np.array([index])).texts()[0]
        return self.text[self.begin[index] : self.end[index]].decode().replace('""', '"')

    def take(self, indices: slice | IntArray | CountArray | BoolArray) -> "Cells":
        return Cells(self.text, self.begin[indices], self.end[indices], self.typed)

    def texts(self) -> list[str]:
        if self.typed:
            return spelled_numbers(self.doubles().tolist(), self.typed)
        bounds = zip(self.begin.tolist(), self.end.tolist(), strict=True)
        return [self.text[begin:end].decode().replace('""', '"') for begin, end in bounds]

    def numbers(self, decimal: str) -> Numbers:
        if decimal not in self._numbers:
            self._numbers[decimal] = Numbers(self, decimal)
        return self._numbers[decimal]

    @property
    def filled(self) -> BoolArray:
        return self.end > self.begin

    @property
    def line(self) -> str:
        """A row as it is written."""
        return self.text[self.begin[0] : self.end[-1]].decode()

    @property
    def quoted(self) -> bool:
        """Whether the first cell is in quotes."""
        return not self.typed and self.text.endswith(b'"', 0, self.begin[0])

    @cached_property
    def missing(self) -> BoolArray:
        return self.numbers(".").have(scan.Kind.MISSING)

    @cached_property
    def numeric(self) -> BoolArray:
        """Which cells are numbers, with either decimal mark."""
        numeric = self.numbers(".").have(scan.Kind.NUMBER)
        settled = (numeric | self.missing).all()
        return numeric if settled else numeric | self.numbers(",").have(scan.Kind.NUMBER)

    @property
    def is_word(self) -> BoolArray:
        return ~self.numeric & ~self.missing

    @cached_property
    def labels(self) -> tuple[CountArray, CountArray]:
        """A code for each cell, equal for equal text, and the first cell with each code."""
        return scan.labels(self.text, self.begin, self.end)

    @cached_property
    def label_counts(self) -> IntArray:
        return np.bincount(self.labels[0])

    @property
    def distinct(self) -> int:
        """The number of different texts."""
        return self.labels[1].size

    def map_texts(self, function: Callable[[str], Any]) -> Any:
        """The function's value for every cell, as an array. It is called once a distinct text."""
        codes, first = self.labels
        return np.array([function(text) for text in self.take(first).texts()])[codes]

    @cached_property
    def whole(self) -> bool:
        """Whether every cell is a whole number or missing."""
        values = self.numbers(".").values
        return bool(((values == np.floor(values)) | self.missing).all())

    def as_integers(self) -> IntArray | None:
        """Their values, if each prints just as it is written, unlike 007, 7.0 and 7E2."""
        values = self.numbers(".").values
        if not (abs(values) < 1e15).all():
            return None
        integers = values.astype(np.int64)
        if self.typed:
            return integers if self.whole else None
        lengths = np.searchsorted(_POWERS_OF_TEN, abs(integers), "right") + 1 + (integers < 0)
        if (lengths != self.end - self.begin).any():
            return None
        # Only an exponent can make another spelling as short, and it stands for two zeros or more.
        return None if "e" in "".join(self.take(integers % 100 == 0).texts()).lower() else integers

    @property
    def numbers_the_rows(self) -> bool:
        return len(self) > 1 and bool((np.diff(self.numbers(".").values) == 1).all()) and self.whole

    def order(self) -> IntArray:
        """The indices that sort distinct cells by their bytes."""
        keys = scan.leading(self.text, self.begin, self.end)
        order = np.argsort(keys)
        same = np.diff(keys[order]) == 0
        undecided = np.append(same, False) | np.append(False, same)
        rest = order[undecided]
        order[undecided] = rest[sorted(range(rest.size), key=self.take(rest).texts().__getitem__)]
        return order


class Grid:
    """The rows that have content, each up to its last filled cell."""

    def __init__(self, text: bytes, delimiter: str, skip: int, most_cells: int) -> None:
        split = scan.split(text, ord(delimiter), skip, most_cells)
        begin, end, self.first, self.lines, self.open_quote, long_quote = split
        self.cells, self.widths = Cells(text, begin, end), np.diff(self.first)
        self.delimiter, self.head = delimiter, [*map(self.row, range(min(len(self), HEAD_ROWS)))]
        doubt = f"A quoted cell runs on from line {long_quote} over what look like rows."
        self.notes: list[str | Doubt] = []
        if long_quote:
            self.notes.append(f"{doubt} If they are rows, remove the quote.")

    def __len__(self) -> int:
        return self.lines.size

    def row(self, index: int) -> Cells:
        return self.cells.take(slice(self.first[index], self.first[index + 1]))

    def lines_of(self, rows: slice) -> CountArray:
        return self.lines[rows]

    def width_of(self, rows: slice) -> int:
        return int(self.widths[rows].max())

    def columns(self, rows: slice, width: int) -> list[Cells]:
        """The columns of these rows. Short rows get empty cells."""
        first, widths = self.first[rows], self.widths[rows]
        if (widths == width).all():
            block = self.cells.take(slice(first[0], first[-1] + width))
            return [block.take(slice(j, None, width)) for j in range(width)]
        columns = [self.cells.take(first + np.minimum(j, widths - 1)) for j in range(width)]
        for j, column in enumerate(columns):
            column.end = np.where(j < widths, column.end, column.begin)
        return columns


def split_text(text: Text, options: Options) -> Grid:
    skip = options.skip
    delimiter = "\t" if text.workbook else options.delimiter
    declared = re.match(rb'"?sep=([\t;|, ])"?[\t;|,]*[\r\n]', text.content)  # Excel's convention
    if declared and not text.workbook:
        skip, delimiter = max(skip, 1), delimiter or declared[1].decode()
    delimiter = delimiter or _find_delimiter(text.content, skip, options.decimal)
    grid = Grid(text.content, delimiter, skip, limits.MAX_CELLS)
    limits.check_cells(len(grid.cells), 1)
    if grid.open_quote:
        raise DataError(f"line {grid.open_quote} opens a quote that is not closed")
    if not len(grid):
        raise DataError("the file is empty" + (f" after line {skip}" if skip else ""))
    limits.check_cells(1, int(grid.widths.max()))
    return grid


def _find_delimiter(text: bytes, skip: int, decimal: str | None) -> str:
    """The delimiter that leaves most digits in cells that are numbers, then splits most rows."""
    candidates = [ONE_COLUMN, *DELIMITERS]
    if decimal == "," and not re.search(rb'",|,"', text[:65536]):
        candidates.remove(",")
    # Try each on a few whole lines, so that all the candidates see the same text.
    head = text[: 2**18 + 256 * skip].splitlines()[skip : skip + 2 * HEAD_ROWS]
    lines = [line for line in head if re.search(rb"\d", line)]
    trial = b"\n".join(lines[len(lines) // 2 :])[:_TRIAL_CELLS]  # titles are in the first half
    digits = np.frombuffer(trial, np.uint8) - np.uint8(ord("0")) < 10
    digits_before = np.concatenate([[0], np.cumsum(digits)])

    def merit(delimiter: str) -> tuple[int, bool, int]:
        grid = Grid(trial, delimiter, 0, _TRIAL_CELLS)
        numbers = grid.cells.take(grid.cells.numeric)
        in_numbers = digits_before[numbers.end] - digits_before[numbers.begin]
        has_units = bool(grid.cells.numbers(".").units)  # which a space must not cut off
        return int(in_numbers.sum()), has_units, int(np.count_nonzero(grid.widths > 1))

    best = max(candidates, key=merit)
    if best == " " and (mark := _mark_in_header(head, candidates[1:-1])):
        return mark
    if best != ONE_COLUMN:
        return best
    # These rows have one number each, but others may have more.
    best = max([mark for mark in "\t;," if mark in candidates], key=lambda m: text.count(ord(m)))
    if ord(best) in text:
        return best
    return " " if b" " in text and re.search(rb"(?m)(^|\r) *[\d.]+ +\d", text) else ONE_COLUMN


def _mark_in_header(head: list[bytes], marks: list[str]) -> str | None:
    """A delimiter that stands between two names in a header, and as often in each row below.

    It wins over the spaces in "1,120 strokes" or "Pump 1,120" below "system,life".
    """
    lines = [re.sub(rb'"[^"]*"', _unmarked, line) for line in head if line.strip()]
    numbered = [i for i, line in enumerate(lines) if re.search(rb"\d", line)]
    early = numbered[: len(numbered) // 2 + 1]  # titles are in the first half
    for header in sorted({*early, *(max(i - 1, 0) for i in early)}):
        rows = [lines[i] for i in (header, *numbered) if i >= header]
        for mark in map(str.encode, marks):
            named = re.search(rb"(?i)[a-z)][%b][a-z]" % mark, rows[0])
            if named and len({row.count(mark) for row in rows}) == 1:
                return mark.decode()
    return None


def _unmarked(quoted: re.Match[bytes]) -> bytes:
    """A quoted cell without its quotes, and without the delimiters that they guard."""
    return re.sub(rb'["\t;|,]', b"", quoted[0])
