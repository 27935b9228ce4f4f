"""The samples of many groups of rows, made as one and then cut apart.

Making one is slow, so only groups that may have a fault or a note are made singly.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.checks import IntArray
from .._base.errors import DataError
from .._data.events import Events
from .._data.sample import Sample, events_of
from .samples import SampleFile

_MOST_ROWS = 200_000  # of the groups that are made as one
_FEWEST_GROUPS = 8


def pooled(file: SampleFile, groups: dict[str, IntArray], **fields: Any) -> dict[str, Sample]:
    """What `file.sample` gives for some of the groups, with `fields` replaced."""
    layout, options = file.layout, file.layout.options
    plain = layout.kind in ("systems", "components") and not layout.detailed
    by_system = any(np.iterable(v) and not isinstance(v, str) for v in (options.n, options.end))
    if not plain or by_system:
        return {}
    labels, rows = list(groups), list(groups.values())
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    group = np.zeros(len(file.values.times), np.int64)
    group[np.concatenate(rows)] = np.repeat(np.arange(len(rows)), lengths)
    found: dict[str, Sample] = {}

    def make(first: int, end: int) -> None:
        if end - first < _FEWEST_GROUPS:
            return
        if lengths[first:end].sum() <= _MOST_ROWS and (
            whole := _as_one(file, np.concatenate(rows[first:end]), group)
        ):
            sample, of_system = whole
            shared = {"kind": "systems", "source": "", "notes": (), "unit": file.unit} | fields
            names, done = sample._labels, 0
            for index, events in _cut(events_of(sample), of_system):
                own = names and names.take(slice(done, done := done + events.systems))
                found[labels[index]] = Sample._assemble(_events=events, _labels=own, **shared)
        else:
            make(first, (first + end) // 2)
            make((first + end) // 2, end)

    make(0, len(rows))
    return found


def _as_one(file: SampleFile, rows: IntArray, group: IntArray) -> tuple[Sample, IntArray] | None:
    """The sample and each system's group, unless a group by itself might say more."""
    try:
        sample, of_system = file.of_groups(rows, group)
    except DataError:
        return None
    # Unequal systems get a note only in a sample without suspensions, which a group may be.
    sized = file.layout.failed or file.layout.has("n") or events_of(sample).one_size
    return (sample, of_system) if sized and not sample.notes else None


def _cut(events: Events, group: IntArray) -> Iterator[tuple[int, Events]]:
    """Each group's events. `group` is that of each system, and never falls."""
    first = np.flatnonzero(np.diff(group, prepend=-1))
    edges = np.append(first, group.size)
    begin, end = events.start[edges[:-1]], events.start[edges[1:]]
    stages = np.maximum.reduceat(events.stage, begin) + 1
    tied = np.zeros(first.size, bool)
    if events.tied:
        tied = np.logical_or.reduceat(events.time == events.previous, begin)
    # Each group's starts count from 0, and end with its size.
    starts = np.insert(events.start[1:] - np.repeat(begin, np.diff(edges)), first, 0)
    edges += np.arange(edges.size)
    columns = group[first], edges[:-1], edges[1:], begin, end, stages, tied
    for index, low, high, a, b, most, ties in zip(*(c.tolist() for c in columns), strict=True):
        parts = events.time[a:b], events.risk[a:b], events.failed[a:b]
        yield index, Events(starts[low:high], *parts, most, ties)
