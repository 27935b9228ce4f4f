import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

SAMPLE = sosc.datasets.kim_kvam(1)
STRESS = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
SHAPES = [sosc.shapes.weibull(power) for power in (0.8, 1, 1.3)]
T = np.array([0.5, 3, 9, 25])


def assert_alike(model, fit, t, **state):
    assert_allclose(model.cdf(t), fit.cdf(t), rtol=1e-9)
    assert_allclose(model.quantile([0.1, 0.9]), fit.quantile([0.1, 0.9]), rtol=1e-8)
    assert_allclose(model.alpha, fit.alpha, rtol=1e-9)
    ours, theirs = model.lifetime(**state), fit.lifetime(**state)
    assert_allclose([*ours.sf(t), ours.mean()], [*theirs.sf(t), theirs.mean()], rtol=1e-6)


@pytest.mark.parametrize("load", ["free", "power", "linear", "stress", "equal", [1, 2, 4]])
@pytest.mark.parametrize(
    "baseline", ["exponential", "weibull", "lognormal", "loglogistic", "gamma", SHAPES]
)
def test_a_fits_values_give_its_curves_and_lifetime(baseline, load):
    fit = sosc.fit(SAMPLE, baseline, load)
    for model in (fit.model, sosc.Model(3, baseline, load, **fit.params)):
        assert_alike(model, fit, T, failed=1, age=2)
        assert model.params == pytest.approx(fit.params)


def test_so_do_those_of_a_scipy_family():
    fit = sosc.fit(SAMPLE, stats.weibull_min, "power")
    assert_alike(sosc.Model(3, stats.weibull_min, "power", **fit.params), fit, T)


def test_and_those_of_a_fit_with_terms_a_stress_and_a_frailty():
    rng = np.random.default_rng(3)
    covariates = {"heat": rng.uniform(20, 90, 60), "lot": ["A", "B", "C"] * 20, "kg": [5, 8] * 30}
    times = sosc.simulate(60, 3, [1, 2, 3], rng=4).times / rng.gamma(2, 0.5, (60, 1))
    sample = sosc.Sample(times, covariates=covariates)
    terms = ["arrhenius(heat)", "lot"]
    fit = sosc.fit(sample, "weibull", "stress", covariates=terms, stress="kg", frailty=True)
    model = sosc.Model(3, "weibull", "stress", reference=fit.reference, stress="kg", **fit.params)
    use = {"heat": 40, "lot": "C", "kg": 6}
    assert fit.params["frailty"] > 0
    for each in (model, fit.model):
        assert_alike(each.at(use), fit.at(use), T / 10, needed=2)


def test_a_reference_may_be_the_covariates_own_value():
    options = {"rate": 0.1, "log(volts)": 3, "reference": {"volts": 200}}
    assert sosc.Model(1, "exponential", **options).at(volts=400).cumhaz(1) == pytest.approx(0.8)


@given(st.integers(1, 8), st.data(), st.floats(0.3, 6), st.sampled_from([1e-90, 1, 900, 1e90]))
def test_without_load_a_k_out_of_n_system_is_binomial(n, data, shape, scale):
    needed, t = data.draw(st.integers(1, n)), scale * np.array([0.2, 0.7, 1.3])
    life = sosc.Model(n, "weibull", shape=shape, scale=scale).lifetime(needed=needed)
    works = stats.weibull_min.sf(t, shape, scale=scale)
    assert_allclose(life.sf(t), stats.binom.sf(needed - 1, n, works), rtol=1e-8)
    assert (life.needed, life.failures) == (needed, n - needed + 1)


def test_under_equal_sharing_the_life_is_gamma():
    life = sosc.Model(5, "exponential", "equal", rate=0.01).lifetime(needed=2)
    exact = stats.gamma(4, scale=20)
    assert_allclose([life.mean(), life.quantile(0.1)], [exact.mean(), exact.ppf(0.1)])
    assert_allclose(life.prediction_interval(0.9), exact.interval(0.9))
    assert_allclose(life.interval(50), exact.sf(50))
    assert (life.method, life.notes) == ("assumed", ())


def test_the_stress_load_has_its_closed_form():
    first, second = 4 * 0.5**3, 3 * (0.5 * 4 / 3) ** 3
    z = (np.array([500, 2000]) / 900) ** 2
    exact = (second * np.exp(-first * z) - first * np.exp(-second * z)) / (second - first)
    assert_allclose(STRESS.at(stress=0.5).lifetime(needed=3).sf([500, 2000]), exact)


def test_a_seed_gives_the_sample_of_simulate():
    model = sosc.Model(4, "weibull", "free", shape=2, scale=10, alpha2=2, alpha3=5, unit="h")
    plain = sosc.simulate(30, 4, [1, 2, 5], sosc.shapes.weibull(2), rate=0.01, end=8, rng=5)
    ours = model.simulate(30, end=8, rng=5)
    assert_allclose(ours.times, plain.times)
    assert_allclose(ours.end, plain.end)
    assert ours.unit == "h"


@pytest.mark.parametrize(
    "model",
    [
        STRESS.at(stress=0.7),
        STRESS.at(stress=[0.5, 1, 1, 2]),
        sosc.Model(3, "lognormal", "power", mu=1, sigma=0.5, a=2, frailty=0.7),
        sosc.Model(3, "gamma", "linear", y=[1, 3, 4], shape=3, scale=2, slope=1),
        sosc.Model(3, SHAPES, "equal", rate=2),
    ],
)
def test_its_samples_follow_its_lifetime(model):
    times = model.simulate(4000, failures=3, rng=2).times
    for failure in (1, 3):
        assert stats.kstest(times[:, failure - 1], model.lifetime(failure).cdf).pvalue > 0.005


def test_unlike_components_come_back_from_their_samples():
    sample = STRESS.at(stress=[0.8, 1, 1, 1.3]).simulate(3000, end=600, rng=1)
    fit = sosc.fit(sample, "weibull", "stress", stress="stress")
    assert fit.at(stress=1).quantile(0.5) == pytest.approx(STRESS.quantile(0.5), rel=0.03)
    assert fit.params["exponent"] == pytest.approx(3, abs=0.1)


def test_titles_speak_of_k_out_of_n_systems(ax):
    life = STRESS.lifetime(needed=3)
    assert repr(life).startswith("3-out-of-4 system (stops at its 2nd failure)\n")
    assert "3-out-of-4 system" in life.plot(ax).get_title()
    assert repr(sosc.fit(SAMPLE).lifetime(2)).startswith("2-out-of-3 system")


def test_designs_share_one_total_load():
    designs = sosc.Model(3, "weibull", "stress", shape=2, scale=900, exponent=3).designs(
        [(2, 3), (3, 4), (1, 1)]
    )
    table, (first, second, alone) = designs.to_table(), designs.lifetimes
    assert_allclose(table["stress"], [1, 0.75, 3])
    assert table["mean"][1] == pytest.approx(STRESS.at(stress=0.75).lifetime(needed=3).mean())
    assert alone.mean() == pytest.approx(900 / 3**1.5 * special.gamma(1.5))
    outlives = integrate.quad(lambda p: second.sf(first.quantile(p)), 0, 1)[0]
    assert table["outlives_first"][1] == pytest.approx(outlives, abs=1e-3)


def test_a_fits_designs_have_the_limits_of_its_lifetimes(ax):
    fit = sosc.fit(SAMPLE, "weibull", "stress")
    designs, life = fit.designs([(2, 3), (3, 4)], level=0.9), fit.at(stress=0.75).lifetime(2, n=4)
    table = designs.to_table()
    assert_allclose(
        [table["B10_lower"][1], table["B10_upper"][1]], life.quantile_interval(0.1, 0.9)
    )
    assert set(life.notes) <= set(designs.notes)
    t, drawn = designs.plot(ax).lines[1].get_data()
    assert_allclose(drawn, life.sf(t))


def test_another_load_cannot_share_a_total_and_says_so():
    model = sosc.Model(3, "weibull", "equal", shape=2, scale=900)
    designs = model.designs([(2, 3), (3, 4)])
    assert designs.same == "each"
    assert "carries more in all" in designs.notes[0]
    with pytest.raises(sosc.DataError, match='load="stress"'):
        model.designs([(2, 3), (3, 4)], same="total")


def test_a_fits_caveats_reach_its_model_and_all_that_follows():
    fit = sosc.fit(sosc.Sample(np.ceil(SAMPLE.times / 3)), "weibull", "stress")
    model = fit.model
    made = [model, model.lifetime(), model.designs([(2, 3)]), model.forecast(1, age=0)]
    assert fit.notes
    for result in [*made, sosc.plan(fit, 5, draws=20), fit.forecast(1, age=0)]:
        assert set(fit.notes) <= set(result.notes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sosc.Model(4, "weibull", "stress", shape=2, scale=9), "exponent is missing"),
        (lambda: sosc.Model(3, "exponential", "free", rate=1, alpha3=2), "alpha2 is missing"),
        (lambda: sosc.Model(4, "weibull", shape=2, scale=9, shpae=1), "'shpae' is no parameter"),
        (lambda: sosc.Model(2, "exponential", "free", rate=1, alpha2=2, alpha3=2), "'alpha3'"),
        (lambda: sosc.Model(4, "weibull", shape=-2, scale=9), "shape is -2"),
        (lambda: sosc.Model(4, "weibull", shape=2, scale=0), "scale is 0"),
        (lambda: sosc.Model(4, "lognormal", mu=np.inf, sigma=1), "mu is inf"),
        (lambda: sosc.Model(4, "exponential", rate=1, frailty=-1), "frailty is -1"),
        (lambda: sosc.Model(4, "exponential", "linear", rate=1, slope=-1), "slope is -1"),
        (lambda: sosc.Model(4, "exponential", "power-increasing", rate=1, a=0.5), "may not fall"),
        (
            lambda: sosc.Model(4, "exponential", rate=1, reference={"v": 1}),
            "coefficient is missing",
        ),
        (lambda: sosc.Model(4, "nonparametric"), "needs a formula"),
        (lambda: sosc.Model(0, "exponential", rate=1), "n is 0"),
        (lambda: sosc.fit(SAMPLE).model, 'baseline="weibull"'),
        (lambda: STRESS.lifetime(needed=5), "needed is 5, but must be at most n, which is 4"),
        (lambda: STRESS.lifetime(needed=0), "needed is 0"),
        (lambda: STRESS.lifetime(2, needed=3), "not both"),
        (lambda: STRESS.lifetime(needed=3, failed=2), "failed is 2"),
        (lambda: STRESS.lifetime(age=-1), "age is -1"),
        (lambda: STRESS.designs([(4, 3)]), "needed is 4"),
        (lambda: STRESS.designs([2, 3]), "pairs"),
        (lambda: STRESS.simulate(5, failures=5), "failures is 5"),
    ],
)
def test_impossible_values_are_named(call, words):
    with pytest.raises(sosc.DataError, match=words):
        call()


def test_likely_slips_get_a_note():
    with pytest.warns(sosc.SoscWarning, match="heat lengthens life"):
        hot = sosc.Model(2, "weibull", shape=2, scale=9, reference={"T": 60}, **{"arrhenius(T)": 1})
    assert "activation energy for T (eV)   -0.5" in repr(hot)
    assert (
        "more load lengthens"
        in sosc.Model(2, "exponential", "stress", rate=1, exponent=-1).notes[0]
    )
    assert "one system of 2, and not of 4" in STRESS.at(stress=[1, 2]).lifetime().notes[0]
    assert not STRESS.at(stress=[1, 2]).lifetime(n=2).notes
