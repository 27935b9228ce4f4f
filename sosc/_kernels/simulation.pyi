from numpy.random import BitGenerator

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .families import Formulas

class Source:
    def __init__(
        self,
        setup: object,
        formulas: Formulas | None = None,
        theta: FloatArray | None = None,
        origin: float = 1.0,
    ) -> None: ...

class PooledSource(Source): ...

class RowSource(Source):
    def sample(
        self, bit_generator: BitGenerator
    ) -> tuple[IntArray, FloatArray, FloatArray, IntArray, IntArray, IntArray]: ...

class LogSource(Source):
    def sample(
        self, bit_generator: BitGenerator
    ) -> (
        tuple[IntArray, FloatArray, FloatArray, FloatArray, CountArray, BoolArray, IntArray] | None
    ): ...

class EventSource(Source):
    def sample(
        self, bit_generator: BitGenerator
    ) -> tuple[IntArray, FloatArray, FloatArray, CountArray, BoolArray, int]: ...

class Stopping:
    def __init__(
        self, counts: IntArray, spared: IntArray, failed: int, points: FloatArray
    ) -> None: ...
    def chances(
        self,
        knots: FloatArray,
        levels: FloatArray,
        alpha: FloatArray,
        frailties: FloatArray | None,
        ages: FloatArray,
        speeds: FloatArray,
        past: FloatArray,
        spans: FloatArray,
        turns: FloatArray,
        taken: FloatArray | None,
    ) -> FloatArray: ...

def brownian_suprema(
    variance: FloatArray,
    bounds: FloatArray,
    drifts: FloatArray,
    bit_generator: BitGenerator,
    draws: int,
) -> FloatArray: ...
