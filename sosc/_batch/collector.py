"""Joining the chunks' results as they arrive."""

import mmap
from collections import Counter, deque
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._api.band import Band
from .._base.checks import CountArray, FloatArray
from .._base.errors import DataError
from .._base.summary import counted
from .._models.effects import NO_EFFECTS, Effects
from .chunks import ChunkedSamples
from .facts import RowFacts
from .forms import RowEffects, ranges_of, with_ranges
from .job import Job
from .part import Part, Traits
from .questions import Key
from .result import Batch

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
    counts = "stages", "n", "kind", "systems", "failures", "trait"
    return {name: Spool(np.int32, rows) for name in counts} | {
        "loglik": Spool(np.float64, rows),
        "origin": Spool(np.float64, rows),
        "psi": Spool(np.float64, rows * parameters),
        "cov": Spool(np.float64, rows * parameters**2),
        "ranges": Spool(np.float64, 0),
    }


class _Messages:
    """Each row's error. Since it has a length, `tuple` takes no more memory than it keeps."""

    def __init__(self, trait: CountArray, traits: list[Traits]) -> None:
        self._trait, self._errors = trait, [each.error or None for each in traits]

    def __len__(self) -> int:
        return self._trait.size

    def __iter__(self) -> Iterator[str | None]:
        return map(self._errors.__getitem__, self._trait.data)


class Collector:
    """Keeps nothing for a sample but what the Batch will hold.

    `alike` is the number of samples if all have one shape. The first chunk then sets the room.
    """

    def __init__(self, alike: int) -> None:
        self.alike, self.columns, self.count = alike, _spools(0, 0), 0
        self.counts: Counter[Traits] = Counter()
        self.places: dict[Traits, int] = {}
        self.forms: dict[Hashable, Effects] = {None: NO_EFFECTS}
        self.answers: dict[Key, Spool] = {}
        self.schemes: dict[str, np.ndarray] = {}
        self.bands: list[Band | None] = []
        self.unbanded: Counter[str] = Counter()

    def add(self, part: Part) -> None:
        if self.alike:
            self.alike, self.columns = 0, _spools(self.alike, int(part.size.max()))
        values = part._asdict() | {"trait": self._places_of(part)[part.trait]}
        for name, column in self.columns.items():
            column.extend(values[name])
        for key in part.answers.keys() - self.answers.keys():
            self.answers[key] = Spool(np.float64, 0)
            self.answers[key].extend(np.full(self.count, np.nan))
        for key, column in self.answers.items():
            column.extend(part.answers.get(key, np.full(part.size.size, np.nan)))
        self.count += part.size.size
        self.schemes |= {str(row): scheme for row, scheme in part.schemes.items()}
        self.bands += [None if isinstance(band, str) else band for band in part.bands]
        self.unbanded.update(band for band in part.bands if isinstance(band, str))

    def _places_of(self, part: Part) -> CountArray:
        """Traits are numbered as their first rows come, so chunks leave no trace in a result."""
        places, counts = np.zeros(len(part.traits), np.int32), np.bincount(part.trait).tolist()
        for own in dict.fromkeys(part.trait.tolist()) if len(counts) > 1 else [0]:
            traits = part.traits[own]
            places[own] = self.places.setdefault(traits, len(self.places))
            self.counts[traits] += counts[own]
            if traits.form not in self.forms:
                form = part.forms[traits.form]
                self.forms[traits.form] = with_ranges(form, np.zeros(len(ranges_of(form))))
        return places

    def finish(self, job: Job, source: ChunkedSamples) -> Batch:
        arrays: dict[str, Any] = {name: column.drain() for name, column in self.columns.items()}
        trait, traits, spec = arrays.pop("trait"), list(self.places), job.specs[0]
        has_errors = any(each.error for each in traits)
        answers: dict[str, dict[str, FloatArray]] = {}
        for parameter, name in sorted(self.answers):
            answers.setdefault(parameter, {})[name] = self.answers[parameter, name].drain()
        forms = {form: place for place, form in enumerate(self.forms)}
        form = np.array([forms[each.form] for each in traits], np.int32)
        watches = [each.watch for each in traits]
        watched = np.flatnonzero(np.array(watches, bool)[trait]) if any(watches) else trait[:0]
        return Batch(
            labels=source.labels,
            loglik=arrays.pop("loglik"),
            errors=tuple(_Messages(trait, traits)) if has_errors else (None,) * self.count,
            bands=None if job.level is None else tuple(self.bands),
            notes=(*source.notes(job.n, job.end), *self._notes()),
            _family=spec.family,
            _loads=tuple(each.load for each in job.specs),
            _until=spec.until,
            _fixed=dict(spec.fixed),
            _prior=dict(spec.prior),
            _given_n=job.n,
            _given_end=job.end,
            _bad_data=np.array([each.bad_data for each in traits], bool)[trait],
            _schemes=self.schemes,
            _effects=RowEffects(
                tuple(self.forms.values()), form[trait if form.any() else []], arrays.pop("ranges")
            ),
            _watches={str(row): watches[trait[row]] for row in watched.tolist()},
            _chunks=tuple(source.kept),
            _facts=RowFacts(
                arrays.pop("systems"),
                arrays.pop("failures"),
                trait,
                tuple(each.notes for each in traits),
                tuple(each.answer_notes for each in traits),
                tuple(each.method for each in traits),
            ),
            _questions=job.questions,
            _answers=answers.pop("", {}),
            _by_parameter=answers,
            **{f"_{name}": array for name, array in arrays.items()},
        )

    def require_answers(self) -> None:
        """A question that no fit can answer, for one reason, is a fault of the call."""
        gaps = {traits.gap for traits in self.places if not traits.error}
        if len(gaps) == 1 and (gap := gaps.pop()):
            raise DataError(gap)

    def _notes(self) -> list[str]:
        errors, gaps, caveats = Counter[str](), Counter[str](), Counter[str]()
        for traits, count in self.counts.items():
            errors[traits.error] += count * bool(traits.error)
            gaps[traits.gap] += count * bool(traits.gap)
            own = (*traits.notes, *traits.answer_notes[: -1 if traits.gap else None])
            caveats.update(dict.fromkeys(own, count))
        lacks = {
            f"of {self.count:,} samples could not be fitted: see `errors`": errors,
            "of the fitted samples have no band": self.unbanded,
            "of the fitted samples lack some answers: see `notes`": gaps,
        }
        notes = [
            f"{reasons.total():,} {what}. The commonest reason: {reasons.most_common(1)[0][0]}"
            for what, reasons in lacks.items()
            if reasons.total()
        ]
        commonest = caveats.most_common(_MOST_CAVEATS)
        notes += [f"In {counted(k, 'sample')}: {note}" for note, k in sorted(commonest)]
        if len(caveats) > _MOST_CAVEATS:
            notes.append("Some samples have other notes, which the table shows.")
        if noted := sum(bool(band and set(band.notes) - caveats.keys()) for band in self.bands):
            notes.append(f"{noted:,} of the bands have notes of their own.")
        return notes
