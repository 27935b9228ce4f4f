"""Failures known only to an interval, and late entry, which must not pass for exact times."""

import re
from typing import NoReturn

import numpy as np

from .cells import Cells
from .names import ENTRY, RANGE, STATUS_ROLES
from .offers import Doubt, Offer, offer
from .pool import ColumnPool
from .status import distinct_values, looks_like_status, plain
from .table import Column, listed, naming
from .words import YES, sense

_LEFT_TEST = "the component left the test"
_MARKS = {"left": r"left[ _-]?cens|(failed|found) (before|by)$", "interval": r"interval[ _-]?cens"}


def find_marks(pool: ColumnPool) -> None:
    """Find the statuses that put a failure before its time, or within an interval."""
    if pool.marks or pool.options.left_value:
        return
    for column in pool.failed + [c for c in pool.free if c.role not in ("time", "gap", "start")]:
        values = distinct_values(column)
        name = " ".join(column.meaning.words)
        sensed = any(sense(value) is not None for value in values - {"right"})
        is_status = sensed or column in pool.failed or column.meaning.role in STATUS_ROLES
        for mark, pattern in _MARKS.items():
            codes = {v for v in values if re.match(pattern, v) or (is_status and v == mark)}
            column.marks |= dict.fromkeys(codes, mark)
            if re.search(pattern, name) and looks_like_status(column):
                column.marks |= dict.fromkeys(YES, mark)
                pool.marks += pool.take([column] if column in pool.free else [])
        if column.marks and column in pool.free:
            others = [c for c in pool.named(*STATUS_ROLES) if not c.marks and looks_like_status(c)]
            column.role = column.role if column.role in STATUS_ROLES else "failed"
            pool.marks += pool.take([column] if pool.failed or others else [])
        if "left" in column.marks and not values & {"right", "interval", "exact"}:
            offers = offer("that is right", left_value="Left"), offer(_LEFT_TEST, left_value="")
            pool.notes.append(
                Doubt(f"Took Left in {column} for a failure before that time", *offers)
            )


def take_given_marks(pool: ColumnPool) -> None:
    """Once the status is known. It holds the `left_value`, unless another column is named."""
    codes = set(map(plain, pool.options.left_value))
    if not (codes or pool.options.left_censored is not None):
        return
    if not (columns := pool.marks or pool.failed):
        offers = (
            naming("failed", [column]) for column in pool.free if distinct_values(column) & codes
        )
        raise Doubt("no column seems to be the status", *offers, remedy="give failed=")
    for column in columns:
        present = distinct_values(column) & (codes or YES | {"left", "x"})
        column.marks |= dict.fromkeys(present, "left")
    if codes - {""} and not any(column.marks for column in columns):
        raise Doubt(f"{listed(columns)} never has the value of left_value=")


def find_entry(pool: ColumnPool) -> Column | None:
    """The column that is named as an entry, unless it only numbers the rows."""
    columns = [c for c in pool.named("start") if ENTRY.fullmatch(" ".join(c.meaning.words))]
    columns = [
        c for c in columns if (c.floats > 0).any() and not (c.position == 1 and c.numbers_the_rows)
    ]
    return pool.take(columns)[0] if len(columns) == 1 else None


def refuse_truncation(pool: ColumnPool) -> None:
    """Refuse an unused column of starts that are not 0, since ignoring it would bias the fit."""
    for column in [c for c in pool.free if c.meaning.role == "start" and not c.is_condition]:
        meter = {"fitted", "installed", "install", "commissioned", "tr"} & {*column.meaning.words}
        later = [c for c in pool.table.columns if c.numeric.any() and rises(column, c)]
        offers = []
        if later and not (pool.entry or looks_like_status(column) or "tr" in meter):
            offers += [] if meter else [pool.offer("entry", column)]
            began = naming("start", [column], "it is a meter's reading when that life began")
            stops = [] if pool.time or pool.named("time") else later
            offers += [began.followed_by(naming("time", [stop])) for stop in stops] or [began]
        offers.append(pool.ignoring(column, when="each time counts from new, and was watched so"))
        why = "looks like a late entry, or like right truncation, which is not modelled"
        column.refuse(column.floats > 0, why, *offers)


def rises(early: Column, late: Column) -> bool:
    """Whether `early` is below `late` in most rows. Any other row is later named as a mistake."""
    open_ended = (early.missing != late.is_open_end).any() and early.numeric.any()
    upper = np.where(late.is_open_end, np.nan, late.floats)
    rising, falling = np.sum(early.floats < upper), np.sum(early.floats > upper)
    return bool(0 < rising >= falling or (open_ended and not falling and is_bound(early)))


def is_bound(column: Column) -> bool:
    return bool({"bound", "limit", "interval", "lb", "xl"} & {*column.meaning.words})


def may_be_bounds(columns: list[Column]) -> bool:
    """Whether there are two, and the first is never the larger."""
    if len(columns) != 2:
        return False
    early, late = columns[0].floats, np.where(columns[1].is_open_end, np.nan, columns[1].floats)
    is_open = (early == 0) | (columns[1].is_open_end & ~columns[1].missing)
    return not (early > late).any() and bool((((early > 0) & (early < late)) | is_open).any())


def as_span(pool: ColumnPool, early: Column, late: Column) -> list[Offer]:
    return [naming("time", [late]).followed_by(pool.offer(o, early)) for o in ("after", "entry")]


def ask_about_span(pool: ColumnPool, early: Column, late: Column) -> NoReturn:
    others = [pool.offer("time", column) for column in pool.named("time") if column is not late]
    raise Doubt(
        f"{listed([early, late])} could be the two ends of a span",
        *as_span(pool, early, late),
        naming("time", [early, late], "they are two components"),
        *[each for each in others if each != pool.offer("time", early)],
        remedy="say what they are with time= and ignore=",
    )


def split_ranges(pool: ColumnPool) -> None:
    """Times such as 100-200, <100 and >300 become two columns of bounds."""
    if pool.after or pool.dated or not any(column.is_word.any() for column in pool.time):
        return
    ends = [list(zip(*map(_ends, column.texts()), strict=True)) for column in pool.time]
    if any(lower != upper for lower, upper in ends):
        for j, column in enumerate(list(pool.time)):
            pair = [Column(pool.table, column.position, column.name, Cells.of(e)) for e in ends[j]]
            pool.after.append(pair[0])
            pool.time[j] = pair[1]


def _ends(text: str) -> tuple[str, str]:
    if not (match := RANGE.fullmatch(text)):
        return text, text
    lower, upper = match["lower"] or match["above"], match["upper"] or match["below"]
    return lower or "0", upper or ""
