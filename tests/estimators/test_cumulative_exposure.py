"""Fits in which load acts on age, or conditions follow a schedule."""

import numpy as np
import pytest
from exposure import LAWS, clock_of, plain_failures, plain_loglik
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st
from logs import random_log
from numpy.testing import assert_allclose
from plain import hessian
from rpeer import run_r
from scipy import stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

SHAPE = sosc.shapes.weibull(2)
STEPS = sosc.Schedule([0, 4, 7, 11], [1.0, 1.5, 0.8, 2.0])
CYCLE = sosc.Schedule([0, 1.1], [2.0, 0.5], period=3.1)
SURVREG = """
found <- "Surv(ifelse(after > 0, after, NA), ifelse(failed, seen, NA), type = 'interval2')"
responses <- c("Surv(time, failed)", found)
for (family in c("weibull", "lognormal", "loglogistic")) for (response in responses) {
  model <- survreg(reformulate("x * log(z)", str2lang(response)), rows, dist = family,
                   control = survreg.control(rel.tolerance = 1e-13))
  say(c(-coef(model)[-1], sqrt(diag(vcov(model)))[2:4], model$loglik[2]))
  say(predict(model, list(x = 2, z = 5), type = "quantile", p = c(0.1, 0.5)))
}
"""
ALPHAS = {
    "none": lambda p, n, down: 1.0,
    "equal": lambda p, n, down: n / (n - down),
    "stress": lambda p, n, down: (n / (n - down)) ** p["exponent"],
    "power": lambda p, n, down: p["a"] ** down,
    "free": lambda p, n, down: p.get(f"alpha{down + 1}", 1.0),
}


def rigs(seed, systems=14, n=3, schedule=None, frailty=0.0, late=False):
    """Rows of components, with a covariate of each, and one end."""
    rng = np.random.default_rng(seed)
    lot = rng.normal(size=(systems, n))
    clock = schedule and clock_of(schedule, lambda heat: np.exp(0.5 * (heat - 1.2)), 1e3)
    law, alphas = stats.weibull_min(2.5, scale=12), 1.5 ** np.arange(n)
    times, order = plain_failures(rng, systems, law, alphas, np.exp(0.3 * lot), clock, frailty)
    entry = late * times[:, 0].clip(max=13) * rng.random(systems)
    return {
        "system": np.repeat(np.arange(systems), n),
        "start": np.zeros(times.size),
        "stop": times.ravel().clip(max=13),
        "failed": times.ravel() < 13,
        "entry": np.repeat(entry, n),
        "covariates": {"lot": np.take_along_axis(lot, order, 1).ravel()},
    }


def sample_of(runs, schedule=None):
    covariates = runs["covariates"] | ({"heat": schedule} if schedule else {})
    if "entry" not in runs:
        return sosc.Sample.from_runs(**runs | {"covariates": covariates})
    entry = runs["entry"] if runs["entry"].any() else None
    given = runs["system"], runs["stop"], runs["failed"]
    return sosc.Sample.from_components(*given, covariates=covariates, entry=entry)


def check(runs, baseline, load, acts_on, schedule=None, **options):
    """The fit is the top of the plain likelihood, and has its curvature."""
    fit = sosc.fit(sample_of(runs, schedule), baseline, load, acts_on=acts_on, **options)
    names, best = list(fit.params), np.array(list(fit.params.values()))
    errors = np.array([fit.stderr[name] for name in names])

    def plain(steps):
        p = dict(zip(names, best + errors * steps, strict=True))

        def factor(row, t):
            values = {name: column[row] for name, column in runs["covariates"].items()}
            values |= {"heat": schedule.at(t)} if schedule else {}
            return np.exp(sum(p[name] * (values[name] - at) for name, at in fit.reference.items()))

        def alpha(n, down):
            return ALPHAS[load](p, n, down)

        law, ages = LAWS[baseline](p), acts_on == "age"
        return plain_loglik(runs, law, alpha, factor, ages, schedule, p.get("frailty", 0.0))

    assert fit.loglik == pytest.approx(plain(0), rel=1e-9)
    slopes = [(plain(step) - plain(-step)) / 2e-4 for step in 1e-4 * np.eye(best.size)]
    assert_allclose(slopes, 0, atol=2e-5)
    assert_allclose(np.diag(np.linalg.inv(-hessian(plain, 0 * best, 1e-3))), 1, rtol=2e-3)
    return fit


def test_without_load_it_is_survreg(tmp_path):
    rng = np.random.default_rng(1)
    x, z = rng.normal(size=120), rng.uniform(1, 4, 120)
    life = 30 * rng.weibull(2, 120) * np.exp(0.3 * x) / z
    failed, time, seen = life < 20, life.clip(max=20), 4 * np.ceil(life.clip(max=20) / 4)
    after = np.where(failed, seen - 4, 20)
    rows = {"time": time, "failed": failed, "seen": seen, "after": after, "x": x, "z": z}
    answers = iter(run_r(tmp_path, SURVREG, rows=rows))
    system, covariates = np.arange(120) // 3, {"x": x, "z": z}
    samples = [
        sosc.Sample.from_components(system, t, failed, covariates=covariates, after=since)
        for t, since in ((time, None), (seen, np.where(failed, after, np.nan)))
    ]
    for family in ("weibull", "lognormal", "loglogistic"):
        for sample in samples:
            fit = sosc.fit(sample, family, "none", covariates=["x*log(z)"], acts_on="age")
            names = "x", "log(z)", "x:log(z)"
            ours = [*map(fit.params.get, names), *map(fit.stderr.get, names), fit.loglik]
            assert_allclose(ours, next(answers), rtol=1e-6)
            assert_allclose(fit.at(x=2, z=5).quantile([0.1, 0.5]), next(answers), rtol=1e-6)


@pytest.mark.parametrize("baseline", LAWS)
def test_each_family_is_the_top_of_a_plain_likelihood(baseline):
    check(rigs(1), baseline, "stress", "age")


@pytest.mark.parametrize("load", ALPHAS)
def test_each_load_is_the_top_of_a_plain_likelihood(load):
    check(rigs(2, late=True), "lognormal", load, "age")


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
@pytest.mark.parametrize("schedule", [STEPS, CYCLE], ids=["steps", "cycle"])
def test_a_schedule_gives_the_top_of_a_plain_likelihood(schedule, acts_on):
    check(rigs(3, 8, schedule=schedule, late=True), "weibull", "power", acts_on, schedule)


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
def test_frailty_and_a_schedule_give_the_top_of_a_plain_likelihood(acts_on):
    runs = rigs(4, 20, schedule=STEPS, frailty=1.0)
    assert check(runs, "weibull", "equal", acts_on, STEPS, frailty=True).params["frailty"] > 0.1


@pytest.mark.parametrize(
    ("acts_on", "schedule", "frailty"),
    [("age", None, 0), ("age", None, 1), ("age", CYCLE, 0), ("hazard", STEPS, 0)],
)
def test_a_log_gives_the_top_of_a_plain_likelihood(acts_on, schedule, frailty):
    log = random_log(5, 6, (3,), end=30.0, frailty=frailty)
    if schedule:
        log["covariates"].pop("heat")
    fit = check(log, "weibull", "power", acts_on, schedule, frailty=bool(frailty))
    assert fit.params.get("frailty", 1) > 0.05


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
def test_inspections_on_a_schedule_have_the_chances_of_their_intervals(acts_on):
    law, steps = stats.weibull_min(2.5, scale=12), sosc.Schedule([0, 4, 8], [1, 2, 3])
    life = plain_failures(np.random.default_rng(1), 200, law, [1], 1, clock_of(steps, np.sqrt))[0]
    seen = 2 * np.ceil(life.ravel() / 2)
    sample = sosc.Sample.from_components(range(200), seen, after=seen - 2, covariates={"v": steps})
    fit = sosc.fit(sample, "weibull", "none", acts_on=acts_on)

    def plain(moves):
        shape, scale, slope = np.add(list(fit.params.values()), moves)
        ends, speeds = np.arange(0, 42, 2), np.exp(slope * (steps.at(np.arange(1, 40, 2)) - at))
        if acts_on == "age":
            cumhaz = (np.cumsum(2 * speeds) / scale) ** shape
        else:
            cumhaz = np.cumsum(speeds * np.diff((ends / scale) ** shape))
        return np.log(-np.diff(np.exp(-np.append(0, cumhaz)))[(seen / 2 - 1).astype(int)]).sum()

    at = fit.reference["v"]
    assert fit.loglik == pytest.approx(plain(0), rel=1e-9)
    assert_allclose([plain(step) - plain(-step) for step in 1e-5 * np.eye(3)], 0, atol=1e-8)


@at_least(same=15)
@given(st.integers(0, 10_000), st.sampled_from(list(ALPHAS)), st.sampled_from([None, STEPS, CYCLE]))
def test_the_two_models_are_one_for_the_exponential(seed, load, schedule):
    sample = sample_of(rigs(seed, schedule=schedule), schedule)
    try:
        on_hazard = sosc.fit(sample, "exponential", load)
    except sosc.EstimationError:
        return
    on_age = sosc.fit(sample, "weibull", load, acts_on="age", fixed={"shape": 1})
    assert on_age.loglik == pytest.approx(on_hazard.loglik, rel=1e-8)
    assert on_age.params["lot"] == pytest.approx(on_hazard.params["lot"], abs=1e-5)
    reached("same")


@pytest.mark.parametrize(
    ("baseline", "acts_on"),
    [("nonparametric", "hazard"), ("weibull", "hazard"), ("lognormal", "age"), (SHAPE, "hazard")],
)
def test_a_schedule_is_the_log_that_is_cut_at_its_changes(baseline, acts_on):
    runs, other = rigs(6, 20), sosc.Schedule([0, 6], [1.8, 1.0])
    schedules = [(STEPS, other)[system % 2] for system in runs["system"]]
    given = runs["system"], runs["stop"], runs["failed"]
    sample = sosc.Sample.from_components(*given, covariates={"heat": schedules})
    rows = [
        (system, start, min(end, stop), failed and stop <= end, part, heat)
        for part, (system, stop, failed, own) in enumerate(zip(*given, schedules, strict=True))
        for start, end, heat in zip(own.times, [*own.times[1:], 99], own.values, strict=True)
        if start < stop
    ]
    *columns, part, heat = np.transpose(rows)
    log = sosc.Sample.from_runs(*columns, component=part, covariates={"heat": heat})
    one, cut = (sosc.fit(each, baseline, "power", acts_on=acts_on) for each in (sample, log))
    assert one.loglik == pytest.approx(cut.loglik, rel=1e-9)
    for name in ("heat", "a"):
        assert one.params[name] == pytest.approx(cut.params[name], rel=1e-5)
        assert one.stderr[name] == pytest.approx(cut.stderr[name], rel=1e-4)


def test_the_reference_of_a_schedule_is_its_mean_over_the_time_at_risk():
    steps = sosc.Schedule([0, 2], [10, 20])
    sample = sosc.Sample([[1], [3], [1.5], [4]], covariates={"v": steps})
    fit = sosc.fit(sample, "exponential", "none")
    assert fit.reference["v"] == pytest.approx((6.5 * 10 + 3 * 20) / 9.5)
    assert fit.params["v"] == pytest.approx(np.log((2 / 3) / (2 / 6.5)) / 10)


def test_a_billion_repeats_of_a_cycle_act_as_its_mean_speed():
    runs = rigs(7, 30)
    cycles = [sosc.Schedule([0, 1e-8], [0, 1 + system % 2], 2e-8) for system in runs["system"]]
    given = runs["system"], runs["stop"], runs["failed"]
    fit = sosc.fit(
        sosc.Sample.from_components(*given, covariates={"v": cycles}),
        "weibull",
        "equal",
        acts_on="age",
        fixed={"v": 0},
    )
    plain = sosc.fit(sosc.Sample.from_components(*given), "weibull", "equal", acts_on="age")
    assert fit.loglik == pytest.approx(plain.loglik, rel=1e-7)


def test_a_known_shape_ages_as_its_family_with_that_shape_fixed():
    sample = sample_of(rigs(8) | {"covariates": {}})
    known = sosc.fit(sample, SHAPE, "power", acts_on="age")
    fixed = sosc.fit(sample, "weibull", "power", acts_on="age", fixed={"shape": 2})
    assert known.loglik == pytest.approx(fixed.loglik, rel=1e-8)
    assert known.params["a"] == pytest.approx(fixed.params["a"], rel=1e-5)
    assert known.quantile(0.5) == pytest.approx(fixed.quantile(0.5), rel=1e-5)


def test_a_scipy_family_ages_as_the_compiled_one():
    sample = sample_of(rigs(9))
    ours, theirs = (sosc.fit(sample, law, "power", acts_on="age") for law in ("gamma", stats.gamma))
    assert theirs.loglik == pytest.approx(ours.loglik, rel=1e-7)
    assert theirs.stderr["a"] == pytest.approx(ours.stderr["a"], rel=1e-3)


def test_compare_ranks_both_models_where_they_differ():
    sample = sample_of(rigs(10, 150))
    ranks = sosc.compare(sample)
    assert (ranks.baseline[0], ranks.acts_on[0]) == ("weibull", "age")
    best = sosc.fit(sample, "weibull", ranks.load[0], acts_on="age")
    assert ranks.aic[0] == pytest.approx(best.aic)
    on_age = [
        row for row in zip(ranks.baseline, ranks.load, ranks.acts_on, strict=True) if "age" in row
    ]
    assert not any("exponential" in row or row[:2] == ("weibull", "none") for row in on_age)
    assert set(sosc.compare(sample, acts_on="hazard").acts_on) == {"hazard"}


def test_a_stress_that_was_logged_at_failure_gets_a_note():
    runs = rigs(11, 20, schedule=STEPS)
    logged = runs | {"covariates": {"volts": 1 + runs["stop"] // 3}}
    assert "Schedule" in " ".join(sosc.fit(sample_of(logged), "weibull", "power").notes)
    assert "Schedule" not in " ".join(sosc.fit(sample_of(runs), "weibull", "power").notes)


def test_a_test_that_cannot_tell_shape_from_stress_says_so():
    sample = sample_of(rigs(12) | {"covariates": {}}, STEPS)
    with pytest.raises(sosc.EstimationError, match="cannot tell the baseline's shape"):
        sosc.fit(sample, "nonparametric", "power")
    ramp = sosc.Schedule(np.arange(13), np.arange(13) + 0.5)
    sample = sample_of(rigs(12, 40) | {"covariates": {}}, ramp)
    notes = sosc.fit(sample, "weibull", "none", acts_on="age").notes
    assert "can hardly tell shape from the effect of heat" in " ".join(notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": "nonparametric"}, "parametric baseline"),
        ({"baseline": SHAPE}, "covariates"),
        ({"acts_on": "wear"}, "one of 'hazard', 'age'"),
    ],
)
def test_what_cannot_act_on_age_is_refused(options, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.fit(sample_of(rigs(1)), **{"baseline": "weibull", "acts_on": "age"} | options)
