"""What users call their systems."""

import numpy as np

from .._base.checks import IntArray
from .._base.records import Record, record


@record("Labels", "numbers texts")
class Labels(Record):
    """One a system. Whole numbers stay an array, since a million texts are slow to make."""

    numbers: IntArray | None
    texts: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.texts) if self.numbers is None else self.numbers.size

    def take(self, index: IntArray | slice) -> "Labels":
        if self.numbers is not None:
            return Labels(self.numbers[index], ())
        if isinstance(index, slice):
            return Labels(None, self.texts[index])
        return Labels(None, tuple(map(self.texts.__getitem__, index.tolist())))

    @property
    def values(self) -> list[str] | IntArray:
        return list(self.texts) if self.numbers is None else self.numbers


def as_labels(values: np.ndarray) -> Labels:
    kind = values.dtype.kind
    values = values.astype(float) if kind == "f" else values
    if kind == "i" or (kind in "uf" and (abs(values) < 2**53).all() and not (values % 1).any()):
        return Labels(values.astype(np.int64), ())
    return Labels(None, tuple(map(str, values.tolist())))
