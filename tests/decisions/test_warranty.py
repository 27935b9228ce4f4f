"""A warranty that ends at some age: in the chart, and in the forecast."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc

LIFE = stats.weibull_min(1.6, scale=90)
MONTHS, WARRANTY = 20, 12
AGES = np.array([0, 5.5, 11, 12, 30])


def chart(path, past_warranty):
    rng, lines = np.random.default_rng(5), []
    names = [f"{2025 + month // 12}-{month % 12 + 1:02}" for month in range(MONTHS + 1)]
    for month in range(MONTHS):
        shares = np.diff(LIFE.cdf(np.arange(MONTHS - month + 1)))
        returns = list(map(str, rng.multinomial(5000, [*shares, 0])[:-1]))
        if past_warranty is not None:
            returns[WARRANTY:] = [past_warranty] * len(returns[WARRANTY:])
        lines.append(",".join([names[month], "5000", *[""] * month, *returns]))
    path.write_text("\n".join([",".join(["Month", "Shipped", *names[1:]]), *lines]))
    return path


@pytest.mark.parametrize("cell", ["", "0"])
def test_returns_that_stop_at_some_age_get_advice_that_gives_the_true_life(tmp_path, cell):
    path = chart(tmp_path / "chart.csv", cell)
    with pytest.warns(sosc.SoscWarning, match="If the warranty ends there, give end=12"):
        sosc.read(path)
    limits = sosc.fit(sosc.read(path, end=WARRANTY), "weibull").confint(0.99)
    assert limits["shape"][0] < 1.6 < limits["shape"][1] < 1.8
    assert limits["scale"][0] < 90 < limits["scale"][1]


def test_a_chart_with_later_returns_gets_no_note_and_refuses_an_end(tmp_path):
    path = chart(tmp_path / "chart.csv", None)
    assert not sosc.read(path).notes
    with pytest.raises(sosc.DataError, match="returns after the age end=12: give end=None"):
        sosc.read(path, end=WARRANTY)


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
def test_a_stop_after_the_greatest_age_does_not_count(acts_on):
    model = sosc.Model(2, "weibull", "equal", shape=1.6, scale=90, acts_on=acts_on)
    forecast = model.forecast([3, 8], age=AGES, needed=2, max_age=WARRANTY)
    lasts = (LIFE.sf(np.clip(AGES + 8, AGES, np.maximum(AGES, WARRANTY))) / LIFE.sf(AGES)) ** 2
    assert_allclose(forecast.risk, 1 - lasts, rtol=1e-3, atol=1e-12)
    assert_allclose(forecast.periods["expected"].sum(), forecast.expected)


@pytest.mark.parametrize("baseline", ["weibull", "nonparametric"])
def test_a_fit_gives_the_returns_that_the_warranty_covers(tmp_path, baseline):
    sample = sosc.read(chart(tmp_path / "chart.csv", ""), end=WARRANTY)
    forecast = sosc.fit(sample, baseline).forecast([6, 12, 18], max_age="1 year")
    truth = np.sum(1 - LIFE.sf(WARRANTY) / LIFE.sf(forecast.age))
    assert 0.85 * truth < forecast.lower < truth < forecast.upper < 1.15 * truth
    assert forecast.periods["upper"][-1] == 0


def test_what_has_no_one_age_is_refused():
    model = sosc.Model(2, "weibull", shape=1.6, scale=90)
    with pytest.raises(sosc.DataError, match="does not go with repair="):
        model.forecast(3, age=AGES, repair=1, max_age=WARRANTY)
    with pytest.raises(sosc.DataError, match="max_age"):
        model.forecast(3, age=AGES, max_age=0)


def test_a_bad_cell_among_the_units_shipped_is_named(tmp_path):
    path = chart(tmp_path / "chart.csv", None)
    path.write_text(path.read_text().replace("5000", "#REF!", 1))
    with pytest.raises(sosc.DataError, match=r"line 2, column 2 \(Shipped\)"):
        sosc.read(path, layout="nevada")
