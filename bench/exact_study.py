"""The levels of the exact intervals, regions and tests: python bench/exact_study.py"""

import numpy as np
from measure import Report, finish
from study import Trials

import sosc

SAMPLES = 8_000
ALPHA = [1, 2, 3]
TRUTH = {"rate": 0.5, "alpha2": 2, "alpha3": 3}
SHAPES = [sosc.shapes.modified_weibull(0.5, delta) for delta in (0.2, 0.3, 0.4)]
TESTS = [
    ("nonparametric", "none", "free"),
    ("nonparametric", "equal", "increasing"),
    ("exponential", "none", "increasing"),
    ("weibull", "none", "free"),
    ("weibull", "equal", "power-increasing"),
]


def intervals(rng, systems):
    limits = sosc.fit(sosc.simulate(systems, 3, ALPHA, SHAPES, rate=0.5, rng=rng), SHAPES).confint()
    assert limits.method == "exact"
    return [lower < TRUTH[name] < upper for name, (lower, upper) in limits.items()]


def regions(rng, systems):
    sample = sosc.simulate(systems, 3, ALPHA, rate=0.5, rng=rng)
    free, increasing = (sosc.fit(sample, "exponential", load) for load in ("free", "increasing"))
    return [
        region.contains(TRUTH)
        for region in (free.region(), free.region(method="hellinger"), increasing.region())
    ]


def rejects(rng, systems, baseline, null, alternative):
    truth = "exponential" if baseline == "exponential" else sosc.shapes.weibull(2)
    sample = sosc.simulate(systems, 3, [1, 1, 1] if null == "none" else [1, 1.5, 3], truth, rng=rng)
    test = sosc.load_sharing_test(
        sample, baseline, null, alternative, draws=199, rng=rng, workers=1
    )
    assert test.method == "exact"
    return test.pvalue <= 0.05


def main():
    trials, report = Trials(), Report("method", "5 systems", "20 systems", "target")

    def rows(names, trial, level, *arguments):
        shares = np.array(
            [np.ravel(trials.mean(trial, SAMPLES, size, *arguments)[0]) for size in (5, 20)]
        )
        for name, pair in zip(names, shares.T, strict=True):
            target = f"{level - 0.01:.2f} to {level + 0.01:.2f}"
            report.row(
                name,
                *(f"{share:.3f}" for share in pair),
                target,
                met=all(abs(pair - level) <= 0.01),
            )

    rows([f"95% interval of `{name}`" for name in TRUTH], intervals, 0.95)
    rows(
        [
            f"95% {name}"
            for name in ("Jeffreys region", "Hellinger region", "Jeffreys region, cut to the cone")
        ],
        regions,
        0.95,
    )
    for test in TESTS:
        rows(["5% test: {}, {} against {}".format(*test)], rejects, 0.05, *test)
    finish(report)


if __name__ == "__main__":
    main()
