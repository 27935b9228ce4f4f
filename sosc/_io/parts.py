"""Which columns hold what. Options come first, then names, then the values themselves."""

import numpy as np

from . import censoring
from .names import STATUS_ROLES
from .offers import Doubt, offer
from .pool import ColumnPool
from .status import looks_like_status, may_hide_suspensions, says_status
from .table import Column, FileTable, listed, naming
from .times import find_end, find_times, find_two_lists


class Parts(ColumnPool):
    """The part of each column.

    `arrangement` is "systems" or "components", for what a row is, or else "progressive" or
    "records". `wide` says that a row has several times.
    """

    def __init__(self, table: FileTable) -> None:
        super().__init__(table)
        self.arrangement = "components"
        self.wide = self.gaps = self.system_in_doubt = False
        self.lives_are_apart = False  # each has a start of its own, as in a register
        self.numbering: list[Column] = []

    def find_others(self) -> None:
        """The parts that neither an option nor a layout has given."""
        censoring.refuse_truncation(self)
        if not (self.time or self.failed or self.count or self.suspensions):
            lists = self.take(find_two_lists(self))
            self.time, self.suspensions = lists[:1], lists[1:]
        self.failed = self.failed or self.take([] if self.suspensions else self._find_status())
        if self.mode:
            self.take_mode()
        self._find_rest()
        if self.arrangement == "components" and not self.wide:
            self.take_mode()
        censoring.take_given_marks(self)
        # These only number or name the rows, and so hold nothing that could be lost.
        counters = [column for column in self.named("counter") if column.distinct == len(column)]
        self.numbering = self.take([c for c in counters if c.numbers_the_rows or not c.name])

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
            censoring.ask_about_span(self, *self.time)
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
        return (
            bool(self.covariates or self.options.schedules) or self.has("entry") or self.inspected
        )

    @property
    def rows_are_systems(self) -> bool:
        """Whether each row is a system of one, as in field records that name no systems."""
        is_field_data = self.detailed or self.lives_are_apart
        return is_field_data and not (self.wide or self.system or self.gaps or self.has("n"))

    def _check_details(self) -> None:
        if self.after and (self.gaps or len(self.after) != len(self.time)):
            remedy = "give one column for each time with after= and time=, all as ages from new"
            raise Doubt(f"{listed(self.after)} does not bound {listed(self.time)}", remedy=remedy)
        for column in self.marks + self.suspensions if self.wide else ():
            raise Doubt(f"{column} goes with one time, but a row has {listed(self.time)}")
        if self.suspensions and (self.failed or self.count or self.after or self.gaps):
            raise Doubt(f"{self.suspensions[0]} goes only with a plain list of failures")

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
            offers = (naming("failed", [column]) for column in self.free)
            raise Doubt("no column seems to be the status", *offers, remedy="give failed=")
        partners = dict(zip(_own_words(self.failed), self.failed, strict=True))
        named = len(partners) == len(self.failed) and set(partners) == set(_own_words(self.time))
        if not (named or self.options.failed) and len({c.meaning.stem for c in self.failed}) > 1:
            self.ask_which(self.failed, "failed")
        if self.failed and len(self.failed) != len(self.time):
            raise Doubt(
                f"{listed(self.failed)} does not pair with {times}",
                *(self.offer("failed", column) for column in self.failed if self.failed[1:]),
                *(self.offer("time", column) for column in self.time if self.time[1:]),
                remedy="give a status for each time, with time= and failed=",
            )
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
            offers = offer("they are gaps", gaps=True), offer("they count from new", gaps=False)
            raise Doubt(f"line {line} {doubt}", *offers, remedy="give gaps=")
        numbers = sorted(c.meaning.number for c in self.time if c.meaning.number is not None)
        if not (self.options.time or self.after) and len(numbers) == len(self.time) > 1:
            self.time.sort(key=lambda column: column.meaning.number or 0)
            if gaps and (numbers[0] > 1 or (np.diff(numbers) != 1).any()):
                remedy = "name all, from the first failure on, with time=, and give gaps=True"
                first = self.named("time")[:1] if numbers[0] == 2 else []
                whole = naming("time", first + self.time, "each follows the one before")
                cause = f"the gaps {listed(self.time)} are not numbered 1, 2, 3"
                raise Doubt(
                    cause, *[whole.followed_by(offer(gaps=True))] * len(first), remedy=remedy
                )
        return gaps

    def _find_arrangement(self) -> str:
        arrangement = self.options.layout or ("systems" if len(self.time) > 1 else "components")
        if arrangement == "components" and len(self.time) > 1:
            self.ask_which(self.time, "time")
        if self.count and (arrangement != "components" or self.gaps or self.removed):
            self._refuse_part("count", "counts go with one column of times")
        if self.removed and arrangement != "components":
            self._refuse_part("removed", "removals go with a row a failure")
        return "progressive" if self.removed else arrangement

    def _refuse_part(self, option: str, cause: str) -> None:
        left_out = offer("", **{option: None}).followed_by(self.ignoring(getattr(self, option)))
        raise Doubt(cause, left_out)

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
