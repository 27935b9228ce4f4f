from functools import reduce

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sosc
from sosc._uncertainty.calibration import Sampling, calibrate

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

TRUTH = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=2)
SAMPLE = TRUTH.simulate(20, end=600, rng=1)
FIT = sosc.fit(SAMPLE, "weibull", "stress")
RNG = np.random.default_rng(0)
AGE, FAILED = RNG.uniform(0, 500, 500), RNG.integers(0, 3, 500)
SHAPES = [sosc.shapes.weibull(power) for power in (0.8, 1, 1.3, 2)]


def by_lifetimes(model, within, age, failed, needed):
    return [
        model.lifetime(needed=needed, failed=lost, age=old).cdf(old + within)
        for old, lost in zip(age, failed, strict=True)
    ]


def pmf_of(risks):
    return reduce(np.convolve, ([1 - risk, risk] for risk in risks))


def limits_of(pmf, level):
    return np.searchsorted(np.cumsum(pmf), [(1 - level) / 2, (1 + level) / 2]).tolist()


@pytest.mark.parametrize(
    "model",
    [
        TRUTH,
        FIT,
        sosc.fit(TRUTH.simulate(60, rng=2)),
        sosc.fit(sosc.Sample(np.ceil(TRUTH.simulate(60, rng=2).times / 150) * 150, inspected=150)),
        TRUTH.at(stress=[0.5, 1, 1, 1.5]),
        sosc.Model(4, "lognormal", "power", mu=6, sigma=1, a=2, frailty=0.5),
        sosc.Model(4, "weibull", "power", shape=3, scale=200, a=9, frailty=6),
        sosc.Model(4, "gamma", "equal", shape=2, scale=300, frailty=1e-5),
        sosc.Model(4, "exponential", "stress", rate=0.002, exponent=1, frailty=1).at(
            stress=[1, 1, 2, 2]
        ),
        sosc.Model(4, SHAPES, "equal", rate=1e-3),
    ],
)
def test_each_risk_is_that_of_the_systems_own_lifetime(model):
    age, failed = [0, 40, 450, 300, 100, 500], [0, 0, 0, 1, 2, 2]
    forecast = model.forecast(90, age=age, failed=failed, needed=2)
    assert_allclose(forecast.risk, by_lifetimes(model, 90, age, failed, 2), rtol=3e-4)
    assert forecast.expected == pytest.approx(forecast.risk.sum())


def test_a_large_fleet_has_the_same_risks_on_any_threads():
    age, failed = np.tile(AGE, 300), np.tile(FAILED, 300)
    one, two = (FIT.forecast(50, age=age, failed=failed, needed=2, workers=w) for w in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert_allclose(
        one.risk[-500:][:20], by_lifetimes(FIT, 50, AGE[:20], FAILED[:20], 2), rtol=1e-6
    )


def test_so_has_a_large_fleet_of_frail_systems():
    model = sosc.Model(4, "weibull", "stress", frailty=2, **TRUTH.params)
    small, large = (
        model.forecast(50, age=np.tile(AGE, copies), failed=np.tile(FAILED, copies), needed=2)
        for copies in (1, 80)
    )
    assert_allclose(large.risk[:500], small.risk, rtol=3e-4)


def test_systems_may_differ_in_size_need_and_covariates():
    fit = sosc.fit(
        sosc.Sample(SAMPLE.times, 4, end=600, covariates={"kg": [3, 5] * 10, "lot": [*"AABB"] * 5}),
        "weibull",
        "stress",
        stress="kg",
    )
    fleet = pd.DataFrame({"kg": [3, 4, 9], "lot": ["B", "A", "B"]})
    n, needed = [4, 2, 6], [3, 1, 2]
    forecast = fit.forecast(80, age=200, failed=1, n=n, needed=needed, covariates=fleet)
    for row, values in enumerate(fleet.to_dict("records")):
        life = fit.at(values).lifetime(needed=needed[row], n=n[row], failed=1, age=200)
        assert forecast.risk[row] == pytest.approx(life.cdf(280))
    assert any("kg of 9 is outside the data" in note for note in forecast.notes)
    partly = fit.forecast(80, age=pd.Series([1, 2, 3], [*"pqr"]), covariates={"kg": [3, 4, 5]})
    assert "no values of 'lot'" in partly.notes[-1]
    assert partly.to_table()["system"] == ["p", "q", "r"]
    with pytest.raises(sosc.DataError, match="only the columns 'kg', 'lot'"):
        fit.forecast(80, age=1, covariates=fleet.assign(system=1))


def test_by_default_the_fleet_is_the_samples_running_systems_with_their_covariates():
    table = pd.DataFrame(SAMPLE.to_table())
    table = table.loc[table.index.repeat(table["count"])]
    heat = 20 + 3 * table.system
    names = [f"rig {each:02}" for each in table.system]
    sample = sosc.Sample.from_components(names, table.time, table.failed, covariates={"heat": heat})
    fit = sosc.fit(sample, "weibull", "stress")
    lost = np.sum(~np.isnan(SAMPLE.times), axis=1)
    running = np.flatnonzero(lost < 3)
    given = {"age": 600, "failed": lost[running], "needed": 2}
    own = fit.forecast(100, needed=2)
    assert own.to_table()["system"] == [f"rig {each + 1:02}" for each in running]
    assert_allclose(
        own.risk, fit.forecast(100, covariates={"heat": 23 + 3 * running}, **given).risk
    )
    assert_allclose(*(fit.at(heat=30).forecast(100, **o).risk for o in ({"needed": 2}, given)))


def test_the_samples_unlike_components_are_known_by_which_survive():
    sample = sosc.datasets.diabetic(covariates=True)
    fit = sosc.fit(sample, "exponential", "free")
    forecast, rows = fit.forecast(12), pd.DataFrame(sample.to_table())
    left = rows[rows.failed == 0].groupby("system").treated.first()[forecast.system].to_numpy()
    alone = forecast.failed == 1
    hazards = [fit.alpha[1] * fit.at(treated=each).cumhaz(12) for each in left[alone]]
    assert_allclose(forecast.risk[alone], -np.expm1(-np.array(hazards)))
    assert_allclose(forecast.risk[~alone], fit.at(treated=[0, 1]).lifetime().cdf(12))


@settings(max_examples=25)
@given(st.lists(st.floats(0, 3000), min_size=1, max_size=30), st.sampled_from([0.5, 0.9, 0.99]))
def test_an_assumed_models_limits_are_those_of_the_exact_law(age, level):
    forecast = TRUTH.forecast(300, age=age, level=level)
    assert [forecast.lower, forecast.upper] == limits_of(pmf_of(forecast.risk), level)


@pytest.mark.parametrize("within", [5, 300, 900])
def test_so_are_those_of_a_large_fleet(within):
    alike = TRUTH.forecast(within, age=np.full(50_000, 400), needed=3)
    assert (alike.lower, alike.upper) == stats.binom.interval(0.95, 50_000, alike.risk[0])
    mixed = TRUTH.forecast(within, age=np.tile(AGE, 12), failed=np.tile(FAILED, 12), needed=2)
    assert_allclose([mixed.lower, mixed.upper], limits_of(pmf_of(mixed.risk), 0.95), atol=1)


@pytest.mark.slow_peer
@pytest.mark.parametrize("frailty", [False, True])
def test_a_fits_limits_are_those_of_a_plain_mixture_over_its_draws(frailty):
    times = TRUTH.simulate(20, rng=3).times * np.tile([[1], [1 + frailty]], (10, 1))
    fit = sosc.fit(times, "weibull", "stress", frailty=frailty)
    state = {"age": AGE, "failed": FAILED, "needed": 2}
    estimate = fit._estimate
    drawn = estimate.model.values_of(calibrate(estimate, Sampling(199), 0.9, demanded=True).psi)
    models = (
        sosc.Model(4, "weibull", "stress", **dict(zip(fit.params, v, strict=True))) for v in drawn
    )
    risks = np.array([model.forecast(100, **state).risk for model in models])
    totals = (RNG.random((40, *risks.shape)) < risks).sum(axis=2)
    forecast = fit.forecast(100, level=0.9, method="calibrated", draws=199, **state)
    assert_allclose([forecast.lower, forecast.upper], np.quantile(totals, [0.05, 0.95]), rtol=0.05)


@pytest.mark.parametrize("baseline", ["weibull", "nonparametric"])
def test_the_fits_error_does_not_average_out_over_a_large_fleet(baseline):
    fit = sosc.fit(TRUTH.simulate(3000, rng=4), baseline, "stress")
    forecast = fit.forecast(150, age=np.full(2_000_000, 300.0), failed=1, needed=2)
    reliable = fit.lifetime(needed=2, failed=1, age=300).interval(450)
    assert_allclose(
        np.array([forecast.upper, forecast.lower]) / 2e6, 1 - np.array(reliable), rtol=0.01
    )


def test_a_nonparametric_fit_claims_nothing_past_its_data():
    fit = sosc.fit(SAMPLE)
    with pytest.warns(sosc.SoscWarning, match="NaN for 2 systems"):
        forecast = fit.forecast(100, age=[100, 550, 9000], needed=3)
    assert_array_equal(np.isnan(forecast.risk), [False, True, True])
    assert np.isnan(forecast.expected)
    assert forecast.lower == 0
    assert forecast.upper == 3


def test_a_time_without_failures_is_not_taken_as_safe():
    forecast = sosc.fit(SAMPLE).forecast(0.9 * np.nanmin(SAMPLE.times), age=[0] * 1000, needed=4)
    assert forecast.expected == 0 == forecast.lower
    assert 60 < forecast.upper < 200  # Jeffreys' limit for no failure among 80 is 118


def test_a_stage_without_a_failure_is_not_taken_as_safe():
    fit = sosc.fit(sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7), "exponential")
    forecast = fit.forecast(5)
    assert (forecast.expected, forecast.upper) == (0, 3)
    assert "its alpha is 0" in forecast.notes[-1]


def test_the_summary_ranks_the_systems(ax):
    forecast = FIT.forecast(100, age=AGE, failed=FAILED, needed=2)
    first = repr(forecast).partition("risk\n")[2].split()[0]
    assert int(first) == np.argmax(forecast.risk) + 1
    assert "2-out-of-4 system" in repr(forecast)
    assert_allclose(forecast.plot(ax).lines[2].get_ydata(), forecast.risk[FAILED == 2])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"age": [1, -2]}, "age at row 2 is -2"),
        ({"age": [1, np.nan]}, "age at row 2 is nan"),
        ({"age": []}, "age is empty"),
        ({"age": [1, 2, 3], "failed": [0, 1]}, "failed has 2 values, but age has 3"),
        ({"age": [1, 2], "failed": [0, 0.5]}, "failed at row 2 is 0.5"),
        ({"age": [1, 2], "failed": [0, 2], "needed": 3}, "failed at row 2 is 2, but a 3-out-of-4"),
        ({"age": 1, "needed": 5}, "needed is 5, but must be at most n, which is 4"),
        ({"needed": 5}, "needed is 5"),
        ({"failed": [0, 1]}, "age is missing"),
        ({"age": [1, 2], "covariates": {"stress": [1, 2, 3]}}, "age has 2 values"),
        ({"age": 1, "covariates": {"heat": 3}}, "no covariate 'heat'"),
        ({"within": 0}, "within is 0"),
    ],
)
def test_impossible_values_are_named(options, words):
    with pytest.raises(sosc.DataError, match=words):
        FIT.forecast(**{"within": 10} | options)


def test_a_sample_with_no_running_system_and_a_model_need_a_fleet():
    for model in (sosc.fit(sosc.datasets.kim_kvam(1)), TRUTH):
        with pytest.raises(sosc.DataError, match="give age="):
            model.forecast(1)


def test_a_short_window_over_many_ages_has_the_error_of_the_whole_curve():
    """The fleet's total is a constant times the curve's rise from 100 to 700."""
    model = sosc.Model(1, "exponential", "none", rate=1e-3)
    fit = sosc.fit(model.simulate(100, rng=0), load="none")
    forecast = fit.forecast(0.1, age=np.linspace(100, 700, 100_000), level=0.9)
    failures = np.count_nonzero((fit.sample.times > 100) & (fit.sample.times < 700))
    count = stats.nbinom(failures, failures / (failures + forecast.expected))
    assert_allclose([forecast.lower, forecast.upper], count.ppf([0.05, 0.95]), atol=1)


def test_a_few_other_ages_do_not_make_a_fleet_of_one_age_safe():
    fit, within = sosc.fit(SAMPLE), 0.9 * np.nanmin(SAMPLE.times)
    alone = fit.forecast(within / 1e3, age=[0] * 10_000, needed=4)
    among = fit.forecast(within / 1e3, age=[0] * 10_000 + list(range(100, 200)), needed=4)
    assert among.upper >= 0.9 * alone.upper > 500


@pytest.mark.parametrize("within", [1e-300, 1e-13, 1e-9, 4.9e-5, 5.1e-5])
@pytest.mark.parametrize(
    ("baseline", "params", "life"),
    [
        ("exponential", {"rate": 1e-3}, stats.expon(scale=1e3)),
        ("weibull", {"shape": 2, "scale": 900}, stats.weibull_min(2, scale=900)),
        ("lognormal", {"mu": 6, "sigma": 0.5}, stats.lognorm(0.5, scale=np.exp(6))),
        ("gamma", {"shape": 3, "scale": 200}, stats.gamma(3, scale=200)),
        (stats.invgauss, {"mu": 1, "scale": 900}, stats.invgauss(1, scale=900)),
        ([sosc.shapes.weibull(2), "exponential"], {"rate": 1e-6}, stats.weibull_min(2, scale=1e3)),
    ],
)
def test_a_tiny_window_has_the_risk_of_the_hazard(baseline, params, life, within):
    model, hazard = sosc.Model(2, baseline, "none", **params), 2 * life.pdf(500) / life.sf(500)
    assert_allclose(model.forecast(within, age=[500], needed=2).risk, hazard * within, rtol=1e-5)
    if isinstance(baseline, list):
        return
    span = (500 + within) - 500
    assert_allclose(model.lifetime(needed=2, age=500).cdf(500 + span), hazard * span, rtol=1e-5)
