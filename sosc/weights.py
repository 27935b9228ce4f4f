"""Weights g for the asymptotic band, whose width follows g(variance)."""

from collections.abc import Callable as _Callable
from functools import partial as _partial
from typing import Any as _Any

import numpy as _np

from ._base import checks as _checks

__all__ = ["power", "sqrtlog"]


def sqrtlog(c: float = 0.5) -> _Callable[[_Any], _Any]:
    """g(x) = sqrt(x log(1 + x)) + c, which stays close to the shape of pointwise intervals."""
    return _partial(_sqrtlog, c=_checks.as_positive(c, "c"))


def power(a: float, b: float) -> _Callable[[_Any], _Any]:
    """g(x) = x ** a + b, for a > 1/2."""
    exponent = _checks.as_positive(a, "a")
    _checks.require(exponent > 0.5, exponent, "a", "over 0.5, or the band has no finite width")
    return _partial(_power, a=exponent, b=_checks.as_positive(b, "b"))


def _sqrtlog(x: _Any, c: float) -> _Any:
    x = _as_variances(x)
    with _np.errstate(over="ignore"):
        return _np.sqrt(x * _np.log1p(x)) + c


def _power(x: _Any, a: float, b: float) -> _Any:
    with _np.errstate(over="ignore"):
        return _np.power(_as_variances(x), a) + b


def _as_variances(x: _Any) -> _Any:
    """A pandas Series stays one."""
    values = _checks.as_floats(x, "x")
    _checks.require(~(values < 0) & (x is not None), values, "x", "a variance, from 0")
    return x if hasattr(x, "__array_ufunc__") and not isinstance(x, _np.ndarray) else values
