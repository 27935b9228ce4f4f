"""Residual precedence on awkward input, and its result as an object."""

import json
import pickle
import threading
from concurrent.futures import CancelledError

import numpy as np
import pandas as pd
import pytest
from floors import at_least, reached
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sosc
from sosc import DataError, SoscWarning, residual_precedence
from sosc._base import threads
from sosc._cli import main
from sosc._kernels import precedence as kernels
from sosc._precedence.jumps import Jumps

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

X = [2.1, 3.4, 5.0, 6.2, 7.7, 9.5, 12.0, 20.3]
Y = [0.8, 1.9, 2.5, 4.4, 5.1, 6.0, 11.2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": []}, "x is empty"),
        ({"y": [1, np.nan, 2]}, "y at row 2 is nan"),
        ({"y": np.array([1, -2147483648], np.int32)}, "y at row 2 is nan"),
        ({"x": [1, np.inf]}, "x at row 2 is inf"),
        ({"x": [1, 2, 0]}, "x at row 3 is 0.*log=False"),
        ({"x": [-1, 2], "method": "empirical"}, "x at row 1 is -1.*log=False"),
        ({"x": [[1, 2], [3, 4]]}, "x must have one dimension"),
        ({"x": ["a"]}, "x must be real numbers"),
        ({"x": [3]}, 'x has one value.*method="empirical"'),
        ({"y": [0.3, 0.1 + 0.2], "bandwidth": "rule"}, "y has one distinct value"),
        ({"t": []}, "t is empty"),
        ({"t": [1, np.nan]}, "t at row 2"),
        ({"method": "smooth"}, "method must be one of"),
        ({"bandwidth": "silverman"}, "bandwidth must be"),
        ({"bandwidth": None}, "bandwidth must be"),
        ({"bandwidth": [1, 2, 3]}, "bandwidth must be"),
        ({"bandwidth": (1, 0)}, "bandwidth at row 2 is 0"),
        ({"bandwidth": 1e-320}, "differ by a factor"),
        ({"log": "yes"}, "log must be"),
        ({"bias_draws": 2.5}, "bias_draws is 2.5"),
        ({"level": 95}, "level is 95"),
        ({"rng": "seed"}, "rng must be"),
        ({"x_failed": [1, 0]}, "x_failed has 2 values, but x has 8"),
        ({"y_failed": [1, 2, 1, 1, 1, 1, 1]}, "y_failed at row 2 is 2.*0 .suspension"),
        ({"y_failed": [1, np.nan, 1, 1, 1, 1, 1]}, "y_failed at row 2 is nan"),
        ({"x": pd.Series(X), "x_failed": pd.Series(8 * [1])[::-1]}, "different indexes"),
        ({"x_failed": 8 * [0], "y_failed": 7 * [0]}, "nothing fails while both"),
        ({"x_failed": 8 * [0], "y_failed": [1] + 6 * [0]}, 'neither x nor y.*method="empirical"'),
        ({"x": sosc.Sample([X]), "x_failed": 8 * [1]}, "has its own status"),
        ({"y": sosc.Sample.records(Y)}, "y holds records"),
        ({"horizon": np.nan}, "horizon must be one number"),
        ({"horizon": 0.5}, "nothing fails by the horizon, 0.5"),
        ({"search": 2}, "search must be the least and the most"),
        ({"search": (2, 1)}, "search must be"),
        ({"search": (0, 0)}, "search must be"),
        ({"search": (np.nan, 1)}, "search must be"),
        ({"search": (1, 2), "bandwidth": "rule"}, "search= bounds the cross-validation"),
        ({"search": (1, 2), "method": "empirical"}, "search= bounds the cross-validation"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(DataError, match=message):
        residual_precedence(**{"x": X, "y": Y} | change)


@pytest.mark.parametrize("options", [{"method": "empirical"}, {"bandwidth": 0.1}])
@pytest.mark.parametrize(
    ("x", "y", "expected"), [([5], [3], 1), ([2, 2, 2], [2, 2], 0.5), ([3], [1, 2, 9, 20], 0.5)]
)
def test_constant_samples_and_samples_of_one(x, y, expected, options):
    result = residual_precedence(x, y, **options)
    assert result.estimate[0] == pytest.approx(expected)
    assert np.all(result.upper - result.lower > 0.5)
    assert any("no variance" in note for note in result.notes)


def test_heavy_ties_leave_the_quartiles_equal():
    x, y = [1] + 30 * [2] + [3], 30 * [2] + [1, 1, 3]
    empirical = residual_precedence(x, y, 0, method="empirical")
    with pytest.warns(SoscWarning, match='tied.*method="empirical"'):
        assert_allclose(residual_precedence(x, y, 0).estimate, empirical.estimate, atol=0.01)
    assert empirical.notes == ()


def test_zeros_and_negative_values_where_no_logarithm_is_taken():
    zeros = residual_precedence([0, 2, 4], [0, 1, 3], [-1, 0], method="empirical")
    assert_allclose(zeros.estimate, [5.5 / 9, 3 / 4])
    shifted = residual_precedence(np.subtract(X, 6), np.subtract(Y, 6), [-6, -3], log=False)
    assert_allclose(shifted.estimate, residual_precedence(X, Y, [0, 3], log=False).estimate)


@pytest.mark.parametrize("method", ["kernel", "empirical"])
def test_no_survivor_is_nan_with_a_note_and_a_warning(method):
    with pytest.warns(SoscWarning) as caught:
        result = residual_precedence(X, Y, [np.inf, 11.2, -np.inf, 1], method=method)
    for column in (result.estimate, result.stderr, result.lower, result.upper):
        assert_array_equal(np.isnan(column), [True, True, False, False])
    assert "At t = 11.2, y has no survivor left, so the estimate is NaN." in result.notes
    assert [str(warning.message) for warning in caught] == list(result.notes)
    assert caught[0].filename == __file__


def test_unused_options_are_noted():
    with pytest.warns(SoscWarning, match="no bandwidth or draws"):
        result = residual_precedence(X, Y, 0, method="empirical", bias_draws=5)
    assert (result.bandwidth, result.bandwidth_method, result.bias_draws) == (None, None, 0)


def test_the_default_grid():
    x, y = np.random.default_rng(1).lognormal(0, 3, (2, 30_000))
    result = residual_precedence(x, y, method="empirical")
    assert result.t[0] == 0
    assert result.t.size == 100
    failed = -np.diff(result.survivors_x + result.survivors_y)
    assert_allclose(failed, 600, rtol=0.05)

    short = residual_precedence(X, Y, method="empirical")
    assert {0.8, 1.9, 2.1, 2.5, 3.4} <= set(short.t)
    assert short.survivors_y.min() == 4
    far = residual_precedence(np.add(X, 1e9), np.add(Y, 1e9), method="empirical")
    assert 1e9 - 100 < far.t[0] < 1e9


def test_what_r_sends_works_and_is_left_alone():
    x, t = np.array(X[::-1]), np.array([3.0, 0])
    y = np.asfortranarray(np.array(Y)[:, None])
    y.setflags(write=False)
    result = residual_precedence({"life": x}, y, t, bandwidth=[1, 1], log=1.0, bias_draws=0.0)
    assert_array_equal(result.estimate, residual_precedence(X, Y, [3, 0], bandwidth=1).estimate)
    assert_array_equal(x, X[::-1])
    assert t.flags.writeable
    assert not result.t.flags.writeable


@pytest.mark.parametrize("log", [False, True])
def test_a_chosen_bandwidth_can_be_given_back(log):
    chosen = residual_precedence(X, Y, log=log)
    given_back = residual_precedence(X, Y, bandwidth=chosen.bandwidth, log=log)
    assert_array_equal(given_back.estimate, chosen.estimate)
    assert_array_equal(given_back.lower, chosen.lower)
    assert (chosen.bandwidth_method, given_back.bandwidth_method) == ("cv", "given")


@pytest.mark.parametrize("method", ["kernel", "empirical"])
def test_the_result_is_plain_data(method):
    result = residual_precedence(X, Y, [0, 3, np.inf], method=method)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    for copy in (sosc.from_dict(stored), pickle.loads(pickle.dumps(result))):
        assert isinstance(copy, sosc.Precedence)
        assert copy.to_dict() == result.to_dict()
        assert repr(copy) == repr(result)
    assert f"{result.estimate[1]:.4g}" in repr(result)
    table = result.to_table()
    assert list(table) == [
        "t",
        "estimate",
        "stderr",
        "lower",
        "upper",
        "survivors_x",
        "survivors_y",
    ]
    assert_array_equal(table["survivors_x"], [8, 7, 0])


def test_a_search_stored_in_format_1_gets_its_bounds_from_its_notes():
    new = {"failures_x", "failures_y", "horizon", "search", "on_bound"}
    stored = {k: v for k, v in residual_precedence(X, Y, 0).to_dict().items() if k not in new}
    said = "The bandwidth search ended on its {} bound, 1 times the rule of thumb, for {}."
    notes = [said.format("lower", "y in R1"), said.format("upper", "x in R1, y in R2")]
    old = sosc.from_dict(stored | {"format": 1, "notes": notes})
    assert_array_equal(old.on_bound, [[1, -1], [0, 1]])
    assert_allclose(old.search, [0.125, 1.4142136])
    assert (old.failures_x, old.failures_y, old.horizon) == (8, 7, None)


def test_the_command_line_takes_a_horizon_and_a_search(capsys):
    command = "precedence --dataset insulating_fluid --groups 30,34 --t 0,5 --json"
    assert main([*command.split(), "--horizon", "40", "--search", "0.5,inf"]) == 0
    lives = map(sosc.datasets.insulating_fluid, (30, 34))
    expected = residual_precedence(*lives, [0, 5], horizon=40, search=(0.5, np.inf))
    assert json.loads(capsys.readouterr().out).items() >= expected.to_dict().items()


@pytest.mark.parametrize("method", ["kernel", "empirical"])
@pytest.mark.parametrize("t", [[3, 0], [5, 4, 3, 2, 1, 0]])
def test_plot(ax, t, method):
    result = residual_precedence(X, Y, t, method=method)
    assert result.plot(ax, labels=(r"$\old", "new$")) is ax
    ax.figure.draw_without_rendering()  # would fail if the labels were read as mathematics
    half, curve = ax.lines
    assert_array_equal(curve.get_xydata(), np.c_[result.t, result.estimate][::-1])
    assert set(half.get_ydata()) == {0.5}
    heights = np.concatenate([path.vertices[:, 1] for path in ax.collections[0].get_paths()])
    assert (heights.min(), heights.max()) == (result.lower.min(), result.upper.max())
    with pytest.raises(DataError, match="labels must be two names"):
        result.plot(ax, labels="ab")


@pytest.mark.parametrize("loop", ["counts", "sweep", "variance", "criterion"])
def test_long_loops_can_be_stopped(loop, monkeypatch):
    stop = threading.Event()
    stop.set()
    monkeypatch.setattr(threads._worker, "stop", stop, raising=False)
    values, ranks = np.arange(2.5e6), np.arange(2000, dtype=np.int64)
    few, ones = values[:2000], np.ones(values.size)
    jumps = Jumps(values, ones, ones, 0, 0)
    calls = {
        "counts": lambda: kernels.count_pairs(jumps, jumps, few),
        "sweep": lambda: kernels.smooth_pairs(jumps, jumps, 0.7, 0.9, np.inf, few),
        "variance": lambda: kernels.smooth_variance(jumps, jumps, 0.7, 0.9, np.inf, few),
        "criterion": lambda: kernels.criterion(few, few, ranks, ranks + 1, np.ones((9, 2))),
    }
    with pytest.raises(CancelledError):
        calls[loop]()


EXTREMES = [0.0, 5e-324, 1e-300, 1e-100, 1, 1 + 2e-16, 1 + 3e-12, 1e9, 1e9 + 1, 1e100, 1.7e308]
NUMBERS = [
    st.floats(0.01, 100),
    st.integers(1, 4),
    st.sampled_from(EXTREMES[1:]),
    st.sampled_from(EXTREMES + [-value for value in EXTREMES]),
    st.floats(0, exclude_min=True, allow_infinity=False),
    st.floats(),
]
PAIRS = st.one_of(st.tuples(*2 * [st.lists(number, min_size=1, max_size=9)]) for number in NUMBERS)


@at_least(kernel=15, empirical=7)
@settings(max_examples=3 * settings().max_examples)
@given(
    pair=PAIRS,
    t=st.none() | st.lists(st.one_of(NUMBERS), min_size=1, max_size=4),
    method=st.sampled_from(["kernel", "kernel", "empirical"]),
    bandwidth=st.sampled_from(["cv", "rule"])
    | st.tuples(*2 * [st.one_of(NUMBERS)])
    | st.tuples(*2 * [st.tuples(*2 * [st.sampled_from(EXTREMES[2:-1])])]),
    log=st.booleans(),
    bias_draws=st.sampled_from([0, 3]),
    level=st.sampled_from([0.95, 1e-300, 1 - 1e-16]),
    status=st.none() | st.lists(st.booleans(), min_size=18, max_size=18),
    horizon=st.none() | st.none() | st.one_of(NUMBERS),
)
def test_odd_arrays_get_a_result_or_a_data_error(pair, status, **options):
    if status:
        options |= {"x_failed": status[: len(pair[0])], "y_failed": status[-len(pair[1]) :]}
    try:
        result = residual_precedence(*pair, rng=1, **options)
    except DataError:
        return
    known = ~np.isnan(result.estimate)
    assert known.all() or any("NaN" in note for note in result.notes)
    assert result.t.size
    chain = np.array([result.lower, result.estimate, result.upper])[:, known]
    assert np.all(np.diff(chain, axis=0, prepend=0, append=1) >= 0)
    assert np.all((result.stderr[known] > 0) & (result.stderr[known] < 1))
    assert repr(result) == repr(sosc.from_dict(result.to_dict()))
    reached(options["method"], known.any())
