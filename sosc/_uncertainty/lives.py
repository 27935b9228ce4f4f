"""A system's life under an estimate, and the quantities of it that have limits."""

import copy
from functools import cached_property
from typing import Self, cast

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._life.aged import SCHEDULE_WITH_AGES, AgedLife
from .._life.drawn import Life, Lives, lives_at, work_of_a_draw
from .._life.remaining import RemainingLife
from .._life.simulated import USUAL_ERROR, SimulatedLife
from .._life.system import Kinds, SystemLife, SystemState
from .._models.families import Can
from .._models.hazard import require_all_modes
from .._models.setting import Setting
from . import drawn_prediction, normal_lives
from .adjusted_lives import AdjustedLife
from .boundary import envelope
from .drawn_curves import normal_curves
from .pointwise import has_gamma_error
from .quantity import Draws, Quantity, order_limits

_NORMAL_DRAWS, _MOST_WITH_COMMON = 999, 100_000


class _Fitted:
    """Its quantities share the refits and the draws, since each is dear."""

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self._refitted: dict[Estimate, Self] = {}
        self._drawn: dict[Draws, Lives] = {}

    def _again(self, estimate: Estimate) -> Self:
        raise NotImplementedError

    def under(self, estimate: Estimate) -> Self:
        if estimate not in self._refitted:
            self._refitted[estimate] = self._again(estimate)
        return self._refitted[estimate]

    def drawn(self, draws: Draws) -> Lives:
        if draws not in self._drawn:
            self._drawn[draws] = lives_at(cast(Life, self), draws.psi)
        return self._drawn[draws]


class FittedLife(_Fitted, RemainingLife):
    """Of a system at the estimate's setting, whose lists make its components unlike."""

    def __init__(self, estimate: Estimate, state: SystemState, age: float = 0.0) -> None:
        _Fitted.__init__(self, estimate)
        if (estimate.focus != estimate.focus[0]).any():
            kinds = Kinds(*np.unique(estimate.focus, axis=0, return_counts=True))
            # The curve follows any schedules, and so needs all that they interact with.
            given = estimate.setting.values.items() if estimate.setting.schedules else ()
            values = {text: each[:1] for text, each in given}
            first = Setting(values, {}).focus(estimate.model)
            state = state._replace(kinds=kinds._replace(focus=kinds.focus - first))
            estimate = estimate._replace(setting=Setting(values, estimate.setting.schedules))
        RemainingLife.__init__(self, SystemLife(estimate.model, state), estimate.curve, age)

    def _again(self, estimate: Estimate) -> Self:
        return type(self)(estimate, self.system.state, self.age)


class FittedAgedLife(_Fitted, AgedLife):
    """The same for running parts of these ages."""

    def __init__(
        self, estimate: Estimate, state: SystemState, ages: FloatArray, age: float = 0
    ) -> None:
        _Fitted.__init__(self, estimate)
        self._ages, system = ages, SystemLife(estimate.model, state)
        AgedLife.__init__(self, system, estimate.reference.curve, ages, estimate.focus, age)

    def _again(self, estimate: Estimate) -> Self:
        return type(self)(estimate, self.system.state, self._ages, self.age)

    @cached_property
    def normal_draws(self) -> Draws:
        """They stand in for the delta method, which needs one scale of time."""
        times, rng = self.parts.times(self.spans), np.random.default_rng(0)
        psi, cumhaz = normal_curves(self.estimate, times, _NORMAL_DRAWS, rng)
        draws = Draws(psi)
        self._drawn[draws] = self.at(psi, cumhaz)
        return draws


class FittedSimulatedLife(_Fitted, SimulatedLife):
    """The same where load acts on age."""

    def __init__(
        self,
        estimate: Estimate,
        state: SystemState,
        age: float,
        ages: FloatArray | None,
        seed: int,
        error: float,
    ) -> None:
        _Fitted.__init__(self, estimate)
        model, self._given = estimate.model, (state, age, ages, seed, error)
        conditions = estimate.reference.curve, estimate.focus, estimate.setting.course(model)
        SimulatedLife.__init__(self, SystemLife(model, state), *conditions, age, ages, seed, error)

    def _again(self, estimate: Estimate) -> Self:
        return type(self)(estimate, *self._given)

    @cached_property
    def normal_draws(self) -> Draws:
        rng = np.random.default_rng(0)
        return Draws(normal_curves(self.estimate, self.spans, _NORMAL_DRAWS, rng)[0])


AnyLife = FittedLife | FittedAgedLife | FittedSimulatedLife


def life_of(
    estimate: Estimate,
    state: SystemState,
    age: float = 0.0,
    ages: FloatArray | None = None,
    seed: int = 0,
    error: float = USUAL_ERROR,
) -> AnyLife:
    """By an exact route if one holds. A simulated life has that `seed`, and about that `error`."""
    model = estimate.model
    if ages is not None and estimate.setting.schedules:
        raise DataError(SCHEDULE_WITH_AGES)
    if state.n > 1:
        require_all_modes(model, "give a system's life")
    has_common = model.effects.has_common and state.at_risk.size > 1 and not model.never_fails
    is_loaded = has_common or (model.load.is_shared and state.at_risk.size > 1)
    is_unlike = (estimate.focus != estimate.focus[0]).any() or ages is not None
    if model.effects.ages and (is_loaded or is_unlike) and not model.never_fails:
        return FittedSimulatedLife(estimate, state, age, ages, seed, error)
    if ages is not None:
        return FittedAgedLife(estimate, state, ages)
    if not has_common:
        return FittedLife(estimate, state, age)
    if state.n > _MOST_WITH_COMMON:
        raise DataError(f"with a common cause, n may be at most {_MOST_WITH_COMMON:,} in a life")
    has_a_past = bool(age or state.failed) and (is_unlike or model.effects.frail)
    if not (has_a_past or estimate.setting.schedules):
        return FittedAgedLife(estimate, state, np.full(int(state.at_risk[state.failed]), age), age)
    if not estimate.can(Can.FORMULA):
        raise DataError('with a common cause, this life needs a parametric baseline: fit "weibull"')
    return FittedSimulatedLife(estimate, state, age, None, seed, error)


class LifeQuantity(Quantity):
    """Any one of a life's quantities chooses the uncertainty that serves them all."""

    def __init__(self, life: AnyLife) -> None:
        super().__init__(life.estimate)
        self.life, system = life, life.system
        self.can_be_drawn = not system.is_endless
        self.work = life.work if isinstance(life, SimulatedLife) else work_of_a_draw(system)
        self.stages = system.state.at_risk.size

    def under(self, estimate: Estimate) -> Self:
        other = copy.copy(self)
        other.estimate, other.life = estimate, self.life.under(estimate)
        return other

    def normal_limits(self, level: float) -> FloatArray:
        if not self.life.system.is_endless:
            return self._asymptotic_limits(level)
        # Refits along the boundary give an endless life its other limit, but they need the sample.
        return self.widest_limits() if self.estimate.sample is None else self.assumed_limits(level)

    def adjusted_limits(self, level: float) -> FloatArray:
        if self.life.system.is_endless:
            return self.normal_limits(level)
        return self.or_normal(self._adjusted_limits(level), level)

    def _asymptotic_limits(self, level: float) -> FloatArray:
        if isinstance(self.life, FittedLife):
            return self._delta_limits(self.life, level)
        drawn = self.drawn_limits(self.life.normal_draws, level)
        return envelope([drawn, self.assumed_limits(level)])

    def _delta_limits(self, life: FittedLife, level: float) -> FloatArray:
        raise NotImplementedError

    def _adjusted_limits(self, level: float) -> FloatArray:
        raise NotImplementedError

    @property
    def _adjusted(self) -> AdjustedLife:
        return AdjustedLife(self.estimate, self.life)


class Reliability(LifeQuantity):
    def __init__(self, life: AnyLife, t: FloatArray) -> None:
        super().__init__(life)
        self._t = t

    def assumed_limits(self, level: float) -> FloatArray:
        return np.exp(-np.tile(self.life.hazard(self._t), (2, 1)))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        lives = self.life.drawn(draws)
        hazards = [order_limits(lives.hazard(t), level) for t in draws.blocks_of(self._t)]
        lower, upper = np.exp(-np.hstack(hazards)[::-1])
        return np.array([np.where(self._t > self.life.horizon, 0, lower), upper])

    def _delta_limits(self, life: FittedLife, level: float) -> FloatArray:
        return normal_lives.reliability_limits(life, self._t, level)

    def _adjusted_limits(self, level: float) -> FloatArray:
        return np.exp(
            -self._adjusted.hazard_limits(self._t, self.life.hazard(self._t), level)[::-1]
        )

    def widest_limits(self) -> FloatArray:
        return np.array([self._t <= self.life.age, np.ones(self._t.size)], float)


class Quantiles(LifeQuantity):
    """The times at which minus the log of the reliability reaches each `hazard`."""

    def __init__(self, life: AnyLife, hazard: FloatArray) -> None:
        super().__init__(life)
        self._hazard = hazard

    def assumed_limits(self, level: float) -> FloatArray:
        return np.tile(self.life.time_of(self._hazard), (2, 1))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        lives, blocks = self.life.drawn(draws), draws.blocks_of(self._hazard)
        lower, upper = np.hstack([order_limits(lives.time_of(hazard), level) for hazard in blocks])
        return np.array([np.minimum(lower, self.life.horizon), upper])

    def _delta_limits(self, life: FittedLife, level: float) -> FloatArray:
        return normal_lives.quantile_limits(life, self._hazard, level)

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
            return np.log(lives_at(self.life, psi).means())

    def _adjusted_limits(self, level: float) -> FloatArray:
        if self.life.remaining_mean == np.inf:
            return self._asymptotic_limits(level)
        return Quantity.adjusted_limits(self, level)

    def assumed_limits(self, level: float) -> FloatArray:
        return np.full(2, self.life.remaining_mean)

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        return order_limits(self.life.drawn(draws).means(), level)

    def _delta_limits(self, life: FittedLife, level: float) -> FloatArray:
        return normal_lives.mean_limits(life, level, self.estimate.can(Can.RATE))

    def widest_limits(self) -> FloatArray:
        return np.array([0, self.life.horizon - self.life.age])


class StoppingTime(LifeQuantity):
    """Of this one system. It varies by chance too, so its limits are a prediction interval."""

    varies_by_chance = True

    def _adjusted_limits(self, level: float) -> FloatArray:
        return self._adjusted.prediction_limits(self._asymptotic_limits(level), level)

    def assumed_limits(self, level: float) -> FloatArray:
        return self.life.time_of(-np.log(np.array([1 + level, 1 - level]) / 2))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        life = self.life
        limits = drawn_prediction.prediction_limits(life, life.drawn(draws), draws, level)
        return np.where(limits > life.horizon, [life.horizon, np.inf], limits)

    def _delta_limits(self, life: FittedLife, level: float) -> FloatArray:
        return normal_lives.prediction_limits(life, level, has_gamma_error(self.estimate))

    def widest_limits(self) -> FloatArray:
        return np.array([self.life.age, np.inf])
