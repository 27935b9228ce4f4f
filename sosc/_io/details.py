"""The values of the columns of lower bounds, entries and covariates."""

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, FloatArray, IntArray
from .._data.details import Details, as_details
from .names import is_paired
from .offers import Doubt, Offer, offer
from .parts import Parts
from .status import marked
from .table import Column
from .values import Values

_WORKING = {"ok", "good", "working", "pass", "passed"}  # an empty `Last OK` was never seen so
_NO_AGE = "must be an age: finite, and 0 or more"


class DetailValues:
    """For all the file's rows. In `values`, a row with only a lower bound becomes a suspension."""

    def __init__(self, parts: Parts, values: Values) -> None:
        self._parts, self._values = parts, values
        self.after = None
        if parts.bounded:
            self.after = np.column_stack([self._after(j) for j in range(len(values.timed))])
        self.entry = self._entries(parts.entry) if parts.has("entry") else None
        self.covariates = {column: values.covariate(column, parts) for column in parts.covariates}

    def of_rows(self, rows: IntArray, after: FloatArray | None = None) -> Details | None:
        lines = self._parts.table.lines
        inspected = self._parts.options.inspected
        covariates = {each.name: each.take(rows) for each in self.covariates.values()}
        entry = None if self.entry is None else self.entry[rows]
        details = as_details(rows.size, "row", covariates or None, entry, after, inspected)
        return details and details._replace(place=lambda index: f"line {lines[rows[index]]}")

    def by_column(self) -> dict[Column | None, FloatArray]:
        """The entries and covariates, which a component without a row takes from its system."""
        entry = {} if self.entry is None else {self._parts.entry or self._parts.start: self.entry}
        return entry | {column: each.values for column, each in self.covariates.items()}

    def _after(self, j: int) -> FloatArray:
        parts, failed = self._parts, self._values.failed[:, j]
        marks = parts.marks + parts.failed[j : j + 1]
        left = marked(marks, "left")
        after = self._lower_bounds(j, left) if parts.after else np.full(failed.size, np.nan)
        self._values.timed[j].add_fault(
            marked(marks, "interval") & np.isnan(after),
            "is marked as in an interval, but has no start",
            *(parts.offer("after", column) for column in parts.free if column.holds_numbers),
            remedy="give its column with after=",
        )
        return np.where(failed, np.where(left, 0, after), np.nan)

    def _lower_bounds(self, j: int, left: BoolArray) -> FloatArray:
        parts = self._parts
        times = self._values.times[:, j]
        failed = self._values.failed[:, j]
        column = parts.after[j]
        empty = self._values.is_empty(column)
        if not parts.dated:  # other ways to write that there is no lower bound
            empty = empty | column.is_among([-1, "-Inf", "-Infinity"]) | (column.floats == -np.inf)
        after = self._values.numbers(column, empty)[0]
        paired = is_paired(column.meaning, parts.time[j].meaning)
        column.add_fault((after < 0) | (after == np.inf), _NO_AGE)
        backward = f"is later than its time in {parts.time[j]}, so the interval runs backwards"
        column.add_fault(after > times * (1 + SAME_TIME), backward)
        column.add_fault(
            left & (after > 0) & (after < times), "must be 0 for a left-censored failure"
        )
        column.add_fault(
            ~failed & (after < times) & paired,
            "starts an interval, but the row is a suspension",
            *_without_status(parts),
            offer(after=None, time=parts.time[j].key).followed_by(parts.offer("entry", column)),
        )
        times[:] = np.where(np.isnan(times), after, times)
        unbounded = np.where(left, False, failed & empty)
        is_exact = self._means_exact(column, paired, unbounded)
        return after if is_exact else np.where(unbounded, 0, after)

    def _means_exact(self, column: Column, paired: bool, unbounded: BoolArray) -> bool:
        """Whether a failure without a lower bound came just at its time, and not at any before."""
        parts = self._parts
        if parts.options.empty_after:
            return parts.options.empty_after == "time"
        if paired or column.name.casefold() == "after":  # as NaN does for Sample
            return not paired
        is_exact = bool(parts.failed) and not _WORKING & {*column.meaning.words}
        if unbounded.any():
            meanings = {"start": "before the first inspection", "time": "at exactly its time"}
            taken = meanings["time" if is_exact else "start"]
            offers = [offer(f"it came {when}", empty_after=key) for key, when in meanings.items()]
            cause = f"On {column.at(np.argmax(unbounded))} was taken for a failure {taken}"
            parts.notes.append(Doubt(cause, *offers))
        return is_exact

    def _entries(self, column: Column | None) -> FloatArray:
        """Each row's age at entry. It is 0 for a component installed after the date of entry."""
        if column is None:
            return self._values.until("entry").clip(0)
        entries = self._values.numbers(column)[0]
        new = "its start" if self._parts.dated else "0"
        why = f"must be the entry: write {new} if it was watched from new"
        column.add_fault(self._values.is_empty(column), why)
        column.add_fault(((entries < 0) & (not self._parts.dated)) | (entries == np.inf), _NO_AGE)
        return entries.clip(0)


def _without_status(parts: Parts) -> list[Offer]:
    if not parts.failed:
        return []
    ignoring = parts.ignoring(*parts.failed, when="that only says whether a time is exact")
    return [offer(failed=None, failed_value=None).followed_by(ignoring)]
