"""Which columns hold the times, where no option says so. An id must not pass for one."""

from typing import NoReturn

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .censoring import may_be_bounds
from .pool import Pool
from .status import looks_like_status
from .table import Column, listed
from .words import CENSORING_WORDS, FAILURE_WORDS, NOT_FITTED, SUSPENSION_WORDS

_AMOUNTS = {"number", "num", "no", "of", "#"}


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
    unnamed = [] if has_status else unnamed  # one status goes with one time
    choices = several or plain or named or unnamed or others or _families(pool.named("date"))
    if named and not several and not long:
        choices = choices + unnamed
    if not choices:
        text = [column for column in pool.named("") if column.filled.any()]
        if len(text) == 1:
            return text  # reading it will name the cell that is no number
        raise DataError(
            f"none of the columns on line {table.header_line} ({listed(table.columns)}) seems to "
            "hold times: name them with time="
        )
    if len(choices) > 1 or choices[0][0].meaning.stem in (("system",), ("sys",)):
        _ask_which_family(pool, choices, has_status)
    first = choices[0][0]
    if first.meaning.role == "date" and first.numeric.any():
        raise DataError(
            f"{first.at(np.argmax(first.numeric))} could be a date stored as a number: write "
            f"dates as 2024-01-31, or give {spell('time', first.key)} if it is a time"
        )
    return choices[0] if named else _without_labels(pool, choices[0], has_status, has_system)


def find_two_lists(pool: Pool) -> list[Column]:
    """A column of failure times and one of suspension times, or nothing."""
    spared = _named(pool, SUSPENSION_WORDS | CENSORING_WORDS)
    times = [column for column in pool.named("time") if column not in spared]
    failures = [column for column in _named(pool, FAILURE_WORDS) if column not in spared]
    if len(spared) != 1 or len(failures or times) != 1:
        return []
    failed, suspended = pair = [(failures or times)[0], spared[0]]
    if failed not in times and times:
        if all(column.whole for column in pair) and (np.fmax(*(c.floats for c in pair)) > 1).any():
            raise DataError(
                f"{failed} and {suspended} look like counts side by side: write a row for each, "
                "under the names time, status and count"
            )
        return []
    options, is_end = pool.table.options, pool.roles[suspended] == "end"
    if options.gaps or options.layout or pool.statuses() or any(map(looks_like_status, pair)):
        return []
    # A list just stops. A time beside each failure may be when the watch was to end.
    short = suspended.missing.any() and (np.diff(suspended.missing.astype(int)) >= 0).all()
    early = "suspen" in suspended.name.casefold() and (suspended.floats < failed.floats).any()
    listing = (short or early) and not (is_end and (suspended.distinct < 3 or pool.labelling()))
    if (failed.missing | suspended.missing).all() or (failures and listing):
        return pair
    if failures and not is_end:
        raise DataError(
            f"give {spell('time', failed.key)} and {spell('end', suspended.key)} if that is when "
            f"watching ended. If it lists suspensions, write them below {failed}, as in 120+"
        )
    return []


def _named(pool: Pool, words: frozenset[str]) -> list[Column]:
    """Columns of numbers named as `suspension time` or `Number failed` is, not `Failure cost`."""
    found = []
    for column in pool.free:
        name = {word.removesuffix("s") for word in column.meaning.stem}
        plain = pool.roles[column] in ("time", "end", "count", "tally") or name <= words | _AMOUNTS
        numeric = column.numeric.any() or pool.roles[column] == "time"
        if name & words and plain and numeric and column.meaning.number is None:
            found.append(column)
    return found


def find_end(pool: Pool, times: list[Column]) -> Column | None:
    """A time that is the last failure's where all failed, and later in other rows."""
    for column in pool.named("time"):
        values = np.array([time.floats for time in times])
        complete, last = ~np.isnan(values).any(axis=0), np.fmax.reduce(values)
        stops = complete.sum() > 1 and np.array_equal(column.floats[complete], last[complete])
        if stops and (column.floats > last).any() and not (column.floats < last).any():
            return pool.take([column])[0]
    return None


def _ask_which_family(pool: Pool, choices: list[list[Column]], has_status: bool) -> NoReturn:
    columns = [column for family in choices for column in family]
    likely = [column for column in columns if not column.is_condition] or columns
    largest = [column for column in max(choices, key=len) if column in likely]
    several = largest if len(largest) > 1 else likely
    spare = [column for column in likely if column not in several]
    advice = " or ".join(spell("time", column.key) for column in (spare or likely)[:3])
    if len(several) > 1 and not has_status and len({column.unit for column in several}) == 1:
        advice += f" for one, or {spell('time', [column.key for column in several])} for several"
        if len(spare) == 1 and spare[0].name:
            advice += f", with {spell('end', spare[0].key)} if that is the end of the test"
    advice += f". If they are bounds: {NOT_FITTED}" * may_be_bounds(likely)
    raise DataError(
        f"line {pool.table.header_line}: which of {listed(columns)} hold the times of a row's "
        f"components? Give {advice}"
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
    beside = len(rest) == 1 and rest[0].position == first.position + 1
    if has_status and beside and not pool.table.header_line and first in whole:
        pool.roles[first] = "id"
        return rest
    row_names = first.position == 1 and first in whole and first.quoted and not _any_quoted(rest)
    if row_names or (first.counts_rows and (rows >= 5 or (rows >= 3 and fractions))):
        pool.roles[first] = "counter"
        return _without_labels(pool, rest, has_status, has_system)
    if has_system or pool.labelling() or rows == 1:
        return columns
    times = spell("time", [column.key for column in columns])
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
    repeated = rows > 3 and 2 * column.distinct <= rows
    rising = rows > 4 and _rises(column) and not all(map(_rises, columns))
    serial = rows > 2 and _is_narrow(column) and not _is_narrow(columns[-1])
    return alone or repeated or rising or serial


def _is_like_a_count(column: Column, following: Column) -> bool:
    """As labels are: each once, and all far below the times."""
    largest, later = column.numbers(".").values.max(), following.numbers(".").values
    distinct = column.distinct == len(column)
    telling = len(column) > 2 or largest <= 4 * len(column)
    return bool(distinct and telling and not (later / 3 < largest).any())


def _is_narrow(column: Column) -> bool:
    """As serial numbers are, and lifetimes are not."""
    values = column.numbers(".").values
    return bool(values.max() < 1.05 * values.min())


def _rises(column: Column) -> bool:
    return bool((np.diff(column.numbers(".").values) > 0).all())
