"""Residual precedence with suspensions and a horizon, against plain versions and R."""

import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose, assert_array_equal
from rpeer import run_r
from scipy import stats

import sosc
from sosc import DataError, SoscWarning, residual_precedence
from sosc._kernels import precedence as kernels
from sosc._precedence import smooth
from sosc._precedence.jumps import Jumps
from sosc._precedence.lives import as_lives

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

COLUMNS = "t", "estimate", "stderr", "lower", "upper", "survivors_x", "survivors_y"
UNITS = st.lists(st.tuples(st.integers(1, 9), st.booleans()), min_size=1, max_size=12)


def life_test(seed, n=14, m=11, tied=False):
    rng, data = np.random.default_rng(seed), {}
    for name, life in (("x", rng.exponential(4, n)), ("y", 5 * rng.weibull(2, m))):
        end = rng.exponential(10, life.size)
        time = np.minimum(life, end)
        data |= {name: np.ceil(time) if tied else time, f"{name}_failed": life <= end}
    return data


def from_units(x, y):
    (x, x_failed), (y, y_failed) = np.transpose(x), np.transpose(y)
    return {"x": x * 1.0, "y": y * 1.0, "x_failed": x_failed == 1, "y_failed": y_failed == 1}


def swapped(data):
    return {
        "x": data["y"],
        "y": data["x"],
        "x_failed": data["y_failed"],
        "y_failed": data["x_failed"],
    }


def assert_same(one, other):
    for name in COLUMNS:
        assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-9, atol=1e-12)


def hazards(data, name, horizon):
    """Each failure's time, and the units at risk of it. Tied ones follow each other."""
    time, failed = data[name], data[f"{name}_failed"]
    order = np.lexsort([~failed, time])
    seen = failed[order] & (time[order] <= horizon)
    return time[order][seen], np.arange(time.size, 0, -1)[seen]


def masses(hazard):
    """The jumps of the product-limit curve, and last what is left."""
    return np.append(hazard, 1) * np.cumprod(np.append(1, 1 - hazard))


def counted_cells(x, y, t):
    """Whether x[i] outlives y[j], which fails after t. Each ends with a unit past the horizon."""
    wins = np.heaviside(np.subtract.outer(np.append(x, 1e300), y), 0.5) * (y > t)
    return np.pad(wins, [(0, 0), (0, 1)])


def smoothed_cells(x, y, t, width_x, width_y, horizon):
    """The same for kernels that are folded back at the horizon."""
    centres = np.r_[x, y, 2 * horizon - x, 2 * horizon - y]
    knots = np.add.outer(centres, [-width_x, width_x, -width_y, width_y])
    knots = np.unique(np.clip(np.append(knots, [t, horizon]), t, horizon))
    nodes, weights = leggauss(3)
    half = np.diff(knots)[:, None] / 2
    u, weights = (knots[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()
    failed, density = 0, 0
    for v, w in ((x, y), (2 * horizon - x, 2 * horizon - y)):
        z = np.clip((u - v[:, None]) / width_x, -1, 1)
        failed += (2 + 3 * z - z**3) / 4
        density += 0.75 * np.maximum(1 - ((u - w[:, None]) / width_y) ** 2, 0) / width_y
    return np.pad(
        np.vstack([1 - failed, np.ones(u.size)]) @ (density * weights).T, [(0, 0), (0, 1)]
    )


def plain(data, horizon, cells):
    """R, and each sample's variance by numerical derivatives in its hazards."""
    (x, risk_x), (y, risk_y) = hazards(data, "x", horizon), hazards(data, "y", horizon)
    wins, losses = cells(x, y, 0), cells(y, x, 1).T
    hazard = np.r_[1 / risk_x, 1 / risk_y]

    def share(hazard):
        of_x, of_y = masses(hazard[: x.size]), masses(hazard[x.size :])
        return of_x @ wins @ of_y / (of_x @ (wins + losses) @ of_y)

    slopes = np.array([share(hazard + 1e-20j * step).imag * 1e20 for step in np.eye(hazard.size)])
    weight = np.r_[
        data["x"].size * masses(1 / risk_x)[:-1] * risk_x,
        data["y"].size * masses(1 / risk_y)[:-1] * risk_y,
    ]
    # Greenwood's variance of a hazard, with the weight at risk in its factor 1 - 1 / risk.
    terms = (slopes * hazard) ** 2 * (1 - 1 / weight)
    return share(hazard), np.array([terms[: x.size].sum(), terms[x.size :].sum()])


def weight_past(data, t):
    return np.array([data[name].size * np.prod(1 - 1 / hazards(data, name, t)[1]) for name in "xy"])


def scaled(data, horizon):
    x, y = (as_lives(data[name], data[f"{name}_failed"], name, False, True) for name in "xy")
    return smooth.Pair(Jumps.of(x, horizon), Jumps.of(y, horizon), horizon)


def test_a_tiny_case_by_hand():
    # x falls by 1/3 at 2 and 2/3 at 6; y by 1/4 at 1, and 3/8 at each of 4 and 5.
    data = {"x": [2, 3, 6], "x_failed": [1, 0, 1], "y": [1, 2, 4, 5], "y_failed": [1, 0, 1, 1]}
    result = residual_precedence(**data, t=[0, 1.5], method="empirical")
    assert_allclose(result.estimate, [3 / 4, 2 / 3])
    assert (result.horizon, result.failures_x, result.failures_y) == (5, 2, 3)
    early = residual_precedence(**data, t=0, method="empirical", horizon=4)
    assert_allclose(early.estimate, (1 / 4 + 1 / 4) / (1 - 2 / 3 * 3 / 8))
    assert "Suspended: 1 of x and 1 of y" in repr(early)
    assert "horizon, 4\n" in repr(early)


@given(UNITS, UNITS, st.none() | st.integers(1, 9), st.integers(0, 5))
def test_the_empirical_estimate_pair_by_pair(x, y, horizon, t):
    data = from_units(x, y)
    shared = min(data["x"].max(), data["y"].max())
    horizon = horizon and min(horizon, shared)
    end = horizon or shared
    assume(any(np.any(hazards(data, name, end)[0] > t) for name in "xy"))
    result = residual_precedence(**data, t=t, method="empirical", horizon=horizon)
    expected = plain(data, end, lambda a, b, _: counted_cells(a, b, t))[0]
    assert_allclose(result.estimate, expected, atol=1e-12)
    assert [*result.survivors_x, *result.survivors_y] == [np.sum(data[v] > t) for v in "xy"]


@pytest.mark.parametrize("horizon", [None, 4])
@pytest.mark.parametrize("seed", range(3))
def test_the_empirical_standard_error_is_the_delta_methods(seed, horizon):
    data = life_test(seed, 25, 20)
    result = residual_precedence(**data, t=[0, 1, 2], method="empirical", horizon=horizon)
    for t, stderr in zip(result.t, result.stderr, strict=True):
        parts = plain(data, result.horizon, lambda a, b, _, t=t: counted_cells(a, b, t))[1]
        weight = weight_past(data, t)
        assert_allclose(stderr**2, parts @ (weight / (weight - 1)), rtol=1e-9)


@pytest.mark.slow_peer
def test_against_survfit(tmp_path):
    data = life_test(3, 400, 300, tied=True)
    code = """
    a <- survfit(Surv(time, failed) ~ 1, x); b <- survfit(Surv(time, failed) ~ 1, y)
    at <- function(fit, s) summary(fit, times = s)$surv
    s <- 3:6
    wins <- function(a, b) sum((at(a, s) + at(a, s - 1)) / 2 * (at(b, s - 1) - at(b, s)))
    say(wins(a, b) / (wins(a, b) + wins(b, a)))
    say(unlist(summary(a, times = 4)[c("surv", "std.err")]))
    """
    tables = {v: {"time": data[v], "failed": data[f"{v}_failed"]} for v in "xy"}
    share, (survival, greenwood) = run_r(tmp_path, code, **tables)
    result = residual_precedence(**data, t=2, horizon=6, method="empirical")
    assert_allclose(result.estimate, share, rtol=1e-12)
    # Against a design that always fails at 4.5, R(0) is the survival of x.
    fixed = data | {"y": 9 * [4.5], "y_failed": None}
    result = residual_precedence(**fixed, t=0, method="empirical")
    assert_allclose(result.estimate, survival, rtol=1e-12)
    assert_allclose(result.stderr, greenwood, rtol=0.01)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "widths", [(0.8, 1.1), (1e-3, 5), (30, 0.02), [[0.3, 2], [1.5, 0.1]], "cv"]
)
@pytest.mark.parametrize("horizon", [None, 4])
def test_the_kernel_estimate_pair_by_pair(horizon, widths, log, tied):
    data, scale = life_test(2, tied=tied), np.log if log else np.asarray
    options = {"bandwidth": widths, "log": log, "horizon": horizon}
    result = residual_precedence(**data, t=[0.01, 1, 2.5], **options)
    rows = result.bandwidth[0], result.bandwidth[1, ::-1]
    for t, estimate in zip(result.t, result.estimate, strict=True):

        def cells(a, b, row, t=t):
            return smoothed_cells(scale(a), scale(b), scale(t), *rows[row], scale(result.horizon))

        assert_allclose(estimate, plain(data, result.horizon, cells)[0], atol=1e-9)


@pytest.mark.parametrize("widths", [(0.5, 0.9), (0.05, 3), (9, 7)])
@pytest.mark.parametrize(("suspended", "horizon"), [(True, 4.0), (False, 4.0), (False, 99.0)])
def test_the_kernel_variance_is_the_delta_methods(suspended, horizon, widths):
    data, widths, times = life_test(4, 60, 50), np.array(widths, float), np.array([-20, 1, 3.5])
    data |= {} if suspended else {f"{v}_failed": data[v] > 0 for v in "xy"}
    pair = scaled(data, horizon)
    x, y, _ = pair.reflected(widths)
    computed = kernels.smooth_variance(x, y, *widths, horizon, times)
    for t, (estimate, variance, _) in zip(times, computed.T, strict=True):

        def cells(a, b, row, t=t):
            return smoothed_cells(a, b, t, *widths[:: 1 - 2 * row], horizon)

        weight = []
        for name, width in zip("xy", widths, strict=True):
            failures, risk = hazards(data, name, horizon)
            kernel = stats.beta(2, 2, -width, 2 * width)
            failed = kernel.cdf(t - failures) + kernel.cdf(t - 2 * horizon + failures)
            weight.append(data[name].size * (1 - masses(1 / risk)[:-1] @ failed))
        share, parts = plain(data, horizon, cells)
        expected = parts @ np.divide(weight, np.subtract(weight, 1))
        assert_allclose([estimate, variance], [share, expected], rtol=1e-8)
    if widths.max() < 1:  # the intervals' bandwidths are never wide beside the data
        merged = smooth.evidence(pair, times, widths)
        assert_allclose(merged.estimate, computed[0], atol=1e-3)
        assert_allclose(np.sqrt(merged.variance), np.sqrt(computed[1]), rtol=0.01)


@given(UNITS, UNITS, st.integers(0, 5))
def test_a_narrow_kernel_counts_pairs(x, y, t):
    data = from_units(x, y)
    shared = min(data["x"].max(), data["y"].max())
    assume(any(hazards(data, name, shared)[0].size for name in "xy"))
    kernel = residual_precedence(**data, t=t + 0.5, bandwidth=1e-3)
    counted = residual_precedence(**data, t=t + 0.5, method="empirical")
    assert_allclose(kernel.estimate, counted.estimate, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"method": "empirical"}, {"bias_draws": 9, "rng": 1}])
@given(seed=st.integers(0, 999), tied=st.booleans())
def test_order_unit_and_swapping(seed, tied, options):
    data = life_test(seed, tied=tied)
    base = residual_precedence(**data, **options)
    moved = {k: v[::-1] if "failed" in k else v[::-1] * 7.3 for k, v in swapped(data).items()}
    other = residual_precedence(**moved, **options)
    assert_allclose(other.t, 7.3 * base.t)
    computed = 1 - other.estimate, 1 - other.upper, other.stderr
    assert_allclose(computed, (base.estimate, base.lower, base.stderr), atol=1e-9)


@pytest.mark.parametrize("method", ["kernel", "empirical"])
def test_what_happens_past_the_horizon_does_not_matter(method):
    x, y = np.random.default_rng(5).exponential(4, (2, 40))
    stopped = {"x": x.clip(0, 5), "y": y.clip(0, 5), "x_failed": x < 5, "y_failed": y < 5}
    assert_same(
        residual_precedence(**stopped, method=method),
        residual_precedence(x, y, horizon=5, method=method),
    )
    unsuspended = residual_precedence(x, y, x_failed=x > 0, y_failed=y > 0, method=method)
    assert_same(unsuspended, residual_precedence(x, y, horizon=1e9, method=method))
    assert unsuspended.horizon is None


def test_bias_correction_smooths_the_same_jumps_twice():
    data, rng, horizon, widths = life_test(6), np.random.default_rng(0), 4, (3, 2)
    twice = []
    for name, width in zip("xy", widths, strict=True):
        failures, risk = hazards(data, name, horizon)
        life = rng.choice(np.append(failures, 1e9), 400_000, p=masses(1 / risk))
        for noise in width * stats.beta(2, 2, -1, 2).rvs((2, life.size), rng):
            life = np.where(life < 1e9, horizon - np.abs(horizon - life - noise), life)
        twice.append(life)
    first = np.minimum(*twice)
    redrawn = [np.mean((twice[0] > twice[1])[(first > t) & (first < 1e9)]) for t in (0, 2)]
    options = data | {"t": [0, 2], "horizon": horizon, "bandwidth": widths, "log": False}
    corrected = residual_precedence(**options, bias_draws=20_000, rng=1).estimate
    assert_allclose(corrected, 2 * residual_precedence(**options).estimate - redrawn, atol=0.005)


@pytest.mark.parametrize("method", ["kernel", "empirical"])
def test_a_design_without_failures(method):
    y = np.minimum(np.arange(1.0, 21), 10.5)
    data = {"x": 20 * [10.5], "x_failed": 20 * [0], "y": y, "y_failed": y < 10.5}
    result = residual_precedence(**data, t=[0, 10.2], method=method)
    wilson = stats.binomtest(10, 10).proportion_ci(method="wilson")
    assert result.estimate[0] == 1
    assert -1e-12 < wilson.low - result.lower[0] < (0.01 if method == "kernel" else 1e-12)
    assert np.isnan(result.estimate[1])
    assert any("no survivor fails by the horizon, 10.5" in note for note in result.notes)
    few = residual_precedence(**data | {"x": 2 * [10.5], "x_failed": [0, 0]}, t=0, method=method)
    assert few.lower[0] < 0.25


@pytest.mark.parametrize("horizon", [1e-6, 1e6])
def test_a_horizon_out_of_reach_says_what_will_do(horizon):
    data = life_test(7)
    data["x_failed"][data["x"].argmax()] = data["y_failed"][data["y"].argmax()] = False
    with pytest.raises(DataError, match="horizon=") as caught:
        residual_precedence(**data, horizon=horizon)
    advised = float(re.search(r"horizon=(\S+)", str(caught.value))[1])
    assert_same(residual_precedence(**data, horizon=advised), residual_precedence(**data))


def test_any_horizon_will_do_once_a_sample_has_wholly_failed():
    data = {"x": [2, 9, 9, 9], "x_failed": [1, 0, 0, 0], "y": [1, 3, 4], "method": "empirical"}
    assert_same(residual_precedence(**data, horizon=np.inf), residual_precedence(**data))


@pytest.mark.parametrize("method", ["kernel", "empirical"])
def test_a_sample_of_single_components_is_its_columns(method):
    data = life_test(8)
    x, y = (
        sosc.Sample.from_components(np.arange(data[v].size), data[v], data[f"{v}_failed"])
        for v in "xy"
    )
    result = residual_precedence(x, y, method=method)
    assert result.to_dict() == residual_precedence(**data, method=method).to_dict()


def test_a_progressive_test_is_its_units():
    x, y = sosc.Sample.progressive([1, 2, 5], [2, 0, 3]), [0.5, 1.5, 3, 4, 6, 7]
    units = {"x": [1, 1, 1, 2, 5, 5, 5, 5], "x_failed": [1, 0, 0, 1, 1, 0, 0, 0]}
    assert residual_precedence(x, y).to_dict() == residual_precedence(y=y, **units).to_dict()


def test_systems_say_what_is_assumed_and_keep_their_notes():
    x = sosc.Sample([[1, 4], [2, np.nan]], 500_000_000)
    with pytest.warns(SoscWarning) as caught:
        result = residual_precedence(x, [1.5, 3, 5], 0, method="empirical")
    assert [str(each.message) for each in caught] == list(result.notes)
    assert result.notes[0] == f"In x: {x.notes[0]}"
    assert "each system of x are taken as independent" in result.notes[1]
    assert_array_equal(result.survivors_x, 1_000_000_000)


@pytest.mark.parametrize("method", ["kernel", "empirical"])
@pytest.mark.slow_peer
def test_intervals_cover_with_suspensions(method):
    rng, covered = np.random.default_rng(9), []
    options = {"t": [0, 1, 2], "method": method, "bandwidth": "rule"}
    for _ in range(600):
        life = rng.exponential([[4], [5]], (2, 50))
        end = rng.exponential(10, life.shape)
        (x, y), (x_failed, y_failed) = np.minimum(life, end), life < end
        result = residual_precedence(x, y, x_failed=x_failed, y_failed=y_failed, **options)
        covered.append((result.lower < 4 / 9) & (result.upper > 4 / 9))
    assert 0.93 <= np.mean(covered) <= 0.975
