import json

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore:.*The log has 27 planned stops")

MODEL = sosc.Model(3, "weibull", "power", shape=2.2, scale=900, a=3)
PUMPS = sosc.fit(sosc.datasets.pump_log(), "weibull", "power")
COSTS = {"failure": 6000, "replacement": 2000, "downtime": 5000}


def test_the_cheapest_age_is_that_of_the_renewal_formula():
    life = stats.weibull_min(3, scale=900)
    best = optimize.minimize_scalar(
        lambda age: (1 + 4 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0], (200, 900)
    ).x
    ages = {factor: {"replace_at": factor * best} for factor in (0.7, 1, 1.4)}
    result = sosc.Model(1, "weibull", shape=3, scale=900).policies(
        1e5, ages, needed=1, repair=0, costs={"failure": 5, "replacement": 1}
    )
    assert result.best == "1"
    assert result.verdict.startswith("'1' is the cheapest, with >99% probability.")


def test_options_and_costs_are_laid_over_the_shared_ones():
    own = {"night": {"repair": 2, "costs": {"upkeep": 4, "failure": 7000}}}
    shared = {"needed": 2, "crews": 1, "draws": 500}
    ours = MODEL.policies(2000, own, repair=9, costs=COSTS, **shared)["night"]
    alone = MODEL.availability(2000, repair=2, costs=COSTS | own["night"]["costs"], **shared)
    assert ours.to_dict() == alone.to_dict()


def test_common_random_numbers_tell_close_policies_apart():
    ways = {"a": {"repair": 10}, "b": {"repair": 9.99}, "b again": {"repair": 9.99}}
    table = MODEL.policies(3650, ways, needed=2, costs=COSTS, draws=2000).to_table()
    assert np.ptp(table["cost"]) < 0.2 * np.ptp([table["cost_lower"], table["cost_upper"]])
    assert table["cheapest"][1] == table["cheapest"][2] > 0.45


def test_the_chance_of_being_cheapest_is_that_of_the_fits_error():
    """A contract beats paying for each failure if the rate is over its price."""
    fit = sosc.fit(np.arange(50.0, 2000, 100)[:, None], "exponential")
    price = stats.gamma(20, scale=1 / 20_000).ppf(0.7)
    ways = {"pay": {"costs": {"failure": 1}}, "contract": {"costs": {"upkeep": price}}}
    result = fit.policies(1000, ways, needed=1, repair=0)
    assert result.probability == pytest.approx([0.7, 0.3], abs=0.03)
    assert result.verdict.startswith("The data cannot tell which is the cheapest.")
    limits = 1000 * (np.array(fit.confint()["rate"]) - price)
    table = result.to_table()
    assert [table["saving_lower"][1], table["saving_upper"][1]] == pytest.approx(limits, abs=0.04)


def test_without_costs_they_are_ranked_by_availability():
    result = PUMPS.policies(2000, {"as now": {}, "a spare": {"standby": 1}}, needed=2)
    assert result.verdict.startswith("'a spare' is the most available, with >99%")
    assert "cheapest" not in result.to_table()


def test_an_exact_policy_goes_beside_a_simulated_one():
    fit = sosc.fit(PUMPS.sample, "exponential", "power")
    ways = {"random": {"repair": "expon:scale=10"}, "fixed": {"repair": 10}}
    result = fit.policies(3650, ways, needed=2, crews=1, costs={"downtime": 1})
    assert result["random"].draws == 0 < result["fixed"].draws
    assert result.probability[1] > 0.99


def test_a_note_names_the_policies_that_it_is_about():
    ways = {"as now": {}, "planned": {"replace_at": 500, "replace_time": 1}}
    (note,) = PUMPS.policies(900, ways, needed=2).notes
    assert note.startswith("Of 'as now': The log has 27 planned stops.")


def test_the_sample_is_stored_once_and_each_policy_gets_it_back():
    result = PUMPS.policies(900, {"a": {}, "b": {"crews": 1}}, needed=2, costs=COSTS, systems=9)
    text = json.dumps(result.to_dict(), allow_nan=False)
    again = sosc.from_dict(json.loads(text))
    assert text.count('"type": "Sample"') == 1
    assert str(again) == str(result)
    assert again["b"].spares(0.9) == result["b"].spares(0.9)


def test_the_plot_is_against_the_age_if_that_is_what_varies():
    ages = {"never": {}} | {f"at {age}": {"replace_at": age} for age in (600, 300, 450)}
    result = MODEL.policies(2000, ages, needed=2, repair=9, costs=COSTS)
    picture = result._picture()
    assert picture["axes"]["xlab"] == "age of replacement"
    assert list(picture["layers"][0]["x"]) == [300, 450, 600]
    assert list(picture["layers"][0]["y"]) == [result[f"at {a}"].cost for a in (300, 450, 600)]
    named = MODEL.policies(2000, {"$a$": {}, "b": {"crews": 1}}, needed=2, repair=9)._picture()
    assert named["x_ticks"]["labels"] == ["$a$", "b"]


@pytest.mark.parametrize(
    ("policies", "message"),
    [
        ({}, "1 to 64 policies"),
        ({str(name): {} for name in range(65)}, "1 to 64 policies"),
        ({"a": 3}, "in the policy 'a', it must give options by name"),
        ({"a": {"repairs": 3}}, "in the policy 'a', 'repairs' is no option"),
        ({"a": {"crews": 0}}, "in the policy 'a', crews is 0"),
        ({"a": {"costs": {"labor": 1}}}, "'labor' is no known cost"),
        ({"a": {"needed": None}}, "needed is missing"),
        ({1: {}, "1": {}}, "two policies are named '1'"),
    ],
)
def test_bad_policies_are_refused_by_name(policies, message):
    with pytest.raises(sosc.DataError, match=message):
        MODEL.policies(900, policies, needed=2, repair=5)


@pytest.mark.filterwarnings("ignore:Each component carries")
def test_plots_say_at_which_conditions_they_hold():
    values = {"shape": 2, "scale": 900, "heat": 0.1}
    model = sosc.Model(3, "weibull", "equal", reference={"heat": 20}, **values).at(heat=25)
    results = (
        model.availability(900, needed=2, repair=5),
        model.policies(900, {"slow": {"repair": 9}, "fast": {"repair": 3}}, needed=2),
        model.designs([(2, 3), (3, 4)]),
    )
    for result in results:
        assert result._picture()["subject"].endswith("at heat 25")
