"""Which columns hold what. Options come first, then names, then the values themselves."""

from itertools import pairwise
from typing import NoReturn

import numpy as np

from ..._base.errors import DataError
from .status import looks_like_status, may_hide_suspensions, says_status
from .table import Column, Table, listed


class Layout:
    """`kind` is "systems" or "components", for what a row is, "progressive" or "records"."""

    def __init__(self, table: Table) -> None:
        self._table, self._spell = table, table.options.spell
        options = table.options
        self.notes: list[str] = []
        self._free = [column for column in table.columns if column.name or column.filled.any()]
        ignored = [self._claim(key, "ignore") for key in options.ignore]
        self.time = [self._claim(key, "time") for key in options.time]
        self.failed = [self._claim(key, "failed") for key in options.failed]
        self.by, self.system = self._given("by"), self._given("system")
        self.removed, self.count = self._given("removed"), self._given("count")
        self.n, self.end, self.start = map(self._given_instead_of_value, ("n", "end", "start"))
        self._roles = self._find_roles()

        self.removed = self.removed or self._only("removed")
        self.count = self.count or self._only("count")
        self.n = self.n or (self._only("n") if options.n is None else None)
        self.end = self.end or (self._only("end") if options.end is None else None)
        self.failed = self.failed or self._take(self._find_status())
        self.time = self.time or self._take(self._find_times())
        self.gaps = self._find_gaps()
        self.kind = self._find_kind()
        self._match_status()
        self.system = self.system or self._find_system()
        self._refuse_shifted_cells()
        self._refuse_late_entry()
        self._refuse_reused_labels()
        self.unused = sorted(ignored + self._free, key=lambda column: column.position)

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

    def _claim(self, key: object, option: str) -> Column:
        column = self._table.find(key, option)
        if column not in self._free:
            raise DataError(
                f"{column} cannot serve for {self._spell(option)}: it is empty or taken"
            )
        return self._take([column])[0]

    def _take(self, columns: list[Column]) -> list[Column]:
        taken = set(columns)
        self._free = [column for column in self._free if column not in taken]
        return columns

    def _given(self, option: str) -> Column | None:
        key = getattr(self._table.options, option)
        return None if key is None else self._claim(key, option)

    def _given_instead_of_value(self, option: str) -> Column | None:
        key = getattr(self._table.options, option)
        names = {column.name.casefold() for column in self._table.columns}
        if not isinstance(key, str) or (key[:1].isdigit() and key.casefold() not in names):
            return None
        return self._claim(key, option)

    def _find_roles(self) -> dict[Column, str]:
        names = [column.name.casefold() for column in self._free if len(column.name) == 1]
        lettered = len(names) > 3 and all(ord(b) - ord(a) == 1 for a, b in pairwise(names))
        roles = {}
        for column in self._free:
            role = "" if lettered and len(column.name) == 1 else column.meaning.role
            if column.position == 1 and self._table.header_line and not column.name:
                role = "counter"  # row names
            elif role in ("n", "") and column.name.casefold() in ("n", "x") and column.counts_rows:
                role = "counter"
            elif role == "failed" and column.holds_numbers and not looks_like_status(column):
                # "failure" may hold a time, or the failure's number.
                role = role if {"status", "failed"} & {*column.meaning.stem} else ""
                role = "" if column.meaning.member or not column.whole else role
            roles[column] = role
        return roles

    def _named(self, *roles: str) -> list[Column]:
        return [column for column in self._free if self._roles[column] in roles]

    def _only(self, role: str) -> Column | None:
        found = self._named(role)
        if len(found) > 1:
            self._ask_which(found, role)
        return self._take(found)[0] if found else None

    def _ask_which(self, columns: list[Column], option: str) -> NoReturn:
        raise DataError(
            f"line {self._table.header_line or self._table.lines[0]}: more than one column could "
            f"be {option!r} ({listed(columns)}): choose, as in "
            f"{self._spell(option, columns[0].key)}"
        )

    def _find_status(self) -> list[Column]:
        named = self._named("failed", "suspended", "either")
        found = [column for column in named if looks_like_status(column)] or named
        if len(found) > 1 and len({column.meaning.stem for column in found}) > 1:
            self._ask_which(found, "failed")
        unnamed = self._named("")
        found = found or [column for column in unnamed if says_status(column)]
        if not found and not self._table.header_line and len(unnamed) > 1:
            last = unnamed[-1]  # as in `system,time,failed`
            return [last] if len(last) > 2 and looks_like_status(last) else []
        return found

    def _find_times(self) -> list[Column]:
        if not self._table.header_line:
            return self._without_labels(
                [c for c in self._free if c.holds_numbers] or self._free[-1:]
            )
        named = _families(self._named("time", "gap"))
        numeric = [column for column in self._named("") if column.holds_numbers]
        others = _families(self._named(""))
        others = [family for family in others if any(c.holds_numbers for c in family)]
        several = [family for family in named if len(family) > 1]
        plain = [family for family in named if family[0].meaning.stem == ("time",)]
        unnamed = [family for family in others if len(family) > 1]
        choices = several or plain or named or unnamed or others or _families(self._named("date"))
        long = self.failed or self.removed or any(map(self._repeats, self._labelling()))
        if named and not several and not long:
            choices = choices + unnamed
        if not choices:
            text = [column for column in self._named("") if column.filled.any()]
            if len(text) == 1:
                return text  # reading it will name the cell that is no number
            raise DataError(
                f"none of the columns on line {self._table.header_line} "
                f"({listed(self._table.columns)}) seems to hold times: name them with "
                f"{self._spell('time')}"
            )
        if len(choices) > 1 or choices[0][0].meaning.stem in (("system",), ("sys",)):
            columns = [column for family in choices for column in family]
            raise DataError(
                f"line {self._table.header_line}: which of {listed(columns)} hold the times of a "
                f"row's components? Give {self._spell('time', columns[-1].key)} for one, or "
                f"{self._spell('time', [column.key for column in columns[:8]])} for several"
            )
        first = choices[0][0]
        if first.meaning.role == "date" and first.numeric.any():
            raise DataError(
                f"{first.at(np.argmax(first.numeric))} could be a date stored as a number: write "
                f"dates as 2024-01-31, or give {self._spell('time', first.key)} if it is a time"
            )
        times = choices[0] if named else self._without_labels(choices[0])
        spare = [c for c in numeric if c not in choices[0]]
        if spare and len(times) > 1 and not named:
            self.notes.append(
                f"The numbers in {listed(spare)} were not taken for times. Name the columns with "
                f"{self._spell('time')} to settle it."
            )
        return times

    def _without_labels(self, columns: list[Column]) -> list[Column]:
        """Where names do not tell, a column of whole numbers may still be no time."""
        if not columns:
            raise DataError(f"no column is left for the times: give {self._spell('time')}")
        if len(columns) == 1:
            return columns
        first, *rest = columns
        whole = {column for column in columns if column.whole}
        rows, fractions = len(first), len(whole) < len(columns)
        if self.failed and len(rest) == 1 and not self._table.header_line and first in whole:
            self._roles[first] = "id"
            return rest
        if first.counts_rows and (rows >= 5 or (rows >= 3 and fractions)):
            self._roles[first] = "counter"
            return self._without_labels(rest)
        if self.system or self._labelling() or rows == 1:
            return columns
        for column in columns:
            if (
                column in whole
                and not column.missing.any()
                and self._may_be_labels(column, columns, whole)
            ):
                raise DataError(
                    f"{column.at(0)} could be a label or a time: give "
                    f"{self._spell('system', column.key)}, or name all the times, as in "
                    f"{self._spell('time', [other.key for other in columns[:8]])}"
                )
        return columns

    def _may_be_labels(self, column: Column, columns: list[Column], whole: set[Column]) -> bool:
        values, rows = column.numbers(".").values, len(column)
        if column.counts_rows:
            return rows > 2 or column is columns[0]
        if column.meaning.member and column.meaning.stem not in (("v",), ("x",), ("column",)):
            return False  # it is named as its fellows are, and not by a program
        alone = len(whole) == 1 and (rows > 4 or (rows > 2 and column is columns[0]))
        if column is not columns[0]:
            return alone
        repeated = rows > 3 and 2 * column.labels[1].size <= rows
        rising = rows > 4 and bool((np.diff(values) > 0).all()) and not all(map(_rises, columns))
        serial = rows > 2 and _is_narrow(column) and not _is_narrow(columns[-1])
        return alone or repeated or rising or serial

    def _find_gaps(self) -> bool:
        options = self._table.options
        named = [column.meaning.role == "gap" for column in self.time]
        gaps = all(named) if options.gaps is None else options.gaps
        if options.gaps is None and not gaps and (any(named) or self._table.gap_title):
            raise DataError(
                f"line {self._table.gap_title or self._table.header_line} speaks of gaps, but not "
                f"all of {listed(self.time)} are named so: give {self._spell('gaps', True)} or "
                f"{self._spell('gaps', False)}"
            )
        numbers = [column.meaning.number for column in self.time]
        if not options.time and None not in numbers and len(numbers) > 1:
            self.time.sort(key=lambda column: column.meaning.number or 0)
            found = [column.meaning.number for column in self.time]
            if gaps and found not in ([*range(len(found))], [*range(1, len(found) + 1)]):
                raise DataError(
                    f"line {self._table.header_line}: the gaps {listed(self.time)} are not "
                    f"numbered 1, 2, 3, ...: name them in order with {self._spell('time')}"
                )
        return gaps

    def _find_kind(self) -> str:
        options = self._table.options
        kind = options.layout or ("systems" if len(self.time) > 1 else "components")
        if len(self.time) > 1 and (kind == "components" or self.removed or self.count):
            what = self.removed or self.count
            cause = f"the column {what}" if what else self._spell("layout", kind)
            raise DataError(
                f"{cause} goes with one column of times, not {listed(self.time)}: give "
                f"{self._spell('time', self.time[0].key)}"
                + (f" or {self._spell('ignore', what.key)}" if what else "")
            )
        if self.removed and kind != "components":
            raise DataError(f"{self._spell('layout', kind)} cannot go with {self.removed}")
        kind = "progressive" if self.removed else kind
        if kind in ("progressive", "records") and (self.end or options.end is not None):
            raise DataError(f"{kind} data ends at its last value: leave out end")
        if self.count and (kind != "components" or self.gaps):
            raise DataError(
                f"counts go with times, a row a component: give "
                f"{self._spell('ignore', self.count.key)}"
            )
        return kind

    def _match_status(self) -> None:
        if not self.failed:
            unsure = [c for c in self._free if not self._roles[c] or c.meaning.stem == ("code",)]
            flags = list(filter(may_hide_suspensions, unsure))
            if flags and (len(self.time) == 1 or len(flags) == len(self.time)):
                raise DataError(
                    f"{flags[0].at(0)} could be a status: give "
                    f"{self._spell('failed', flags[0].key)} or "
                    f"{self._spell('ignore', flags[0].key)}"
                )
            if self._table.options.failed_value:
                raise DataError(f"no column seems to be the status: give {self._spell('failed')}")
        elif len(self.failed) != len(self.time):
            raise DataError(
                f"the status in {listed(self.failed)} does not pair with the times in "
                f"{listed(self.time)}: give a status for each with {self._spell('time')} and "
                f"{self._spell('failed')}, or {self._spell('ignore', self.failed[0].key)}"
            )
        elif not self._table.options.failed:
            partners = {column.meaning.number: column for column in self.failed}
            if len(partners) > 1 and set(partners) == {c.meaning.number for c in self.time}:
                self.failed = [partners[column.meaning.number] for column in self.time]

    def _labelling(self) -> list[Column]:
        return self._named("system") or self._named("id")

    def _repeats(self, column: Column) -> bool:
        """Whether a label has several rows, within a group if there are groups."""
        codes, first = column.labels
        if self.by is None or first.size == codes.size:
            return first.size < codes.size
        return np.unique(self.by.labels[0].astype(np.int64) * first.size + codes).size < codes.size

    def _find_system(self) -> Column | None:
        found = self._labelling()
        if not self._table.header_line:
            found = found or [c for c in self._free[:1] if c.position == 1 and c.wordy.any()]
        sure = bool(self._named("system"))
        if self.wide:
            found = found if sure else [column for column in found if not self._repeats(column)]
            return self._take(found[:1])[0] if found else None
        if len(found) > 1:
            found = [column for column in found if self._repeats(column)] or found
            found = [column for column in found if column.labels[1].size > 1] or found[:1]
        if len(found) > 1 and len({column.labels[0].tobytes() for column in found}) > 1:
            self._ask_which(found, "system")
        if found and (sure or self._repeats(found[0])):
            return self._take(found[:1])[0]
        if self.kind != "components":
            return None
        grouping = [
            column
            for column in self._named("", "counter")
            if column.labels[1].size > 1 and column.filled.all() and self._repeats(column)
        ]
        for column in grouping + found if len(self.time[0]) > 1 else []:
            raise DataError(
                f"{column.at(0)} could be the label of a system: give "
                f"{self._spell('system', column.key)}, or {self._spell('ignore', column.key)} "
                "if it is not"
            )
        return None

    def _refuse_late_entry(self) -> None:
        for column in self._named("start"):
            late = (column.numbers(".").values > 0) | (column.numbers(",").values > 0)
            if late.any():
                raise DataError(
                    f"{column.at(np.argmax(late))} looks like a late entry, but systems must be "
                    f"watched from time 0: give {self._spell('ignore', column.key)} if they were"
                )

    def _refuse_reused_labels(self) -> None:
        """System 1 of lot A and system 1 of lot B must not become one system."""
        if self.system is None or self.wide or self.by:
            return
        codes, first = self.system.labels
        for column in self._free:
            if {"lot", "batch", "site", "plant", "experiment"} & set(column.meaning.stem):
                differs = column.labels[0] != column.labels[0][first[codes]]
                if differs.any():
                    raise DataError(
                        f"{self.system.at(np.argmax(differs))} is in more than one {column}: give "
                        f"each system a label of its own, or {self._spell('ignore', column.key)} "
                        "if it is one system"
                    )

    def _refuse_shifted_cells(self) -> None:
        """In aligned text nothing marks an empty cell, so the later ones move left."""
        table = self._table
        short = np.flatnonzero(table.widths < len(table.columns))
        if table.delimiter != " " or not short.size:
            return
        tail = table.columns[min(column.position for column in self.time) - 1 :]
        if not self.wide or set(tail) != set(self.time) or (self.gaps and self._skips(short)):
            raise DataError(
                f"line {table.lines[short[0]]} has {table.widths[short[0]]} cells for "
                f"{len(table.columns)} columns: in aligned text, write NA for an empty cell"
            )

    def _skips(self, short: np.ndarray) -> bool:
        """Whether a short row is as long as a full one, which means that it has a hole."""
        columns = self._table.columns
        length = np.max([column.end for column in columns], axis=0) - columns[0].begin
        full = np.delete(length, short)
        return bool(full.size and length[short].max() > full.max() - 2)


def _families(columns: list[Column]) -> list[list[Column]]:
    """Columns whose names differ only by a number, a letter or a side."""
    families: dict[object, list[Column]] = {}
    for column in columns:
        name = column.meaning
        families.setdefault(name.stem if name.member else column.name.casefold(), []).append(column)
    for column in columns:  # `time` belongs with `time.1`, which is how pandas tells them apart
        alone = families.get(column.name.casefold())
        if alone and column.meaning.stem in families:
            families[column.meaning.stem][:0] = families.pop(column.name.casefold())
    return list(families.values())


def _is_narrow(column: Column) -> bool:
    """As serial numbers are, and lifetimes are not."""
    values = column.numbers(".").values
    return bool(values.max() < 1.05 * values.min())


def _rises(column: Column) -> bool:
    return bool((np.diff(column.numbers(".").values) > 0).all())
