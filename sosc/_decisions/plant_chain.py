"""A plant's tally without simulation, where the number of parts that are out is a Markov chain."""

import math

import numpy as np

from .._base.checks import FloatArray
from .._kernels import core
from .._simulation.plant import PlantSetup, Tally

_MOST_PARTS, _MOST_SQUARINGS = 40, 40


def exact_tally(setup: PlantSetup, edges: FloatArray) -> Tally | None:
    """For a new system. It is None unless lives and repairs are exponential."""
    policy, repair_rate, logs = setup.policy, setup.repair.steady_rate, setup.log_cumhaz
    size = policy.n + policy.standby
    if repair_rate is None or policy.replaces or setup.frailty_variance or size > _MOST_PARTS:
        return None
    rates = logs - np.log(setup.knots)
    if setup.step_time.size > 1 or np.ptp(setup.weight) or np.ptp(rates) > 1e-8:
        return None
    out = np.arange(size + 1)
    running, is_up = np.minimum(size - out, policy.n), out <= policy.slack
    hazard = running * np.append(setup.alpha, 0)[policy.n - running] * np.exp(rates[0, 0])
    hazard *= setup.weight[0] * (is_up | (policy.in_outage == "run"))
    failing = hazard[:, None] * _jumps(running, setup.common)
    moves = failing + np.diag(repair_rate * np.minimum(out, policy.crews or size)[1:], -1)
    if moves.sum(axis=1).max() * edges[-1] > 2.0**_MOST_SQUARINGS:
        return None

    stopping = failing[:, ~is_up].sum(axis=1) * is_up
    spent, before = (_time_in_states(each, edges) for each in (moves, moves * is_up[:, None]))
    mean, tallied = np.zeros((core.Tallied.TALLIES, edges.size)), core.Tallied
    mean[tallied.DOWNTIME], mean[tallied.OUTAGES] = spent @ ~is_up, spent @ stopping
    mean[tallied.FAILURES] = spent @ (failing * (out - out[:, None])).sum(axis=1)
    mean[[tallied.FIRST_OUTAGES, tallied.PLAIN_FIRST_OUTAGES]] = before @ stopping
    return Tally(mean, np.zeros((1, *mean.shape)), 0)


def _jumps(running: FloatArray, common: float) -> FloatArray:
    """From each number of parts that are out, the chance that a failure leads to each other."""
    jumps = np.zeros((running.size, running.size))
    for out, others in enumerate((running - 1).tolist()):
        for taken in range(others + 1 if common else min(others + 1, 1)):
            chance = common**taken * (1 - common) ** (others - taken)
            jumps[out, out + 1 + taken] = math.comb(others, taken) * chance
    return jumps


def _time_in_states(moves: FloatArray, edges: FloatArray) -> FloatArray:
    """The expected time in each state, a row a period, from state 0."""
    state, rows, passed = np.eye(len(moves))[0], [], (0.0, moves, moves)
    for length in np.diff(edges, prepend=0).tolist():
        if not math.isclose(length, passed[0], rel_tol=1e-9):
            passed = length, *_passage(moves, length)
        rows.append(state @ passed[2])
        state = state @ passed[1]
    return np.array(rows)


def _passage(moves: FloatArray, length: float) -> tuple[FloatArray, FloatArray]:
    """From each state: the chance of each after so long, and the time in each until then.

    No term of these sums is negative, so the smallest chances keep their digits.
    """
    leaving, size = moves.sum(axis=1), len(moves)
    pace = max(leaving.max(), 1 / length)
    squarings = max(math.ceil(math.log2(pace * length)), 0) + 2
    jumps, count = (moves + np.diag(pace - leaving)) / pace, pace * length / 2**squarings
    terms = np.arange(size + 20)
    chances = np.exp(-count) * np.cumprod(np.append(1, count / terms[1:]))
    later = np.append(np.cumsum(chances[::-1])[-2::-1], 0)
    power, step, spent = np.eye(size), np.zeros(moves.shape), np.zeros(moves.shape)
    for chance, beyond in zip(chances, later, strict=True):
        step, spent, power = step + chance * power, spent + beyond / pace * power, power @ jumps
    for _ in range(squarings):
        step /= step.sum(axis=1, keepdims=True)
        step, spent = step @ step, spent + step @ spent
    return step, spent
