"""The life of systems whose parts have different ages, so that no one scale of time serves all."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._kernels import core
from .._models.curves import Curve
from .._models.families import Can
from .._models.setting import log_factors
from .laws import LEAST_FRAILTY, first_node_share, hazard_of, log_frailty_density
from .states import UnlikeStates
from .system import SystemLife
from .timed import TimedLife

SCHEDULE_WITH_AGES = (
    "a schedule runs on its system's clock, so it does not go with an age for each part: give one "
    "age"
)
FRAILTY_NODES = 40
_MOST_NUMBERS = 2_000_000  # in one block of rises


class AgedParts(NamedTuple):
    """The running parts of some systems. Arrays have a row a system, and then a column a kind."""

    ages: FloatArray
    focus: FloatArray
    failures: FloatArray  # in each system's log, which tell of its frailty
    expected: FloatArray  # those that the fit expects there

    def take(self, rows: IntArray | slice, kinds: int) -> "AgedParts":
        own = self.ages[rows, :kinds], self.focus[rows, :kinds]
        return AgedParts(*own, self.failures[rows], self.expected[rows])

    def times(self, spans: FloatArray) -> FloatArray:
        """By system, span and kind: the ages now, and after each of these."""
        return self.ages[:, None] + np.append(0, spans)[:, None]


class AgedChain:
    """For systems in one state, with so many parts of each kind. None is repaired."""

    def __init__(self, system: SystemLife, counts: IntArray) -> None:
        if Can.STAGEWISE in system.model.family.can:
            raise DataError(
                "with a shape for each stage, a system's life needs parts of one age: fit one "
                "shape for all stages"
            )
        self.system, self.kinds = system, counts.size
        states, self._running = UnlikeStates(counts, system.stages.size), counts.sum()
        self._edges = states.common_edges() if system.model.effects.has_common else states.edges()

    def _shares(self, psi: FloatArray) -> FloatArray | float:
        """For each psi and edge, the chance that a failure takes just its parts along."""
        if not self.system.model.effects.has_common:
            return 1.0
        from scipy.special import bdtrc

        _, target, _, _, level, ways, taken = self._edges
        common, others = self.system.model.common_at(psi)[:, None, None], self._running - level - 1
        exactly = ways * common**taken * (1 - common) ** np.maximum(others - taken, 0)
        return np.where(target == target.max(), bdtrc(taken - 1, others, common), exactly)

    def hazards(
        self,
        parts: AgedParts,
        psi: FloatArray,
        cumhaz: FloatArray,
        fitted: FloatArray,
        nodes: int = FRAILTY_NODES,
        shares_load: bool = True,
    ) -> FloatArray:
        """Minus the log of the reliability, by row of psi, system and span.

        `cumhaz` has the baseline's at `parts.times` for each psi, and `fitted` the estimate's.
        """
        system, (source, target, kind, left, level) = self.system, self._edges[:5]
        draws, systems, steps = len(psi), len(parts.ages), cumhaz.shape[2] - 1
        alpha = (system.gamma_at(psi) / system.state.at_risk)[:, system.stages].clip(0, 1e100)
        with np.errstate(over="ignore", invalid="ignore"):
            weights = np.exp(log_factors(parts.focus, psi[:, None, None]))
            rises = np.nan_to_num(np.diff(cumhaz, axis=2), nan=np.inf).clip(0, 1e100)
        factors = weights[..., kind] * left * (alpha[:, None, level] if shares_load else 1)
        factors = (
            np.nan_to_num(factors * self._shares(psi)).clip(0, 1e100).reshape(draws * systems, -1)
        )
        rises = np.ascontiguousarray(rises.reshape(draws * systems, steps, -1))
        frailty, shares = self._frailties(parts, psi, cumhaz, fitted, nodes)
        chances = np.zeros((2, draws * systems, steps))
        for each, share in zip(frailty.T, shares.T, strict=True):
            edges = source, target, kind, system.stages.size
            own = np.ascontiguousarray(factors * each[:, None])
            chances += share[:, None] * core.pass_graph(*edges, own, rises)
        return hazard_of(*chances).reshape(draws, systems, steps)

    def _frailties(
        self, parts: AgedParts, psi: FloatArray, cumhaz: FloatArray, fitted: FloatArray, nodes: int
    ) -> tuple[FloatArray, FloatArray]:
        """Nodes and their weights, for each psi and system. Given its log, a frailty is gamma."""
        model = self.system.model
        variance = psi[:, -1:] * model.effects.frail if psi.size else np.zeros((len(psi), 1))
        if not (variance > LEAST_FRAILTY).any():
            return np.ones((1, 1)), np.ones((1, 1))
        # What another psi expects of the log is taken to move as the parts' hazards do.
        with np.errstate(all="ignore"):
            moved = cumhaz[:, :, -1] * np.exp(log_factors(parts.focus, psi[:, None, None]))
            usual = fitted[:, -1] * np.exp(log_factors(parts.focus, model.psi))
            change = np.nan_to_num(moved.sum(axis=2) / usual.sum(axis=1), nan=1, posinf=1)
        prior = 1 / np.maximum(variance, LEAST_FRAILTY)
        shape = (prior + parts.failures).reshape(-1, 1)
        mean = shape / (prior + change * parts.expected).reshape(-1, 1)
        low = -np.minimum(5.5 / np.sqrt(shape) + 8 / shape, 20)
        step = (np.log1p(5.5 / np.sqrt(shape) + 16 / shape) - low) / (nodes - 1)
        log_u = low + step * np.arange(nodes)
        weights = np.exp(log_frailty_density(log_u, 1 / shape))
        weights[:, :1] /= first_node_share(1 / shape, 0, step)
        return mean * np.exp(log_u), weights / weights.sum(axis=1, keepdims=True)

    def block(self, draws: int, steps: int) -> int:
        """The systems to take at a time."""
        return max(_MOST_NUMBERS // (draws * (steps * self.kinds + self._edges[0].size)), 1)


def cumhaz_under(curve: Curve, system: SystemLife, psi: FloatArray, t: FloatArray) -> FloatArray:
    """The baseline's at the times `t`, for each row of psi. A curve of steps stays as it is."""
    model = system.model
    if curve.is_stepped or model.never_fails:
        return np.broadcast_to(curve.cumhaz(t.ravel()).reshape(t.shape), (len(psi), *t.shape))
    thetas = np.ascontiguousarray(psi[:, model.parts.baseline])
    with np.errstate(over="ignore", invalid="ignore"):
        return model.family.cumhaz_by_draw(thetas, t.ravel(), model.origin).reshape(-1, *t.shape)


class AgedLife(TimedLife):
    """Of one system, whose time is now `age`. `curve` is the baseline's, and `focus` has a row a
    part, or one."""

    def __init__(
        self, system: SystemLife, curve: Curve, ages: FloatArray, focus: FloatArray, age: float = 0
    ) -> None:
        each = np.column_stack([ages, np.broadcast_to(focus, (ages.size, focus.shape[1]))])
        kinds, counts = np.unique(each, axis=0, return_counts=True)
        self.parts = AgedParts(kinds[None, :, 0], kinds[None, :, 1:], np.zeros(1), np.zeros(1))
        self._chain, oldest = AgedChain(system, counts), float(ages.max())
        if oldest >= curve.horizon:
            raise DataError(
                f"an age is {oldest:g}, which is past the data of this nonparametric fit: give a "
                'smaller one, or fit baseline="weibull"'
            )
        if curve.cumhaz(np.array([oldest]))[0] == np.inf:
            raise DataError(f"an age is {oldest:g}, which no component reaches under this baseline")
        super().__init__(system, curve, curve.horizon - oldest, age)

    @cached_property
    def _steps(self) -> FloatArray:
        ages = self.parts.ages[0]
        return np.concatenate([self.curve.quadrature(age)[0] - age for age in ages.tolist()])

    def hazards_under(
        self,
        psi: FloatArray,
        spans: FloatArray,
        cumhaz: FloatArray | None = None,
        shares_load: bool = True,
    ) -> FloatArray:
        times = self.parts.times(spans)
        fitted = cumhaz_under(self.curve, self.system, self.model.psi[None], times)[0]
        hazards, size = [], self._chain.block(1, spans.size)
        for rows in (slice(first, first + size) for first in range(0, len(psi), size)):
            own = (
                cumhaz_under(self.curve, self.system, psi[rows], times)
                if cumhaz is None
                else cumhaz[rows]
            )
            nodes = FRAILTY_NODES
            hazards.append(
                self._chain.hazards(self.parts, psi[rows], own, fitted, nodes, shares_load)
            )
        return np.concatenate(hazards)[:, 0]
