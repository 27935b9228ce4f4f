"""The values of the columns of lower bounds, entries and covariates."""

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, FloatArray, IntArray
from .._data.covariates import Covariate
from .._data.details import Details, as_details
from .censoring import is_paired
from .frames import stated_levels
from .layout import Layout
from .status import marked
from .table import Column
from .values import Values

_NO_AGE = "must be an age: finite, and 0 or more"


class DetailValues:
    """For all the file's rows. In `values`, a row with only a lower bound becomes a suspension."""

    def __init__(self, layout: Layout, values: Values) -> None:
        self._layout, self._values = layout, values
        self.after = None
        if layout.bounded:
            self.after = np.column_stack([self._after(j) for j in range(len(values.timed))])
        self.entry = self._entries(layout.entry) if layout.has("entry") else None
        self.covariates = {column: self._covariate(column) for column in layout.covariates}

    def of_rows(self, rows: IntArray, after: FloatArray | None = None) -> Details | None:
        lines = self._layout.table.lines
        inspected = self._layout.options.inspected
        covariates = {each.name: each.take(rows) for each in self.covariates.values()}
        entry = None if self.entry is None else self.entry[rows]
        details = as_details(rows.size, "row", covariates or None, entry, after, inspected)
        return details and details._replace(place=lambda index: f"line {lines[rows[index]]}")

    def by_column(self) -> dict[Column | None, FloatArray]:
        """The entries and covariates, which a component without a row takes from its system."""
        entry = {} if self.entry is None else {self._layout.entry or self._layout.start: self.entry}
        return entry | {column: each.values for column, each in self.covariates.items()}

    def _after(self, j: int) -> FloatArray:
        layout, failed = self._layout, self._values.failed[:, j]
        marks = layout.marks + layout.failed[j : j + 1]
        left = marked(marks, "left")
        after = self._lower_bounds(j, left) if layout.after else np.full(failed.size, np.nan)
        why = "is marked as in an interval, but has no start: give its column with after="
        self._values.timed[j].add_fault(marked(marks, "interval") & np.isnan(after), why)
        return np.where(failed, np.where(left, 0, after), np.nan)

    def _lower_bounds(self, j: int, left: BoolArray) -> FloatArray:
        layout = self._layout
        times = self._values.times[:, j]
        failed = self._values.failed[:, j]
        column = layout.after[j]
        after = self._values.numbers(column)[0]
        paired = is_paired(column, layout.time[j])
        column.add_fault((after < 0) | (after == np.inf), _NO_AGE)
        backward = f"is later than its time in {layout.time[j]}, so the interval runs backwards"
        column.add_fault(after > times * (1 + SAME_TIME), backward)
        column.add_fault(
            left & (after > 0) & (after < times), "must be 0 for a left-censored failure"
        )
        unclear = "starts an interval, but the row is a suspension: leave its upper bound empty"
        column.add_fault(~failed & (after < times) & paired, unclear)
        times[:] = np.where(np.isnan(times), after, times)
        # In a column named `after`, an empty cell means an exact time, as NaN does for Sample.
        named_after = column.name.casefold() == "after" and not paired
        exact = named_after or (layout.failed and not paired)
        if (blank := np.where(left, False, failed & column.missing)).any() and not (
            paired or named_after
        ):
            taken = "at exactly its time" if exact else "before the first inspection"
            advice = "Write 0 for one before the first inspection, or its time if it is exact."
            guess = f"{column.at(np.argmax(blank))} was taken for a failure {taken}"
            layout.notes.append(f"On {guess}. {advice}")
        return after if exact else np.where(blank, 0, after)

    def _entries(self, column: Column | None) -> FloatArray:
        """Each row's age at entry. It is 0 for a component installed after the date of entry."""
        if column is None:
            return self._values.days_until("entry").clip(0)
        entries = self._values.numbers(column)[0]
        new = "its start" if self._layout.dated else "0"
        column.add_fault(
            column.missing, f"must be the entry: write {new} if it was watched from new"
        )
        column.add_fault(((entries < 0) & (not self._layout.dated)) | (entries == np.inf), _NO_AGE)
        return entries.clip(0)

    def _covariate(self, column: Column) -> Covariate:
        keys = [key for key in self._layout.options.covariates if isinstance(key, str)]
        spelled = [key for key in keys if column in self._layout.table.with_name(key)]
        name = next(iter(spelled), column.name or str(column))  # as terms will spell it
        order = stated_levels(self._layout.table.frame, column.name)
        missing = column.missing if order is None else ~column.filled
        column.add_fault(missing, "must be the covariate's value: fill it in, or remove the row")
        if order is None and column.numeric.any():
            odd = "is no plain number, unlike others of this covariate: give one kind"
            return Covariate(name, self._values.plain(column, odd), ())
        codes, first = self._values.labels(column)
        seen = self._values.shown(column, first)
        places = {level: i for i, level in enumerate(dict.fromkeys([*(order or []), *seen]))}
        return Covariate(name, np.array([places[level] for level in seen])[codes], tuple(places))
