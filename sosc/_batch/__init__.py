"""Many fits in one call."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._api.contrast import setting_contrast
from .._api.hints import ActsOn, Baseline, Conditions, SampleLike
from .._base.checks import as_counts, as_flag, as_level, as_vector
from .._base.errors import DataError, warn
from .._base.hints import (
    DaskClient,
    Executor,
    Fixed,
    LoadLike,
    Priors,
    Rng,
    Side,
    Terms,
    Time,
)
from .._base.units import LENGTHS, as_bare
from .._data.sample import Sample
from .._models.families import as_family
from .._models.spec import as_spec
from .._uncertainty.choice import as_sampling
from .._uncertainty.draws import as_settings
from .chunks import ChunkedSamples
from .job import KINDS, Job
from .questions import as_questions
from .result import Batch
from .running import run_job

_KEPT_BYTES = 16 << 20
_USUAL_WORKERS = 8  # of an executor


def fit_many(
    samples: Iterable[SampleLike] | Mapping[Hashable, SampleLike],
    baseline: Baseline = "nonparametric",
    load: LoadLike | None = None,
    *,
    n: ArrayLike | None = None,
    level: float | None = None,
    workers: int | None = None,
    executor: Executor | DaskClient | None = None,
    progress: bool | None = None,
    rng: Rng | None = None,
    end: ArrayLike | None = None,
    y: ArrayLike | None = None,
    until: Time | None = None,
    draws: int | None = None,
    keep: bool | None = None,
    covariates: Terms | None = None,
    stress: str | None = None,
    frailty: bool = False,
    fixed: Fixed | None = None,
    prior: Priors | None = None,
    acts_on: ActsOn = "hazard",
    mode: str | None = None,
    common_cause: Time | None = None,
    robust: bool = False,
    intervals: float | None = None,
    method: Literal["adjusted", "auto", "exact", "calibrated", "profile", "wald"] = "adjusted",
    side: Side = "both",
    needed: int | None = None,
    p: float = 0.1,
    t: Time | None = None,
    at: Conditions | None = None,
) -> Batch:
    """Fit one model to each of many samples. One that has no fit gets a row with the reason.

    Parameters
    ----------
    samples : 3-D array, list, dict or iterator
        Samples, or arrays of failure times. A `DataError` from `read` stands for a bad sample.
    baseline, load : optional
        As for `fit`.
    n : int or array_like, optional
        As for `Sample`, for each sample that is an array.
    level : float, optional
        Also compute each sample's band, at this confidence level.
    workers : int, optional
        Threads; by default all cores. With `executor`, the number of its workers.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to send the samples, in chunks.
    progress : bool, optional
        Whether to show a bar; by default on a terminal.
    rng : int or numpy.random.Generator, optional
        The seed of the bands, for which each sample has a stream of its own; and of calibrated
        limits.
    end : float or array_like, optional
        As for `Sample`, for each sample that is an array.
    y, until : optional
        As for `fit`.
    draws : int, optional
        The simulated samples for each band, and for calibrated limits.
    keep : bool, optional
        Keep the samples, which a fit's curves, bands and profile intervals need. By default they
        are kept, unless they come from an iterator or a mapped file and exceed 16 MB.
    covariates, stress, frailty, acts_on, mode, common_cause, robust : optional
        As for `fit`. Each sample has a reference of its own, which the batch's table gives.
    fixed, prior : optional
        As for `fit`. A posterior's draws are not kept, but are made again when its fit is asked
        for.
    intervals : float, optional
        A confidence level. The table then has each parameter's limits, the p-value of no load
        sharing, and a life with its limits.
    method, side : optional
        As for `Fit.confint`. For "adjusted", a nonparametric fit takes "profile".
    needed : int, optional
        The life is that of a system which needs so many components; by default of one component.
    p : float, default 0.1
        The share that has failed by that life, so by default it is B10.
    t : float, optional
        Also give the reliability at this time.
    at : dict, optional
        The covariates' values that each row's baseline, life, band and fit are for.

    Returns
    -------
    Batch

    Examples
    --------
    >>> import sosc
    >>> samples = {"first": sosc.datasets.kim_kvam(1), "second": sosc.datasets.kim_kvam(2)}
    >>> batch = sosc.fit_many(samples, load="power")
    >>> batch["first"].alpha.round(1)
    array([1. , 2.3, 5.2])
    """
    settings = as_settings(draws, rng, workers)
    has_length = any(isinstance(each, LENGTHS) for each in (t, until, common_cause))
    unit = _shared_unit(samples) if has_length else None
    questions = as_questions(intervals, side, method, needed, p, as_bare(t, "t", unit), at)
    spec_for = partial(
        as_spec,
        baseline=as_family(baseline),
        load=load,
        y=y,
        until=until,
        covariates=covariates,
        stress=stress,
        frailty=frailty,
        fixed=fixed,
        prior=prior,
        acts_on=acts_on,
        mode=mode,
        common_cause=common_cause,
        robust=robust,
        unit=unit,
    )
    job = Job(
        tuple(map(spec_for, KINDS)),
        None if n is None else as_counts(n, "n"),
        None if end is None else as_vector(end, "end").copy(),
        None if level is None else as_level(level),
        settings.draws,
        [] if level is None else settings.rng.integers(2**63, size=2).tolist(),
        questions,
        as_sampling(draws, None if intervals is None else rng, 1),
    )
    source = ChunkedSamples(samples, job.specs[0].columns)
    usable = callable(getattr(executor, "submit", None)) and not isinstance(executor, type)
    if not (executor is None or usable):
        raise DataError(f"executor must be a concurrent.futures executor, not {executor!r:.60}")
    if executor is not None and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if keep is None:
        source.room = _KEPT_BYTES if source.streamed else np.inf
    else:
        source.room = np.inf if as_flag(keep, "keep") else 0

    show = None if progress is None else as_flag(progress, "progress")
    count = _USUAL_WORKERS if executor is not None and workers is None else settings.workers
    collector = run_job(job, source, count, executor, show)
    collector.require_answers()
    batch = collector.finish(job, source)
    batch = batch._replace(notes=(*batch.notes, *contrast_notes(batch), *_ageing_notes(batch)))
    warn(batch.notes)
    return batch


def _ageing_notes(batch: Batch) -> list[str]:
    """For conditions beyond the data. One sample shows it, since a second fit of each is slow."""
    if not (batch._questions.at and batch.ok.any()):
        return []
    notes = setting_contrast(batch._fit(int(batch.ok.argmax()))._estimate)
    return [f"Of the first fitted sample: {note}" for note in notes]


def contrast_notes(batch: Batch) -> list[str]:
    """A level's coefficient is against its own sample's first level."""
    firsts: dict[str, dict[str, None]] = {}
    for effects in batch._effects.forms:
        for term in effects.terms:
            if term.levels:
                firsts.setdefault(term.column, {})[term.levels[0]] = None
    return [
        f"The first level of {column!r} differs between samples ({', '.join(map(repr, seen))}), so "
        "a column of its coefficients mixes different contrasts. Do not compare those rows."
        for column, seen in firsts.items()
        if len(seen) > 1
    ]


def _shared_unit(samples: object) -> str | None:
    """None unless they are at hand, and have one."""
    listed = samples.values() if isinstance(samples, Mapping) else samples
    if not isinstance(listed, Collection):
        return None
    units = {each.unit for each in listed if isinstance(each, Sample)}
    return units.pop() if len(units) == 1 else None
