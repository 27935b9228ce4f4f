"""Failure times from a known model."""

from functools import partial
from typing import Any

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._kernels import core
from .._models.families import Can
from .._models.hazard import HazardModel
from .._models.setting import log_factors
from .._models.shapes import Shape
from .plan import plain_plan

MAX_FAILURES = 500_000_000


def draw_gaps(sizes: IntArray, alpha: FloatArray, rng: "np.random.Generator") -> FloatArray:
    """The rise of the cumulative hazard in each stage, a row a system of like components."""
    gaps = core.Simulator(plain_plan(sizes, alpha)).sample(rng.bit_generator)[2]
    return gaps.reshape(sizes.size, alpha.size)


def draw_failures(
    model: HazardModel, focus: FloatArray, systems: int, failures: int, rng: "np.random.Generator"
) -> tuple[FloatArray, IntArray | None]:
    """The first failure times of each system. With a row of `focus` for each component, there
    is also the order in which its components fail."""
    weights, order = np.exp(log_factors(focus, model.psi)), None
    n = model.n if weights.size == 1 else weights.size
    alpha = np.array(model.alpha_at(model.psi, n, failures))
    if not ((alpha > 1e-140) & (alpha < 1e140)).all():
        raise DataError(
            f"the {model.load.name} load is 0, negative or out of range by stage {failures}: ask "
            "for fewer failures"
        )
    if weights.size == 1:
        gaps = draw_gaps(np.full(systems, n), alpha, rng) / weights
    else:  # the load speeds up all survivors alike, so it leaves their order as it is
        lives = rng.standard_exponential((systems, n)) / weights
        order = np.argsort(lives, axis=1)
        gaps = np.diff(np.sort(lives, axis=1)[:, :failures], axis=1, prepend=0) / alpha
    family = model.family
    with np.errstate(over="ignore", divide="ignore"):
        if model.frailty:
            gaps /= rng.gamma(1 / model.frailty, model.frailty, (systems, 1))
        if Can.RATE in family.can:
            shapes = tuple(map(family.shape, range(failures if Can.STAGEWISE in family.can else 1)))
            return times_after(gaps * np.exp(-model.theta[0]), shapes), order
        time_of = partial(family.time_of, model.theta, origin=model.origin)
        return time_of(np.cumsum(gaps, axis=1).ravel()).reshape(gaps.shape), order


def watched_until(times: FloatArray, ends: Any) -> tuple[FloatArray, FloatArray | None]:
    """The times that are seen by these ends, and the ends of the systems that last so long."""
    if ends is not None:
        times = np.where(times > ends[:, None], np.nan, times)
        ends = np.where(np.isnan(times[:, -1]), ends, np.nan)
    if (times == 0).any() or (times == np.inf).any():
        raise DataError("these parameters give times too large or too small for a double")
    return times, ends


def times_after(gaps: FloatArray, shapes: tuple[Shape, ...]) -> FloatArray:
    """`gaps` is the rise of each stage's shape until its failure, a row a system."""
    if len(shapes) == 1:
        return shapes[0]._inverse(np.cumsum(gaps, axis=1))
    times, previous = np.empty_like(gaps), np.zeros(len(gaps))
    for stage, gap in enumerate(gaps.T):
        reached = shapes[stage]._inverse(shapes[stage].cumhaz(previous) + gap)
        times[:, stage] = previous = np.maximum(previous, reached)
    return times
