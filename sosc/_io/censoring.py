"""Interval-censored, left-censored and truncated data, which must not pass for exact times."""

import re
from typing import NoReturn

import numpy as np

from .._base.errors import DataError
from .pool import Pool
from .status import distinct_values, names_status, plain
from .table import Column, listed, naming
from .words import NOT_FITTED, YES, sense

_PAIRS = (
    "left right, l r, lower upper, low high, lo hi, min max, from to, lb ub, xl xr, von bis, "
    "start end, start stop, tstart tstop, begin end, earliest latest, after before"
)
_LATER = [pair.split() for pair in _PAIRS.split(",")]
_EARLIER = r"^after$|(last|previous|prior) (\w+ )?(insp|seen|check|good|ok|pass|visit|working)"
_KIND = r"(left|interval)[ _-]?(cens|trunc)|(failed|found) (before|by)$"


def refuse_other_censoring(pool: Pool, statuses: list[Column]) -> None:
    """By the names and values of the statuses, and of the columns that no option has claimed."""
    for column in statuses + [c for c in pool.free if pool.roles[c] not in ("time", "gap")]:
        _check_status(column, column in statuses or names_status(column))
    measures = [column for column in pool.free if not column.is_condition]
    for column in measures:
        words = column.meaning.words
        partners = {late for early, late in _LATER if early in words}
        later = [c for c in measures if partners & {*c.meaning.words}] if partners else []
        later = [other for other in later if other.position > column.position]
        if re.search(_EARLIER, " ".join(words)):
            claimed = [c for c in pool.table.columns if c not in pool.roles and c.holds_numbers]
            later = pool.named("time", "end") or claimed + measures
        for other in later:
            _check_bounds(pool, column, other)
        truncated = re.search(r"\btrun(c|time)|^t[lr]$", " ".join(words))
        if (truncated or column.meaning.role == "start") and (late := column.floats > 0).any():
            raise DataError(
                f"{column.at(np.argmax(late))} looks like {'truncation or ' * bool(truncated)}a "
                f"late entry, but {NOT_FITTED}: give {pool.ignoring([column])} only if every "
                "component was watched from time 0, and is listed whenever it failed"
            )


def may_be_bounds(columns: list[Column]) -> bool:
    """Whether there are two, and the first is never the larger."""
    early, late = columns[0].floats, columns[-1].floats
    ordered = not (early > late).any() and ((early > 0) & (early < late)).any()
    return len(columns) == 2 and bool(ordered)


def refuse_bounds(columns: list[Column]) -> NoReturn:
    raise DataError(
        f"{listed(columns)} look like the bounds of each failure's time, but {NOT_FITTED}. If they "
        "are not, say what they are with time= and ignore="
    )


def _check_status(column: Column, is_status: bool) -> None:
    values = distinct_values(column)
    is_status |= any(sense(value) is not None for value in values - {"right"})
    refused = {value for value in values if re.match(_KIND, value)}
    refused |= values & {"left", "interval"} if is_status else set()
    refused |= values & YES if re.search(_KIND, " ".join(column.meaning.words)) else set()
    if refused:
        rows = [row for row in column.labels[1] if plain(column[row]) in refused]
        raise DataError(f"{column.at(rows[0])} is no exact time or suspension: {NOT_FITTED}")


def _check_bounds(pool: Pool, early: Column, late: Column) -> None:
    """`left` and `right`, or `lower pump` and `upper pump`, may as well be two components."""
    if not may_be_bounds([early, late]):
        return
    words, thing = set(early.meaning.words), early.meaning.stem and not early.meaning.role
    sided = words & {"left", "l"} or ("lower" in words and thing)
    if not sided or words & {"bound", "limit", "interval"} or (early.floats == 0).any():
        refuse_bounds([early, late])
    if len(early) > 2 and np.sum(early.floats <= late.floats) > 1:
        pool.notes.append(
            f"Took {early}, {late} for two components. They look like the bounds of one time, but "
            f"{NOT_FITTED}. Confirm with {naming('time', [early, late])}."
        )
