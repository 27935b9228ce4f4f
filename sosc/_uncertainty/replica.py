"""A new sample from a fit, with the systems, covariates and watching of its own."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._data.details import Details
from .._data.sample import Sample
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._simulation.row_plan import row_plan_for
from .bootstrap import hazards_of, stages_reached

_Scale = Callable[[FloatArray], Any]


def replica(found: Estimate, rng: "np.random.Generator") -> Sample:
    """Under a nonparametric baseline, watching ends where the data does."""
    if found.design.kind != "systems" or found.can(Can.STAGEWISE):
        raise DataError(
            "a sample like this fit's cannot be drawn, since it has removals, records or a shape "
            "for each stage: give systems=, for a plain test of new ones"
        )
    history, (forward, back) = found.history, _scales(found)
    stated: dict[float, float] = {}  # ends and inspections come back as they were

    def rescale(t: FloatArray) -> FloatArray:
        scaled = np.minimum(forward(t), 1e12)
        stated.update(zip(scaled.tolist(), t.tolist(), strict=True))
        return scaled

    plan = row_plan_for(history, hazards_of(found, stages_reached(found)), rescale)
    *scaled, kind, count, failed = core.RowSimulator(plan).sample(rng.bit_generator)[1:]
    time, after = (
        np.array([stated.get(*pair) for pair in zip(z.tolist(), back(z).tolist(), strict=True)])
        for z in scaled
    )
    end = found.history.last_age if found.can(Can.STEPS) else np.inf
    failed = (failed == 1) & (time <= end)
    time, after = np.minimum(time, end), np.where(failed, np.where(scaled[1], after, 0), np.nan)
    time, after, kind, failed = (np.repeat(each, count) for each in (time, after, kind, failed))

    system = np.empty(history.groups, np.int64)
    system[history.group] = history.system
    details = Details(
        [each.take(kind) for each in history.covariates],
        None if history.entry is None else history.entry[kind],
        None if history.after is None else after,
        0.0,
        None,
    )
    sample = Sample._of_components(system[kind], time, failed, found.history.sizes, details)
    return sample._replace(unit=found.unit, _labels=found.data._labels)


def _scales(found: Estimate) -> tuple[_Scale, _Scale]:
    """From time to the cumulative hazard, and back. Steps are joined by rising lines."""
    curve = found.reference.curve
    if not found.can(Can.STEPS):
        return curve.cumhaz, curve.time_of
    last = found.history.last_age
    knots = np.union1d(found.reference.steps.time, [last])
    heights = np.minimum(curve.cumhaz(knots), 1e3) + 1e-9 * knots / last
    knots, heights = np.append(knots, 4 * last), np.append(heights, heights[-1] + 1e-6)
    return partial(np.interp, xp=knots, fp=heights), partial(np.interp, xp=heights, fp=knots)
