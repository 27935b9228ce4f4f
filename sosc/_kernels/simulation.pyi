from enum import IntEnum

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

class Tallied(IntEnum):
    DOWNTIME = 0
    OUTAGES = 1
    FAILURES = 2
    REPLACEMENTS = 3
    FIRST_OUTAGES = 4
    PLAIN_FIRST_OUTAGES = 5
    TALLIES = 6

class Plant:
    def __init__(self, setup: object) -> None: ...
    def tiers(self, seed: int, visits: float) -> tuple[FloatArray, float, float]: ...
    def run(
        self, seed: int, first: int, count: int, copies: FloatArray, edges: FloatArray, batches: int
    ) -> FloatArray: ...

def brownian_suprema(
    variance: FloatArray,
    bounds: FloatArray,
    drifts: FloatArray,
    bit_generator: BitGenerator,
    draws: int,
) -> FloatArray: ...
