"""What the layouts of logs share, and the one with a row a run."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from ..._base.checks import BoolArray, FloatArray, IntArray, as_counts, as_number
from ..._data.labels import Labels
from ..._data.levels import value_of
from ..._data.logs import contents_of_log
from ..._data.moments import date_text
from ..._data.runs import Plant, Runs
from ..._data.sample import Sample
from ..._data.tables import one_or_each
from ..dates import days_between, holds_dates
from ..doubts import note_unused
from ..names import POSITION, SPAN_STARTS, STATUS_ROLES, is_paired
from ..offers import Doubt, Offer, offer, plain_number
from ..parts import Parts
from ..status import looks_like_status, may_hide_suspensions, read_status, says_status
from ..table import Column, naming
from ..values import Clock, ending_at
from .layout import Layout
from .register import is_beginning

_MOST_TYPES = 8  # values of a column that may say what kind of work was done


class Logged(Layout):
    """Its times are on each system's clock: as they are, or as days since the earliest date."""

    values: Clock

    def _read_clock(self, columns: list[Column]) -> None:
        """Once the layout has taken its own columns, of which these hold times."""
        parts = self.parts
        self.position = parts.given_or_named("position", POSITION)
        parts.system = parts.system or parts.take_only("system") or self._find_system()
        parts.n = parts.n or (None if parts.has("n") else parts.given_or_named("n", "n"))
        statuses = [c for c in parts.named(*STATUS_ROLES) if looks_like_status(c)]
        parts.failed = parts.failed or parts.take(statuses or list(filter(says_status, parts.free)))
        if parts.failed[1:]:
            parts.ask_which(parts.failed, "failed")
        if parts.options.failed_value and not parts.failed:
            offers = (naming("failed", [column]) for column in parts.free)
            raise Doubt("no column seems to be the status", *offers, remedy="give failed=")
        parts.take_mode()
        parts.dated = True
        self.values = values = Clock(parts, columns)
        self.system, self.labels = values.systems(parts.system)
        self.covariates = [values.covariate(column, parts) for column in parts.covariates]
        self._zero, units = np.datetime64("NaT"), {column.unit for column in columns} - {""}
        if values.calendar:
            dates = np.concatenate([*map(values.calendar.of, columns), self._first_date()])
            self._zero = np.fmin.reduce(dates)
        elif len(units) > 1:
            raise Doubt(f"the times are in {' and '.join(sorted(units))}: convert them to one unit")
        self.epoch = "" if np.isnat(self._zero) else date_text(self._zero)
        self.unit = self.unit_of("days" if values.calendar else next(iter(units), ""))

    def _first_date(self) -> np.ndarray:
        """That of an option, if it may lie before all of the table's."""
        return np.zeros(0, "datetime64[us]")

    def _find_system(self) -> Column | None:
        """None if no column could label the systems, so that the log is of one."""
        parts = self.parts
        labels = [c for c in parts.free if 1 < c.distinct < len(c) and c.filled.all()]
        labels = [c for c in labels if not (looks_like_status(c) or holds_dates(c) or c.unit)]
        if labels:
            labels.sort(key=lambda column: column.role != "id")
            offers = [parts.offer("system", column) for column in labels]
            one = parts.ignoring(*labels, when="the log is of one system")
            raise Doubt("no column is named as the system", *offers, one, remedy="give system=")
        return None

    def _times(self, column: Column) -> FloatArray:
        """NaN where there is none."""
        if calendar := self.values.calendar:
            return days_between(self._zero, calendar.of(column))
        times, plus = self.values.readings(column, self.values.is_empty(column))
        column.add_fault(plus, "has a plus, but in a log a status says how each row ended")
        return times

    def _option(self, name: str) -> float:
        if calendar := self.values.calendar:
            return float(days_between(self._zero, calendar.of_option(name)))
        value = getattr(self.parts.options, name)
        return as_number(value_of(value) if isinstance(value, str) else value, name)

    def _end_offer(self, last: float) -> Offer:
        calendar = self.values.calendar
        end = (
            calendar.as_option(calendar.last) if calendar and calendar.last else plain_number(last)
        )
        return ending_at(end, True)

    def _note_unused(self, options: list[str]) -> None:
        """`options` could take any column of labels."""
        parts, offers = self.parts, []
        for column in parts.free:
            is_timed = column.role == "time" or holds_dates(column)
            is_label = column.distinct < len(column) and not is_timed
            if not parts.failed and 1 < column.distinct <= _MOST_TYPES:
                offers.append(parts.offer("failed", column))
            if column.meaning.is_outcome and not parts.mode:
                offers.append(parts.offer("mode", column))
            if is_label and column.distinct > 1 and not column.meaning.is_outcome:
                unset = [name for name in options if not getattr(self, name, None)]
                offers += [parts.offer(name, column) for name in (*unset, "by", "covariates")]
        note_unused(parts, offers)

    def _by_system(
        self, column: Column, values: np.ndarray, rows: IntArray, owner: IntArray
    ) -> Any:
        """One value for each system, from a column that has it in each row."""
        each = np.zeros(owner.max() + 1, values.dtype)
        each[owner] = values[rows]
        differs = np.zeros(len(column), bool)
        differs[rows] = ~(each[owner] == values[rows])
        column.refuse(differs, "is empty, or differs from another row of its system")
        return each

    def _sizes(self, rows: IntArray, owner: IntArray, systems: int) -> IntArray | None:
        parts = self.parts
        if parts.n:
            return self._by_system(parts.n, self._n, rows, owner)
        if parts.options.n is None:
            return None
        return np.resize(one_or_each(as_counts(parts.options.n, "n"), "n", systems), systems)

    def _read_labels(self) -> None:
        """Those of the positions, and the sizes."""
        self._n = self.values.counts(self.parts.n, 1) if self.parts.n else np.zeros(0, np.int64)
        self._positions, self._position = tuple[str, ...](), None
        if self.position:
            self._position, first = self.values.labels(self.position)
            self._positions = tuple(self.values.shown(self.position, first))

    def _plant(
        self,
        rows: IntArray,
        labels: Labels | None,
        sizes: IntArray | None,
        closed: FloatArray | None,
    ) -> tuple[Plant, Any]:
        """With the position of each of these rows, or None."""
        lines, names, position = self.parts.table.lines[rows], tuple[str, ...](), None
        if self._position is not None:
            used, position = np.unique(self._position[rows], return_inverse=True)
            names = tuple(map(self._positions.__getitem__, used.tolist()))
        shown = labels.values if labels else [1]
        plant = Plant(shown, sizes, closed, names, self.epoch)
        return plant._replace(place=lambda index: f"line {lines[index]}"), position

    def _facts(self, **columns: object) -> list[str]:
        parts = self.parts
        named = columns | {"systems": parts.system, "positions": self.position, "n": parts.n}
        facts = [f"{name} in {column}" for name, column in named.items() if column]
        return facts + ["all of one system"] * (not parts.system) + self.values.told

    def _read_status(self, is_timed: BoolArray) -> BoolArray:
        (column,) = self.parts.failed
        failed, meaning = read_status(column, is_timed, self.parts.table)
        self.values.told.insert(0, f"status in {column}" + f" (failed: {meaning})" * bool(meaning))
        return failed


class RunLog(Logged):
    """A part carries load from `start` to `time`. One without a time runs until `end`."""

    name, row = "runs", "a run"
    takes: ClassVar = {
        *("start", "end", "date_format", "missing", "failed", "failed_value"),
        *("covariates", "factors", "position", "component", "age", "mode"),
    }

    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        own = {"start", "start_age", "time", "failed"} <= {c.name for c in parts.table.columns}
        return own or any(map(parts.options.gives, ("position", "component", "age")))

    @classmethod
    def offers(cls, parts: Parts) -> Iterator[Offer]:
        starts = [c for c in parts.free if SPAN_STARTS & {*c.meaning.words}]
        has_span = any(is_paired(a.meaning, b.meaning) for a in starts for b in parts.free)
        labels = [*filter(None, [parts.system]), *parts.label_columns()]
        if has_span and any(column.distinct < len(column) for column in labels):
            yield offer("each row is a run in a log, of a part that is new", layout=cls.name)

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        options = parts.options
        self.age = parts.start if options.age == options.start is not None else None
        self.age = self.age or parts.given_or_named("age", "start age|age at start")
        self.component = parts.given_or_named("component", "component")
        start, stop = self._find_span()
        self._read_clock([start, stop, *filter(None, [parts.end])])
        self._read_labels()
        values, self.began, self.ended = self.values, self._times(start), self._times(stop)
        omitted = offer("those rows can be left out", omit_empty=start.key)
        start.add_fault(np.isnan(self.began), "must say when this run began", omitted)
        self._read_endings(stop)
        self.ages = values.readings(self.age, self.age.missing)[0] if self.age else None
        self.part = values.labels(self.component)[0] if self.component else None
        self._note_unused(["position", "component"])

    def _find_span(self) -> tuple[Column, Column]:
        parts = self.parts
        starts = [c for c in parts.free if is_beginning(c) or SPAN_STARTS & {*c.meaning.words}]
        if parts.dated and not parts.start:
            raise Doubt("start= must name the column with the start of each run")
        if not parts.start and len(starts) != 1:
            parts.ask_which(starts or self._timed(), "start")
        start = parts.start = parts.start or parts.take(starts)[0]
        stops = [c for c in parts.free if is_paired(start.meaning, c.meaning) or c.name == "time"]
        stops = parts.time or stops or list(filter(holds_dates, parts.free))
        if len(stops) != 1:
            parts.ask_which(stops or self._timed(), "time")
        parts.time = parts.take(stops)
        return start, stops[0]

    def _timed(self) -> list[Column]:
        parts = self.parts
        return [c for c in parts.free if holds_dates(c) or c.holds_numbers] or parts.table.columns

    def _read_endings(self, stop: Column) -> None:
        parts, runs_on = self.parts, self.values.is_empty(stop)
        self.end = None
        if parts.has("end"):
            self.end = (
                self._times(parts.end) if parts.end else np.full(len(stop), self._option("end"))
            )
            stop.add_fault(self.ended > self.end, "is after the end of watching")
            self.ended = np.where(runs_on, self.end, self.ended)
        else:
            why = "is no time, and nothing says until when this part ran"
            stop.add_fault(runs_on, why, self._end_offer(np.fmax.reduce(self.ended, initial=0)))
        if parts.failed:
            self.failed = self._read_status(~runs_on)
            stop.add_fault(self.failed & runs_on, "must be the time of this row's failure")
            return
        flags = list(filter(may_hide_suspensions, parts.free))
        if flags or not runs_on.any():
            offers = (parts.offer("failed", column) for column in flags or parts.free)
            raise Doubt(
                "no column says which runs ended in a failure", *offers, remedy="give failed="
            )
        self.failed = ~runs_on
        parts.notes.append("No column is a status, so each run that ended was taken for a failure.")

    def sample(self, rows: IntArray) -> Sample:
        parts = self.parts
        parts.table.check(rows)
        codes, owner = np.unique(self.system[rows], return_inverse=True)
        labels, closed = self.labels and self.labels.take(codes), None
        if self.end is not None:
            closed = self._by_system(parts.end or parts.time[0], self.end, rows, owner)
        sizes = self._sizes(rows, owner, codes.size)
        plant, position = self._plant(rows, labels, sizes, closed)
        runs = Runs(
            owner,
            self.began[rows],
            self.ended[rows],
            self.failed[rows],
            None if self.ages is None else self.ages[rows],
            None if self.part is None else np.unique(self.part[rows], return_inverse=True)[1],
            position,
            [each.seen_in(rows) for each in self.covariates],
        )
        sample = Sample._assemble(**contents_of_log(runs, plant, labels, self.unit))
        own = {each.name: each for each in runs.covariates}
        return self._with_modes(sample, rows, runs.failed, runs.keys, own or None)

    def facts(self) -> list[str]:
        parts = self.parts
        own = {"starts": parts.start, "stops": parts.time[0], "ends": parts.end}
        return self._facts(**own, parts=self.component, ages=self.age)
