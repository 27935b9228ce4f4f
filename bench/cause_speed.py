"""What a mode, a common cause and robust errors cost: python bench/cause_speed.py

It also gives the estimates' errors in a large log with a common cause.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from audit_truth import Repairs, Truth
from measure import Report, duration, finish, race

import sosc
from sosc._estimators.fitting import estimate
from sosc._models.spec import as_spec

TRUTH = Truth("weibull", 2, "power", 2, common=0.1)
OPTIONS = {
    "a mode": {"mode": "0"},
    "a common cause": {"common_cause": 1e-3},
    "robust errors": {"robust": True},
}


def log_of(systems, seed=1, common=TRUTH.common):
    rng = np.random.default_rng(seed)
    runs = replace(TRUTH, common=common).runs(
        rng, [3] * systems, np.zeros(systems), Repairs(2.4, 0.05)
    )
    return sosc.Sample.from_runs(**runs, mode=rng.integers(2, size=runs["stop"].size))


def fit_of(log, **options):
    log._by_cause.clear()  # or only the first fit would find the events
    return sosc.fit(log, "weibull", "power", **options)


def plain_fit(log):
    """Without the search for clusters, which a log with a common cause would set off."""
    return estimate(log, as_spec("systems", "weibull", "power")).own_notes


def main():
    warnings.simplefilter("ignore", sosc.SoscWarning)
    report = Report("with", "runs", "sosc", "the plain fit", "ratio", "target")
    seconds = np.zeros((3, len(OPTIONS)))
    for row, systems in enumerate((40, 4_000, 40_000)):
        for column, (name, options) in enumerate(OPTIONS.items()):
            log = log_of(systems, common=TRUTH.common * ("common_cause" in options))
            usual, own = race(partial(plain_fit, log), partial(fit_of, log, **options), budget=1)
            seconds[row, column] = own
            cells = f"{log.components:,}", duration(own), duration(usual), f"{own / usual:.1f}"
            report.row(name, *cells, "at most 3", met=own <= 3 * usual)
    growth = (seconds[2] / seconds[1]).max()
    report.row("ten times the runs", "", "", "", f"{growth:.1f}", "at most 14", met=growth <= 14)

    errors = Report("at 1,200 systems", "the usual error of 40 logs", "the largest", "target")
    fits = [fit_of(log_of(1_200, seed), common_cause=0).params for seed in range(40)]
    for name, target in (("shape", 0.03), ("a", 0.1), ("common", 0.07)):
        off = np.array([fit[name] for fit in fits]) / TRUTH.params(3)[name] - 1
        usual = np.sqrt(np.mean(off**2))
        cells = f"{usual:.1%}", f"{np.abs(off).max():.1%}", f"{target:.0%}"
        errors.row(name, *cells, met=usual <= target)
    finish(report, errors)


if __name__ == "__main__":
    main()
