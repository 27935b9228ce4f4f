"""`sosc fit --by`: a fit for each group of rows, here or on a Dask cluster."""

import argparse
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain, repeat
from typing import Any

import numpy as np

from .._api.band import Band
from .._base.errors import DataError, EstimationError, import_extra, warn
from .._base.hints import Axes, Columns
from .._base.summary import Block, Summary, table
from .._batch import Batch, contrast_notes, fit_many
from .._plots.literal import literal
from . import arguments as flags
from . import effects, pictures
from .groups import MOST_PANELS, Groups, read_groups, reasons
from .model_flags import model_options
from .output import NotedTable, Output
from .wording import for_shell

QUESTIONS = "needed p t"
_CONNECT_SECONDS = 10


def fit_groups(arguments: argparse.Namespace, picture: str, condition: effects.Condition) -> Output:
    flags.refuse(arguments, "weight simultaneous", "cannot go with --by")
    if arguments.band not in (None, "auto", "none"):
        raise flags.UsageError("with --by, --band is auto or none")
    groups, level = read_groups(arguments), arguments.level or 0.95
    asks = bool(flags.given(arguments, f"intervals side {QUESTIONS}"))
    is_open = not (arguments.plot_kind or arguments.against) and picture != "conditions"
    if arguments.plot and is_open and (asks or len(groups.samples) > MOST_PANELS):
        picture = "batch"
    if picture != "batch":
        flags.refuse(arguments, "quantity", "is for --plot-kind batch")
    if arguments.plot and picture != "batch":
        groups.require_few_panels()
    draws_bands = arguments.plot and picture in pictures.OF_BAND
    banded = arguments.band == "auto" or arguments.band_out or draws_bands
    if not banded and arguments.intervals not in ("auto", "calibrated"):
        unused = "draws" if asks or picture in ("life", "conditions") else "level draws"
        flags.refuse(arguments, unused, "is for the groups' bands: give --band-out too")

    questions = flags.given(arguments, f"side {QUESTIONS}")
    if isinstance(arguments.intervals, str):
        questions["method"] = arguments.intervals
    with _executor(arguments.scheduler) as executor:
        batch = fit_many(
            groups.samples,
            level=level if banded else None,
            executor=executor,
            at=condition,
            intervals=level if asks else None,
            **questions,
            **model_options(arguments),
            **flags.given(arguments, "draws rng workers"),
        )
    about = {"model": batch._model} | ({"level": level} if banded or asks else {})
    about |= flags.given(arguments, "side") | (
        {"at": effects.label(condition)} if condition else {}
    )
    labels, errors = list(groups.samples), [error and for_shell(error) for error in batch.errors]
    name, columns = groups.labelled(_table(batch, groups, errors), labels)
    notes = [*groups.notes, *map(for_shell, batch.notes)]

    def text() -> str:
        names = batch._shown(list(columns)) if asks else list(columns)[:-1]
        shown = {key: columns[key] for key in names if key not in ("ok", "error")}
        lines: list[Block] = [*groups.source.splitlines()]
        lines += [*batch._table_lines("group"), "", table(shown)]
        return str(Summary(batch._title, lines, notes + reasons(labels, errors)))

    def written() -> NotedTable:
        """The columns that all rows share come before the counts and the notes."""
        *first, systems, failures, of_rows = columns.items()
        shared = {key: [value] * len(batch) for key, value in about.items() if key not in columns}
        return NotedTable.of(dict([*first, *shared.items(), systems, failures, of_rows]), ())

    def draw(row: int, ax: Axes) -> None:
        band = batch.bands and batch.bands[row]
        reason = errors[row] or "No band" * (picture in pictures.OF_BAND and band is None)
        try:
            if not errors[row]:
                fit = effects.fit_at(batch[labels[row]], condition)
            if not reason:
                pictures.picture(picture, arguments)(fit, band, ax)
        except (DataError, EstimationError) as error:  # a group may lack a level
            warn([f"No plot for {labels[row]!r}: {error}"])
            reason = for_shell(str(error))
        if reason:
            ax.set_axis_off()
            ax.text(0.5, 0.5, literal(textwrap.fill(reason, 60)), ha="center", va="center")
        groups.entitle(ax, labels[row], f", at {effects.label(condition)}" * bool(condition))

    panels: list[Callable[[Axes], object]]
    panels = [partial(draw, row) for row in range(min(len(batch), MOST_PANELS))]
    if picture == "batch":
        panels = [partial(batch.plot, arguments.quantity)] if batch.ok.any() else []
    return Output(
        text,
        lambda: {"table": columns, "bands": batch.bands, "source": groups.source, "notes": notes},
        {"out": written, "band_out": partial(_band_table, batch.bands, name, labels, groups.notes)},
        panels,
        about,
        "" if batch.ok.any() else "no group could be fitted",
    )


def _table(batch: Batch, groups: Groups, errors: list[str | None]) -> Columns:
    """In the shell's words. Its last column has each group's notes, after those of all."""
    _, *columns, (notes_name, _) = batch.to_table().items()
    shared, reworded, facts = (
        (*groups.notes, *contrast_notes(batch)),
        cache(for_shell),
        batch._row_facts,
    )
    notes = (" ".join(dict.fromkeys(map(reworded, (*shared, *own)))) for own in facts.notes)
    return dict(columns) | {"error": errors, notes_name: facts.by_row(notes)}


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
