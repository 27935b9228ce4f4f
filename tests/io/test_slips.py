"""Slips in a log or in its options, which would otherwise change a fit in silence."""

import pytest

import sosc


def orders(positions, kinds=("CM", "EM", "PM")):
    rows = range(len(positions))
    return {
        "system": [f"S{row % 5}" for row in rows],
        "position": positions,
        "down": [10 + 10 * row for row in rows],
        "up": [12 + 10 * row for row in rows],
        "type": [kinds[row % len(kinds)] for row in rows],
    }


def notes_of(table, **options):
    with pytest.warns(sosc.SoscWarning):
        return sosc.read(table, layout="outages", end=999, failed="type", **options).notes


def test_a_position_that_is_named_once_gets_a_note():
    positions = ["K1", "K2", "K3"] * 20
    assert not any("slip" in note for note in notes_of(orders(positions), failed_value="CM"))
    notes = notes_of(orders([*positions, "K-1"]), failed_value="CM")
    assert any("'K-1' has only 1 outage of 61" in note for note in notes)


def test_a_failed_value_that_never_occurs_gets_a_note():
    table = orders(["K1", "K2"] * 15)
    assert not any("spelling" in note for note in notes_of(table, failed_value=["CM", "EM"]))
    (note,) = [each for each in notes_of(table, failed_value=["CM", "EN"]) if "spelling" in each]
    assert "never has the value en " in note
    assert "EM" in note


def test_a_test_that_all_units_passed_is_read_with_the_word_for_a_failure():
    table = {"system": ["a", "b"], "hours": [500, 500], "result": ["Pass", "Pass"]}
    sample = sosc.read(table, failed="result", failed_value="Fail")
    assert (sample.failures, sample.suspensions) == (0, 2)


def test_failures_that_fall_in_a_window_by_chance_get_a_note():
    rigs = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2).simulate(200, rng=1)
    with pytest.warns(sosc.SoscWarning, match="would fall there by chance"):
        assert sosc.fit(rigs, "weibull", "power", common_cause=10).params["common"] > 0
