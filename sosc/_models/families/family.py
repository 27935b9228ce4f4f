"""What the rest of sosc may ask of a baseline family."""

from enum import Flag, auto
from typing import Any, ClassVar, NoReturn

import numpy as np

from ..._base.checks import FloatArray
from ..._base.errors import DataError
from ..._base.records import Record, record
from ..._data.events import Events
from ..._kernels import core
from ..loads import Rule
from ..shapes import Shape


class Can(Flag):
    """What a family declares. Code asks for these, and never for a family's class."""

    FORMULA = auto()  # its parameters give its curve, at any time
    STEPS = auto()  # its curve is a step function, traced from the sample
    RATE = auto()  # its hazard is a rate times a known function, so exposures are pivots
    RESCALE = auto()  # samples on the scale of its cumulative hazard give the same inference
    ARRAYS = auto()  # its kernel needs nothing from Python for each sample
    MEMORYLESS = auto()
    STAGEWISE = auto()  # each stage has a shape of its own


@record("Baseline")
class Family(Record):
    """A family has working parameters `theta`, stated in the unit of time `origin`.

    Users see them through the `line`: the log of each positive parameter, and any other as it is.
    Each method that a family does not define refuses.
    """

    names: ClassVar[tuple[str, ...]] = ()
    signed: ClassVar[tuple[str, ...]] = ()  # the parameters that need not be positive
    contains: ClassVar[str] = ""  # the family that is a special case of it, with a parameter less

    @property
    def name(self) -> str:
        raise NotImplementedError

    @property
    def can(self) -> Can:
        return Can(0)

    @property
    def kind(self) -> str:
        """What a larger family `contains` if it contains this one."""
        return self.name

    def refuse(self, what: str) -> NoReturn:
        raise DataError(f"the {self.name} baseline has no {what}")

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Likelihood:
        self.refuse("likelihood")

    def formulas(self) -> Any:
        """The family as the general engine sees it."""
        self.refuse("formulas for the general likelihood")

    def known_hazard(self, events: Events) -> tuple[FloatArray | None, float]:
        """The known cumulative hazard up to each event, and the sum of the log hazards."""
        return None, 0.0

    def shape(self, stage: int) -> Shape:
        self.refuse("known shape")

    def to_line(self, theta: FloatArray, origin: Any) -> tuple[FloatArray, FloatArray]:
        """The line and its Jacobian by theta, on any leading axes."""
        size = theta.shape[-1]
        return theta, np.broadcast_to(np.eye(size), (*theta.shape, size))

    def from_line(self, line: FloatArray, origin: float) -> FloatArray:
        return line

    def hold(
        self, theta: FloatArray, held: dict[int, float], origin: float
    ) -> tuple[FloatArray, FloatArray]:
        """A point near theta where these parameters are at these places on their line.

        With it come the normals, a row each, of the planes in which they stay there.
        """
        theta = np.array(theta)
        theta[list(held)] = list(held.values())
        return theta, np.eye(theta.size)[list(held)]

    def rise(
        self, theta: FloatArray, origin: float, t: FloatArray, age: float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        """The cumulative hazard from `age` to each t, and the gradient of its log, a row a t."""
        self.refuse("formula for its curve")

    def hazard(self, theta: FloatArray, origin: float, t: FloatArray, stage: int) -> FloatArray:
        self.refuse("hazard")

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        """The first time at which each cumulative hazard is reached, or infinity."""
        self.refuse("formula for its quantiles")

    def rising_span(
        self, theta: FloatArray, origin: float, cov: FloatArray, deviations: float
    ) -> tuple[float, float]:
        """For limits of the log cumulative hazard, so many standard errors away.

        The upper one rises from the first time on, and the lower one until the second.
        """
        self.refuse("limits for its curve")

    def notes(self, theta: FloatArray, origin: float) -> list[str]:
        return []


@record("Nonparametric")
class Nonparametric(Family):
    """Any continuous baseline. The load comes from the partial likelihood."""

    name: ClassVar = "nonparametric"
    can: ClassVar = Can.STEPS | Can.RESCALE | Can.ARRAYS

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Partial:
        kernel = core.Partial(rule, capacity)
        kernel.until = until
        return kernel
