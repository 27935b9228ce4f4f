"""Draws of a fit's parameters and of its baseline's curve, from their normal errors."""

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._models.families import Can


def normal_shifts(cov: FloatArray, count: int, rng: "np.random.Generator") -> FloatArray:
    """A column a draw. Each second one is the opposite of another."""
    normals = rng.standard_normal((len(cov), (count + 1) // 2))
    return (_root_of(cov) @ np.hstack([normals, -normals]))[:, :count]


def even_shifts(cov: FloatArray, count: int, rng: "np.random.Generator") -> FloatArray:
    """The same from Sobol's points, of which fewer will do. `count` is a power of 2."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    return _root_of(cov)[:, ::-1] @ ndtri(qmc.Sobol(len(cov), seed=rng).random(count) + 2**-31).T


def _root_of(cov: FloatArray) -> FloatArray:
    scale = np.sqrt(cov.diagonal().clip(0))
    with np.errstate(invalid="ignore"):
        values, vectors = np.linalg.eigh(np.nan_to_num(cov / np.outer(scale, scale)))
    return scale[:, None] * vectors * np.sqrt(values.clip(0))


def normal_curves(
    estimate: Estimate, t: FloatArray, count: int, rng: "np.random.Generator"
) -> tuple[FloatArray, FloatArray | None]:
    """Rows of psi. For a curve of steps, also each one's cumulative hazard at the times `t`."""
    model = estimate.model
    if estimate.can(Can.FORMULA):
        line, line_cov, *_ = estimate.parameters
        lines = line + normal_shifts(line_cov, count, rng).T
        return np.array(list(map(model.psi_at, lines))), None
    steps, (knots, index) = (
        estimate.reference.steps,
        np.unique(np.append(0, t), return_inverse=True),
    )
    shifts = normal_shifts(steps.cov, count, rng)
    height, log_gradient, own_variance = steps.rise(knots)
    rises, spreads = np.diff(height)[:, None], np.diff(own_variance)[:, None]
    is_seen = (rises > 0) & (spreads > 0)
    slopes = np.diff(log_gradient * height[:, None], axis=0) / np.where(is_seen, rises, np.inf)
    shape = np.divide(rises**2, spreads, np.ones(rises.shape), where=is_seen)
    drawn = rng.standard_gamma(shape, (rises.size, count)) / shape * rises * np.exp(slopes @ shifts)
    # That no failure was seen does not show that none can happen, so all ages share half of one.
    following = np.minimum(steps.entry_at(knots[:-1]), steps.time.size - 2)
    jumps = np.diff(steps.own_variance) / np.maximum(np.diff(steps.height), 1e-300)
    unseen = jumps[following] * np.diff(knots) * (knots[:-1] >= t.min()) / np.ptp(t)
    drawn += np.outer(unseen, rng.standard_gamma(0.5, count))
    cumhaz = np.cumsum(np.vstack([np.zeros(count), drawn]), axis=0)[index.ravel()[1:]]
    return model.psi + shifts[: model.size].T, cumhaz.T.reshape(count, *t.shape)
