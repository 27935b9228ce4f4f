"""The types of public arguments, so that an editor can check and complete them."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from os import PathLike
from typing import IO, TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike

from .checks import FloatArray

if TYPE_CHECKING:
    from concurrent.futures import Executor as Executor

    from matplotlib.axes import Axes as Axes
    from numpy.random import BitGenerator, Generator, SeedSequence
else:
    # Stand-ins, so that hints can be read without these modules, which are slow to import.
    Axes = type("Axes", (), {"__module__": "matplotlib.axes"})
    Executor = type("Executor", (), {"__module__": "concurrent.futures"})
    BitGenerator, Generator, SeedSequence = (
        type(name, (), {"__module__": "numpy.random"})
        for name in ("BitGenerator", "Generator", "SeedSequence")
    )


class DataFrame(Protocol):
    """Of pandas, polars or Arrow."""

    @property
    def columns(self) -> object: ...


class Distribution(Protocol):
    """Of SciPy: a family such as `stats.lomax`, or one with its parameters."""

    @property
    def cdf(self) -> object: ...


class DaskClient(Protocol):
    def get_executor(self) -> Executor: ...


Rng: TypeAlias = int | Sequence[int] | Generator | BitGenerator | SeedSequence
Time: TypeAlias = float | str | timedelta  # a bare number, or text such as "400 h"
Times: TypeAlias = ArrayLike | timedelta | Sequence[Time]
Floats: TypeAlias = float | FloatArray  # in the shape of the argument
Frame: TypeAlias = Mapping[str, ArrayLike] | DataFrame
Columns: TypeAlias = dict[str, Any]  # each an array or a list
Color: TypeAlias = str | tuple[float, float, float] | tuple[float, float, float, float]
FilePath: TypeAlias = str | PathLike[str]
Source: TypeAlias = FilePath | IO[str] | IO[bytes] | Frame
ColumnKey: TypeAlias = str | int
ColumnKeys: TypeAlias = ColumnKey | Sequence[ColumnKey]
Terms: TypeAlias = str | Sequence[str]
FamilyName: TypeAlias = Literal["exponential", "weibull", "lognormal", "loglogistic", "gamma"]
EstimatedLoad: TypeAlias = Literal[
    "free", "increasing", "power", "power-increasing", "linear", "stress"
]
KnownLoadLike: TypeAlias = Literal["none", "equal"] | Sequence[float] | FloatArray
LoadLike: TypeAlias = EstimatedLoad | KnownLoadLike
LimitMethod: TypeAlias = Literal["auto", "adjusted", "calibrated", "asymptotic"]
Side: TypeAlias = Literal["both", "lower", "upper"]
Fixed: TypeAlias = Mapping[str, float]
Priors: TypeAlias = Mapping[str, Distribution | str]
TestMethod: TypeAlias = Literal["auto", "exact", "bootstrap", "asymptotic"]
