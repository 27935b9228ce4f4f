"""Speed beside the peers, on one thread and from the raw array: python bench/speed.py

Needs R with survival, and the `bench` extra.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from lifelines import CoxTimeVaryingFitter
from measure import Report, draw_times, duration, finish, seconds
from scipy.optimize import isotonic_regression

import sosc
from sosc._kernels import core

LOOPED = 1_000  # a peer's loop runs over so many of a batch's samples, and is scaled up


def in_r(peer, times, n=None):
    """Return (seconds a sample, the first sample's first estimate)."""
    samples = times.reshape(-1, *times.shape[-2:])
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(Path(folder, "times"))
        sizes = [*samples.shape, n or samples.shape[2]]
        script = Path(__file__).with_name("peers.R")
        command = ["Rscript", script, peer, Path(folder, "times"), *map(str, sizes)]
        return tuple(map(float, subprocess.check_output(command).split()))


def in_lifelines(times):
    systems, stages = times.shape
    stage = np.tile(np.arange(stages), systems)
    # It takes no offset, so its coefficients are log gamma: the same work.
    rows = pd.DataFrame({f"stage{j}": 1.0 * (stage == j) for j in range(1, stages)})
    rows = rows.assign(
        start=(times - np.diff(times, prepend=0)).ravel(), stop=times.ravel(), failed=1
    )
    with warnings.catch_warnings(action="ignore"):
        return seconds(lambda: CoxTimeVaryingFitter().fit(rows, "failed"))


def main():
    report = Report("work", "sosc", "peer", "its time", "ratio", "target")

    def row(work, ours, peer, theirs, target=None):
        met = None if target is None else theirs / ours >= target
        ratio = f"{theirs / ours:,.0f}" if theirs > 10 * ours else f"{theirs / ours:.2f}"
        report.row(work, duration(ours), peer, duration(theirs), ratio, target or "", met=met)

    def against(peer, work, fit, times, target, n=None):
        theirs, estimate = in_r(peer, times, n)
        np.testing.assert_allclose(next(iter(fit().params.values())), estimate, rtol=1e-4)
        row(work, seconds(fit), f"`{peer}`", theirs, target)
        return theirs

    small = draw_times(40, 4)
    coxph = against("coxph", "one fit, 40 systems, 4 stages", lambda: sosc.fit(small), small, 20)
    band = seconds(lambda: sosc.fit(small).band(draws=10_000, rng=1, workers=1))
    row(
        "one draw of the calibrated band, 40 systems, 4 stages",
        band / 10_000,
        "`coxph`",
        coxph,
        200,
    )
    row(
        "one fit, 40 systems, 4 stages",
        seconds(lambda: sosc.fit(small)),
        "lifelines",
        in_lifelines(small),
    )
    for systems, stages in ((100_000, 4), (1_000, 30)):
        times, work = draw_times(systems, stages), f"one fit, {systems:,} systems, {stages} stages"
        against("agreg.fit", work, lambda times=times: sosc.fit(times), times, 25)
    middling = draw_times(1_000, 4)
    row(
        "one fit, 1,000 systems, 4 stages",
        seconds(lambda: sosc.fit(middling)),
        "lifelines",
        in_lifelines(middling),
    )

    aircraft, large = np.array(sosc.datasets.aircraft().times), draw_times(100_000, 4)
    for work, times, n, target in (
        ("aircraft data", aircraft, 13, 5),
        ("400,000 failures", large, 4, 20),
    ):
        against(
            "survreg",
            f"Weibull, {work}",
            lambda times=times, n=n: sosc.fit(sosc.Sample(times, n), "weibull", "none"),
            times,
            target,
            n,
        )

    rng = np.random.default_rng(1)
    counts = rng.integers(1, 40, 1_000_000).astype(float)
    exposures = rng.gamma(counts) / np.linspace(1, 3, counts.size)
    rates = counts / exposures
    theirs = seconds(lambda: isotonic_regression(rates, weights=exposures))
    row(
        "pool-adjacent-violators, a million values",
        seconds(lambda: core.rising_rates(counts, exposures)),
        "SciPy",
        theirs,
        1,
    )

    batch = draw_times(100_000 * 40, 4).reshape(100_000, 40, 4)
    for work, model, peer, target in (
        ("batch of 100,000 samples of 40 systems, 4 stages", (), "agreg.fit", 30),
        ("the same, Weibull with the power load", ("weibull", "power"), "survreg", 20),
    ):
        ours = seconds(lambda model=model: sosc.fit_many(batch, *model, workers=1))
        row(work, ours, f"loop over `{peer}`", len(batch) * in_r(peer, batch[:LOOPED])[0], target)
    return report


if __name__ == "__main__":
    import scaling

    finish(main(), scaling.main())
