"""The life of a system whose parts have ages of their own, against a plain simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc

ALPHA = np.array([1, 2, 5, 6])
LAWS = {
    "weibull": ({"shape": 2.5, "scale": 10}, stats.weibull_min(2.5, scale=10)),
    "lognormal": ({"sigma": 0.6, "mu": np.log(10)}, stats.lognorm(0.6, scale=10)),
}


def model_of(family, **more):
    return sosc.Model(4, family, ALPHA, **LAWS[family][0], **more)


def plain_lives(law, ages, needed, frailty=0.0, count=100_000):
    """At each failure, every survivor draws its next one anew."""
    rng, ages = np.random.default_rng(1), np.array(ages, float)
    level = rng.gamma(1 / frailty, frailty, (count, 1)) if frailty else 1
    is_out, now = np.tile(np.isnan(ages), (count, 1)), np.zeros((count, 1))
    for stage in range(np.isnan(ages).sum(), 5 - needed):
        spent = law.logsf(np.nan_to_num(ages) + now)
        spent -= rng.exponential(size=is_out.shape) / (ALPHA[stage] * level)
        times = np.where(is_out, np.inf, law.isf(np.exp(spent)) - ages)
        now = times.min(axis=1, keepdims=True)
        is_out |= times == now
    return now.ravel()


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize(
    ("ages", "needed"), [([0, 3, 3, 9], 2), ([1, np.nan, 12, 5], 1), ([2, 4, 6, 8], 4)]
)
def test_it_agrees_with_a_plain_simulation(family, ages, needed):
    life = model_of(family).lifetime(needed=needed, age=ages)
    lives = plain_lives(LAWS[family][1], ages, needed)
    p = np.array([0.02, 0.1, 0.5, 0.9])
    assert_allclose(np.mean(lives[:, None] <= life.quantile(p), axis=0), p, atol=0.005)
    assert life.mean() == pytest.approx(lives.mean(), rel=0.01)


def test_new_parts_with_a_frailty_agree_with_a_plain_simulation():
    life = model_of("weibull", frailty=0.3).lifetime(needed=2, age=[0, 0, 0, 1e-9])
    lives = plain_lives(LAWS["weibull"][1], [0, 0, 0, 0], 2, 0.3)
    assert np.mean(lives <= life.quantile(0.3)) == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize("family", LAWS)
def test_parts_of_one_age_give_the_life_of_a_system_of_that_age(family):
    model, times = model_of(family), np.array([1e-3, 0.5, 3, 9])
    aged = model.lifetime(needed=1, age=[4, 4, np.nan, 4])
    plain = model.lifetime(needed=1, failed=1, age=4)
    assert_allclose(aged.cdf(times), plain.cdf(4 + times), rtol=1e-5)
    assert aged.mean() == pytest.approx(plain.mean() - 4, rel=5e-4)


def test_a_forecast_takes_each_systems_parts_as_its_lifetime_does():
    model, ages = model_of("weibull"), [[0, 3, 3, 9], [1, np.nan, 12, 5]]
    risks = [model.lifetime(needed=2, age=own).cdf(2) for own in ages]
    assert_allclose(model.forecast(2, age=ages, needed=2).risk, risks, rtol=1e-4)


def test_the_forecast_of_a_log_starts_from_the_parts_that_run_at_its_end():
    log = sosc.Sample.from_runs([1, 1, 1, 2, 2], [0, 0, 4, 0, 0], [3, 9, 9, 6, 9], [1, 0, 0, 1, 0])
    fit = sosc.fit(log, "weibull", [1, 2], fixed={"shape": 2})
    own, given = fit.forecast(2, needed=1), fit.forecast(2, age=[[9, 5], [9, np.nan]], needed=1)
    assert_allclose(own.risk, given.risk)
    assert own.risk[1] == pytest.approx(1 - np.exp(-2 * (11**2 - 9**2) / fit.params["scale"] ** 2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"age": [1, 2, 3, -1]}, "age"),
        ({"age": [1, np.nan, np.nan, np.nan], "needed": 2}, "the failure that stops the system"),
        ({"age": [1, 2, 3, 4], "failed": 2}, "the age of each part that runs"),
    ],
)
def test_a_state_that_cannot_be_is_refused(options, message):
    with pytest.raises(sosc.DataError, match=message):
        model_of("weibull").lifetime(**options)
