"""A known shape times a rate; the exponential is the shape H(t) = t."""

from typing import ClassVar

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.records import record
from .._data.sample import Sample
from .._kernels import core
from .._models.shapes import Shape, shape_of
from .estimate import Baseline, Estimate, Hazard


@record("KnownShape", "shapes")
class KnownShape(Baseline):
    """psi starts with the log of the rate."""

    names: ClassVar = ("rate",)
    kernel: ClassVar = core.Exposure
    shapes: tuple[Shape, ...]

    @property
    def name(self) -> str:
        if self.stagewise:
            return "stagewise"
        return "exponential" if self.exponential else repr(self.shapes[0])

    @property
    def exponential(self) -> bool:
        return not self.stagewise and self.shapes[0].family == "exponential"

    @property
    def stagewise(self) -> bool:
        return len(self.shapes) > 1

    def known_hazard(self, sample: Sample) -> tuple[FloatArray | None, float]:
        if self.exponential:
            return None, 0.0
        time, previous, stage = sample._time, sample._previous, sample._stage
        gap, log_hazard = np.empty(time.size), np.empty(time.size)
        for j in range(sample.stages if self.stagewise else 1):
            shape = shape_of(self.shapes, j)
            rows = stage == j if self.stagewise else slice(None)
            with np.errstate(invalid="ignore"):
                gap[rows] = shape.cumhaz(time[rows]) - shape.cumhaz(previous[rows])
            log_hazard[rows] = np.where(sample._failed[rows], shape._log_hazard(time[rows]), 0)
        underflows = sample._failed & (previous == 0) & (gap < 1e-290)
        bad = ~(np.isfinite(log_hazard) & (gap < 1e290)) | underflows
        if bad.any():
            event = np.argmax(bad)
            shape = shape_of(self.shapes, int(stage[event]))
            lower, upper = shape.support
            fault = (
                f"so far into a tail of {shape!r} that doubles cannot follow it"
                if lower < time[event] < upper
                else f"outside the support ({lower:g}, {upper:g}) of {shape!r}"
            )
            raise DataError(
                f"sample at row {sample._system[event] + 1} has the time {time[event]:g} in stage "
                f"{stage[event] + 1}, {fault}: choose another shape or unit of time"
            )
        return np.maximum(gap, 0), float(log_hazard.sum())

    def hazard(self, estimate: Estimate, t: FloatArray, age: float = 0.0) -> Hazard:
        shape = self.shapes[0]
        with np.errstate(over="ignore"):
            value = np.exp(estimate.psi[0]) * (shape.cumhaz(np.maximum(t, age)) - shape.cumhaz(age))
        gradient = np.broadcast_to(np.eye(1, estimate.psi.size), (t.size, estimate.psi.size))
        return Hazard(value, gradient, np.zeros(t.size))

    def time_of(self, estimate: Estimate, cumhaz: FloatArray) -> FloatArray:
        return self.shapes[0]._inverse(cumhaz * np.exp(-estimate.psi[0]))


def stage_totals(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Each stage's failures and exposure, a known load included in the exposure."""
    return estimate.likelihood().totals()


def unbiased_theta(estimate: Estimate) -> FloatArray | None:
    """The UMVUE, where exposures are gamma variables and there are failures enough."""
    if estimate.data._censored_by_time or estimate.load.link not in (
        core.Link.FIXED,
        core.Link.FREE,
    ):
        return None
    counts = stage_totals(estimate)[0]
    if estimate.load.link == core.Link.FIXED:
        counts = counts.sum(keepdims=True)
    if counts.min() < 2:
        return None
    return np.exp(estimate.psi[0]) * estimate.alpha * (counts - 1) / counts
