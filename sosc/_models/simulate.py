"""Samples from a known model."""

from typing import Any

import numpy as np

from .._base.checks import as_count, as_counts, as_generator, as_positive, require
from .._base.errors import DataError
from .._data.sample import Sample
from .._data.tables import as_ends, one_or_each
from .loads import as_alpha
from .shapes import as_shapes, shape_of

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

    at_risk = sizes[:, None] - np.arange(load.size)
    with np.errstate(over="ignore"):
        times = as_generator(rng).standard_exponential((count, load.size)) / (at_risk * load)
        times /= as_positive(rate, "rate")
        if len(shapes) == 1:
            times = shapes[0]._inverse(np.cumsum(times, axis=1))
        else:
            previous = np.zeros(count)
            for shape, column in zip(shapes, times.T, strict=False):
                reached = shape._inverse(shape.cumhaz(previous) + column)
                column[:] = previous = np.maximum(previous, reached)
    if ends is not None:
        times[times > ends[:, None]] = np.nan
        ends = np.where(np.isnan(times[:, -1]), ends, np.nan)
    if (times == 0).any() or (times == np.inf).any():
        raise DataError("these parameters give times too large or too small for a double")
    return Sample(times, sizes, end=ends)
