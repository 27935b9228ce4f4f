"""A prediction interval for one system's life, from draws of the parameters."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._life.drawn import Life, Lives, lives_at
from .adjusted import Path
from .quantity import Draws


def prediction_limits(life: Life, lives: Lives, draws: Draws, level: float) -> FloatArray:
    """Where a load is estimated, the mixture is too wide and the pivot too narrow.

    So each limit is their geometric mean. Under a known load they agree, but for censoring by time.
    """
    tails = np.array([1 - level, 1 + level]) / 2
    hazards = -np.log1p(-np.minimum(tails, np.nextafter(1, 0)))
    log_spans = _by_mixture(lives, life.age, hazards)
    if not (life.model.load.is_known or draws.refits is None or draws.centre is None):
        others = _by_pivot(life, draws.centre, draws.refits, hazards)
        log_spans = np.where(np.isfinite(others), (log_spans + others) / 2, log_spans)
    return np.sort(life.age + np.exp(log_spans))


def _by_mixture(lives: Lives, age: float, hazards: FloatArray) -> FloatArray:
    """Quantiles of the mixture of the draws' laws, as the log of the time from now."""
    own = np.log((lives.time_of(hazards) - age).clip(5e-324, 1e307))
    return _reaching(hazards, lambda log_span: lives.hazard(age + np.exp(log_span)), own)


def mixture_quantiles(
    lives: Lives, age: float, hazards: FloatArray, route: Path, count: int
) -> FloatArray:
    """The same in time, for so many draws along a path. `lives` are those of its nodes."""

    def each_hazard(log_span: FloatArray) -> FloatArray:
        logs = np.log(lives.hazard(age + np.exp(log_span)).clip(1e-100, 1e100))
        return np.exp(route.spread(logs, count).clip(max=300))

    own = np.log((lives.time_of(hazards) - age).clip(5e-324, 1e307))
    return age + np.exp(_reaching(hazards, each_hazard, own))


def _by_pivot(
    life: Life, centre: FloatArray, refits: FloatArray, hazards: FloatArray
) -> FloatArray:
    """The fit's own quantiles, at the levels at which those of its refits hold on average."""
    fitted = lives_at(life, centre[None])
    refitted = lives_at(life, refits[~np.isnan(refits[:, 0])])
    if not (fitted.ends.all() and refitted.ends.any()):
        return np.full(2, np.nan)

    def true_hazard(log_hazard: FloatArray) -> FloatArray:
        limits = refitted.time_of(np.exp(log_hazard))[refitted.ends]
        return fitted.hazard(limits.ravel()).reshape(limits.shape)

    own = np.log(refitted.hazard(fitted.time_of(hazards)[0])[refitted.ends].clip(1e-300, 1e307))
    limits = fitted.time_of(np.exp(_reaching(hazards, true_hazard, own)))[0]
    with np.errstate(divide="ignore"):
        return np.log(limits - life.age)


def _reaching(
    hazards: FloatArray, each_hazard: Callable[[FloatArray], FloatArray], own: FloatArray
) -> FloatArray:
    """The logs at which the draws' mean chance of failure is that of these hazards.

    Each draw by itself would reach them at its `own`. The Illinois method searches between those.
    """

    def excess(point: FloatArray) -> FloatArray:
        failed = -np.expm1(-each_hazard(point)).mean(axis=0)
        with np.errstate(divide="ignore"):
            return np.log(-np.log1p(-np.minimum(failed, 1)) / hazards).clip(-30, 30)

    far, near = own.min(axis=0), own.max(axis=0)
    at_far, at_near = excess(far), excess(near)
    never = (at_near < 0) & (near > 706)
    for _ in range(100):
        share = np.divide(
            at_near, at_near - at_far, np.zeros(near.size), where=at_near * at_far < 0
        )
        point = near + share * (far - near)
        here = excess(point)
        crossed = here * at_near < 0
        far, at_far = np.where(crossed, near, far), np.where(crossed, at_near, at_far / 2)
        near, at_near = point, here
        if ((np.abs(here) < 1e-6) | (share == 0)).all():
            break
    return np.where(never, np.inf, near)
