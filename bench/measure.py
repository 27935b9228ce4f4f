"""Timing and reporting for the benchmarks and studies."""

import os
import platform
import subprocess
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from subprocess import PIPE

import numpy as np

import sosc


def draw_times(systems, stages):
    """A plain array of complete systems, whose load doubles from the first stage to the last."""
    return np.array(sosc.simulate(systems, stages, np.linspace(1, 2, stages), rng=1).times)


def fit_afresh(*arguments):
    """So that the calibrating draws of an equal fit do not serve again."""
    sosc._uncertainty.calibration._kept.clear()
    return sosc.fit(*arguments)


def timer(work, least=0.05, clock=time.process_time):
    """A function that runs a round of calls, long enough to time well, and gives one's seconds.

    By default they are the processor's, which other programs disturb less than the wall clock's.
    """

    def timed(calls):
        began = clock()
        for _ in range(calls):
            work()
        return (clock() - began) / calls

    first = timed(1)  # it may import and fill caches
    return partial(timed, max(1, int(least / max(timed(1) if first < 1 else first, 1e-6))))


@contextmanager
def on_one_core():
    """For this thread and the processes it starts. Each virtual core's speed drifts by itself."""
    if not hasattr(os, "sched_getaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def remote_timer(command, **options):
    """A timer in another process, which answers each line with the seconds of one call.

    Yields it with the process's first line.
    """
    with (
        on_one_core(),
        subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True, **options) as process,
    ):

        def timed():
            print(file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield timed, process.stdout.readline()


def take_turns(timers, budget=6.0, fewest=5):
    """A row of seconds for each round. In turns, all meet the same drift of the machine's speed."""
    rounds, end = [], time.perf_counter() + budget
    while len(rounds) < fewest or time.perf_counter() < end:
        rounds.append([timed() for timed in timers])
    return np.array(rounds)


def usual_seconds(timers, **options):
    """Each one's median. The least would favour short rounds, which fit into a quiet moment."""
    return np.median(take_turns(timers, **options), axis=0)


def race(*works, clock=time.process_time, **options):
    return usual_seconds([timer(work, clock=clock) for work in works], **options)


def duration(value):
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value * 1e6:.3g} µs"


def hardware():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    cpu = f"{len(names)} cores of {names[0]}" if names else platform.processor()
    return f"{cpu}, {platform.system()}, Python {platform.python_version()}"


class Report:
    """A Markdown table, printed as it grows. `finish` exits with 1 if a target was missed."""

    def __init__(self, *columns):
        self.missed = 0
        print(f"\n| {' | '.join(columns)} | met |\n|{'---|' * (len(columns) + 1)}", flush=True)

    def row(self, *cells, met=None):
        self.missed += met is not None and not met
        verdict = "" if met is None else "yes" if met else "NO"
        print(f"| {' | '.join(map(str, cells))} | {verdict} |", flush=True)


def finish(*reports):
    print(f"\n{hardware()}")
    raise SystemExit(int(any(report.missed for report in reports)))
