"""SciPy's distributions as baselines."""

import json
import pickle

import numpy as np
import pytest
from scipy import special, stats

import sosc
from sosc import shapes

TIMES = sosc.simulate(15, 3, [1, 2, 3], shapes.weibull(2), rng=3).times
newer = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")


def pairs(unit):
    """Our shape, SciPy's, and the factor between their cumulative hazards."""
    yield "exponential", stats.expon(), 1
    yield shapes.weibull(2), stats.weibull_min(2), 1
    yield shapes.weibull(0.4), stats.weibull_min(0.4), 1
    yield shapes.weibull(2), stats.rayleigh(), 0.5
    yield shapes.lomax(1, 0), stats.lomax(3), 3
    yield shapes.lomax(1, 0), stats.lomax(400), 400
    yield shapes.burr(1, 3), stats.burr12(3, 2), 2
    yield shapes.burr(1, 3), stats.fisk(3), 1
    yield shapes.gompertz(1 / unit), stats.gompertz(1, scale=unit), 1
    yield shapes.gompertz(20 / unit), stats.gompertz(2, scale=unit / 20), 2
    if unit < 0.1:
        yield shapes.power_function(2), stats.powerlaw(2), 1
        yield shapes.gompertz(1), stats.gompertz(1), 1


def answers(fit, unit):
    life = fit.lifetime(failed=1, age=0.3 * unit)
    times = [fit.quantile(0.1), life.quantile(0.1), life.quantile(0.99), life.mean()]
    return [fit.loglik, *fit.alpha, *np.divide([*times, *life.prediction_interval()], unit)]


@pytest.mark.parametrize("unit", [1e-9, 1e-2, 1, 60, 1e4, 1e12])
def test_both_routes_to_a_family_agree_in_any_unit(unit):
    for ours, theirs, factor in pairs(unit):
        one, other = (sosc.fit(TIMES * unit, baseline) for baseline in (ours, theirs))
        assert other.params["rate"] * factor == pytest.approx(one.params["rate"], rel=1e-7), ours
        assert answers(other, unit) == pytest.approx(answers(one, unit), rel=1e-6), ours


def test_the_eyes_have_a_finite_life_under_scipys_weibull():
    fit = sosc.fit(sosc.datasets.diabetic(), stats.weibull_min(2))
    assert fit.lifetime().quantile(0.1) == pytest.approx(41.23, abs=5e-3)


def test_a_tail_that_underflows_in_scipy_is_followed():
    t = np.array([1e-8, 3, 700, 745, 5e3, 1e7, 1e15])
    shape = sosc.fit([1.0, 2.0], stats.gamma(2), "none")._estimate.model.family.shape(0)
    assert shape.cumhaz(t)[1:] == pytest.approx((t - np.log1p(t))[1:], rel=1e-10)
    assert shape.hazard(t) == pytest.approx(t / (1 + t), rel=1e-7)


def test_simulation_takes_a_tiny_rate():
    draws = [
        sosc.simulate(5, 2, [1, 2], baseline, rate=1e-8, rng=1).times
        for baseline in (shapes.weibull(2), stats.weibull_min(2))
    ]
    assert draws[1] == pytest.approx(draws[0], rel=1e-9)


@newer
def test_scipys_newer_distributions_equal_the_frozen_ones():
    gamma = stats.make_distribution(stats.gamma)(a=2.5)
    for new, old in (
        (stats.Normal(mu=0.7, sigma=0.4), stats.norm(0.7, 0.4)),
        (gamma, stats.gamma(2.5)),
        (0.2 * gamma, stats.gamma(2.5, scale=0.2)),
        (stats.exp(stats.Normal(mu=0, sigma=0.5)), stats.lognorm(0.5)),
    ):
        fit, right = sosc.fit(TIMES, new), answers(sosc.fit(TIMES, old), 1)
        stored = sosc.from_dict(json.loads(json.dumps(fit.to_dict())))
        for each in (fit, stored, pickle.loads(pickle.dumps(fit))):
            assert answers(each, 1) == pytest.approx(right, rel=1e-6)
        tests = [sosc.baseline_test(TIMES, cdf, draws=99, rng=1) for cdf in (old, new, new.cdf)]
        assert [test.statistic for test in tests] == pytest.approx([tests[0].statistic] * 3)


@newer
def test_a_mixture_is_a_baseline():
    mixture = stats.Mixture(
        [stats.Normal(mu=0.4, sigma=0.1), stats.Normal(mu=1, sigma=0.5)], weights=[0.3, 0.7]
    )

    def survival(t):
        return 0.3 * special.ndtr((0.4 - t) / 0.1) + 0.7 * special.ndtr((1 - t) / 0.5)

    fit = sosc.fit(TIMES, mixture, "none")
    rate = TIMES.size / -np.log(survival(TIMES) / survival(0)).sum()
    assert fit.params["rate"] == pytest.approx(rate)
    assert fit.cdf(fit.quantile([0.01, 0.7])) == pytest.approx([0.01, 0.7])
    assert 0 < sosc.baseline_test(TIMES, mixture.cdf, draws=19, rng=1).pvalue <= 1


@newer
def test_what_is_no_single_continuous_distribution_is_refused():
    refused = [(stats.Normal, "given its parameters"), (stats.Normal(mu=[1, 2]), "an array")]
    if hasattr(stats, "Binomial"):
        refused.append((stats.Binomial(n=5, p=0.5), "discrete"))
    for baseline, words in refused:
        with pytest.raises(sosc.DataError, match=words):
            sosc.fit(TIMES, baseline)
