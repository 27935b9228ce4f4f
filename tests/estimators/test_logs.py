"""Fits to logs, in which components stop, are repaired, and start again."""

import csv
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import assume, given
from hypothesis import strategies as st
from logs import pieces_of, profile_loglik, random_log
from numpy.testing import assert_allclose
from plain import hessian, random_components
from rpeer import run_r

import sosc
from sosc._data.sample import history_of
from sosc._estimators.estimate import Estimate
from sosc._estimators.fitting import attempt, estimate
from sosc._models.spec import as_spec

SHAPE = sosc.shapes.weibull(2)
COX = """
for (d in split(rows, rows$case)) for (load in c("none", "free", "power")) {
  d$x <- if (load == "free") factor(d$stage) else d$stage
  terms <- c(if (load != "none") "x", "heat", "lot")
  model <- coxph(reformulate(terms, quote(Surv(start, stop, failed))), d, ties = "breslow",
                 control = coxph.control(timefix = FALSE, eps = 1e-12, toler.chol = 1e-14))
  say(c(coef(model), vcov(model), model$loglik[2]))
  if (load == "power") say(unique(survfit(model, list(x = 0, heat = 1, lot = 0), ctype = 1)$cumhaz))
}
"""


def fit(sample, baseline, load, **options):
    return estimate(sample, as_spec("systems", baseline, load, **options))


def has_downtime(history):
    pieces = pieces_of(history)
    return ((pieces.stage > 0) & (pieces.start < pieces.stop)).any()


def assert_same(one, other):
    assert one.loglik == pytest.approx(other.loglik, rel=1e-9, abs=1e-9)
    assert_allclose(one.parameters.values, other.parameters.values, rtol=1e-5, atol=1e-6)
    assert_allclose(one.parameters.stderr, other.parameters.stderr, rtol=1e-4)


def without_ties_within(log):
    """Of a system's failures at one time, all but the first become planned stops."""
    moments = np.where(log["failed"] == 1, log["system"] + 1j * log["stop"], -1)
    is_first = np.isin(np.arange(moments.size), np.unique(moments, return_index=True)[1])
    return log | {"failed": log["failed"] * is_first}


def with_ties_of_other_ages(log):
    """Failures of one age at one time share their turns, which R cannot do. They become stops."""
    history = history_of(sosc.Sample.from_runs(**log))
    keys = np.column_stack([history.system, history.time, history.stop_ages, history.failed])
    is_first = np.isin(np.arange(len(keys)), np.unique(keys, axis=0, return_index=True)[1])
    covariates = {each.name: each.values[history.group] for each in history.covariates}
    runs = history.system, history.log.began, history.time, history.failed & is_first
    return sosc.Sample.from_runs(*runs, age=history.entries, covariates=covariates)


def test_a_nonparametric_fit_agrees_with_coxph(tmp_path):
    samples = [
        sosc.Sample.from_runs(**random_log(1)),
        sosc.Sample.from_runs(**without_ties_within(random_log(2, step=1.0))),
        with_ties_of_other_ages(random_log(3, 30, (3, 4), step=2.0)),
    ]
    histories, tables = list(map(history_of, samples)), []
    assert [history.tied for history in histories] == [False, False, True]
    assert np.unique(histories[1].failure_ages).size < histories[1].failures / 4
    for case, history in enumerate(histories):
        pieces = pieces_of(history)
        start = np.round(pieces.start, 9) + 1e-8 * pieces.start_turn  # a turn is an instant later
        stop = np.round(pieces.stop, 9) + 1e-8 * pieces.stop_turn
        values = [each.values[history.group[pieces.row]] for each in history.covariates]
        table = np.column_stack(
            [0 * stop + case, start, stop, pieces.failed, pieces.stage, *values]
        )
        tables.append(table[pieces.stage < history.stages])
    names = "case", "start", "stop", "failed", "stage", "heat", "lot"
    answers = iter(run_r(tmp_path, COX, rows=dict(zip(names, np.vstack(tables).T, strict=True))))
    for sample in samples:
        for load in ("none", "free", "power"):
            fitted = fit(sample, "nonparametric", load)
            ours = [*fitted.model.psi, *fitted.flat_cov, fitted.loglik]
            assert_allclose(ours, next(answers), rtol=1e-6, atol=1e-10)
        terms = fitted.model.effects.terms
        factor = fitted.model.terms_factor(np.array([1, 0]) - [term.reference for term in terms])
        heights, theirs = factor * fitted.steps.height[1:], next(answers)
        assert np.isclose(heights[:, None], theirs, rtol=1e-6).any(axis=1).all()
        assert heights[-1] == pytest.approx(theirs[-1], rel=1e-6)


@pytest.mark.parametrize("load", ["none", "power", "free"])
def test_a_nonparametric_fit_with_frailty_is_the_top_of_a_plain_likelihood(load):
    sample = sosc.Sample.from_runs(**without_ties_within(random_log(4, 16, step=1.0, frailty=0.8)))
    history, fitted = history_of(sample), fit(sample, "nonparametric", load, frailty=True)
    pieces, psi = pieces_of(history), fitted.model.psi
    assert fitted.model.frailty > 0.1
    assert history.failures_by_system.max() > 2 * history.stages

    def plain(psi):
        return profile_loglik(replace(fitted.model, psi=psi), history, pieces)

    assert fitted.loglik == pytest.approx(plain(psi), rel=1e-9)
    slopes = [(plain(psi + step) - plain(psi - step)) / 2e-5 for step in 1e-5 * np.eye(psi.size)]
    assert_allclose(slopes, 0, atol=1e-4)
    assert_allclose(np.linalg.inv(fitted.cov), -hessian(plain, psi, 1e-3), rtol=1e-3, atol=1e-2)


def test_the_pumps_of_forty_stations_give_their_known_fit():
    with (Path(__file__).parents[1] / "io" / "files" / "pump_runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    start, stop = (
        (np.array([row[name] for row in rows], "M8[D]") - np.datetime64("2019-01-01")).astype(float)
        for name in ("installed", "removed_on")
    )
    failed = [row["status"] == "failed" for row in rows]
    sample = sosc.Sample.from_runs([row["station"] for row in rows], start, stop, failed)
    assert (sample.systems, sample.n, sample.components, sample.failures) == (40, 3, 391, 274)
    history, fitted = history_of(sample), fit(sample, "weibull", "power")
    assert np.bincount(history.stage[history.failed]).tolist() == [243, 30, 1]
    assert_allclose(fitted.parameters.values, [2.193119, 942.5697, 3.233543], rtol=1e-6)
    assert fitted.loglik == pytest.approx(-2035.0114, abs=1e-4)
    rates = np.array([243, 30, 1]) / [250_743, 7_638, 240]
    assert_allclose(fit(sample, "exponential", "free").model.alpha, rates / rates[0])


MODELS = st.tuples(
    st.sampled_from(["nonparametric", "nonparametric", "weibull", "lognormal", SHAPE]),
    st.sampled_from(["none", "equal", "free", "power", "stress"]),
    st.booleans(),
)


def split(log, rng, step):
    """Half of the runs become two: often at a time when another run ends. The rows are mixed."""
    start, stop = log["start"], log["stop"]
    cuts = start + rng.random(start.size) * (stop - start)
    cuts = step * np.round(cuts / step) if step else cuts
    others = stop[np.maximum(np.arange(start.size) - 1, 0)]
    cuts = np.where((start < others) & (others < stop), others, cuts)
    is_cut = (start < cuts) & (cuts < stop) & (rng.random(start.size) < 0.5)
    rows = rng.permutation(np.append(np.arange(start.size), np.flatnonzero(is_cut)))
    is_second = ~np.isin(np.arange(rows.size), np.unique(rows, return_index=True)[1])
    is_first = is_cut[rows] & ~is_second
    return {name: log[name][rows] for name in ("system", "component", "age")} | {
        "start": np.where(is_second, cuts[rows], start[rows]),
        "stop": np.where(is_first, cuts[rows], stop[rows]),
        "failed": log["failed"][rows] * ~is_first,
        "covariates": {name: values[rows] for name, values in log["covariates"].items()},
    }


@at_least(fits=18, tied=6, splits=400)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 1.0, 4.0]), MODELS)
def test_splitting_a_run_changes_nothing(seed, step, model):
    log = random_log(seed, 6, (3, 4), end=40.0, step=step)
    pieces = split(log, np.random.default_rng(seed), step)
    samples = sosc.Sample.from_runs(**log), sosc.Sample.from_runs(**pieces)
    baseline, load, frailty = model
    assume(load == "none" or has_downtime(history_of(samples[0])))
    whole, cut = (attempt(s, as_spec("systems", baseline, load, frailty=frailty)) for s in samples)
    assert type(whole) is type(cut)
    if isinstance(whole, Estimate):
        assert_same(whole, cut)
        reached("fits")
        reached("tied", whole.history.tied)
        reached("splits", pieces["stop"].size - log["stop"].size)


@at_least(fits=18, tied=6)
@given(st.integers(0, 10**6), st.booleans(), st.booleans(), MODELS)
def test_a_log_of_parts_that_start_new_together_fits_as_components(seed, rounded, unlike, model):
    system, time, failed = random_components(seed, 25, (2, 3, 4), rounded, suspended=0)
    rng = np.random.default_rng(seed)
    at_a_failure = time[np.searchsorted(system, np.arange(25))]
    end = np.where(rng.random(25) < 0.3, at_a_failure, rng.uniform(0.5, 2, 25))[system]
    time, failed = np.minimum(time, end), time <= end
    covariates = {"lot": rng.normal(size=time.size)} if unlike else None
    with mock.patch("sosc._data.logs._is_one_life_each", return_value=False):  # keep it a log
        samples = (
            sosc.Sample.from_runs(system, 0, time, failed, covariates=covariates),
            sosc.Sample.from_components(system, time, failed, covariates=covariates),
        )
    assert history_of(samples[0]).log is not None
    baseline, load, frailty = model
    log, plain = (attempt(s, as_spec("systems", baseline, load, frailty=frailty)) for s in samples)
    assert type(log) is type(plain)
    if isinstance(log, Estimate):
        assert_same(log, plain)
        ages = np.linspace(0.05, 0.45, 9)
        assert_allclose(log.curve.cumhaz(ages), plain.curve.cumhaz(ages), rtol=1e-5)
        assert [c[:60] for c in log.caveats] == [c[:60] for c in plain.caveats]  # advice differs
        reached("fits")
        reached("tied", log.history.tied)


def test_a_planned_stop_shifts_load_and_a_suspension_does_not():
    spec = as_spec("systems", "exponential", [1, 3])
    log = estimate(sosc.Sample.from_runs(1, 0, [2, 5], [0, 1]), spec)
    suspended = estimate(sosc.Sample.from_components(1, [2, 5], [0, 1]), spec)
    assert log.parameters.values == pytest.approx(1 / (2 * 2 + 3 * 3))
    assert suspended.parameters.values == pytest.approx(1 / (2 * 2 + 3))


def test_at_one_time_failures_come_first_then_stops_then_starts():
    """Two fail at 4, in stages 1 and 2, though a third stops and a fourth starts then."""
    sample = sosc.Sample.from_runs(1, [4, 0, 0, 0], [6, 4, 4, 4], [0, 0, 1, 1])
    fitted = fit(sample, "exponential", [1, 5, 7])
    rate = 2 / (3 * 4 + 7 * 2)
    assert fitted.loglik == pytest.approx(np.log(rate) + np.log(5 * rate) - 2)


@pytest.mark.parametrize("count", [40, 100])
def test_without_load_many_tied_failures_leave_the_risk_set_in_turn(count):
    """Past 64 they no longer share their turns, which for like components is the same."""
    stop = np.repeat([1.0, 2.0], [count, 10])
    fitted = fit(sosc.Sample.from_runs(1, 0, stop, stop < 2), "nonparametric", "none")
    assert fitted.loglik == pytest.approx(-np.log(np.arange(11, count + 11)).sum())


def test_a_stage_that_no_system_entered_has_no_free_load():
    log = random_log(5, sizes=(3,))
    with pytest.raises(sosc.EstimationError, match='load="power"'):
        fit(sosc.Sample.from_runs(**log, n=4), "weibull", "free")


def test_a_log_of_single_components_tells_their_frailty():
    sample = sosc.Sample.from_runs(**random_log(6, 40, (1,), end=120.0, step=1.0, frailty=1.0))
    assert fit(sample, "nonparametric", "none", covariates=[], frailty=True).model.frailty > 0.3


def test_a_large_log_starts_from_a_part_of_it_and_ends_at_the_same_top():
    log, copies = random_log(7, 10, step=1.0), 600
    many = {name: np.tile(log[name], copies) for name in ("start", "stop", "failed", "age")}
    for name in ("system", "component"):
        many[name] = np.add.outer(1000 * np.arange(copies), log[name]).ravel()
    small = sosc.Sample.from_runs(**log | {"covariates": None})
    for baseline in ("nonparametric", "weibull"):
        one, large = (
            fit(small, baseline, "power"),
            fit(sosc.Sample.from_runs(**many), baseline, "power"),
        )
        assert_allclose(large.parameters.values, one.parameters.values, rtol=1e-6)
        assert_allclose(copies**0.5 * large.parameters.stderr, one.parameters.stderr, rtol=1e-5)
