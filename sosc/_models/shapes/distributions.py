"""SciPy's distributions as shapes, each given that it outlives time 0."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from ..._base.checks import FloatArray, as_number
from ..._base.errors import DataError
from ..._base.records import record
from .custom import tabled_shape
from .shape import Formulas, Shape

_FAR_TAIL = 600  # a cumulative hazard past which exp(-it) nears underflow
_NO_DIGITS_LEFT = 1e8  # and one at which a difference of log densities keeps but half its digits


@record("ScipyShape", custom="_custom")
class ScipyShape(Shape):
    """A frozen distribution. It is stored by name."""

    _custom: Any  # the distribution itself, if scipy.stats has none of its name

    @cached_property
    def _formulas(self) -> Formulas:
        from scipy import stats

        if isinstance(self._custom, str):
            raise DataError(f"JSON cannot hold the custom distribution {self.family}: use pickle")
        return _Law(self._custom or getattr(stats, self.family)(**self.parameters), self).formulas()


def is_distribution(value: Any) -> bool:
    return hasattr(getattr(value, "dist", value), "logpdf")


def shape_of_distribution(law: Any) -> Shape:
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
    names = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, law.args, strict=False)) | law.kwds
    parameters = {name: as_number(value, name) for name, value in given.items()}
    named = type(getattr(stats, str(law.dist.name), None)) is type(law.dist)
    return ScipyShape(str(law.dist.name), parameters, None if named else law)


class Tails:
    """A fitted rate can be 1e-20 or 1e20, so both tails must hold far past any probability.

    `parameters` are for a family that is not frozen, since freezing one is slow.
    """

    def __init__(self, law: Any, **parameters: float) -> None:
        logsf = law.logccdf if hasattr(law, "logccdf") else law.logsf
        self._cdf, self._logsf, self._logpdf = (
            partial(function, **parameters) for function in (law.cdf, logsf, law.logpdf)
        )
        self._lower, self._upper = law.support(**parameters)

    def log_survival(self, t: FloatArray) -> FloatArray:
        """Many distributions take the log of a survival that underflowed, or that is 1 - cdf."""
        from_cdf = np.log1p(-self._cdf(t))
        logs = np.where(from_cdf > -1, from_cdf, self._logsf(t))
        underflowed = (logs < -_FAR_TAIL) & ((logs > -750) | (logs == -np.inf))
        cancelled = (logs < -10) & np.isclose(logs, from_cdf, rtol=1e-15, atol=0)
        if (lost := (t < self._upper) & (underflowed | cancelled)).any():
            given, found = logs[lost], self._logpdf(t[lost]) - self._tail_log_hazard(t[lost])
            logs[lost] = np.where(np.abs(np.exp(found) - np.exp(given)) < 1e-15, found, given)
        return logs

    def log_hazard(self, t: FloatArray, *_: float) -> FloatArray:
        flat = np.ravel(t)
        survival = self.log_survival(flat)
        logs, far = self._logpdf(flat) - survival, survival < -_FAR_TAIL
        if far.any():
            logs[far] = self._tail_log_hazard(flat[far])
        return logs.reshape(t.shape)

    def _tail_log_hazard(self, t: FloatArray) -> FloatArray:
        """From the density alone, which out here falls nearly exponentially in log time."""

        def log_density(log_factor: Any) -> FloatArray:
            return self._logpdf(t[:, None] * np.exp(log_factor)) + log_factor

        before, here, after = log_density(np.array([-1e-6, 0, 1e-6])).T
        decay = (before - after) / 2e-6
        nodes, weights = np.polynomial.laguerre.laggauss(12)
        excess = np.exp(log_density(nodes / decay[:, None]) - here[:, None] + nodes) @ weights
        return np.log(decay) - np.log(t) - np.where(here > -_NO_DIGITS_LEFT, np.log(excess), 0)


class _Law(Tails):
    def __init__(self, law: Any, name: object) -> None:
        newer = hasattr(law, "logccdf")
        self._ppf, self._isf = (law.icdf, law.iccdf) if newer else (law.ppf, law.isf)
        with np.errstate(all="ignore"):
            super().__init__(law)
            if np.size(self._upper) != 1:
                raise DataError(f"{name} is an array of distributions: give one, or a list of them")
            self._at_zero = self.log_survival(np.zeros(1))[0]
            if not (self._upper > 0 and np.isfinite(self._at_zero)):
                raise DataError(f"{name} has invalid parameters, or no positive values")
            if newer and np.isposinf(law.logpdf(law.median())):
                raise DataError(f"{name} is discrete, but baseline must be continuous")

    def formulas(self) -> Formulas:
        support = max(float(self._lower), 0.0), float(self._upper)
        return Formulas(self._cumhaz, self.log_hazard, self._inverse, lambda *_: support)

    def _cumhaz(self, t: FloatArray, *_: float) -> FloatArray:
        return (self._at_zero - self.log_survival(np.ravel(t))).reshape(t.shape)

    def _inverse(self, hazard: FloatArray, *_: float) -> FloatArray:
        """NaN where SciPy's answer does not lead back to the hazard."""
        logs = self._at_zero - hazard
        times = np.maximum(
            np.where(hazard < 1, self._ppf(-np.expm1(logs)), self._isf(np.exp(logs))), 0
        )
        right = np.isclose(self._cumhaz(np.asarray(times)), hazard, rtol=1e-10, atol=0)
        return np.where(right | (hazard == np.inf), times, np.nan)
