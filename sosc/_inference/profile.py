"""Profile likelihood for any baseline and load.

Holding one parameter fixed is a linear constraint on psi, so each profile is a Newton search in a
plane, and for the increasing load in a cone as well.
"""

from functools import cache

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._kernels.core import Link

_LOG_RANGE = 300.0


class Profile:
    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self.kernel = estimate.likelihood()
        self.peak: float = self.kernel.at(estimate.psi)[0]
        self.ordered = estimate.load.link == Link.INCREASING
        self.latest = estimate.psi

    def deviance(self, psi: FloatArray) -> float:
        drop = 2 * (self.peak - self.kernel.at(psi)[0])
        return drop if np.isfinite(drop) else np.inf

    def limit(self, index: int, side: int, cutoff: float) -> float:
        """Where on its line, below (-1) or above (1), a parameter's deviance reaches `cutoff`."""
        from scipy.optimize import brentq

        estimate, own = self.estimate, self.estimate.own
        centre = estimate.parameters.line[index]
        stride = np.nan_to_num(estimate.parameters.line_stderr[index], nan=1.0) * np.sqrt(cutoff)
        if centre == side * np.inf or stride == 0:
            return centre
        bound = 700.0 if index < own else _LOG_RANGE
        if index >= own and estimate.load.link == Link.POWER:
            bound /= estimate.stages
        floor = 0.0 if self.ordered and index >= own else -bound
        self.latest = estimate.psi

        @cache  # each search starts from the last, so a second one could round differently
        def excess(line: float) -> float:
            deviance, psi = (0.0, estimate.psi) if line == centre else self._held(index, line)
            if deviance < 2 * cutoff:
                self.latest = psi
            return float(np.sqrt(np.clip(deviance, 0, 1e6)) - np.sqrt(cutoff))

        inside = centre if np.isfinite(centre) else -side * min(40, bound)
        stride = min(stride, 2)
        while True:
            outside = float(np.clip(inside + side * stride, floor, bound))
            if outside != inside and excess(outside) > 0:
                if excess(inside) > 0:
                    return inside
                return brentq(excess, inside, outside, xtol=1e-10 * stride, rtol=1e-14, disp=False)
            if outside in (floor, bound):
                return 0.0 if outside == floor == 0 else side * np.inf
            inside, stride = outside, 1.5 * stride

    def _held(self, index: int, line: float) -> tuple[float, FloatArray]:
        """The least deviance with one parameter held at `line`, and where it is reached."""
        estimate, own = self.estimate, self.estimate.own
        normal, value = np.zeros(estimate.psi.size), line
        if index < own:
            normal[:own], value = estimate.baseline.constraint(index, line, estimate.origin)
        else:
            normal[index] = 1
        psi = np.array(self.latest)
        if estimate.load.link == Link.LINEAR:  # from its very end the search could not return
            psi[own:] = np.clip(psi[own:], -12, 12)
        pivot = int(np.flatnonzero(normal)[0])
        if np.count_nonzero(normal) == 2:  # a far Weibull scale needs a small shape to start from
            psi[1] = min(psi[1], (abs(psi[0]) + 3) / abs(normal[1]))
        psi[pivot] = 0
        psi[pivot] = value - normal[:own] @ psi[:own]
        if self.ordered and index >= own:
            psi[own:index] = np.minimum(psi[own:index], line)
            psi[index:] = np.maximum(psi[index:], line)
        best, psi = self._climb(psi, normal)
        return 2 * (self.peak - best) if np.isfinite(best) else np.inf, psi

    def _climb(self, psi: FloatArray, normal: FloatArray) -> tuple[float, FloatArray]:
        moving = np.isfinite(psi)
        value, gradient, information = self.kernel.at(psi)
        for _ in range(200 if np.count_nonzero(moving) > 1 else 0):
            if not (np.isfinite(value) and np.isfinite(information).all()):
                break
            step = np.zeros(psi.size)
            step[moving] = self._step(
                psi[moving], gradient[moving], information[np.ix_(moving, moving)], normal[moving]
            )
            gain = gradient @ step
            if gain < 1e-10:
                return value + max(gain, 0) / 2, psi
            step /= max(1, np.abs(step[self.estimate.own :]).max(initial=0) / 3)
            for _ in range(40):
                trial = self.kernel.at(psi + step)
                if trial[0] > value:
                    break
                step /= 2
            else:
                break
            psi, (value, gradient, information) = psi + step, trial
        return value, psi

    def _step(
        self, psi: FloatArray, gradient: FloatArray, information: FloatArray, normal: FloatArray
    ) -> FloatArray:
        """The best step of the quadratic model that stays in the plane."""
        own = self.estimate.own
        basis = np.eye(psi.size)
        if self.ordered:  # in the rises from stage to stage, order is a set of bounds
            basis[own:, own:] = np.tri(psi.size - own)
        basis /= np.sqrt(np.abs(np.sum(basis * (information @ basis), axis=0)) + 1e-12)
        # The linear load is not concave everywhere; mirrored curvature still leads uphill.
        values, vectors = np.linalg.eigh(basis.T @ information @ basis)
        root = np.sqrt(np.maximum(np.abs(values), 1e-12))
        target, across = vectors.T @ (basis.T @ gradient) / root, basis.T @ normal
        across /= np.linalg.norm(across)
        if self.ordered:
            from scipy.optimize import lsq_linear

            least = -np.maximum(np.diff(psi[own:], prepend=0), 0) / np.diag(basis)[own:]
            bounds = np.append(np.full(own, -np.inf), least), np.inf
            matrix = np.vstack([(vectors * root).T, 1e6 * across])
            return (
                basis @ lsq_linear(matrix, np.append(target, 0), bounds, method="bvls", tol=1e-14).x
            )
        tilt = vectors.T @ across / root
        step = basis @ (vectors @ ((target - tilt * (tilt @ target) / (tilt @ tilt)) / root))
        pivot = np.flatnonzero(normal)[0]
        step[pivot] -= normal @ step  # rounding must not leave the plane
        return step
