"""A known shape times a rate; the exponential is the shape H(t) = t."""

from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ..._base.checks import FloatArray
from ..._base.errors import DataError
from ..._base.records import record
from ..._data.events import Events
from ..._data.history import History
from ..._data.visits import with_all_ages
from ..._kernels import core
from ..loads import Rule
from ..shapes import Shape, shape_of
from .family import Can, Family


class _RealTime(NamedTuple):
    """A known shape as `CalledFormulas` takes it. Its one parameter is the log of the rate."""

    family: "KnownShape"
    size: int = 1

    def start(self, t: FloatArray, failures: FloatArray, origin: float) -> FloatArray:
        return np.log([failures.sum() / self.family.shapes[0].cumhaz(t).sum()])

    def derivatives(
        self, theta: FloatArray, t: FloatArray, origin: float
    ) -> tuple[FloatArray, ...]:
        shape, ones = self.family.shapes[0], np.ones((t.size, 1))
        cumhaz, log_hazard = np.exp(theta[0]) * shape.cumhaz(t), theta[0] + shape._log_hazard(t)
        return cumhaz, cumhaz[:, None], cumhaz[:, None, None], log_hazard, ones, 0 * ones[:, None]

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        return self.family.time_of(theta, cumhaz, origin)


@record("KnownShape", "shapes")
class KnownShape(Family):
    """theta is the log of the rate."""

    names: ClassVar = ("rate",)
    shapes: tuple[Shape, ...]

    @property
    def name(self) -> str:
        if Can.STAGEWISE in self.can:
            return "stagewise"
        return "exponential" if Can.MEMORYLESS in self.can else repr(self.shapes[0])

    @cached_property
    def can(self) -> Can:
        usual = Can.FORMULA | Can.RATE | Can.RESCALE
        if len(self.shapes) > 1:
            return usual | Can.STAGEWISE
        exponential = self.shapes[0].family == "exponential"
        return usual | Can.MEMORYLESS | Can.ARRAYS if exponential else usual

    @property
    def most_stages(self) -> float:
        return len(self.shapes) if Can.STAGEWISE in self.can else np.inf

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Exposure:
        return core.Exposure(rule, capacity)

    def formulas(self) -> core.Formulas:
        return core.RateFormulas()

    def formulas_of_age(self) -> core.Formulas:
        return (
            self.formulas() if Can.MEMORYLESS in self.can else core.CalledFormulas(_RealTime(self))
        )

    def formula_time(self, t: FloatArray) -> FloatArray:
        return self.shapes[0].cumhaz(t)

    def real_time(self, formula_time: FloatArray) -> FloatArray:
        return self.shapes[0]._inverse(formula_time)

    def power_of_time(self, theta: FloatArray) -> tuple[float, FloatArray] | None:
        if self.kind not in ("exponential", "power of time"):
            return None
        return self.shapes[0].parameters.get("shape", 1.0), np.zeros(1)

    def on_own_scale(self, history: History) -> tuple[History, FloatArray | None, float]:
        if Can.MEMORYLESS in self.can:
            return history, None, 0.0
        self.shape(history.stages - 1)  # refuses a list of shapes that is too short
        history = with_all_ages(history)
        starts, stops = history.entries, history.stop_ages
        if history.after is not None:
            starts = np.where(history.is_interval, history.after, starts)
        steps = history.courses.unrolled(history.last_age).time if history.courses else np.zeros(1)
        knots = np.unique(np.concatenate([steps, history.entries, starts, stops]))
        stage = np.minimum(history.stage, len(self.shapes) - 1)
        log_hazard, clocks = np.zeros(stage.size), np.empty((len(self.shapes), knots.size))
        for j, shape in enumerate(self.shapes):
            shape._check(knots)
            exact = history.is_exact & (stage == j)
            clocks[j], log_hazard[exact] = shape.cumhaz(knots), shape._log_hazard(stops[exact])
        at_start, reached = (clocks[stage, np.searchsorted(knots, t)] for t in (starts, stops))
        bad = ~(np.isfinite(log_hazard) & (reached < 1e290))
        for row in np.flatnonzero(bad | (history.counted & ~(reached > at_start + 1e-290)))[:1]:
            raise self._fault(history.system[row], stops[row], history.stage[row])
        stagewise = Can.STAGEWISE in self.can

        def scaled(t: FloatArray) -> FloatArray:
            index = np.searchsorted(knots, t)
            return index.astype(float) if stagewise else clocks[0, index]

        return (
            history.rescaled(scaled),
            np.minimum(clocks, 1e290) if stagewise else None,
            float(log_hazard.sum()),
        )

    def _fault(self, system: int, time: float, stage: int) -> DataError:
        return DataError(
            f"sample at row {system + 1} has the time {time:g} in stage {stage + 1}, "
            f"{self.shape(int(stage))._fault_at(time)}: choose another shape or unit of time"
        )

    def shape(self, stage: int) -> Shape:
        return shape_of(self.shapes, stage)

    def known_hazard(self, events: Events) -> tuple[FloatArray | None, float]:
        if Can.MEMORYLESS in self.can:
            return None, 0.0
        time, previous = events.time, events.previous
        gap, log_hazard = np.empty(time.size), np.empty(time.size)
        stagewise = Can.STAGEWISE in self.can
        stage = events.stage if stagewise else None
        for j in range(events.stages if stagewise else 1):
            shape, rows = self.shape(j), stage == j if stagewise else slice(None)
            shape._check(np.append(previous[rows], time[rows]))
            with np.errstate(invalid="ignore"):
                gap[rows] = shape.cumhaz(time[rows]) - shape.cumhaz(previous[rows])
            log_hazard[rows] = np.where(events.failed[rows], shape._log_hazard(time[rows]), 0)
        underflows = events.failed & (previous == 0) & (gap < 1e-290)
        bad = ~(np.isfinite(log_hazard) & (gap < 1e290)) | underflows
        if bad.any():
            event = np.argmax(bad)
            raise self._fault(events.system[event], time[event], events.stage[event])
        return np.maximum(gap, 0), float(log_hazard.sum())

    def rise(
        self, theta: FloatArray, origin: float, t: FloatArray, age: float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        shape = self.shapes[0]
        with np.errstate(over="ignore"):
            value = np.exp(theta[0]) * (shape.cumhaz(np.maximum(t, age)) - shape.cumhaz(age))
        return value, np.ones((t.size, 1))

    def hazard(self, theta: FloatArray, origin: float, t: FloatArray, stage: int) -> FloatArray:
        return np.exp(theta[0]) * self.shape(stage).hazard(t)

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        return self.shapes[0]._inverse(cumhaz * np.exp(-theta[0]))

    def cumhaz_by_draw(self, thetas: FloatArray, t: FloatArray, origin: float) -> FloatArray:
        return np.exp(thetas) * self.shapes[0].cumhaz(t)

    def time_by_draw(self, thetas: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        return self.shapes[0]._inverse((cumhaz * np.exp(-thetas)).ravel()).reshape(cumhaz.shape)

    def rising_span(
        self, theta: FloatArray, origin: float, cov: FloatArray, deviations: float, factor: float
    ) -> tuple[float, float]:
        return -np.inf, np.inf

    def notes(self, theta: FloatArray, origin: float) -> list[str]:
        return list(dict.fromkeys(note for shape in self.shapes for note in shape._notes()))

    @property
    def kind(self) -> str:
        powers = self.shapes[0].family == "weibull" and len(self.shapes) == 1
        return "power of time" if powers else self.name
