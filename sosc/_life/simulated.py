"""A system's life where load acts on age. It has no closed form, and so is simulated."""

from functools import cached_property

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._models.component import ComponentLaw
from .._models.curves import Curve
from .._models.setting import Course, log_factors
from .aged import AgedParts
from .drawn_means import remaining_means
from .laws import hazard_of
from .paths import Effort, Paths
from .system import SystemLife
from .timed import TimedLives

# The logs of the hazards at which a life is tabulated.
_LEVELS = np.concatenate([[-25, -18, -13, -10, -8, -6.5], np.arange(-5.5, 3.6, 0.25), [4.2, 5, 6]])
_MEAN_LEVELS = np.exp(np.arange(-14, 6.5, 0.01))
_CHECKED = -np.log([0.99, 0.9, 0.5, 0.1])  # the hazards whose times must be exact enough
_REPEATS, _FINE_KNOTS, _ROUGH_KNOTS = 8, 8_192, 512
_MOST_WORK = 30_000_000  # steps of paths, for one table
USUAL_ERROR = 4e-4  # standard, and relative to a quantile


class SimulatedLife:
    """It has what results read of a `RemainingLife`.

    The system has the `age` and its state's failures so far. Or else `ages` has those of its parts,
    and times count from now. `focus` has a row a component, or one; `curve` is the baseline's.
    """

    horizon = np.inf

    def __init__(
        self,
        system: SystemLife,
        curve: Curve,
        focus: FloatArray,
        course: Course | None,
        age: float = 0.0,
        ages: FloatArray | None = None,
        seed: int = 0,
        error: float = USUAL_ERROR,
    ) -> None:
        self.system, self.model, self.gamma, self.curve = system, system.model, system.gamma, curve
        self.age, self._course, self._seed, self._wanted = age, course, seed, error
        size = int(system.state.at_risk[0]) if ages is None else ages.size
        starts = np.zeros(size if len(focus) > 1 else 1) if ages is None else ages
        each = np.column_stack([starts, np.broadcast_to(focus, (starts.size, focus.shape[1]))])
        kinds, counts = np.unique(each, axis=0, return_counts=True)
        self._paths = Paths(system, counts * (size // starts.size), has_past=ages is None)
        self._parts = AgedParts(kinds[None, :, 0], kinds[None, :, 1:], np.zeros(1), np.zeros(1))
        chances = self._paths.steps * len(kinds) + 2 * self.model.effects.frail
        self._rough = Effort(8 << min(chances, 5), _ROUGH_KNOTS, seed)
        reached = np.exp(log_factors(kinds[:, 1:], self.model.psi)) * (kinds[:, 0] + age)
        if course is None and self.model.effects.ages and (curve.cumhaz(reached) == np.inf).any():
            raise DataError("no component reaches that age under this baseline")

    @property
    def work(self) -> int:
        """Of one draw, in units of about 40 ns."""
        return self._rough.paths * self._steps_of_a_path

    @property
    def _steps_of_a_path(self) -> int:
        steps = self._paths.steps
        branches = 2**steps if self.model.effects.has_common else 1 + steps
        return _LEVELS.size // 2 * branches * self._paths.counts.size**2

    def clock(self, psi: FloatArray) -> ComponentLaw:
        return ComponentLaw(self.model, psi, np.zeros(self.model.size), self._course)

    def _hazards(
        self, psi: FloatArray, spans: FloatArray, effort: Effort, shares_load: bool = True
    ) -> FloatArray:
        """`spans` are on the clock, and have a row for each psi."""
        past = self.clock(psi).own_time(np.array([self.age]))
        given = psi, self._parts, past, spans[:, None], effort
        return self._paths.hazards(*given, shares_load=shares_load)[:, 0]

    def _typical(self, psi: FloatArray) -> FloatArray:
        """A column of rough lives. The table of each psi is stretched by it, to stay in range."""
        state, law = self.system.state, ComponentLaw(self.model, psi, self._parts.focus[0, 0])
        ages = law.time_of(np.cumsum(1 / state.at_risk))
        with np.errstate(all="ignore"):
            lengths = np.diff(ages, prepend=0) * state.at_risk / self.system.gamma_at(psi)
            typical = lengths[:, state.failed :].sum(axis=1, keepdims=True)
        return np.where((typical > 1e-200) & (typical < 1e200), typical, ages[:, -1:])

    def _grid(self, shares_load: bool = True) -> FloatArray:
        """The spans at which the hazard is near each of its levels."""
        psi, levels = self.model.psi[None], np.exp(_LEVELS)
        spans = self._typical(psi)[0] * np.geomspace(1e-24, 1e24, 49)
        for _ in range(0 if self.system.is_endless and shares_load else 3):
            hazards = self._hazards(psi, spans[None], self._rough, shares_load)
            logs = np.log(hazards[0].clip(1e-300, 700)) + 1e-9 * np.arange(spans.size)
            places = np.interp(np.log(levels), np.maximum.accumulate(logs), np.log(spans))
            places[[0, -1]] += -0.01, 0.01
            spans = np.exp(places + 1e-6 * np.arange(places.size))
        return spans

    @cached_property
    def spans(self) -> FloatArray:
        return self._grid()

    @cached_property
    def _simulated(self) -> tuple[FloatArray, float]:
        """The hazards after the `spans`, and the relative standard error of their quantiles."""
        psi, paths = self.model.psi[None], self._rough.paths
        while True:
            seeds = range(self._seed, self._seed + _REPEATS)
            efforts = (Effort(paths, _FINE_KNOTS, seed) for seed in seeds)
            each = np.vstack([self._hazards(psi, self.spans[None], effort) for effort in efforts])
            hazards = hazard_of(np.exp(-each).mean(axis=0), -np.expm1(-each).mean(axis=0))
            if self.system.is_endless:
                return hazards, 0.0
            logs = np.log(TimedLives(self.spans, each).time_of(_CHECKED))
            error = float(logs.std(axis=0, ddof=1).max() / np.sqrt(_REPEATS))
            affordable = _MOST_WORK / (2 * _REPEATS * paths * self._steps_of_a_path)
            if error <= self._wanted or affordable < 2:
                return hazards, error
            paths *= 2 ** int(np.log2(min(2 * (error / self._wanted) ** 1.5, affordable)))

    @property
    def error(self) -> float:
        return self._simulated[1]

    @cached_property
    def _fitted(self) -> "SimulatedLives":
        table = TimedLives(self.spans, self._simulated[0][None])
        return SimulatedLives(table, self.clock(self.model.psi[None]), self.age, np.ones((1, 1)))

    def hazard(self, t: FloatArray) -> FloatArray:
        return self._fitted.hazard(t)[0]

    def time_of(self, hazard: FloatArray) -> FloatArray:
        return self._fitted.time_of(hazard)[0]

    def independent_hazard(self, t: FloatArray) -> FloatArray:
        psi, spans = self.model.psi[None], self._grid(shares_load=False)
        effort = Effort(4 * self._rough.paths, _FINE_KNOTS)
        table = TimedLives(spans, self._hazards(psi, spans[None], effort, shares_load=False))
        return SimulatedLives(table, self.clock(psi), self.age, np.ones((1, 1))).hazard(t)[0]

    @cached_property
    def remaining_mean(self) -> float:
        if self.system.is_endless or self._fitted.means()[0] == np.inf:
            return np.inf
        weights = _MEAN_LEVELS * np.exp(-_MEAN_LEVELS)
        spans = np.minimum(self.time_of(_MEAN_LEVELS) - self.age, 1e300)
        return float(spans @ weights / weights.sum())

    @cached_property
    def _correction(self) -> FloatArray:
        """The few paths of a draw err as those of the estimate do."""
        rough = self._hazards(self.model.psi[None], self.spans[None, ::2], self._rough)[0]
        return self._simulated[0][::2].clip(1e-300, 700) / rough.clip(1e-300, 700)

    def at(self, psi: FloatArray) -> "SimulatedLives":
        stretch, spans = self._typical(psi) / self._typical(self.model.psi[None]), self.spans[::2]
        hazards = self._correction * self._hazards(psi, stretch * spans, self._rough)
        table = TimedLives(spans, np.nan_to_num(hazards))
        return SimulatedLives(table, self.clock(psi), self.age, stretch)


class SimulatedLives:
    """What `DrawnLives` is for other lives. Each row of the table has its clock and its stretch."""

    def __init__(
        self, table: TimedLives, clock: ComponentLaw, age: float, stretch: FloatArray
    ) -> None:
        self._table, self._clock, self._age, self._stretch = table, clock, age, stretch
        self._past, self.ends = clock.own_time(np.array([age])), table.ends

    def hazard(self, t: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            hazards = self._table.hazard((self._clock.own_time(t) - self._past) / self._stretch)
        return np.where((t == np.inf) & self.ends[:, None], np.inf, hazards)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            times = self._clock.real_time(self._past + self._stretch * self._table.time_of(hazard))
        return np.where(hazard > 0, np.maximum(times, self._age), self._age)

    def means(self) -> FloatArray:
        return remaining_means(self, self._age)
