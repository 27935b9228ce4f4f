"""A file as named columns, each of which can say where in the file a cell is."""

import numbers
import os
import re
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.advice import spell, verbatim
from .._base.checks import BoolArray, FloatArray
from .._base.errors import DataError
from .._data.frames import is_frame
from . import limits
from .cells import ONE_COLUMN, Cells, Grid, split_text
from .header import find_parts
from .names import parse_name, says_gaps, time_unit
from .options import DELIMITERS, Options
from .row_names import find_row_names
from .text import load_text


class Column(Cells):
    def __init__(self, table: "Table", position: int, name: str, cells: Cells) -> None:
        super().__init__(cells.text, cells.begin, cells.end)
        self.lines, self.position, self.name = table.lines, position, name
        self.key: str | int = name or position  # what an option calls this column
        self.meaning = parse_name(name)
        comma = table.options.decimal == "," or table.delimiter == ";"
        self._marks = (",", ".") if comma else (".", ",")
        last = name if name.endswith((")", "]")) else "".join(self.meaning.stem[-1:])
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
        """With either decimal mark, which is good enough to tell what the column is."""
        likely, other = self._marks
        values = self.numbers(likely).values
        return np.where(np.isnan(values), self.numbers(other).values, values)

    @property
    def distinct(self) -> int:
        return self.labels[1].size

    @property
    def holds_numbers(self) -> bool:
        """Past the first column, the place for labels, one number makes any words mistakes."""
        count, words = int(self.numeric.sum()), int(self.wordy.sum())
        return bool(self.filled.any()) and (count >= words or (count > 0 and self.position > 1))

    @property
    def whole(self) -> bool:
        values = self.numbers(".").values
        return bool(((values == np.floor(values)) | self.missing).all())

    @property
    def counts_rows(self) -> bool:
        return len(self) > 1 and bool((np.diff(self.numbers(".").values) == 1).all()) and self.whole

    def varies_within(self, labels: "Column") -> BoolArray:
        """Which rows differ here from the first row with their label."""
        codes, first = labels.labels
        return self.labels[0] != self.labels[0][first[codes]]

    def at(self, row: Any) -> str:
        """The start of a complaint about a cell."""
        name = f" ({self})" if self.name else ""
        text = self[row]
        shown = repr(text if len(text) <= 40 else text[:37] + "...") if text else "the empty cell"
        return f"line {self.lines[row]}, column {self.position}{name}: {shown}"


class Table:
    def __init__(self, path: Any, options: Options) -> None:
        self.options = options
        self.text = load_text(path, options)
        grid = split_text(self.text, options)
        header, body, self.notes = find_parts(
            grid, replace(options, header=True) if is_frame(path) else options
        )
        self.delimiter = grid.delimiter
        self.lines, self.widths = grid.lines[body], grid.widths[body]
        self.header_line = 0 if header is None else int(grid.lines[header])
        width = int(self.widths.max())
        limits.check_cells(
            self.lines.size, max(width, 0 if header is None else grid.widths[header])
        )
        names = [] if header is None else self._names(grid, header, body, width)
        names += [""] * (width - len(names))
        bounds = grid.columns(body, len(names))
        cells = [Cells(self.text.content, *each) for each in bounds]
        self.columns = [Column(self, j + 1, name, cells[j]) for j, name in enumerate(names)]
        repeats = Counter(names)
        for column in self.columns:
            column.key = column.key if repeats[column.name] == 1 else column.position
        if header is not None and body.start > header + 1:  # a row of units
            for column, text in zip(self.columns, grid.row(header + 1).texts(), strict=False):
                column.named_unit = column.named_unit or time_unit(text)

        titles = range(body.start if header is None else header)
        self.gap_title = next(
            (int(grid.lines[i]) for i in titles if says_gaps(" ".join(grid.row(i).texts()))), 0
        )
        if grid.long_quote:
            self.notes.append(
                f"A quoted cell runs on from line {grid.long_quote} over what look like rows. "
                "If they are rows, remove the quote."
            )

    def _names(self, grid: Grid, header: int, body: slice, width: int) -> list[str]:
        row = grid.row(header)
        names = [" ".join(text.split()) for text in row.texts()]
        if grid.delimiter == " " and len(names) > width:
            line = row.text[row.begin[0] : row.end[-1]].decode().removeprefix("#").strip()
            ways = line.split(), re.split(r"\s{2,}|\t", line), re.split(r"\s+(?![\d(\[])", line)
            names = next((way for way in (*ways, [line]) if len(way) == width), names)
            if len(names) > width and not all(parse_name(name).member for name in names[1:]):
                raise DataError(
                    f"the header on line {self.header_line} has {len(names)} words for {width} "
                    "columns: put two spaces between its names, or save the table as CSV"
                )
        names[0] = names[0].removeprefix("# ")  # as numpy.savetxt writes it
        if len(names) >= width - 1:
            unnamed, doubt = find_row_names(grid, header, body, names)
            self.notes += [doubt] if doubt else []
            if unnamed:
                return ["", *names]
        # Text past the last name is a remark. A number there means that the row has shifted.
        beyond = np.flatnonzero(self.widths > len(names))
        extra = grid.cells.take(grid.first[body][beyond] + len(names))
        shifted = beyond[extra.numeric | (grid.delimiter == " ")]
        if shifted.size and not self.text.workbook and not self._has_spare_cells(row):
            raise DataError(
                f"line {self.lines[shifted[0]]} has {self.widths[shifted[0]]} cells, but the "
                f"header on line {self.header_line} has {len(names)}: name every column, row "
                f"names too, and put quotes around a value with a "
                f"{DELIMITERS.get(grid.delimiter, 'delimiter')} in it"
            )
        return names

    def _has_spare_cells(self, header: Cells) -> bool:
        """Whether the header goes on with empty cells, over columns that are filled throughout."""
        after = header.text[header.end[-1] : header.end[-1] + 3].lstrip(b'"')
        spare = self.delimiter != " " and after.startswith(self.delimiter.encode())
        return spare and bool(self.widths.min() == self.widths.max())

    def find(self, key: Any, option: str) -> Column:
        """The column with this name, in any case, or at this place, from 1."""
        if isinstance(key, str):
            wanted = " ".join(key.split())
            found = [c for c in self.columns if c.name == wanted] or [
                c for c in self.columns if c.name.casefold() == wanted.casefold()
            ]
            if len(found) > 1:
                raise DataError(
                    f"columns {found[0].position} and {found[1].position} are both named {key!r}: "
                    f"choose by place, as in {spell(option, found[0].position)}"
                )
            if found:
                return found[0]
            key = int(key) if re.fullmatch(r"[0-9]{1,9}", key) else key
        places = range(1, len(self.columns) + 1)
        if isinstance(key, numbers.Real) and not isinstance(key, bool) and key in places:
            return self.columns[int(float(key)) - 1]
        raise DataError(
            f"there is no column {key!r:.60} for {option}=: the columns are "
            f"{listed(self.columns)}, or their places from 1"
        )

    def describe(self, path: str, decimal: str) -> str:
        facts = [self.text.form]
        if not self.text.workbook and self.delimiter != ONE_COLUMN:
            facts.append(f"{DELIMITERS.get(self.delimiter, repr(self.delimiter))}-separated")
        if decimal == ",":
            facts.append("decimal commas")
        facts.append(f"header on line {self.header_line}" if self.header_line else "no header")
        first, last = self.lines[0], self.lines[-1]
        facts.append(
            f"data on line {first}" if first == last else f"data on lines {first} to {last}"
        )
        return f"{verbatim(os.path.basename(path))}: {', '.join(facts)}"


def naming(option: str, columns: list[Column]) -> str:
    """The option that gives these columns."""
    keys = [column.key for column in columns]
    return spell(option, keys if len(keys) > 1 else keys[0])


def listed(columns: list[Column]) -> str:
    names = list(map(str, columns))
    return ", ".join(names if len(names) <= 8 else [*names[:6], "...", names[-1]])
