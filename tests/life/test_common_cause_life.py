"""Lives, forecasts and draws in which a failure may take other parts along."""

import numpy as np
import pytest
from causes import common_failures
from numpy.testing import assert_allclose
from scipy import linalg, stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

P, ALPHAS = np.array([0.01, 0.1, 0.5, 0.9]), 1.5 ** np.arange(4)
WEIBULL = stats.weibull_min(2, scale=10)


def model(acts_on="hazard", **more):
    reference = {"v": 0} if "v" in more else None
    params = {"shape": 2, "scale": 10, "a": 1.5, "common": 0.15} | more
    return sosc.Model(4, "weibull", "power", acts_on=acts_on, reference=reference, **params)


def plain(acts_on="hazard", count=200_000, **options):
    rng = np.random.default_rng(1)
    return common_failures(rng, count, WEIBULL, ALPHAS, 0.15, acts_on == "age", **options)


def assert_quantiles(quantiles, lives):
    shares = np.mean(lives[:, None] <= quantiles, axis=0)
    assert_allclose((shares - P) / np.sqrt(P * (1 - P) / lives.size), 0, atol=4)


def test_a_life_is_that_of_its_markov_chain():
    chain = np.zeros((5, 5))
    for stage in range(4):
        taken = stats.binom(3 - stage, 0.15).pmf(range(4 - stage))
        chain[stage, stage:] = (4 - stage) * ALPHAS[stage] * np.append(-1, taken)
    for t in (0.01, 3, 12):
        stopped = linalg.expm(chain * (t / 10) ** 2)[0, 3:].sum()
        assert model().lifetime(needed=2).cdf(t) == pytest.approx(stopped, rel=1e-6)


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
@pytest.mark.parametrize("frailty", [0, 0.3])
def test_a_life_and_draws_are_those_of_a_plain_simulation(acts_on, frailty):
    assumed = model(acts_on, **{"frailty": frailty} if frailty else {})
    quantiles = assumed.lifetime(needed=1).quantile(P)
    assert_quantiles(quantiles, plain(acts_on, frailty=frailty)[:, 3])
    assert_quantiles(quantiles, assumed.simulate(20_000, rng=1).times[:, 3])


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
def test_unlike_components_are_taken_along_alike(acts_on):
    v = np.array([0, 0, 0.5, 1.5])
    life = model(acts_on, v=1).at(v=v).lifetime(needed=2)
    assert_quantiles(life.quantile(P), plain(acts_on, speeds=np.exp(v))[:, 2])


@pytest.mark.parametrize(("acts_on", "failed"), [("hazard", 0), ("hazard", 2), ("age", 1)])
def test_a_remaining_life_and_a_forecast_include_the_parts_taken_along(acts_on, failed):
    times = plain(acts_on, 400_000)
    lives = times[np.sum(times < 5, axis=1) == failed, 3]
    life = model(acts_on).lifetime(needed=1, age=5, failed=failed)
    assert_quantiles(life.quantile(P), lives)
    assert life.mean() == pytest.approx(lives.mean(), rel=5e-3)
    risk = model(acts_on).forecast(2, age=[5], failed=failed, needed=1).risk
    assert risk == pytest.approx([life.cdf(7)], rel=5e-3)


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
def test_a_fit_s_life_has_limits_that_hold_the_truth(baseline):
    sample = model().simulate(150, end=9, rng=2)
    fit = sosc.fit(sample, baseline, "power", common_cause=0)
    lower, upper = fit.designs([(2, 4)]).lifetimes[0].quantile_interval(0.1, 0.99)
    assert 0.6 * upper < lower < model().lifetime(needed=2).quantile(0.1) < upper
    assert fit.forecast(0.5, age=[2, 4], needed=2).risk == pytest.approx(
        model().forecast(0.5, age=[2, 4], needed=2).risk, rel=0.7
    )
    band = fit.band(draws=199, rng=1)
    assert ((band.lower <= WEIBULL.cdf(band.t)) & (WEIBULL.cdf(band.t) <= band.upper)).all()
