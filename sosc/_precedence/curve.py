"""From checked samples to the columns of the result, with their notes."""

from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._kernels.precedence import count_pairs
from . import smooth
from .bandwidths import by_cross_validation, by_rule
from .intervals import uncertainty
from .scale import Scale

ROUNDING = 1e-12  # of a probability


class Smoothing(NamedTuple):
    bandwidth: str | FloatArray  # "cv", "rule", or 2 by 2 in the user's unit
    log: bool
    bias_draws: int
    rng: "np.random.Generator"


class Curve(NamedTuple):
    estimate: FloatArray
    stderr: FloatArray
    lower: FloatArray
    upper: FloatArray
    survivors_x: IntArray
    survivors_y: IntArray
    bandwidth: FloatArray | None
    notes: tuple[str, ...]


def curve(
    x: FloatArray, y: FloatArray, t: FloatArray, smoothing: Smoothing | None, level: float
) -> Curve:
    """The curve at `t`, which may be in any order. Without `smoothing` it is the empirical one."""
    times, row = np.unique(t, return_inverse=True)
    empirical, variance, survivors_x, survivors_y = count_pairs(x, y, times)
    fewer = np.minimum(survivors_x, survivors_y)
    alive = fewer > 0

    estimate, bandwidth = empirical.copy(), None
    notes: list[str] = []
    if smoothing is not None:
        estimate[alive], bandwidth, notes = _smoothed(x, y, times[alive], smoothing)

    known = ~np.isnan(estimate)
    spread = np.full((3, times.size), np.nan)
    spread[:, known] = uncertainty(
        estimate[known], empirical[known], variance[known], fewer[known], level
    )
    notes += _at(
        times,
        known & ~(variance > 0),
        "the survivors show no variance: one sample lies wholly above the other, all are tied, or "
        "a sample has one left. The standard error and the interval there rest on the largest "
        "variance possible.",
    )
    notes += _at(
        times, alive & ~known, "these bandwidths leave R1 and R2 both 0, so the estimate is NaN."
    )
    for which, gone in (
        ("x has no survivor", (survivors_x == 0) & (survivors_y > 0)),
        ("y has no survivor", (survivors_y == 0) & (survivors_x > 0)),
        ("x and y have no survivor", (survivors_x == 0) & (survivors_y == 0)),
    ):
        notes += _at(times, gone, f"{which} left, so the estimate is NaN.")
    stderr, lower, upper = (column[row] for column in spread)
    counts = survivors_x[row], survivors_y[row]
    return Curve(estimate[row], stderr, lower, upper, *counts, bandwidth, tuple(notes))


def _smoothed(
    x: FloatArray, y: FloatArray, times: FloatArray, smoothing: Smoothing
) -> tuple[FloatArray, FloatArray, list[str]]:
    scale = Scale.of(x, y, smoothing.log)
    notes: list[str] = []
    if not isinstance(smoothing.bandwidth, str):
        widths = scale.inward(smoothing.bandwidth)
    elif smoothing.bandwidth == "rule":
        widths = by_rule(x, y, scale)
    else:
        widths, notes = by_cross_validation(x, y, scale)

    scaled = scale(x), scale(y), scale(times)
    estimate = smooth.estimate(*scaled, widths)
    if smoothing.bias_draws:
        redrawn = smooth.bootstrap_estimate(*scaled, widths, smoothing.bias_draws, smoothing.rng)
        unseen = np.isnan(redrawn)
        corrected = np.where(unseen, estimate, 2 * estimate - redrawn)
        estimate = np.clip(corrected, 0, 1)
        notes += _at(
            times,
            np.abs(corrected - estimate) > ROUNDING,
            "the bias correction went outside [0, 1] and was cut back to it.",
        )
        notes += _at(
            times, unseen, "no draw had survivors, so the bias is not corrected: raise bias_draws."
        )
    return estimate, scale.outward(widths), notes


def _at(times: FloatArray, where: BoolArray, message: str) -> list[str]:
    """A note on the chosen ones of ascending times, if there are any."""
    chosen = times[where]
    if chosen.size > 1:
        return [f"At {chosen.size:,} values of t, {chosen[0]:.6g} to {chosen[-1]:.6g}, {message}"]
    return [f"At t = {time:.6g}, {message}" for time in chosen]
