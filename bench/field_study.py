"""Unlike, frail and inspected systems, from 2,000 samples a cell:

    python bench/field_study.py [PART] [SAMPLES]

PART names one of the tables. Systems have a Weibull baseline of shape 2 and scale 1.
Tests, bands and intervals take 39 draws. That keeps their levels, and costs a test some power.
"""

import sys

import numpy as np
from measure import Report
from study import run_parts, seeded_draws

import sosc

SYSTEMS, DRAWS, PERIOD = 30, 39, 0.25
BASELINES = ("nonparametric", "weibull")
LOAD = 1, 2, 3


def lives(rng, weights, alpha):
    """Each component's failure time, a row a system. `weights` multiply their hazards."""
    clock = rng.exponential(size=weights.shape) / weights
    order = np.argsort(clock, axis=1)
    spacings = np.diff(np.take_along_axis(clock, order, 1), prepend=0) / alpha
    times = np.empty(weights.shape)
    np.put_along_axis(times, order, np.sqrt(np.cumsum(spacings, axis=1)), 1)
    return times


def two_stresses(rng, alpha):
    """Lives are 2 to 1."""
    stress = np.resize([1.0, 2.0], SYSTEMS)
    times = lives(rng, np.outer(stress**2, np.ones(3)), alpha)
    return sosc.Sample(np.sort(times), covariates={"stress": stress}), {"stress": "stress"}


def frailty(rng, alpha):
    times = lives(rng, np.outer(rng.gamma(2, 0.5, SYSTEMS), np.ones(3)), alpha)
    return sosc.Sample(np.sort(times)), {"frailty": True}


def unlike_components(rng, alpha):
    """Two to a system, whose lives are 2 to 1."""
    times = lives(rng, np.tile([1.0, 4.0], (SYSTEMS, 1)), alpha[:2])
    system, kind = np.repeat(np.arange(SYSTEMS), 2), np.tile(["strong", "weak"], SYSTEMS)
    return sosc.Sample.from_components(system, times.ravel(), covariates={"kind": kind}), {}


def inspections(rng, alpha, systems=SYSTEMS):
    times = np.sort(lives(rng, np.ones((systems, 3)), alpha))
    return sosc.Sample(PERIOD * np.ceil(times / PERIOD), inspected=PERIOD), {}


def rejects(rng, case, baseline, alpha):
    sample, options = case(rng, alpha)
    test = sosc.load_sharing_test(sample, baseline, draws=DRAWS, rng=rng, workers=1, **options)
    return test.pvalue <= 0.05


def rejects_as_alike(rng, case):
    times = case(rng, (1, 1, 1))[0].times
    return sosc.load_sharing_test(times, draws=DRAWS, rng=rng, workers=1).pvalue <= 0.05


def tests(trials, samples):
    report = Report("data", "baseline", "rejects", "power", "taken as alike", "no test", "target")
    for case in (two_stresses, frailty, unlike_components, inspections):
        alike = trials.mean(rejects_as_alike, samples, case)[0]
        for baseline in BASELINES:
            level, missing = trials.mean(rejects, samples, case, baseline, (1, 1, 1))
            power = trials.mean(rejects, samples, case, baseline, LOAD)[0]
            cells = case.__name__.replace("_", " "), baseline, f"{level:.3f}", f"{power:.2f}"
            met = 0.035 <= level <= 0.065
            report.row(*cells, f"{alike:.2f}", missing, "0.035 to 0.065", met=met)
    return report


def band_covers(rng, case, baseline, stress, load):
    sample, options = case(rng, LOAD if load == "free" else (1, 1, 1))
    fit = sosc.fit(sample, baseline, load, **options)
    band = (fit.at(stress=stress) if stress else fit).band(0.9, draws=DRAWS, rng=rng, workers=1)
    t = np.concatenate([band.t, band.t[1:] * (1 - 1e-7)])  # both ends of each step
    lower, upper = band.evaluate(t)
    truth = -np.expm1(-(((stress or 1) * t) ** 2))
    return ((lower <= truth + 1e-12) & (truth <= upper + 1e-12)).all()


def bands(trials, samples):
    report = Report("data", "baseline", "samples", "90% band covers", "no estimate", "target")
    for name, case, *options in (
        ("stresses 1 and 2, band at 1.5", two_stresses, 1.5, "free"),
        ("stresses 1 and 2, band at 0.7", two_stresses, 0.7, "free"),
        ("inspections", inspections, None, "free"),
        ("frailty, no load", frailty, None, "none"),
        ("frailty, free load", frailty, None, "free"),
    ):
        for baseline in BASELINES:
            count = samples // 4 if case is frailty else samples
            share, missing = trials.mean(band_covers, count, case, baseline, *options)
            target = ("", None) if case is frailty else ("0.87 to 0.93", 0.87 <= share <= 0.93)
            report.row(name, baseline, count, f"{share:.3f}", missing, target[0], met=target[1])
    return report


def errors(rng, baseline):
    """Of alpha2, alpha3 and the cumulative hazard at the scale."""
    fit = sosc.fit(inspections(rng, LOAD, 5_000)[0], baseline)
    return np.append(fit.alpha[1:] / LOAD[1:], fit.cumhaz(1.0)) - 1


def bias(trials, samples):
    report = Report("5,000 inspected systems", "alpha2", "alpha3", "cumulative hazard", "target")
    for baseline in BASELINES:
        mean = trials.mean(errors, samples // 10, baseline)[0]
        cells = (f"{each:+.2%}" for each in mean)
        report.row(baseline, *cells, "within 3%", met=np.abs(mean).max() <= 0.03)
    return report


def frailty_covered(rng, baseline):
    fit = sosc.fit(frailty(rng, LOAD)[0], baseline, frailty=True)
    limits = fit.confint(0.9, params=["alpha2", "frailty"], **seeded_draws(rng, DRAWS)).values()
    covers = [low <= truth <= high for (low, high), truth in zip(limits, (2, 0.5), strict=True)]
    return [*covers, any("hardly tells" in note for note in fit.notes)]


def frailty_and_load(trials, samples):
    report = Report("30 systems, frailty and load", "samples", "alpha2", "frailty", "has a note")
    for baseline in BASELINES:
        shares = trials.mean(frailty_covered, samples // 4, baseline)[0]
        report.row(baseline, samples // 4, *(f"{each:.3f}" for each in shares))
    return report


if __name__ == "__main__":
    run_parts((tests, bands, bias, frailty_and_load), 2_000, *sys.argv[1:])
