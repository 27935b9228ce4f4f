"""How to draw samples like an observed one: its sizes, its stopping rule and its censoring."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._data.sample import Sample
from .._estimators.estimate import Estimate
from .._estimators.known_shape import KnownShape
from .._kernels.core import Link
from .._models.shapes import shape_of

_EVERYONE = 2**40


@dataclass(frozen=True)
class Plan:
    """What `core.Simulator` reads. Each `_start` array cuts the arrays after it into systems."""

    sizes: IntArray
    alpha: FloatArray
    share: bool
    removal_start: IntArray
    removals: IntArray  # survivors that leave at each failure
    end_start: IntArray
    end_count: IntArray  # components whose watch ends together
    end_drawn: BoolArray
    end_value: FloatArray  # the end; if it is drawn, the mass of the law that it must lie past
    law_time: FloatArray  # the Kaplan-Meier law of the ends, with infinity last
    law_mass: FloatArray
    capacity: int  # the most events that a draw can have
    clocks: FloatArray | None = None  # with a shape for each stage, its hazard at each knot
    stage_totals: FloatArray | None = None  # exposures that every draw must have


def plan_for(
    sample: Sample,
    alpha: FloatArray,
    share: bool,
    rescale: Callable[[FloatArray], FloatArray],
    clocks: FloatArray | None = None,
) -> Plan:
    """`rescale` takes the ends to the simulation's time."""
    sample = _in_standard_order(sample)
    failed, system, last = sample._failed, sample._system, sample._start[1:] - 1
    leaving = (sample._risk - sample._risk_after).astype(np.int64)
    removals = leaving - 1
    stopped = failed[last] & (removals[last] > 0)  # by design, at a failure, with survivors
    removals[last[stopped]] = _EVERYONE

    if failed.all():
        carrier, count = last[:0], leaving[:0]
    elif np.count_nonzero(~failed) == np.count_nonzero(~failed[last]):
        carrier, count = last, sample._sizes  # the components of a system share their end
    else:
        carrier, count = np.arange(failed.size), leaving
    time, drawn = sample._time[carrier], failed[carrier]
    ends, mass = _law_of_ends(time, drawn, 1 if carrier is last else count)
    outlived = np.append(0.0, mass)[np.searchsorted(ends, time)]

    each = np.arange(sample.systems + 1)
    removal_start = np.searchsorted(system[failed], each)
    most = sample.stages if sample.kind == "records" else np.minimum(sample._sizes, sample.stages)
    return Plan(
        sizes=sample._sizes,
        alpha=np.array(alpha),
        share=share,
        removal_start=removal_start,
        removals=removals[failed],
        end_start=np.searchsorted(system[carrier], each),
        end_count=count,
        end_drawn=drawn,
        end_value=np.where(drawn, outlived, rescale(time)),
        law_time=np.append(rescale(ends), np.inf),
        law_mass=mass,
        capacity=int(np.where(stopped, np.diff(removal_start), most).sum()) + carrier.size,
        clocks=clocks,
    )


def plan_of(estimate: Estimate) -> Plan:
    """Samples from a fitted model, on the scale of its cumulative hazard."""
    sample, baseline = estimate.data, estimate.baseline
    link, known, _, share, _ = estimate.rule
    alpha = known[:-1] if link == Link.FIXED else estimate.alpha
    if not (isinstance(baseline, KnownShape) and baseline.stagewise and sample._censored_by_time):
        return plan_for(sample, alpha, share, lambda t: baseline.cumhaz(estimate, t))
    # No one scale makes all stages exponential, so time counts the knots of a fine grid.
    knots = np.unique(np.append(0, np.quantile(np.unique(sample._time), np.linspace(0, 1, 257))))
    knots = np.interp(np.arange(0, knots.size - 0.9, 0.25), np.arange(knots.size), knots)
    hazards = [shape_of(baseline.shapes, j).cumhaz(knots) for j in range(sample.stages)]
    with np.errstate(over="ignore"):
        clocks = np.minimum(np.exp(estimate.psi[0]) * np.array(hazards), 1e100)
    index = np.arange(float(knots.size))
    clocks *= 1 + 1e-13 * index  # strictly rising, so that each can be inverted
    return plan_for(sample, alpha, share, lambda t: np.interp(t, knots, index), clocks)


def _law_of_ends(
    time: FloatArray, outlived: BoolArray, weight: IntArray | int
) -> tuple[FloatArray, FloatArray]:
    """The distinct ends and their Kaplan-Meier cdf. A failure only shows that its end lay later."""
    distinct, index = np.unique(time, return_inverse=True)
    ended = np.bincount(index, weight * ~outlived, distinct.size)
    total = np.bincount(index, weight * np.ones(time.size), distinct.size)
    at_risk = (total.sum() - np.cumsum(total) + ended)[ended > 0]
    return distinct[ended > 0], 1 - np.cumprod(1 - ended[ended > 0] / at_risk)


def _in_standard_order(sample: Sample) -> Sample:
    """So that one seed gives one result, whatever the order of the rows."""
    first, lengths = sample._start[:-1], np.diff(sample._start)
    ends_failed = sample._failed[sample._start[1:] - 1]
    total = np.add.reduceat(sample._time / sample._time.max(), first)
    order = np.lexsort(
        (total, sample._time[first], sample.end, ends_failed, lengths, sample._sizes)
    )
    start = np.append(0, np.cumsum(lengths[order]))
    events = np.arange(start[-1]) + np.repeat(first[order] - start[:-1], lengths[order])
    return sample._replace(
        _start=start,
        _time=sample._time[events],
        _risk=sample._risk[events],
        _failed=sample._failed[events],
    )
