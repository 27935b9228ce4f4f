"""Lives, forecasts and draws where load acts on age or conditions change, by plain simulation."""

import numpy as np
import pytest
from exposure import clock_of, plain_failures
from numpy.testing import assert_allclose
from scipy import stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

P = np.array([0.01, 0.1, 0.5, 0.9])
WEIBULL, LOGNORMAL = stats.weibull_min(3, scale=10), stats.lognorm(0.5, scale=np.exp(2))
PARAMS = {"weibull": {"shape": 3, "scale": 10}, "lognormal": {"mu": 2, "sigma": 0.5}}
STEPS = sosc.Schedule([0, 3, 5], [0.0, 1.0, -0.5])
CYCLE = sosc.Schedule([0, 0.5], [1.0, -1.0], period=2)
SQUARES = (4 / np.arange(4, 0, -1)) ** 2


def model(baseline="weibull", acts_on="age", **more):
    reference = {"v": 0} if "v" in more else None
    params = PARAMS[baseline] | {"exponent": 2} | more
    return sosc.Model(4, baseline, "stress", acts_on=acts_on, reference=reference, **params)


def plain(law=WEIBULL, alphas=SQUARES, count=200_000, **options):
    return plain_failures(np.random.default_rng(1), count, law, alphas, **options)[0]


def assert_quantiles(quantiles, lives):
    shares = np.mean(lives[:, None] <= quantiles, axis=0)
    assert_allclose((shares - P) / np.sqrt(P * (1 - P) / lives.size), 0, atol=4)


def rigs(count=30, seed=2):
    return sosc.Sample(plain_failures(np.random.default_rng(seed), count, WEIBULL, SQUARES)[0])


@pytest.mark.parametrize(("baseline", "law"), [("weibull", WEIBULL), ("lognormal", LOGNORMAL)])
@pytest.mark.parametrize("needed", [1, 3, 4])
@pytest.mark.parametrize("frailty", [0, 0.3])
def test_a_life_is_that_of_a_plain_simulation(baseline, law, needed, frailty):
    life = model(baseline, **{"frailty": frailty} if frailty else {}).lifetime(needed=needed)
    lives = plain(law, frailty=frailty)[:, 4 - needed]
    assert_quantiles(life.quantile(P), lives)
    assert_allclose(life.sf(life.quantile(P)), 1 - P, atol=1e-4)
    if baseline == "weibull":
        assert life.mean() == pytest.approx(lives.mean(), rel=5e-3)


def test_the_stated_error_of_a_simulated_life_holds():
    life = sosc.Model(5, "weibull", "equal", shape=1, scale=1, acts_on="age").lifetime(needed=1)
    assert 0 < life.simulation_error < 1e-3
    exact = stats.gamma(5, scale=1 / 5).ppf(P)
    assert_allclose(life.quantile(P), exact, rtol=4 * life.simulation_error + 2e-4)
    assert "imulat" in str(life)


@pytest.mark.parametrize("schedule", [STEPS, CYCLE], ids=["steps", "cycle"])
def test_a_life_on_a_schedule_is_that_of_a_plain_simulation(schedule):
    mission = model(v=0.7).at(v=schedule)
    clock = clock_of(schedule, lambda v: np.exp(0.7 * v), 1e3)
    assert_quantiles(mission.lifetime(needed=2).quantile(P), plain(clock=clock)[:, 2])
    assert_quantiles(mission.quantile(P), plain(alphas=[1], clock=clock)[:, 0])
    drawn = mission.simulate(20_000, rng=1).times
    assert_quantiles(mission.lifetime(needed=2).quantile(P), drawn[:, 2])


@pytest.mark.parametrize("schedule", [STEPS, CYCLE], ids=["steps", "cycle"])
def test_a_schedule_on_the_hazard_weighs_each_step_of_the_baseline(schedule):
    mission, t = model(acts_on="hazard", v=0.7).at(v=schedule), np.arange(0, 60, 1 / 64)
    cumhaz = np.cumsum(np.diff((t / 10) ** 3) * np.exp(0.7 * schedule.at(t[1:])))
    assert_allclose(mission.cumhaz(t[1:]), cumhaz, rtol=1e-9)
    lives = plain(stats.expon(), clock=(t[1:], cumhaz))[:, 2]
    life = mission.lifetime(needed=2)
    assert_quantiles(life.quantile(P), lives)
    assert life.mean() == pytest.approx(lives.mean(), rel=3e-3)
    assert_quantiles(life.quantile(P), mission.simulate(20_000, rng=1).times[:, 2])


def test_the_life_of_unlike_components_is_that_of_a_plain_simulation():
    v = np.array([0, 0, 0.5, 1.5])
    life = model(v=0.7).at(v=v).lifetime(needed=2)
    assert_quantiles(life.quantile(P), plain(speeds=np.exp(0.7 * v))[:, 2])


@pytest.mark.parametrize("frailty", [0, 0.5])
@pytest.mark.parametrize("failed", [0, 1, 2])
def test_a_remaining_life_and_a_forecast_condition_on_the_past(failed, frailty):
    assumed = model(**{"frailty": frailty} if frailty else {})
    times = plain(count=400_000, frailty=frailty)
    lives = times[np.sum(times < 7, axis=1) == failed, 2]
    assert_quantiles(assumed.lifetime(needed=2, age=7, failed=failed).quantile(P), lives)
    risk = assumed.forecast(0.8, age=[7], failed=failed, needed=2).risk
    assert risk == pytest.approx([np.mean(lives < 7.8)], abs=4 * 0.5 / np.sqrt(lives.size))


def test_parts_with_ages_of_their_own_have_the_life_of_a_plain_simulation():
    ages = np.array([0, 3, 3, 9.0])
    assert_quantiles(model().lifetime(needed=2, age=ages).quantile(P), plain(ages=ages)[:, 2])


def test_a_forecast_follows_each_system_s_schedule():
    fleet = {"age": [4, 4, 2], "failed": [0, 0, 1], "v": [STEPS, CYCLE, STEPS]}
    for assumed in (model(v=0.7), model(acts_on="hazard", v=0.7)):
        risks = [
            1 - assumed.at(v=v).lifetime(needed=2, age=age, failed=failed).sf(age + 3)
            for age, failed, v in zip(*fleet.values(), strict=True)
        ]
        given = {"age": fleet["age"], "failed": fleet["failed"], "covariates": {"v": fleet["v"]}}
        assert_allclose(assumed.forecast(3, needed=2, **given).risk, risks, rtol=0.01)


def test_a_life_s_limits_are_near_those_of_the_other_methods():
    fit = sosc.fit(rigs(100), "weibull", "stress", acts_on="age")
    life = fit.lifetime(needed=2, n=3)
    adjusted = np.log(life.quantile_interval(0.1, 0.9) / life.quantile(0.1))
    assert adjusted[0] < -0.02 < 0.02 < adjusted[1]
    for method in ("asymptotic", "calibrated"):
        other = fit.lifetime(needed=2, n=3, method=method, rng=1).quantile_interval(0.1, 0.9)
        assert_allclose(np.log(other / life.quantile(0.1)), adjusted, atol=0.012)


def test_a_result_beyond_the_tested_conditions_gives_the_other_model_s_figure():
    sample = rigs()
    fit, on_age = (sosc.fit(sample, "weibull", "stress", acts_on=on) for on in ("hazard", "age"))
    (note,) = [note for note in fit.designs([(2, 3)]).notes if "acts_on" in note]
    told = float(note.split(" and not ")[0].split()[-1])
    assert told == pytest.approx(on_age.designs([(2, 3)]).lifetimes[0].quantile(0.1), rel=0.01)
    assert f"{on_age.loglik:.1f} against the default's {fit.loglik:.1f}" in note
    assert "acts_on" not in str(fit.lifetime(needed=3).notes + on_age.lifetime(needed=1, n=2).notes)
    assert "acts_on" in str(fit.designs([(1, 2), (3, 4)]).notes)
    assert "acts_on" in str(fit.forecast(2, age=[2.0], needed=1, n=2).notes)
    assert "acts_on" not in str(
        sosc.fit(sample, "exponential", "stress").lifetime(needed=1, n=2).notes
    )
    assert "acts_on" in str(sosc.fit(sample, load="stress").designs([(2, 3)]).notes)


def test_the_residuals_of_the_true_model_are_exponential():
    clock = clock_of(STEPS, lambda v: np.exp(0.7 * v), 1e3)
    sample = sosc.Sample(plain(count=1500, clock=clock), covariates={"v": STEPS})
    fit = sosc.fit(sample, "weibull", "stress", acts_on="age")
    assert fit.params["v"] == pytest.approx(0.7, abs=4 * fit.stderr["v"])
    residuals = fit.residuals().to_table()["residual"]
    assert stats.kstest(residuals, "expon").pvalue > 0.01
    wrong = sosc.fit(sample, "weibull", "equal", acts_on="age").residuals().to_table()["residual"]
    assert stats.kstest(wrong, "expon").pvalue < 0.001
