"""The layouts whose cells count components at an age: how many failed, and how many did not."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from ..._base.checks import BoolArray, FloatArray, IntArray, as_counts
from ..._data.details import as_details
from ..._data.sample import Sample
from ..._data.tables import one_or_each
from .. import limits
from ..cell_values import CellValues
from ..doubts import note_unused
from ..offers import Doubt, Offer, offer
from ..parts import Parts
from ..table import Column, listed, naming
from ..words import CENSORING_WORDS, FAILURE_WORDS, SURVIVAL_WORDS, word_set
from .layout import Layout

_FAILED = FAILURE_WORDS | word_set("cracked crack defective defect return returned positive")
_SUSPENDED = SURVIVAL_WORDS | CENSORING_WORDS | word_set("removed withdrawn uncracked lost")
_LOOKED_AT = word_set("inspected examined checked tested looked sampled")
_TOTAL = _LOOKED_AT | word_set("risk total n sample size entering")


class Lives(NamedTuple):
    """Like components, with a row for each of the table's. The arrays broadcast together."""

    time: FloatArray
    after: FloatArray  # NaN for an exact time or a suspension
    failed: BoolArray
    components: IntArray


class Counted(Layout):
    """Each component is a system of its own, unless `system` or `n` is given."""

    takes: ClassVar = {"count", "covariates", "factors"}

    def _read_others(self, measured: list[Column]) -> None:
        """Once the layout has taken its own columns."""
        parts = self.parts
        parts.system = parts.system or parts.take_only("system")
        numbers = [column for column in parts.covariates if column not in parts.factors]
        self.values = values = CellValues(parts.table, measured + numbers)
        self.system, self.labels = values.systems(parts.system)
        self.covariates = [values.covariate(column, parts) for column in parts.covariates]
        self.n = values.counts(parts.n, 1) if parts.n else None
        usable = [c for c in parts.free if 1 < c.distinct < len(c) and not c.meaning.is_outcome]
        note_unused(parts, [parts.offer(o, c) for c in usable for o in ("by", "covariates")])

    def _lives(self, rows: IntArray) -> Lives:
        raise NotImplementedError

    def sample(self, rows: IntArray) -> Sample:
        parts = self.parts
        parts.table.check(rows)
        *columns, counts = np.broadcast_arrays(rows[:, None], *self._lives(rows))
        limits.check_cells(total := int(counts.sum()), 1)
        if not total:
            raise Doubt("all the counts are 0")
        row, time, after, failed = (np.repeat(each.ravel(), counts.ravel()) for each in columns)
        codes = system = np.arange(total)
        if parts.system or parts.has("n"):
            codes, system = np.unique(self.system[row], return_inverse=True)
        covariates = {each.name: each.take(row) for each in self.covariates} or None
        bounds = None if np.isnan(after).all() else after
        details = as_details(total, "row", covariates, None, bounds, parts.options.inspected)
        details = details and details._replace(place=lambda i: f"line {parts.table.lines[row[i]]}")
        sample = Sample._of_components(system, time, failed, self._sizes(system, row), details)
        return sample._replace(unit=self.unit, _labels=self.labels and self.labels.take(codes))

    def _sizes(self, system: IntArray, row: IntArray) -> IntArray:
        counted = sizes = np.bincount(system)
        if self.n is not None:
            sizes = np.zeros_like(counted)
            sizes[system] = self.n[row]
            assert self.parts.n
            differs = np.isin(np.arange(self.n.size), row[sizes[system] != self.n[row]])
            self.parts.n.refuse(differs, "differs from another row of its system")
        elif (n := self.parts.options.n) is not None:
            sizes = np.broadcast_to(one_or_each(as_counts(n, "n"), "n", sizes.size), sizes.size)
        for index in np.flatnonzero(counted > sizes)[:1]:
            raise Doubt(f"a system's counts add up to {counted[index]}, but n is {sizes[index]}")
        return sizes

    def _system_facts(self) -> list[str]:
        if self.parts.system:
            return [f"systems in {self.parts.system}"]
        return ["all of one system" if self.parts.has("n") else "each a system of its own"]


class Counts(Counted):
    """At each `time`, how many `failed` just then, and how many were `suspended`.

    In place of those, `count` may say how many were at risk up to then.
    """

    name, row = "counts", "a count at an age"
    takes: ClassVar = Counted.takes | {"failed", "suspended", "inspected"}
    when = "that many failed at exactly each age"

    @classmethod
    def offers(cls, parts: Parts) -> Iterator[Offer]:
        failed, others = _failure_counts(parts), _named(parts, _SUSPENDED | _TOTAL)
        given = [*others, *parts.suspensions, *filter(None, [parts.count])]
        if any((column.floats > 1).any() for column in failed + given) and len(failed) == 1:
            yield from [offer(cls.when, layout=cls.name)] * bool(given or cls is Readouts)

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        parts.failed = [_one(parts, parts.failed or _failure_counts(parts), "failed")]
        if not (parts.count or parts.suspensions):
            totals = _named(parts, _TOTAL)
            parts.suspensions = [] if totals else parts.take(_named(parts, _SUSPENDED)[:1])
            parts.count = _one(parts, totals, "count") if totals else None
        numbers = [c for c in parts.named("") if c.holds_numbers and not c.is_condition]
        parts.time = [time := _one(parts, parts.time or parts.named("time") or numbers, "time")]
        self._check_columns()
        self._read_others([time])
        self.times, self.unit = self.values.plain(time), self.unit_of(time.unit)
        self.failures = self.values.counts(parts.failed[0], 0, 0)
        time.add_fault((self.times < 0) | (self.times == 0) & (self.failures > 0), "must be an age")
        self.totals = self.values.counts(parts.count, 0) if parts.count else None
        if self.totals is not None:
            parts.failed[0].add_fault(self.failures > self.totals, f"is more than {parts.count}")
        self.suspended = np.zeros_like(self.failures)
        for column in parts.suspensions:
            self.suspended = self.values.counts(column, 0, 0)

    def _check_columns(self) -> None:
        parts = self.parts
        if parts.count and parts.suspensions:
            raise Doubt("give count= or suspended=, not both: each follows from the other")
        # The last count at risk leaves no doubt of the survivors, so this repeats it.
        parts.ignore += parts.take(_named(parts, _SUSPENDED)[:1] if parts.count else [])
        if not (parts.count or parts.suspensions or parts.has("n")):
            parts.notes.append(
                "No column counts survivors, so every component was taken to have failed. Give n= "
                "if more were on test."
            )

    def _series(self, rows: IntArray) -> tuple[IntArray, IntArray]:
        """Among these rows, the places of each and of the next one on the same components."""
        keys = np.array([self.system[rows], *(each.values[rows] for each in self.covariates)])
        order = np.lexsort([self.times[rows], *keys])
        goes_on = ~np.diff(keys[:, order]).any(axis=0)
        return order[:-1][goes_on], order[1:][goes_on]

    def _survivors(self, rows: IntArray) -> IntArray:
        """Those that were last seen at each row's age."""
        if self.totals is None:
            return self.suspended[rows]
        earlier, later = self._series(rows)
        left = self.totals[rows] - self.failures[rows]
        left[earlier] -= self.totals[rows[later]]
        grows = np.isin(np.arange(self.times.size), rows[later[left[earlier] < 0]])
        assert self.parts.count
        self.parts.count.refuse(grows, "is more than were left at the age before")
        return left

    def _bounds(self, rows: IntArray) -> FloatArray:
        return np.full(rows.size, np.nan)

    def _lives(self, rows: IntArray) -> Lives:
        times = self.times[rows, None]
        after = np.column_stack([self._bounds(rows), np.full(rows.size, np.nan)])
        counts = np.column_stack([self.failures[rows], self._survivors(rows)]) * (times > 0)
        return Lives(times, after, np.array([True, False]), counts)

    def facts(self) -> list[str]:
        parts = self.parts
        facts = [f"ages in {listed(parts.time)}", f"failures in {listed(parts.failed)}"]
        facts += [f"out of {parts.count}"] * bool(parts.count)
        facts += [f"suspensions in {column}" for column in parts.suspensions]
        return facts + self._system_facts()


class Readouts(Counts):
    """The same components are looked at again and again, and each row has the new failures."""

    name, row = "readouts", "a readout, with the failures since the last"
    takes: ClassVar = Counts.takes - {"inspected"}
    when = "that many failed since the age before"

    def _bounds(self, rows: IntArray) -> FloatArray:
        (earlier, later), after = self._series(rows), np.zeros(rows.size)
        after[later] = self.times[rows[earlier]]
        twice = np.isin(np.arange(self.times.size), rows[after == self.times[rows]])
        offers = [self.parts.offer("by", column) for column in self.parts.free]
        self.parts.time[0].refuse(twice & (self.times > 0), "is another row's age too", *offers)
        return after


class Inspected(Counts):
    """Each component is looked at once: at each `time`, `count` were, and some had `failed`."""

    name, row = "inspected", "an inspection of other components"
    takes: ClassVar = Counts.takes - {"inspected"}
    when = "each component was looked at once, and that many had failed by then"

    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        """The names say so, and the counts cannot be those of the same components over time."""
        failed, totals = _failure_counts(parts), _named(parts, _LOOKED_AT)
        if parts.count or len(failed) != 1 or len(totals) != 1:
            return False
        failures, total = failed[0].floats, totals[0].floats
        goes_on = (np.diff(total) <= -failures[:-1]).all()
        adds_up = not np.ptp(total) and (np.diff(failures) >= 0).all()
        return bool(failures.max() > 2 and (failures <= total).all() and not (goes_on or adds_up))

    def _check_columns(self) -> None:
        parts = self.parts
        if not (parts.count or parts.suspensions):
            offers = (naming("count", [column]) for column in parts.free if column.whole)
            raise Doubt("no column says how many were looked at", *offers, remedy="give count=")
        super()._check_columns()

    def _survivors(self, rows: IntArray) -> IntArray:
        return (
            self.suspended[rows] if self.totals is None else self.totals[rows] - self.failures[rows]
        )

    def _bounds(self, rows: IntArray) -> FloatArray:
        return np.zeros(rows.size)


def _named(parts: Parts, words: frozenset[str]) -> list[Column]:
    """The free columns of counts with one of these words in their names."""
    named = [c for c in parts.free if {w.removesuffix("s") for w in c.meaning.words} & words]
    return [c for c in named if c.role not in ("time", "gap") and c.numeric.any() and c.whole]


def _failure_counts(parts: Parts) -> list[Column]:
    others = _named(parts, _SUSPENDED | {"not", "non"})
    return parts.failed or [column for column in _named(parts, _FAILED) if column not in others]


def _one(parts: Parts, columns: list[Column], option: str) -> Column:
    if len(columns) != 1:
        parts.ask_which(columns or parts.free or parts.table.columns, option)
    return parts.take(columns)[0]
