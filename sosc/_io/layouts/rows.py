"""The rows of one sample, with their times and their systems."""

from functools import cached_property
from typing import Any

import numpy as np

from ..._base.checks import BoolArray, FloatArray, IntArray, as_counts
from ..._data.frames import require_label_order
from ..._data.tables import one_or_each
from ..offers import Doubt, Offer, offer
from ..parts import Parts
from ..table import Column
from ..values import Values


class SampleRows:
    """The rows of one sample. `owner` is the system of each, counted from 0 without gaps."""

    def __init__(
        self,
        parts: Parts,
        values: Values,
        system: IntArray,
        n: IntArray | None,
        rows: IntArray,
        group: IntArray | None = None,
    ) -> None:
        """`system`, `n` and `group` have a value for each row of the table."""
        if not (rows := values.repeated(rows)).size:
            raise Doubt("there are only suspensions at time 0, or counts of 0")
        self.parts, self.values, self._system, self.rows = parts, values, system, rows
        self.times = values.times[rows]
        self.failed = values.failed[rows]
        self.lines = parts.table.lines[rows]
        self.owner = self._owners(group)
        self.lengths = np.bincount(self.owner)
        if self.parts.gaps:
            self._sum_gaps()
        self.sizes: Any = None  # unless they are given
        if n is not None:
            self.sizes = self.for_each_system(n, self.parts.n).astype(np.int64)
        elif parts.options.n is not None:
            sizes = one_or_each(as_counts(parts.options.n, "n"), "n", self.lengths.size)
            self.sizes = np.broadcast_to(sizes, self.lengths.size)

    @cached_property
    def first(self) -> IntArray:
        """Each system's first row in the file."""
        first = np.empty(self.lengths.size, np.int64)
        first[self.owner[::-1]] = self.rows[::-1]
        return first

    def refuse(
        self, bad: BoolArray, complaint: str, column: Column | None = None, *offers: Offer
    ) -> None:
        """Stop at the first bad cell, of the times unless a column is given."""
        if bad.any():
            row, j = np.argwhere(bad.reshape(self.rows.size, -1))[0]
            column = column or self.values.timed[j]
            raise Doubt(f"{column.at(self.rows[row])} {complaint}", *offers)

    def _owners(self, group: IntArray | None) -> IntArray:
        parts, each_row = self.parts, np.arange(self.rows.size)
        if parts.system is None and (parts.wide or parts.rows_are_systems):
            return each_row
        owner = self._system[self.rows]
        if group is not None:
            owner = group[self.rows] * (owner.max() + 1) + owner
        if group is not None or (parts.system and not np.bincount(owner).all()):
            owner = np.unique(owner, return_inverse=True)[1]
        if parts.system is None:
            return owner
        if not parts.wide:
            require_label_order(n=parts.options.n, end=parts.options.end)
            return owner
        if owner.max() + 1 < owner.size:
            first = self.lines[np.argmax(twice := owner == np.argmax(np.bincount(owner) > 1))]
            offers = [parts.offer("time", column) for column in parts.time]
            offers.append(offer(system=None).followed_by(parts.ignoring(parts.system)))
            why = f"is on line {first} too, but a row is a system here"
            self.refuse(twice & (self.lines > first), why, parts.system, *offers)
        return each_row

    def _sum_gaps(self) -> None:
        gaps, order = self.times, np.argsort(self.owner, kind="stable")
        with np.errstate(over="ignore"):
            self.times, starts = np.cumsum(gaps, axis=1), np.cumsum(self.lengths) - self.lengths
            for length in np.unique(self.lengths[self.lengths > 1]):  # systems of several rows
                members = order[starts[self.lengths == length, None] + np.arange(length)]
                self.times[members] = np.cumsum(gaps[members], axis=1)
        unknown = np.isnan(self.times) & ~np.isnan(gaps)
        self.refuse(unknown, "follows a missing gap, so its time is unknown")
        self.refuse(np.isin(self.times, (0, np.inf)), "gives a time of 0, or an infinite one")

    def for_each_system(self, values: FloatArray | IntArray, column: Column | None) -> FloatArray:
        """One value for each system, from one for each row. NaN is ignored beside a number."""
        values = values[self.rows].astype(float)
        each = np.full(self.lengths.size, np.nan)
        np.fmax.at(each, self.owner, values)
        if column:
            parts = self.parts
            offers = [offer(n=None).followed_by(parts.offer("count", column))] * (column is parts.n)
            differs = (values != each[self.owner]) & ~np.isnan(values)
            why = "differs from another row of its system"
            self.refuse(differs, why, column, *offers, parts.ignoring(column))
        return each
