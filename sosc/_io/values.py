"""A table's times, and which of them are failures."""

import re

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray, as_number
from .._base.summary import counted
from .._data.levels import value_of
from .._kernels import scan
from . import limits
from .cell_values import CellValues
from .dates import Calendar, days_between, is_a_meter
from .names import DATE
from .offers import Doubt, Offer, as_unseen, offer, plain_number
from .parts import Parts
from .status import marked, read_status
from .table import Column, listed

_NO_NUMBER = {  # why a cell is no number and what helps, by the first pattern that it fits
    r"(h|hrs?|hours|min|days|cycles|km)$": (
        "is no time",
        "write one, or remove a line of only units",
    ),
    DATE.pattern: ("is a date", "give start=, the date of time zero or its column"),
    r"(\d+ days?, )?\d+:\d\d(:\d\d)?([.,]\d+)?$": (
        "is a clock time",
        "write times as plain numbers",
    ),
    r"[\d.,]*\d[.,][\d.,]+$": ("is not a number with the decimal mark of the rest", "use one mark"),
    "": ("is not a number", "write NA for a failure not seen, and 120+ for a suspension at 120"),
}
_MOST_COMPLAINTS = 1_000  # distinct bad cells whose kind is looked up
_MOST_COMPARED = 2_000  # rows, for their ties


class Clock(CellValues):
    """Cells as times: as they are, or counted from the start, on a calendar or on a meter."""

    def __init__(self, parts: Parts, times: list[Column]) -> None:
        columns = [*times, *filter(None, [parts.start])]
        has_dates = parts.dated and not is_a_meter(parts.table, columns)
        measured = [column for column in columns if not has_dates or column.numeric.any()]
        super().__init__(
            parts.table, measured + [c for c in parts.covariates if c not in parts.factors]
        )
        self.options, self.dated = parts.options, parts.dated
        self.calendar = Calendar(self.table, columns, self.decimal) if has_dates else None
        if self.options.date_format and not self.dated:
            raise Doubt("dates need start=, the date of time zero")
        self.told = [] if self.calendar is None else list(self.calendar.told)

    def is_empty(self, column: Column) -> BoolArray:
        if self.calendar:
            return self.calendar.is_empty(column)
        return column.missing | column.is_among(self.options.missing)

    def readings(self, column: Column, unseen: BoolArray) -> tuple[FloatArray, BoolArray]:
        """Plain numbers, NaN where `unseen`, and which a plus marks as suspensions."""
        numbers = column.numbers(self.decimal)
        if (bad := ~(numbers.have(scan.Kind.NUMBER) | unseen)).any():
            _add_word_faults(column, bad)
        self.check_units(column)
        values = np.where(unseen, np.nan, numbers.values) if unseen.any() else numbers.values
        return values, numbers.have(scan.Kind.PLUS)


class Values(Clock):
    """`times` and `failed` have a column for each of `timed`. `told` says how they were read."""

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts, parts.ages)
        self.timed = parts.time + parts.suspensions
        self.origin = self._find_origin(parts.start)
        if self.dated:
            since = "in days since" if self.calendar else "less"
            self.told.insert(0, f"{since} {parts.start or self.options.start}")
        self._read_times(parts)
        self.count = self.counts(parts.count, 0) if parts.count else None
        if self.count is not None and (empty := int(np.sum(self.count == 0))):
            self.told.append(f"{counted(empty, 'row')} with a count of 0 passed over")
        if parts.start:
            self._leave_out_unstarted(parts.start)

    def _leave_out_unstarted(self, start: Column) -> None:
        """A register may list assets that never ran. They have neither a start nor a time."""
        is_empty = self.is_empty(start)
        unstarted = np.all([is_empty, *map(self.is_empty, self.timed)], axis=0)
        unstarted &= not unstarted.all()
        omitted = offer("those rows can be left out", omit_empty=start.key)
        start.add_fault(is_empty & ~unstarted, "must say when this life began", omitted)
        if unstarted.any():
            self.count = np.where(unstarted, 0, 1 if self.count is None else self.count)
            rows = f"{counted(int(unstarted.sum()), 'row')}, from line {start.lines[unstarted][0]}"
            self.table.notes.append(f"No start and no time on {rows}: left out, as never in use.")

    def _find_origin(self, start: Column | None) -> np.ndarray:
        if start is None:
            return np.asarray(self._of_option("start") if self.dated else 0)
        if self.calendar:
            return self.calendar.of(start)
        return self.readings(start, self.is_empty(start))[0]

    def _of_option(self, option: str) -> np.datetime64 | float:
        if self.calendar:
            return self.calendar.of_option(option)
        value = getattr(self.options, option)
        return as_number(value_of(value) if isinstance(value, str) else value, option)

    def _since_origin(self, moments: np.ndarray | np.datetime64 | float) -> FloatArray:
        if self.calendar:
            return days_between(self.origin, np.asarray(moments))
        return np.asarray(moments) - self.origin if self.dated else np.asarray(moments)

    def _read_times(self, parts: Parts) -> None:
        self.times = np.empty((self.table.lines.size, len(self.timed)))
        self.failed = np.empty(self.times.shape, bool)
        meanings, plussed = [], False
        for j, column in enumerate(self.timed):
            unseen = self.is_empty(column)
            if parts.after:
                unseen = unseen | column.is_open_end
            self.times[:, j], plus = self.numbers(column, unseen)
            self.failed[:, j] = ~unseen & ~plus & (column not in parts.suspensions)
            plussed |= bool(plus.any())
            if parts.failed:
                censored = marked([*parts.marks, parts.failed[j]], "left", "interval")
                status, meaning = read_status(parts.failed[j], ~(unseen | censored), self.table)
                status |= censored
                untimed = status & unseen & (parts.arrangement != "lifetimes")
                column.add_fault(untimed, "must be the time of this row's failure")
                column.add_fault(plus & status, "is a suspension, but its status is not")
                self.failed[:, j] &= status
                meanings.append(f" (failed: {meaning})" if meaning else "")
        self.told[:0] = ["+ marks a suspension"] * plussed
        if parts.failed:
            self.told.insert(0, f"status in {listed(parts.failed)}{max(meanings, key=len)}")
            self._doubt_coding(parts)
        elif not (plussed or parts.gaps or self.options.missing):
            self._doubt_largest(parts)

    def _doubt_coding(self, parts: Parts) -> None:
        """Tests stop at a common time, and so suspensions tie more often than failures do."""
        status = parts.failed[0]
        if self.options.failed_value or parts.inspected or status.distinct != 2 or not status.whole:
            return
        times, failed = self.times[:_MOST_COMPARED, 0], self.failed[:_MOST_COMPARED, 0]
        (value, count), (_, others) = (_commonest(times[each]) for each in (failed, ~failed))
        if count > max(3, failed.sum() / 2) and others == 1 and (~failed).sum() > count:
            codes = (plain_number(status.floats[np.argmax(each)]) for each in (failed, ~failed))
            self.table.notes.append(
                Doubt(
                    f"Most failures are at {value:.15g}, and no two suspensions share a time, as "
                    f"if {status} were coded the other way round",
                    *(offer("just that is a failure", failed_value=code) for code in codes),
                )
            )

    def _doubt_largest(self, parts: Parts) -> None:
        """It may stand for "did not fail" if it is all nines, as a code is, or the commonest time,
        as the end of a test is."""
        times = self.times[self.failed]
        count = np.count_nonzero(times == (top := times.max(initial=0)))
        is_common = 2 < count < times.size and not parts.inspected
        is_common = is_common and count > np.unique(times, return_counts=True)[1][:-1].max()
        is_code = re.fullmatch("9{3,}", f"{top:.15g}")
        if not (is_common or is_code):
            return
        offers = [] if self.dated else as_unseen([plain_number(top)])
        if offers and not (parts.has("end") or parts.after):
            end = times[times < top].max(initial=0) if is_code else top
            offers = [offers[0].followed_by(ending_at(plain_number(end), bool(is_code)))]
        remedy = "if it means unfailed, write when watching ended with a plus, as in 120+"
        cause = f"The largest time, {top:.15g}, was taken for a failure"
        self.table.notes.append(Doubt(cause, *offers, remedy=remedy))

    def numbers(
        self, column: Column, unseen: BoolArray | None = None
    ) -> tuple[FloatArray, BoolArray]:
        """The times, NaN where missing or `unseen`, and which a plus marks as suspensions."""
        if self.calendar:
            return self._since_origin(self.calendar.of(column)), np.zeros(len(column), bool)
        values, plus = self.readings(column, self.is_empty(column) if unseen is None else unseen)
        return self._since_origin(values), plus

    def check_times(self, values: FloatArray, column: Column, gaps: bool = False) -> None:
        bad = (values < 0 if gaps else values <= 0) | (values == np.inf)
        if self.dated:
            column.add_fault(bad, "is not after the start")
        elif bad.any():
            rule = (
                "a gap must be finite and not negative" if gaps else "times are positive and finite"
            )
            column.add_fault(
                bad,
                f"cannot be right, as {rule}",
                *as_unseen(map(plain_number, np.unique(values[bad & np.isfinite(values)])[:4])),
                remedy="leave the cell empty for a failure not seen",
            )

    def ends(self, column: Column | None) -> FloatArray | None:
        """Each row's end, from a column or counted from its start. None if end= is neither."""
        if column:
            self.check_times(ends := self.numbers(column)[0], column)
            return ends
        if not self.dated or self.options.end is None:
            return None
        return self.until("end")

    def until(self, option: str) -> FloatArray:
        """From each row's start to the date or the reading that this option gives."""
        return np.broadcast_to(self._since_origin(self._of_option(option)), self.table.lines.size)

    def end_offers(self) -> list[Offer]:
        """Watching ended no earlier than the table's last time."""
        if self.calendar:
            last = self.calendar.last
            return [] if last is None else [ending_at(self.calendar.as_option(last), True)]
        last = np.fmax.reduce((self.times + self.origin[..., None]).ravel(), initial=0)
        is_known = 0 < last < np.inf and not self.options.gaps
        return [ending_at(plain_number(last), True)] if is_known else []

    def repeated(self, rows: IntArray) -> IntArray:
        """These rows, if they have no fault, each as often as its count says."""
        if self.count is None:
            self.table.check(rows)
            return rows
        self.table.check(rows[self.count[rows] > 0])
        limits.check_cells(int(self.count[rows].sum()), 1)
        return np.repeat(rows, self.count[rows])


def _commonest(times: FloatArray) -> tuple[float, int]:
    values, counts = np.unique(times, return_counts=True)
    return (values[np.argmax(counts)], counts.max()) if times.size else (np.nan, 0)


def ending_at(end: object, may_be_later: bool) -> Offer:
    return offer("watching ended then" + ", and not later" * may_be_later, end=end)


def _add_word_faults(column: Column, bad: BoolArray) -> None:
    cells, left = column.take(bad), np.array(bad)
    texts = cells.take(cells.labels[1][:_MOST_COMPLAINTS]).texts()
    for pattern, (complaint, remedy) in _NO_NUMBER.items():
        places = [place for place, text in enumerate(texts) if re.match(pattern, text)]
        own = np.array(left)
        own[bad] &= np.isin(cells.labels[0], places) | (not pattern)
        is_code = not pattern and all(re.fullmatch(r"[^\W\d][\w ]*(?<!\d)|∞", t) for t in texts)
        column.add_fault(own, complaint, *as_unseen(texts) * is_code, remedy=remedy)
        left &= ~own
