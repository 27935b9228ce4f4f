"""Choosing bandwidths: a rule of thumb, and leave-one-out cross-validation around it.

Bandwidths are a 2 by 2 array: a row for each of R1 = P(X > Y > t) and R2 = P(Y > X > t), and a
column for each of x and y. They are chosen from the failures up to the horizon.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from .._base.checks import SAME_TIME, FloatArray, IntArray
from .._base.errors import DataError
from .._kernels import precedence as kernels
from . import smooth
from .intervals import kernel_stderr
from .scale import Scale, usable

# Best for the distribution function of a normal sample, under the Epanechnikov kernel.
NORMAL_REFERENCE = (180 * math.sqrt(math.pi) / 7) ** (1 / 3)
NORMAL_IQR = 1.3489795003921634

# The most values of each sample that the criterion sees, by default and with `search`. Its cost
# grows as their square.
MOST_BY_DEFAULT, MOST_ON_REQUEST = 50, 200
# The search walks a lattice of multiples of the rule, so rounding cannot nudge its answer.
STEPS_PER_DOUBLING = 32
UNBOUNDED = 2.0**-10, 2.0**10  # multiples of the rule, beyond which the criterion is all but flat
NEGLIGIBLE_GAIN = 1e-10  # relative to the range of the data, which bounds the criterion

# The criterion judges R1 and R2 apart and favours far wider kernels than suit their ratio.
DEFAULT_LEAST = 1 / 8
# The upper bound falls from the first of DEFAULT_MOST to the second as the bias that it would cause
# grows from the first of BIAS_IN_STDERRS to the second.
DEFAULT_MOST = math.sqrt(2), 1 / 2
BIAS_IN_STDERRS = 0.4, 0.8

Criterion = Callable[[FloatArray], FloatArray]
Bounds = tuple[float, float]  # multiples of the rule
LatticePoint = tuple[int, ...]


class ChosenBandwidths(NamedTuple):
    bandwidth: FloatArray | None = None
    bandwidth_method: str | None = None
    search: FloatArray | None = None
    on_bound: IntArray | None = None


def rule_of_thumb(x: FloatArray, y: FloatArray, scale: Scale) -> FloatArray:
    """For x and for y. It is NaN for a sample without two distinct failures."""
    return np.array([_rule(x, scale), _rule(y, scale)])


def _rule(sample: FloatArray, scale: Scale) -> float:
    if sample.size == 0 or _same_time(sample[0], sample[-1]):
        return math.nan
    values = scale(sample)
    extent = values[-1] - values[0]
    with np.errstate(under="ignore"):
        spread = extent * np.std((values - values[0]) / extent, ddof=1) if extent else 0.0
    # Where ties fill the middle half, the quartiles say nothing of the spread.
    quarter, part = divmod(sample.size - 1, 4)
    if not _same_time(sample[quarter], sample[-1 - quarter]):
        outer, inner = (values[-1 - rank] - values[rank] for rank in (quarter, quarter + 1))
        spread = min(spread, (outer + (inner - outer) * part / 4) / NORMAL_IQR)
    return float(NORMAL_REFERENCE * spread / sample.size ** (1 / 3))


def _same_time(low: float, high: float) -> bool:
    return float(high) - float(low) <= SAME_TIME * abs(float(high))


def shared(rule: FloatArray) -> FloatArray:
    """A sample that has no rule of its own takes the other's."""
    return np.where(np.isnan(rule), rule[::-1], rule)


def require_rule(rule: FloatArray, x: FloatArray, y: FloatArray, complete: bool) -> None:
    """Refuse samples that give no rule of thumb.

    With suspensions, one design may have too few failures. Complete samples must both vary.
    """
    advice = 'use method="empirical", or give bandwidth as numbers'
    for name, width, sample in zip("xy", rule, (x, y), strict=True):
        if complete and np.isnan(width):
            raise DataError(
                f"{name} has {'one value' if sample.size == 1 else 'one distinct value'}, so no "
                f"bandwidth can be chosen for it: {advice}"
            )
    if np.isnan(rule).all():
        raise DataError(
            "neither x nor y has failures at two times by the horizon, so no bandwidth can be "
            f"chosen: {advice}"
        )
    usable(shared(rule))


def by_rule(rule: FloatArray) -> ChosenBandwidths:
    return ChosenBandwidths(np.tile(shared(rule), (2, 1)), "rule")


def choose(
    x: FloatArray,
    y: FloatArray,
    pair: smooth.Pair,
    scale: Scale,
    rule: FloatArray,
    requested: Bounds | None,
) -> tuple[ChosenBandwidths, list[str]]:
    """By cross-validation if the failures `x` and `y` allow it, with any notes."""
    bounds = requested or _default_bounds(pair, shared(rule))
    if np.isnan(rule).any():
        return by_rule(rule * np.clip(np.clip(1, *bounds), *UNBOUNDED)), [
            f"{'x' if np.isnan(rule[0]) else 'y'} has too few failures for cross-validation, so "
            "both bandwidths come from the other sample's rule of thumb."
        ]
    most, notes = MOST_ON_REQUEST if requested else MOST_BY_DEFAULT, []
    if requested and max(x.size, y.size) > most:
        notes.append(
            f"Cross-validation ran on a subsample of {min(x.size, most)} values of x and "
            f"{min(y.size, most)} of y, evenly spaced in rank, and its bandwidths were rescaled to "
            "the full sizes."
        )
    return by_cross_validation(x, y, scale, rule, bounds, most), notes


def _default_bounds(pair: smooth.Pair, rule: FloatArray) -> Bounds:
    """The bounds of the search. Smoothing pulls R towards 1/2, so a large bias narrows them."""
    widest, start = DEFAULT_MOST[0] * rule, np.array([-np.inf])
    wide, halved = (smooth.evidence(pair, start, widths) for widths in (widest, widest / 2))
    # Bias grows as the square of the bandwidth, so halving that removes three quarters of it.
    bias = np.abs(wide.estimate - halved.estimate) / 0.75 / kernel_stderr(wide)
    pull = np.clip(np.nan_to_num(bias[0]), *BIAS_IN_STDERRS)
    doublings = np.interp(np.log(pull), np.log(BIAS_IN_STDERRS), np.log2(DEFAULT_MOST))
    return DEFAULT_LEAST, 2 ** (round(STEPS_PER_DOUBLING * doublings) / STEPS_PER_DOUBLING)


def by_cross_validation(
    x: FloatArray, y: FloatArray, scale: Scale, rule: FloatArray, bounds: Bounds, most_values: int
) -> ChosenBandwidths:
    few_x, few_y = thinned(x, most_values), thinned(y, most_values)
    # The best bandwidth falls as the cube root of the size, as the rule does. So a multiple of the
    # rule that suits the subsample suits the sample.
    centre = rule * np.cbrt([x.size / few_x.size, y.size / few_y.size])
    extent = np.ptp(scale(np.sort([few_x[0], few_x[-1], few_y[0], few_y[-1]])))
    tolerance = NEGLIGIBLE_GAIN * float(extent)
    searched = np.clip(bounds, *UNBOUNDED)
    multiples = np.array(
        [
            search(criterion(few_x, few_y, scale), centre, searched, tolerance),
            search(criterion(few_y, few_x, scale), centre[::-1], searched, tolerance)[::-1],
        ]
    )
    on_bound = np.where(multiples == searched[1], 1, -1 * (multiples == searched[0]))
    return ChosenBandwidths(rule * multiples, "cv", searched, on_bound.astype(np.int64))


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


def search(
    score: Criterion, centre: FloatArray, bounds: FloatArray, tolerance: float
) -> FloatArray:
    """The multiples of `centre` of least score: the best of a coarse grid, then ever shorter moves.

    The grid comes first because the criterion can have several minima. Among scores within
    `tolerance` the earlier wins, so a flat criterion stays near `centre`.
    """
    low, high = np.round(STEPS_PER_DOUBLING * np.log2(bounds), 9)
    lowest, highest = math.floor(low), math.ceil(high)
    scores: dict[LatticePoint, float] = {}

    def multiples(points: list[LatticePoint]) -> FloatArray:
        steps = np.array(points)
        inside = np.exp2(steps / STEPS_PER_DOUBLING)
        return np.where(steps == lowest, bounds[0], np.where(steps == highest, bounds[1], inside))

    def best_of(points: list[LatticePoint]) -> LatticePoint:
        new = [point for point in points if point not in scores]
        if new:
            scores.update(zip(new, score(centre * multiples(new)).tolist(), strict=True))
        least = min(scores[point] for point in points)
        return next(point for point in points if scores[point] <= least + tolerance)

    stride = STEPS_PER_DOUBLING
    coarse = sorted({*range(lowest, highest, stride), highest}, key=abs)
    best = best_of(list(product(coarse, coarse)))
    while stride := stride // 2:
        start = None
        while best != start:
            start = best
            axes = [
                [s for s in (step, step - stride, step + stride) if lowest <= s <= highest]
                for step in start
            ]
            best = best_of(list(product(*axes)))
    return multiples([best])[0]
