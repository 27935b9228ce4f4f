from typing import Any

from numpy.random import BitGenerator

from .._base.checks import BoolArray, FloatArray
from .lanes import Lanes
from .likelihood import Likelihood
from .partial import Partial
from .simulation import Source

class Statistic:
    def observe(self, sample: Any, gap: FloatArray | None = None) -> float: ...
    def simulate(self, source: Source, bit_generator: BitGenerator, draws: int) -> FloatArray: ...

class CubeRootSupremum(Statistic):
    def __init__(self, model: Partial, psi: FloatArray) -> None: ...

class WaldSupremum(Statistic):
    def __init__(self, model: Likelihood) -> None: ...

class AcrossLanes(Statistic):
    def __init__(self, plain: Statistic, lanes: Lanes, start: FloatArray | None = None) -> None: ...

class GridSupremum(Statistic):
    def __init__(self, model: Likelihood, times: FloatArray, log_cumhaz: FloatArray) -> None: ...

class LikelihoodRatio(Statistic):
    def __init__(self, model: Likelihood, null: Likelihood | None) -> None: ...

class ProductLimit(Statistic):
    def __init__(self, model: Likelihood, counter: Partial, whole_line: bool) -> None: ...
    def load(self, sample: Any) -> FloatArray | None: ...
    def simulate_steps(
        self, source: Source, bit_generator: BitGenerator, draws: int
    ) -> FloatArray: ...

class TimeOnTest(Statistic):
    def __init__(self, model: Likelihood, counter: Partial, whole_line: bool = False) -> None: ...

class DriftScore(Statistic):
    freedom: int
    def __init__(self, model: Likelihood) -> None: ...

class Misfit(Statistic):
    def __init__(self, model: Likelihood) -> None: ...

class StairsSupremum(Statistic):
    def __init__(self, model: Likelihood, factor: float) -> None: ...

class Matcher:
    def __init__(self, model: Likelihood, source: Source, goal: Any) -> None: ...
    def match(
        self, seed: int, first: int, count: int
    ) -> tuple[FloatArray, BoolArray, FloatArray]: ...
