"""The Gaussian limit of the nonparametric curve: Theorems 3, 5 and 6 of Bedbur et al."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, require
from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._kernels import core
from .._life.birth import Stages
from .draws import Critical, Settings, critical_value, draw_values

_MOST_STAGES = 200  # past these the data's own risk sets are as good, and far quicker
_DRAWS = 100_000


class Limit(NamedTuple):
    """sqrt(systems) (L - Lambda) tends to W(v) + shift . N(0, cov), tabled against z = Lambda."""

    z: FloatArray
    v: FloatArray
    shift: FloatArray
    cov: FloatArray


def theoretical_limit(gamma: FloatArray, jacobian: FloatArray) -> Limit:
    """For like systems, each watched to its last stage's end. `jacobian` is d log gamma / d psi."""
    from scipy.integrate import cumulative_simpson

    first, last = 1e-7 / gamma.max(), np.sum(1 / gamma) + 100 / gamma.min()
    log_z = np.arange(np.log(first), np.log(last), 1 / 400)
    z = np.exp(log_z)
    flow = Stages(gamma).occupancy(z)[:, :-1] * gamma
    total = flow.sum(axis=1)
    slopes = (flow / total[:, None]) @ jacobian

    def integral(values: FloatArray) -> FloatArray:
        scaled = (values.T * z).T
        return scaled[0] + cumulative_simpson(scaled, x=log_z, axis=0, initial=0)

    # Every system passes once through each stage, so each stage's flow integrates to 1.
    information = jacobian.T @ jacobian - (slopes.T * (total * z / 400)) @ slopes
    information -= np.outer(slopes[0], slopes[0]) * total[0] * z[0]
    shift = integral(slopes) if slopes.size else slopes
    return Limit(z, np.maximum.accumulate(integral(1 / total)), shift, np.linalg.inv(information))


def limit_of(estimate: Estimate) -> tuple[Limit, FloatArray]:
    """The limit, and its v at each entry of the fit's curve."""
    events, curve, model = estimate.engine.events, estimate.steps, estimate.model
    stages, risk = model.stages, events.risk
    alike = (
        risk.size == events.systems * stages and (risk.reshape(-1, stages) == risk[:stages]).all()
    )
    whole = not events.censored_by_time and estimate.design.until == np.inf
    if alike and whole and curve.is_plain and stages <= _MOST_STAGES:
        nudges = 1e-6 * np.eye(model.size)
        ratios = model.alpha_at(model.psi + nudges) / model.alpha_at(model.psi - nudges)
        limit = theoretical_limit(risk[:stages] * model.alpha, np.log(ratios).T / 2e-6)
        with np.errstate(divide="ignore"):
            log_v = np.interp(np.log(curve.height), np.log(limit.z), np.log(limit.v))
        return limit, np.where(curve.height < limit.z[0], curve.height / risk[0], np.exp(log_v))
    # Censoring and unequal systems change who is at risk, and the sample itself shows how.
    v = events.systems * curve.own_variance
    index = np.unique(np.searchsorted(v, np.geomspace(v[1], v[-1], 2000)).clip(1, v.size - 1))
    cov = events.systems * curve.cov
    return Limit(curve.height[index], v[index], curve.shift(index), cov), v


def limit_critical(
    limit: Limit, weight: Callable[[FloatArray], FloatArray], level: float, settings: Settings
) -> Critical:
    """The quantile of sup |W(v) + shift . N(0, cov)| / weight(v), over all v > 0."""
    v = np.exp(np.arange(np.log(1e-16), np.log(1e100), 0.125))
    bound = weight(v)
    require(bound > 0, bound.min(), "the least value of weight", "positive")
    values, vectors = np.linalg.eigh(limit.cov)
    tabled = np.vstack([np.zeros(values.size), limit.shift]) @ (vectors * np.sqrt(values.clip(0)))
    drift = np.empty((v.size, values.size))
    for target, column in zip(drift.T, tabled.T, strict=True):
        target[:] = np.interp(v, np.append(0, limit.v), column)
    spread = np.sqrt(v + np.sum(drift**2, axis=1)) / bound
    if not 0 < spread.max() > 1.5 * max(spread[0], spread[-1]):
        raise DataError(
            "weight must stay away from 0 and grow faster than sqrt(x log log x), "
            "as sosc.weights.sqrtlog() does, or the band has no finite width"
        )
    # Where the process is small beside its bound it cannot be the supremum.
    matters = np.flatnonzero(spread > 0.2 * spread.max())
    rows = slice(matters[0], matters[-1] + 1)
    draws = draw_values(
        lambda bits, count: core.brownian_suprema(v[rows], bound[rows], drift[rows], bits, count),
        int(matters.size * (0.4 + values.size / 50)) + 1,
        settings,
        _DRAWS,
    )
    return critical_value(draws, level)
