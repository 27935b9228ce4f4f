from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import dataset
from scipy import stats
from scipy.integrate import quad

import sosc
from sosc import shapes

SAMPLE = dataset("kim_kvam_1")


@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull", shapes.burr(9, 2)])
@pytest.mark.parametrize(
    ("n", "k", "failed", "age"), [(3, 3, 0, 0), (100, 100, 0, 0), (100, 40, 0, 0), (9, 6, 2, 4.5)]
)
def test_without_load_sharing_it_is_an_order_statistic(baseline, n, k, failed, age):
    fit = sosc.fit(SAMPLE, baseline, "none")
    life, t = fit.lifetime(k, failed=failed, age=age, n=n), np.linspace(age + 0.3, 21, 30)
    law, share = stats.beta(k - failed, n - k + 1), 1 - fit.sf(t) / fit.sf(age)
    assert_allclose(life.sf(t), law.sf(share), rtol=1e-9)
    assert_allclose(life.cdf(t), law.cdf(share), rtol=1e-9, atol=1e-30)
    if baseline != "nonparametric":
        p = np.array([1e-6, 0.1, 0.999])
        assert_allclose(
            life.quantile(p), fit.quantile(1 - (1 - law.ppf(p)) * fit.sf(age)), rtol=1e-9
        )


@pytest.mark.parametrize("load", ["free", "power", "equal"])
def test_the_exponential_mean_is_a_sum(load):
    # The same hazard under another name takes the general quadrature.
    for baseline in ("exponential", shapes.weibull(1), [shapes.weibull(1)] * 3):
        fit = sosc.fit(SAMPLE, baseline, load)
        waits, tolerance = (
            1 / (fit.params["rate"] * fit.gamma),
            1e-5 if isinstance(baseline, list) else 1e-9,
        )
        assert fit.lifetime().mean() == pytest.approx(waits.sum(), rel=tolerance)
        assert fit.lifetime(failed=1, age=5).mean() == pytest.approx(
            5 + waits[1:].sum(), rel=tolerance
        )


def test_a_hundred_equal_rates_are_erlang_and_far_apart_ones_stay_stable():
    fit = sosc.fit(sosc.simulate(5, 100, np.ones(100), rng=1), "exponential", "equal")
    law = stats.gamma(100, scale=1 / (100 * fit.params["rate"]))
    t = law.ppf([1e-8, 0.5, 1 - 1e-8])
    assert_allclose(fit.lifetime().sf(t), law.sf(t), rtol=1e-9)
    stiff = sosc.fit(fit.sample, shapes.weibull(1), 2.0 ** np.arange(100))
    assert stiff.lifetime().mean() == pytest.approx(
        np.sum(1 / stiff.gamma) / stiff.params["rate"], rel=1e-9
    )


def test_means_with_heavy_and_bounded_tails():
    for rate, shape in [
        (4, shapes.lomax(2, 1)),
        (1.1, shapes.lomax(2, 1)),
        (0.5, shapes.lomax(2, 1)),
    ]:
        fit = sosc.fit(sosc.simulate(3000, 1, [1], shape, rate=rate, rng=1), shape)
        power = fit.params["rate"]
        if power > 1:
            assert fit.lifetime().mean() == pytest.approx(1 + 2 / (power - 1), rel=1e-7)
        else:
            with pytest.warns(sosc.SoscWarning, match="mean is infinite"):
                assert fit.lifetime().mean() == np.inf
    bounded = shapes.power_function(2)
    life = sosc.fit(sosc.simulate(30, 3, [1, 2, 3], bounded, rng=1), bounded).lifetime()
    assert life.mean() == pytest.approx(quad(life.sf, 0, 1)[0], rel=1e-7)


def test_stagewise_shapes_agree_with_simulate_and_with_quadrature():
    hazards = [shapes.weibull(0.5), shapes.hjorth(5, 0.3), shapes.gompertz(2)]
    fit = sosc.fit(sosc.simulate(50, 4, [1, 2, 1], hazards, rng=1), hazards)
    last = sosc.simulate(40_000, 4, fit.alpha, hazards, rate=fit.params["rate"], rng=2).times[:, -1]
    assert stats.kstest(last, fit.lifetime().cdf).pvalue > 0.01
    assert fit.lifetime().mean() == pytest.approx(last.mean(), abs=3 * stats.sem(last))

    rates = fit.params["rate"] * fit.gamma

    def stays(stage, start, stop):
        return np.exp(-rates[stage] * (hazards[stage].cumhaz(stop) - hazards[stage].cumhaz(start)))

    moved = quad(
        lambda s: stays(1, 0.2, s) * rates[1] * hazards[1].hazard(s) * stays(2, s, 0.6), 0.2, 0.6
    )[0]
    life = fit.lifetime(failed=1, age=0.2)
    assert life.sf(0.6) == pytest.approx(stays(1, 0.2, 0.6) + moved, abs=1e-6)
    assert life.cdf(life.quantile(0.1)) == pytest.approx(0.1, abs=1e-7)


@pytest.mark.parametrize(
    "baseline", ["weibull", [shapes.weibull(power) for power in (0.8, 1, 1.3)]]
)
@pytest.mark.slow_peer
def test_intervals_carry_the_error_of_baseline_and_load(baseline):
    fit = sosc.fit(SAMPLE, baseline)

    def life_at(params):
        estimate, values = fit._estimate, np.array(list(params.values()))
        model = replace(estimate.model, psi=estimate.model.psi_at(estimate.model.line_at(values)))
        return sosc.Fit(estimate._replace(model=model)).lifetime(
            failed=1, age=2, method="asymptotic"
        )

    life = life_at(fit.params)
    # At a low level an interval is short enough for any scale's delta method to give its width.
    for estimate, limits in (
        (lambda life: life.sf(7), life.interval(7, 0.02)),
        (lambda life: life.quantile(0.1), life.quantile_interval(0.1, 0.02)),
        (lambda life: life.mean(), life.mean_interval(0.02)),
    ):
        right = fit.derive(lambda p, estimate=estimate: estimate(life_at(p)), 0.02, "asymptotic")
        assert limits[1] - limits[0] == pytest.approx(right.upper - right.lower, rel=2e-3)


def test_with_a_rate_alone_the_limits_are_those_of_the_rate():
    shape = shapes.lomax(3, 1)
    fit = sosc.fit(SAMPLE.times + 1, shape, "none")
    rates = np.array(fit.confint(method="wald")["rate"])
    late = fit.lifetime(60, n=100, method="asymptotic")
    assert_allclose(
        late.interval(6), stats.beta(60, 41).sf(-np.expm1(-rates[::-1] * shape.cumhaz(6)))
    )
    assert rates[0] < 1 < rates[1]  # so the mean may be infinite
    assert_allclose(
        fit.lifetime(1, n=1).mean_interval(method="asymptotic"),
        [1 + 3 / (rates[1] - 1), np.inf],
        rtol=1e-6,
    )


@pytest.mark.fast_path
def test_a_prediction_far_past_the_data_holds_the_medians_own_limits():
    life = sosc.fit(sosc.Sample(range(1, 11), 200), "weibull", "none").lifetime(100)
    early, late = life.prediction_interval()
    lower, upper = life.quantile_interval(0.5)
    assert early < lower < life.quantile(0.5) < upper < late
    assert_allclose(life.mean_interval(), [lower, upper], rtol=0.02)


@pytest.mark.fast_path
def test_the_next_failure_of_an_exponential_has_the_f_laws_prediction_interval():
    fit = sosc.fit(SAMPLE, "exponential")
    right = 3 + stats.f.ppf([0.05, 0.95], 2, 40) / (fit.theta[1] * 2)
    assert_allclose(fit.lifetime(2, failed=1, age=3).prediction_interval(0.9), right, rtol=2e-3)


@pytest.mark.slow_peer
def test_nonparametric_intervals_cover():
    hits = []
    for seed in range(300):
        life = sosc.fit(sosc.simulate(30, 2, [1, 2], rng=seed)).lifetime()
        reliability, median = life.interval(0.8, 0.8), life.quantile_interval(0.5, 0.8)
        truth = stats.gamma(2, scale=0.5)
        hits.append(
            [
                reliability[0] < truth.sf(0.8) < reliability[1],
                median[0] < truth.median() < median[1],
            ]
        )
    assert_allclose(np.mean(hits, axis=0), 0.8, atol=0.07)


def test_a_nonparametric_fit_claims_nothing_past_its_data():
    life = sosc.fit(dataset("diabetic")).lifetime()
    with pytest.warns(sosc.SoscWarning, match="restricted to the time up to 74.97"):
        mean = life.mean()
    assert mean == pytest.approx(life.sf(np.arange(0.005, 74.97, 0.01)).sum() * 0.01)
    with pytest.warns(sosc.SoscWarning, match="past its data"):
        assert np.isnan(life.sf([50, 80])).tolist() == [False, True]
    with pytest.warns(sosc.SoscWarning, match="past its data"):
        assert np.isnan(life.quantile(0.9))
    lower, upper = life.interval([0.01, 80])
    assert lower[0] < upper[0] == 1
    assert lower[1] == 0
    assert life.prediction_interval()[1] == np.inf


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"failures": 4}, "at most n"),
        ({"failures": 4, "n": 5}, "says nothing of stage 4"),
        ({"failed": 3}, "less than 3, the failure"),
        ({"age": -1}, "age is -1"),
        ({"age": 99}, "past the data"),
    ],
)
def test_bad_questions_name_their_cause(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit(SAMPLE).lifetime(**options)
