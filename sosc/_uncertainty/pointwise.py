"""The limits of a component's probability of failure, and of its quantiles, each by itself."""

import numpy as np

from .._base.checks import FloatArray
from .._base.inverse import first_reaching
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._models.families import Can
from .adjusted_lives import AdjustedLife
from .bands import cdf_of, cube_root_limits, parametric_limits
from .charts import Chart
from .parameters import Parameters
from .quantity import Draws, Quantity


class _OfAComponent(Quantity):
    """It rests on the baseline and the covariates alone."""

    stages = 1

    def __init__(self, estimate: Estimate) -> None:
        super().__init__(estimate)
        self.has_pivots = not (estimate.focus.any() or estimate.setting.schedules)
        self.is_restricted = estimate.model.load.ordered

    def _exact_factors(self, level: float) -> FloatArray:
        """The exact limits of the rate, over its estimate."""
        rates = Parameters(Chart(self.estimate, [0])).exact_limits(level)
        return rates / self.estimate.parameters.values[0]


class FailureProbability(_OfAComponent):
    """At the initial load, and at each of the flat array `t`."""

    def __init__(self, estimate: Estimate, t: FloatArray) -> None:
        super().__init__(estimate)
        self._t = t

    def at_draws(self, psi: FloatArray) -> FloatArray:
        return cdf_of(self.estimate.curve.under(psi).hazard(self._t))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        blocks = (FailureProbability(self.estimate, t) for t in draws.blocks_of(self._t))
        return np.hstack([Quantity.drawn_limits(each, draws, level) for each in blocks]).clip(0, 1)

    def exact_limits(self, level: float) -> FloatArray:
        with np.errstate(over="ignore", invalid="ignore"):
            return cdf_of(self._exact_factors(level) * self.estimate.curve.cumhaz(self._t))

    def adjusted_limits(self, level: float) -> FloatArray:
        fitted = self.estimate.curve.cumhaz(self._t)
        limits = AdjustedLife(self.estimate).hazard_limits(self._t, fitted, level)
        return self.or_normal(cdf_of(limits), level)

    def assumed_limits(self, level: float) -> FloatArray:
        return np.tile(cdf_of(self.estimate.curve.cumhaz(self._t)), (2, 1))

    def widest_limits(self) -> FloatArray:
        return np.array([np.zeros(self._t.size), self._t > 0], float)

    def normal_limits(self, level: float) -> FloatArray:
        estimate, t, deviations = self.estimate, self._t, normal_quantile(level)
        curve = estimate.curve
        if estimate.model.never_fails:  # refits give it its upper limit, but they need the sample
            return self.widest_limits() if estimate.sample is None else self.assumed_limits(level)
        if not has_gamma_error(estimate):
            return np.array(parametric_limits(estimate, deviations, t))
        with np.errstate(invalid="ignore"):
            before, after = curve.bracket(t)
            lower = cube_root_limits(curve.cumhaz(before), curve.stderr(before), deviations)[0]
            upper = cube_root_limits(curve.cumhaz(after), curve.stderr(after), deviations)[1]
        upper[(upper == 0) & (t > 0)] = curve.unseen_hazard(0.0, (1 - level) / 2)
        upper[t > curve.horizon] = np.inf
        return cdf_of(np.array([lower, upper]))


class ComponentQuantiles(_OfAComponent):
    """The times at which its cumulative hazard at the initial load reaches each `cumhaz`."""

    def __init__(self, estimate: Estimate, cumhaz: FloatArray) -> None:
        super().__init__(estimate)
        self._cumhaz = cumhaz

    def at_draws(self, psi: FloatArray) -> FloatArray:
        return self.estimate.curve.under(psi).time_of(self._cumhaz)

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        blocks = (ComponentQuantiles(self.estimate, each) for each in draws.blocks_of(self._cumhaz))
        return np.hstack([Quantity.drawn_limits(each, draws, level) for each in blocks])

    def exact_limits(self, level: float) -> FloatArray:
        curve, factors = self.estimate.curve, self._exact_factors(level)
        return np.array([curve.time_of(self._cumhaz / each) for each in factors[::-1]])

    def adjusted_limits(self, level: float) -> FloatArray:
        return self.or_normal(
            AdjustedLife(self.estimate).quantile_limits(self._cumhaz, level), level
        )

    def assumed_limits(self, level: float) -> FloatArray:
        return np.tile(self.estimate.curve.time_of(self._cumhaz), (2, 1))

    def widest_limits(self) -> FloatArray:
        return np.repeat([[0], [np.inf]], self._cumhaz.size, axis=1)

    def normal_limits(self, level: float) -> FloatArray:
        """The times at which the limits of the probability of failure reach each share."""

        def reaching(side: int) -> FloatArray:
            return first_reaching(
                lambda t: FailureProbability(self.estimate, t).normal_limits(level)[side],
                cdf_of(self._cumhaz),
            )

        limits = np.array([reaching(1), reaching(0)])
        limits[0] = np.where(
            limits[0] > 1e-300, np.minimum(limits[0], self.estimate.curve.horizon), 0
        )
        is_end = (self._cumhaz == np.inf) & self.estimate.can(Can.FORMULA)
        return np.where(is_end, self.assumed_limits(level), limits)


def has_gamma_error(estimate: Estimate) -> bool:
    """Whether its cumulative hazard is near a gamma variable, rather than a lognormal one."""
    is_moved = estimate.focus.any() or estimate.setting.schedules
    return (estimate.can(Can.RATE) and not is_moved) or estimate.can(Can.STEPS)
