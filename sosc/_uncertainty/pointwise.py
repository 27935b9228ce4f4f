"""The limits of a component's probability of failure, at each time by itself."""

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._models.setting import log_factors
from .bands import cdf_of, cube_root_limits, parametric_limits
from .charts import Chart
from .parameters import Parameters
from .quantity import Draws, Quantity


class FailureProbability(Quantity):
    """At the initial load, and at each of the flat array `t`."""

    stages = 1

    def __init__(self, estimate: Estimate, t: FloatArray) -> None:
        super().__init__(estimate)
        self._t = t
        self.has_pivots = not estimate.focus.any()
        self.is_restricted = estimate.model.load.ordered

    def at_draws(self, psi: FloatArray) -> FloatArray:
        model = self.estimate.model
        thetas = np.ascontiguousarray(psi[:, model.parts.baseline])
        with np.errstate(over="ignore", invalid="ignore"):
            factors = np.exp(log_factors(self.estimate.one_focus, psi))[:, None]
            return cdf_of(factors * model.family.cumhaz_by_draw(thetas, self._t, model.origin))

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        blocks = (FailureProbability(self.estimate, t) for t in draws.blocks_of(self._t))
        return np.hstack([Quantity.drawn_limits(each, draws, level) for each in blocks]).clip(0, 1)

    def exact_limits(self, level: float) -> FloatArray:
        estimate = self.estimate
        rates = Parameters(Chart(estimate, [0])).exact_limits(level)
        with np.errstate(over="ignore", invalid="ignore"):
            return cdf_of(rates / estimate.parameters.values[0] * estimate.curve.cumhaz(self._t))

    def normal_limits(self, level: float) -> FloatArray:
        estimate, t, deviations = self.estimate, self._t, normal_quantile(level)
        curve = estimate.curve
        if not has_gamma_error(estimate):
            return np.array(parametric_limits(estimate, deviations, t))
        with np.errstate(invalid="ignore"):
            before, after = curve.bracket(t)
            lower = cube_root_limits(curve.cumhaz(before), curve.stderr(before), deviations)[0]
            upper = cube_root_limits(curve.cumhaz(after), curve.stderr(after), deviations)[1]
        upper[(upper == 0) & (t > 0)] = curve.unseen_hazard(0.0, (1 - level) / 2)
        upper[t > curve.horizon] = np.inf
        return cdf_of(np.array([lower, upper]))


def has_gamma_error(estimate: Estimate) -> bool:
    """Whether its cumulative hazard is near a gamma variable, rather than a lognormal one."""
    return (estimate.can(Can.RATE) and not estimate.focus.any()) or estimate.can(Can.STEPS)
