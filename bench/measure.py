"""Timing and reporting for the benchmarks and studies."""

import platform
import time
from pathlib import Path

import numpy as np

import sosc


def draw_times(systems, stages):
    """A plain array of complete systems, whose load doubles from the first stage to the last."""
    return np.array(sosc.simulate(systems, stages, np.linspace(1, 2, stages), rng=1).times)


def seconds(work, budget=2.0, rounds=20):
    """The time of one call: the fastest of several rounds, each long enough to time well."""
    began = time.perf_counter()
    work()
    once = time.perf_counter() - began
    calls = max(1, int(budget / rounds / once))
    best = once
    for _ in range(rounds if calls > 1 else max(3, min(rounds, int(budget / once)))):
        began = time.perf_counter()
        for _ in range(calls):
            work()
        best = min(best, (time.perf_counter() - began) / calls)
    return best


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
