"""A sample by component, for what its events do not hold: covariates, entries and inspections."""

from functools import cached_property
from typing import Self

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.records import Record, record
from .covariates import Covariate


@record("Rows", "start time failed count kind covariates entry after period inspections overlap")
class Rows(Record):
    """System i has the rows start[i] to start[i + 1] - 1, in time order.

    A row is one failure, or `count` suspensions. The components of one `kind` are of one system,
    and share their covariates and their entry. Kinds are numbered system by system.
    """

    start: IntArray
    time: FloatArray
    failed: BoolArray
    count: IntArray
    kind: CountArray
    covariates: tuple[Covariate, ...] = ()  # a value a kind
    entry: FloatArray | None = None  # a value a kind
    after: FloatArray | None = None  # a failure came in (after, time], or exactly if they are equal
    period: float = 0.0  # of the inspections, if the user gave one
    inspections: FloatArray | None = None  # or their times
    overlap: str = ""  # why the order of some system's failures and suspensions is unknown

    @property
    def kinds(self) -> int:
        return self.covariates[0].values.size if self.covariates else self.members.size

    @property
    def system(self) -> IntArray:
        return np.repeat(np.arange(self.start.size - 1, dtype=np.int64), np.diff(self.start))

    @cached_property
    def members(self) -> FloatArray:
        """The components of each kind."""
        return np.bincount(self.kind, self.count).astype(float, copy=False)

    @property
    def entries(self) -> FloatArray:
        """Of each row."""
        return np.zeros(self.time.size) if self.entry is None else self.entry[self.kind]

    @cached_property
    def counted(self) -> BoolArray:
        """The failures that came while their component was watched."""
        return self.failed if self.entry is None else self.failed & (self.time > self.entries)

    @property
    def found(self) -> BoolArray:
        """The failures that are known only to an interval."""
        return np.zeros(self.time.size, bool) if self.after is None else self.after < self.time

    def censored_at(self, until: float) -> Self:
        late, after = self.time > until, self.after
        if after is not None and (late & (after < until * (1 - SAME_TIME)) & self.found).any():
            raise DataError(
                f"until is {until:g}, which lies between two inspections, so what had failed by "
                "then is unknown: give the time of an inspection"
            )
        time = np.minimum(self.time, until)
        after = None if after is None else np.where(late, until, after)
        seen = after if after is not None and (after < time).any() else None
        return self._replace(time=time, failed=self.failed & ~late, after=seen)

    def _is_sound(self) -> bool:
        size, start = self.time.size, self.start
        by_row = self.failed, self.count, self.kind, self.time if self.after is None else self.after
        if {each.shape for each in by_row} != {(size,)} or not (start.ndim == 1 < start.size):
            return False
        if (start[0], start[-1]) != (0, size) or (np.diff(start) <= 0).any():
            return False
        by_kind = [*(each.values for each in self.covariates), self.entry]
        firsts, lasts = (edge.reduceat(self.kind, start[:-1]) for edge in (np.minimum, np.maximum))
        return bool(
            np.array_equal(firsts, np.append(0, lasts[:-1] + 1))
            and ((self.count > 0) & (~self.failed | (self.count == 1))).all()
            and lasts[-1] + 1 == self.kinds <= size
            and self.members.all()
            and ((self.time > 0) & (self.time < np.inf)).all()
            and ((np.diff(self.time) >= 0) | (np.diff(self.system) > 0)).all()
            and all(each is None or each.shape == (self.kinds,) for each in by_kind)
            and all(each is None or np.isfinite(each).all() for each in by_kind)
            and all(
                np.isin(each.values, range(len(each.levels))).all()
                for each in self.covariates
                if each.levels
            )
            and (self.entry is None or (self.entry >= 0).all())
            and (self.after is None or ((self.after >= 0) & (self.after <= self.time)).all())
        )
