"""Histories of a repaired system, beside RePyability's: python bench/availability_speed.py

RePyability runs with numba, and its components share no load. It also checks the figures.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "1"

import tracemalloc
from functools import partial

import numpy as np
import surpyval
from measure import Report, duration, finish, race
from repyability import RepairableRBD
from scipy import stats

import sosc

REPAIR, HISTORIES = stats.lognorm(0.5, scale=10), 50_000


def ours(n, needed, within, load="power", draws=HISTORIES, repair=REPAIR):
    model = sosc.Model(
        n, "weibull", load, shape=2.2, scale=900, **{"a": 3} if load == "power" else {}
    )
    return model.availability(within, needed=needed, repair=repair, draws=draws, workers=1)


def peers(n, needed, within):
    laws = {
        "reliability": surpyval.Weibull.from_params([900, 2.2]),
        "repairability": surpyval.LogNormal.from_params([np.log(10), 0.5]),
    }
    edges = [edge for part in range(n) for edge in (("in", part), (part, "out"))]
    system = RepairableRBD(edges, dict.fromkeys(range(n), laws), k={"out": needed})
    quickest = {"curve_points": 40, "control_variate": False, "conditional": False}
    return partial(
        system.availability, within, mc_samples=HISTORIES, seed=1, engine="numba", **quickest
    )


def peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    report = Report("a history of", "sosc, with load", "RePyability", "ratio", "target")
    cases = {
        f"{needed} of {n}, {years} years": (n, needed, 365 * years)
        for needed, n, years in ((2, 3, 10), (2, 3, 100), (5, 6, 10))
    }
    for name, case in cases.items():
        own, peer = race(partial(ours, *case), peers(*case), budget=4, fewest=3) / HISTORIES
        cells = duration(own), duration(peer), f"{peer / own:.1f}", "at least 2"
        report.row(name, *cells, met=peer >= 2 * own)

    agreement = Report(
        "unavailability without load", "sosc", "RePyability", "errors apart", "target"
    )
    for name, case in cases.items():
        plain, theirs = ours(*case, "none"), peers(*case)().mean_availability_interval()
        error = np.hypot(plain.to_table()["simulation_error"][0], theirs.standard_error)
        apart = abs(plain.availability - theirs.estimate) / error
        cells = f"{plain.unavailability:.4g}", f"{1 - theirs.estimate:.4g}", f"{apart:.1f}"
        agreement.row(name, *cells, "under 3", met=apart < 3)

    growth = Report("work", "time or ratio", "target")
    short, long = race(*(partial(ours, 3, 2, t, draws=1_000) for t in (3.65e5, 3.65e6)), fewest=3)
    growth.row("ten times the events", f"{long / short:.1f}", "at most 12", met=long < 12 * short)
    few, many = (peak_memory(partial(ours, 3, 2, 3650, draws=d)) for d in (10**5, 10**7))
    growth.row("memory for 100 times the draws", f"{many / few:.2f}", "1", met=many < 1.1 * few)
    fit = sosc.fit(sosc.datasets.pump_log(), "weibull", "power")
    waits = {
        "an unavailability of 1e-3, to 1%": partial(ours, 3, 2, 3650, draws=None),
        "one of 1e-9, to 1%": partial(ours, 3, 1, 3650, draws=None, repair=0.4),
        "the example log's, with limits": partial(
            fit.availability, 3650, needed=2, replace_at=450, replace_time=1, workers=1
        ),
    }
    for name, seconds in zip(waits, race(*waits.values(), budget=2), strict=True):
        growth.row(name, duration(seconds), "")
    finish(report, agreement, growth)


if __name__ == "__main__":
    main()
