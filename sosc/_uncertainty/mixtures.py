"""The limit of a likelihood ratio: a mixture of chi-squares, where the null is on a boundary."""

from math import asin, pi

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import EstimationError
from .draws import USUAL_DRAWS, Settings


def mixture_tail(weights: FloatArray, statistic: float) -> float:
    from scipy.special import chdtrc

    if statistic <= 1e-12:
        return 1.0
    return float(weights[1:] @ chdtrc(np.arange(1, weights.size), statistic))


def level_probabilities(information: FloatArray, settings: Settings) -> FloatArray:
    """The law of the number of rises in the increasing estimate, from that of log alpha."""
    size = len(information)
    unit = np.eye(size) - 1 / (size + 1)
    if size == 0 or np.allclose(information * unit[0, 0], unit * information[0, 0], rtol=1e-9):
        weights = np.ones(1)
        for stages in range(2, size + 2):  # equal weights: Stirling numbers over a factorial
            weights = np.convolve(weights, [stages - 1, 1]) / stages
        return weights
    rises = np.tri(size).T @ information @ np.tri(size)
    if np.linalg.eigvalsh(rises)[0] <= 1e-12 * np.trace(rises):
        raise EstimationError(
            "some stage was never at risk beside the others, so the asymptotic law is unknown: "
            'use method="auto" or alternative="power-increasing"'
        )
    if size <= 3:
        none, every = _orthant(rises), _orthant(np.linalg.inv(rises))
        # The weights of the even and of the odd degrees each sum to one half.
        return np.array(
            [[0.5, 0.5], [none, 0.5, every], [none, 0.5 - every, 0.5 - none, every]][size - 1]
        )
    from scipy.optimize import nnls

    root = np.linalg.cholesky(rises).T
    normals = (settings.rng.standard_normal(size) for _ in range(settings.draws or USUAL_DRAWS))
    counts = [np.count_nonzero(nnls(root, normal, maxiter=50 * size)[0]) for normal in normals]
    return np.bincount(counts, minlength=size + 1) / len(counts)


def _orthant(cov: np.ndarray) -> float:
    """P(all positive) for up to three centred normals."""
    size, scale = len(cov), np.sqrt(np.diag(cov))
    angles = sum(asin(cov[i, j] / (scale[i] * scale[j])) for i in range(size) for j in range(i))
    return (1 + 2 * angles / pi) / 2**size
