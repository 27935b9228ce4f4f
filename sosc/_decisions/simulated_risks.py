"""The risks of systems where load acts on age, or conditions change. They are simulated."""

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._base.summary import spread_rows
from .._estimators.estimate import Estimate
from .._life.aged import AgedParts
from .._life.paths import Effort, Paths
from .._life.system import SystemLife
from .._models.component import ComponentLaw
from .._models.families import Can
from .._models.setting import Course, setting_of
from .._models.window import window_of
from .._uncertainty.drawn_curves import normal_curves
from .fleet import Fleet
from .risks import FleetRisks

_FINE_KNOTS, _ROUGH = 8_192, Effort(16, 512)
_FEWEST_PATHS, _MOST_PATHS = 32, 4_096  # for a system
_BLOCK, _CHECKED = 2_048, 64  # systems


class SimulatedRisks(FleetRisks):
    def __init__(self, estimate: Estimate, fleet: Fleet, within: float, paths: int) -> None:
        """`paths` is about how many the whole fleet gets."""
        if not estimate.can(Can.FORMULA):
            raise DataError(
                "a forecast under a schedule, or of unlike systems with a common cause, needs a "
                'parametric baseline: fit baseline="weibull"'
            )
        super().__init__(estimate, fleet, within)
        self._paths = {life: self._paths_of(life, place) for place, life in enumerate(self.lives)}
        each = 2 ** int(np.log2(max(paths / fleet.age.size, 1)))
        self._fine = Effort(min(max(each, _FEWEST_PATHS), _MOST_PATHS), _FINE_KNOTS)
        self._course, self._courses = self._courses_of_systems()

    def _paths_of(self, life: SystemLife, place: int) -> Paths:
        if self.fleet.parts is not None:
            return Paths(life, self.fleet.counts[place], has_past=False)
        if (kinds := life.state.kinds) is None:
            return Paths(life, life.state.at_risk[:1].astype(np.int64), has_past=True)
        return Paths(life, kinds.counts, has_past=True, spared=kinds.working)

    def _courses_of_systems(self) -> tuple[IntArray, list[Course | None]]:
        """Each system's place among the distinct ones, and those."""
        fleet, model = self.fleet, self.estimate.model
        if not fleet.scheduled:
            return np.zeros(fleet.age.size, np.int64), [None]
        columns = [each.values for each in fleet.scheduled.values()]
        if any(term.parts for term in model.effects.terms):
            if any(state.kinds is not None for state in fleet.states):
                raise DataError("with interactions, a schedule needs systems of like components")
            columns += [each for each in fleet.setting.values.values() if each.size > 1]
        _, firsts, course = np.unique(np.column_stack(columns), True, True, axis=0)
        settings = (
            fleet.setting_of(firsts[[i]])._replace(
                schedules=setting_of(fleet.scheduled, row).schedules
            )
            for i, row in enumerate(firsts.tolist())
        )
        return course.ravel(), [each.course(model) for each in settings]

    def each(self, workers: int) -> FloatArray:
        def risks_in(block: range) -> FloatArray:
            return -np.expm1(-self._hazards(np.array(block), self._fitted, self._fine)[0])

        size = max(_BLOCK * _FEWEST_PATHS // self._fine.paths, 16)
        self._risk = self._in_blocks(risks_in, size, workers)
        return self._risk

    @property
    def _fitted(self) -> FloatArray:
        return self.estimate.model.psi[None]

    @property
    def error(self) -> float:
        """The usual relative error of a system's risk, from a second run. After `each`."""
        rows = spread_rows(self.fleet.age.size, _CHECKED)
        again = -np.expm1(-self._hazards(rows, self._fitted, self._fine._replace(seed=1))[0])
        first = self._risk[rows]
        return float(np.sqrt(np.mean((again - first) ** 2 / (again + first + 1e-100) ** 2) * 2))

    def under(self, psi: FloatArray, rows: IntArray) -> FloatArray:
        return self.at_draws(rows, psi[None])[0]

    def at_draws(self, rows: IntArray, psi: FloatArray) -> FloatArray:
        """They take a few paths, whose error at the estimate is taken off. After `each`."""
        rough = self._hazards(rows, np.vstack([self._fitted, psi]), _ROUGH).clip(1e-300, 700)
        fitted = -np.log1p(-self._risk[rows].clip(1e-300, 1 - 1e-16))
        return -np.expm1(-rough[1:] * (fitted / rough[0]))

    def at_normal_draws(
        self, rows: IntArray, count: int, rng: "np.random.Generator", ends: list[float]
    ) -> FloatArray:
        return self.at_draws(rows, normal_curves(self.estimate, np.zeros(0), count, rng)[0])

    def _parts(self, life: SystemLife, rows: IntArray) -> AgedParts:
        if self.fleet.parts is not None:
            return self.fleet.parts.take(rows, self._paths[life].counts.size)
        kinds, size = life.state.kinds, self.estimate.model.size
        focus = np.broadcast_to(self.focus(rows), (rows.size, size))[:, None]
        focus = focus if kinds is None else focus + kinds.focus
        return AgedParts(np.zeros(focus.shape[:2]), focus, *np.zeros((2, rows.size)))

    def _own_times(self, rows: IntArray, psi: FloatArray) -> tuple[FloatArray, FloatArray]:
        """So far, and in the window. Each has a row for each psi."""
        model, age = self.estimate.model, self.fleet.age[rows] * (self.fleet.parts is None)
        stop, share = window_of(age, self.fleet.ahead(self.within, rows))
        times = np.empty((2, len(psi), rows.size))
        for place in np.unique(self._course[rows]).tolist():
            law = ComponentLaw(model, psi, np.zeros(model.size), self._courses[place])
            own = self._course[rows] == place
            times[..., own] = law.own_time(age[own]), law.own_time(stop[own])
        with np.errstate(invalid="ignore"):
            return times[0], (times[1] - times[0]).clip(0) * share

    def _hazards(self, rows: IntArray, psi: FloatArray, effort: Effort) -> FloatArray:
        """A row for each psi."""
        (past, spans), hazards = self._own_times(rows, psi), np.zeros((len(psi), rows.size))
        for life, own in self.by_state(rows):
            given = self._parts(life, rows[own]), past[:, own], spans[:, own, None], effort
            turns = rows[own].astype(float)
            hazards[:, own] = self._paths[life].hazards(psi, *given, turns)[..., 0]
        return hazards
