"""The states of one system, which tell how many of each kind of its components have failed."""

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .laws import Graph, Law, law_of, path

MAX_STATES, _MOST_COMMON_STATES = 4_096, 512


class LikeStates:
    """The state of like components is their stage.

    `gamma` is the rate of each stage from the first, if every kind of component had a weight of 1.
    """

    def branches(
        self, gamma: FloatArray, weights: FloatArray, failed: int
    ) -> list[tuple[Law, Graph]]:
        """For each state that the system may be in: the law from there on, and the ways into it."""
        return [
            (law_of(self.graph(gamma, weights, failed, state)), past)
            for past, state in self.pasts(gamma, weights, failed)
        ]

    def graph(self, gamma: FloatArray, weights: FloatArray, failed: int, state: int = -1) -> Graph:
        """From that state on, or else from all the states of that many failures."""
        return path(gamma[failed:])

    def pasts(self, gamma: FloatArray, weights: FloatArray, failed: int) -> list[tuple[Graph, int]]:
        """The ways into each state of that many failures."""
        return [(path(_positive(gamma)[: failed + 1]), failed)]


class UnlikeStates(LikeStates):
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
                        "equal values and ages, or ask for fewer failures"
                    )
            level = list(states)[before:]
        self._left = counts - np.array(list(states))
        self._level = counts.sum() - self._left.sum(axis=1)
        self._possible = True if working is None else (self._left == working).all(axis=1)
        self._source, self._target, self._kind = np.reshape(edges, (-1, 3)).astype(np.int64).T

    def edges(self) -> tuple[IntArray, ...]:
        """Each one's source, target and kind, those of that kind that are left, and its level.

        Those of the last level lead to one more state, the stop.
        """
        last, kind = np.nonzero(self._left * (self._level == self._level[-1])[:, None])
        source, kind = np.append(self._source, last), np.append(self._kind, kind)
        target = np.append(self._target, np.full(last.size, self._level.size))
        return source, target, kind, self._left[source, kind], self._level[source]

    def common_edges(self) -> tuple[IntArray, ...]:
        """As `edges`, where a failure may take others along. Then follow the ways to choose those,
        and their number; on an edge to the stop, the least that will do."""
        from scipy.special import comb

        left, level, stop = self._left, self._level, self._level.size
        if stop > _MOST_COMMON_STATES:
            raise DataError(
                f"with a common cause a system has at most {_MOST_COMMON_STATES} states before it "
                "stops: give like components equal values and ages, or ask for fewer failures"
            )
        columns = []
        for source, kind in np.argwhere(left > 0):
            others = left[source] - np.eye(left.shape[1], dtype=np.int64)[kind]
            targets = np.flatnonzero((left <= others).all(axis=1))
            ways = np.append(comb(others, left[targets]).prod(axis=1), 1)
            taken = np.append(level[targets], level[-1] + 1) - level[source] - 1
            own = source, np.append(targets, stop), kind, left[source, kind], level[source]
            columns.append(np.broadcast_arrays(*own, ways, taken))
        return tuple(map(np.concatenate, zip(*columns, strict=True)))

    def graph(self, gamma: FloatArray, weights: FloatArray, failed: int, state: int = -1) -> Graph:
        later = (
            self._level >= failed if state < 0 else (self._left <= self._left[state]).all(axis=1)
        )
        return self._among(later, gamma, weights)

    def pasts(self, gamma: FloatArray, weights: FloatArray, failed: int) -> list[tuple[Graph, int]]:
        gamma = _positive(gamma)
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


def _positive(gamma: FloatArray) -> FloatArray:
    """A system has passed its past stages, even one whose alpha is estimated as 0."""
    return np.maximum(gamma, 1e-100 * gamma.max())
