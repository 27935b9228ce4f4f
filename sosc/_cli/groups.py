"""`--by`: a file's groups of rows, and a command's answer for each."""

import argparse
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError, EstimationError, SoscWarning, warn
from .._base.hints import Axes, Columns
from .._base.summary import Block, Summary, counted, table, unused_name
from .._base.threads import progress_bar
from .._data.sample import Sample, as_sample
from .._plots.literal import literal
from . import arguments as flags
from .output import NotedTable, Output
from .source import open_file, paths_and_options
from .wording import for_shell

MOST_PANELS = 16
_MOST_REASONS = 10
_WORDY = ("name", "null", "alternative", "system", "model")  # columns too wide to print


class Groups(NamedTuple):
    samples: dict[str, Sample | DataError]
    name: str  # of their column
    source: str
    notes: list[str]  # of the whole file

    def labelled(self, columns: Columns, labels: list[str]) -> tuple[str, Columns]:
        """The name of the groups' column, and the table with that column first."""
        name = self.name
        if name.endswith("_reference"):  # a covariate's reference gives way to the user's column
            other = unused_name(name, columns)
            columns = {other if key == name else key: values for key, values in columns.items()}
        if name in (*columns, "t", "estimate", "lower", "upper"):
            name = "group"
        return name, {name: labels, **columns}

    def require_few_panels(self) -> None:
        if (count := len(self.samples)) > MOST_PANELS:
            raise DataError(f"--plot draws up to {MOST_PANELS} groups, and there are {count:,}")

    def entitle(self, ax: Axes, label: str, more: str = "") -> None:
        heading = ax.get_title().partition(":")[0].replace("\n", " ")
        title = literal(f"{self.name} {label:.50}{more}")
        ax.set_title(f"{heading}\n{title}".strip(), fontsize="medium")


def add_by(group: flags.FlagGroup, verb: str) -> None:
    group.add_argument("--by", metavar="COLUMN", help=f"{verb} each group of rows by itself")


def read_groups(arguments: argparse.Namespace) -> Groups:
    paths, options = paths_and_options(arguments)
    try:
        file = open_file(arguments, paths[0], options)
        samples = file.by_group(keeps_errors=True)
    except DataError as error:
        raise DataError(for_shell(str(error), arguments.command, reading=True)) from error
    notes = [for_shell(note, arguments.command, reading=True) for note in file.notes]
    warn(notes)
    return Groups(samples, file.group_name, file.source, notes)


def reasons(labels: Sequence[str], errors: Sequence[str | None], lack: str = "fit") -> list[str]:
    """A few of the reasons, each with a few of its groups."""
    failed: dict[str, list[str]] = {}
    for label, error in zip(labels, errors, strict=True):
        if error:
            failed.setdefault(error, []).append(label)
    return [
        f"No {lack} for {', '.join(map(repr, own[:8]))}{' and others' * (len(own) > 8)}: {error}"
        for error, own in list(failed.items())[:_MOST_REASONS]
    ]


def for_each_group(
    arguments: argparse.Namespace, title: str, answer: Callable[[Sample], Output]
) -> Output:
    """The groups' tables one below the other. A group without an answer gets a row that says
    why."""
    groups = read_groups(arguments)
    if is_drawn := bool(getattr(arguments, "plot", None)):
        groups.require_few_panels()
    rows, notes, panels = list[dict[str, Any]](), list[tuple[str, ...]](), []
    errors: list[str | None] = []
    caveats: Counter[str] = Counter()
    with progress_bar(len(groups.samples), "groups") as advance, warnings.catch_warnings():
        warnings.simplefilter("ignore", SoscWarning)  # the table has them
        for label, sample in groups.samples.items():
            try:
                output = answer(as_sample(sample))
                own, error = output.table("out"), None
                panels += [_panel(groups, label, draw) for draw in output.panels * is_drawn]
            except (DataError, EstimationError) as fault:
                reading = isinstance(sample, DataError)
                own, error = NotedTable({}, [()]), for_shell(str(fault), arguments.command, reading)
            for row, of_row in enumerate(own.notes):
                cells = {name: values[row] for name, values in own.columns.items()}
                rows.append({"": label, "ok": not error, **cells, "error": error})
                notes.append((*groups.notes, *of_row))
            errors.append(error)
            caveats.update({note for of_row in own.notes for note in of_row})
            advance(1)
    names = [*dict.fromkeys(name for row in rows for name in row if name != "error"), "error"]
    columns: Any = {name: _column([row.get(name) for row in rows]) for name in names}
    _, columns = groups.labelled(columns, columns.pop(""))
    told = [f"In {counted(k, 'group')}: {note}" for note, k in caveats.most_common(_MOST_REASONS)]
    told = [*groups.notes, *sorted(told), *reasons(list(groups.samples), errors, "answer")]

    def text() -> str:
        lines: list[Block] = [*groups.source.splitlines()]
        shown = {}
        for name, values in columns.items():
            distinct = {value for value in values if isinstance(value, str)}
            if name in _WORDY and len(distinct) == 1:
                lines.append(f"{name.capitalize()}: {distinct.pop()}")
            elif name not in (*_WORDY, "ok", "error", "verdict"):
                shown[name] = values
        heading = f"{title} for each of {counted(len(errors), 'group')}"
        return str(Summary(heading, [*lines, "", table(shown)], told))

    return Output(
        text,
        lambda: {"table": columns, "source": groups.source, "notes": told},
        {"out": lambda: NotedTable(columns, notes)},
        panels,
        {},
        "no group has an answer" * all(errors),
    )


def _column(cells: list[Any]) -> Any:
    """Numbers have NaN for a missing cell, and anything else None."""
    if any(isinstance(cell, float) for cell in cells):
        return np.array(cells, float)
    return cells


def _panel(groups: Groups, label: str, draw: Callable[[Axes], object]) -> Callable[[Axes], object]:
    def panel(ax: Axes) -> None:
        draw(ax)
        groups.entitle(ax, label)

    return panel
