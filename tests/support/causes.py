"""Modes and common cause, done plainly and slowly."""

from itertools import pairwise

import numpy as np
from logs import with_frailty


def events_of(runs, rows, window):
    """For one system: each event's time, its members, and the parts that ran just before it."""
    start, stop = runs["start"], runs["stop"]
    entry, events = runs.get("entry", start), []
    for row in sorted(rows[runs["counts"][rows] & (stop > entry)[rows]], key=stop.__getitem__):
        if not events or window is None or stop[row] > events[-1][0] + window:
            running = rows[((np.maximum(start, entry) < stop[row]) & (stop[row] <= stop))[rows]]
            events.append((stop[row], [row], running))
        elif row in events[-1][2]:
            events[-1][1].append(row)
    return events


def cause_loglik(runs, law, alpha, factor, ages, window=None, common=0.0, frailty=0.0):
    """As `plain_loglik`, where `counts` marks the failures that are fitted.

    With `entry` it is no log, so a suspended part goes on carrying load.
    """
    system, start = runs["system"], runs["start"]
    part, first_age = runs.get("component", np.arange(start.size)), runs.get("age", 0 * start)
    entry, total, counts, expected = runs.get("entry", start), 0.0, [], []
    for label in np.unique(system):
        rows, age, stop = np.flatnonzero(system == label), {}, runs["stop"].astype(float)
        size, end = np.sum(start[rows] == start[rows].min()), stop[rows].max()
        events = events_of(runs, rows, window)
        for time, members, _ in events:
            stop[members] = time
        loads_until = np.where(("entry" in runs) & (runs["failed"] == 0), end, stop)
        blind = [(time, time + (window or 0)) for time, _, _ in events]
        times = np.unique([*start[rows], *stop[rows], *entry[rows], *np.ravel(blind), end])
        hazard, rise = {}, 0.0
        for since, until in pairwise(times):
            down = size - np.sum((start[rows] <= since) & (until <= loads_until[rows]))
            is_blind = any(first <= since and until <= last for first, last in blind)
            for row in rows[(start[rows] <= since) & (until <= stop[rows])]:
                speed = factor(row) * alpha(size, down)
                before = age.setdefault(part[row], first_age[row] * (factor(row) if ages else 1))
                after = age[part[row]] = before + (until - since) * (speed if ages else 1)
                if since >= entry[row] and not is_blind:
                    rise += (1 if ages else speed) * (law.logsf(before) - law.logsf(after))
                if until == stop[row]:
                    hazard[row] = speed * np.exp(law.logpdf(after) - law.logsf(after))
                    age[part[row]] += 0 if ages else runs["stop"][row] - until
        for time, members, running in events:
            total += np.log(sum(map(hazard.get, members)))
            if window is not None:
                spared = (running.size - len(members)) * (window == 0 or time < end)
                total += (len(members) - 1) * np.log(common) + spared * np.log1p(-common)
        counts.append(len(events))
        expected.append(rise)
    return total + with_frailty(frailty, np.array(counts), np.array(expected))


def common_failures(rng, count, law, alphas, common, ages, speeds=1.0, frailty=0.0):
    """A row of failure times a system. Each part spends a unit exponential, or uses up a life."""
    n = len(alphas)
    level = rng.gamma(1 / frailty, frailty, (count, 1)) if frailty else 1.0
    needs = (rng.exponential(size=(count, n)) / level).clip(max=500)
    needs = (law.isf(np.exp(-needs)) if ages else needs) / speeds
    clock, spent, times = np.zeros(count), np.zeros(count), np.full((count, n), np.inf)
    for _ in range(n):
        runs = np.isinf(times)
        rows = np.flatnonzero(runs.any(axis=1))
        waiting = np.where(runs, needs, np.inf)[rows]
        clock[rows] += (waiting.min(axis=1) - spent[rows]) / np.take(alphas, n - runs[rows].sum(1))
        spent[rows] = waiting.min(axis=1)
        fails = (waiting == spent[rows, None]) | (runs[rows] & (rng.random(waiting.shape) < common))
        times[rows] = np.where(fails, clock[rows, None], times[rows])
    return np.sort(times if ages else law.isf(np.exp(-times.clip(max=700))))
