"""A file as named columns, with what is wrong or in doubt in them."""

import os
import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._base.advice import spell, verbatim
from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.hints import ColumnKey, Source
from .._data.frames import is_frame
from . import limits
from .cells import ONE_COLUMN, Cells, Grid, split_text
from .frames import FrameGrid
from .header import column_names, find_parts
from .names import GAP_TITLE, parse_name, time_unit
from .options import DELIMITERS, Options
from .text import load_text

Complaint = str | Callable[[str], str]  # a function takes the cell's text
_ENDLESS = ("inf", "+inf", "infinity", "∞")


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
        self.named_unit = time_unit(last) if len(last) > 2 else ""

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

    def refuse(self, bad: BoolArray, complaint: str) -> None:
        """Stop at the first bad cell."""
        if bad.any():
            raise DataError(f"{self.at(np.argmax(bad))} {complaint}")

    def add_fault(self, bad: BoolArray, complaint: Complaint) -> None:
        """Refuse a bad cell only once its row is used, so that it spoils only its own group."""
        if bad.any():
            self._faults.append((bad, self, complaint))


class FileTable:
    def __init__(self, path: Source, options: Options) -> None:
        self.options, self.frame = options, path if is_frame(path) else {}
        self.faults: list[tuple[BoolArray, Column, Complaint]] = []
        grid: Grid
        if is_frame(path):
            grid = FrameGrid(path, options)
            self.text = grid.text
        else:
            self.text = load_text(path, options)
            grid = split_text(self.text, options)
        header, body = find_parts(grid, options, is_frame(path) or options.header)
        self.notes, self.delimiter = grid.notes, grid.delimiter
        self.lines, self.widths = grid.lines_of(body), grid.widths[body]
        self.header_line = 0 if header is None else int(grid.lines[header])
        names = [] if header is None else column_names(grid, header, body, self.text.workbook)
        names += [""] * (grid.width_of(body) - len(names))
        limits.check_cells(self.lines.size, len(names))
        cells = grid.columns(body, len(names))
        self.columns = [Column(self, j + 1, name, cells[j]) for j, name in enumerate(names)]
        repeats = Counter(names)
        for column in self.columns:
            column.key = column.key if repeats[column.name] == 1 else column.position
        if header is not None and body.start > header + 1:  # a row of units
            for column, text in zip(self.columns, grid.row(header + 1).texts(), strict=False):
                column.named_unit = column.named_unit or time_unit(text)
        titles = enumerate(grid.head[: body.start if header is None else header])
        self.gap_title = next((grid.lines[i] for i, row in titles if GAP_TITLE.search(row.line)), 0)

    def check(self, rows: IntArray) -> None:
        """Raise the fault of the first of these rows that has one."""
        if faults := [fault for fault in self.faults if fault[0][rows].any()]:
            bad, column, why = min(faults, key=lambda fault: np.argmax(fault[0][rows]))
            row = rows[bad[rows]][0]
            raise DataError(f"{column.at(row)} {why(column[row]) if callable(why) else why}")

    def with_name(self, key: str) -> list[Column]:
        """The columns with this name. Case matters only if some column matches it exactly."""
        name = " ".join(key.split())
        matches = [column for column in self.columns if column.name.casefold() == name.casefold()]
        return [column for column in matches if column.name == name] or matches

    def find(self, key: ColumnKey, option: str) -> Column:
        """The column with this name, or at this place, from 1."""
        matches = self.with_name(key) if isinstance(key, str) else []
        if len(matches) > 1:
            places = " or ".join(spell(option, column.position) for column in matches)
            raise DataError(f"several columns are named {key!r}: choose by place, with {places}")
        place = re.fullmatch(r"([0-9]{1,9})(\.0)?", str(key))
        if place and not matches:
            matches = self.columns[int(place[1]) - 1 : int(place[1])]
        if matches:
            return matches[0]
        raise DataError(
            f"there is no column {key!r:.60} for {option}=: the columns are "
            f"{listed(self.columns)}, or their places from 1"
        )

    def describe(self, path: str, decimal: str) -> str:
        facts, (first, last) = [self.text.form], self.lines[[0, -1]]
        if not self.text.workbook and self.delimiter != ONE_COLUMN:
            facts.append(f"{DELIMITERS.get(self.delimiter, repr(self.delimiter))}-separated")
        facts += ["decimal commas"] * (decimal == ",")
        facts.append(f"header on line {self.header_line}" if self.header_line else "no header")
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        return f"{verbatim(os.path.basename(path))}: {', '.join(facts)}, data on {lines}"


def naming(option: str, columns: list[Column]) -> str:
    """The option that selects these columns, such as time=["a", "b"]."""
    keys = [column.key for column in columns]
    return spell(option, keys if len(keys) > 1 else keys[0])


def listed(columns: list[Column]) -> str:
    names = list(map(str, columns))
    return ", ".join(names if len(names) <= 8 else [*names[:6], "...", names[-1]])
