"""A repaired system, simulated slowly and plainly, and the Markov chain of exponential ones."""

import math
import random
from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats


@dataclass
class Part:
    position: int | None
    state: str  # runs, stands by, waits, in repair, in replacement
    age: float = 0.0
    ran: float = 0.0
    since: float = 0.0
    due: float = math.inf


def history(
    rng, within, n, needed, shape, scale, alpha, repair, *, crews=None, standby=0,
    replace_at=math.inf, replace_time=0, restores="new", in_outage="run", acts_on="hazard",
    common=0, frailty=0, weights=None, steps=((0, 1),), ages=None,
):  # fmt: skip
    """Downtime, outages, failures, replacements and the first outage's time, for a Weibull.

    Every part draws its life anew after each event.
    """
    parts = [Part(i, "runs") for i in range(n)] + [Part(None, "stands by") for _ in range(standby)]
    for part, age in zip(parts, ages or (), strict=False):
        part.age, part.state = (0, "waits") if math.isnan(age) else (age, "runs")
    z = rng.gammavariate(1 / frailty, frailty) if frailty else 1
    t = downtime = outages = failures = replacements = 0
    first = math.inf

    def among(state):
        return [part for part in parts if part.state == state]

    def settle():
        for part in sorted(among("waits"), key=lambda part: part.since):
            if len(among("in repair")) < (crews or math.inf):
                part.state, part.due = "in repair", t + repair(rng)
        for part in among("stands by"):
            if empty := set(range(n)) - {each.position for each in among("runs")}:
                part.position = part.position if part.position in empty else min(empty)
                part.state = "runs"

    while t < within:
        settle()
        running = among("runs")
        is_down = len(running) < needed
        events = [(within, "end", None)]
        events += [(time, "step", None) for time, _ in steps if time > t]
        events += [
            (part.due, "back", part) for part in among("in repair") + among("in replacement")
        ]
        moving, speeds = [] if is_down and in_outage == "stop" else running, []
        for part in moving:
            factor = alpha[n - len(running)] * (weights[part.position] if weights else 1)
            factor *= [value for time, value in steps if time <= t][-1]
            speed, rate = (factor, z) if acts_on == "age" else (1, z * factor)
            fatal = scale * ((part.age / scale) ** shape + rng.expovariate(rate)) ** (1 / shape)
            events.append((t + (fatal - part.age) / speed, "fail", part))
            if not replace_time or len(running) + len(among("stands by")) > needed:
                events.append((t + max(replace_at - part.ran, 0), "replace", part))
            speeds.append(speed)
        time, what, actor = min(events, key=lambda event: event[0])
        for part, speed in zip(moving, speeds, strict=True):
            part.age, part.ran = part.age + speed * (time - t), part.ran + time - t
        t, downtime = time, downtime + is_down * (time - t)
        if what == "fail":
            for part in [actor, *(p for p in running if p is not actor and rng.random() < common)]:
                part.state, part.since, failures = "waits", t, failures + 1
            if not is_down and len(among("runs") + among("stands by")) < needed:
                outages, first = outages + 1, min(first, t)
        elif what == "replace":
            actor.age, actor.ran, replacements = 0, 0, replacements + 1
            if replace_time:
                actor.state, actor.due = "in replacement", t + replace_time
        elif what == "back":
            if restores == "new":
                actor.age = actor.ran = 0
            actor.state = "stands by"
    return downtime, outages, failures, replacements, first


def histories(count, *arguments, seed=1, **options):
    rng = random.Random(seed)
    return np.array([history(rng, *arguments, **options) for _ in range(count)])


def markov(
    within, n, needed, rate, alpha, mean_repair, *, crews=None, standby=0, common=0, in_outage="run"
):
    """Unavailability, outages, failures and the chance of an outage, by the matrix exponential.

    Each state is scaled by its rough size, so that the smallest keep their digits.
    """
    size, slack = n + standby, n + standby - needed
    moves, failing = np.zeros((size + 1, size + 1)), np.zeros(size + 1)
    for out in range(size + 1):
        running = min(n, size - out)
        if out:
            moves[out, out - 1] = min(out, crews or size) / mean_repair
        for taken in range(0 if out > slack and in_outage == "stop" else running):
            flow = running * rate * alpha[n - running] * stats.binom.pmf(taken, running - 1, common)
            moves[out, out + 1 + taken] = flow
            failing[out] += flow * (1 + taken)
    is_up = np.arange(size + 1) <= slack
    stopping = moves[:, ~is_up].sum(axis=1) * is_up
    sizes = (1 if common else min(rate * mean_repair, 1)) ** np.arange(size + 1.0)

    def time_in_states(moves):
        generator = (moves - np.diag(moves.sum(axis=1))) * sizes[:, None] / sizes
        blocks = np.block([[generator, np.eye(size + 1)], [np.zeros((size + 1, 2 * size + 2))]])
        return linalg.expm(blocks * within)[0, size + 1 :] * sizes

    spent, before = time_in_states(moves), time_in_states(moves * is_up[:, None])
    return spent @ ~is_up / within, spent @ stopping, spent @ failing, before @ stopping
