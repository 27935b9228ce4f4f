"""Lifetime intervals, and the tests of fit: python bench/prediction_study.py"""

import numpy as np
from measure import Report, finish
from scipy import stats
from study import Trials, seeded_draws

import sosc

ALPHA = [1, 1.5, 3]  # each gamma is 3, so a system's cumulative hazard at its end is Erlang
LIFE = stats.gamma(3, scale=1 / 3)
WEIBULL = sosc.shapes.weibull(2)
RISING = [sosc.shapes.weibull(shape) for shape in (1, 2, 3)]
INTERVALS = (
    "reliability 0.8",
    "reliability 0.5",
    "reliability 0.2",
    "median",
    "first failure",
    "next failure",
)


def lifetimes(rng, baseline):
    power = 1 if baseline == "exponential" else 2
    fit = sosc.fit(sosc.simulate(20, 3, ALPHA, sosc.shapes.weibull(power), rng=rng), baseline)
    drawn = seeded_draws(rng, 199)
    life, reliability = fit.lifetime(**drawn), np.array([0.8, 0.5, 0.2])
    times = LIFE.isf(reliability) ** (1 / power)
    lower, upper = life.interval(times, 0.9)
    early, late = life.quantile_interval(0.5, 0.9)
    hits = [*((lower < reliability) & (reliability < upper)), early < times[1] < late]
    for failed, hazard in ((0, 0.0), (1, 0.3)):
        waiting = fit.lifetime(failed + 1, failed=failed, age=hazard ** (1 / power), **drawn)
        # The true chance that the next failure falls inside, rather than one draw of it.
        hits.append(
            -np.diff(np.exp(-3 * (np.power(waiting.prediction_interval(0.9), power) - hazard)))[0]
        )
    return hits


def rejects(rng, truth, baseline, load):
    sample = sosc.simulate(10, 3, ALPHA, truth, rng=rng)
    return sosc.baseline_test(sample, baseline, load, draws=199, rng=rng, workers=1).pvalue <= 0.05


def drifts(rng, truth, systems):
    sample = sosc.simulate(systems, 3, ALPHA, truth, rng=rng)
    return sosc.proportionality_test(sample, draws=199, rng=rng, workers=1).pvalue <= 0.05


def main():
    trials = Trials()
    coverage = Report("baseline", *INTERVALS, "target")
    for baseline in ("exponential", "weibull", "nonparametric"):
        shares = trials.mean(lifetimes, 2_000, baseline)[0]
        coverage.row(
            baseline,
            *(f"{share:.3f}" for share in shares),
            "0.87 to 0.93",
            met=all(abs(shares - 0.9) <= 0.03),
        )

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
    finish(coverage, tests, drift)


if __name__ == "__main__":
    main()
