"""Cutting a batch's input into chunks, without holding more of it than is wanted."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sized
from functools import cached_property
from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray, as_floats
from .._base.errors import DataError
from .._base.records import Record, record
from .._data.frames import as_groups
from .._data.groups import can_be_cut, cut, joinable, joined
from .._data.sample import Sample, history_of
from .._data.tables import as_rows
from .._kernels import core

_OVERHEAD = 20  # of any sample, in values
_OBJECTS = 100  # the overhead of a sample that is a Python object
_events = attrgetter("_events")
_MOST_NOTES = 10


@record("Item", "sample times fault")
class Item(Record):
    """One sample of a list: rows of times, or why it has none. A stored Sample is in one too."""

    sample: Sample | None
    times: FloatArray | None
    fault: str


@record("Joined", "whole systems places")
class Joined(Record):
    """Samples that are stored as one, with the number of systems in each."""

    whole: Sample
    systems: IntArray
    places: BoolArray | None  # which of the chunk's samples they are, unless they are all

    def among(self, others: tuple[Item | Sample, ...]) -> tuple[Item | Sample, ...]:
        samples = cut(self.whole, self.systems)
        if self.places is None:
            return tuple(samples)
        if self.places.size != len(samples) + len(others):
            raise DataError("the stored Chunk is damaged: its fields contradict each other")
        sources = iter(others), iter(samples)
        return tuple(map(next, map(sources.__getitem__, self.places.tolist())))

    def _is_sound(self) -> bool:
        systems, places = self.systems, self.places
        is_whole = systems.ndim == 1 and (systems > 0).all() and systems.sum() == self.whole.systems
        is_placed = places is None or (places.ndim == 1 and places.sum() == systems.size)
        return bool(is_whole and is_placed and can_be_cut(self.whole, systems.size))


@record("Chunk", "first times items joined")
class Chunk(Record):
    """Consecutive samples: a 3-D array if they are arrays of one shape, or else items."""

    first: int
    times: FloatArray | None
    items: tuple[Item | Sample, ...]
    joined: Joined | None = None  # in place of most items, only while it is stored

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.joined is not None:
            vars(self).update(items=self.joined.among(self.items), joined=None)

    def __len__(self) -> int:
        return len(self.items if self.times is None else self.times)

    @cached_property
    def only_samples(self) -> bool:
        return set(map(type, self.items)) == {Sample}

    @property
    def has_arrays(self) -> bool:
        items = () if self.only_samples else self.items
        rows = (item.times for item in items if isinstance(item, Item))
        return self.times is not None or any(times is not None for times in rows)

    def sample(self, index: int, n: IntArray | None, end: FloatArray | None) -> Sample:
        if self.times is not None:
            return Sample._of_rows(self.times[index], n, end)
        item = self.items[index]
        if isinstance(item, Sample):
            return item
        if item.fault:
            raise DataError(item.fault)
        return Sample._of_rows(item.times, n, end) if item.sample is None else item.sample

    def _stored(self) -> dict[str, Any]:
        given: Any = [
            item if isinstance(item, Sample) else item.sample or item for item in self.items
        ]
        is_joined, stored = joinable(given), super()._stored()
        if is_joined.any():
            places = None if is_joined.all() else is_joined
            stored["joined"] = Joined(*joined(list(compress(given, is_joined))), places)
        rest = compress(given, ~is_joined)
        items = (Item(item, None, "") if isinstance(item, Sample) else item for item in rest)
        return stored | {"items": tuple(items)}


class ChunkedSamples:
    """The samples of one call. Chunks are kept while they fit into `room` bytes.

    `covariates` says which of its columns a frame's group keeps.
    """

    def __init__(
        self, samples: Any, covariates: Callable[[Container[str]], tuple[str, ...]] = lambda _: ()
    ) -> None:
        self._covariates = covariates
        self.labels: tuple[Any, ...] | None = None
        self.repeats_labels = False
        self._read: list[Sample] = []
        if type(samples).__name__.endswith("GroupBy"):
            samples = {key: self._of_group(group) for key, group in as_groups(samples).items()}
        if isinstance(samples, Mapping):
            held = isinstance(samples, dict)  # another mapping may load each value on demand
            self.labels, samples = tuple(samples), samples.values()
            samples = list(samples) if held else samples
        elif getattr(samples, "ndim", 0) == 1 and hasattr(samples, "index"):  # a pandas Series
            self.labels = tuple(samples.index.tolist())
            self.repeats_labels = len(set(map(repr, self.labels))) < len(self.labels)
        self.is_array = isinstance(samples, np.ndarray) and samples.dtype.kind != "O"
        flat = (self.is_array and samples.ndim != 3) or hasattr(samples, "columns")
        if flat or isinstance(samples, str | bytes) or not np.iterable(samples):
            raise DataError(
                "samples must be a 3-D array (sample, system, failure), or a list, mapping or "
                "iterator of samples. For one sample use sosc.fit"
            )
        self.samples: Any = samples
        self.length = len(samples) if isinstance(samples, Sized) else None
        self.streamed = self.length is None or isinstance(samples, np.memmap)
        self.kept: list[Chunk] = []
        self.room = 0.0
        self.has_arrays = False
        self._unfilled: dict[int, FloatArray] = {}  # by each chunk's first sample

    def chunks(self, values: int) -> Iterator[Chunk]:
        """Each holds about so many values, and its own copy of them once it is `filled`."""
        if self.is_array and self.samples.size:
            in_chunks = self._slices
        elif isinstance(self.samples, list | tuple) and set(map(type, self.samples)) == {Sample}:
            in_chunks = self._runs
        else:
            in_chunks = self._groups
        for chunk, size in in_chunks(values):
            self.has_arrays |= chunk.has_arrays
            self.room -= 8 * size
            if self.room >= 0:
                self.kept.append(chunk)
            else:
                self.kept.clear()
            yield chunk

    def filled(self, chunk: Chunk) -> Chunk:
        """Copying is a fifth of an array's work, so it is left to the thread that fits it."""
        if (times := self._unfilled.pop(chunk.first, None)) is not None:
            given = self.samples[chunk.first : chunk.first + len(times)]
            laid_out = given.flags.c_contiguous and given.flags.aligned
            if type(given) is np.ndarray and given.dtype == times.dtype and laid_out:
                core.copy_floats(given, times)
            else:
                times[:] = as_floats(given, "samples")
        return chunk

    def notes(self, n: IntArray | None, end: FloatArray | None) -> list[str]:
        distinct = dict.fromkeys(note for sample in self._read for note in sample.notes)
        notes = list(distinct)[:_MOST_NOTES]
        if (n is not None or end is not None) and (self._read or not self.has_arrays):
            notes.append("n and end are for arrays, and were not used: a Sample has its own.")
        if self.repeats_labels:
            notes.append("Some labels repeat, and give their last sample: ask by position.")
        return notes

    def _of_group(self, group: object) -> Item | Sample:
        """A frame's group is plain times, or else is read as a table."""
        covariates = self._covariates(group) if isinstance(group, dict) else ()
        if not (covariates and isinstance(group, dict)):
            item = _as_item(group)
            if isinstance(item, Sample) or not item.fault or not isinstance(group, dict):
                return item
        from .._io.options import Options  # here, to keep `import sosc` quick
        from .._io.samples import SampleFile

        try:
            options = Options(covariates=covariates)
            self._read.append(SampleFile(group, options, advises=False).whole())
        except DataError as error:
            return Item(None, None, f"{error}. For options, use sosc.read with by=")
        return self._read[-1]

    def _slices(self, values: int) -> Iterator[tuple[Chunk, int]]:
        step = max(1, values // (self.samples[0].size + _OVERHEAD))
        # One block gets large pages, which halve the cost of keeping the samples.
        kept = np.empty(self.samples.shape) if self.room == np.inf else None
        for first in range(0, len(self.samples), step):
            part = slice(first, first + step)
            times = np.empty(self.samples[part].shape) if kept is None else kept[part]
            self._unfilled[first] = times
            yield Chunk(first, times.view(), ()), times.size  # a record freezes its array

    def _runs(self, values: int) -> Iterator[tuple[Chunk, int]]:
        """The chunks of a list of Samples, without a Python call for each sample."""
        rows = list(map(_events, self.samples))
        if None in rows:
            rows = [sample._events or sample._history for sample in self.samples]
        events = np.fromiter(map(attrgetter("time.size"), rows), np.int64, len(rows))
        before, first = np.append(0, np.cumsum(2 * events + _OBJECTS)), 0
        while first < events.size:
            end = min(int(np.searchsorted(before, before[first] + values)), events.size)
            yield Chunk(first, None, tuple(self.samples[first:end])), before[end] - before[first]
            first = end

    def _groups(self, values: int) -> Iterator[tuple[Chunk, int]]:
        group: list[Item | Sample | FloatArray] = []
        first = size = 0
        for given in self.samples:
            if (
                type(given) is np.ndarray
                and given.ndim == 2
                and given.size
                and given.dtype.kind in "fi"
            ):
                group.append(given.copy())  # an iterator may reuse its buffer
                size += given.size + _OVERHEAD
            else:
                group.append(item := _as_item(given))
                size += _OBJECTS + _size(item)
            if size >= values:
                yield _pack(first, group), size
                first, size, group = first + len(group), 0, []
        if group:
            yield _pack(first, group), size


def _as_item(given: Any) -> Item | Sample:
    if isinstance(given, Item | Sample):
        return given
    if isinstance(given, DataError):
        return Item(None, None, str(given))
    try:
        return Item(None, np.array(as_rows(given, "times")), "")
    except DataError as error:
        return Item(None, None, str(error))
    except MemoryError:
        raise
    except Exception as error:  # from the object's own methods, which must not stop the batch
        return Item(None, None, f"cannot read this {type(given).__name__}: {error!r:.200}")


def _size(item: Item | Sample) -> int:
    if isinstance(item, Sample):
        return 2 * (item._events or history_of(item)).time.size
    return 0 if item.times is None else item.times.size


def _pack(first: int, group: Iterable[Item | Sample | FloatArray]) -> Chunk:
    arrays = [entry.times if isinstance(entry, Item) else entry for entry in group]
    shapes = {getattr(array, "shape", None) for array in arrays}
    if len(shapes) == 1 and None not in shapes:
        return Chunk(first, np.ascontiguousarray(as_floats(np.array(arrays), "samples")), ())
    return Chunk(first, None, tuple(map(_as_item, group)))
