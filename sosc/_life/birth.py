"""The chance of each stage of a pure-birth chain, on the scale z of the cumulative hazard."""

import math
from collections.abc import Iterator

import numpy as np

from .._base.checks import FloatArray

_MOST_JUMPS = 35  # within one step
_MOST_KEPT = 25_000_000  # numbers, in a chain's powers


class Stages:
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
