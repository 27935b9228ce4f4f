"""Known shapes: cumulative hazards H that a fit multiplies by a rate."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, as_number, as_times
from .._base.errors import DataError
from .._base.inverse import first_reaching
from .._base.records import Record, record


class Family(NamedTuple):
    """Each function takes the time, or for `inverse` the hazard, and then the parameters."""

    cumhaz: Callable[..., Any]
    log_hazard: Callable[..., Any]
    inverse: Callable[..., Any] | None = None
    support: Callable[..., tuple[float, float]] = lambda *parameters: (0.0, np.inf)


FAMILIES = {
    "exponential": Family(lambda t: t, np.zeros_like, lambda z: z),
    "weibull": Family(
        lambda t, shape: t**shape,
        lambda t, shape: np.log(shape) + (shape - 1) * np.log(t),
        lambda z, shape: z ** (1 / shape),
    ),
    "gompertz": Family(
        lambda t, delta: np.expm1(delta * t),
        lambda t, delta: np.log(delta) + delta * t,
        lambda z, delta: np.log1p(z) / delta,
    ),
    "modified_weibull": Family(
        lambda t, beta, delta: t**beta * np.exp(delta * t),
        lambda t, beta, delta: (beta - 1) * np.log(t) + delta * t + np.log(beta + delta * t),
    ),
    "hjorth": Family(
        lambda t, beta, delta: t**2 / 2 + delta * np.log1p(beta * t),
        lambda t, beta, delta: np.log(t + beta * delta / (1 + beta * t)),
    ),
    "gaver_acar": Family(
        lambda t, beta, delta: beta * t**delta + np.log1p(t),
        lambda t, beta, delta: np.log(beta * delta * t ** (delta - 1) + 1 / (1 + t)),
    ),
    "lomax": Family(
        lambda t, beta, delta: np.log1p((t - delta) / beta),
        lambda t, beta, delta: -np.log(t - delta + beta),
        lambda z, beta, delta: delta + beta * np.expm1(z),
        lambda beta, delta: (delta, np.inf),
    ),
    "burr": Family(
        lambda t, beta, delta: np.logaddexp(0, delta * np.log(t) - np.log(beta)),
        lambda t, beta, delta: (
            np.log(delta) - np.log(t) - np.logaddexp(0, np.log(beta) - delta * np.log(t))
        ),
        lambda z, beta, delta: (beta * np.expm1(z)) ** (1 / delta),
    ),
    "power_function": Family(
        lambda t, delta: -np.log1p(-(t**delta)),
        lambda t, delta: np.log(delta) + (delta - 1) * np.log(t) - np.log1p(-(t**delta)),
        lambda z, delta: (-np.expm1(-z)) ** (1 / delta),
        lambda delta: (0.0, 1.0),
    ),
}


@record("Shape", "family parameters")
class Shape(Record):
    """A known cumulative hazard. `sosc.shapes` makes them."""

    family: str
    parameters: dict[str, float]

    @property
    def _family(self) -> Family:
        return FAMILIES[self.family]

    @property
    def support(self) -> tuple[float, float]:
        return self._family.support(*self.parameters.values())

    def cumhaz(self, t: Any) -> Any:
        """H(t): 0 before the support and infinite after it."""
        times, (lower, upper) = as_times(t), self.support
        inside = self._call(self._family.cumhaz, np.clip(times, lower, upper))
        return np.where(times <= lower, 0.0, np.where(times >= upper, np.inf, inside))[()]

    def hazard(self, t: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(self._log_hazard(as_times(t)))

    def _log_hazard(self, times: FloatArray) -> FloatArray:
        lower, upper = self.support
        inside = (times > lower) & (times < upper)
        return np.where(inside, self._call(self._family.log_hazard, times), -np.inf)

    def _inverse(self, hazard: FloatArray) -> FloatArray:
        if self._family.inverse is None:
            return np.where(hazard < np.inf, first_reaching(self.cumhaz, hazard), np.inf)
        return self._call(self._family.inverse, hazard)

    def _call(self, function: Callable[..., Any], points: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.asarray(function(np.asarray(points), *self.parameters.values()))

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"{self.family}({listed})"


@record("ScipyShape", custom="_custom")
class ScipyShape(Shape):
    """A frozen SciPy distribution, given that it outlives time 0. It is stored by name."""

    _custom: Any  # the distribution itself, if scipy.stats has none of its name

    @cached_property
    def _family(self) -> Family:
        from scipy import stats

        if isinstance(self._custom, str):
            raise DataError(f"JSON cannot hold the custom distribution {self.family}: use pickle")
        law = self._custom or getattr(stats, self.family)(**self.parameters)
        with np.errstate(all="ignore"):
            at_zero, (lower, upper) = law.logsf(0.0), law.support()
        if not (upper > 0 and np.isfinite(at_zero)):
            raise DataError(f"{self!r} has invalid parameters, or no positive values")

        def inverse(hazard: FloatArray, *_: float) -> FloatArray:
            early = law.ppf(-np.expm1(at_zero - hazard))
            return np.maximum(np.where(hazard < 1, early, law.isf(np.exp(at_zero - hazard))), 0)

        return Family(
            lambda t, *_: at_zero - law.logsf(t),
            lambda t, *_: law.logpdf(t) - law.logsf(t),
            inverse,
            lambda *_: (max(float(lower), 0.0), float(upper)),
        )


EXPONENTIAL = Shape("exponential", {})


def is_shape(value: Any) -> bool:
    return isinstance(value, Shape) or hasattr(getattr(value, "dist", value), "logpdf")


def as_shapes(baseline: Any, others: str) -> tuple[Shape, ...]:
    """One shape, or one a stage. `others` lists the caller's further choices for the message."""
    listed = baseline if isinstance(baseline, list | tuple) and baseline else [baseline]
    for item in listed:
        if not (is_shape(item) or (isinstance(item, str) and item == "exponential")):
            raise DataError(
                f'baseline must be {others}"exponential", a shape such as sosc.shapes.weibull(2), '
                f"a frozen continuous SciPy distribution, or a list of shapes, not {item!r:.60}"
            )
    return tuple(map(_as_shape, listed))


def _as_shape(item: Any) -> Shape:
    if isinstance(item, str | Shape):
        return item if isinstance(item, Shape) else EXPONENTIAL
    from scipy import stats

    if isinstance(item, stats.rv_continuous) and not item.shapes:
        item = item()
    if not isinstance(getattr(item, "dist", None), stats.rv_continuous):
        raise DataError("baseline must be frozen with its parameters, as scipy.stats.gamma(2) is")
    names = [*(item.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, item.args, strict=False)) | item.kwds
    parameters = {name: as_number(value, name) for name, value in given.items()}
    named = type(getattr(stats, str(item.dist.name), None)) is type(item.dist)
    return ScipyShape(str(item.dist.name), parameters, None if named else item)


def shape_of(shapes: tuple[Shape, ...], stage: int) -> Shape:
    """The shape of a stage, counted from 0."""
    if len(shapes) > 1 and stage >= len(shapes):
        raise DataError(f"baseline has {len(shapes)} shapes, but stage {stage + 1} needs one too")
    return shapes[stage if len(shapes) > 1 else 0]
