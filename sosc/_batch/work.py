"""Fitting one chunk, on whichever thread or machine it lands."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._data.groups import are_plain
from .._data.sample import Sample, events_of
from .._data.tables import as_ends
from .._estimators.diagnosis import Failure, no_estimate
from .._estimators.fitting import alternatives
from .._kernels import core
from .._kernels.lanes import Lanes
from .._models.fast_paths import fast_paths
from .._models.spec import ModelSpec
from .chunks import Chunk
from .job import KINDS, Job
from .looped import Fits, Form, traits_of_fits
from .part import Part, Traits, joined
from .singly import fit_singly

# It says why the rows are bad, can limit a scale without a failure, and tries a fixed shape.
_FOR_A_SINGLE_FIT = (core.Status.BAD_ROWS, core.Status.NO_FAILURES, core.Status.NO_SHAPE)


class _Looped(NamedTuple):
    """The results of a compiled loop, for some rows of a chunk."""

    part: Part
    rows: IntArray
    is_done: np.ndarray  # the others are left to a single fit


def fit_chunk(job: Job, chunk: Chunk) -> Part:
    spec, looped = job.specs[0], list[_Looped]()
    is_quick = job.level is None and not job.questions
    if is_quick and fast_paths(spec.is_basic, spec.family).batch_loop:
        times = chunk.times
        looped = _fit_list(job, chunk) if times is None else _fit_array(job, times)
    parts, rows = [each.part for each in looped], [each.rows for each in looped]
    is_left = np.ones(len(chunk), bool)
    for each in looped:
        is_left[each.rows] = ~each.is_done
    if is_left.any():
        rows.append(np.flatnonzero(is_left))
        parts.append(fit_singly(job, chunk, rows[-1].tolist()))
    return joined(parts, rows)


def _fit_array(job: Job, times: FloatArray) -> list[_Looped]:
    count, systems, columns = times.shape
    if any(given is not None and given.size not in (1, systems) for given in (job.n, job.end)):
        return []
    sizes = np.array([columns], np.int64) if job.n is None else job.n
    ends = None if job.end is None else as_ends(job.end, systems)
    stages, capacity = columns + (ends is not None), 2 * systems * (columns + 1)
    form = Form(0, stages, capacity, sizes.min(), sizes.max(), unended=ends is None)

    def run(kernel: core.Likelihood, lanes: Lanes | None, rows: IntArray) -> Fits:
        chosen = times if rows.size == count else times[rows]
        return Fits(*core.fit_arrays(kernel, chosen, sizes, ends, lanes))

    return [] if _needs_python(job, form) else [_fit_alike(job, np.arange(count), form, run)]


def _fit_list(job: Job, chunk: Chunk) -> list[_Looped]:
    """Plain samples go to the compiled loop, in a call for each kind and size of system."""
    samples: Sequence[Any] = chunk.items
    if not chunk.only_samples:
        samples = [_sample_or_none(job, chunk, row) for row in range(len(chunk))]
    read = np.flatnonzero(list(map(bool, samples)))
    samples = list(filter(None, samples))
    is_plain = are_plain(samples)
    plain, samples = read[is_plain], list(compress(samples, is_plain.tolist()))
    listed = core.SampleList(map(attrgetter("_events"), samples))
    stages, capacity, least, largest = listed.table
    kinds = np.array(list(map(KINDS.index, map(attrgetter("kind"), samples))), np.int64)
    place = np.zeros(len(chunk), np.int64)
    place[plain] = np.arange(plain.size)

    def run(kernel: core.Likelihood, lanes: Lanes | None, rows: IntArray) -> Fits:
        return Fits(*listed.fit(kernel, place[rows], lanes))

    looped = []
    keys = (2 * largest + (least == largest)) * len(KINDS) + kinds
    for key in np.unique(keys):
        alike = np.flatnonzero(keys == key)
        first = alike[0]
        form = Form(
            kinds[first], stages[alike].max(), capacity[alike].max(), least[first], largest[first]
        )
        if _needs_python(job, form):
            continue
        notes = list(map(attrgetter("notes"), map(samples.__getitem__, alike.tolist())))
        looped.append(each := _fit_alike(job, plain[alike], form, run, notes))
        for i in alike[each.part.stages > 0].tolist() if form.kind else ():
            scheme = events_of(samples[i]).risk[: stages[i]].astype(float)
            each.part.schemes[chunk.first + int(plain[i])] = scheme
    return looped


def _sample_or_none(job: Job, chunk: Chunk, row: int) -> Sample | None:
    with suppress(DataError):
        return chunk.sample(row, job.n, job.end)
    return None


def _needs_python(job: Job, form: Form) -> bool:
    """Under the stress load, each size has alphas of its own."""
    return job.specs[form.kind].load.takes_stress and form.least < form.largest


def _fit_alike(
    job: Job,
    rows: IntArray,
    form: Form,
    run: Callable[[core.Likelihood, Lanes | None, IntArray], Fits],
    sample_notes: Sequence[tuple[str, ...]] = (),
) -> _Looped:
    spec = job.specs[form.kind]
    n, capacity = int(form.largest), form.capacity

    def fit_rows(spec: ModelSpec, rows: IntArray) -> Fits:
        most = int(min(form.stages, spec.load.most_stages))
        rule = spec.load.rule(most, n, form.least == n)
        kernel = spec.family.likelihood(rule, capacity)
        in_lanes = fast_paths(True, spec.family, rule).lanes
        return run(kernel, core.lanes_for(kernel, rule, capacity) if in_lanes else None, rows)

    fits = fit_rows(spec, rows)
    load_size = spec.load.size(fits.stages)  # type: ignore[arg-type]
    size = np.where(fits.stages > 0, len(spec.family.names) + load_size, 0).astype(np.int32)
    traits, trait = traits_of_fits(fits, size, spec, form, sample_notes)
    is_left = np.isin(fits.status, _FOR_A_SINGLE_FIT)
    if (failed := np.flatnonzero((fits.status != 0) & ~is_left)).size:
        others = alternatives(spec)
        works = [fit_rows(other, rows[failed]).status == 0 for other in others.values()]
        outcomes = np.column_stack([fits.status[failed], fits.culprit[failed], *works])
        for outcome in np.unique(outcomes, axis=0):
            code, stage, *working = outcome.tolist()
            error = no_estimate(Failure(code, stage, spec), list(compress(others, working)))
            trait[failed[(outcomes == outcome).all(axis=1)]] = len(traits)
            traits.append(Traits.of(error))
    largest, kinds = np.full(rows.size, n, np.int32), np.full(rows.size, form.kind, np.int32)
    counts = fits.stages, size, largest, kinds, fits.systems, fits.failures
    part = Part(*counts, fits.loglik, fits.origin, fits.psi, fits.cov, traits, trait, {})
    return _Looped(part, rows, ~is_left)
