"""Simulated figures under each draw of a fit's error, without the noise of their simulation.

Each draw gets a short simulation, whose noise would widen the limits. A regression on the draws
keeps what they explain, and the rest is shrunk by as much as that noise accounts for.
"""

from collections.abc import Sequence

import numpy as np

from .._base.checks import FloatArray
from .._simulation.plant import Tally

_DOUBT = 1.15  # on the noise's variance, which is itself estimated
_LARGEST = 1e150


def without_noise(values: FloatArray, variances: FloatArray, features: FloatArray) -> FloatArray:
    """Each has a row a draw. The `variances` are of the noise in the `values`."""
    finite = features[:, np.isfinite(features).all(axis=0)]
    varied = finite[:, finite.std(axis=0) > 0][:, : len(finite) // 8]
    design = np.column_stack([np.ones(len(values)), (varied - varied.mean(0)) / varied.std(0)])
    explained = design @ np.linalg.lstsq(design, values, rcond=None)[0]
    rest = values - explained
    spread = np.sum(rest**2, axis=0) / (len(values) - design.shape[1])
    kept = 1 - _DOUBT * variances.mean(axis=0) / np.maximum(spread, 1e-300)
    return explained + rest * np.sqrt(kept.clip(0))


def drawn_values(drawn: Tally, features: FloatArray) -> FloatArray:
    """A row a draw, of figures that cannot be negative. One that is ever 0 keeps its noise."""
    values = drawn.mean.copy()
    usable = ((values > 0) & (values < _LARGEST)).all(axis=0)
    variances = (drawn.error[:, usable] / values[:, usable]) ** 2
    logs = np.log(values[:, usable]) + np.log1p(variances) / 2
    values[:, usable] = np.exp(without_noise(logs, variances, features))
    return values


def limits_of(fitted: Tally, values: FloatArray | None, level: float) -> FloatArray:
    """From the draws' values, if there are any, and from the simulation's own error."""
    from scipy.special import stdtrit

    tails, estimate = np.array([1 - level, 1 + level]) / 2, fitted.mean
    ends = np.array([estimate, estimate])
    if values is not None:
        lower, upper = np.quantile(values, tails, axis=0, method="hazen")
        ends = np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])
    with np.errstate(all="ignore"):
        own = stdtrit(max(len(fitted.noise) - 1, 1), tails[1]) * fitted.error / estimate
        reach = np.hypot(np.log(ends / estimate), own)
        limits = np.where(estimate > 0, estimate * np.exp(reach * [[-1], [1]]), ends)
    return np.where(limits < _LARGEST, limits, np.inf)


def side_by_side(
    fitted: Sequence[Tally],
    drawn: Sequence[Tally],
    features: FloatArray,
    rng: "np.random.Generator",
) -> FloatArray:
    """One figure of several policies, a column each, under the same draws of every error.

    The policies share their random numbers, so their differences have less noise than they do.
    """
    estimates, errors = np.array([each.mean for each in fitted]), _columns(fitted)
    count = len(features) if drawn else 4_000
    shifts = rng.standard_normal((count, len(errors))) @ errors
    if not drawn:
        return (estimates + shifts).clip(0)
    values = np.column_stack([each.mean for each in drawn]).clip(0, _LARGEST)
    noise, best = _columns(drawn), [int(np.argmin(estimates))]
    sums = np.maximum(values + values[:, best], 1e-150)
    moves = 2 * (values[:, best] * noise - values * noise[..., best]) / sums**2
    apart = without_noise((values - values[:, best]) / sums, np.sum(moves**2, axis=0), features)
    first = drawn_values(Tally(values[:, best], noise[..., best], 1), features)
    apart = apart.clip(-1, 1 - 1e-15)
    return (np.where(first > 0, first * (1 + apart) / (1 - apart), values) + shifts).clip(0)


def _columns(tallies: Sequence[Tally]) -> FloatArray:
    """Their noises. An exact one has none."""
    batches = max(len(each.noise) for each in tallies)
    return np.stack([np.resize(each.noise, (batches, *each.mean.shape)) for each in tallies], -1)


def chances_of_least(values: FloatArray) -> FloatArray:
    """For each column, over the rows. Ties share."""
    is_least = values <= values.min(axis=1, keepdims=True) * (1 + 1e-12)
    return np.mean(is_least / is_least.sum(axis=1, keepdims=True), axis=0)
