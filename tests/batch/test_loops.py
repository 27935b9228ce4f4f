"""The compiled loops and their lanes, against the route of a single fit."""

import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sosc
from sosc._batch import work
from sosc._kernels import core, paths
from sosc._uncertainty import bands

pytestmark = [pytest.mark.filterwarnings("ignore::sosc.SoscWarning"), pytest.mark.fast_path]

TERMS = [[], ["x"], ["x", "log(volts)"], ["arrhenius(temp)", "make"], None]


def lot(rng, fewest=4, most=40, awkward=True):
    """With any of: suspensions, unequal sizes, rounded times, and unlike components."""
    systems, n = rng.integers(fewest, most), rng.integers(2, 5)
    sizes = n + rng.integers(0, 2, systems) * (rng.random() < 0.4)
    system = np.repeat(np.arange(systems), sizes)
    columns = {
        "x": rng.normal(size=systems)[system],
        "volts": rng.choice([1.0, 1.5, 2], systems)[system],
        "temp": rng.uniform(20, 80, systems)[system] + 273 * (awkward and rng.random() < 0.1),
        "make": np.resize([*"ABC"], systems)[system],
    }
    if awkward and rng.random() < 0.1:
        columns["x"] = columns["x"] + rng.normal(size=system.size)
    time = rng.weibull(2, system.size) * np.exp(-0.2 * columns["x"]) / columns["volts"]
    time *= rng.gamma(6, 1 / 6, systems)[system]
    if rng.random() < 0.3:  # so that systems tie, and seldom two components of one
        time = np.ceil(time * 300) / 300 if awkward else time
    end = [np.inf, np.quantile(time, 0.7), rng.uniform(0.2, 2, system.size)][rng.integers(3)]
    return sosc.Sample.from_components(
        system, np.minimum(time, end), time <= end, covariates=columns
    )


def both_ways(samples, monkeypatch, *model, **options):
    """The tables by the loops and by single fits, and the share that the loops gave."""
    left, singly = [], work.fit_singly
    with monkeypatch.context() as patch:
        patch.setattr(work, "fit_singly", lambda *given: left.extend(given[2]) or singly(*given))
        looped = sosc.fit_many(samples, *model, **options)
        share = 1 - len(left) / len(samples)
        patch.setattr(work, "_fit_in_loops", lambda job, chunk: [])
        return looped, sosc.fit_many(samples, *model, **options), share


def assert_alike(batch, other):
    ours, theirs = (pd.DataFrame(each.to_table()) for each in (batch, other))
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6, atol=1e-7, check_like=True)
    assert batch.notes == other.notes


@pytest.mark.parametrize(
    "load", ["free", "increasing", "power", "stress", "equal", "none", "linear"]
)
@pytest.mark.parametrize(
    "baseline", ["nonparametric", "exponential", "weibull", "lognormal", "gamma"]
)
def test_looped_fits_are_single_fits(baseline, load, monkeypatch):
    rng, shares = np.random.default_rng(len(baseline + load)), []
    for terms in TERMS:
        options = {"covariates": terms, "frailty": baseline != "nonparametric" and terms == ["x"]}
        if terms == ["x"] or terms is None:
            options["stress"] = "volts"
        samples = [lot(rng) for _ in range(12)]
        looped, single, share = both_ways(samples, monkeypatch, baseline, load, **options)
        assert_alike(looped, single)
        shares.append(share)
    assert np.mean(shares) > 0.75


@pytest.mark.parametrize("load", ["free", "power", "stress", "equal", "none"])
@pytest.mark.parametrize("baseline", ["exponential", "weibull", "loglogistic", "gamma"])
def test_looped_answers_are_a_single_fits(baseline, load, monkeypatch):
    rng, shares = np.random.default_rng(len(baseline + load)), []
    for options in (
        {"covariates": [], "needed": 2, "t": 0.4},
        {"covariates": ["x"], "at": {"x": 1.5}, "t": 0.3, "side": "lower"},
        {"covariates": ["make"], "stress": "volts", "at": {"make": "B", "volts": 0.8}, "needed": 1},
        {"covariates": ["log(volts)"], "needed": 2, "p": 0.5, "side": "upper"},
    ):
        samples = [lot(rng) for _ in range(8)]
        looped, single, share = both_ways(
            samples, monkeypatch, baseline, load, intervals=0.9, **options
        )
        assert_alike(looped, single)
        shares.append(share)
    assert np.mean(shares) > 0.6


def test_frail_systems_and_arrays_have_looped_answers_too(monkeypatch):
    model = sosc.Model(3, "weibull", "power", shape=2, scale=1, a=1.5, frailty=1)
    samples = model.simulate(150, samples=6, rng=1)
    times = np.array([sample.times for sample in samples])
    for given, options in ((samples, {"frailty": True}), (times, {"needed": 2}), (times, {"n": 4})):
        looped, single, share = both_ways(
            given, monkeypatch, "weibull", "power", intervals=0.9, **options
        )
        assert_alike(looped, single)
        assert share >= 0.5


def test_faults_of_terms_get_a_single_fits_reasons(monkeypatch):
    rng = np.random.default_rng(0)
    times = sosc.simulate(12, 2, [1, 2], rng=1).times
    values = [
        np.ones(12),
        np.arange(-1.0, 11),
        1 + np.argsort(np.argsort(times[:, 0])),
        1e200 * rng.random(12),
    ]
    samples = [sosc.Sample(times, covariates={"v": each}) for each in [*values, 1 + rng.random(12)]]
    looped, single, _ = both_ways([*samples, sosc.Sample(times)], monkeypatch, covariates="log(v)")
    assert looped.errors == single.errors
    assert looped.ok[[0, 1, 3, 4, 5]].tolist() == [False, False, False, True, False]


@pytest.mark.parametrize(
    "load", ["free", "increasing", "power", "stress", "equal", [1, 2, 3, 4, 5]]
)
@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
def test_a_lanes_bits_depend_neither_on_its_width_nor_on_its_neighbours(
    baseline, load, monkeypatch
):
    rng, made = np.random.default_rng(1), []
    samples = [lot(rng, 15, awkward=False) for _ in range(40)]
    monkeypatch.setattr(core, "lanes_for", lambda *a: made.append(paths.lanes_for(*a)) or made[-1])

    def numbers(path, order):
        with paths.forced(path):
            batch = sosc.fit_many(
                [samples[i] for i in order], baseline, load, covariates=["x", "volts"]
            )
        table = pd.DataFrame(batch.to_table()).drop(columns="sample").select_dtypes(float)
        return table.sort_index(axis=1).to_numpy()[np.argsort(order)]

    first = numbers("portable", np.arange(40))
    assert sum(lanes.solved for lanes in made) >= (3 if load == "increasing" else 32)
    assert_allclose(first, numbers("plain", np.arange(40)), rtol=1e-6, atol=1e-9)
    for path in paths.available()[:-1]:
        assert_array_equal(numbers(path, rng.permutation(40)), first)


@pytest.mark.parametrize("load", ["free", "power", "stress", "equal"])
def test_a_bands_draws_in_lanes_are_the_general_engines(load, monkeypatch):
    rng, solved = np.random.default_rng(2), Counter()
    for turn in range(4):
        stress = {"stress": "volts"} if turn % 2 else {}
        fit = sosc.fit(lot(rng, 25, awkward=False), load=load, covariates=["x", "make"], **stress)
        fit, by_path = fit.at(x=1, make="B") if turn < 3 else fit, {}
        for path in paths.available():
            made = []
            with monkeypatch.context() as patch, paths.forced(path):
                patch.setattr(
                    core,
                    "lanes_for",
                    lambda *a, made=made: made.append(paths.lanes_for(*a)) or made[-1],
                )
                patch.setattr(
                    bands,
                    "critical_value",
                    lambda v, _, path=path, kept=by_path: (
                        kept.update({path: v}) or bands.Critical(3)
                    ),
                )
                fit.band(method="calibrated", draws=60, rng=1, workers=1)
            solved[path] += sum(lanes.solved for lanes in made if lanes)
        assert_allclose(by_path["portable"], by_path["plain"], rtol=3e-3)
        for path in paths.available()[:-1]:
            assert_array_equal(by_path[path], by_path["portable"])
    assert solved["portable"] > 200


@pytest.mark.parametrize(
    ("baseline", "options"),
    [
        ("nonparametric", {}),
        ("lognormal", {"frailty": True}),
        ("weibull", {"intervals": 0.95, "needed": 2, "t": 1, "at": {"x": 0.5}}),
    ],
)
def test_no_python_call_is_made_for_each_sample(baseline, options):
    def calls(count):
        times = sosc.simulate(30, 3, [1, 2, 4], rng=1).times
        x = np.resize([0, 0.4, 1], 30)
        samples, events = (
            [sosc.Sample(times * (1 + k), covariates={"x": x}) for k in range(count)],
            [],
        )
        sys.setprofile(lambda *event: events.append(event[1]))
        try:
            assert sosc.fit_many(samples, baseline, "power", workers=1, **options).ok.all()
        finally:
            sys.setprofile(None)
        return events.count("call")

    calls(20)  # which imports, and fills caches
    assert calls(20) + 20 > calls(120)
