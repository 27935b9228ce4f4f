"""Joint confidence regions: the parameters within a radius, in some distance, of the estimate."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError, EstimationError
from .._estimators.estimate import Estimate
from .._estimators.known_shape import KnownShape, stage_totals
from .._kernels.core import Link
from .intervals import obstacle_to_exact, pivots
from .profile import Profile


class Divergence(NamedTuple):
    """A sum over failures of term(log theta / theta'), and the distance that it is shown as.

    Each term is about x ** 2 for a small x, so the sum tends to chi-square.
    """

    term: Callable[[FloatArray], FloatArray]
    reach: Callable[[FloatArray], FloatArray]  # the positive x at which a term has this value
    shown: Callable[[FloatArray], FloatArray]


def _log_cosh_term(x: FloatArray) -> FloatArray:
    return 8 * np.log1p(2 * np.sinh(x / 4) ** 2)


def _log_cosh_reach(term: FloatArray) -> FloatArray:
    return 4 * np.arcsinh(np.sqrt(np.expm1(term / 8) / 2))


DIVERGENCES = {
    "jeffreys": Divergence(
        lambda x: 4 * np.sinh(x / 2) ** 2,
        lambda term: 2 * np.arcsinh(np.sqrt(term) / 2),
        np.asarray,
    ),
    "hellinger": Divergence(
        _log_cosh_term, _log_cosh_reach, lambda total: np.sqrt(-2 * np.expm1(-total / 8))
    ),
    "renyi": Divergence(_log_cosh_term, _log_cosh_reach, lambda total: total / 2),
}


class Radius(NamedTuple):
    shown: float
    cutoff: float  # on a scale like chi-square's, which neither overflows nor flattens
    exact: bool


def radius_of(estimate: Estimate, method: str, level: float) -> Radius:
    from scipy.special import chdtri

    if estimate.psi.size == 0:
        raise DataError("this fit has no parameters, so it has no region: use fit.band()")
    cutoff = float(chdtri(estimate.psi.size, 1 - level))
    if method == "likelihood":
        return Radius(cutoff, cutoff, False)
    if method != "wald" and not isinstance(estimate.baseline, KnownShape):
        raise DataError(
            f"method={method!r} needs the exponential baseline or a known shape: "
            'use method="likelihood" or "wald"'
        )
    by_stage = estimate.load.link in (Link.FREE, Link.INCREASING)
    if np.isnan(estimate.parameters.stderr).any() or (
        method != "wald" and by_stage and not np.all(pivots(estimate))
    ):
        raise EstimationError(
            f"stage {estimate.stages} or one before it has no failure or no time at risk, so the "
            f'{method} region has no centre: use method="likelihood", or fit load="power"'
        )
    if method == "wald":
        return Radius(cutoff, cutoff, False)
    divergence = DIVERGENCES[method]
    if estimate.load.link not in (Link.POWER, Link.LINEAR):
        cutoff = _exact_cutoff(divergence, tuple(pivots(estimate)[0].tolist()), level, cutoff)
        shown = float(divergence.shown(np.array(cutoff)))
        return Radius(
            shown, cutoff, not (obstacle_to_exact(estimate) or estimate.data._rounding_notes)
        )
    # A link's regions are asymptotic, and stated in the distance for one system.
    systems = estimate.data.systems
    if method != "hellinger":
        return Radius(float(divergence.shown(np.array(cutoff / systems))), cutoff, False)
    squared = cutoff / (4 * systems)
    cutoff = -8 * systems * np.log1p(-squared / 2) if squared < 2 else np.inf
    return Radius(float(np.sqrt(squared)), float(cutoff), False)


@lru_cache(maxsize=64)  # many samples share one design
def _exact_cutoff(
    divergence: Divergence, counts: tuple[float, ...], level: float, guess: float
) -> float:
    """The quantile of a sum of independent terms, each a function of one gamma variable.

    Their laws are convolved on a lattice. All are positive, so cutting each off loses nothing.
    """
    from scipy.signal import fftconvolve
    from scipy.special import gammainc

    cells, top = 2**15, 2 * guess or 1e-9
    while True:
        edges = (np.arange(cells) + 0.5) * top / cells
        total = np.ones(1)
        for count, repeats in zip(*np.unique(counts, return_counts=True), strict=True):
            with np.errstate(over="ignore"):
                ratio = np.exp(divergence.reach(edges / count))
            mass = np.diff(
                gammainc(count, count * ratio) - gammainc(count, count / ratio), prepend=0
            )
            for digit in bin(repeats)[:1:-1]:
                if digit == "1":
                    total = fftconvolve(total, mass)[:cells]
                mass = fftconvolve(mass, mass)[:cells]
        cdf = np.cumsum(total)
        if cdf[-1] > level or top > 1e15:
            return float(np.interp(level, cdf, edges))
        top *= 4


def excess(estimate: Estimate, method: str, cutoff: float, values: FloatArray) -> FloatArray:
    """For each row of parameter values: positive outside the region, and smooth across its edge."""
    own, line = estimate.own, estimate.line_at(values)
    with np.errstate(all="ignore"):
        if method == "likelihood":
            profile, baseline = Profile(estimate), estimate.baseline
            rows = (
                np.append(baseline.from_logs(row[:own], estimate.origin), row[own:]) for row in line
            )
            result = np.array([profile.deviance(psi) for psi in rows])
        elif method == "wald":
            result = _wald(estimate, line, values)
        else:
            result = _divergence(estimate, DIVERGENCES[method], line)
        result = result - min(cutoff, 1e300)
        if estimate.load.link == Link.INCREASING:
            fall = -np.diff(line[:, own:], prepend=0).min(axis=1, initial=np.inf)
            result = np.maximum(result, 20 * (fall - 1e-12))
    return np.where(np.isnan(result) | np.isnan(line).any(axis=1), np.inf, result)


def _wald(estimate: Estimate, line: FloatArray, values: FloatArray) -> FloatArray:
    parameters = estimate.parameters
    apart = line - parameters.line
    if estimate.load.link == Link.LINEAR:  # like its interval, on the slope's own scale
        apart[:, -1] = (values[:, -1] - parameters.values[-1]) / parameters.slopes[-1]
    return np.sum(apart @ np.linalg.inv(parameters.line_cov) * apart, axis=1)


def _divergence(estimate: Estimate, divergence: Divergence, line: FloatArray) -> FloatArray:
    counts, exposures = stage_totals(estimate)
    centre = estimate.psi[0] + np.log(estimate.alpha)
    if estimate.load.link == Link.INCREASING:  # the free ball, which is then cut to the cone
        centre = np.log(counts / exposures)
    apart = line[:, :1] + np.log(estimate.alpha_at(line)) - centre
    return divergence.term(apart[:, counts > 0]) @ counts[counts > 0]
