"""The stage of one system as a pure-birth chain, on the scale z of the cumulative hazard."""

import math

import numpy as np

from .._base.checks import FloatArray

MAX_CHAIN_STAGES = 1_000


def occupancy(gamma: FloatArray, z: FloatArray) -> FloatArray:
    """A row for each z: the probability of each stage, and last that of having left them all.

    The matrix exponential is built by squaring, and applied for each binary digit of z. No term
    is negative, so nothing cancels, however close or far apart the rates are.
    """
    rates = np.append(gamma, 0.0)
    if not rates.any():
        return np.tile(np.eye(1, rates.size), (z.size, 1))
    z = np.minimum(z, (800 + 3 * gamma.size) / gamma[gamma > 0].min())  # all has underflowed
    step = 2.0 ** math.floor(math.log2(0.125 / rates.max()))
    start = np.vstack([np.eye(rates.size), np.tile(np.eye(1, rates.size), (z.size, 1))])
    moved = _uniformised(start, rates, np.append(np.full(rates.size, step), np.fmod(z, step)))
    transition, state = moved[: rates.size], moved[rates.size :]
    longest = z.max(initial=0)
    while step <= longest:
        np.fill_diagonal(transition, np.exp(-rates * step))  # squaring would double its error
        rows = np.fmod(z, 2 * step) >= step
        state[rows] = state[rows] @ transition
        transition, step = transition @ transition, 2 * step
    return state


def _uniformised(state: FloatArray, rates: FloatArray, z: FloatArray) -> FloatArray:
    """Advance each row by its own short z."""
    fastest = rates.max()
    stay, go = z[:, None] * (fastest - rates), z[:, None] * rates[:-1]
    term, total = state, state.copy()
    for order in range(1, min(rates.size, 24) + 11):
        advanced = term * stay
        advanced[:, 1:] += term[:, :-1] * go
        term = advanced / order
        total += term
    return total * np.exp(-fastest * z)[:, None]


def passage_hazard(gamma: FloatArray, z: FloatArray) -> FloatArray:
    """-log P(the chain has not left its last stage by z)."""
    block = max(1, 2_000_000 // gamma.size)
    states = (occupancy(gamma, z[first : first + block]) for first in range(0, z.size or 1, block))
    return np.concatenate([hazard_of(state[:, :-1].sum(axis=1), state[:, -1]) for state in states])


def passage_time(gamma: FloatArray, hazard: FloatArray) -> FloatArray:
    """The inverse of `passage_hazard`: read off a table, then polished by Newton's method.

    On logarithmic axes the curve is smooth, and straight at both ends.
    """
    z = np.where(hazard > 0, np.inf, 0.0)
    inner = (hazard > 0) & (hazard < np.inf)
    if not gamma.all():
        return z
    target = np.log(hazard[inner])
    grid = np.log(np.sum(1 / gamma)) + 0.1 * np.sinh(np.arange(-9.6, 5.2, 0.05))
    with np.errstate(all="ignore"):
        table = np.log(passage_hazard(gamma, np.exp(grid)))
        log_z = np.interp(target, table[np.isfinite(table)], grid[np.isfinite(table)])
        for _ in range(20):
            state = occupancy(gamma, np.exp(log_z))
            survival = state[:, :-1].sum(axis=1)
            reached = hazard_of(survival, state[:, -1])
            slope = np.exp(log_z) * gamma[-1] * state[:, -2] / (survival * reached)
            step = np.nan_to_num((target - np.log(reached)) / slope, posinf=0, neginf=0)
            log_z += step
            if np.abs(step).max(initial=0) < 1e-9:
                break
    z[inner] = np.exp(log_z)
    return z


def hazard_of(survival: FloatArray, cdf: FloatArray) -> FloatArray:
    """-log(survival), from whichever tail is the more precise."""
    with np.errstate(divide="ignore"):
        return np.where(cdf < 0.5, -np.log1p(-np.minimum(cdf, 0.5)), -np.log(survival))
