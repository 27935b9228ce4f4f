"""A batch's limits, p-values and lives, against single fits."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

ENDINGS = "", "_lower", "_upper"


def lots(count=6, covariates=False, n=3, end=1.3):
    rng, made = np.random.default_rng(5), []
    for _ in range(count):
        systems = rng.integers(9, 30)
        columns = {"heat": rng.uniform(20, 60, systems), "make": np.resize([*"ABC"], systems)}
        times = sosc.simulate(
            systems, n, 1.6 ** np.arange(n), sosc.shapes.weibull(2), rng=rng
        ).times
        times = np.where(times > end, np.nan, times)
        ends = np.where(np.isnan(times[:, -1]), end, np.nan)
        made.append(sosc.Sample(times, end=ends, covariates=columns if covariates else None))
    return made


def triple(table, name, row):
    return [table[name + ending][row] for ending in ENDINGS]


def assert_same_tables(table, other):
    pd.testing.assert_frame_equal(pd.DataFrame(table), pd.DataFrame(other), check_exact=True)


@pytest.mark.parametrize("needed", [None, 2])
@pytest.mark.parametrize(
    ("baseline", "load", "options"),
    [
        ("weibull", "power", {}),
        ("weibull", "free", {}),
        ("weibull", "increasing", {}),
        ("weibull", "equal", {"covariates": "heat"}),
        ("weibull", "power", {"covariates": ["log(heat)", "make"]}),
        ("weibull", "stress", {"stress": "heat", "covariates": []}),
        ("weibull", "power", {"frailty": True}),
        ("weibull", "power", {"fixed": {"shape": 2}}),
        ("exponential", "linear", {}),
        ("lognormal", "stress", {"covariates": "heat"}),
        ("gamma", "power-increasing", {}),
        ("nonparametric", "power", {}),
        ("nonparametric", "free", {"covariates": "heat"}),
    ],
)
def test_each_row_is_its_single_fits_answer(baseline, load, options, needed):
    samples = lots(3 if "frailty" in options else 6, "covariates" in options)
    table = sosc.fit_many(
        samples, baseline, load, **options, intervals=0.9, needed=needed, p=0.2, t=0.6
    ).to_table()
    method, for_lives = ("profile", "auto") if baseline == "nonparametric" else ["adjusted"] * 2
    for row, sample in enumerate(samples):
        fit = sosc.fit(sample, baseline, load, **options)
        for name, limits in fit.confint(0.9, method).items():
            assert_allclose(triple(table, name, row), [fit.params[name], *limits], rtol=1e-6)
        life = fit if needed is None else fit.lifetime(needed=needed)
        expected = life.quantile(0.2), *life.quantile_interval(0.2, 0.9, for_lives)
        assert_allclose(triple(table, "life", row), expected, rtol=1e-6)
        expected = life.reliability(0.6, 0.9, for_lives)
        assert_allclose(triple(table, "reliability", row), expected, rtol=1e-6)
        assert (table["systems"][row], table["failures"][row]) == (sample.systems, sample.failures)
        assert table["method"][row] == method
        assert all(note in table["notes"][row] for note in fit.notes)
        if load == "equal":
            assert np.isnan(table["pvalue"][row])
        elif "fixed" not in options:
            how = "asymptotic" if load in ("free", "increasing") or method == "profile" else method
            test = sosc.load_sharing_test(sample, baseline, "none", load, method=how, **options)
            assert table["pvalue"][row] == pytest.approx(test.pvalue, rel=1e-5)


@pytest.mark.parametrize("method", ["auto", "exact", "calibrated", "profile", "wald"])
@pytest.mark.parametrize("side", ["both", "lower"])
def test_it_takes_any_method_of_confint(method, side):
    samples, how = lots(3, end=99), {"draws": 199, "rng": 1}
    batch = sosc.fit_many(samples, "exponential", intervals=0.9, method=method, side=side, **how)
    table = batch.to_table()
    for row, fit in enumerate(batch):
        limits = fit.confint(0.9, method, side=side, **how)
        assert table["method"][row] == limits.method
        assert_allclose(triple(table, "alpha3", row)[1:], limits["alpha3"], rtol=1e-6)
    assert (table["life_lower"] < table["life"]).all()
    assert (table["life_upper"] == np.inf).all() == (side == "lower")


@pytest.mark.parametrize("options", [{}, {"fixed": {"shape": 2}}])
def test_at_the_level_of_its_pvalue_a_limit_is_no_load(options):
    samples = [sosc.simulate(14, 3, [1, 1.3, 1.7], sosc.shapes.weibull(2), rng=k) for k in range(6)]
    batch = sosc.fit_many(samples, "weibull", "power", intervals=0.95, **options)
    checked = 0
    for fit, pvalue in zip(batch, batch.to_table()["pvalue"], strict=True):
        if pvalue < 0.7:
            limits = fit.confint(1 - pvalue, "adjusted")["a"]
            assert min(abs(np.log(limits))) < 1e-3
            checked += 1
    assert checked >= 4


def test_the_adjusted_pvalue_is_near_the_exact_one_of_two_stages():
    """Under the exponential, the ratio of the stages' mean exposures has an F law."""
    samples = sosc.Model(2, "exponential", "power", rate=1, a=2).simulate(8, samples=20, rng=1)
    table = sosc.fit_many(samples, "exponential", intervals=0.95).to_table()
    below = stats.f.cdf(table["alpha2"], 16, 16)
    assert_allclose(stats.norm.isf(table["pvalue"] / 2), abs(stats.norm.ppf(below)), atol=0.2)


def test_without_a_second_failure_the_pvalue_is_poissons():
    sample = sosc.Sample([[1], [2], [3]], n=2, end=9)
    table = sosc.fit_many([sample], "exponential", intervals=0.9).to_table()
    # Without load all 3 failures fall in the first stage's 12 hours, and none in the second's 21.
    assert table["pvalue"][0] == pytest.approx(2 * (12 / 33) ** 3)
    assert table["alpha2_upper"][0] == pytest.approx(
        sosc.fit(sample, "exponential").confint(0.9)["alpha2"][1]
    )
    assert "no failure" in table["notes"][0]


@pytest.mark.parametrize("method", ["adjusted", "wald"])
def test_at_restates_the_baseline_and_the_life(method):
    samples, at = lots(4, covariates=True), {"heat": 25, "make": "B"}
    batch = sosc.fit_many(samples, "weibull", "power", intervals=0.9, method=method, at=at)
    table = batch.to_table()
    assert not [name for name in table if "reference" in name]
    for row, sample in enumerate(samples):
        fit = sosc.fit(sample, "weibull", "power").at(at)
        assert table["scale"][row] == pytest.approx(fit.quantile(1 - np.exp(-1)))
        assert table["life"][row] == pytest.approx(fit.quantile(0.1)) == batch[row].quantile(0.1)
        assert table["make[B]"][row] == pytest.approx(fit.params["make[B]"])
        if method == "adjusted":
            limits = fit.quantile_interval(1 - np.exp(-1), 0.9, method)
            assert_allclose(triple(table, "scale", row)[1:], limits, rtol=1e-4)
    alone = sosc.fit_many(samples, "weibull", "power", at=at).to_table()
    assert_allclose(
        [alone["scale"], alone["scale_stderr"]], [table["scale"], table["scale_stderr"]]
    )
    assert "make_reference" in sosc.fit_many(samples, "weibull", at={"heat": 25}).to_table()


def test_a_family_that_cannot_be_restated_keeps_its_reference():
    samples = lots(2, covariates=True)
    options = {"covariates": "heat", "intervals": 0.9}
    own = sosc.fit_many(samples, "lognormal", **options).to_table()
    moved = sosc.fit_many(samples, "lognormal", **options, at={"heat": 90}).to_table()
    assert_allclose([moved["mu"], moved["heat_reference"]], [own["mu"], own["heat_reference"]])
    assert not np.allclose(moved["life"], own["life"])
    assert all("outside the data" in notes for notes in moved["notes"])


def test_a_lot_that_cannot_answer_keeps_its_fit_and_says_why():
    samples = [*lots(2, covariates=True, n=4), *lots(1, covariates=True, n=2)]
    with pytest.warns(sosc.SoscWarning, match="1 of the fitted samples lack some answers"):
        batch = sosc.fit_many(samples, "weibull", "power", intervals=0.9, needed=3)
    table = batch.to_table()
    assert table["ok"].all()
    assert np.isfinite(table["a_lower"]).all()
    assert np.isnan(table["life"]).tolist() == [False, False, True]
    assert ["at most n" in notes for notes in table["notes"]] == [False, False, True]

    other = sosc.Sample(
        samples[0].times, end=1.3, covariates={"make": np.resize([*"AC"], samples[0].systems)}
    )
    table = sosc.fit_many(
        [other, samples[1]], "weibull", covariates="make", at={"make": "B"}
    ).to_table()
    assert np.isnan(table["scale"]).tolist() == [True, False]
    assert "no level 'B'" in table["notes"][0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"intervals": 95}, "intervals.*between 0 and 1"),
        ({"intervals": True}, "intervals"),
        ({"needed": 2}, "give intervals=0.95 too"),
        ({"t": 2}, "give intervals=0.95 too"),
        ({"intervals": 0.9, "method": "asymptotic"}, "method must be one of"),
        ({"intervals": 0.9, "p": 10}, "p .*between 0 and 1"),
        ({"intervals": 0.9, "t": -1}, "t .*positive"),
        ({"intervals": 0.9, "needed": 4}, "at most n"),
        ({"intervals": 0.9, "method": "exact"}, "no exact intervals"),
        ({"at": {"volts": 1}}, "no covariate 'volts'"),
        ({"at": 40}, "at must be a dict"),
    ],
)
def test_bad_questions(options, cause):
    with pytest.raises(sosc.DataError, match=cause):
        sosc.fit_many(lots(2), "weibull", "power", **options)


def test_threads_executors_iterators_and_storage_leave_the_table_as_it_is(monkeypatch):
    samples = [*lots(9, covariates=True), "bad", *lots(9, covariates=True, n=4), [[1, 2]]]
    options = {"intervals": 0.9, "needed": 2, "t": 0.5, "at": {"heat": 30}, "covariates": "heat"}
    batch = sosc.fit_many(samples, "weibull", **options, workers=1)
    monkeypatch.setattr(sosc._batch.running, "_CHUNK_VALUES", 5_000)
    with ThreadPoolExecutor(2) as executor:
        others = [
            sosc.fit_many(samples, "weibull", **options, workers=3),
            sosc.fit_many(iter(samples), "weibull", **options, keep=False, executor=executor),
            sosc.from_dict(json.loads(json.dumps(batch.to_dict()))),
            pickle.loads(pickle.dumps(batch)),
        ]
    for other in others:
        assert_same_tables(other.to_table(), batch.to_table())
        assert other.notes == batch.notes
        assert other[3].quantile(0.1) == batch[3].quantile(0.1)
    assert np.isnan(batch.to_table()["systems"]).nonzero()[0].tolist() == [9]


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
@pytest.mark.parametrize("load", ["free", "stress"])
def test_each_row_has_its_own_notes(baseline, load):
    samples = [
        sosc.simulate(30, 3, [1, 2, 3], rng=1),
        sosc.simulate(60, 3, [1, 0.2, 0.05], rng=1),
        sosc.Sample([[1, 1, 4], [2, 3, 5], [2.5, 6, 7], [0.5, 3.5, 4.5]]),
        sosc.Sample([[1, 3], [2, 2.5], [1.5, 4], [3.5, 5]], n=3, end=9),
        sosc.Sample([[1, 3, 4], [2, 2.5, np.nan], [1.5, 3.5, 6], [3.2, 5, 7]]),
    ]
    batch = sosc.fit_many(samples, baseline, load, keep=False)
    expected = [sosc.fit(sample, baseline, load).notes for sample in samples]
    assert batch.to_table()["notes"] == list(map(" ".join, expected))
    assert [set(fit.notes) for fit in batch] == list(map(set, expected))
    assert len(set(expected)) >= 3


def test_a_covariate_keeps_its_columns_if_it_is_named_as_an_answer():
    sample = lots(1)[0]
    values = {
        name: np.random.default_rng(k).random(sample.systems)
        for k, name in enumerate(["life", "notes"])
    }
    sample = sosc.Sample(sample.times, end=1.3, covariates=values)
    batch = sosc.fit_many([sample], "weibull", "power", intervals=0.9)
    row = {name: column[0] for name, column in batch.to_table().items()}
    assert [row["life"], row["notes"]] == pytest.approx([batch[0].params[name] for name in values])
    assert any(value == pytest.approx(batch[0].quantile(0.1)) for value in row.values())


def test_a_groupby_keeps_the_covariates_that_the_terms_name():
    tables = [pd.DataFrame(each.to_table()).assign(lot=k) for k, each in enumerate(lots(3, True))]
    frame, options = pd.concat(tables, ignore_index=True), {"covariates": ["log(heat)", "make"]}
    batch = sosc.fit_many(frame.groupby("lot"), "weibull", "power", **options)
    expected = sosc.fit_many(lots(3, True), "weibull", "power", **options)
    assert_allclose(batch.loglik, expected.loglik)


@pytest.mark.parametrize("end", [None, 500])
def test_a_study_is_drawn_in_one_call(end):
    model = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2, unit="h")
    samples = model.simulate(40, samples=300, end=end, rng=1)
    assert {(each.systems, each.n, each.unit) for each in samples} == {(40, 3, "h")}
    assert samples[0].to_dict() == model.simulate(40, end=end, rng=1).to_dict()
    first = np.concatenate([np.fmin(each.times[:, 0], 500) for each in samples if each.failures])
    assert np.mean(first < 300) == pytest.approx(1 - np.exp(-3 / 9), abs=0.015)
    assert np.nanmedian(
        sosc.fit_many(samples, "weibull", "power").to_table()["a"]
    ) == pytest.approx(2, rel=0.08)
    for count in (0, 2.5, 10**7):
        with pytest.raises(sosc.DataError, match="samples"):
            model.simulate(40, samples=count)


@pytest.mark.parametrize("count", [20, 2_000])
@pytest.mark.parametrize("sort", [True, False])
def test_its_picture_has_every_lot_in_order(count, sort):
    samples = sosc.Model(3, "exponential", "power", rate=1, a=2).simulate(9, samples=count, rng=1)
    intervals = 0.9 if count == 20 else None
    batch = sosc.fit_many(samples, "exponential", "power", intervals=intervals)
    drawn, a = batch._picture("a", sort), batch.to_table()["a"]
    layers = {layer["mark"]: layer for layer in drawn["layers"]}
    order = np.argsort(a) if sort else np.arange(count)
    if count == 20:
        assert_allclose(layers["points"]["y"], a[order])
        assert drawn["x_ticks"]["labels"] == list(map(str, order))
        assert_allclose(layers["bars"]["lower"], batch.to_table()["a_lower"][order])
    else:
        assert (layers["dots"]["y"].min(), layers["dots"]["y"].max()) == (a.min(), a.max())
    assert layers["level"]["y"] == 1
    assert batch.plot("a", sort=sort).get_yscale() == "log"
    with pytest.raises(sosc.DataError, match="quantity must be one of"):
        batch.plot("shape")
