"""Plain samples of lifetimes, to set side by side: from two files, two columns or two groups."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.errors import DataError
from .._base.hints import Source
from .._base.summary import counted
from .censoring import split_ranges
from .doubts import account_for_columns, is_plain_count
from .layouts import find_times
from .offers import Doubt, offer
from .options import FORM, Options
from .parts import Parts
from .status import read_status
from .table import FileTable, OpenFile, listed, naming
from .text import file_name
from .trials import Adviser, Outcome
from .values import Values

_OPTIONS = {
    *FORM,
    "time",
    "by",
    "failed",
    "failed_value",
    "count",
    "ignore",
    "suspended",
    "missing",
}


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
        read = partial(_read, name=name, pick=groups, positive=positive, files=len(paths))
        adviser = Adviser(
            file := OpenFile(path), options, partial(_outcome, read), allowed=_OPTIONS
        )
        with adviser.advising():
            parts, samples = read(FileTable(file, options))
        notes = adviser.worded(parts.notes)
        samples = [each._replace(notes=notes) for each in samples]
        pair += samples if len(paths) == 1 else [samples[0]._replace(label=label)]
    return pair


def _outcome(
    read: Callable[[FileTable], tuple[Parts, list[Lifetimes]]], table: FileTable
) -> Outcome:
    parts, samples = read(table)
    failed = np.concatenate([each.failed for each in samples])
    counts = counted(int(failed.sum()), "failure"), counted(int((~failed).sum()), "suspension")
    return Outcome(", ".join(counts), len(parts.free + parts.ignore))


class _LifetimesParts(Parts):
    """Those of a table without systems, and with a column of times for each of `wanted` samples."""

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
            offers = [naming("time", [*each]) for each in combinations(times[:4], self._wanted)]
            if self._wanted == 2:
                offers += [
                    naming("by", [c], "it names the two") for c in self.free if c.distinct == 2
                ]
            cause = f"it is open which of {listed(self.table.columns)} are lifetimes"
            raise Doubt(cause, *offers, remedy=f"give {advice}")
        self.time = self.take(times)
        split_ranges(self)
        if self.detailed:
            raise DataError(
                "precedence takes exact times and suspensions, with no intervals or entry"
            )
        self.take([column for column in self.free if column.numbers_the_rows])
        for column in self.named("removed") + ([self.count] if self.count and times[1:] else []):
            left_out = offer(count=None).followed_by(self.ignoring(column))
            raise Doubt(f"{column} could count lifetimes", left_out)
        shared = len(self.failed) == 1 < len(times) and self._is_sure(self.failed[0])
        timed = ~np.isnan(self.latest())
        if shared and read_status(self.failed[0], timed, self.table)[0][timed].all():
            self.failed = []  # one status for both columns, which says that all failed
        self._pair_statuses()
        account_for_columns(self)


def _read(
    table: FileTable, name: str, pick: list[str] | None, positive: bool, files: int
) -> tuple[Parts, list[Lifetimes]]:
    find_times(parts := _LifetimesParts(table, 1 if table.options.by or files > 1 else 2))
    values, samples = Values(parts), []
    for column, times in zip(values.timed, values.times.T, strict=True):
        column.add_fault(np.isinf(times), "is not finite")
        column.add_fault((times <= 0) & positive, "has no logarithm: give log=False")
    chosen = [("", np.arange(table.lines.size))]
    if parts.group:
        groups = values.groups(parts.group)
        table.check(groups.get("", np.zeros(0, int)))
        if len(labels := pick or list(groups)) != 2 or not set(labels) <= set(groups):
            known = ", ".join(map(repr, list(groups)[:12])) + ", ..." * (len(groups) > 12)
            raise DataError(f"{parts.group} has the groups {known}: choose two with groups=")
        chosen = [(f"{parts.group} {label}", groups[label]) for label in labels]
    for (group, rows), (j, column) in product(chosen, enumerate(parts.time)):
        rows, label = values.repeated(rows), group or str(column)
        cells = rows, slice(None) if parts.suspensions else slice(j, j + 1)
        timed = ~np.isnan(values.times[cells])
        what = f"{column} for {group}" if group else label
        if not timed.any():
            raise DataError(f"{what} has no value")
        seen = timed[:, 0] | timed[:, -1]  # the shorter of two columns just ends
        if (gaps := np.flatnonzero(~(seen if group else np.trim_zeros(seen, "b")))).size:
            where = f"{label}, from line {table.lines[rows[gaps[0]]]} on"
            table.notes.append(f"{gaps.size:,} missing from {where}, and left out.")
        what += f", with the status {parts.failed[j]}," if parts.failed else ""
        source = f"{what} in {table.describe(name, values.decimal)}"
        times = values.times[cells][timed]
        failed = values.failed[cells][timed]
        samples.append(Lifetimes(label, times, failed, source, [], column.unit))
    return parts, samples
