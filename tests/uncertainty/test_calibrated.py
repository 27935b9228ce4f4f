"""Calibrated intervals, against closed forms, a plain version and their own level."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import sosc
from sosc._uncertainty import calibration
from sosc._uncertainty.calibration import Sampling, calibrate
from sosc._uncertainty.matching import Matching
from sosc._uncertainty.profile import Profile

WEIBULL = sosc.shapes.weibull(2)
SAMPLE = sosc.simulate(6, 3, [1, 2, 3], WEIBULL, rng=1)
MANY = {"draws": 39_999, "rng": 1}


def test_for_an_exponential_they_are_the_exact_intervals():
    fit = sosc.fit(SAMPLE, "exponential")
    for params in (None, "theta"):
        exact, drawn = (
            fit.confint(0.9, params=params),
            fit.confint(0.9, "calibrated", params=params, **MANY),
        )
        assert (exact.method, drawn.method, drawn.failed_draws) == ("exact", "calibrated", 0)
        assert_allclose(list(drawn.values()), list(exact.values()), rtol=0.025)
    assert_allclose(
        fit.interval([0.5, 2], 0.9, "calibrated", **MANY), fit.interval([0.5, 2], 0.9), rtol=0.02
    )


def test_an_exponential_prediction_is_an_f_interval():
    fit = sosc.fit(SAMPLE, "exponential", "none")
    life, mean = fit.lifetime(1, n=1, **MANY), 1 / fit.params["rate"]
    assert_allclose(
        life.prediction_interval(0.9), mean * stats.f(2, 36).ppf([0.05, 0.95]), rtol=0.01
    )
    assert_allclose(
        life.mean_interval(0.9), 36 * mean / stats.chi2(36).ppf([0.95, 0.05]), rtol=0.01
    )


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_for_a_lognormal_they_are_those_of_normal_theory(unit):
    logs = np.random.default_rng(1).normal(0, 0.5, 6)
    fit = sosc.fit(unit * np.exp(logs)[:, None], "lognormal")
    centre, spread, t = logs.mean() + np.log(unit), logs.std(ddof=1), stats.t(5).ppf([0.05, 0.95])
    limits = fit.confint(0.9, **MANY)
    assert_allclose(limits["mu"], centre + t * spread / np.sqrt(6), atol=0.03 * spread)
    assert_allclose(
        limits["sigma"], spread * np.sqrt(5 / stats.chi2(5).ppf([0.95, 0.05])), rtol=0.02
    )
    life, shift = fit.lifetime(**MANY), stats.norm.ppf(0.1) * np.sqrt(6)
    b10 = centre + spread * stats.nct(5, shift).ppf([0.05, 0.95]) / np.sqrt(6)
    assert_allclose(np.log(life.quantile_interval(0.1, 0.9)), b10, atol=0.06 * spread)
    new = centre + t * spread * np.sqrt(7 / 6)
    assert_allclose(np.log(life.prediction_interval(0.9)), new, atol=0.03 * spread)


@pytest.mark.parametrize("failures", [1, 2, 5])
def test_with_a_fixed_end_the_limits_lie_among_the_binomial_ones(failures):
    """The count decides the estimate, and the times only break its ties."""
    times = np.append((np.arange(failures) + 0.5) / failures, np.full(40 - failures, np.nan))
    fit = sosc.fit(sosc.Sample(times[:, None], 1, end=1), "exponential")
    counts = np.array([failures, failures + 1])
    for limit, tail in zip(fit.confint(0.9)["rate"], (0.05, 0.95), strict=True):
        least, most = -np.log1p(-stats.beta(counts, 41 - counts).ppf(tail))
        assert least < limit < most


def plain_draws(fit, count):
    """The implicit bootstrap of a Weibull with a free load, by SciPy's root finder."""
    rng, observed, matched = np.random.default_rng(2), np.log(list(fit.params.values())), []
    for _ in range(count):
        gaps = rng.exponential(size=(6, 3)) / [3, 2, 1]

        def lack(logs, gaps=gaps):
            shape, scale, *alpha = np.exp(logs)
            times = scale * np.cumsum(gaps / [1, *alpha], axis=1) ** (1 / shape)
            return np.log(list(sosc.fit(times, "weibull").params.values())) - observed

        start = observed - lack(observed)
        matched.append(optimize.least_squares(lack, start, xtol=1e-3, ftol=1e-3).x)
    return np.exp(matched)


@pytest.mark.slow_peer
def test_the_draws_follow_the_law_of_a_plain_implicit_bootstrap():
    fit = sosc.fit(SAMPLE, "weibull")
    ours = fit._estimate.model.values_of(calibrate(fit._estimate, Sampling(), 0.9).psi)
    for column, plain in zip(ours.T, plain_draws(fit, 400).T, strict=True):
        assert stats.ks_2samp(column, plain).pvalue > 0.005
    assert np.median(ours[:, 0]) < 0.9 * fit.params["shape"]  # it undoes the estimate's bias


def designs(rng):
    times = np.array(sosc.simulate(8, 3, [1, 2, 3], WEIBULL, rng=rng).times)
    volts = np.resize([1.0, 2.0], 8)
    return {
        "complete": sosc.Sample(times),
        "stresses": sosc.Sample(times / volts[:, None], covariates={"volts": volts}),
        "suspended": sosc.Sample(np.where(times < 0.9, times, np.nan), 3, end=0.9),
        "late": sosc.Sample(times, entry=0.2),
    }


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("design", ["complete", "stresses", "suspended", "late"])
def test_the_true_shape_has_an_even_rank_among_the_draws(design):
    rng, misses = np.random.default_rng(1), []
    for _ in range(300):
        fit = sosc.fit(designs(rng)[design], "weibull", "power" if design == "complete" else "free")
        lower, upper = fit.confint(0.6, "calibrated", draws=19, rng=rng)["shape"]
        misses.append([upper < 2, lower > 2])
    assert_allclose(np.mean(misses, axis=0), 0.2, atol=0.065)  # the profile's are 0.08 and 0.4


UNLIKE = sosc.Sample.from_components(
    np.arange(36) // 3,
    np.random.default_rng(3).weibull(2, 36) * np.repeat(np.geomspace(0.2, 5, 12), 3),
    covariates={"wear": np.tile([0.0, 1, 2], 12)},
)
LIVES = {
    "chain": lambda: sosc.fit(SAMPLE, "weibull"),
    "equal rates": lambda: sosc.fit(SAMPLE, "gamma", "equal"),
    "unlike": lambda: sosc.fit(UNLIKE, "weibull", "power").at(wear=[0, 1, 2]),
    "frail": lambda: sosc.fit(UNLIKE, "weibull", "none", frailty=True).at(wear=1),
    "stagewise": lambda: sosc.fit(SAMPLE, [WEIBULL, sosc.shapes.weibull(3), WEIBULL]),
}


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("state", [{}, {"failed": 1, "age": 0.4}])
@pytest.mark.parametrize("name", LIVES)
def test_a_lifetimes_limits_are_those_among_the_lifetimes_of_the_draws(name, state):
    fit = LIVES[name]()
    estimate, life = fit._estimate, fit.lifetime(**state, method="calibrated", draws=9)
    drawn = calibrate(estimate, Sampling(9), 0.8, demanded=True)
    lives, refits = (
        [
            sosc.Fit(estimate._replace(model=replace(estimate.model, psi=psi))).lifetime(**state)
            for psi in rows
        ]
        for rows in (drawn.psi, drawn.refits)
    )
    for limits, values in (
        (life.quantile_interval(0.1, 0.8), [each.quantile(0.1) for each in lives]),
        (life.interval(0.9, 0.8), [each.sf(0.9) for each in lives]),
        (life.mean_interval(0.8), [each.mean() for each in lives]),
    ):
        assert_allclose(limits, [min(values), max(values)], rtol=0.01)

    def by_mixture(t):
        return np.mean([each.cdf(t) for each in lives])

    def by_pivot(t):
        return np.mean(life.cdf([each.quantile(life.cdf(t)) for each in refits]))

    ways = [by_mixture] + [by_pivot] * (not estimate.model.load.is_known)
    span = life.quantile([1e-5, 1 - 1e-8])
    for limit, tail in zip(life.prediction_interval(0.8), [0.1, 0.9], strict=True):
        times = [optimize.brentq(lambda t, f=f, p=tail: f(t) - p, *span, rtol=1e-4) for f in ways]
        wanted = life.age + stats.gmean(np.subtract(times, life.age))
        assert_allclose(by_mixture(limit), by_mixture(wanted), atol=2e-3)


def test_the_refits_have_the_law_of_the_estimates_under_the_fit():
    fit = sosc.fit(SAMPLE, "weibull", "power")
    refits = calibrate(fit._estimate, Sampling(1999), 0.9, demanded=True).refits
    times = fit.model.simulate(2000 * SAMPLE.systems, rng=1).times.reshape(2000, -1, 3)
    plain = sosc.fit_many(times, "weibull", "power").to_table()
    assert stats.ks_2samp(refits[:, 1], plain["shape"]).pvalue > 0.01
    assert stats.ks_2samp(np.exp(refits[:, 2]), plain["a"]).pvalue > 0.01


@pytest.mark.slow_peer
def test_a_new_life_passes_its_upper_limit_about_as_often_as_it_should():
    truth = sosc.Model(3, "lognormal", [1, 2, 3], mu=0, sigma=0.5)
    fits = (sosc.fit(truth.simulate(5, rng=seed), "lognormal") for seed in range(200))
    limits = [fit.lifetime(draws=59, rng=i).prediction_interval(0.9) for i, fit in enumerate(fits)]
    early, late = truth.lifetime().cdf(np.array(limits)).mean(axis=0)
    assert 0.035 < early < 0.065
    assert 0.025 < 1 - late < 0.065  # the mixture alone gives 0.016


def test_one_set_of_draws_serves_all_and_workers_change_nothing(monkeypatch):
    made, draw = [], Matching.draw
    monkeypatch.setattr(Matching, "draw", lambda *given: made.append(1) or draw(*given))
    sample = sosc.simulate(13, 3, [1, 2, 3], WEIBULL, rng=7)
    answers = []
    for workers in (1, 2):
        calibration._kept.clear()
        fit = sosc.fit(sample, "weibull")
        limits = fit.confint(workers=workers)
        answers.append(
            [limits, repr(fit), repr(fit.lifetime()), fit.interval(1), fit.confint(0.99)]
        )
        assert tuple(fit.derive(lambda shape: shape))[2:] == limits["shape"]
    assert answers[0] == answers[1]
    assert len(made) == 2
    assert fit.confint(rng=5) == fit.confint(rng=5) != limits


def test_auto_follows_its_rule_and_each_result_says_so():
    small = sosc.fit(SAMPLE, "weibull")
    large = sosc.fit(sosc.simulate(300, 3, [1, 2, 3], rng=1), "weibull")
    for fit, of_parameters, of_others in (
        (small, "calibrated", "calibrated"),
        (sosc.fit(sosc.simulate(14, 3, [1, 2, 3], rng=1), "weibull"), "adjusted", "adjusted"),
        (sosc.fit(sosc.Sample(SAMPLE.times, entry=0.01), "weibull"), "adjusted", "adjusted"),
        (sosc.fit(SAMPLE, "weibull", until=0.7), "adjusted", "adjusted"),
        (large, "profile", "asymptotic"),
        (sosc.fit(SAMPLE), "profile", "asymptotic"),
        (sosc.fit(SAMPLE, "exponential"), "exact", "calibrated"),
    ):
        with pytest.warns(sosc.SoscWarning) if fit.baseline == "nonparametric" else np.errstate():
            life = fit.lifetime()
            life.mean()
        assert fit.confint().method == of_parameters
        assert (life.method, fit.derive(lambda alpha2: alpha2).method) == (of_others, of_others)
        assert f"{of_parameters} intervals" in repr(fit)
        assert f"{of_others} confidence intervals" in repr(life)
    assert small.lifetime(method="asymptotic").mean_interval() == small.lifetime().mean_interval(
        method="asymptotic"
    )
    assert large.confint(method="calibrated", draws=39).draws == 39


def test_a_slow_family_is_calibrated_only_on_request():
    fit = sosc.fit(SAMPLE, stats.weibull_min, "none")
    assert fit.confint().method == "adjusted"
    theirs = fit.confint(0.8, "calibrated", draws=9)
    ours = sosc.fit(SAMPLE, "weibull", "none").confint(0.8, draws=9)
    assert_allclose(theirs["c"], ours["shape"], rtol=0.01)


def test_draws_without_a_solution_are_counted_and_many_get_a_note():
    sample = sosc.Sample(
        [[1, 2, 2.5], [2.2, np.nan, np.nan], [np.nan] * 3, [2.9, np.nan, np.nan]], 3, end=3
    )
    with pytest.warns(sosc.SoscWarning, match="had no solution"):
        limits = sosc.fit(sample, "weibull").confint(method="calibrated")
    assert 0.15 * limits.draws < limits.failed_draws < limits.draws
    assert f"{limits.failed_draws:,} without a solution" in repr(limits)


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
def test_a_last_stage_without_a_failure_takes_the_limit_for_a_count_of_0():
    times = np.array(SAMPLE.times)
    times[:, 2] = np.nan
    fit = sosc.fit(sosc.Sample(times, 3, end=times[:, 1] + 0.1), "weibull")
    limits = fit.confint(method="calibrated")
    level = stats.chi2.cdf(-2 * np.log(0.025), 1)
    assert_allclose(limits["alpha3"], fit.confint(level, "profile")["alpha3"])
    assert limits["alpha2"][0] < fit.alpha[1] < limits["alpha2"][1]


@pytest.mark.filterwarnings("ignore:The increasing load is on its boundary")
def test_an_increasing_load_has_the_free_loads_limits_cut_at_1():
    sample = sosc.simulate(8, 3, [1, 0.5, 2], WEIBULL, rng=1)
    free, rising = (sosc.fit(sample, "weibull", load).confint() for load in ("free", "increasing"))
    assert rising == free | {
        name: tuple(np.maximum(free[name], 1)) for name in ("alpha2", "alpha3")
    }
    assert free["alpha2"][0] < 1


def test_a_function_without_a_value_at_some_draws_has_no_limit_there():
    with pytest.warns(sosc.SoscWarning, match="no value at"):
        derived = sosc.fit(SAMPLE, "weibull").derive(lambda shape: np.log(shape - 2))
    assert (derived.lower, derived.upper) == (-np.inf, np.inf)


def test_a_stored_lifetime_keeps_its_method_and_its_numbers():
    life = sosc.fit(SAMPLE, "weibull").lifetime(draws=199, rng=np.random.default_rng(3))
    calibration._kept.clear()
    for copy in (
        sosc.from_dict(json.loads(json.dumps(life.to_dict()))),
        pickle.loads(pickle.dumps(life)),
    ):
        assert repr(copy) == repr(life)
    earlier = {key: value for key, value in life.to_dict().items() if "asked" not in key}
    assert sosc.from_dict(earlier | {"format": 2}).method == "asymptotic"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sosc.fit(SAMPLE).confint(method="calibrated"), "nonparametric baseline leaves no"),
        (
            lambda: sosc.fit(SAMPLE).lifetime(method="calibrated"),
            "nonparametric baseline leaves no",
        ),
        (lambda: sosc.fit(SAMPLE, "weibull").confint(method="calibrated", draws=20), "needs 39"),
        (lambda: sosc.fit(SAMPLE, "weibull").interval(1, method="wald"), "method must be"),
        (lambda: sosc.fit(SAMPLE, "weibull").lifetime(draws=0), "draws"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(call, message):
    with pytest.raises(sosc.DataError, match=message):
        call()


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull", "lognormal", "gamma"])
@pytest.mark.parametrize("load", ["free", "power", "increasing", "power-increasing"])
@pytest.mark.parametrize("alpha", [[1, 2, 3], [1, 0.7, 1.5, 1.2]])  # under the second, orders bind
def test_profile_limits_found_directly_are_those_of_the_search(baseline, load, alpha):
    estimate = sosc.fit(sosc.simulate(25, 4, alpha, WEIBULL, rng=2), baseline, load)._estimate
    profile, indices = Profile(estimate), list(range(estimate.model.size))
    searched = [[profile.searched_limit(i, side, 3.84) for i in indices] for side in (-1, 1)]
    assert_allclose(profile.direct_limits(indices, 3.84), searched, atol=1e-6)


def test_a_summarys_effects_on_life_are_made_as_its_parameters_are():
    fit = sosc.fit(sosc.datasets.capacitors(), "weibull", "none", covariates=["log(voltage)"])
    power = fit.derive(lambda params: -params["log(voltage)"] / params["shape"])
    shown = repr(fit).partition("power of voltage in life")[2].split()
    assert_allclose(np.array(shown[1:3], float), [power.lower, power.upper], rtol=1e-3)
    assert shown[3:5] == ["(95%", "adjusted"]


def test_one_system_with_an_estimated_load_says_how_far_off_it_may_be():
    fit = sosc.fit(sosc.datasets.aircraft(), "weibull", "power")
    with pytest.warns(sosc.SoscWarning) as caught:
        limits = fit.confint()
    assert "may cover only 80%" in limits.notes[-1] == str(caught[-1].message)
    assert not sosc.fit(sosc.datasets.aircraft(), "weibull", "none").confint().notes


@pytest.mark.parametrize("covariates", [None, {"lot": [0, 1] * 30}])
def test_draws_stop_at_the_failure_that_stopped_the_test(covariates):
    """Also in systems that the end came to first. A fourth failure would tell far too much."""
    model = sosc.Model(4, "weibull", "stress", shape=2, scale=1000, exponent=2)
    times = model.simulate(60, failures=3, end=600, rng=1).times
    ends = np.where(np.isnan(times[:, -1]), 600, np.nan)
    fit = sosc.fit(sosc.Sample(times, 4, end=ends, covariates=covariates), "weibull", "stress")
    widths = [np.ptp(fit.confint(0.9, how)["exponent"]) for how in ("calibrated", "profile")]
    assert widths[0] == pytest.approx(widths[1], rel=0.1)


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize(
    ("systems", "period", "frailty", "words"),
    [
        (10, 0.25, False, "With inspections and so few failures"),
        (15, None, True, "With a frailty and so few failures"),
        (10, None, False, None),
        (30, 0.25, False, None),
    ],
)
def test_a_note_says_where_the_level_slips(systems, period, frailty, words):
    times = sosc.simulate(systems, 3, [1, 1, 1], WEIBULL, rng=1).times
    sample = sosc.Sample(np.ceil(times / period) * period if period else times, inspected=period)
    fit = sosc.fit(sample, "weibull", "power", frailty=frailty)
    how = {"method": "calibrated", "draws": 39}
    made = fit.confint(**how), fit.derive(lambda a: a, **how), fit.lifetime(**how)
    for result in made:
        printed = " ".join(repr(result).split())
        assert (words in printed) if words else ("may cover only" not in printed)


def test_calibrating_under_ragged_ends_says_what_it_assumes():
    ends = SAMPLE.times[:, 1] * 1.01
    fit = sosc.fit(sosc.Sample(SAMPLE.times[:, :2], 3, end=ends), "exponential", "power")
    with pytest.warns(sosc.SoscWarning, match="may cover only 64%"):
        fit.confint(method="calibrated", draws=39)
    assert not fit.confint().notes
