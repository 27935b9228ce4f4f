"""A file as one sample, or as one for each group. Every complaint names the file's own line."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import IntArray
from .._base.errors import DataError
from .._base.hints import Source
from .._base.summary import counted
from .._data.sample import Sample
from .layouts import Layout, layout_of, layout_offers
from .options import DEFAULTS, Options
from .schedules import as_schedules, with_schedules
from .table import FileTable, OpenFile
from .trials import Adviser, Outcome


class SampleFile:
    """A file that is read and understood. With `advises` off, its messages offer no options."""

    def __init__(self, path: Source | OpenFile, options: Options, advises: bool = True) -> None:
        file = path if isinstance(path, OpenFile) else OpenFile(path)
        if options.systems is not None:
            options = replace(options, systems=OpenFile(options.systems))
        if options.schedules is not None:
            schedules = as_schedules(options.schedules)
            steady = [key for key in options.covariates if key not in schedules]
            options = replace(options, schedules=schedules, covariates=tuple(steady))
        self._adviser = Adviser(file, options, _outcome, layout_offers, DEFAULTS if advises else ())
        with self._adviser.advising():
            self.layout = layout = layout_of(table := FileTable(file, options))
        self.notes = self._adviser.worded(table.notes)  # those about the file as a whole
        group = layout.parts.group
        self.group_name = group.name[:40] or str(group) if group else ""
        self.source = f"{table.describe(file.name, layout.values.decimal)}\n{layout.describe()}"

    def whole(self) -> Sample:
        """The sample of all rows, with its source and the file's notes."""
        with self._adviser.advising():
            sample = _whole(self.layout)
        return _with(sample, {"source": self.source, "notes": self.notes})

    def by_group(self, keeps_errors: bool, is_noted: bool = False) -> dict[str, Sample | DataError]:
        """Each group's sample, or why it has none. If `is_noted`, each has the file's notes."""
        notes = self.layout.parts.notes
        with self._adviser.advising():
            known = len(notes)
            groups = _groups(self.layout)
            self.notes += self._adviser.worded(notes[known:])
            fields = {"source": self.source, "notes": (*self.notes,)} if is_noted else {}
            return _samples(self.layout, groups, fields, keeps_errors)


def _whole(layout: Layout) -> Sample:
    return _sample(layout, np.arange(layout.parts.table.lines.size))


def _sample(layout: Layout, rows: IntArray) -> Sample:
    sample, schedules = layout.sample(rows), layout.parts.options.schedules
    return with_schedules(sample, schedules) if schedules else sample


def _groups(layout: Layout) -> dict[str, IntArray]:
    assert layout.parts.group
    return layout.values.groups(layout.parts.group)


def _samples(
    layout: Layout, groups: dict[str, IntArray], fields: dict[str, Any], keeps_errors: bool
) -> dict[str, Any]:
    samples: dict[str, Any] = dict.fromkeys(groups)
    if not layout.parts.options.schedules:
        samples |= layout.pooled(groups, fields)
    for label in [label for label, sample in samples.items() if sample is None]:
        try:
            samples[label] = _with(_sample(layout, groups[label]), fields)
        except DataError as error:
            if not keeps_errors:
                raise
            samples[label] = DataError(str(error))  # without the frames that it came through
    return samples


def _with(sample: Sample, fields: dict[str, Any]) -> Sample:
    return sample._replace(**fields | {"notes": (*fields.get("notes", ()), *sample.notes)})


def _outcome(table: FileTable) -> Outcome:
    layout, counts = layout_of(table), []
    if layout.parts.group:
        samples = list(_samples(layout, _groups(layout), {}, False).values())
        counts.append(counted(len(samples), "sample"))
    else:
        samples = [_whole(layout)]
    for name in ("system", "failure", "suspension"):
        counts.append(counted(sum(getattr(sample, f"{name}s") for sample in samples), name))
    return Outcome(", ".join(counts), len(layout.parts.free + layout.parts.ignore))
