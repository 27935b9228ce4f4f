"""Families whose formulas are kernels."""

from typing import ClassVar

import numpy as np

from ..._base.checks import FloatArray
from ..._base.hints import Floats
from ..._base.records import record
from ..._kernels import core
from .log_scale import LogScale
from .parametric import Parametric


class Compiled(Parametric):
    """A subclass gives `formulas`, and states theta in the unit `origin`."""

    effort: ClassVar[int] = 15

    def rise(
        self, theta: FloatArray, origin: float, t: FloatArray, age: float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        times = np.append(np.maximum(t, age), age)
        inside = (times > 0) & (times < np.inf)
        rows = self.formulas().rows(np.array(theta), np.where(inside, times, origin), origin)[0]
        rows[~inside], rows[times == np.inf, 0] = 0, np.inf
        with np.errstate(all="ignore"):
            since = rows[:-1, : 1 + self.size] - rows[-1, : 1 + self.size]
            gradient = since[:, 1:] / since[:, :1]
        return np.maximum(since[:, 0], 0), np.where(np.isfinite(gradient), gradient, 0)

    def hazard(self, theta: FloatArray, origin: float, t: FloatArray, stage: int) -> FloatArray:
        return np.exp(self.formulas().rows(np.array(theta), np.array(t), origin)[1, :, 0])

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        return self.formulas().times(np.array(theta), cumhaz, origin)


@record("Loglogistic")
class Loglogistic(LogScale, Compiled):
    name: ClassVar = "loglogistic"

    def formulas(self) -> core.Formulas:
        return core.LoglogisticFormulas()


@record("Lognormal")
class Lognormal(LogScale, Compiled):
    """mu is the log of the scale, and sigma is 1 over the shape."""

    name: ClassVar = "lognormal"
    names: ClassVar = ("mu", "sigma")
    signed: ClassVar = ("mu",)

    def formulas(self) -> core.Formulas:
        return core.LognormalFormulas()

    def to_line(self, theta: FloatArray, origin: Floats) -> tuple[FloatArray, FloatArray]:
        line, jacobian = super().to_line(theta, origin)
        return line[..., ::-1] * [1, -1], jacobian[..., ::-1, :] * [[1], [-1]]

    def from_line(self, line: FloatArray, origin: float) -> FloatArray:
        return super().from_line(line[::-1] * [-1, 1], origin)

    def quotient(self, index: int) -> tuple[int, int]:
        return super().quotient(1 - index)

    def hold(
        self, theta: FloatArray, held: dict[int, float], origin: float
    ) -> tuple[FloatArray, FloatArray]:
        swapped = {1 - index: -line if index else line for index, line in held.items()}
        return super().hold(theta, swapped, origin)


@record("Gamma")
class Gamma(Compiled):
    """theta is the log of the shape, and the log of the scale over the origin."""

    name: ClassVar = "gamma"
    names: ClassVar = ("shape", "scale")
    contains: ClassVar = ("exponential",)
    effort: ClassVar[int] = 60

    def formulas(self) -> core.Formulas:
        return core.GammaFormulas()

    def _unit(self, origin: Floats) -> tuple[Floats, Floats]:
        return 1.0, np.multiply.outer(np.log(origin), [0, 1])
