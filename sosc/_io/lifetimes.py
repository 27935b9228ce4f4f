"""Plain samples of lifetimes, to set side by side: from two files, two columns or two groups."""

import os
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.errors import DataError
from .._base.hints import Source
from .censoring import split_ranges
from .doubts import account_for_columns, is_plain_count
from .layout import Layout
from .options import Options
from .status import read_status
from .table import FileTable, listed
from .text import blaming, file_name
from .values import Values


class Lifetimes(NamedTuple):
    label: str
    values: FloatArray
    failed: BoolArray
    source: str
    notes: list[str]
    unit: str


def read_pair(
    paths: Sequence[Source], options: Options, groups: list[str] | None, positive: bool
) -> list[Lifetimes]:
    """`groups` picks two labels of the column `options.by`."""
    names, pair = list(map(file_name, paths)), []
    short = [os.path.splitext(os.path.basename(name))[0] for name in names]
    for path, name, label in zip(paths, names, short if len({*short}) > 1 else names, strict=True):
        with blaming(name):
            layout = _LifetimesLayout(
                FileTable(path, options), 1 if options.by or len(paths) > 1 else 2
            )
            samples = _samples(layout, name, groups, positive)
        pair += samples if len(paths) == 1 else [samples[0]._replace(label=label)]
    return pair


class _LifetimesLayout(Layout):
    """A layout without systems, and with a column of times for each of `wanted` samples."""

    parts = ("failed", "count")

    def __init__(self, table: FileTable, wanted: int) -> None:
        self._wanted = wanted
        super().__init__(table)

    def _find_rest(self) -> None:
        self.arrangement = "lifetimes"
        counts = list(filter(is_plain_count, self.named("count", "tally")))
        self.count = self.count or next(iter(self.take(counts[:1])), None)
        unnamed = [c for c in self.free if not (c.role and c.meaning.role) and c.holds_numbers]
        first = self.table.columns[0]  # if unnamed, it may hold row names
        if not first.name and (
            first.role or (first.numbers_the_rows and len(unnamed) > self._wanted)
        ):
            unnamed = [column for column in unnamed if column is not first]
        times = self.time or self.named("time", "gap") or unnamed
        few = [c for c in times if c.whole and 2 * c.distinct <= min(len(c), 10)]
        labels = few + [column for column in times if column.numbers_the_rows and len(column) > 3]
        if len(times) != self._wanted or (labels and len(times) == 2 and not self.time):
            two = "two columns with time=, groups with by=, or a second file"
            advice = two if self._wanted == 2 else "their one column with time="
            raise DataError(f"which of {listed(self.table.columns)} are lifetimes? Give {advice}")
        self.time = self.take(times)
        split_ranges(self)
        if self.detailed:
            raise DataError(
                "precedence takes exact times and suspensions, with no intervals or entry"
            )
        self.take([column for column in self.free if column.numbers_the_rows])
        for column in self.named("removed") + ([self.count] if self.count and times[1:] else []):
            raise DataError(f"{column} could count lifetimes: give {self.advice([column])}")
        shared = len(self.failed) == 1 < len(times) and self._is_sure(self.failed[0])
        timed = ~np.isnan(self.latest())
        if shared and read_status(self.failed[0], timed, self.table)[0][timed].all():
            self.failed = []  # one status for both columns, which says that all failed
        self._pair_statuses()
        account_for_columns(self)


def _samples(layout: Layout, name: str, pick: list[str] | None, positive: bool) -> list[Lifetimes]:
    values, table, samples = Values(layout), layout.table, []
    for column, times in zip(values.timed, values.times.T, strict=True):
        column.add_fault(np.isinf(times), "is not finite")
        column.add_fault((times <= 0) & positive, "has no logarithm: give log=False")
    parts = [("", np.arange(table.lines.size))]
    if layout.group:
        groups = values.groups(layout.group)
        table.check(groups.get("", np.zeros(0, int)))
        if len(labels := pick or list(groups)) != 2 or not set(labels) <= set(groups):
            known = ", ".join(map(repr, list(groups)[:12])) + ", ..." * (len(groups) > 12)
            raise DataError(f"{layout.group} has the groups {known}: choose two with groups=")
        parts = [(f"{layout.group} {label}", groups[label]) for label in labels]
    for (group, rows), (j, column) in product(parts, enumerate(layout.time)):
        rows, label = values.repeated(rows), group or str(column)
        cells = rows, slice(None) if layout.suspensions else slice(j, j + 1)
        timed = ~np.isnan(values.times[cells])
        what = f"{column} for {group}" if group else label
        if not timed.any():
            raise DataError(f"{what} has no value")
        seen = timed[:, 0] | timed[:, -1]  # the shorter of two columns just ends
        if (gaps := np.flatnonzero(~(seen if group else np.trim_zeros(seen, "b")))).size:
            where = f"{label}, from line {table.lines[rows[gaps[0]]]} on"
            table.notes.append(f"{gaps.size:,} missing from {where}, and left out.")
        what += f", with the status {layout.failed[j]}," if layout.failed else ""
        source = f"{what} in {table.describe(name, values.decimal)}"
        times = values.times[cells][timed]
        failed = values.failed[cells][timed]
        samples.append(Lifetimes(label, times, failed, source, table.notes, column.unit))
    return samples
