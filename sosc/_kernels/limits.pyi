from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

from .._base.checks import FloatArray, IntArray
from .likelihood import Likelihood, TermWriter

class Ending(IntEnum):
    REACHED = ...
    ENDLESS = ...
    LOST = ...

class Target:
    count: int

class Quotients(Target):
    def __init__(self, pairs: Sequence[tuple[int, int]], size: int) -> None: ...

class CalledTarget(Target):
    def __init__(
        self,
        function: Callable[[int, FloatArray], tuple[float, FloatArray, FloatArray]],
        count: int,
        size: int,
        tolerance: float,
    ) -> None: ...

class Lives(Target):
    def __init__(self, life: Any, points: FloatArray, shares: FloatArray | None = None) -> None: ...

class Contour:
    def __init__(
        self,
        likelihood: Likelihood,
        top: FloatArray,
        bounds: FloatArray,
        first: int = 0,
        last: int = 0,
        adjusts: bool = False,
    ) -> None: ...
    def limits(
        self, target: Target, deviates: FloatArray
    ) -> tuple[IntArray, FloatArray, FloatArray]: ...
    def deviate_at(self, index: int, value: float) -> float: ...

class BatchLimits:
    def __init__(
        self, likelihood: Likelihood, terms: TermWriter, bounds: FloatArray, enough: int
    ) -> None: ...
    def find(
        self,
        chosen: IntArray,
        tops: FloatArray,
        origins: FloatArray,
        shifts: FloatArray,
        foci: FloatArray,
        targets: Sequence[Target],
        deviates: FloatArray,
        held: int,
    ) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]: ...
