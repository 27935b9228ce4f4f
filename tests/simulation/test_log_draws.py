"""Draws from the fit of a log keep its protocol, and follow the fitted model."""

import numpy as np
import pytest
from logs import random_log
from numpy.testing import assert_allclose
from scipy import stats

import sosc
from sosc._data.sample import history_of
from sosc._uncertainty.bootstrap import replicas

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")


def drawn(fit, count):
    return list(replicas(fit._estimate, count, np.random.default_rng(1)))


def test_draws_keep_the_windows_the_downtimes_and_the_planned_stops():
    orders = [*"aaabb"], [*"LLRLR"], [10, 30, 50, 25, 60], [13, 37, 55, 28, 67], [1, 1, 0, 1, 1]
    log = sosc.Sample.from_outages(*orders, start=[0, 20], end=[100, 90])
    downtimes, failures = set(), 0
    for sample in drawn(sosc.fit(log, "exponential", "none"), 200):
        table = sample.to_table()
        system, start, stop, failed = (table[key] for key in ("system", "start", "time", "failed"))
        assert [start[system == each].min() for each in (1, 2)] == [0, 20]
        assert (stop <= np.where(system == 1, 100, 90)).all()
        assert set(stop[failed == 0]) <= {50, 100, 90}
        assert not (history_of(sample).log.sizes != 2).any()
        for own, time in zip(system[failed == 1], stop[failed == 1], strict=True):
            gaps = np.round(start[system == own] - time, 9)
            is_cut = time + 7 >= (100, 90)[own - 1] or (own == 1 and 43 <= time <= 50)
            assert is_cut or {3, 7} & set(gaps)
            downtimes |= {3, 7} & set(gaps)
            failures += 1
    assert downtimes == {3, 7}
    assert failures / 200 == pytest.approx(4, rel=0.12)


@pytest.mark.parametrize("baseline", ["weibull", "lognormal", "nonparametric"])
def test_fits_of_the_draws_centre_on_the_fit_with_its_errors(baseline):
    fit = sosc.fit(sosc.Sample.from_runs(**random_log(2, 40)), baseline, "power")
    table = sosc.fit_many(drawn(fit, 300), baseline, "power").to_table()
    for name in ("a", "heat", "lot"):
        error = fit.stderr[name]
        assert np.median(table[name]) == pytest.approx(fit.params[name], abs=0.3 * error)
        assert table[name].std() == pytest.approx(error, rel=0.2)


def test_the_residuals_of_a_true_model_are_unit_exponential_and_sum_to_the_failures():
    fit = sosc.fit(sosc.Sample.from_runs(**random_log(3, 60)), "weibull", "power")
    (sample,) = drawn(fit, 1)
    residuals = sosc.fit(sample, "weibull", "power").residuals()
    assert_allclose(residuals.residual.sum(), sample.failures, rtol=1e-6)
    curve = stats.ecdf(stats.CensoredData.right_censored(residuals.residual, ~residuals.failed))
    assert_allclose(curve.sf.evaluate([0.2, 0.5, 1]), np.exp([-0.2, -0.5, -1]), atol=0.06)


def test_the_test_of_load_holds_its_level_on_logs_without_load():
    fit = sosc.fit(sosc.datasets.pump_log(), "weibull", "none")
    table = sosc.fit_many(drawn(fit, 400), "weibull", "power", intervals=0.9).to_table()
    assert np.mean(table["pvalue"] < 0.1) == pytest.approx(0.1, abs=0.04)


def test_every_answer_of_a_log_finds_its_true_load():
    log = sosc.datasets.pump_log()
    fit = sosc.fit(log, "weibull", "power")
    profile = fit.confint(0.9, "profile")["a"]
    for method, tolerance in (("adjusted", 0.02), ("calibrated", 0.1)):
        assert_allclose(fit.confint(0.9, method)["a"], profile, rtol=tolerance)
    assert sosc.load_sharing_test(log, draws=199, rng=1).pvalue == pytest.approx(1 / 200)
    assert sosc.baseline_test(log, "exponential", draws=99, rng=1).pvalue <= 0.02
    assert sosc.compare(log).baseline[0] in ("weibull", "gamma")
    ages, truth = np.array([300, 600, 900]), stats.weibull_min(2.2, scale=900)
    for each in (fit, sosc.fit(log, load="power")):
        lower, _, upper = np.sort(each.band(draws=400, rng=1).evaluate(ages), axis=0)[[0, 1, -1]]
        assert ((lower < truth.cdf(ages)) & (truth.cdf(ages) < upper)).all()
