"""Logs from work orders, against runs that were worked out by hand or by a plain loop."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
ORDERS = {"system": "a", "position": ["L", "R"], "down": [2, 5], "up": [3, 7], "end": 9}


def runs_in(sample, names=("system", "start", "time", "failed", "start_age")):
    table = sample.to_table()
    return sorted(zip(*(table[name].tolist() for name in names), strict=True))


@at_least(still_out=15, old=100, untouched=20)
@given(st.integers(0, 10**6))
def test_the_runs_are_those_between_the_outages(seed):
    rng, orders, runs = np.random.default_rng(seed), [], []
    opened, closed = rng.integers(0, 5, 4), rng.integers(20, 30, 4)
    for system, position in np.ndindex(4, 3):
        now, age = opened[system], 0
        while (down := now + rng.integers(1, 30)) < closed[system]:
            up, failed, renews = down + rng.integers(6), rng.random() < 0.7, rng.random() < 0.5
            runs.append((system + 1, now, down, failed, age))
            is_open = up > closed[system] and rng.random() < 0.5
            restores = "new" if renews else "old"
            orders.append((system, position, down, np.nan if is_open else up, failed, restores))
            now, age = up, 0 if renews else age + down - now
            reached("still_out", is_open)
            reached("old", not renews)
        reached("untouched", now == opened[system])
        runs += [(system + 1, now, closed[system], 0, age)] * int(now < closed[system])
    *columns, restores = zip(*(orders[i] for i in rng.permutation(len(orders))), strict=True)
    order = rng.permutation(4)
    systems = {"system": order, "start": opened[order], "end": closed[order]}
    sample = sosc.Sample.from_outages(*columns, 3, restores=restores, systems=systems)
    assert runs_in(sample) == sorted(runs)


def test_without_positions_time_is_the_age_of_the_system():
    sample = sosc.Sample.from_outages("a", None, [2, 5], [3, 5], n=2, end=9)
    fit = sosc.fit(sample, sosc.shapes.weibull(2), [1, 3])
    exposure = 2 * 2**2 + 3 * (3**2 - 2**2) + 2 * (9**2 - 3**2)
    assert fit.params["rate"] == pytest.approx(2 / exposure)
    assert any("the system's age" in note for note in sample.notes)


def test_the_notes_say_what_was_assumed():
    assumed = " ".join(sosc.Sample.from_outages(**ORDERS).notes)
    assert "the log's 2 positions" in assumed
    assert "all that there are" in assumed
    (note,) = sosc.Sample.from_outages(**ORDERS, n=2, systems=["a", "b"]).notes
    assert "as new at the start" in note


def test_a_system_without_an_outage_adds_its_time_and_covariates():
    systems = pd.DataFrame({"name": ["b", "a"], "n": [3, 2], "heat": [40.0, 20.0]})
    sample = sosc.Sample.from_outages(**ORDERS, systems=systems)
    assert list(sample.labels) == ["a", "b"]
    assert set(runs_in(sample, ("system", "n", "heat"))) == {(1, 2, 20), (2, 3, 40)}
    fit = sosc.fit(sample, "exponential", "none", covariates=[])
    assert fit.params["rate"] == pytest.approx(2 / (2 * 9 - 3 + 3 * 9))


@pytest.mark.parametrize(
    "day",
    [
        lambda days: date(2024, 2, 20 + days),
        lambda days: datetime(2024, 2, 20 + days, 6),
        lambda days: np.datetime64("2024-02-20") + days,
        lambda days: pd.Timestamp(2024, 2, 20 + days, tz="Europe/Rome"),
        lambda days: f"2024-02-{20 + days}",
    ],
)
def test_dates_become_days(day):
    times = {"down": [day(2), day(5)], "up": [day(3), None], "start": day(0), "end": day(9)}
    sample = sosc.Sample.from_outages(**ORDERS | times)
    assert runs_in(sample) == runs_in(sosc.Sample.from_outages(**ORDERS | {"up": [3, np.nan]}))
    assert sample.unit == "days"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"up": [3, 4]}, "outage at row 2 ends at 4, before it begins at 5"),
        ({"position": "L", "down": 2, "up": 3, "failed": [1, 1]}, "values for 1 outages"),
        ({"position": "L", "down": [2, 2], "up": [3, 3]}, "row 1 and row 2 are duplicates"),
        ({"position": "L", "up": [6, 7]}, "row 1 and row 2 are of one position"),
        ({"position": "L", "up": [np.nan, 7]}, "the first never ends"),
        ({"position": "L", "up": [5, 7]}, "failure at row 2 comes at 5, just as its part starts"),
        ({"end": 4}, "down at row 2 is 5, outside the time from 0 to 4"),
        ({"start": 3}, "down at row 1 is 2, outside"),
        ({"end": None}, "end is missing"),
        ({"n": 1}, "n is 1"),
        ({"position": None}, "give n="),
        ({"position": None, "n": 1, "up": [6, 7]}, "row 2"),
        ({"restores": ["new", "fair"]}, "restores at row 2 is 'fair'"),
        ({"systems": ["b"]}, "system at row 1 is a, which systems lacks"),
        ({"systems": ["a", "b", "a"]}, "rows 1 and 3"),
        ({"systems": {"system": ["a"], "end": [9]}}, "give one"),
        ({"down": [date(2020, 1, 1)] * 2}, "date"),
    ],
)
def test_a_bad_order_is_named(changes, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.Sample.from_outages(**ORDERS | changes)


def test_a_log_of_first_lives_is_the_sample_of_its_components():
    log = sosc.Sample.from_outages([1, 1, 2], [*"LRL"], [2, 5, 4], None, end=9)
    plain = sosc.Sample.from_components([1, 1, 2, 2], [2, 5, 4, 9], [1, 1, 1, 0])
    np.testing.assert_equal(log.to_table(), plain.to_table())
