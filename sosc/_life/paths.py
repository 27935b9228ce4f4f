"""The chance that systems stop, by simulated paths. The kernel `Stopping` explains them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._base.records import frozen
from .._kernels import core
from .._models.component import ComponentLaw
from .._models.curves import FormulaCurve, usual_ages
from .._models.setting import log_factors
from .aged import AgedParts
from .laws import LEAST_FRAILTY, hazard_of
from .system import SystemLife

_NO_KNOTS = np.zeros(0)
_MOST_BRANCHINGS = 8  # a path doubles with each


class Effort(NamedTuple):
    """How exactly to simulate."""

    paths: int  # a power of 2
    knots: int  # of the baseline's table
    seed: int = 0


@lru_cache(maxsize=64)
def _even_points(paths: int, columns: int, seed: int) -> FloatArray:
    from scipy.stats import qmc

    return frozen(qmc.Sobol(columns, seed=np.random.default_rng(seed)).random(paths))


class Paths:
    """For systems in one state, with so many components of each kind. None is repaired.

    With `has_past`, the counts are those of a new system, and its failures so far came at unknown
    times. Otherwise they are those of the parts that run, whose ages are known.
    """

    def __init__(
        self, system: SystemLife, counts: IntArray, has_past: bool, spared: IntArray | None = None
    ) -> None:
        self.system, self._model, self.counts = system, system.model, counts.astype(np.int64)
        self._spared = 0 * self.counts if spared is None else spared.astype(np.int64)
        self._failed = system.state.failed * has_past
        self._first = system.state.failed - self._failed
        self.steps = system.state.at_risk.size - self._first - 1  # the failures that are drawn
        if self._model.effects.has_common and (self._failed > 1 or self.steps >= _MOST_BRANCHINGS):
            raise DataError(
                f"with a common cause, a life that is simulated spans at most {_MOST_BRANCHINGS} "
                "failures, and after two it needs the age of each part that runs, as age="
            )

    @property
    def is_exact(self) -> bool:
        """Whether nothing is left to chance."""
        return not (self.steps or self._model.effects.frail)

    def _points(self, effort: Effort) -> tuple[FloatArray, FloatArray]:
        """For the frailty, and for the failures. The most even columns go to those that matter."""
        frail, used = self._model.effects.frail, 1 + (self.counts.size > 1)
        paths = 1 if self.is_exact else effort.paths
        even = _even_points(paths, max(frail + used * self.steps, 1), effort.seed)
        points = np.zeros((paths, self.steps, 2))
        points[..., :used] = even[:, frail : frail + used * self.steps].reshape(paths, -1, used)
        return even[:, 0], points.reshape(paths, -1)

    def _table(self, psi: FloatArray, oldest: float, knots: int) -> tuple[FloatArray, FloatArray]:
        """Ages, and each psi's cumulative hazard at them."""
        model = self._model
        if not model.effects.ages:  # the components' own time is that hazard already
            return _NO_KNOTS, np.zeros((len(psi), 0))
        youngest, usual = usual_ages(FormulaCurve(model, np.zeros(0), np.zeros(model.size)))
        is_straight = model.family.power_of_time(model.theta) is not None
        ages = np.geomspace(youngest, max(usual, min(oldest, 1e150)), 2 if is_straight else knots)
        return ages, ComponentLaw(model, psi, np.zeros(model.size)).hazard(ages)

    def hazards(
        self,
        psi: FloatArray,
        parts: AgedParts,
        past: FloatArray,
        spans: FloatArray,
        effort: Effort,
        turns: FloatArray | None = None,
        shares_load: bool = True,
    ) -> FloatArray:
        """Minus the log of the reliability, by row of psi, system and span.

        `past` and `spans` are in the components' own time, and have those leading axes too.
        """
        system, (shares, points) = self.system, self._points(effort)
        kernel = core.Stopping(self.counts, self._spared, self._failed, points)
        with np.errstate(over="ignore", invalid="ignore"):
            alpha = (system.gamma_at(psi) / system.state.at_risk)[:, self._first :]
            speeds = np.exp(log_factors(parts.focus, psi[:, None, None])).clip(1e-100, 1e100)
        alpha = np.nan_to_num(alpha).clip(0, 1e100) if shares_load else np.ones(alpha.shape)
        ages, chances = parts.ages * speeds, np.empty((2, *spans.shape))
        oldest = np.exp(log_factors(parts.focus, self._model.psi)) * parts.ages
        knots, levels = self._table(psi, 2 * oldest.max(), effort.knots)
        turns = np.zeros(spans.shape[1]) if turns is None else turns
        for row in range(len(psi)):
            frailties = self._frailties(psi[row], parts, shares)
            own = (levels, alpha, ages, speeds, past, spans)
            level, load, age, speed, since, span = (np.ascontiguousarray(each[row]) for each in own)
            chances[:, row] = kernel.chances(
                knots, level, load, frailties, age, speed, since, span, turns, self._taken(psi[row])
            )
        return hazard_of(*chances)

    def _taken(self, psi: FloatArray) -> FloatArray | None:
        """As the kernel takes it."""
        if not self._model.effects.has_common:
            return None
        from scipy.special import bdtrc

        others = self.system.state.at_risk[self._first :, None].astype(np.int64) - 1
        counts, common = np.arange(others.size), self._model.common_at(psi)
        at_least = np.nan_to_num(bdtrc(counts - 1, others, common))
        return np.column_stack([-np.diff(at_least), at_least[counts, counts[::-1]]])

    def _frailties(
        self, psi: FloatArray, parts: AgedParts, shares: FloatArray
    ) -> FloatArray | None:
        """A row a system. Given its log, a frailty is gamma."""
        if not (self._model.effects.frail and psi[-1] > LEAST_FRAILTY):
            return None
        from scipy.special import gammaincinv

        shapes, place = np.unique(1 / psi[-1] + parts.failures, return_inverse=True)
        values = gammaincinv(shapes[:, None], shares)[place].clip(1e-100)
        return values / (1 / psi[-1] + parts.expected)[:, None]
