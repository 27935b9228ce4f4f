"""Families whose cumulative hazard is a function of level + shape * log(t / origin)."""

import math
from typing import ClassVar

import numpy as np

from ..._base.checks import BoolArray, FloatArray
from ..._base.hints import Floats
from ..._base.records import record
from ..._kernels import core
from ..loads import Rule
from .family import Can, Family

_LOG_OF_LARGEST = 708


class LogScale(Family):
    """theta is (level, shape), in which the likelihood without load is concave."""

    names: ClassVar[tuple[str, ...]] = ("shape", "scale")
    can: ClassVar = Can.FORMULA | Can.LOG_SCALE | Can.ARRAYS

    def to_line(self, theta: FloatArray, origin: Floats) -> tuple[FloatArray, FloatArray]:
        level, shape = theta[..., 0], theta[..., 1]
        logs = np.stack([np.log(shape), np.log(origin) - level / shape], axis=-1)
        jacobian = np.stack([0 * shape, 1 / shape, -1 / shape, level / shape**2], axis=-1)
        return logs, jacobian.reshape(*theta.shape, 2)

    def from_line(self, line: FloatArray, origin: float) -> FloatArray:
        shape = np.exp(line[0])
        return np.array([shape * (np.log(origin) - line[1]), shape])

    def quotient(self, index: int) -> tuple[int, int]:
        return (0, 1) if index else (1, -1)

    def hold(
        self, theta: FloatArray, held: dict[int, float], origin: float
    ) -> tuple[FloatArray, FloatArray]:
        (level, shape), normals = theta, []
        if 0 in held:
            shape = np.exp(held[0])
            normals.append([0.0, 1.0])
        if 1 in held:
            apart = held[1] - np.log(origin)
            if 0 not in held and apart:  # a far scale needs a small shape to start from
                shape = min(shape, (abs(level) + 3) / abs(apart))
            level = -apart * shape
            normals.append([1.0, apart])
        return np.array([level, shape]), np.reshape(normals, (-1, 2))


@record("Weibull")
class Weibull(LogScale):
    """The cumulative hazard is exp(level) * (t / origin) ** shape."""

    name: ClassVar = "weibull"
    contains: ClassVar = ("exponential", "power of time")
    can: ClassVar = Can.FORMULA | Can.RESCALE | Can.LOG_SCALE | Can.ARRAYS | Can.LANES

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Weibull:
        return core.Weibull(rule, capacity)

    def formulas(self) -> core.Formulas:
        return core.WeibullFormulas()

    def power_of_time(self, theta: FloatArray) -> tuple[float, FloatArray] | None:
        return theta[1], np.array([0.0, 1.0])

    def rise(
        self, theta: FloatArray, origin: float, t: FloatArray, age: float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        level, shape = theta
        with np.errstate(all="ignore"):
            log_time = _log_ratio(np.maximum(t, age), origin)
            value, by_shape = np.exp(level + shape * log_time), log_time
            if age > 0:
                span = _log_ratio(np.maximum(t, age), age)
                value = np.where(span > 0, value * -np.expm1(-shape * span), 0)
                by_shape = log_time + span / np.expm1(shape * span)
        gradient = np.ones((t.size, 2))
        gradient[:, 1] = np.where(np.isfinite(by_shape), by_shape, 0)
        return value, gradient

    def hazard(self, theta: FloatArray, origin: float, t: FloatArray, stage: int) -> FloatArray:
        return self.rise(theta, origin, t)[0] * theta[1] / t

    def time_of(self, theta: FloatArray, cumhaz: FloatArray, origin: float) -> FloatArray:
        level, shape = theta
        with np.errstate(divide="ignore", over="ignore"):
            return origin * np.exp((np.log(cumhaz) - level) / shape)

    def cumhaz_by_draw(self, thetas: FloatArray, t: FloatArray, origin: float) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            log_time = np.log(np.maximum(t, 0)) - math.log(origin)
            return np.exp(thetas[:, :1] + thetas[:, 1:] * log_time)

    def rising_span(
        self, theta: FloatArray, origin: float, cov: FloatArray, deviations: float, factor: float
    ) -> tuple[float, float]:
        level, cross, slope = (
            cov[0, 0] + 2 * cov[0, 2] + cov[2, 2],
            cov[0, 1] + cov[2, 1],
            cov[1, 1],
        )
        if not theta[1] ** 2 < deviations**2 * slope:  # the limits then rise at all times
            return -np.inf, np.inf
        ratio = theta[1] ** 2 / (deviations**2 * slope)
        turn = np.sqrt(ratio / (1 - ratio) * max(level * slope - cross**2, 0)) / slope
        with np.errstate(over="ignore"):
            early, late = origin * np.exp(-cross / slope + np.array([-turn, turn]))
        return early, late

    def notes(self, theta: FloatArray, origin: float) -> list[str]:
        level, shape = theta.tolist()
        if abs(math.log(origin) - level / shape) < _LOG_OF_LARGEST:
            return []
        return ["The scale is beyond the range of doubles: try another unit of time."]

    def has_notes(self, thetas: FloatArray, origins: FloatArray | float) -> BoolArray:
        return np.abs(np.log(origins) - thetas[:, 0] / thetas[:, 1]) >= _LOG_OF_LARGEST


def _log_ratio(t: FloatArray, unit: float) -> FloatArray:
    """log(t / unit), exact near 0 and free of overflow far from it."""
    with np.errstate(all="ignore"):
        apart = np.log(t) - np.log(unit)
        return np.where(np.abs(apart) < 600, np.log(t / unit), apart)
