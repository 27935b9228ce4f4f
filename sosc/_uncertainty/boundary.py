"""Limits for a fit that has a parameter on the bound of its range, or near it.

Neither draws nor the delta method leave that bound as far as the data allows. So the parameter is
held at several values along its profile likelihood. Each such refit takes its share of the level,
and the other parameters' errors get the rest. A limit is the farthest that any refit gives.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.hints import Floats
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._kernels.core import Link
from .profile import Profile

_ANGLES = np.linspace(0, np.pi / 2, 6)  # their sine is the held parameter's share of the level
_NEAR = 2  # standard errors
_FAR = 20.0  # on its line, for a parameter that the data does not limit
_ROUNDING = 1e-8  # of a deviance


class Boundary(NamedTuple):
    """A parameter that the data limits on one side only."""

    parameter: int  # its index
    side: int  # on which its limit lies: -1 below, 1 above
    is_empty_stage: bool  # the first is one if nothing failed at all. Otherwise it is the frailty
    first_stage: int  # counted from 0, the first whose hazard depends on it

    def cutoff(self, deviations: float) -> float:
        """The deviance at a limit that is so many standard errors away.

        The chance of no failure is exp(-expected), so an empty stage takes Poisson's exact limit.
        """
        if not self.is_empty_stage:
            return deviations**2
        return -2 * math.log(max(math.erfc(deviations / math.sqrt(2)) / 2, 1e-300))

    def profile_level(self, level: float) -> float:
        """The level at which a profile interval reaches as far as the limit of this `level`."""
        return min(math.erf(math.sqrt(self.cutoff(normal_quantile(level)) / 2)), 1 - 1e-16)


class Refit(NamedTuple):
    estimate: Estimate  # whose held parameter has no variance
    level: float  # for the errors of the other parameters
    is_limited: bool  # if not, the data would allow the held parameter to go on for ever


class Boundaries:
    """Those of an estimate that bear on its first so many stages. They need its sample."""

    def __init__(self, estimate: Estimate, stages: float = np.inf) -> None:
        self._estimate, self._refits = estimate, dict[float, list[Refit]]()
        kinds = () if estimate.sample is None else (_empty_stage, _common, _frailty)
        every = [each for kind in kinds for each in kind(estimate)]
        is_fixed = estimate.model.is_fixed
        self.each = [
            each for each in every if each.first_stage < stages and not is_fixed[each.parameter]
        ]

    @cached_property
    def pinned(self) -> Estimate | None:
        """The estimate without the variance that an ordered load gives an empty stage's alpha."""
        cov = self._estimate.cov
        for index in (each.parameter for each in self.each if each.is_empty_stage):
            if cov[index, index] > 0:
                cov = cov - np.outer(cov[index], cov[index] / cov[index, index])
                cov[index] = cov[:, index] = 0
                return self._estimate._replace(flat_cov=cov.ravel())
        return None

    def refits(self, level: float) -> list[Refit]:
        if level not in self._refits:
            self._refits[level] = [
                refit for each in self.each for refit in _refits_along(self._estimate, each, level)
            ]
        return self._refits[level]

    def psi_at(self, boundary: Boundary, deviations: float) -> FloatArray:
        """The best fit with that parameter at its limit of so many standard errors."""
        return _refit(self._profile, boundary, boundary.cutoff(deviations), 0).estimate.model.psi

    @cached_property
    def _profile(self) -> Profile:
        return Profile(self._estimate)


def _common(estimate: Estimate) -> list[Boundary]:
    """That no part was taken along is like a stage without a failure."""
    model, index = estimate.model, estimate.model.parts.common.start
    if not model.is_common_at_an_end:
        return []
    return [Boundary(index, 1 if model.psi[index] < 0 else -1, True, 1)]


def _frailty(estimate: Estimate) -> list[Boundary]:
    model = estimate.model
    if not model.effects.frail:
        return []
    is_near = is_near_no_frailty(model.frailty, estimate.flat_cov[-1])
    return [Boundary(model.size - 1, 1, False, 0)] if is_near else []


def is_near_no_frailty(frailty: Floats, variance: Floats) -> BoolArray:
    return np.logical_or(variance == 0, frailty**2 < _NEAR**2 * variance)


def _empty_stage(estimate: Estimate) -> list[Boundary]:
    """Under an ordered load, its estimate is the neighbour's alpha. Under any other it is 0."""
    model, history = estimate.model, estimate.history
    if model.never_fails:
        index = int(np.argmin(model.is_fixed))
        return [Boundary(index, -1 if estimate.parameters.line[index] > 0 else 1, True, 0)]
    index = model.parts.load.stop - 1
    if index < model.parts.load.start or not (np.isinf(model.psi[index]) or model.load.ordered):
        return []
    first_stage = model.stages - 1 if model.load.by_stage else 1
    later_failures = history.failures_from(first_stage) > 0
    if np.isfinite(model.psi[index]):
        return [] if later_failures else [Boundary(index, 1, True, first_stage)]
    side = -1 if model.psi[index] > 0 else 1
    return [Boundary(index, side, True, 0 if later_failures else first_stage)]


def _refits_along(estimate: Estimate, boundary: Boundary, level: float) -> Iterator[Refit]:
    profile, deviations = Profile(estimate), normal_quantile(level)
    for angle in _ANGLES.tolist():
        if cutoff := boundary.cutoff(deviations * math.sin(angle)):
            rest = math.erf(deviations * math.cos(angle) / math.sqrt(2))
            yield _refit(profile, boundary, cutoff, rest)


def _refit(profile: Profile, boundary: Boundary, cutoff: float, level: float) -> Refit:
    estimate, index = profile.estimate, boundary.parameter
    with np.errstate(all="ignore"):
        line = profile.searched_limit(index, boundary.side, cutoff)
        is_limited = math.isfinite(line)
        psi = profile.held({index: line if is_limited else math.copysign(_FAR, line)})[1]
        psi = _at_end_if_as_likely(profile, psi, index)
        information = profile.kernel.at(psi)[2]
    varies = np.isfinite(psi) & (information.diagonal() > 0)
    varies[estimate.model.parts.frailty] &= psi[estimate.model.parts.frailty] > 0
    varies[estimate.model.parts.common] &= np.abs(psi[estimate.model.parts.common]) < _FAR
    varies[[estimate.model.quotient(index)[0], *estimate.model.fixed_places]] = False
    model, cov = replace(estimate.model, psi=psi), _covariance(information, varies)
    return Refit(estimate._replace(model=model, flat_cov=cov.ravel()), level, is_limited)


def _at_end_if_as_likely(profile: Profile, psi: FloatArray, held: int) -> FloatArray:
    """A search only nears an end of the linear load, and leaves its slope a vast variance."""
    slope = profile.load.start
    if profile.model.load.link != Link.LINEAR or held == slope or "slope" in profile.model.fixed:
        return psi
    at_end = psi.copy()
    at_end[slope] = math.copysign(math.inf, psi[slope])
    return at_end if profile.deviance(at_end) <= profile.deviance(psi) + _ROUNDING else psi


def _covariance(information: FloatArray, varies: BoolArray) -> FloatArray:
    """Of the parameters that vary, with zeros for the others."""
    block, cov = np.ix_(varies, varies), np.zeros(information.shape)
    scale = np.sqrt(information.diagonal()[varies])
    scales = np.outer(scale, scale)
    cov[block] = np.linalg.pinv(information[block] / scales, hermitian=True) / scales
    return cov


def envelope(limits: list[FloatArray]) -> FloatArray:
    """The least lower limit and the greatest upper one."""
    lowers, uppers = np.swapaxes(limits, 0, 1)
    return np.array([np.fmin.reduce(lowers), np.fmax.reduce(uppers)])
