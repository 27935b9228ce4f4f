"""The results of some samples."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from .._api.band import Band
from .._base.checks import CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._models.effects import Effects
from .questions import Key

BY_ROW = ("stages", "n", "kind", "systems", "failures", "loglik", "origin")


class Traits(NamedTuple):
    """All of a row that is no number. Many rows have the same."""

    error: str = ""  # why it has no fit
    bad_data: bool = False
    form: Hashable = None  # of its effects, if it has any
    watch: str = ""
    notes: tuple[str, ...] = ()  # of its fit
    answer_notes: tuple[str, ...] = ()
    method: str = ""  # of its limits
    gap: str = ""  # why some of its answers are missing

    @classmethod
    def of(cls, error: Exception) -> Self:
        return cls(str(error), isinstance(error, DataError))


class Part(NamedTuple):
    """A chunk's results, a row a sample. `psi`, `cov` and `ranges` run on, without padding."""

    stages: CountArray  # 0 where the fit failed
    size: CountArray  # of psi; 0 where the fit failed
    n: CountArray
    kind: CountArray
    systems: CountArray  # 0 where there is no sample
    failures: CountArray
    loglik: FloatArray
    origin: FloatArray
    psi: FloatArray
    cov: FloatArray
    traits: list[Traits]
    trait: CountArray  # each row's place among them
    schemes: dict[int, FloatArray]  # by row of the batch
    forms: Mapping[Hashable, Effects] = {}  # one of each
    ranges: FloatArray = np.zeros(0)
    answers: Mapping[Key, FloatArray] = {}
    bands: tuple[Band | str | None, ...] = ()  # for a fitted sample without one, the reason

    @property
    def range_sizes(self) -> IntArray:
        forms = (self.forms.get(each.form) for each in self.traits)
        return np.array([3 * len(form.all_terms) if form else 0 for form in forms])[self.trait]

    def take(self, rows: IntArray) -> "Part":
        """These rows, in this order. It has no bands."""

        def ragged(values: FloatArray, lengths: IntArray) -> FloatArray:
            shift = np.cumsum(lengths)[rows] - np.cumsum(lengths[rows])
            return values[np.arange(lengths[rows].sum()) + np.repeat(shift, lengths[rows])]

        sizes = self.size.astype(np.int64)
        return self._replace(
            **{name: getattr(self, name)[rows] for name in (*BY_ROW, "size", "trait")},
            psi=ragged(self.psi, sizes),
            cov=ragged(self.cov, sizes**2),
            ranges=ragged(self.ranges, self.range_sizes) if self.ranges.size else self.ranges,
            answers={key: column[rows] for key, column in self.answers.items()},
        )


def joined(parts: list[Part], rows: list[IntArray]) -> Part:
    """One chunk's results from those of its `rows`. Of two for a row, the later counts."""
    if len(parts) == 1:
        return parts[0]

    def column(name: str) -> Any:
        return np.concatenate([getattr(part, name) for part in parts])

    def answers(key: Key) -> FloatArray:
        own = (part.answers.get(key, np.full(part.size.size, np.nan)) for part in parts)
        return np.concatenate(list(own))

    firsts = np.cumsum([0, *(len(part.traits) for part in parts)], dtype=np.int32)
    whole = Part(
        **{name: column(name) for name in (*BY_ROW, "size", "psi", "cov", "ranges")},
        traits=[each for part in parts for each in part.traits],
        trait=np.concatenate([p.trait + first for p, first in zip(parts, firsts, strict=False)]),
        schemes={row: scheme for part in parts for row, scheme in part.schemes.items()},
        forms={form: effects for part in parts for form, effects in part.forms.items()},
        answers={key: answers(key) for key in {k: 0 for part in parts for k in part.answers}},
    )
    places = np.concatenate(rows)
    order = np.zeros(places.max() + 1, np.int64)
    np.maximum.at(order, places, np.arange(places.size))
    return whole.take(order)
