"""Fitting one chunk, on whichever thread or machine it lands."""

from typing import Any, NamedTuple, Self

import numpy as np

from .._api.band import Band, make_band
from .._base.checks import CountArray, FloatArray, IntArray
from .._base.errors import DataError, EstimationError
from .._base.threads import checkpoint
from .._data.tables import as_ends
from .._estimators.diagnosis import no_estimate
from .._estimators.estimate import Baseline, Estimate, estimate
from .._estimators.known_shape import KnownShape
from .._kernels import core
from .._models.loads import Load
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


class Reason(NamedTuple):
    """Why a sample has no fit."""

    message: str
    bad_data: bool

    @classmethod
    def of(cls, error: Exception) -> Self:
        return cls(str(error), isinstance(error, DataError))


class Part(NamedTuple):
    """A chunk's results, a row a sample. `psi` and `cov` run on, without padding."""

    stages: CountArray  # 0 where the fit failed
    n: CountArray
    kind: CountArray
    loglik: FloatArray
    origin: FloatArray
    psi: FloatArray
    cov: FloatArray
    failures: dict[Reason, list[int]]  # the rows of the chunk
    schemes: dict[int, FloatArray]  # by row of the batch
    bands: list[Band | str | None]  # for a fitted sample without one, the reason


def fit_chunk(job: Job, chunk: Chunk) -> Part:
    compiled = not isinstance(job.baseline, KnownShape) or job.baseline.exponential
    if chunk.times is not None and compiled and job.level is None and job.until == np.inf:
        systems = chunk.times.shape[1]
        if all(given is None or given.size in (1, systems) for given in (job.n, job.end)):
            return _fit_array(job, chunk.times)
    return _fit_each(job, chunk)


def _fit_array(job: Job, times: FloatArray) -> Part:
    count, systems, columns = times.shape
    sizes = np.array([columns]) if job.n is None else job.n
    ends = None if job.end is None else as_ends(job.end, systems)
    load, n = job.loads[0], int(sizes.max())
    most = int(min(columns + (ends is not None), load.most_stages))
    model = job.baseline.likelihood(
        load.rule(most, n, sizes.min() == n), 2 * systems * (columns + 1)
    )
    status, culprit, stages, estimates = core.fit_arrays(model, times, sizes, ends)

    failures: dict[Reason, list[int]] = {}
    for code, stage in np.unique(np.column_stack([status, culprit])[status != 0], axis=0).tolist():
        rows = np.flatnonzero((status == code) & (culprit == stage))
        if code == core.Status.BAD_ROWS:  # the single fit has the words for each
            for reason, among in _fit_each(job, Chunk(0, times[rows], ())).failures.items():
                failures.setdefault(reason, []).extend(rows[among].tolist())
        else:
            error = no_estimate(code, stage, load, job.until, bool(job.baseline.names))
            failures.setdefault(Reason.of(error), []).extend(rows.tolist())
    kinds = np.zeros(count, np.int32)
    return Part(stages, np.full(count, n, np.int32), kinds, *estimates, failures, {}, [])


def _fit_each(job: Job, chunk: Chunk) -> Part:
    count = len(chunk)
    stages, n, kind = np.zeros((3, count), np.int32)
    loglik, origin = np.full(count, np.nan), np.ones(count)
    psi: list[Any] = [np.zeros(0)]
    cov: list[Any] = [np.zeros(0)]
    failures: dict[Reason, list[int]] = {}
    schemes = {}
    bands: list[Band | str | None] = [] if job.level is None else [None] * count
    for row in range(count):
        checkpoint()
        index = chunk.first + row
        try:
            sample = chunk.sample(row, job.n, job.end)
            kind[row] = KINDS.index(sample.kind)
            found = estimate(sample, job.baseline, job.loads[kind[row]], job.until)
        except (DataError, EstimationError) as error:
            failures.setdefault(Reason.of(error), []).append(row)
            continue
        stages[row], n[row] = found.stages, found.n
        loglik[row], origin[row] = found.loglik, found.origin
        psi.append(found.psi)
        cov.append(found.flat_cov)
        if found.scheme is not None:
            schemes[index] = found.scheme
        if job.level is not None:
            bands[row] = _band_or_reason(job, found, index)
    estimates = loglik, origin, np.concatenate(psi), np.concatenate(cov)
    return Part(stages, n, kind, *estimates, failures, schemes, bands)


def _band_or_reason(job: Job, found: Estimate, index: int) -> Band | str:
    stream = np.random.SeedSequence(job.entropy, spawn_key=(index,))
    try:
        return make_band(found, job.level, "auto", None, job.draws, stream, 1)
    except (DataError, EstimationError) as error:
        return str(error)
