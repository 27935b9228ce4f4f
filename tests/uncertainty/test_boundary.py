"""Limits where a parameter is on the bound of its range: an empty stage, or a frailty of 0."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

# Stage 1 has 3 failures in 1,200 hours of components. Stage 2 has none in 600.
EMPTY = sosc.Sample([[100], [200], [300]], n=2, end=400)
# Here stage 1 has 20 failures, and stage 2 has none in 4,050 hours.
FIRSTS = np.arange(1, 21) * 19.0 - 2
FLEET = sosc.Sample(np.append(FIRSTS, np.full(105, np.nan))[:, None], n=2, end=400)
AS_ALPHA = {
    "free": lambda alpha: alpha,
    "power": lambda a: a,
    "stress": lambda exponent: 2.0**exponent,
    "linear": lambda slope: 1 + slope,
    "increasing": lambda alpha: alpha,
    "power-increasing": lambda a: a,
}
UNORDERED = list(AS_ALPHA)[:4]


def alpha_limits(fit, **options):
    return AS_ALPHA[fit.load](np.array(list(fit.confint(**options).values())[-1]))


def plain_drop(baseline, alpha):
    """The fall of EMPTY's profile log-likelihood, from an alpha of 0."""
    first = np.array([100.0, 200, 300])
    if baseline == "nonparametric":
        return np.log1p(alpha * np.arange(3) / (2 * np.arange(3, 0, -1))).sum()

    def loglik(shape, alpha):
        exposure = np.sum(2 * first**shape + alpha * (400**shape - first**shape))
        return 3 * np.log(shape / exposure) + (shape - 1) * np.log(first).sum()

    def best(alpha):
        if baseline == "exponential":
            return loglik(1, alpha)
        search = optimize.minimize_scalar(lambda shape: -loglik(shape, alpha), bounds=(0.05, 20))
        return -search.fun

    return best(0) - best(alpha)


@pytest.mark.parametrize("load", UNORDERED)
def test_an_empty_stage_has_the_binomial_limits(load):
    fit = sosc.fit(EMPTY, "exponential", load)
    assert_allclose(alpha_limits(fit, method="profile"), [0, 1.7939], atol=1e-4)
    share = stats.binomtest(0, 3).proportion_ci().high  # Clopper and Pearson's
    assert_allclose(alpha_limits(fit), [0, 2 * share / (1 - share)], rtol=1e-6)


@pytest.mark.parametrize("load", AS_ALPHA)
@pytest.mark.parametrize("baseline", ["exponential", "weibull", "nonparametric"])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_an_empty_stages_limit_is_where_the_plain_likelihood_has_fallen(baseline, load, level):
    fit, least = sosc.fit(EMPTY, baseline, load), int(load not in UNORDERED)
    drops = {"profile": stats.chi2.ppf(level, 1) / 2, "auto": -np.log((1 - level) / 2)}
    for method, drop in drops.items():
        lower, upper = alpha_limits(
            fit, level=level, method=method, draws=20_000 * (level > 0.99) or None
        )
        assert lower == least
        assert_allclose(plain_drop(baseline, upper) - plain_drop(baseline, least), drop, rtol=1e-5)


def test_the_stress_load_of_a_large_system_has_no_floor():
    """One failure moves so little load there that the exponent's limit is in the thousands."""
    sample = sosc.Sample([[100], [200], [300]], n=5_000, end=400)
    alpha = sosc.fit(sample, "exponential").confint(method="profile")["alpha2"][1]
    limits = sosc.fit(sample, "exponential", "stress").confint(method="profile")["exponent"]
    assert_allclose(limits, [-np.inf, np.log(alpha) / np.log(5_000 / 4_999)])
    assert limits[1] < -100


@pytest.mark.parametrize("load", UNORDERED)
def test_the_rate_of_an_empty_stage_has_poissons_limit(load):
    limits = sosc.fit(EMPTY, "exponential", load).confint(params="theta")["theta2"]
    assert_allclose(limits, [0, -np.log(0.025) / 600], rtol=1e-4)


@pytest.mark.parametrize("load", AS_ALPHA)
@pytest.mark.parametrize("baseline", ["weibull", "nonparametric"])
def test_a_function_of_an_empty_stages_load_has_its_limits(baseline, load):
    fit = sosc.fit(EMPTY, baseline, load)
    name = list(fit.params)[-1]
    derived = fit.derive(lambda params: params[name])
    assert_allclose([derived.lower, derived.upper], fit.confint()[name], rtol=1e-6)


@pytest.mark.parametrize("load", UNORDERED)
def test_a_life_in_an_empty_stage_has_poissons_lower_limits(load):
    life = sosc.fit(FLEET, "exponential", load).lifetime(failed=1)
    exposure = np.sum(400 - FIRSTS)
    rate = -np.log(0.025) / exposure
    assert_allclose(life.mean_interval(), [1 / rate, np.inf], rtol=0.03)
    assert_allclose(life.quantile_interval(0.1), [-np.log(0.9) / rate, np.inf], rtol=0.03)
    assert_allclose(life.interval(100), [np.exp(-100 * rate), 1], rtol=0.003)
    # Under a rate that is a unit gamma over the exposure, a life has Lomax's law.
    assert_allclose(life.prediction_interval()[0], stats.lomax.ppf(0.025, 1) * exposure, rtol=0.03)


@pytest.mark.parametrize("baseline", ["exponential", "weibull", "nonparametric"])
def test_a_forecast_in_an_empty_stage_has_the_geometric_upper_limit(baseline):
    """The fleet runs 2.5 times as long in that stage as the data did."""
    forecast = sosc.fit(FLEET, baseline).forecast(10, age=np.linspace(150, 380, 1_012), failed=1)
    assert (forecast.expected, forecast.lower) == (0, 0)
    assert abs(forecast.upper - stats.nbinom.ppf(0.975, 1, 1 / 3.5)) <= 1


def test_without_its_sample_an_empty_stage_claims_nothing():
    fit = sosc.fit_many([EMPTY], "exponential", keep=False)[0]
    assert fit.lifetime().mean_interval() == (0, np.inf)
    assert fit.forecast(1, age=[5] * 10).upper == 10


def test_an_infinite_exponent_says_nothing_of_another_stress():
    fit, systems = sosc.fit(EMPTY, "weibull", "stress"), [(1, 2), (2, 3)]
    designs = fit.designs(systems)
    assert designs.same == "each"
    assert "no system had a second failure" in " ".join(designs.notes)
    assert ((lower := designs.to_table()["B10_lower"]) > 50).all()
    assert (lower < 400).all()
    with pytest.raises(sosc.DataError, match='use same="each"'):
        fit.designs(systems, same="total")
    with pytest.raises(sosc.DataError, match="says nothing of another stress"):
        fit.at(stress=0.5)


@pytest.fixture(scope="module", params=[0, 1], ids=["on its bound", "near it"])
def frail_fit(request):
    """Single components that mostly survive hardly tell a frailty from the shape."""
    model = sosc.Model(1, "weibull", "none", shape=2, scale=1000, frailty=0.7)
    fits = (
        sosc.fit(model.simulate(100, end=600, rng=seed), "weibull", "none", frailty=True)
        for seed in range(20)
    )
    return next(fit for fit in fits if (fit.params["frailty"] > 0) == request.param)


def plain_frail_fit(sample, frailty):
    """The log-likelihood and the parameters, with the frailty held."""
    failed = ~np.isnan(sample.times[:, 0])
    time = np.where(failed, sample.times[:, 0], 600)

    def minus_loglik(logs):
        shape, scale = np.exp(logs)
        cumhaz = (time / scale) ** shape
        log_hazard = np.log(shape * cumhaz / time)[failed].sum()
        return np.log1p(frailty * cumhaz) @ (1 / frailty + failed) - log_hazard

    search = optimize.minimize(minus_loglik, [0.7, 6.5], method="Nelder-Mead", tol=1e-10)
    return -search.fun, *np.exp(search.x)


def test_a_frailty_reaches_as_far_as_the_likelihood_allows(frail_fit):
    upper = frail_fit.confint()["frailty"][1]
    assert frail_fit.confint(method="calibrated", draws=199)["frailty"][1] >= upper * (1 - 1e-12)
    loglik, shape, scale = plain_frail_fit(frail_fit.sample, upper)
    assert_allclose(2 * (frail_fit.loglik - loglik), stats.chi2.ppf(0.95, 1), rtol=1e-5)
    assert_allclose(frail_fit.derive(lambda frailty: frailty).upper, upper, rtol=1e-6)

    # All that is made from the fit allows for the model at that limit.
    farthest = sosc.Model(1, "weibull", "none", shape=shape, scale=scale, frailty=upper)
    assert frail_fit.interval(600)[1] >= farthest.cdf(600) - 1e-6
    assert frail_fit.lifetime().interval(3_000)[1] >= farthest.lifetime().sf(3_000) - 1e-6
    fleet = {"within": 500, "age": [1_500] * 1_000}
    assert frail_fit.forecast(**fleet).lower <= farthest.forecast(**fleet).expected + 1


@pytest.mark.parametrize("baseline", ["weibull", "nonparametric"])
def test_refits_along_a_frailty_keep_the_linear_load_at_its_end(baseline):
    """Two stages make the linear load the free one, so their limits must agree."""
    times = np.sort(10 * np.random.default_rng(1).weibull(2, (30, 3)), axis=1)[:, :1]
    sample = sosc.Sample(times, n=2, end=1.05 * times.max())
    linear, free = (sosc.fit(sample, baseline, load, frailty=True) for load in ("linear", "free"))
    assert linear.params["slope"] == -1
    lives = [fit.lifetime(method="asymptotic") for fit in (linear, free)]
    assert_allclose(*(life.interval(8) for life in lives), rtol=1e-4)
    fleet = {"within": 2, "age": [4] * 200, "failed": 1, "method": "asymptotic", "draws": 200}
    assert linear.forecast(**fleet).upper == free.forecast(**fleet).upper < 200


def test_stagewise_limits_that_cannot_allow_for_a_frailty_say_so():
    shapes = [sosc.shapes.weibull(1.2), sosc.shapes.weibull(1.5)]
    frail, plain = (sosc.fit(FLEET, shapes, "none", frailty=each) for each in (True, False))
    assert frail.params == pytest.approx({**plain.params, "frailty": 0})
    for fit, is_noted in ((frail, True), (plain, False), (frail.model, False)):
        life, forecast = fit.lifetime(needed=2), fit.forecast(9, age=[5] * 3, needed=2)
        assert (life.quantile_interval(0.5) == (0, np.inf)) == (forecast.upper == 3) == is_noted
        for result in (life, forecast):
            assert ("cannot allow for a frailty" in " ".join(result.notes)) == is_noted
