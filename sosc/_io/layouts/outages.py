"""Work orders: a row for each time that a position was out, and perhaps a table of systems."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..._base.checks import BoolArray, FloatArray, IntArray
from ..._base.errors import DataError
from ..._data.labels import Labels
from ..._data.levels import value_of
from ..._data.logs import contents_of_log, runs_of_outages
from ..._data.outages import Outages
from ..._data.sample import Sample
from ..cell_values import CellValues
from ..dates import holds_dates
from ..limits import MAX_CELLS
from ..offers import Doubt, Offer, offer
from ..parts import Parts
from ..pool import ColumnPool
from ..table import Column, FileTable, listed
from ..text import blaming
from .logs import Logged
from .register import is_beginning

_WORK = "malfunction|outage|breakdown|downtime|stoppage|repair|failure|fault"
_DOWN = rf"((date|time) )?(down|({_WORK}) (start|began|begin|from)|out of service)( \w+)?"
_UP = rf"((date|time) )?(up|({_WORK}) (end|ended|finish|to)|back in service|restored)( \w+)?"
_FAILED_ON = r".*\b(fail\w*|breakdown|reported|stopped)\b.*"
_REPAIRED_ON = r".*\b(repair\w*|restart\w*|return\w*|completed|fixed)\b.*"
_REPLACED = ["replacement", "replaced", "repair", "repaired", "renewal", "renewed"]
_OF_WINDOW = "start", "end", "n"


class OutageLog(Logged):
    """A position is out from `down` to `up`, in a system that is watched from `start` to `end`."""

    name, row = "outages", "an outage"
    takes: ClassVar = {
        *("start", "end", "date_format", "missing", "failed", "failed_value", "count"),
        *("covariates", "factors", "position", "down", "up", "restores", "systems", "mode"),
    }

    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        return any(map(parts.options.gives, ("down", "up", "restores", "systems")))

    @classmethod
    def refuse_as_other(cls, parts: Parts) -> None:
        """Its downtimes would pass for lives, or its replacements for parts that stay out."""
        if not parts.options.layout:
            cls._refuse_replacements(parts)
        pair = _named_span(parts.table.columns)
        if pair is None or parts.options.layout or not {*parts.time} <= {*pair}:
            return
        if parts.start not in (None, pair[0]):
            return
        if parts.time or not any(c not in pair and is_beginning(c) for c in parts.table.columns):
            others: Any = {"start": None, "time": None}
            raise Doubt(
                f"the table looks like a log of outages, from {pair[0]} to {pair[1]}",
                offer("each row is one", layout=cls.name, **others),
                *[offer("the downtimes are the lives", layout="components")] * bool(parts.time),
                remedy='give layout="outages", with system=, position=, start= and end=',
            )

    @classmethod
    def _refuse_replacements(cls, parts: Parts) -> None:
        """A row for each replacement, and one for each system's end of watching."""
        for column in parts.failed or parts.free:
            if column.distinct != 2 or not column.is_among(["end"]).any():
                continue
            for row in np.flatnonzero(column.is_among(_REPLACED))[:1]:
                log: Any = {"failed": column.key, "failed_value": column.texts()[row]}
                size = (
                    ""
                    if parts.has("n")
                    else ', which needs layout="outages" and n=, the parts of a system'
                )
                raise Doubt(
                    f"{column} makes the table look like a log of replacements{size}",
                    offer("each part was replaced at once", layout=cls.name, **log),
                    offer("failed parts stayed out", layout="components"),
                    remedy='give layout="outages", with system=, down=, failed= and n=',
                )

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.down, self.up = self._find_span()
        is_word = parts.options.restores in ("new", "old")
        self.restores = None if is_word else parts.given_or_named("restores", "restores")
        self.listed = parts.table.systems and SystemList(parts, parts.table.systems)
        self.window = {"start": parts.start, "end": parts.end} | (
            self.listed.window if self.listed else {}
        )
        timed = [self.down, self.up, self.window["start"], self.window["end"]]
        self._read_clock(list(filter(None, timed)))
        self._read_labels()
        self.downs = self._times(self.down)
        self.down.add_fault(np.isnan(self.downs), "must say when this outage began")
        self.ups = self._times(self.up) if self.up else self.downs
        everywhere = np.ones(len(self.down), bool)
        self.failed = self._read_status(everywhere) if parts.failed else everywhere
        self.renews = self._read_renewals()
        self.is_end = self._find_ends()
        self.opened, self.closed = self._read_window()
        self.counts = self._read_counts()
        self._check_size()
        if self.listed:
            self.listed.match(self)
        self._note_unused(["position"])

    def _find_span(self) -> tuple[Column, Column | None]:
        """Without a time of return, each repair takes none."""
        parts = self.parts
        down, up = (parts.given_or_named(name, name) for name in ("down", "up"))
        if parts.time[not down :]:
            raise Doubt("time= does not go with outages", offer(time=None), remedy="give down=")
        down = down or next(iter(parts.time), None)
        pair = _named_span(parts.free + list(filter(None, [down, up])))
        down = down or (parts.take([pair[0]])[0] if pair else parts.given_or_named("down", _DOWN))
        down = down or parts.take_only("time", "down")
        if down is None:
            timed = [c for c in parts.free if holds_dates(c) or c.holds_numbers]
            parts.ask_which(timed or parts.table.columns, "down")
        if up is None and pair and pair[1] in parts.free:
            (up,) = parts.take([pair[1]])
        if up is None:
            later = [c for c in parts.free if holds_dates(c) or c.role in ("time", "end")]
            offers = (offer("the position was back then", up=column.key) for column in later)
            cause = "No column says when each outage ended, so repairs were taken to take no time"
            parts.notes.append(Doubt(cause, *offers))
        return down, up

    def _first_date(self) -> np.ndarray:
        calendar, is_date = (
            self.values.calendar,
            self.parts.has("start") and not self.window["start"],
        )
        assert calendar
        return np.array([calendar.of_option("start")] if is_date else [], "datetime64[us]")

    def _read_renewals(self) -> BoolArray:
        if self.restores is None:
            return np.full(len(self.down), self.parts.options.restores != "old")
        renews = self.restores.is_among(["new"])
        self.restores.add_fault(~(renews | self.restores.is_among(["old"])), "must be new or old")
        return renews

    def _find_ends(self) -> BoolArray:
        """The rows that only end the watch: if nothing else does, and each system's last row is its
        only one without a failure."""
        is_end, last = ~self.failed, np.zeros(self.system.max() + 1)
        np.fmax.at(last, self.system, self.downs)
        is_told = self.up or self.listed or self.window["end"] or self.parts.has("end")
        is_one_each = (np.bincount(self.system, is_end) == 1).all()
        if is_told or not (is_one_each and (self.downs == last[self.system])[is_end].all()):
            return np.zeros(is_end.size, bool)
        self.window["end"], self._last = self.down, last[self.system]
        return is_end

    def _read_counts(self) -> IntArray:
        """The outages that each row stands for."""
        parts = self.parts
        if not (self.position or parts.count):
            parts.count = parts.take_only("count")
        if parts.count and self.position:
            raise Doubt("count= does not go with positions, which hold one part each")
        counts = ~self.is_end * (self.values.counts(parts.count, 0) if parts.count else 1)
        if counts.sum() > MAX_CELLS:
            raise DataError(f"{parts.count} sums to over the limit of {MAX_CELLS:,} outages")
        return counts

    def _read_window(self) -> list[FloatArray]:
        """Each has one value, or one for each row of its own table."""
        options, lacking = self.parts.options, list[Offer]()
        if self.epoch and not (self.window["start"] or options.start is not None):
            year = int(self.epoch[:4]) - self.epoch.endswith("01-01")
            lacking.append(offer("all parts were new then", start=f"{year}-01-01"))
        if not (self.window["end"] or options.end is not None):
            lacking.append(self._end_offer(np.fmax.reduce([*self.downs, *self.ups], initial=0)))
        if lacking:
            names = " and ".join(f"{name}=" for each in lacking for name in each.options)
            both = lacking[0].followed_by(lacking[-1])
            cause = "nothing says from when and until when the systems were watched"
            raise Doubt(cause, both, remedy=f"give {names}")
        opened, closed = (
            self._times(column)
            if column
            else np.array([self._option(name) if options.gives(name) else 0.0])
            for name, column in self.window.items()
        )
        return [opened, self._last if self.is_end.any() else closed]

    def _check_size(self) -> None:
        parts = self.parts
        if not (self.position or parts.has("n") or (self.listed and self.listed.n)):
            offers = [parts.offer("position", c) for c in parts.free if 1 < c.distinct < len(c)]
            remedy = "give position=, or n= if the log has no positions"
            raise Doubt("nothing says how many components a system has", *offers, remedy=remedy)

    def sample(self, rows: IntArray) -> Sample:
        parts, listed = self.parts, self.listed
        parts.table.check(rows)
        if listed:
            own, owner, labels = listed.systems_of(rows)
        else:
            own, owner = np.unique(self.system[rows], return_inverse=True)
            labels = self.labels and self.labels.take(own)

        def each(column: Column | None, values: np.ndarray) -> Any:
            if column is None:
                return np.resize(values, own.size)
            if column not in parts.table.columns:
                return values[own]
            if listed:
                raise Doubt(
                    f"{column} is unknown for a system without an outage: put it in systems="
                )
            return self._by_system(column, values, rows, owner)

        opened, closed = map(each, self.window.values(), (self.opened, self.closed))
        sizes: IntArray | None
        if listed and listed.n:
            sizes = listed.sizes[own]
        else:
            sizes = each(parts.n, self._n) if parts.n else self._sizes(rows, owner, own.size)
        covariates = [
            covariate._replace(values=each(column, covariate.values)).seen_in(np.arange(own.size))
            for column, covariate in zip(parts.covariates, self.covariates, strict=True)
        ]
        covariates += [covariate.seen_in(own) for covariate in listed.covariates] if listed else []
        rows, owner = np.repeat([rows, owner], self.counts[rows], axis=1)
        plant, position = self._plant(rows, labels, sizes, closed)
        columns = self.downs[rows], self.ups[rows], self.failed[rows], self.renews[rows]
        outages = Outages(owner, position, *columns)
        has_all = bool(listed or self.is_end.any())
        runs, plant, notes = runs_of_outages(outages, plant, opened, covariates, has_all)
        sample = Sample._assemble(**contents_of_log(runs, plant, labels, self.unit, notes))
        return self._with_modes(sample, rows, outages.failed, outages.keys)

    def facts(self) -> list[str]:
        facts = self._facts(down=self.down, up=self.up, **self.window, restores=self.restores)
        facts += ["a row that is no failure is its system's end"] * bool(self.is_end.any())
        facts += [f"counts in {self.parts.count}"] * bool(self.parts.count)
        facts += ["each a failure"] * (not self.parts.failed)
        facts += ["repaired to old"] * (self.parts.options.restores == "old")
        return facts + ([self.listed.fact] if self.listed else [])


class SystemList:
    """The table with a row for each system. Its label comes first, unless a name says otherwise."""

    def __init__(self, parts: Parts, table: FileTable) -> None:
        options, self._table, self._parts = parts.options, table, parts
        self._name = options.systems.name
        own = {
            name: [key for key in getattr(options, name) if parts.table.is_of_systems(key)]
            for name in ("covariates", "factors", "ignore")
        }
        table.options = replace(table.options, **own)  # type: ignore[arg-type]
        with self._blamed():
            self._pool = pool = ColumnPool(table)
            keys = [column.name for column in filter(None, [parts.system])] + ["system"]
            labels = [column for key in keys for column in table.with_name(key)]
            (self._label,) = pool.take((labels or table.columns)[:1])
            columns = {name: self._column(name) for name in _OF_WINDOW}
            self._group = pool.take([c for by in parts.by for c in table.with_name(by.name)])
        self.n = columns.pop("n")
        self.window = {name: column for name, column in columns.items() if column}
        self.fact = f"{table.lines.size:,} systems listed by {self._label}"

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            with blaming(self._name):
                yield
        except DataError as error:
            raise DataError(f"in systems=, {error}") from error

    def _column(self, option: str) -> Column | None:
        key = getattr(self._parts.options, option)
        named = self._table.with_name(option if key is None else str(key))
        return next(iter(self._pool.take(named[:1])), None)

    def match(self, log: OutageLog) -> None:
        """Find each outage's system. Labels are matched by their values."""
        parts, table, label = self._parts, self._table, self._label
        if parts.system is None or len(self._group) != len(parts.by):
            raise Doubt("systems= needs system=, and in both tables any column of by=")
        with self._blamed():
            measured = [c for c in self._pool.covariates if c not in self._pool.factors]
            values = CellValues(table, measured)
            self.covariates = [values.covariate(c, self._pool) for c in self._pool.covariates]
            self.sizes = values.counts(self.n, 1) if self.n else np.zeros(0, np.int64)
            self._rank, self._labels = values.systems(label)
            for column in self.window.values():
                column.add_fault(log.values.is_empty(column), "must be a time")
            keys = _keys([*self._group, label])
            places = {key: row for row, key in enumerate(keys)}
            label.refuse(
                np.array([places[key] != row for row, key in enumerate(keys)]), "is there twice"
            )
            table.check(np.arange(len(label)))
        self._row = np.array([places.get(key, -1) for key in _keys([*parts.by, parts.system])])
        parts.system.add_fault(self._row < 0, "is not among the systems of systems=")
        groups = dict[object, int]()
        self._group_of = np.array([groups.setdefault(key[:-1], len(groups)) for key in keys])
        if lost := np.count_nonzero(~np.isin(self._group_of, self._group_of[self._row])):
            parts.notes.append(f"Left out: {lost:,} of the systems, whose groups have no outage.")
        parts.notes += table.notes
        if self._pool.free:
            parts.notes.append(
                f"In systems=, not used: {listed(self._pool.free)}. Name each in start=, end=, n=, "
                "covariates= or ignore=."
            )

    def systems_of(self, rows: IntArray) -> tuple[IntArray, IntArray, Labels | None]:
        """The table's rows for these outages' group, each outage's place among them, and labels."""
        own = np.flatnonzero(self._group_of == self._group_of[self._row[rows[0]]])
        own = own[np.argsort(self._rank[own])]
        owner = np.searchsorted(self._rank[own], self._rank[self._row[rows]])
        return own, owner, self._labels and self._labels.take(self._rank[own])


def _keys(columns: list[Column]) -> list[tuple[object, ...]]:
    return list(zip(*(map(_value, column.texts()) for column in columns), strict=True))


def _value(label: str) -> object:
    """That of a plain number, so that 7 matches 7.0, but 007 stays as it is."""
    return value_of(label) if re.fullmatch(r"[1-9]\d{0,14}([.,]0+)?", label) else label


def _named_span(columns: list[Column]) -> tuple[Column, Column] | None:
    """Two columns that are named for the beginning and the end of an outage."""
    names = [" ".join(column.meaning.words) for column in columns]
    for patterns, needs_dates in (((_DOWN, _UP), False), ((_FAILED_ON, _REPAIRED_ON), True)):
        down, up = (
            [
                column
                for column, name in zip(columns, names, strict=True)
                if re.fullmatch(pattern, name) and (holds_dates(column) or not needs_dates)
            ]
            for pattern in patterns
        )
        if len(down) == len(up) == 1 and down != up and not (down[0].floats > up[0].floats).any():
            return down[0], up[0]
    return None
