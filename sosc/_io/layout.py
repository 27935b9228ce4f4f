"""Which columns hold what. Options come first, then names, then the values themselves."""

from functools import cached_property

import numpy as np

from .._base.advice import spell
from .._base.checks import FloatArray
from .._base.errors import DataError
from .censoring import may_be_bounds, refuse_bounds, refuse_other_censoring
from .pool import Pool
from .status import looks_like_status, may_hide_suspensions, names_status
from .table import Column, Table, listed
from .times import find_end, find_times, find_two_lists


class Layout:
    """`kind` is "systems" or "components", for what a row is, "progressive" or "records"."""

    def __init__(self, table: Table) -> None:
        options, pool = table.options, Pool(table)
        self._table, self.pool = table, pool
        self.time = [pool.claim(key, "time") for key in options.time]
        self.failed = [pool.claim(key, "failed") for key in options.failed]
        self.grouping, self.by = pool.grouping()
        self.system = pool.given("system")
        self.removed, self.count = pool.given("removed"), pool.given("count")
        self.n, self.end, self.start = map(pool.given_instead_of_value, ("n", "end", "start"))

        pool.find_roles()
        refuse_other_censoring(pool, self.failed)
        lists = [] if self.time or self.failed or self.count else pool.take(find_two_lists(pool))
        self.time, self.suspensions = self.time or lists[:1], lists[1:]
        self.removed = self.removed or pool.only("removed")
        self.count = self.count or pool.only("count")
        self.n = self.n or (pool.only("n") if options.n is None else None)
        self.end = self.end or (pool.only("end") if options.end is None else None)
        self.failed = self.failed or pool.take([] if lists else self._find_status())
        if self.failed and not (self.count or self.system or pool.labelling()):
            self.count = pool.only("tally")
        one_status = len(self.failed) == 1 and self._is_status_throughout(self.failed[0])
        if not self.time:
            long = bool(self.failed or self.removed) or any(map(self._repeats, pool.labelling()))
            self.time = pool.take(find_times(pool, long, one_status, bool(self.system)))
        if (self.count or one_status) and may_be_bounds(self.time):
            refuse_bounds(self.time)  # two components would have a status each, and no count
        self.gaps = self._find_gaps()
        self.kind = self._find_kind()
        self._match_status()
        if self.kind == "systems" and not self.has("end"):
            self.end = find_end(pool, self.time)
        self.system_in_doubt = False
        self.system = self.system or self._find_system()
        self.row_numbers = pool.take(pool.row_numbers())
        self.spare = pool.free

    def has(self, option: str) -> bool:
        return getattr(self, option) is not None or getattr(self._table.options, option) is not None

    @cached_property
    def latest(self) -> FloatArray:
        return np.fmax.reduce([column.floats for column in self.time])

    @property
    def wide(self) -> bool:
        return self.kind == "systems" or len(self.time) > 1

    def describe(self, more: list[str]) -> list[str]:
        kinds = {"systems": "a system", "components": "a component", "progressive": "a failure"}
        row = kinds.get(self.kind, "a sequence of records" if self.wide else "a record")
        parts = [f"a row {row}", f"{'gaps' if self.gaps else 'times'} in {listed(self.time)}"]
        if self.system is None and not self.wide:
            parts.append("all of one system")
        for what, column in (
            ("suspensions", listed(self.suspensions)),
            ("row numbers", listed(self.row_numbers)),
            ("systems", self.system),
            ("removals", self.removed),
            ("counts", self.count),
            ("n", self.n),
            ("end", self.end),
        ):
            parts += [f"{what} in {column}"] if column else []
        unused = sorted(self.pool.ignored + self.spare, key=lambda column: column.position)
        return parts + more + [f"not used: {listed(unused)}"] * bool(unused)

    def _find_status(self) -> list[Column]:
        found = self.pool.statuses()
        if len(found) > 1 and len({column.meaning.stem for column in found}) > 1:
            self.pool.ask_which(found, "failed")
        unnamed = self.pool.named("")
        if not found and not self._table.header_line and len(unnamed) > 1:
            last = unnamed[-1]  # as in `system,time,failed`
            return [last] if len(last) > 2 and looks_like_status(last) else []
        return found

    def _is_status_throughout(self, column: Column) -> bool:
        """Unlike a remark that happens to say "still running"."""
        told = looks_like_status(column) and (names_status(column) or not column.missing.any())
        return told or column not in self.pool.roles

    def _find_gaps(self) -> bool:
        options = self._table.options
        named = [column.meaning.role == "gap" for column in self.time]
        gaps = all(named) if options.gaps is None else options.gaps
        if options.gaps is None and not gaps and (any(named) or self._table.gap_title):
            raise DataError(
                f"line {self._table.gap_title or self._table.header_line} speaks of gaps, but not "
                f"all of {listed(self.time)} are named so: give gaps=True or gaps=False"
            )
        numbers = [column.meaning.number for column in self.time]
        if not options.time and None not in numbers and len(numbers) > 1:
            self.time.sort(key=lambda column: column.meaning.number or 0)
            found = [column.meaning.number for column in self.time]
            if gaps and found not in ([*range(len(found))], [*range(1, len(found) + 1)]):
                raise DataError(
                    f"line {self._table.header_line}: the gaps {listed(self.time)} are not "
                    "numbered 1, 2, 3, ...: name all, from the first failure on, with "
                    "time=, and give gaps=True"
                )
        return gaps

    def _find_kind(self) -> str:
        options = self._table.options
        kind = options.layout or ("systems" if len(self.time) > 1 else "components")
        if len(self.time) > 1 and (kind == "components" or self.removed or self.count):
            what = self.removed or self.count
            cause = f"the column {what}" if what else spell("layout", kind)
            raise DataError(
                f"{cause} goes with one column of times, not {listed(self.time)}: give "
                f"{spell('time', self.time[0].key)}"
                + (f" or {self.pool.ignoring([what])}" if what else "")
            )
        if self.removed and kind != "components":
            raise DataError(f"{spell('layout', kind)} cannot go with {self.removed}")
        kind = "progressive" if self.removed else kind
        if kind in ("progressive", "records") and self.has("end"):
            raise DataError(f"{kind} data ends at its last value: leave out end")
        if self.count and (kind != "components" or self.gaps):
            raise DataError(
                f"counts go with times, a row a component: give {self.pool.ignoring([self.count])}"
            )
        return kind

    def _match_status(self) -> None:
        sure = any(map(self._is_status_throughout, self.failed))
        if len(self.failed) < len(self.time) and not sure:
            self.pool.free, self.failed = self.pool.free + self.failed, []
        if not self.failed:
            if self._table.options.failed_value:
                raise DataError("no column seems to be the status: give failed=")
        elif len(self.failed) != len(self.time):
            raise DataError(
                f"the status in {listed(self.failed)} does not pair with the times in "
                f"{listed(self.time)}: give a status for each with time= and "
                f"failed=, or {self.pool.ignoring(self.failed)} if it is no status"
            )
        elif not self._table.options.failed:
            partners = {column.meaning.place: column for column in self.failed}
            if len(partners) > 1 and set(partners) == {c.meaning.place for c in self.time}:
                self.failed = [partners[column.meaning.place] for column in self.time]

    def _repeats(self, column: Column) -> bool:
        """Whether a label has several rows, within a group if there are groups."""
        codes, first = column.labels
        if self.by is None or first.size == codes.size:
            return first.size < codes.size
        return np.unique(self.by.labels[0].astype(np.int64) * first.size + codes).size < codes.size

    def _find_system(self) -> Column | None:
        found = self.pool.labelling()
        if not self._table.header_line:
            text = [c for c in self.pool.free[:1] if c.position == 1 and c.wordy.any()]
            # Numbers that stay within one text are the systems of a lot.
            if text and (not found or text[0].varies_within(found[0]).any()):
                found = text + found
        sure = bool(self.pool.named("system"))
        if self.wide:
            found = found if sure else [column for column in found if not self._repeats(column)]
            return self.pool.take(found[:1])[0] if found else None
        if len(found) > 1:
            found = [column for column in found if self._repeats(column)] or found
            found = [column for column in found if column.distinct > 1] or found[:1]
        if len(found) > 1 and len({column.labels[0].tobytes() for column in found}) > 1:
            self.pool.ask_which(found, "system")
        if not found or not (sure or self._repeats(found[0])):
            return None
        return self.pool.take(found[:1])[0] if sure or self._may_label(found[0]) else None

    def _may_label(self, column: Column) -> bool:
        """Its name does not say "system", so it may hold statuses, counts or kinds instead."""
        name, sizes = column.meaning, np.bincount(column.labels[0])
        flags = not self.failed and column.distinct < 3 and may_hide_suspensions(column)
        counts = column.whole and np.mean(sizes == 1) > 0.5
        if name.is_vague and (flags or (counts and len(name.words) == 1)):
            return False
        uneven = len(name.words) == 1 and np.ptp(sizes)
        sorts = name.is_vague and (uneven or name.is_condition or "code" in name.words)
        self.system_in_doubt = bool(flags or counts or sorts)
        return not (flags and column.wordy.any())
