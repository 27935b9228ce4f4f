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
    with pytest.warns(sosc.SoscWarning, match="after the age of 12 months.* as end= in reading"):
        sosc.fit(sosc.read(path), "weibull")
    limits = sosc.fit(sosc.read(path, end=WARRANTY), "weibull").confint(0.99)
    assert limits["shape"][0] < 1.6 < limits["shape"][1] < 1.8
    assert limits["scale"][0] < 90 < limits["scale"][1]


def test_a_chart_with_later_returns_gets_no_note_and_refuses_an_end(tmp_path):
    path = chart(tmp_path / "chart.csv", None)
    assert not sosc.fit(sosc.read(path), "weibull").notes
    with pytest.raises(sosc.DataError, match=r"returns after the age end=12: .*end=20"):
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
    sample = sosc.read(chart(tmp_path / "chart.csv", ""), end="1 year")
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


def test_columns_for_the_months_to_come_change_nothing(tmp_path):
    path = chart(tmp_path / "chart.csv", None)
    clean = sosc.fit(sosc.read(path), "weibull").params
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([f"{header},2026-10,2026-11", *(f"{row},," for row in rows)]))
    with pytest.warns(sosc.SoscWarning, match="under 2026-10, 2026-11.* still to come"):
        sample = sosc.read(path)
    assert sosc.fit(sample, "weibull").params == clean


def chart_of_even_shipping(path, life, has_own_month):
    """Its counts are the expected ones. Without its own month, those returns are in the next."""
    names, first = [f"{2025 + month // 12}-{month % 12 + 1:02}" for month in range(MONTHS)], 1
    first -= has_own_month
    ages = np.arange(1 + first, MONTHS + 1) - (np.arange(200)[:, None] + 0.5) / 200
    returns = np.diff(50_000 * life.cdf(ages.clip(0, WARRANTY)).mean(axis=0), prepend=0).round()
    lines = [["Month", "Shipped", *names[first:]]] + [
        [names[month], 50_000, *[""] * month, *returns[: returns.size - month].astype(int)]
        for month in range(MONTHS - first)
    ]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    return path


@pytest.mark.parametrize("has_own_month", [True, False])
@pytest.mark.parametrize(("shape", "scale"), [(0.7, 600), (1, 200), (1.8, 60)])
def test_units_that_are_shipped_all_month_give_the_true_life(tmp_path, shape, scale, has_own_month):
    life = stats.weibull_min(shape, scale=scale)
    path = chart_of_even_shipping(tmp_path / "chart.csv", life, has_own_month)
    fit = sosc.fit(sosc.read(path, end=WARRANTY, shipping="evenly"), "weibull")
    assert fit.params["shape"] == pytest.approx(shape, rel=0.03)
    assert fit.cdf(WARRANTY) == pytest.approx(life.cdf(WARRANTY), rel=0.01)


def test_returns_in_the_month_of_shipping_ask_how_the_units_were_shipped(tmp_path):
    path = chart_of_even_shipping(tmp_path / "chart.csv", LIFE, True)
    with pytest.warns(sosc.SoscWarning, match='give shipping="evenly"'):
        sosc.read(path)
    assert not sosc.read(path, shipping="at-once").notes
    with pytest.raises(sosc.DataError, match='shipping="evenly"'):
        sosc.read(path, end=WARRANTY)


def test_a_row_a_unit_gets_advice_that_gives_the_true_life(tmp_path):
    rng, end = np.random.default_rng(2), np.datetime64("2026-01-01")
    ages, lives = rng.integers(0, 730, 20_000), np.ceil(1800 * rng.weibull(1.8, 20_000))
    rows = [
        f"{end - age},{end - age + int(life) if life <= min(age, 365) else ''}"
        for age, life in zip(ages, lives, strict=True)
    ]
    (path := tmp_path / "units.csv").write_text("\n".join(["shipped,returned", *rows]))
    sample = sosc.read(path, start="shipped", time="returned", end=str(end))
    assert sample.systems == np.count_nonzero(ages)
    with pytest.warns(sosc.SoscWarning, match="length as until="):
        assert sosc.fit(sample, "weibull").params["shape"] < 1.4
    fit = sosc.fit(sample, "weibull", until=365)
    lower, upper = fit.confint(0.99)["shape"]
    assert 1.6 < lower < 1.8 < upper < 2.1
    running = ages[(lives > ages) & (ages < 365) & (ages > 0)]
    life = stats.weibull_min(1.8, scale=1800)
    truth = np.sum(1 - life.sf(np.minimum(running + 180, 365)) / life.sf(running))
    forecast = fit.forecast(180, max_age=365)
    assert 0.8 * truth < forecast.lower < truth < forecast.upper < 1.2 * truth
    assert f"{running.size:,} are younger" in str(forecast)
