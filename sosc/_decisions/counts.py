"""The law of the number of systems that stop, as a mixture over draws of their risks."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .fleet import Selection

_EXACT_WORK = 30_000_000  # draws times systems squared


def count_limits(
    risk: FloatArray, drawn: FloatArray, weights: FloatArray, rows: Selection, level: float
) -> FloatArray:
    """The least totals at which the mixture's cdf reaches each tail.

    `drawn` has a row of risks for each draw, of the systems `rows`. They stand for `weights` each.
    """
    count, tails = risk.size, np.array([1 - level, 1 + level]) / 2
    if drawn.shape[1] == count and drawn.size * count <= _EXACT_WORK:
        return np.searchsorted(_exact_cdf(drawn), tails - 1e-12).clip(0, count).astype(float)
    mean, variance, chance = _moments(drawn, weights)
    if drawn.shape[1] < count:  # what the stand-ins get wrong of the fit is taken off each draw
        whole, part = _moments(risk[None], np.ones(count)), _moments(risk[None, rows], weights)
        mean = _corrected(mean / count, whole[0] / count, part[0] / count) * count
        variance *= whole[1] / part[1]
        chance = _corrected(chance, whole[2], part[2])

    def cdf(total: int) -> float:
        return float(_binomial_cdf(total, mean, variance, chance).mean())

    return np.array([least_total(cdf, tail, count) for tail in tails], float)


def least_total(cdf: Callable[[int], float], probability: float, most: int) -> int:
    """At which the cdf reaches that probability; or else `most`."""
    return bisect_left(range(most), probability - 1e-12, key=cdf)


def _exact_cdf(risks: FloatArray) -> FloatArray:
    chances = np.zeros((risks.shape[1] + 1, len(risks)))
    chances[0] = 1
    for seen, risk in enumerate(risks.T, 1):
        stopped = chances[:seen] * risk
        chances[:seen] -= stopped
        chances[1 : seen + 1] += stopped
    return np.cumsum(chances.mean(axis=1))


def _moments(risks: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The total's mean and variance, and the chance in the binomial law that has its skewness."""
    spread = risks * (1 - risks)
    variance = spread @ weights + 1e-12
    return risks @ weights, variance, ((spread * risks) @ weights / variance).clip(1e-9, 1 - 1e-9)


def _corrected(shares: FloatArray, whole: FloatArray, part: FloatArray) -> FloatArray:
    """On the scale of odds, so that they stay between 0 and 1."""
    whole, part = (each.clip(1e-200, 1 - 1e-15) for each in (whole, part))
    raised = shares * (whole / (1 - whole) / (part / (1 - part)))
    return raised / (raised + (1 - shares).clip(1e-15))


def _binomial_cdf(
    total: int, mean: FloatArray, variance: FloatArray, chance: FloatArray
) -> FloatArray:
    """Of a shifted binomial law with those three moments. For equal risks it is exact."""
    from scipy.special import betainc

    trials = variance / (chance * (1 - chance))
    count = total - (mean - trials * chance)
    cdf = ((total >= mean) | (count >= trials)).astype(float)
    near = (count > -1) & (count < trials) & (np.abs(total - mean) < 8 * np.sqrt(variance) + 8)
    cdf[near] = betainc((trials - count)[near], count[near] + 1, 1 - chance[near])
    return np.where(count > -1, cdf, 0)
