"""What a user waits for after a fit: python bench/waiting.py"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import warnings
from functools import partial
from itertools import pairwise, product

import numpy as np
from measure import Report, draw_times, duration, finish, fit_afresh, race

import sosc


def printing_a_lifetime(times, *model):
    fit = sosc.fit(times, *model)
    return lambda: repr(fit.lifetime(method="asymptotic"))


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


def growth():
    sizes = 30, 100, 300, 1000
    columns = (f"{stages:,} stages" for stages in sizes)
    report = Report("a printed lifetime", *columns, "steepest power", "target")
    for model in product(("weibull", "nonparametric"), ("power", "free")):
        works = [printing_a_lifetime(draw_times(40, stages), *model) for stages in sizes]
        seconds = race(*works, budget=3, fewest=3)
        power = max(
            np.log(slow / fast) / np.log(many / few)
            for (few, fast), (many, slow) in pairwise(zip(sizes, seconds, strict=True))
        )
        cells = *map(duration, seconds), f"{power:.1f}", "at most 2"
        report.row(", ".join(model), *cells, met=power <= 2)
    return report


if __name__ == "__main__":
    warnings.simplefilter("ignore", sosc.SoscWarning)
    finish(in_fits(), adjusted_against_profile(), growth())
