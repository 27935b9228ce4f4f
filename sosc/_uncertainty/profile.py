"""Profile likelihood for any baseline and load.

Most limits are found directly, as the farthest points of the likelihood's contour. The others take
a search along the profile. Holding a parameter fixed is a linear constraint on psi, so each point
of that is a Newton search in a plane, and for the increasing load in a cone as well.
"""

from functools import cache

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._kernels import core
from .._kernels.core import Link
from .._models.hazard import HazardModel

_LOG_RANGE = 300.0
_LINEAR_RANGE = 15.0  # on its line, the linear load is then at its end but for rounding


class Profile:
    def __init__(self, estimate: Estimate) -> None:
        self.estimate, self.model = estimate, estimate.model
        self.kernel = estimate.engine.holding()
        self.peak: float = 0.0 if self.model.never_fails else self.kernel.at(self.model.psi)[0]
        self.load = self.model.parts.load
        self.latest = self.model.psi  # where the next search starts
        self.units = _units(estimate)

    def deviance(self, psi: FloatArray) -> float:
        drop = 2 * (self.peak - self.kernel.at(psi)[0])
        return drop if np.isfinite(drop) else np.inf

    def limits(self, indices: list[int], cutoff: float) -> FloatArray:
        """Where each parameter's deviance reaches `cutoff`, below and above, on its line."""
        return self.completed(self.direct_limits(indices, cutoff), indices, cutoff)

    def completed(self, lines: FloatArray, indices: list[int], cutoff: float) -> FloatArray:
        """Those limits, with a search for each that is NaN."""
        for row, column in np.argwhere(np.isnan(lines)).tolist():
            lines[row, column] = self.searched_limit(indices[column], 2 * row - 1, cutoff)
        return lines

    def direct_limits(self, indices: list[int], cutoff: float) -> FloatArray:
        """By Newton's steps on the contour. NaN where those fail."""
        model = self.model
        if model.load.link == Link.LINEAR or model.never_fails:  # the first can have two peaks
            return np.full((2, len(indices)), np.nan)
        contour = contour_of(self.kernel, model)
        return contour_lines(contour, self.estimate, indices, np.sqrt(cutoff))

    def searched_limit(self, index: int, side: int, cutoff: float) -> float:
        """The limit below (-1) or above (1), by a bracketed search along the profile."""
        from scipy.optimize import brentq

        estimate, model = self.estimate, self.model
        centre = estimate.parameters.line[index]
        stride = np.nan_to_num(
            estimate.parameters.line_stderr[index], nan=self.units[index]
        ) * np.sqrt(cutoff)
        if centre == side * np.inf or stride == 0:
            return centre
        of_load = index in range(model.size)[self.load]
        unit = self.units[index]
        bound = 700 * unit + abs(centre) if index < self.load.start else _LOG_RANGE * unit
        floored = (of_load and model.load.ordered) or index >= model.parts.frailty.start
        floor = 0.0 if floored else -bound
        self.latest = model.psi

        @cache  # each search starts from the last, so a second one could round differently
        def excess(line: float) -> float:
            deviance, psi = (0.0, model.psi) if line == centre else self.held({index: line})
            if deviance < 2 * cutoff:
                self.latest = psi
            return float(np.sqrt(np.clip(deviance, 0, 1e6)) - np.sqrt(cutoff))

        inside, stride = centre, min(stride, 2 * unit)
        if np.isinf(centre):  # any point within the limit will do as a start
            towards_centre = -side * unit * np.append(0, np.geomspace(1, _LOG_RANGE, 8))
            inside = next((line for line in towards_centre.tolist() if excess(line) <= 0), centre)
            if inside == centre:
                return centre
        while True:
            outside = float(np.clip(inside + side * stride, floor, bound))
            if outside != inside and excess(outside) > 0:
                return brentq(excess, inside, outside, xtol=1e-10 * stride, rtol=1e-14, disp=False)
            if outside in (floor, bound):
                return 0.0 if outside == floor == 0 else side * np.inf
            inside, stride = outside, 1.5 * stride

    def held(self, lines: dict[int, float]) -> tuple[float, FloatArray]:
        """The least deviance with these parameters held on their lines, and where it is reached."""
        model, load, part = self.model, self.load, self.model.parts.baseline
        fixed = np.flatnonzero(model.is_fixed).tolist()
        lines = {index: self.estimate.parameters.line[index] for index in fixed} | lines
        psi, normals = np.array(self.latest), np.zeros((len(lines), model.size))
        if model.load.link == Link.LINEAR:  # from its very end the search could not return
            psi[load] = np.clip(psi[load], -12, 12)
        own = {index: line for index, line in lines.items() if index < part.stop}
        psi[part], normals[: len(own), part] = model.family.hold(psi[part], own, model.origin)
        for row, index in enumerate(sorted(lines.keys() - own.keys()), len(own)):
            psi[index] = line = lines[index]
            normals[row, index] = 1
            if model.load.ordered and index < load.stop:
                psi[load.start : index] = np.minimum(psi[load.start : index], line)
                psi[index : load.stop] = np.maximum(psi[index : load.stop], line)
                psi[index] = line
        best, psi = self._climb(psi, normals)
        return 2 * (self.peak - best) if np.isfinite(best) else np.inf, psi

    def _climb(self, psi: FloatArray, normals: FloatArray) -> tuple[float, FloatArray]:
        moving = np.isfinite(psi) | normals.any(axis=0)
        load = slice(self.load.start, self.load.stop - np.count_nonzero(~moving))
        frailty = self.model.parts.frailty
        value, gradient, information = self.kernel.at(psi)
        for _ in range(200 if np.count_nonzero(moving) > len(normals) else 0):
            if not (np.isfinite(value) and np.isfinite(information).all()):
                break
            step = np.zeros(psi.size)
            step[moving] = self._step(
                psi[moving],
                gradient[moving],
                information[np.ix_(moving, moving)],
                normals[:, moving],
                load,
                self.units[moving],
            )
            gain = gradient @ step  # far from the peak, a rough answer will do
            if gain < 1e-10 + 1e-12 * min(self.peak - value, 1e100) ** 2:
                return value + max(gain, 0) / 2, psi
            step /= max(1, np.abs(step / self.units)[self.load.start :].max(initial=0) / 3)
            for _ in range(40):
                step[frailty] = np.maximum(step[frailty], -psi[frailty])
                trial = self.kernel.at(psi + step)
                if trial[0] > value:
                    break
                step /= 2
            else:
                break
            psi, (value, gradient, information) = psi + step, trial
        return value, psi

    def _step(
        self,
        psi: FloatArray,
        gradient: FloatArray,
        information: FloatArray,
        normals: FloatArray,
        load: slice,
        units: FloatArray,
    ) -> FloatArray:
        """The best step of the quadratic model that stays in the planes."""
        basis, ordered = np.eye(psi.size), self.model.load.ordered
        floor = 1e-12 / np.append(np.ones(load.start), units[load.start :]) ** 2
        if ordered:  # in the rises from stage to stage, order is a set of bounds
            basis[load, load] = np.tri(psi[load].size)
        basis /= np.sqrt(np.abs(np.sum(basis * (information @ basis), axis=0)) + floor)
        # The linear load is not concave everywhere; mirrored curvature still leads uphill.
        if not np.isfinite(scaled := basis.T @ information @ basis).all():
            return np.zeros(psi.size)
        values, vectors = np.linalg.eigh(scaled)
        root = np.sqrt(np.maximum(np.abs(values), 1e-12))
        target, across = vectors.T @ (basis.T @ gradient) / root, normals @ basis
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        tilts, free = list(across @ vectors / root), target
        while tilts:  # Gram and Schmidt's projection
            tilt = tilts.pop()
            free, *tilts = (row - tilt * (tilt @ row) / (tilt @ tilt) for row in (free, *tilts))
        rises, least = vectors @ (free / root), np.full(psi.size, -np.inf)
        if ordered:
            least[load] = -np.maximum(np.diff(psi[load], prepend=0), 0) / np.diag(basis)[load]
        if self.model.effects.frail:
            least[-1] = -psi[-1] / basis[-1, -1]
        if (rises < least - 1e-12).any():
            from scipy.optimize import lsq_linear

            matrix = np.vstack([(vectors * root).T, 1e6 * across])
            wanted = np.append(target, np.zeros(len(normals)))
            rises = lsq_linear(matrix, wanted, (least, np.inf), method="bvls", tol=1e-14).x
        step = basis @ rises
        for normal in normals:  # rounding must not leave the planes
            step[np.flatnonzero(normal)[0]] -= normal @ step
        return step


def bounds_of(model: HazardModel, in_order: bool = True) -> FloatArray:
    """The least and the greatest of each entry of psi. An ordered load's are for its rises."""
    bounds = np.multiply.outer([-np.inf, np.inf], np.ones(model.size))
    bounds[0, model.parts.frailty] = 0
    if model.load.link == Link.LINEAR:
        bounds[:, model.parts.load] = [[-_LINEAR_RANGE], [_LINEAR_RANGE]]
    if model.load.ordered and in_order:
        bounds[0, model.parts.load] = 0
    stays = (model.psi < bounds[0]) | (model.psi > bounds[1])
    stays[model.fixed_places] = True
    stays[model.parts.common] |= model.is_common_at_an_end
    return np.where(stays, model.psi, bounds)


def contour_of(kernel: core.Likelihood, model: HazardModel) -> "core.Contour":
    load = model.parts.load
    ordered = (load.start, load.stop) if model.load.ordered else (0, 0)
    return core.Contour(kernel, model.psi, bounds_of(model), *ordered)


def contour_lines(
    contour: "core.Contour", estimate: Estimate, indices: list[int], deviations: float
) -> FloatArray:
    """The lower and the upper limit of each parameter, on its line. NaN where the search failed."""
    model, columns = estimate.model, np.arange(len(indices))
    target = core.Quotients([*map(model.quotient, indices)], model.size)
    endings, _, psi = contour.limits(target, np.array([-deviations, deviations]))
    lines = np.where(
        endings == core.Ending.REACHED, model.line_of(psi)[:, columns, indices], np.nan
    )
    if model.is_common_at_an_end:  # the contour holds it there
        lines[:, np.equal(indices, model.parts.common.start)] = np.nan
    if model.load.link == Link.LINEAR and (slope := model.parts.load.start) in indices:
        ends = lines[:, indices.index(slope)]
        ends[np.abs(ends) >= _LINEAR_RANGE] *= np.inf
    if own := [index for index in indices if index < model.theta.size]:
        # A parameter may fall as its quotient rises, as a scale does with the level.
        jacobian = model.family.to_line(model.theta, model.origin)[1]
        falling = [indices.index(i) for i in own if jacobian[i, model.quotient(i)[0]] < 0]
        lines[:, falling] = lines[::-1, falling]
    return lines


def _units(estimate: Estimate) -> FloatArray:
    """For each parameter, a change on its line that counts as large."""
    model, units = estimate.model, np.ones(estimate.model.size)
    units[model.parts.baseline] = model.family.units(model.origin)
    units[model.parts.load] /= model.load.span(model.stages, model.n)
    if model.effects.terms:
        terms = model.effects.matrix(estimate.history, False)[:, model.effects.stress is not None :]
        spans = np.ptp(terms, axis=0)  # a term with a fixed coefficient may be constant
        units[model.parts.coefficients] /= np.where(spans > 0, spans, 1)
    return units
