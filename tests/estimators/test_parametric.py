import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import REFERENCE, dataset
from scipy import stats
from scipy.optimize import isotonic_regression

import sosc
from sosc._kernels import core


@pytest.mark.parametrize("name", ["kim_kvam_1", "kim_kvam_2"])
def test_exponential_reference_values(name):
    right, sample = REFERENCE["exponential"][name], dataset(name)
    free = sosc.fit(sample, "exponential")
    assert_allclose(free.theta, right["free theta"], rtol=1e-6)
    assert_allclose(free.theta_unbiased, free.theta * 19 / 20)
    assert_allclose(free.confint()["alpha2"], right["exact 95% interval of alpha2"], rtol=1e-6)
    assert free.confint().method == "exact"
    assert_allclose(
        sosc.fit(sample, "exponential", "increasing").theta, right["increasing theta"], rtol=1e-6
    )
    linear = sosc.fit(sample, "exponential", "linear")
    assert_allclose(linear.tau, right["linear tau, y=1,2,3"], rtol=1e-6)
    design = np.column_stack([np.ones(3), [1, 2, 3]]) / linear.theta[:, None]
    assert_allclose(linear.tau_cov, np.linalg.inv(20 * design.T @ design), rtol=1e-6)


@pytest.mark.parametrize("model", [name for name in REFERENCE["aircraft"] if name != "source"])
def test_aircraft_reference_values(model):
    fit = sosc.fit(sosc.datasets.aircraft(), *model.split())
    ours = fit.params | {"loglik": fit.loglik, "aic": fit.aic, "cov": fit.cov}
    for name, right in REFERENCE["aircraft"][model].items():
        assert_allclose(ours[name], right, rtol=1e-5 if name == "cov" else 1e-6)


@pytest.mark.parametrize(
    ("model", "published"),
    [
        (("exponential", "none"), [1, 2.3050, 1, -18.3508, 38.7016]),
        (("exponential", "power"), [1, 2.9704, 1.04936, -18.2372, 40.4743]),
        (("weibull", "none"), [1.41746, 2.27315, 1, -17.6335, 39.2670]),
    ],
)
def test_table_1_of_the_power_trend_paper(model, published):
    fit = sosc.fit(sosc.datasets.aircraft(), *model)
    shape, a = fit.params.get("shape", 1), fit.params.get("a", 1)
    sigma = fit.derive(
        lambda p: (p.get("scale") or 1 / p["rate"]) * p.get("a", 1) ** (1 / p.get("shape", 1))
    )
    assert_allclose([shape, sigma.estimate, a, fit.loglik, fit.aic], published, atol=6e-5)


def test_derive_is_the_delta_method():
    fit = sosc.fit(sosc.datasets.aircraft(), "weibull", "power")
    shape, scale, a = fit.params.values()
    sigma = scale * a ** (1 / shape)
    gradient = sigma * np.array([-np.log(a) / shape**2, 1 / scale, 1 / (a * shape)])
    stderr = np.sqrt(gradient @ fit.cov @ gradient)
    derived = fit.derive(lambda shape, scale, a: scale * a ** (1 / shape), 0.9, "asymptotic")
    assert_allclose(
        tuple(derived),
        [sigma, stderr, sigma - 1.644854 * stderr, sigma + 1.644854 * stderr],
        rtol=1e-6,
    )
    with pytest.raises(sosc.DataError, match="'rate'"):
        fit.derive(lambda p: p["rate"])


def test_exact_intervals_and_bonferroni():
    fit = sosc.fit(sosc.datasets.aircraft(), "exponential", "none")
    limits = stats.chi2.ppf([0.05, 0.95], 20) / (2 * 23.05)
    assert_allclose(fit.confint(0.9)["rate"], limits)
    assert_allclose(fit.interval(2.0, 0.9), 1 - np.exp(-2 * limits))
    assert_allclose(fit.theta_unbiased, 9 / 23.05)
    free = sosc.fit(dataset("kim_kvam_1"), "exponential")
    assert_allclose(
        list(free.confint(0.85, simultaneous=True).values()), list(free.confint(0.95).values())
    )


def test_censoring_by_time_leaves_nothing_exact():
    fit = sosc.fit(dataset("diabetic"), "exponential")
    assert fit.confint().method == "adjusted"
    assert fit.theta_unbiased is None
    assert not fit.region().exact
    with pytest.raises(sosc.DataError, match="censoring by time"):
        fit.confint(method="exact")


@pytest.mark.parametrize("method", ["exact", "profile", "wald"])
def test_intervals_say_what_a_boundary_means(method):
    fit = sosc.fit(sosc.simulate(20, 3, [1, 0.7, 3], rng=1), "exponential", "increasing")
    with pytest.warns(sosc.SoscWarning, match="boundary"):
        intervals = fit.confint(method=method)
    assert fit.alpha[1] == intervals["alpha2"][0] == 1 < intervals["alpha2"][1]


@given(st.lists(st.tuples(st.integers(1, 9), st.floats(0.01, 100)), min_size=1, max_size=40))
def test_pool_adjacent_violators_agrees_with_scipy(pairs):
    counts, exposures = np.array(pairs).T.copy()
    right = isotonic_regression(counts / exposures, weights=exposures).x
    assert_allclose(core.rising_rates(counts, exposures), right, rtol=1e-12)


@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_until_censors_a_parametric_fit(baseline):
    times = dataset("kim_kvam_1").times
    censored = sosc.Sample(np.where(times > 10, np.nan, times), end=10)
    assert sosc.fit(times, baseline, until=10).params == pytest.approx(
        sosc.fit(censored, baseline).params
    )


@pytest.mark.parametrize(
    ("times", "baseline", "load", "words"),
    [
        ([[2.0], [2.0], [2.0]], "weibull", "none", "shape grows without bound"),
        ([1.0, 2.0, 4.0], "weibull", "free", "shape grows without bound"),
        ([[1, 1], [2, 2]], "exponential", "free", "stage 2 goes to infinity"),
        ([[1, 1], [2, 2]], "exponential", "increasing", "stage 2 goes to infinity"),
        ([[1, 1], [2, 2]], "weibull", "power", "stage 2 goes to infinity"),
        ([[1, 1], [2, 2]], "exponential", "linear", "stage 2 goes to infinity"),
        (sosc.Sample([[np.nan]], end=1), "weibull", "none", "no failure"),
    ],
)
def test_a_missing_maximum_is_explained(times, baseline, load, words):
    with pytest.raises(sosc.EstimationError, match=words):
        sosc.fit(times, baseline, load)


@pytest.mark.parametrize("shape", [0.05, 3000])
def test_extreme_weibull_shapes(shape):
    fit = sosc.fit(sosc.simulate(500, 3, [1, 2, 3], sosc.shapes.weibull(shape), rng=1), "weibull")
    assert fit.params["shape"] == pytest.approx(shape, abs=3 * fit.stderr["shape"])
    assert_allclose(
        list(fit.confint().values()), list(fit.confint(method="wald").values()), rtol=0.2
    )


def test_an_unsure_shape_still_gives_rising_limits_and_an_infinite_last_quantile():
    fit = sosc.fit(sosc.Sample([1, 2, 3], 1000), "weibull", "none")
    assert (np.diff(fit.interval([1e-6, 1, 100, 1e8], 0.99)) >= 0).all()
    assert fit.band(draws=99, rng=1).quantiles(1) == (np.inf, np.inf)


def test_coarse_rounding_is_noted_wherever_a_level_is_stated():
    times = np.ceil(sosc.simulate(100, 3, [1, 1, 1], rng=1).times * 4)
    fit, known = sosc.fit(times, "exponential"), sosc.fit(times, load="none")
    for result in (
        fit.confint,
        fit.region,
        lambda: known.band(method="exact", draws=50),
        lambda: sosc.load_sharing_test(times, method="asymptotic"),
    ):
        with pytest.warns(sosc.SoscWarning, match="rounding may bias"):
            assert not getattr(result(), "exact", False)


def test_a_time_outside_the_support_is_bad_data():
    with pytest.raises(
        sosc.DataError, match=r"row 2 .* 1.5 in stage 2, outside the support \(0, 1\)"
    ):
        sosc.fit([[0.1, 0.2], [0.3, 1.5]], sosc.shapes.power_function(2))
    with pytest.raises(sosc.DataError, match="outside the support"):
        sosc.fit([[0.1, 2], [3, 4]], sosc.shapes.lomax(1, 0.5))
    with pytest.raises(sosc.DataError, match="unit of time"):
        sosc.fit([[1e-100, 2e-100]], sosc.shapes.weibull(4))
    with pytest.raises(sosc.DataError, match="stage 3 needs one"):
        sosc.fit([[1, 2, 3]], [sosc.shapes.weibull(1)] * 2)
