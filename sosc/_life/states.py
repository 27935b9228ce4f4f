"""The states of one system, which tell how many of each kind of its components have failed."""

from functools import partial

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .laws import Graph, Law, frail_mixture, law_of, log_occupancy, path

MAX_STATES = 4_096
LEAST_FRAILTY = 1e-10


class States:
    """For like components. `gamma` is the rate of each stage from the first, for a weight of 1."""

    def law(
        self, gamma: FloatArray, weights: FloatArray, failed: int, z_age: float, frailty: float
    ) -> Law:
        """From a state of `failed` failures at `z_age`, which says something of the frailty, and
        of which components are left."""
        frail = frailty > LEAST_FRAILTY
        ahead = self._graph(gamma, weights, failed)
        if not ahead.total.all() or not (frail or ahead.initial.size > 1):
            return law_of(ahead)
        log_age = np.log(max(z_age, 1e-300))
        if not frail:
            pasts = self._pasts(np.maximum(gamma, 1e-100 * gamma.max()), weights, failed)
            logs = np.array([log_occupancy(past, np.array([log_age]))[0] for past, _ in pasts])
            return law_of(ahead._replace(initial=np.exp(logs - np.logaddexp.reduce(logs))))

        def seen(past: Graph, log_u: FloatArray) -> FloatArray:
            if failed == 0:
                return -past.total[0] * z_age * np.exp(log_u)
            return log_occupancy(past, log_u + log_age)

        parts = [(law, partial(seen, past)) for law, past in self.parts(gamma, weights, failed)]
        return frail_mixture(parts, frailty, failed)

    def parts(self, gamma: FloatArray, weights: FloatArray, failed: int) -> list[tuple[Law, Graph]]:
        """For each state that it may be in: the law from there on, and the ways into it."""
        return [
            (law_of(self._graph(gamma, weights, failed, state)), past)
            for past, state in self._pasts(np.maximum(gamma, 1e-100 * gamma.max()), weights, failed)
        ]

    def _graph(self, gamma: FloatArray, weights: FloatArray, failed: int, state: int = -1) -> Graph:
        """From that state on, or from all of that many failures."""
        return path(gamma[failed:])

    def _pasts(
        self, gamma: FloatArray, weights: FloatArray, failed: int
    ) -> list[tuple[Graph, int]]:
        """The ways into each state of that many failures."""
        return [(path(gamma[: failed + 1]), failed)]


class UnlikeStates(States):
    """For kinds of components with these `counts`, up to the stage of the failure `failures`.

    `working` has those of each kind that are left, if that is known.
    """

    def __init__(self, counts: IntArray, failures: int, working: IntArray | None = None) -> None:
        states, edges, most = {(0,) * counts.size: 0}, [], counts.tolist()
        level = list(states)
        for _ in range(failures - 1):
            before = len(states)
            for state in level:
                for kind, gone in enumerate(state):
                    if gone < most[kind]:
                        following = (*state[:kind], gone + 1, *state[kind + 1 :])
                        edges.append(
                            (states[state], states.setdefault(following, len(states)), kind)
                        )
                if len(states) > MAX_STATES:
                    raise DataError(
                        f"a system of {counts.sum()} components of {counts.size} kinds has over "
                        f"{MAX_STATES:,} states before failure {failures}: give like components "
                        "equal values, or ask for fewer failures"
                    )
            level = list(states)[before:]
        self._left = counts - np.array(list(states))
        self._level = counts.sum() - self._left.sum(axis=1)
        self._possible = True if working is None else (self._left == working).all(axis=1)
        self._source, self._target, self._kind = np.reshape(edges, (-1, 3)).astype(np.int64).T

    def _graph(self, gamma: FloatArray, weights: FloatArray, failed: int, state: int = -1) -> Graph:
        later = (
            self._level >= failed if state < 0 else (self._left <= self._left[state]).all(axis=1)
        )
        return self._among(later, gamma, weights)

    def _pasts(
        self, gamma: FloatArray, weights: FloatArray, failed: int
    ) -> list[tuple[Graph, int]]:
        return [
            (self._among((self._left >= self._left[state]).all(axis=1), gamma, weights), state)
            for state in np.flatnonzero((self._level == failed) & self._possible).tolist()
        ]

    def _among(self, chosen: BoolArray, gamma: FloatArray, weights: FloatArray) -> Graph:
        alpha = (gamma / (self._left[0].sum() - np.arange(gamma.size)))[self._level]
        edges, number = chosen[self._source] & chosen[self._target], np.cumsum(chosen) - 1
        source, kind, level = self._source[edges], self._kind[edges], self._level[chosen]
        level_start = np.searchsorted(level, np.arange(level[0], level[-1] + 2)).astype(np.int64)
        return Graph(
            level_start,
            np.searchsorted(number[source], np.arange(level.size + 1)).astype(np.int64),
            number[self._target[edges]].astype(np.int64),
            alpha[source] * self._left[source, kind] * weights[kind],
            (alpha * (self._left @ weights))[chosen],
            np.full(level_start[1], 1 / level_start[1]),
        )
