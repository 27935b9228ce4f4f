"""Joining the chunks' results as they arrive."""

import mmap
from collections import Counter, deque
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._api.band import Band
from .._base.summary import counted
from .._estimators.caveats import NO_FAILURE
from .._models.effects import Effects
from .chunks import ChunkedSamples
from .part import Part, Reason
from .result import Batch
from .work import Job

_BLOCK_BYTES = 1 << 20
_MOST_CAVEATS = 10


class Spool:
    """A column of unknown length that is never in memory twice.

    What fits into the `reserved` values stays where it is put. The rest goes into mapped blocks, so
    that each goes back to the system as soon as it is copied. Growing one array would leave its
    earlier copies as holes in the heap.
    """

    def __init__(self, dtype: DTypeLike, reserved: int) -> None:
        self._head, self._filled = np.empty(reserved, dtype), 0
        self._blocks: deque[mmap.mmap] = deque()

    def extend(self, values: np.ndarray) -> None:
        room = self._head[self._filled :][: values.size]
        room[:], self._filled = values[: room.size], self._filled + room.size
        content = np.ascontiguousarray(values[room.size :], room.dtype).view(np.uint8)
        while content.size:
            if not self._blocks or self._blocks[-1].tell() == _BLOCK_BYTES:
                self._blocks.append(mmap.mmap(-1, _BLOCK_BYTES, access=mmap.ACCESS_COPY))
            block = self._blocks[-1]
            count = min(content.size, _BLOCK_BYTES - block.tell())
            # Unlike `write`, NumPy lets the workers have the GIL while new pages fault in.
            np.frombuffer(block, np.uint8, count, block.tell())[:] = content[:count]
            block.seek(block.tell() + count)
            content = content[count:]

    def drain(self) -> np.ndarray:
        head = self._head[: self._filled]
        if not self._blocks:
            return head
        content = np.empty(head.nbytes + sum(block.tell() for block in self._blocks), np.uint8)
        content[: head.nbytes] = head.view(np.uint8)
        for first in range(head.nbytes, content.size, _BLOCK_BYTES):
            with self._blocks.popleft() as block:
                content[first : first + _BLOCK_BYTES] = np.frombuffer(block, np.uint8, block.tell())
        return content.view(head.dtype)


def _spools(rows: int, parameters: int) -> dict[str, Spool]:
    return {name: Spool(np.int32, rows) for name in ("stages", "n", "kind")} | {
        "bad_data": Spool(bool, rows),
        "loglik": Spool(np.float64, rows),
        "origin": Spool(np.float64, rows),
        "psi": Spool(np.float64, rows * parameters),
        "cov": Spool(np.float64, rows * parameters**2),
    }


class _Messages:
    """Each row's reason. Since it has a length, `tuple` takes no more memory than it keeps."""

    def __init__(self, stages: np.ndarray, numbers: dict[Reason, int]) -> None:
        self._stages = stages
        self._by_code = {-number: reason.message for reason, number in numbers.items()}

    def __len__(self) -> int:
        return self._stages.size

    def __iter__(self) -> Iterator[str | None]:
        return map(self._by_code.get, self._stages.data)


class Collector:
    """Keeps nothing for a sample but what the Batch will hold.

    `alike` is the number of samples if all have one shape. The first chunk then sets the room.
    """

    def __init__(self, alike: int) -> None:
        self.alike, self.columns = alike, _spools(0, 0)
        # A failed row has no stages. Until `finish`, that column has its reason's number, negated.
        self.numbers: dict[Reason, int] = {}
        self.counts: Counter[Reason] = Counter()
        self.schemes: dict[str, np.ndarray] = {}
        self.general: dict[str, tuple[Effects, str]] = {}
        self.bands: list[Band | None] = []
        self.unbanded: Counter[str] = Counter()
        self.caveats: Counter[str] = Counter()
        self.silent_stages = 0

    def add(self, part: Part) -> None:
        stages, bad_data = part.stages.copy(), np.zeros(part.stages.size, bool)
        for reason, rows in part.failures.items():
            stages[rows] = -self.numbers.setdefault(reason, len(self.numbers) + 1)
            bad_data[rows] = reason.bad_data
            self.counts[reason] += len(rows)
        if self.alike:
            self.alike, self.columns = 0, _spools(self.alike, int(part.size.max()))
        values = part._asdict() | {"stages": stages, "bad_data": bad_data}
        for name, column in self.columns.items():
            column.extend(values[name])
        self.schemes |= {str(row): scheme for row, scheme in part.schemes.items()}
        self.general |= {str(row): each for row, each in part.general.items()}
        self.bands += [None if isinstance(band, str) else band for band in part.bands]
        self.unbanded.update(band for band in part.bands if isinstance(band, str))
        self.caveats += part.caveats
        self.silent_stages += int(np.isinf(part.psi).sum()) - part.caveats[NO_FAILURE]

    def finish(self, job: Job, source: ChunkedSamples) -> Batch:
        arrays: dict[str, Any] = {name: column.drain() for name, column in self.columns.items()}
        stages, count = arrays["stages"], arrays["stages"].size
        errors = tuple(_Messages(stages, self.numbers)) if self.numbers else (None,) * count
        np.maximum(stages, 0, out=stages)
        return Batch(
            labels=source.labels,
            loglik=arrays.pop("loglik"),
            errors=errors,
            bands=None if job.level is None else tuple(self.bands),
            notes=(*source.notes(job.n, job.end), *self._notes(count)),
            _family=job.specs[0].family,
            _loads=tuple(spec.load for spec in job.specs),
            _until=job.specs[0].until,
            _fixed=dict(job.specs[0].fixed),
            _prior=dict(job.specs[0].prior),
            _given_n=job.n,
            _given_end=job.end,
            _schemes=self.schemes,
            _effects={row: effects for row, (effects, _) in self.general.items() if effects},
            _watches={row: watch for row, (_, watch) in self.general.items() if watch},
            _chunks=tuple(source.kept),
            **{f"_{name}": array for name, array in arrays.items()},
        )

    def _notes(self, count: int) -> list[str]:
        notes = []
        if self.counts:
            notes.append(
                f"{self.counts.total():,} of {count:,} samples could not be fitted: see `errors`. "
                f"The commonest reason: {self.counts.most_common(1)[0][0].message}"
            )
        if self.unbanded:
            notes.append(
                f"{self.unbanded.total():,} of the fitted samples have no band. "
                f"The commonest reason: {self.unbanded.most_common(1)[0][0]}"
            )
        if self.silent_stages:
            notes.append(
                f"In {counted(self.silent_stages, 'sample')} the last stage had no failure, "
                "so its alpha is 0, with no standard error."
            )
        commonest = self.caveats.most_common(_MOST_CAVEATS)
        notes += [f"In {counted(k, 'sample')}: {note}" for note, k in sorted(commonest)]
        if len(self.caveats) > _MOST_CAVEATS:
            notes.append("Some samples have other notes, which their fits show.")
        if noted := sum(
            bool(band and set(band.notes) - self.caveats.keys()) for band in self.bands
        ):
            notes.append(f"{noted:,} of the bands have notes of their own.")
        return notes
