"""The kinds of uncertainty. A result asks one for limits, and never asks which kind it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .adjusted import AdjustedRoot, even_shares
from .boundary import Boundaries, envelope
from .quantity import Draws, Quantity
from .sides import Confidence

_FEWEST_RATE_DRAWS, _MOST_RATE_DRAWS = 200, 4_000
_NODE_STEP = 0.15  # between the deviates at which a bound is left
_RATE_WORK = 25_000_000  # in units of about 40 ns


class Uncertainty:
    """How sure an estimate is. Its attributes are what results say of their limits."""

    has_error = True

    def __init__(
        self, method: str, notes: Sequence[str] = (), draws: int = 0, failed_draws: int = 0
    ) -> None:
        self.method, self.notes = method, tuple(notes)
        self.draws, self.failed_draws = draws, failed_draws

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        """The lower limits and the upper ones, a row each."""
        raise NotImplementedError

    def sided_limits(self, quantity: Quantity, confidence: Confidence) -> FloatArray:
        limits = self.limits(quantity, confidence.two_sided)
        if confidence.side == "both":
            return limits
        return confidence.opened(limits, quantity.widest_limits())

    def draws_like(self, estimate: Estimate, normal: FloatArray) -> FloatArray:
        """Rows of psi whose spread is the estimate's error, one for each row of normal draws.

        They serve what is too rough for a search, as a simulated figure is.
        """
        return normal


class Assumed(Uncertainty):
    """The parameters are taken as true."""

    has_error = False

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.assumed_limits(level)

    def draws_like(self, estimate: Estimate, normal: FloatArray) -> FloatArray:
        return np.tile(estimate.model.psi, (len(normal), 1))


class AtEstimate(Assumed):
    """Without a failure, the estimate is one limit, and only the boundary gives the other."""

    has_error = True


class Normal(Uncertainty):
    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.normal_limits(level)


class Profiled(Uncertainty):
    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.profile_limits(level)


class Adjusted(Uncertainty):
    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.adjusted_limits(level)

    def draws_like(self, estimate: Estimate, normal: FloatArray) -> FloatArray:
        return AdjustedRoot(estimate).bent(normal)


class LoneRate(Uncertainty):
    """Nothing is estimated but a factor on the hazard, so the expected failures are a gamma
    variable.

    After a fixed time, the upper limit allows for one failure more, as engineers' standards do.
    """

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        estimate = quantity.estimate
        counts = self._counts(estimate)
        if quantity.varies_by_chance:
            affordable = _RATE_WORK // max(quantity.work, 1)
            shares = even_shares(min(max(affordable, _FEWEST_RATE_DRAWS), _MOST_RATE_DRAWS))
            draws = (Draws(self._psi_at(estimate, count, shares)) for count in set(counts))
            return envelope([quantity.drawn_limits(each, level) for each in draws])
        ends = self._psi_at(estimate, np.array(counts), np.array([1 - level, 1 + level]) / 2)
        models = (estimate._replace(model=replace(estimate.model, psi=psi)) for psi in ends)
        return envelope([quantity.under(each).assumed_limits(level) for each in models])

    def draws_like(self, estimate: Estimate, normal: FloatArray) -> FloatArray:
        shares = _shares_by_rank(normal[:, 0])
        return self._psi_at(estimate, np.take(self._counts(estimate), shares > 0.5), shares)

    @staticmethod
    def _counts(estimate: Estimate) -> tuple[int, int]:
        """The failures to go by, for the lower limit and for the upper."""
        history, failures = estimate.history, int(np.count_nonzero(estimate.history.counted))
        return failures, failures + (history.censored_by_time or history.is_late)

    @staticmethod
    def _psi_at(estimate: Estimate, counts: int | FloatArray, shares: FloatArray) -> FloatArray:
        """Under the estimate, as many failures are expected as were seen."""
        from scipy.special import gammaincinv

        psi = np.tile(estimate.model.psi, (shares.size, 1))
        psi[:, 0] += np.log(
            gammaincinv(counts, shares) / np.count_nonzero(estimate.history.counted)
        )
        return psi


class Pivotal(Uncertainty):
    """Each stage's rate times its exposure is a gamma variable."""

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.exact_limits(level)


class Drawn(Uncertainty):
    def __init__(
        self, method: str, values: Draws, notes: Sequence[str], draws: int, failed_draws: int = 0
    ) -> None:
        super().__init__(method, notes, draws, failed_draws)
        self._values = values

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.drawn_limits(self._values, level)

    def draws_like(self, estimate: Estimate, normal: FloatArray) -> FloatArray:
        psi = self._values.psi[~np.isnan(self._values.psi).any(axis=1)]
        return psi.take(np.arange(len(normal)), axis=0, mode="wrap")


class Widened(Uncertainty):
    """Another kind, for a fit that has a parameter on the bound of its range."""

    def __init__(self, usual: Uncertainty, boundaries: Boundaries) -> None:
        super().__init__(usual.method, usual.notes, usual.draws, usual.failed_draws)
        self._usual, self._boundaries = usual, boundaries

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        pinned = self._boundaries.pinned
        held = quantity if pinned is None else quantity.under(pinned)
        return quantity.past_boundaries(self._usual.limits(held, level), self._boundaries, level)

    def draws_like(self, estimate: Estimate, normal: FloatArray) -> FloatArray:
        """Half of the draws leave each bound, as far as its limits of each level do."""
        from scipy.special import ndtri

        fitted, psi = estimate.model.psi, self._usual.draws_like(estimate, normal)
        for boundary in self._boundaries.each:
            index = boundary.parameter
            if boundary.is_empty_stage:
                psi[:, index] = fitted[index]
            deviates = ndtri(_shares_by_rank(psi[:, index]))
            nodes = np.ceil(deviates / _NODE_STEP).clip(0)
            for node in np.unique(nodes[nodes > 0]).tolist():
                rows = nodes == node
                moved = self._boundaries.psi_at(boundary, float(deviates[rows].mean()))
                with np.errstate(invalid="ignore"):
                    shifted = psi[rows] + (moved - fitted)
                psi[rows] = np.where(np.isnan(shifted), moved, shifted)
                psi[rows, index] = moved[index]
        return psi


def _shares_by_rank(values: FloatArray) -> FloatArray:
    """Even ones, from 0 to 1. Ties are broken as by chance."""
    order = np.lexsort((even_shares(values.size), values))
    return (np.argsort(order) + 0.5) / values.size
