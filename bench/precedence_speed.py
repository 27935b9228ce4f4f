"""The speed of residual precedence beside vectorised NumPy, and its growth with the sample.

Each NumPy version is exact too, and is checked against sosc before it is timed.
"""

import tracemalloc
import warnings
from functools import partial
from itertools import product

import numpy as np
from measure import Report, duration, finish, race
from numpy.polynomial.legendre import leggauss

import sosc
from sosc._precedence import bandwidths
from sosc._precedence.scale import Scale

RULES = {count: leggauss(count) for count in (3, 4, 7)}
BOUNDS = np.array([bandwidths.DEFAULT_LEAST, bandwidths.DEFAULT_MOST[0]])
CALLS = {
    "default": {},
    '`bandwidth="rule"`': {"bandwidth": "rule"},
    '`method="empirical"`': {"method": "empirical"},
}


def samples(size):
    rng = np.random.default_rng(size)
    return rng.exponential(4, size), rng.exponential(5, size)


def life_test(size, suspended):
    """The keywords of a call. Suspensions come at random, and take 30% of each sample."""
    data, rng = dict(zip("xy", samples(size), strict=True)), np.random.default_rng(0)
    for name, life in list(data.items()) if suspended else []:
        end = rng.exponential(life.mean() * 7 / 3, size)
        data |= {name: np.minimum(life, end), f"{name}_failed": life <= end}
    return data


def survival(u, values, width):
    z = np.clip((u - values[:, None]) / width, -1, 1)
    return 0.5 + z * (0.25 * z * z - 0.75)


def density(u, values, width):
    z = (u - values[:, None]) / width
    return np.maximum(1 - z * z, 0) * (0.75 / width)


def quadrature(low, high, count):
    nodes, weights = RULES[count]
    half = (high - low)[:, None] / 2
    return (low[:, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def pairs_between(low, high, x, y, width_x, width_y):
    """P(X > Y, low < Y < high) where no knot is between. The double sum factors at each node."""
    u, weights = quadrature(low, high, 3)
    terms = survival(u, x, width_x).mean(axis=0) * density(u, y, width_y).mean(axis=0) * weights
    return terms.reshape(-1, 3).sum(axis=1)


def pairs_past_knots(x, y, width_x, width_y, more_knots):
    knots = np.unique(np.r_[x - width_x, x + width_x, y - width_y, y + width_y, more_knots])
    pieces = pairs_between(knots[:-1], knots[1:], x, y, width_x, width_y)
    return knots, np.append(np.cumsum(pieces[::-1])[::-1], 0)


def numpy_estimate(x, y, t, width_x, width_y):
    x, y, t = np.log(x), np.log(y), np.log(t)
    knots, r1 = pairs_past_knots(x, y, width_x, width_y, t)
    _, r2 = pairs_past_knots(y, x, width_y, width_x, t)
    rows = np.searchsorted(knots, t)
    return r1[rows] / (r1[rows] + r2[rows])


def numpy_criterion(x, y, width_x, width_y, factored):
    lowest, highest = min(x.min(), y.min()), max(x.max(), y.max())
    knots, past = pairs_past_knots(x, y, width_x, width_y, np.r_[y, lowest, highest])
    inside = np.flatnonzero((knots >= lowest) & (knots < highest))
    t, weights = quadrature(knots[inside], knots[inside + 1], 7)
    tops = np.repeat(inside + 1, 7)
    squares = (past[tops] + pairs_between(t, knots[tops], x, y, width_x, width_y)) ** 2 @ weights

    knots = knots[knots >= lowest]
    u, weights = quadrature(knots[:-1], knots[1:], 4)
    s, k = survival(u, x, width_x), density(u, y, width_y)
    other_x = s.sum(axis=0) - s
    other_y = (k.sum(axis=0) - k) * (np.minimum(u, y[:, None]) - lowest) * weights
    left_out = other_x @ other_y.T if factored else (other_x[:, None] * other_y).sum(axis=2)
    total = left_out[x[:, None] > y].sum() / ((x.size - 1) * (y.size - 1))
    return squares - 2 * total / (x.size * y.size)


def numpy_cross_validation(x, y, factored):
    """The same search as sosc's, on the criterion above."""
    rule = sosc.residual_precedence(x, y, 0, bandwidth="rule").bandwidth[0]
    x, y = np.log(x), np.log(y)
    tolerance = bandwidths.NEGLIGIBLE_GAIN * np.ptp(np.r_[x, y])

    def search(a, b, centre):
        def score(rows):
            return np.array([numpy_criterion(a, b, *row, factored) for row in rows])

        return bandwidths.search(score, centre, BOUNDS, tolerance)

    return rule * np.array([search(x, y, rule), search(y, x, rule[::-1])[::-1]])


def cross_validation(x, y):
    x, y = np.sort(x), np.sort(y)
    scale = Scale.of(x, y, True)
    rule = bandwidths.rule_of_thumb(x, y, scale)
    return bandwidths.by_cross_validation(x, y, scale, rule, BOUNDS, x.size).bandwidth


def beside_numpy():
    report = Report("task", "NumPy", "sosc", "ratio", "target")

    def compare(task, theirs, ours, target):
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
        slow, fast = race(theirs, ours)
        met = slow / fast >= target if target else None
        report.row(
            task, duration(slow), duration(fast), f"{slow / fast:.0f}", target or "", met=met
        )

    x, y = samples(1000)
    t = np.linspace(0.1, 10, 100)
    compare(
        "curve, n = m = 1,000, 100 values of t",
        partial(numpy_estimate, x, y, t, 0.4, 0.5),
        lambda: sosc.residual_precedence(x, y, t, bandwidth=(0.4, 0.5)).estimate,
        100,
    )
    small = samples(50)
    for how, factored, target in (("double sum", False, 50), ("matrix product", True, None)):
        compare(
            f"cross-validation, n = m = 50, {how}",
            partial(numpy_cross_validation, *small, factored),
            partial(cross_validation, *small),
            target,
        )
    return report


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth():
    columns = "100,000 a side", "1,000,000 a side", "ratio", "peak bytes a value"
    report = Report("call", "suspended", *columns)
    for suspended, (name, options) in product((False, True), CALLS.items()):
        calls = {
            size: partial(sosc.residual_precedence, **life_test(size, suspended), **options)
            for size in (100_000, 1_000_000)
        }
        small, large = race(*calls.values())
        memory = [peak_bytes(call) / (2 * size) for size, call in calls.items()]
        report.row(
            name,
            "30%" if suspended else "none",
            duration(small),
            duration(large),
            f"{large / small:.1f}",
            f"{memory[0]:.0f}, {memory[1]:.0f}",
            met=large <= 14 * small and memory[1] <= 1.1 * memory[0],
        )
    return report


def cost_of_the_search():
    report = Report("task", "default", '`bandwidth="rule"`', "ratio", "at most")
    call = partial(sosc.residual_precedence, *samples(1000))
    slow, fast = race(call, partial(call, bandwidth="rule"))
    cells = duration(slow), duration(fast), f"{slow / fast:.1f}", 15
    report.row("n = m = 1,000", *cells, met=slow <= 15 * fast)
    return report


if __name__ == "__main__":
    warnings.simplefilter("ignore", sosc.SoscWarning)
    finish(beside_numpy(), growth(), cost_of_the_search())
