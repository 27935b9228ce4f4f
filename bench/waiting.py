"""What a user waits for after a fit: python bench/waiting.py [FOLDER]

Printed lifetimes are timed beside commit c9cdf2a, whose chain took cubic time. FOLDER is a checkout
of that commit, built in place. Without it the commit is exported with git and built, which takes a
few minutes.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import warnings
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from measure import (
    Report,
    draw_times,
    duration,
    finish,
    fit_afresh,
    race,
    remote_timer,
    timer,
    usual_seconds,
)

import sosc

EARLIER = "c9cdf2a"
# The earlier commit takes many minutes for a free load in 300 stages.
LIFETIMES = {
    ("weibull", "power"): (4, 30, 300),
    ("nonparametric", "power"): (4, 30, 300),
    ("weibull", "free"): (4, 30),
    ("nonparametric", "free"): (4, 30),
}


def printing_a_lifetime(times, *model):
    fit = sosc.fit(times, *model)
    options = {"method": "asymptotic"} if hasattr(sosc.Lifetime, "method") else {}
    return lambda: repr(fit.lifetime(**options))


def serve(file, *model):
    """Run by the earlier commit."""
    times = np.load(file)
    timed = timer(printing_a_lifetime(times, *model))
    print(sosc.__file__, flush=True)
    for _ in sys.stdin:
        print(timed(), flush=True)


@contextmanager
def earlier_build(given):
    if given:
        yield Path(given).resolve()
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(
            ["git", "archive", EARLIER], cwd=Path(__file__).parents[1]
        )
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        command = [sys.executable, "setup.py", "build_ext", "--inplace"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        yield Path(folder).resolve()


def in_fits():
    report = Report("40 systems, 4 stages", "time", "one fit", "in fits", "target")
    times = draw_times(40, 4)
    for model in (("nonparametric", "free"), ("weibull", "free"), ("weibull", "increasing")):
        fitting = partial(sosc.fit, times, *model)
        # Each is of a new fit, so that nothing is cached, and that fit's time is left in.
        one, limits, printed = race(
            fitting,
            lambda fitting=fitting: fitting().confint(method="profile"),
            lambda model=model: repr(fit_afresh(times, *model)),
            budget=3,
        )
        name, times_one = ", ".join(model), limits / one
        cells = duration(limits), duration(one), f"{times_one:.0f}", "at most 40"
        report.row(f"profile intervals: {name}", *cells, met=times_one <= 40)
        cells = duration(printed), duration(one), f"{printed / one:.0f}", ""
        report.row(f"printing the fit: {name}", *cells)
    return report


def adjusted_against_profile():
    report = Report("intervals of a fit", "systems", "adjusted", "profile", "ratio", "target")
    for model in (("weibull", "power"), ("weibull", "free"), ("lognormal", "power")):
        for systems in (10, 100, 1000):
            fit = sosc.fit(draw_times(systems, 4), *model)
            works = (partial(fit.confint, method=method) for method in ("adjusted", "profile"))
            adjusted, profile = race(*works, budget=1)
            cells = duration(adjusted), duration(profile), f"{adjusted / profile:.1f}", "at most 3"
            report.row(", ".join(model), systems, *cells, met=adjusted <= 3 * profile)
    return report


def beside_earlier(build):
    report = Report("a printed lifetime", "stages", "sosc", EARLIER, "ratio", "target")
    environment = os.environ | {"PYTHONPATH": str(build)}
    with tempfile.TemporaryDirectory() as folder:
        for model, sizes in LIFETIMES.items():
            for stages in sizes:
                np.save(file := Path(folder, "times.npy"), times := draw_times(40, stages))
                command = [sys.executable, __file__, "--serve", file, *model]
                with remote_timer(command, env=environment) as (theirs, module):
                    assert module.startswith(str(build)), module
                    ours = timer(printing_a_lifetime(times, *model))
                    now, then = usual_seconds([ours, theirs], budget=4, fewest=3)
                cells = stages, duration(now), duration(then), f"{then / now:.1f}", 5
                report.row(", ".join(model), *cells, met=then >= 5 * now)
    return report


def growth():
    sizes = 30, 100, 300, 1000
    columns = (f"{stages:,} stages" for stages in sizes)
    report = Report("a printed lifetime", *columns, "steepest power", "target")
    for model in LIFETIMES:
        works = [printing_a_lifetime(draw_times(40, stages), *model) for stages in sizes]
        seconds = race(*works, budget=3, fewest=3)
        power = max(
            np.log(slow / fast) / np.log(many / few)
            for (few, fast), (many, slow) in pairwise(zip(sizes, seconds, strict=True))
        )
        cells = *map(duration, seconds), f"{power:.1f}", "at most 2"
        report.row(", ".join(model), *cells, met=power <= 2)
    return report


def main(given=None):
    with earlier_build(given) as build:
        finish(in_fits(), beside_earlier(build), growth())


if __name__ == "__main__":
    warnings.simplefilter("ignore", sosc.SoscWarning)
    serve(*sys.argv[2:]) if sys.argv[1:2] == ["--serve"] else main(*sys.argv[1:])
