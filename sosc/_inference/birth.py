"""The stage of one system as a pure-birth chain, on the scale z of the cumulative hazard."""

import math
from collections.abc import Iterator

import numpy as np

from .._base.checks import FloatArray

MAX_CHAIN_STAGES = 1_000
_MOST_KEPT = 25_000_000  # numbers, in a chain's powers and in one block of states


class Chain:
    """Its matrix exponential is built by squaring, and applied for each binary digit of z.

    No term is negative, so nothing cancels, however close or far apart the rates are.
    """

    def __init__(self, gamma: FloatArray) -> None:
        self.gamma, self.rates = gamma, np.append(gamma, 0.0)
        self.step = 2.0 ** math.floor(math.log2(0.125 / (gamma.max() or 1)))
        self.powers: list[FloatArray] = []

    def occupancy(self, z: FloatArray) -> FloatArray:
        """A row for each z: the probability of each stage, and last that of having left all."""
        slowest = self.gamma[self.gamma > 0].min(initial=np.inf)
        z = np.minimum(z, (800 + 3 * self.gamma.size) / slowest)  # by then all has underflowed
        start = np.tile(np.eye(1, self.rates.size), (z.size, 1))
        state = self._advanced(start, np.fmod(z, self.step))
        step, longest, powers = self.step, z.max(initial=0), self._powers()
        while step <= longest:
            rows = np.fmod(z, 2 * step) >= step
            state[rows] = state[rows] @ next(powers)
            step *= 2
        return state

    def _powers(self) -> Iterator[FloatArray]:
        """The transition matrices for the step, twice the step, and so on."""
        size, kept = self.rates.size, self.powers
        kept = kept or [self._advanced(np.eye(size), np.full(size, self.step))]
        yield from kept
        power, step = kept[-1], self.step * 2.0 ** len(kept)
        while True:
            power = power @ power
            power[power < 1e-300] = 0  # denormal numbers are slow
            np.fill_diagonal(power, np.exp(-self.rates * step))  # squaring doubles its error
            if (len(kept) + 1) * power.size <= _MOST_KEPT:
                self.powers = kept = [*kept, power]
            yield power
            step *= 2

    def _advanced(self, state: FloatArray, z: FloatArray) -> FloatArray:
        """Each row, moved on by its own short z, by uniformisation."""
        fastest = self.rates.max()
        stay, go = z[:, None] * (fastest - self.rates), z[:, None] * self.gamma
        term, total = state, state.copy()
        for order in range(1, min(self.rates.size, 24) + 11):
            advanced = term * stay
            advanced[:, 1:] += term[:, :-1] * go
            term = advanced / order
            total += term
        return total * np.exp(-fastest * z)[:, None]

    def hazard(self, z: FloatArray) -> FloatArray:
        """-log P(the chain has not left its last stage by z)."""
        if self.gamma.size == 1 and self.gamma[0]:
            with np.errstate(over="ignore"):
                return self.gamma[0] * z
        blocks = np.array_split(z, 1 + 10 * z.size * self.gamma.size // _MOST_KEPT)
        states = map(self.occupancy, blocks)
        return np.concatenate([hazard_of(s[:, :-1].sum(axis=1), s[:, -1]) for s in states])

    def slope(self, z: FloatArray) -> FloatArray:
        """d log hazard / d log z. It falls from the number of stages towards 1."""
        state = self.occupancy(z)
        survival = state[:, :-1].sum(axis=1)
        with np.errstate(all="ignore"):
            slope = (
                z * self.gamma[-1] * state[:, -2] / (survival * hazard_of(survival, state[:, -1]))
            )
        return np.where(
            (slope > 0) & (slope < np.inf), slope, np.where(survival < 0.5, 1, self.gamma.size)
        )

    def inverse(self, hazard: FloatArray) -> FloatArray:
        """The z of each hazard: read off a table, then polished by Newton's method.

        On logarithmic axes the curve is smooth, and straight at both ends.
        """
        z = np.where(hazard > 0, np.inf, 0.0)
        if not self.gamma.all():
            return z
        inner = (hazard > 0) & (hazard < np.inf)
        grid = np.log(np.sum(1 / self.gamma)) + 0.1 * np.sinh(np.arange(-9.6, 5.2, 0.05))
        with np.errstate(all="ignore"):
            if self.gamma.size == 1:
                return hazard / self.gamma[0]
            target, table = np.log(hazard[inner]), np.log(self.hazard(np.exp(grid)))
            found = np.exp(np.interp(target, table[np.isfinite(table)], grid[np.isfinite(table)]))
            for _ in range(20):
                step = (target - np.log(self.hazard(found))) / self.slope(found)
                step = np.nan_to_num(step, posinf=0, neginf=0)
                found *= np.exp(step)
                if np.abs(step).max(initial=0) < 1e-9:
                    break
        z[inner] = found
        return z


def hazard_of(survival: FloatArray, cdf: FloatArray) -> FloatArray:
    """-log(survival), from whichever tail is the more precise."""
    with np.errstate(divide="ignore"):
        return np.where(cdf < 0.5, -np.log1p(-np.minimum(cdf, 0.5)), -np.log(survival))
