"""Which columns hold what. Options come first, then names, then the values themselves."""

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from . import censoring
from .names import STATUS_ROLES
from .pool import ColumnPool
from .status import looks_like_status, may_hide_suspensions, says_status
from .table import Column, FileTable, listed
from .times import find_end, find_times, find_two_lists


class Layout(ColumnPool):
    """The part of each column.

    `arrangement` is "systems" or "components", for what a row is, or else "progressive" or
    "records". `wide` says that a row has several times.
    """

    def __init__(self, table: FileTable) -> None:
        super().__init__(table)
        self.arrangement = "components"
        self.wide = self.gaps = self.system_in_doubt = False
        censoring.find_marks(self)
        self.entry = self.entry or censoring.find_entry(self)
        censoring.find_bounds(self)
        censoring.refuse_truncation(self)
        lists = [] if self.time or self.failed or self.count else self.take(find_two_lists(self))
        self.time, self.suspensions = self.time or lists[:1], lists[1:]
        self.failed = self.failed or self.take([] if lists else self._find_status())
        self._find_rest()
        # These only number or name the rows, and so hold nothing that could be lost.
        counters = [column for column in self.named("counter") if column.distinct == len(column)]
        self.numbering = self.take([c for c in counters if c.numbers_the_rows or not c.name])

    def has(self, option: str) -> bool:
        return getattr(self, option) is not None or getattr(self.options, option) is not None

    def _find_rest(self) -> None:
        for option in ("removed", "count", "n", "end"):
            if not self.has(option):
                setattr(self, option, self.take_only(option))
        if self.failed and not (self.count or self.system or self.label_columns()):
            self.count = self.take_only("tally", "count")
        one_status = len(self.failed) == 1 and self._is_sure(self.failed[0])
        long = bool(self.failed or self.removed) or any(map(self._repeats, self.label_columns()))
        self.time = self.time or self.take(find_times(self, long, one_status))
        single = self.count or one_status  # two components have a status each, and no count
        if single and not self.options.time and censoring.may_be_bounds(self.time):
            censoring.ask_about_bounds(self, self.time)
        censoring.split_ranges(self)
        self.gaps = self._find_gaps()
        self.arrangement = self._find_arrangement()
        self.wide = self.arrangement == "systems" or len(self.time) > 1
        self._pair_statuses()
        if self.arrangement == "systems" and not self.has("end"):
            self.end = find_end(self)
        self.system = self.system or self._find_system()
        self._check_details()

    @property
    def ages(self) -> list[Column]:
        """All the columns that hold times."""
        return [c for c in (*self.time, *self.suspensions, *self.after, self.end, self.entry) if c]

    @property
    def bounded(self) -> bool:
        """Whether the file gives intervals."""
        return bool(self.after) or any(column.marks for column in self.marks + self.failed)

    @property
    def inspected(self) -> bool:
        return self.bounded or self.options.inspected is not None

    @property
    def detailed(self) -> bool:
        """Whether there are covariates, late entry or inspections."""
        return bool(self.covariates) or self.has("entry") or self.inspected

    @property
    def rows_are_systems(self) -> bool:
        """Whether each row is a system of one, as in field records that name no systems."""
        return self.detailed and not (self.wide or self.system or self.gaps or self.has("n"))

    def _check_details(self) -> None:
        if self.detailed and self.arrangement in ("progressive", "records"):
            advice = "give each failure and each suspension a row, with a status"
            raise DataError(
                f"{self.arrangement} data has no covariates, entry or intervals: {advice}"
            )
        if self.after and (self.gaps or len(self.after) != len(self.time)):
            advice = "give one column for each time with after= and time=, all as ages from new"
            raise DataError(f"{listed(self.after)} does not bound {listed(self.time)}: {advice}")
        if self.marks and self.wide:
            raise DataError(f"{self.marks[0]} marks one time, but a row has {listed(self.time)}")

    def _find_status(self) -> list[Column]:
        """The columns of statuses. Values such as "failed" count for more than a column's name."""
        named, unnamed = self.named(*STATUS_ROLES), self.named("")
        telling = list(filter(says_status, self.named("", "id", "counter", "system")))
        telling = [column for column in telling if not (named and column.missing.any())]
        statuses = list(filter(looks_like_status, named)) or telling or named
        if not statuses and not self.table.header_line and len(unnamed) > 1 and len(unnamed[0]) > 2:
            return list(filter(looks_like_status, unnamed[-1:]))  # as in `system,time,failed`
        return statuses

    def _is_sure(self, status: Column) -> bool:
        """Whether it is surely a status, and not a remark that happens to say "still running"."""
        told = (
            status.role in STATUS_ROLES
            or not status.missing.any()
            or self.arrangement == "lifetimes"
        )
        return bool(self.options.failed) or (told and looks_like_status(status))

    def _pair_statuses(self) -> None:
        times = listed(self.time)
        if len(self.failed) < len(self.time) and not any(map(self._is_sure, self.failed)):
            self.free, self.failed = self.free + self.failed, []
        if not self.failed and self.options.failed_value:
            raise DataError("no column seems to be the status: give failed=")
        partners = dict(zip(_own_words(self.failed), self.failed, strict=True))
        named = len(partners) == len(self.failed) and set(partners) == set(_own_words(self.time))
        if not (named or self.options.failed) and len({c.meaning.stem for c in self.failed}) > 1:
            self.ask_which(self.failed, "failed")
        if self.failed and len(self.failed) != len(self.time):
            advice = self.advice(self.failed, "a status for each time with time= and failed=")
            raise DataError(f"{listed(self.failed)} does not pair with {times}: give {advice}")
        if named and not self.options.failed:
            self.failed = [partners[words] for words in _own_words(self.time)]
        elif len(self.failed) > 1 and not self.options.failed:
            places = sorted(column.position for column in self.time)
            self.failed = [self.failed[places.index(column.position)] for column in self.time]
            self.note_guess(self.failed, f"the statuses of {times}, in this order", "failed")

    def _find_gaps(self) -> bool:
        bounded = self.after and "interval" in self.time[0].meaning.words
        named = [column.meaning.role == "gap" and not bounded for column in self.time]
        line = self.table.gap_title or self.table.header_line
        gaps = all(named) if self.options.gaps is None else self.options.gaps
        if self.options.gaps is None and not gaps and (any(named) or self.table.gap_title):
            doubt = f"speaks of gaps, but not all of {listed(self.time)} are named so"
            raise DataError(f"line {line} {doubt}: give gaps=True or gaps=False")
        numbers = sorted(c.meaning.number for c in self.time if c.meaning.number is not None)
        if not (self.options.time or self.after) and len(numbers) == len(self.time) > 1:
            self.time.sort(key=lambda column: column.meaning.number or 0)
            if gaps and (numbers[0] > 1 or (np.diff(numbers) != 1).any()):
                advice = "name all, from the first failure on, with time=, and give gaps=True"
                raise DataError(f"the gaps {listed(self.time)} are not numbered 1, 2, 3: {advice}")
        return gaps

    def _find_arrangement(self) -> str:
        arrangement = self.options.layout or ("systems" if len(self.time) > 1 else "components")
        if arrangement == "components" and len(self.time) > 1:
            self.ask_which(
                self.time, "time", f"one, as {spell('layout', arrangement)} has one time a row"
            )
        if self.count and (arrangement != "components" or self.gaps or self.removed):
            raise DataError(f"counts go with one column of times: give {self.advice([self.count])}")
        if self.removed and arrangement != "components":
            raise DataError(f"removals go with a row a failure: give {self.advice([self.removed])}")
        arrangement = "progressive" if self.removed else arrangement
        if arrangement in ("progressive", "records") and self.has("end"):
            raise DataError(f"{arrangement} data ends at its last value: leave out end")
        return arrangement

    def _repeats(self, column: Column) -> bool:
        return column.repeats_within(self.group)

    def _find_system(self) -> Column | None:
        labels, sure = self.label_columns(), bool(self.named("system"))
        headless = not self.table.header_line
        text = [c for c in self.free[:1] if c.position == 1 and headless and c.is_word.any()]
        # A first column of text names the lots if each numbered system lies within one of them.
        if text and (not labels or text[0].varies_within(labels[0]).any()):
            labels = text + labels
        if self.wide:
            labels = [column for column in labels if sure or not self._repeats(column)]
        elif len(labels) > 1:
            labels = list(filter(self._repeats, labels)) or labels
            labels = [column for column in labels if column.distinct > 1] or labels[:1]
            if len({column.labels[0].tobytes() for column in labels}) > 1:
                self.ask_which(labels, "system")
        taken = labels and (sure or self.wide or self._may_label(labels[0]))
        return self.take(labels[:1])[0] if taken else None

    def _may_label(self, column: Column) -> bool:
        """Whether a column that is not named "system" labels the systems.

        It could hold statuses, counts or types instead.
        """
        name, sizes = column.meaning, np.bincount(column.labels[0])
        flags = not self.failed and column.distinct < 3 and may_hide_suspensions(column)
        counts = column.whole and np.mean(sizes == 1) > 0.5
        bare = len(name.words) == 1
        if not self._repeats(column) or (name.is_vague and (flags or (counts and bare))):
            return False
        sorts = (bare and np.ptp(sizes)) or name.is_condition or "code" in name.words
        self.system_in_doubt = bool(flags or counts or (name.is_vague and sorts))
        return not (flags and column.is_word.any())


def _own_words(columns: list[Column]) -> list[object]:
    """What sets each name apart, and so pairs `Time A` with `Status A`, or `t1` with `status1`."""
    words = [frozenset(column.meaning.words) for column in columns]
    shared = frozenset.intersection(*words or [frozenset()])
    return [c.meaning.number or own - shared for c, own in zip(columns, words, strict=True)]
