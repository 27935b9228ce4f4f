"""`nested_test`."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.checks import as_choice
from .._base.errors import DataError
from .._base.hints import Rng, TestMethod
from .._data.sample import censored_at, events_of
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
from .._hypotheses.nesting import is_within
from .._models.families import Can
from .._models.hazard import HazardModel
from .._uncertainty.draws import as_settings, is_affordable
from .._uncertainty.ratio import RatioTest
from .fit import Fit
from .hypothesis import NESTED_TEST, HypothesisTest, Question, inexact_notes


def nested_test(
    smaller: Fit,
    larger: Fit,
    *,
    method: TestMethod = "auto",
    draws: int | None = None,
    rng: Rng | None = None,
    workers: int | None = None,
) -> HypothesisTest:
    """Test whether the smaller of two fits to one sample is enough, by their likelihood ratio.

    Parameters
    ----------
    smaller, larger : Fit
        The first must be a special case of the second: an exponential within a Weibull, say, or a
        fit with fewer terms or without a frailty.
    method : {"auto", "exact", "bootstrap", "asymptotic"}
        "exact" simulates the statistic, and says "bootstrap" where the design leaves no exact test,
        as an end by time does. "asymptotic" uses its limit. "auto" simulates, unless the sample is
        very large.
    draws : int, optional
        The simulated samples: 10,000, or fewer if each is slow.
    rng : int or numpy.random.Generator, optional
        Their seed.
    workers : int, optional
        Threads; by default all cores. They do not change the result.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> import sosc
    >>> sample = sosc.datasets.kim_kvam(1)
    >>> fits = sosc.fit(sample, "exponential"), sosc.fit(sample, "weibull")
    >>> sosc.nested_test(*fits, draws=999, rng=1).verdict
    'At the 5% level, the smaller model is enough for this data.'
    """
    settings = as_settings(draws, rng, workers)
    as_choice(method, "method", ("auto", "exact", "bootstrap", "asymptotic"))
    null, wider = _nested(smaller, larger)
    test = RatioTest(null, Engine(wider.family, wider.load, wider.effects, null.events))
    loads = null.model.load, wider.load
    question = Question(NESTED_TEST, null.model.title, wider.title, null.data, wider.load.is_shared)
    caveats = (*smaller._estimate.reference.caveats, *larger._estimate.reference.caveats)
    warned = (*larger.sample.notes, *smaller._estimate.own_notes, *larger._estimate.own_notes)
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
    notes = inexact_notes(null.events) if method == "exact" and not test.is_exact else []
    return question.simulated(test.observed, test.simulated(settings), test.is_exact, notes)


def _nested(smaller: Fit, larger: Fit) -> tuple[Estimate, HazardModel]:
    """The smaller fit, made to the sample that has all the covariates; and the larger model."""
    for name, given in (("smaller", smaller), ("larger", larger)):
        if not isinstance(given, Fit):
            raise DataError(f"{name} must be a fit, not {given!r:.60}")
    null, wider = smaller._estimate, larger._estimate
    until = null.design.until
    seen = [censored_at(each.data, until) for each in (null, wider)]
    if until != wider.design.until or not events_of(seen[0]).equals(events_of(seen[1])):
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
