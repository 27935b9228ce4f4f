"""What the simulator of rows is to draw: samples like one with unlike or inspected components."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._data.history import History
from .inspections import schedule_of
from .plan import law_of_ends


class Hazards(NamedTuple):
    """What multiplies the baseline's hazard."""

    weight: FloatArray  # by kind of component
    alpha: FloatArray  # for as many stages as a draw may reach
    exponent: float  # of the load on each survivor, for each system's own size
    frailty: float


@dataclass(frozen=True)
class RowPlan:
    """What `core.RowSimulator` reads. A cohort is like components whose watch ends together.

    The fields that `Plan` has too mean the same.
    """

    weight: FloatArray
    alpha: FloatArray
    exponent: float
    frailty: float
    entry: FloatArray | None  # by kind
    stop_after: IntArray  # each system's failures, if it was stopped by design
    cohort_start: IntArray
    cohort_kind: CountArray
    cohort_count: IntArray
    fails_at_end: BoolArray  # as it did before its entry
    shares_end: bool  # one drawn end serves a whole system
    end_drawn: BoolArray
    end_value: FloatArray
    law_time: FloatArray
    law_mass: FloatArray
    looks: FloatArray | None  # the inspections. A system with none is watched all the time
    look_start: IntArray
    look_count: IntArray
    capacity: int
    clocks: FloatArray | None


def row_plan_for(
    history: History,
    hazards: Hazards,
    rescale: Callable[[FloatArray], FloatArray],
    clocks: FloatArray | None = None,
) -> RowPlan:
    """`rescale` takes the sample's times to the simulation's."""
    if history.after is not None and (history.overlap or history.groups >= history.start.size):
        # Only a model without load takes such a sample, so each row may stand alone.
        history = history._replace(start=np.arange(history.time.size + 1, dtype=np.int64))
    system, first, time = history.system, history.start[:-1], history.time
    last_time, watched = history.ends, time > history.entries
    stopped = stopped_by_design(history, last_time)
    by_time = watched & ~history.failed & ~(stopped[system] & (time == last_time[system]))
    shares_end = bool((time[by_time] == last_time[system[by_time]]).all())
    if shares_end:
        ended = np.logical_or.reduceat(by_time, first)
        seen = np.logical_or.reduceat(watched, first)
        ends, mass = law_of_ends(last_time[seen], ~ended[seen], 1)
        end, drawn = np.where(watched, last_time[system], time), watched & ~ended[system]
    else:
        ends, mass = law_of_ends(time[watched], ~by_time[watched], history.count[watched])
        end, drawn = time, watched & ~by_time
    early, weight = history.failed & ~watched, hazards.weight[history.group]

    # So that one seed gives one result, whatever the order of the rows.
    sizes = history.sizes
    sums = (
        np.add.reduceat(each * history.count, first)
        for each in (history.entries, weight, history.failed)
    )
    order = np.lexsort((*sums, time[first], last_time, sizes))
    keys = early, drawn, end, history.group, np.argsort(order)[system]
    by_cohort = np.lexsort(keys)
    is_new = np.any(
        [np.diff(key[by_cohort].astype(float), prepend=-1) != 0 for key in keys], axis=0
    )
    firsts = np.flatnonzero(is_new | early[by_cohort])
    member = by_cohort[firsts]

    outlived = np.append(0.0, mass)[np.searchsorted(ends, end[member])]
    failures = history.failures_by_system
    looks, look_start, look_count = schedule_of(history)
    return RowPlan(
        *hazards,
        entry=None if history.entry is None else rescale(history.entry),
        stop_after=np.where(stopped, failures, hazards.alpha.size)[order],
        cohort_start=np.searchsorted(keys[-1][member], np.arange(order.size + 1)).astype(np.int64),
        cohort_kind=history.group[member],
        cohort_count=np.add.reduceat(history.count[by_cohort], firsts),
        fails_at_end=early[member],
        shares_end=shares_end,
        end_drawn=drawn[member],
        end_value=np.where(drawn[member], outlived, rescale(end[member])),
        law_time=np.append(rescale(ends), np.inf),
        law_mass=mass,
        looks=None if looks is None else rescale(looks),
        look_start=look_start[order],
        look_count=look_count[order],
        capacity=int(np.minimum(sizes, hazards.alpha.size).sum()) + member.size,
        clocks=clocks,
    )


def stopped_by_design(history: History, last_time: FloatArray) -> Any:
    """The systems whose survivors left at a failure, by design.

    An inspection that ends a test may find a failure by chance. So there it takes more: that all
    systems with survivors ended so, and at several times.
    """
    first, at_end = history.start[:-1], history.time == last_time[history.system]
    survivors = np.logical_or.reduceat(at_end & ~history.failed, first)
    stopped = survivors & np.logical_or.reduceat(at_end & history.counted, first)
    if history.after is None:
        return stopped
    return stopped & np.array_equal(stopped, survivors) & (np.unique(last_time[stopped]).size > 1)
