"""What R asks for that is not one call of a public function or method."""

import inspect
import re
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

import sosc

from .._api.intervals import quick_intervals
from .._base.checks import as_choice, as_floats
from .._base.errors import DataError, warn
from .._models.shapes import as_shapes
from .views import frame

_SCIPY = "scipy.stats."


def _member(module: ModuleType, name: Any, argument: str) -> Callable[..., Any]:
    """A function of the module, which says what it takes if it is given something else."""
    function = getattr(
        module, as_choice(name, argument, [n for n in module.__all__ if n.islower()])
    )

    def checked(*arguments: Any, **keywords: Any) -> Any:
        signature = inspect.signature(function)
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            takes = " and ".join(signature.parameters) or "no argument"
            raise DataError(f'"{name}" takes {takes}: {error}') from error
        return function(*arguments, **keywords)

    return checked


def dataset(name: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return _member(sosc.datasets, name, "name")(*arguments, **keywords)


def weight(family: Any, x: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return _member(sosc.weights, family, "family")(*arguments, **keywords)(as_floats(x, "x"))


def shape(family: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if not (isinstance(family, str) and family.startswith(_SCIPY)):
        return _member(sosc.shapes, family, "family")(*arguments, **keywords)
    from scipy import stats

    law = getattr(stats, family.removeprefix(_SCIPY), None)
    if not isinstance(law, stats.rv_continuous):
        raise DataError(f"{family} is not a continuous distribution of SciPy")
    try:
        frozen = law(*arguments, **keywords)
    except TypeError as error:
        takes = ", ".join(filter(None, [law.shapes, "loc and scale"]))
        raise DataError(f"{family} takes {takes}") from error
    return as_shapes(frozen, "")[0]


def components(codes: Any, label_of: Callable[[int], Any], **columns: Any) -> sosc.Sample:
    """R numbers the systems, so that they keep the order of a factor's levels."""
    try:
        return sosc.Sample.from_components(codes, **columns)
    except DataError as error:
        message = re.sub(r"(?<=^system )\d+", lambda code: label_of(int(code[0])), str(error))
        raise DataError(message) from error


def of_pairs(function: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
    """R's function of two arguments, which gets them as the columns of one matrix."""
    return lambda y, z: function(np.column_stack([y, z]))


def listed(*items: Any) -> list[Any]:
    return list(items)


def sample_of(fit: sosc.Fit) -> sosc.Sample:
    return fit.sample


def table(result: Any, **options: Any) -> Any:
    return frame(result.to_table(**options))


def summary_intervals(fit: sosc.Fit, level: Any, method: Any) -> sosc.Intervals:
    """Without a method, the one that Python's summary takes."""
    if method is None:
        quick = quick_intervals(fit._estimate)
        if isinstance(level, float) and level == quick.level:
            return fit._warned(quick)
        method = quick.method
    return fit.confint(level, method)


def fit_limits(fit: sosc.Fit, curve: str, t: Any, level: Any) -> Any:
    lower, upper = fit.interval(t, level)
    if curve == "cumhaz":
        with np.errstate(divide="ignore"):
            return -np.log1p(-lower), -np.log1p(-upper)
    return (lower, upper) if curve == "cdf" else (1 - upper, 1 - lower)


def lifetime_limits(life: sosc.Lifetime, curve: str, t: Any, level: Any) -> Any:
    lower, upper = life.interval(t, level)
    return (lower, upper) if curve == "sf" else (1 - upper, 1 - lower)


def batch_fit(batch: sosc.Batch, row: int) -> sosc.Fit:
    fit = batch[row - 1]
    warn(fit.notes)
    return fit


def batch_fits(batch: sosc.Batch, rows: Any) -> list[sosc.Fit | None]:
    return [batch[row] if batch.ok[row] else None for row in (np.ravel(rows) - 1).tolist()]
