"""Fitting one chunk, on whichever thread or machine it lands."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._data.groups import cut
from .._data.sample import Sample, events_of
from .._data.tables import as_ends
from .._estimators.diagnosis import Failure, no_estimate
from .._estimators.fitting import alternatives
from .._kernels import core
from .._models.families import Can
from .._models.fast_paths import fast_paths
from .._models.spec import ModelSpec
from .chunks import Chunk
from .job import Job
from .listed import Loop, loops_over
from .looped import Fits, Form, Looped, part_of
from .looped_answers import can_answer, with_answers
from .part import Part, Traits, joined
from .singly import fit_singly

# It says why the rows are bad, can limit a scale without a failure, and tries a fixed shape.
_FOR_A_SINGLE_FIT = (core.Status.BAD_ROWS, core.Status.NO_FAILURES, core.Status.NO_SHAPE)


def fit_chunk(job: Job, chunk: Chunk) -> Part:
    looped = _fit_in_loops(job, chunk)
    parts, rows = [each.part for each in looped], [each.rows for each in looped]
    is_left = np.ones(len(chunk), bool)
    for each in looped:
        is_left[each.rows] = ~each.is_done
    if is_left.any():
        rows.append(np.flatnonzero(is_left))
        parts.append(fit_singly(job, chunk, rows[-1].tolist()))
    return joined(parts, rows)


def _fit_in_loops(job: Job, chunk: Chunk) -> list[Looped]:
    spec = job.specs[0]
    is_free = not (spec.fixed or spec.prior) and spec.until == np.inf
    is_quick = job.level is None and can_answer(job.questions, spec)
    if not (is_free and is_quick and fast_paths(True, spec.family).batch_loop):
        return []
    if (times := chunk.times) is None:
        samples: Sequence[Any] = chunk.items
        if not chunk.only_samples:
            samples = [_sample_or_none(job, chunk, row) for row in range(len(chunk))]
        return _fit_list(job, chunk, samples, unended=False)
    if any(each is not None and each.size not in (1, times.shape[1]) for each in (job.n, job.end)):
        return []
    has_one_stress = not spec.load.takes_stress or job.n is None or not np.ptp(job.n)
    if spec.is_basic and has_one_stress and not job.questions:
        return [_fit_array(job, times)]
    try:
        return _fit_list(job, chunk, _samples_of(job, times), unended=job.end is None)
    except DataError:
        samples = [_sample_or_none(job, chunk, row) for row in range(len(chunk))]
        return _fit_list(job, chunk, samples, unended=False)


def _sample_or_none(job: Job, chunk: Chunk, row: int) -> Sample | None:
    with suppress(DataError):
        return chunk.sample(row, job.n, job.end)
    return None


def _samples_of(job: Job, times: FloatArray) -> list[Sample]:
    """Without their notes, which the loop finds."""
    count, systems, columns = times.shape
    n, end = (
        None if each is None else np.tile(np.broadcast_to(each, systems), count)
        for each in (job.n, job.end)
    )
    whole = Sample._of_rows(times.reshape(-1, columns), n, end)
    return cut(whole._replace(notes=()), np.full(count, systems))


def _fit_array(job: Job, times: FloatArray) -> Looped:
    count, systems, columns = times.shape
    sizes = np.array([columns], np.int64) if job.n is None else job.n
    ends = None if job.end is None else as_ends(job.end, systems)
    stages, capacity = columns + (ends is not None), 2 * systems * (columns + 1)
    form = Form(0, stages, capacity, sizes.min(), sizes.max(), unended=ends is None)

    def fit(spec: ModelSpec, rows: IntArray) -> Fits:
        most = int(min(stages, spec.load.most_stages))
        rule = spec.load.rule(most, int(form.largest), form.least == form.largest)
        kernel, lanes = spec.family.likelihood(rule, capacity), None
        if fast_paths(True, spec.family, rule).lanes:
            lanes = core.lanes_for(Can.FORMULA in spec.family.can, rule, capacity)
        chosen = times if rows.size == count else times[rows]
        return Fits(*core.fit_arrays(kernel, chosen, sizes, ends, lanes))

    rows, spec = np.arange(count), job.specs[0]
    fits = fit(spec, rows)
    part = part_of(fits, spec, form, ())
    return Looped(part, rows, _explain_failures(part, fits, spec, fit))


def _fit_list(job: Job, chunk: Chunk, given: Sequence[Any], unended: bool) -> list[Looped]:
    """`given` has None for a row without a sample."""
    read, samples = np.flatnonzero(list(map(bool, given))), list(filter(None, given))
    looped = []
    for loop, indices in loops_over(samples, job.specs, unended) if samples else ():
        own = list(map(samples.__getitem__, indices.tolist()))
        fits = loop.fit(indices)
        part = part_of(fits, loop.spec, loop.form, list(map(attrgetter("notes"), own)))
        is_done = fits.status == 0
        if not loop.engine.general:
            is_done = _explain_failures(part, fits, loop.spec, _other_fits(loop, indices))
        for row in np.flatnonzero(fits.stages).tolist() if loop.form.kind else ():
            scheme = events_of(own[row]).risk[: fits.stages[row]].astype(float)
            part.schemes[chunk.first + int(read[indices[row]])] = scheme
        if job.questions:
            part, is_answered = with_answers(part, fits, loop, indices, own, job.questions)
            is_done &= is_answered | (fits.stages == 0)
        looped.append(Looped(part, read[indices], is_done))
    return looped


def _other_fits(loop: Loop, indices: IntArray) -> Callable[[ModelSpec, IntArray], Fits]:
    return lambda spec, rows: loop.under(spec, loop.form.effects).fit(indices[rows])


def _explain_failures(
    part: Part, fits: Fits, spec: ModelSpec, fit: Callable[[ModelSpec, IntArray], Fits]
) -> np.ndarray:
    """Give rows without a fit their reasons, with advice that `fit` has tried on those rows.

    Returns which rows need no single fit for that.
    """
    if not fits.status.any():
        return np.ones(fits.status.size, bool)
    is_done = ~np.isin(fits.status, _FOR_A_SINGLE_FIT)
    if (failed := np.flatnonzero((fits.status != 0) & is_done)).size:
        others = alternatives(spec)
        works = [fit(other, failed).status == 0 for other in others.values()]
        outcomes = np.column_stack([fits.status[failed], fits.culprit[failed], *works])
        for outcome in np.unique(outcomes, axis=0):
            code, stage, *working = outcome.tolist()
            error = no_estimate(Failure(code, stage, spec), list(compress(others, working)))
            part.trait[failed[(outcomes == outcome).all(axis=1)]] = len(part.traits)
            part.traits.append(Traits.of(error))
    return is_done
