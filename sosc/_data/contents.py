"""What a Sample holds, made from each of the forms in which its times may come."""

from dataclasses import replace
from typing import NotRequired, TypedDict

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._kernels import core
from .caveats import cut_off_notes
from .details import Details, detail_notes, history_of_components, history_of_systems
from .events import Events
from .history import History
from .tables import as_rows, events_of_rows


class Contents(TypedDict):
    """Fields of a Sample."""

    _events: Events | None  # None for a log
    _history: NotRequired[History]
    kind: str
    source: str
    notes: tuple[str, ...]


def contents_of_rows(times: object, n: object, end: object) -> Contents:
    """From a user's row of failure times for each system."""
    rows = as_rows(times, "times")
    events = Events(*events_of_rows(rows, n, end))
    if n is None or isinstance(n, int | float):  # finding these out is a fifth of a small fit
        vars(events).update(largest=events.risk.item(0), one_size=True)
    if end is not None or events.time.size == len(rows) * events.stages:
        return _contents(events, "systems")
    return _contents(events, "systems", cut_off_notes(events, events.risk[events.last] > 1))


def with_details(contents: Contents, details: Details | None) -> Contents:
    """`details` has a value for each system."""
    if details is None:
        return contents
    assert contents["_events"] is not None
    return _with_history(contents, history_of_systems(contents["_events"], details))


def contents_of_components(
    system: IntArray, time: FloatArray, failed: BoolArray, sizes: IntArray, details: Details | None
) -> Contents:
    """From checked columns, in which the systems count from 0 and each has a row."""
    system, time = np.ascontiguousarray(system, np.int64), np.ascontiguousarray(time)
    rows, sizes = np.bincount(system).astype(np.int64), np.asarray(sizes, np.int64)
    events = Events(*core.events_from_components(system, time, failed, rows, sizes))
    contents = _contents(events, "systems", cut_off_notes(events, rows < sizes))
    if details is None:
        return contents
    return _with_history(contents, history_of_components(system, time, failed, sizes, details))


def contents_of_scheme(rows: FloatArray, risk: IntArray, scheme: str) -> Contents:
    """From complete, rising rows. `risk` has the components at risk up to each column."""
    start, time, _, failed, stages, tied = events_of_rows(rows, None, None)
    at_risk = np.tile(risk, len(rows))
    if tied and scheme == "progressive":  # removals leave after all the failures at their time
        index = np.arange(time.size)
        new_time = (index % stages == 0) | (np.diff(time, prepend=0) != 0)
        first = np.maximum.accumulate(np.where(new_time, index, 0))
        at_risk = at_risk[first] - (index - first)
    return _contents(Events(start, time, at_risk.astype(np.int32), failed, stages, tied), scheme)


def with_stages_of(history: History, events: Events) -> Events:
    """The number of stages is stored with the events, which cannot tell it after inspections."""
    return replace(events, stages=history.stages) if history.is_inspected else events


def _contents(events: Events, scheme: str, notes: tuple[str, ...] = ()) -> Contents:
    return {"_events": events, "kind": scheme, "source": "", "notes": notes}


def _with_history(contents: Contents, history: History) -> Contents:
    """The history is kept only if it says more than the events."""
    contents = contents | {"notes": (*contents["notes"], *detail_notes(history))}
    if history.is_plain or contents["_events"] is None:
        return contents
    return contents | {"_events": with_stages_of(history, contents["_events"]), "_history": history}
