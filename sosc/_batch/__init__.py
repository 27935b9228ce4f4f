"""Many fits in one call."""

from functools import partial
from typing import Any

import numpy as np

from .._api.fit import as_until
from .._base.checks import as_counts, as_flag, as_level, as_vector
from .._base.errors import DataError, warn
from .._base.threads import progress_bar, run_chunks, run_on
from .._inference.draws import as_settings
from .._models.effects import as_wanted
from .._models.families import as_family
from .._models.loads import as_load
from .chunks import Source
from .collector import Collector
from .part import Part
from .result import Batch
from .work import KINDS, Job, fit_chunk

_CHUNK_VALUES = 500_000  # about 15 ms of work
_KEPT_BYTES = 16 << 20
_PENDING = 16


def fit_many(
    samples: Any,
    baseline: Any = "nonparametric",
    load: Any = None,
    *,
    n: Any = None,
    level: float | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    rng: Any = None,
    end: Any = None,
    y: Any = None,
    until: float | None = None,
    draws: int | None = None,
    keep: bool | None = None,
    covariates: Any = None,
    stress: str | None = None,
    frailty: bool = False,
) -> Batch:
    """Fit one model to each of many samples. A sample that fails gets a row with the reason.

    samples: a 3-D array, a list, a mapping by label, or an iterator, of Samples or arrays.
    n, end: as for Sample, for each sample that is an array.
    level: also compute each sample's band, with `draws` draws from its own stream of `rng`.
    workers: threads, by default all usable cores. With `executor`, the number of its workers.
    executor: any concurrent.futures executor, which is sent chunks of samples.
    progress: show a bar; by default on a terminal.
    keep: keep the samples, which a fit's curves, bands and profile intervals need. By default
        they are kept, unless they come from an iterator or a mapped file and exceed 16 MB.
    covariates, stress, frailty: as for `fit`. Each sample has a reference of its own.
    """
    settings, source = as_settings(draws, rng, workers), Source(samples)
    job = Job(
        as_family(baseline),
        tuple(as_load(load, y, kind) for kind in KINDS),
        as_until(until),
        None if n is None else as_counts(n, "n"),
        None if end is None else as_vector(end, "end").copy(),
        None if level is None else as_level(level),
        settings.draws,
        [] if level is None else settings.rng.integers(2**63, size=2).tolist(),
        as_wanted(covariates, stress, frailty),
    )
    usable = callable(getattr(executor, "submit", None)) and not isinstance(executor, type)
    if not (executor is None or usable):
        raise DataError(f"executor must be a concurrent.futures executor, not {executor!r:.60}")
    if executor is not None and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if keep is None:
        source.room = _KEPT_BYTES if source.streamed else np.inf
    else:
        source.room = np.inf if as_flag(keep, "keep") else 0

    collector = Collector()
    show = None if progress is None else as_flag(progress, "progress")
    with progress_bar(source.length, "samples", show) as advance:

        def collect(part: Part) -> None:
            collector.add(part)
            advance(part.loglik.size)

        size = 1 if level is not None else _CHUNK_VALUES * (1 if executor is None else 2)
        work, chunks = partial(fit_chunk, job), source.chunks(size)
        if executor is None:
            run_chunks(work, chunks, collect, settings.workers)
        else:
            pending = _PENDING if workers is None else 2 * settings.workers
            run_on(executor, work, chunks, collect, pending)
    batch = collector.finish(job, source)
    batch = batch._replace(notes=(*batch.notes, *_contrast_notes(batch)))
    warn(batch.notes)
    return batch


def _contrast_notes(batch: Batch) -> list[str]:
    """A level's coefficient is against its own sample's first level."""
    firsts: dict[str, dict[str, None]] = {}
    for effects in batch._effects.values():
        for term in effects.terms:
            if term.levels:
                firsts.setdefault(term.column, {})[term.levels[0]] = None
    return [
        f"The first level of {column!r} differs between samples ({', '.join(map(repr, seen))}), so "
        "a column of its coefficients mixes different contrasts. Do not compare those rows."
        for column, seen in firsts.items()
        if len(seen) > 1
    ]
