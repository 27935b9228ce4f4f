"""Slow, plain versions of the model, written from its definition on a row a component."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import sosc


class Stretch(NamedTuple):
    """One component's time in one stage. Times are (time, turn), to order the ties."""

    start: tuple
    stop: tuple
    stage: int
    failed: bool
    size: int


def random_components(seed, systems=25, sizes=(3,), rounded=False, suspended=0.25):
    """Return (system, time, failed), with loaded systems and components suspended one by one."""
    rng = np.random.default_rng(seed)
    size = rng.choice(sizes, systems)
    system = np.repeat(np.arange(systems), size)
    time = np.concatenate([np.cumsum(rng.exponential(size=n) / n) for n in size]) ** 0.8
    if rounded:
        time = np.ceil(time * 6) / 6
    return system, time, rng.random(time.size) > suspended


def stretches(system, time, failed):
    rows = []
    for label in np.unique(system):
        times, flags = time[system == label], failed[system == label]
        ordered = np.sort(times[flags])
        breaks = [(t, int(np.sum(ordered[:i] == t))) for i, t in enumerate(ordered)]
        exits = [(stop, True) for stop in breaks] + [((t, 99), False) for t in times[~flags]]
        for stop, is_failure in exits:
            starts = [(0.0, 0), *(b for b in breaks if b < stop)]
            for stage, (start, end) in enumerate(zip(starts, [*starts[1:], stop], strict=True)):
                rows.append(Stretch(start, end, stage, is_failure and end == stop, times.size))
    return rows


def stretches_of(sample):
    """For designs that have no row a component: as many stretches as are at risk in each stage."""
    at_risk = sosc.fit(sample, "exponential", "none").gamma.astype(int)
    return [
        Stretch((start, 0), (stop, 0), stage, copy == 0, at_risk[0])
        for row in sample.times
        for stage, (start, stop) in enumerate(zip([0, *row], row, strict=False))
        for copy in range(at_risk[stage])
    ]


def risk_sets(rows):
    """Return (the stretches that fail, a matrix of who is at risk at each of those failures)."""
    failures = [i for i, row in enumerate(rows) if row.failed]
    at_risk = [[row.start < rows[i].stop <= row.stop for row in rows] for i in failures]
    return failures, np.array(at_risk, float)


def partial_loglik(rows, until=np.inf):
    """A function of each stretch's alpha."""
    failures, at_risk = risk_sets(rows)
    used = np.array([rows[i].stop[0] <= until for i in failures])
    return lambda alpha: np.sum(np.log(alpha[failures] / (at_risk @ alpha))[used])


def full_loglik(rows):
    """A function of each stretch's alpha, and of H(t, stage) and h(t, stage)."""
    start, stop = (np.array([getattr(row, end)[0] for row in rows]) for end in ("start", "stop"))
    stage, failed = np.array([row.stage for row in rows]), np.array([row.failed for row in rows])

    def loglik(alpha, cumhaz, hazard):
        logs = np.log(alpha[failed] * hazard(stop[failed], stage[failed]))
        return logs.sum() - alpha @ (cumhaz(stop, stage) - cumhaz(start, stage))

    return loglik


def maximum(function, start, bounds=None):
    def negative(x):
        with np.errstate(all="ignore"):
            value = function(x)
        return -value if np.isfinite(value) else 1e10

    if len(start) == 0:
        return np.zeros(0), function(start)
    options = {"ftol": 1e-15, "gtol": 1e-9}
    optimum = minimize(
        negative, start, method="L-BFGS-B", jac="3-point", bounds=bounds, options=options
    )
    return optimum.x, -optimum.fun


def hessian(function, x, step=1e-4):
    nudges = step * np.diag(np.maximum(np.abs(x), 1e-2))
    second = [
        [
            sum(s * t * function(x + s * a + t * b) for s in (1, -1) for t in (1, -1))
            / (4 * a.sum() * b.sum())
            for a in nudges
        ]
        for b in nudges
    ]
    return np.array(second)
