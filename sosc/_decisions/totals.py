"""How many systems of a fleet stop: by chance, and by the fit's error, which all of them share.

Each draw of that error gives the risks of a few hundred systems that stand for the fleet, and so
the law of the total under that draw. The limits are those of the mixture of these laws.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import Self

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.linear import normal_quantile
from .._base.threads import as_workers
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._models.hazard import require_all_modes
from .._uncertainty.adjusted import AdjustedRoot
from .._uncertainty.calibration import Sampling
from .._uncertainty.choice import Choice, uncertainty_of
from .._uncertainty.quantity import Draws, Quantity
from .aged_fleet import as_like_parts
from .aged_risks import AgedRisks
from .counts import count_limits
from .drawn_risks import normal_risks, risks_at
from .fleet import Fleet
from .risks import FleetRisks
from .simulated_risks import SimulatedRisks

_STANDING_IN = 256  # systems
_USUAL_PATHS = 4_000_000  # for a fleet whose risks are simulated
_NORMAL_DRAWS, _SLOW_DRAWS = 2_000, 500


_BY_DRAW = AgedRisks | SimulatedRisks  # they work out each draw's risks in full


def risks_of(
    estimate: Estimate, fleet: Fleet, within: float, paths: int = _USUAL_PATHS
) -> FleetRisks:
    model = estimate.model
    if max(state.n for state in fleet.states) > 1:
        require_all_modes(model, "forecast systems")
    is_simulated = model.effects.ages or bool(fleet.scheduled)
    if model.effects.has_common and fleet.parts is None:  # which only parts can take
        is_simulated |= model.effects.frail or any(each.kinds is not None for each in fleet.states)
        fleet = fleet if is_simulated else as_like_parts(estimate, fleet)
    if is_simulated and not model.never_fails:
        return SimulatedRisks(estimate, fleet, within, paths)
    return (FleetRisks if fleet.parts is None else AgedRisks)(estimate, fleet, within)


class FleetTotal(Quantity):
    """Those that stop after the time `since`. It varies by chance too, so its limits are a
    prediction interval."""

    varies_by_chance = True

    def __init__(
        self, estimate: Estimate, fleet: Fleet, within: float, sampling: Sampling, since: float = 0
    ) -> None:
        super().__init__(estimate)
        self.risks, self._since = risks_of(estimate, fleet, within), since
        self._both = [self.risks, *([risks_of(estimate, fleet, since)] if since else [])]
        self._sampling = sampling
        self.risk = self._gained(lambda risks: risks.each(as_workers(sampling.workers)))
        self.stages = max(state.at_risk.size for state in fleet.states)
        is_slow = isinstance(self.risks, _BY_DRAW)
        self.normal_draws = sampling.draws or (_SLOW_DRAWS if is_slow else _NORMAL_DRAWS)

    def _gained(self, read: Callable[[FleetRisks], FloatArray]) -> FloatArray:
        later, *earlier = map(read, self._both)
        return (later - earlier[0]).clip(0) if earlier else later

    def _under(self, psi: FloatArray, rows: IntArray) -> FloatArray:
        """A row for each psi."""
        return self._gained(lambda risks: np.array([risks.under(each, rows) for each in psi]))

    def under(self, estimate: Estimate) -> Self:
        fleet, within = self.risks.fleet, self.risks.within
        return type(self)(estimate, fleet, within, self._sampling, self._since)

    def assumed_limits(self, level: float) -> FloatArray:
        return count_limits(self.risk, self.risk[None], np.ones(self.risk.size), slice(None), level)

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        rows, weights = standing_in(self.risk, np.random.default_rng(self._sampling.seed))

        def at_draws(risks: FleetRisks) -> FloatArray:
            if isinstance(risks, _BY_DRAW):
                return risks.at_draws(rows, draws.psi)
            return risks_at(risks, rows, draws.psi)

        return count_limits(self.risk, self._gained(at_draws), weights, rows, level)

    def normal_limits(self, level: float) -> FloatArray:
        rng = np.random.default_rng(self._sampling.seed)
        rows, weights = standing_in(self.risk, rng)
        ends = [each.within for each in self._both]

        def at_draws(risks: FleetRisks) -> FloatArray:
            """Both ends of a period get the same draws."""
            if isinstance(risks, _BY_DRAW):
                return risks.at_normal_draws(rows, self.normal_draws, deepcopy(rng), ends)
            return normal_risks(risks, rows, self.normal_draws, deepcopy(rng), ends)

        drawn = self._gained(at_draws)
        if self.estimate.can(Can.STEPS):
            drawn = _recentred(drawn, self.risk[rows], weights)
        return count_limits(self.risk, drawn, weights, rows, level)

    def adjusted_limits(self, level: float) -> FloatArray:
        """The draws follow the confidence distribution of the expected total."""
        rows, weights = standing_in(self.risk, np.random.default_rng(self._sampling.seed))

        def log_hazard(_: int, psi: FloatArray) -> FloatArray:
            shares = self._under(psi, rows) @ weights / weights.sum()
            return np.log(-np.log1p(-shares))

        root = AdjustedRoot(self.estimate)
        route = root.path(root.called(log_hazard, 1, reach=2), 7, normal_quantile(level) + 1.2)
        if route is None:  # no risk depends on the parameters, or each is 0 or 1
            return self.normal_limits(level)
        drawn = self._under(route.psi, rows)
        with np.errstate(divide="ignore", over="ignore"):
            logs = route.spread(np.log((-np.log1p(-drawn)).clip(1e-300, 40)), self.normal_draws)
            return count_limits(self.risk, -np.expm1(-np.exp(logs)), weights, rows, level)

    def widest_limits(self) -> FloatArray:
        return np.array([0.0, self.risk.size])


class PeriodTotals:
    """From a `first` period to a `last`, without repairs. `RepairedRisks` is its like."""

    def __init__(
        self, estimate: Estimate, fleet: Fleet, ends: FloatArray, choice: Choice, level: float
    ) -> None:
        self._given, self._ends = (estimate, fleet), ends.tolist()
        self._sampling, self._latest = choice.sampling, dict[tuple[int, int], FleetTotal]()
        self.whole = self._total(0, ends.size - 1)
        self.uncertainty = uncertainty_of(self.whole, choice, level)

    def _total(self, first: int, last: int) -> FleetTotal:
        if (first, last) not in self._latest:
            since = self._ends[first - 1] if first else 0
            total = FleetTotal(*self._given, self._ends[last], self._sampling, since)
            self._latest = {(first, last): total}
        return self._latest[first, last]

    def risk(self, first: int, last: int) -> FloatArray:
        return self._total(first, last).risk.copy()

    def limits(self, first: int, last: int, level: float) -> FloatArray:
        return self.uncertainty.limits(self._total(first, last), level)


def standing_in(
    risk: FloatArray, rng: "np.random.Generator", count: int = _STANDING_IN
) -> tuple[IntArray, FloatArray]:
    """Some systems, the riskier ones more often, and how many each stands for."""
    if risk.size <= count:
        return np.arange(risk.size), np.ones(risk.size)
    sizes = risk + (risk.mean() / 4 + 1e-100)
    edges = np.cumsum(sizes)
    step = edges[-1] / count
    points = (np.arange(count) + rng.random(count)) * step
    rows, times = np.unique(np.searchsorted(edges[:-1], points), return_counts=True)
    weights = times * step / sizes[rows]
    return rows, weights * (risk.size / weights.sum())


def _recentred(drawn: FloatArray, fitted: FloatArray, weights: FloatArray) -> FloatArray:
    """A risk is convex in a noisy rise, so the draws would exceed the estimate on average."""
    seen = fitted > 0
    if not seen.any():
        return drawn
    ratio = fitted[seen] @ weights[seen] / (drawn[:, seen] @ weights[seen]).mean()
    return np.where(seen, 1 - (1 - drawn) ** ratio, drawn)
