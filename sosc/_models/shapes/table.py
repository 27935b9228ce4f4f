"""A cumulative hazard as Chebyshev series of its logarithm, on pieces of log time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base.checks import FloatArray

_TERMS = 12
_TOLERANCE = 1e-11
_MOST_ROUGH = 256  # pieces to halve in one round; more mean that the function itself is noisy


@dataclass(eq=False, repr=False)
class CumhazTable:
    """Past its ends it goes on as a power of time."""

    edges: FloatArray
    coefficients: FloatArray  # a run of _TERMS for each piece

    def is_sound(self) -> bool:
        return 0 < self.coefficients.size == _TERMS * (self.edges.size - 1)

    def cumhaz(self, t: FloatArray) -> FloatArray:
        return np.exp(self._log_and_slope(t)[0])

    def log_hazard(self, t: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            log, slope = self._log_and_slope(t)
            return log + np.log(np.where(slope > 1e-9, slope, 0)) - np.log(t)

    def _log_and_slope(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        chebyshev, edges = np.polynomial.chebyshev, self.edges
        x = np.clip(np.log(t), edges[0], edges[-1])
        piece = np.clip(np.searchsorted(edges, x) - 1, 0, edges.size - 2)
        half = (edges[piece + 1] - edges[piece]) / 2
        series = self.coefficients.reshape(-1, _TERMS).T
        within = (x - edges[piece]) / half - 1
        log = chebyshev.chebval(within, series[:, piece], tensor=False)
        slope = chebyshev.chebval(within, chebyshev.chebder(series)[:, piece], tensor=False) / half
        return log + slope * (np.log(t) - x), slope


def tabulate(cumhaz: Callable[[FloatArray], FloatArray], first: float, last: float) -> CumhazTable:
    """Halves each piece until its series predicts the values between its nodes and at its ends."""
    chebyshev = np.polynomial.chebyshev
    nodes, between = chebyshev.chebpts1(_TERMS), chebyshev.chebpts2(_TERMS + 1) * (1 - 1e-6)
    fitting = np.linalg.inv(chebyshev.chebvander(nodes, _TERMS - 1)).T
    predicting = chebyshev.chebvander(between, _TERMS - 1).T
    edges = np.unique(np.clip([-700, -30, -10, 0, 10, 30, 700], np.log(first), np.log(last)))
    left, right = edges[:-1], edges[1:]
    lefts, series = [], []
    while left.size:
        x = left[:, None] + (right - left)[:, None] * (1 + np.append(nodes, between)) / 2
        with np.errstate(all="ignore"):
            logs = np.log(np.clip(np.nan_to_num(cumhaz(np.exp(x))), 1e-300, 1e300))
        coefficients = logs[:, :_TERMS] @ fitting
        error = np.abs(coefficients @ predicting - logs[:, _TERMS:]).max(axis=1)
        rough = (error > _TOLERANCE + 1e-14 * np.abs(logs).max(axis=1)) & (right - left > 1e-11)
        if rough.sum() > _MOST_ROUGH:  # a kink makes one half of a piece rough, and noise both
            rough &= ~np.roll(rough, rough.size // 2)
            rough &= rough.sum() <= _MOST_ROUGH
        lefts.append(left[~rough])
        series.append(coefficients[~rough])
        middle = (left + right)[rough] / 2
        left, right = np.append(left[rough], middle), np.append(middle, right[rough])
    order = np.argsort(np.concatenate(lefts))
    return CumhazTable(
        np.append(np.concatenate(lefts)[order], edges[-1]), np.concatenate(series)[order].ravel()
    )
