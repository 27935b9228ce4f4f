from typing import Any

from numpy.random import BitGenerator

from .._base.checks import FloatArray

class Simulator:
    def __init__(self, plan: Any) -> None: ...

def brownian_suprema(
    variance: FloatArray,
    bounds: FloatArray,
    drifts: FloatArray,
    bit_generator: BitGenerator,
    draws: int,
) -> FloatArray: ...
