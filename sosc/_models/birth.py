"""The stage of one system as a pure-birth chain, on the scale z of the cumulative hazard."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._base.checks import FloatArray

MAX_CHAIN_STAGES = 1_000
_MOST_JUMPS = 35  # within one step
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
        state = np.tile(np.eye(1, self.rates.size), (z.size, 1))
        state[:, :_MOST_JUMPS] = self._advanced(state[:, :_MOST_JUMPS], np.fmod(z, self.step))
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
        """Each row of the first stages, moved on by its own short z, by uniformisation."""
        fastest, rates = self.rates.max(), self.rates[: state.shape[1]]
        stay, go = z[:, None] * (fastest - rates), z[:, None] * rates[:-1]
        term, total = state, state.copy()
        for order in range(1, min(self.rates.size + 10, _MOST_JUMPS)):
            advanced = term * stay
            advanced[:, 1:] += term[:, :-1] * go
            term = advanced / order
            total += term
        return total * np.exp(-fastest * z)[:, None]

    def hazard(self, z: FloatArray) -> FloatArray:
        """-log P(the chain has not left its last stage by z)."""
        return self.hazard_and_slope(z)[0]

    def hazard_and_slope(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The slope is d log hazard / d log z. It falls from the number of stages towards 1."""
        gamma = self.gamma
        with np.errstate(all="ignore"):
            if gamma.size == 1 and gamma[0]:
                return gamma[0] * z, np.ones(z.size)
            states = map(
                self.occupancy, np.array_split(z, 1 + 10 * z.size * gamma.size // _MOST_KEPT)
            )
            survival, last, cdf = np.hstack([[s[:, :-1].sum(axis=1), *s[:, -2:].T] for s in states])
            hazard = hazard_of(survival, cdf)
            slope = z * gamma[-1] * last / (survival * hazard)
        usable = (slope > 0) & (slope < np.inf)
        return hazard, np.where(usable, slope, np.where(survival < 0.5, 1, gamma.size))

    @cached_property
    def _table(self) -> tuple[FloatArray, FloatArray]:
        """Log hazard against log z: smooth, and straight at both ends."""
        log_z = np.log(np.sum(1 / self.gamma)) + 0.1 * np.sinh(np.arange(-9.6, 5.2, 0.05))
        with np.errstate(all="ignore"):
            log_hazard = np.log(self.hazard(np.exp(log_z)))
        return log_hazard[np.isfinite(log_hazard)], log_z[np.isfinite(log_hazard)]

    def inverse(self, hazard: FloatArray) -> FloatArray:
        """The z of each hazard: read off a table, then polished by Newton's method."""
        z = np.where(hazard > 0, np.inf, 0.0)
        if not self.gamma.all():
            return z
        inner = (hazard > 0) & (hazard < np.inf)
        with np.errstate(all="ignore"):
            if self.gamma.size == 1:
                return hazard / self.gamma[0]
            found = np.exp(np.interp(np.log(hazard[inner]), *self._table))
            for _ in range(20):
                reached, slope = self.hazard_and_slope(found)
                step = np.nan_to_num(np.log(hazard[inner] / reached) / slope, posinf=0, neginf=0)
                found *= np.exp(step)
                if np.abs(step).max(initial=0) < 1e-9:
                    break
        z[inner] = found
        return z


def hazard_of(survival: FloatArray, cdf: FloatArray) -> FloatArray:
    """-log(survival), from whichever tail is the more precise."""
    with np.errstate(divide="ignore"):
        return np.where(cdf < 0.5, -np.log1p(-np.minimum(cdf, 0.5)), -np.log(survival))
