"""Many small samples as one, which is far quicker to make and to store, and cut apart again.

No sample takes a Python call of its own.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, compress, repeat
from operator import attrgetter, is_
from typing import Any, TypeVar

import numpy as np

from .._base.checks import BoolArray, IntArray
from .._base.errors import DataError
from .._base.records import frozen, instances
from .covariates import Covariate
from .events import Events
from .history import History
from .labels import Labels
from .sample import Sample, events_of

# Given some rows: their systems in the order of the groups, and the group of each system.
AsOne = Callable[[IntArray], tuple[Sample, IntArray]]

_Sliced = TypeVar("_Sliced", np.ndarray, tuple[str, ...])

_MOST_ROWS = 200_000  # of the groups that are made as one
_MOST_CELLS = 10_000_000  # in a table of the levels that each group has
_FEWEST_GROUPS = 8
_SHARED = "kind", "source", "notes", "unit"
_BY_EVENT = "time", "risk", "failed"
_BY_ROW = "time", "failed", "count"


def pieces(values: _Sliced, edges: IntArray) -> Iterator[_Sliced]:
    """The values from each edge to the next."""
    return map(values.__getitem__, map(slice, edges[:-1].tolist(), edges[1:].tolist()))


def by_group(group: IntArray, groups: int = 0) -> tuple[IntArray, IntArray]:
    """The rows in the order of their groups, which count from 0, and the groups' edges in them."""
    sizes = np.bincount(group, minlength=groups)
    return np.argsort(group, kind="stable"), np.append(0, np.cumsum(sizes))


def made_together(
    group: IntArray, as_one: AsOne, sized: bool, **fields: object
) -> dict[int, Sample]:
    """The samples of groups of systems, with `fields` replaced. `group` is by row.

    Groups that may have a fault or a note are left out, to be made singly. Unless the user
    has `sized` the systems, so are groups of unequal systems, since those may get a note.
    """
    (order, edges), made = by_group(group), dict[int, Sample]()

    def make(first: int, end: int) -> None:
        if end - first < _FEWEST_GROUPS:
            return
        rows, whole = order[edges[first] : edges[end]], None
        with suppress(DataError):
            whole = as_one(rows) if 0 < rows.size <= _MOST_ROWS else None
        is_clear = whole and not whole[0].notes and can_be_cut(whole[0], end - first)
        if whole and is_clear and (sized or events_of(whole[0]).one_size):
            sample, of_system = whole
            groups, systems = np.unique(of_system, return_counts=True)
            samples = cut(sample._replace(**fields), systems)
            made.update(zip(groups.tolist(), samples, strict=True))
        else:
            make(first, (first + end) // 2)
            make((first + end) // 2, end)

    make(0, edges.size - 1)
    return made


def can_be_cut(whole: Sample, parts: int) -> bool:
    history = whole._history
    if history is None:
        return True
    levels = max((len(each.levels) for each in history.covariates), default=0)
    return _has_only_covariates(history) and levels * parts <= _MOST_CELLS


def _has_only_covariates(history: History) -> bool:
    is_inspected = history.period or history.inspections is not None
    is_scheduled = any(each.schedules for each in history.covariates)
    return history.is_watched_from_new and not (is_inspected or is_scheduled)


def joinable(items: Sequence[object]) -> BoolArray:
    """The most of these that differ only in their numbers and labels, unless they are few."""
    forms = list(map(_form, items))
    for form, count in Counter(filter(None, forms)).most_common(1):
        if count >= _FEWEST_GROUPS:
            return np.array([each == form for each in forms])
    return np.zeros(len(forms), bool)


def _form(item: object) -> tuple[object, ...] | None:
    if not isinstance(item, Sample) or item._modes is not None:
        return None
    history, labels = item._history, item._labels
    if history is not None and not _has_only_covariates(history):
        return None
    covariates = () if history is None else history.covariates
    named = tuple([(each.name, each.levels, each.usual) for each in covariates])
    labelled = None if labels is None else labels.numbers is None
    return item.kind, item.source, item.notes, item.unit, labelled, named


def joined(samples: Sequence[Sample]) -> tuple[Sample, IntArray]:
    """Those that are `joinable` as one, with the systems of each. `cut` turns it back."""

    def each(name: str) -> list[Any]:
        return list(map(attrgetter(name), samples))

    def column(name: str) -> Any:
        return np.concatenate(each(name))

    first, labels, history = samples[0], None, None
    if first._labels is not None:
        texts = tuple(chain.from_iterable(each("_labels.texts")))
        labels = Labels(None if texts else column("_labels.numbers"), texts)
    if first._history is not None:
        by_sample = each("_history.covariates")
        covariates = tuple(
            own[0]._replace(values=np.concatenate(list(map(attrgetter("values"), own))))
            for own in zip(*by_sample, strict=True)
        )
        groups = np.array([own[0].values.size for own in by_sample])
        before = np.repeat(np.cumsum(groups) - groups, each("_history.time.size"))
        group = (column("_history.group") + before).astype(np.int32)
        by_row = {name: column(f"_history.{name}") for name in _BY_ROW}
        start = running_on(column("_history.start"))
        history = History(start, **by_row, group=group, covariates=covariates)
    time, risk, failed = (column(f"_events.{name}") for name in _BY_EVENT)
    stages, tied = max(each("_events.stages")), any(each("_events.tied"))
    events = Events(running_on(column("_events.start")), time, risk, failed, stages, tied)
    systems = np.array(each("_events.start.size"), np.int64) - 1
    return first._replace(_events=events, _labels=labels, _history=history), systems


def running_on(starts: IntArray) -> IntArray:
    """From the starts of several samples one after the other, each of which counts from 0."""
    return np.append(0, np.cumsum(np.diff(starts)[starts[1:] > 0], dtype=np.int64))


def are_plain(samples: Iterable[Sample]) -> BoolArray:
    """Whether each one's history `is_plain`."""
    return np.fromiter(map(is_, map(attrgetter("_history"), samples), repeat(None)), bool)


def cut(whole: Sample, systems: IntArray) -> list[Sample]:
    """Into samples of so many systems each."""
    edges = np.append(0, np.cumsum(systems))
    return instances(
        Sample,
        systems.size,
        _events=_cut_events(events_of(whole), edges),
        _labels=_cut_labels(whole._labels, edges),
        _history=repeat(None) if whole._history is None else _cut_history(whole._history, edges),
        **{name: repeat(getattr(whole, name)) for name in _SHARED},
    )


def _cut_starts(start: IntArray, edges: IntArray) -> Iterator[IntArray]:
    """Each part's starts count from 0, and end with its size. `edges` are among the systems."""
    starts = np.insert(start[1:] - np.repeat(start[edges[:-1]], np.diff(edges)), edges[:-1], 0)
    return pieces(frozen(starts), edges + np.arange(edges.size))


def _cut_events(events: Events, edges: IntArray) -> list[Events]:
    bounds = events.start[edges]
    begin, tied = bounds[:-1], [False] * (edges.size - 1)
    if events.tied:
        tied = np.logical_or.reduceat(events.time == events.previous, begin).tolist()
    return instances(
        Events,
        begin.size,
        start=_cut_starts(events.start, edges),
        **{name: pieces(getattr(events, name), bounds) for name in _BY_EVENT},
        stages=(np.maximum.reduceat(events.stage, begin) + 1).tolist(),
        tied=tied,
    )


def _cut_history(history: History, edges: IntArray) -> list[History]:
    bounds = history.start[edges]
    firsts = np.minimum.reduceat(history.group, bounds[:-1])
    group_edges = np.append(firsts, history.groups).astype(np.int64)
    covariates = (_cut_covariate(each, group_edges) for each in history.covariates)
    return instances(
        History,
        firsts.size,
        start=_cut_starts(history.start, edges),
        **{name: pieces(getattr(history, name), bounds) for name in _BY_ROW},
        group=pieces(frozen(history.group - np.repeat(firsts, np.diff(bounds))), bounds),
        covariates=zip(*covariates, strict=True),
    )


def _cut_covariate(covariate: Covariate, edges: IntArray) -> list[Covariate]:
    """Each part of a factor keeps only the levels that it has."""
    count, values = edges.size - 1, covariate.values
    levels: Iterable[tuple[str, ...]] = repeat(covariate.levels)
    if covariate.levels:
        cells = np.repeat(np.arange(count), np.diff(edges)), values.astype(np.int64)
        seen = np.zeros((count, len(covariate.levels)), bool)
        seen[cells] = True
        if not seen.all():
            values = frozen(np.cumsum(seen, axis=1, dtype=float)[cells] - 1)
            levels = map(tuple, map(compress, levels, seen.tolist()))
    shared = {name: repeat(getattr(covariate, name)) for name in ("name", "usual")}
    return instances(Covariate, count, values=pieces(values, edges), levels=levels, **shared)


def _cut_labels(labels: Labels | None, edges: IntArray) -> Iterable[Labels | None]:
    if labels is None:
        return repeat(None)
    numbers = repeat(None) if labels.numbers is None else pieces(labels.numbers, edges)
    return instances(Labels, edges.size - 1, numbers=numbers, texts=pieces(labels.texts, edges))
