import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import REFERENCE
from scipy import stats

import sosc
from sosc._life.birth import Stages
from sosc._uncertainty.draws import as_settings
from sosc._uncertainty.limit import limit_critical, limit_of, theoretical_limit

LIMIT = REFERENCE["limit"]


def at(limit, z, values):
    from scipy.interpolate import CubicSpline

    return CubicSpline(np.log(limit.z), np.log(np.maximum(values, 1e-300)))(np.log(z))


@pytest.mark.parametrize("gamma", [[10, 9, 11, 13], [2, 2.5], [3, 3, 3]])
def test_reference_values(gamma):
    right = LIMIT[f"gamma={gamma}"]
    limit = theoretical_limit(np.array(gamma, float), np.eye(len(gamma))[:, 1:])
    total = limit.v + np.sum(limit.shift @ limit.cov * limit.shift, axis=1)
    assert_allclose(np.exp(at(limit, right["z"], limit.v)), right["v"], rtol=1e-6)
    assert_allclose(
        np.exp(at(limit, right["z"], total)), right["variance_with_load_estimated"], rtol=1e-6
    )
    assert_allclose(limit.cov, right["sigma_inverse"], rtol=1e-6)
    critical = limit_critical(limit, sosc.weights.sqrtlog(), 0.9, as_settings(None, 1, None))
    assert critical.value == pytest.approx(right["e(0.9), g=sqrt(x log(1+x))+0.5"], rel=0.01)


@pytest.mark.parametrize("weight", [sosc.weights.power(1, 1), lambda x: float(x) + 1])
def test_the_weight_x_plus_1_gives_kolmogorovs_quantile(weight):
    fit = sosc.fit(sosc.simulate(200, 3, [1, 2, 3], rng=1), load=[1, 2, 3])
    band = fit.band(0.9, "asymptotic", weight=weight, rng=1)
    assert band.critical == pytest.approx(LIMIT["d(0.9), g=x+1 (Kolmogorov, exact)"], rel=0.005)


def test_sixty_order_statistics():
    # Without load sharing the expected number at risk is 60 exp(-z), and the stage is binomial.
    gamma = np.arange(60.0, 0, -1)
    limit, z = theoretical_limit(gamma, np.eye(60)[:, 1:]), np.array([0.01, 0.5, 4])
    assert_allclose(np.exp(at(limit, z, limit.v)), np.expm1(z) / 60, rtol=1e-6)
    assert_allclose(
        Stages(gamma).occupancy(z),
        stats.binom.pmf(np.arange(61), 60, -np.expm1(-z)[:, None]),
        rtol=1e-9,
        atol=1e-40,
    )
    fit = sosc.fit(sosc.simulate(3000, 60, np.ones(60), rng=1))
    assert_allclose(np.diag(limit.cov), 3000 * np.diag(fit.cov) / fit.alpha[1:] ** 2, rtol=0.1)


def test_sixty_equal_rates_are_poisson():
    z = np.array([0.1, 10, 40])
    assert_allclose(
        Stages(np.full(60, 2.0)).occupancy(z)[:, :-1],
        stats.poisson.pmf(np.arange(60), 2 * z[:, None]),
        rtol=1e-9,
        atol=1e-40,
    )


@pytest.mark.parametrize("load", ["free", "power", "linear", "none"])
def test_the_samples_own_risk_sets_tend_to_the_theory(load):
    sample = sosc.simulate(20_000, 4, [1, 1, 1], rng=1)
    variances = []
    for until in (None, 1e9):  # any `until` makes the limit empirical
        limit, _ = limit_of(sosc.fit(sample, load=load, until=until)._estimate)
        total = limit.v + np.sum(limit.shift @ limit.cov * limit.shift, axis=1)
        variances.append(np.interp([0.1, 0.5, 1.5], limit.z, total))
    assert_allclose(*variances, rtol=0.04)
