"""Adjusted limits far from the data, where the likelihood is not concave or a life not smooth."""

import numpy as np
import pytest

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

STEPS = [85, 105, 125, 140]
SCHEDULES = [sosc.Schedule(times, STEPS) for times in ([0, 400, 800, 1100], [0, 150, 300, 450])]


def step_stress_fit(seed):
    truth = sosc.Model(
        1, "weibull", shape=2, scale=1300, reference={"temp": 105}, acts_on="age",
        **{"arrhenius(temp)": -0.5},
    )  # fmt: skip
    times = [
        truth.at(temp=each).simulate(20, rng=[seed, place]).times
        for place, each in enumerate(SCHEDULES)
    ]
    times = np.vstack(times)
    own = {"temp": [each for each in SCHEDULES for _ in range(20)]}
    sample = sosc.Sample(np.where(times < 900, times, np.nan), end=900, covariates=own)
    return sosc.fit(sample, "weibull", covariates=["arrhenius(temp)"], acts_on="age")


@pytest.mark.parametrize("seed", range(6))
def test_limits_fall_with_the_temperature_and_those_of_a_cycle_lie_between(seed):
    fit, shares = step_stress_fit(seed), [0.01, 0.1, 0.5]
    limits = np.array([fit.at(temp=each).quantile_interval(shares) for each in (35, 40, 45, 80)])
    assert (limits[1:] <= limits[:-1]).all()
    cycle = fit.at(temp=sosc.Schedule([0, 6], [80, 45], period=24)).quantile_interval(shares)
    assert (cycle <= limits[2]).all()
    assert (cycle >= 0.995 * limits[3]).all()  # they are equal within the first hot hours


def test_a_table_with_a_level_stretch_is_inverted_without_overshoot():
    from sosc._life.timed import TimedLives

    spans = np.arange(1.0, 11)
    lives = TimedLives(spans, np.array([[0.1, 0.2, 0.4, 0.7, 1, 2.2, 4, 3.8, 7, 12]]))
    assert 8 <= lives.time_of(np.array([5.0])).item() <= 9


def test_a_level_with_one_system_gets_a_note():
    times = np.random.default_rng(1).weibull(2, (41, 3))
    for last, noted in ("f", 1), ("e", 0):
        sample = sosc.Sample(times, covariates={"lot": [*"abcde" * 8, last]})
        notes = sosc.fit(sample, "weibull", "power").confint(method="adjusted").notes
        assert sum("'f' of lot has failures in only one system" in each for each in notes) == noted
        batch = sosc.fit_many([sample, sample], "weibull", "power", intervals=0.9)
        assert [("only one system" in each) for each in batch.to_table()["notes"]] == [noted] * 2
