"""How sure a lifetime is, by the delta method.

The errors of baseline and load are gathered into one: that of log z, where z is the cumulative
hazard that the system's chain has run through. Limits move z, so they stay possible, and follow
however steep the reliability is in it.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.linear import normal_quantile
from .._base.summary import spread_rows
from .._kernels import core
from .._life.remaining import RemainingLife
from .._life.system import SystemLife

_NUDGE = 1e-5  # of a parameter, for a central difference
_FRAIL_NUDGE = 3e-3  # larger, since the law is then a table
_MOST_KNOTS = 32  # the law's part of a gradient is smooth, and is interpolated between so many
_NODES = np.linspace(-5, 5, 201)  # of a standard normal; many, since a reliability can be steep
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


class _Error(NamedTuple):
    z: FloatArray
    gradient: FloatArray  # of log z, with a change of the law stated as the same change of z
    own_variance: FloatArray  # of z


def _error_of_z(life: RemainingLife, t: FloatArray) -> _Error:
    model, z = life.model, life.z_at(t)
    with np.errstate(invalid="ignore"):
        _, gradient, own_variance = life.curve.rise(t, life.age)
    if not t.size:
        return _Error(z, gradient, own_variance)
    knots = np.argsort(z)
    if z.size > _MOST_KNOTS:
        knots = knots[spread_rows(z.size, _MOST_KNOTS)]
    hazard, slope = life.law.hazard_and_slope(z[knots])
    with np.errstate(divide="ignore"):
        log_z = np.log(z).clip(-800, 800)
    gradient = np.array(gradient)
    if life.system.is_path:
        by_load = _load_gradient(life.system, z[knots], (hazard > 1e-280) & (hazard < 600))
        gradient[:, model.parts.load] += _between_rows(log_z, log_z[knots], by_load)
        return _Error(z, gradient, own_variance)

    def as_change_of_z(above: RemainingLife, below: RemainingLife) -> FloatArray:
        """The change of log z that does what the change of law does."""
        if not (above.gamma * below.gamma).all():
            return np.zeros(z.size)
        higher, lower = (
            each.hazard(t[knots]) if life.shapes else each.law.hazard(z[knots])
            for each in (above, below)
        )
        with np.errstate(all="ignore"):
            rise = np.log(higher / lower) / slope
        # Where the reliability has rounded to 0 or 1, take the limit for a small z.
        usable = np.isfinite(rise) & (lower > 1e-280) & (higher < 600)
        rise = np.where(usable, rise, np.log(above.gamma / below.gamma).mean())
        return np.interp(log_z, log_z[knots], rise)

    nudge, state = _FRAIL_NUDGE if model.frailty else _NUDGE, life.system.state
    if life.shapes:  # then the rate does not simply scale z
        faster, slower = (life.moved(speed=np.exp(side * nudge)) for side in (1, -1))
        gradient = gradient * as_change_of_z(faster, slower)[:, None] / (2 * nudge)
    for index, size in life.system.large_changes.items():
        if not size:  # a frailty of 0, which has no variance
            continue
        step = nudge * size * np.eye(1, model.size, index)[0]
        above, below = life.moved(model.psi + step), life.moved(model.psi - step)
        gradient[:, index] += as_change_of_z(above, below) / (2 * nudge * size)
    if life.z_age and (model.frailty or (state.kinds is not None and state.failed)):
        older, younger = (life.moved(older=np.exp(side * nudge)) for side in (1, -1))
        by_age, so_far = (
            as_change_of_z(older, younger) / (2 * nudge),
            life.curve.rise(np.array([life.age])),
        )
        gradient += np.outer(by_age, so_far.log_gradient)
        if so_far.own_variance[0]:
            own_variance = own_variance + (by_age * z / life.z_age) ** 2 * so_far.own_variance
    return _Error(z, gradient, own_variance)


def _between_rows(x: FloatArray, knots: FloatArray, rows: FloatArray) -> FloatArray:
    """`np.interp` for each column."""
    place = np.interp(x, knots, np.arange(knots.size))
    before = place.astype(np.int64)
    after = np.minimum(before + 1, knots.size - 1)
    return rows[before] + (place - before)[:, None] * (rows[after] - rows[before])


def _load_gradient(system: SystemLife, z: FloatArray, usable: BoolArray) -> FloatArray:
    """For a path: the change of log z that does what a change of the load does, a row for each z.

    A stage's rate counts by the share of z that the stage takes. Where z is not `usable` the shares
    are equal, as they are for a small z.
    """
    model, gamma = system.model, system.gamma
    shares = np.full((z.size, gamma.size), np.nan)
    shares[usable] = core.time_shares(gamma, z[usable])
    shares[~np.isfinite(shares.sum(axis=1))] = 1 / gamma.size
    steps = _NUDGE * np.eye(model.size)[model.parts.load]
    above, below = (
        system.gamma_at(model.psi + side * steps)[:, system.stages].T for side in (1, -1)
    )
    possible = ((above > 0) & (below > 0)).all(axis=0)  # a nudge may bring an alpha to 0
    with np.errstate(all="ignore"):
        return shares @ (np.where(possible, np.log(above / below), 0) / (2 * _NUDGE))


def _stderr(life: RemainingLife, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return (z, the standard error of log z)."""
    z, gradient, own_variance = _error_of_z(life, t)
    own = own_variance / np.where(own_variance > 0, z, 1) ** 2
    return z, np.sqrt(life.curve.variance_of(gradient) + own)


def _stderr_at(life: RemainingLife, z: FloatArray) -> FloatArray:
    return _stderr(life, np.minimum(life.time_at(z), life.horizon))[1]


def _spread(z: FloatArray, stderr: FloatArray, level: float) -> FloatArray:
    """The lower and the upper limit of z."""
    factor = np.exp(np.minimum(normal_quantile(level) * stderr, 700))
    with np.errstate(over="ignore"):
        return np.stack([z / factor, z * factor])


def reliability_limits(life: RemainingLife, t: FloatArray, level: float) -> FloatArray:
    before, after = life.curve.bracket(t)
    least, most = _spread(*_stderr(life, before), level)
    if after is not before:
        most = _spread(*_stderr(life, after), level)[1]
    most[(most == 0) & (t > life.age)] = life.curve.unseen_hazard(life.age, (1 - level) / 2)
    lower, upper = (np.exp(-life.law.hazard(z)) for z in (most, least))
    lower[t > life.horizon] = 0
    return np.array([np.minimum(lower, upper), upper])


def quantile_limits(life: RemainingLife, hazard: FloatArray, level: float) -> FloatArray:
    """Woodruff's: the times at which the curve reaches the limits of its own height."""
    z = life.law.inverse(hazard)
    lower, upper = life.time_at(_spread(z, _stderr_at(life, z), level))
    lower = np.maximum(life.curve.bracket(lower)[0], life.age)
    upper = life.curve.bracket(upper)[1]
    lower[z < life.curve.unseen_hazard(life.age, (1 - level) / 2)] = life.age
    return np.array([np.minimum(lower, life.horizon), upper])


def prediction_limits(life: RemainingLife, level: float, has_gamma_error: bool) -> FloatArray:
    """Quantiles of the law that mixes the fitted one over the error of z."""
    tails = np.minimum(np.array([1 - level, 1 + level]) / 2, np.nextafter(1, 0))
    fitted = life.law.inverse(-np.log1p(-np.append(tails, 0.5)))
    # The larger the error, the nearer to its median is the chain itself when a limit is reached.
    apart = np.log(fitted[:2] / fitted[2])
    error = normal_quantile(level) * _stderr_at(life, fitted[2:])
    likeliest = fitted[2] * np.exp(apart * apart**2 / (apart**2 + error**2 + 1e-300))
    stderr = np.minimum(_stderr_at(life, likeliest), 50)
    each = zip(tails.tolist(), stderr.tolist(), fitted.tolist(), strict=False)
    log_z = np.array([_mixed_log_quantile(life, *values) for values in each])
    # An estimate from counts errs by a factor of mean 1, as a gamma pivot does. A Weibull's error
    # far from its data is that of its shape, which has no such skew.
    log_z += has_gamma_error * np.minimum(stderr, 1) ** 2 / 2
    z = np.where(log_z < np.inf, np.exp(np.minimum(log_z, 709)), np.inf)
    after = life.time_at(z)
    if not (life.curve.is_stepped and life.curve.is_known_between):
        return np.sort(after)
    # A curve of steps offers only its own times. Each limit takes the one nearest its tail.
    before = np.maximum(life.curve.steps_before(after), life.age)
    cdfs = [np.where(t < np.inf, -np.expm1(-life.hazard(t)), 1) for t in (before, after)]
    limits = np.where(cdfs[0] + cdfs[1] > -2 * np.expm1(-life.law.hazard(z)), before, after)
    return np.array([min(limits[0], before[1]), limits[1] if limits[1] > limits[0] else after[1]])


def _mixed_log_quantile(life: RemainingLife, tail: float, stderr: float, fitted: float) -> float:
    """By Newton's method in a bracket, from the `fitted` law's own quantile."""
    if tail > 1 - 1e-14:  # a level within rounding of 1
        return np.inf
    table, errors = life.law.smooth, stderr * _NODES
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
    return log_z


def mean_limits(life: RemainingLife, level: float, has_known_tail: bool) -> FloatArray:
    """The means at the limits of z, whose error is averaged over time as the mean weighs it."""
    nodes, weights, _ = life.quadrature
    if life.remaining_mean == np.inf or nodes.size == 0:
        nodes, weights = life.time_of(np.array([np.log(2)])), np.ones(1)
    hazard, slope = life.law.smooth.hazard_and_slope(life.z_at(nodes))
    influence = weights * np.minimum(hazard, 1e3) * np.exp(-hazard) * slope  # of log z on the mean
    if not 0 < influence.sum() < np.inf:
        return np.array([0, life.horizon - life.age])
    matters = influence > 1e-4 * influence.mean()
    shares = influence[matters] / influence[matters].sum()
    z, gradient, own_variance = _error_of_z(life, nodes[matters])
    later = np.cumsum((shares / np.where(own_variance > 0, z, np.inf))[::-1])[::-1]
    variance = (
        life.curve.variance_of(shares @ gradient) + np.diff(own_variance, prepend=0) @ later**2
    )
    by_rate = shares @ gradient[:, 0] if life.shapes else 1  # the limits move the rate, not z
    factors = _spread(np.array(1.0), np.sqrt(variance) / by_rate, level).clip(1e-100, 1e100)
    limits = np.sort([life.moved(speed=each, nearby=False).remaining_mean for each in factors])
    # A mean is at least half of the median, whose error does not depend on a far tail.
    least = (quantile_limits(life, np.log([2]), level)[0][0] - life.age) / 2
    if limits[0] < least <= life.remaining_mean or (limits[0] == np.inf and not has_known_tail):
        limits[0] = least
    return limits
