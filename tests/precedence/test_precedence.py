"""Residual precedence against reference values and pair-by-pair versions."""

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.special import expit, logit

from sosc import SoscWarning, residual_precedence
from sosc._precedence import bandwidths, smooth
from sosc._precedence.jumps import Jumps
from sosc._precedence.scale import Scale

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

# Minutes to the breakdown of an insulating fluid at 30 kV and at 34 kV.
KV30 = [7.74, 17.05, 20.46, 21.02, 22.66, 43.4, 47.3, 139.07, 144.12, 175.88, 194.9]
KV34 = [0.19, 0.78, 0.96, 1.31, 2.78, 3.16, 4.15, 4.67, 4.85, 6.5, 7.35, 8.01, 8.27, 12.06]
KV34 += [31.75, 32.52, 33.91, 36.71, 72.89]

OPTIONS = [
    {},
    {"log": False},
    {"bandwidth": "rule"},
    {"method": "empirical"},
    {"bias_draws": 20, "rng": 1},
]


def samples(seed, n=12, m=9, tied=False):
    rng = np.random.default_rng(seed)
    x, y = rng.exponential(4, n), 5 * rng.weibull(2, m)
    return (np.ceil(x), np.ceil(y)) if tied else (x, y)


def gauss(low, high, count):
    nodes, weights = leggauss(count)
    half = (high - low)[..., None] / 2
    return low[..., None] + half * (1 + nodes), half * weights


def plain_cells(x, y, width_x, width_y, t):
    """P(x_i + noise > y_j + noise > t), by i, j and t."""
    gap = np.subtract.outer(x, y)[:, :, None, None]
    cuts = np.clip(gap + np.array([-np.inf, -width_x, width_x, np.inf]), -width_y, width_y)
    low = np.clip((t - y[:, None])[:, :, None], cuts[..., :-1], cuts[..., 1:])
    u, weights = gauss(low, cuts[..., 1:], 3)
    z = np.clip((u - gap[..., None]) / width_x, -1, 1)
    terms = (2 - 3 * z + z * z * z) / 4 * 0.75 * (1 - (u / width_y) ** 2) / width_y
    return (terms * weights).sum(axis=(3, 4))


def plain_estimate(x, y, t, widths):
    (a, b), (c, d) = np.broadcast_to(widths, (2, 2))
    r1 = plain_cells(x, y, a, b, t).mean(axis=(0, 1))
    r2 = plain_cells(y, x, d, c, t).mean(axis=(0, 1))
    return r1 / (r1 + r2)


def plain_criterion(x, y, width_x, width_y):
    pooled = np.r_[x, y]
    knots = np.r_[x - width_x, x + width_x, y - width_y, y + width_y, pooled]
    knots = np.unique(np.clip(knots, pooled.min(), pooled.max()))
    t, weights = (array.ravel() for array in gauss(knots[:-1], knots[1:], 7))
    cells = plain_cells(x, y, width_x, width_y, t)
    cross = 0.0
    for i, j in np.ndindex(len(x), len(y)):
        without = np.delete(np.delete(cells, i, 0), j, 1).mean(axis=(0, 1))
        cross += np.heaviside(x[i] - y[j], 0.5) * (without * (t < y[j])) @ weights
    return cells.mean(axis=(0, 1)) ** 2 @ weights - 2 * cross / (len(x) * len(y))


def test_reference_values():
    empirical = residual_precedence(KV30, KV34, [0, 5, 20], method="empirical")
    assert_allclose(empirical.estimate, [0.8564593, 0.7272727, 0.6222222], rtol=1e-6)
    assert_allclose(empirical.stderr, [0.06817879, 0.1155257, 0.1640536], rtol=1e-6)
    kernel = residual_precedence(KV30, KV34, [0, 5, 20], bandwidth=(0.8, 1.1))
    assert_allclose(kernel.estimate, [0.8500681, 0.742646, 0.6735945], rtol=1e-6)
    assert kernel.notes == empirical.notes == ()


@pytest.mark.parametrize("tied", [False, True])
def test_empirical_pair_by_pair(tied):
    x, y = samples(1, 40, 25, tied)
    result = residual_precedence(x, y, [3, 0, 1, 3, x.min(), 2.5], method="empirical", level=0.9)
    for k, t in enumerate(result.t):
        wins = np.heaviside(x[x > t, None] - y[y > t], 0.5)
        (n, m), share = wins.shape, wins.mean()
        stderr = np.sqrt(wins.mean(axis=1).var(ddof=1) / n + wins.mean(axis=0).var(ddof=1) / m)
        limits = expit(stats.norm.interval(0.9, logit(share), stderr / (share * (1 - share))))
        assert (result.survivors_x[k], result.survivors_y[k]) == (n, m)
        computed = result.estimate[k], result.stderr[k], result.lower[k], result.upper[k]
        assert_allclose(computed, [share, stderr, *limits], rtol=1e-12)


def test_times_that_differ_by_rounding_are_tied():
    result = residual_precedence([0.1 + 0.2, 1], [0.3, 1], [0, 0.3], method="empirical")
    assert_array_equal(result.estimate, [0.5, 0.5])
    assert_array_equal(result.survivors_x, [2, 1])


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "widths", [(0.8, 1.1), (1, 1), (1e-3, 5), (300, 0.02), [[0.3, 2], [1.5, 0.1]], "cv"]
)
def test_kernel_pair_by_pair(widths, log, tied):
    x, y = samples(2, tied=tied)
    t = np.r_[np.linspace(0.01, 0.999 * min(x.max(), y.max()), 9), x.min(), y.min()]
    result = residual_precedence(x, y, t, bandwidth=widths, log=log)
    scaled = map(np.log if log else np.array, (x, y, t))
    expected = plain_estimate(*scaled, result.bandwidth if widths == "cv" else widths)
    assert_allclose(result.estimate, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("widths", [(1, 1), (0.3, 0.7), (1e-9, 1e-8)])
def test_kernel_near_1e9(widths):
    x, y = (1e9 + sample for sample in samples(3, 20, 20))
    t = 1e9 + np.array([-5, 0.5, 2, 4])
    expected = plain_estimate(x - 1e9, y - 1e9, t - 1e9, widths)
    result = residual_precedence(x, y, t, bandwidth=widths, log=False)
    assert_allclose(result.estimate, expected, rtol=0, atol=1e-12)


def test_rounding_does_not_build_up_over_a_long_sweep():
    # With one pair of bandwidths, R1 + R2 is the product of the two smoothed survivals.
    rng = np.random.default_rng(4)
    x, y = np.sort(rng.uniform(0, 5000, (2, 100_000)))
    t = np.array([-2, 1000, 4999.5])
    of_x, of_y = (Jumps(v, np.ones(v.size), np.ones(v.size), 0, 0) for v in (x, y))
    both = smooth.smooth_pairs(of_x, of_y, 0.7, 1.3, np.inf, t)
    both += smooth.smooth_pairs(of_y, of_x, 1.3, 0.7, np.inf, t)
    kernel = stats.beta(2, 2, -1, 2)
    alive = [kernel.sf((t[:, None] - v) / h).sum(axis=1) for v, h in ((x, 0.7), (y, 1.3))]
    assert_allclose(both, alive[0] * alive[1], rtol=1e-11)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("sizes", [(7, 9), (2, 2), (10, 3)])
def test_criterion_pair_by_pair(sizes, tied):
    x, y = map(np.sort, samples(5, *sizes, tied))
    rows = np.array([[0.3, 0.5], [2, 0.1], [0.01, 3], [1, 1], [40, 60]])
    for a, b in ((x, y), (y, x)):
        expected = [plain_criterion(np.log(a), np.log(b), *row) for row in rows]
        computed = bandwidths.criterion(a, b, Scale.of(a, b, True))(rows)
        assert_allclose(computed, expected, rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize("seed", range(4))
def test_cross_validation_minimises_each_criterion_within_its_bounds(seed):
    x, y = map(np.sort, samples(seed))
    chosen = residual_precedence(x, y, 0, search=(1 / 8, np.sqrt(2))).bandwidth
    rule = residual_precedence(x, y, 0, bandwidth="rule").bandwidth[0]
    assert np.all((chosen > 0.1249 * rule) & (chosen < 1.4143 * rule))
    factors = np.geomspace(1 / 8, np.sqrt(2), 15)
    grid = np.array([(one, other) for one in factors for other in factors])
    for a, b, pair, centre in ((x, y, chosen[0], rule), (y, x, chosen[1, ::-1], rule[::-1])):
        scores = bandwidths.criterion(a, b, Scale.of(a, b, True))(np.vstack([pair, centre * grid]))
        assert scores[0] <= scores[1:].min() + 1e-3 * np.ptp(scores)


@pytest.mark.parametrize(("best", "expected"), [((0.5, 1.2), (0.5, 1.2)), ((1e-3, 9), (0.13, 1.5))])
def test_search_finds_a_known_minimum_or_its_bound(best, expected):
    def score(rows):
        return np.sum(np.log(rows / best) ** 2, axis=1)

    bounds = np.array([0.13, 1.5])
    assert_allclose(bandwidths.search(score, np.ones(2), bounds, 0), expected, rtol=0.011)
    flat = bandwidths.search(lambda rows: 1e-15 * score(rows), np.ones(2), bounds, 1e-10)
    assert_allclose(flat, 1, rtol=0.05)


def test_a_bound_is_in_a_field_exactly_when_it_is_reached():
    seen = set()
    for x, y in [(KV30, KV34), *(samples(seed, 6, 6) for seed in range(20))]:
        result = residual_precedence(x, y, 0)
        factors = result.bandwidth / residual_precedence(x, y, 0, bandwidth="rule").bandwidth
        at_least, at_most = (np.isclose(factors, bound) for bound in result.search)
        assert_array_equal(result.on_bound, at_most.astype(int) - at_least)
        assert result.notes == ()
        seen |= set(result.on_bound.flat)
    assert seen == {-1, 0, 1}


@pytest.mark.parametrize("seed", range(3))
def test_an_unbounded_search_minimises_the_papers_criterion(seed):
    x, y = map(np.sort, samples(seed))
    result = residual_precedence(x, y, 0, search=(0, np.inf))
    rule = residual_precedence(x, y, 0, bandwidth="rule").bandwidth[0]
    factors = np.geomspace(1e-4, 1e4, 41)
    grid = rule * np.array([(one, other) for one in factors for other in factors])
    scores = bandwidths.criterion(x, y, Scale.of(x, y, True))(grid)
    least = plain_criterion(np.log(x), np.log(y), *result.bandwidth[0])
    assert least <= scores.min() + 1e-4 * np.ptp(scores)
    assert np.any(result.bandwidth > 1.5 * rule)


def test_a_search_between_equal_bounds_gives_that_multiple_of_the_rule():
    rule = residual_precedence(KV30, KV34, 0, bandwidth="rule").bandwidth
    assert_allclose(residual_precedence(KV30, KV34, 0, search=(1.5, 1.5)).bandwidth, 1.5 * rule)


def test_the_default_smooths_less_the_further_the_designs_are_apart():
    y = stats.expon.ppf((np.arange(30) + 0.5) / 30)
    most = [residual_precedence(ratio * y, y, 0).search[1] for ratio in (1, 1.25, 2.2, 6)]
    assert most[0] == most[1] == pytest.approx(np.sqrt(2))
    assert most[1] > most[2] > most[3] == 0.5


@pytest.mark.parametrize("sizes", [(27, 64), (2, 3), (5, 6), (4, 30)])
def test_rule_of_thumb(sizes):
    x, y = samples(6, *sizes)
    spreads = [min(np.std(v, ddof=1), stats.iqr(v, scale="normal")) for v in (x, y)]
    result = residual_precedence(x, y, 0, bandwidth="rule", log=False)
    assert_allclose(result.bandwidth, 2 * [3.572 * np.divide(spreads, np.cbrt(sizes))], rtol=1e-4)


def test_a_large_sample_is_thinned_and_rescaled():
    x, y = samples(7, 20, 200)
    whole = residual_precedence(x, y, 0, search=(0.5, 4))
    with pytest.warns(SoscWarning, match="subsample of 20 values of x and 200 of y"):
        eightfold = residual_precedence(x, np.repeat(y, 8), 0, search=(0.5, 4))
    assert not any("subsample" in note for note in whole.notes)
    assert_allclose(eightfold.bandwidth, whole.bandwidth * [1, 0.5], rtol=0.05)
    assert residual_precedence(*samples(7, 1000, 1000), 0).notes == ()


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("data", [samples(8), samples(9, 10, 10, True), 2 * [KV30]])
def test_swapping_gives_the_complement(data, options):
    one, other = residual_precedence(*data, **options), residual_precedence(*data[::-1], **options)
    assert_array_equal(one.t, other.t)
    assert_allclose(one.estimate, 1 - other.estimate, atol=1e-13)
    assert_allclose(one.lower, 1 - other.upper, atol=1e-13)
    assert_allclose(one.stderr, other.stderr, atol=1e-13)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("tied", [False, True])
def test_unit_and_row_order_do_not_matter(tied, options):
    x, y = samples(10, 9, 9, tied)
    base = residual_precedence(x, y, **options)
    for unit in (1e-100, 1 / 3, 7.3, 1e100):
        other = residual_precedence(x[::-1] * unit, np.roll(y, 3) * unit, **options)
        assert_allclose(other.t / unit, base.t, rtol=1e-12)
        for name in ("estimate", "stderr", "lower", "upper"):
            assert_allclose(getattr(other, name), getattr(base, name), atol=1e-11)


def test_bias_correction_is_the_smoothed_bootstrap():
    x, y = samples(11, 8, 7)
    t, widths, noise = np.array([0, 3.0]), (6, 4), stats.beta(2, 2, -1, 2)
    # The mean over draws is the estimate with the kernel applied twice, here by plain simulation.
    rng = np.random.default_rng(0)
    twice_x, twice_y = (
        rng.choice(sample, 400_000) + width * noise.rvs((2, 400_000), rng).sum(axis=0)
        for sample, width in zip((x, y), widths, strict=True)
    )
    redrawn = [np.mean((twice_x > twice_y)[np.minimum(twice_x, twice_y) > time]) for time in t]
    plain = residual_precedence(x, y, t, bandwidth=widths, log=False).estimate
    corrected = residual_precedence(x, y, t, bandwidth=widths, log=False, bias_draws=20_000, rng=1)
    assert_allclose(corrected.estimate, 2 * plain - redrawn, atol=0.005)
    assert np.abs(corrected.estimate - plain).max() > 0.02


def test_bias_correction_stays_inside_0_and_1():
    with pytest.warns(SoscWarning, match=r"outside \[0, 1\]"):
        result = residual_precedence([4, 5, 6], [1, 2], 0, bandwidth=0.6, bias_draws=500, rng=1)
    assert result.lower[0] < result.estimate[0] == result.upper[0] == 1


def test_bias_is_left_where_no_draw_has_survivors():
    x, y = np.arange(1.0, 30), np.arange(1.5, 30)
    results = [
        residual_precedence(x, y, 28.9, bandwidth=1e-4, bias_draws=1, rng=seed) for seed in range(9)
    ]
    left = [result for result in results if any("not corrected" in note for note in result.notes)]
    assert left
    assert_allclose([result.estimate for result in left], 0, atol=1e-12)


def test_one_seed_gives_one_result():
    first, again, other = (
        residual_precedence(KV30, KV34, 5, bias_draws=30.0, rng=seed).estimate[0]
        for seed in (7, 7.0, 8)
    )
    assert first == again != other


@pytest.mark.parametrize("bandwidth", ["cv", "rule", 0.05, 500])
def test_the_kernel_interval_is_as_wide_as_the_sample_demands(bandwidth):
    """However far the estimate is smoothed, its interval must not shrink with it."""
    x, y = samples(13, 60, 60)
    kernel = residual_precedence(x, y, [0, 1, 2], bandwidth=bandwidth)
    empirical = residual_precedence(x, y, kernel.t, method="empirical")
    assert_allclose(kernel.stderr, empirical.stderr, rtol=0.15)
    assert np.all((kernel.lower < empirical.lower + 0.04) & (kernel.upper > empirical.upper - 0.04))


@pytest.mark.parametrize("seed", range(4))
def test_the_limits_have_no_steps_or_corners(seed):
    x, y = samples(seed, 30, 30)
    bends = []
    for points in (500, 2000):
        t = np.geomspace(0.5, min(np.sort(x)[-5], np.sort(y)[-5]), points)
        result = residual_precedence(x, y, t)
        bends.append(np.abs(np.diff([result.lower, result.upper], 2)).max(axis=1))
    # On a grid four times as fine a step stays, a corner falls to 1/4 and a smooth bend to 1/16.
    assert np.all(bends[1] < bends[0] / 12)


def test_an_estimate_that_smoothing_has_spoilt_is_noted_and_inside_its_interval():
    with pytest.warns(SoscWarning, match="further than chance.*narrower bandwidth="):
        result = residual_precedence(KV30, KV34, 0, bandwidth=500)
    assert result.lower[0] == result.estimate[0] == pytest.approx(0.5, abs=0.01)
    assert result.upper[0] > 0.9


def test_nearly_separated_samples_keep_a_wide_interval():
    x, y = np.arange(11.0, 21), np.arange(1.0, 11)
    for shift in np.linspace(0, 4, 41):
        result = residual_precedence(x + shift, y, 0, bandwidth="rule", log=False)
        assert result.lower[0] < 0.8


def test_separated_samples_have_an_interval_with_width():
    x, y = np.arange(101, 113), np.arange(1, 11)
    with pytest.warns(SoscWarning, match="wholly above"):
        result = residual_precedence(x, y, 0, method="empirical")
    wilson = stats.binomtest(10, 10).proportion_ci(method="wilson")
    assert_allclose([result.estimate[0], result.lower[0], result.upper[0]], [1, wilson.low, 1])
    assert result.stderr[0] > 0
    assert residual_precedence(y, x, 0).upper[0] >= 1 - wilson.low - 1e-12


@pytest.mark.parametrize(("means", "most"), [((4, 5), 0.8), ((6, 1), 1.1)])
@pytest.mark.slow_peer
def test_the_default_is_accurate_covers_and_is_silent(means, most):
    rng, truth = np.random.default_rng(12), means[0] / sum(means)
    errors, covered = [], []
    for _ in range(500):
        x, y = (rng.exponential(mean, 30) for mean in means)
        kernel = residual_precedence(x, y, means[1] * np.array([0, 0.25, 0.5]))
        empirical = residual_precedence(x, y, kernel.t, method="empirical")
        errors.append([kernel.estimate - truth, empirical.estimate - truth])
        covered.append((kernel.lower < truth) & (kernel.upper > truth))
        assert kernel.notes == () or np.any(empirical.estimate == 1)
    smoothed, counted = np.mean(np.square(errors), axis=(0, 2))
    assert smoothed <= most * counted
    assert 0.93 <= np.mean(covered) <= 0.975
