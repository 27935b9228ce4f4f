"""Maximum likelihood for each baseline."""

from typing import Any

from .._models.shapes import as_shapes
from .estimate import Baseline
from .known_shape import KnownShape
from .nonparametric import Nonparametric
from .weibull import Weibull

_NAMED: dict[str, Baseline] = {"nonparametric": Nonparametric(), "weibull": Weibull()}


def as_baseline(baseline: Any) -> Baseline:
    if isinstance(baseline, str) and baseline in _NAMED:
        return _NAMED[baseline]
    return KnownShape(as_shapes(baseline, '"nonparametric", "weibull", '))
