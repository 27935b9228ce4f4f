from collections.abc import Sequence
from typing import Protocol, type_check_only

from .._base.checks import BoolArray, FloatArray

@type_check_only
class Family(Protocol):
    """Times are in the user's unit. `origin` is the sample's largest."""

    @property
    def size(self) -> int: ...
    def start(
        self, t: FloatArray, failed: BoolArray, at_risk: FloatArray, origin: float, /
    ) -> FloatArray:
        """A first theta, from the ends of the spells."""

    def derivatives(
        self, theta: FloatArray, t: FloatArray, origin: float, /
    ) -> Sequence[FloatArray]:
        """The cumulative hazard (m), its gradient (m, size) and Hessian (m, size, size), and then
        the same three for the log hazard."""

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float, /) -> FloatArray: ...

class Formulas:
    @property
    def size(self) -> int: ...

class RateFormulas(Formulas): ...
class WeibullFormulas(Formulas): ...

class CalledFormulas(Formulas):
    def __init__(self, family: Family) -> None: ...
