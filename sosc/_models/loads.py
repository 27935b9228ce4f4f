"""Load rules: how alpha follows from the load's working parameters, phi.

Each phi ranges over the whole line, on a scale like that of a logarithm. The methods take any
number of leading axes, so that a batch converts in one call. `size` is a system's components when
new and `stage` counts from 0. Those two broadcast, so one call serves many systems.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from .._base.checks import FloatArray, IntArray, as_choice, as_vector, require
from .._base.errors import DataError
from .._base.records import Record, frozen, record
from .._kernels.core import Link

MAX_FREE_STAGES = 1_000

Counts = int | IntArray


class SizeFunction(NamedTuple):
    """Values by size and stage, which a kernel tables for the states that its samples reach."""

    function: Callable[[IntArray, IntArray], FloatArray]
    is_equal_share: bool = False  # then the kernel has a closed form, which is a fast path


class Rule(NamedTuple):
    """A load as a kernel takes it. The arrays have a value for each stage, and one more."""

    link: Link
    known: FloatArray  # a factor on the link's alpha
    stress: FloatArray
    rising: bool = False  # a link of one parameter may not fall below no load sharing
    known_by_size: SizeFunction | None = None  # a further factor, for systems of mixed sizes
    stress_by_size: SizeFunction | None = None  # for a kernel that takes the stress as a term

    @property
    def fixed(self) -> Self:
        """Its known part alone."""
        return self._replace(link=Link.FIXED, rising=False)

    @property
    def tabled(self) -> Self:
        """The same, without the closed forms of the equal share."""
        known, stress = self.known_by_size, self.stress_by_size
        return self._replace(
            known_by_size=known and SizeFunction(known.function),
            stress_by_size=stress and SizeFunction(stress.function),
        )


def _equal_share(size: Counts, stage: IntArray) -> FloatArray:
    return size / (size - stage)


@record("Load")
class Load(Record):
    """A load without parameters. The others override what differs."""

    name: ClassVar[str]
    link: ClassVar[Link] = Link.FIXED
    by_stage: ClassVar[bool] = False  # each later stage has a parameter of its own
    ordered: ClassVar[bool] = False  # alpha may not fall, so its phi rise from 0
    by_size: ClassVar[bool] = False  # alpha follows from each system's own number of components
    takes_stress: ClassVar[bool] = False  # its parameter is also the exponent of a stress

    @property
    def is_known(self) -> bool:
        return self.link == Link.FIXED

    @property
    def is_scalar(self) -> bool:
        """Whether one parameter ties all stages together."""
        return not (self.is_known or self.by_stage)

    @property
    def extrapolates(self) -> bool:
        """Whether it gives a positive alpha to stages that the data did not reach."""
        return self.link in (Link.FIXED, Link.POWER)

    @property
    def is_equal_share(self) -> bool:
        """Whether `size_factor` is n / (n - stage). A subclass with its own formula never is."""
        return self.known is _equal_share

    @property
    def is_shared(self) -> bool:
        return self.name != "none"

    @property
    def unordered(self) -> "Load":
        """The same, but that alpha may fall."""
        return LOADS["free" if self.by_stage else "power"] if self.ordered else self

    @property
    def title(self) -> str:
        return f"{self.name} load" if self.is_shared else "no load sharing"

    @property
    def most_stages(self) -> float:
        return np.inf

    def check_stages(self, stages: int) -> None:
        if stages > self.most_stages:
            raise DataError(
                f"{'y' if self.link == Link.LINEAR else 'load'} has {self.most_stages} values, "
                f"but {stages} stages need one each, counting a last stage without failures"
            )

    def names(self, stages: int) -> list[str]:
        return []

    def size(self, stages: int) -> int:
        return stages - 1 if self.by_stage else int(not self.is_known)

    def known(self, size: Counts, stage: IntArray) -> FloatArray:
        """The alpha of a load without parameters. If `by_size`, each stage is under its size."""
        return np.ones(stage.shape)

    def size_factor(self, size: Counts, stage: IntArray) -> FloatArray:
        """For a load `by_size`: its alpha, or what its exponent raises to give that.

        Kernels also look at the stage after a system's last failure, in which nothing is at risk.
        """
        return np.asarray(self.known(size, np.minimum(stage, size - 1)), float)

    @property
    def first_stress(self) -> float:
        return float(self.stress(1, np.arange(1))[0])

    def stress(self, size: Counts, stage: IntArray) -> FloatArray:
        """What a load of one parameter is a function of. Under the power link it rises from 0."""
        return stage.astype(float)

    def alpha_of(self, phi: FloatArray, stages: int, size: Counts, stage: IntArray) -> FloatArray:
        """The alpha of systems in these states, for a fit to `stages` stages."""
        known = self.size_factor(size, stage) if self.by_size else self.known(size, stage)
        return np.broadcast_to(known, (*phi.shape[:-1], known.size))

    def rule(self, stages: int, n: int, one_size: bool = True) -> Rule:
        """For systems of up to `n` components, which reach so many stages."""
        self.check_stages(stages)
        stage = np.arange(stages + 1)
        ones, stress = np.ones(stages + 1), self.stress(n, stage)
        if not self.by_size:
            return Rule(self.link, self.known(n, stage), stress, self.ordered and not self.by_stage)
        if not self.is_known:
            raise TypeError("a load by size must be known, or else a subclass of PowerLaw")
        if one_size:
            return Rule(self.link, self.size_factor(n, stage), stress)
        by_size = SizeFunction(self.size_factor, self.is_equal_share)
        return Rule(self.link, ones, stress, known_by_size=by_size)

    def alpha(self, phi: FloatArray, stages: int, n: int, upto: int) -> FloatArray:
        """The first `upto` values for a system of `n`, for a fit to `stages` stages."""
        self.check_stages(upto)
        return self.alpha_of(phi, stages, n, np.arange(upto))

    def allows(self, alpha: FloatArray, n: int) -> bool:
        """Whether some parameters give these values."""
        phi, stages = self.nearest(alpha, n), alpha.size
        fits = np.allclose(self.alpha(phi, stages, n, stages), alpha, rtol=1e-9, atol=0)
        return fits and not (self.ordered and (np.diff(alpha) < 0).any())

    def span(self, stages: int, n: int) -> float:
        """The most that a log alpha changes when a parameter does by 1."""
        return 1.0

    def nearest(self, alpha: FloatArray, n: int) -> FloatArray:
        """The parameters that give these values, if any do."""
        return np.log(alpha[1 : 1 + self.size(alpha.size)])

    def natural(self, phi: FloatArray, stages: int) -> tuple[FloatArray, FloatArray]:
        """The parameters that users see, and their derivatives by phi."""
        values = np.exp(phi)
        return values, values

    def working(self, values: FloatArray, stages: int) -> FloatArray:
        return np.log(values)


@record("NoLoad")
class NoLoad(Load):
    name: ClassVar = "none"


@record("KnownLoad", "values")
class KnownLoad(Load):
    name: ClassVar = "known"
    values: FloatArray

    @property
    def most_stages(self) -> float:
        return self.values.size

    def known(self, size: Counts, stage: IntArray) -> FloatArray:
        return self.values.take(stage, mode="clip")


@record("EqualLoad")
class EqualLoad(Load):
    name: ClassVar = "equal"
    by_size: ClassVar = True
    known = staticmethod(_equal_share)


@record("FreeLoad")
class FreeLoad(Load):
    name: ClassVar = "free"
    link: ClassVar = Link.FREE
    by_stage: ClassVar = True

    @property
    def most_stages(self) -> float:
        return MAX_FREE_STAGES

    def check_stages(self, stages: int) -> None:
        if stages > MAX_FREE_STAGES:
            raise DataError(
                f"the {self.name} load takes at most {MAX_FREE_STAGES:,} stages, not {stages:,}: "
                'use load="power", "linear" or a known load. (A flat array is one system.)'
            )

    def names(self, stages: int) -> list[str]:
        return [f"alpha{stage}" for stage in range(2, stages + 1)]

    def alpha(self, phi: FloatArray, stages: int, n: int, upto: int) -> FloatArray:
        if upto > stages:
            raise DataError(
                f"the {self.name} load says nothing of stage {stages + 1}, which the data never "
                'reached: fit load="power", "linear" or a known load to go further'
            )
        return super().alpha(phi, stages, n, upto)

    def alpha_of(self, phi: FloatArray, stages: int, size: Counts, stage: IntArray) -> FloatArray:
        logs = np.concatenate([np.zeros((*phi.shape[:-1], 1)), phi], axis=-1)
        return np.exp(logs.take(stage, axis=-1))


@record("IncreasingLoad")
class IncreasingLoad(FreeLoad):
    name: ClassVar = "increasing"
    link: ClassVar = Link.INCREASING
    ordered: ClassVar = True


@record("PowerLoad")
class PowerLoad(Load):
    name: ClassVar = "power"
    link: ClassVar = Link.POWER

    def names(self, stages: int) -> list[str]:
        return ["a"]

    def span(self, stages: int, n: int) -> float:
        return float(self.stress(n, np.array([stages]))[0])

    def alpha_of(self, phi: FloatArray, stages: int, size: Counts, stage: IntArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.exp(phi) ** self.stress(size, stage)


@record("RisingPowerLoad")
class RisingPowerLoad(PowerLoad):
    name: ClassVar = "power-increasing"
    ordered: ClassVar = True


class PowerLaw(Load):
    """The hazard is a power of the load on each component. phi is that exponent."""

    link: ClassVar = Link.POWER
    by_size: ClassVar = True
    takes_stress: ClassVar = True

    def names(self, stages: int) -> list[str]:
        return ["exponent"]

    @property
    def is_equal_share(self) -> bool:
        return self.on_each is _equal_share

    def on_each(self, size: Counts, stage: IntArray) -> FloatArray:
        """The load on each survivor, over that in a new system. Each stage is under its size."""
        raise NotImplementedError

    def size_factor(self, size: Counts, stage: IntArray) -> FloatArray:
        return np.asarray(self.on_each(size, np.minimum(stage, size - 1)), float)

    def stress(self, size: Counts, stage: IntArray) -> FloatArray:
        return np.log(self.size_factor(size, stage))

    def rule(self, stages: int, n: int, one_size: bool = True) -> Rule:
        """The link serves one size and stress. Otherwise the exponent is a term's coefficient."""
        stress = self.stress(n, np.arange(stages + 1))
        by_size = SizeFunction(self.stress, self.is_equal_share)
        return Rule(self.link, np.ones(stages + 1), stress, stress_by_size=by_size)

    def alpha_of(self, phi: FloatArray, stages: int, size: Counts, stage: IntArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return self.size_factor(size, stage) ** phi

    def span(self, stages: int, n: int) -> float:
        return max(float(self.stress(n, np.array([stages - 1]))[0]), 1e-9) if stages > 1 else 1.0

    def nearest(self, alpha: FloatArray, n: int) -> FloatArray:
        return np.log(alpha[-1:]) / self.span(alpha.size, n)

    def natural(self, phi: FloatArray, stages: int) -> tuple[FloatArray, FloatArray]:
        return phi, np.ones(phi.shape)

    def working(self, values: FloatArray, stages: int) -> FloatArray:
        return values


@record("StressLoad")
class StressLoad(PowerLaw):
    """The survivors share the load equally."""

    name: ClassVar = "stress"
    on_each = staticmethod(_equal_share)


@record("LinearLoad", "y")
class LinearLoad(Load):
    """phi is the log ratio of alpha at the largest y to alpha at the least: all stay positive."""

    name: ClassVar = "linear"
    link: ClassVar = Link.LINEAR
    y: FloatArray | None

    @property
    def most_stages(self) -> float:
        return np.inf if self.y is None else self.y.size

    def names(self, stages: int) -> list[str]:
        return ["slope"]

    def stress(self, size: Counts, stage: IntArray) -> FloatArray:
        return stage.astype(float) + 1 if self.y is None else self.y.take(stage, mode="clip")

    def alpha_of(self, phi: FloatArray, stages: int, size: Counts, stage: IntArray) -> FloatArray:
        fitted, y = self._stresses(stages), self.stress(size, np.append(0, stage))
        top, bottom = _shares(phi)
        mixed = top * (y - fitted.min()) + bottom * (fitted.max() - y)
        return mixed[..., 1:] / mixed[..., :1]

    def natural(self, phi: FloatArray, stages: int) -> tuple[FloatArray, FloatArray]:
        (top, bottom), (above, below) = _shares(phi), self._reach(stages)
        first = bottom * above + top * below
        with np.errstate(divide="ignore", invalid="ignore"):
            return (top - bottom) / first, top * bottom * ((above + below) / first) / first

    def working(self, values: FloatArray, stages: int) -> FloatArray:
        above, below = self._reach(stages)
        return np.log1p(values * above) - np.log1p(-values * below)

    def nearest(self, alpha: FloatArray, n: int) -> FloatArray:
        y = self._stresses(alpha.size)
        return np.log(alpha[[y.argmax()]] / alpha[y.argmin()])

    def _reach(self, stages: int) -> tuple[float, float]:
        y = self._stresses(stages)
        return y.max() - y[0], y[0] - y.min()

    def _stresses(self, stages: int) -> FloatArray:
        return self.stress(stages, np.arange(stages))


LOADS = {
    cls.name: cls()
    for cls in (FreeLoad, IncreasingLoad, PowerLoad, RisingPowerLoad, StressLoad, EqualLoad, NoLoad)
}


def rule_of(load: Load, stages: int, n: int, one_size: bool) -> Rule:
    """`load.rule`, which would be a tenth of a small fit if it were not kept."""
    return (_kept_rule if stages < 100 else type(load).rule)(load, stages, n, one_size)


@lru_cache(maxsize=64)
def _kept_rule(load: Load, stages: int, n: int, one_size: bool) -> Rule:
    rule = load.rule(stages, n, one_size)
    return rule._replace(known=frozen(rule.known), stress=frozen(rule.stress))


def as_load(load: Any, y: Any = None, scheme: str = "systems", name: str = "load") -> Load:
    """`scheme` is the sample's way of sampling, which sets the default."""
    if load is None:
        load = "free" if scheme == "systems" else "none"
        if y is None:
            return LOADS[load]
    if isinstance(load, Load):
        return load
    if isinstance(load, str) and as_choice(load, name, [*LOADS, "linear"]) == "linear":
        return LinearLoad(None if y is None else _as_stresses(y))
    if y is not None:
        raise DataError('y belongs to the linear load: pass load="linear" with it')
    if isinstance(load, str):
        # Among records as many components work at all times, so their shares never change.
        if scheme == "records" and LOADS[load].by_size:
            return NoLoad()
        return LOADS[load]
    return KnownLoad(as_alpha(load, name))


def as_alpha(values: Any, name: str) -> FloatArray:
    alpha = as_vector(values, name).copy()
    require((alpha >= 1e-100) & (alpha <= 1e100), alpha, name, "positive, from 1e-100 to 1e100")
    if alpha.size == 0 or abs(alpha[0] - 1) > 1e-12:
        raise DataError(f"{name} must start with 1, for stage 1: divide it by its first value")
    return alpha


def _as_stresses(y: Any) -> FloatArray:
    stresses = as_vector(y, "y").copy()
    require(np.abs(stresses) <= 1e100, stresses, "y", "finite, and at most 1e100 in size")
    if stresses.size < 2 or np.ptp(stresses) < 1e-100:
        raise DataError("y must have a value for each stage, and at least two that differ")
    return stresses


def _shares(log_odds: FloatArray) -> tuple[FloatArray, FloatArray]:
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(-log_odds)), 1 / (1 + np.exp(log_odds))
