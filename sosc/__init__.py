"""Statistical inference for load-sharing systems.

When one component fails, the rest carry its load and fail sooner. With data, start with `read`
or `Sample`, and then `fit`. Without data, start with `Model`.

Examples
--------
>>> import sosc
>>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull", "stress")
>>> round(fit.lifetime(needed=2).mean(), 1)
7.8
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import shapes, weights
from ._api.availability import Availability
from ._api.band import Band
from ._api.designs import Designs
from ._api.fit import Fit, fit
from ._api.forecast import Forecast
from ._api.intervals import Derived, Intervals
from ._api.lifetime import Lifetime
from ._api.model import Model, simulate
from ._api.policies import Policies
from ._api.region import Region
from ._api.residuals import Residuals
from ._api.stored import from_dict
from ._base import records as _records
from ._base.errors import DataError, EstimationError, SoscWarning
from ._base.version import VERSION as __version__
from ._data.sample import Sample
from ._data.schedule import Schedule
from ._io.read import read

# What a fit does without is loaded on first use, which keeps the import quick.
_ON_FIRST_USE = {
    "._api.compare": ("Comparison", "compare"),
    "._api.demonstration": ("Demonstration", "demonstration"),
    "._api.hypothesis": ("HypothesisTest",),
    "._api.nested": ("nested_test",),
    "._api.planning": ("Plan", "plan"),
    "._api.precedence": ("Precedence", "residual_precedence"),
    "._api.testing": ("baseline_test", "load_sharing_test", "proportionality_test"),
    "._api.timeline": ("plot_schedule", "plot_timeline"),
    "._batch": ("Batch", "fit_many"),
    ".datasets": ("datasets",),
}
_records.UNLOADED += [__name__ + module for module in _ON_FIRST_USE]

if _TYPE_CHECKING:
    from . import datasets
    from ._api.compare import Comparison, compare
    from ._api.demonstration import Demonstration, demonstration
    from ._api.hypothesis import HypothesisTest
    from ._api.nested import nested_test
    from ._api.planning import Plan, plan
    from ._api.precedence import Precedence, residual_precedence
    from ._api.testing import baseline_test, load_sharing_test, proportionality_test
    from ._api.timeline import plot_schedule, plot_timeline
    from ._batch import Batch, fit_many
else:

    def __getattr__(name: str) -> object:
        for path in [path for path, names in _ON_FIRST_USE.items() if name in names]:
            module = _import_module(path, __name__)
            return globals().setdefault(name, getattr(module, name, module))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Availability",
    "Band",
    "Batch",
    "Comparison",
    "DataError",
    "Demonstration",
    "Derived",
    "Designs",
    "EstimationError",
    "Fit",
    "Forecast",
    "HypothesisTest",
    "Intervals",
    "Lifetime",
    "Model",
    "Plan",
    "Policies",
    "Precedence",
    "Region",
    "Residuals",
    "Sample",
    "Schedule",
    "SoscWarning",
    "__version__",
    "baseline_test",
    "compare",
    "datasets",
    "demonstration",
    "fit",
    "fit_many",
    "from_dict",
    "load_sharing_test",
    "nested_test",
    "plan",
    "plot_schedule",
    "plot_timeline",
    "proportionality_test",
    "read",
    "residual_precedence",
    "shapes",
    "simulate",
    "weights",
]
