"""The tests of fit: python bench/fit_test_study.py"""

from measure import Report, finish
from scipy import stats
from study import Trials

import sosc

ALPHA = [1, 1.5, 3]
WEIBULL = sosc.shapes.weibull(2)
RISING = [sosc.shapes.weibull(shape) for shape in (1, 2, 3)]


def rejects(rng, truth, baseline, load):
    sample = sosc.simulate(10, 3, ALPHA, truth, rng=rng)
    return sosc.baseline_test(sample, baseline, load, draws=199, rng=rng, workers=1).pvalue <= 0.05


def drifts(rng, truth, systems):
    sample = sosc.simulate(systems, 3, ALPHA, truth, rng=rng)
    return sosc.proportionality_test(sample, draws=199, rng=rng, workers=1).pvalue <= 0.05


def main():
    trials = Trials()
    tests = Report("null", "load", "rejects the truth", "wrong shape", "power", "target")
    for name, null, truth, other, wrong in (
        ("the cdf of Weibull 2", WEIBULL, WEIBULL, "Weibull 1", "exponential"),
        ("exponential", "exponential", "exponential", "Weibull 2", WEIBULL),
        ("Weibull", "weibull", WEIBULL, "lognormal", stats.lognorm(1)),
    ):
        for load in ("free", "equal"):
            size, power = (
                trials.mean(rejects, 8_000, truth, null, load)[0],
                trials.mean(rejects, 2_000, wrong, null, load)[0],
            )
            tests.row(
                name,
                load,
                f"{size:.3f}",
                other,
                f"{power:.2f}",
                "0.04 to 0.06",
                met=0.04 <= size <= 0.06,
            )

    drift = Report("systems", "rejects the truth", "power against shapes 1, 2, 3")
    for systems in (10, 20, 50):
        drift.row(
            systems,
            *(
                f"{trials.mean(drifts, 4_000, truth, systems)[0]:.3f}"
                for truth in (WEIBULL, RISING)
            ),
        )
    finish(tests, drift)


if __name__ == "__main__":
    main()
