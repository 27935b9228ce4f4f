"""A forecast for a million systems of 4, beside a sort of 4 million values. One thread."""

import warnings
from functools import partial

import numpy as np
from measure import Report, duration, finish, race

import sosc

warnings.simplefilter("ignore", sosc.SoscWarning)
rng = np.random.default_rng(1)
truth = sosc.Model(4, "weibull", "stress", shape=2, scale=1000, exponent=2)
sample = truth.simulate(20, rng=1)
frail = sosc.Model(4, "weibull", "stress", frailty=0.5, **truth.params)
cases = {
    "Weibull fit to 20 systems": (sosc.fit(sample, "weibull", "stress"), False),
    "with a stress for each system": (sosc.fit(sample, "weibull", "stress"), True),
    "lognormal": (sosc.fit(sample, "lognormal", "stress"), False),
    "nonparametric": (sosc.fit(truth.simulate(2000, rng=1), load="stress"), False),
    "assumed model": (truth, False),
    "with frailty": (
        sosc.fit(frail.simulate(200, rng=1), "weibull", "stress", frailty=True),
        False,
    ),
}


def forecast_for(model, systems, stressed):
    fleet = {"age": rng.uniform(0, 600, systems), "failed": rng.integers(0, 4, systems)}
    covariates = {"stress": rng.uniform(0.5, 1.5, systems)} if stressed else None
    return partial(model.forecast, 100, covariates=covariates, workers=1, **fleet)


report = Report("risks and interval", "a million", "in sorts (under 10)", "ten times (at most 14)")
sort = partial(np.sort, rng.random(4_000_000))
for name, (model, stressed) in cases.items():
    million, ten = (forecast_for(model, size, stressed) for size in (10**6, 10**7))
    peer, ours, larger = race(sort, million, ten, fewest=3)
    met = ours < 10 * peer and larger <= 14 * ours
    report.row(name, duration(ours), f"{ours / peer:.1f}", f"{larger / ours:.1f}", met=met)
finish(report)
