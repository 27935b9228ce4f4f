"""How sure a lifetime is, by the delta method.

The errors of baseline and load are gathered into one: that of log z, where z is the cumulative
hazard that the system's chain has run through. Limits move z, so they stay possible, and follow
however steep the reliability is in it.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._base.summary import spread_rows
from .._models.families import Can
from .intervals import errs_as_a_count
from .passage import NUDGE, Passage

_FRAIL_NUDGE = 3e-3  # larger, since the law is then a table
_MOST_KNOTS = 32  # the law's part of a gradient is smooth, and is interpolated between so many
_NODES = np.linspace(-5, 5, 201)  # of a standard normal; many, since a reliability can be steep
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


class DeltaLimits:
    method, draws, failed_draws = "asymptotic", 0, 0

    def __init__(self, passage: Passage, notes: list[str]) -> None:
        self.notes = notes
        self.reliability = partial(_reliability_limits, passage)
        self.quantiles = partial(_quantile_limits, passage)
        self.remaining_mean = partial(_remaining_mean_limits, passage)
        self.prediction = partial(_prediction_limits, passage)


class Clock(NamedTuple):
    z: FloatArray
    gradient: FloatArray  # of log z, with a change of the law stated as the same change of z
    own_variance: FloatArray  # of z


def _clock(passage: Passage, t: FloatArray) -> Clock:
    model, z = passage.model, passage.clock(t)
    with np.errstate(invalid="ignore"):
        _, gradient, own_variance = passage.curve.rise(t, passage.age)
    if not t.size:
        return Clock(z, gradient, own_variance)
    knots = np.argsort(z)
    if z.size > _MOST_KNOTS:
        knots = knots[spread_rows(z.size, _MOST_KNOTS)]
    hazard, slope = passage.law.hazard_and_slope(z[knots])
    with np.errstate(divide="ignore"):
        log_z = np.log(z).clip(-800, 800)
    gradient = np.array(gradient)
    if passage.is_path:
        by_load = passage.load_gradient(z[knots], (hazard > 1e-280) & (hazard < 600))
        gradient[:, model.parts.load] += _between_rows(log_z, log_z[knots], by_load)
        return Clock(z, gradient, own_variance)

    def pull(above: Passage, below: Passage) -> FloatArray:
        """The change of log z that does what the change of law does."""
        if not (above.gamma * below.gamma).all():
            return np.zeros(z.size)
        higher, lower = (
            each.hazard(t[knots]) if passage.shapes else each.law.hazard(z[knots])
            for each in (above, below)
        )
        with np.errstate(all="ignore"):
            rise = np.log(higher / lower) / slope
        # Where the reliability has rounded to 0 or 1, take the limit for a small z.
        usable = np.isfinite(rise) & (lower > 1e-280) & (higher < 600)
        rise = np.where(usable, rise, np.log(above.gamma / below.gamma).mean())
        return np.interp(log_z, log_z[knots], rise)

    nudge = _FRAIL_NUDGE if model.frailty else NUDGE
    if passage.shapes:  # then the rate does not simply scale z
        faster, slower = (passage.moved(speed=np.exp(side * nudge)) for side in (1, -1))
        gradient = gradient * pull(faster, slower)[:, None] / (2 * nudge)
    for index, size in _law_parameters(passage).items():
        step = nudge * size * np.eye(1, model.size, index)[0]
        above, below = passage.moved(model.psi + step), passage.moved(model.psi - step)
        gradient[:, index] += pull(above, below) / (2 * nudge * size)
    if passage.z_age and (model.frailty or (len(passage.kinds) > 1 and passage.stages[0])):
        older, younger = (passage.moved(z_age=np.exp(side * nudge)) for side in (1, -1))
        by_age, so_far = (
            pull(older, younger) / (2 * nudge),
            passage.curve.rise(np.array([passage.age])),
        )
        gradient += np.outer(by_age, so_far.log_gradient)
        if so_far.own_variance[0]:
            own_variance = own_variance + (by_age * z / passage.z_age) ** 2 * so_far.own_variance
    return Clock(z, gradient, own_variance)


def _between_rows(x: FloatArray, knots: FloatArray, rows: FloatArray) -> FloatArray:
    """`np.interp` for each column."""
    place = np.interp(x, knots, np.arange(knots.size))
    before = place.astype(np.int64)
    after = np.minimum(before + 1, knots.size - 1)
    return rows[before] + (place - before)[:, None] * (rows[after] - rows[before])


def _law_parameters(passage: Passage) -> dict[int, float]:
    """The places in psi of those that move the law of z, each with the size of a large change."""
    model, reach = passage.model, np.abs(passage.kinds).max(axis=0)
    sizes = {index: 1 / reach[index] for index in np.flatnonzero(reach).tolist()}
    if passage.stages[-1] > 0:
        sizes |= dict.fromkeys(range(model.size)[model.parts.load], 1.0)
    if model.frailty:
        sizes[model.size - 1] = min(1, 100 * model.frailty)
    return sizes


def _stderr(passage: Passage, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return (z, the standard error of log z)."""
    z, gradient, own_variance = _clock(passage, t)
    own = own_variance / np.where(own_variance > 0, z, 1) ** 2
    return z, np.sqrt(passage.curve.variance_of(gradient) + own)


def _stderr_at(passage: Passage, z: FloatArray) -> FloatArray:
    return _stderr(passage, np.minimum(passage.time_at(z), passage.horizon))[1]


def _spread(z: FloatArray, stderr: FloatArray, level: float) -> FloatArray:
    """The lower and the upper limit of z."""
    factor = np.exp(np.minimum(normal_quantile(level) * stderr, 700))
    with np.errstate(over="ignore"):
        return np.stack([z / factor, z * factor])


def _unseen(passage: Passage, level: float) -> float:
    """That no failure was seen in some time does not show that none can happen."""
    if not passage.stepped:
        return 0
    return passage.steps.unseen_hazard(passage.age, (1 - level) / 2)


def _reliability_limits(
    passage: Passage, t: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    before, after = passage.curve.bracket(t)
    least, most = _spread(*_stderr(passage, before), level)
    if after is not before:
        most = _spread(*_stderr(passage, after), level)[1]
    most[(most == 0) & (t > passage.age)] = _unseen(passage, level)
    lower, upper = (np.exp(-passage.law.hazard(z)) for z in (most, least))
    lower[t > passage.horizon] = 0
    return np.minimum(lower, upper), upper


def _quantile_limits(
    passage: Passage, hazard: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    """Woodruff's: the times at which the curve reaches the limits of its own height."""
    z = passage.law.inverse(hazard)
    lower, upper = passage.time_at(_spread(z, _stderr_at(passage, z), level))
    lower = np.maximum(passage.curve.bracket(lower)[0], passage.age)
    upper = passage.curve.bracket(upper)[1]
    lower[z < _unseen(passage, level)] = passage.age
    return np.minimum(lower, passage.horizon), upper


def _prediction_limits(passage: Passage, level: float) -> FloatArray:
    """Quantiles of the law that mixes the fitted one over the error of z."""
    tails = np.minimum(np.array([1 - level, 1 + level]) / 2, np.nextafter(1, 0))
    fitted = passage.law.inverse(-np.log1p(-np.append(tails, 0.5)))
    # The larger the error, the nearer to its median is the chain itself when a limit is reached.
    apart = np.log(fitted[:2] / fitted[2])
    error = normal_quantile(level) * _stderr_at(passage, fitted[2:])
    likeliest = fitted[2] * np.exp(apart * apart**2 / (apart**2 + error**2 + 1e-300))
    stderr = np.minimum(_stderr_at(passage, likeliest), 50)
    each = zip(tails.tolist(), stderr.tolist(), fitted.tolist(), strict=False)
    z = np.array([_mixed_quantile(passage, *values) for values in each])
    after = passage.time_at(z)
    if not (passage.stepped and passage.steps.is_known_between):
        return np.sort(after)
    # A curve of steps offers only its own times. Each limit takes the one nearest its tail.
    times = passage.steps.time
    before = np.maximum(times[np.maximum(np.searchsorted(times, after) - 1, 0)], passage.age)
    cdfs = [np.where(t < np.inf, -np.expm1(-passage.hazard(t)), 1) for t in (before, after)]
    limits = np.where(cdfs[0] + cdfs[1] > -2 * np.expm1(-passage.law.hazard(z)), before, after)
    return np.array([min(limits[0], before[1]), limits[1] if limits[1] > limits[0] else after[1]])


def _mixed_quantile(passage: Passage, tail: float, stderr: float, fitted: float) -> float:
    """By Newton's method in a bracket, from the `fitted` law's own quantile."""
    if tail > 1 - 1e-14:  # a level within rounding of 1
        return np.inf
    table, errors = passage.law.smooth, stderr * _NODES
    least, most = table.rough_inverse(np.log([1e-20, 50])).tolist()
    lower, upper = least - 5 * stderr, most + 5 * stderr
    log_z = min(max(math.log(fitted), lower), upper)
    for _ in range(200):
        logs, slope = table.logs(np.minimum(log_z + errors, most))
        hazard = np.exp(logs)
        stays = np.exp(-hazard)
        # The nearer tail is the more precise, and its logarithm is nearly straight.
        side, wanted = (1, tail) if tail < 0.5 else (-1, 1 - tail)
        reached = float((-np.expm1(-hazard) if side > 0 else stays) @ _WEIGHTS)
        density = float((stays * hazard * slope) @ _WEIGHTS)
        lower, upper = (log_z, upper) if side * (wanted - reached) > 0 else (lower, log_z)
        step = np.inf
        if reached > 0 and density > 0:
            step = side * math.log(wanted / reached) * reached / density
        if not lower <= log_z + step <= upper:
            step = (lower + upper) / 2 - log_z
        log_z += step
        if abs(step) < 1e-9:
            break
    # An estimate from counts errs by a factor of mean 1, as a gamma pivot does. A Weibull's error
    # far from its data is that of its shape, which has no such skew.
    centre = -(min(stderr, 1) ** 2) / 2 if errs_as_a_count(passage.estimate) else 0
    return math.exp(min(log_z - centre, 709))


def _remaining_mean_limits(passage: Passage, level: float) -> FloatArray:
    """The means at the limits of z, whose error is averaged over time as the mean weighs it."""
    nodes, weights, _ = passage.quadrature
    if passage.remaining_mean == np.inf or nodes.size == 0:
        nodes, weights = passage.time_of(np.array([np.log(2)])), np.ones(1)
    hazard, slope = passage.law.smooth.hazard_and_slope(passage.clock(nodes))
    pull = weights * np.minimum(hazard, 1e3) * np.exp(-hazard) * slope  # of log z on the mean
    if not 0 < pull.sum() < np.inf:
        return np.array([0, passage.horizon - passage.age])
    matters = pull > 1e-4 * pull.mean()
    pull = pull[matters] / pull[matters].sum()
    z, gradient, own_variance = _clock(passage, nodes[matters])
    later = np.cumsum((pull / np.where(own_variance > 0, z, np.inf))[::-1])[::-1]
    variance = (
        passage.curve.variance_of(pull @ gradient) + np.diff(own_variance, prepend=0) @ later**2
    )
    by_rate = pull @ gradient[:, 0] if passage.shapes else 1  # the limits move the rate, not z
    factors = _spread(np.array(1.0), np.sqrt(variance) / by_rate, level).clip(1e-100, 1e100)
    limits = np.sort([passage.moved(speed=each, nearby=False).remaining_mean for each in factors])
    if limits[0] == np.inf and not passage.estimate.can(Can.RATE):
        # The tail's power is unsure too. A mean is at least half of the median.
        limits[0] = (_quantile_limits(passage, np.log([2]), level)[0][0] - passage.age) / 2
    return limits
