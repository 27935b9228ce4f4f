import json
import pickle
import warnings
from datetime import timedelta

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_plant import histories, markov
from scipy import integrate, stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore:.*The log has 27 planned stops")

ALPHA = [1, 2, 4, 8, 16, 32]
PUMPS = sosc.fit(sosc.datasets.pump_log(), "weibull", "power")
MODEL = sosc.Model(3, "weibull", "power", shape=2.2, scale=900, a=3, unit="days")


def errors_of(result):
    table = result.to_table()
    return dict(zip(table["quantity"], table["simulation_error"], strict=True))


def assert_within_error(result, **truths):
    for name, truth in truths.items():
        assert abs(getattr(result, name) - truth) <= 4 * errors_of(result)[name] + 1e-4 * truth, (
            name
        )


def nearly_exponential(n, rate, **more):
    """No chain holds for it, so it is simulated."""
    return sosc.Model(n, "weibull", ALPHA[:n], shape=1 + 1e-7, scale=1 / rate, **more)


CHAINS = {
    "two": (2, 1, 1e-3, {}),
    "one crew": (4, 2, 3e-3, {"crews": 1}),
    "two crews, standby": (3, 3, 2e-3, {"crews": 2, "standby": 2}),
    "stopping": (3, 2, 1e-2, {"in_outage": "stop"}),
    "mostly down": (3, 3, 0.2, {"crews": 1}),
    "one in a billion": (3, 1, 5e-5, {}),
    "rare, with a queue": (4, 2, 1e-6, {"crews": 1, "standby": 1}),
    "rare first failures": (1, 1, 1e-10, {}),
    "common cause": (4, 2, 1e-4, {"common": 0.02, "crews": 2}),
    "rare common cause": (3, 1, 1e-5, {"common": 1e-3, "standby": 1}),
    "all at once": (3, 2, 1e-6, {"common": 1}),
}


@pytest.mark.parametrize(("n", "needed", "rate", "options"), CHAINS.values(), ids=CHAINS)
def test_both_routes_agree_with_a_markov_chain(n, needed, rate, options):
    *figures, stops = markov(5000, n, needed, rate, ALPHA, 10, **options)
    truths = dict(zip(("unavailability", "outages", "failures"), figures, strict=True))
    policy = {name: value for name, value in options.items() if name != "common"}
    policy |= {"needed": needed, "repair": stats.expon(scale=10)}
    more = {"common": options["common"]} if "common" in options else {}

    exact = sosc.Model(n, "exponential", ALPHA[:n], rate=rate, **more).availability(5000, **policy)
    assert exact.draws == 0
    assert {name: getattr(exact, name) for name in truths} == pytest.approx(truths, 1e-6, abs=0)
    assert 1 - exact.reliability(5000) == pytest.approx(stops, rel=1e-6, abs=2e-16)

    simulated = nearly_exponential(n, rate, **more).availability(5000, **policy)
    assert simulated.draws > 0
    assert_within_error(simulated, **truths)
    assert all(errors_of(simulated)[name] < 0.01 * getattr(simulated, name) for name in truths)
    assert 1 - simulated.reliability(5000) == pytest.approx(stops, rel=0.04, abs=2e-16)


def test_the_chains_reach_one_in_a_billion():
    assert markov(5000, 3, 1, 5e-5, ALPHA, 10)[0] == pytest.approx(1e-9, rel=0.01)


def test_the_stated_error_is_the_spread_over_seeds():
    model, truth = nearly_exponential(3, 5e-5), markov(5000, 3, 1, 5e-5, ALPHA, 10)[0]
    policy = {"needed": 1, "repair": stats.expon(scale=10), "draws": 5000}
    results = [model.availability(5000, **policy, rng=seed) for seed in range(60)]
    scores = [(r.unavailability - truth) / errors_of(r)["unavailability"] for r in results]
    assert abs(np.mean(scores)) < 0.4
    assert 0.75 < np.std(scores) < 1.3


def test_rare_outages_from_a_few_very_long_repairs():
    """With one crew, all three further failures must come within the first repair."""
    rate, repair = 1e-9, stats.lognorm(1, scale=10)
    result = nearly_exponential(4, rate).availability(1e9, needed=1, repair=repair, crews=1)
    rates = np.prod(rate * np.array([4, 3, 2, 1]) * ALPHA[:4])
    assert_within_error(result, outages=1e9 * rates * repair.moment(3) / 6)
    assert errors_of(result)["outages"] < 0.02 * result.outages


def test_a_rare_outage_during_planned_work():
    """Both are due together, so each is out for 0.01 in turn, and the other is loaded."""
    model = sosc.Model(2, "exponential", [1, 3], rate=1e-9)
    result = model.availability(1050, needed=1, repair=0.01, replace_at=100, replace_time=0.01)
    assert_within_error(result, replacements=20, outages=20 * 3e-9 * 0.01)


@pytest.mark.parametrize("age", [200, 500, 1500])
def test_replacement_by_age_agrees_with_the_renewal_formula(age):
    life, within = stats.weibull_min(3, scale=900), 3e6
    cycle = integrate.quad(life.sf, 0, age)[0] + 20 * life.cdf(age)
    result = sosc.Model(1, "weibull", shape=3, scale=900).availability(
        within, needed=1, repair=20, replace_at=age, costs={"failure": 5, "replacement": 1}
    )
    cost = within * (5 * life.cdf(age) + life.sf(age)) / cycle
    assert result.cost == pytest.approx(cost, abs=4 * errors_of(result)["cost"] + 5)
    assert result.unavailability == pytest.approx(20 * life.cdf(age) / cycle, rel=0.03)


def lognormal_repair(rng):
    return rng.lognormvariate(3, 0.7)


VOLTS = sosc.Schedule([0, 700, 1500], [0, 1, -1])
PLAIN = {
    "load": {},
    "on age": {"acts_on": "age"},
    "one crew and a spare": {"crews": 1, "standby": 1, "needed": 3},
    "planned": {"replace_at": 400, "replace_time": 15},
    "planned, with a spare": {"replace_at": 500, "replace_time": 30, "standby": 1, "needed": 3},
    "as old": {"restores": "old", "in_outage": "stop", "crews": 1},
    "as old, on age": {"restores": "old", "acts_on": "age", "needed": 1, "scale": 2500},
    "common cause and frailty": {"common": 0.1, "frailty": 0.5},
    "frailty on age": {"frailty": 0.5, "acts_on": "age"},
    "falling hazard": {"shape": 0.6},
    "unlike": {"x": [0, 0.5, -1]},
    "unlike, with a spare, on age": {
        "x": [0, 0.5, -1],
        "acts_on": "age",
        "standby": 1,
        "needed": 3,
    },
    "schedule": {"x": VOLTS},
    "schedule on age": {"x": VOLTS, "acts_on": "age"},
    "with branches": {"needed": 1, "crews": 1},
}


@pytest.mark.slow_peer
@pytest.mark.parametrize("case", PLAIN.values(), ids=PLAIN)
def test_a_weibull_with_load_agrees_with_a_plain_simulation(case):
    policy = {"needed": 2, "shape": 2.2, "scale": 900} | case
    x, plain = policy.pop("x", 0), dict(policy)
    if x:
        plain |= {"steps": [*zip(x.times, np.exp(x.values), strict=True)]} if x is VOLTS else {}
        plain |= {} if x is VOLTS else {"weights": np.exp(x).tolist()}
    rows = histories(3000, 2000, 3, alpha=[1, 3, 9], repair=lognormal_repair, **plain)
    rows = np.column_stack([rows[:, :4] / [2000, 1, 1, 1], rows[:, 4] > 1200])

    own = {
        name: policy.pop(name)
        for name in ("shape", "scale", "acts_on", "common", "frailty")
        if name in policy
    }
    model = sosc.Model(3, "weibull", "power", a=3, reference={"x": 0}, x=1, **own).at(x=x)
    result = model.availability(2000, repair=stats.lognorm(0.7, scale=np.exp(3)), **policy)
    ours = [result.unavailability, result.outages, result.failures, result.replacements]
    ours = np.append(ours, result.reliability(1200))
    assert (abs(ours - rows.mean(0)) <= 4 * rows.std(0) / 3000**0.5 + 0.02 * ours).all()


@pytest.mark.parametrize(
    "model",
    [
        sosc.Model(3, "lognormal", "power", mu=6, sigma=0.6, a=2),
        sosc.Model(3, "gamma", "equal", shape=3, scale=200, frailty=0.4),
        sosc.Model(3, "loglogistic", "stress", shape=3, scale=600, exponent=2, acts_on="age"),
        sosc.Model(3, stats.uniform(0, 700), "equal", rate=1),
        sosc.Model(3, [stats.weibull_min(k, scale=500) for k in (3, 1, 2)], "equal", rate=1),
        sosc.Model(3, "weibull", "linear", shape=30, scale=500, slope=1, common=0.2),
    ],
    ids=lambda model: model.baseline,
)
def test_without_repairs_the_reliability_is_the_lifetimes(model):
    life = model.lifetime(needed=2)
    t = life.quantile([1e-7, 0.01, 0.5, 0.9])
    result = model.availability(t[-1], needed=2, repair=1e9, in_outage="stop")
    assert 1 - result.reliability(t) == pytest.approx(life.cdf(t), rel=0.05)


def test_a_life_that_cannot_end_early():
    model = sosc.Model(3, stats.uniform(100, 700), "equal", rate=1)
    result = model.availability(300, needed=2, repair=1e9)
    assert result.reliability(99) == 1
    assert 1 - result.reliability([105, 300]) == pytest.approx(
        model.lifetime(2).cdf([105, 300]), 0.04
    )


def test_minimal_repair_fails_as_often_as_the_cumulative_hazard_says():
    result = MODEL.availability(2000, needed=1, n=1, repair=0, restores="old")
    assert_within_error(result, failures=MODEL.cumhaz(2000), outages=MODEL.cumhaz(2000))


def test_a_tiny_window_keeps_its_digits():
    result = MODEL.availability(1e-3, needed=2, repair=10)
    assert_within_error(result, outages=MODEL.lifetime(needed=2).cdf(1e-3))
    assert 0 < result.outages < 1e-24


def test_the_cost_is_the_sum_of_its_parts():
    costs = {"failure": 7, "replacement": 3, "outage": 50, "downtime": 11, "upkeep": 0.01}
    r = MODEL.availability(2000, needed=2, repair=10, replace_at=700, costs=costs)
    parts = [r.failures, r.replacements, r.outages, 2000 * r.unavailability, 2000]
    assert r.cost == pytest.approx(np.dot(parts, list(costs.values())))
    assert np.isnan(MODEL.availability(2000, needed=2, repair=10).cost)


def test_threads_change_nothing_and_a_seed_does():
    one, two, other = (
        PUMPS.availability(900, needed=2, **how).to_dict()
        for how in ({"workers": 1}, {"workers": 3}, {"rng": 5})
    )
    assert one == two
    assert one["figures"] != other["figures"]


@at_least(results=15)
@settings(max_examples=25)
@given(
    st.integers(1, 5),
    st.floats(0.4, 6),
    st.floats(-4, 1),
    st.fixed_dictionaries(
        {"repair": st.sampled_from([0, 0.02, 3, [0, 0.01, 0.3], "lognorm:1,scale=0.01"])},
        optional={
            "crews": st.integers(1, 3),
            "standby": st.integers(0, 2),
            "replace_at": st.floats(0.05, 3),
            "in_outage": st.just("stop"),
        },
    ),
    st.data(),
)
def test_any_policy_gives_figures_that_fit_together(n, shape, log_within, policy, data):
    model, within = sosc.Model(n, "weibull", "equal", shape=shape, scale=1), 10**log_within
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        result = model.availability(
            within, needed=data.draw(st.integers(1, n)), draws=300, **policy
        )
    table = result.to_table()
    assert (table["lower"] <= table["estimate"] * (1 + 1e-12)).all()
    assert (table["estimate"] <= table["upper"] * (1 + 1e-12)).all()
    assert 0 <= result.unavailability <= 1
    assert result.interval("unavailability")[1] > 0
    assert result.outages <= 1.5 * result.failures
    reached("results")


def test_limits_of_a_lone_rate_are_the_exact_ones():
    times = np.array([[40.0], [90], [150], [400], [700]])
    fit = sosc.fit(times, "exponential")
    result = fit.availability(1000, needed=1, repair=0, level=0.9)
    assert result.interval("failures") == pytest.approx(
        1000 * np.array(fit.confint(0.9)["rate"]), 0.04
    )


def test_limits_follow_the_fits_own_for_the_same_question():
    life = PUMPS.lifetime(needed=2)
    result = PUMPS.availability(400, needed=2, repair=1e9)
    assert 1 - np.array(result.interval("reliability", 400)) == pytest.approx(
        1 - np.array(life.interval(400)), rel=0.04
    )


def test_limits_narrow_to_the_fits_error_in_a_large_sample():
    fit = sosc.fit(MODEL.simulate(20_000, rng=1), "weibull", "power")
    lower, upper = fit.availability(400, needed=2, repair=1e9).interval("outages")
    fitted = 1 - np.array(fit.lifetime(needed=2).interval(400))
    assert upper - lower == pytest.approx(fitted[0] - fitted[1], rel=0.3)


def test_the_error_of_the_downtimes_widens_the_limits():
    downtimes = stats.lognorm(1, scale=10).ppf((np.arange(12) + 0.5) / 12)
    seen, known = (
        PUMPS.availability(3650, needed=3, repair=repair).interval("unavailability")
        for repair in (downtimes, downtimes.mean())
    )
    assert np.log(seen[1] / seen[0]) > 4 * np.log(known[1] / known[0])


def test_an_empty_stage_gives_no_outage_but_an_upper_limit():
    runs = [(s, 0, 100 + 40 * s, 1) for s in range(12)] + [(s, 0, 700, 0) for s in range(12)]
    runs += [(s, 110 + 40 * s, 700, 0) for s in range(12)]
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        fit = sosc.fit(sosc.Sample.from_runs(*np.transpose(runs), n=2), "exponential", "power")
    with pytest.warns(sosc.SoscWarning, match="Go by the upper limits"):
        result = fit.availability(700, needed=1)
    assert result.outages == 0
    # No failure in 120 days of load allows for 3.69, and the 12 systems were watched as long.
    assert result.interval("outages")[1] == pytest.approx(3.69 / 12, rel=0.3)


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
def test_without_any_failure_the_upper_limit_is_poissons():
    sample = sosc.Sample.from_components(range(10), [500] * 10, [0] * 10)
    result = sosc.fit(sample, "exponential").availability(5000, needed=1, repair=1)
    assert result.failures == 0
    assert result.interval("failures") == pytest.approx((0, 3.69), rel=0.12)


def test_a_zero_that_was_simulated_has_an_upper_limit():
    with pytest.warns(sosc.SoscWarning, match="No outage was simulated"):
        result = MODEL.availability(900, needed=2, repair=0)
    assert result.outages == 0 < result.interval("outages")[1] < 1e-3


def test_a_nonparametric_fit_gives_young_parts_their_low_hazard():
    """An outage needs the spare that has just started to fail, or the other part."""
    model = sosc.Model(1, "weibull", shape=3, scale=100)
    policy = {"needed": 1, "standby": 1, "replace_at": 80, "repair": 4, "level": 0.9}
    truth = model.availability(400, **policy).unavailability
    limits = [
        sosc.fit(model.simulate(60, rng=seed), load="none")
        .availability(400, **policy)
        .interval("unavailability")
        for seed in range(4)
    ]
    lower, upper = np.median(limits, axis=0)
    assert truth / 1000 < lower < truth < upper < 1000 * truth


def test_a_nonparametric_fit_is_near_the_weibull_and_stops_at_its_data():
    fit = sosc.fit(PUMPS.sample, load="power")
    ours, weibull = (each.availability(3650, needed=2, replace_at=900) for each in (fit, PUMPS))
    assert ours.outages == pytest.approx(weibull.outages, rel=0.12)
    assert ours.interval("failures") == pytest.approx(weibull.interval("failures"), rel=0.06)
    with pytest.raises(sosc.DataError, match=r"claims nothing past its data.*replace_at="):
        fit.availability(3650, needed=2)


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"frailty": True},
        {"robust": True},
        {"common_cause": 2},
        {"acts_on": "age"},
        {"fixed": {"shape": 2}},
        {"prior": {"a": "lognorm:1,scale=2"}},
        {"load": "increasing"},
        {"load": "linear"},
        {"load": "stress"},
        {"baseline": "lognormal"},
    ],
    ids=str,
)
def test_every_kind_of_fit_has_limits_of_a_likely_width(options):
    fit = sosc.fit(PUMPS.sample, **{"baseline": "weibull", "load": "power"} | options)
    result = fit.availability(2000, needed=2)
    lower, upper = np.array(result.interval("unavailability")) / result.unavailability
    assert 0.5 < lower < 0.85
    assert 1.2 < upper < 2


def test_a_fit_from_a_batch_needs_only_its_repairs():
    fit = sosc.fit_many([PUMPS.sample], "weibull", "power", keep=False)[0]
    ours, whole = (each.availability(2000, needed=2, repair=16) for each in (fit, PUMPS))
    assert ours.interval("outages") == pytest.approx(whole.interval("outages"), rel=0.08)


def test_one_limit_alone():
    both, upper = (
        PUMPS.availability(900, needed=2, **how)
        for how in ({"level": 0.9}, {"level": 0.95, "side": "upper"})
    )
    assert upper.interval("outages") == pytest.approx((0, both.interval("outages")[1]))
    assert upper.interval("availability") == pytest.approx((0, both.interval("availability")[1]))


def test_the_logs_own_downtimes_count_a_repair_that_has_not_ended():
    orders = {"system": range(12), "position": [1] * 12, "down": 100 + 30 * np.arange(12.0)}
    up = orders["down"] + np.append([10] * 11, np.nan)
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        fit = sosc.fit(sosc.Sample.from_outages(**orders, up=up, end=500), "exponential")
    with pytest.warns(sosc.SoscWarning, match="ends before the longest 8% of repairs"):
        assert "a repair takes 15 on average" in str(fit.availability(900, needed=1))


def test_another_size_under_the_default_names_the_other_model():
    with pytest.warns(sosc.SoscWarning) as caught:
        result = (
            sosc.fit(PUMPS.sample, "weibull", "stress").at(stress=1.5).availability(900, needed=2)
        )
    assert any("the expected number of outages is" in str(each.message) for each in caught)
    assert "stress 1.5" in str(result)


@pytest.mark.parametrize(
    ("systems", "lead_time"), [(1, None), (10, None), (10, 200), (20_000, 100)]
)
def test_spares_of_a_steady_demand_are_poissons(systems, lead_time):
    result = sosc.Model(2, "exponential", rate=0.001).availability(
        5000, needed=2, repair=0, systems=systems
    )
    for chance in (0.6, 0.95, 0.999):
        wanted = stats.poisson(0.002 * systems * (lead_time or 5000)).ppf(chance)
        assert result.spares(chance, lead_time) == pytest.approx(wanted, rel=0.012)


def test_spares_allow_for_the_fits_error():
    """A gamma rate makes the fleet's Poisson count a negative binomial."""
    fit = sosc.fit(np.arange(50.0, 2000, 100)[:, None], "exponential")
    result = fit.availability(1000, needed=1, repair=0, systems=300)
    wanted = stats.nbinom(20, 20_000 / (20_000 + 300 * 1000)).ppf(0.95)
    assert result.spares(0.95) == pytest.approx(wanted, rel=0.025)


def test_spares_last_through_the_time_when_all_are_due_together():
    result = MODEL.availability(3650, needed=2, repair=5, replace_at=100, systems=10)
    assert result.spares(0.9, lead_time="2 days") == 30


def test_it_is_stored_whole():
    result = PUMPS.availability(900, needed=2, repair=stats.gamma(2, scale=5), costs={"outage": 1})
    as_json = sosc.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    for again in (as_json, pickle.loads(pickle.dumps(result))):
        assert str(again) == str(result)
        assert again.reliability(500) == result.reliability(500)


@pytest.mark.parametrize(
    "within", ["2 years", "17532 h", timedelta(days=730.5), np.timedelta64(24, "M"), 730.5]
)
def test_a_length_of_time_may_name_its_unit(within):
    result = MODEL.availability(
        within, needed=2, repair=["36 h", 3] * 5, replace_at="1 y", draws=3000
    )
    bare = MODEL.availability(730.5, needed=2, repair=[1.5, 3] * 5, replace_at=365.25, draws=3000)
    assert result.to_dict() == bare.to_dict()
    assert "over 730.5 days" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": -1}, "within is -1, but must be positive"),
        ({"within": "3 km"}, "'3 km', which has no length in 'days'"),
        ({"repair": -1}, "repair is -1, but must be finite, and 0 or more"),
        ({"repair": [2, np.nan]}, "repair at row 2"),
        ({"repair": []}, "repair is empty"),
        ({"repair": stats.norm(2, 5)}, "repair is negative with probability 0.34"),
        ({"repair": stats.poisson(3)}, "repair must be a continuous distribution"),
        ({"repair": stats.gamma}, "repair must be frozen"),
        ({"repair": "quick"}, "repair is 'quick', but must name"),
        ({"repair": 1e-12}, "too short beside within"),
        ({"repair": None}, "no downtimes to go by.*give repair="),
        ({"replace_at": 0}, "replace_at is 0, but must be positive"),
        ({"replace_at": 9, "replace_time": -1}, "replace_time is -1"),
        ({"replace_time": 1}, "give replace_at= too"),
        ({"costs": {"failure": -1}}, "the cost 'failure' is -1"),
        ({"costs": {"labour": 1}}, "'labour' is no known cost: costs has 'failure'"),
        ({"costs": 5}, "costs must give amounts by name"),
        ({"crews": 0}, "crews is 0, but must be a whole number from 1"),
        ({"standby": -1}, "standby is -1"),
        ({"needed": 4}, "needed is 4, but must be at most n, which is 3"),
        ({"n": 1001}, "from 1 to 1,000"),
        ({"restores": "better"}, "restores must be one of 'new', 'old'"),
        ({"within": 1e12}, "more than 3,333,333 events"),
        ({"replace_at": 1e-9}, "more than 3,333,333 events"),
        ({"within": 1e7, "draws": 10_000_000}, "draws is 10,000,000, but at most"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(sosc.DataError, match=message):
        MODEL.availability(**{"within": 900, "needed": 2, "repair": 5} | options)


def test_a_replacement_that_would_always_stop_the_system_is_never_made():
    with pytest.warns(sosc.SoscWarning, match="none is ever made"):
        result = MODEL.availability(900, needed=3, repair=5, replace_at=100, replace_time=1)
    assert result.interval("replacements") == (0, 0)


def test_a_load_is_not_carried_into_a_stage_that_decides():
    model = sosc.Model(4, "weibull", [1, 2], shape=2, scale=900)
    with pytest.raises(sosc.DataError, match="3 stages need one each"):
        model.availability(900, needed=2, repair=5)
    with pytest.warns(sosc.SoscWarning, match="known only with up to 1 part out"):
        model.availability(900, needed=3, repair=5)
    assert not model.availability(900, needed=3, repair=5, in_outage="stop").notes
