"""Joining the chunks' results as they arrive."""

from collections import Counter
from typing import Any

import numpy as np

from .._api.band import Band
from .._base.summary import counted
from .chunks import Source
from .result import Batch
from .work import Job, Part

_COLUMNS: dict[str, Any] = {"stages": np.int32, "n": np.int32, "kind": np.int32} | dict.fromkeys(
    ("loglik", "origin", "psi", "cov"), np.float64
)


class Collector:
    """Each column grows in place, so that the results are never in memory twice."""

    def __init__(self) -> None:
        self.columns = {name: bytearray() for name in _COLUMNS}
        self.errors: dict[int, tuple[str, bool]] = {}
        self.schemes: dict[str, np.ndarray] = {}
        self.bands: list[Band | None] = []
        self.silent_stages = 0

    def add(self, part: Part) -> None:
        for name, column in self.columns.items():
            column += getattr(part, name).tobytes()
        self.errors |= part.errors
        self.schemes |= {str(row): scheme for row, scheme in part.schemes.items()}
        self.bands += part.bands
        self.silent_stages += int(np.isinf(part.psi).sum())

    def finish(self, job: Job, source: Source) -> Batch:
        arrays: dict[str, Any] = {
            name: np.frombuffer(self.columns[name], kind) for name, kind in _COLUMNS.items()
        }
        count = arrays["loglik"].size
        bad_data = np.zeros(count, bool)
        bad_data[[row for row, (_, is_bad_data) in self.errors.items() if is_bad_data]] = True
        errors: tuple[str | None, ...] = (None,) * count
        if self.errors:
            errors = tuple(self.errors.get(row, (None,))[0] for row in range(count))
        return Batch(
            labels=source.labels,
            loglik=arrays.pop("loglik"),
            errors=errors,
            bands=None if job.level is None else tuple(self.bands),
            notes=tuple(self._notes(count)),
            _baseline=job.baseline,
            _loads=job.loads,
            _until=job.until,
            _given_n=job.n,
            _given_end=job.end,
            _bad_data=bad_data,
            _schemes=self.schemes,
            _chunks=tuple(source.kept),
            **{f"_{name}": array for name, array in arrays.items()},
        )

    def _notes(self, count: int) -> list[str]:
        notes = []
        if self.errors:
            (commonest, _), _ = Counter(self.errors.values()).most_common(1)[0]
            notes.append(
                f"{len(self.errors):,} of {count:,} samples could not be fitted: see `errors`. "
                f"The commonest reason: {commonest}"
            )
        if self.silent_stages:
            notes.append(
                f"In {counted(self.silent_stages, 'sample')} the last stage had no failure, "
                "so its alpha is 0, with no standard error."
            )
        if noted := sum(bool(band and band.notes) for band in self.bands):
            notes.append(f"{noted:,} of the bands have notes of their own.")
        return notes
