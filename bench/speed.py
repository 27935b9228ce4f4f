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
from measure import Report, draw_times, duration, finish, race, remote_timer, timer, usual_seconds
from scipy.optimize import isotonic_regression

import sosc
from sosc._kernels import core

LOOPED = 1_000  # a peer's loop runs over so many of a batch's samples, and is scaled up


def beside_r(peer, work, times, n=None):
    """Return (the seconds of `work`, the peer's for one sample, the peer's first estimate)."""
    samples = times.reshape(-1, *times.shape[-2:])
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(Path(folder, "times"))
        sizes = [*samples.shape, n or samples.shape[2]]
        script = Path(__file__).with_name("peers.R")
        command = ["Rscript", script, peer, Path(folder, "times"), *map(str, sizes)]
        with remote_timer(command) as (theirs, estimate):
            return *usual_seconds([timer(work), theirs]), float(estimate)


def in_lifelines(times):
    systems, stages = times.shape
    stage = np.tile(np.arange(stages), systems)
    # It takes no offset, so its coefficients are log gamma: the same work.
    rows = pd.DataFrame({f"stage{j}": 1.0 * (stage == j) for j in range(1, stages)})
    rows = rows.assign(
        start=(times - np.diff(times, prepend=0)).ravel(), stop=times.ravel(), failed=1
    )
    return lambda: CoxTimeVaryingFitter().fit(rows, "failed")


def main():
    report = Report("work", "sosc", "peer", "its time", "ratio", "target")

    def row(work, peer, ours, theirs, target=None):
        met = None if target is None else theirs / ours >= target
        ratio = f"{theirs / ours:,.0f}" if theirs > 10 * ours else f"{theirs / ours:.2f}"
        report.row(work, duration(ours), peer, duration(theirs), ratio, target or "", met=met)

    def fit_row(work, peer, times, target, n=None, model=()):
        def fit():
            return sosc.fit(sosc.Sample(times, n), *model)

        ours, theirs, estimate = beside_r(peer, fit, times, n)
        np.testing.assert_allclose(next(iter(fit().params.values())), estimate, rtol=1e-4)
        row(work, f"`{peer}`", ours, theirs, target)

    small = draw_times(40, 4)
    fit_row("one fit, 40 systems, 4 stages", "coxph", small, 20)
    band, coxph, _ = beside_r(
        "coxph", lambda: sosc.fit(small).band(draws=10_000, rng=1, workers=1), small
    )
    row("one draw of its calibrated band", "`coxph`", band / 10_000, coxph, 200)
    for systems, stages in ((100_000, 4), (1_000, 30)):
        work = f"one fit, {systems:,} systems, {stages} stages"
        fit_row(work, "agreg.fit", draw_times(systems, stages), 25)
    for times in (small, draw_times(1_000, 4)):
        with warnings.catch_warnings(action="ignore"):
            both = race(partial(sosc.fit, times), in_lifelines(times), fewest=3)
        row(f"one fit, {len(times):,} systems, 4 stages", "lifelines", *both)

    aircraft, plain = np.array(sosc.datasets.aircraft().times), ("weibull", "none")
    fit_row("Weibull, aircraft data", "survreg", aircraft, 5, 13, plain)
    fit_row("Weibull, 400,000 failures", "survreg", draw_times(100_000, 4), 20, 4, plain)

    rng = np.random.default_rng(1)
    counts = rng.integers(1, 40, 1_000_000).astype(float)
    exposures = rng.gamma(counts) / np.linspace(1, 3, counts.size)
    both = race(
        partial(core.rising_rates, counts, exposures),
        partial(isotonic_regression, counts / exposures, weights=exposures),
    )
    row("pool-adjacent-violators, a million values", "SciPy", *both, 1)

    batch = draw_times(100_000 * 40, 4).reshape(100_000, 40, 4)
    for work, model, peer, target in (
        ("batch of 100,000 samples of 40 systems, 4 stages", (), "agreg.fit", 30),
        ("the same, Weibull with the power load", ("weibull", "power"), "survreg", 20),
    ):
        fit_all = partial(sosc.fit_many, batch, *model, workers=1)
        ours, each, _ = beside_r(peer, fit_all, batch[:LOOPED])
        row(work, f"loop over `{peer}`", ours, len(batch) * each, target)
    return report


if __name__ == "__main__":
    import scaling

    finish(main(), scaling.main())
