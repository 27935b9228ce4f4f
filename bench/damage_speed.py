"""Fits in which load acts on age, beside their peers: python bench/damage_speed.py

Needs the `bench` extra, and R. SurPyval gets pieces that were cut beforehand, and sosc the times.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tracemalloc
from functools import partial

import numpy as np
from audit_truth import Truth
from measure import Report, duration, finish, race
from speed import beside_r
from surpyval import WeibullAFT

import sosc

N = 3


def times_of(systems, family="weibull", strength=2, x=0.0):
    truth = Truth(family, 2.5, "power", strength, coefficient=0.3, ages=True)
    return truth.failure_times(np.random.default_rng(1), [N] * systems, x + np.zeros(systems))


def pieces_of(times):
    """For each component and stage: its label, the span, 0 if it failed there, and the stage."""
    component, stage = np.tril_indices(N)
    edges = np.pad(times, ((0, 0), (1, 0)))
    labels = N * np.arange(len(times))[:, None] + component
    columns = labels, edges[:, stage], edges[:, stage + 1], 1 * (stage < component), 1.0 * stage
    *columns, stages = (np.broadcast_to(each, labels.shape).ravel() for each in columns)
    return *columns, stages[:, None]


def fit_of(times, baseline="weibull", load="power", **covariates):
    sample = sosc.Sample(times, covariates=covariates or None)
    return sosc.fit(sample, baseline, load, acts_on="age")


def on_steps(times, steps, period=None):
    """Half of the systems follow a schedule of so many steps, and half another."""
    starts = np.linspace(0, period or times.max(), steps, endpoint=False)
    pair = [sosc.Schedule(starts, np.cos(np.arange(steps)) + k, period) for k in (0, 1)]
    return partial(fit_of, times, x=pair * (len(times) // 2))


def peak_bytes(work):
    work()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    report = Report("work", "sosc", "against", "its time", "ratio", "target")

    def row(work, ours, name, theirs, target):
        cells = duration(ours), name, duration(theirs), f"{theirs / ours:.0f}"
        report.row(work, *cells, target, met=theirs >= target * ours)

    for systems, target in ((20, 300), (1_000, 50)):
        times = times_of(systems)
        peer = partial(WeibullAFT.fit_tvc, *pieces_of(times))
        np.testing.assert_allclose(fit_of(times).params["shape"], peer().params[1], rtol=1e-3)
        ours, theirs = race(partial(fit_of, times), peer, budget=3)
        row(f"Weibull, power load, {systems:,} systems of 3", ours, "`fit_tvc`", theirs, target)

    x = np.arange(33_334) % 4
    times = times_of(x.size, "lognormal", 1, x)
    work = partial(fit_of, times, "lognormal", "none", x=x)
    (ours,), theirs, sigma = beside_r("survreg_term", [work], times)
    np.testing.assert_allclose(work().params["sigma"], sigma, rtol=1e-6)
    row("lognormal, a covariate, 100,000 components", ours, "`survreg`", theirs, 10)

    times = times_of(100)
    many, few = race(on_steps(times, 100_000), on_steps(times, 10_000), budget=2)
    cells = duration(many), "a tenth of them", duration(few), f"{many / few:.1f}"
    report.row("two schedules of 100,000 steps", *cells, "at most 14", met=many <= 14 * few)
    many, few = (peak_bytes(on_steps(times, 4, period)) for period in (1e-7, 0.1))
    cells = f"{many / 1e3:.0f} kB", "10 repeats", f"{few / 1e3:.0f} kB", f"{many / few:.1f}"
    report.row("memory for 10 million repeats of a cycle", *cells, 1, met=many < 1.1 * few)
    finish(report)


if __name__ == "__main__":
    main()
