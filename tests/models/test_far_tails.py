"""Lives under SciPy's families against their own quantiles and means, and heavy tails' means."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import sosc
from sosc._life.drawn import DrawnLives
from sosc._life.drawn_means import remaining_means

# Each fails in its own way far out: by NaN, an exception, a warning, noise, or overflow.
LAWS = [
    ("invgauss", {"mu": 1}),
    ("invgauss", {"mu": 0.15}),
    ("wald", {}),
    ("mielke", {"k": 10.4, "s": 4.6}),
    ("mielke", {"k": 2, "s": 1.2}),
    ("ncf", {"dfn": 27, "dfd": 27, "nc": 0.4}),
    ("kappa3", {"a": 1.5}),
    ("fisk", {"c": 1.05}),
    ("lognorm", {"s": 4}),
    ("beta", {"a": 2.3, "b": 0.6}),
]
ENDLESS = [
    ("mielke", {"k": 2, "s": 0.9}),
    ("mielke", {"k": 3, "s": 1}),
    ("ncf", {"dfn": 5, "dfd": 2, "nc": 1}),
    ("fisk", {"c": 1}),
    ("halfcauchy", {}),
    ("levy", {}),
]
both_ways = pytest.mark.parametrize("frozen", [True, False], ids=["frozen", "family"])


def model_and_law(n, name, shapes, frozen):
    family = getattr(stats, name)
    law = family(**shapes, scale=100)
    if frozen:
        return sosc.Model(n, law, "none", rate=1), law
    return sosc.Model(n, family, "none", **shapes, scale=100), law


@both_ways
@pytest.mark.parametrize(("name", "shapes"), LAWS)
def test_quantiles_means_and_simulated_lives_are_scipys_own(name, shapes, frozen):
    model, law = model_and_law(1, name, shapes, frozen)
    p = np.tile([1e-6, 0.01, 0.5, 0.99, 1 - 1e-6], 60)
    assert model.quantile(0.5) == pytest.approx(law.median(), rel=1e-8)
    assert_allclose(model.quantile(p), law.ppf(p), rtol=1e-7)
    assert model.lifetime().mean() == pytest.approx(law.mean(), rel=1e-6)
    hazards = sosc.Model(1, "exponential", "none", rate=1).simulate(300, rng=0).times
    assert_allclose(law.cdf(model.simulate(300, rng=0).times), -np.expm1(-hazards), rtol=1e-7)
    cdf = model.lifetime().cdf(np.geomspace(1e-300, 1e300, 601))
    assert (np.diff(cdf, prepend=0, append=1) >= 0).all()


@both_ways
@pytest.mark.parametrize(("name", "shapes"), [LAWS[0], LAWS[3], LAWS[5]])
def test_the_second_failure_of_three_is_their_median(name, shapes, frozen):
    model, law = model_and_law(3, name, shapes, frozen)
    life, p, rank = model.lifetime(failures=2), np.linspace(0.001, 0.999, 300), stats.beta(2, 2)
    assert_allclose(life.quantile(p), law.ppf(rank.ppf(p)), rtol=1e-6)
    mean = integrate.quad(lambda u: law.ppf(u) * 6 * u * (1 - u), 0, 1)[0]
    assert life.mean() == pytest.approx(mean, rel=1e-6)


@both_ways
@pytest.mark.parametrize(("name", "shapes"), ENDLESS)
def test_an_infinite_mean_stays_infinite(name, shapes, frozen):
    with pytest.warns(sosc.SoscWarning, match="mean is infinite"):
        assert model_and_law(1, name, shapes, frozen)[0].lifetime().mean() == np.inf


@pytest.mark.filterwarnings("ignore:Some systems last so long")
@pytest.mark.parametrize("rate", [0.2, 0.25])
def test_a_power_tail_goes_on_where_scipys_density_overflows(rate):
    """This Mielke law is the log-logistic, whose survival to a power has a beta integral."""
    mean = sosc.Model(1, stats.mielke(4.6, 4.6), "none", rate=rate).lifetime().mean()
    finite = special.beta(1 / 4.6, rate - 1 / 4.6) / 4.6
    assert mean == pytest.approx(finite if rate > 1 / 4.6 else np.inf, rel=1e-6)


def test_a_fitted_inverse_gaussian_has_its_own_median():
    fit = sosc.fit(stats.invgauss(1, scale=1000).rvs((40, 1), random_state=0), stats.invgauss)
    median = stats.invgauss(fit.params["mu"], scale=fit.params["scale"]).median()
    assert_allclose(fit.quantile(np.full(300, 0.5)), median, rtol=1e-9)


@pytest.mark.parametrize(
    ("baseline", "params", "mean"),
    [
        *[("lognormal", {"mu": 0, "sigma": s}, np.exp(s**2 / 2)) for s in (1, 4, 8, 12, 20)],
        *[("loglogistic", {"shape": s, "scale": 1}, 1 / np.sinc(1 / s)) for s in (1.002, 1.05, 5)],
        ("loglogistic", {"shape": 0.99, "scale": 1}, np.inf),
        ("weibull", {"shape": 0.02, "scale": 1}, special.gamma(51)),
    ],
)
def test_the_mean_of_a_draw_follows_a_heavy_tail(baseline, params, mean):
    life = sosc.Model(1, baseline, "none", **params).lifetime()._life
    drawn = remaining_means(DrawnLives(life, life.model.psi[None]), 0.0)
    assert drawn[0] == pytest.approx(mean, rel=2e-3)


def test_the_limits_of_a_lognormal_mean_are_finite_however_wide_it_is():
    times = np.exp(15 * stats.norm.ppf((np.arange(60) + 0.5) / 60))[:, None]
    life = sosc.fit(times, "lognormal", "none").lifetime()
    # Nearly all the error is that of sigma squared, which has chi-square limits.
    logs = np.log(times).var() * 60 / stats.chi2.ppf([0.975, 0.025], 59) / 2
    assert_allclose(np.log(life.mean_interval(method="calibrated")), logs, rtol=0.08)
