"""The samples of many groups of rows, made as one and then cut apart.

Making one is slow, so only groups that may have a fault or a note are left to be made singly. The
others take no step of Python each.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import repeat
from typing import Any

import numpy as np

from .._base.checks import IntArray
from .._base.errors import DataError
from .._base.records import frozen, instances
from .events import Events
from .labels import Labels
from .sample import Sample, events_of

# Given some rows: their systems in the order of the groups, and the group of each system. Or None.
AsOne = Callable[[IntArray], tuple[Sample, IntArray] | None]

_MOST_ROWS = 200_000  # of the groups that are made as one
_FEWEST_GROUPS = 8


def pieces(values: Any, edges: IntArray) -> Iterator[Any]:
    """The values from each edge to the next."""
    return map(values.__getitem__, map(slice, edges[:-1].tolist(), edges[1:].tolist()))


def by_group(group: IntArray) -> tuple[IntArray, IntArray]:
    """The rows in the order of their groups, which count from 0, and the groups' edges in them."""
    return np.argsort(group, kind="stable"), np.append(0, np.cumsum(np.bincount(group)))


def made_together(group: IntArray, as_one: AsOne, **fields: Any) -> dict[int, Sample]:
    """The samples of some groups of like systems, with `fields` replaced. `group` is by row."""
    (order, edges), found = by_group(group), dict[int, Sample]()

    def make(first: int, end: int) -> None:
        if end - first < _FEWEST_GROUPS:
            return
        rows, whole = order[edges[first] : edges[end]], None
        with suppress(DataError):
            whole = as_one(rows) if rows.size <= _MOST_ROWS else None
        if whole and not whole[0].notes:
            found.update(_cut(*whole, fields))
        else:
            make(first, (first + end) // 2)
            make((first + end) // 2, end)

    make(0, edges.size - 1)
    return found


def _cut(whole: Sample, group: IntArray, fields: dict[str, Any]) -> Iterable[tuple[int, Sample]]:
    edges = np.append(np.flatnonzero(np.diff(group, prepend=-1)), group.size)
    fields = {name: getattr(whole, name) for name in ("kind", "source", "notes", "unit")} | fields
    samples = instances(
        Sample,
        edges.size - 1,
        _events=_cut_events(events_of(whole), edges),
        _labels=_cut_labels(whole._labels, edges),
        **{name: repeat(value) for name, value in fields.items()},
    )
    return zip(group[edges[:-1]].tolist(), samples, strict=True)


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
        **{name: pieces(getattr(events, name), bounds) for name in ("time", "risk", "failed")},
        stages=(np.maximum.reduceat(events.stage, begin) + 1).tolist(),
        tied=tied,
        rows=repeat(None),
    )


def _cut_labels(labels: Labels | None, edges: IntArray) -> Iterable[Labels | None]:
    if labels is None:
        return repeat(None)
    numbers = repeat(None) if labels.numbers is None else pieces(labels.numbers, edges)
    return instances(Labels, edges.size - 1, numbers=numbers, texts=pieces(labels.texts, edges))
