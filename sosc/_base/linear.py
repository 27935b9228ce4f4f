"""The delta method, and the normal quantile that goes with it."""

import numpy as np

from .checks import FloatArray


def quadratic_form(gradient: FloatArray, cov: FloatArray) -> FloatArray:
    """The variance for each row of gradients."""
    return np.maximum(np.sum(gradient @ cov * gradient, axis=-1), 0)


def normal_quantile(level: float) -> float:
    """The number of standard errors in a two-sided interval."""
    from scipy.special import ndtri

    return float(-ndtri((1 - level) / 2))
