"""Posteriors, against quadrature and closed forms."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

TIMES = np.array([230.0, 334, 423, 990, 1009, 1510])
ENDS, COUNTS = np.array([50.0, 250, 550, 1050, 2050]), np.array([400, 600, 500, 190, 7])
SHAPE = stats.lognorm(0.25, scale=2)
TOLERANCE = 0.015  # in probability
UNFAILED = sosc.Sample(np.full((9, 1), np.nan), 2, end=5)
LOADED = sosc.simulate(6, 3, [1, 2, 3], rng=1)


def field_sample(failures):
    times = np.append(TIMES[:failures], np.repeat(ENDS, COUNTS))
    return sosc.Sample.from_components(
        np.arange(times.size), times, np.arange(times.size) < failures
    )


def assert_credible(limits, values, weights, level=0.9):
    reached = [weights[values <= limit].sum() / weights.sum() for limit in limits]
    assert_allclose(reached, [(1 - level) / 2, (1 + level) / 2], atol=TOLERANCE)


@pytest.mark.parametrize(
    ("failures", "prior"),
    [
        (6, {"shape": SHAPE}),
        (1, {"shape": SHAPE}),
        (6, {"shape": stats.uniform(1.5, 1.5)}),
        (6, {"scale": stats.lognorm(0.1, scale=5_000)}),
        (2, {"scale": stats.lognorm(2, scale=100), "shape": stats.gamma(2)}),
        (0, {"shape": SHAPE, "scale": stats.lognorm(1.5, scale=8_000)}),
    ],
)
def test_a_weibulls_credible_limits_are_those_of_quadrature(failures, prior):
    shape, scale = np.meshgrid(np.geomspace(0.2, 12, 900), np.geomspace(1e3, 1e9, 1_500))
    logs = sum(stats.weibull_min.logpdf(t, shape, scale=scale) for t in TIMES[:failures])
    logs -= sum(count * (end / scale) ** shape for end, count in zip(ENDS, COUNTS, strict=True))
    for name, values in (("shape", shape), ("scale", scale)):
        logs += prior[name].logpdf(values) + np.log(values) if name in prior else 0
    weights = np.exp(logs - logs.max())

    fit = sosc.fit(field_sample(failures), "weibull", prior=prior)
    b10 = scale * (-np.log(0.9)) ** (1 / shape)
    for limits, values in [
        (fit.confint(0.9)["shape"], shape),
        (fit.confint(0.9)["scale"], scale),
        (fit.quantile_interval(0.1, 0.9), b10),
        (fit.lifetime().quantile_interval(0.1, 0.9), b10),
        (fit.reliability(2_000, 0.9)[1:], np.exp(-((2_000 / scale) ** shape))),
    ]:
        assert_credible(limits, values, weights)
    assert_credible([fit.params["shape"]] * 2, shape, weights, level=0)
    assert_credible([fit.params["scale"]] * 2, scale, weights, level=0)
    lower = fit.lifetime().prediction_interval(0.9)[0]
    failing = np.average(-np.expm1(-((lower / scale) ** shape)), weights=weights)
    assert failing == pytest.approx(0.05, abs=0.003)


@pytest.mark.parametrize(
    ("load", "name", "prior", "alpha_at"),
    [
        ("power", "a", stats.gamma(2), lambda a, j: a**j),
        ("power-increasing", "a", None, lambda a, j: a**j * (a >= 1)),
        ("stress", "exponent", None, lambda exponent, j: (3 / (3 - j)) ** exponent),
        ("linear", "slope", None, lambda slope, j: np.maximum(1 + slope * j, 0)),
    ],
)
def test_a_loads_credible_limits_are_those_of_quadrature(load, name, prior, alpha_at):
    rate, value = np.meshgrid(np.geomspace(0.02, 8, 500), np.linspace(-1.99, 25, 5_000))
    exposures = np.diff(LOADED.times, prepend=0).sum(axis=0) * [3, 2, 1]
    weights = stats.gamma(3, scale=0.4).pdf(rate) * rate
    for stage, exposure in enumerate(exposures):
        theta = rate * alpha_at(value, stage)
        weights *= theta**6 * np.exp(-np.abs(theta) * exposure)
    weights *= prior.pdf(value) if prior else 1 / np.abs(value) if name == "a" else 1
    priors = {"rate": "gamma:3,scale=0.4"} | ({name: prior} if prior else {})
    limits = sosc.fit(LOADED, "exponential", load, prior=priors).confint(0.9)
    assert_credible(limits[name], value, weights)
    assert_credible(limits["rate"], rate, weights)


def test_a_frailtys_credible_limits_are_those_of_quadrature():
    times = np.random.default_rng(1).exponential(size=(12, 2)) * np.tile([[1], [4]], (6, 1))
    rate, v = np.meshgrid(np.geomspace(0.02, 9, 500), np.linspace(0.002, 8, 2_000))
    weights = stats.expon.pdf(v)
    for total in times.sum(axis=1):
        weights *= rate**2 * (1 + v) * (1 + v * rate * total) ** (-1 / v - 2)
    fit = sosc.fit(np.sort(times), "exponential", "none", frailty=True, prior={"frailty": "expon"})
    assert_credible(fit.confint(0.9)["frailty"], v, weights)


def test_a_prior_far_from_a_large_sample_is_overruled():
    sample = sosc.simulate(2_000, 2, [1, 2], rng=1)
    fit = sosc.fit(sample, "weibull", prior={"scale": stats.lognorm(10, scale=1e6)})
    assert_allclose(
        *(each.confint(0.9)["scale"] for each in (fit, sosc.fit(sample, "weibull"))), rtol=3e-3
    )


@pytest.fixture(scope="module")
def fit():
    return sosc.fit(LOADED, "weibull", "power", prior={"shape": SHAPE}, fixed={"a": 2})


def test_the_draws_are_many_and_the_estimates_are_their_medians(fit):
    draws = fit.posterior
    counts = np.unique(draws["shape"], return_counts=True)[1]
    assert counts.sum() ** 2 / (counts @ counts) > 4_000
    assert {name: np.median(each) for name, each in draws.items()} == pytest.approx(fit.params)
    assert (draws["a"] == 2).all()
    assert fit.stderr["shape"] == pytest.approx(draws["shape"].std(), rel=0.05)
    assert sosc.fit(LOADED, "weibull").posterior is None


def test_every_interval_is_credible_and_says_so(fit):
    life, forecast = fit.lifetime(), fit.forecast(1, age=[0.5] * 9)
    for result in (fit, fit.confint(), fit.derive(lambda shape: shape), life, forecast, fit.band()):
        assert "credible" in repr(result)
    assert "confidence" not in repr(life) + repr(fit.designs([(2, 3)]))
    with pytest.raises(sosc.DataError, match="every interval is credible"):
        fit.confint(method="profile")


def test_a_band_holds_that_share_of_the_posteriors_curves(fit):
    t, draws = np.geomspace(0.01, 3, 60), fit.posterior
    curves = stats.weibull_min.cdf(t, draws["shape"][:, None], scale=draws["scale"][:, None])
    lower, upper = fit.band(0.9).evaluate(t)
    held = np.mean(((lower * (1 - 1e-9) <= curves) & (curves <= upper * (1 + 1e-9))).all(axis=1))
    assert held == pytest.approx(0.91, abs=0.015)


def test_it_is_stored_and_batched(fit):
    batch = sosc.fit_many([LOADED], "weibull", "power", prior={"shape": SHAPE}, fixed={"a": 2})
    assert batch.to_table()["scale"] == pytest.approx([fit.params["scale"]])
    for result in (fit, batch):
        as_json = json.dumps(result.to_dict(), allow_nan=False)
        for restored in (sosc.from_dict(json.loads(as_json)), pickle.loads(pickle.dumps(result))):
            assert (restored[0] if result is batch else restored).confint() == fit.confint()


@pytest.mark.parametrize(
    ("sample", "options", "words"),
    [
        (UNFAILED, {"prior": {"shape": SHAPE}}, "scale needs a prior.*no failure"),
        (LOADED, {"prior": {"shape": SHAPE}, "frailty": True}, "frailty needs a prior"),
        (
            sosc.Sample([[1], [2], [3]], 2, end=4),
            {"prior": {"shape": SHAPE}},
            "alpha2 needs a prior.*stage 2 had no failure",
        ),
        (
            sosc.Sample([[1], [np.nan]], 2, end=4),
            {"prior": {"alpha2": SHAPE}},
            "shape needs a prior.*one failure",
        ),
    ],
)
def test_an_improper_posterior_names_the_parameter_that_needs_a_prior(sample, options, words):
    with pytest.raises(sosc.EstimationError, match=words):
        sosc.fit(sample, "weibull", **options)
    wanted = words.partition(" ")[0]
    fit = sosc.fit(sample, "weibull", **options | {"prior": options["prior"] | {wanted: SHAPE}})
    assert 0 < fit.confint()[wanted][0] < fit.confint()[wanted][1] < np.inf


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior": {"beta": SHAPE}}, "'beta', which is no parameter here"),
        ({"prior": {"shape": stats.norm(-3)}}, "the median of the prior of shape is -3"),
        ({"prior": {"shape": stats.lognorm}}, "must be a continuous SciPy distribution"),
        ({"prior": {"shape": stats.poisson(2)}}, "must be a continuous SciPy distribution"),
        ({"prior": {"shape": stats.lognorm(-1)}}, "invalid parameters"),
        ({"prior": {"shape": "lognormal:2"}}, "must name a continuous SciPy distribution"),
        ({"prior": SHAPE}, "for some parameters by name"),
        ({"prior": {"shape": SHAPE}, "fixed": {"shape": 2}}, "cannot have a prior too"),
        ({"prior": {"alpha2": SHAPE}, "baseline": "nonparametric"}, "needs a parametric"),
    ],
)
def test_a_bad_prior_is_refused_by_its_cause(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit(LOADED, **{"baseline": "weibull"} | options)
