"""The Weibull baseline, with the cumulative hazard exp(psi[0]) * (t / origin) ** psi[1]."""

import math
from typing import Any, ClassVar

import numpy as np

from .._base.checks import FloatArray
from .._base.records import record
from .._kernels import core
from .estimate import Baseline, Estimate, Hazard


@record("Weibull")
class Weibull(Baseline):
    names: ClassVar = ("shape", "scale")
    kernel: ClassVar = core.Weibull

    @property
    def name(self) -> str:
        return "weibull"

    def logs(self, psi: FloatArray, origin: Any) -> tuple[FloatArray, FloatArray]:
        level, shape = psi[..., 0], psi[..., 1]
        logs = np.stack([np.log(shape), np.log(origin) - level / shape], axis=-1)
        jacobian = np.stack([0 * shape, 1 / shape, -1 / shape, level / shape**2], axis=-1)
        return logs, jacobian.reshape(*psi.shape, 2)

    def has_finite_scale(self, estimate: Estimate) -> bool:
        level, shape = estimate.psi[:2].tolist()
        return abs(math.log(estimate.origin) - level / shape) < 708

    def from_logs(self, logs: FloatArray, origin: float) -> FloatArray:
        shape = np.exp(logs[0])
        return np.array([shape * (np.log(origin) - logs[1]), shape])

    def constraint(self, index: int, log: float, origin: float) -> tuple[FloatArray, float]:
        if index == 0:
            return np.array([0.0, 1.0]), float(np.exp(log))
        return np.array([1.0, log - np.log(origin)]), 0.0

    def hazard(self, estimate: Estimate, t: FloatArray, age: float = 0.0) -> Hazard:
        level, shape = estimate.psi[:2]
        gradient = np.zeros((t.size, estimate.psi.size))
        with np.errstate(all="ignore"):
            log_time = log_ratio(np.maximum(t, age), estimate.origin)
            value, by_shape = np.exp(level + shape * log_time), log_time
            if age > 0:
                span = log_ratio(np.maximum(t, age), age)
                value = np.where(span > 0, value * -np.expm1(-shape * span), 0)
                by_shape = log_time + span / np.expm1(shape * span)
        gradient[:, 0], gradient[:, 1] = 1, np.where(np.isfinite(by_shape), by_shape, 0)
        return Hazard(value, gradient, np.zeros(t.size))

    def time_of(self, estimate: Estimate, cumhaz: FloatArray) -> FloatArray:
        level, shape = estimate.psi[:2]
        with np.errstate(divide="ignore", over="ignore"):
            return estimate.origin * np.exp((np.log(cumhaz) - level) / shape)


def log_ratio(t: FloatArray, unit: float) -> FloatArray:
    """log(t / unit), exact near 0 and free of overflow far from it."""
    with np.errstate(all="ignore"):
        apart = np.log(t) - np.log(unit)
        return np.where(np.abs(apart) < 600, np.log(t / unit), apart)
