"""Bias, mean squared error and coverage of residual precedence, by simulation.

Examples 1 and 2 are those of Zardasht, Zeephongsekul and Asadi (2012), "On nonparametric
estimation of a reliability function". The others are ours. Example 3 is far from one half. The last
two have no targets, and show the method at its worst: between the others, and close to 1.
"""

import argparse
from typing import NamedTuple

import numpy as np
from measure import Report, finish
from scipy.optimize import brentq
from study import Trials

import sosc

BIAS_DRAWS = 300
SUSPENDED = 0.3
COVERAGE, ENOUGH_SURVIVORS = (0.93, 0.975), 10
RAREST = 0.01  # coverage is measured at each t at which this share of samples has enough survivors
TARGET_SIZE = 30


class Weibull(NamedTuple):
    scale: float
    shape: float = 1

    def draw(self, rng, size):
        return self.scale * rng.weibull(self.shape, size)

    def quantiles(self, count):
        return self.scale * (-np.log((np.arange(count) + 0.5) / count)) ** (1 / self.shape)

    def sf(self, t):
        return np.exp(-((t / self.scale) ** self.shape))

    def hazard(self, t):
        return self.shape / self.scale * (t / self.scale) ** (self.shape - 1)


class Example(NamedTuple):
    x: Weibull
    y: Weibull
    t: tuple
    most_error_ratio: float | None  # None if it has no targets


EXAMPLES = {
    "1: exponential, means 4 and 5": Example(Weibull(4), Weibull(5), (0, 1, 2, 4), 0.8),
    "2: exponential of mean 1, Weibull of shape 2": Example(
        Weibull(1), Weibull(1, 2), (0, 0.25, 0.5, 1), 0.8
    ),
    "3: exponential, means 6 and 1": Example(Weibull(6), Weibull(1), (0, 0.25, 0.5, 1), 1.1),
    "4: Weibull of shape 3, scales 1.3 and 1": Example(
        Weibull(1.3, 3), Weibull(1, 3), (0, 0.5, 0.75, 1), None
    ),
    "5: exponential, means 20 and 1": Example(Weibull(20), Weibull(1), (0, 0.25, 0.5, 1), None),
}
SIZES = {"none": (5, 10, 30, 50), "at random": (10, 30, 50), "at the end": (10, 30, 50)}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(60)


def true_curve(example, horizon):
    x, y, t, _ = example
    t, end = np.array(t)[:, None], min(horizon or np.inf, 30 * min(x.scale, y.scale))
    end = min(end, *(law.scale * 30 ** (1 / law.shape) for law in (x, y)))
    u = t + np.abs(end - t) * (1 + NODES) / 2
    r1, r2 = (x.sf(u) * y.sf(u) * law.hazard(u) @ WEIGHTS for law in (y, x))
    return r1 / (r1 + r2)


def watched_for(example, suspension):
    """For x and y: the mean of an exponential time that suspends 30% of it, or one fixed end."""
    lives = example.x.quantiles(10_000), example.y.quantiles(10_000)
    if suspension == "at random":
        return [
            brentq(lambda mean, v=v: np.mean(-np.expm1(-v / mean)) - SUSPENDED, 0.01, 1000)
            for v in lives
        ]
    return 2 * [np.quantile(lives, 1 - SUSPENDED) if suspension == "at the end" else np.inf]


def draw(rng, example, size, suspension, watched):
    """The keywords of a call, and whether enough survive each t."""
    data = {"t": example.t}
    for name, law, time in zip("xy", example[:2], watched, strict=True):
        life = law.draw(rng, size)
        end = rng.exponential(time, size) if suspension == "at random" else time
        data |= {name: np.minimum(life, end), f"{name}_failed": life <= end}
    left = [np.count_nonzero(data[name][:, None] > example.t, axis=0) for name in "xy"]
    return data, np.minimum(*left) >= ENOUGH_SURVIVORS


def trial(rng, common, *setting):
    """Rows by t: whether R is defined; for each estimator its error, square and cover; and the
    default's cover and existence, from the first sample with enough survivors."""
    example = setting[0]
    data, enough = draw(rng, *setting)
    default = sosc.residual_precedence(**data)
    results = [sosc.residual_precedence(**data, method="empirical"), default]
    if setting[2] == "none":
        more = {"bandwidth": default.bandwidth, "bias_draws": BIAS_DRAWS, "rng": rng}
        results.append(sosc.residual_precedence(**data, **more))
    truth = true_curve(example, default.horizon)
    errors = np.nan_to_num([result.estimate - truth for result in results])
    covers = [(result.lower <= truth) & (truth <= result.upper) for result in results]

    given_enough, wanted, curve = np.zeros((2, truth.size)), common.copy(), default
    while wanted.any():
        if (wanted & enough).any():
            curve = curve or sosc.residual_precedence(**data)
            truth = true_curve(example, curve.horizon)
            outcome = [(curve.lower <= truth) & (truth <= curve.upper), ~np.isnan(curve.estimate)]
            given_enough += np.multiply(outcome, wanted & enough)
            wanted &= ~enough
        (data, enough), curve = draw(rng, *setting), None
    return np.vstack([~np.isnan(default.estimate), errors, errors**2, covers, given_enough])


def joined(values, digits):
    return " / ".join(f"{value:.{digits}f}" for value in values)


def study(name, trials, samples):
    example = EXAMPLES[name]
    print(f"\nExample {name}")
    columns = "defined", "bias", "100 MSE", "MSE ratio", "coverage", "coverage, 10+ left"
    report = Report("suspended", "n = m", "t", *columns)
    targets = example.most_error_ratio is not None
    for suspension, sizes in SIZES.items():
        for size in sizes if targets else [TARGET_SIZE]:
            setting = example, size, suspension, watched_for(example, suspension)
            rng = np.random.default_rng(size)
            common = np.mean([draw(rng, *setting)[1] for _ in range(3000)], axis=0) >= RAREST
            error_target = suspension == "none" and size == TARGET_SIZE
            count = samples * (2 if error_target else 1)
            means = trials.mean(trial, count, common, *setting)[0]
            for k, (defined, *each, covered, exists) in enumerate(means.T):
                bias, mse, coverage = np.reshape(each, (3, -1)) / defined
                checks = [COVERAGE[0] <= covered / exists <= COVERAGE[1]] if common[k] else []
                if error_target and targets:
                    checks.append(mse[1] <= example.most_error_ratio * mse[0])
                report.row(
                    suspension,
                    size,
                    f"{example.t[k]:g}",
                    f"{defined:.0%}",
                    joined(bias, 3),
                    joined(100 * mse, 2),
                    joined(mse[1:] / mse[0], 2),
                    joined(coverage, 3),
                    f"{covered / exists:.3f}" if common[k] else "-",
                    met=all(checks) if checks and targets else None,
                )
    return report


def roughness(rng, example):
    """On a fine grid, the limits' largest step and their total bending, over the estimate's."""
    x, y = (law.draw(rng, TARGET_SIZE) for law in example[:2])
    end = min(np.sort(sample)[-ENOUGH_SURVIVORS] for sample in (x, y))
    result = sosc.residual_precedence(x, y, np.linspace(0, end, 1000))
    curves = np.array([result.estimate, result.lower, result.upper])
    steps, bends = np.abs(np.diff(curves)).max(axis=1), np.abs(np.diff(curves, 2)).sum(axis=1)
    return np.log([steps[1:].max() / steps[0], bends[1:].mean() / bends[0]])


def warns(rng, *setting):
    return bool(sosc.residual_precedence(**draw(rng, *setting)[0] | {"t": None}).notes)


def manners(trials):
    print(f"\nAt n = m = {TARGET_SIZE}. Steps and bends are geometric means, without suspensions.")
    report = Report("example", "largest step", "total bending", f"warns: {' / '.join(SIZES)}")
    for name, example in EXAMPLES.items():
        ratios = np.exp(trials.mean(roughness, 200, example)[0])
        shares = [
            trials.mean(warns, 300, example, TARGET_SIZE, kind, watched_for(example, kind))[0]
            for kind in SIZES
        ]
        report.row(name, *(f"{ratio:.1f}" for ratio in ratios), joined(shares, 3))
    return report


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000, help="twice this for a target of MSE")
    samples, runner = parser.parse_args().samples, Trials()
    print("Cells: empirical / default / default with bias correction. Ratios are to the empirical.")
    finish(*(study(name, runner, samples) for name in EXAMPLES), manners(runner))
