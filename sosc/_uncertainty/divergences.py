"""The shapes paper's distances between two sets of stage rates, and their exact radii."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray

_DRAWN_VALUES = 600_000


class Divergence(NamedTuple):
    """A sum over failures of term(log theta / theta'), and the distance that it is shown as.

    Each term is about x ** 2 for a small x, so the sum tends to chi-square.
    """

    term: Callable[[FloatArray], FloatArray]
    reach: Callable[[FloatArray], FloatArray]  # the positive x at which a term has this value
    slope: Callable[[FloatArray], FloatArray]  # of a term, but for a constant factor
    shown: Callable[[FloatArray], FloatArray]

    def least(self, apart: FloatArray, counts: FloatArray) -> FloatArray:
        """Each row's sum at the best common shift, which is at the best rate for that load."""
        low, high = -apart.max(axis=1, keepdims=True), -apart.min(axis=1, keepdims=True)
        for _ in range(26):
            middle = (low + high) / 2
            past = self.slope(apart + middle) @ counts[:, None] > 0
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return self.term(apart + (low + high) / 2) @ counts


def _log_cosh_term(x: FloatArray) -> FloatArray:
    return 8 * np.log1p(2 * np.sinh(x / 4) ** 2)


def _log_cosh_reach(term: FloatArray) -> FloatArray:
    return 4 * np.arcsinh(np.sqrt(np.expm1(term / 8) / 2))


def _log_cosh(shown: Callable[[FloatArray], FloatArray]) -> Divergence:
    return Divergence(_log_cosh_term, _log_cosh_reach, lambda x: np.tanh(x / 2), shown)


DIVERGENCES = {
    "jeffreys": Divergence(
        lambda x: 4 * np.sinh(x / 2) ** 2,
        lambda term: 2 * np.arcsinh(np.sqrt(term) / 2),
        np.sinh,
        np.asarray,
    ),
    "hellinger": _log_cosh(lambda total: np.sqrt(-2 * np.expm1(-total / 8))),
    "renyi": _log_cosh(lambda total: total / 2),
}


@lru_cache(maxsize=64)  # many samples share one design
def exact_cutoff(
    divergence: Divergence, counts: tuple[float, ...], level: float, guess: float
) -> float:
    """The quantile of a sum of independent terms, each a function of one gamma variable.

    Their laws are convolved on a lattice. All are positive, so cutting each off loses nothing.
    """
    from scipy.signal import fftconvolve
    from scipy.special import gammainc

    cells, top = 2**15, 2 * guess or 1e-9
    while True:
        edges = (np.arange(cells) + 0.5) * top / cells
        total = np.ones(1)
        for count, repeats in zip(*np.unique(counts, return_counts=True), strict=True):
            with np.errstate(over="ignore"):
                ratio = np.exp(divergence.reach(edges / count))
            mass = np.diff(
                gammainc(count, count * ratio) - gammainc(count, count / ratio), prepend=0
            )
            for digit in bin(repeats)[:1:-1]:
                if digit == "1":
                    total = fftconvolve(total, mass)[:cells]
                mass = fftconvolve(mass, mass)[:cells]
        cdf = np.cumsum(total)
        if cdf[-1] > level or top > 1e15:
            return float(np.interp(level, cdf, edges))
        top *= 4


@lru_cache(maxsize=64)
def shifted_cutoff(divergence: Divergence, counts: tuple[float, ...], level: float) -> float:
    """The quantile of `least`, whose terms are not independent. A fixed seed draws it."""
    weights, draws = np.array(counts), max(_DRAWN_VALUES // len(counts), 10_000)
    ratios = np.random.default_rng(0).gamma(weights, 1 / weights, (draws, weights.size))
    return float(np.quantile(divergence.least(np.log(ratios), weights), level))
