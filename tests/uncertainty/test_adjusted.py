"""The adjusted root, against its plain version and against exact limits."""

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from plain_root import deviates, roots_at
from scipy import linalg, optimize, special, stats
from unlike import LAWS, alpha_of, fleet

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

LIKE = fleet(1, systems=12, own=False, terms=False)
CASES = {
    "like": (LIKE, "weibull", "power", {}),
    "free": (LIKE, "lognormal", "free", {}),
    "stress": (LIKE, "loglogistic", "stress", {}),
    "linear": (LIKE, "exponential", "linear", {}),
    "known load": (LIKE, "gamma", "equal", {}),
    "fixed shape": (LIKE, "weibull", "power", {"fixed": {"shape": 2}}),
    "fixed scale": (LIKE, "weibull", "power", {"fixed": {"scale": 1.1}}),
    "unlike and late": (fleet(2, systems=30, late=True), "weibull", "power", {}),
    "frailty": (
        fleet(3, 60, frailty=1, own=False, terms=False),
        "weibull",
        "equal",
        {"frailty": 1},
    ),
    "few systems": (fleet(4, 3, (1, 2, 3, 4), own=False, terms=False), "weibull", "power", {}),
    "few, no load": (fleet(4, 3, (1,) * 5, own=False, terms=False), "weibull", "none", {}),
}


def fitted(case):
    data, baseline, load, options = CASES[case]
    return data, sosc.fit(data.sample(), baseline, load, **options), not case.startswith("few")


@pytest.mark.slow_peer
@pytest.mark.parametrize("case", CASES)
def test_a_parameters_limits_are_where_the_plain_root_is_a_normal_quantile(case):
    data, fit, by_system = fitted(case)
    limits = fit.confint(0.9, "adjusted")
    for name in [each for each in fit.params if each not in fit.fixed][:4]:
        assert_allclose(
            roots_at(data, fit, by_system, limits[name], name), deviates(0.9), atol=1e-3
        )


def law_of(fit, params):
    return LAWS[fit.baseline](
        *list(map(params.get, fit.params))[: 1 + (fit.baseline != "exponential")]
    )


def system_hazard(fit, params, t, age=0.0, failed=0):
    """Of a 2-out-of-3 system, or with one failure of a 1-out-of-3."""
    law = law_of(fit, params)
    return hazard_after(fit, params, law.logsf(age) - law.logsf(t), failed)


def hazard_after(fit, params, cumhaz, failed=0):
    stages = np.arange(failed, failed + 2)
    rates = (3 - stages) * alpha_of(fit.load, params, 3)[stages] * cumhaz
    chain = np.diag(-rates) + np.diag(rates[:1], 1)
    if v := params.get("frailty"):
        chain = -linalg.logm(np.eye(2) - v * chain) / v
    return -np.log(linalg.expm(chain)[0].sum())


@pytest.mark.slow_peer
@pytest.mark.parametrize("case", ["like", "free", "linear", "known load", "frailty"])
def test_so_are_those_of_reliabilities_and_quantiles(case):
    data, fit, by_system = fitted(case)
    scale = next(name for name in fit.params if name in ("scale", "rate", "mu"))
    life, tolerance = fit.lifetime(needed=2, method="adjusted"), 2e-3 if case == "like" else 1e-2

    def b10(params):
        cumhaz = optimize.brentq(
            lambda z: hazard_after(fit, params, z) + np.log(0.9), 0.02, 1.2, xtol=1e-14
        )
        return law_of(fit, params).isf(np.exp(-cumhaz))

    for limits, quantity in [
        (fit.quantile_interval(0.1, 0.9, "adjusted"), lambda p: law_of(fit, p).ppf(0.1)),
        (fit.interval(0.7, 0.9, "adjusted"), lambda p: law_of(fit, p).cdf(0.7)),
        (-np.log(life.interval(0.6, 0.9))[::-1], lambda p: system_hazard(fit, p, 0.6)),
        *[(life.quantile_interval(0.1, 0.9), b10)] * (case == "like"),
    ]:
        roots = roots_at(data, fit, by_system, limits, scale, quantity)
        assert_allclose(roots, deviates(0.9), atol=tolerance)


@pytest.mark.slow_peer
def test_so_are_those_of_an_old_system_and_of_a_mean():
    data, fit, _ = fitted("like")
    old = fit.lifetime(needed=1, failed=1, age=0.4, method="adjusted")
    for limits, quantity in [
        (-np.log(old.interval(0.7, 0.9))[::-1], lambda p: system_hazard(fit, p, 0.7, 0.4, 1)),
        (
            fit.lifetime(n=1, method="adjusted").mean_interval(0.9),
            lambda p: p["scale"] * special.gamma(1 + 1 / p["shape"]),
        ),
    ]:
        roots = roots_at(data, fit, True, limits, "scale", quantity)
        assert_allclose(roots, deviates(0.9), atol=1e-2)


def test_a_quantiles_limit_is_where_the_reliabilitys_limit_reaches_it():
    life = fitted("free")[1].lifetime(needed=2, method="adjusted")
    lower, upper = life.quantile_interval(0.1, 0.9)
    assert_allclose([life.interval(lower, 0.9)[0], life.interval(upper, 0.9)[1]], 0.9, rtol=1e-5)


@pytest.mark.parametrize("count", [3, 10])
def test_an_exponential_sample_gets_nearly_its_exact_limits(count):
    times = np.random.default_rng(count).exponential(size=(count, 1))
    fit = sosc.fit(times, "exponential")
    exact = stats.gamma.ppf([0.05, 0.95], count) / times.sum()
    assert_allclose(fit.confint(0.9, "adjusted")["rate"], exact, rtol=0.01)
    predicted = stats.f.ppf([0.05, 0.95], 2, 2 * count) * times.mean()
    assert_allclose(fit.lifetime(method="adjusted").prediction_interval(0.9), predicted, rtol=0.02)


def test_a_large_fleets_total_follows_the_limits_of_its_risk():
    fit = fitted("like")[1]
    fleet = {"within": 0.1, "age": np.full(200_000, 0.5), "needed": 2}
    forecast = fit.forecast(**fleet, level=0.9, method="adjusted")
    risks = 1 - np.array(fit.lifetime(needed=2, age=0.5, method="adjusted").interval(0.6, 0.9))
    assert_allclose([forecast.upper, forecast.lower], 200_000 * risks, rtol=0.02)


@pytest.mark.parametrize("case", ["like", "unlike and late", "frailty", "inspected"])
def test_a_systems_score_is_the_gradient_of_its_own_likelihood(case):
    data, baseline, load, options = CASES.get(case, (LIKE.inspected(0.25), "weibull", "free", {}))
    estimate = sosc.fit(data.sample(), baseline, load, **options)._estimate
    kernel, psi = estimate.holding_scores(True), estimate.model.psi + 0.01
    scores, (loglik, gradient, _) = kernel.scores_at(psi), estimate.engine.holding().at(psi)
    assert len(scores) == data.system.max() + 1
    assert_allclose(scores[:, 1:].sum(axis=0), gradient, atol=1e-9)
    moved = estimate.engine.holding().at(psi + 0.1)[0]
    assert (kernel.scores_at(psi + 0.1) - scores)[:, 0].sum() == pytest.approx(moved - loglik)
    for index, nudge in enumerate(1e-6 * np.eye(psi.size)):
        slopes = (kernel.scores_at(psi + nudge) - kernel.scores_at(psi - nudge))[:, 0] / 2e-6
        assert_allclose(scores[:, 1 + index], slopes, atol=1e-5)


def test_many_points_are_interpolated_closely():
    fit, t = fitted("like")[1], np.linspace(0, 3, 5_000)
    many, few = (np.array(fit.interval(each, 0.9, "adjusted")) for each in (t, t[::50]))
    assert_allclose(many[:, ::50], few, rtol=1e-3)


def test_an_empty_stage_takes_the_limit_for_a_count_of_0():
    fit = sosc.fit(sosc.Sample([[100], [200], [300]], n=2, end=400), "exponential")
    level = stats.chi2.cdf(-2 * np.log(0.05), 1)
    limits = fit.confint(0.9, "adjusted")
    assert_allclose(limits["alpha2"], fit.confint(level, "profile")["alpha2"])
    assert limits["rate"] != fit.confint(0.9, "profile")["rate"]


def test_where_an_order_binds_the_root_stays_plain():
    fit = sosc.fit(sosc.simulate(20, 3, [1, 4, 1], rng=1), "weibull", "increasing")
    adjusted, profile = (fit.confint(0.9, method) for method in ("adjusted", "profile"))
    assert_allclose([*adjusted.values()], [*profile.values()], rtol=1e-6)
    assert "adjustment does not hold" in adjusted.notes[-1]


def test_a_nonparametric_fit_is_refused():
    with pytest.raises(sosc.DataError, match="no adjusted root"):
        sosc.fit(LIKE.sample()).confint(method="adjusted")


@at_least(fits=15)
@given(
    st.integers(0, 999),
    st.integers(2, 8),
    st.sampled_from(list(LAWS)),
    st.sampled_from(["free", "increasing", "power", "linear", "stress", "none"]),
)
def test_the_limits_of_any_tiny_sample_hold_its_estimates(seed, systems, baseline, load):
    try:
        fit = sosc.fit(fleet(seed, systems, own=False, terms=False).sample(), baseline, load)
    except sosc.EstimationError:
        return
    lower, upper = np.transpose([*fit.confint(0.9, "adjusted").values()])
    life = fit.lifetime(1, method="adjusted")
    for estimate, least, most in [
        ([*fit.params.values()], lower, upper),
        life.reliability(0.5, 0.9),
    ]:
        assert np.all((least <= estimate) & (estimate <= most))
    reached("fits")
