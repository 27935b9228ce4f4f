"""Parameters that are known, and samples with one failure or none."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose
from plain import maximum
from plain_root import is_signed, unit_logliks
from scipy import stats
from unlike import LAWS, fleet

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

DATA = fleet(1, 30, frailty=0.5)
VALUES = {"shape": 1.7, "scale": 1.3, "rate": 0.8, "mu": 0.1, "sigma": 0.6, "heat": 0.02}
VALUES |= {"a": 1.5, "alpha3": 2.5, "slope": 0.7, "exponent": 1.2, "frailty": 0.4, "lot[B]": -0.1}


def unfailed(units, n=1, end=1000):
    return sosc.Sample(np.full((units, 1), np.nan), n, end=end)


@pytest.mark.slow_peer
@pytest.mark.parametrize(
    ("baseline", "load", "names"),
    [
        ("weibull", "power", "shape"),
        ("weibull", "free", "scale alpha3"),
        ("weibull", "stress", "shape scale exponent"),
        ("lognormal", "linear", "mu slope"),
        ("lognormal", "none", "sigma heat"),
        ("loglogistic", "equal", "scale lot[B]"),
        ("gamma", "power", "scale a"),
        ("exponential", "power", "rate frailty"),
    ],
)
def test_the_fit_is_the_plain_maximum_over_the_others(baseline, load, names):
    fixed = {name: VALUES[name] for name in names.split()}
    fit = sosc.fit(DATA.sample(), baseline, load, fixed=fixed, frailty="frailty" in fixed)
    free, logliks = (
        [name for name in fit.params if name not in fixed],
        unit_logliks(DATA, fit, True),
    )

    def params_at(x):
        return fixed | {n: v if is_signed(n) else np.exp(v) for n, v in zip(free, x, strict=True)}

    start = [fit.params[name] if is_signed(name) else np.log(fit.params[name]) for name in free]
    best, loglik = maximum(lambda x: logliks(params_at(x)).sum(), np.array(start) + 0.005)
    assert fit.params == pytest.approx(params_at(best), rel=1e-4, abs=1e-5)
    assert (fit.loglik, fit.aic) == pytest.approx((loglik, 2 * len(free) - 2 * loglik))
    for name, value in fixed.items():
        assert (fit.params[name], fit.stderr[name]) == (value, 0)
        for method in ("auto", "profile", "wald"):
            assert fit.confint(method=method)[name] == (value, value)


def test_a_fixed_shape_gives_the_limits_of_that_known_shape():
    sample = sosc.simulate(12, 3, [1, 2, 3], end=1.0, rng=1)
    fixed = sosc.fit(sample, "weibull", "power", fixed={"shape": 1.5})
    known = sosc.fit(sample, sosc.shapes.weibull(1.5), "power")
    for method in ("profile", "adjusted", "wald"):
        assert_allclose(*(fit.confint(0.9, method)["a"] for fit in (fixed, known)), rtol=1e-4)
    assert_allclose(*(fit.lifetime().mean_interval() for fit in (fixed, known)), rtol=1e-3)
    assert fixed.region().names == ["scale", "a"]


def test_a_known_coefficient_needs_no_spread_of_its_covariate():
    sample = sosc.Sample([[1.0], [2.0], [4.0]], covariates={"heat": [150] * 3})
    terms = {"covariates": "arrhenius(heat)", "fixed": {"arrhenius(heat)": -0.7}}
    fit = sosc.fit(sample, "exponential", **terms)
    factor = np.exp(0.7 / 8.617333e-5 * (1 / 323.15 - 1 / 423.15))
    limits = fit.at(heat=50).quantile_interval(0.1)
    assert_allclose(limits, factor * np.array(fit.quantile_interval(0.1)), rtol=1e-5)


@pytest.mark.parametrize("failures", [0, 1, 3])
@pytest.mark.parametrize("known", [False, True])
def test_after_a_fixed_time_a_lone_rate_has_the_standards_limits(failures, known):
    times = np.append([1320.0, 700, 900][:failures], np.full(12 - failures, np.nan))
    sample = sosc.Sample(times[:, None], end=np.where(np.isnan(times), 1500, np.nan))
    model = (sosc.shapes.weibull(2), {}) if known else ("weibull", {"shape": 2})
    fit = sosc.fit(sample, model[0], fixed=model[1])
    exposure = np.sum((np.nan_to_num(times, nan=1500) / 1000) ** 2)
    hazards = np.nan_to_num(stats.chi2.ppf([0.9, 0.1], [2 * failures + 2, 2 * failures])) / (
        2 * exposure
    )
    assert_allclose(fit.reliability(1000, 0.8)[1:], np.exp(-hazards), rtol=1e-9)
    assert_allclose(fit.lifetime().interval(1000, 0.8), np.exp(-hazards), rtol=1e-9)
    assert_allclose(fit.band(0.8).evaluate(1000), -np.expm1(-hazards[::-1]), rtol=1e-9)
    with np.errstate(divide="ignore"):
        b10 = 1000 * np.sqrt(-np.log(0.9) / hazards)
    assert_allclose(fit.quantile_interval(0.1, 0.8), b10, rtol=1e-9)
    assert fit.confint().method == fit.confint(method="exact").method == "exact"
    if failures == 1:
        assert round(fit.reliability(1000, 0.9, side="lower")[1], 4) == 0.8634


def test_a_test_that_ends_at_a_failure_allows_for_no_failure_more():
    fit = sosc.fit(sosc.Sample([[1, 2, 3]], 10), "weibull", "none", fixed={"shape": 1})
    assert_allclose(fit.confint(0.9)["scale"], 27 / stats.gamma.ppf([0.95, 0.05], 3))


def test_twenty_two_units_without_a_failure_show_90_percent_and_twenty_one_do_not():
    fits = [sosc.fit(unfailed(units), "weibull", fixed={"shape": 2}) for units in (21, 22)]
    few, enough = (fit.reliability(1000, 0.9, side="lower") for fit in fits)
    assert few[1] < 0.9 < enough[1]
    assert (enough[0], enough[2], fits[1].params["scale"]) == (1, 1, np.inf)
    assert fits[1].notes[0].startswith("No component failed")


@pytest.mark.parametrize("baseline", LAWS)
def test_without_a_failure_any_familys_limit_is_the_binomial_one(baseline):
    fixed = {"exponential": {}, "lognormal": {"sigma": 0.5}}.get(baseline, {"shape": 2})
    fit = sosc.fit(unfailed(6, n=3), baseline, "equal", fixed=fixed)
    for method in ("auto", "adjusted", "asymptotic"):
        assert fit.reliability(1000, 0.9, method, side="lower")[1] == pytest.approx(0.1 ** (1 / 18))
    life = fit.lifetime(needed=3)
    assert life.interval(1000, 0.9, side="lower")[0] == pytest.approx(0.1 ** (1 / 6))
    assert life.mean() == np.inf > life.mean_interval()[0] > 0
    forecast = fit.forecast(1000, age=np.zeros(10_000), needed=3, level=0.9, side="upper")
    assert forecast.expected == 0
    assert forecast.upper == pytest.approx(10_000 * (1 - 0.1 ** (1 / 6)), rel=0.02)


def test_a_file_without_failures_is_read_and_its_error_names_fixed():
    sample = sosc.read(io.StringIO("unit,hours,status\na,900,S\nb,1000,S\n"), system="unit")
    for baseline in ("nonparametric", "weibull", "lognormal"):
        with pytest.raises(sosc.EstimationError, match=r'no failure.*fixed=\{"'):
            sosc.fit(sample, baseline)


def test_a_batch_has_the_single_fits():
    samples = [unfailed(5, n=2), sosc.simulate(5, 2, [1, 2], end=0.5, rng=1), unfailed(3, n=2)]
    for baseline, fixed in (("exponential", None), ("weibull", {"shape": 2})):
        batch = sosc.fit_many(samples, baseline, "equal", fixed=fixed)
        fits = [sosc.fit(sample, baseline, "equal", fixed=fixed) for sample in samples]
        assert [fit.confint() for fit in batch] == [fit.confint() for fit in fits]
        assert_allclose(batch.to_table()["aic"], [fit.aic for fit in fits])
        assert [note[:33] for note in batch.notes] == ["In 2 samples: No component failed"]


def test_a_fixed_value_can_be_tested_within_the_free_fit():
    sample = sosc.simulate(60, 2, [1, 2], rng=1)
    free = sosc.fit(sample, "weibull")
    fixed = sosc.fit(sample, "weibull", fixed={"shape": free.confint(0.9, "profile")["shape"][1]})
    assert sosc.nested_test(fixed, free).pvalue == pytest.approx(0.1)
    with pytest.raises(sosc.DataError, match="give the smaller one first"):
        sosc.nested_test(free, fixed)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed": {"beta": 2}}, "'beta', which is no parameter here.*shape, scale, alpha2"),
        ({"fixed": {"shape": -2}}, "the fixed shape is -2, but must be positive"),
        ({"fixed": {"alpha2": 0}}, "the fixed alpha2 is 0, but must be positive"),
        ({"fixed": {"shape": np.inf}}, "must be finite"),
        ({"fixed": {"scale": 1e300}}, "too far from the sample's times"),
        ({"fixed": {"slope": -2}, "load": "linear"}, "every alpha is positive"),
        ({"fixed": {"frailty": -1}, "frailty": True}, "0 or more"),
        ({"fixed": {"shape": "2"}}, "the fixed shape must be real"),
        ({"fixed": 2}, "fixed must give values by name"),
        ({"fixed": {"alpha2": 2}, "load": "increasing"}, 'give load="free"'),
        ({"fixed": {"shape": 2, "scale": 1, "alpha2": 2}}, "nothing to fit"),
        ({"fixed": {"alpha2": 2}, "baseline": "nonparametric"}, "needs a parametric baseline"),
    ],
)
def test_bad_values_are_refused_by_their_cause(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit(sosc.simulate(9, 2, [1, 2], rng=1), **{"baseline": "weibull"} | options)


def test_a_fit_that_says_heat_or_load_lengthens_life_gets_a_note():
    level = np.repeat([40.0, 80], 15)
    times = np.random.default_rng(0).weibull(2, (30, 2))
    for options, words in (
        ({"covariates": "arrhenius(oven)"}, "a higher oven lengthens life"),
        ({"covariates": "log(voltage)"}, "a higher voltage lengthens life"),
        ({"covariates": [], "stress": "oven", "load": "stress"}, "more load lengthens life"),
    ):
        for power, count in ((2, 1), (-2, 0)):
            columns = {"oven": level, "voltage": level}
            sample = sosc.Sample(np.sort(times) * level[:, None] ** power, covariates=columns)
            notes = sosc.fit(sample, "weibull", **options).notes
            assert sum(words in note for note in notes) == count
    both = {"voltage": level, "oiled:voltage": level * (np.arange(30) % 2)}
    crossed = sosc.Sample(np.sort(times) * level[:, None] ** 2, covariates=both)
    assert "lengthens" in sosc.fit(crossed, "weibull", covariates="voltage").notes[0]
    assert not any("lengthens" in note for note in sosc.fit(crossed, "weibull").notes)
    eased = sosc.simulate(40, 3, [1, 0.4, 0.1], rng=1)
    assert "more load lengthens life" in sosc.fit(eased, "weibull", "stress").notes[0]
