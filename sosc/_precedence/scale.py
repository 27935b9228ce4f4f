"""The scale on which samples are smoothed."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError

WIDEST_RATIO = 1e290  # beyond it a quotient or a knot could leave the range of doubles


@dataclass(frozen=True)
class Scale:
    """Times divided by a power of two, or the logarithms of those.

    The division removes the unit of time, and causes no rounding.
    """

    log: bool
    unit: float

    @classmethod
    def of(cls, x: FloatArray, y: FloatArray, log: bool) -> Self:
        lowest, highest = float(min([*x[:1], *y[:1]])), float(max([*x[-1:], *y[-1:]]))
        size = max(-lowest, highest)
        if size == 0 or (log and lowest < highest / WIDEST_RATIO):
            return cls(log, 1.0)
        return cls(log, math.ldexp(0.5, math.frexp(size)[1]))

    def __call__(self, times: FloatArray) -> FloatArray:
        """Ascending times on this scale."""
        with np.errstate(over="ignore", under="ignore", divide="ignore"):
            scaled = times / self.unit
            if self.log:
                np.log(np.maximum(scaled, 0, out=scaled), out=scaled)
                np.maximum.accumulate(scaled, out=scaled)  # a rounded logarithm need not rise
        return scaled

    def horizon(self, time: float) -> float:
        """The horizon on this scale; infinite if no kernel could reach it."""
        scaled = float(self(np.array([time]))[0])
        return scaled if scaled < 2 * WIDEST_RATIO else math.inf

    def inward(self, bandwidths: FloatArray) -> FloatArray:
        """The user's bandwidths on this scale."""
        with np.errstate(over="ignore", under="ignore"):
            return usable(bandwidths if self.log else bandwidths / self.unit)

    def outward(self, bandwidths: FloatArray) -> FloatArray:
        with np.errstate(over="ignore", under="ignore"):
            widths = bandwidths if self.log else bandwidths * self.unit
        if not np.all((widths > 0) & (widths < np.inf)):
            raise DataError("x and y are too large or too small to smooth: change their unit")
        return widths


def usable(bandwidths: FloatArray) -> FloatArray:
    if not np.all((bandwidths > 1 / WIDEST_RATIO) & (bandwidths < WIDEST_RATIO)):
        raise DataError(
            f"a bandwidth and the largest of x and y differ by a factor above {WIDEST_RATIO:g}: "
            'give one nearer to the data, with log=True, or use method="empirical"'
        )
    return bandwidths
