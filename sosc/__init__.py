"""Statistical inference for load-sharing systems.

When one component fails, the rest carry its load and fail sooner. Start with `Sample` or `read`,
and `fit`.
"""

from . import datasets, shapes, weights
from ._api.band import Band
from ._api.compare import Comparison, compare
from ._api.fit import Fit, fit
from ._api.intervals import Derived, Intervals
from ._api.lifetime import Lifetime
from ._api.nested import nested_test
from ._api.precedence import Precedence, residual_precedence
from ._api.region import Region
from ._api.residuals import Residuals
from ._api.testing import HypothesisTest, baseline_test, load_sharing_test, proportionality_test
from ._base.errors import DataError, EstimationError, SoscWarning
from ._base.records import restore as from_dict
from ._base.version import VERSION as __version__
from ._batch import Batch, fit_many
from ._data.sample import Sample
from ._io import read
from ._models.simulate import simulate

__all__ = [
    "Band",
    "Batch",
    "Comparison",
    "DataError",
    "Derived",
    "EstimationError",
    "Fit",
    "HypothesisTest",
    "Intervals",
    "Lifetime",
    "Precedence",
    "Region",
    "Residuals",
    "Sample",
    "SoscWarning",
    "__version__",
    "baseline_test",
    "compare",
    "datasets",
    "fit",
    "fit_many",
    "from_dict",
    "load_sharing_test",
    "nested_test",
    "proportionality_test",
    "read",
    "residual_precedence",
    "shapes",
    "simulate",
    "weights",
]
