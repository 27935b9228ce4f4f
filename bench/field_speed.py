"""Covariates, frailty and inspections beside R's survival: python bench/field_speed.py

On one thread, and from the raw arrays. Needs R with survival.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from measure import Report, duration, finish, race, remote_timer, timer, usual_seconds
from scaling import peak_bytes

import sosc


def unlike(systems, frailty=0.0, terms=3):
    """Complete systems of 4, whose load doubles from the first stage to the last."""
    rng = np.random.default_rng(1)
    x = rng.normal(size=(terms, systems))
    speed = np.exp(np.array([0.5, -0.3, 0.2])[:terms] @ x)
    if frailty:
        speed *= rng.gamma(1 / frailty, frailty, systems)
    times = rng.exponential(size=(systems, 4))
    times /= np.linspace(1, 2, 4) * np.arange(4, 0, -1) * speed[:, None]
    return np.cumsum(times, axis=1, out=times), {f"x{k + 1}": x[k] for k in range(terms)}


def fit_unlike(times, covariates, **options):
    return sosc.fit(sosc.Sample(times, covariates=covariates or None), **options)


def stage_rows(times, covariates):
    """A row for each system and stage, the fewest that the model needs."""
    stage, system = np.tile(np.arange(4), len(times)), np.repeat(np.arange(len(times)), 4)
    start = np.column_stack([np.zeros(len(times)), times[:, :-1]]).ravel()
    rows = {"start": start, "stop": times.ravel(), "failed": stage >= 0, "stage": stage}
    rows |= {"system": system, "at_risk": np.log(4 - stage)}
    return rows | {name: values[system] for name, values in covariates.items()}


def inspected(count, own_times):
    """Weibull lives, inspected every quarter of the scale until twice it; or each at its own."""
    rng = np.random.default_rng(1)
    life, period = rng.weibull(2, count), rng.uniform(0.1, 0.4, count) if own_times else 0.25
    looks, failed = np.minimum(np.ceil(life / period), 8), life <= 8 * period
    return {"after": (looks - failed) * period, "time": looks * period, "failed": failed}


def fit_rows(rows, baseline):
    sample = sosc.Sample.from_components(1, rows["time"], rows["failed"], after=rows.get("after"))
    return sosc.fit(sample, baseline, "none")


def beside_r(peer, work, rows):
    with tempfile.TemporaryDirectory() as folder:
        path, values = Path(folder, "rows.csv"), np.column_stack(list(rows.values()))
        np.savetxt(path, values, "%.17g", ",", header=",".join(rows), comments="")
        command = ["Rscript", Path(__file__).with_name("field_peers.R"), peer, path]
        with remote_timer(command) as (theirs, estimate):
            return *usual_seconds([timer(work), theirs], budget=3), float(estimate)


def peak_of(systems):
    prepare = f"import field_speed; data = field_speed.unlike({systems})"
    return peak_bytes(prepare, "field_speed.fit_unlike(*data)")[0]


def main(wanted=""):
    report = Report("work", "sosc", "peer", "its time", "ratio", "target")

    def row(work, peer, fit, rows, target, same=("alpha2", 1e-4), name=None):
        if wanted not in work:
            return
        ours, theirs, estimate = beside_r(peer, fit, rows)
        if same:
            np.testing.assert_allclose(fit().params[same[0]], estimate, rtol=same[1])
        cells = duration(ours), f"`{name or peer}`", duration(theirs), f"{theirs / ours:.3g}"
        met = None if target is None else theirs / ours >= target
        report.row(work, *cells, target or "", met=met)

    def growth(work, small, large):
        if wanted in work:
            less, more = race(small, large, budget=3)
            cells = duration(more), "a tenth of it", duration(less), f"{more / less:.3g}"
            report.row(work, *cells, "at most 14", met=more / less <= 14)

    large, small, frail = unlike(100_000), unlike(40), unlike(1_000, 0.5, 0)
    row(
        "100,000 systems of 4, 3 covariates",
        "agreg.fit",
        lambda: fit_unlike(*large),
        stage_rows(*large),
        10,
    )
    row(
        "40 systems of 4, 3 covariates",
        "covariates",
        lambda: fit_unlike(*small),
        stage_rows(*small),
        None,
        name="coxph",
    )
    # By default coxph stops its search for the variance early, which only favours it.
    row(
        "1,000 systems of 4, gamma frailty",
        "frailty",
        lambda: fit_unlike(*frail, frailty=True),
        stage_rows(*frail),
        10,
        ("alpha2", 0.05),
        "coxph",
    )
    tenth, tenfold = unlike(10_000), unlike(10_000, 0.5, 0)
    growth(
        "growth: 100,000 systems, 3 covariates",
        lambda: fit_unlike(*tenth),
        lambda: fit_unlike(*large),
    )
    growth(
        "growth: 10,000 systems, gamma frailty",
        lambda: fit_unlike(*frail, frailty=True),
        lambda: fit_unlike(*tenfold, frailty=True),
    )
    if wanted in "memory":
        less, more = peak_of(100_000), peak_of(1_000_000)
        cells = f"{more / 4e6:.0f} B a failure", "a tenth of it", f"{less / 4e5:.0f} B a failure"
        report.row(
            "memory: a million systems, 3 covariates",
            *cells,
            f"{more / less:.3g}",
            "at most 11",
            met=more <= 11 * less,
        )

    lives = np.random.default_rng(1).lognormal(0, 0.5, 100_000)
    exact = {"time": np.minimum(lives, 1.5), "failed": lives < 1.5}
    row(
        "lognormal, 100,000 components",
        "lognormal",
        lambda: fit_rows(exact, "lognormal"),
        exact,
        10,
        ("sigma", 1e-4),
        "survreg",
    )
    for own_times, how in ((False, "8 common times"), (True, "times of their own")):
        rows, fewer = inspected(100_000, own_times), inspected(10_000, own_times)
        row(
            f"Weibull, 100,000 components inspected at {how}",
            "intervals",
            lambda rows=rows: fit_rows(rows, "weibull"),
            rows,
            10,
            ("shape", 1e-4),
            "survreg",
        )
        growth(
            "growth: the same inspected system",
            lambda rows=fewer: fit_rows(rows, "weibull"),
            lambda rows=rows: fit_rows(rows, "weibull"),
        )
    times = np.sqrt(unlike(40, terms=0)[0])
    inspection_times = np.ceil(4 * times) / 4
    for baseline in ("weibull", "nonparametric"):
        row(
            f"40 inspected systems of 4, free load, {baseline}",
            "coxph",
            lambda baseline=baseline: sosc.fit(
                sosc.Sample(inspection_times, inspected=0.25), baseline
            ),
            stage_rows(times, {}),
            1,
            None,
        )
    return report


if __name__ == "__main__":
    warnings.simplefilter("ignore", sosc.SoscWarning)
    finish(main(*sys.argv[1:]))
