"""Standard errors and pointwise intervals."""

import numpy as np

from .._base.checks import FloatArray, IntArray


def uncertainty(
    estimate: FloatArray, empirical: FloatArray, variance: FloatArray, fewer: IntArray, level: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The standard error and the limits, where `fewer`, the smaller count of survivors, is over 0.

    `variance` is that of `empirical`. Smoothing biases `estimate` by an unknown amount, so the
    interval spans those around both estimates.
    """
    from scipy.special import expit, logit, ndtri

    z = -ndtri((1 - level) / 2)
    low, high = np.minimum(estimate, empirical), np.maximum(estimate, empirical)

    # No two laws give a variance above R (1 - R) / fewer. That bound stands in where the data
    # show no variance, as when one sample lies wholly above the other.
    shrunk = (fewer * empirical + 0.5) / (fewer + 1)
    stderr = np.sqrt(shrunk * (1 - shrunk) / fewer)
    lower, upper = _score_lower(low, fewer, z), 1 - _score_lower(1 - high, fewer, z)

    seen = variance > 0
    stderr[seen] = np.sqrt(variance[seen])
    # The logit is steeper towards 0 and 1. A smoothed estimate may touch them, so its slope is
    # never taken as steeper than that at the empirical one.
    flatness = empirical * (1 - empirical)
    centres = np.array([empirical, estimate])[:, seen]
    reach = z * stderr[seen] / np.maximum(centres * (1 - centres), flatness[seen])
    lower[seen] = expit(logit(centres) - reach).min(axis=0)
    upper[seen] = expit(logit(centres) + reach).max(axis=0)
    return stderr, np.clip(lower, 0, low), np.clip(upper, high, 1)


def _score_lower(share: FloatArray, trials: IntArray, z: float) -> FloatArray:
    """The lower limit of Wilson's score interval."""
    prior = z * z / trials
    limit = (share + prior / 2 - np.sqrt(prior * (share * (1 - share) + prior / 4))) / (1 + prior)
    return np.where(share > 0, limit, 0.0)
