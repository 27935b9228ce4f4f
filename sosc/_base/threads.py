"""Work in chunks, on threads that end with the call, with a progress bar and Ctrl-C."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from .checks import as_count

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Chunk = TypeVar("_Chunk")
_Done = TypeVar("_Done")
_worker = threading.local()

MAX_WORKERS = 4096


def checkpoint() -> None:
    """Long kernels call this now and then.

    On the main thread, running any Python code delivers a pending Ctrl-C. A worker thread gets
    no signals, so it looks at its pool's flag.
    """
    stop = getattr(_worker, "stop", None)
    if stop is not None and stop.is_set():
        from concurrent.futures import CancelledError

        raise CancelledError


def usable_cores() -> int:
    """The cores that this process may use, within its affinity mask and its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as limit:
        quota, period = limit.read().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def as_workers(workers: Any) -> int:
    return usable_cores() if workers is None else as_count(workers, "workers", 1, MAX_WORKERS)


def run_chunks(
    work: Callable[[_Chunk], _Done],
    chunks: Iterable[_Chunk],
    collect: Callable[[_Done], object],
    workers: int,
) -> None:
    """Call `collect(work(chunk))` in order; `collect` runs on the calling thread."""
    if workers == 1 or hasattr(_worker, "stop"):  # a worker starts no pool of its own
        for chunk in chunks:
            checkpoint()
            collect(work(chunk))
        return
    from concurrent.futures import ThreadPoolExecutor

    stop = threading.Event()
    # The caller is one of the workers. An extra thread that only collected would compete for cores.
    with ThreadPoolExecutor(workers - 1, "sosc", setattr, (_worker, "stop", stop)) as pool:
        try:
            run_on(pool, work, chunks, collect, 3 * workers, partial(_as_worker, work, stop))
        finally:
            stop.set()


def in_blocks(
    work: Callable[[range], _Done], count: int, size: int, unit: str, workers: int
) -> list[_Done]:
    """The results for `count` items, taken `size` at a time, with a progress bar."""
    results: list[_Done] = []
    with progress_bar(count, unit) as advance:

        def collect(result: _Done) -> None:
            advance(min(size, count - size * len(results)))
            results.append(result)

        blocks = (range(first, min(first + size, count)) for first in range(0, count, size))
        run_chunks(work, blocks, collect, workers if count > size else 1)
    return results


def for_each(work: Callable[[int], _Done], count: int, unit: str, workers: int) -> list[_Done]:
    return in_blocks(lambda block: work(block.start), count, 1, unit, workers)


def _as_worker(
    work: Callable[[_Chunk], _Done], stop: threading.Event, chunk: _Chunk
) -> Future[_Done]:
    """Do one chunk on this thread. A future holds any error, so that errors keep their order."""
    from concurrent.futures import Future

    future, _worker.stop = Future[_Done](), stop
    try:
        future.set_result(work(chunk))
    except Exception as error:
        future.set_exception(error)
    finally:
        del _worker.stop
    return future


def run_on(
    executor: Executor,
    work: Callable[[_Chunk], _Done],
    chunks: Iterable[_Chunk],
    collect: Callable[[_Done], object],
    most_pending: int,
    work_here: Callable[[_Chunk], Future[_Done]] | None = None,
) -> None:
    """As `run_chunks`, on any executor, with at most `most_pending` chunks under way.

    Given `work_here`, the caller does not wait: it takes back a chunk that has not begun.
    """
    from concurrent.futures import wait

    pending: deque[list[Any]] = deque()  # each a future and its chunk

    def collect_oldest() -> None:
        for entry in pending:
            if work_here is None or pending[0][0].done():
                break
            if entry[0].cancel():
                entry[0] = work_here(entry[1])
        while not pending[0][0].done():  # on Windows, Ctrl-C does not break into a wait
            wait([pending[0][0]], 0.1)
        collect(pending[0][0].result())
        pending.popleft()

    try:
        for chunk in chunks:
            pending.append([executor.submit(work, chunk), chunk])
            if len(pending) >= most_pending:
                collect_oldest()
        while pending:
            collect_oldest()
    finally:
        for future, _ in pending:
            future.cancel()


@contextmanager
def progress_bar(
    total: int | None, unit: str, show: bool | None = None
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar. By default it shows on a terminal, after a second."""
    on_terminal = getattr(sys.stderr, "isatty", bool)() and not hasattr(_worker, "stop")
    if not (on_terminal if show is None else show):
        yield lambda count: None
        return
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # tqdm's monitor thread would outlive the call

    with Bar(total=total, unit=f" {unit}", delay=0 if show else 1, leave=bool(show)) as bar:
        yield bar.update
