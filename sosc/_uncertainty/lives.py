"""A system's life under an estimate, and the quantities of it that have limits."""

import copy
from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._life.drawn import DrawnLives, work_of_a_draw
from .._life.drawn_means import remaining_means
from .._life.remaining import RemainingLife
from .._life.system import Kinds, SystemLife, SystemState
from .._models.families import Can
from . import drawn_prediction, normal_lives
from .adjusted_lives import AdjustedLife
from .pointwise import has_gamma_error
from .quantity import Draws, Quantity, order_limits


class FittedLife(RemainingLife):
    """Of a system at the estimate's setting, whose lists make its components unlike."""

    def __init__(self, estimate: Estimate, state: SystemState, age: float = 0.0) -> None:
        self.estimate, source = estimate, estimate
        if (estimate.focus != estimate.focus[0]).any():
            kinds = Kinds(*np.unique(estimate.focus, axis=0, return_counts=True))
            state, source = state._replace(kinds=kinds), estimate.reference
        super().__init__(SystemLife(estimate.model, state), source.curve, age)
        # Its quantities share these, since each is dear.
        self._refitted: dict[Estimate, FittedLife] = {}
        self._drawn: dict[Draws, DrawnLives] = {}

    def under(self, estimate: Estimate) -> "FittedLife":
        if estimate not in self._refitted:
            self._refitted[estimate] = FittedLife(estimate, self.system.state, self.age)
        return self._refitted[estimate]

    def drawn(self, draws: Draws) -> DrawnLives:
        if draws not in self._drawn:
            self._drawn[draws] = DrawnLives(self, draws.psi)
        return self._drawn[draws]


class LifeQuantity(Quantity):
    """Any one of a life's quantities chooses the uncertainty that serves them all."""

    def __init__(self, life: FittedLife) -> None:
        super().__init__(life.estimate)
        self.life, system = life, life.system
        self.can_be_drawn, self.work = not system.is_endless, work_of_a_draw(system)
        self.stages = system.state.at_risk.size

    def under(self, estimate: Estimate) -> Self:
        other = copy.copy(self)
        other.estimate, other.life = estimate, self.life.under(estimate)
        return other

    def normal_limits(self, level: float) -> FloatArray:
        if not self.life.system.is_endless:
            return self._delta_limits(level)
        # Refits along the boundary give an endless life its other limit, but they need the sample.
        return self.widest_limits() if self.estimate.sample is None else self.assumed_limits(level)

    def adjusted_limits(self, level: float) -> FloatArray:
        if self.life.system.is_endless:
            return self.normal_limits(level)
        return self.or_normal(self._adjusted_limits(level), level)

    def _delta_limits(self, level: float) -> FloatArray:
        raise NotImplementedError

    def _adjusted_limits(self, level: float) -> FloatArray:
        raise NotImplementedError

    @property
    def _adjusted(self) -> AdjustedLife:
        return AdjustedLife(self.estimate, self.life)


class Reliability(LifeQuantity):
    def __init__(self, life: FittedLife, t: FloatArray) -> None:
        super().__init__(life)
        self._t = t

    def assumed_limits(self, level: float) -> FloatArray:
        return np.exp(-np.tile(self.life.hazard(self._t), (2, 1)))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        lives = self.life.drawn(draws)
        hazards = [order_limits(lives.hazard(t), level) for t in draws.blocks_of(self._t)]
        return np.exp(-np.hstack(hazards)[::-1])

    def _delta_limits(self, level: float) -> FloatArray:
        return normal_lives.reliability_limits(self.life, self._t, level)

    def _adjusted_limits(self, level: float) -> FloatArray:
        return np.exp(
            -self._adjusted.hazard_limits(self._t, self.life.hazard(self._t), level)[::-1]
        )

    def widest_limits(self) -> FloatArray:
        return np.array([self._t <= self.life.age, np.ones(self._t.size)], float)


class Quantiles(LifeQuantity):
    """The times at which minus the log of the reliability reaches each `hazard`."""

    def __init__(self, life: FittedLife, hazard: FloatArray) -> None:
        super().__init__(life)
        self._hazard = hazard

    def assumed_limits(self, level: float) -> FloatArray:
        return np.tile(self.life.time_of(self._hazard), (2, 1))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        lives, blocks = self.life.drawn(draws), draws.blocks_of(self._hazard)
        return np.hstack([order_limits(lives.time_of(hazard), level) for hazard in blocks])

    def _delta_limits(self, level: float) -> FloatArray:
        return normal_lives.quantile_limits(self.life, self._hazard, level)

    def _adjusted_limits(self, level: float) -> FloatArray:
        return self._adjusted.quantile_limits(self._hazard, level)

    def widest_limits(self) -> FloatArray:
        return np.repeat([[self.life.age], [np.inf]], self._hazard.size, axis=1)


class RemainingMean(LifeQuantity):
    def at_draws(self, psi: FloatArray) -> FloatArray:
        """Those of draws are rough, so the estimate's own error is taken off them."""
        rough = np.exp(self.smooth_at(np.vstack([self.estimate.model.psi, psi])))
        return rough[1:] * (self.life.remaining_mean / rough[0])

    def smooth_at(self, psi: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.log(remaining_means(DrawnLives(self.life, psi), self.life.age))

    def _adjusted_limits(self, level: float) -> FloatArray:
        if self.life.remaining_mean == np.inf:
            return self._delta_limits(level)
        return Quantity.adjusted_limits(self, level)

    def assumed_limits(self, level: float) -> FloatArray:
        return np.full(2, self.life.remaining_mean)

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        return order_limits(remaining_means(self.life.drawn(draws), self.life.age), level)

    def _delta_limits(self, level: float) -> FloatArray:
        return normal_lives.mean_limits(self.life, level, self.estimate.can(Can.RATE))

    def widest_limits(self) -> FloatArray:
        return np.array([0, self.life.horizon - self.life.age])


class StoppingTime(LifeQuantity):
    """Of this one system. It varies by chance too, so its limits are a prediction interval."""

    varies_by_chance = True

    def _adjusted_limits(self, level: float) -> FloatArray:
        return self._adjusted.prediction_limits(self._delta_limits(level), level)

    def assumed_limits(self, level: float) -> FloatArray:
        return self.life.time_of(-np.log(np.array([1 + level, 1 - level]) / 2))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        return drawn_prediction.prediction_limits(self.life, self.life.drawn(draws), draws, level)

    def _delta_limits(self, level: float) -> FloatArray:
        return normal_lives.prediction_limits(self.life, level, has_gamma_error(self.estimate))

    def widest_limits(self) -> FloatArray:
        return np.array([self.life.age, np.inf])
