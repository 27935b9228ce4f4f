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

StderrAndLimits = tuple[FloatArray, FloatArray, FloatArray]


class Evidence(NamedTuple):
    """What an interval is made from. Each field has a value for each t."""

    estimate: FloatArray
    variance: FloatArray  # 0 or NaN where the survivors show none
    trials: FloatArray  # the data are worth at least this many independent pairs


def of_empirical(evidence: Evidence, level: float) -> StderrAndLimits:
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


def of_kernel(evidence: Evidence, level: float) -> StderrAndLimits:
    """Wilson's interval, with the number of trials at which a proportion has this variance.

    A smoothed estimate can come very close to 0 or 1, where a logit interval collapses.
    """
    share = evidence.estimate
    trials = _equivalent_trials(evidence)
    z = normal_quantile(level)
    limits = []
    for side, limit in enumerate(_score_limits(share, trials, z)):
        # A score interval uses the variance at its limit, so adjust the trials to that point.
        at_limit = trials * _excess(share) / _excess(limit)
        at_limit = np.where(evidence.variance > 0, np.maximum(at_limit, evidence.trials), trials)
        limits.append(_score_limits(share, at_limit, z)[side])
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
