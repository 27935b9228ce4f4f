"""The compact form of a plain history, which the fast kernels read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray


@dataclass(eq=False, repr=False)
class Events:
    """System i has the events start[i] to start[i + 1] - 1, in time order.

    Components that leave at a failure have no event of their own, so an event that is no failure
    is censoring by time.
    """

    start: IntArray
    time: FloatArray
    risk: CountArray  # the components at risk up to each event
    failed: BoolArray
    stages: int
    tied: bool  # some system has two failures at one time

    def __post_init__(self) -> None:
        for array in (self.start, self.time, self.risk, self.failed):
            array.setflags(write=False)

    @property
    def systems(self) -> int:
        return self.start.size - 1

    @property
    def size(self) -> int:
        return self.time.size

    @property
    def capacity(self) -> int:
        """The steps that a kernel needs room for. With ties, leaving at a failure takes one too."""
        return self.time.size * (1 + self.tied)

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self.failed))

    @property
    def last_time(self) -> float:
        return float(self.time.max())

    @property
    def censored_by_time(self) -> bool:
        return not self.failed.all()

    @property
    def sizes(self) -> IntArray:
        return self.risk[self.start[:-1]].astype(np.int64)

    @cached_property
    def largest(self) -> int:
        return int(self.risk.max())

    @cached_property
    def one_size(self) -> bool:
        return bool(self.sizes.min() == self.largest)

    @property
    def last(self) -> IntArray:
        """Each system's last event."""
        return self.start[1:] - 1

    @property
    def system(self) -> IntArray:
        """The system of each event."""
        return np.repeat(np.arange(self.systems, dtype=np.int64), np.diff(self.start))

    @property
    def stage(self) -> IntArray:
        """The stage, from 0, that each event ends or falls in."""
        before: IntArray = np.cumsum(self.failed, dtype=np.int64) - self.failed
        return before - before[self.start[:-1]][self.system]

    @property
    def previous(self) -> FloatArray:
        """The time of the event before each one in its system, or 0."""
        previous = np.roll(self.time, 1)
        previous[self.start[:-1]] = 0
        return previous

    @property
    def risk_after(self) -> CountArray:
        after = np.roll(self.risk, -1)
        after[self.last] = 0
        return after

    def is_sound(self) -> bool:
        start, size = self.start, self.time.size
        return bool(
            self.time.shape == self.risk.shape == self.failed.shape == (size,)
            and start.ndim == 1 < start.size
            and (start[0], start[-1]) == (0, size)
            and (np.diff(start) > 0).all()
            and ((self.time > 0) & (self.time < np.inf) & (self.time >= self.previous)).all()
            and ((self.risk > 0) & (self.risk >= self.risk_after)).all()
        )

    def censored_at(self, until: float) -> Self:
        """What had been seen at the time `until`."""
        late = self.time > until
        keep = ~late | (self.previous < until)
        start = np.searchsorted(self.system[keep], np.arange(self.systems + 1)).astype(np.int64)
        failed = (self.failed & ~late)[keep]
        last_stages = np.add.reduceat(failed, start[:-1], dtype=np.int64) - failed[start[1:] - 1]
        time, stages = np.minimum(self.time, until)[keep], int(last_stages.max()) + 1
        return type(self)(start, time, self.risk[keep], failed, stages, self.tied)

    def in_standard_order(self) -> Self:
        """With its systems sorted, so that a seed gives one result whatever their order was."""
        first, last, lengths = self.start[:-1], self.last, np.diff(self.start)
        total = np.add.reduceat(self.time / self.last_time, first)
        order = np.lexsort(
            (total, self.time[first], self.time[last], self.failed[last], lengths, self.sizes)
        )
        start = np.append(np.int64(0), np.cumsum(lengths[order]))
        rows = np.arange(start[-1]) + np.repeat(first[order] - start[:-1], lengths[order])
        return type(self)(
            start, self.time[rows], self.risk[rows], self.failed[rows], self.stages, self.tied
        )
