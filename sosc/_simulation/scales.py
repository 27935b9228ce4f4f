"""The kernels draw on a scale where the baseline's hazard is 1. These take time there, and back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.summary import spread_rows
from .._models.curves import Curve
from .._models.hazard import HazardModel

_ENDLESS = 1e12  # stands for an infinite cumulative hazard, by which all have failed
_MOST_STEPS = 200


class TimeScale(NamedTuple):
    forward: Callable[[FloatArray], FloatArray]
    back: Callable[[FloatArray], FloatArray]
    horizon: float = np.inf  # the time past which the baseline is unknown
    clocks: FloatArray | None = None  # with a shape for each stage, its hazard at each knot


UNIT_HAZARD = TimeScale(np.asarray, np.asarray)


def cumhaz_scale(curve: Curve) -> TimeScale:
    return TimeScale(lambda t: np.minimum(curve.cumhaz(t), _ENDLESS), curve.time_of)


def joined_steps_scale(curve: Curve, steps: FloatArray, horizon: float) -> TimeScale:
    """For a curve with steps at these times. Rising lines join them, so each time has one value."""
    knots = np.union1d(steps, [horizon])
    heights = np.minimum(curve.cumhaz(knots), 1e3) + 1e-9 * knots / horizon
    knots, heights = np.append(knots, 4 * horizon), np.append(heights, heights[-1] + 1e-6)
    return _through(knots, heights)._replace(horizon=horizon)


def smoothed_steps_scale(curve: Curve, steps: FloatArray) -> TimeScale:
    """For a log, whose parts may outlive its oldest: the hazard of its last steps goes on."""
    knots = np.union1d(0, steps[spread_rows(steps.size, _MOST_STEPS)])
    heights = curve.cumhaz(knots)
    late = 3 * (knots.size - 1) // 4
    rate = (heights[-1] - heights[late]) / (knots[-1] - knots[late])
    return _through(np.append(knots, 1e9 * knots[-1]), np.append(heights, 1e9 * knots[-1] * rate))


def stagewise_scale(model: HazardModel, times: FloatArray) -> TimeScale:
    """No one scale suits a shape for each stage, so this counts knots that span `times`."""
    knots = np.unique(np.append(0, np.quantile(np.unique(times), np.linspace(0, 1, 257))))
    knots = np.interp(np.arange(0, knots.size - 0.9, 0.25), np.arange(knots.size), knots)
    hazards = [model.family.shape(stage).cumhaz(knots) for stage in range(model.stages)]
    with np.errstate(over="ignore"):
        clocks = np.minimum(np.exp(model.theta[0]) * np.array(hazards), 1e100)
    index = np.arange(float(knots.size))
    clocks *= 1 + 1e-13 * index  # strictly rising, so that each can be inverted
    return _through(knots, index)._replace(clocks=clocks)


def _through(times: FloatArray, values: FloatArray) -> TimeScale:
    return TimeScale(lambda t: np.interp(t, times, values), lambda z: np.interp(z, values, times))
