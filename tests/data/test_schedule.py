"""Schedules, by themselves and in samples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sosc

STEPS = sosc.Schedule([0, 250, 350], [2, 3, 4])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([5, 9], [1, 2]), "does not start at 0, but at 5"),
        (([0, 9, 4], [1, 2, 3]), "runs backwards or stands still: step 3 begins at 4"),
        (([0, 9, 9], [1, 2, 3]), "runs backwards or stands still"),
        (([0, 9], [1, 2], 9), "ends too soon: its period is 9"),
        (([0, 9], [1]), "2 times and 1 value"),
        (([], []), "0 times|empty"),
        (([0, 9], [1, np.nan]), "value of the schedule's step 2"),
        (([0, np.inf], [1, 2]), "time of the schedule's step 2"),
        (([0], [1], -1), "period"),
        ((np.arange(1_000_001), np.zeros(1_000_001)), "1 to 1,000,000 steps"),
    ],
)
def test_a_faulty_schedule_is_refused_by_its_cause(arguments, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.Schedule(*arguments)


@given(st.lists(st.integers(1, 5), min_size=1, max_size=6), st.integers(1, 200))
def test_a_value_holds_up_to_and_at_the_next_change(lengths, hour):
    hourly = np.repeat(np.arange(len(lengths)), lengths)
    starts = np.cumsum([0, *lengths])
    cycle = sosc.Schedule(0.1 * starts[:-1], range(len(lengths)), 0.1 * starts[-1])
    assert cycle.at(0.1 * hour) == hourly[(hour - 1) % hourly.size]


def test_a_sample_gives_its_schedules_back():
    other = sosc.Schedule([0], [3])
    sample = sosc.Sample([[260, 380], [300, 355]], covariates={"volts": [STEPS, other]})
    again = sosc.from_dict(sample.to_dict())
    assert again.to_dict() == sample.to_dict()
    assert {*map(str, np.ravel(again.covariates["volts"]))} == {str(STEPS), str(other)}


def test_a_schedule_that_may_end_too_soon_gets_a_note():
    times = [[100, 300], [200, 1500]]
    with pytest.warns(sosc.SoscWarning, match="may end too soon"):
        sosc.Sample(times, covariates={"v": STEPS})
    assert not sosc.Sample(np.clip(times, 0, 700), covariates={"v": STEPS}).notes
