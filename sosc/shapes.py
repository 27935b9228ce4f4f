"""Known shapes of the cumulative hazard H, for `baseline=`.

All but `weibull` and `custom` are Table 1 of Bedbur, Burkschat and Kamps, "Inference in a model
of successive failures with shape-adjusted hazard rates".
"""

from collections.abc import Callable as _Callable

from numpy.typing import ArrayLike as _ArrayLike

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
    """The shape ``H(t) = t ** shape``.

    Parameters
    ----------
    shape : float
        Positive. Over 1, components wear out.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.weibull(2).cumhaz(0.5).round(3))
    0.25
    """
    return _shape("weibull", shape=shape)


def gompertz(delta: float) -> Shape:
    """The shape ``H(t) = exp(delta t) - 1``, whose hazard grows exponentially.

    Parameters
    ----------
    delta : float
        The rate of that growth; positive.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.gompertz(0.1).cumhaz(0.5).round(3))
    0.051
    """
    return _shape("gompertz", delta=delta)


def modified_weibull(beta: float, delta: float) -> Shape:
    """The shape ``H(t) = t ** beta exp(delta t)``: a bathtub for beta < 1.

    Parameters
    ----------
    beta, delta : float
        Positive; `delta` may be 0.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.modified_weibull(0.5, 1).cumhaz(0.5).round(3))
    1.166
    """
    return _shape("modified_weibull", "delta", beta=beta, delta=delta)


def hjorth(beta: float, delta: float) -> Shape:
    """The shape ``H(t) = t ** 2 / 2 + delta log(1 + beta t)``: a bathtub if beta² delta > 1.

    Parameters
    ----------
    beta, delta : float
        Positive.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.hjorth(2, 1).cumhaz(0.5).round(3))
    0.818
    """
    return _shape("hjorth", beta=beta, delta=delta)


def gaver_acar(beta: float, delta: float) -> Shape:
    """The shape ``H(t) = beta t ** delta + log(1 + t)``.

    Parameters
    ----------
    beta, delta : float
        Positive.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.gaver_acar(1, 2).cumhaz(0.5).round(3))
    0.655
    """
    return _shape("gaver_acar", beta=beta, delta=delta)


def lomax(beta: float, delta: float) -> Shape:
    """The shape ``H(t) = log(1 + (t - delta) / beta)``, for t > delta.

    Parameters
    ----------
    beta, delta : float
        Positive; `delta` may be 0.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.lomax(1, 0).cumhaz(0.5).round(3))
    0.405
    """
    return _shape("lomax", "delta", beta=beta, delta=delta)


def burr(beta: float, delta: float) -> Shape:
    """The shape ``H(t) = log(1 + t ** delta / beta)``.

    Parameters
    ----------
    beta, delta : float
        Positive.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.burr(1, 2).cumhaz(0.5).round(3))
    0.223
    """
    return _shape("burr", beta=beta, delta=delta)


def power_function(delta: float) -> Shape:
    """The shape ``H(t) = -log(1 - t ** delta)``, for t < 1.

    Parameters
    ----------
    delta : float
        Positive.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.power_function(2).cumhaz(0.5).round(3))
    0.288
    """
    return _shape("power_function", delta=delta)


def custom(
    cumhaz: _Callable[[_checks.FloatArray], _ArrayLike],
    hazard: _Callable[[_checks.FloatArray], _ArrayLike] | None = None,
) -> Shape:
    """A shape from a function of your own.

    It is stored as a table, good to about ten digits, so a stored fit opens without the function.

    Parameters
    ----------
    cumhaz : callable
        H(t), which rises from 0.
    hazard : callable, optional
        Its slope, which is worked out if it is left out.

    Returns
    -------
    Shape

    Examples
    --------
    >>> import sosc
    >>> print(sosc.shapes.custom(lambda t: t + t**3).hazard(1).round(3))
    4.0
    """
    return _custom_shape(cumhaz, hazard)
