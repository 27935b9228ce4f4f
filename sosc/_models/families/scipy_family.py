"""Any continuous family of SciPy, with its own parameters."""

import warnings
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..._base.checks import BoolArray, FloatArray
from ..._base.errors import DataError
from ..._base.hints import Floats
from ..._base.records import record
from ..._kernels import core
from ..shapes.distributions import stored_law
from ..shapes.tails import Tails
from .parametric import Parametric

_TRIED = (1.5, 0.5, 3.0)  # values of a shape, of which nearly every family allows one
# The bound on theta. With a larger loc, the likelihood is a ridge and differences lose all digits.
_LIMIT = 50.0


@record("ScipyFamily", "family", custom="_custom")
class ScipyFamily(Parametric):
    """Conditional on a life above 0. Times, `loc` and `scale` are in the unit `origin`."""

    effort: ClassVar[int] = 10_000
    family: str
    _custom: Any  # the family itself, if scipy.stats has none of its name

    @property
    def name(self) -> str:
        return f"scipy.stats.{self.family}"

    @cached_property
    def _law(self) -> Any:
        return stored_law(self.family, self._custom)

    @cached_property
    def _shapes(self) -> dict[str, float]:
        """Its shape parameters, each with a value that the family allows."""
        names = (self._law.shapes or "").replace(",", " ").split()
        for value in _TRIED:
            for values in (np.full(len(names), value), value * (1.0 + np.arange(len(names)))):
                if not np.isnan(self._law.support(*values)[0]):
                    return dict(zip(names, values.tolist(), strict=True))
        raise DataError(f"{self.name} cannot be fitted as a family: freeze it with its parameters")

    @cached_property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        whole_line = self._law.support(*self._shapes.values()) == (-np.inf, np.inf)
        return *self._shapes, *["loc"] * whole_line, "scale"

    @cached_property
    def signed(self) -> tuple[str, ...]:  # type: ignore[override]
        def allows_negative(name: str) -> bool:
            return not np.isnan(self._law.support(*(self._shapes | {name: -0.3}).values())[0])

        return *filter(allows_negative, self._shapes), "loc"

    def formulas(self) -> core.Formulas:
        return core.CalledFormulas(self, _LIMIT)

    def _unit(self, origin: Floats) -> tuple[Floats, Floats]:
        is_loc, is_scale = (np.array(self.names) == name for name in ("loc", "scale"))
        return np.power.outer(origin, is_loc), np.multiply.outer(np.log(origin), is_scale)

    def _in_unit(self, t: FloatArray, origin: float) -> tuple[FloatArray, float]:
        return t / origin, np.log(origin)

    def _tails(self, parameters: tuple[float, ...]) -> Tails:
        return Tails(self._law, **dict(zip(self.names, parameters, strict=True)))

    def cumhaz(self, t: FloatArray, *parameters: float) -> FloatArray:
        logs = self._tails(parameters).log_survival(np.append(t, 0))
        return logs[-1] - logs[:-1]

    def log_hazard(self, t: FloatArray, *parameters: float) -> FloatArray:
        return self._tails(parameters).log_hazard(t)

    def has_notes(self, thetas: FloatArray, origins: FloatArray | float) -> BoolArray:
        return np.ones(len(thetas), bool)

    def notes(self, theta: FloatArray, origin: float) -> list[str]:
        def log_survival(t: FloatArray, *parameters: float) -> FloatArray:
            return self._tails(parameters).log_survival(t)

        before = -np.expm1(self._call(log_survival, theta, np.zeros(1))[0])
        return [
            f"The fitted {self.name} has {before:.0%} of its lives before time 0. It was fitted "
            "given a positive life, so its parameters differ from those of a fit without that."
        ] * bool(before > 0.01)

    def guess(self, t: FloatArray) -> tuple[float, ...]:
        """The family's own fit, as if nothing were censored."""
        few = np.quantile(t, np.linspace(0, 1, min(t.size + 1, 30)))
        fixed = {} if "loc" in self.names else {"floc": 0}
        plain = [*self._shapes.values(), few.mean() * (not fixed), few.mean()]
        with warnings.catch_warnings(action="ignore"):
            try:
                *shapes, loc, scale = self._law.fit(few, **fixed)
            except (RuntimeError, ValueError):
                *shapes, loc, scale = plain
        if not (np.abs(shapes) < 1e3).all() or not 1e-6 < scale < 1e3:  # SciPy's fit diverged
            *shapes, loc, scale = plain
        return *shapes, *[loc] * (not fixed), scale


def as_scipy_family(baseline: Any) -> ScipyFamily | None:
    """The exponential and Rayleigh families are known shapes times a rate, and stay so."""
    if not hasattr(baseline, "numargs") or not hasattr(baseline, "logpdf"):
        return None
    from scipy import stats

    if not isinstance(baseline, stats.rv_continuous) or baseline in (stats.expon, stats.rayleigh):
        return None
    name = str(baseline.name)
    return ScipyFamily(name, None if getattr(stats, name, None) is baseline else baseline)
