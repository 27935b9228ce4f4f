"""`sosc fit --by`: a fit for each group of rows, here or on a Dask cluster."""

import argparse
import sys
import textwrap
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from itertools import chain, repeat
from typing import Any

import numpy as np

from .._api.band import Band
from .._base.errors import DataError, EstimationError, import_extra, warn
from .._base.hints import Axes, Columns
from .._base.summary import Block, Summary, table, unused_name
from .._base.threads import progress_bar
from .._batch import Batch, contrast_notes, fit_many
from .._batch.chunks import Item
from .._io.samples import SampleFile
from .._plots.literal import literal
from . import arguments as flags
from . import effects, pictures
from .model_flags import model_options
from .output import NotedTable, Output
from .source import open_file, paths_and_options
from .wording import for_shell

_MOST_PANELS = 16
_MOST_REASONS = 10
_CONNECT_SECONDS = 10


def fit_groups(arguments: argparse.Namespace, picture: str, condition: effects.Condition) -> Output:
    flags.refuse(arguments, "weight intervals simultaneous side", "cannot go with --by")
    if arguments.band not in (None, "auto", "none"):
        raise flags.UsageError("with --by, --band is auto or none")
    banded = (
        arguments.band == "auto"
        or arguments.band_out
        or (arguments.plot and picture in pictures.OF_BAND)
    )
    if not banded:
        drawn = picture in ("life", "conditions")
        unused = "draws" if drawn else "level draws" if arguments.plot else "level draws at"
        flags.refuse(arguments, unused, "is for the groups' bands: give --band-out too")
    paths, options = paths_and_options(arguments)
    file = open_file(arguments, paths[0], options)
    samples, notes = _samples(file), list(map(for_shell, file.notes))
    warn(notes)
    if arguments.plot and len(samples) > _MOST_PANELS:
        raise DataError(f"--plot draws up to {_MOST_PANELS} groups, and there are {len(samples):,}")

    with _executor(arguments.scheduler) as executor:
        batch = fit_many(
            samples,
            level=(arguments.level or 0.95) if banded and not condition else None,
            executor=executor,
            **model_options(arguments),
            **flags.given(arguments, "draws rng workers"),
        )
    estimates = batch.to_table()
    labels = estimates.pop("sample")
    errors = [error and for_shell(error) for error in batch.errors]
    name, columns = _labelled(estimates | {"error": errors}, file.group_name, labels)
    notes += map(for_shell, batch.notes)
    bands = batch.bands
    if banded and condition:
        bands = _bands_at(batch, labels, condition, arguments)

    def text() -> str:
        shown = {key: values for key, values in columns.items() if key not in ("ok", "error")}
        lines: list[Block] = [*file.source.splitlines()]
        lines += [*batch._reference_lines("group"), "", table(shown)]
        return str(Summary(batch._title, lines, notes + _reasons(labels, errors)))

    def draw(row: int, ax: Axes) -> None:
        band = bands and bands[row]
        reason = errors[row] or "No band" * (picture in pictures.OF_BAND and band is None)
        try:
            if not reason:
                fit = effects.fit_at(batch[row], condition)
                pictures.picture(picture, arguments)(fit, band, ax)
        except (DataError, EstimationError) as error:  # a group may lack a level
            warn([f"No plot for {labels[row]!r}: {error}"])
            reason = for_shell(str(error))
        if reason:
            ax.set_axis_off()
            ax.text(0.5, 0.5, literal(textwrap.fill(reason, 60)), ha="center", va="center")
        title = f"{file.group_name} {labels[row]:.50}"
        title += f", at {effects.label(condition)}" * bool(condition)
        heading = ax.get_title().partition(":")[0].replace("\n", " ")
        ax.set_title(f"{heading}\n{literal(title)}".strip(), fontsize="medium")

    failure = "" if batch.ok.any() else "no group could be fitted"
    if banded and condition and not any(band is not None for band in bands or ()):
        failure = failure or "no group has a band for --at"
    return Output(
        text,
        lambda: {"table": columns, "bands": bands, "source": file.source, "notes": notes},
        {
            "out": lambda: NotedTable(columns, _notes_by_group(batch, file.notes)),
            "band_out": partial(_band_table, bands, name, labels, file.notes),
        },
        [partial(draw, row) for row in range(min(len(batch), _MOST_PANELS))],
        {"model": batch._model} | ({"level": arguments.level or 0.95} if banded else {}),
        failure,
    )


def _labelled(columns: Columns, name: str, labels: list[str]) -> tuple[str, Columns]:
    """The name of the groups' column, and the table with that column first."""
    if name.endswith("_reference"):  # a covariate's reference gives way to the user's column
        other = unused_name(name, columns)
        columns = {other if key == name else key: values for key, values in columns.items()}
    if name in (*columns, "t", "estimate", "lower", "upper"):
        name = "group"
    return name, {name: labels, **columns}


def _notes_by_group(batch: Batch, of_file: list[str]) -> list[tuple[str, ...]]:
    """Each group's notes. If the batch has none then no fit has any, so no Fit need be built."""
    shared = (*of_file, *contrast_notes(batch))
    if not batch.notes:
        return [shared] * len(batch)
    return [shared if fit is None else (*shared, *fit.notes) for fit in batch]


def _reasons(labels: list[str], errors: list[str | None]) -> list[str]:
    """A few of the reasons, each with a few of its groups."""
    failed: dict[str, list[str]] = {}
    for label, error in zip(labels, errors, strict=True):
        if error:
            failed.setdefault(error, []).append(label)
    return [
        f"No fit for {', '.join(map(repr, group[:8]))}{' and others' * (len(group) > 8)}: {error}"
        for error, group in list(failed.items())[:_MOST_REASONS]
    ]


def _samples(file: SampleFile) -> dict[str, Any]:
    """Each group's Sample, or why it has none."""
    groups = file.groups()
    made = file.pooled(groups)
    samples: dict[str, Any] = {}
    with progress_bar(len(groups), "groups") as advance:
        for label, rows in groups.items():
            try:
                samples[label] = made.get(label) or file.sample(rows)
            except DataError as error:
                samples[label] = Item(None, None, str(error))
            advance(1)
    return samples


@contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise DataError(f"cannot reach the Dask scheduler at {address!r}: {error}") from error
    with client:
        try:
            if not client.nthreads():  # an adaptive cluster starts them only once it has work
                print("sosc: waiting for the cluster's first worker", file=sys.stderr)
            yield client.get_executor()
        except (OSError, CancelledError, distributed.KilledWorker, RuntimeError) as error:
            raise EstimationError(f"the cluster at {address!r} failed: {error!r:.300}") from error


def _bands_at(
    batch: Batch, labels: list[str], condition: effects.Condition, arguments: argparse.Namespace
) -> tuple[Band | None, ...]:
    """Each group's band at a condition. The batch's own are at each group's reference."""
    options = flags.given(arguments, "level draws workers")
    bands: list[Band | None] = [None] * len(batch)
    for row, rng in enumerate(np.random.default_rng(arguments.rng).spawn(len(batch))):
        try:
            if batch.ok[row]:
                bands[row] = effects.fit_at(batch[row], condition).band(rng=rng, **options)
        except (DataError, EstimationError) as error:
            warn([f"No band for {labels[row]!r}: {error}"])
    return tuple(bands)


def _band_table(
    by_group: Sequence[Band | None] | None, name: str, labels: list[str], of_file: list[str]
) -> NotedTable:
    bands = {
        label: band for label, band in zip(labels, by_group or (), strict=True) if band is not None
    }
    columns = {name: [label for label, band in bands.items() for _ in range(band.t.size)]} | {
        column: np.concatenate([[], *(getattr(band, column) for band in bands.values())])
        for column in ("t", "estimate", "lower", "upper")
    }
    notes = (repeat((*of_file, *band.notes), band.t.size) for band in bands.values())
    return NotedTable(columns, [*chain(*notes)])
