"""Draws from a density that is known up to a constant, by adaptive importance sampling."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.threads import checkpoint, progress_bar

LogDensity = Callable[[FloatArray], FloatArray]  # of each row

_MOST_ROUNDS = 60
_LEAST_SHARE = 0.1  # of a round's draws, which their effective size is kept above while adapting
_GOOD_SHARE = 0.6
_COMPONENTS = 5
_MOST_COST = 60  # draws for each effective one


class Unsettled(Exception):
    """The density has no bulk that the draws could find. `spread` is theirs, by coordinate."""

    def __init__(self, spread: FloatArray) -> None:
        self.spread = spread


class Mixture(NamedTuple):
    """Of multivariate t laws, whose tails outlast those of the density."""

    shares: FloatArray
    centres: FloatArray
    roots: FloatArray  # Cholesky's, of each one's scale matrix

    @property
    def _freedom(self) -> int:
        return 3 + self.centres.shape[1]

    def draw(self, count: int, rng: "np.random.Generator") -> FloatArray:
        parts = []
        for size, centre, root in zip(rng.multinomial(count, self.shares), *self[1:], strict=True):
            stretch = np.sqrt(self._freedom / rng.chisquare(self._freedom, (size, 1)))
            parts.append(centre + stretch * rng.standard_normal((size, centre.size)) @ root.T)
        return np.vstack(parts)

    def log_parts(self, points: FloatArray) -> FloatArray:
        """A row for each law: the log of its part of the density, but for a constant."""
        rows, power = [], (self._freedom + points.shape[1]) / 2
        for share, centre, root in zip(*self, strict=True):
            squares = np.sum(((points - centre) @ np.linalg.inv(root).T) ** 2, axis=1)
            height = np.log(share) - np.log(root.diagonal()).sum()
            rows.append(height - power * np.log1p(squares / self._freedom))
        return np.array(rows)


def effective_size(weights: FloatArray) -> float:
    """Kish's."""
    return float(weights.sum() ** 2 / (weights @ weights)) if weights.any() else 0.0


def resampled(
    log_density: LogDensity, centre: FloatArray, cov: FloatArray, count: int, effective: int
) -> FloatArray:
    """So many draws in random order, taken from weighted ones of that effective size.

    `centre` and `cov` are a first guess. The seed is fixed.
    """
    rng = np.random.default_rng(0)
    mixture = _adapted(log_density, _around(centre, cov), rng)
    points, logs, reached = np.zeros((0, centre.size)), np.zeros(0), 0.0
    with progress_bar(effective, "posterior draws") as advance:
        while reached < effective:
            if len(points) > _MOST_COST * effective:
                raise Unsettled(points.std(axis=0))
            more, their_logs = _weighed(log_density, mixture, max(2_000, len(points) // 4), rng)
            points, logs = np.vstack([points, more]), np.append(logs, their_logs)
            before, reached = reached, effective_size(_weights(logs))
            advance(int(min(reached, effective)) - int(min(before, effective)))
    order = np.argsort(points[:, 0])  # so that the even picks below are even in it too
    edges = np.cumsum(_weights(logs)[order])
    picks = np.searchsorted(edges, (np.arange(count) + 0.5) / count * edges[-1])
    return points[rng.permutation(order[picks])]


def _weighed(
    log_density: LogDensity, mixture: Mixture, count: int, rng: "np.random.Generator"
) -> tuple[FloatArray, FloatArray]:
    checkpoint()
    points = mixture.draw(count, rng)
    logs = log_density(points) - np.logaddexp.reduce(mixture.log_parts(points))
    return points, np.where(np.isfinite(logs), logs, -np.inf)


def _weights(logs: FloatArray, power: float = 1.0) -> FloatArray:
    return np.exp(power * (logs - logs.max(initial=-1e300)))


def _adapted(log_density: LogDensity, mixture: Mixture, rng: "np.random.Generator") -> Mixture:
    """While the weights are too uneven, a power of them leads the mixture a part of the way."""
    count, settled = 1_000 + 200 * mixture.centres.shape[1], 0
    for _ in range(_MOST_ROUNDS):
        points, logs = _weighed(log_density, mixture, count, rng)
        possible, power = np.count_nonzero(logs > -np.inf), 1.0
        if possible < 5 * points.shape[1]:
            mixture = mixture._replace(roots=mixture.roots / 3)
            continue
        while effective_size(weights := _weights(logs, power)) < _LEAST_SHARE * possible:
            power *= 0.7
        settled += power == 1
        if power == 1 and (effective_size(weights) > _GOOD_SHARE * count or settled > 5):
            return mixture
        centre, cov = _moments(points, weights)
        if not cov.max() < 1e100:
            break
        if power < 1 and not settled:  # stretched along its way, so that it gathers speed
            way = centre - mixture.shares @ mixture.centres
            cov += np.outer(way, way)
        mixture = _clustered(points, weights, rng) if settled > 1 else _around(centre, cov)
    raise Unsettled(points.std(axis=0))


def _moments(points: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    centre = weights @ points / weights.sum()
    return centre, (weights * (points - centre).T) @ (points - centre) / weights.sum()


def _around(centre: FloatArray, cov: FloatArray) -> Mixture:
    return Mixture(np.ones(1), centre[None], _root_of(cov)[None])


def _root_of(cov: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.cholesky(cov + np.diag(1e-10 * cov.diagonal() + 1e-300)), float)


def _clustered(points: FloatArray, weights: FloatArray, rng: "np.random.Generator") -> Mixture:
    """For a skewed or a curved density, by some steps of EM. One law stays as wide as the whole."""
    weights = weights / weights.sum()
    centre, cov = _moments(points, weights)
    whole, steadying = _root_of(cov), 5 * centre.size / effective_size(weights)
    seeds = points[rng.choice(len(points), _COMPONENTS, replace=False, p=weights)]
    even = np.full(_COMPONENTS, 1 / _COMPONENTS)
    mixture = Mixture(even, seeds, np.tile(whole / 2, (_COMPONENTS, 1, 1)))
    for _ in range(10):
        parts = mixture.log_parts(points)
        owned = weights * (np.exp(parts - np.logaddexp.reduce(parts)) + 1e-9)
        shares = owned.sum(axis=1)
        centres, covs = zip(*(_moments(points, each) for each in owned), strict=True)
        pulls = steadying / (steadying + shares)  # towards the whole, for a law with few draws
        roots = [_root_of(c + pull * (cov / 4 - c)) for c, pull in zip(covs, pulls, strict=True)]
        mixture = Mixture(shares / shares.sum(), np.array(centres), np.array(roots))
    return Mixture(
        np.append(0.85 * mixture.shares, 0.15),
        np.vstack([mixture.centres, centre]),
        np.vstack([mixture.roots, 1.5 * whole[None]]),
    )
