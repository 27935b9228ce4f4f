"""The results of some samples."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from .._api.band import Band
from .._base.checks import CountArray, FloatArray, IntArray
from .._base.errors import DataError
from .._models.effects import Effects

_BY_ROW = ("stages", "size", "n", "kind", "loglik", "origin")


class Reason(NamedTuple):
    """Why a sample has no fit."""

    message: str
    bad_data: bool

    @classmethod
    def of(cls, error: Exception) -> Self:
        return cls(str(error), isinstance(error, DataError))


class Part(NamedTuple):
    """A chunk's results, a row a sample. `psi` and `cov` run on, without padding."""

    stages: CountArray  # 0 where the fit failed
    size: CountArray  # of psi; 0 where the fit failed
    n: CountArray
    kind: CountArray
    loglik: FloatArray
    origin: FloatArray
    psi: FloatArray
    cov: FloatArray
    failures: dict[Reason, list[int]]  # the rows of the chunk
    schemes: dict[int, FloatArray]  # by row of the batch
    bands: list[Band | str | None]  # for a fitted sample without one, the reason
    caveats: Counter[str]  # of the fitted samples
    general: Mapping[int, tuple[Effects, str]] = {}  # by row of the batch: effects and watch


def joined(parts: list[Part], rows: list[IntArray]) -> Part:
    """One chunk's results from those of its `rows`, which have no bands."""
    if len(parts) == 1:
        return parts[0]
    order = np.argsort(np.concatenate(rows))
    sizes = np.concatenate([part.size for part in parts]).astype(np.int64)

    def column(name: str) -> Any:
        return np.concatenate([getattr(part, name) for part in parts])

    def ragged(name: str, lengths: IntArray) -> FloatArray:
        shift = np.cumsum(lengths)[order] - np.cumsum(lengths[order])
        return column(name)[np.arange(lengths.sum()) + np.repeat(shift, lengths[order])]

    failures: dict[Reason, list[int]] = {}
    for part, own in zip(parts, rows, strict=True):
        for reason, among in part.failures.items():
            failures.setdefault(reason, []).extend(own[among].tolist())
    return parts[0]._replace(
        **{name: column(name)[order] for name in _BY_ROW},
        psi=ragged("psi", sizes),
        cov=ragged("cov", sizes**2),
        failures=failures,
        schemes={row: scheme for part in parts for row, scheme in part.schemes.items()},
        general={row: each for part in parts for row, each in part.general.items()},
        caveats=sum((part.caveats for part in parts), Counter[str]()),
    )


def replaced(part: Part, rows: IntArray, others: Part) -> Part:
    """With the results of `others` in these rows, which had neither a fit nor a reason."""
    kept = np.delete(np.arange(part.size.size), rows)
    places = np.searchsorted(kept, np.arange(part.size.size))
    rest = part._replace(
        **{name: getattr(part, name)[kept] for name in _BY_ROW},
        failures={reason: places[among].tolist() for reason, among in part.failures.items()},
    )
    return joined([rest, others], [kept, rows])
