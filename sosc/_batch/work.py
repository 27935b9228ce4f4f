"""Fitting one chunk, on whichever thread or machine it lands."""

from typing import Any, NamedTuple

import numpy as np

from .._api.band import Band, make_band
from .._base.checks import CountArray, FloatArray, IntArray
from .._base.errors import DataError, EstimationError
from .._base.threads import checkpoint
from .._data.loads import Load
from .._data.tables import as_ends
from .._estimators.diagnosis import no_estimate
from .._estimators.estimate import Baseline, estimate
from .._estimators.known_shape import KnownShape
from .._kernels import core
from .chunks import Chunk

KINDS = ("systems", "progressive", "records")


class Job(NamedTuple):
    baseline: Baseline
    loads: tuple[Load, ...]  # for each of KINDS, since the default differs
    until: float
    n: IntArray | None
    end: FloatArray | None
    level: float | None
    draws: int | None
    entropy: list[int]


class Part(NamedTuple):
    """A chunk's results, a row a sample. `psi` and `cov` run on, without padding."""

    stages: CountArray  # 0 where the fit failed
    n: CountArray
    kind: CountArray
    loglik: FloatArray
    origin: FloatArray
    psi: FloatArray
    cov: FloatArray
    errors: dict[int, tuple[str, bool]]  # by row of the batch: the reason, and if it is bad data
    schemes: dict[int, FloatArray]
    bands: list[Band | None]


def fit_chunk(job: Job, chunk: Chunk) -> Part:
    compiled = not isinstance(job.baseline, KnownShape) or job.baseline.exponential
    if chunk.times is not None and compiled and job.level is None and job.until == np.inf:
        systems = chunk.times.shape[1]
        if all(given is None or given.size in (1, systems) for given in (job.n, job.end)):
            return _fit_array(job, chunk, chunk.times)
    return _fit_each(job, chunk)


def _reason(error: Exception) -> tuple[str, bool]:
    return str(error), isinstance(error, DataError)


def _fit_array(job: Job, chunk: Chunk, times: FloatArray) -> Part:
    count, systems, columns = times.shape
    sizes = np.array([columns]) if job.n is None else job.n
    ends = None if job.end is None else as_ends(job.end, systems)
    load, n = job.loads[0], int(sizes.max())
    most = int(min(columns + (ends is not None), load.most_stages))
    model = job.baseline.likelihood(
        load.rule(most, n, sizes.min() == n), 2 * systems * (columns + 1)
    )
    status, culprit, stages, psi, cov, loglik, origin = core.fit_arrays(model, times, sizes, ends)

    errors: dict[int, tuple[str, bool]] = {}
    messages = {}
    for row in np.flatnonzero(status).tolist():
        cause = int(status[row]), int(culprit[row])
        if cause[0] == core.Status.BAD_ROWS:  # the single fit has the words for it
            errors |= _fit_each(job, Chunk(chunk.first + row, times[row : row + 1], ())).errors
            continue
        if cause not in messages:
            messages[cause] = _reason(
                no_estimate(*cause, load, job.until, bool(job.baseline.names))
            )
        errors[chunk.first + row] = messages[cause]
    stages[status != 0] = 0
    sizes_and_kinds = np.full(count, n, np.int32), np.zeros(count, np.int32)
    kept = psi[~np.isnan(psi)], cov[~np.isnan(cov)]
    return Part(stages, *sizes_and_kinds, loglik, origin, *kept, errors, {}, [])


def _fit_each(job: Job, chunk: Chunk) -> Part:
    count = len(chunk)
    stages, n, kind = np.zeros((3, count), np.int32)
    loglik, origin = np.full(count, np.nan), np.ones(count)
    psi: list[Any] = [np.zeros(0)]
    cov: list[Any] = [np.zeros(0)]
    errors, schemes = {}, {}
    bands: list[Band | None] = [] if job.level is None else [None] * count
    for row in range(count):
        checkpoint()
        index = chunk.first + row
        try:
            sample = chunk.sample(row, job.n, job.end)
            kind[row] = KINDS.index(sample.kind)
            found = estimate(sample, job.baseline, job.loads[kind[row]], job.until)
            if job.level is not None:
                stream = np.random.SeedSequence(job.entropy, spawn_key=(index,))
                bands[row] = make_band(found, job.level, "auto", None, job.draws, stream, 1)
        except (DataError, EstimationError) as error:
            errors[index] = _reason(error)
            continue
        stages[row], n[row], loglik[row], origin[row] = (
            found.stages,
            found.n,
            found.loglik,
            found.origin,
        )
        psi.append(found.psi)
        cov.append(found.flat_cov)
        if found.scheme is not None:
            schemes[index] = found.scheme
    return Part(
        stages,
        n,
        kind,
        loglik,
        origin,
        np.concatenate(psi),
        np.concatenate(cov),
        errors,
        schemes,
        bands,
    )
