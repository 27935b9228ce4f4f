"""Forecasts by period, and with repairs."""

import warnings

import numpy as np
import pytest
from plain_plant import histories
from scipy import stats

import sosc

MODEL = sosc.Model(3, "weibull", "power", shape=2.2, scale=900, a=3, unit="days")
LOG = sosc.datasets.pump_log()
PUMPS = sosc.fit(LOG, "weibull", "power")


def warranty():
    rng = np.random.default_rng(3)
    age, life = np.repeat(np.arange(1.0, 13), 800), 90 * rng.weibull(1.6, 9600)
    failed = life < age
    time = np.where(failed, np.ceil(life), age)
    after = np.where(failed, time - 1, np.nan)
    return sosc.Sample.from_components(range(9600), time, failed, after=after, unit="months")


def test_each_period_of_an_assumed_fleet_is_binomial():
    model = sosc.Model(1, "weibull", shape=2, scale=900)
    table = model.forecast([100, 300, 350], age=[400] * 500, level=0.9).to_table()
    so_far = 1 - model.sf(400 + np.array([0, 100, 300, 350])) / model.sf(400)
    for name, risks in (("", np.diff(so_far)), ("total_", so_far[1:])):
        limits = stats.binom(500, risks).interval(0.9)
        assert np.array_equal([table[f"{name}lower"], table[f"{name}upper"]], limits)
    assert table["expected"] == pytest.approx(500 * np.diff(so_far))
    assert list(table["start"]) == [0, 100, 300]


def test_the_running_total_is_the_forecast_to_that_time():
    fit = sosc.fit(warranty(), "weibull")
    result = fit.forecast(["1 mo", 2, 3])
    table, alone = result.to_table(), fit.forecast(2)
    assert [table[name][1] for name in ("total", "total_lower", "total_upper")] == pytest.approx(
        [alone.expected, alone.lower, alone.upper]
    )
    assert result.to_table("system")["risk"].sum() == pytest.approx(table["expected"].sum())
    assert str(sosc.from_dict(result.to_dict())) == str(result)


@pytest.mark.parametrize("baseline", ["weibull", "nonparametric"])
@pytest.mark.parametrize("is_log", [False, True])
def test_a_late_period_is_no_less_sure_than_its_own_data_allows(baseline, is_log):
    """Its two ends share the fit's error. Drawn apart, it would be as wide as the total."""
    fit = sosc.fit(LOG if is_log else MODEL.simulate(150, rng=2), baseline, "power")
    age = np.tile([[100.0, 200, 300]], (20_000, 1)) if is_log else np.full(20_000, 200.0)
    table = fit.forecast([390, 400], age=age, needed=2).to_table()
    assert table["lower"][1] <= table["expected"][1] <= table["upper"][1]
    assert table["upper"][1] < 0.45 * (table["total_upper"][1] - table["total_lower"][1])


def test_systems_past_a_nonparametric_fits_data_do_not_raise_the_lower_limit():
    with pytest.warns(sosc.SoscWarning, match="claims nothing past its data"):
        result = sosc.fit(warranty()).forecast(1)
    assert 0.5 * np.nansum(result.risk) < result.lower < np.nansum(result.risk)


@pytest.mark.slow_peer
@pytest.mark.parametrize("options", [{}, {"frailty": True}, {"acts_on": "age"}], ids=str)
def test_repairs_that_never_end_give_the_forecast_without_them(options):
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        fit = sosc.fit(LOG, "weibull", "power", **options)
    plain, repaired = (fit.forecast([90, 300], needed=2, repair=each) for each in (None, 1e9))
    assert repaired.risk == pytest.approx(plain.risk, rel=0.02)
    for name, column in plain.to_table().items():
        assert repaired.to_table()[name] == pytest.approx(column, rel=0.005, abs=1), name


def test_the_fits_error_is_the_same_with_repairs_in_a_large_fleet():
    fit = sosc.fit(warranty(), "weibull")
    plain, repaired = (fit.forecast([1, 6], repair=each).to_table() for each in (None, 0))
    for name in ("lower", "upper", "total_lower", "total_upper"):
        assert repaired[name] == pytest.approx(plain[name], rel=0.03)
    assert repaired["failures"][1] > repaired["expected"][1]


def test_a_survivors_frailty_is_lower_with_repairs_too():
    model = sosc.Model(3, "weibull", "equal", shape=2, scale=900, frailty=2)
    plain, repaired = (model.forecast(200, age=[0, 900], needed=2, repair=r) for r in (None, 1e9))
    assert repaired.risk == pytest.approx(plain.risk, rel=0.04)


@pytest.mark.slow_peer
def test_repairs_from_any_state_agree_with_a_plain_simulation():
    ages = [[100, 800, 1200], [np.nan, 500, 900]]
    result = MODEL.forecast(300, age=ages, needed=2, repair=30)
    rows = [histories(8000, 300, 3, 2, 2.2, 900, [1, 3, 9], lambda _: 30, ages=a) for a in ages]
    assert result.risk == pytest.approx([np.mean(each[:, 4] < 300) for each in rows], rel=0.06)
    assert result.outages == pytest.approx(sum(each[:, 1].mean() for each in rows), rel=0.05)
    assert result.failures == pytest.approx(sum(each[:, 2].mean() for each in rows), rel=0.03)


def test_the_logs_own_repairs_lower_the_risk():
    result = PUMPS.forecast(360, needed=2, repair="log")
    assert result.expected < 0.25 * PUMPS.forecast(360, needed=2).expected
    assert "as the log's 264 downtimes" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": [30, 30]}, "within at row 2 is 30, but must be later than the one before"),
        ({"within": []}, "from 1 to 240 times"),
        ({"within": [-1, 3]}, "within at row 1 is -1"),
        ({"repair": -2}, "repair is -2"),
        ({"repair": "log"}, "no downtimes to go by"),
        ({"repair": 2, "age": np.arange(200_001.0)}, "at most 200,000 systems that differ"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(sosc.DataError, match=message):
        MODEL.forecast(**{"within": 30, "age": 5} | options)
