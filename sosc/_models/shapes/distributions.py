"""SciPy's distributions as shapes, each conditional on a life above 0."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.checks import FloatArray, as_number
from ..._base.errors import DataError
from ..._base.records import record
from .custom import tabled_shape, tolerant
from .shape import Formulas, Shape
from .tails import Tails


@record("ScipyShape", custom="_custom")
class ScipyShape(Shape):
    """A frozen distribution. It is stored by name."""

    _custom: Any  # the distribution itself, if scipy.stats has none of its name

    @cached_property
    def _formulas(self) -> Formulas:
        return _Law(self._frozen, self).formulas()

    @property
    def _frozen(self) -> Any:
        return stored_law(self.family, self._custom, self.parameters)


def stored_law(name: str, custom: object, parameters: dict[str, float] | None = None) -> Any:
    """The `custom` one, or else SciPy's of that name, which any `parameters` freeze."""
    from scipy import stats

    if isinstance(custom, str):
        raise DataError(f"JSON cannot hold the custom distribution {name}: use pickle")
    if custom:
        return custom
    return getattr(stats, name) if parameters is None else getattr(stats, name)(**parameters)


def is_distribution(value: object) -> bool:
    return hasattr(getattr(value, "dist", value), "logpdf")


def as_distribution_shape(law: Any) -> Shape:
    from scipy import stats

    if hasattr(law, "logccdf"):  # SciPy's newer kind, which has no name to be stored by
        if isinstance(law, type):
            raise DataError("baseline must be given its parameters, as stats.Normal(mu=9) is")
        name = " ".join(str(law).split())
        return tabled_shape(name, _Law(law, name).formulas())
    if isinstance(law, stats.rv_continuous) and not law.shapes:
        law = law()
    if not isinstance(getattr(law, "dist", None), stats.rv_continuous):
        raise DataError("baseline must be frozen with its parameters, as scipy.stats.gamma(2) is")
    return ScipyShape(*as_stored_distribution(law))


def as_stored_distribution(law: Any) -> tuple[str, dict[str, float], Any]:
    """A frozen distribution's name and parameters, and itself if that name is not SciPy's."""
    from scipy import stats

    names = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, law.args, strict=False)) | law.kwds
    parameters = {name: as_number(value, name) for name, value in given.items()}
    named = type(getattr(stats, str(law.dist.name), None)) is type(law.dist)
    return str(law.dist.name), parameters, None if named else law


def call_of(text: str) -> tuple[str, list[float], dict[str, float]]:
    """The name, the arguments and the keywords of `name:1,scale=2`."""
    name, _, rest = text.partition(":")
    parts = [part.rpartition("=") for part in rest.split(",") if rest]
    return (
        name.replace("-", "_"),
        [float(value) for key, _, value in parts if not key],
        {key.strip(): float(value) for key, _, value in parts if key},
    )


def named_law(text: str, what: str) -> Any:
    from scipy import stats

    try:
        name, arguments, keywords = call_of(text)
        family = getattr(stats, name.removeprefix("stats."), None)
        if isinstance(family, stats.rv_continuous):
            return family(*arguments, **keywords)
    except (TypeError, ValueError):
        pass
    raise DataError(
        f"{what} is {text!r:.60}, but must name a continuous SciPy distribution with its "
        'parameters, as "lognorm:0.3,scale=2" and "uniform:loc=1,scale=2" do'
    )


class _Law(Tails):
    def __init__(self, law: Any, name: object) -> None:
        newer = hasattr(law, "logccdf")
        self._ppf, self._isf = map(tolerant, (law.icdf, law.iccdf) if newer else (law.ppf, law.isf))
        with np.errstate(all="ignore"):
            super().__init__(law)
            if np.size(self._upper) != 1:
                raise DataError(f"{name} is an array of distributions: give one, or a list of them")
            self._at_zero = self.log_survival(np.zeros(1))[0]
            if not (self._upper > 0 and np.isfinite(self._at_zero)):
                raise DataError(f"{name} has invalid parameters, or no positive values")
            if newer and np.isposinf(law.logpdf(law.median())):
                raise DataError(f"{name} is discrete, but baseline must be continuous")
            if (median := self._quantile(np.array([self._at_zero - np.log(2)]))[0]) > 0:
                self._typical = float(median)

    def formulas(self) -> Formulas:
        support = max(float(self._lower), 0.0), float(self._upper)
        return Formulas(self._cumhaz, self.log_hazard, self._inverse, lambda *_: support)

    def _cumhaz(self, t: FloatArray, *_: float) -> FloatArray:
        return (self._at_zero - self.log_survival(np.ravel(t))).reshape(t.shape)

    def _inverse(self, hazard: FloatArray, *_: float) -> FloatArray:
        """NaN where SciPy's answer does not lead back to the hazard."""
        times = np.maximum(self._quantile(np.asarray(self._at_zero - hazard)), 0)
        right = np.isclose(self._cumhaz(np.asarray(times)), hazard, rtol=1e-10, atol=0)
        return np.where(right | (hazard == np.inf), times, np.nan)

    def _quantile(self, log_survival: FloatArray) -> FloatArray:
        """SciPy's searches may fail far out, with an exception or a warning."""
        times = np.empty(np.shape(log_survival))
        early = log_survival > -1
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            times[early] = self._ppf(-np.expm1(log_survival[early]))
            times[~early] = self._isf(np.exp(log_survival[~early]))
        return times
