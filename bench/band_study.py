"""Coverage of the default 90% band, from 2,000 samples a row: python bench/band_study.py [DRAWS]

Fewer draws than the default make each band noisier, but leave its expected coverage as it is.
"""

import sys

import numpy as np
from measure import Report, finish
from study import Trials

import sosc

SAMPLES = 2_000
DRAWS = int(sys.argv[1]) if sys.argv[1:] else None
DESIGNS = [
    ((2, 2.5), 10),
    ((2, 2.5), 18),
    ((3, 2.62, 1.25), 20),
    ((3, 6, 9), 20),
    ((10, 9, 11, 13), 40),
    ((2, 2.5), 200),
]


def covers(band):
    """Whether it holds the unit exponential's cdf at both ends of each step."""
    truth = -np.expm1(-band.t)
    return (band.lower <= truth).all() and (np.append(truth[1:], truth[-1]) <= band.upper).all()


def complete(rng, gamma, systems):
    n = gamma[0]
    fit = sosc.fit(sosc.simulate(systems, n, gamma / (n - np.arange(len(gamma))), rng=rng))
    asymptotic = fit.band(0.9, "asymptotic", draws=DRAWS, rng=rng, workers=1)
    return covers(fit.band(0.9, draws=DRAWS, rng=rng, workers=1)), covers(asymptotic)


def one_by_one(rng, systems, alpha, mean_end):
    """Each component has an end of its own, and leaves without changing the stage."""
    rows = []
    for system in range(systems):
        ends, time, stage = list(rng.exponential(mean_end, len(alpha))), 0.0, 0
        while ends:
            failure = time + rng.exponential() / (len(ends) * alpha[stage])
            time, failed = min(failure, *ends), failure < min(ends)
            ends.pop(rng.integers(len(ends)) if failed else np.argmin(ends))
            rows.append((system, time, failed))
            stage += failed
    return sosc.Sample.from_components(*np.transpose(rows))


def censored(rng, scheme):
    alpha = [1, 2, 3]
    if scheme == "one by one":
        sample = one_by_one(rng, 30, alpha, 1.1)
    else:
        end = 0.61 if scheme == "at a fixed end" else rng.exponential(1.02, 30)
        sample = sosc.simulate(30, 3, alpha, end=end, rng=rng)
    band = sosc.fit(sample).band(0.9, draws=DRAWS, rng=rng, workers=1)
    return covers(band), sample.suspensions / sample.components


def main():
    trials = Trials()
    first = Report("gamma", "systems", "calibrated", "asymptotic", "no estimate", "target")
    for gamma, systems in DESIGNS:
        (ours, asymptotic), missing = trials.mean(complete, SAMPLES, gamma, systems)
        first.row(
            gamma,
            systems,
            f"{ours:.3f}",
            f"{asymptotic:.3f}",
            missing,
            "0.88 to 0.92",
            met=0.88 <= ours <= 0.92,
        )
    second = Report("suspended", "share", "calibrated", "no estimate", "target")
    for scheme in ("at a fixed end", "at each system's random end", "one by one"):
        (ours, share), missing = trials.mean(censored, SAMPLES, scheme)
        second.row(
            scheme, f"{share:.0%}", f"{ours:.3f}", missing, "0.87 to 0.93", met=0.87 <= ours <= 0.93
        )
    finish(first, second)


if __name__ == "__main__":
    main()
