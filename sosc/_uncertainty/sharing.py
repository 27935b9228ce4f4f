"""Tests of no load sharing, against a fit's own load, that need no simulated samples."""

import math
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._estimators.fitting import attempt
from .._models.families import Can
from .._models.loads import Load, NoLoad
from .adjusted import AdjustedRoot
from .draws import as_settings
from .mixtures import mixture_tail
from .ratio import load_ratio_test


class Evidence(NamedTuple):
    statistic: float
    weights: FloatArray  # in its law, of chi-square with 0, 1, 2, ... degrees of freedom


def sharing_pvalue(estimate: Estimate) -> float:
    """Adjusted where that can be, and else asymptotic. NaN unless the data alone gave the load."""
    model = estimate.model
    names = model.names[model.parts.load]
    if not names or model.prior or model.never_fails or model.fixed.keys() & names:
        return math.nan
    usual = adjusted_evidence if can_adjust(estimate) else _asymptotic_evidence
    evidence = (robust_evidence if model.effects.robust else usual)(estimate)
    return math.nan if evidence is None else mixture_tail(evidence.weights, evidence.statistic)


def robust_evidence(estimate: Estimate, null: Load | None = None) -> Evidence | None:
    """Wald's statistic, on the logs of the alphas or on the line of the load's one parameter."""
    spec = estimate.spec._replace(load=estimate.model.load.unordered)
    fitted = attempt(estimate.data, spec, estimate.model.effects.stress_as_term)
    if not isinstance(fitted, Estimate):
        return None
    model, load = fitted.model, fitted.model.parts.load
    shift, cov = model.psi[load], fitted.cov[load, load]
    if null is not None and null.is_shared:
        known = null.alpha(np.zeros(0), model.stages, model.n, model.stages)
        shift = shift - np.log(known[1:])
    if not (seen := cov.diagonal() > 0).any():
        return None
    statistic = float(shift[seen] @ np.linalg.solve(cov[np.ix_(seen, seen)], shift[seen]))
    if estimate.model.load.ordered and shift.size == 1:
        return Evidence(statistic * (shift[0] > 0), np.array([0.5, 0.5]))
    return Evidence(statistic, np.eye(seen.sum() + 1)[-1])


def can_adjust(estimate: Estimate) -> bool:
    model = estimate.model
    return estimate.can(Can.FORMULA) and model.load.size(model.stages) == 1


def adjusted_evidence(estimate: Estimate) -> Evidence | None:
    """The square of the adjusted root. So the test rejects where the interval leaves out 1."""
    from scipy.special import ndtri

    effects = estimate.model.effects
    if effects.stress is not None:  # its own effect on life is no load sharing
        apart = effects.stress_as_term
        outcome = attempt(estimate.data, estimate.spec, apart)
        if not isinstance(outcome, Estimate):
            return None
        estimate = outcome
    model = estimate.model
    index, is_ordered = model.parts.load.start, model.load.ordered
    weights = np.array([0.5, 0.5] if is_ordered else [0.0, 1.0])
    if is_ordered and model.psi[index] <= 0:
        return Evidence(0.0, weights)
    with np.errstate(all="ignore"):
        root = AdjustedRoot(estimate).deviate_at(index, 0.0)
    if math.isnan(root):
        return None
    if not estimate.history.failures_from(1) and not is_ordered:
        root = ndtri(min(math.exp(-(root**2) / 2), 0.5))  # Poisson's chance of no second failure
    return Evidence(min(root, 0) ** 2 if is_ordered else root**2, weights)


def _asymptotic_evidence(estimate: Estimate) -> Evidence | None:
    model, sample = estimate.model, estimate.data_until
    null = estimate.spec._replace(load=NoLoad(), until=np.inf)
    if model.fixed:  # for an ordered load, this law errs on the safe side
        outcome, df = attempt(sample, null), model.load.size(model.stages)
        if not isinstance(outcome, Estimate):
            return None
        return Evidence(2 * (estimate.loglik - outcome.loglik), np.eye(df + 1)[-1])
    if (test := load_ratio_test(sample, null, model.load)) is None:
        return None
    return Evidence(test.observed, test.load_mixture(as_settings(None, 0, 1)))
