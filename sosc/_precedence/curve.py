"""From checked samples to the columns of the result, with their notes."""

from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._data.caveats import is_rounded
from .._kernels.precedence import count_pairs
from . import bandwidths, intervals, smooth
from .bandwidths import ChosenBandwidths
from .intervals import Evidence
from .jumps import Jumps
from .lives import Lives
from .scale import WIDEST_RATIO, Scale

ROUNDING = 1e-12  # of a probability
# A multiple of the rule of thumb. Wider kernels give a better estimate, but so much bias that an
# interval around it covers too rarely.
WIDEST_FOR_INTERVALS = 0.4
MOST_SHIFT = 3  # standard errors between the estimate and the centre of its interval


class Smoothing(NamedTuple):
    bandwidth: str | FloatArray  # "cv", "rule", or 2 by 2 in the user's unit
    search: bandwidths.Bounds | None
    log: bool
    bias_draws: int
    rng: "np.random.Generator"


class CurveColumns(NamedTuple):
    estimate: FloatArray
    stderr: FloatArray
    lower: FloatArray
    upper: FloatArray
    survivors_x: IntArray
    survivors_y: IntArray


def curve(
    x: Lives, y: Lives, t: FloatArray, horizon: float, smoothing: Smoothing | None, level: float
) -> tuple[CurveColumns, ChosenBandwidths, list[str]]:
    """The curve at `t`, which may be in any order. Without `smoothing` it is the empirical one."""
    times, row = np.unique(t, return_inverse=True)
    jumps = Jumps.of(x, horizon), Jumps.of(y, horizon)
    counted, failures = count_pairs(*jumps, times)
    survivors_x = failures[0] + x.not_seen_to_fail(times, horizon)
    survivors_y = failures[1] + y.not_seen_to_fail(times, horizon)
    alive = (survivors_x > 0) & (survivors_y > 0)
    decided = ~np.isnan(counted[0])

    evidence = Evidence(*counted[:, decided])
    notes: list[str] = []
    if smoothing is None:
        estimate, choice = evidence.estimate, ChosenBandwidths()
        stderr, lower, upper = intervals.of_empirical(evidence, level)
    else:
        estimate, smoothed, choice, notes = _smoothed(*jumps, times[decided], horizon, smoothing)
        evidence = Evidence(*np.where(smoothed.trials > 0, smoothed, evidence))
        stderr, lower, upper = intervals.of_kernel(evidence, level)
        notes += _notes_at(
            times[decided],
            np.abs(estimate - evidence.estimate) > MOST_SHIFT * stderr,
            "smoothing has moved the estimate further than chance would, so trust the interval "
            'more: give a narrower bandwidth=, or use method="empirical".',
        )
    stderr = np.minimum(stderr, 0.5)  # the most that a value between 0 and 1 can have
    columns = np.full((4, times.size), np.nan)
    columns[:, decided] = estimate, stderr, np.clip(lower, 0, estimate), np.clip(upper, estimate, 1)
    columns[:, np.isnan(columns[0])] = np.nan

    notes += _notes_at(
        times[decided],
        ~np.isnan(estimate) & ~(evidence.variance > 0),
        "the survivors show no variance: one sample lies wholly above the other, all are tied, or "
        "a sample has one left. The standard error and the interval there rest on the largest "
        "variance possible.",
    )
    for why, where in (
        ("these bandwidths leave R1 and R2 both 0", decided & np.isnan(columns[0])),
        (f"no survivor fails by the horizon, {horizon:.6g}", alive & ~decided),
        ("x has no survivor left", (survivors_x == 0) & (survivors_y > 0)),
        ("y has no survivor left", (survivors_y == 0) & (survivors_x > 0)),
        ("x and y have no survivor left", (survivors_x == 0) & (survivors_y == 0)),
    ):
        notes += _notes_at(times, where, f"{why}, so the estimate is NaN.")
    estimate, stderr, lower, upper = (column[row] for column in columns)
    return (
        CurveColumns(estimate, stderr, lower, upper, survivors_x[row], survivors_y[row]),
        choice,
        notes,
    )


def _smoothed(
    x: Jumps, y: Jumps, times: FloatArray, horizon: float, smoothing: Smoothing
) -> tuple[FloatArray, Evidence, ChosenBandwidths, list[str]]:
    scale = Scale.of(x.times, y.times, smoothing.log)
    rule = bandwidths.rule_of_thumb(x.times, y.times, scale)
    end = scale.horizon(horizon)
    scaled_x, scaled_y = (one._replace(times=np.minimum(scale(one.times), end)) for one in (x, y))
    pair, t = smooth.Pair(scaled_x, scaled_y, end), scale(times)
    notes: list[str] = []
    if isinstance(smoothing.bandwidth, str):
        complete = horizon == np.inf and not (x.beyond or y.beyond)
        bandwidths.require_rule(rule, x.times, y.times, complete)
        if smoothing.bandwidth == "rule":
            choice = bandwidths.by_rule(rule)
        else:
            choice, notes = bandwidths.choose(x.times, y.times, pair, scale, rule, smoothing.search)
    else:
        choice = ChosenBandwidths(scale.inward(smoothing.bandwidth), "given")
    widths = choice.bandwidth
    assert widths is not None
    if is_rounded(x.times) or is_rounded(y.times):
        notes.append(
            "So many failure times are tied that smoothing may bias the result beyond its stated "
            'error: use method="empirical".'
        )

    estimate = smooth.estimate(pair, t, widths)
    if smoothing.bias_draws:
        redrawn = smooth.bootstrap_estimate(pair, t, widths, smoothing.bias_draws, smoothing.rng)
        unseen = np.isnan(redrawn)
        corrected = np.where(unseen, estimate, 2 * estimate - redrawn)
        estimate = np.clip(corrected, 0, 1)
        notes += _notes_at(
            times,
            np.abs(corrected - estimate) > ROUNDING,
            "the bias correction went outside [0, 1] and was cut back to it.",
        )
        notes += _notes_at(
            times, unseen, "no draw had survivors, so the bias is not corrected: raise bias_draws."
        )
    narrow = np.fmin(widths.max(axis=0), WIDEST_FOR_INTERVALS * bandwidths.shared(rule))
    evidence = smooth.evidence(pair, t, np.maximum(narrow, 1 / WIDEST_RATIO))
    return estimate, evidence, choice._replace(bandwidth=scale.outward(widths)), notes


def _notes_at(times: FloatArray, where: BoolArray, message: str) -> list[str]:
    """One note on those of the ascending `times` at which `where` holds, or none."""
    chosen = times[where]
    if chosen.size > 1:
        return [f"At {chosen.size:,} values of t, {chosen[0]:.6g} to {chosen[-1]:.6g}, {message}"]
    return [f"At t = {time:.6g}, {message}" for time in chosen]
