"""Fits of one mode, with a common cause, and with robust errors."""

import numpy as np
import pytest
from causes import cause_loglik, common_failures
from exposure import LAWS
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st
from logs import pieces_of, random_log
from numpy.testing import assert_allclose
from plain import hessian
from rpeer import run_r
from scipy import stats

import sosc
from sosc._data.sample import history_of

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

WEIBULL = stats.weibull_min(2, scale=10)
ROBUST = """
control <- coxph.control(timefix = FALSE, eps = 1e-12, toler.chol = 1e-14)
for (load in c("stage", "factor(stage)")) {
  formula <- reformulate(c(load, "heat", "lot"), quote(Surv(start, stop, failed)))
  say(vcov(coxph(formula, pieces, cluster = system, ties = "breslow", control = control)))
}
model <- survreg(Surv(time, failed) ~ lot, rows, cluster = system, robust = TRUE,
                 dist = "lognormal", control = survreg.control(rel.tolerance = 1e-13))
say(sqrt(vcov(model)[2, 2]))
for (ties in c("efron", "breslow")) {
  say(coef(coxph(Surv(ceiling(time), failed) ~ lot, rows, ties = ties)))
}
"""


def rows_of(seed, systems=14, late=False):
    """Components with modes, suspensions at any time, and failures that come close together."""
    rng = np.random.default_rng(seed)
    times = common_failures(rng, systems, WEIBULL, [1, 1.5, 2, 3], 0.2, False)
    times = (times + rng.uniform(0, 0.3, times.shape)).ravel()
    ends = np.where(rng.random(times.size) < 0.15, rng.uniform(1, 12, times.size), 12)
    return {
        "system": np.repeat(np.arange(systems), 4),
        "start": 0 * times,
        "stop": np.minimum(times, ends),
        "failed": times < ends,
        "entry": late * np.repeat(rng.uniform(0, 4, systems), 4),
        "covariates": {"lot": rng.normal(size=times.size)},
        "mode": rng.choice(["seal", "bearing"], times.size, p=[0.3, 0.7]),
    }


def log_of(seed, **options):
    log = random_log(seed, 6, (3,), end=30.0, **options)
    modes = np.random.default_rng(seed).choice(["seal", "bearing"], log["stop"].size, p=[0.3, 0.7])
    return log | {"mode": modes}


def sample_of(runs):
    if "entry" not in runs:
        return sosc.Sample.from_runs(**runs)
    given = {name: runs[name] for name in ("covariates", "entry", "mode")}
    return sosc.Sample.from_components(runs["system"], runs["stop"], runs["failed"], **given)


def check(runs, baseline="weibull", acts_on="hazard", mode=None, window=None, frailty=False):
    """The fit is the top of the plain likelihood, and has its curvature."""
    options = {"acts_on": acts_on, "mode": mode, "common_cause": window, "frailty": frailty}
    fit = sosc.fit(sample_of(runs), baseline, "power", **options)
    names, best = list(fit.params), np.array(list(fit.params.values()))
    errors = np.array(list(fit.stderr.values()))
    runs = runs | {"counts": (runs["failed"] == 1) & ((runs["mode"] == mode) | (mode is None))}

    def plain(steps):
        p = dict(zip(names, best + errors * steps, strict=True))
        terms = (p[name] * (runs["covariates"][name] - at) for name, at in fit.reference.items())
        given = np.exp(sum(terms)).__getitem__, acts_on == "age", window, p.get("common")
        law = LAWS[baseline](p)
        return cause_loglik(runs, law, lambda _, down: p["a"] ** down, *given, p.get("frailty", 0))

    assert fit.loglik == pytest.approx(plain(0), rel=1e-9)
    slopes = [(plain(step) - plain(-step)) / 2e-4 for step in 1e-4 * np.eye(best.size)]
    assert_allclose(slopes, 0, atol=2e-5)
    assert_allclose(np.diag(np.linalg.inv(-hessian(plain, 0 * best, 1e-3))), 1, rtol=2e-3)
    scores = fit._estimate.holding_scores(True).scores_at(fit._estimate.model.psi)
    assert_allclose(scores[:, 1:].sum(axis=0), 0, atol=1e-5 * np.abs(scores[:, 1:]).max())
    return fit


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
@pytest.mark.parametrize(("mode", "window"), [("bearing", None), (None, 0.4), ("bearing", 0.4)])
def test_a_sample_gives_the_top_of_a_plain_likelihood(mode, window, acts_on):
    check(rows_of(1, 10, late=True), "weibull", acts_on, mode, window)


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
@pytest.mark.parametrize(("mode", "window"), [("bearing", None), (None, 1.5)])
def test_a_log_gives_the_top_of_a_plain_likelihood(mode, window, acts_on):
    check(log_of(2), "lognormal", acts_on, mode, window)


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
def test_frailty_goes_with_a_common_cause(acts_on):
    assert check(log_of(5, frailty=1), "weibull", acts_on, None, 0.8, True).params["frailty"] > 0


def test_a_nonparametric_fit_sums_the_hazards_of_an_event_s_members():
    rng = np.random.default_rng(3)
    times, lot = common_failures(rng, 25, WEIBULL, [1, 2, 4], 0.3, False), rng.normal(size=(25, 3))
    sample = sosc.Sample.from_components(
        np.repeat(range(25), 3), times.ravel(), covariates={"lot": lot.ravel()}
    )
    fit = sosc.fit(sample, load="power", common_cause=0)

    def plain(moves):
        a, slope, common = np.add(list(fit.params.values()), moves)
        total = 0
        for system, time in {*zip(np.repeat(range(25), 3), times.ravel(), strict=True)}:
            runs = times >= time
            hazards = runs * a ** (3 - runs.sum(axis=1, keepdims=True)) * np.exp(slope * lot)
            fails, running = times[system] == time, runs[system].sum()
            total += np.log(hazards[system, fails].sum() / hazards.sum())
            total += (fails.sum() - 1) * np.log(common) + (running - fails.sum()) * np.log1p(
                -common
            )
        return total

    assert fit.loglik == pytest.approx(plain(0), rel=1e-9)
    assert_allclose([plain(step) - plain(-step) for step in 1e-5 * np.eye(3)], 0, atol=1e-9)
    assert_allclose(fit.cov, np.linalg.inv(-hessian(plain, np.zeros(3))), rtol=1e-2, atol=1e-5)


@at_least(fits=15)
@given(st.integers(0, 10**6), st.sampled_from(["nonparametric", "weibull"]), st.booleans())
def test_the_only_mode_gives_the_plain_fit(seed, baseline, late):
    runs = rows_of(seed, late=late) | {"mode": "wear"}
    try:
        plain = sosc.fit(sample_of(runs), baseline, "stress")
    except sosc.EstimationError:
        return
    fit = sosc.fit(sample_of(runs), baseline, "stress", mode="wear")
    assert fit.loglik == pytest.approx(plain.loglik, rel=1e-9)
    assert fit.params == pytest.approx(plain.params, rel=1e-5, abs=1e-6)
    assert fit.residuals().residual.sum() == pytest.approx(plain.residuals().residual.sum(), 1e-5)
    reached("fits")


def test_each_failure_keeps_its_mode_among_ties_and_when_cut_off():
    covariates = {"x": [2, 1, 3, 1, 1]}
    given = [*"aaabb"], [5, 5, 1, 2, 9], [1, 1, 1, 1, 0]
    sample = sosc.Sample.from_components(*given, covariates=covariates, mode=[*"pqrq", None])
    table = sample.to_table()
    assert [*zip(table["x"], table["mode"], strict=True)][:3] == [(3, "r"), (1, "q"), (2, "p")]
    assert sample.modes == sosc.from_dict(sample.to_dict()).modes == {"p": 1, "q": 2, "r": 1}
    fit = sosc.fit(sample, "exponential", "none", covariates=[], mode="q", until=3)
    assert fit.params["rate"] == pytest.approx(1 / (1 + 3 + 3 + 2 + 3))
    orders = sosc.Sample.from_outages("A", [*"RL"], [2, 2], [3, 4], end=5, mode=[1, 2.0]).to_table()
    assert [*zip(orders["position"], orders["mode"], strict=True)][:2] in (
        [("L", "2"), ("R", "1")],
        [("R", "1"), ("L", "2")],
    )


def test_windows_do_not_chain_and_the_time_within_them_is_not_at_risk():
    sample = sosc.Sample([[1, 1.8, 2.5, 3.2, np.nan]], end=10)
    fit = sosc.fit(sample, "exponential", "none", common_cause=1)
    assert fit.params == pytest.approx({"rate": 2 / (5 + 3 * 0.5 + 6.5), "common": 2 / (4 + 2)})


def test_without_a_part_taken_along_common_is_0_with_poisson_s_limit():
    sample = sosc.simulate(30, 3, [1, 2, 3], rng=1)
    fit, plain = (sosc.fit(sample, "weibull", "power", common_cause=each) for each in (0, None))
    assert fit.params == pytest.approx(plain.params | {"common": 0}, rel=1e-6, abs=0)
    assert fit.confint(0.9)["common"] == pytest.approx((0, 1 - 0.05 ** (1 / 90)), rel=1e-3)
    assert fit.confint(0.9, "adjusted")["a"] == pytest.approx(
        plain.confint(0.9, "adjusted")["a"], 1e-3
    )
    lives = [each.lifetime(needed=1, method="adjusted") for each in (fit, plain)]
    assert lives[0].quantile(0.1) == pytest.approx(lives[1].quantile(0.1), rel=1e-3)
    # The very earliest lives end where a first failure takes both other parts along.
    common, (shape, scale) = fit.confint(0.9)["common"][1], list(fit.params.values())[:2]
    earliest = scale * (1e-7 / (3 * common**2)) ** (1 / shape)
    lower, plain_lower = (life.quantile_interval(1e-7, 0.9)[0] for life in lives)
    assert earliest / 3 < lower < earliest < plain_lower / 10


def test_common_may_be_fixed_and_is_uniform_under_a_prior():
    sample = sosc.Sample(common_failures(np.random.default_rng(1), 20, WEIBULL, [1, 1], 0.3, False))
    ties = np.count_nonzero(np.ptp(sample.times, axis=1) == 0)
    fit = sosc.fit(sample, "weibull", "none", common_cause=0, prior={"shape": stats.gamma(4)})
    assert fit.confint(0.8)["common"] == pytest.approx(
        stats.beta(1 + ties, 21 - ties).interval(0.8), abs=0.01
    )
    fixed = sosc.fit(sample, "weibull", "none", common_cause=0, fixed={"common": 0.25})
    assert fixed.beta_factor == pytest.approx(2 * 0.25 / 1.25)


def test_robust_errors_and_the_rules_for_ties_are_those_of_r(tmp_path):
    sample, runs = sosc.Sample.from_runs(**random_log(1)), rows_of(4, 30)
    history = history_of(sample)
    pieces = pieces_of(history)
    table = {name: getattr(pieces, name) for name in ("system", "start", "stop", "failed", "stage")}
    table |= {c.name: c.values[history.group[pieces.row]] for c in history.covariates}
    rows = {"system": runs["system"], "time": runs["stop"], "failed": runs["failed"]}
    answers = iter(run_r(tmp_path, ROBUST, pieces=table, rows=rows | runs["covariates"]))
    for load in ("power", "free"):
        fit = sosc.fit(sample, load=load, robust=True)
        assert_allclose(fit._estimate.flat_cov, next(answers), rtol=1e-5, atol=1e-9)
    fit = sosc.fit(sample_of(runs), "lognormal", "none", acts_on="age", robust=True)
    assert fit.stderr["lot"] == pytest.approx(next(answers)[0], rel=1e-5)
    assert fit.confint()["lot"][1] == pytest.approx(
        fit.params["lot"] + 1.959964 * fit.stderr["lot"]
    )
    for system, rule in ((1, "Efron"), (np.arange(120), "Breslow")):
        given = np.ceil(runs["stop"]), runs["failed"]
        tied = sosc.Sample.from_components(system, *given, covariates=runs["covariates"])
        fit = sosc.fit(tied, load="none")
        assert fit.params["lot"] == pytest.approx(next(answers)[0], rel=1e-5)
        assert f"taken by {rule}'s rule, as" in " ".join(fit.notes)


def test_a_robust_test_is_wald_s_and_a_fit_stands_for_its_sample():
    fit = sosc.fit(sample_of(rows_of(5, 40)), "weibull", "power", mode="bearing", robust=True)
    test = sosc.load_sharing_test(fit)
    deviate = np.log(fit.params["a"]) * fit.params["a"] / fit.stderr["a"]
    assert test.pvalue == pytest.approx(2 * stats.norm.sf(abs(deviate)), rel=1e-5)
    ranks = sosc.compare(fit, baselines=["weibull"], acts_on="hazard")
    assert ranks.loglik[ranks.load.index("power")] == pytest.approx(fit.loglik)
    assert 0 < sosc.baseline_test(fit, draws=39, rng=1).pvalue <= 1
    batch = sosc.fit_many(
        [fit.sample], "weibull", "power", mode="bearing", robust=True, intervals=0.95
    )
    row = batch.to_table()
    assert (row["pvalue"][0], row["a_upper"][0]) == pytest.approx(
        (test.pvalue, fit.confint()["a"][1])
    )


def clustered(seed, common, alphas):
    rng = np.random.default_rng(seed)
    times = common_failures(rng, 80, WEIBULL, alphas, common, False)
    return sosc.Sample(np.sort(times + rng.uniform(0, 0.02, times.shape)))


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
def test_failures_that_cluster_get_a_note_with_a_window_that_mends_the_verdict(baseline, ax):
    sample = clustered(1, 0.2, [1, 1, 1, 1])
    fit, test = (
        sosc.fit(sample, baseline),
        sosc.load_sharing_test(sample, baseline, draws=99, rng=1),
    )
    (note,) = [note for note in fit.notes if "common_cause=" in note]
    assert note in test.notes
    assert note in fit.lifetime().notes
    assert "may be a common cause" in test.verdict
    window = float(note.split("common_cause=")[1].split(";")[0])
    assert 0.01 < window < 0.04
    mended = sosc.load_sharing_test(sample, baseline, common_cause=0.02, draws=99, rng=1)
    assert mended.pvalue > 0.05
    assert "cluster" not in str(
        mended.notes + sosc.fit(clustered(1, 0, [1, 3, 9, 27]), baseline).notes
    )
    labels = fit.plot_gaps(ax).get_legend_handles_labels()[1]
    assert f"a window of {window:g}" in labels


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": "gasket"}, r"no mode 'gasket': it has bearing \(\d+\), seal"),
        ({"mode": "seal", "until": 0.5}, "no failure by the mode 'seal' was seen"),
        ({"mode": ["seal"]}, "the name of one mode"),
        ({"common_cause": -1}, "common_cause is -1, but must be a window"),
        ({"common_cause": True}, "must be a window"),
        ({"robust": True}, "more systems than parameters, and there are 3 systems for 4"),
        ({"robust": True, "prior": {"shape": stats.gamma(4)}}, "prior does not go with robust"),
        ({"baseline": sosc.shapes.weibull(2), "common_cause": 1}, "known shape does not go"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_its_cause(options, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.fit(sample_of(rows_of(1, 3)), **{"baseline": "weibull", "load": "power"} | options)


def test_a_fit_of_one_mode_gives_no_system_s_life(tmp_path):
    fit = sosc.fit(sample_of(rows_of(1, 30)), "weibull", "power", mode="bearing")
    assert fit.lifetime(n=1).quantile(0.1) == pytest.approx(fit.quantile(0.1))
    for ask in (fit.lifetime, lambda: fit.forecast(1, age=1), lambda: fit.model.simulate(3)):
        with pytest.raises(sosc.DataError, match="describes the mode 'bearing' alone"):
            ask()
    fit.report(tmp_path / "report.html")
    assert "<h2>Modes</h2>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(sosc.DataError, match="mode at row 2 is missing"):
        sosc.Sample.from_components("A", [1, 2], mode=["seal", None])
