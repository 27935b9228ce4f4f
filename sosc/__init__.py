"""Statistical inference for load-sharing systems."""

from ._base.errors import DataError, EstimationError, SoscWarning
from ._base.records import restore as from_dict
from ._base.version import VERSION as __version__
from ._data.files import read
from ._data.sample import Sample

__all__ = [
    "DataError",
    "EstimationError",
    "Sample",
    "SoscWarning",
    "__version__",
    "from_dict",
    "read",
]
