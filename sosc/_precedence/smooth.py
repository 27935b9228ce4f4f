"""The kernel estimate and its bootstrap bias correction, on the smoothing scale."""

import numpy as np

from .._base.checks import FloatArray
from .._base.threads import progress_bar
from .._kernels.precedence import smooth_pairs

VALUES_PER_CHUNK = 1 << 16


def estimate(x: FloatArray, y: FloatArray, t: FloatArray, bandwidths: FloatArray) -> FloatArray:
    """R1 / (R1 + R2) at ascending t; NaN where both are 0."""
    (x_in_r1, y_in_r1), (x_in_r2, y_in_r2) = bandwidths
    return _share(
        smooth_pairs(x[None], y[None], x_in_r1, y_in_r1, t),
        smooth_pairs(y[None], x[None], y_in_r2, x_in_r2, t),
    )


def bootstrap_estimate(
    x: FloatArray,
    y: FloatArray,
    t: FloatArray,
    bandwidths: FloatArray,
    draws: int,
    rng: "np.random.Generator",
) -> FloatArray:
    """The estimate from the means of R1 and R2 over samples drawn from the smoothed laws.

    Plain resampling would see no bias: it leaves the mean of each double sum as it is.
    """
    # Draw in an order that the data fix, so that swapping x and y gives exactly 1 - R.
    first_apart = np.argmax(x != y) if x.size == y.size else 0
    order_x = (x.size, x[first_apart], *bandwidths[0])
    order_y = (y.size, y[first_apart], *bandwidths[1, ::-1])
    if order_x == order_y:
        return estimate(x, y, t, bandwidths)  # one half, and unbiased by symmetry
    if order_x > order_y:
        return 1 - bootstrap_estimate(y, x, t, bandwidths[::-1, ::-1], draws, rng)

    (x_in_r1, y_in_r1), (x_in_r2, y_in_r2) = bandwidths
    r1, r2 = np.zeros(t.size), np.zeros(t.size)
    chunk = max(1, VALUES_PER_CHUNK // (x.size + y.size + t.size))
    with progress_bar(draws, "draws") as advance:
        for done in range(0, draws, chunk):
            rows = min(chunk, draws - done)
            x1, x2 = _redraw(x, bandwidths[:, 0], rows, rng)
            y1, y2 = _redraw(y, bandwidths[:, 1], rows, rng)
            r1 += smooth_pairs(x1, y1, x_in_r1, y_in_r1, t)
            r2 += smooth_pairs(y2, x2, y_in_r2, x_in_r2, t)
            advance(rows)
    return _share(r1, r2)


def _redraw(
    sample: FloatArray, widths: FloatArray, rows: int, rng: "np.random.Generator"
) -> list[FloatArray]:
    """Sorted rows from the smoothed law, for each width, from the same random numbers."""
    values = rng.choice(sample, (rows, sample.size))
    noise = 2 * np.sin(np.arcsin(rng.uniform(-1, 1, values.shape)) / 3)  # the kernel's quantiles
    return [np.sort(values + width * noise) for width in widths]


def _share(r1: FloatArray, r2: FloatArray) -> FloatArray:
    both = r1 + r2
    return np.divide(r1, both, out=np.full(both.size, np.nan), where=both > 0)
