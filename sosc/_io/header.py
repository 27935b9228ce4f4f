"""Where the titles, the header and the data of a table are."""

import re
from typing import NamedTuple

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .cells import Cells, Grid
from .names import LABEL_ROLES, is_summary, is_unit, parse_name
from .options import Options

_HEAD_ROWS = 100  # titles and the header are within these


class Parts(NamedTuple):
    header: int | None  # rows of the grid
    body: slice
    notes: list[str]


def find_parts(grid: Grid, options: Options) -> Parts:
    rows = [grid.row(index) for index in range(min(len(grid), _HEAD_ROWS))]
    header: int | None
    if options.header is None:
        header, start = _find_header(grid, rows, options)
    else:
        header, start = (0, 1) if options.header else (None, 0)
    while header is not None and start < len(rows):
        if not (_is_decoration(rows[start]) or _has_no_units(rows[start], rows[header])):
            break
        start += 1
    stop, notes = len(grid), []
    while stop > max(start, len(grid) - _HEAD_ROWS):
        row = grid.row(stop - 1)
        label = _summary_label(row, grid.row(start)) if stop - 1 > start else None
        if label:
            notes.append(f"Line {grid.lines[stop - 1]} ({label!r}) was left out as a summary.")
        elif not _is_rule(row) and not _is_comment(row):
            break
        stop -= 1
    if start >= stop:
        raise DataError(f"there are no rows of data below line {grid.lines[max(start - 1, 0)]}")
    return Parts(header, slice(start, stop), notes[::-1])


def _find_header(grid: Grid, rows: list[Cells], options: Options) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row after it or after the titles."""
    start = next((i for i in range(len(rows)) if _is_data(rows, i)), None)
    if start is None:  # the error comes later, when it can name the column
        best = max(range(len(rows)), key=lambda i: _known(rows[i]))
        return best, best + 1
    width = int(grid.widths[start : start + _HEAD_ROWS].max())
    above = [i for i in range(start) if _has_only_words(rows[i]) and not _is_rule(rows[i])]
    while len(above) > 1 and _is_decoration(rows[above[-1]]) and len(rows[above[-2]]) >= width - 1:
        above.pop()

    def merit(index: int) -> tuple[int, ...]:
        return min(_known(rows[index]), width), min(_filled(rows[index]), width), index

    named = [i for i in above[-3:] if _could_name(rows[i], width, grid.row(start))]
    header = max(named, key=merit, default=None)
    if (header is None or _filled(rows[header]) < width - 1) and _is_numbered_header(
        grid, rows, start, options
    ):
        return start, start + 1
    if header is None:
        _refuse_split_numbers(grid, rows, start, options)
        return None, start
    return header, header + 1


def _is_data(rows: list[Cells], index: int) -> bool:
    row = rows[index]
    if _is_rule(row) or _is_comment(row) or _has_only_words(row):
        return False
    # "Temperature, 25" is no data if the header is still to come.
    if not row.wordy[np.argmax(row.filled)] or row.numeric.sum() > row.wordy.sum():
        return True
    if any(_known(above) > 1 and len(above) >= len(row) for above in rows[:index]):
        return True
    wide = max(map(_filled, rows[: index + 1]))
    return not any(
        _has_only_words(later) and (_known(later) or _filled(later) > wide)
        for later in rows[index:-1]
    )


def _has_only_words(row: Cells) -> bool:
    """NA in every cell after the label is data: a system that had no failure."""
    unseen = (row.missing & row.filled).any() and not row.wordy[1:].any()
    return not row.numeric.any() and not unseen


def _could_name(row: Cells, width: int, data: Cells) -> bool:
    """One cell over several is a title, unless R left out the name of its row names."""
    if _filled(row) > 1 or width == 1:
        return True
    quoted = data.quoted and data[0] == "1"
    return len(row) == width or (width == 2 and quoted and row.text.startswith(b'"', row.end[0]))


def _is_numbered_header(grid: Grid, rows: list[Cells], index: int, options: Options) -> bool:
    """Whether the first row with numbers is one like `system,1,2,3`."""
    row = rows[index]
    if index + 1 == len(rows):
        return False
    labelled = row.wordy[0] and parse_name(row[0]).role in LABEL_ROLES
    if labelled and parse_name(rows[index + 1][0]).stem[:1] != parse_name(row[0]).stem[:1]:
        return True
    texts = row.texts()[not row.numeric[0] :]
    if len(texts) < 2 or texts not in (
        [str(i + first) for i in range(len(texts))] for first in (0, 1)
    ):
        return False
    if not row[0] or texts[0] == "0":  # as pandas writes an array
        return True
    raise DataError(
        f"line {grid.lines[index]} ({', '.join(row.texts()[:4])}) could be the header or data: "
        "give header=True or header=False"
    )


def _refuse_split_numbers(grid: Grid, rows: list[Cells], start: int, options: Options) -> None:
    """One column of numbers such as 12,5 or 1 250 looks like two columns of whole numbers."""
    if options.delimiter or grid.delimiter not in ", ":
        return
    lines = [row.text[row.begin[0] : row.end[-1]].decode() for row in rows[start:]]
    split = r"\d+(,\d+)?|[\d.]+,\d+|\d{1,3}(,\d{3})+(\.\d+)?|\d{1,3}( \d{3})*([.,]\d+)?"
    if not all(re.fullmatch(split, line) for line in lines if len(line) < 100):
        return
    titled = start > 0 and grid.lines[start - 1] + 1 == grid.lines[start]
    for index, line in enumerate(lines, start):
        if len(rows[index]) > 1 and len(line) < 100 and (titled or re.search(r"[, ]0\d", line)):
            one = spell("delimiter", ";")
            raise DataError(
                f"line {grid.lines[index]} ({line!r}) could be one number or several: give "
                f"{spell('decimal', ',') if re.fullmatch('[0-9.]+,[0-9]+', line) else one}"
                f" for one column, or {spell('delimiter', grid.delimiter)} for several"
            )


def _summary_label(row: Cells, first_row: Cells) -> str | None:
    """SD is none after SA, SB and SC."""
    usual = first_row.texts()
    series = {text[0] for text in usual if len(text) == 2 and text.isalpha()}
    labels = [
        text for text in row.take(row.wordy).texts() if len(text) > 2 or text[0] not in series
    ]
    return next((text for text in labels if is_summary(text) and text not in usual), None)


def _known(row: Cells) -> int:
    """How many cells are names that mean something."""
    return sum(bool(parse_name(text).role) for text in row.take(row.wordy).texts()[:50])


def _filled(row: Cells) -> int:
    return int(row.filled.sum())


def _is_rule(row: Cells) -> bool:
    """A line such as ------ or a code fence."""
    pattern = r"[-=_+:|]{3,}|```\w*"
    return all(re.fullmatch(pattern, text) for text in row.take(row.filled).texts())


def _is_comment(row: Cells) -> bool:
    """Not a label such as "#1" or "# 1"."""
    return bool(re.match(rb"#+ +[^\d ]", row.text[row.begin[0] : row.begin[0] + 80]))


def _has_no_units(row: Cells, header: Cells) -> bool:
    """Dashes throughout. Below nothing but times they would be a system with no failure."""
    names = [parse_name(name) for name in header.texts()]
    mixed = _filled(row) < _filled(header) and not any(name.member for name in names)
    labelled = any(name.role in LABEL_ROLES for name in names)
    return (labelled or mixed) and not "".join(row.texts()).strip("-")


def _is_decoration(row: Cells) -> bool:
    """A rule or a row of units."""
    return _is_rule(row) or (bool(row.wordy.any()) and all(map(is_unit, row.texts())))
