"""Which columns hold the times, where no option says so. An id must not pass for one."""

from typing import NoReturn

import numpy as np

from .._base.units import time_unit
from .censoring import as_span, may_be_bounds
from .dates import holds_dates
from .names import STATUS_ROLES
from .offers import Doubt, Offer
from .pool import ColumnPool
from .status import looks_like_status, says_status
from .table import Column, listed, naming
from .words import CENSORING_WORDS, FAILURE_WORDS, SUSPENSION_WORDS

_AMOUNTS = {"number", "num", "no", "of", "#"}
_SYSTEM = ("system",), ("sys",)


def find_times(pool: ColumnPool, long: bool, has_status: bool) -> list[Column]:
    """The columns of times. `long` says that each row seems to be one component."""
    if not pool.table.header_line and pool.free:
        numeric = [column for column in pool.free if column.holds_numbers]
        return _without_labels(pool, numeric or pool.free[-1:], has_status)
    named = _families(pool.named("time", "gap"))
    others = [each for each in _families(pool.named("")) if any(c.holds_numbers for c in each)]
    # A warranty of "12 months" repeats, as lives do not.
    others = [f for f in others if not f[0].written_unit or 2 * f[0].distinct > len(f[0])] or others
    several = [family for family in named if len(family) > 1]
    plain = [family for family in named if family[0].meaning.stem == ("time",)]
    unnamed = [family for family in others if len(family) > 1 and not has_status]
    undated = filter(holds_dates, pool.named("")) if pool.dated else ()
    dates = _families(pool.named("date") or list(undated))
    choices = several or plain or named or dates * pool.dated or unnamed or others or dates
    if named and not several and not long:
        choices = choices + unnamed
    if not choices:
        if len(text := [column for column in pool.named("") if column.filled.any()]) == 1:
            return text  # reading it will name the cell that is no number
        offers = (pool.offer("time", column) for column in pool.free if column.holds_numbers)
        cause = f"none of {listed(pool.table.columns)} seems to hold times"
        raise Doubt(cause, *offers, remedy="give time=")
    first = choices[0][0]
    if len(choices) > 1 or first.meaning.stem in _SYSTEM:
        _ask_which_family(pool, choices, has_status)
    if first.meaning.role == "date" and not pool.dated:
        remedy = "give start=, the date of time zero or its column"
        as_times = naming("time", [first], "it holds plain times, and dates would need start=")
        first.refuse(first.numeric, "could be a date stored as a number", as_times, remedy=remedy)
    return choices[0] if named else _without_labels(pool, choices[0], has_status)


def find_two_lists(pool: ColumnPool) -> list[Column]:
    """A column of failure times and one of suspension times, or nothing."""
    suspended_columns = _named(pool, SUSPENSION_WORDS | CENSORING_WORDS)
    times = [column for column in pool.named("time") if column not in suspended_columns]
    failures = [column for column in _named(pool, FAILURE_WORDS) if column not in suspended_columns]
    if len(suspended_columns) != 1 or len(failures or times) != 1:
        return []
    failed, suspended = pair = [(failures or times)[0], suspended_columns[0]]
    if failed not in times and times:
        flag = looks_like_status(suspended) and not suspended.name.casefold().endswith("s")
        counts = failed.whole and suspended.whole and np.fmax(*(c.floats for c in pair)).max() > 1
        if counts and not (flag and len(suspended.meaning.words) == 1):
            remedy = "give the layout=, with time=, failed= and suspended="
            raise Doubt(f"{listed(pair)} look like counts side by side", remedy=remedy)
        return []
    statuses = pool.named(*STATUS_ROLES) or any(map(says_status, pool.free))
    if pool.options.gaps or pool.options.layout or statuses or any(map(looks_like_status, pair)):
        return []
    # A list of suspensions ends early. A time beside every failure may be the planned end instead.
    short = suspended.missing.any() and (np.diff(suspended.missing.astype(int)) >= 0).all()
    early = "suspen" in suspended.name.casefold() and (suspended.floats < failed.floats).any()
    is_end = suspended.role == "end"
    listing = (short or early) and not (is_end and (suspended.distinct < 3 or pool.label_columns()))
    if (failed.missing | suspended.missing).all() or (failures and listing):
        return pair
    if failures and not is_end and sum(c.meaning.member for c in pool.free if c not in pair) < 2:
        offers = (pool.offer(option, suspended) for option in ("suspended", "end"))
        raise Doubt(
            f"{suspended} could list suspensions, or say when watching ended",
            *(naming("time", [failed]).followed_by(each) for each in offers),
        )
    return []


def _named(pool: ColumnPool, words: frozenset[str]) -> list[Column]:
    """Columns of numbers named as `suspension time` or `Number failed` is, not `Failure cost`."""
    columns = []
    for column in pool.free:
        name = {word.removesuffix("s") for word in column.meaning.stem}
        plain = column.role in ("time", "end", "count", "tally") or name <= words | _AMOUNTS
        numeric = column.numeric.any() or column.role == "time"
        plain = plain or bool(time_unit(column.name))
        if name & words and plain and numeric and column.meaning.number is None:
            columns.append(column)
    return columns


def find_end(pool: ColumnPool) -> Column | None:
    """A column that equals the last failure where all have failed, and is later in other rows."""
    for column in pool.named("time"):
        complete = ~np.any([time.missing for time in pool.time], axis=0)
        last = pool.latest()
        stops = complete.sum() > 1 and np.array_equal(column.floats[complete], last[complete])
        if stops and (column.floats > last).any() and not (column.floats < last).any():
            return pool.take([column])[0]
    return None


def _ask_which_family(pool: ColumnPool, choices: list[list[Column]], has_status: bool) -> NoReturn:
    columns = [column for family in choices for column in family]
    likely = [column for column in columns if not column.is_condition] or columns
    largest = [column for column in max(choices, key=len) if column in likely]
    several = largest if len(largest) > 1 else likely
    spare = [column for column in likely if column not in several]
    offers: list[Offer] = as_span(pool, *likely) if may_be_bounds(likely) else []
    if len(several) > 1 and not has_status and len({column.unit for column in several}) == 1:
        together = naming("time", several, "each is a component of its row's system")
        offers += [
            together.followed_by(pool.offer("end", c)) for c in spare if c.name and not spare[1:]
        ]
        offers.append(together)
    offers += [pool.offer("time", column) for column in (spare or likely)[:3]]
    if len(several) > 1 and several[0].meaning.stem in _SYSTEM:
        turn = "If each column is a system, turn the table so that each is a row. If not"
        raise Doubt(f"{listed(several)} are named as systems. {turn}", *offers, remedy="give time=")
    pool.ask_which(columns, "time", *offers)


def _families(columns: list[Column]) -> list[list[Column]]:
    """Columns whose names differ only by a number, a letter or a side."""
    families: dict[object, list[Column]] = {}
    for column in columns:
        name = column.meaning
        families.setdefault(name.stem if name.member else column.name.casefold(), []).append(column)
    # pandas and R rename a second `Pump` to `Pump.1`, so the two are one family.
    for column in [column for column in columns if not column.meaning.member]:
        family = families.get(column.meaning.stem, [])
        first = [each.name for each in family if each.meaning.number in (1, None)]
        labels = not column.meaning.role and column.whole and not column.missing.any()
        labels = labels and any(name != f"{column.name}.1" for name in first)  # beside `Pump 1`
        if column.name.casefold() in families and family and not labels:
            family[:0] = families.pop(column.name.casefold())
    return list(families.values())


def _without_labels(pool: ColumnPool, columns: list[Column], has_status: bool) -> list[Column]:
    """Drop the columns of whole numbers that look like labels. The names give no hint here."""
    first, *rest = columns
    if not rest:
        return columns
    whole = [column for column in columns if column.whole]
    rows = len(first)
    beside = len(rest) == 1 and rest[0].position == first.position + 1
    if has_status and beside and not pool.table.header_line and first.whole:
        first.role = "id"
        return rest
    enough = 5 if whole == columns else 3
    row_names = first.position == 1 and first.quoted and not any(c.quoted for c in rest)
    if (row_names and first.whole) or (first.numbers_the_rows and rows >= enough):
        first.role = "counter"
        return _without_labels(pool, rest, has_status)
    if pool.system or pool.label_columns() or rows == 1:
        return columns
    for column in whole:
        if not column.missing.any() and _may_be_labels(column, columns, len(whole) == 1):
            offers = pool.offer("system", column), naming("time", columns, "all are times")
            raise Doubt(f"{column.at(0)} could be a label or a time", *offers)
    # Labels come once each, and are all far below the times.
    small = first.whole and first.distinct == rows and (rows > 2 or first.floats.max() <= 4 * rows)
    if small and not pool.table.header_line and not (rest[0].floats < 3 * first.floats.max()).any():
        offers = pool.offer("system", first), naming("time", columns, "all are times")
        pool.notes.append(Doubt(f"The small numbers in {first} were taken for times", *offers))
    return columns


def _may_be_labels(column: Column, columns: list[Column], alone: bool) -> bool:
    """Whether its whole numbers look like labels. `alone` says that no other column has any."""
    rows, values, last = len(column), column.floats, columns[-1].floats
    if column.numbers_the_rows:
        return rows > 2 or column is columns[0]
    if column.meaning.member and column.meaning.stem not in (("v",), ("x",), ("column",)):
        return False  # a person named it as one of a family of times
    if column is not columns[0]:
        return alone and rows > 4
    repeated = rows > 3 and 2 * column.distinct <= rows
    rising = [(np.diff(each.floats) > 0).all() for each in columns]
    ranks = rows > 4 and bool(rising[0]) and not all(rising)
    serial = values.max() < 1.05 * values.min() and not last.max() < 1.05 * last.min()
    return repeated or (rows > 2 and (alone or serial)) or ranks
