"""Interval-censored, left-censored and truncated data, which must not pass for exact times."""

import re

from .._base.errors import DataError
from .names import STATUS_ROLES
from .pool import Pool
from .status import distinct_values, plain
from .table import Column, listed
from .words import NOT_FITTED, YES, sense

_PAIRS = (
    "left right, l r, lower upper, low high, lo hi, min max, from to, lb ub, xl xr, von bis, "
    "start end, start stop, tstart tstop, begin end, earliest latest, after before"
)
_LATER = [pair.split() for pair in _PAIRS.split(",")]
_EARLIER = r"^after$|(last|previous|prior) (\w+ )?(insp|seen|check|good|ok|pass|visit|working)"
_KIND = r"(left|interval)[ _-]?(cens|trunc)|(failed|found) (before|by)$"


def refuse_other_censoring(pool: Pool) -> None:
    """By the names and values of the statuses, and of the columns that no option has claimed."""
    for column in pool.failed + [c for c in pool.free if c.role not in ("time", "gap")]:
        _check_status(column, column in pool.failed or column.meaning.role in STATUS_ROLES)
    measures = [column for column in pool.free if not column.is_condition]
    for column in measures:
        name = " ".join(column.meaning.words)
        partners = {late for early, late in _LATER if early in column.meaning.words}
        later = [c for c in measures if partners & {*c.meaning.words}] if partners else []
        later = [other for other in later if other.position > column.position]
        if re.search(_EARLIER, name):
            later = pool.named("time", "end") or [c for c in pool.table.columns if c.holds_numbers]
        for other in later:
            _check_bounds(pool, column, other)
        if re.search(r"\btrun(c|time)|^t[lr]$", name) or column.meaning.role == "start":
            whole = "each component was watched from new, and you have subtracted any meter reading"
            why = f"looks like truncation or a late entry, but {NOT_FITTED}"
            column.refuse(column.floats > 0, f"{why}: give {pool.advice([column], when=whole)}")


def may_be_bounds(columns: list[Column]) -> bool:
    """Whether there are two, and the first is never the larger."""
    early, late = columns[0], columns[-1]
    ordered = len(columns) == 2 and not (early.floats > late.floats).any()
    return ordered and bool(((early.floats > 0) & (early.floats < late.floats)).any())


def refuse_bounds(columns: list[Column]) -> None:
    if may_be_bounds(columns):
        advice = "If they are not, say what they are with time= and ignore="
        raise DataError(f"{listed(columns)} look like a time's bounds, but {NOT_FITTED}. {advice}")


def _check_status(column: Column, is_status: bool) -> None:
    values = distinct_values(column)
    is_status |= any(sense(value) is not None for value in values - {"right"})
    refused = {value for value in values if re.match(_KIND, value)}
    refused |= values & {"left", "interval"} if is_status else set()
    refused |= values & YES if re.search(_KIND, " ".join(column.meaning.words)) else set()
    if refused:
        row = next(row for row in column.labels[1] if plain(column[row]) in refused)
        raise DataError(f"{column.at(row)} is no exact time or suspension: {NOT_FITTED}")


def _check_bounds(pool: Pool, early: Column, late: Column) -> None:
    """`left` and `right`, or `lower pump` and `upper pump`, may as well be two components."""
    words, thing = set(early.meaning.words), early.meaning.stem and not early.meaning.role
    sided = words & {"left", "l"} or ("lower" in words and thing)
    if not sided or words & {"bound", "limit", "interval"} or (early.floats == 0).any():
        refuse_bounds([early, late])
    if may_be_bounds([early, late]) and len(early) > 2 and (early.floats <= late.floats).sum() > 1:
        doubt = f"two components, though they look like the bounds of one time and {NOT_FITTED}"
        pool.took([early, late], doubt, "time")
