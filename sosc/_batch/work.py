"""Fitting one chunk, on whichever thread or machine it lands."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, compress
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._api.band import Band, make_band
from .._base.checks import CountArray, FloatArray, IntArray
from .._base.errors import DataError, EstimationError
from .._base.threads import checkpoint
from .._data.caveats import count_caveats
from .._data.groups import are_plain
from .._data.sample import Sample, events_of, sample_caveats
from .._data.tables import as_ends
from .._estimators.caveats import design_notes, parameter_notes, sizes_note
from .._estimators.diagnosis import Failure, no_estimate
from .._estimators.estimate import Estimate
from .._estimators.fitting import alternatives, estimate
from .._kernels import core
from .._kernels.lanes import Lanes
from .._models.fast_paths import fast_paths
from .._models.spec import ModelSpec
from .chunks import Chunk
from .part import Part, Reason, joined, replaced

KINDS = ("systems", "progressive", "records")
# It says why the rows are bad, can limit a scale without a failure, and tries a fixed shape.
_FOR_A_SINGLE_FIT = (core.Status.BAD_ROWS, core.Status.NO_FAILURES, core.Status.NO_SHAPE)

# From a compiled loop: status, culprit, stages, (loglik, origin, psi, cov) and the caveats' flags.
Fits = tuple[CountArray, CountArray, CountArray, tuple[FloatArray, ...], CountArray]


class Job(NamedTuple):
    specs: tuple[ModelSpec, ...]  # for each of KINDS, since the default load differs
    n: IntArray | None
    end: FloatArray | None
    level: float | None
    draws: int | None
    entropy: list[int]


def fit_chunk(job: Job, chunk: Chunk) -> Part:
    spec = job.specs[0]
    if job.level is None and fast_paths(spec.is_basic, spec.family).batch_loop:
        if chunk.times is None:
            return _fit_list(job, chunk)
        if all(
            given is None or given.size in (1, len(chunk.times[0])) for given in (job.n, job.end)
        ):
            return _fit_array(job, chunk, chunk.times)
    return _fit_each(job, chunk, range(len(chunk)))


def _fit_array(job: Job, chunk: Chunk, times: FloatArray) -> Part:
    count, systems, columns = times.shape
    sizes = np.array([columns], np.int64) if job.n is None else job.n
    ends = None if job.end is None else as_ends(job.end, systems)
    form = _Form(
        0, columns + (ends is not None), 2 * systems * (columns + 1), sizes.min(), sizes.max()
    )

    if form.needs_python(job):
        return _fit_each(job, chunk, range(count))

    def run(kernel: core.Likelihood, lanes: Lanes | None, rows: IntArray) -> Fits:
        chosen = times if rows.size == count else times[rows]
        return core.fit_arrays(kernel, chosen, sizes, ends, lanes)

    return _fit_alike(job, chunk, np.arange(count), form, run, unended=ends is None)


def _fit_list(job: Job, chunk: Chunk) -> Part:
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
        return listed.fit(kernel, place[rows], lanes)

    parts, rows = [], []
    keys = (2 * largest + (least == largest)) * len(KINDS) + kinds
    for key in np.unique(keys):
        alike = np.flatnonzero(keys == key)
        first = alike[0]
        form = _Form(
            kinds[first], stages[alike].max(), capacity[alike].max(), least[first], largest[first]
        )
        if form.needs_python(job):
            continue
        part = _fit_alike(job, chunk, plain[alike], form, run, unended=False)
        fitted = alike[(part.stages > 0) & (part.loglik != 0)].tolist()  # 0 is a single fit's
        notes = map(attrgetter("notes"), map(samples.__getitem__, fitted))
        part.caveats.update(chain.from_iterable(notes))
        for i in fitted if form.kind else ():
            scheme = events_of(samples[i]).risk[: stages[i]].astype(float)
            part.schemes[chunk.first + int(plain[i])] = scheme
        parts.append(part)
        rows.append(plain[alike])
    if sum(map(len, rows)) < len(chunk):
        rows.append(np.delete(np.arange(len(chunk)), np.concatenate([plain[:0], *rows])))
        parts.append(_fit_each(job, chunk, rows[-1].tolist()))
    return joined(parts, rows)


def _sample_or_none(job: Job, chunk: Chunk, row: int) -> Sample | None:
    with suppress(DataError):
        return chunk.sample(row, job.n, job.end)
    return None


class _Form(NamedTuple):
    """What the samples of one compiled call share, or at most have."""

    kind: int
    stages: int
    capacity: int
    least: int  # components of a system
    largest: int

    def needs_python(self, job: Job) -> bool:
        """Under the stress load, each size has alphas of its own."""
        return job.specs[self.kind].load.takes_stress and self.least < self.largest


def _fit_alike(
    job: Job,
    chunk: Chunk,
    rows: IntArray,
    form: _Form,
    run: Callable[[core.Likelihood, Lanes | None, IntArray], Fits],
    unended: bool,
) -> Part:
    spec = job.specs[form.kind]
    n, capacity = int(form.largest), form.capacity

    def fit_rows(spec: ModelSpec, rows: IntArray) -> Fits:
        most = int(min(form.stages, spec.load.most_stages))
        rule = spec.load.rule(most, n, form.least == n)
        kernel = spec.family.likelihood(rule, capacity)
        in_lanes = fast_paths(True, spec.family, rule).lanes
        return run(kernel, core.lanes_for(kernel, rule, capacity) if in_lanes else None, rows)

    status, culprit, stages, (loglik, origin, psi, cov), flags = fit_rows(spec, rows)
    failures: dict[Reason, list[int]] = {}
    is_left = np.isin(status, _FOR_A_SINGLE_FIT)
    if (failed := np.flatnonzero((status != 0) & ~is_left)).size:
        others = alternatives(spec)
        works = [fit_rows(other, rows[failed])[0] == 0 for other in others.values()]
        outcomes = np.column_stack([status[failed], culprit[failed], *works])
        for outcome in np.unique(outcomes, axis=0):
            code, stage, *working = outcome.tolist()
            error = no_estimate(Failure(code, stage, spec), list(compress(others, working)))
            among = failed[(outcomes == outcome).all(axis=1)]
            failures.setdefault(Reason.of(error), []).extend(among.tolist())
    caveats = count_caveats(flags, unended, spec.load.is_shared)
    if spec.load.by_size and form.least < n and stages.any():
        caveats[sizes_note(n)] = int(np.count_nonzero(stages))
    load_size = spec.load.size(stages)  # type: ignore[arg-type]
    size = np.where(stages > 0, len(spec.family.names) + load_size, 0)
    largest, kinds = np.full(rows.size, n, np.int32), np.full(rows.size, form.kind, np.int32)
    part = Part(stages, size, largest, kinds, loglik, origin, psi, cov, failures, {}, [], caveats)
    if not is_left.any():
        return part
    return replaced(part, np.flatnonzero(is_left), _fit_each(job, chunk, rows[is_left].tolist()))


def _fit_each(job: Job, chunk: Chunk, rows: Sequence[int]) -> Part:
    """By the route of a single fit. Its loop gathers plain lists, which is quicker than arrays."""
    forms = [(0, 0, 0, 0)] * len(rows)  # stages, size, n and kind
    loglik, origin = [np.nan] * len(rows), [1.0] * len(rows)
    psi, cov = [np.zeros(0)], [np.zeros(0)]
    failures: dict[Reason, list[int]] = {}
    schemes, general = {}, {}
    notes: list[str] = []
    bands: list[Band | str | None] = [] if job.level is None else [None] * len(rows)
    for row, place in enumerate(rows):
        checkpoint()
        index, kind = chunk.first + place, 0
        try:
            sample = chunk.sample(place, job.n, job.end)
            kind = KINDS.index(sample.kind)
            fitted = estimate(sample, job.specs[kind])
        except (DataError, EstimationError) as error:
            failures.setdefault(Reason.of(error), []).append(row)
            forms[row] = 0, 0, 0, kind
            continue
        model, design = fitted.model, fitted.design
        forms[row] = model.stages, model.psi.size, model.n, kind
        loglik[row], origin[row] = fitted.loglik, model.origin
        psi.append(model.psi)
        cov.append(fitted.flat_cov)
        notes += sample_caveats(sample, model.load.is_shared)
        notes += parameter_notes(model)
        notes += design_notes(model, fitted.flat_cov, fitted.history)
        if design.scheme is not None:
            schemes[index] = design.scheme
        if model.effects or design.watch:
            general[index] = model.effects, design.watch
        if job.level is not None:
            bands[row] = _band_or_reason(job, fitted, job.level, index)
    stages, size, n, kinds = np.array(forms, np.int32).reshape(-1, 4).T
    estimates = np.array(loglik), np.array(origin), np.concatenate(psi), np.concatenate(cov)
    return Part(
        stages, size, n, kinds, *estimates, failures, schemes, bands, Counter(notes), general
    )


def _band_or_reason(job: Job, fitted: Estimate, level: float, index: int) -> Band | str:
    stream = np.random.SeedSequence(job.entropy, spawn_key=(index,))
    try:
        return make_band(fitted, level, "auto", None, job.draws, stream, 1)
    except (DataError, EstimationError) as error:
        return str(error)
