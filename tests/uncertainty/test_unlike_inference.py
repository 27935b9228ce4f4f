"""Draws, bands, intervals and tests on unlike, frail, late and inspected systems."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from unlike import exact_loglik, fleet, inspected_loglik, lives, of_family

import sosc
from sosc._uncertainty.bootstrap import simulator_of

pytestmark = pytest.mark.filterwarnings(
    "ignore:(.*hardly tells|Nothing was|\\d+ components had|The frailty's):sosc.SoscWarning"
)
CASES = {
    "covariates": (lambda m: fleet(1, m), {}),
    "frailty": (lambda m: fleet(2, m, frailty=1.0, own=False), {"frailty": True}),
    "late": (lambda m: fleet(3, m, late=True), {}),
    "inspected": (lambda m: fleet(4, m, own=False).inspected(0.25), {}),
}


def case(name, systems=30):
    make, options = CASES[name]
    return make(systems).sample(), options


def draws_of(fit, count):
    source, bits = simulator_of(fit._estimate, fit._estimate.engine).source(), np.random.SFC64(1)
    return [source.sample(bits) for _ in range(count)]


def test_draws_follow_the_fitted_load_covariates_and_frailty():
    rng, weak = np.random.default_rng(1), np.tile([0, 0, 1], 200)
    times = lives(rng, np.outer(rng.gamma(1, 1, 200), [1, 1, 4]), np.array([1, 2, 3]), 1)
    sample = sosc.Sample.from_components(
        np.arange(600) // 3, times.ravel(), covariates={"weak": weak}
    )
    fit = sosc.fit(sample, "exponential", frailty=True)
    v, weights = fit.params["frailty"], np.exp(fit.params["weak"] * (weak[:3] - 1 / 3))
    plain = lives(rng, np.outer(rng.gamma(1 / v, v, 6000), weights), fit.alpha, 1)
    drawn = draws_of(fit, 30)
    time, kind = (np.concatenate([draw[k] for draw in drawn]).reshape(-1, 3) for k in (1, 3))
    is_weak = fit._estimate.engine.terms[kind, 0] > 0
    pairs = [(time[is_weak], plain[:, 2]), (time[:, 2], plain.max(axis=1))]
    pairs.append((time[:, 0] / time[:, 2], plain.min(axis=1) / plain.max(axis=1)))
    assert min(stats.ks_2samp(*pair).pvalue for pair in pairs) > 0.01


def test_draws_are_inspected_as_the_sample_was():
    data = fleet(5, 200, own=False, terms=False).inspected(0.25)
    fit = sosc.fit(data.sample(), "weibull")
    looks, drawn = fit.cumhaz(0.25 * np.arange(30)), draws_of(fit, 20)
    for _, time, after, _, _, failed in drawn:
        look = np.abs(time[:, None] - looks).argmin(axis=1)
        assert_allclose(time, looks[look])
        assert_allclose(after[failed == 1], looks[look - 1][failed == 1])
    assert np.mean([draw[5].sum() for draw in drawn]) == pytest.approx(data.failed.sum(), rel=0.03)


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull", "lognormal"])
@pytest.mark.parametrize("name", CASES)
def test_a_band_is_wider_than_the_pointwise_interval_and_ignores_workers(name, baseline):
    sample, options = case(name)
    fit = sosc.fit(sample, baseline, "power", **options).at(heat=40, lot="B")
    band, again = (fit.band(0.9, draws=59, rng=1, workers=workers) for workers in (1, 2))
    assert_array_equal(band.upper, again.upper)
    assert 1.7 < band.critical < 4.5
    assert band.failed_draws < 6
    middle = band.t[band.t.size // 2]
    edges = band.evaluate(middle)
    lower, upper = fit.interval(middle, 0.8, "asymptotic")
    assert edges[0] < lower < fit.cdf(middle) < upper < edges[1]


@pytest.mark.parametrize(
    ("name", "baseline"),
    [("covariates", "weibull"), ("late", "exponential"), ("inspected", "nonparametric")],
)
def test_in_a_large_sample_the_calibrated_band_is_near_the_asymptotic(name, baseline):
    sample, options = case(name, 200)
    fit = sosc.fit(sample, baseline, **options).at(heat=80)
    calibrated, limit = (
        fit.band(0.8, method, draws=300, rng=1) for method in ("calibrated", "asymptotic")
    )
    assert calibrated.critical == pytest.approx(limit.critical, rel=0.13)


@pytest.mark.parametrize(("name", "held"), [("frailty", "frailty"), ("inspected", "alpha2")])
def test_a_profile_limit_is_where_the_plain_likelihood_has_fallen(name, held):
    data = CASES[name][0](20)._replace(covariates={})
    fit = sosc.fit(data.sample(), "weibull", **CASES[name][1])
    plain = inspected_loglik if name == "inspected" else exact_loglik
    loglik = of_family(plain(data, "free"), "weibull", list(fit.params))
    place, upper = list(fit.params).index(held), fit.confint(0.9, "profile")[held][1]
    start = np.log(np.delete(list(fit.params.values()), place))
    best = optimize.minimize(lambda x: -loglik(np.insert(np.exp(x), place, upper)), start)
    assert_allclose(2 * (fit.loglik + best.fun), stats.chi2.ppf(0.9, 1), rtol=1e-5)


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
@pytest.mark.parametrize("name", CASES)
def test_the_test_of_the_load_compares_the_two_fits(name, baseline):
    sample, options = case(name)
    fits = [sosc.fit(sample, baseline, load, **options) for load in ("none", "free")]
    test = sosc.load_sharing_test(sample, baseline, draws=39, rng=1, **options)
    nested = sosc.nested_test(*fits, method="asymptotic")
    ratio = 2 * (fits[1].loglik - fits[0].loglik)
    assert_allclose([test.statistic, nested.statistic], ratio, atol=1e-5)
    assert_allclose(nested.pvalue, stats.chi2.sf(ratio, 2), rtol=1e-4)
    assert abs(test.pvalue - nested.pvalue) < 0.2
    assert "taken as alike" not in repr(test)


def test_two_stresses_are_no_longer_taken_for_load():
    stress = np.resize([1.0, 2.0], 200)
    times = lives(np.random.default_rng(2), np.outer(stress**2, np.ones(3)), np.ones(3))
    sample = sosc.Sample(np.sort(times), covariates={"stress": stress})
    alike = sosc.load_sharing_test(sample, covariates=[], draws=99, rng=1)
    assert alike.pvalue == 0.01
    assert "taken as alike" in repr(alike)
    assert sosc.load_sharing_test(sample, stress="stress", draws=99, rng=1).pvalue > 0.1


def test_a_nested_test_of_a_term_and_of_a_frailty():
    sample = case("frailty", 60)[0]
    fewer, more, frail = (
        sosc.fit(sample, "weibull", "none", **options)
        for options in ({"covariates": "heat"}, {}, {"frailty": True})
    )
    simulated = sosc.nested_test(fewer, more, draws=400, rng=1)
    assert simulated.pvalue == pytest.approx(stats.chi2.sf(simulated.statistic, 2), abs=0.06)
    test = sosc.nested_test(more, frail, method="asymptotic")
    assert_allclose(test.pvalue, stats.chi2.sf(2 * (frail.loglik - more.loglik), 1) / 2, rtol=1e-5)
    assert sosc.nested_test(more, frail, draws=39, rng=1).pvalue == 0.025
    with pytest.raises(sosc.DataError, match="give the smaller one first"):
        sosc.nested_test(frail, more)


@pytest.mark.parametrize("name", CASES)
def test_the_baseline_test_keeps_the_true_family_and_rejects_another(name):
    sample, options = case(name, 100)
    true, false = (
        sosc.baseline_test(sample, family, "none" if options else None, draws=39, rng=1, **options)
        for family in ("weibull", "exponential")
    )
    assert false.pvalue == 0.025
    assert true.statistic < false.statistic / 2


@pytest.mark.parametrize("family", ["lognormal", "loglogistic", "gamma"])
def test_each_family_has_its_baseline_test(family):
    rng = np.random.default_rng(3)
    own = {"lognormal": rng.lognormal, "gamma": lambda size: rng.gamma(3, size=size)}
    times = own.get(family, lambda size: np.exp(rng.logistic(size=size)))(size=(100, 3))
    assert sosc.baseline_test(np.sort(times), family, draws=39, rng=1).pvalue > 0.05
    two_kinds = np.sort(times * np.resize([1, 1e4], (100, 1)))
    assert sosc.baseline_test(two_kinds, family, "none", draws=39, rng=1).pvalue == 0.025


@pytest.mark.parametrize("name", CASES)
def test_proportional_stages_pass_their_test(name):
    pvalues = [
        sosc.proportionality_test(sample, draws=19, rng=1, **options).pvalue
        for sample, options in (case(name, systems) for systems in (30, 31, 32))
    ]
    assert max(pvalues) > 0.2  # three uniform ones are all under that with the chance 0.008


def test_with_covariates_the_drift_score_keeps_its_limit():
    sample = case("late", 150)[0]
    limit = sosc.proportionality_test(sample, method="asymptotic")
    simulated = sosc.proportionality_test(sample, draws=400, rng=1)
    assert simulated.pvalue == pytest.approx(limit.pvalue, abs=0.08)


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
@pytest.mark.parametrize("name", ["covariates", "frailty", "late"])
def test_the_residuals_of_each_stage_sum_to_its_failures(name, baseline):
    sample, options = case(name)
    table = sosc.fit(sample, baseline, **options).residuals().to_table()
    expected, seen = (np.bincount(table["stage"], table[each]) for each in ("residual", "failed"))
    assert_allclose(expected, seen, rtol=1e-5)


@pytest.mark.filterwarnings("ignore:In 1 sample. The frailty's variance is estimated as 0")
@pytest.mark.parametrize("baseline", ["nonparametric", "gamma"])
@pytest.mark.parametrize("name", CASES)
def test_a_batch_has_the_rows_of_single_fits(name, baseline):
    samples, options = [case(name, systems)[0] for systems in (30, 40)], CASES[name][1]
    batch = sosc.fit_many(samples, baseline, "stress", **options)
    for row, sample in enumerate(samples):
        fit = sosc.fit(sample, baseline, "stress", **options)
        assert batch[row].params == pytest.approx(fit.params, rel=1e-9)


def test_the_note_on_frailty_and_load_comes_where_they_are_hard_to_tell_apart():
    def has_note(data, *model):
        with warnings.catch_warnings(action="ignore"):
            notes = sosc.fit(data.sample(), *model, frailty=True).lifetime().notes
        return any("hardly tells frailty from load" in note for note in notes)

    alike = fleet(1, frailty=0.5, own=False, terms=False)
    assert has_note(alike)
    assert not has_note(alike, "weibull")
    assert not has_note(alike, "nonparametric", "none")
    assert not has_note(fleet(1, 3000, frailty=0.3))


def test_systems_of_one_component_have_no_load_to_test_or_compare():
    cracks = sosc.datasets.cracks()
    assert set(sosc.compare(cracks).load) == {"none"}
    with pytest.raises(sosc.EstimationError, match="each system has one component"):
        sosc.load_sharing_test(cracks)
