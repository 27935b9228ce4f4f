"""Signs that a table would be misread, although each column has its part."""

import re

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .layout import Layout
from .names import may_be_summary, time_unit
from .status import hints_at_status
from .table import Column, Table, listed

_FEW_ROWS = 20
_LOTS = {"lot", "batch", "site", "plant", "experiment"}
_NO_TIMES = {"temp", "temperature", "voltage", "pressure", "load", "no"}


def refuse_misreads(table: Table, layout: Layout) -> None:
    _refuse_shifted_cells(table, layout)
    _refuse_late_entry(table, layout)
    _refuse_reused_labels(table, layout)
    _refuse_mixed_units(table, layout)


def doubts(table: Table, layout: Layout) -> list[str]:
    """Notes, where the reading that was chosen is the likelier one."""
    finders = _stray_row_notes, _unused_status_notes, _split_number_notes
    return [note for find in finders for note in find(table, layout)]


def _refuse_shifted_cells(table: Table, layout: Layout) -> None:
    """In aligned text nothing marks an empty cell, so the later ones move left."""
    short = np.flatnonzero(table.widths < len(table.columns))
    if table.delimiter != " " or not short.size:
        return
    tail = table.columns[min(column.position for column in layout.time) - 1 :]
    if not layout.wide or set(tail) != set(layout.time) or (layout.gaps and _skips(table, short)):
        raise DataError(
            f"line {table.lines[short[0]]} has {table.widths[short[0]]} cells for "
            f"{len(table.columns)} columns: in aligned text, write NA for an empty cell"
        )


def _skips(table: Table, short: np.ndarray) -> bool:
    """Whether a short row is as long as a full one, which means that it has a hole."""
    length = np.max([column.end for column in table.columns], axis=0) - table.columns[0].begin
    full = np.delete(length, short)
    return bool(full.size and length[short].max() > full.max() - 2)


def _refuse_late_entry(table: Table, layout: Layout) -> None:
    for column in layout.spare:
        if column.meaning.role != "start" or _NO_TIMES & set(column.meaning.stem):
            continue
        late = (column.numbers(".").values > 0) | (column.numbers(",").values > 0)
        if late.any():
            raise DataError(
                f"{column.at(np.argmax(late))} looks like a late entry, but systems must be "
                f"watched from time 0: give {spell('ignore', column.key)} if they "
                "were"
            )


def _refuse_reused_labels(table: Table, layout: Layout) -> None:
    """System 1 of lot A and system 1 of lot B must not become one system."""
    if layout.system is None or layout.wide or layout.by:
        return
    for column in layout.spare:
        words = set(column.meaning.stem)
        if words & _LOTS and not words & {"failure", "crack"}:
            differs = column.varies_within(layout.system)
            if differs.any():
                raise DataError(
                    f"{layout.system.at(np.argmax(differs))} is in more than one {column}: give "
                    "each system a label of its own, or "
                    f"{spell('ignore', column.key)} if it is one system"
                )


def _refuse_mixed_units(table: Table, layout: Layout) -> None:
    timed = [column for column in (*layout.time, layout.end) if column and column.unit]
    lettered = any(column.name.endswith(")") and not column.unit for column in layout.time)
    for column in [] if lettered else timed:  # "pump (d)" and "pump (h)" may follow "pump (a)"
        if column.unit != timed[0].unit:
            raise DataError(
                f"line {table.header_line}: {timed[0]} is in {timed[0].unit} and {column} in "
                f"{column.unit}: convert the times to one unit"
            )
    guessed = [layout.system] if layout.system and table.options.system is None else []
    for column in layout.spare + guessed:
        if layout.by or not {"unit", "units"} & set(column.meaning.stem):
            continue
        first = column.labels[1][:20]
        units = [time_unit(text) for text in column.take(first).texts()]
        if all(units) and len(set(units)) > 1:
            other = next(row for row, unit in zip(first, units, strict=True) if unit != units[0])
            raise DataError(
                f"{column.at(other)} is another unit than {column[0]!r}: convert the times to "
                f"one, and give {spell('ignore', column.key)}"
            )


def _stray_row_notes(table: Table, layout: Layout) -> list[str]:
    labels = layout.system or next((c for c in layout.spare if c.position == 1), None)
    if labels is None or may_be_summary(labels[0]):
        return []
    last = range(len(labels))[-_FEW_ROWS:]
    stray = [row for row in last if may_be_summary(labels[row])]
    stray += _oddly_labelled(table, layout, labels) if layout.wide else []
    return [
        f"Line {table.lines[row]} ({labels[row]!r:.40}) was read as data. If it is a heading, a "
        "remark or a summary, remove it."
        for row in sorted(stray)[:1]
    ]


def _oddly_labelled(table: Table, layout: Layout, labels: Column) -> list[int]:
    """Rows without times, and last rows that stand apart, whose labels are unlike the others."""
    timed = np.any([column.filled for column in layout.time], axis=0)
    early = np.flatnonzero(timed)[: min((timed.sum() + 1) // 2, _FEW_ROWS)]
    usual = set(map(_form, labels.take(early).texts()))
    odd = [row for row in np.flatnonzero(~timed)[:_FEW_ROWS] if _form(labels[row]) not in usual]
    for row in range(len(labels))[:-_FEW_ROWS:-1]:
        form = _form(labels[row])
        apart = usual == {"0"} or (np.diff(table.lines[max(row - 3, 0) : row + 1]) > 1).any()
        if not apart or form in usual or "0" in form or "a" not in form:
            break
        odd.append(row)
    return odd if usual else []


def _unused_status_notes(table: Table, layout: Layout) -> list[str]:
    return [
        f"{column} was not used. If it is the status, give {spell('failed', column.key)} and "
        f"failed_value=, or else {spell('ignore', column.key)}."
        for column in (() if layout.failed or layout.wide else layout.spare)
        if hints_at_status(column)
    ]


def _form(label: str) -> str:
    """What labels of one series share: "0" for numbers, "a-0" for SN-17, "a a" for two words."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", label))


def _split_number_notes(table: Table, layout: Layout) -> list[str]:
    """Without a header, one column of numbers such as 120,5 is two of whole numbers."""
    options = table.options
    if table.header_line or table.delimiter != "," or options.delimiter or options.time:
        return []
    if len(table.columns) != 2 or not all(column.whole for column in table.columns):
        return []
    before, after = (_digits(column) for column in table.columns)
    if not layout.wide or after.max() > 3 or np.mean(after < before) <= 0.5:
        return []
    return [
        f"The commas were taken to part {listed(table.columns)}. Give "
        f"{spell('decimal', ',')} if they are decimal marks, or else "
        f"{spell('delimiter', ',')}."
    ]


def _digits(column: Column) -> np.ndarray:
    return column.end - column.begin
