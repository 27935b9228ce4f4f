"""Cumulative exposure, done plainly and slowly: a likelihood, and simulated lives."""

from itertools import pairwise

import numpy as np
from logs import with_frailty
from scipy import stats

LAWS = {
    "exponential": lambda p: stats.expon(scale=1 / p["rate"]),
    "weibull": lambda p: stats.weibull_min(p["shape"], scale=p["scale"]),
    "lognormal": lambda p: stats.lognorm(p["sigma"], scale=np.exp(p["mu"])),
    "loglogistic": lambda p: stats.fisk(p["shape"], scale=p["scale"]),
    "gamma": lambda p: stats.gamma(p["shape"], scale=p["scale"]),
}


def changes_of(schedule, until):
    if schedule is None:
        return np.zeros(0)
    starts = np.arange(0, until, schedule.period)[:, None] if schedule.period else 0
    return np.ravel(starts + schedule.times)


def plain_loglik(runs, law, alpha, factor, ages, schedule=None, frailty=0.0):
    """`runs` has the arguments of `Sample.from_runs`, without ties, and may have an `entry`.

    `alpha` takes the size and the stage, and `factor` a row and a time.
    """
    system, start, stop, failed = (runs[name] for name in ("system", "start", "stop", "failed"))
    part = runs.get("component", np.arange(stop.size))
    first_age, entry = runs.get("age", 0 * stop), runs.get("entry", start)
    failures, rises = [], []
    for place, label in enumerate(np.unique(system)):
        rows, age = np.flatnonzero(system == label), {}
        size = np.sum(start[rows] == start[rows].min())
        changes = changes_of(schedule, stop[rows].max())
        times = np.unique([*start[rows], *stop[rows], *entry[rows], *changes])
        for since, until in pairwise(times):
            running = rows[(start[rows] <= since) & (until <= stop[rows])]
            for row in running:
                own = factor(row, (since + until) / 2)
                speed = own * alpha(size, size - running.size)
                before = age.setdefault(part[row], first_age[row] * (own if ages else 1))
                age[part[row]] = before + (until - since) * (speed if ages else 1)
                if since >= entry[row]:
                    rises.append((place, 1 if ages else speed, before, age[part[row]]))
                if failed[row] and stop[row] == until:
                    failures.append((place, speed, age[part[row]]))
    (owner, speed, age), (place, weight, before, after) = map(np.transpose, (failures, rises))
    expected = np.bincount(place.astype(int), weight * (law.logsf(before) - law.logsf(after)))
    counts = np.bincount(owner.astype(int), minlength=expected.size)
    logs = np.log(speed) + law.logpdf(age) - law.logsf(age)
    return logs.sum() + with_frailty(frailty, counts, expected)


def plain_failures(rng, count, law, alphas, speeds=1.0, clock=None, frailty=0.0, ages=0.0):
    """A row of failure times for each system, and which component each was.

    Each component has a life of its own, which it uses up at its speed times the stage's alpha.
    `clock` has times, and the schedule's exposure up to each.
    """
    n = len(alphas)
    level = rng.gamma(1 / frailty, frailty, (count, 1)) if frailty else 1.0
    used = np.broadcast_to(np.multiply(ages, speeds), (count, n))
    hazards = np.minimum(rng.exponential(size=(count, n)) / level, 500)
    left = law.isf(law.sf(used) * np.exp(-hazards)) - used
    needs = left / speeds
    times = np.cumsum(np.diff(np.sort(needs), prepend=0) / alphas, axis=1)
    return times if clock is None else np.interp(times, clock[1], clock[0]), np.argsort(needs)


def clock_of(schedule, speed, until=1e5):
    times = np.append(changes_of(schedule, until), 2 * until)
    exposures = np.diff(times) * speed(schedule.at((times[1:] + times[:-1]) / 2))
    return times, np.append(0, np.cumsum(exposures))
