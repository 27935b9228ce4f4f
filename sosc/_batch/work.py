"""Fitting one chunk, on whichever thread or machine it lands."""

from collections import Counter
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np

from .._api.band import Band, make_band
from .._base.checks import CountArray, FloatArray, IntArray
from .._base.errors import DataError, EstimationError
from .._base.threads import checkpoint
from .._data.caveats import count_caveats
from .._data.sample import rounding_notes, tie_notes
from .._data.tables import as_ends
from .._estimators.diagnosis import no_estimate
from .._estimators.estimate import Estimate
from .._estimators.fitting import Request, estimate
from .._kernels import core
from .._models.families import Can, Family
from .._models.loads import Load
from .chunks import Chunk

KINDS = ("systems", "progressive", "records")


class Job(NamedTuple):
    family: Family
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
    caveats: Counter[str]  # of the fitted samples


def fit_chunk(job: Job, chunk: Chunk) -> Part:
    compiled = Can.ARRAYS in job.family.can and job.level is None and job.until == np.inf
    if chunk.times is not None and compiled:
        systems = chunk.times.shape[1]
        if all(given is None or given.size in (1, systems) for given in (job.n, job.end)):
            return _fit_array(job, chunk.times)
    return _fit_each(job, chunk)


def _fit_array(job: Job, times: FloatArray) -> Part:
    count, systems, columns = times.shape
    sizes = np.array([columns], np.int64) if job.n is None else job.n
    ends = None if job.end is None else as_ends(job.end, systems)
    request, n = Request(job.family, job.loads[0]), int(sizes.max())

    def fit_rows(request: Request, rows: Any) -> Any:
        most = int(min(columns + (ends is not None), request.load.most_stages))
        rule = request.load.rule(most, n, sizes.min() == n)
        kernel = request.family.likelihood(rule, 2 * systems * (columns + 1))
        return core.fit_arrays(kernel, times[rows], sizes, ends)

    status, culprit, stages, (loglik, origin, psi, cov), flags = fit_rows(request, slice(None))
    failures: dict[Reason, list[int]] = {}
    if (bad := np.flatnonzero(status == core.Status.BAD_ROWS)).size:  # the single fit has the words
        found = _fit_each(job, Chunk(0, times[bad], ())).failures
        failures = {reason: bad[among].tolist() for reason, among in found.items()}
    if (failed := np.flatnonzero((status != 0) & (status != core.Status.BAD_ROWS))).size:
        others = request.others()
        works = [fit_rows(other, failed)[0] == 0 for other in others.values()]
        outcomes = np.column_stack([status[failed], culprit[failed], *works])
        for outcome in np.unique(outcomes, axis=0):
            code, stage, *working = outcome.tolist()
            error = no_estimate(request.failure(code, stage), list(compress(others, working)))
            rows = failed[(outcomes == outcome).all(axis=1)]
            failures.setdefault(Reason.of(error), []).extend(rows.tolist())
    caveats = count_caveats(times, flags, ends is not None, request.load.is_shared)
    largest, kinds = np.full(count, n, np.int32), np.zeros(count, np.int32)
    return Part(stages, largest, kinds, loglik, origin, psi, cov, failures, {}, [], caveats)


def _fit_each(job: Job, chunk: Chunk) -> Part:
    count = len(chunk)
    stages, n, kind = np.zeros((3, count), np.int32)
    loglik, origin = np.full(count, np.nan), np.ones(count)
    psi: list[Any] = [np.zeros(0)]
    cov: list[Any] = [np.zeros(0)]
    failures: dict[Reason, list[int]] = {}
    schemes = {}
    caveats: Counter[str] = Counter()
    bands: list[Band | str | None] = [] if job.level is None else [None] * count
    for row in range(count):
        checkpoint()
        index = chunk.first + row
        try:
            sample = chunk.sample(row, job.n, job.end)
            kind[row] = KINDS.index(sample.kind)
            found = estimate(sample, job.family, job.loads[kind[row]], job.until)
        except (DataError, EstimationError) as error:
            failures.setdefault(Reason.of(error), []).append(row)
            continue
        model = found.model
        stages[row], n[row] = model.stages, model.n
        loglik[row], origin[row] = found.loglik, model.origin
        psi.append(model.psi)
        cov.append(found.flat_cov)
        caveats.update(
            sample.notes + tie_notes(sample, model.load.is_shared) + rounding_notes(sample)
        )
        if found.design.scheme is not None:
            schemes[index] = found.design.scheme
        if job.level is not None:
            bands[row] = _band_or_reason(job, found, index)
    estimates = loglik, origin, np.concatenate(psi), np.concatenate(cov)
    return Part(stages, n, kind, *estimates, failures, schemes, bands, caveats)


def _band_or_reason(job: Job, found: Estimate, index: int) -> Band | str:
    stream = np.random.SeedSequence(job.entropy, spawn_key=(index,))
    try:
        return make_band(found, job.level, "auto", None, job.draws, stream, 1)
    except (DataError, EstimationError) as error:
        return str(error)
