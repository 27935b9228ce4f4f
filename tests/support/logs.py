"""Simulated logs, and plain slow likelihoods for any history."""

from collections import namedtuple

import numpy as np
from scipy.special import gammaln

Piece = namedtuple("Piece", "system row start stop stage failed start_turn stop_turn")
LAST = 99  # the turn of what comes after all the failures at its time


def random_log(seed, systems=20, sizes=(2, 3), end=60.0, step=0.0, frailty=0.0):
    """Arguments for `Sample.from_runs`, with planned stops, and parts that come back new or old.

    With a `step`, all times and ages are multiples of it, so that many tie.
    """
    rng, rows, parts = np.random.default_rng(seed), [], 0
    tick = step or 0.25
    for system in range(systems):
        n, heat = sizes[system % len(sizes)], rng.uniform(1, 2)
        level = rng.gamma(1 / frailty, frailty) if frailty else 1.0
        origin = tick * rng.integers(40)
        label, parts = list(range(parts, parts + n)), parts + n
        age = tick * rng.integers(12, size=n) * (rng.random(n) < 0.3)
        since, lot = np.zeros(n), rng.normal(size=n)
        first_age, due = age.copy(), np.full(n, np.nan)
        for now in np.arange(tick, end + tick / 2, tick):
            runs = np.isnan(due)
            hazard = level * 0.006 * (age + 1) * np.exp(0.4 * lot) * heat * 1.8 ** (~runs).sum()
            fails = runs & (rng.random(n) < hazard * tick)
            stops = runs & ((rng.random(n) < 0.01 * tick) | (now == end))
            age += tick * runs
            for i in np.flatnonzero(fails | stops):
                stop = now - (0 if step or not fails[i] else rng.uniform(0, 0.9 * tick))
                row = system, origin + since[i], origin + stop, fails[i], label[i], first_age[i]
                rows.append((*row, heat, lot[i]))
                due[i] = now + tick * rng.integers(int(6 / tick))
            for i in np.flatnonzero((due <= now) & (now < end)):
                since[i], due[i] = now, np.nan
                if rng.random() < 0.7:
                    label[i], parts, lot[i] = parts, parts + 1, rng.normal()
                    age[i] = first_age[i] = 0
    *columns, heat, lot = np.transpose(rows)
    log = dict(zip(("system", "start", "stop", "failed", "component", "age"), columns, strict=True))
    return log | {"covariates": {"heat": heat, "lot": lot}}


def pieces_of(history):
    """Each run, cut at every time of its system, with tied failures in the order of their rows."""
    is_log, pieces, entries = history.log is not None, [], history.entries
    began = history.log.began if is_log else np.zeros(history.time.size)
    offset = entries - began if is_log else began  # from the system's time to the age
    for system, size in enumerate(history.sizes):
        rows = range(*history.start[system : system + 2])
        times = sorted({*began[rows], *history.time[rows], *([] if is_log else entries[rows])})
        running, stage, since = [], 0, None
        for time in times:
            failing = [row for row in running if history.failed[row] and history.time[row] == time]
            for turn, failure in [*enumerate(failing), (LAST, None)]:
                for row in running:
                    if is_log or since[0] >= entries[row]:
                        ages = since[0] + offset[row], time + offset[row]
                        failed = row == failure
                        pieces.append(Piece(system, row, *ages, stage, failed, since[1], turn))
                running = [row for row in running if row != failure]
                stage, since = stage + (failure is not None), (time, turn)
            running = [row for row in rows if began[row] <= time < history.time[row]]
            stage = size - len(running) if is_log else stage
    pieces = [piece for piece in pieces if piece.start < piece.stop or piece.start_turn < LAST]
    pieces = Piece(*map(np.array, zip(*pieces, strict=True)))
    return pieces._replace(failed=pieces.failed & history.counted[pieces.row])


def factors(model, history, pieces):
    """On the baseline's hazard, for one component of each piece."""
    terms = model.terms_factor(model.effects.matrix(history, False))
    load = model.load_factor(history.sizes[pieces.system], pieces.stage)
    return load * terms[history.group[pieces.row]]


def with_frailty(variance, failures, expected):
    """What takes the place of minus the expected failures. Both are by system."""
    if variance == 0:
        return -expected.sum()
    shape = 1 / variance
    moments = gammaln(shape + failures) - gammaln(shape) + failures * np.log(variance)
    return np.sum(moments - (shape + failures) * np.log1p(variance * expected))


def full_loglik(model, history, pieces):
    family, theta, factor = model.family, model.theta, factors(model, history, pieces)
    logs, rise = 0.0, np.zeros(factor.size)
    for stage in range(history.stages):
        own = pieces.stage == stage
        failing = own & pieces.failed
        hazard = family.hazard(theta, model.origin, pieces.stop[failing], stage)
        logs += np.log(factor[failing] * hazard).sum()
        for sign, ages in ((1, pieces.stop[own]), (-1, pieces.start[own])):
            if family.name == "stagewise":
                rise[own] += sign * np.exp(theta[0]) * family.shape(stage).cumhaz(ages)
            else:
                rise[own] += sign * family.rise(theta, model.origin, ages)[0]
    expected = np.bincount(pieces.system, history.count[pieces.row] * factor * rise)
    return logs + with_frailty(model.frailty, np.bincount(pieces.system, pieces.failed), expected)


def profile_loglik(model, history, pieces):
    """With a jump at each age of failure, which EM sets. No system may have tied failures."""
    ages, deaths = np.unique(pieces.stop[pieces.failed], return_counts=True)
    factor, variance = factors(model, history, pieces), model.frailty
    at_risk = factor[:, None] * ((pieces.start[:, None] < ages) & (ages <= pieces.stop[:, None]))
    by_system = np.eye(history.systems)[pieces.system].T @ at_risk
    failures, mean = np.bincount(pieces.system, pieces.failed), np.ones(history.systems)
    for _ in range(2000):
        jumps = deaths / (mean @ by_system)
        mean, last = (1 + variance * failures) / (1 + variance * by_system @ jumps), mean
        if np.abs(mean - last).max() < 1e-13:
            break
    logs = np.log(factor[pieces.failed]).sum() + deaths @ np.log(jumps / deaths) + deaths.sum()
    return logs + with_frailty(variance, failures, by_system @ jumps)
