"""The likelihood ratio test of two estimates, one a special case of the other."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.errors import DataError
from .._data.sample import Sample, censored_at, same_observations
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
from .._hypotheses.nesting import is_within
from .._models.families import Can
from .._models.hazard import HazardModel
from .._uncertainty.draws import Settings, is_affordable
from .._uncertainty.ratio import RatioTest
from .checking import refuse_robust
from .hypothesis import NESTED_TEST, HypothesisTest, Question, inexact_notes

_FEW_FAILURES = 15  # for each parameter
_ROUGH = (
    "With so few failures this asymptotic test rejects too often. To judge a fixed value, see "
    "whether the larger fit's interval holds it."
)


def nested_ratio_test(
    smaller: Estimate, larger: Estimate, method: str, settings: Settings
) -> HypothesisTest:
    if smaller.model.prior or larger.model.prior:
        raise DataError("a likelihood ratio test takes no prior: judge by the credible intervals")
    refuse_robust(smaller.model.effects.robust or larger.model.effects.robust, "a likelihood ratio")
    if smaller.model.fixed or larger.model.fixed:
        return _with_fixed_values(smaller, larger, method)
    null, wider = _nested(smaller, larger)
    test = RatioTest(null, Engine(wider.family, wider.load, wider.effects, null.data))
    loads = null.model.load, wider.load
    question = Question(NESTED_TEST, null.model.title, wider.title, null.data, wider.load.is_shared)
    caveats = (*smaller.reference.caveats, *larger.reference.caveats)
    warned = (*larger.data.notes, *smaller.own_notes, *larger.own_notes)
    question = question._replace(fit_notes=caveats, told=warned)

    bounded = any(load.ordered for load in loads) and not loads[0]._equals(loads[1])
    df = dataclasses.replace(wider, stages=null.model.stages).size - null.model.size
    if method == "asymptotic" and (bounded or df < 1):
        raise DataError(
            'an increasing load has a boundary, so the limit is no chi-square: use method="auto"'
        )
    if method == "asymptotic" or (method == "auto" and not (bounded or is_affordable(test.work))):
        weights = np.eye(df + 1)[-1]
        if wider.effects.frail and not null.model.effects.frail:  # a variance of 0 is its least
            weights[-2:] = 0.5
        return question.asymptotic(test.observed, weights)
    notes = inexact_notes(null.history) if method == "exact" and not test.is_exact else []
    return question.simulated(test.observed, test.simulated(settings), test.is_exact, notes)


def _with_fixed_values(null: Estimate, larger: Estimate, method: str) -> HypothesisTest:
    """Samples are not drawn under fixed values, so this test is asymptotic."""
    model, wider = null.model, larger.model
    if method not in ("auto", "asymptotic"):
        raise DataError('with a fixed parameter the test is asymptotic: use method="auto"')
    _require_one_sample(null, larger)
    df = wider.estimated_size - model.estimated_size
    if not (is_within(null, wider) and wider.fixed.items() <= model.fixed.items() and df > 0):
        raise DataError(
            f"the fit with the {model.title} is not known as a special case of that with the "
            f"{wider.title}: give the smaller one first, with all the values that the larger fixes"
        )
    adds_frailty = "frailty" in wider.estimated_names and not model.frailty
    if wider.load.ordered and not model.load._equals(wider.load):
        raise DataError(
            f'the limit for an increasing load is unknown: use load="{wider.load.unordered.name}"'
        )
    weights = np.eye(df + 1)[-1]
    if adds_frailty and "frailty" not in model.estimated_names:
        weights[-2:] = 0.5
    caveats = [*null.reference.caveats, *larger.reference.caveats]
    question = Question(NESTED_TEST, model.title, wider.title, null.data, wider.load.is_shared)
    is_few = null.data.failures < _FEW_FAILURES * wider.estimated_size
    question = question._replace(fit_notes=(*caveats, *[_ROUGH] * is_few), told=tuple(caveats))
    return question.asymptotic(max(2 * (larger.loglik - null.loglik), 0), weights)


def _require_one_sample(null: Estimate, wider: Estimate) -> Sample:
    """Returns the larger fit's, as far as its parameters saw it."""
    until = null.design.until
    seen = [censored_at(each.data, until) for each in (null, wider)]
    if until != wider.design.until or not same_observations(*seen):
        raise DataError("the two fits must be to one sample, with the same until")
    return seen[1]


def _nested(null: Estimate, wider: Estimate) -> tuple[Estimate, HazardModel]:
    """The smaller fit, made to the sample that has all the covariates; and the larger model."""
    seen = _require_one_sample(null, wider)
    within, around = is_within(null, wider.model), is_within(wider, null.model)
    if within and around:
        raise DataError("on this sample the two fits are of one model, so there is nothing to test")
    if not within:
        advice = "give the smaller one first" if around else "to rank them, compare their aic"
        raise DataError(
            f"the fit with the {null.model.title} is not known as a special case of that with the "
            f"{wider.model.title}"
            + (f": {advice}" if around or null.can(Can.STEPS) == wider.can(Can.STEPS) else "")
        )
    if null.data is not wider.data or null.design.until < np.inf:
        again = refit(null, null.model.family, null.model.load, seen)
        if null.model.effects and not np.isclose(again.loglik, null.loglik, rtol=1e-8):
            raise DataError("the two fits must be to one sample, but their covariates differ")
        null = again
    return null, wider.model
