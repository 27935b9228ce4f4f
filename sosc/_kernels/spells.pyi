from typing import Any, NamedTuple

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .families import Formulas
from .likelihood import Likelihood

LARGE_SYSTEMS: int
MOST_LARGE_TERMS: int

class Spells(NamedTuple):
    system: IntArray
    start: FloatArray
    stop: FloatArray
    stage: CountArray
    at_risk: FloatArray
    failed: BoolArray
    terms: FloatArray
    size: IntArray

class SpellLikelihood(Likelihood):
    def describe(
        self,
        terms: FloatArray,
        stressed: bool,
        frail: bool,
        focus: FloatArray | None = None,
        clocks: FloatArray | None = None,
        kinds: int = 0,
        common: bool = False,
    ) -> None: ...
    def fix(self, places: IntArray, values: FloatArray, origin: float) -> None: ...
    def use_spells(self, spells: Any) -> None: ...
    def fit_spells(
        self, spells: Any
    ) -> tuple[int, int, tuple[FloatArray, FloatArray, float, float] | None]: ...

class SpellPartial(SpellLikelihood):
    def trace(self, psi: FloatArray, nodes: int) -> tuple[Any, ...]: ...
    def scores_at(self, psi: FloatArray) -> FloatArray: ...

class LargeSpellPartial(SpellLikelihood): ...

class SpellGaps(SpellLikelihood):
    def trace(self, psi: FloatArray) -> tuple[Any, ...]: ...

class FormulaLikelihood(SpellLikelihood):
    def __init__(self, rule: Any, capacity: int, formulas: Formulas) -> None: ...
    def keep_scores(self, by_system: bool) -> None: ...
    def scores_at(self, psi: FloatArray) -> FloatArray: ...

class SpellParametric(FormulaLikelihood): ...

class SpellAgeing(FormulaLikelihood):
    def exposures(self, sample: Any, psi: FloatArray, by_stage: bool) -> FloatArray: ...

def spells_of(sample: Any) -> Spells: ...
