"""Which columns hold what. Options come first, then names, then the values themselves."""

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .names import STATUS_ROLES
from .pool import Pool
from .status import looks_like_status, may_hide_suspensions, says_status
from .table import Column, Table, listed
from .times import find_times


class Layout:
    """`kind` is "systems" or "components", for what a row is, "progressive" or "records"."""

    def __init__(self, table: Table) -> None:
        options, pool = table.options, Pool(table)
        self._table, self._pool = table, pool
        ignored = [pool.claim(key, "ignore") for key in options.ignore]
        self.time = [pool.claim(key, "time") for key in options.time]
        self.failed = [pool.claim(key, "failed") for key in options.failed]
        self.by, self.system = pool.given("by"), pool.given("system")
        self.removed, self.count = pool.given("removed"), pool.given("count")
        self.n, self.end, self.start = map(pool.given_instead_of_value, ("n", "end", "start"))

        pool.find_roles()
        self.removed = self.removed or pool.only("removed")
        self.count = self.count or pool.only("count")
        self.n = self.n or (pool.only("n") if options.n is None else None)
        self.end = self.end or (pool.only("end") if options.end is None else None)
        self.failed = self.failed or pool.take(self._find_status())
        if not self.time:
            long = bool(self.failed or self.removed) or any(map(self._repeats, pool.labelling()))
            self.time = pool.take(find_times(pool, long, bool(self.failed), bool(self.system)))
        self.gaps = self._find_gaps()
        self.kind = self._find_kind()
        self._match_status()
        self.system = self.system or self._find_system()
        self.spare, self.notes = pool.free, pool.notes
        self.unused = sorted(ignored + self.spare, key=lambda column: column.position)

    @property
    def wide(self) -> bool:
        return self.kind == "systems" or len(self.time) > 1

    def describe(self) -> list[str]:
        kinds = {"systems": "a system", "components": "a component", "progressive": "a failure"}
        row = kinds.get(self.kind, "a sequence of records" if self.wide else "a record")
        parts = [f"a row {row}", f"{'gaps' if self.gaps else 'times'} in {listed(self.time)}"]
        if self.system is None and not self.wide:
            parts.append("all of one system")
        for what, column in (
            ("systems", self.system),
            ("removals", self.removed),
            ("counts", self.count),
            ("n", self.n),
            ("end", self.end),
        ):
            parts += [f"{what} in {column}"] if column else []
        return parts

    def _find_status(self) -> list[Column]:
        named = self._pool.named(*STATUS_ROLES)
        found = [column for column in named if looks_like_status(column)] or named
        if len(found) > 1 and len({column.meaning.stem for column in found}) > 1:
            self._pool.ask_which(found, "failed")
        unnamed = self._pool.named("")
        found = found or [column for column in unnamed if says_status(column)]
        if not found and not self._table.header_line and len(unnamed) > 1:
            last = unnamed[-1]  # as in `system,time,failed`
            return [last] if len(last) > 2 and looks_like_status(last) else []
        return found

    def _find_gaps(self) -> bool:
        options = self._table.options
        named = [column.meaning.role == "gap" for column in self.time]
        gaps = all(named) if options.gaps is None else options.gaps
        if options.gaps is None and not gaps and (any(named) or self._table.gap_title):
            raise DataError(
                f"line {self._table.gap_title or self._table.header_line} speaks of gaps, but not "
                f"all of {listed(self.time)} are named so: give gaps=True or "
                f"gaps=False"
            )
        numbers = [column.meaning.number for column in self.time]
        if not options.time and None not in numbers and len(numbers) > 1:
            self.time.sort(key=lambda column: column.meaning.number or 0)
            found = [column.meaning.number for column in self.time]
            if gaps and found not in ([*range(len(found))], [*range(1, len(found) + 1)]):
                raise DataError(
                    f"line {self._table.header_line}: the gaps {listed(self.time)} are not "
                    f"numbered 1, 2, 3, ...: name all, from the first failure on, with "
                    f"time=, and give gaps=True"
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
                + (f" or {spell('ignore', what.key)}" if what else "")
            )
        if self.removed and kind != "components":
            raise DataError(f"{spell('layout', kind)} cannot go with {self.removed}")
        kind = "progressive" if self.removed else kind
        if kind in ("progressive", "records") and (self.end or options.end is not None):
            raise DataError(f"{kind} data ends at its last value: leave out end")
        if self.count and (kind != "components" or self.gaps):
            raise DataError(
                f"counts go with times, a row a component: give {spell('ignore', self.count.key)}"
            )
        return kind

    def _match_status(self) -> None:
        if not self.failed:
            unsure = [
                c for c in self._pool.free if not self._pool.roles[c] or c.meaning.stem == ("code",)
            ]
            flags = list(filter(may_hide_suspensions, unsure))
            if flags and (len(self.time) == 1 or len(flags) == len(self.time)):
                raise DataError(
                    f"{flags[0].at(0)} could be a status: give "
                    f"{spell('failed', flags[0].key)}, with failed_value= "
                    f"for the value that means a failure, or {spell('ignore', flags[0].key)}"
                )
            if self._table.options.failed_value:
                raise DataError("no column seems to be the status: give failed=")
        elif len(self.failed) != len(self.time):
            raise DataError(
                f"the status in {listed(self.failed)} does not pair with the times in "
                f"{listed(self.time)}: give a status for each with time= and "
                f"failed=, or {spell('ignore', self.failed[0].key)}"
            )
        elif not self._table.options.failed:
            partners = {column.meaning.number: column for column in self.failed}
            if len(partners) > 1 and set(partners) == {c.meaning.number for c in self.time}:
                self.failed = [partners[column.meaning.number] for column in self.time]

    def _repeats(self, column: Column) -> bool:
        """Whether a label has several rows, within a group if there are groups."""
        codes, first = column.labels
        if self.by is None or first.size == codes.size:
            return first.size < codes.size
        return np.unique(self.by.labels[0].astype(np.int64) * first.size + codes).size < codes.size

    def _find_system(self) -> Column | None:
        found = self._pool.labelling()
        if not self._table.header_line:
            text = [c for c in self._pool.free[:1] if c.position == 1 and c.wordy.any()]
            # Numbers that stay within one text are the systems of a lot.
            if text and (not found or text[0].varies_within(found[0]).any()):
                found = text + found
        sure = bool(self._pool.named("system"))
        if self.wide:
            found = found if sure else [column for column in found if not self._repeats(column)]
            return self._pool.take(found[:1])[0] if found else None
        if len(found) > 1:
            found = [column for column in found if self._repeats(column)] or found
            found = [column for column in found if column.labels[1].size > 1] or found[:1]
        if len(found) > 1 and len({column.labels[0].tobytes() for column in found}) > 1:
            self._pool.ask_which(found, "system")
        if found and (sure or self._repeats(found[0])):
            return self._pool.take(found[:1])[0]
        if self.kind != "components":
            return None
        grouping = [
            column
            for column in self._pool.named("", "counter")
            if column.labels[1].size > 1 and column.filled.all() and self._repeats(column)
        ]
        for column in grouping + found if len(self.time[0]) > 1 else []:
            raise DataError(
                f"{column.at(0)} could be the label of a system: give "
                f"{spell('system', column.key)}, or {spell('ignore', column.key)} "
                "if it is not"
            )
        return None
