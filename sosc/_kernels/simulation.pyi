from typing import Any

from numpy.random import BitGenerator

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .families import Formulas

class Source:
    def __init__(
        self,
        plan: Any,
        formulas: Formulas | None = None,
        theta: FloatArray | None = None,
        origin: float = 1.0,
    ) -> None: ...

class PooledSimulator(Source): ...

class RowSimulator(Source):
    def sample(self, bit_generator: BitGenerator) -> tuple[Any, ...]: ...

class Simulator(Source):
    def sample(
        self, bit_generator: BitGenerator
    ) -> tuple[IntArray, FloatArray, FloatArray, CountArray, BoolArray, int]: ...

def brownian_suprema(
    variance: FloatArray,
    bounds: FloatArray,
    drifts: FloatArray,
    bit_generator: BitGenerator,
    draws: int,
) -> FloatArray: ...
