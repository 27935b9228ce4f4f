"""Known shapes: cumulative hazards H that a fit multiplies by a rate."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base.checks import FloatArray, as_times
from ..._base.errors import DataError
from ..._base.inverse import first_reaching
from ..._base.records import Record, record


class Formulas(NamedTuple):
    """Each function takes the time, or for `inverse` the hazard, and then the parameters."""

    cumhaz: Callable[..., FloatArray]
    log_hazard: Callable[..., FloatArray]
    inverse: Callable[..., FloatArray] | None = None
    support: Callable[..., tuple[float, float]] = lambda *parameters: (0.0, np.inf)


SHAPES = {
    "exponential": Formulas(lambda t: t, np.zeros_like, lambda z: z),
    "weibull": Formulas(
        lambda t, shape: t**shape,
        lambda t, shape: np.log(shape) + (shape - 1) * np.log(t),
        lambda z, shape: z ** (1 / shape),
    ),
    "gompertz": Formulas(
        lambda t, delta: np.expm1(delta * t),
        lambda t, delta: np.log(delta) + delta * t,
        lambda z, delta: np.log1p(z) / delta,
    ),
    "modified_weibull": Formulas(
        lambda t, beta, delta: t**beta * np.exp(delta * t),
        lambda t, beta, delta: (beta - 1) * np.log(t) + delta * t + np.log(beta + delta * t),
    ),
    "hjorth": Formulas(
        lambda t, beta, delta: t**2 / 2 + delta * np.log1p(beta * t),
        lambda t, beta, delta: np.log(t + beta * delta / (1 + beta * t)),
    ),
    "gaver_acar": Formulas(
        lambda t, beta, delta: beta * t**delta + np.log1p(t),
        lambda t, beta, delta: np.log(beta * delta * t ** (delta - 1) + 1 / (1 + t)),
    ),
    "lomax": Formulas(
        lambda t, beta, delta: np.log1p((t - delta) / beta),
        lambda t, beta, delta: -np.log(t - delta + beta),
        lambda z, beta, delta: delta + beta * np.expm1(z),
        lambda beta, delta: (delta, np.inf),
    ),
    "burr": Formulas(
        lambda t, beta, delta: np.logaddexp(0, delta * np.log(t) - np.log(beta)),
        lambda t, beta, delta: (
            np.log(delta) - np.log(t) - np.logaddexp(0, np.log(beta) - delta * np.log(t))
        ),
        lambda z, beta, delta: (beta * np.expm1(z)) ** (1 / delta),
    ),
    "power_function": Formulas(
        lambda t, delta: -np.log1p(-(t**delta)),
        lambda t, delta: np.log(delta) + (delta - 1) * np.log(t) - np.log1p(-(t**delta)),
        lambda z, delta: (-np.expm1(-z)) ** (1 / delta),
        lambda delta: (0.0, 1.0),
    ),
}


@record("Shape", "family parameters")
class Shape(Record):
    """A known cumulative hazard H, which a fit multiplies by a rate. `sosc.shapes` makes them.

    Attributes
    ----------
    family : str
        Its name.
    parameters : dict
        Its parameters by name.
    """

    family: str
    parameters: dict[str, float]

    @property
    def _formulas(self) -> Formulas:
        return SHAPES[self.family]

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest life that it allows."""
        return self._formulas.support(*self.parameters.values())

    def cumhaz(self, t: ArrayLike) -> Any:
        """The cumulative hazard H(t): 0 before the support, and infinite after it.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import sosc
        >>> sosc.shapes.weibull(2).cumhaz([1, 3])
        array([1., 9.])
        """
        times, (lower, upper) = as_times(t), self.support
        inside = self._call(self._formulas.cumhaz, np.clip(times, lower, upper))
        return np.where(times <= lower, 0.0, np.where(times >= upper, np.inf, inside))[()]

    def hazard(self, t: ArrayLike) -> Any:
        """The hazard: the slope of `cumhaz`.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import sosc
        >>> sosc.shapes.weibull(2).hazard([1, 3]).round(3)
        array([2., 6.])
        """
        with np.errstate(over="ignore"):
            return np.exp(self._log_hazard(as_times(t)))

    def _log_hazard(self, times: FloatArray) -> FloatArray:
        lower, upper = self.support
        inside = (times > lower) & (times < upper)
        return np.where(inside, self._call(self._formulas.log_hazard, times), -np.inf)

    def _inverse(self, hazard: FloatArray) -> FloatArray:
        """A search stands in where there is no formula, or where that over- or underflows."""
        hazard, inverse = np.asarray(hazard), self._formulas.inverse
        times = np.full(hazard.shape, np.inf) if inverse is None else self._call(inverse, hazard)
        lost = (hazard < np.inf) & ~((times < np.inf) & ((times > 0) | (hazard == 0)))
        if lost.any():
            times = np.array(times)
            times[lost] = first_reaching(self.cumhaz, hazard[lost])
        return times

    def _check(self, times: FloatArray) -> None:
        """Raise if it is no cumulative hazard at these times."""

    def _notes(self) -> list[str]:
        return []

    def _fault_at(self, time: float) -> str:
        lower, upper = self.support
        if lower < time < upper:
            return f"so far into a tail of {self!r} that doubles cannot follow it"
        return f"outside the support ({lower:g}, {upper:g}) of {self!r}"

    def _call(self, function: Callable[..., FloatArray], points: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.asarray(function(np.asarray(points), *self.parameters.values()))

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"{self.family}({listed})"


EXPONENTIAL = Shape("exponential", {})


def shape_of(shapes: tuple[Shape, ...], stage: int) -> Shape:
    """The shape of a stage, counted from 0."""
    if len(shapes) > 1 and stage >= len(shapes):
        raise DataError(f"baseline has {len(shapes)} shapes, but stage {stage + 1} needs one too")
    return shapes[stage if len(shapes) > 1 else 0]
