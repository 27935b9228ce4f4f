import shutil
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sosc

OURS = sosc.DataError, sosc.EstimationError
SAMPLE = sosc.datasets.kim_kvam(1)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
@pytest.mark.parametrize("load", ["free", "increasing", "power", "linear"])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
def test_neither_the_unit_nor_the_order_of_rows_matters(baseline, load, unit):
    def summary(times, unit):
        sample = sosc.Sample(np.where(times > 15, np.nan, times) * unit, end=15 * unit)
        fit = sosc.fit(sample, baseline, load)
        life = fit.lifetime(failed=1, age=unit)
        powers = np.array([{"rate": -1.0, "scale": 1.0}.get(name, 0) for name in fit.params])
        return np.hstack(
            [
                *np.array([*zip(*fit.confint().values(), strict=True), list(fit.stderr.values())])
                / unit**powers,
                fit.alpha,
                fit.interval(4 * unit),
                fit.band(draws=99, rng=1).upper,
                life.interval(9 * unit),
                np.array([*life.prediction_interval(0.5), *life.mean_interval()]) / unit,
                sosc.load_sharing_test(sample, baseline, "none", load, draws=20, rng=1).statistic,
            ]
        )

    assert_allclose(summary(SAMPLE.times[::-1, ::-1], unit), summary(SAMPLE.times, 1), rtol=1e-6)


def test_a_scalar_gives_a_scalar_and_an_array_its_shape():
    fit = sosc.fit(SAMPLE, "weibull")
    life, band = fit.lifetime(3.0, failed=1.0), fit.band(draws=200.0, rng=1.0)
    singles = (
        fit.cumhaz,
        fit.cdf,
        fit.sf,
        fit.quantile,
        fit.cumhaz_stderr,
        life.sf,
        life.cdf,
        life.quantile,
    )
    pairs = fit.interval, band.evaluate, band.quantiles, life.interval, life.quantile_interval
    for function in (*singles, *(lambda x, pair=pair: pair(x)[1] for pair in pairs)):
        assert isinstance(function(0.5), float)
        assert function([[0.5] * 3] * 2).shape == (2, 3)
        assert function([]).shape == (0,)


def test_a_warning_points_at_the_caller():
    with pytest.warns(sosc.SoscWarning) as caught:
        band = sosc.fit(SAMPLE).band(method="asymptotic", draws=99)
    assert [(str(entry.message), entry.filename) for entry in caught] == [(band.notes[0], __file__)]


def test_the_import_is_light():
    code = "import sys, sosc; print({'scipy', 'matplotlib', 'tqdm', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    shutil.copytree(
        Path(sosc.__file__).parent,
        tmp_path / "sosc",
        ignore=shutil.ignore_patterns("*.so", "*.pyd"),
    )
    done = subprocess.run(
        [sys.executable, "-c", "import sosc"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "pip install -e ." in done.stderr


def test_a_plot_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"sosc\[plot\]"):
        sosc.fit(SAMPLE).plot()


# Odd input ends in a result or in one of our own errors: any other exception or warning fails.
ordinary = st.one_of(st.integers(1, 6).map(float), st.floats(0.01, 50))
extreme = st.sampled_from(
    [1e-300, 1e-100, 1e100, 1e300, 1 + 1e-13, 1 + 1e-11, 1e9, 1e9 + 1, np.nan, np.nan]
)
times = st.one_of(ordinary, ordinary, ordinary, extreme)
rows = st.lists(st.lists(times, min_size=1, max_size=4), min_size=1, max_size=6)
junk = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.floats(),
        st.integers(-2, 5),
        st.just(10**400),
        st.text(max_size=2),
        st.just(1j),
    ),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=1), inner, max_size=2)
    ),
    max_leaves=6,
)
baselines = st.sampled_from(
    [
        "nonparametric",
        "exponential",
        "weibull",
        sosc.shapes.lomax(1, 0),
        [sosc.shapes.weibull(p) for p in (0.5, 1, 2, 1, 1)],
    ]
)
loads = st.sampled_from(
    ["free", "increasing", "power", "linear", "equal", "none", [1, 1e-3, 1e3, 2, 2]]
)


def attempt(function, /, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning), suppress(*OURS):
        result = function(*arguments, **options)
        assert repr(result)
        return result


@st.composite
def samples(draw):
    kind, values = draw(st.integers(0, 4)), draw(rows)
    flat = [time for row in values for time in row if time == time]
    if kind == 0:
        system = [index for index, row in enumerate(values) for time in row if time == time]
        failed = draw(st.lists(st.booleans(), min_size=len(flat), max_size=len(flat)))
        return attempt(sosc.Sample.from_components, system, flat, failed)
    if kind == 1:
        make = draw(
            st.sampled_from(
                [sosc.Sample.records, lambda t: sosc.Sample.progressive(t, [2] * len(t))]
            )
        )
        return attempt(make, sorted(flat)[:5])
    return attempt(
        sosc.Sample,
        values,
        draw(st.sampled_from([None, 4, 10**6])),
        end=draw(st.sampled_from([None, 60])),
    )


@given(samples(), baselines, loads, st.sampled_from([None, None, 3]))
def test_odd_samples_through_every_method_of_a_fit(sample, baseline, load, until):
    fit = attempt(sosc.fit, sample, baseline, load, until=until)
    if fit is None:
        return
    t, p = [-1, 0, 1e-300, 2, 1e300, np.inf], [0, 1e-300, 0.5, 1]
    assert np.isfinite([*fit.alpha, fit.loglik]).all()
    assert fit.notes or not np.isnan(list(fit.stderr.values())).any()
    limits = [fit.interval(t)]
    for method in ("auto", "wald"):
        limits += attempt(fit.confint, method=method).values()
    for method in ("calibrated", "exact", "asymptotic"):
        if band := attempt(fit.band, 0.8, method, draws=30, rng=1):
            limits += [band.evaluate(t), band.quantiles(p)]
    if life := attempt(fit.lifetime):
        limits += [
            life.interval(t),
            life.quantile_interval(p),
            life.mean_interval(),
            life.prediction_interval(),
        ]
        assert attempt(life.mean) >= 0
    assert all(np.all(lower <= upper) for lower, upper in limits)
    for method in ("jeffreys", "wald", "likelihood"):
        if region := attempt(fit.region, 0.9, method):
            assert region.contains(np.ones(len(fit.params))) in (True, False)
    attempt(fit.derive, lambda params: sum(params.values()))
    attempt(fit.quantile, p)
    attempt(fit.residuals)
    assert not np.isnan(fit.cumhaz_stderr(t)).any()
    assert fit.to_dict()


@given(
    samples(),
    baselines,
    st.sampled_from(["free", "increasing", "linear", "power-increasing"]),
    loads,
)
def test_odd_samples_through_every_test(sample, baseline, alternative, load):
    options = {"draws": 20, "rng": 1}
    tests = [
        attempt(sosc.load_sharing_test, sample, baseline, "equal", alternative, **options),
        attempt(
            sosc.load_sharing_test,
            sample,
            baseline,
            "none",
            alternative,
            method="asymptotic",
            **options,
        ),
        attempt(sosc.baseline_test, sample, baseline, load, **options),
        attempt(sosc.proportionality_test, sample, load, **options),
    ]
    assert all(0 <= test.pvalue <= 1 and test.statistic >= 0 for test in tests if test)
    attempt(sosc.compare, sample)
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        assert len(sosc.fit_many([sample], baseline, load).to_table()["ok"]) == 1


FIT = sosc.fit(SAMPLE, "exponential")
ENTRIES = [
    (sosc.Sample, {"times": [[1, 2]], "n": 3, "end": 4}),
    (sosc.Sample.from_spacings, {"spacings": [1, 2], "n": 3}),
    (sosc.Sample.from_components, {"system": [1, 1], "time": [1, 2], "failed": [1, 0], "n": 3}),
    (sosc.Sample.progressive, {"times": [1, 2], "removed": [1, 0]}),
    (sosc.Sample.records, {"values": [1, 2], "k": 2}),
    (
        sosc.simulate,
        {
            "systems": 3,
            "n": 3,
            "alpha": [1, 2],
            "baseline": "exponential",
            "rate": 1,
            "end": 1,
            "rng": 1,
        },
    ),
    (
        sosc.fit,
        {"sample": SAMPLE, "baseline": "weibull", "load": "linear", "y": None, "until": None},
    ),
    (
        sosc.fit_many,
        {
            "samples": [SAMPLE.times],
            "load": None,
            "n": 3,
            "end": 99,
            "level": None,
            "draws": 30,
            "keep": None,
        },
    ),
    (
        sosc.load_sharing_test,
        {"sample": SAMPLE, "null": "none", "alternative": "free", "method": "auto", "draws": 9},
    ),
    (sosc.baseline_test, {"sample": SAMPLE, "baseline": "weibull", "load": None, "draws": 9}),
    (sosc.proportionality_test, {"sample": SAMPLE, "load": "free", "draws": 9}),
    (sosc.compare, {"sample": SAMPLE, "y": None}),
    (sosc.from_dict, {"stored": None}),
    (sosc.shapes.lomax, {"beta": 1, "delta": 1}),
    (sosc.weights.power, {"a": 1, "b": 1}),
    (sosc.datasets.insulating_fluid, {"voltage": 30}),
    (
        FIT.band,
        {"level": 0.5, "method": "auto", "weight": None, "draws": 9, "rng": 1, "workers": 1},
    ),
    (FIT.confint, {"level": 0.5, "method": "profile", "simultaneous": False}),
    (FIT.region, {"level": 0.5, "method": "wald"}),
    (FIT.region().contains, {"params": None}),
    (FIT.lifetime, {"failures": 3, "failed": 1, "age": 1, "n": 3}),
    (FIT.interval, {"t": 1, "level": 0.5}),
    (FIT.quantile, {"p": 0.5}),
    (FIT.derive, {"function": None}),
]


@pytest.mark.parametrize(
    ("function", "options"), ENTRIES, ids=[entry[0].__qualname__ for entry in ENTRIES]
)
@given(data=st.data())
def test_junk_in_any_argument(function, options, data):
    name = data.draw(st.sampled_from(sorted(options)))
    attempt(function, **options | {name: data.draw(junk)})
