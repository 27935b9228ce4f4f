"""Standard errors and pointwise intervals.

No two laws give a variance above R (1 - R) / trials. That bound stands in where the data show no
variance, as when one sample lies wholly above the other.
"""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile

# Both were set by simulated coverage.
DOUBT = 0.026  # how far a smoothed variance near 0 is distrusted, in pairs
MIDDLE_EXCESS = 2 / 3  # how much larger variance / (R (1 - R)) is at one half than at 0 and 1

Uncertainty = tuple[FloatArray, FloatArray, FloatArray]  # the standard error and the two limits


class Evidence(NamedTuple):
    """Each has a value a t."""

    estimate: FloatArray
    variance: FloatArray  # 0 or NaN where the survivors show none
    trials: FloatArray  # the independent pairs that the data are worth at least


def of_empirical(evidence: Evidence, level: float) -> Uncertainty:
    """By the delta method on the logit scale."""
    from scipy.special import expit, logit

    estimate, variance, trials = evidence
    z = normal_quantile(level)
    stderr = _stderr_of_share(estimate, trials)
    lower, upper = _score_limits(estimate, trials, z)
    seen = (variance > 0) & (estimate > 0) & (estimate < 1)
    share = estimate[seen]
    stderr[seen] = np.sqrt(variance[seen])
    reach = z * stderr[seen] / (share * (1 - share))
    lower[seen], upper[seen] = expit(logit(share) - reach), expit(logit(share) + reach)
    return stderr, lower, upper


def of_kernel(evidence: Evidence, level: float) -> Uncertainty:
    """Wilson's interval, for as many trials as give a share this variance.

    A smoothed estimate can come as close as it likes to 0 or 1, where a logit interval collapses.
    """
    share, trials, z = evidence.estimate, _equivalent_trials(evidence), normal_quantile(level)
    limits = []
    for side, limit in enumerate(_score_limits(share, trials, z)):
        # A score interval takes the variance at its limit, where the data are worth more or less.
        there = trials * _excess(share) / _excess(limit)
        there = np.where(evidence.variance > 0, np.maximum(there, evidence.trials), trials)
        limits.append(_score_limits(share, there, z)[side])
    return kernel_stderr(evidence), limits[0], limits[1]


def kernel_stderr(evidence: Evidence) -> FloatArray:
    return _stderr_of_share(evidence.estimate, _equivalent_trials(evidence))


def _equivalent_trials(evidence: Evidence) -> FloatArray:
    """R (1 - R) / variance, but moving smoothly to `trials` as both of those near 0."""
    share, variance, trials = evidence
    doubt = DOUBT / trials
    equivalent = (share * (1 - share) + doubt) / (variance + doubt / trials)
    return np.where(variance > 0, np.maximum(equivalent, trials), trials)


def _excess(share: FloatArray) -> FloatArray:
    return 1 + MIDDLE_EXCESS * 4 * share * (1 - share)


def _stderr_of_share(share: FloatArray, trials: FloatArray) -> FloatArray:
    """With half a success and half a failure added, so that it is never 0."""
    shrunk = (trials * share + 0.5) / (trials + 1)
    return np.sqrt(shrunk * (1 - shrunk) / trials)


def _score_limits(share: FloatArray, trials: FloatArray, z: float) -> tuple[FloatArray, FloatArray]:
    prior = z * z / trials
    reach = np.sqrt(prior * (share * (1 - share) + prior / 4))
    lower, upper = ((share + prior / 2 + side * reach) / (1 + prior) for side in (-1, 1))
    return np.where(share > 0, lower, 0.0), np.where(share < 1, upper, 1.0)
