"""The levels of the exact intervals, regions and tests: python bench/exact_study.py"""

import numpy as np
from measure import Report, finish
from study import Trials

import sosc

SAMPLES = 8_000
ALPHA = [1, 2, 3]
TRUTH = {"rate": 0.5, "alpha2": 2, "alpha3": 3}
SHAPES = [sosc.shapes.modified_weibull(0.5, delta) for delta in (0.2, 0.3, 0.4)]
BASELINES = ("weibull", "nonparametric")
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


def load_regions(rng, systems):
    sample, truth = sosc.simulate(systems, 3, ALPHA, rng=rng), [2, 3]
    return [
        sosc.fit(sample, baseline).region(params=["alpha2", "alpha3"]).contains(truth)
        for baseline in BASELINES
    ]


def exact_loads_and_thetas(rng, systems):
    fit = sosc.fit(sosc.simulate(systems, 3, ALPHA, rng=rng), "exponential")
    lower, upper = np.transpose(list(fit.confint(simultaneous=True, params="theta").values()))
    loads = fit.region(params=["alpha2", "alpha3"])
    return [((lower < ALPHA) & (upper > ALPHA)).all(), loads.contains(ALPHA[1:])]


def rejects_shape_one(rng, systems):
    sample = sosc.simulate(systems, 3, ALPHA, rng=rng)
    fits = (sosc.fit(sample, baseline) for baseline in ("exponential", "weibull"))
    return sosc.nested_test(*fits, draws=199, rng=rng, workers=1).pvalue <= 0.05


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
            for name in ("Jeffreys region", "Hellinger region", "Jeffreys region, increasing load")
        ],
        regions,
        0.95,
    )
    for test in TESTS:
        rows(["5% test: {}, {} against {}".format(*test)], rejects, 0.05, *test)
    rows(["5% test of shape = 1, free load"], rejects_shape_one, 0.05)
    names = ["95% rectangle of the thetas", "95% Jeffreys region of the two loads alone"]
    rows(names, exact_loads_and_thetas, 0.95)
    shares = trials.mean(load_regions, SAMPLES // 2, 20)[0]  # each takes 10,000 draws
    for baseline, share in zip(BASELINES, shares, strict=True):
        name = f"95% calibrated region of the two loads, {baseline}"
        report.row(name, "", f"{share:.3f}", "0.94 to 0.96", met=abs(share - 0.95) <= 0.01)
    finish(report)


if __name__ == "__main__":
    main()
