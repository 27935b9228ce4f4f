"""A demonstration test is the smallest that `fit` would pass."""

import json

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sosc
from sosc._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")


def shown(test, units, duration):
    """The lower limit in the worst case, in which the failures come at once."""
    times = np.where(np.arange(units) < test.failures, 1e-40 * duration, duration)
    sample = sosc.Sample.from_components(np.arange(units), times, times < duration)
    fit = sosc.fit(sample, "weibull", fixed={"shape": test.shape})
    return fit.reliability(test.t, test.level, side="lower")[1]


@at_least(by_units=15, by_duration=15)
@given(
    st.floats(0.5, 0.99),
    st.floats(0.5, 3),
    st.sampled_from([0.6, 0.9, 0.99]),
    st.integers(0, 3),
    st.floats(0.7, 3),
)
def test_it_shows_the_reliability_and_no_smaller_test_does(goal, shape, level, failures, stretch):
    asked = {"shape": shape, "level": level, "failures": failures}
    test = sosc.demonstration(goal, 1000, **asked, units=12)
    assert shown(test, 12, test.duration) == pytest.approx(goal, rel=1e-9)
    reached("by_units")
    test = sosc.demonstration(goal, 1000, **asked, duration=1000 * stretch)
    assert shown(test, test.units, test.duration) >= goal
    if test.units > failures + 1:
        assert shown(test, test.units - 1, test.duration) < goal
        reached("by_duration")


def test_the_success_run_needs_22_units_and_no_shape():
    test = sosc.demonstration(0.9, 1000, level=0.9)
    assert (test.units, test.duration, test.notes) == (22, 1000, ())
    assert test.chance([0, 0.97, 1]) == pytest.approx([0, 0.97**22, 1])


def test_the_chance_of_passing_is_binomial():
    test = sosc.demonstration(0.9, 1000, shape=2, level=0.9, failures=2, units=12)
    law = stats.weibull_min(2, scale=1000 / np.sqrt(-np.log(0.97)))
    assert test.chance(0.97) == pytest.approx(stats.binom.cdf(2, 12, law.cdf(test.duration)))
    assert test.chance(0.9) <= 0.1
    assert "If the true shape is smaller" in test.notes[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reliability": 1}, "no test shows that none can fail"),
        ({"units": 2, "failures": 2}, "more than the 2 failures allowed"),
        ({"units": 5, "duration": 9}, "not both"),
        ({"units": 5, "shape": None}, "needs shape="),
        ({"duration": 1e-9}, "over 1,000,000,000 units"),
        ({"units": 1, "shape": 1e-4}, "beyond the range of doubles"),
        ({"shape": 0}, "shape is 0"),
    ],
)
def test_an_impossible_test_is_refused_by_its_cause(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.demonstration(**{"reliability": 0.9, "t": 1000, "shape": 2} | options)


def test_the_shell_sizes_a_test_and_judges_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sizing = "demonstration --reliability 0.9 --t 1000 --level 0.9 --shape 2 --units 12 --json"
    assert main([*sizing.split(), "--chance", "0.97", "--plot", "chance.png"]) == 0
    sized = json.loads(capsys.readouterr().out)
    assert sized["chance at 0.97"] == pytest.approx(0.1 ** (np.log(0.97) / np.log(0.9)))

    rows = "".join(f"{unit},{sized['duration']},S\n" for unit in range(12))
    (tmp_path / "test.csv").write_text(f"system,hours,status\n{rows}")
    judging = "predict test.csv --baseline weibull --t 1000 --level 0.9 --side lower --json"
    assert main(judging.split()) == 1
    assert "--fixed 'shape=2'" in capsys.readouterr().err
    assert main([*judging.split(), "--fixed", "shape=2"]) == 0
    assert json.loads(capsys.readouterr().out)["table"]["lower"][-1] == pytest.approx(0.9)
