import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from plain import random_components, stretches
from reference import REFERENCE, dataset
from rpeer import run_r
from scipy import stats

import sosc
from sosc._uncertainty.draws import as_settings
from sosc._uncertainty.mixtures import level_probabilities, mixture_tail

SAMPLE = dataset("kim_kvam_1")
STAGEWISE = [sosc.shapes.weibull(0.7), sosc.shapes.gompertz(1), sosc.shapes.weibull(2)]


@pytest.mark.parametrize("name", ["kim_kvam_1", "kim_kvam_2"])
def test_the_order_restricted_reference_values(name):
    right = REFERENCE["exponential"][name]
    test = sosc.load_sharing_test(
        dataset(name), "exponential", alternative="increasing", method="asymptotic"
    )
    assert_allclose([test.statistic, test.pvalue], [right["T01"], right["chi-bar p"]], rtol=1e-6)


@pytest.mark.parametrize("stages", [3, 4, 5])
def test_chi_bar_square_upper_points(stages):
    points = REFERENCE["exponential"]["chi-bar upper points at 0.20, 0.10, 0.05, 0.025, 0.01"]
    weights = level_probabilities(np.eye(stages - 1) - 1 / stages, None)
    tails = [mixture_tail(weights, point) for point in points[f"k={stages}"]]
    assert_allclose(tails, [0.2, 0.1, 0.05, 0.025, 0.01], rtol=1e-6)


@pytest.mark.parametrize("counts", [[9, 2, 5], [30, 10, 3, 1], [30, 10, 3, 1, 20, 2]])
def test_level_probabilities_for_unequal_counts(counts):
    from scipy.optimize import isotonic_regression

    counts = np.array(counts, float)
    normals = np.random.default_rng(1).normal(size=(6000, counts.size)) / np.sqrt(counts)
    rises = [isotonic_regression(row, weights=counts).blocks.size - 2 for row in normals]
    information = (np.diag(counts) - np.outer(counts, counts) / counts.sum())[1:, 1:]
    ours = level_probabilities(information, as_settings(None, 1, 1))
    assert_allclose(ours, np.bincount(rises, minlength=counts.size) / 6000, atol=0.025)


@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull", STAGEWISE[0]])
@pytest.mark.parametrize(
    ("null", "alternative", "df", "share"),
    [
        ("none", "free", 2, 1),
        ("equal", "free", 2, 1),
        ([1, 2, 2], "free", 2, 1),
        ("none", "power", 1, 1),
        ("none", "linear", 1, 1),
        ("none", "power-increasing", 1, 0.5),
    ],
)
def test_the_statistic_is_twice_the_gain_in_likelihood(baseline, null, alternative, df, share):
    test = sosc.load_sharing_test(SAMPLE, baseline, null, alternative, method="asymptotic")
    gain = (
        sosc.fit(SAMPLE, baseline, alternative.split("-")[0]).loglik
        - sosc.fit(SAMPLE, baseline, null).loglik
    )
    assert test.statistic == pytest.approx(2 * gain)
    assert test.pvalue == pytest.approx(share * stats.chi2.sf(2 * gain, df))


def test_a_falling_load_is_no_evidence_for_a_rising_one():
    sample = sosc.simulate(30, 3, [1, 0.5, 0.25], rng=1)
    for alternative in ("increasing", "power-increasing"):
        test = sosc.load_sharing_test(sample, alternative=alternative, draws=200, rng=1)
        assert (test.statistic, test.pvalue) == (pytest.approx(0, abs=1e-9), 1)


def test_the_exact_p_value_is_the_f_laws():
    sample = sosc.simulate(4, 2, [1, 3], rng=2)
    ratio = sosc.fit(sample, "exponential").alpha[1]
    test = sosc.load_sharing_test(sample, "exponential", draws=100_000, rng=1)
    assert test.method == "exact"
    assert test.pvalue == pytest.approx(2 * stats.f.sf(max(ratio, 1 / ratio), 8, 8), abs=0.004)


def test_an_infinite_estimate_still_has_a_test_and_p_is_never_zero():
    times = np.arange(1.0, 25).reshape(12, 2)
    test = sosc.load_sharing_test(times, draws=999, rng=1)
    assert test.statistic == pytest.approx(2 * np.log(np.arange(1, 24, 2)).sum(), abs=1e-6)
    assert (test.pvalue, test.failed_draws) == (0.001, 0)


def test_only_an_exact_method_calls_itself_exact():
    assert sosc.load_sharing_test(dataset("diabetic"), draws=50).method == "bootstrap"
    with pytest.warns(sosc.SoscWarning, match="no exact test"):
        assert (
            sosc.load_sharing_test(dataset("diabetic"), method="exact", draws=50).method
            == "bootstrap"
        )
    with pytest.warns(sosc.SoscWarning, match="tied"):
        assert sosc.load_sharing_test(np.ceil(SAMPLE.times), draws=50).method == "bootstrap"
    assert (
        sosc.baseline_test(dataset("diabetic"), stats.expon(scale=90), draws=50).method
        == "bootstrap"
    )


def sharing(baseline, alternative):
    return lambda sample, **options: sosc.load_sharing_test(
        sample, baseline, [1, 2, 3], alternative, **options
    )


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize(
    ("test", "truth", "end"),
    [
        (sharing("nonparametric", "free"), STAGEWISE[0], None),
        (sharing("nonparametric", "increasing"), "exponential", 0.8),
        (sharing("weibull", "linear"), STAGEWISE[0], None),
        (sharing(STAGEWISE, "power"), STAGEWISE, 0.7),
        (
            lambda s, **options: sosc.baseline_test(s, stats.expon.cdf, **options),
            "exponential",
            None,
        ),
        (
            lambda s, **options: sosc.baseline_test(s, stats.expon, "power", **options),
            "exponential",
            0.8,
        ),
        (lambda s, **options: sosc.baseline_test(s, "weibull", **options), STAGEWISE[0], None),
        (lambda s, **options: sosc.proportionality_test(s, "power", **options), "exponential", 2),
    ],
)
@pytest.mark.slow_peer
def test_p_values_are_uniform_under_the_null(test, truth, end):
    samples = (sosc.simulate(8, 3, [1, 2, 3], truth, end=end, rng=seed) for seed in range(400))
    pvalues = np.array(
        [test(sample, draws=39, rng=seed).pvalue for seed, sample in enumerate(samples)]
    )
    assert np.mean(pvalues <= 0.1) == pytest.approx(0.1, abs=0.045)
    assert np.mean(pvalues <= 0.4) == pytest.approx(0.4, abs=0.075)


def test_with_a_known_load_the_baseline_test_is_kolmogorov_smirnov():
    times = np.random.default_rng(3).exponential(size=20)
    test = sosc.baseline_test(times, stats.expon(scale=0.8), "none", draws=50_000, rng=1)
    right = stats.kstest(times, stats.expon(scale=0.8).cdf)
    assert test.statistic == pytest.approx(right.statistic)
    assert test.pvalue == pytest.approx(right.pvalue, abs=0.006)


def test_the_conditional_test_agrees_with_a_plain_version():
    at_risk, rng = np.array([3, 2, 1]), np.random.default_rng(1)
    times = sosc.simulate(6, 3, [1, 3, 2], rng=5).times
    totals = np.diff(times, prepend=0).sum(axis=0) * at_risk
    gamma = at_risk * np.append(1, 6 / totals[1:])

    def distance(z):
        ordered = np.sort(z, axis=None)
        rates = np.append(gamma, 0)[(z < ordered[:, None, None]).sum(axis=2)].sum(axis=1)
        steps = np.append(1, np.cumprod(np.maximum(1 - 1 / rates, 0)))
        truth = np.exp(-np.concatenate([[0], ordered, [np.inf]]))
        return max(np.abs(steps - truth[:-1]).max(), np.abs(steps - truth[1:]).max())

    def draw():
        later = rng.dirichlet(np.ones(6), 2).T * totals[1:]
        return np.cumsum(np.column_stack([rng.exponential(size=6), later]) / at_risk, axis=1)

    test = sosc.baseline_test(times, lambda t: 1 - np.exp(-t), draws=20_000, rng=1)
    assert test.statistic == pytest.approx(distance(times), rel=1e-7)
    assert test.pvalue == pytest.approx(
        np.mean([distance(draw()) >= test.statistic for _ in range(4000)]), abs=0.025
    )


def test_wrong_baselines_are_rejected():
    sample = sosc.simulate(60, 3, [1, 2, 3], stats.lognorm(1), rng=1)
    for baseline in ("exponential", stats.expon(scale=0.5).cdf):
        assert sosc.baseline_test(sample, baseline, draws=999, rng=1).pvalue < 0.02
    with pytest.warns(sosc.SoscWarning, match="cannot have given"):
        assert sosc.baseline_test(sample, stats.uniform.cdf, draws=999).pvalue == 0.001
    with pytest.raises(sosc.DataError, match="a cdf, rising"):
        sosc.baseline_test(sample, stats.expon.sf)


@pytest.mark.slow_peer
def test_proportionality_agrees_with_cox_zph(tmp_path):
    columns = random_components(1, 60, (3,), False, 0.2)
    rows = np.transpose(
        [(row.start[0], row.stop[0], row.stage, row.failed) for row in stretches(*columns)]
    )
    code = """
    for (x in list(factor(rows$stage), rows$stage)) {
      model <- coxph(Surv(start, stop, failed) ~ x, rows, ties = "breslow")
      seen <- sort(rows$stop[rows$failed == 1])
      say(cox.zph(model, function(t) findInterval(t, seen))$table["GLOBAL", ])
    }"""
    answers = run_r(
        tmp_path, code, rows=dict(zip(["start", "stop", "stage", "failed"], rows, strict=True))
    )
    for load, right in zip(("free", "power"), answers, strict=True):
        test = sosc.proportionality_test(
            sosc.Sample.from_components(*columns), load, method="asymptotic"
        )
        assert_allclose([test.statistic, test.df, test.pvalue], right, rtol=1e-5)


def test_residuals_are_each_stages_fitted_hazard():
    fit = sosc.fit(SAMPLE, STAGEWISE[0], "power")
    right = np.diff(fit.cumhaz(SAMPLE.times), prepend=0) * fit.gamma
    assert_allclose(fit.residuals().residual, right.ravel())
    censored = sosc.fit(dataset("diabetic")).residuals()
    assert censored.failed.sum() == 155
    assert censored.residual.sum() == pytest.approx(155, rel=0.03)


def test_compare_ranks_by_aic_and_keeps_the_models_that_fail():
    table = sosc.compare(sosc.datasets.aircraft(), acts_on="hazard").to_table()
    rows = {
        (b, load): row
        for row, (b, load) in enumerate(zip(table["baseline"], table["load"], strict=True))
    }
    right = REFERENCE["aircraft"]
    assert rows["weibull", "power"] == 0
    np.testing.assert_array_equal(table["aic"], np.sort(table["aic"]))
    assert table["aic"][rows["exponential", "power"]] == pytest.approx(
        right["exponential power"]["aic"]
    )
    ratio = 2 * (right["weibull none"]["loglik"] - right["exponential none"]["loglik"])
    assert table["lr_pvalue"][rows["weibull", "none"]] == pytest.approx(
        stats.chi2.sf(ratio, 1), rel=1e-4
    )
    assert "no maximum" in table["error"][rows["weibull", "free"]]


def test_the_drift_score_of_the_linear_load_is_that_of_the_plain_likelihood():
    sample = sosc.simulate(15, 3, [1, 4, 5], rng=2)
    times = np.sort(sample.times.ravel())
    stage = (sample.times[:, :, None] < times).sum(axis=1)  # of each system at each failure
    failing = np.argsort(sample.times.ravel()) % 3
    drift = (np.arange(times.size) + 0.5) / times.size

    def loglik(point):
        alpha = 1 + np.outer([0, 0.5, 1, 0], np.expm1(point[0] + point[1] * drift))
        each = np.arange(times.size)
        return np.log(alpha[failing, each] / ((3 - stage) * alpha[stage, each]).sum(axis=0)).sum()

    peak = np.array([np.log(sosc.fit(sample, load="linear").alpha[2]), 0])
    score = (loglik(peak + np.array([0, 1e-5])) - loglik(peak - np.array([0, 1e-5]))) / 2e-5
    right = score**2 * np.linalg.inv(-plain.hessian(loglik, peak, 1e-2))[1, 1]
    test = sosc.proportionality_test(sample, "linear", method="asymptotic")
    assert test.statistic == pytest.approx(right, rel=1e-3)
