"""Intervals for theta and tau, from each stage's failures and exposure."""

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._estimators.exposures import pivots, stage_totals
from .charts import Chart, RateChart
from .parameters import Parameters
from .profile import Profile
from .quantity import Quantity


class StageRates(Parameters):
    chart: RateChart

    def exact_limits(self, level: float) -> FloatArray:
        """Theta times exposure is a gamma variable (Bedbur, Burkschat and Kamps, Theorem 2)."""
        from scipy.special import gammaincinv

        counts, exposures = pivots(self.estimate)
        return _from_pivots(
            self.chart, gammaincinv(counts, np.array([[1 - level], [1 + level]]) / 2) / exposures
        )

    def adjusted_limits(self, level: float) -> FloatArray:
        if np.isinf(self.model.psi).any():  # so some have no error, and keep the profile's limit
            return self.profile_limits(level)
        return Quantity.adjusted_limits(self, level)

    def smooth_at(self, psi: FloatArray) -> FloatArray:
        return self.chart.line_at(self.at_draws(psi))

    def normal_limits(self, level: float) -> FloatArray:
        line, cov = self.chart.centre()
        known = (cov.diagonal() > 0) & np.isfinite(line)
        reach = np.where(known, normal_quantile(level) * np.sqrt(np.abs(cov.diagonal())), np.inf)
        return self.chart.values_at(np.where(known, line, 0) + np.array([[-1], [1]]) * reach)

    def profile_limits(self, level: float) -> FloatArray:
        """The least and the most that each quantity is within the likelihood region."""
        cutoff, model = normal_quantile(level) ** 2, self.model
        if not model.load.is_scalar:
            return _from_pivots(self.chart, _rate_limits(*pivots(self.estimate), np.array(cutoff)))
        profile, (counts, exposures) = Profile(self.estimate), stage_totals(self.estimate)
        with np.errstate(all="ignore"):
            ends = profile.limits([1], cutoff)[:, 0]
            low, high = np.clip(ends, -30 * profile.units[1], 30 * profile.units[1])
            # Points crowd at the ends, where the region's edge turns sharply.
            angles = np.linspace(0, np.pi, np.clip(10_000_000 // model.stages, 41, 4001))
            psi = np.tile(model.psi, (angles.size, 1))
            psi[:, model.parts.load] = low + (high - low) * (1 - np.cos(angles[:, None])) / 2
            psi[[0, -1], 1] = ends  # which may be infinite
            alpha = model.alpha_at(np.vstack([psi, model.psi]))
            total, failing = alpha @ exposures, counts > 0
            loglik = np.log(alpha[:, failing]) @ counts[failing] - counts.sum() * np.log(total)
            left = np.maximum(cutoff - 2 * (loglik[-1] - loglik[:-1]), 0)
            values = _rate_limits(counts.sum(), total[:-1], left)[..., None] * self.chart.factors(
                psi
            )
        return np.array([np.nanmin(values, axis=(0, 1)), np.nanmax(values, axis=(0, 1))])


def parameters_of(chart: Chart) -> Parameters:
    return StageRates(chart) if isinstance(chart, RateChart) else Parameters(chart)


def _from_pivots(chart: RateChart, limits: FloatArray) -> FloatArray:
    if chart.model.load.is_known:
        return limits * chart.factors(chart.model.psi)
    return limits[:, chart.index]


def _rate_limits(counts: FloatArray, exposures: FloatArray, deviance: FloatArray) -> FloatArray:
    """Where the deviance of a Poisson rate reaches this value, below and above its estimate."""
    from scipy.special import lambertw

    with np.errstate(all="ignore"):
        point = -np.exp(-1 - deviance / (2 * counts))
        below, above = (np.nan_to_num(-lambertw(point, k).real, nan=1.0) for k in (0, -1))
        expected = np.array([counts * below, np.where(counts > 0, counts * above, deviance / 2)])
        return np.where(exposures > 0, expected / exposures, np.array([[0], [np.inf]]))
