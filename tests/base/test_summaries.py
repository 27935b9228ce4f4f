import numpy as np
import pytest
from browser import Page
from hypothesis import given
from hypothesis import strategies as st
from results import make_results

import sosc
from sosc._base.summary import number, table

RESULTS = make_results()
SAMPLE = sosc.datasets.kim_kvam(1)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (62487.3, "62,490"),
        (-1234.56, "-1,235"),
        (999.96, "1,000"),
        (3e9, "3,000,000,000"),
        (2.93141, "2.931"),
        (0.00012, "0.00012"),
        (1.5e-7, "1.5e-07"),
        (2e40, "2e+40"),
        (np.inf, "inf"),
        (np.nan, "-"),
    ],
)
def test_ordinary_numbers_have_no_exponent(value, text):
    assert number(value) == text
    assert number(263.0, 2) == "260"


@given(st.floats(1e-6, 1e11), st.floats(1e-8, 10))
def test_a_table_tells_its_values_apart(value, gap):
    other = value * (1 + gap)
    down = table({"time": [value, other]}).columns[0]
    across = table({"estimate": [value], "upper": [other]}).columns
    assert down[1] != down[2]
    assert across[0][1] != across[1][1]
    assert float(down[1].replace(",", "")) == pytest.approx(value, rel=1e-3)


def test_no_summary_of_hours_has_an_exponent():
    fit = sosc.fit(SAMPLE.times * 12345, "weibull", "stress")
    made = [fit.band(draws=99), fit.lifetime(age=2e6 / 20), fit.derive(lambda scale: scale)]
    made += [fit.confint(), fit.model, fit.designs([(2, 3)]), fit.forecast(2e4, age=1e5)]
    assert not [result for result in (fit, *made) if "e+0" in repr(result)]


def test_a_large_system_has_no_long_table_of_stages():
    times = sosc.simulate(3, 60, np.ones(60), rng=1)
    assert len(repr(sosc.fit(times, "weibull", "none")).splitlines()) < 14
    assert "8 of 60 stages" in repr(sosc.fit(times, "exponential", "power"))


def test_a_test_ends_with_its_verdict():
    alone = sosc.simulate(20, 3, [1, 1, 1], rng=1)
    fits = sosc.fit(SAMPLE, "weibull", "none"), sosc.fit(SAMPLE, "weibull")
    for test, words in [
        (sosc.load_sharing_test(SAMPLE, rng=1), "shows load sharing"),
        (sosc.load_sharing_test(alone, rng=1), "does not show load sharing"),
        (sosc.load_sharing_test(alone, null=[1, 9, 9], rng=1), "is not the known load"),
        (
            sosc.baseline_test(SAMPLE, lambda t: t / (1 + t), draws=99, rng=1),
            "does not follow the given cdf",
        ),
        (sosc.proportionality_test(SAMPLE, draws=99, rng=1), "no sign"),
        (sosc.nested_test(*fits, draws=99, rng=1), "larger model fits better"),
    ]:
        assert words in test.verdict
        assert " ".join(repr(test).split()).endswith(test.verdict)


@pytest.mark.parametrize("name", RESULTS)
def test_a_notebook_shows_what_is_printed(name):
    result = RESULTS[name]
    page = Page(result._repr_html_())
    assert "".join(page.text.split()) == "".join(repr(result).split())
    if hasattr(result, "to_table") and name != "sample" and getattr(result, "params", True):
        assert "table" in page.tags


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
def test_users_text_stays_text_in_a_notebook():
    covariates = {"<b>": ["<script>", "<i>"] * 10}
    sample = sosc.Sample(SAMPLE.times, 4, end=99, covariates=covariates, unit="<u>")
    fit = sosc.fit(sample, "weibull", "stress").at({"<b>": "<script>"})
    made = [fit.lifetime(), fit.forecast(1), fit.confint(), sosc.fit_many({"<script>": sample})]
    for result in (fit, fit.model, *made):
        page = Page(result._repr_html_())
        assert set(page.tags) <= {"div", "p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
        assert "<script>" in page.text
