"""Other limits for a batch that has been fitted, from the samples that it kept."""

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.threads import as_workers
from .._models.spec import ModelSpec
from .._uncertainty.calibration import Sampling
from .chunks import ChunkedSamples
from .job import KINDS, Job
from .questions import Questions
from .result import Batch
from .running import run_job


def limits_of(batch: Batch, questions: Questions) -> tuple[dict[str, FloatArray], list[str]]:
    """The table's columns of the parameters' limits, and the notes that the batch lacks."""
    if questions._equals(batch._questions):
        return _limit_columns(batch), []
    if not batch._chunks and batch.ok.any():
        raise DataError(
            "these limits need the samples, which the batch did not keep: call fit_many with "
            "intervals=, or with keep=True"
        )
    columns, notes = dict[str, FloatArray](), list[str]()
    for rows in batch._groups:
        spec = ModelSpec.of(batch._model_of(int(rows[0])), batch._until)
        job = Job((spec,) * len(KINDS), None, None, None, None, [], questions, Sampling(workers=1))
        source = ChunkedSamples(list(map(batch._sample, rows.tolist())))
        again = run_job(job, source, as_workers(None)).finish(job, source)
        for name, values in _limit_columns(again).items():
            columns.setdefault(name, np.full(len(batch), np.nan))[rows] = values
        told = {note for own in again._row_facts.answer_notes for note in own}
        notes += [note for note in again.notes if note.partition(": ")[2] in told]
    return columns, [note for note in notes if note not in batch.notes]


def _limit_columns(batch: Batch) -> dict[str, FloatArray]:
    columns = batch._parameter_columns()
    names = [name for name in columns if f"{name}_stderr" in columns]
    return {name + end: columns[name + end] for name in names for end in ("_lower", "_upper")}
