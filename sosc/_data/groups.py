"""Many small samples as one, which is far quicker to make and to store, and cut apart again.

No sample takes a Python call of its own.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, repeat
from operator import attrgetter, is_
from typing import Any, TypeVar

import numpy as np

from .._base.checks import BoolArray, IntArray
from .._base.errors import DataError
from .._base.records import frozen, instances
from .events import Events
from .labels import Labels
from .sample import Sample, events_of

# Given some rows: their systems in the order of the groups, and the group of each system.
AsOne = Callable[[IntArray], tuple[Sample, IntArray]]

_Sliced = TypeVar("_Sliced", np.ndarray, tuple[str, ...])

_MOST_ROWS = 200_000  # of the groups that are made as one
_FEWEST_GROUPS = 8
_SHARED = "kind", "source", "notes", "unit"
_BY_EVENT = "time", "risk", "failed"


def pieces(values: _Sliced, edges: IntArray) -> Iterator[_Sliced]:
    """The values from each edge to the next."""
    return map(values.__getitem__, map(slice, edges[:-1].tolist(), edges[1:].tolist()))


def by_group(group: IntArray) -> tuple[IntArray, IntArray]:
    """The rows in the order of their groups, which count from 0, and the groups' edges in them."""
    return np.argsort(group, kind="stable"), np.append(0, np.cumsum(np.bincount(group)))


def made_together(
    group: IntArray, as_one: AsOne, sized: bool, **fields: object
) -> dict[int, Sample]:
    """The samples of groups of like systems, with `fields` replaced. `group` is by row.

    Groups that may have a fault or a note are left out, to be made singly. Unless the user
    has `sized` the systems, so are groups of unequal systems, since those may get a note.
    """
    (order, edges), made = by_group(group), dict[int, Sample]()

    def make(first: int, end: int) -> None:
        if end - first < _FEWEST_GROUPS:
            return
        rows, whole = order[edges[first] : edges[end]], None
        with suppress(DataError):
            whole = as_one(rows) if rows.size <= _MOST_ROWS else None
        if whole and not whole[0].notes and (sized or events_of(whole[0]).one_size):
            sample, of_system = whole
            groups, systems = np.unique(of_system, return_counts=True)
            samples = cut(sample._replace(**fields), systems)
            made.update(zip(groups.tolist(), samples, strict=True))
        else:
            make(first, (first + end) // 2)
            make((first + end) // 2, end)

    make(0, edges.size - 1)
    return made


def joined(samples: Sequence[Sample]) -> tuple[Sample, IntArray] | None:
    """As one sample, with the number of systems in each, which `cut` turns back into them.

    None if they are few, or differ in more than their events and labels.
    """

    def each(name: str) -> list[Any]:
        return list(map(attrgetter(name), samples))

    if len(samples) < _FEWEST_GROUPS or len(set(map(attrgetter(*_SHARED), samples))) > 1:
        return None
    if not are_plain(samples).all():
        return None
    labels = None
    if not _all_none(each("_labels")):
        if None in each("_labels") or len(set(map(type, numbers := each("_labels.numbers")))) > 1:
            return None
        texts = tuple(chain.from_iterable(each("_labels.texts")))
        labels = Labels(None if texts else np.concatenate(numbers), texts)
    lengths = np.diff(starts := np.concatenate(each("_events.start")))
    start = np.append(0, np.cumsum(lengths[starts[1:] > 0]))
    time, risk, failed = (np.concatenate(each(f"_events.{name}")) for name in _BY_EVENT)
    stages, tied = max(each("_events.stages")), any(each("_events.tied"))
    events = Events(start, time, risk, failed, stages, tied)
    systems = np.array(each("_events.start.size"), np.int64) - 1
    return samples[0]._replace(_events=events, _labels=labels), systems


def are_plain(samples: Iterable[Sample]) -> BoolArray:
    """Whether each one's history `is_plain`."""
    return np.fromiter(map(is_, map(attrgetter("_history"), samples), repeat(None)), bool)


def _all_none(values: list[object]) -> bool:
    return all(map(is_, values, repeat(None)))


def cut(whole: Sample, systems: IntArray) -> list[Sample]:
    """Into samples of so many systems each."""
    edges = np.append(0, np.cumsum(systems))
    return instances(
        Sample,
        systems.size,
        _events=_cut_events(events_of(whole), edges),
        _labels=_cut_labels(whole._labels, edges),
        **{name: repeat(getattr(whole, name)) for name in _SHARED},
    )


def _cut_events(events: Events, edges: IntArray) -> list[Events]:
    """`edges` are among the systems."""
    bounds = events.start[edges]
    begin, tied = bounds[:-1], [False] * (edges.size - 1)
    if events.tied:
        tied = np.logical_or.reduceat(events.time == events.previous, begin).tolist()
    # Each group's starts count from 0, and end with its size.
    starts = np.insert(events.start[1:] - np.repeat(begin, np.diff(edges)), edges[:-1], 0)
    return instances(
        Events,
        begin.size,
        start=pieces(frozen(starts), edges + np.arange(edges.size)),
        **{name: pieces(getattr(events, name), bounds) for name in _BY_EVENT},
        stages=(np.maximum.reduceat(events.stage, begin) + 1).tolist(),
        tied=tied,
    )


def _cut_labels(labels: Labels | None, edges: IntArray) -> Iterable[Labels | None]:
    if labels is None:
        return repeat(None)
    numbers = repeat(None) if labels.numbers is None else pieces(labels.numbers, edges)
    return instances(Labels, edges.size - 1, numbers=numbers, texts=pieces(labels.texts, edges))
