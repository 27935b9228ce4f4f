import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc
from sosc import shapes

SHAPES = [
    (shapes.gompertz(0.4), lambda t: np.exp(0.4 * t) - 1),
    (shapes.modified_weibull(0.5, 0.3), lambda t: t**0.5 * np.exp(0.3 * t)),
    (shapes.hjorth(5, 0.3), lambda t: t**2 / 2 + 0.3 * np.log(1 + 5 * t)),
    (shapes.gaver_acar(2, 3), lambda t: 2 * t**3 + np.log(t + 1)),
    (shapes.lomax(2, 0.1), lambda t: np.log(1 + (t - 0.1) / 2)),
    (shapes.burr(2, 3), lambda t: np.log(1 + t**3 / 2)),
    (shapes.power_function(2), lambda t: -np.log(1 - t**2)),
    (shapes.weibull(1.7), lambda t: t**1.7),
]


@pytest.mark.parametrize(("shape", "cumhaz"), SHAPES)
def test_each_family_has_its_hazard(shape, cumhaz):
    t = np.array([0.15, 0.5, 0.9])
    assert_allclose(shape.cumhaz(t), cumhaz(t))
    assert_allclose(shape.hazard(t), (cumhaz(t + 1e-6) - cumhaz(t - 1e-6)) / 2e-6, rtol=1e-6)
    assert shape.cumhaz([-1, 0, np.inf]).tolist() == [0, 0, np.inf]


@pytest.mark.parametrize(
    ("shape", "cumhaz"),
    [
        *SHAPES,
        ("exponential", lambda t: t),
        (stats.lognorm(0.5, scale=2), lambda t: -stats.norm.logsf(np.log(t / 2) / 0.5)),
        (stats.norm(1, 1), lambda t: -np.log(stats.norm.sf(t - 1) / stats.norm.sf(-1))),
    ],
)
def test_simulated_spacings_are_exponential_and_the_fit_inverts_them(shape, cumhaz):
    sample = sosc.simulate(1000.0, 5, [1, 2, 4], shape, rate=1.5, rng=1.0)
    spacings = np.diff(cumhaz(sample.times), prepend=0) * 1.5 * np.array([5, 8, 12])
    assert min(stats.kstest(column, "expon").pvalue for column in spacings.T) > 0.01
    fit = sosc.fit(sample, shape)
    assert_allclose(fit.theta, 1.5 * np.array([1, 2, 4]) / spacings.mean(axis=0))
    assert_allclose(fit.cdf(fit.quantile([1e-6, 0.3, 0.99])), [1e-6, 0.3, 0.99])


def test_simulation_with_a_shape_for_each_stage():
    times = sosc.simulate(2000, 2, [1, 3], [shapes.weibull(2), shapes.gompertz(1)], rng=2).times
    assert stats.kstest(3 * np.diff(np.exp(times))[:, 0], "expon").pvalue > 0.01


def test_a_simulated_system_stops_at_its_last_failure_or_the_end():
    whole, cut = (sosc.simulate(50, 6, [1, 2], end=end, rng=3) for end in (None, 0.2))
    assert_allclose(cut.times, np.where(whole.times > 0.2, np.nan, whole.times))
    assert_allclose(cut.end, np.minimum(whole.times[:, 1], 0.2))
    assert cut.stages == 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: shapes.gompertz(0), "delta is 0"),
        (lambda: sosc.simulate(5, 2, [1, 1, 1]), "n is 2"),
        (lambda: sosc.simulate(5, 2, [2, 1]), "start with 1"),
        (lambda: sosc.simulate(5, 2, [1, 1], "weibull"), r"sosc.shapes.weibull\(2\)"),
        (lambda: sosc.fit([[1, 2]], stats.poisson(3)), "continuous"),
        (lambda: sosc.fit([[1, 2]], stats.gamma(-1)), "invalid parameters"),
        (lambda: sosc.fit([[1, 2]], load=[1]), "load has 1 values, but 2 stages"),
        (lambda: sosc.fit([[1, 2]], load="linear", y=[3, 3]), "two that differ"),
        (lambda: sosc.fit([[1, 2]], y=[1, 2]), "linear load"),
    ],
)
def test_bad_models_name_their_cause(make, words):
    with pytest.raises(sosc.DataError, match=words):
        make()
