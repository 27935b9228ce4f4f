"""How results evaluate a curve: in the shape asked for, and never silently past the data."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import BoolArray, FloatArray, as_probabilities
from .._base.errors import warn
from .._base.hints import Floats


def on_points(function: Callable[[FloatArray], Any], points: FloatArray) -> Any:
    """Apply a function of flat arrays to points of any shape. It may return a pair of arrays."""
    values = function(np.ravel(points))
    if isinstance(values, tuple):
        return tuple(part.reshape(np.shape(points))[()] for part in values)
    return values.reshape(np.shape(points))[()]


def cumhaz_at(p: ArrayLike) -> FloatArray:
    """The cumulative hazard at which a cdf reaches each p."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-as_probabilities(p))


def converted_limits(
    limits: tuple[Floats, Floats], given: str, wanted: str
) -> tuple[Floats, Floats]:
    """Turn the limits of the "cdf" or the "sf" into those of either, or of the "cumhaz"."""
    lower, upper = limits
    if wanted == given:
        return lower, upper
    if wanted != "cumhaz":
        return 1 - upper, 1 - lower
    lower, upper = converted_limits(limits, given, "cdf")
    with np.errstate(divide="ignore"):
        return -np.log1p(-lower), -np.log1p(-upper)


def past_the_data(values: Floats, beyond: bool | BoolArray, what: str) -> Any:
    """Replace the values that lie `beyond` the data by NaN, with a warning."""
    if not np.any(beyond):
        return values
    warn(
        [
            f"A nonparametric fit claims nothing past its data, so {what} is NaN. "
            'To extrapolate, fit baseline="weibull" or "exponential".'
        ]
    )
    return np.where(beyond, np.nan, values)[()]
