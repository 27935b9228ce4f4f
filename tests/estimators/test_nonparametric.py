import numpy as np
import plain
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import REFERENCE, dataset
from scipy.optimize import linprog

import sosc

CASES = [
    (name, load)
    for name, case in REFERENCE["nonparametric"].items()
    for load in ("free", "power")
    if name != "source" and load in case
]


@pytest.mark.parametrize(("name", "load"), CASES)
def test_reference_values(name, load):
    t, right = (REFERENCE["nonparametric"][name][key] for key in ("t", load))
    fit = sosc.fit(dataset(name), load=load)
    values = np.array(list(fit.params.values()))
    assert_allclose(values, right["exp_coef"], rtol=1e-6)
    assert_allclose(np.sqrt(np.diag(fit.cov)) / values, right["stderr_log"], rtol=1e-6)
    none = sosc.fit(dataset(name), load="none")
    assert_allclose([none.loglik, fit.loglik], right["loglik_none_and_fitted"], rtol=1e-6)
    assert_allclose(fit.cumhaz(t), right["cumhaz"], rtol=1e-6)
    assert_allclose(fit.cumhaz_stderr(t), right["cumhaz_stderr"], rtol=1e-6)
    wald = values[:, None] * np.exp(np.outer(right["stderr_log"], [-1.959964, 1.959964]))
    assert_allclose(list(fit.confint(method="wald").values()), wald, rtol=1e-6)


def test_ties_worked_by_hand():
    # At 1: both first failures (4 at risk), then the second of the first system (2 + 2 at risk).
    fit = sosc.fit([[1, 1], [1, 3]], load=[1, 2])
    assert_allclose(fit.cumhaz([0.5, 1, 3]), [0, 2 / 4 + 1 / 4, 3 / 4 + 1 / 2])
    # The second system's survivor stays at risk for the first system's second failure.
    fit = sosc.fit([[1, 1], [1, np.nan]], load=[1, 2])
    assert fit.cumhaz(1) == pytest.approx(2 / 4 + 1 / 4)
    assert sosc.fit([[1, 1 + 1e-13], [1 - 1e-13, 3]], load=[1, 2]).cumhaz(1) == pytest.approx(3 / 4)


@pytest.mark.parametrize("load", ["free", "power"])
@pytest.mark.parametrize("stages", [3, 10])
def test_until_limits_the_load_but_not_the_curve(load, stages):
    columns = plain.random_components(8, 40, (stages,), False, 0)
    rows, sample = plain.stretches(*columns), sosc.Sample.from_components(*columns)
    stage, loglik = np.array([row.stage for row in rows]), plain.partial_loglik(rows, until=1.0)
    alpha = (lambda x: np.append(0, x)[stage]) if load == "free" else (lambda x: x * stage)
    fit = sosc.fit(sample, load=load, until=1.0)
    best, peak = plain.maximum(lambda x: loglik(np.exp(alpha(x))), np.zeros(len(fit.params)))
    assert_allclose(np.log(list(fit.params.values())), best, atol=1e-5)
    assert fit.loglik == pytest.approx(peak)
    assert fit.cumhaz(1.8) == pytest.approx(sosc.fit(sample, load=fit.alpha).cumhaz(1.8))


@pytest.mark.parametrize(
    ("times", "load", "words"),
    [
        ([[1, 2], [3, 4]], "free", "stage 2 goes to infinity"),
        ([[1, 2], [3, 4]], "increasing", "stage 2 goes to infinity"),
        ([[1, 2], [3, 4]], "power", "stage 2 goes to infinity"),
        ([[1, 2], [3, 4]], "linear", "stage 2 goes to infinity"),
        ([[1, 3], [2, 4]], "free", "stage 2 goes to 0"),
        ([[1, 3], [2, 4]], "power", "stage 2 goes to 0"),
        ([[1, 3], [2, 4]], "linear", "stage 2 goes to 0"),
        ([[1, 2, 3]], "free", "stage 2 is not identified"),
        ([[1], [2]], "power", "stage 2 is not identified"),
    ],
)
def test_a_missing_estimate_names_its_stage_and_a_load_that_works(times, load, words):
    with pytest.raises(
        sosc.EstimationError, match=f'{words}.*Try a known load, such as load="none"'
    ):
        sosc.fit(times, load=load)
    assert np.isfinite(sosc.fit(times, load="none").loglik)


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@at_least(fitted=12, refused=7)
@given(st.integers(0, 10**6), st.integers(2, 5), st.integers(2, 4), st.booleans(), st.booleans())
def test_an_estimate_is_refused_exactly_when_a_direction_never_lowers_the_likelihood(
    seed, systems, n, rounded, increasing
):
    columns = plain.random_components(seed, systems, (n,), rounded, 0)
    rows = plain.stretches(*columns)
    failures, at_risk = plain.risk_sets(rows)
    unit = np.eye(n)[[row.stage for row in rows]]
    gains = np.array(
        [
            unit[i] - other
            for i, who in zip(failures, at_risk, strict=True)
            for other in unit[who > 0]
        ]
    )
    if increasing:
        undecided = np.linalg.matrix_rank(gains) < n - 1
        gains = np.vstack([gains, np.diff(np.eye(n), axis=0)])
    else:
        undecided = False
    bounds = [(0, 0)] + [(-1, 1)] * (n - 1)
    reach = max(
        -linprog(aim, -gains, np.zeros(len(gains)), bounds=bounds).fun
        for aim in [*np.eye(n), *-np.eye(n)]
    )
    try:
        sosc.fit(sosc.Sample.from_components(*columns), load="increasing" if increasing else "free")
    except sosc.EstimationError:
        assert reach > 0.5 or undecided
        reached("refused")
    else:
        assert reach < 0.5
        reached("fitted")


@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
def test_a_stage_without_failures_has_alpha_zero_and_an_upper_limit(baseline):
    sample = sosc.Sample([[1, 4], [2, 2.5], [3, 6], [5, np.nan]], 3, end=7)
    with pytest.warns(sosc.SoscWarning, match="Stage 3 had time at risk and no failure"):
        fit = sosc.fit(sample, baseline)
    assert fit.alpha[2] == 0
    assert np.isnan(fit.stderr["alpha3"])
    lower, upper = fit.confint()["alpha3"]
    assert lower == 0 < upper < 50
    assert fit.confint(method="wald")["alpha3"] == (0, np.inf)
    assert fit.derive(lambda alpha2: alpha2).stderr == pytest.approx(fit.stderr["alpha2"])
    assert fit.derive(lambda alpha3: alpha3).upper == pytest.approx(upper)


@pytest.mark.parametrize("stages", [6, 40])
@pytest.mark.slow_peer
def test_loads_that_span_many_orders_of_magnitude(stages):
    # The likelihood sees ranks alone, so the plain version needs no special care.
    sample = sosc.simulate(12, stages, (1e-8 ** (1 / stages)) ** np.arange(stages), rng=2)
    rows = plain.stretches_of(sample)
    for load in (2.0 ** np.arange(stages), 0.4 ** np.arange(stages)):
        alpha = load[[row.stage for row in rows]]
        assert sosc.fit(sample, load=load).loglik == pytest.approx(
            plain.partial_loglik(rows)(alpha), rel=1e-10
        )


def test_no_failure_by_until_is_named():
    with pytest.raises(sosc.EstimationError, match="no failure by the time until"):
        sosc.fit(dataset("kim_kvam_1"), until=0.001)


def test_a_large_sample_recovers_its_load():
    alpha = np.linspace(1, 4, 12)
    fit = sosc.fit(sosc.simulate(20_000, 12, alpha, sosc.shapes.weibull(2), rng=1))
    assert (np.abs(fit.alpha - alpha)[1:] < 4 * np.sqrt(np.diag(fit.cov))).all()
    assert fit.cumhaz(0.8) == pytest.approx(0.64, abs=4 * fit.cumhaz_stderr(0.8))


def test_one_system_of_many_components_is_nelson_aalen():
    times = np.sort(np.random.default_rng(0).exponential(size=50_000))
    assert_allclose(
        sosc.fit(times, load="none").cumhaz(times), np.cumsum(1 / np.arange(50_000, 0, -1))
    )
    with pytest.raises(sosc.DataError, match="at most 1,000 stages"):
        sosc.fit(times)


def test_quantiles_invert_the_curve_and_stop_with_the_data():
    fit = sosc.fit(sosc.datasets.diabetic())
    times = np.unique(fit.sample.times[~np.isnan(fit.sample.times)])
    assert_allclose(fit.quantile(fit.cdf(times)), times)
    with pytest.warns(sosc.SoscWarning, match="past its data"):
        assert np.isnan(fit.quantile([0.1, 0.9])).tolist() == [False, True]
    lower, upper = fit.interval([0.01, 30, 1000])
    assert lower[0] == 0 < upper[0] == pytest.approx(1 - 0.025 ** (1 / 394))
    assert lower[1] < fit.cdf(30) < upper[1] < upper[2] == 1


@pytest.mark.parametrize("stages", [2, 3, 4, 7])
def test_many_copies_of_a_sample_give_its_estimate(stages):
    """A sample so large keeps its counts at risk in another form."""
    times, copies = sosc.simulate(31, stages, np.linspace(1, 2, stages), rng=1).times, 900
    one, many = sosc.fit(times), sosc.fit(np.tile(times, (copies, 1)))
    t = np.quantile(times, [0.1, 0.5, 0.9])
    assert_allclose(many.alpha, one.alpha, rtol=1e-9)
    assert_allclose(many.cov * copies, one.cov, rtol=1e-6)
    assert_allclose(many.cumhaz_stderr(t) * np.sqrt(copies), one.cumhaz_stderr(t), rtol=1e-6)


@pytest.mark.parametrize("bulk", [0, 200_000])
def test_times_that_crowd_at_every_scale_are_put_in_order(bulk):
    rng = np.random.default_rng(1)
    crowded = [1 + 2.0 ** -np.arange(1, 35), 2.0 ** np.arange(-300, 300, 7), rng.random(bulk)]
    times = np.unique(np.concatenate(crowded))
    times = times[np.diff(times, prepend=0) > 1e-11 * times]
    fit = sosc.fit(rng.permutation(times)[:, None], load="none")
    assert_allclose(fit.cumhaz(times), np.cumsum(1 / np.arange(times.size, 0, -1)), rtol=1e-9)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([[1, 2], [3, 1, 4], [3, 2, 1]], "goes to infinity"),
        ([[3], [1, 3], [4, 18, 1, 5]], "goes to 0"),
    ],
)
def test_a_linear_load_on_a_plateau_is_no_huge_estimate(times, words):
    with pytest.raises(sosc.EstimationError, match=words):
        sosc.fit(times, load="linear")
