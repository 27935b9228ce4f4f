"""Which columns hold the times, where no option says so. An id must not pass for one."""

from typing import NoReturn

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .pool import Pool
from .table import Column, listed


def find_times(pool: Pool, long: bool, has_status: bool, has_system: bool) -> list[Column]:
    """`long` tells that a row seems to be a component."""
    table = pool.table
    if not table.header_line:
        numeric = [column for column in pool.free if column.holds_numbers]
        return _without_labels(pool, numeric or pool.free[-1:], has_status, has_system)
    named = _families(pool.named("time", "gap"))
    numeric = [column for column in pool.named("") if column.holds_numbers]
    holding = set(numeric)
    others = [family for family in _families(pool.named("")) if not holding.isdisjoint(family)]
    several = [family for family in named if len(family) > 1]
    plain = [family for family in named if family[0].meaning.stem == ("time",)]
    unnamed = [family for family in others if len(family) > 1]
    choices = several or plain or named or unnamed or others or _families(pool.named("date"))
    if named and not several and not long:
        choices = choices + unnamed
    if not choices:
        text = [column for column in pool.named("") if column.filled.any()]
        if len(text) == 1:
            return text  # reading it will name the cell that is no number
        raise DataError(
            f"none of the columns on line {table.header_line} ({listed(table.columns)}) seems to "
            f"hold times: name them with time="
        )
    if len(choices) > 1 or choices[0][0].meaning.stem in (("system",), ("sys",)):
        _ask_which_family(pool, choices)
    first = choices[0][0]
    if first.meaning.role == "date" and first.numeric.any():
        raise DataError(
            f"{first.at(np.argmax(first.numeric))} could be a date stored as a number: write "
            f"dates as 2024-01-31, or give {spell('time', first.key)} if it is a time"
        )
    if named:
        return choices[0]
    times = _without_labels(pool, choices[0], has_status, has_system)
    if (spare := [column for column in numeric if column not in choices[0]]) and len(times) > 1:
        pool.notes.append(
            f"The numbers in {listed(spare)} were not taken for times. Name the columns with "
            f"time= to settle it."
        )
    return times


def _ask_which_family(pool: Pool, choices: list[list[Column]]) -> NoReturn:
    columns, largest = [column for family in choices for column in family], max(choices, key=len)
    several = largest if len(largest) > 1 else columns
    spare = [column for column in columns if column not in several]
    advice = f"{spell('time', [column.key for column in several[:8]])} for several"
    if len(spare) == 1 and spare[0].name:
        advice += f", with {spell('end', spare[0].key)} if that is the end of the test"
    raise DataError(
        f"line {pool.table.header_line}: which of {listed(columns)} hold the times of a row's "
        f"components? Give {spell('time', (spare or columns)[0].key)} for one, or {advice}"
    )


def _families(columns: list[Column]) -> list[list[Column]]:
    """Columns whose names differ only by a number, a letter or a side."""
    families: dict[object, list[Column]] = {}
    for column in columns:
        name = column.meaning
        families.setdefault(name.stem if name.member else column.name.casefold(), []).append(column)
    for column in columns:
        family = families.get(column.meaning.stem)
        if column.name.casefold() in families and family and not _labels_family(column, family):
            family[:0] = families.pop(column.name.casefold())
    return list(families.values())


def _labels_family(column: Column, family: list[Column]) -> bool:
    """As `Pump` does beside `Pump 1`. `Pump.1` is what pandas and R call a second `Pump`."""
    first = [member for member in family if member.meaning.number in (1, None)]
    numbered = any(member.name != f"{column.name}.1" for member in first)
    return numbered and not column.meaning.role and column.whole and not column.missing.any()


def _without_labels(
    pool: Pool, columns: list[Column], has_status: bool, has_system: bool
) -> list[Column]:
    """Where names do not tell, a column of whole numbers may still be no time."""
    if not columns:
        raise DataError("no column is left for the times: give time=")
    if len(columns) == 1:
        return columns
    first, *rest = columns
    whole = {column for column in columns if column.whole}
    rows, fractions = len(first), len(whole) < len(columns)
    if has_status and len(rest) == 1 and not pool.table.header_line and first in whole:
        pool.roles[first] = "id"
        return rest
    row_names = first.position == 1 and first in whole and first.quoted and not _any_quoted(rest)
    if row_names or (first.counts_rows and (rows >= 5 or (rows >= 3 and fractions))):
        pool.roles[first] = "counter"
        return _without_labels(pool, rest, has_status, has_system)
    if has_system or pool.labelling() or rows == 1:
        return columns
    times = spell("time", [column.key for column in columns[:8]])
    for column in columns:
        if column in whole and not column.missing.any() and _may_be_labels(column, columns, whole):
            raise DataError(
                f"{column.at(0)} could be a label or a time: give "
                f"{spell('system', column.key)}, or name all the times, as in {times}"
            )
    if first in whole and not pool.table.header_line and _is_like_a_count(first, rest[0]):
        pool.notes.append(
            f"The small numbers in {first} were taken for times. Give "
            f"{spell('system', first.key)} if they are labels, or else {times}."
        )
    return columns


def _any_quoted(columns: list[Column]) -> bool:
    return any(column.quoted for column in columns)


def _may_be_labels(column: Column, columns: list[Column], whole: set[Column]) -> bool:
    rows = len(column)
    if column.counts_rows:
        return rows > 2 or column is columns[0]
    if column.meaning.member and column.meaning.stem not in (("v",), ("x",), ("column",)):
        return False  # it is named as its fellows are, and not by a program
    alone = len(whole) == 1 and (rows > 4 or (rows > 2 and column is columns[0]))
    if column is not columns[0]:
        return alone
    repeated = rows > 3 and 2 * column.labels[1].size <= rows
    rising = rows > 4 and _rises(column) and not all(map(_rises, columns))
    serial = rows > 2 and _is_narrow(column) and not _is_narrow(columns[-1])
    return alone or repeated or rising or serial


def _is_like_a_count(column: Column, following: Column) -> bool:
    """As labels are: each once, and all far below the times."""
    largest, later = column.numbers(".").values.max(), following.numbers(".").values
    distinct = column.labels[1].size == len(column)
    telling = len(column) > 2 or largest <= 4 * len(column)
    return bool(distinct and telling and not (later < 3 * largest).any())


def _is_narrow(column: Column) -> bool:
    """As serial numbers are, and lifetimes are not."""
    values = column.numbers(".").values
    return bool(values.max() < 1.05 * values.min())


def _rises(column: Column) -> bool:
    return bool((np.diff(column.numbers(".").values) > 0).all())
