"""A file as named columns, with what is wrong or in doubt in them."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.advice import verbatim
from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.hints import ColumnKey, Source
from .._base.units import time_unit
from .._data.frames import is_frame
from .._data.levels import value_of
from . import limits
from .cells import ONE_COLUMN, Cells, Grid, split_text
from .frames import FrameGrid
from .header import column_names, find_parts
from .names import GAP_TITLE, parse_name
from .offers import Doubt, Offer
from .options import DELIMITERS, FORM, Options
from .text import Text, as_content, as_text, blaming, file_name

_ENDLESS = ("inf", "+inf", "infinity", "∞")
_SCALED = re.compile(r"(?i)\b(hundred|thousand|million|kilo|mega|log|10\^|1e\d|x ?100|1000)")
_UNCALCULATED = "is a formula with no value", "open the file in a spreadsheet and save it"


class Fault(NamedTuple):
    """Some bad cells of a column. The arguments of their `Doubt` follow."""

    bad: BoolArray
    column: "Column"
    complaint: str
    offers: tuple[Offer, ...]
    remedy: str

    def doubt_at(self, row: int | np.integer) -> Doubt:
        if self.column[row].startswith("="):
            return Doubt(f"{self.column.at(row)} {_UNCALCULATED[0]}", remedy=_UNCALCULATED[1])
        return Doubt(f"{self.column.at(row)} {self.complaint}", *self.offers, remedy=self.remedy)


class Column(Cells):
    def __init__(self, table: "FileTable", position: int, name: str, cells: Cells) -> None:
        super().__init__(cells.text, cells.begin, cells.end, cells.typed)
        self.lines, self._faults = table.lines, table.faults
        self.position, self.is_grouped = position, bool(table.options.by)
        self.name = name
        self.meaning = parse_name(name)
        self.role = self.meaning.role  # its values or its neighbours may change this
        self.key: str | int = name or position  # what an option calls this column
        self.marks: dict[str, str] = {}  # the statuses that mean "left" or "interval"
        self._decimals = ",." if table.options.decimal == "," or table.delimiter == ";" else ".,"
        last = name if name.endswith((")", "]", "\uff09")) else "".join(self.meaning.stem[-1:])
        is_scaled = _SCALED.search(name)  # as in "thousands of cycles"
        self.named_unit = time_unit(last) if len(last) > 2 and not is_scaled else ""

    def __str__(self) -> str:
        return verbatim(self.name[:40]) or f"column {self.position}"

    @property
    def written_unit(self) -> str:
        return next(iter(self.numbers(".").units), "")

    @property
    def unit(self) -> str:
        return self.written_unit or self.named_unit

    @property
    def is_condition(self) -> bool:
        return self.meaning.is_condition or "°" in self.name + self[0]

    @cached_property
    def floats(self) -> FloatArray:
        """The numbers, read with either decimal mark. That is enough to tell what the column is."""
        likely, other = (self.numbers(mark).values for mark in self._decimals)
        return np.where(np.isnan(likely), other, likely)

    @property
    def holds_numbers(self) -> bool:
        """Whether it is meant to hold numbers.

        The first column may hold labels, so there most must be numbers. Elsewhere one is enough.
        """
        count, words = int(self.numeric.sum()), int(self.is_word.sum())
        return bool(self.filled.any()) and (count >= words or (count > 0 and self.position > 1))

    @property
    def infinite(self) -> BoolArray:
        """Which cells say Inf, as the upper bound of a suspension may."""
        mask = self.is_word
        mask[mask] = [text.casefold() in _ENDLESS for text in self.take(mask).texts()]
        return mask

    @property
    def is_open_end(self) -> BoolArray:
        """Which cells say that an upper bound has no value."""
        return self.missing | self.infinite | (self.floats == -1) | (self.floats == 0)

    def is_among(self, values: Sequence[object]) -> BoolArray:
        """Which cells have one of these values, in any case or spelling."""
        if not values:
            return np.zeros(len(self), bool)
        wanted = {value_of(str(value).casefold()) for value in values}
        numbers = [value for value in wanted if isinstance(value, float)]
        among, is_text = np.isin(self.floats, numbers), ~self.numeric
        among[is_text] = self.take(is_text).map_texts(lambda text: text.casefold() in wanted)
        return among

    def varies_within(self, labels: "Column") -> BoolArray:
        """Which rows differ here from the first row with their label."""
        codes, first = labels.labels
        return self.labels[0] != self.labels[0][first[codes]]

    def repeats_within(self, groups: "Column | None") -> bool:
        """Whether a label has several rows, within a group if there are groups."""
        codes, first = self.labels
        if groups is None or first.size == codes.size:
            return first.size < codes.size
        # NumPy's `unique` hashes integers, which takes 60 times as long as its sort.
        return not np.diff(np.sort(groups.labels[0] * np.int64(first.size) + codes)).all()

    def at(self, row: int | np.integer) -> str:
        """The start of a complaint about a cell."""
        name, text = f" ({self})" if self.name else "", self[row]
        shown = repr(text if len(text) <= 40 else text[:37] + "...") if text else "the empty cell"
        return f"line {self.lines[row]}, column {self.position}{name}: {shown}"

    def refuse(self, bad: BoolArray, complaint: str, *offers: Offer, remedy: str = "") -> None:
        """Stop at the first bad cell."""
        if bad.any():
            raise Fault(bad, self, complaint, offers, remedy).doubt_at(np.argmax(bad))

    def add_fault(self, bad: BoolArray, complaint: str, *offers: Offer, remedy: str = "") -> None:
        """Refuse a bad cell only once its row is used, so that it spoils only its own group."""
        if bad.any():
            self._faults.append(Fault(bad, self, complaint, offers, remedy))


class Split(NamedTuple):
    """A file's cells, before any column has a meaning."""

    text: Text
    grid: Grid
    header: int | None
    body: slice
    names: list[str]


class OpenFile:
    """A file or a frame that was read once, and may be split under any options."""

    def __init__(self, path: Source) -> None:
        self.name, self.frame = file_name(path), path if is_frame(path) else None
        self.most_rows = 0  # of data, in any split so far
        self._path = path
        self._splits: dict[tuple[object, ...], Split] = {}

    @cached_property
    def _content(self) -> bytes | str | DataError:
        """A stream cannot be read twice, so its error is kept too."""
        try:
            return as_content(self._path)
        except DataError as error:
            return error

    def split(self, options: Options) -> Split:
        form = tuple(repr(getattr(options, name)) for name in FORM)
        if form not in self._splits:
            # Besides the user's own split only the latest is kept, which bounds the memory.
            self._splits = dict(list(self._splits.items())[:1]) | {form: self._split(options)}
        return self._splits[form]

    def _split(self, options: Options) -> Split:
        grid: Grid
        if self.frame is not None:
            grid = FrameGrid(self.frame, options)
            text = grid.text
        elif isinstance(self._content, DataError):
            raise self._content
        else:
            text = as_text(self._content, options)
            grid = split_text(text, options)
        header, body = find_parts(grid, options, self.frame is not None or options.header)
        names = [] if header is None else column_names(grid, header, body, text.workbook)
        names += [""] * (grid.width_of(body) - len(names))
        rows = grid.lines_of(body).size
        limits.check_cells(rows, len(names))
        self.most_rows = max(self.most_rows, rows)
        return Split(text, grid, header, body, names)


class FileTable:
    """With `most_rows`, it has only the first rows of data."""

    def __init__(self, file: OpenFile, options: Options, most_rows: int | None = None) -> None:
        self.options, self.frame = options, {} if file.frame is None else file.frame
        self.faults: list[Fault] = []
        self.text, grid, header, body, names = file.split(options)
        self.notes: list[str | Doubt] = list(grid.notes)
        self.delimiter, first = grid.delimiter, slice(most_rows)
        self.lines, self.widths = grid.lines_of(body)[first], grid.widths[body][first]
        self.header_line = 0 if header is None else int(grid.lines[header])
        cells = [each.take(first) for each in grid.columns(body, len(names))]
        self.columns = [Column(self, j + 1, name, cells[j]) for j, name in enumerate(names)]
        for column in self.find_all(options.fill, "fill"):
            above = np.maximum.accumulate(np.where(column.filled, np.arange(len(column)), 0))
            filled = Column(self, column.position, column.name, column.take(above))
            self.columns[column.position - 1] = filled
        self.systems: FileTable | None = None  # a second table, with a row for each
        if options.systems is not None:
            with blaming(options.systems.name):
                self.systems = FileTable(options.systems, Options(decimal=options.decimal))
        self.omitted = 0  # rows
        if required := self.find_all(options.omit_empty, "omit_empty"):
            self._keep(~np.any([column.missing for column in required], axis=0))
        repeats = Counter(names)
        for column in self.columns:
            column.key = column.key if repeats[column.name] == 1 else column.position
        if header is not None and body.start > header + 1:  # a row of units
            for column, text in zip(self.columns, grid.row(header + 1).texts(), strict=False):
                column.named_unit = column.named_unit or time_unit(text)
        titles = enumerate(grid.head[: body.start if header is None else header])
        self.gap_title = next((grid.lines[i] for i, row in titles if GAP_TITLE.search(row.line)), 0)

    def _keep(self, rows: BoolArray) -> None:
        if not rows.any():
            raise DataError("omit_empty= leaves no row")
        self.omitted = int(np.sum(~rows))
        self.lines, self.widths = (
            self.lines[rows],
            self.widths[: rows.size][rows[: self.widths.size]],
        )
        self.columns = [Column(self, c.position, c.name, c.take(rows)) for c in self.columns]

    def check(self, rows: IntArray) -> None:
        """Raise the fault of the first of these rows that has one."""
        if faults := [fault for fault in self.faults if fault.bad[rows].any()]:
            first = min(faults, key=lambda fault: np.argmax(fault.bad[rows]))
            raise first.doubt_at(rows[first.bad[rows]][0])

    def is_of_systems(self, key: object) -> bool:
        """Whether it names a column of the table of systems."""
        return bool(self.systems and isinstance(key, str) and self.systems.with_name(key))

    def with_name(self, key: str) -> list[Column]:
        """The columns with this name. Case matters only if some column matches it exactly."""
        name = " ".join(key.split())
        matches = [column for column in self.columns if column.name.casefold() == name.casefold()]
        return [column for column in matches if column.name == name] or matches

    def find(self, key: ColumnKey, option: str) -> Column:
        """The column with this name, or at this place, from 1."""
        matches = self.with_name(key) if isinstance(key, str) else []
        if len(matches) > 1:
            places = (naming(option, [column]) for column in matches)
            remedy = f"give {option}= their places, from 1"
            raise Doubt(f"several columns are named {key!r}", *places, remedy=remedy)
        place = re.fullmatch(r"([0-9]{1,9})(\.0)?", str(key))
        if place and not matches:
            matches = self.columns[int(place[1]) - 1 : int(place[1])]
        if matches:
            return matches[0]
        raise DataError(
            f"there is no column {key!r:.60} for {option}=: the columns are "
            f"{listed(self.columns)}, or their places from 1"
        )

    def find_all(self, keys: Sequence[ColumnKey], option: str) -> list[Column]:
        return [self.find(key, option) for key in self.rejoined(keys)]

    def rejoined(self, keys: Sequence[ColumnKey]) -> list[ColumnKey]:
        """The shell parts a list at its commas, so two keys may be one name such as `Temp, C`."""
        joined: list[ColumnKey] = []
        for key in keys:
            spellings = [f"{joined[-1]}{comma}{key}" for comma in (", ", ",")] if joined else []
            names = [] if self.with_name(str(key)) else list(filter(self.with_name, spellings))
            if names:
                joined[-1] = names[0]
            else:
                joined.append(key)
        return joined

    def describe(self, path: str, decimal: str) -> str:
        facts, (first, last) = [self.text.form], self.lines[[0, -1]]
        if not self.text.workbook and self.delimiter != ONE_COLUMN:
            facts.append(f"{DELIMITERS.get(self.delimiter, repr(self.delimiter))}-separated")
        facts += ["decimal commas"] * (decimal == ",")
        facts.append(f"header on line {self.header_line}" if self.header_line else "no header")
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        lines += f", less {self.omitted:,} with an empty cell" * bool(self.omitted)
        return f"{verbatim(os.path.basename(path))}: {', '.join(facts)}, data on {lines}"


def naming(option: str, columns: list[Column], when: str = "") -> Offer:
    """The option that selects these columns, such as time=["a", "b"]."""
    keys = [column.key for column in columns]
    return Offer({option: keys if len(keys) > 1 else keys[0]}, when)


def listed(columns: list[Column]) -> str:
    names = list(map(str, columns))
    return ", ".join(names if len(names) <= 8 else [*names[:6], "...", names[-1]])
