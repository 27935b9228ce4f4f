"""A sample as the jumps of its Kaplan-Meier curve, up to the horizon."""

from typing import NamedTuple, Self

import numpy as np

from .._base.checks import FloatArray
from .._kernels.precedence import merge_jumps
from .lives import Lives


class Jumps(NamedTuple):
    """Each unit starts with the weight 1, and a suspended one hands its weight to those at risk."""

    times: FloatArray
    weights: FloatArray
    squares: FloatArray  # the summed squares of the weights of a jump's units
    beyond: float  # the weight that outlives the horizon
    beyond_squares: float
    mirrored: int = 0  # how many of the last jumps are mirror images, past the horizon

    @classmethod
    def of(cls, lives: Lives, horizon: float) -> Self:
        times = lives.failed_by(horizon)
        late = lives.failures.size - times.size
        if not lives.suspensions.size:
            ones = np.ones(times.size)
            return cls(times, ones, ones, late, late)
        if not times.size:
            weights, beyond = np.zeros(0), float(lives.size)
        else:
            at_risk = lives.suspended_at_or_after(times).astype(float)
            at_risk += np.arange(lives.failures.size, late, -1)
            weights = np.append(float(lives.size), at_risk[:-1] - 1)
            weights /= at_risk
            np.cumprod(weights, out=weights)
            beyond = weights[-1] * (at_risk[-1] - 1)
        lasting = late + int(lives.suspended_at_or_after(min(horizon, lives.last)))
        return cls(times, weights, weights**2, beyond, beyond**2 / max(lasting, 1))

    def merged(self, width: float) -> Self:
        """With the jumps that lie within `width` of each other joined."""
        times, weights, squares = merge_jumps(self, width)
        return self._replace(times=times, weights=weights, squares=squares)

    def reflected(self, horizon: float, reach: float) -> Self:
        """With mirror images of the jumps within `reach` of the horizon.

        They give back the weight that a kernel spills past it, which would else be lost.
        """
        count = self.times.size - int(np.searchsorted(self.times, horizon - reach))
        if count == 0:
            return self
        near = slice(-1, -1 - count, -1)
        return self._replace(
            times=np.append(self.times, horizon + (horizon - self.times[near])),
            weights=np.append(self.weights, self.weights[near]),
            squares=np.append(self.squares, self.squares[near]),
            mirrored=count,
        )
