"""The Nevada chart: a row for the units shipped in a period, and a column for each period's
returns.

A return came at some time within its period. The first period after shipping is the ages 0 to 1,
unless the units were shipped all through theirs.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import ClassVar

import numpy as np

from ..._base.checks import FloatArray, IntArray, as_positive
from ..._base.units import as_bare
from ..dates import parse_date
from ..names import SUMMARY
from ..offers import Doubt, Offer, offer
from ..parts import Parts
from ..table import Column, listed
from .counted import Counted, Lives

_PERIODS = [
    form.replace("-", mark)
    for form in (
        *("%b-%y", "%B-%y", "%b-%Y", "%B-%Y", "%Y-%m", "%m-%Y", "%Y-%b", "%m-%y", "%y-%b"),
        *("%m-%d-%Y", "%d-%m-%Y", "%m-%d-%y", "%d-%m-%y", "%d-%b-%y", "%d-%b-%Y"),
    )
    for mark in ("-", " ", "/", ".", ". ", " '", "")
]
_TIMES = "time", "gap"
_SHIPPED = re.compile(r"(?i)ship|sold|sale|produc|deliver|built")


class Nevada(Counted):
    """`start` has the period of shipping, `count` the units, and `time` the columns of returns.

    `end` is the age at which the warranty ends, after which no return would be seen.
    """

    name, row = "nevada", "a shipment, with its returns in each period"
    takes: ClassVar = Counted.takes | {"start", "end", "shipping"}

    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        """Its returns form a triangle, beside a column that is named for what was shipped."""
        shipped, returns = _columns(parts)
        if parts.time or shipped is None or len(returns) < 3 or not _SHIPPED.search(shipped.name):
            return False
        counts = np.nan_to_num([column.floats[:50] for column in returns]).T
        return len(counts) > 2 and not np.tril(counts, -1).any() and _are_few(shipped, returns)

    @classmethod
    def offers(cls, parts: Parts) -> Iterator[Offer]:
        shipped, returns = _columns(parts)
        if (
            shipped
            and len(returns) > 1
            and len(shipped) > 1
            and shipped.role not in _TIMES
            and _are_few(shipped, returns)
        ):
            when = f"it is a warranty chart, with the units shipped in {shipped}"
            yield offer(when, layout=cls.name, **{"header": True} if not shipped.name else {})

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        shipped, returns = _columns(parts)
        if shipped is None or not returns:
            remedy = "give count= for the units, and time= for the columns of returns"
            raise Doubt("a chart needs the units shipped, and then their returns", remedy=remedy)
        if parts.dated and not parts.start:
            raise Doubt("start= must name the column with the period of shipping")
        returns = returns if parts.options.time else self._without_coming_periods(returns)
        parts.count, parts.time = parts.take([shipped])[0], parts.take(returns)
        before = [c for c in parts.free if c.position < returns[0].position and c.distinct > 1]
        parts.start = parts.start or next(iter(parts.take(before[-1:])), None)
        parts.ignore += parts.take([c for c in parts.free if SUMMARY.match(c.name)])
        self._read_others([shipped])
        self.returns = np.column_stack([self.values.counts(column, 0, 0) for column in returns])
        self.left = self.values.counts(shipped, 0) - self.returns.sum(axis=1)
        headed = [offer("the first line is the header", header=True)] * (not shipped.name)
        shipped.add_fault(self.left < 0, "is fewer than were returned", *headed)
        self.has_own_period = False
        self.ages, self.step, unit = self._ages()
        self.unit = self.unit_of(unit)
        for column, ages, counts in zip(returns, self.ages.T, self.returns.T, strict=True):
            column.add_fault((ages <= 0) & (counts > 0), "counts returns before their shipping")
        if parts.start:
            why = "is more than a period before the first returns, so some are unknown"
            parts.start.add_fault(self.ages.min(axis=1) > self.step, why)
        self.after = (self.ages - self.step).clip(0)
        self._spread_shipping()
        self.end = self._warranty()

    def _without_coming_periods(self, returns: list[Column]) -> list[Column]:
        """A sheet often has its columns ready for the periods to come."""
        filled = [place for place, column in enumerate(returns) if not column.missing.all()]
        if not filled or not (empty := returns[filled[-1] + 1 :]):
            return returns
        self.parts.ignore += self.parts.take(empty)
        self.parts.notes.append(
            f"Nothing is entered under {listed(empty)}, so that time was taken as still to come. "
            "If it has passed without returns, write 0."
        )
        return returns[: filled[-1] + 1]

    def _spread_shipping(self) -> None:
        """Units that are shipped evenly are taken to start in the middle of their period."""
        if self.parts.options.shipping == "evenly":
            shift = self.step * (-0.5 if self.has_own_period else 0.5)
            self.ages = np.where(self.ages > 0, self.ages + shift, 0)
            self.after = np.where(self.after > 0, self.after + shift, 0)
        elif self.has_own_period and not self.parts.options.shipping:
            self.parts.notes.append(
                "Returns begin in the period of shipping, and all its units were taken to start as "
                "it began. If they were shipped all through it, that looks like wear: give "
                'shipping="evenly". Or else give shipping="at-once".'
            )

    def _warranty(self) -> float:
        """Its length."""
        parts = self.parts
        if parts.end:
            raise Doubt("in a chart, end= is one number: the age at which the warranty ends")
        if not parts.has("end"):
            return np.inf
        end = as_positive(as_bare(parts.options.end, "end", self.unit), "end")
        why = f"counts returns after the age end={end:g}"
        offers = (
            offer("the units were shipped all through their period", shipping="evenly"),
            offer("the warranty is longer", end=float(self.ages[self.returns > 0].max(initial=0))),
        )
        for column, after, counts in zip(parts.time, self.after.T, self.returns.T, strict=True):
            column.add_fault((after >= end) & (counts > 0), why, *offers, remedy="give a later one")
        return end

    def _ages(self) -> tuple[FloatArray, float, str]:
        """Each shipment's age at the end of each period, the length of one, and their unit."""
        parts = self.parts
        names = [column.name for column in parts.time]
        labels = parts.start.texts() if parts.start else []
        periods, unit = _on_one_scale([*labels, *names]) if labels else (None, "")
        if periods is None:
            return self._ages_by_place(labels, names), 1, ""
        ages = periods[len(labels) :] - periods[: len(labels), None]
        step = np.diff(np.unique(periods)).min(initial=np.inf)
        return ages + step * self._counts_own_period(ages), step, unit

    def _counts_own_period(self, ages: FloatArray) -> bool:
        """Whether a shipment's own period has returns, and so is its first."""
        self.has_own_period = bool(self.returns[ages == 0].any() or ages[:, 0].max() == 0)
        return self.has_own_period

    def _ages_by_place(self, labels: list[str], names: list[str]) -> FloatArray:
        """The periods follow each other. Without labels to match, so do the rows."""
        columns, empty = np.arange(len(names)), np.array([c.missing for c in self.parts.time]).T
        first = np.arange(len(empty))
        if not empty[:, 0].any() and empty[:, -1].any():  # the columns are ages, and no periods
            watched = len(names) - np.argmin(empty[:, ::-1], axis=1)
            return np.minimum(columns + 1.0, watched[:, None])
        if labels and set(labels[1:]) <= set(names) and len(set(names)) == len(names):
            places = [names.index(label) if label in names else -1 for label in labels]
            ages = columns - np.array(places, float)[:, None]
            return ages + self._counts_own_period(ages)
        if self.parts.by or self.parts.covariates:
            first = np.argmin(empty, axis=1)
        return columns + 1.0 - first[:, None]

    def _lives(self, rows: IntArray) -> Lives:
        ages = self.ages[rows]
        last = ages.max(axis=1)
        return Lives(
            np.column_stack([ages, last]).clip(max=self.end),
            np.column_stack([self.after[rows], np.full(rows.size, np.nan)]),
            np.append(np.ones(ages.shape[1], bool), False),
            np.column_stack([self.returns[rows], self.left[rows] * (last > 0)]),
        )

    def facts(self) -> list[str]:
        parts = self.parts
        facts = [f"units in {parts.count}", f"returns in {listed(parts.time)}"]
        facts += [f"periods of shipping in {parts.start}"] * bool(parts.start)
        facts += ["shipped evenly"] * (parts.options.shipping == "evenly")
        facts += [f"watched up to the age {self.end:g}"] * (self.end < np.inf)
        unaged = int(self.left[self.ages.max(axis=1) <= 0].sum())
        return facts + self._system_facts() + [f"{unaged:,} just shipped, left out"] * bool(unaged)


def _columns(parts: Parts) -> tuple[Column | None, list[Column]]:
    """The units shipped, and the counts that follow them to the table's end or to a total."""
    if len(parts.table.columns) < 3:
        return parts.count, parts.time
    free = [column for column in parts.free if not SUMMARY.match(column.name)]
    named = [c for c in parts.free if _SHIPPED.search(c.name) and _mostly_counts(c)]
    counts = list(filter(_holds_counts, free)) if named or parts.count or free[2:] else []
    largest = max(named or counts[:2], key=lambda c: np.nansum(c.floats), default=None)
    shipped = parts.count or largest
    return shipped, parts.time or [c for c in counts if shipped and c.position > shipped.position]


def _holds_counts(column: Column) -> bool:
    first = column.take(slice(50))
    has_thousands = any(re.fullmatch(r"\d{1,3}([,. ]\d{3})+", text) for text in first.texts())
    return first.whole or (has_thousands and not first.is_word.any())


def _mostly_counts(column: Column) -> bool:
    """So that one bad cell is named, and no other column takes this one's place."""
    values = column.floats[:50]
    return _holds_counts(column) or np.mean(np.floor(values) == values) > 0.5


def _are_few(shipped: Column, returns: list[Column]) -> bool:
    counts = np.array([column.floats for column in returns])
    is_count = np.isnan(counts) | (counts % 1 == 0)
    units = np.fmax(*(shipped.numbers(mark).values for mark in ".,"))
    return bool(is_count.all() and (np.nansum(counts, axis=0) <= units).all())


def _on_one_scale(texts: list[str]) -> tuple[FloatArray | None, str]:
    """Periods that are dates, as months or else as days."""
    distinct = list(dict.fromkeys(texts))
    forms = (form for form in (None, *_PERIODS) if all(parse_date(t, form) for t in distinct))
    scales = [_scale([parse_date(text, form) for text in texts]) for form in forms]
    is_numbered = all(text.isdecimal() and len(text) < 6 for text in distinct)
    if is_numbered or not scales:
        return None, ""
    return next((each for each in scales if each[1] == "months"), scales[0])


def _scale(dates: list[datetime | None]) -> tuple[FloatArray, str]:
    days = np.array([date and date.date() for date in dates], "datetime64[D]")
    months = days.astype("datetime64[M]")
    apart = np.diff(np.unique(days)).astype(float)
    is_monthly = apart.min(initial=31) >= 28 and (apart % 7).any()
    return (months.astype(float), "months") if is_monthly else (days.astype(float), "days")
