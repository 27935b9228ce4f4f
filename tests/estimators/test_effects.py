"""Covariates, stress and frailty, against R's survival and plain likelihoods."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from rpeer import run_r
from scipy import optimize
from unlike import (
    LAWS,
    assert_is_the_maximum,
    cut,
    derivatives,
    design,
    exact_loglik,
    fleet,
    lives,
    of_family,
)

import sosc

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(outside the data|Nothing was|by their entry|hardly tells frailty)"
)
CONTROL = "coxph.control(timefix = FALSE, eps = 1e-12, toler.chol = 1e-14, iter.max = 200)"
COX = f"""
for (d in split(rows, rows$case)) {{
  model <- coxph(Surv(start, stop, failed) ~ factor(stage) + x0 + x1 + x2 + x3, d,
                 ties = "breslow", control = {CONTROL})
  new <- data.frame(stage = 0, x0 = 30 - d$heat[1], x1 = 1, x2 = 0, x3 = 0.5 - d$wear[1])
  curve <- survfit(model, new, ctype = 1)
  shown <- findInterval(c(0.5, 0.8, 1.1), curve$time)
  say(c(coef(model), vcov(model), model$loglik[2], curve$cumhaz[shown], curve$std.err[shown]))
}}
"""
FRAIL = f"""
at <- function(v) coxph(
  Surv(start, stop, failed) ~ factor(stage) + x0 + x1 + x2 + x3 + frailty(id, theta = v), rows,
  ties = "breslow", control = {CONTROL}
)
best <- optimize(function(v) at(v)$history[[1]]$c.loglik, c(0.05, 3), maximum = TRUE, tol = 1e-6)
say(c(coef(at(best$maximum)), best$maximum, best$objective))
"""
SURVREG = """
model <- survreg(Surv(time, failed) ~ x0 + x1 + x2 + x3, rows,
                 control = survreg.control(rel.tolerance = 1e-13))
say(c(coef(model), log(model$scale), vcov(model), model$loglik[2]))
"""


def spell_table(data, case=0):
    row, start, stop, stage, failed = cut(data)
    means = {name: np.full(row.size, data.covariates[name].mean()) for name in ("heat", "wear")}
    terms = {f"x{k}": column[row] for k, column in enumerate(design(data).T)}
    table = {"start": start, "stop": stop, "stage": stage, "failed": failed, "id": data.system[row]}
    return table | means | terms | {"case": np.full(row.size, case)}


def test_it_agrees_with_coxph_and_survfit(tmp_path):
    fleets = [fleet(seed, late=seed > 2) for seed in range(6)]
    tables = [spell_table(data, case) for case, data in enumerate(fleets)]
    rows = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    for data, answer in zip(fleets, run_r(tmp_path, COX, rows=rows), strict=True):
        fit = sosc.fit(data.sample())
        assert list(fit.params) == ["alpha2", "alpha3", "heat", "lot[B]", "lot[C]", "wear"]
        slopes = np.append(fit.alpha[1:], np.ones(4))
        values = np.append(np.log(fit.alpha[1:]), list(fit.params.values())[2:])
        at, t = fit.at(heat=30, lot="B", wear=0.5), [0.5, 0.8, 1.1]
        cov = (fit.cov / np.outer(slopes, slopes)).ravel()
        ours = np.concatenate([values, cov, [fit.loglik], at.cumhaz(t), at.cumhaz_stderr(t)])
        assert_allclose(ours, answer, rtol=1e-6, atol=1e-10)


@pytest.mark.slow_peer
def test_the_weibull_without_load_agrees_with_survreg(tmp_path):
    data = fleet(7)
    terms = {f"x{k}": column for k, column in enumerate(design(data).T)}
    (answer,) = run_r(tmp_path, SURVREG, rows={"time": data.time, "failed": data.failed} | terms)
    fit = sosc.fit(data.sample(), "weibull", "none")
    shape, scale, *coefficients = fit.params.values()
    jacobian = np.diag([0, 1 / scale, *[-1 / shape] * 4])[[1, 2, 3, 4, 5, 0]]
    jacobian[:, 0] = [0, *np.array(coefficients) / shape**2, -1 / shape]
    values = [np.log(scale), *-np.array(coefficients) / shape, -np.log(shape)]
    ours = [*values, *(jacobian @ fit.cov @ jacobian.T).ravel(), fit.loglik]
    assert_allclose(ours, answer, rtol=1e-6, atol=1e-12)


@pytest.mark.filterwarnings("ignore:Some failure times are tied")
def test_tied_unlike_components_of_one_system_follow_efron(tmp_path):
    data = fleet(8)
    time, wear = np.ceil(8 * data.time), data.covariates["wear"]
    code = f"m <- coxph(Surv(time, failed) ~ wear, rows, control = {CONTROL})\n"
    code += "say(c(coef(m), sqrt(vcov(m)), m$loglik[2]))"
    (answer,) = run_r(tmp_path, code, rows={"time": time, "failed": data.failed, "wear": wear})
    sample = sosc.Sample.from_components(1, time, data.failed, covariates={"wear": wear})
    for load in ("none", np.append(1, np.full(200, 1 + 1e-13))):  # the second cuts lives by stage
        fit = sosc.fit(sample, load=load)
        assert_allclose([fit.params["wear"], fit.stderr["wear"], fit.loglik], answer, rtol=1e-7)


def test_frailty_agrees_with_coxph_run_to_convergence(tmp_path):
    data = fleet(9, 80, frailty=1.0)
    (answer,) = run_r(tmp_path, FRAIL, rows=spell_table(data))
    fit = sosc.fit(data.sample(), frailty=True)
    ours = [*np.log(fit.alpha[1:]), *list(fit.params.values())[2:], fit.loglik]
    assert_allclose(ours, answer, atol=1e-4)


@pytest.mark.parametrize("load", ["none", "free", "power", "linear", "stress"])
def test_nonparametric_frailty_is_the_maximum_over_all_jumps(load):
    data = fleet(15, 14, (1, 1.5, 2), frailty=2.0, terms=False, own=False)
    data = data._replace(covariates={"wear": np.random.default_rng(1).normal(size=42)})
    fit, loglik = sosc.fit(data.sample(), load=load, frailty=True), exact_loglik(data, load)
    times, size = np.sort(data.time[data.failed]), len(fit.params)
    assert fit.params["frailty"] > 0

    def function(x):
        levels = np.append(0, np.cumsum(np.exp(x[size:])))
        return loglik(
            dict(zip(fit.params, x, strict=False)),
            lambda t: levels[np.searchsorted(times, t, "right")],
            lambda t: x[size:][np.searchsorted(times, t)],
        )

    jumps = np.diff(fit.cumhaz(times), prepend=0)
    x = np.append(list(fit.params.values()), np.log(jumps))
    assert function(x) + times.size == pytest.approx(fit.loglik, abs=1e-8)
    gradient, information = derivatives(function, x, np.full(x.size, 2e-4))
    cov = np.linalg.inv(information)
    assert np.abs(cov @ gradient).max() < 1e-6
    assert_allclose(fit.cov, cov[:size, :size], rtol=2e-3, atol=1e-4)
    slopes = np.tri(times.size) * jumps
    variance = np.sum(slopes @ cov[size:, size:] * slopes, axis=1)
    assert_allclose(fit.cumhaz_stderr(times), np.sqrt(variance), rtol=1e-3)


@pytest.mark.parametrize("load", ["none", "equal", "free", "power", "linear", "stress"])
@pytest.mark.parametrize("family", LAWS)
def test_a_parametric_fit_is_the_maximum_of_the_plain_likelihood(family, load):
    late = len(family + load) % 2 == 0
    data = fleet(3, 50, late=late, frailty=0 if late else 3.0)
    fit = sosc.fit(data.sample(), family, load, frailty=not late and family != "exponential")
    assert_is_the_maximum(fit, of_family(exact_loglik(data, load), family, list(fit.params)))


@pytest.mark.filterwarnings("ignore:The frailty's variance is estimated as 0")
@pytest.mark.slow_peer
def test_frailty_finds_the_highest_peak_and_may_be_0():
    zeros = 0
    for seed in range(12):
        data = fleet(seed, 15, (1, 1.5, 2), frailty=0.3, own=False, terms=False)
        fit = sosc.fit(data.sample(), "weibull", "power", frailty=True)
        function = of_family(exact_loglik(data, "power"), "weibull", list(fit.params))
        with np.errstate(all="ignore"):
            optimum = optimize.minimize(
                lambda x, f=function: -f(np.exp(x)), [1, 0, -0.5, 0.7], tol=1e-3
            )
        assert fit.loglik > -optimum.fun - 1e-6
        if fit.params["frailty"] == 0:
            zeros += 1
            assert fit.loglik == pytest.approx(sosc.fit(data.sample(), "weibull", "power").loglik)
            assert fit.confint(method="profile", params="frailty")["frailty"][0] == 0
    assert 0 < zeros < 12


def test_the_capacitors_give_the_published_model():
    terms = ["arrhenius(temperature)", "log(voltage)"]
    fit = sosc.fit(sosc.datasets.capacitors(), "weibull", "none", covariates=terms)
    values = [fit.params[name] for name in ("shape", *terms)]
    assert_allclose([*values, fit.loglik], [2.813758, -1.507347, 4.567681, -243.62847], rtol=1e-6)
    assert "activation energy for temperature (eV)    0.5357" in repr(fit)
    assert fit.at(fit.reference).cdf(500) == pytest.approx(fit.cdf(500))


def stressed(sizes, seed=1):
    rng = np.random.default_rng(seed)
    stress = rng.choice([100.0, 150.0], len(sizes))
    rows = [
        lives(rng, np.full((1, n), (s / 100) ** 2), (n / (n - np.arange(n))) ** 2)[0]
        for n, s in zip(sizes, stress, strict=True)
    ]
    return rows, stress


@pytest.mark.filterwarnings("ignore:.*Each system shares its load")
@pytest.mark.parametrize("sizes", [[4] * 20, [2, 3, 5] * 7])
def test_the_stress_load_has_one_exponent_for_the_stress_and_its_shifts(sizes):
    rows, stress = stressed(sizes)
    sample = sosc.Sample(rows, sizes, covariates={"force": stress})
    left = np.concatenate([n - np.arange(n) for n in sizes])
    load = (
        np.repeat(stress / np.exp(np.average(np.log(stress), weights=sizes)) * sizes, sizes) / left
    )
    gaps = np.concatenate([np.diff(np.sort(row), prepend=0) for row in rows])
    fit = sosc.fit(sample, "exponential", "stress", stress="force")
    assert_is_the_maximum(
        fit, lambda x: np.sum(np.log(x[0] * load ** x[1]) - x[0] * load ** x[1] * left * gaps)
    )

    rate, exponent = fit.params.values()
    each = rate * (120 / np.exp(fit.reference["log(force)"]) * 6 / np.arange(6, 0, -1)) ** exponent
    assert fit.at(force=120).lifetime(6, n=6).mean() == pytest.approx(
        np.sum(1 / (each * np.arange(6, 0, -1)))
    )
    table = sosc.compare(sample, stress="force", baselines=["exponential"]).to_table()
    assert table["aic"][table["load"].index("stress")] == pytest.approx(fit.aic)


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
def test_without_a_stress_column_the_load_of_the_data_counts_as_1(baseline):
    fit = sosc.fit(stressed([4] * 20)[0], baseline, "stress")
    with pytest.warns(sosc.SoscWarning, match="rests on the power law|acts_on"):
        eased = fit.at(stress=0.75)
    assert "rests on the power law" in eased.notes[-2]
    assert eased.cumhaz(0.4) == pytest.approx(0.75 ** fit.params["exponent"] * fit.cumhaz(0.4))
    assert fit.at(stress=1 + 1e-10).cumhaz_stderr(0.4) == pytest.approx(fit.cumhaz_stderr(0.4))
    assert eased.cumhaz_stderr(0.4) / eased.cumhaz(0.4) > fit.cumhaz_stderr(0.4) / fit.cumhaz(0.4)
    lower, upper = eased.band(draws=99, rng=1).evaluate(0.4)
    assert lower < eased.cdf(0.4) < upper


def test_known_shapes_take_covariates_and_late_entry():
    data, square = fleet(4, late=True), sosc.shapes.weibull(2)
    for baseline in (square, [square] * 3):
        fit, loglik = sosc.fit(data.sample(), baseline), exact_loglik(data, "free")
        assert_is_the_maximum(
            fit,
            lambda x, names=tuple(fit.params), loglik=loglik: loglik(
                dict(zip(names, x, strict=True)),
                lambda t: x[0] * t**2,
                lambda t: np.log(2 * x[0] * t),
            ),
        )
        assert fit.theta is None


@settings(max_examples=15)
@given(
    st.integers(0, 1000),
    st.sampled_from(["nonparametric", "weibull", "lognormal", "gamma"]),
    st.sampled_from([1e-30, 1e6]),
)
def test_units_and_the_order_of_rows_change_nothing(seed, baseline, unit):
    data = fleet(seed, late=True)
    order = np.random.default_rng(seed).permutation(data.time.size)
    covariates = pd.DataFrame(data.covariates).assign(heat=lambda x: unit * (x.heat + 1e4))
    other = sosc.Sample.from_components(
        data.system[order],
        unit * data.time[order],
        data.failed[order],
        covariates=covariates.iloc[order],
        entry=unit * data.entry[order],
    )
    fit, again = (sosc.fit(each, baseline, "power") for each in (data.sample(), other))
    assert again.params["heat"] * unit == pytest.approx(fit.params["heat"], rel=1e-6)
    assert again.cumhaz_stderr(0.7 * unit) == pytest.approx(fit.cumhaz_stderr(0.7), rel=1e-6)
    tests = [
        sosc.load_sharing_test(each, baseline, [1, 2, 3], draws=5, rng=1)
        for each in (data.sample(), other)
    ]
    assert tests[0].pvalue == tests[1].pvalue


def with_column(data, values):
    return data._replace(
        covariates={"heat": data.covariates["heat"], "odd": np.array(values)}
    ).sample()


@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull", "lognormal"])
@pytest.mark.parametrize(
    ("column", "words"),
    [
        (lambda d: np.full(d.time.size, 3.0), "'odd' is constant"),
        (lambda d: np.full(d.time.size, "x"), "'odd' is constant"),
        (lambda d: 2 * d.covariates["heat"] + 1, "'odd' is not identified"),
        (lambda d: np.where(d.failed, "a", "b"), r"'odd\[b\]' has no finite.*no failure"),
        (lambda d: np.where(d.failed, "b", "a"), r"'odd\[a\]', has no failure"),
        (lambda d: 1.0 * d.failed, "'odd' has no finite estimate.* to infinity"),
        (lambda d: 1e-3 * ~d.failed, "'odd' has no finite estimate.* minus infinity"),
    ],
)
def test_a_term_without_an_estimate_is_named_and_the_advice_works(baseline, column, words):
    data = fleet(5)
    sample = with_column(data, column(data))
    with pytest.raises(sosc.EstimationError, match=f'{words}.*Try .*covariates=\\["heat"\\]'):
        sosc.fit(sample, baseline)
    assert "heat" in sosc.fit(sample, baseline, covariates=["heat"]).params


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariates": ["speed"]}, "'speed', which the sample lacks"),
        ({"covariates": ["log(wear)"]}, "must be positive"),
        ({"covariates": ["log(lot)"]}, "is text"),
        ({"covariates": {"heat": [1, 2]}}, "must be terms"),
        ({"stress": "heat", "covariates": "log(heat)", "load": "stress"}, "count twice"),
        ({"frailty": "yes"}, "True or False"),
    ],
)
def test_impossible_terms_are_refused(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit(fleet(1).sample(), **options)


def test_frailty_is_refused_where_it_has_no_likelihood():
    late, plain = fleet(1, late=True), fleet(1, own=False)
    for sample, words in [
        (late.sample(), "late entry"),
        (plain.inspected(0.25).sample(), "inspections"),
        (sosc.Sample([1, 2, 3]), "several systems"),
        (sosc.Sample([[1], [2], [3]]), "takes up any frailty"),
    ]:
        with pytest.raises(sosc.DataError, match=words):
            sosc.fit(sample, frailty=True)


def test_temperatures_that_look_like_kelvin_get_a_note():
    times = sosc.simulate(12, 2, [1, 2], rng=1).times
    sample = sosc.Sample(times, covariates={"heat": np.tile([360.0, 330.0], 6)})
    with pytest.warns(sosc.SoscWarning, match="from 330 to 360, was taken as degrees Celsius"):
        sosc.fit(sample, "weibull", covariates=["arrhenius(heat)"])


def test_a_covariate_named_stress_is_no_multiple_of_the_load():
    times, values = sosc.simulate(12, 3, [1, 2, 4], rng=1).times, np.tile([10.0, 20.0], 6)
    cdfs = [
        sosc.fit(sosc.Sample(times, covariates={name: values}), "weibull", "stress")
        .at({name: 12})
        .cdf(0.5)
        for name in ("stress", "other")
    ]
    assert cdfs[0] == pytest.approx(cdfs[1])


def test_a_batch_notes_that_its_samples_have_different_first_levels():
    times = sosc.simulate(12, 2, [1, 2], rng=1).times
    samples = [sosc.Sample(times, covariates={"lot": [first, "C"] * 6}) for first in "AB"]
    with pytest.warns(sosc.SoscWarning, match="first level of 'lot' differs between samples"):
        sosc.fit_many(samples)
