"""Bias, mean squared error and coverage of residual precedence, by simulation.

Examples 1 and 2 are those of Zardasht, Zeephongsekul and Asadi (2012), "On nonparametric
estimation of a reliability function". Example 3 is ours: far from one half, smoothing has a cost.
"""

import argparse
import warnings

import numpy as np
from measure import Report, finish
from scipy.special import erfcx

import sosc
from sosc._base.threads import progress_bar

SIZES = (5, 10, 30, 50)
BIAS_DRAWS = 300
TARGET_SIZE, MOST_ERROR_RATIO, LEAST_COVERAGE, ENOUGH_SURVIVORS = 30, 0.8, 0.93, 10

# name -> (draw x and y, values of t, the true R)
EXAMPLES = {
    "1: exponential, means 4 and 5": (
        lambda rng, n: (rng.exponential(4, n), rng.exponential(5, n)),
        np.array([0, 1, 2, 4.0]),
        lambda t: np.full(t.size, 4 / 9),
    ),
    "2: exponential of mean 1, Weibull of shape 2": (
        lambda rng, n: (rng.exponential(1, n), rng.weibull(2, n)),
        np.array([0, 0.25, 0.5, 1]),
        lambda t: 1 - np.sqrt(np.pi) / 2 * erfcx(t + 0.5),
    ),
    "3: exponential, means 6 and 1": (
        lambda rng, n: (rng.exponential(6, n), rng.exponential(1, n)),
        np.array([0, 0.25, 0.5, 1]),
        lambda t: np.full(t.size, 6 / 7),
    ),
}
PAPER = list(EXAMPLES)[:2]


def simulate(draw, size, t, samples, rng):
    """Arrays by sample, estimator and t; the smaller count of survivors; the share on a bound."""
    columns = np.empty((3, samples, 3, t.size))
    fewer = np.empty((samples, t.size))
    on_bound = 0
    with progress_bar(samples, "samples") as advance:
        for index in range(samples):
            x, y = draw(rng, size)
            default = sosc.residual_precedence(x, y, t)
            results = (
                sosc.residual_precedence(x, y, t, method="empirical"),
                default,
                sosc.residual_precedence(
                    x, y, t, bandwidth=default.bandwidth, bias_draws=BIAS_DRAWS, rng=rng.spawn(1)[0]
                ),
            )
            for column, name in zip(columns, ("estimate", "lower", "upper"), strict=True):
                column[index] = [getattr(result, name) for result in results]
            fewer[index] = np.minimum(default.survivors_x, default.survivors_y)
            on_bound += any("bound" in note for note in default.notes)
            advance(1)
    return *columns, fewer, on_bound / samples


def joined(values, digits):
    return " / ".join(f"{value:.{digits}f}" for value in values)


def study(name, sizes, samples, seed):
    draw, t, curve = EXAMPLES[name]
    print(f"\nExample {name}")
    report = Report(
        "n = m", "t", "samples", "bias", "100 MSE", "MSE ratio", "coverage", "coverage, 10+ left"
    )
    on_bounds = []
    for size in sizes:
        rng = np.random.default_rng([seed, list(EXAMPLES).index(name), size])
        estimate, lower, upper, fewer, on_bound = simulate(draw, size, t, samples, rng)
        on_bounds.append(f"{on_bound:.0%} at {size}")
        for k, truth in enumerate(curve(t)):
            defined, enough = fewer[:, k] > 0, fewer[:, k] >= ENOUGH_SURVIVORS
            error = estimate[defined, :, k] - truth
            mse = np.mean(error**2, axis=0)
            covered = (lower[:, :, k] <= truth) & (truth <= upper[:, :, k])
            coverage = covered[enough, 1].mean() if enough.sum() >= samples / 10 else np.nan
            met = mse[1] <= MOST_ERROR_RATIO * mse[0] and coverage >= LEAST_COVERAGE
            report.row(
                size,
                f"{t[k]:g}",
                defined.sum(),
                joined(error.mean(axis=0), 3),
                joined(100 * mse, 2),
                joined(mse[1:] / mse[0], 2),
                joined(covered[defined].mean(axis=0), 3),
                "-" if np.isnan(coverage) else f"{coverage:.3f}",
                met=met if size == TARGET_SIZE and name in PAPER else None,
            )
    print(f"\nThe search ended on a bound in {', '.join(on_bounds)}.")
    return report


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=2012)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sosc.SoscWarning)
    print("Cells: empirical / default / default with bias correction. Ratios are to the empirical.")
    finish(
        *(
            study(name, SIZES if name in PAPER else [TARGET_SIZE], options.samples, options.seed)
            for name in EXAMPLES
        )
    )
