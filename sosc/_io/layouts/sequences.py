"""Progressive censoring and records: sequences of one length, in which each value is seen."""

import numpy as np

from ..._base.checks import FloatArray, IntArray
from ..._data.sample import Sample
from ..offers import Doubt
from ..parts import Parts
from .rows import SampleRows
from .timed import Timed


class _Sequences(Timed):
    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        return parts.arrangement == cls.name

    def __init__(self, parts: Parts) -> None:
        if parts.has("end"):
            raise Doubt(f"{self.name} data ends at its last value", remedy="leave out end")
        if parts.detailed:
            remedy = "give each failure and each suspension a row, with a status"
            raise Doubt(f"{self.name} data has no covariates, entry or intervals", remedy=remedy)
        super().__init__(parts)

    def _ordered(self, rows: SampleRows, order: IntArray) -> FloatArray:
        rows.refuse(~rows.failed, f"must be an observed time in {self.name} data")
        if np.ptp(rows.lengths):
            raise Doubt(f"every system must have the same number of rows in {self.name} data")
        return rows.times[order].reshape(rows.lengths.size, -1)


class Progressive(_Sequences):
    """A time a row, with the survivors that were removed then."""

    name, row = "progressive", "a failure"

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        assert parts.removed
        self._removed = self.values.counts(parts.removed, 0)

    def _made(self, rows: SampleRows) -> Sample:
        order = np.lexsort((rows.times[:, 0], rows.owner))
        times = self._ordered(rows, order)
        schemes = self._removed[rows.rows[order]].reshape(times.shape)
        differs = (schemes != schemes[0]).ravel()[np.argsort(order)]
        rows.refuse(differs, "differs from the first system's removals", self.parts.removed)
        sample = Sample.progressive(times, schemes[0])
        if rows.sizes is not None and (rows.sizes != sample.n).any():
            raise Doubt(f"the failures and removals add up to {sample.n}, which n must equal")
        return sample


class Records(_Sequences):
    """Rising values, one a row or a sequence a row."""

    name = "records"

    def __init__(self, parts: Parts) -> None:
        self.row = "a sequence of records" if parts.wide else "a record"
        super().__init__(parts)

    def _made(self, rows: SampleRows) -> Sample:
        order = np.argsort(rows.owner, kind="stable")
        values = self._ordered(rows, order)
        falls = (np.diff(values, axis=1, prepend=0) < 0).reshape(rows.times.shape)
        rows.refuse(falls[np.argsort(order)], "is below the record before it")
        if rows.sizes is not None and np.ptp(rows.sizes):
            raise Doubt("n must be one number for records: it is the k of k-records")
        return Sample.records(values, 1 if rows.sizes is None else rows.sizes[0])
