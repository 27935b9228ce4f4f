"""Statistical inference for load-sharing systems."""

from ._api.precedence import Precedence, residual_precedence
from ._base.errors import DataError, EstimationError, SoscWarning
from ._base.records import restore as from_dict
from ._base.version import VERSION as __version__
from ._data.sample import Sample

__all__ = [
    "DataError",
    "EstimationError",
    "Precedence",
    "Sample",
    "SoscWarning",
    "__version__",
    "from_dict",
    "residual_precedence",
]
