"""Failures known only to an interval, and late entry, which must not pass for exact times."""

import re

import numpy as np

from .._base.errors import DataError
from .cells import Cells
from .names import ENTRY, RANGE, STATUS_ROLES
from .pool import ColumnPool
from .status import distinct_values, looks_like_status
from .table import Column, listed, naming
from .words import YES, sense

# Each name of a lower bound, with those of its upper bound.
_BOUNDS = "lower upper, lb ub, xl xr, after before, left right, l r, low high, lo hi, min max"
_SPANS = "start end stop, tstart tstop, begin end, from to, von bis"  # or of an entry and an exit
_PAIRS = f"{_BOUNDS}, earliest latest, {_SPANS}".split(",")
_LATER = {early: set(late) for early, *late in map(str.split, _PAIRS)}
_SEEN = r"^after$|(last|previous|prior) (\w+ )?(insp|seen|check|good|ok|pass|visit|working)"
_MARKS = {"left": r"left[ _-]?cens|(failed|found) (before|by)$", "interval": r"interval[ _-]?cens"}


def find_marks(pool: ColumnPool) -> None:
    """Find the statuses that put a failure before its time, or within an interval."""
    for column in pool.failed + [c for c in pool.free if c.role not in ("time", "gap")]:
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
            advice = "If it means that the component left the test, write S instead."
            pool.notes.append(f"Took Left in {column} for a failure before that time. {advice}")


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
        early = any(_rises(column, other) for other in pool.table.columns if other.numeric.any())
        late = early and not (meter or pool.entry or looks_like_status(column))
        offers = [pool.offer("entry", column)] * (late and "entry" in pool.parts)
        whole = "each component was watched from new, and you have subtracted any meter reading"
        advice = pool.advice([column], *offers, when=whole)
        why = "looks like a late entry, or like right truncation, which is not modelled"
        column.refuse(column.floats > 0, f"{why}: give {advice}")


def find_bounds(pool: ColumnPool) -> None:
    """A lower bound becomes `after` and its upper bound the time, if names and values agree."""
    measures = [c for c in pool.free if not (c.is_condition or c.role in STATUS_ROLES)]
    given = pool.after or ([pool.entry] if pool.entry else [])
    for early in given[:1] + ([] if pool.after else measures):
        later = [c for c in measures if is_paired(early, c) and c is not early]
        times = [c for c in pool.time + pool.named("time") if c not in (early, *later)]
        if early in given:
            pool.time = pool.time or pool.take(later if len(later) == 1 and not times else [])
        elif re.search(_SEEN, " ".join(early.meaning.words)):
            unnamed = [c for c in measures if c is not early and not c.role and c.numeric.any()]
            times = times or pool.named("end") or unnamed
            if len(times) == 1 and _rises(early, times[0]):
                pool.after, pool.time = pool.take([early]), pool.take(times)
                return
            for late in [late for late in times if may_be_bounds([early, late])]:
                ask_about_bounds(pool, [early, late])
        elif later and _rises(early, later[-1]) and _are_bounds(pool, early, later[-1]):
            if times or len(later) > 1:
                ask_about_bounds(pool, [early, later[-1]])
            pool.after, pool.time = pool.take([early]), pool.take(later)
            return


def _rises(early: Column, late: Column) -> bool:
    """Whether `early` is below `late` in most rows. Any other row is later named as a mistake."""
    open_ended = (early.missing != late.missing).any() and early.numeric.any()
    rises, falls = np.sum(early.floats < late.floats), np.sum(early.floats > late.floats)
    return bool(0 < rises >= falls or (open_ended and not falls and _is_bound(early)))


def _is_bound(column: Column) -> bool:
    return bool({"bound", "limit", "interval", "lb", "xl"} & {*column.meaning.words})


def is_paired(early: Column, late: Column) -> bool:
    """Whether they are named as the two ends of a span are."""
    return any(_LATER.get(word, set()) & {*late.meaning.words} for word in early.meaning.words)


def _are_bounds(pool: ColumnPool, early: Column, late: Column) -> bool:
    """Whether the two bound a failure time.

    `left` and `right` could also be two components, and `start` an age at entry.
    """
    words, ordered = set(early.meaning.words), may_be_bounds([early, late])
    statuses = len(pool.failed) or sum(map(looks_like_status, pool.named(*STATUS_ROLES)))
    counted = bool(pool.count or pool.named("count", "tally"))
    marked = any(column.marks for column in pool.table.columns)
    if _is_bound(early) or (marked and statuses < 2):
        return True
    if words & {span.split()[0] for span in _SPANS.split(",")}:
        if not statuses and (counted or early.missing.any()):
            return True
    elif (late.position < early.position and not counted) or pool.options.gaps:
        return False
    elif counted or statuses == 1 or (early.floats == 0).any() or late.infinite.any():
        return True
    elif "lower" in words and ordered and (early.meaning.role or not early.meaning.stem):
        return True  # unlike `lower pump`
    elif words & {"left", "l", "lower"}:
        falls = np.sum(early.floats > late.floats)
        if len(early) > 2 and np.sum(early.floats <= late.floats) > 5 * falls + 1:
            advice = f"If they bound one time, give {naming('after', [early])}"
            pool.note_guess([early, late], f"two components. {advice}", "time")
        return False
    if ordered:
        ask_about_bounds(pool, [early, late])
    return False


def may_be_bounds(columns: list[Column]) -> bool:
    """Whether there are two, and the first is never the larger."""
    early, late = columns[0], columns[-1]
    ordered = len(columns) == 2 and not (early.floats > late.floats).any()
    return ordered and bool(((early.floats > 0) & (early.floats < late.floats)).any())


def bounds_advice(pool: ColumnPool, early: Column, late: Column) -> str:
    offers = [pool.offer(option, early) for option in ("after", "entry") if option in pool.parts]
    return f". Or give {naming('time', [late])}, with {', or '.join(offers)}" * bool(offers)


def ask_about_bounds(pool: ColumnPool, columns: list[Column]) -> None:
    advice = f"Say what they are with time= and ignore={bounds_advice(pool, *columns)}"
    raise DataError(f"{listed(columns)} could be the two ends of a span. {advice}")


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
