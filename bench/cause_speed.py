"""What a mode, a common cause and robust errors cost: python bench/cause_speed.py

It also gives the estimates' errors in a large log with a common cause.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import warnings
from functools import partial

import numpy as np
from audit_truth import Repairs, Truth
from measure import Report, duration, finish, race

import sosc

TRUTH = Truth("weibull", 2, "power", 2, common=0.1)
OPTIONS = {
    "a mode": {"mode": "0"},
    "a common cause": {"common_cause": 1e-3},
    "robust errors": {"robust": True},
}


def log_of(systems, seed=1):
    rng = np.random.default_rng(seed)
    runs = TRUTH.runs(rng, [3] * systems, np.zeros(systems), Repairs(2.4, 0.05))
    return sosc.Sample.from_runs(**runs, mode=rng.integers(2, size=runs["stop"].size))


def fit_of(log, **options):
    log._by_cause.clear()  # or only the first fit would find the events
    return sosc.fit(log, "weibull", "power", **options)


def main():
    warnings.simplefilter("ignore", sosc.SoscWarning)
    report = Report("with", "runs", "sosc", "the plain fit", "ratio", "target")
    seconds = []
    for log in map(log_of, (40, 4_000, 40_000)):
        # The plain fit is of the model alone. It would also look into this log's clusters.
        spec = sosc._models.spec.as_spec("systems", "weibull", "power")
        plain = partial(sosc._estimators.fitting.estimate, log, spec)
        works = [partial(fit_of, log, **options) for options in OPTIONS.values()]
        usual, *each = race(lambda plain=plain: plain().own_notes, *works, budget=2)
        seconds.append(np.array(each))
        for name, own in zip(OPTIONS, each, strict=True):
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
