"""Odd input ends in a result or in one of our own errors: any other exception or warning fails."""

import inspect
import io
import json
import warnings
from contextlib import suppress

import numpy as np
import polars as pl
import pytest
from floors import at_least, reached
from hypothesis import assume, example, given
from hypothesis import strategies as st

import sosc

OURS = sosc.DataError, sosc.EstimationError
SAMPLE = sosc.datasets.kim_kvam(1)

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


@pytest.mark.filterwarnings("ignore:.*calibrating", "ignore:.*may cover only")
@at_least(fits=8, bands=15, lifetimes=8, regions=15, forecasts=8)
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
            reached("bands")
    if life := attempt(fit.lifetime):
        limits += [
            life.interval(t),
            life.quantile_interval(p),
            life.mean_interval(),
            life.prediction_interval(),
        ]
        assert attempt(life.mean) >= 0
        reached("lifetimes")
    assert all(np.all(lower <= upper) for lower, upper in limits)
    for method in ("jeffreys", "wald", "likelihood"):
        if region := attempt(fit.region, 0.9, method):
            assert region.contains(np.ones(len(fit.params))) in (True, False)
            reached("regions")
    attempt(fit.derive, lambda params: sum(params.values()))
    attempt(fit.quantile, p)
    attempt(fit.residuals)
    for state in ({}, {"age": [0, 1e-300, 2, 1e9], "needed": fit.n}):
        if forecast := attempt(fit.forecast, 1.5, draws=39, **state):
            assert 0 <= forecast.lower <= forecast.upper <= forecast.risk.size
            assert not ((forecast.risk < 0) | (forecast.risk > 1)).any()
            reached("forecasts")
    assert not fit.sample.failures or not np.isnan(fit.cumhaz_stderr(t)).any()
    assert fit.to_dict()
    reached("fits")


@at_least(simulated=12, asymptotic=12, baseline=4, proportionality=1, comparisons=15, batches=10)
@example(SAMPLE, "nonparametric", "free", "free")  # few odd samples have a proportionality test
@given(
    samples(),
    baselines,
    st.sampled_from(["free", "increasing", "linear", "power-increasing"]),
    loads,
)
def test_odd_samples_through_every_test(sample, baseline, alternative, load):
    options = {"draws": 20, "rng": 1}
    tests = {
        "simulated": attempt(
            sosc.load_sharing_test, sample, baseline, "equal", alternative, **options
        ),
        "asymptotic": attempt(
            sosc.load_sharing_test,
            sample,
            baseline,
            "none",
            alternative,
            method="asymptotic",
            **options,
        ),
        "baseline": attempt(sosc.baseline_test, sample, baseline, load, **options),
        "proportionality": attempt(sosc.proportionality_test, sample, load, **options),
    }
    for name, test in tests.items():
        if test is not None:
            assert 0 <= test.pvalue <= 1
            assert test.statistic >= 0
            reached(name)
    reached("comparisons", attempt(sosc.compare, sample) is not None)
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        (fitted,) = sosc.fit_many([sample], baseline, load).to_table()["ok"]
    reached("batches", int(fitted))


@at_least(models=13, forecasts=10)
@given(
    st.integers(1, 5),
    st.sampled_from(["weibull", "loglogistic", "gamma"]),
    st.lists(times, min_size=4, max_size=4),
    st.sampled_from([{}, {}, {"frailty": 0}, {"frailty": 2}]),
)
def test_odd_values_through_every_method_of_a_model(n, baseline, values, frailty):
    shape, scale, a, age = values
    model = attempt(sosc.Model, n, baseline, "power", shape=shape, scale=scale, a=a, **frailty)
    if model is None:
        return
    assert model.params["scale"] == pytest.approx(scale, rel=1e-6)
    reached("models")
    attempt(model.lifetime, age=age)
    attempt(model.designs, [(1, 2), (2, 2)])
    attempt(model.simulate, 3, end=age, rng=1)
    attempt(sosc.plan, model, 3, end=age, draws=2)
    if forecast := attempt(model.forecast, 1, age=[0, age]):
        assert ((forecast.risk >= 0) & (forecast.risk <= 1)).all()
        reached("forecasts")


FIT = sosc.fit(SAMPLE, "exponential")
BAND, REGION, LIFE = FIT.band(draws=99, rng=1), FIT.region(), FIT.lifetime()
SHAPE = sosc.shapes.burr(2, 2)
BATCH = sosc.fit_many({"a": SAMPLE.times, "b": SAMPLE}, "weibull", level=0.5, draws=9, rng=1)
PRECEDENCE = sosc.residual_precedence([1, 3, 5], [2, 4, 6], 0, method="empirical")
RESULTS = [SAMPLE, FIT, BAND, REGION, LIFE, SHAPE, BATCH, PRECEDENCE, FIT.confint()]
RESULTS += [FIT.residuals(), FIT.derive(lambda rate: rate), sosc.compare(SAMPLE)]
MODEL = sosc.Model(3, "weibull", "stress", shape=2, scale=3, exponent=1)
RESULTS += [MODEL, MODEL.designs([(1, 2)]), MODEL.forecast(1, age=1), sosc.plan(MODEL, 3, draws=5)]
DEMONSTRATION = sosc.demonstration(0.9, 10)
KEPT = {"needed": 2, "repair": 0.5, "replace_at": 2}
RESULTS += [DEMONSTRATION, MODEL.availability(1, **KEPT, draws=2000)]
RESULTS += [MODEL.policies(1, {"a": {}}, **KEPT, draws=2000)]
STRESSED = sosc.fit(SAMPLE, "exponential", "stress")

# A value for each argument that is required, or whose default is slow.
USUAL = {
    **{"sample": SAMPLE, "samples": [SAMPLE.times], "baseline": "exponential", "draws": 39},
    **dict.fromkeys(["times", "spacings", "time", "values", "alpha", "system", "removed"], (1, 2)),
    **dict.fromkeys(["beta", "delta", "shape", "a", "b", "t", "p"], 1),
    **{"systems": 3, "voltage": 30, "params": FIT.params, "stored": FIT, "function": len},
    **{"within": 1, "conditions": [{}], "model": MODEL, "x": 1},
    **{"name": "reliability", "probability": 0.9},
}
# Values that differ by entry, or that let junk in another argument get past the first checks.
EXCEPTIONS = {
    sosc.Sample: {"n": 3, "end": 4},
    sosc.Sample.from_spacings: {"n": 3},
    sosc.Sample.from_components: {"system": [1, 1], "failed": [1, 0], "n": 3},
    sosc.Sample.from_runs: {"start": [0, 1], "stop": [3, 4], "failed": [1, 0], "n": 3},
    sosc.Sample.from_outages: {"position": [1, 2], "down": [1, 2], "up": [3, 4], "end": 5}
    | {"systems": [1, 2, 3]},
    sosc.plot_timeline: {"systems": [1, 2]},
    sosc.plot_schedule: {
        "sample": sosc.Sample([[1, 2]], covariates={"v": sosc.Schedule([0, 1], [1, 2])})
    },
    sosc.Sample.records: {"k": 2},
    sosc.simulate: {"n": 3, "end": 1, "rng": 1},
    sosc.fit: {"baseline": "weibull", "load": "linear"},
    sosc.fit_many: {"baseline": "nonparametric", "n": 3, "end": 99} | {"intervals": 0.9, "p": 0.1},
    sosc.load_sharing_test: {"baseline": "nonparametric"},
    sosc.baseline_test: {"baseline": "weibull"},
    sosc.nested_test: {"smaller": sosc.fit(SAMPLE, "exponential", "none"), "larger": FIT},
    sosc.shapes.custom: {"cumhaz": np.square},
    sosc.Model: {"n": 3, "baseline": "weibull", "load": "power", "shape": 2, "scale": 3, "a": 2},
    sosc.plan: {"failures": 2, "end": 3, "draws": 3, "needed": 2},
    **{each: {"reliability": 0.9} for each in (sosc.demonstration, DEMONSTRATION.chance)},
    sosc.compare: {"baselines": ["exponential"]},
    sosc.proportionality_test: {"load": "free"},
    **{each.designs: {"systems": [(1, 2), (2, 3)]} for each in (FIT, MODEL)},
    **{each.forecast: {"age": [1, 2], "failed": 1, "needed": 1} for each in (FIT, MODEL)},
    **{each.availability: KEPT for each in (FIT, MODEL)},
    **{each.policies: KEPT | {"policies": {"a": {}}} for each in (FIT, MODEL)},
    FIT.at: {"values": {}},
    MODEL.at: {"values": {"stress": 2}},
    MODEL.simulate: {"failures": 2, "end": 3, "samples": 2},
    FIT.report: {"path": "report.html"},
    FIT.band: {"level": 0.5, "rng": 1},
    FIT.confint: {"method": "profile", "params": "rate"},
    FIT.region: {"method": "wald", "params": ["rate", "alpha2"]},
    FIT.lifetime: {"failures": 3, "failed": 1, "age": 1, "n": 3},
    sosc.read: {"path": None, "time": None, "system": None, "removed": None, "systems": None},
    sosc.residual_precedence: {"x": [1, 3, 5], "y": [2, 4, 6], "bandwidth": "rule"},
    sosc.datasets.kim_kvam: {"sample": 1},
    REGION.plot: {"params": None},
}


def public_entries():
    """Found by looking, so that no new one is missed. Results are not built by users."""
    entries = [
        sosc.Sample,
        sosc.Model,
        lambda x: sosc.weights.sqrtlog()(x),
        lambda x: sosc.weights.power(2, 1)(x),
    ]
    for module in (sosc, sosc.shapes, sosc.weights, sosc.datasets):
        entries += filter(inspect.isfunction, map(vars(module).get, module.__all__))
    for result in RESULTS:
        names = [name for name in dir(result) if name[0] != "_" and not hasattr(dict, name)]
        entries += filter(inspect.ismethod, (getattr(result, name) for name in names))
    entries[entries.index(FIT.plot_life)] = STRESSED.plot_life
    return [entry for entry in entries if inspect.signature(entry).parameters]


def sound_arguments(function):
    parameters = inspect.signature(function).parameters
    options = {name: USUAL[name] for name in parameters if name in USUAL}
    if function is sosc.Model:
        del options["params"]
    options |= next((given for entry, given in EXCEPTIONS.items() if entry == function), {})
    if function is sosc.read:
        options["path"] = io.StringIO("t1,t2\n3,5\n4,6\n")
    return options


def call(function, options):
    """`at` takes its dict by place."""
    by_place = [options.pop("values")] if function.__name__ == "at" else []
    return function(*by_place, **options)


@pytest.mark.parametrize("function", public_entries(), ids=lambda entry: entry.__qualname__)
def test_sound_arguments_succeed_and_junk_in_any_is_refused(function, ax, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sosc._plots.page._figure", lambda *_: "")  # drawing is slow
    names = {*inspect.signature(function).parameters, *sound_arguments(function)}
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        assert repr(
            call(function, sound_arguments(function) | ({"ax": ax} if "ax" in names else {}))
        )

    @given(st.sampled_from(sorted(names)), junk)
    def try_junk(name, value):
        assume((name, value) not in [("ax", None), ("path", "-"), ("source", "-")])
        assume(not (function is sosc.plan and (name, value) == ("draws", None)))  # which is slow
        # The axes are junk too, and are checked last.
        options = sound_arguments(function) | ({"ax": "none"} if "ax" in names else {})
        attempt(call, function, options | {name: value})

    try_junk()


@at_least(drawn=12, refused=5)
@given(st.sampled_from(["label", "color"]), junk)
def test_junk_in_a_plots_style(name, value):
    from matplotlib.figure import Figure

    axes = attempt(MODEL.plot, Figure().subplots(), **{name: value})
    reached("refused" if axes is None else "drawn")


def places_in(stored):
    """Each (container, key) in nested dicts and lists, but only a list's first item."""
    keys = (
        stored if isinstance(stored, dict) else [0] if isinstance(stored, list) and stored else []
    )
    for key in keys:
        yield stored, key
        yield from places_in(stored[key])


@pytest.mark.parametrize("result", [SAMPLE, FIT, BATCH], ids=lambda result: type(result).__name__)
@pytest.mark.parametrize("damage", [None, [], "x", {}])
def test_a_damaged_result_is_refused_or_can_be_used(result, damage):
    stored = json.loads(json.dumps(result.to_dict()))
    assert repr(sosc.from_dict(stored)) == repr(result)
    for container, key in list(places_in(stored)):
        intact, container[key] = container[key], damage
        with suppress(*OURS):
            restored = sosc.from_dict(stored)
            restored.to_table()
            fit = restored[0] if result is BATCH else restored
            assert result is SAMPLE or np.isfinite(list(fit.params.values())).all()
        container[key] = intact


@pytest.mark.filterwarnings("ignore:These intervals are asymptotic")
@pytest.mark.parametrize("level", [5e-324, 1e-17, 1 - 1e-16])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
def test_levels_within_rounding_of_0_and_1(baseline, level):
    fit = sosc.fit(SAMPLE, baseline)
    life = fit.lifetime()
    limits = [*fit.confint(level, "profile").values(), *fit.confint(level).values()]
    limits += [fit.interval([5, 1e308], level), life.prediction_interval(level)]
    limits += [life.interval(5, level), life.quantile_interval(0.5, level)]
    assert all(np.all(lower <= upper) for lower, upper in [*limits, life.mean_interval(level)])
    attempt(fit.region, level)


def test_extremes_give_the_limiting_value_or_a_note():
    assert sosc.shapes.burr(2, 2).hazard(1e-300) == pytest.approx(1e-300, rel=1e-12, abs=0)
    assert sosc.Sample.from_components(np.float16([1, 1]), [1, 2]).systems == 1
    with pytest.warns(sosc.SoscWarning, match="beyond the range of doubles"):
        sosc.fit(sosc.Sample([[1, 1e308]], 4), "weibull", [1, 2])
    with pytest.raises(sosc.DataError, match="collect"):
        sosc.Sample(pl.DataFrame(SAMPLE.times).lazy())
