"""A shape from functions. Functions cannot be stored, so it is stored as a table of them."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..._base.checks import BoolArray, FloatArray, as_function
from ..._base.errors import DataError
from ..._base.inverse import first_reaching
from ..._base.records import record
from .shape import Formulas, Shape
from .table import CumhazTable, tabulate

Function = Callable[[FloatArray], FloatArray]

_PROBES = np.exp(
    np.concatenate([np.arange(-690, -20, 10), np.arange(-20, 30, 0.1), np.arange(30, 700, 10)])
)


@record("TabledShape", "lower upper", edges="_table.edges", coefficients="_table.coefficients")
class TabledShape(Shape):
    lower: float
    upper: float
    _table: CumhazTable

    @cached_property
    def _formulas(self) -> Formulas:
        """For a restored shape they read its table. A new shape has the user's functions."""
        support = self.lower, self.upper
        return Formulas(self._table.cumhaz, self._table.log_hazard, None, lambda: support)

    def _is_sound(self) -> bool:
        return self._table.is_sound()

    def _check(self, times: FloatArray) -> None:
        inside = np.unique(times[(times > self.lower) & (times < self.upper)])
        _refuse_falls(inside, self.cumhaz(inside))
        slopes = [self._table.log_hazard(inside * near) for near in (1 - 1e-6, 1, 1 + 1e-6)]
        given = self._log_hazard(inside)
        wrong = (given < np.min(slopes, axis=0) - 0.01) | (given > np.max(slopes, axis=0) + 0.01)
        if (wrong := wrong & np.isfinite(given)).any():
            at = np.argmax(wrong)
            raise DataError(
                f"hazard is {np.exp(given[at]):g} at {inside[at]:g}, where the slope of cumhaz is "
                f"{np.exp(slopes[1][at]):g}: correct it, or leave it out"
            )

    def _notes(self) -> list[str]:
        if self.upper == np.inf:
            return []
        near, nearer = self.cumhaz(self.upper * (1 - np.array([1e-6, 1e-12])))
        return [
            f"The cumulative hazard has no finite value past {self.upper:.6g}, so every component "
            "that lasts until then is taken to fail then. Extend it, or trust nothing later."
        ] * bool(nearer < min(1.01 * near, 1e200))

    def _fault_at(self, time: float) -> str:
        return f"where {self!r} is not finite, or its hazard is not positive"

    def __repr__(self) -> str:
        return self.family


def custom_shape(cumhaz: object, hazard: object) -> Shape:
    function = tolerant(as_function(cumhaz, "cumhaz"))
    rate = None if hazard is None else tolerant(as_function(hazard, "hazard"))
    probed = function(np.append(0.0, _PROBES))
    if 1e-12 < abs(probed[0]) < np.inf:
        raise DataError(f"cumhaz is {probed[0]:g} at time 0, but must start from 0: subtract that")
    _refuse_falls(_PROBES, probed[1:])
    span = _span(function, "cumhaz")
    table = tabulate(function, *span)
    support = (
        0.0 if span[0] == _PROBES[0] else span[0],
        np.inf if span[1] == _PROBES[-1] else span[1],
    )
    log_hazard = table.log_hazard if rate is None else lambda t: np.log(rate(t))
    return _with("custom", Formulas(function, log_hazard, None, lambda: support), table)


def tabled_shape(name: str, formulas: Formulas) -> Shape:
    with np.errstate(all="ignore"):
        return _with(name, formulas, tabulate(formulas.cumhaz, *_span(formulas.cumhaz, name)))


def _with(name: str, formulas: Formulas, table: CumhazTable) -> Shape:
    shape = TabledShape(name, {}, *formulas.support(), table)
    vars(shape)["_formulas"] = formulas
    return shape


def tolerant(function: Function) -> Function:
    """Its values, with NaN where it raises, as math.exp may. It may not raise at all times."""

    def guarded(t: FloatArray) -> FloatArray:
        try:
            return function(t)
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, DataError):
                raise
            values = np.full(np.size(t), np.nan)
            for index, time in enumerate(np.ravel(t)):
                with suppress(ArithmeticError, ValueError):
                    values[index] = function(np.array(time))
            if values.size >= _PROBES.size and np.isnan(values).all():
                raise
            return values.reshape(np.shape(t))

    return guarded


def _refuse_falls(t: FloatArray, values: FloatArray) -> None:
    """A fall as small as the function's own rounding is allowed."""
    t, values = t[np.isfinite(values)], values[np.isfinite(values)]
    falls = values[1:] < values[:-1] - np.maximum(1e-9 * np.abs(values[:-1]), 1e-13)
    if falls.any():
        at = np.argmax(falls)
        raise DataError(
            f"cumhaz falls from {values[at]:g} at {t[at]:g} to {values[at + 1]:g} at "
            f"{t[at + 1]:g}, but a cumulative hazard never falls"
        )


def _span(cumhaz: Function, name: str) -> tuple[float, float]:
    """The ends of the longest stretch of time in which it is positive and finite."""

    def usable(t: FloatArray) -> BoolArray:
        values = cumhaz(t)
        return (values > 1e-300) & (values < 1e300)

    changes = np.flatnonzero(np.diff(usable(_PROBES), prepend=False, append=False))
    if not changes.size:
        raise DataError(f"{name} is nowhere positive and finite, so it is no cumulative hazard")
    first, stop = max(changes.reshape(-1, 2).tolist(), key=lambda run: run[1] - run[0])

    def change_before(index: int, to: bool) -> float:
        early, late = _PROBES[index - 1 : index + 1]
        return float(first_reaching(lambda t: usable(np.clip(t, early, late)) == to, np.ones(1))[0])

    return (
        change_before(first, True) if first else _PROBES[0],
        change_before(stop, False) if stop < _PROBES.size else _PROBES[-1],
    )
