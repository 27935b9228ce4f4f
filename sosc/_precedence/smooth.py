"""The kernel estimate, its variance and its bootstrap bias correction, on the smoothing scale."""

from typing import NamedTuple, Self

import numpy as np

from .._base.checks import FloatArray
from .._base.threads import progress_bar
from .._kernels.precedence import smooth_pairs, smooth_variance
from .intervals import Evidence
from .jumps import Jumps

VALUES_PER_CHUNK = 1 << 16
STEPS_PER_BANDWIDTH = 8  # merging closer failures moves a standard error by about 1% at most


class Pair(NamedTuple):
    """Two samples on the smoothing scale. `horizon` is infinite if there is none."""

    x: Jumps
    y: Jumps
    horizon: float

    def merged(self, widths: FloatArray) -> Self:
        """Join the jumps that are too close for these bandwidths, of x and y, to tell apart."""
        step_x, step_y = widths / STEPS_PER_BANDWIDTH
        return self._replace(x=self.x.merged(step_x), y=self.y.merged(step_y))

    def reflected(self, widths: FloatArray) -> Self:
        reach_x, reach_y = widths
        return self._replace(
            x=self.x.reflected(self.horizon, reach_x), y=self.y.reflected(self.horizon, reach_y)
        )


def estimate(pair: Pair, t: FloatArray, bandwidths: FloatArray) -> FloatArray:
    """R1 / (R1 + R2) at ascending t; NaN where both are 0."""
    x, y, horizon = pair.reflected(bandwidths.max(axis=0))
    (x_in_r1, y_in_r1), (x_in_r2, y_in_r2) = bandwidths
    return _share(
        smooth_pairs(x, y, x_in_r1, y_in_r1, horizon, t),
        smooth_pairs(y, x, y_in_r2, x_in_r2, horizon, t),
    )


def evidence(pair: Pair, t: FloatArray, widths: FloatArray) -> Evidence:
    """The estimate and its variance, with one bandwidth for x and one for y."""
    x, y, horizon = pair.merged(widths).reflected(widths)
    return Evidence(*smooth_variance(x, y, widths[0], widths[1], horizon, t))


def bootstrap_estimate(
    pair: Pair, t: FloatArray, bandwidths: FloatArray, draws: int, rng: "np.random.Generator"
) -> FloatArray:
    """The estimate from the means of R1 and R2 over samples drawn from the smoothed laws.

    Plain resampling would see no bias: it leaves the mean of each double sum as it is.
    """
    x, y, horizon = pair
    # Draw in an order that the data fix, so that swapping x and y gives exactly 1 - R.
    order = _order(x, y) or _first_gap(bandwidths[0], bandwidths[1, ::-1])
    if order == 0:
        return estimate(pair, t, bandwidths)  # one half, and unbiased by symmetry
    if order > 0:
        return 1 - bootstrap_estimate(Pair(y, x, horizon), t, bandwidths[::-1, ::-1], draws, rng)

    (x_in_r1, y_in_r1), (x_in_r2, y_in_r2) = bandwidths
    r1, r2 = np.zeros(t.size), np.zeros(t.size)
    chunk = max(1, VALUES_PER_CHUNK // (x.times.size + y.times.size + t.size))
    with progress_bar(draws, "draws") as advance:
        for done in range(0, draws, chunk):
            rows = min(chunk, draws - done)
            x1, x2 = _redraw(x, horizon, bandwidths[:, 0], rows, rng)
            y1, y2 = _redraw(y, horizon, bandwidths[:, 1], rows, rng)
            r1 += smooth_pairs(x1, y1, x_in_r1, y_in_r1, horizon, t, rows)
            r2 += smooth_pairs(y2, x2, y_in_r2, x_in_r2, horizon, t, rows)
            advance(rows)
    return _share(r1, r2)


def _order(x: Jumps, y: Jumps) -> float:
    """Negative if x comes first, and 0 only if the two are the same."""
    return (
        x.times.size - y.times.size
        or _first_gap(x.times, y.times)
        or _first_gap(x.weights, y.weights)
        or x.beyond - y.beyond
    )


def _first_gap(one: FloatArray, other: FloatArray) -> float:
    apart = np.argmax(one != other)
    return float(one[apart] - other[apart])


def _redraw(
    jumps: Jumps, horizon: float, widths: FloatArray, rows: int, rng: "np.random.Generator"
) -> list[Jumps]:
    """Rows of failures from the smoothed law, for each width, from the same random numbers."""
    size, failing = jumps.times.size, jumps.weights.sum()
    if size == 0:
        return [jumps, jumps]
    chances = None if np.ptp(jumps.weights) == 0 else jumps.weights / failing
    values = rng.choice(jumps.times, (rows, size), p=chances)
    noise = 2 * np.sin(np.arcsin(rng.uniform(-1, 1, values.shape)) / 3)  # the kernel's quantiles
    mirrored = size if horizon < np.inf else 0
    weights = np.full(size + mirrored, failing / size)
    drawn = []
    for width in widths:
        times = values + width * noise
        if mirrored:
            times = np.hstack([times, horizon + (horizon - times)])
        times.sort()
        drawn.append(jumps._replace(times=times.ravel(), weights=weights, mirrored=mirrored))
    return drawn


def _share(r1: FloatArray, r2: FloatArray) -> FloatArray:
    both = r1 + r2
    return np.divide(r1, both, out=np.full(both.size, np.nan), where=both > 0)
