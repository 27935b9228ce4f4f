"""The delta method, and the normal quantile that goes with it."""

import numpy as np

from .checks import FloatArray


def quadratic_form(gradient: FloatArray, cov: FloatArray) -> FloatArray:
    """The variance for each row of gradients."""
    return np.maximum(np.sum(gradient @ cov * gradient, axis=-1), 0)


def normal_quantile(level: float) -> float:
    """The number of standard errors in a two-sided interval."""
    from statistics import NormalDist  # SciPy's import would take far longer than a summary

    return -NormalDist().inv_cdf((1 - level) / 2) if level < 1 else np.inf
