"""What limits can be asked for: some numbers that follow from an estimate."""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .adjusted import AdjustedRoot
from .boundary import Boundaries, Refit, envelope

_MOST_NUMBERS = 1_000_000  # in one block of values at the draws


@dataclass(frozen=True, eq=False)
class Draws:
    """Values of psi, a row each, whose spread is the estimate's error."""

    psi: FloatArray
    refits: FloatArray | None = None  # the estimates of samples drawn under `centre`, if any were
    centre: FloatArray | None = None

    def blocks_of(self, points: FloatArray) -> list[FloatArray]:
        """So that a value for each draw and point takes bounded memory."""
        return np.array_split(points, 1 + points.size * len(self.psi) // _MOST_NUMBERS)


class Quantity:
    """An `Uncertainty` calls the method for its own kind. Limits are a row each: lower, upper."""

    has_pivots = False  # so it has `exact_limits`, where the design allows
    has_profile = False  # so it has `profile_limits`
    is_restricted = False  # by a load's order, which pivots ignore
    can_be_drawn = True
    varies_by_chance = False  # even if the parameters are known
    work = 0  # for each draw, in units of about 40 ns
    stages = np.inf  # it depends on the first so many

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate

    def under(self, estimate: Estimate) -> Self:
        """The same quantity of another estimate."""
        other = copy.copy(self)
        other.estimate = estimate
        return other

    def at_draws(self, psi: FloatArray) -> FloatArray:
        """Its values, with a row for each row of psi."""
        raise NotImplementedError

    def assumed_limits(self, level: float) -> FloatArray:
        """If the parameters are known. Only what varies by chance then has a range."""
        return self.at_draws(np.tile(self.estimate.model.psi, (2, 1)))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        return order_limits(self.at_draws(draws.psi), level)

    def normal_limits(self, level: float) -> FloatArray:
        """By the delta method, on a scale on which its error is near normal."""
        raise NotImplementedError

    def exact_limits(self, level: float) -> FloatArray:
        raise NotImplementedError

    def profile_limits(self, level: float) -> FloatArray:
        raise NotImplementedError

    def adjusted_limits(self, level: float) -> FloatArray:
        """By the adjusted root. This way serves any smooth quantity, through differences."""
        widest = self.widest_limits()
        count, root = widest.size // 2, AdjustedRoot(self.estimate)

        def values(index: int, psi: FloatArray) -> FloatArray:
            return self.smooth_at(psi).reshape(len(psi), count)[:, index]

        limits = root.search(root.called(values, count), np.array([-1, 1]) * normal_quantile(level))
        ends = np.where(limits.is_endless, widest.reshape(2, count), np.nan)
        for side, index in np.argwhere(limits.is_reached).tolist():
            ends[side, index] = np.ravel(self.at_draws(limits.psi[side, [index]]))[index]
        return self.or_normal(ends.reshape(widest.shape), level)

    def smooth_at(self, psi: FloatArray) -> FloatArray:
        """`at_draws`, on a scale on which it is nearer to straight."""
        return self.at_draws(psi)

    def or_normal(self, limits: FloatArray, level: float) -> FloatArray:
        """For those that are NaN, as at the ends of a curve, where there is nothing to search."""
        missing = np.isnan(limits)
        limits = np.where(missing, self.normal_limits(level), limits) if missing.any() else limits
        return np.sort(limits, axis=0)  # at a level near 0, rounding may have swapped them

    def widest_limits(self) -> FloatArray:
        """Those that claim nothing."""
        return np.multiply.outer([-np.inf, np.inf], np.ones(self.assumed_limits(0.5).shape[1:]))

    def past_boundaries(
        self, usual: FloatArray, boundaries: Boundaries, level: float
    ) -> FloatArray:
        """The `usual` limits, widened as far as the likelihood allows."""
        return envelope([usual, *map(self.refitted_limits, boundaries.refits(level))])

    def refitted_limits(self, refit: Refit) -> FloatArray:
        try:
            return self.under(refit.estimate).normal_limits(refit.level)
        except DataError:  # the refit has no life, as when its load leaves the range of doubles
            return self.widest_limits()


def order_limits(values: FloatArray, level: float) -> FloatArray:
    """From a row for each draw. A value that is NaN counts as beyond either limit."""
    rank, unknown = lower_rank(len(values), level), np.isnan(values)
    lows = np.sort(np.where(unknown, -np.inf, values), axis=0)
    highs = np.sort(np.where(unknown, np.inf, values), axis=0) if unknown.any() else lows
    return np.stack([lows[rank - 1], highs[-rank]])


def lower_rank(draws: int, level: float) -> int:
    """A further draw falls under this one with the chance rank / (draws + 1). 0 if too few."""
    share = (draws + 1) * (1 - level) / 2
    return round(share) if share > 1 - 1e-9 else 0
