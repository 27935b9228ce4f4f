"""Known shapes of the cumulative hazard H, for `baseline=`.

All but `weibull` and `custom` are Table 1 of Bedbur, Burkschat and Kamps, "Inference in a model
of successive failures with shape-adjusted hazard rates".
"""

from collections.abc import Callable as _Callable
from typing import Any as _Any

from ._base import checks as _checks
from ._models.shapes import Shape
from ._models.shapes.custom import custom_shape as _custom_shape

__all__ = [
    "Shape",
    "burr",
    "custom",
    "gaver_acar",
    "gompertz",
    "hjorth",
    "lomax",
    "modified_weibull",
    "power_function",
    "weibull",
]


def _shape(family: str, may_be_zero: str = "", **given: float) -> Shape:
    parameters = {name: _checks.as_number(value, name) for name, value in given.items()}
    for name, value in parameters.items():
        if name != may_be_zero or value != 0:
            _checks.as_positive(value, name)
    return Shape(family, parameters)


def weibull(shape: float) -> Shape:
    """H(t) = t ** shape."""
    return _shape("weibull", shape=shape)


def gompertz(delta: float) -> Shape:
    """H(t) = exp(delta t) - 1."""
    return _shape("gompertz", delta=delta)


def modified_weibull(beta: float, delta: float) -> Shape:
    """H(t) = t ** beta exp(delta t): a bathtub for beta < 1."""
    return _shape("modified_weibull", "delta", beta=beta, delta=delta)


def hjorth(beta: float, delta: float) -> Shape:
    """H(t) = t ** 2 / 2 + delta log(1 + beta t): a bathtub for beta ** 2 delta > 1."""
    return _shape("hjorth", beta=beta, delta=delta)


def gaver_acar(beta: float, delta: float) -> Shape:
    """H(t) = beta t ** delta + log(1 + t)."""
    return _shape("gaver_acar", beta=beta, delta=delta)


def lomax(beta: float, delta: float) -> Shape:
    """H(t) = log(1 + (t - delta) / beta), for t > delta."""
    return _shape("lomax", "delta", beta=beta, delta=delta)


def burr(beta: float, delta: float) -> Shape:
    """H(t) = log(1 + t ** delta / beta)."""
    return _shape("burr", beta=beta, delta=delta)


def power_function(delta: float) -> Shape:
    """H(t) = -log(1 - t ** delta), for t < 1."""
    return _shape("power_function", delta=delta)


def custom(cumhaz: _Callable[[_Any], _Any], hazard: _Callable[[_Any], _Any] | None = None) -> Shape:
    """H(t) = cumhaz(t), a function of your own that rises from 0.

    `hazard` is its slope, which is worked out if it is left out. The shape is stored as a table of
    H, good to about ten digits, so a stored fit opens without these functions.
    """
    return _custom_shape(cumhaz, hazard)
