"""Baseline families. A new one is a subclass of Parametric, and a row of FAMILIES."""

from typing import Any

from ..shapes import EXPONENTIAL, as_shapes
from .compiled import Gamma, Loglogistic, Lognormal
from .family import Can, Family, Nonparametric
from .known_shape import KnownShape
from .log_scale import Weibull
from .parametric import Parametric
from .scipy_family import as_scipy_family

__all__ = ["FAMILIES", "Can", "Family", "Parametric", "as_family", "parametric_names"]

FAMILIES: dict[str, Family] = {
    "nonparametric": Nonparametric(),
    "exponential": KnownShape((EXPONENTIAL,)),
    "weibull": Weibull(),
    "lognormal": Lognormal(),
    "loglogistic": Loglogistic(),
    "gamma": Gamma(),
}


def as_family(baseline: Any) -> Family:
    if isinstance(baseline, str) and baseline in FAMILIES:
        return FAMILIES[baseline]
    if isinstance(baseline, Family):
        return baseline
    if family := as_scipy_family(baseline):
        return family
    others = "".join(f'"{name}", ' for name in FAMILIES if name != "exponential")
    return KnownShape(as_shapes(baseline, f"{others}a SciPy family, "))


def parametric_names() -> list[str]:
    return [name for name, family in FAMILIES.items() if Can.FORMULA in family.can]
