"""Samples from a known model."""

from typing import Any

import numpy as np

from .._base.checks import FloatArray, as_count, as_counts, as_generator, as_positive, require
from .._base.errors import DataError
from .._data.sample import Sample
from .._data.tables import as_ends, one_or_each
from .._kernels import core
from .loads import as_alpha
from .plan import plain_plan
from .shapes import Shape, as_shapes, shape_of

MAX_FAILURES = 500_000_000


def simulate(
    systems: int,
    n: Any,
    alpha: Any,
    baseline: Any = "exponential",
    *,
    rate: float = 1.0,
    end: Any = None,
    rng: Any = None,
) -> Sample:
    """Draw `systems` systems of `n`, each watched until its `len(alpha)`-th failure or `end`.

    In stage j each survivor has the hazard `rate * alpha[j] * h_j(t)`. `baseline` gives h: it is
    "exponential", a shape, a frozen SciPy distribution, or a list with one for each stage.
    """
    load = as_alpha(alpha, "alpha")
    count = as_count(systems, "systems", 1, MAX_FAILURES // load.size)
    sizes = one_or_each(as_counts(n, "n"), "n", count)
    require(
        sizes >= load.size, sizes, "n", f"at least the {load.size} failures that alpha asks for"
    )
    shapes = as_shapes(baseline, "")
    shape_of(shapes, load.size - 1)
    ends = None if end is None else as_ends(end, count)

    plan, bits = plain_plan(np.broadcast_to(sizes, count), load), as_generator(rng).bit_generator
    gaps = core.Simulator(plan).sample(bits)[2].reshape(count, load.size)
    with np.errstate(over="ignore"):
        times = _times_after(gaps / as_positive(rate, "rate"), shapes)
    if ends is not None:
        times[times > ends[:, None]] = np.nan
        ends = np.where(np.isnan(times[:, -1]), ends, np.nan)
    if (times == 0).any() or (times == np.inf).any():
        raise DataError("these parameters give times too large or too small for a double")
    return Sample(times, sizes, end=ends)


def _times_after(gaps: FloatArray, shapes: tuple[Shape, ...]) -> FloatArray:
    """`gaps` is the rise of each stage's shape until its failure, a row a system."""
    if len(shapes) == 1:
        return shapes[0]._inverse(np.cumsum(gaps, axis=1))
    times, previous = np.empty_like(gaps), np.zeros(len(gaps))
    for stage, gap in enumerate(gaps.T):
        reached = shapes[stage]._inverse(shapes[stage].cumhaz(previous) + gap)
        times[:, stage] = previous = np.maximum(previous, reached)
    return times
