"""A fit to a plant's log, beside the fastest peer: python bench/log_speed.py

Needs the `bench` extra. The peer gets the runs cut into pieces beforehand, and sosc the raw runs.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from functools import partial

import numpy as np
from audit_truth import Repairs, Truth
from measure import Report, duration, finish, race
from scaling import peak_bytes
from survival._survival import coxph_fit_raw

import sosc

N, RUNS_A_SYSTEM = 3, 10


def log_of(runs):
    systems, truth = runs // RUNS_A_SYSTEM, Truth("weibull", 2.2, "power", 3)
    rng, repairs = np.random.default_rng(1), Repairs(2.4, 0.02)
    log = truth.runs(rng, [N] * systems, np.zeros(systems), repairs)
    return {name: log[name] for name in ("system", "start", "stop", "failed")}


def pieces_of(system, start, stop, failed):
    """Each run, cut at every time of its system: (age from, age to, failed, parts out)."""
    keys = np.unique([system + 1j * start, system + 1j * stop])  # sorted by system, then time
    first, last = (np.searchsorted(keys, system + 1j * times) for times in (start, stop))
    changes = np.bincount(first, minlength=keys.size) - np.bincount(last, minlength=keys.size)
    run = np.repeat(np.arange(system.size), last - first)
    key = first[run] + np.arange(run.size) - np.searchsorted(run, run)
    ages = [keys.imag[place] - start[run] for place in (key, key + 1)]
    return *ages, failed[run] & (key + 1 == last[run]), N - np.cumsum(changes)[key]


def fit_of(log, baseline="nonparametric", **options):
    return sosc.fit(sosc.Sample.from_runs(**log), baseline, "power", **options)


def peak(runs):
    prepare = f"import log_speed; log = log_speed.log_of({runs})"
    return peak_bytes(prepare, "log_speed.fit_of(log)")[0]


def main():
    report = Report("work", "sosc", "against", "its time", "ratio", "target")
    for log in map(log_of, (400, 400_000)):
        start, stop, failed, out = pieces_of(**log)
        columns = stop, failed.astype(np.int32), out[:, None].astype(float), start
        peer = partial(coxph_fit_raw, *columns, method="breslow", resid=False)
        np.testing.assert_allclose(np.log(fit_of(log).params["a"]), peer().coefficients, atol=1e-5)
        ours, theirs = race(partial(fit_of, log), peer)
        cells = duration(ours), "`coxph_fit_raw`", duration(theirs), f"{theirs / ours:.1f}"
        work = f"a nonparametric fit, {log['stop'].size:,} runs"
        report.row(work, *cells, 3, met=theirs >= 3 * ours)
    sizes = 400_000, 40_000
    works = [partial(fit_of, log_of(runs)) for runs in sizes]
    for work, (large, small), text in (
        ("its time", race(*works), duration),
        ("its memory", map(peak, sizes), lambda size: f"{size / 1e6:.3g} MB"),
    ):
        cells = text(large), "a tenth of it", text(small), f"{large / small:.1f}"
        report.row(work, *cells, "at most 14", met=large <= 14 * small)
    finish(report)


if __name__ == "__main__":
    main()
