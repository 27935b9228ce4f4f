"""The limits of a fit's parameters."""

from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._estimators.exposures import pivots
from .._kernels.core import Link
from .adjusted import AdjustedRoot
from .boundary import Boundaries, envelope
from .charts import Chart
from .profile import Profile
from .quantity import Draws, Quantity, order_limits


class Parameters(Quantity):
    """Those of a chart."""

    has_pivots = has_profile = True

    def __init__(self, chart: Chart) -> None:
        super().__init__(chart.estimate)
        self.chart, self.model = chart, chart.model
        self.is_restricted = chart.kind == "params" and chart.model.load.ordered

    def under(self, estimate: Estimate) -> Self:
        return type(self)(type(self.chart)(estimate, self.chart.index))

    def at_draws(self, psi: FloatArray) -> FloatArray:
        return self.chart.values_of(psi)

    def drawn_limits(self, draws: Draws, level: float) -> FloatArray:
        return self._in_order(order_limits(self.at_draws(draws.psi), level))

    def exact_limits(self, level: float) -> FloatArray:
        from scipy.special import fdtri, gammaincinv

        counts, exposures = pivots(self.estimate)
        tails = np.array([[1 - level], [1 + level]]) / 2
        rates = counts / exposures
        alphas = rates[1:] / rates[0] * fdtri(2 * counts[1:], 2 * counts[0], tails)
        limits = np.hstack([gammaincinv(counts[0], tails) / exposures[0], alphas])
        return self._in_order(limits[:, self.chart.index])

    def profile_limits(self, level: float) -> FloatArray:
        profile, cutoff = Profile(self.estimate), normal_quantile(level) ** 2
        with np.errstate(all="ignore"):
            line = profile.limits(self.chart.index, cutoff)
        return self.chart.values_at(line)

    def adjusted_limits(self, level: float) -> FloatArray:
        with np.errstate(all="ignore"):
            line = AdjustedRoot(self.estimate).parameter_lines(self.chart.index, level)
        line.sort(axis=0)
        return self._in_order(self.chart.values_at(line))

    def widest_limits(self) -> FloatArray:
        ends = np.multiply.outer([-np.inf, np.inf], np.ones(len(self.chart.index)))
        if self.chart.kind == "params":
            centre = self.estimate.parameters.line
            ends = np.where(self.model.is_fixed[self.chart.index], centre[self.chart.index], ends)
        return self._in_order(self.chart.values_at(ends))

    def normal_limits(self, level: float) -> FloatArray:
        """On the log scale, but for the linear load's slope. Without curvature, the whole range."""
        model, parameters, load = self.model, self.estimate.parameters, self.model.parts.load
        sides = np.array([[-1], [1]]) * normal_quantile(level)
        widest = model.values_at(np.broadcast_to(sides * np.inf, (2, model.size)))
        limits = model.values_at(parameters.line + sides * parameters.line_stderr)
        if model.load.link == Link.LINEAR:
            slope = parameters.values[load] + sides * parameters.stderr[load]
            limits[:, load] = np.clip(slope, *widest[:, load])
        return self._in_order(np.where(np.isnan(limits), widest, limits)[:, self.chart.index])

    def past_boundaries(
        self, usual: FloatArray, boundaries: Boundaries, level: float
    ) -> FloatArray:
        """A frailty moves every other parameter with it. An empty stage widens only its own."""
        limits = usual
        for boundary in boundaries.each:
            widened = envelope([limits, self.profile_limits(boundary.profile_level(level))])
            if boundary.is_empty_stage and not self.model.never_fails:
                moved = np.tile(self.model.psi, (2, 1))
                moved[:, boundary.parameter] = 0, boundary.side
                before, after = self.at_draws(moved)
                widened = np.where([after < before, after > before], widened, limits)
            limits = widened
        return limits

    def _in_order(self, limits: FloatArray) -> FloatArray:
        """Limits that ignore a load's order are cut at 1."""
        if not self.is_restricted:
            return limits
        of_load = np.isin(self.chart.index, np.arange(self.model.size)[self.model.parts.load])
        return np.where(of_load, np.maximum(limits, 1), limits)
