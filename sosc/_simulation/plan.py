"""What the simulator is to draw: the systems' sizes, their stopping rule and their censoring."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._data.events import Events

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
    stage_totals: FloatArray | None = None  # exposures that every draw must have; NaN for any

    @cached_property
    def is_even(self) -> bool:
        """Whether every system fails in every stage, with as many at risk as any other."""
        if self.end_count.size or self.share or not (self.clocks is self.stage_totals is None):
            return False
        if (np.diff(self.removal_start) != self.alpha.size).any():
            return False
        schemes = self.removals.reshape(self.sizes.size, -1)
        alike = (self.sizes == self.sizes[0]).all() and (schemes == schemes[0]).all()
        return bool(alike and ((self.alpha > 1e-100) & (self.alpha < 1e100)).all())


def plain_plan(sizes: IntArray, alpha: FloatArray) -> Plan:
    """Systems that are each watched until a failure has ended the last stage."""
    start, counts, values = np.zeros(sizes.size + 1, np.int64), np.zeros(0, np.int64), np.zeros(0)
    return Plan(
        sizes=np.ascontiguousarray(sizes, np.int64),
        alpha=alpha,
        share=False,
        removal_start=start,
        removals=counts,
        end_start=start,
        end_count=counts,
        end_drawn=np.zeros(0, bool),
        end_value=values,
        law_time=np.array([np.inf]),
        law_mass=values,
        capacity=sizes.size * alpha.size,
    )


def plan_for(
    events: Events,
    renewed: bool,
    alpha: FloatArray,
    share: bool,
    rescale: Callable[[FloatArray], FloatArray],
    clocks: FloatArray | None = None,
) -> Plan:
    """Samples like an observed one. `rescale` takes its ends to the simulation's time.

    Among records, components are `renewed`.
    """
    events = events.in_standard_order()
    failed, system, last = events.failed, events.system, events.last
    leaving = (events.risk - events.risk_after).astype(np.int64)
    removals = leaving - 1
    stopped = failed[last] & (removals[last] > 0)  # by design, at a failure, with survivors
    removals[last[stopped]] = _EVERYONE

    if failed.all():
        carrier, count = last[:0], leaving[:0]
    elif np.count_nonzero(~failed) == np.count_nonzero(~failed[last]):
        carrier, count = last, events.sizes  # the components of a system share their end
    else:
        carrier, count = np.arange(failed.size), leaving
    time, drawn = events.time[carrier], failed[carrier]
    ends, mass = law_of_ends(time, drawn, 1 if carrier is last else count)
    outlived = np.append(0.0, mass)[np.searchsorted(ends, time)]

    each = np.arange(events.systems + 1)
    removal_start = np.searchsorted(system[failed], each).astype(np.int64)
    most = alpha.size if renewed else np.minimum(events.sizes, alpha.size)
    return Plan(
        sizes=events.sizes,
        alpha=np.array(alpha),
        share=share,
        removal_start=removal_start,
        removals=removals[failed],
        end_start=np.searchsorted(system[carrier], each).astype(np.int64),
        end_count=count,
        end_drawn=drawn,
        end_value=np.where(drawn, outlived, rescale(time)),
        law_time=np.append(rescale(ends), np.inf),
        law_mass=mass,
        capacity=int(np.where(stopped, np.diff(removal_start), most).sum()) + carrier.size,
        clocks=clocks,
    )


def law_of_ends(
    time: FloatArray, outlived: BoolArray, weight: IntArray | int
) -> tuple[FloatArray, FloatArray]:
    """The distinct ends and their Kaplan-Meier cdf. A failure only shows that its end lay later."""
    distinct, index = np.unique(time, return_inverse=True)
    ended = np.bincount(index, weight * ~outlived, distinct.size)
    total = np.bincount(index, weight * np.ones(time.size), distinct.size)
    at_risk = (total.sum() - np.cumsum(total) + ended)[ended > 0]
    return distinct[ended > 0], 1 - np.cumprod(1 - ended[ended > 0] / at_risk)
