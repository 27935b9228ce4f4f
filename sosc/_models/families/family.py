"""What the rest of sosc may ask of a baseline family."""

from enum import Flag, auto
from typing import ClassVar, NoReturn

import numpy as np

from ..._base.checks import BoolArray, FloatArray
from ..._base.errors import DataError
from ..._base.hints import Floats
from ..._base.records import Record, record
from ..._data.events import Events
from ..._data.history import History
from ..._kernels import core
from ..loads import Rule
from ..shapes import Shape


class Can(Flag):
    """What a family declares. Code asks for these, and never for a family's class."""

    FORMULA = auto()  # its parameters give its curve, at any time
    STEPS = auto()  # its curve is a step function, traced from the sample
    RATE = auto()  # its hazard is a rate times a known function, so exposures are pivots
    RESCALE = auto()  # samples on the scale of its cumulative hazard give the same inference
    LOG_SCALE = auto()  # its cumulative hazard is a function of level + shape * log(time)
    ARRAYS = auto()  # its kernel needs nothing from Python for each sample
    LANES = auto()  # it has a kernel that fits several small samples at once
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
    effort: ClassVar[int] = 0  # a refit's extra time for each event, in units of 40 ns
    contains: ClassVar[tuple[str, ...]] = ()  # the families that it becomes with a parameter fixed

    @property
    def name(self) -> str:
        raise NotImplementedError

    @property
    def can(self) -> Can:
        return Can(0)

    @property
    def kind(self) -> str:
        """Its name in the `contains` of a larger family."""
        return self.name

    @property
    def most_stages(self) -> float:
        return np.inf

    def refuse(self, what: str) -> NoReturn:
        raise DataError(f"the {self.name} baseline has no {what}")

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Likelihood:
        self.refuse("likelihood")

    def general_likelihood(
        self, rule: Rule, capacity: int, inspected: bool
    ) -> "core.SpellLikelihood":
        """For a sample's history."""
        return core.SpellParametric(rule, capacity, self.formulas())

    def on_own_scale(self, history: History) -> tuple[History, FloatArray | None, float]:
        """The history with the time that `formulas` take, any clocks by stage, and the constant
        that the log-likelihood then lacks."""
        return history, None, 0.0

    def formula_time(self, t: FloatArray) -> FloatArray:
        """The times that `formulas` take for these, in stage 1."""
        return t

    def real_time(self, formula_time: FloatArray) -> FloatArray:
        return formula_time

    def power_of_time(self, theta: FloatArray) -> tuple[float, FloatArray] | None:
        """The exponent and its gradient, if the cumulative hazard is a power of time.

        A term's effect on the hazard can then be stated as a factor on life.
        """
        return None

    def formulas(self) -> core.Formulas:
        """The family as the general engine sees it."""
        self.refuse("likelihood")

    def formulas_of_age(self) -> core.Formulas:
        """The same in real time, for effects that act on age."""
        return self.formulas()

    def known_hazard(self, events: Events) -> tuple[FloatArray | None, float]:
        """The known cumulative hazard up to each event, and the sum of the log hazards."""
        return None, 0.0

    def shape(self, stage: int) -> Shape:
        self.refuse("known shape")

    def to_line(self, theta: FloatArray, origin: Floats) -> tuple[FloatArray, FloatArray]:
        """The line and its Jacobian by theta, on any leading axes."""
        size = theta.shape[-1]
        return theta, np.broadcast_to(np.eye(size), (*theta.shape, size))

    def from_line(self, line: FloatArray, origin: float) -> FloatArray:
        return line

    def units(self, origin: float) -> Floats:
        """For each parameter, the size of a large change on its line."""
        return 1.0

    def quotient(self, index: int) -> tuple[int, int]:
        """A parameter is a monotone function of theta[i] / theta[j]. Give (i, j).

        j is -1 where it is a function of theta[i] alone.
        """
        return index, -1

    def hold(
        self, theta: FloatArray, held: dict[int, float], origin: float
    ) -> tuple[FloatArray, FloatArray]:
        """A point near theta where these parameters are at these places on their line.

        With it come the normals, a row each, of the planes in which they stay there.
        """
        line = np.array(self.to_line(theta, origin)[0])
        line[list(held)] = list(held.values())
        return self.from_line(line, origin), np.eye(theta.size)[list(held)]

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

    def cumhaz_by_draw(self, thetas: FloatArray, t: FloatArray, origin: float) -> FloatArray:
        """A row for each row of thetas. Each may have its own row of times."""
        inside = (t > 0) & (t < np.inf)
        times = np.where(inside, t, origin) * np.ones((len(thetas), 1))
        return np.where(inside, self.formulas().cumhazes(thetas, times, origin), np.maximum(t, 0))

    def time_by_draw(self, thetas: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        """Each row of thetas has its row of cumulative hazards."""
        return self.formulas().times(thetas, cumhaz, origin)

    def rising_span(
        self, theta: FloatArray, origin: float, cov: FloatArray, deviations: float, factor: float
    ) -> tuple[float, float]:
        """The time from which the upper limit rises, and the time until which the lower one does.

        The limits are `deviations` standard errors from the log cumulative hazard. The curve is
        multiplied by `factor`, whose log comes after theta in `cov`.
        """
        self.refuse("limits for its curve")

    def notes(self, theta: FloatArray, origin: float) -> list[str]:
        return []

    def has_notes(self, thetas: FloatArray, origins: FloatArray | float) -> BoolArray:
        """Whether each row may have `notes`. Only a family that can take `ARRAYS` is asked."""
        return np.zeros(len(thetas), bool)


@record("Nonparametric")
class Nonparametric(Family):
    """Any continuous baseline. The load comes from the partial likelihood."""

    name: ClassVar = "nonparametric"
    can: ClassVar = Can.STEPS | Can.RESCALE | Can.ARRAYS | Can.LANES

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Partial:
        kernel = core.Partial(rule, capacity)
        kernel.until = until
        return kernel

    def general_likelihood(
        self, rule: Rule, capacity: int, inspected: bool
    ) -> "core.SpellLikelihood":
        return (core.SpellGaps if inspected else core.SpellPartial)(rule, capacity)
