"""A row a component, with the two bounds of its failure.

A lower bound of 0, -1 or none means before the upper. An upper one of Inf, -1, 0 or none is a
suspension at the lower.
"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..censoring import as_span, ask_about_span, is_bound, may_be_bounds, rises
from ..names import SPAN_STARTS, STATUS_ROLES, is_paired
from ..offers import Offer
from ..parts import Parts
from ..status import looks_like_status
from ..table import Column
from .timed import Components

_SEEN = r"^after$|(last|previous|prior) (\w+ )?(insp|seen|check|good|ok|pass|visit|working)"
_MOST_PAIRED = 6  # columns


class Bounds(Components):
    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        return bool(parts.after) and super().is_shown_by(parts)

    @classmethod
    def offers(cls, parts: Parts) -> Iterator[Offer]:
        """For two columns in order, whatever their names, if one has a code for "no bound"."""
        columns = [c for c in parts.free + parts.time if c.holds_numbers and c.distinct > 2]
        columns = [column for column in columns if not column.is_condition]
        columns = sorted(columns, key=lambda column: column.position)[:_MOST_PAIRED]
        for early, late in (
            () if parts.after or parts.entry or parts.time[1:] else combinations(columns, 2)
        ):
            is_open = (early.floats == 0) | (late.is_open_end & ~late.missing)
            if is_open.any() and may_be_bounds([early, late]) and early not in parts.time:
                yield from as_span(parts, early, late)

    @classmethod
    def claim(cls, parts: Parts) -> None:
        """A lower bound becomes `after` and its upper bound the time, if names and values agree."""
        measures = [c for c in parts.free if not (c.is_condition or c.role in STATUS_ROLES)]
        given = parts.after or ([parts.entry] if parts.entry else [])
        for early in given[:1] + ([] if parts.after else measures):
            later = [c for c in measures if is_paired(early.meaning, c.meaning) and c is not early]
            times = [c for c in parts.time + parts.named("time") if c not in (early, *later)]
            if early in given:
                parts.time = parts.time or parts.take(
                    later if len(later) == 1 and not times else []
                )
            elif re.search(_SEEN, " ".join(early.meaning.words)):
                unnamed = [c for c in measures if c is not early and not c.role and c.numeric.any()]
                times = times or parts.named("end") or unnamed
                if len(times) == 1 and rises(early, times[0]):
                    parts.after, parts.time = parts.take([early]), parts.take(times)
                    return
                for late in [late for late in times if may_be_bounds([early, late])]:
                    ask_about_span(parts, early, late)
            elif later and rises(early, later[-1]) and _are_bounds(parts, early, later[-1]):
                if times or len(later) > 1:
                    ask_about_span(parts, early, later[-1])
                parts.after, parts.time = parts.take([early]), parts.take(later)
                return

    def __init__(self, parts: Parts) -> None:
        flags = parts.failed if _only_flags_exact_times(parts) else []
        parts.failed = [] if flags else parts.failed
        super().__init__(parts)
        self.values.told += [f"{column} only flags exact times" for column in flags]


def _only_flags_exact_times(parts: Parts) -> bool:
    """As lifelines' `event` does: intervals and suspensions then share a status."""
    if not parts.failed or parts.options.failed or parts.failed[0].marks or parts.dated:
        return False
    early, late, status = parts.after[0], parts.time[0], parts.failed[0].labels[0]
    is_exact, is_open = early.floats == late.floats, late.is_open_end
    if not (is_paired(early.meaning, late.meaning) and is_open.any()):
        return False
    is_flagged = status != status[is_open][0]
    return bool((~is_exact & ~is_open).any() and np.array_equal(is_flagged, is_exact))


def _are_bounds(parts: Parts, early: Column, late: Column) -> bool:
    """Whether the two bound a failure time.

    `left` and `right` could also be two components, and `start` an age at entry.
    """
    words, ordered = set(early.meaning.words), may_be_bounds([early, late])
    statuses = len(parts.failed) or sum(map(looks_like_status, parts.named(*STATUS_ROLES)))
    counted = bool(parts.count or parts.named("count", "tally"))
    marked = any(column.marks for column in parts.table.columns)
    has_open_ends = (late.infinite | (late.floats == -1)).any()
    if is_bound(early) or (marked and statuses < 2):
        return True
    if words & SPAN_STARTS:
        if not statuses and (counted or early.missing.any() or has_open_ends):
            return True
    elif (late.position < early.position and not (counted or has_open_ends)) or parts.options.gaps:
        return False
    elif counted or statuses == 1 or (early.floats == 0).any() or has_open_ends:
        return True
    elif "lower" in words and ordered and (early.meaning.role or not early.meaning.stem):
        return True  # unlike `lower pump`
    elif words & {"left", "l", "lower"}:
        falls = np.sum(early.floats > late.floats)
        if len(early) > 2 and np.sum(early.floats <= late.floats) > 5 * falls + 1:
            parts.note_guess(
                [early, late],
                "two components, and not for bounds",
                "time",
                parts.offer("after", early),
            )
        return False
    if ordered:
        ask_about_span(parts, early, late)
    return False
