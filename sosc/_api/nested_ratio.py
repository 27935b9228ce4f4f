"""The likelihood ratio test of two estimates, one a special case of the other."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.errors import DataError
from .._data.sample import censored_at, same_observations
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
from .._hypotheses.nesting import is_within
from .._models.families import Can
from .._models.hazard import HazardModel
from .._uncertainty.draws import Settings, is_affordable
from .._uncertainty.ratio import RatioTest
from .hypothesis import NESTED_TEST, HypothesisTest, Question, inexact_notes


def nested_ratio_test(
    smaller: Estimate, larger: Estimate, method: str, settings: Settings
) -> HypothesisTest:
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


def _nested(null: Estimate, wider: Estimate) -> tuple[Estimate, HazardModel]:
    """The smaller fit, made to the sample that has all the covariates; and the larger model."""
    until = null.design.until
    seen = [censored_at(each.data, until) for each in (null, wider)]
    if until != wider.design.until or not same_observations(*seen):
        raise DataError("the two fits must be to one sample, with the same until")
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
    if null.data is not wider.data or until < np.inf:
        again = refit(null, null.model.family, null.model.load, seen[1])
        if null.model.effects and not np.isclose(again.loglik, null.loglik, rtol=1e-8):
            raise DataError("the two fits must be to one sample, but their covariates differ")
        null = again
    return null, wider.model
