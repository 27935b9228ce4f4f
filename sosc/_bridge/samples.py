"""Samples from R's columns, whose messages name R's own rows and systems."""

import re
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

import sosc

from .._base.checks import IntArray, as_count, as_vector
from .._base.errors import DataError, warn
from .._base.records import restore
from .._data.covariates import Covariate
from .._data.groups import by_group, cut, made_together, pieces, running_on
from .._data.labels import as_labels
from .._data.sample import history_of
from .._models.effects import require_few_coefficients

_POOLED = "time", "failed", "covariates"


def factor(codes: Any, levels: list[str]) -> Covariate:
    return Covariate("", np.ravel(codes) - 1.0, tuple(levels))


def require_few_columns(counts: dict[str, float], rows: float) -> None:
    """Asked before R makes the model matrix of a formula, with each term's columns."""
    require_few_coefficients({term: int(count) for term, count in counts.items()}, int(rows))


def centred(values: Any, usual: float) -> Covariate:
    return Covariate("", np.array(values, float, ndmin=1), (), float(usual))


class _Categorical(list[str | None]):
    """Texts that state the order of their levels, as pandas' do."""

    def __init__(self, texts: Any, levels: list[str]) -> None:
        super().__init__(texts)
        self.dtype = SimpleNamespace(categories=levels)


def with_levels(frame: dict[str, Any], levels: list[Any]) -> dict[str, Any]:
    """`levels` has an entry a column, which is None unless that is a factor."""
    return {
        name: column if own is None else _Categorical(column, own)
        for (name, column), own in zip(frame.items(), levels, strict=True)
    }


def systems(times: Any, n: Any, rows: Any = None, notes: Any = (), **columns: Any) -> sosc.Sample:
    return _made(lambda: sosc.Sample(times, n, **columns), rows, notes)


def components(
    codes: Any, label_of: Callable[[int], Any], rows: Any = None, notes: Any = (), **columns: Any
) -> sosc.Sample:
    """R numbers the systems, so that they keep the order of a factor's levels."""
    make = _episodes if "id" in columns else sosc.Sample.from_components
    return _labelled(lambda: _made(lambda: make(codes, **columns), rows, notes), label_of)


def runs(codes: Any, label_of: Callable[[int], Any], **columns: Any) -> sosc.Sample:
    return _labelled(lambda: sosc.Sample.from_runs(codes, **columns), label_of)


def _episodes(
    codes: Any, entry: Any, time: Any, failed: Any, n: Any, id: Any, **columns: Any
) -> sosc.Sample:
    """Rows as `coxph` takes them: a component's age is the time itself, even after a gap."""
    if columns.pop("inspected", None) is not None or columns.pop("after", None) is not None:
        raise DataError("a log has exact times, so it takes neither inspected= nor after=")
    sosc.Sample.from_runs(codes, entry, time, failed, component=id)  # refuses rows that overlap
    codes, entry, time, id = np.broadcast_arrays(*map(np.ravel, (codes, entry, time, id)))
    order = np.lexsort((entry, id, codes))
    earlier, later = order[:-1], order[1:]
    goes_on = (id[later] == id[earlier]) & (entry[later] == time[earlier])
    is_first, part = np.append(True, ~goes_on), np.empty_like(order)
    part[order] = np.cumsum(is_first) - 1  # rows without a gap share their damage
    age = entry[order[is_first]][part]
    return sosc.Sample.from_runs(codes, entry, time, failed, n, component=part, age=age, **columns)


def _labelled(make: Callable[[], sosc.Sample], label_of: Callable[[int], Any]) -> sosc.Sample:
    try:
        return make()
    except DataError as error:
        message = re.sub(r"(?<=^system )\d+", lambda code: label_of(int(code[0])), str(error))
        raise DataError(message) from error


def grouped(
    groups: Any,
    codes: Any,
    label_of: Callable[[int], Any],
    n: Any,
    count: int,
    faults: Any = None,
    cut_short: Any = (),
    row_notes: Any = (),
    notes: Any = (),
    **columns: Any,
) -> list[sosc.Sample | DataError]:
    """A sample for each of `count` groups, which count from 1, or why it has none.

    `n` is one number, or one a row. `faults` has the errors that R found, by group. `row_notes` are
    for the groups that were `cut_short` of some rows, and `notes` for all.
    """
    groups, codes = np.ravel(groups).astype(np.int64) - 1, np.ravel(codes).astype(np.int64)
    stride = codes.max() + 1
    if n is not None and not np.ndim(n):
        as_count(n, "n")

    def sizes_of(system: IntArray, index: IntArray) -> Any:
        if not np.ndim(n):
            return n
        sizes, by_row = np.zeros(system.max() + 1), as_vector(n[index], "n")
        sizes[system] = by_row
        for place in np.flatnonzero(sizes[system] != by_row)[:1]:
            row = np.ravel(columns["rows"])[index[place]]
            raise DataError(f"n at row {row} is missing, or differs from another row of its system")
        return sizes

    def as_one(index: IntArray) -> tuple[sosc.Sample, IntArray]:
        keys, system = np.unique(groups[index] * stride + codes[index], return_inverse=True)
        group, code = np.divmod(keys, stride)
        time, failed, covariates = (_taken(columns.get(name), index) for name in _POOLED)
        sizes, unit = sizes_of(system, index), columns.get("unit")
        whole = sosc.Sample._of_columns(system, time, failed, sizes, unit, covariates)
        return whole._replace(_labels=as_labels(code)), group

    def alone(index: IntArray) -> sosc.Sample | DataError:
        own = {key: v if key == "inspected" else _taken(v, index) for key, v in columns.items()}
        try:
            sizes = sizes_of(np.unique(codes[index], return_inverse=True)[1], index)
            return components(codes[index], label_of, n=sizes, notes=notes, **own)
        except DataError as error:
            return DataError(str(error))

    alike = all(columns.get(name) is None for name in ("entry", "after", "inspected", "id", "mode"))
    warn([*row_notes, *notes])
    made: dict[int, Any] = {}
    if alike:
        made |= made_together(groups, as_one, n is not None, notes=(*notes,))
    made |= {int(group) - 1: DataError(text) for group, text in (faults or {}).items()}
    by_row = pieces(*by_group(groups, int(count)))
    samples = [made.get(i) or alone(index) for i, index in enumerate(by_row)]
    for i in np.ravel(cut_short).astype(np.int64) - 1:
        if isinstance(sample := samples[i], sosc.Sample):
            samples[i] = sample._replace(notes=(*sample.notes, *row_notes))
    return samples


def from_events(like: sosc.Sample, systems: Any, start: Any, **columns: Any) -> list[sosc.Sample]:
    """Plain samples that are `like` one but for their events, which come end to end."""
    stored = like._stored() | columns | {"start": running_on(np.ravel(start))}
    return cut(restore(stored), np.ravel(systems).astype(np.int64))


def _taken(column: Any, index: Any) -> Any:
    if isinstance(column, dict):
        return {name: _taken(each, index) for name, each in column.items()}
    if isinstance(column, Covariate):
        return column.take(index)
    return np.asarray(column)[index] if np.ndim(column) else column


def _made(make: Callable[[], sosc.Sample], rows: Any, notes: Any) -> sosc.Sample:
    """Make the sample, with the user's own row numbers in its messages.

    `rows` are the numbers of the rows that R kept, and `notes` tell of those that it dropped.
    """

    def renumbered(message: str) -> str:
        if rows is None:
            return message
        return re.sub(r"(?<=\brow )\d+", lambda row: str(np.ravel(rows)[int(row[0]) - 1]), message)

    try:
        sample = make()
    except DataError as error:
        raise DataError(renumbered(str(error))) from error
    history = history_of(sample)
    if history.overlap:  # a message that a later fit may raise
        sample = sample._replace(_history=history._replace(overlap=renumbered(history.overlap)))
    warn(notes)
    return sample._replace(notes=(*sample.notes, *notes)) if notes else sample
