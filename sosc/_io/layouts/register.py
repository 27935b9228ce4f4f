"""A row a component, with the dates or the meter's readings at which its life began and ended.

One that has no second date is in service.
"""

import re
from collections.abc import Iterator
from functools import reduce
from itertools import combinations

import numpy as np

from ..._base.checks import SAME_TIME, BoolArray, FloatArray, IntArray
from ..._data.visits import Running
from ..dates import days_between, holds_dates
from ..offers import Doubt, Offer, offer
from ..parts import Parts
from ..status import looks_like_status
from ..table import Column, naming
from .timed import Components

_BEGINNING = re.compile(r"\b(in ?service|install|commission|energi[sz]|start|fitted|purchas|built)")
_MOST_DATES = 5  # columns that are tried in pairs


class Register(Components):
    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        return parts.dated and super().is_shown_by(parts)

    @classmethod
    def offers(cls, parts: Parts) -> Iterator[Offer]:
        dates = [*filter(None, [parts.start]), *filter(holds_dates, parts.free + parts.time)]
        dates.sort(key=lambda c: (c in parts.time, c is not parts.start, not is_beginning(c)))
        is_settled = parts.dated and (parts.time or not parts.start)
        labels = [naming("system", [column]) for column in _row_labels(parts) if not parts.system]
        pairs = [] if is_settled else combinations(dates[:_MOST_DATES], 2)
        for start, stop in pairs:
            if parts.start in (None, start) and parts.time in ([], [stop]):
                life = naming("start", [start]).followed_by(naming("time", [stop]))
                life = reduce(Offer.followed_by, labels, life)
                if len(dates) == 3 and stop is dates[2]:
                    (seen,) = {*dates} - {start, stop}
                    yield life.followed_by(parts.offer("after", seen))
                yield life._replace(when="each life ran from the one date to the other")

    @classmethod
    def claim(cls, parts: Parts) -> None:
        """Of just two columns of dates, one is named as the beginning."""
        dates = list(filter(holds_dates, parts.free))
        others = [c for c in parts.free if c not in dates and c.numeric.any()]
        if parts.time:
            are_times_dates = len(parts.time) == 1 and holds_dates(parts.time[0])
        else:
            are_times_dates = all(c.role != "time" and looks_like_status(c) for c in others)
        starts = [] if parts.dated else list(filter(is_beginning, dates))
        if are_times_dates and len(starts) == 1 and len(dates + parts.time) == 2:
            parts.start, parts.dated, parts.lives_are_apart = parts.take(starts)[0], True, True
            dates.remove(parts.start)
        if parts.start and len(dates) == 1 and not parts.time and not parts.named("time")[1:]:
            parts.time = parts.take(dates)
        if parts.start and parts.start.distinct > 1 and parts.options.end is not None:
            parts.lives_are_apart = True

    def __init__(self, parts: Parts) -> None:
        if parts.rows_are_systems and parts.lives_are_apart:
            parts.system = next(iter(parts.take(_row_labels(parts))), None)
        super().__init__(parts)
        owner = np.arange(self.system.size) if parts.rows_are_systems else self._owners()
        origin = np.broadcast_to(self.values.origin, owner.size)
        first = np.empty(owner.max() + 1, np.int64)
        first[owner] = np.arange(owner.size)
        is_staggered = np.isin(owner, owner[origin != origin[first[owner]]])
        if parts.options.layout is None and parts.start:
            self._refuse_log(owner)
        self._end_lives(owner, is_staggered)

    def _owners(self) -> IntArray:
        if self.parts.group is None:
            return self.system
        keys = self.parts.group.labels[0] * (self.system.max() + 1) + self.system
        return np.unique(keys, return_inverse=True)[1]

    def _end_lives(self, owner: IntArray, is_staggered: BoolArray) -> None:
        """Those in service are suspended at the end. Parts that began together may leave with the
        last of them instead, as in any table."""
        values, column = self.values, self.parts.time[0]
        times = values.times[:, 0]
        in_service = np.isnan(values.times).all(axis=1) & values.is_empty(column)
        in_service &= ~np.isnan(values.origin)
        if self.end is not None:
            column.add_fault(times * (1 - SAME_TIME) > self.end, "is after the end of watching")
            times[in_service] = self.end[in_service]
            in_service &= np.isnan(times)
            self.end = None if is_staggered.any() else self.end
        is_alone = ~np.isin(owner, owner[~in_service])
        column.add_fault(
            in_service & (is_staggered | is_alone | ~column.missing),
            "is no failure, and nothing says until when this component was watched",
            *values.end_offers() * (not self.parts.has("end")),
            remedy="give end=",
        )

    def _refuse_log(self, owner: IntArray) -> None:
        parts, origin = self.parts, self.values.origin
        is_dated = ~np.isnan(origin) & ~(self.values.times[:, 0] <= 0)
        if is_dated.sum() < 2:
            return
        began = days_between(origin[is_dated].min(), origin) if self.values.calendar else origin
        ended = began + np.nan_to_num(self.values.times[:, 0], nan=np.inf) * (1 - 1e-9)
        labels = [c for c in parts.free + parts.ignore if c.distinct < len(c) and c.filled.all()]
        places = [column.labels[0][is_dated] for column in labels[:_MOST_DATES]]
        if parts.rows_are_systems or np.bincount(owner).max() == 1:
            systems = places * (parts.options.start is None and parts.options.system is None)
        else:
            systems = [owner[is_dated]] * bool(parts.system)
        if any(_is_log(each, places, began[is_dated], ended[is_dated]) for each in systems):
            raise Doubt(
                "the table looks like a log, in which a position has several lives, one after the "
                "other. As components they would all share a load at once",
                offer("each row is a run", layout="runs"),
                offer("no load is shared, or it is no log", layout="components"),
            )


def _row_labels(parts: Parts) -> list[Column]:
    """The column that names each row, if there is one."""
    labels = parts.label_columns() or [column for column in parts.free if column.position == 1]
    names = [c for c in labels if c.distinct == len(c) and c.filled.all() and not holds_dates(c)]
    return names[:1]


def is_beginning(column: Column) -> bool:
    return bool(_BEGINNING.search(" ".join(column.meaning.words)))


def _is_log(system: IntArray, places: list[IntArray], began: FloatArray, ended: FloatArray) -> bool:
    """Whether later parts only take the places of earlier ones: in a system, or in a position."""
    system = np.unique(system, return_inverse=True)[1]
    running = Running(system, began, np.minimum(ended, np.finfo(float).max))
    firsts = running.begins[np.flatnonzero(np.diff(running.begins.real, prepend=-1))]
    most = running.most()
    if most.sum() < system.size and np.array_equal(most, running.after(firsts)):
        return True
    for place in places:
        order = np.lexsort((began, place, system))
        again = (np.diff(system[order]) == 0) & (np.diff(place[order]) == 0)
        follows = began[order][1:] >= ended[order][:-1]
        if again.sum() > 2 and follows[again].mean() > 0.9:
            return True
    return False
