"""Fitting some samples of a chunk by the route of a single fit."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from .._api.band import Band, make_band
from .._base.checks import FloatArray
from .._base.errors import DataError, EstimationError
from .._base.threads import checkpoint
from .._data.sample import history_of
from .._estimators.estimate import Estimate
from .._estimators.fitting import estimate
from .._models.effects import Effects
from .chunks import Chunk
from .forms import form_of, ranges_of
from .job import KINDS, Job
from .part import Part, Traits
from .questions import Key, answers_of


def fit_singly(job: Job, chunk: Chunk, rows: Sequence[int]) -> Part:
    """Its loop gathers plain lists, which is quicker than arrays."""
    count = len(rows)
    counts = [(0, 0, 0, 0, 0, 0)] * count  # stages, size, n, kind, systems and failures
    loglik, origin, trait = [np.nan] * count, [1.0] * count, [0] * count
    psi, cov, ranges = [np.zeros(0)], [np.zeros(0)], list[float]()
    traits, forms, schemes = dict[Traits, int](), dict[Hashable, Effects](), {}
    answers: dict[Key, FloatArray] = defaultdict(lambda: np.full(count, np.nan))
    bands: list[Band | str | None] = [] if job.level is None else [None] * count
    for row, place in enumerate(rows):
        checkpoint()
        index, seen = chunk.first + place, (0, 0, 0)
        try:
            sample = chunk.sample(place, job.n, job.end)
            history = history_of(sample)
            seen = KINDS.index(sample.kind), history.systems, history.failures
            fitted = estimate(sample, job.specs[seen[0]])
        except (DataError, EstimationError) as error:
            counts[row] = 0, 0, 0, *seen
            trait[row] = traits.setdefault(Traits.of(error), len(traits))
            continue
        model, design = fitted.model, fitted.design
        counts[row] = model.stages, model.psi.size, model.n, *seen
        loglik[row], origin[row] = fitted.loglik, model.origin
        psi.append(model.psi)
        cov.append(fitted.flat_cov)
        own = Traits(watch=design.watch, notes=fitted.caveats)
        if design.scheme is not None:
            schemes[index] = design.scheme
        if model.effects:
            own = own._replace(form=form_of(model.effects))
            forms.setdefault(own.form, model.effects)
            ranges += ranges_of(model.effects)
        if job.questions:
            numbers, method, notes, gap = answers_of(fitted, job.questions, job.sampling)
            notes = tuple(note for note in notes if note not in own.notes)
            own = own._replace(answer_notes=notes, method=method, gap=gap)
            for key, value in numbers.items():
                answers[key][row] = value
        trait[row] = traits.setdefault(own, len(traits))
        if job.level is not None:
            bands[row] = _band_or_reason(job, fitted, job.level, index)
    stages, size, n, kind, systems, failures = np.array(counts, np.int32).reshape(-1, 6).T
    return Part(
        *(stages, size, n, kind, systems, failures),
        loglik=np.array(loglik),
        origin=np.array(origin),
        psi=np.concatenate(psi),
        cov=np.concatenate(cov),
        traits=list(traits),
        trait=np.array(trait, np.int32),
        schemes=schemes,
        forms=forms,
        ranges=np.array(ranges),
        answers=dict(answers),
        bands=tuple(bands),
    )


def _band_or_reason(job: Job, fitted: Estimate, level: float, index: int) -> Band | str:
    stream = np.random.SeedSequence(job.entropy, spawn_key=(index,))
    try:
        return make_band(job.questions.moved(fitted), level, "auto", None, job.draws, stream, 1)
    except (DataError, EstimationError) as error:
        return str(error)
