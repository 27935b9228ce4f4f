"""Sending a batch's chunks to threads or to an executor, and collecting their results."""

from functools import partial

from .._base.hints import Executor
from .._base.threads import progress_bar, run_chunks, run_on
from .chunks import ChunkedSamples
from .collector import Collector
from .job import Job
from .part import Part
from .work import fit_chunk

_CHUNK_VALUES = 500_000  # some milliseconds of work


def run_job(
    job: Job,
    source: ChunkedSamples,
    workers: int,
    executor: Executor | None = None,
    progress: bool | None = False,
) -> Collector:
    """An executor is sent twice as many chunks at a time as it has `workers`."""
    collector = Collector(len(source.samples) if source.is_array else 0)
    size = _CHUNK_VALUES * (1 if executor is None else 2) // (5 if job.questions else 1)
    work, chunks = partial(fit_chunk, job), source.chunks(size if job.level is None else 1)
    with progress_bar(source.length, "samples", progress) as advance:

        def collect(part: Part) -> None:
            collector.add(part)
            advance(part.loglik.size)

        if executor is None:
            run_chunks(lambda chunk: work(source.filled(chunk)), chunks, collect, workers)
        else:
            run_on(executor, work, map(source.filled, chunks), collect, 2 * workers)
    return collector
