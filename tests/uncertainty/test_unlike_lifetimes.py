"""Lifetimes under covariates, the stress load and frailty, against a chain over all subsets."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, linalg, stats
from unlike import fleet

import sosc

WEAR = [-1.0, 0.0, 1.5]


@cache
def fitted(frailty):
    sample = fleet(3, 60, frailty=1.5 * frailty).sample()
    return sosc.fit(sample, "weibull", covariates="wear", frailty=frailty)


def plain_sf(fit, params, wear, t, failures=3, failed=0, age=0.0):
    """A state is the set of failed components, as bits."""
    weights = np.exp(params["wear"] * (np.array(wear) - fit.reference["wear"]))
    alpha, count = [1, params["alpha2"], params["alpha3"]], np.array([0, 1, 1, 2, 1, 2, 2, 3])
    rates = np.zeros((8, 8))
    for state in range(7):
        for component in np.flatnonzero(~state & np.array([1, 2, 4])):
            rates[state, state | 1 << component] = alpha[count[state]] * weights[component]
    rates -= np.diag(rates.sum(axis=1))
    z_age, z = (np.array([age, t]) / params["scale"]) ** params["shape"]

    def chances(u):
        seen = linalg.expm(rates * u * z_age)[0] * (count == failed)
        later = seen @ linalg.expm(rates * u * (z - z_age))
        return np.array([later[count < failures].sum(), seen.sum()])

    if "frailty" not in params:
        return np.divide(*chances(1))
    law = stats.gamma(1 / params["frailty"], scale=params["frailty"])
    logs = np.linspace(-70, 5, 301)
    density = np.exp(law.logpdf(np.exp(logs)) + logs)
    return np.divide(*density @ np.array([chances(u) for u in np.exp(logs)]))


@pytest.mark.parametrize("frailty", [False, True])
@pytest.mark.parametrize("wear", [WEAR, [0.5] * 3, [1, 0, 1]])
@pytest.mark.parametrize(("failures", "failed", "age"), [(3, 0, 0), (2, 0, 0.4), (3, 1, 0.5)])
def test_the_reliability_is_that_of_the_chain(frailty, wear, failures, failed, age):
    fit, times = fitted(frailty), [0.55, 2.5]
    life = fit.at(wear=wear).lifetime(failures, failed=failed, age=age)
    expected = [plain_sf(fit, fit.params, wear, t, failures, failed, age) for t in times]
    assert_allclose(life.sf(times), expected, rtol=1e-5 if frailty else 1e-9)
    assert_allclose(life.cdf(life.quantile([0.01, 0.9])), [0.01, 0.9], rtol=1e-6)


@pytest.mark.parametrize("frailty", [False, True])
def test_the_interval_carries_the_error_of_every_parameter(frailty):
    fit, state = fitted(frailty), {"failed": 1, "age": 0.5}
    delta = fit.derive(lambda params: plain_sf(fit, params, WEAR, 0.8, **state), 0.02, "asymptotic")
    lower, upper = fit.at(wear=WEAR).lifetime(**state).interval(0.8, 0.02, "asymptotic")
    assert_allclose(upper - lower, delta.upper - delta.lower, rtol=2e-3)


def test_the_mean_is_the_integral_of_the_reliability():
    life = fitted(False).at(wear=WEAR).lifetime()
    assert_allclose(life.mean(), integrate.quad(life.sf, 0, 8)[0], rtol=1e-7)


def test_a_mean_that_frailty_makes_infinite_says_so():
    life = sosc.fit(sosc.datasets.diabetic(True), "weibull", frailty=True).lifetime()
    with pytest.warns(sosc.SoscWarning, match="the mean is infinite"):
        assert life.mean() == np.inf
    assert "low frailty" in repr(life)
    lower, upper = life.mean_interval(method="asymptotic")  # a smaller frailty would have a mean
    assert 0 < lower < life.quantile(0.5) < upper == np.inf


def test_4096_states_are_exact_and_more_are_refused():
    fit = sosc.fit(fitted(False).sample, "weibull", "none", covariates="wear")
    wear = np.linspace(-1, 1, 13)
    independent = 1 - np.prod([fit.at(wear=each).cdf(2.0) for each in wear[:12]])
    assert_allclose(fit.at(wear=wear[:12]).lifetime(12, n=12).sf(2.0), independent, rtol=1e-8)
    with pytest.raises(sosc.DataError, match="over 4,096 states"):
        fit.at(wear=wear).lifetime(13, n=13)


@pytest.mark.filterwarnings("ignore:A stress of:sosc.SoscWarning")
def test_under_the_stress_load_another_size_has_its_own_alphas():
    fit = sosc.fit(sosc.simulate(30, 3, [1, 2, 7], rng=1), "exponential", "stress")
    life, left = fit.at(stress=0.75).lifetime(4, n=5), np.arange(5, 1, -1)
    rates = fit.params["rate"] * left * (0.75 * 5 / left) ** fit.params["exponent"]
    assert_allclose(life.mean(), np.sum(1 / rates))
    assert not any("alphas are those of" in note for note in life.notes)


def test_inspected_nonparametric_limits_hold_the_gap_that_a_quantile_lies_in():
    sample = fleet(4, 400, own=False, terms=False).inspected(0.25).sample()
    life = sosc.fit(sample).lifetime()
    lower, upper = life.quantile_interval(0.5)
    assert lower < sosc.fit(sample, "weibull").lifetime().quantile(0.5) < upper
    assert lower < life.quantile(0.5) < upper
