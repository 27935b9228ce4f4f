"""The posterior of a parametric fit under priors on some of its parameters.

The others are flat on their line, but for `common` and the linear load's slope, which are flat in
themselves.
"""

from dataclasses import replace

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError, EstimationError
from .._data.history import History
from .._kernels.core import Link, Status
from .._models.hazard import HazardModel
from .diagnosis import Failure, no_estimate, term_at
from .estimate import Estimate
from .importance import Unsettled, resampled

_DRAWS = 10_000
# Of the weighted draws that those are picked from. With the fewer, theirs is still over 4,000.
_EFFECTIVE, _FEWEST_EFFECTIVE = 20_000, 8_000
_SLOW = 10_000  # work for each draw
_FIRST_RISE = 0.1  # of a log alpha or a frailty that starts on its bound


def prior_medians(model: HazardModel) -> dict[str, float]:
    medians = {name: prior.median for name, prior in model.prior.items()}
    model.checked_line(medians, "the median of the prior of {}")
    return medians


def check_proper(model: HazardModel, history: History, at_medians: Estimate | Failure) -> None:
    """Refuse a posterior without a finite mass. `at_medians` is the fit with the priors' own
    parameters fixed."""
    flat = [name for name in model.estimated_names if name not in model.prior]
    failures, load = np.count_nonzero(history.counted), model.names[model.parts.load]
    if not failures and flat:
        raise _improper(flat, "the sample has no failure")
    if "frailty" in flat:
        raise _improper(["frailty"], "no data rules out a variance near 0")
    has_flat_baseline = set(model.family.names) <= set(flat)
    if failures == 1 and has_flat_baseline and len(model.family.names) > 1:
        spread = [name for name in model.family.names if name not in ("scale", "mu")]
        raise _improper(spread, "one failure says too little of the spread of lives")
    first_failures = np.count_nonzero(history.counted & (history.stage == 0))
    if model.load.link == Link.LINEAR and "slope" in flat and first_failures < 2:
        raise _improper(load, "one first failure does not limit the load")
    if isinstance(at_medians, Failure):
        cause = str(no_estimate(at_medians, []))
        raise _improper(
            [name for name in _culprits(model, at_medians) if name in flat] or flat, cause
        )
    if not (model.load.ordered or model.load.link == Link.LINEAR):
        for index in np.flatnonzero(np.isinf(at_medians.model.psi)).tolist():
            raise _improper([model.names[index]], f"stage {model.stages} had no failure")


def _culprits(model: HazardModel, failure: Failure) -> list[str]:
    load = model.names[model.parts.load]
    if name := term_at(failure)[1]:
        return [name]
    if failure.status == Status.NO_SHAPE:
        return list(model.family.names)
    return load[failure.culprit - 1 : failure.culprit] if model.load.by_stage else load


def _improper(names: list[str], cause: str) -> EstimationError:
    needs = f"{' and '.join(names)} {'needs' if len(names) == 1 else 'each need'} a prior"
    return EstimationError(
        f"{needs}, or a value in fixed=, since the posterior is improper: {cause}"
    )


class Posterior:
    """Its density is over points that have the estimated entries of psi. In them a frailty, and
    each rise of an ordered load, stands as its log, so that it has no bound."""

    def __init__(self, start: Estimate) -> None:
        self.model = model = start.model
        self._kernel = start.engine.holding()
        self._places = np.delete(np.arange(model.size), model.fixed_places)
        is_logged = np.zeros(model.size, bool)
        is_logged[model.parts.frailty], is_logged[model.parts.load] = True, model.load.ordered
        self._is_logged = is_logged[self._places]

    def point_of(self, psi: FloatArray) -> FloatArray:
        point, load = np.nan_to_num(psi, posinf=5, neginf=-5), self.model.parts.load
        point[self.model.parts.common] = point[self.model.parts.common].clip(-5, 5)
        if self.model.load.ordered:
            point[load] = np.diff(np.maximum.accumulate(point[load]).clip(0), prepend=0)
        point = point[self._places]
        point[self._is_logged] = np.log(np.where(point > 0, point, _FIRST_RISE)[self._is_logged])
        return point

    def psi_of(self, points: FloatArray) -> FloatArray:
        psi, load = np.tile(self.model.psi, (len(points), 1)), self.model.parts.load
        psi[:, self._places] = np.where(self._is_logged, np.exp(points), points)
        if self.model.load.ordered:
            psi[:, load] = np.cumsum(psi[:, load], axis=1)
        return psi

    def log_density(self, points: FloatArray) -> FloatArray:
        psi = self.psi_of(points)
        logs = self._log_prior(psi) + points[:, self._is_logged].sum(axis=1)
        possible = np.isfinite(logs)
        if possible.any():
            logs[possible] += self._kernel.logliks(psi[possible])
        return np.where(np.isfinite(logs), logs, -np.inf)

    def _log_prior(self, psi: FloatArray) -> FloatArray:
        """The density of psi itself."""
        model, own = self.model, self.model.parts.baseline
        values, slopes = model.natural(model.line_of(psi))
        jacobian = model.family.to_line(psi[:, own], model.origin)[1]
        jacobian = jacobian[:, ~model.is_fixed[own]][:, :, self._places[self._places < own.stop]]
        logs = np.linalg.slogdet(jacobian)[1] + 0 * values.sum(axis=1)
        for index, name in enumerate(model.names):
            if name in model.prior:
                logs += model.prior[name].log_density(values[:, index])
            is_slope = model.load.link == Link.LINEAR and index == model.parts.load.start
            is_flat_itself = is_slope or (name == "common" and model.effects.has_common)
            if name in model.prior or (is_flat_itself and name not in model.fixed):
                logs += np.log(np.abs(slopes[:, index]))
        return logs

    def rough_cov(self, point: FloatArray) -> FloatArray:
        """From the likelihood's curvature, and no wider than about 1 where that has none."""
        psi = self.psi_of(point[None])[0]
        slopes = (self.psi_of(point + 1e-6 * np.eye(point.size)) - psi) / 1e-6
        information = np.nan_to_num(slopes @ self._kernel.at(psi)[2] @ slopes.T)
        scale = 1 / np.sqrt(np.abs(information.diagonal()) + 1)
        values, vectors = np.linalg.eigh(
            (information + np.eye(point.size)) * np.outer(scale, scale)
        )
        return (vectors / np.abs(values).clip(1e-8)) @ vectors.T * np.outer(scale, scale)


def posterior_estimate(known: HazardModel, starts: list[Estimate]) -> Estimate:
    """The medians, with draws. `known` has the load, the fixed values and the priors."""
    candidates = []
    with np.errstate(all="ignore"):
        for start in starts:
            model = replace(known, psi=start.model.psi, origin=start.model.origin)
            posterior = Posterior(start._replace(model=model))
            point = posterior.point_of(model.psi)
            candidates.append((posterior.log_density(point[None])[0], posterior, point))
        height, posterior, point = max(candidates, key=lambda each: each[0])
        if height == -np.inf:
            raise DataError("the priors' medians are values under which this sample cannot occur")
        effective = _EFFECTIVE if starts[0].engine.work < _SLOW else _FEWEST_EFFECTIVE
        try:
            points = resampled(
                posterior.log_density, point, posterior.rough_cov(point), _DRAWS, effective
            )
        except Unsettled as error:
            raise _unsettled(posterior.model, error.spread) from None
        return _at_medians(starts[0]._replace(model=posterior.model), posterior.psi_of(points))


def _unsettled(model: HazardModel, spread: FloatArray) -> EstimationError:
    names = sorted(model.estimated_names, key=lambda name: model.quotient(model.names.index(name)))
    widest = names[int(np.argmax(np.nan_to_num(spread, nan=np.inf)))]
    wanted = "a narrower prior" if widest in model.prior else "a prior"
    return EstimationError(
        f"{widest} needs {wanted}: the posterior is improper, or too spread out to be drawn from"
    )


def _at_medians(start: Estimate, draws: FloatArray) -> Estimate:
    """Its covariance is that of the draws on the line, carried back to psi."""
    model, own = start.model, start.model.parts.baseline
    lines = model.line_of(draws)
    psi = model.psi_at(np.median(lines, axis=0))
    psi[model.fixed_places] = model.psi[model.fixed_places]
    back = np.eye(model.size)
    back[own, own] = np.linalg.inv(model.family.to_line(psi[own], model.origin)[1])
    cov = back @ np.atleast_2d(np.cov(np.where(model.is_fixed, 0, lines).T)) @ back.T
    fitted = start._replace(model=replace(model, psi=psi), flat_cov=cov.ravel())
    engine = fitted.engine
    loglik = engine.holding().at(psi)[0] + engine.given().constant
    return fitted._replace(loglik=loglik, posterior=draws.ravel())
