"""Signs that a table would be misread, although each column has its part."""

import re

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .layout import Layout
from .names import may_be_summary, time_unit
from .table import Column, Table, listed, naming
from .unused import account_for_columns
from .words import NOT_FITTED

_FEW_ROWS = 20


def check_reading(table: Table, layout: Layout) -> list[str]:
    """An error, or notes where the reading that was chosen is the likelier one."""
    _refuse_shifted_cells(table, layout)
    _refuse_mixed_units(table, layout)
    finders = _stray_row_notes, _split_number_notes, _misnomer_notes
    return account_for_columns(layout) + [note for find in finders for note in find(table, layout)]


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


def _refuse_mixed_units(table: Table, layout: Layout) -> None:
    timed = [
        column
        for column in (*layout.time, *layout.suspensions, layout.end)
        if column and column.unit
    ]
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
                f"one, and give {layout.pool.ignoring([column])}"
            )


def _stray_row_notes(table: Table, layout: Layout) -> list[str]:
    others = layout.spare + layout.row_numbers
    labels = layout.system or next((column for column in others if column.position == 1), None)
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


def _misnomer_notes(table: Table, layout: Layout) -> list[str]:
    """Names that were taken at their word, and that have another use."""
    time, count, removed, n = layout.time[0], layout.count, layout.removed, layout.n
    inspected = re.search(r"(?i)inspect|readout|found", time.name)
    grouped = layout.wide and (time.is_condition or re.search(r"\d ?(°|C|k?V|MPa)", time.name))
    rate = count and "frequency" in count.meaning.words and (count.floats > 1).all()
    doubts = (
        (inspected, "time", f"exact times, though {NOT_FITTED}"),
        (grouped, "time", "the components of one system, and not for separate samples"),
        (count and (rate or not count.meaning.is_plain_count), "count", "a count of components"),
        (n and n.meaning.stem == ("size",), "n", "the size of a system"),
        (removed and not (removed.floats > 1).any(), "removed", "removals, and not for a status"),
    )
    notes = []
    for option, what in [doubt[1:] for doubt in doubts if doubt[0]]:
        columns = layout.time if option == "time" else [getattr(layout, option)]
        if not getattr(table.options, option):
            notes.append(
                f"Took {listed(columns)} for {what}. Confirm with {naming(option, columns)}."
            )
    return notes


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
