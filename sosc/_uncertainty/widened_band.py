"""A band made of a fit's own limits at each time, at the higher level at which all hold at once.

It serves fits like which no samples are drawn: with a fixed parameter, a prior, robust errors or no
failure. It also serves a lone rate after a fixed time, whose limits are exact. Its critical value
is that level, in standard deviations.
"""

import math

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import normal_quantile
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._models.families.parametric import BAND_LEVELS
from .choice import Choice, uncertainty_of
from .kinds import Uncertainty
from .pointwise import FailureProbability
from .quantity import Quantity


def is_never_drawn(estimate: Estimate) -> bool:
    model = estimate.model
    is_robust = model.effects.robust and estimate.can(Can.FORMULA)
    return bool(model.fixed or model.prior or model.never_fails or is_robust)


def widened_limits(quantity: Quantity, critical: float) -> tuple[FloatArray, FloatArray]:
    level = math.erf(critical / math.sqrt(2))
    lower, upper = uncertainty_of(quantity, Choice(), level).limits(quantity, level)
    return lower, upper


def widened_critical(estimate: Estimate, level: float) -> tuple[float, Uncertainty]:
    """Scheffe's, for the estimated parameters that move the curve. Under a prior, the least whose
    limits hold that share of the posterior's curves whole."""
    from scipy.special import chdtri

    model, cdf = estimate.model, FailureProbability(estimate, estimate.curve.time_of(BAND_LEVELS))
    uncertainty = uncertainty_of(cdf, Choice(), level)
    if estimate.posterior is not None:
        curves = cdf.at_draws(estimate.posterior.reshape(-1, model.size))
        ordered = np.sort(curves, axis=0).T
        columns = list(zip(ordered, curves.T, strict=True))
        at_most = np.min([np.searchsorted(*pair, "right") for pair in columns], axis=0)
        at_least = len(curves) - np.max([np.searchsorted(*pair) for pair in columns], axis=0)
        rank = np.quantile(np.minimum(at_most, at_least), 1 - level, method="lower")
        return normal_quantile(max(1 - 2 * rank / (len(curves) + 1), level)), uncertainty
    is_free = ~model.is_fixed
    has_level = Can.RESCALE in model.family.can and 0 not in model.fixed_places
    moved = not has_level and estimate.one_focus[is_free].any()
    freedom = max(np.count_nonzero(is_free[model.parts.baseline]) + moved, 1)
    return math.sqrt(chdtri(freedom, 1 - level)), uncertainty
