"""The risks of systems whose parts have ages of their own."""

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._estimators.estimate import Estimate
from .._life.aged import FRAILTY_NODES, AgedChain, cumhaz_under
from .._uncertainty.drawn_curves import normal_curves
from .fleet import Fleet
from .risks import FleetRisks

_STEPS, _ROUGH_STEPS, _ROUGH_NODES = 32, 4, 12
_BLOCK = 2_048  # systems


class AgedRisks(FleetRisks):
    def __init__(self, estimate: Estimate, fleet: Fleet, within: float) -> None:
        super().__init__(estimate, fleet, within)
        assert fleet.parts is not None
        self._parts = fleet.parts
        self._chains = dict(zip(self.lives, map(AgedChain, self.lives, fleet.counts), strict=True))

    def each(self, workers: int) -> FloatArray:
        self._require_reachable(self.baseline.curve.cumhaz(self.fleet.age) < np.inf)
        psi = self.estimate.model.psi
        return self._in_blocks(lambda block: self.under(psi, np.array(block)), _BLOCK, workers)

    def under(self, psi: FloatArray, rows: IntArray) -> FloatArray:
        return -np.expm1(-self._hazards(rows, psi[None], _STEPS, FRAILTY_NODES)[0])

    def at_draws(
        self, rows: IntArray, psi: FloatArray, cumhaz: FloatArray | None = None
    ) -> FloatArray:
        """They take a few long steps, whose error at the estimate is taken off."""
        fitted, rough = self.estimate.model.psi[None], (_ROUGH_STEPS, _ROUGH_NODES)
        ratio = self._hazards(rows, fitted, _STEPS, FRAILTY_NODES).clip(1e-300, 700)
        ratio /= self._hazards(rows, fitted, *rough).clip(1e-300, 700)
        return -np.expm1(-ratio * self._hazards(rows, psi, *rough, cumhaz))

    def at_normal_draws(
        self, rows: IntArray, count: int, rng: "np.random.Generator", ends: list[float]
    ) -> FloatArray:
        """Forecasts to any of the `ends` draw the same curves."""
        parts = self._parts.take(rows, self._parts.ages.shape[1])
        times = np.minimum([parts.times(_spans(end, _ROUGH_STEPS)) for end in ends], self.horizon)
        psi, cumhaz = normal_curves(self.estimate, times, count, rng)
        return self.at_draws(
            rows, psi, None if cumhaz is None else cumhaz[:, ends.index(self.within)]
        )

    def _hazards(
        self,
        rows: IntArray,
        psi: FloatArray,
        steps: int,
        nodes: int,
        cumhaz: FloatArray | None = None,
    ) -> FloatArray:
        """A row for each psi."""
        hazards, curve = np.zeros((len(psi), rows.size)), self.baseline.curve
        for life, places in self.by_state(rows):
            chain = self._chains[life]
            for own in np.array_split(places, -(-places.size // chain.block(len(psi), steps))):
                parts = self._parts.take(rows[own], chain.kinds)
                times = parts.times(_spans(self.within, steps))
                fitted = cumhaz_under(curve, life, life.model.psi[None], times)[0]
                if cumhaz is None:
                    drawn = cumhaz_under(curve, life, psi, times)
                else:
                    drawn = cumhaz[:, own, :, : chain.kinds]
                hazards[:, own] = chain.hazards(parts, psi, drawn, fitted, nodes)[..., -1]
        return hazards


def _spans(within: float, steps: int) -> FloatArray:
    """The first are short, since a new part's hazard changes fastest."""
    return within * np.linspace(0, 1, steps + 1)[1:] ** 1.5
