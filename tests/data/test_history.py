"""A sample's history, in its compact form and as a log."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plain import random_components

import sosc
from sosc._data import visits
from sosc._data.history import CompactHistory, Outline
from sosc._data.sample import censored_at, history_of

FACTS = *Outline._fields, "systems", "groups", "runs", "failures", "failure_ages", "last_age"


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("seed", range(12))
def test_the_compact_form_says_what_its_rows_say(seed):
    sizes = [(3,), (1, 2, 5)][seed % 2]
    columns = random_components(seed, 4, sizes, rounded=seed % 3 > 0, suspended=0.3 * (seed > 5))
    compact = history_of(sosc.Sample.from_components(*columns))
    assert isinstance(compact, CompactHistory)
    facts = {name: getattr(compact, name) for name in (*FACTS, "sizes", "ends")}
    assert "time" not in vars(compact)  # so none of them made the rows
    for name, value in facts.items():
        assert_array_equal(getattr(compact._replace(), name), value, name)


def test_a_part_ages_only_while_it_runs_wherever_that_is():
    sample = sosc.Sample.from_runs(
        system=["a", "a", "b", "b"],
        start=[0.1, 0.7, 2.3, 0.0],
        stop=[0.4, 1.9, 3.0, 2.0],
        failed=[1, 0, 1, 0],
        component=["pump", "pump", "pump", "other"],
        age=[5, np.nan, 6.5, 0],
    )
    history = history_of(sample)
    assert history.stop_ages == pytest.approx([5.3, 6.5, 2, 7.2])
    assert history.entries.tolist() == [5, history.stop_ages[0], 0, history.stop_ages[1]]
    assert (sample.n, sample.stages, sample.failures, sample.suspensions) == (1, 1, 2, 2)
    assert sample.to_table()["start"].tolist() == [0.1, 0.7, 0, 2.3]


def test_a_stage_counts_even_if_only_a_start_ends_it():
    assert sosc.Sample.from_runs(1, [0, 1, 1], 5, 0).stages == 3
    assert sosc.Sample.from_runs(1, [0, 0, 1], 5, 0, n=4).stages == 3


def test_a_start_that_differs_from_a_stop_by_rounding_comes_after_it():
    assert sosc.Sample.from_runs(1, [0, 0.3], [0.1 + 0.2, 1], 1).n == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stop": []}, "stop has 0 values for 2 runs"),
        ({"stop": [3, 1]}, "stop at row 2 is 1, but must be later than its start"),
        ({"stop": [3, np.nan]}, "stop at row 2 is missing, but must be finite"),
        ({"start": [-1, 1]}, "start at row 1 is -1"),
        ({"start": [0, 1, 2]}, "stop has 2 values for 3 runs"),
        ({"failed": [1, 2]}, "failed at row 2 is 2"),
        ({"n": 1}, "system a has 2 runs at once, but n is 1"),
        ({"n": 10**9}, "check n"),
        ({"age": [0, -1]}, "age at row 2 is -1"),
        ({"age": 1e15}, "times as long as the run"),
        ({"component": "x"}, "row 2 starts at 1, but still runs at row 1"),
        ({"component": ["x", None]}, "component at row 2 is missing"),
        ({"component": "x", "start": [0, 3], "age": [1, 2]}, "age at row 2 is 2"),
    ],
)
def test_a_bad_log_is_refused(changes, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.Sample.from_runs(
            **{"system": "a", "start": [0, 1], "stop": [3, 4], "failed": 1} | changes
        )


def test_a_log_cut_at_a_time_is_what_had_been_logged_by_then():
    whole = sosc.Sample.from_runs([1, 1, 1, 2], [0, 0, 3, 5], [2, 6, 7, 8], [1, 1, 0, 1])
    early = sosc.Sample.from_runs(1, [0, 0, 3], [2, 4, 4], [1, 0, 0])
    np.testing.assert_equal(censored_at(whole, 4).to_table(), early.to_table())


def test_a_log_with_too_many_pieces_is_refused_before_it_is_cut():
    start = np.arange(12_000.0)
    sample = sosc.Sample.from_runs(1, start, start + 12_000, 1)
    with pytest.raises(sosc.DataError, match="50,000,000 pieces"):
        sosc.fit(sample, "weibull", "power")
    with pytest.raises(sosc.DataError, match="10,000,000 pieces"):
        visits.with_all_ages(history_of(sample))
    assert sosc.fit(sample, "exponential", "none").params["rate"] == pytest.approx(1 / 12_000)
