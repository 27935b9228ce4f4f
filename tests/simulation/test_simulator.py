"""One simulator: its shortcuts draw what the general source does, under the same observation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sosc
from sosc._data.sample import events_of, history_of
from sosc._kernels import core
from sosc._models.fast_paths import switched_off
from sosc._simulation.observation import compact_observation_of, observation_of
from sosc._uncertainty.bootstrap import planned_simulator, simulator_of

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

MODEL = sosc.Model(4, "exponential", "power", rate=1, a=1.5)


def test_both_forms_of_a_sample_have_one_observation():
    nan = np.nan
    times = [[1, 2], [1, nan], [3, 5], [nan, nan]]
    sample = sosc.Sample(times, [3, 4, 5, 6], end=[nan, 4, nan, 6])
    general = observation_of(history_of(sample), np.ones(4))
    for observation in (general, compact_observation_of(events_of(sample), False)):
        ends = observation.ends
        assert_array_equal(observation.sizes, [3, 4, 5, 6])
        assert_array_equal(observation.cohort_count, [3, 4, 5, 6])
        assert_array_equal(np.minimum(observation.stop_after, 9), [2, 9, 2, 9])
        assert observation.last_failure == 2
        assert_array_equal([ends.time, ends.drawn], [[2, 4, 5, 6], [1, 0, 1, 0]])
        # Kaplan and Meier: one of three ends at 4, and the last one at 6.
        assert_allclose([ends.law_time, ends.law_mass], [[4, 6], [1 / 3, 1]])
        assert_allclose(ends.outlived[ends.drawn], [0, 1 / 3])


def last_times(source):
    start, time, *_ = source.sample(np.random.SFC64(1))
    return time[start[1:] - 1]


def test_a_planned_test_has_the_law_that_the_kernel_draws_for_it():
    simulator = planned_simulator(MODEL._estimate, 5000, 3, np.tile([0.5, np.nan], 2500))
    (sample,) = simulator.samples(1, np.random.default_rng(2))
    for own in (slice(0, None, 2), slice(1, None, 2)):
        assert stats.ks_2samp(sample.end[own], last_times(simulator.source())[own]).pvalue > 0.01


@pytest.mark.parametrize("end", [None, np.linspace(0.2, 1.5, 5000)])
def test_the_compact_source_has_the_law_of_the_general_one(end):
    sample = MODEL.simulate(5000, failures=3, end=end, rng=3)
    estimate = sosc.fit(sample, "weibull", "power")._estimate
    engines = estimate.engine.compact(), estimate.engine.generalised()
    sources = [simulator_of(estimate, engine).source() for engine in engines]
    assert [type(source) for source in sources] == [core.EventSource, core.RowSource]
    assert stats.ks_2samp(*map(last_times, sources)).pvalue > 0.01


def test_a_stress_load_is_matched_alike_without_the_fast_paths():
    sample = MODEL.simulate(100, rng=5)

    def limits():
        fit = sosc.fit(sample, "weibull", "stress")
        return fit.confint(0.8, "calibrated", draws=400, rng=1)["exponent"]

    fast = limits()
    with switched_off():
        assert_allclose(limits(), fast, atol=0.15 * np.ptp(fast))


def test_records_that_are_cut_off_have_calibrated_limits():
    times = np.cumsum(np.random.default_rng(4).exponential(size=(40, 4)), axis=1) ** 0.5
    fit = sosc.fit(sosc.Sample.records(times), "weibull", until=1.8)
    calibrated = fit.confint(0.8, "calibrated", draws=400, rng=1)["shape"]
    assert_allclose(calibrated, fit.confint(0.8, "profile")["shape"], rtol=0.05)
