"""Every baseline with every load on every kind of sample, against direct maximisation."""

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc

Y = np.array([2.0, 1.0, 4.0, 7.0, 8.0, 9.0, 11.0, 12.0, 13.0, 15.0, 15.0])
KNOWN = np.array([1, 2.0, 1.5, 4, 3, 3, 3, 5, 6, 7, 7])
POWERS = np.linspace(0.8, 1.6, 11)

# The library's argument, the number of parameters, and (H, h) from the logs of those.
BASELINES = {
    "nonparametric": ("nonparametric", 0, None),
    "exponential": ("exponential", 1, lambda p: (lambda t, j: p[0] * t, lambda t, j: p[0] + 0 * t)),
    "weibull": (
        "weibull",
        2,
        lambda p: (
            lambda t, j: (t / p[1]) ** p[0],
            lambda t, j: p[0] / p[1] * (t / p[1]) ** (p[0] - 1),
        ),
    ),
    "gompertz": (
        sosc.shapes.gompertz(0.3),
        1,
        lambda p: (
            lambda t, j: p[0] * (np.exp(0.3 * t) - 1),
            lambda t, j: p[0] * 0.3 * np.exp(0.3 * t),
        ),
    ),
    "scipy": (
        stats.gamma(2),
        1,
        lambda p: (lambda t, j: p[0] * (t - np.log(1 + t)), lambda t, j: p[0] * t / (1 + t)),
    ),
    "stagewise": (
        [sosc.shapes.weibull(power) for power in POWERS],
        1,
        lambda p: (
            lambda t, j: p[0] * t ** POWERS[j],
            lambda t, j: p[0] * POWERS[j] * t ** (POWERS[j] - 1),
        ),
    ),
}

# alpha from the parameters that users see, the stage j and the size n.
LOADS = {
    "free": lambda p, j, n: np.append(1, p)[j],
    "increasing": lambda p, j, n: np.append(1, p)[j],
    "power": lambda p, j, n: p[0] ** j,
    "linear": lambda p, j, n: 1 + p[0] * (Y[j] - Y[0]),
    "equal": lambda p, j, n: n / (n - j),
    "none": lambda p, j, n: 1.0 + 0 * j,
    "known": lambda p, j, n: KNOWN[j],
}


def components(*arguments):
    columns = plain.random_components(*arguments)
    return sosc.Sample.from_components(*columns), plain.stretches(*columns)


def designed(make):
    sample = make(np.cumsum(np.random.default_rng(5).exponential(size=(12, 3)) / 3, axis=1))
    return sample, plain.stretches_of(sample)


SAMPLES = {
    "complete": components(1, 15, (3,), False, 0),
    "suspended, tied, unequal": components(2, 30, (2, 3, 4), True, 0.2),
    "many stages": components(3, 12, (10,), False, 0),
    "one system": components(4, 1, (10,), False, 0),
    "progressive": designed(lambda times: sosc.Sample.progressive(times, [2, 0, 3])),
    "records": designed(lambda times: sosc.Sample.records(times, 2)),
}


def plain_model(rows, baseline, load):
    stage, size = np.array([row.stage for row in rows]), np.array([row.size for row in rows])
    _, own, hazards = BASELINES[baseline]
    loglik = plain.full_loglik(rows) if own else plain.partial_loglik(rows)

    def of_params(p):
        alpha = LOADS[load](p[own:], stage, size)
        if (alpha <= 0).any():
            return -np.inf
        return loglik(alpha, *hazards(p)) if own else loglik(alpha)

    return of_params


@pytest.mark.filterwarnings("ignore:Each system shares its load")
@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.slow_peer
def test_the_fit_is_the_maximum_of_the_plain_likelihood(baseline, load, kind):
    sample, rows = SAMPLES[kind]
    argument, own, _ = BASELINES[baseline]
    options = {"load": KNOWN if load == "known" else load, "y": Y if load == "linear" else None}
    size = {
        "free": sample.stages - 1,
        "increasing": sample.stages - 1,
        "power": 1,
        "linear": 1,
    }.get(load, 0)
    if kind == "one system" and ((size and not own) or (baseline, load) == ("weibull", "free")):
        with pytest.raises(sosc.EstimationError, match=r"stage \d.*load="):
            sosc.fit(sample, argument, **options)
        return
    fit = sosc.fit(sample, argument, **options)
    loglik = plain_model(rows, baseline, "none" if (load, kind) == ("equal", "records") else load)

    def params(x):
        rest = x[own:] if load == "linear" else np.exp(np.cumsum(x[own:]))
        return np.append(np.exp(x[:own]), rest)

    bounds = {"increasing": (0, None), "linear": (-1 / (Y[sample.stages - 1] - 2) + 1e-9, 1 - 1e-9)}
    limits = [(None, None)] * own + [bounds.get(load, (None, None))] * size
    best, peak = plain.maximum(lambda x: loglik(params(x)), np.zeros(own + size), limits)
    ours = np.array(list(fit.params.values()))
    assert fit.loglik == pytest.approx(loglik(ours), abs=1e-9)
    assert fit.loglik == pytest.approx(peak, abs=1e-7)
    assert fit.aic == pytest.approx(2 * (own + size) - 2 * peak, abs=1e-6)
    assert_allclose(ours, params(best), rtol=2e-4, atol=1e-6)
    if load != "increasing" and ours.size:
        assert_allclose(fit.cov, np.linalg.inv(-plain.hessian(loglik, ours)), rtol=2e-3, atol=1e-7)


@pytest.mark.parametrize("load", ["free", "increasing", "power", "linear"])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
@pytest.mark.filterwarnings("ignore:The increasing load is on its boundary", "ignore:So many")
def test_profile_limits_are_where_the_plain_deviance_reaches_the_cutoff(baseline, load):
    from scipy.optimize import minimize

    sample, rows = SAMPLES["suspended, tied, unequal"]
    fit = sosc.fit(sample, baseline, load, y=Y if load == "linear" else None)
    loglik, own = plain_model(rows, baseline, load), BASELINES[baseline][1]
    ours = np.array(list(fit.params.values()))
    order = {"type": "ineq", "fun": lambda p: np.diff(p[own:], prepend=1)}
    for index, limits in enumerate(fit.confint(0.9, "profile").values()):
        assert limits[0] <= ours[index] < limits[1]
        for limit in limits:
            held = {"type": "eq", "fun": lambda p, index=index, limit=limit: p[index] - limit}
            start = np.where(np.arange(ours.size) == index, limit, ours)
            with np.errstate(all="ignore"):
                optimum = minimize(
                    lambda p: np.nan_to_num(-loglik(p), nan=1e6, posinf=1e6),
                    start,
                    method="SLSQP",
                    constraints=[held, order] if load == "increasing" else [held],
                    tol=1e-12,
                )
            deviance = 2 * (fit.loglik + optimum.fun)
            if load == "increasing" and limit == 1:
                assert deviance < stats.chi2.ppf(0.9, 1)
            else:
                assert deviance == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)
