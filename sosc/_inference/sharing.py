"""The likelihood ratio test of a known load."""

from functools import cached_property
from math import asin, pi

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import EstimationError
from .._estimators.estimate import Estimate
from .._estimators.exposures import stage_totals
from .._kernels import core
from .._models.families import Can
from .._models.loads import Load
from .draws import USUAL_DRAWS, Settings, work_of
from .plan import draw_under


class RatioTest:
    """The alternative multiplies the null's load, so that it always contains the null."""

    def __init__(self, null: Estimate, alternative: Load) -> None:
        self.null, self.alternative, self.fixed = null, alternative, null.rule
        rule = alternative.rule(null.model.stages, null.model.n)
        self.rule = self.fixed._replace(link=rule.link, stress=rule.stress, rising=rule.rising)
        self.gap = null.model.family.known_hazard(null.events)[0]

    def make(self, capacity: int) -> "core.Statistic":
        family = self.null.model.family
        fixed = family.likelihood(self.fixed, capacity) if family.names else None
        return core.LikelihoodRatio(family.likelihood(self.rule, capacity), fixed)

    @cached_property
    def observed(self) -> float:
        """NaN if the alternative's likelihood is unbounded."""
        return self.make(self.null.events.capacity).observe(self.null.events, self.gap)

    def simulated(self, settings: Settings) -> FloatArray:
        return draw_under(
            self.null, self.make, settings, work_of(self.null.events, self.alternative)
        )

    def information(self) -> FloatArray:
        """About the alternative's parameters under the null, the baseline's being unknown."""
        null, model = self.null, self.null.model
        kernel = model.family.likelihood(self.rule, null.events.capacity)
        kernel.use(null.events, self.gap)
        whole = kernel.at(np.append(model.psi, np.zeros(self.alternative.size(model.stages))))[2]
        if null.can(Can.RATE) and self.alternative.ordered:
            counts = stage_totals(null)[0]  # the expected information, which equal counts make even
            if counts.all():
                return np.diag(counts[1:]) - np.outer(counts[1:], counts[1:]) / counts.sum()
        known, added = slice(model.size), slice(model.size, None)
        cross = whole[known, added]
        return whole[added, added] - cross.T @ np.linalg.solve(whole[known, known], cross)

    def mixture(self, settings: Settings) -> FloatArray:
        """The limit's weights on chi-square with 0, 1, 2, ... degrees of freedom."""
        if self.rule.rising:
            return np.array([0.5, 0.5])
        if self.alternative.is_scalar:
            return np.array([0.0, 1.0])
        information = self.information()
        if not self.alternative.ordered:
            freedom = np.linalg.matrix_rank(information, 1e-9 * max(np.trace(information), 1))
            return np.eye(freedom + 1)[-1]
        while information.size and information[-1, -1] == 0:  # a last stage that nobody was in
            information = information[:-1, :-1]
        return level_probabilities(information, settings)


def mixture_tail(weights: FloatArray, statistic: float) -> float:
    from scipy.special import chdtrc

    if statistic <= 1e-12:
        return 1.0
    return float(weights[1:] @ chdtrc(np.arange(1, weights.size), statistic))


def level_probabilities(information: FloatArray, settings: Settings) -> FloatArray:
    """The law of the number of rises in the increasing estimate, from that of log alpha."""
    size = len(information)
    unit = np.eye(size) - 1 / (size + 1)
    if size == 0 or np.allclose(information * unit[0, 0], unit * information[0, 0], rtol=1e-9):
        weights = np.ones(1)
        for stages in range(2, size + 2):  # equal weights: Stirling numbers over a factorial
            weights = np.convolve(weights, [stages - 1, 1]) / stages
        return weights
    rises = np.tri(size).T @ information @ np.tri(size)
    if np.linalg.eigvalsh(rises)[0] <= 1e-12 * np.trace(rises):
        raise EstimationError(
            "some stage was never at risk beside the others, so the asymptotic law is unknown: "
            'use method="auto" or alternative="power-increasing"'
        )
    if size <= 3:
        none, every = _orthant(rises), _orthant(np.linalg.inv(rises))
        # The weights of the even and of the odd degrees each sum to one half.
        return np.array(
            [[0.5, 0.5], [none, 0.5, every], [none, 0.5 - every, 0.5 - none, every]][size - 1]
        )
    from scipy.optimize import nnls

    root = np.linalg.cholesky(rises).T
    normals = (settings.rng.standard_normal(size) for _ in range(settings.draws or USUAL_DRAWS))
    counts = [np.count_nonzero(nnls(root, normal, maxiter=50 * size)[0]) for normal in normals]
    return np.bincount(counts, minlength=size + 1) / len(counts)


def _orthant(cov: np.ndarray) -> float:
    """P(all positive) for up to three centred normals."""
    size, scale = len(cov), np.sqrt(np.diag(cov))
    angles = sum(asin(cov[i, j] / (scale[i] * scale[j])) for i in range(size) for j in range(i))
    return (1 + 2 * angles / pi) / 2**size
