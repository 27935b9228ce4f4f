"""`nested_test`."""

from typing import Any

import numpy as np

from .._base.checks import as_choice
from .._base.errors import DataError
from .._data.sample import censored_at
from .._estimators.fitting import estimate
from .._inference.draws import as_settings, is_affordable
from .._inference.nesting import NestedTest, is_within
from .._models.families import Can
from .fit import Fit
from .testing import HypothesisTest, Question, inexact_notes


def nested_test(
    smaller: Fit,
    larger: Fit,
    *,
    method: str = "auto",
    draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
) -> HypothesisTest:
    """Is the smaller of two fits to one sample enough? A likelihood ratio test.

    An exponential fit within a Weibull one tests shape = 1.

    method: "exact" simulates the statistic under the smaller fit, and says "bootstrap" where the
        design allows no exact test. "asymptotic" uses its limit. "auto" simulates, unless the
        sample is very large.
    """
    settings = as_settings(draws, rng, workers)
    method = as_choice(method, "method", ("auto", "exact", "bootstrap", "asymptotic"))
    _check_nested(smaller, larger)
    null, wider = smaller._estimate, larger._estimate.model
    if null.design.until < np.inf:
        null = estimate(
            censored_at(null.data, null.design.until), null.model.family, null.model.load
        )
    test, loads = NestedTest(null, wider), (null.model.load, wider.load)
    name = "Likelihood ratio test of nested models"
    question = Question(name, null.model.title, wider.title, null.data, wider.load.is_shared)

    bounded = any(load.ordered for load in loads) and not loads[0]._equals(loads[1])
    df = len(wider.family.names) + wider.load.size(null.model.stages) - null.model.size
    if method == "asymptotic" and (bounded or df < 1):
        raise DataError(
            'an increasing load has a boundary, so the limit is no chi-square: use method="auto"'
        )
    if method == "asymptotic" or (method == "auto" and not (bounded or is_affordable(test.work))):
        return question.asymptotic(test.observed(), np.eye(df + 1)[-1])
    notes = inexact_notes(null.events) if method == "exact" and not test.is_exact else []
    return question.simulated(test.observed(), test.simulated(settings), test.is_exact, notes)


def _check_nested(smaller: Fit, larger: Fit) -> None:
    for name, given in (("smaller", smaller), ("larger", larger)):
        if not isinstance(given, Fit):
            raise DataError(f"{name} must be a fit, not {given!r:.60}")
    null, wider = smaller._estimate, larger._estimate
    if not null.events.equals(wider.events) or null.design.until != wider.design.until:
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
