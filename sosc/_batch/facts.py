"""What a batch says of each row besides its estimates."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from .._base.checks import CountArray, FloatArray, IntArray
from .._base.records import Record, record


@record("RowFacts", "systems failures remark fit_notes answer_notes methods")
class RowFacts(Record):
    systems: CountArray  # 0 if that is unknown
    failures: CountArray
    remark: CountArray  # each row's place in the next three
    fit_notes: tuple[tuple[str, ...], ...]
    answer_notes: tuple[tuple[str, ...], ...]
    methods: tuple[str, ...]

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, tuple[str, ...]]]) -> Self:
        """From each row's systems, failures and notes."""
        places: dict[tuple[str, ...], int] = {}
        table = [(*counts, places.setdefault(notes, len(places))) for *counts, notes in rows]
        systems, failures, remark = np.array(table, np.int32).reshape(-1, 3).T.copy()
        count = len(places)
        return cls(systems, failures, remark, tuple(places), ((),) * count, ("",) * count)

    def counts(self) -> dict[str, IntArray | FloatArray]:
        """NaN for a row whose data could not be read."""
        counts = {"systems": self.systems, "failures": self.failures}
        if self.systems.all():
            return {name: column.astype(np.int64) for name, column in counts.items()}
        return {name: np.where(self.systems, column, np.nan) for name, column in counts.items()}

    @property
    def notes(self) -> list[tuple[str, ...]]:
        """For each remark."""
        return [a + b for a, b in zip(self.fit_notes, self.answer_notes, strict=True)]

    def by_row(self, texts: Iterable[str | None]) -> list[str | None]:
        """From a text for each remark."""
        return list(map(list(texts).__getitem__, self.remark.data))

    def _is_sound(self) -> bool:
        remarks = len(self.methods)
        return bool(
            self.systems.shape == self.failures.shape == self.remark.shape
            and len(self.fit_notes) == len(self.answer_notes) == remarks
            and ((self.remark >= 0) & (self.remark < remarks)).all()
        )
