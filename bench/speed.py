"""Speed beside the peers, on one thread and from the raw array: python bench/speed.py

Needs R with survival, and the `bench` extra.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from lifelines import CoxTimeVaryingFitter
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
from scipy.optimize import isotonic_regression

import sosc
from sosc._kernels import core, paths

BATCH = 20_000
LOOPED = 300  # a peer's loop runs over so many of a batch's samples
PATHS = {"avx512": "AVX-512", "avx2": "AVX2", "portable": "portable", "plain": "without lanes"}


def beside_r(peer, works, times, n=None, end=np.inf):
    """Return (the seconds of each work, the peer's for one sample, the peer's first estimate)."""
    samples = times.reshape(-1, *times.shape[-2:])
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(Path(folder, "times"))
        sizes = [*samples.shape, n or samples.shape[2], end]
        script = Path(__file__).with_name("peers.R")
        command = ["Rscript", script, peer, Path(folder, "times"), *map(str, sizes)]
        with remote_timer(command) as (theirs, estimate):
            *ours, each = usual_seconds([*map(timer, works), theirs], budget=3 + 2 * len(works))
            return ours, each, float(estimate)


def on_path(path, work):
    with paths.forced(path):
        return work()


def in_lifelines(times):
    systems, stages = times.shape
    stage = np.tile(np.arange(stages), systems)
    # It takes no offset, so its coefficients are log gamma: the same work.
    rows = pd.DataFrame({f"stage{j}": 1.0 * (stage == j) for j in range(1, stages)})
    rows = rows.assign(
        start=(times - np.diff(times, prepend=0)).ravel(), stop=times.ravel(), failed=1
    )
    return lambda: CoxTimeVaryingFitter().fit(rows, "failed")


class Ratios(Report):
    def __init__(self):
        super().__init__("work", "sosc", "peer", "its time", "ratio", "target")

    def ratio(self, work, peer, ours, theirs, target=None):
        met = None if target is None else theirs / ours >= target
        ratio = f"{theirs / ours:,.0f}" if theirs > 10 * ours else f"{theirs / ours:.2f}"
        self.row(work, duration(ours), peer, duration(theirs), ratio, target or "", met=met)

    def fit(self, work, peer, times, target, n=None, model=()):
        def fit():
            return sosc.fit(sosc.Sample(times, n), *model)

        (ours,), theirs, estimate = beside_r(peer, [fit], times, n)
        np.testing.assert_allclose(next(iter(fit().params.values())), estimate, rtol=1e-4)
        self.ratio(work, f"`{peer}`", ours, theirs, target)

    def on_each_path(self, work, peer, run, count, times, target, end=np.inf):
        """For one of the `count` fits of `run`. The target is for AVX2, where there is that."""
        names = paths.available()
        judged = "avx2" if "avx2" in names else names[0]
        works = [partial(on_path, name, run) for name in names]
        ours, theirs, estimate = beside_r(peer, works, times, end=end)
        for name, seconds in zip(names, ours, strict=True):
            wanted = target if name == judged else None
            self.ratio(f"{work}: {PATHS[name]}", f"`{peer}`", seconds / count, theirs, wanted)
            work = "the same"
        return estimate


def single_fits(report):
    small = draw_times(40, 4)
    report.fit("one fit, 40 systems, 4 stages", "coxph", small, None)
    report.on_each_path(
        "a draw of its calibrated band",
        "coxph",
        lambda: sosc.fit(small).band(draws=10_000, rng=1, workers=1),
        10_000,
        small,
        700,
    )
    large = draw_times(100_000, 4)
    report.fit("one fit, 100,000 systems, 4 stages", "agreg.fit", large, 60)
    both = race(partial(sosc.fit, large), partial(np.sort, large, axis=None), budget=2)
    report.ratio("the same", "`numpy.sort`", *both)
    report.fit("one fit, 1,000 systems, 30 stages", "agreg.fit", draw_times(1_000, 30), 25)
    for times in (small, draw_times(1_000, 4)):
        with warnings.catch_warnings(action="ignore"):
            both = race(partial(sosc.fit, times), in_lifelines(times), fewest=3)
        report.ratio(f"one fit, {len(times):,} systems, 4 stages", "lifelines", *both)

    aircraft, plain = np.array(sosc.datasets.aircraft().times), ("weibull", "none")
    report.fit("Weibull, aircraft data", "survreg", aircraft, None, 13, plain)
    report.fit("Weibull, 400,000 failures", "survreg", draw_times(100_000, 4), 20, 4, plain)

    rng = np.random.default_rng(1)
    counts = rng.integers(1, 40, 1_000_000).astype(float)
    exposures = rng.gamma(counts) / np.linspace(1, 3, counts.size)
    both = race(
        partial(core.rising_rates, counts, exposures),
        partial(isotonic_regression, counts / exposures, weights=exposures),
    )
    report.ratio("pool-adjacent-violators, a million values", "SciPy", *both, 1)


def calibrated_intervals(report):
    times = draw_times(10, 3)

    def every_interval():
        fit = fit_afresh(times, "weibull")
        life = fit.lifetime(workers=1)
        repr(life)
        fit.interval(times[0])
        made = life, fit.confint(), fit.derive(lambda shape, scale: scale * 0.105 ** (1 / shape))
        assert all(each.method == "calibrated" for each in made)

    (ours,), theirs, _ = beside_r("coxph", [every_interval], times)
    work = "a Weibull fit to 10 systems of 3, with all its calibrated intervals and a lifetime"
    report.ratio(work, "30 calls of `coxph`", ours, 30 * theirs, 1)


def batches(report):
    times = draw_times(BATCH * 40, 4).reshape(BATCH, 40, 4)
    end = float(np.quantile(times, 0.7))
    ended = np.where(times <= end, times, np.nan)
    for work, given, options, target in (
        ("a fit in a batch, 40 systems, 4 stages", times, {}, 120),
        ("a fit in a batch with 30% suspended at a fixed end", ended, {"end": end}, 100),
    ):
        run = partial(sosc.fit_many, given, workers=1, **options)
        looped = given[:LOOPED]
        first = report.on_each_path(work, "agreg.fit", run, BATCH, looped, target, **options)
        np.testing.assert_allclose(run().alpha[0, 1], first, rtol=1e-4)
    run = partial(sosc.fit_many, times, "weibull", "power", workers=1)
    work = "a fit in a Weibull batch with the power load"
    report.on_each_path(work, "survreg", run, BATCH, times[:LOOPED], 200)

    times = times[: BATCH // 4]
    samples, fit_many = list(map(sosc.Sample, times)), partial(sosc.fit_many, workers=1)
    array, listed = race(partial(fit_many, times), partial(fit_many, samples), budget=2) / len(
        times
    )
    report.ratio("a fit in a list of `Sample`s", "an array", listed, array)
    lot, system, _ = np.indices(times.shape).reshape(3, -1)
    table = pd.DataFrame({"lot": lot, "system": 40 * lot + system, "time": times.ravel()})
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "lots.csv"), index=False, float_format="%.9g")
        both = race(
            lambda: fit_many(sosc.read(path, by="lot")),
            partial(sosc.read, path, ignore="lot"),
            fewest=3,
        )
    work = "a group of a long CSV file, read and fitted"
    report.ratio(work, "reading it without groups", *both / len(times))


def main():
    report = Ratios()
    single_fits(report)
    batches(report)
    calibrated_intervals(report)
    return report


if __name__ == "__main__":
    import scaling

    finish(main(), scaling.main())
