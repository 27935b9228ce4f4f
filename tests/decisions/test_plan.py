import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sosc

MODEL = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2)


def test_there_is_a_row_for_each_design_with_its_failures_and_duration(ax):
    model = sosc.Model(4, "exponential", rate=0.01)
    plan = sosc.plan(model, [3, 12], failures=[1, 4], end=[None, 50], draws=300)
    assert_array_equal(plan.systems, [3, 12] * 4)
    assert_array_equal(plan.stop_after, [1] * 4 + [4] * 4)
    assert_array_equal(plan.end, [np.inf, np.inf, 50, 50] * 2)
    each = [1, -np.expm1(-2), 4, -4 * np.expm1(-0.5)]
    assert_allclose(plan.failures, np.outer(each, [3, 12]).ravel(), rtol=0.06)
    longest = [np.sum(1 / np.arange(1, count + 1)) for count in (3, 12, 12, 48)]
    assert_allclose(
        plan.duration[[0, 1, 4, 5]], np.multiply(longest, [25, 25, 100, 100]), rtol=0.08
    )
    assert_array_equal(plan.power[:4], 0)
    assert_allclose(plan.power[[4, 5, 7]], 0.05, atol=0.035)
    assert_allclose(plan.plot(ax, quantity="duration").lines[4].get_ydata(), plan.duration[4:6])


def test_power_and_precision_have_their_closed_forms_for_exponential_pairs():
    model = sosc.Model(2, "exponential", "free", rate=1, alpha2=2.5)
    plan, ratio = sosc.plan(model, 12, level=0.9, draws=3000), stats.f(24, 24)
    low, high = ratio.interval(0.9)
    assert plan.power[0] == pytest.approx(ratio.cdf(low / 2.5) + ratio.sf(high / 2.5), abs=0.025)
    factor = plan.precision[0]
    assert np.diff(stats.gamma.cdf([12 / factor, 12 * factor], 12)) == pytest.approx(0.9, abs=0.015)


@pytest.mark.slow_peer
@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
def test_it_is_what_the_tests_themselves_give():
    rng, shown, lives = np.random.default_rng(1), 0, []
    for _ in range(600):
        sample = MODEL.simulate(6, end=600, rng=rng)
        try:
            test = sosc.load_sharing_test(
                sample, "weibull", alternative="power", draws=99, rng=rng, workers=1
            )
            shown += test.pvalue <= 0.2
            lives.append(sosc.fit(sample, "weibull", "power").lifetime(2).quantile(0.1))
        except (sosc.EstimationError, sosc.DataError):
            pass
    plan = sosc.plan(MODEL, 6, end=600, level=0.8, needed=2, draws=1000)
    errors = np.abs(np.log(lives / MODEL.lifetime(2).quantile(0.1)))
    assert plan.power[0] == pytest.approx(shown / 600, abs=0.06)
    assert plan.no_estimate[0] == pytest.approx(1 - len(lives) / 600, abs=0.04)
    assert np.log(plan.precision[0]) == pytest.approx(np.quantile(errors, 0.8), rel=0.15)


def test_tests_that_end_too_soon_give_no_estimate():
    plan = sosc.plan(
        sosc.Model(2, "exponential", rate=1), 5, failures=1, end=[1e-9, 0.1], draws=900
    )
    assert_allclose(plan.no_estimate, [1, np.exp(-1)], atol=0.04)
    assert np.isnan(plan.precision[0])


def test_first_failures_tell_nothing_of_a_system_that_outlasts_one(ax):
    plan = sosc.plan(MODEL, [10, 20], failures=[1, 3], needed=2, draws=30)
    assert_array_equal(plan.no_estimate, [1, 1, 0, 0])
    assert "no_estimate: the share" in repr(plan)
    assert not sosc.plan(MODEL, 20, failures=1, needed=3, draws=30).no_estimate.any()
    # A load that is known to the analyst serves, and is then the one that is used.
    right, wrong = (
        sosc.plan(MODEL, 400, failures=1, needed=1, load=load, draws=30).precision[0]
        for load in ([1, 2, 4], "none")
    )
    assert right < 1.15 < 1.4 < wrong


def test_the_precision_of_a_few_lucky_tests_is_not_drawn(ax):
    plan = sosc.plan(MODEL, [2, 60], end=300, needed=2, draws=200)
    assert plan.no_estimate[1] < 0.5 < plan.no_estimate[0] < 1
    drawn = plan.plot(ax, quantity="precision").lines[0].get_ydata()
    assert_array_equal(drawn, [np.nan, plan.precision[1]])
    ax.clear()
    sosc.plan(MODEL, 2, end=300, needed=2, draws=200).plot(ax, quantity="precision")
    assert ax.child_axes[0].get_xlabel().startswith("most tests give no estimate")


def test_a_frailty_is_fitted_and_so_not_taken_for_load():
    model = sosc.Model(3, "weibull", shape=2, scale=9, frailty=3)
    plan = sosc.plan(model, 15, load="power", draws=150)
    assert plan.power[0] < 0.12
    assert plan.duration[0] == np.inf


def test_one_call_gives_one_answer_and_a_bar_if_asked(capsys):
    first, again = (sosc.plan(MODEL, [4, 8], draws=30, progress=show) for show in (False, True))
    assert first.to_dict() == again.to_dict() != sosc.plan(MODEL, [4, 8], draws=30, rng=2).to_dict()
    assert "60/60" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": 3}, "must be a Model"),
        ({"systems": [5, 0]}, "systems at row 2 is 0"),
        ({"systems": []}, "systems is empty"),
        ({"failures": 4}, "failures is 4, but must be at most n, which is 3"),
        ({"end": [-1]}, "end is -1"),
        ({"needed": 4}, "needed is 4"),
    ],
)
def test_impossible_values_are_named(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.plan(**{"model": MODEL, "systems": 5} | options)
