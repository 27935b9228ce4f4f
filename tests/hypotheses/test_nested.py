"""Nested fits, the test of shape = 1, and the fit under a >= 1."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sosc

SAMPLE = sosc.datasets.kim_kvam(1)
pytestmark = pytest.mark.filterwarnings("ignore:.* had no finite estimate")


def shape_test(sample, load, **options):
    fits = (sosc.fit(sample, baseline, load) for baseline in ("exponential", "weibull"))
    return sosc.nested_test(*fits, **options)


@pytest.mark.parametrize(
    ("smaller", "larger", "df"),
    [
        (("exponential", "free"), ("weibull", "free"), 1),
        (("exponential", "none"), ("weibull", "power"), 2),
        ((sosc.shapes.weibull(1.2), "free"), ("weibull", "free"), 1),
        (("weibull", "linear"), ("weibull", "free"), 1),
        (("weibull", [1, 2, 4]), ("weibull", "power"), 1),
        (("nonparametric", "power"), ("nonparametric", "free"), 1),
        (("nonparametric", "equal"), ("nonparametric", "free"), 2),
        ((stats.gamma(2), [1, 2, 3]), (stats.gamma(2), "linear"), 1),
    ],
)
@pytest.mark.parametrize("until", [None, 15])
def test_the_statistic_is_twice_the_rise_of_the_log_likelihood(smaller, larger, df, until):
    fits = [sosc.fit(SAMPLE, *model, until=until) for model in (smaller, larger)]
    test = sosc.nested_test(*fits, method="asymptotic")
    assert (test.df, test.statistic) == (df, pytest.approx(2 * (fits[1].loglik - fits[0].loglik)))
    assert test.pvalue == pytest.approx(stats.chi2(df).sf(test.statistic))
    assert sosc.nested_test(*fits, draws=2000, rng=1).pvalue == pytest.approx(test.pvalue, abs=0.06)


@pytest.mark.parametrize("load", ["none", "free", "power"])
@pytest.mark.slow_peer
def test_the_test_of_shape_one_is_exact_with_three_systems(load):
    rng, pvalues = np.random.default_rng(3), []
    for _ in range(1200):
        sample = sosc.simulate(3, 3, [1, 1, 1] if load == "none" else [1, 5, 25], rng=rng)
        test = shape_test(sample, load, draws=19, rng=rng)
        pvalues.append(test.pvalue)
    assert test.method == "exact"
    assert np.mean(np.less_equal(pvalues, 0.2)) == pytest.approx(0.2, abs=0.03)


def test_its_draws_are_those_of_spacings_with_the_observed_exposures():
    sample, rng = (
        sosc.simulate(4, 2, [1, 0.2], sosc.shapes.weibull(1.5), rng=2),
        np.random.default_rng(1),
    )
    test, totals = (
        shape_test(sample, "free", draws=20_000, rng=1),
        np.diff(sample.times, prepend=0).sum(0),
    )
    times = np.cumsum(rng.dirichlet(np.ones(4), (20_000, 2)).transpose(0, 2, 1) * totals, axis=2)
    ratios = 2 * (
        sosc.fit_many(times, "weibull").loglik - sosc.fit_many(times, "exponential").loglik
    )
    assert test.pvalue == pytest.approx(np.mean(ratios >= test.statistic), abs=0.012)


def test_censoring_by_time_makes_it_a_bootstrap():
    sample = sosc.simulate(15, 3, [1, 2, 3], end=0.9, rng=1)
    with pytest.warns(sosc.SoscWarning, match="no exact test"):
        assert shape_test(sample, "free", method="exact", draws=99).method == "bootstrap"


@pytest.mark.parametrize(
    ("smaller", "larger", "words"),
    [
        (("weibull", "free"), ("exponential", "free"), "the smaller one first"),
        (("weibull", "power"), ("weibull", "linear"), "compare their aic"),
        (("weibull", "power"), ("weibull", "increasing"), "not known as a special case"),
        (("weibull", "equal"), ("weibull", "power"), "not known as a special case"),
        (("weibull", [1, 3, 2]), ("weibull", "increasing"), "not known as a special case"),
        (("weibull", "free"), ("nonparametric", "free"), "nonparametric baseline, free load$"),
        ((stats.gamma(2), "none"), (stats.gamma(3), "free"), "not known as a special case"),
        (("weibull", "none"), ("weibull", [1, 1, 1]), "one model"),
    ],
)
def test_fits_that_are_not_nested_are_refused(smaller, larger, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.nested_test(sosc.fit(SAMPLE, *smaller), sosc.fit(SAMPLE, *larger))


def test_other_samples_and_a_boundary_limit_are_refused():
    none, rising = sosc.fit(SAMPLE, load="none"), sosc.fit(SAMPLE, load="power-increasing")
    with pytest.raises(sosc.DataError, match="one sample"):
        sosc.nested_test(none, sosc.fit(sosc.datasets.kim_kvam(2)))
    with pytest.raises(sosc.DataError, match="boundary"):
        sosc.nested_test(none, rising, method="asymptotic")
    right = sosc.load_sharing_test(SAMPLE, alternative="power-increasing", draws=99, rng=1)
    assert sosc.nested_test(none, rising, draws=99, rng=1).statistic == pytest.approx(
        right.statistic
    )


@given(
    seed=st.integers(0, 10**6),
    baseline=st.sampled_from(["nonparametric", "exponential", "weibull"]),
)
def test_the_fit_under_a_from_one_is_the_power_fit_or_else_that_without_load(seed, baseline):
    sample = sosc.simulate(12, 3, [1, 1, 1], rng=seed)
    bounded, power = (sosc.fit(sample, baseline, load) for load in ("power-increasing", "power"))
    right = power if power.params["a"] > 1 else sosc.fit(sample, baseline, "none")
    assert bounded.params == pytest.approx({"a": 1} | right.params)
    assert bounded.loglik == pytest.approx(right.loglik)
    batch = sosc.fit_many(sample.times[None], baseline, "power-increasing")
    assert batch[0].params == pytest.approx(bounded.params)


@pytest.mark.filterwarnings("ignore:The power-increasing load is on its", "ignore:One system")
def test_on_its_boundary_the_aircraft_data_has_an_upper_limit_for_a():
    sample = sosc.datasets.aircraft()
    fit = sosc.fit(sample, "weibull", "power-increasing")
    assert fit.params == pytest.approx({"shape": 1.417457, "scale": 2.273151, "a": 1}, rel=1e-6)
    lower, upper = fit.confint(method="profile")["a"]
    at_limit = sosc.fit(sample, "weibull", upper ** np.arange(10))
    assert (lower, 2 * (fit.loglik - at_limit.loglik)) == (1, pytest.approx(3.841459, abs=1e-5))
    assert "boundary" in fit.confint().notes[-1]
    assert fit.region().contains([[1.4, 2.3, 1.01], [1.4, 2.3, 0.99]]).tolist() == [True, False]
    assert fit.band(draws=200, rng=1).failed_draws == 0
