"""R's write.table, and the printers of R and pandas, give the first column no name.

Rows may also be a cell longer than the header for a remark at their end, or for a comma in a
number. So the names are tried against the columns both ways.
"""

import re

import numpy as np

from .cells import Cells, Grid
from .names import STATUS_ROLES, parse_name

_ROWS = 100  # the first ones, which stand for all
_REMARK = r"(?i)\b(note|remark|comment|description|mode|cause|reason)s?\b"


def find_row_names(grid: Grid, header: int, body: slice, names: list[str]) -> tuple[bool, str]:
    """Whether each row starts with a cell that has no name, and a note if that is in doubt."""
    head = slice(body.start, min(body.stop, body.start + _ROWS))
    top, rows = grid.row(header), map(grid.row, range(head.start, head.stop))
    first, full = grid.cells.take(grid.first[head]), (grid.widths[body] > len(names)).all()
    aligned = grid.delimiter == " "
    if full and (first.quoted or (aligned and (_counts(first) or _is_indented(top, first)))):
        return True, ""
    longer = all(_written(grid, row) == len(names) + 1 for row in rows)
    if not longer or _written(grid, top) > len(top) or first.labels[1].size < len(first):
        return False, ""
    columns = [Cells(top.text, *bounds) for bounds in grid.columns(head, len(names) + 1)]
    if not all(map(_fits, names, columns[1:])):
        return False, ""
    if not all(map(_fits, names, columns)):
        return True, ""
    doubt = (
        f"Each row has a cell more than the header on line {grid.lines[header]}, and the last was "
        "taken for a remark. If the first column is row names, give it a name."
    )
    return False, doubt * bool(full and _counts(first) and not columns[-1].numeric.any())


def _fits(name: str, cells: Cells) -> bool:
    meaning = parse_name(name)
    if meaning.role in ("time", "gap") or (meaning.member and not meaning.role):
        return not cells.wordy.any() and not (len(cells) > 2 and _counts(cells))
    if meaning.role in STATUS_ROLES and meaning.stem != ("failure",) and not meaning.member:
        return bool(np.isin(cells.take(cells.numeric).numbers(".").values, (0, 1, 2)).all())
    return not (re.search(_REMARK, name) and cells.numeric.all() and cells.labels[1].size > 2)


def _counts(cells: Cells) -> bool:
    return np.array_equal(cells.numbers(".").values, np.arange(1, len(cells) + 1))


def _written(grid: Grid, row: Cells) -> int:
    """A row's cells, with the empty ones at its end."""
    rest = re.split(rb"[\r\n]", row.text[row.end[-1] : row.end[-1] + 1000])[0]
    return len(row) + (grid.delimiter != " ") * rest.count(grid.delimiter.encode())


def _is_indented(header: Cells, first: Cells) -> bool:
    """Whether the first name starts to the right of the whole first column."""

    def line_start(cells: Cells) -> int:
        return max(cells.text.rfind(end, 0, cells.begin[0]) for end in (b"\n", b"\r"))

    return bool(header.begin[0] - line_start(header) > first.end[0] - line_start(first))
