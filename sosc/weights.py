"""Weights g for the asymptotic band, whose width follows g(variance)."""

from collections.abc import Callable as _Callable
from functools import partial as _partial
from typing import Any as _Any

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from ._base import checks as _checks

__all__ = ["power", "sqrtlog"]


def sqrtlog(c: float = 0.5) -> _Callable[[_ArrayLike], _checks.FloatArray]:
    """The weight ``g(x) = sqrt(x log(1 + x)) + c``, close to the shape of pointwise intervals.

    Parameters
    ----------
    c : float, default 0.5
        Positive. A smaller one narrows the band at early times.

    Returns
    -------
    callable
        For `weight` in `Fit.band`.

    Examples
    --------
    >>> import sosc
    >>> sosc.weights.sqrtlog()([0, 1]).round(3)
    array([0.5  , 1.333])
    """
    return _partial(_sqrtlog, c=_checks.as_positive(c, "c"))


def power(a: float, b: float) -> _Callable[[_ArrayLike], _checks.FloatArray]:
    """The weight ``g(x) = x ** a + b``.

    Parameters
    ----------
    a : float
        Over 0.5.
    b : float
        Positive.

    Returns
    -------
    callable
        For `weight` in `Fit.band`.

    Examples
    --------
    >>> import sosc
    >>> sosc.weights.power(1, 1)([0, 2])
    array([1., 3.])
    """
    exponent = _checks.as_positive(a, "a")
    _checks.require(exponent > 0.5, exponent, "a", "over 0.5, or the band has no finite width")
    return _partial(_power, a=exponent, b=_checks.as_positive(b, "b"))


def _sqrtlog(x: _ArrayLike, c: float) -> _Any:
    variances = _as_variances(x)
    with _np.errstate(over="ignore"):
        return _np.sqrt(variances * _np.log1p(variances)) + c


def _power(x: _ArrayLike, a: float, b: float) -> _Any:
    with _np.errstate(over="ignore"):
        return _np.power(_as_variances(x), a) + b


def _as_variances(x: _Any) -> _Any:
    """Check them. A pandas Series is passed through, so that the result keeps its index."""
    values = _checks.as_floats(x, "x")
    _checks.require(~(values < 0) & (x is not None), values, "x", "a variance, from 0")
    return x if hasattr(x, "__array_ufunc__") and not isinstance(x, _np.ndarray) else values
