"""Choosing bandwidths: a rule of thumb, and leave-one-out cross-validation around it.

Bandwidths are a 2 by 2 array: a row for each of R1 = P(X > Y > t) and R2 = P(Y > X > t), and a
column for each of x and y.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from .._base.checks import SAME_TIME, FloatArray
from .._base.errors import DataError
from .._kernels import precedence as kernels
from .scale import Scale, usable

# Best for the distribution function of a normal sample, under the Epanechnikov kernel.
NORMAL_REFERENCE = (180 * math.sqrt(math.pi) / 7) ** (1 / 3)
NORMAL_IQR = 1.3489795003921634
MOST_SEARCHED = 200  # values a sample; the criterion costs their square

# The search walks a lattice of multiples of the rule, so rounding cannot nudge its answer.
STEPS_PER_DOUBLING = 32
LOWEST_STEP = -3 * STEPS_PER_DOUBLING
# The criterion judges R1 and R2 apart and favours far wider kernels than suit their ratio.
HIGHEST_STEP = STEPS_PER_DOUBLING // 2
NEGLIGIBLE_GAIN = 1e-10  # relative to the range of the data, which bounds the criterion

Criterion = Callable[[FloatArray], FloatArray]
Steps = tuple[int, ...]


def by_rule(x: FloatArray, y: FloatArray, scale: Scale) -> FloatArray:
    pair = [_rule(x, "x", scale), _rule(y, "y", scale)]
    return usable(np.array([pair, pair]))


def _rule(sample: FloatArray, name: str, scale: Scale) -> float:
    if _same_time(sample[0], sample[-1]):
        raise DataError(
            f"{name} has {'one value' if sample.size == 1 else 'one distinct value'}, so no "
            'bandwidth can be chosen for it: use method="empirical", or give bandwidth as numbers'
        )
    values = scale(sample)
    extent = values[-1] - values[0]
    with np.errstate(under="ignore"):
        spread = extent * np.std((values - values[0]) / extent, ddof=1) if extent else 0.0
    # Where ties fill the middle half, the quartiles say nothing of the spread.
    quarter = (sample.size - 1) // 4
    if not _same_time(sample[quarter], sample[-1 - quarter]):
        lower, upper = np.quantile(values, [0.25, 0.75])
        spread = min(spread, (upper - lower) / NORMAL_IQR)
    return float(NORMAL_REFERENCE * spread / sample.size ** (1 / 3))


def _same_time(low: float, high: float) -> bool:
    return float(high) - float(low) <= SAME_TIME * abs(float(high))


def by_cross_validation(x: FloatArray, y: FloatArray, scale: Scale) -> tuple[FloatArray, list[str]]:
    rule = by_rule(x, y, scale)[0]
    few_x, few_y = thinned(x, MOST_SEARCHED), thinned(y, MOST_SEARCHED)
    # The best bandwidth falls as the cube root of the size, as the rule does. So a multiple of the
    # rule that suits the subsample suits the sample.
    centre = rule * np.cbrt([x.size / few_x.size, y.size / few_y.size])
    extent = np.ptp(scale(np.sort([few_x[0], few_x[-1], few_y[0], few_y[-1]])))
    tolerance = NEGLIGIBLE_GAIN * float(extent)
    steps = np.array(
        [
            search(criterion(few_x, few_y, scale), centre, tolerance),
            search(criterion(few_y, few_x, scale), centre[::-1], tolerance)[::-1],
        ]
    )
    notes = _bound_notes(steps)
    if max(x.size, y.size) > MOST_SEARCHED:
        notes.append(
            f"Cross-validation ran on a subsample of {few_x.size} values of x and {few_y.size} of "
            "y, evenly spaced in rank, and its bandwidths were rescaled to the full sizes."
        )
    return rule * np.exp2(steps / STEPS_PER_DOUBLING), notes


def thinned(sample: FloatArray, most: int) -> FloatArray:
    """At most so many values, evenly spaced in rank: no seed, and less noise than a random draw."""
    if sample.size <= most:
        return sample
    return sample[(2 * np.arange(most, dtype=np.int64) + 1) * sample.size // (2 * most)]


def criterion(x: FloatArray, y: FloatArray, scale: Scale) -> Criterion:
    """The criterion of P(X > Y > t), as a function of rows of bandwidths (for x, for y)."""
    with np.errstate(over="ignore", under="ignore"):
        slack = SAME_TIME * np.abs(y)
        below = np.searchsorted(x, y - slack, "left").astype(np.int64)
        beyond = np.searchsorted(x, y + slack, "right").astype(np.int64)
    return partial(kernels.criterion, scale(x), scale(y), below, beyond)


def search(score: Criterion, centre: FloatArray, tolerance: float) -> Steps:
    """The lattice point of least score: the best of a coarse grid, then ever shorter moves.

    The grid comes first because the criterion can have several minima. Among scores within
    `tolerance` the earlier wins, so a flat criterion stays near `centre`.
    """
    scores: dict[Steps, float] = {}

    def best_of(points: list[Steps]) -> Steps:
        new = [point for point in points if point not in scores]
        if new:
            bandwidths = centre * np.exp2(np.array(new) / STEPS_PER_DOUBLING)
            scores.update(zip(new, score(bandwidths).tolist(), strict=True))
        least = min(scores[point] for point in points)
        return next(point for point in points if scores[point] <= least + tolerance)

    stride = STEPS_PER_DOUBLING
    coarse = sorted({*range(LOWEST_STEP, HIGHEST_STEP, stride), HIGHEST_STEP}, key=abs)
    best = best_of(list(product(coarse, coarse)))
    while stride := stride // 2:
        start = None
        while best != start:
            start = best
            axes = [
                [
                    s
                    for s in (step, step - stride, step + stride)
                    if LOWEST_STEP <= s <= HIGHEST_STEP
                ]
                for step in start
            ]
            best = best_of(list(product(*axes)))
    return best


def _bound_notes(steps: np.ndarray) -> list[str]:
    notes = []
    for side, bound, advice in (
        ("lower", LOWEST_STEP, "The data favour little smoothing: compare the empirical estimate."),
        ("upper", HIGHEST_STEP, "This is usual: the bound guards against oversmoothing."),
    ):
        which = [f"{'xy'[column]} in R{row + 1}" for row, column in np.argwhere(steps == bound)]
        if which:
            notes.append(
                f"The bandwidth search ended on its {side} bound, "
                f"{2 ** (bound / STEPS_PER_DOUBLING):.3g} times the rule of thumb, for "
                f"{', '.join(which)}. {advice}"
            )
    return notes
