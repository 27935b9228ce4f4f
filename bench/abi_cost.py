"""What the stable ABI costs: python bench/abi_cost.py

It builds the checkout with and without it, which takes a few minutes, and times both in turns.
A second process of the plain build shows what the method takes for a difference where none is.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import io
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from measure import Report, draw_times, duration, finish, remote_timer, take_turns, timer

import sosc

PROCESSES = 16  # of each build, in turn: where its code and data land moves a process's speed


def reading():
    np.savetxt(text := io.BytesIO(), draw_times(10_000, 4), "%.4e", ",")
    return lambda: sosc.read(io.BytesIO(text.getvalue()))


WORK = {
    "one fit, 40 systems": lambda: partial(sosc.fit, draw_times(40, 4)),
    "Weibull, aircraft data": lambda: partial(
        sosc.fit, sosc.datasets.aircraft(), "weibull", "none"
    ),
    "profile intervals, 40 systems": lambda: sosc.fit(draw_times(40, 4)).confint,
    "one fit, 10,000 systems": lambda: partial(sosc.fit, draw_times(10_000, 4)),
    "band of 500 draws": lambda: partial(
        sosc.fit(draw_times(40, 4)).band, draws=500, rng=1, workers=1
    ),
    "batch of 500": lambda: partial(
        sosc.fit_many, draw_times(500 * 40, 4).reshape(500, 40, 4), workers=1
    ),
    "precedence, 1,000 a side": lambda: partial(
        sosc.residual_precedence, *draw_times(1_000, 2).T, bandwidth="rule"
    ),
    "reading 10,000 rows": reading,
}


def serve(name):
    timed = timer(WORK[name](), 0.01)
    print(sosc._kernels.base.__file__, flush=True)
    for _ in sys.stdin:
        print(timed(), flush=True)


def build(folder, stable):
    root = Path(__file__).parents[1]
    left_out = shutil.ignore_patterns(".*", "build", "*.so", "*.egg-info")
    shutil.copytree(root, folder / "source", ignore=left_out)
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
    environment = os.environ | {"SOSC_STABLE_ABI": str(int(stable))}
    subprocess.run([*command, folder / "site", folder / "source"], env=environment, check=True)
    return folder / "site"


def time_in_turns(name, sites):
    """A row for each round, with a column for each site."""
    with ExitStack() as stack:
        timers = []
        for site in sites:
            environment = os.environ | {"PYTHONPATH": str(site)}
            command = [sys.executable, "-W", "ignore", __file__, name]
            timed, module = stack.enter_context(remote_timer(command, env=environment))
            assert module.startswith(str(site)), module
            timers.append(timed)
        return take_turns(timers, budget=1)


def main():
    with tempfile.TemporaryDirectory() as folder:
        plain, stable = (build(Path(folder, str(kind)), kind) for kind in (False, True))
        report = Report("work", "for one Python", "cost of the stable ABI", "plain against plain")
        for name in WORK:
            sites = plain, stable, plain
            rounds = np.vstack([time_in_turns(name, sites) for _ in range(PROCESSES)])
            _, cost, noise = np.median(rounds / rounds[:, :1], axis=0) - 1
            cells = duration(np.median(rounds[:, 0])), f"{cost:+.1%}", f"{noise:+.1%}"
            report.row(name, *cells)
    finish(report)


if __name__ == "__main__":
    serve(sys.argv[1]) if sys.argv[1:] else main()
