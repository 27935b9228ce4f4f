"""Do forecasts cover, and is a plan's power that of the tests themselves?

python bench/decision_study.py [PART] [SAMPLES]
"""

import sys

import numpy as np
from measure import Report
from study import run_parts, seeded_draws

import sosc

FLEET, NEEDED = 500, 2
WEIBULL = {"shape": 2, "scale": 1000}
STRESS = sosc.Model(4, "weibull", "stress", exponent=2, **WEIBULL)
TRUTHS = {
    "stress": STRESS,
    "free": sosc.Model(4, "weibull", "free", alpha2=2, alpha3=3, **WEIBULL),
    "lognormal": sosc.Model(4, "lognormal", "power", mu=6.7, sigma=0.6, a=2),
    "exponential": sosc.Model(4, "exponential", "power", rate=0.001, a=2),
    "frailty": sosc.Model(4, "weibull", "stress", exponent=2, frailty=0.5, **WEIBULL),
}


def in_service(rng, times, oldest, within):
    """From many systems' failure times, the first that still run at a random age."""
    age = rng.uniform(0, oldest, len(times))
    rows = np.flatnonzero(times[:, -1] > age)[:FLEET]
    state = {"age": age[rows], "failed": np.sum(times[rows] <= age[rows, None], axis=1)}
    return state, np.count_nonzero(times[rows, -1] <= age[rows] + within), rows


def misses(rng, name, systems, end, baseline, within):
    """Whether the fleet's count is under the interval, and whether it is over it."""
    truth = TRUTHS[name]
    sample = truth.simulate(systems, failures=3, end=end, rng=rng)
    fit = sosc.fit(sample, baseline or truth.baseline, truth.load, frailty=name == "frailty")
    times = truth.simulate(4 * FLEET, failures=3, rng=rng).times
    state, stopped, _ = in_service(rng, times, 600, within)
    forecast = fit.forecast(within, needed=NEEDED, level=0.9, **state, **seeded_draws(rng, 199))
    return stopped < forecast.lower, stopped > forecast.upper


def misses_at_two_stresses(rng):
    def drawn(each, levels):
        parts = [STRESS.at(stress=level).simulate(each, failures=3, rng=rng) for level in levels]
        order = rng.permutation(each * len(levels))
        return np.vstack([part.times for part in parts])[order], np.repeat(levels, each)[order]

    times, stress = drawn(10, [1, 1.5])
    sample = sosc.Sample(times, 4, covariates={"load": stress})
    fit = sosc.fit(sample, "weibull", "stress", stress="load")
    times, stress = drawn(FLEET, [0.8, 1, 1.2])
    state, stopped, rows = in_service(rng, times, 600, 100)
    options = {"covariates": {"load": stress[rows]}, **seeded_draws(rng, 199)}
    forecast = fit.forecast(100, needed=NEEDED, level=0.9, **state, **options)
    return stopped < forecast.lower, stopped > forecast.upper


def forecasts(trials, count):
    report = Report("truth", "fitted to", "ahead", "90% interval covers", "under", "over", "target")

    def row(*cells, missed, target=True):
        (under, over), covers = missed[0], 1 - missed[0].sum()
        shares = (f"{each:.3f}" for each in (covers, under, over))
        met = 0.87 <= covers <= 0.94 if target else None
        report.row(*cells, *shares, "0.87 to 0.94" * target, met=met)

    for name, systems, end, baseline, within in [
        ("stress", 20, None, None, 100),
        ("stress", 20, 600, None, 100),
        ("stress", 20, 600, None, 400),
        ("free", 20, None, None, 100),
        ("lognormal", 20, None, None, 100),
        ("exponential", 20, None, None, 100),
        ("frailty", 20, None, None, 100),
        ("stress", 20, None, "nonparametric", 100),
        ("stress", 20, None, "nonparametric", 250),
        ("stress", 5, None, None, 100),
        ("free", 5, None, None, 100),
        ("stress", 500, None, None, 100),
    ]:
        fitted = f"{systems} systems" + f", to {end}" * bool(end) + f", {baseline}" * bool(baseline)
        missed = trials.mean(misses, count, name, systems, end, baseline, within)
        row(name, fitted, within, missed=missed, target=systems == 20)
    row(
        "stress",
        "20 systems at two stresses",
        100,
        missed=trials.mean(misses_at_two_stresses, count),
    )
    return report


def is_shown(rng, name, systems, failures, end):
    truth = TRUTHS[name]
    sample = truth.simulate(systems, failures=failures, end=end, rng=rng)
    options = {"alternative": truth.load, "frailty": name == "frailty", **seeded_draws(rng, 399)}
    return (
        sample.failures > 0
        and sosc.load_sharing_test(sample, truth.baseline, **options).pvalue <= 0.05
    )


def plans(trials, count):
    """A sample that has no test counts as showing nothing."""
    report = Report("truth", "systems", "stopped at", "plan", "tests", "standard errors apart")
    for name, systems, failures, end in [
        ("stress", 5, 4, None),
        ("stress", 20, 2, None),
        ("stress", 10, 4, 550),
        ("free", 8, 3, 700),
        ("lognormal", 10, 3, 650),
        ("exponential", 6, 3, 400),
        ("frailty", 12, 3, None),
    ]:
        planned = sosc.plan(TRUTHS[name], systems, failures=failures, end=end, draws=count).power[0]
        power = trials.results(is_shown, count, name, systems, failures, end)[0].sum() / count
        apart = (planned - power) / np.sqrt(2 * power * (1 - power) / count)
        stop = f"failure {failures}" + f" or {end}" * bool(end)
        report.row(
            name,
            systems,
            stop,
            f"{planned:.3f}",
            f"{power:.3f}",
            f"{apart:.1f}",
            met=abs(apart) < 3,
        )
    return report


if __name__ == "__main__":
    run_parts([forecasts, plans], 2000, *sys.argv[1:])
