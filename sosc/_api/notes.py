"""A result holds the caveats of all that it was made from, but each is a warning only once."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from .._base.errors import warn
from .._base.units import with_unit
from .._estimators.caveats import model_notes, term_notes
from .._estimators.estimate import Estimate
from .._hypotheses.clusters import cluster_notes, coincidence_notes
from .._models.families import Can

_Result = TypeVar("_Result", bound=Any)

_SURELY_MISSED = 8  # failures, of which none comes by chance in one sample of 3,000

ESTIMATES_ALL = "This estimates every parameter, without the fit's fixed values and priors."


def distinct(*groups: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain(*groups)))


def with_caveats(estimate: Estimate, notes: Iterable[str] = ()) -> tuple[str, ...]:
    return (*estimate.caveats, *notes)


def null_notes(null: Estimate) -> tuple[str, ...]:
    """Those on its estimates say whose they are, since the user's own fit may differ."""
    model = null.model
    on_estimates = set(model_notes(model, null.flat_cov)) - set(term_notes(model))
    return tuple("Under the null: " * (note in on_estimates) + note for note in null.own_notes)


def warn_of_new(notes: Iterable[str], known: Iterable[str]) -> None:
    told = set(known)
    warn(note for note in notes if note not in told)


def announced(result: _Result, known: Iterable[str]) -> _Result:
    """The result, after a warning for each of its notes that is not `known` already."""
    warn_of_new(result.notes, known)
    return result


def with_timing_notes(estimate: Estimate) -> Estimate:
    """With the notes on failures that cluster, tie or cease, which take a pass over the sample."""
    if notes := (
        *cluster_notes(estimate),
        *coincidence_notes(estimate),
        *_tie_rule_notes(estimate),
        *_unseen_failure_notes(estimate),
    ):
        return estimate._replace(design=replace(estimate.design, notes=notes))
    return estimate


def _tie_rule_notes(estimate: Estimate) -> list[str]:
    """Without a load, rows can be grouped in any way, and with ties that moves Cox's estimate."""
    model = estimate.model
    if model.load.is_shared or not (estimate.can(Can.STEPS) and model.effects.terms):
        return []
    history = estimate.history
    ages = history.stop_ages[history.counted]
    if history.is_inspected or (distinct_ages := np.unique(ages).size) == ages.size:
        return []
    within = ages.size - np.unique(history.system[history.counted] + 1j * ages).size
    rule = "Efron's rule within a system, and by Breslow's between systems"
    if within in (0, ages.size - distinct_ages):
        rule = "Efron's rule, as in one system" if within else "Breslow's rule, as between systems"
    return [
        f"Some failure times are tied. They were taken by {rule}. So the estimates depend a little "
        "on how the rows are grouped into systems."
    ]


def _unseen_failure_notes(estimate: Estimate) -> list[str]:
    """Single components whose failures cease at some age, as a warranty's returns do."""
    model = estimate.model
    if model.n > 1 or model.effects or model.never_fails or not estimate.can(Can.FORMULA):
        return []
    history = estimate.history
    if estimate.design.kind != "systems" or not history.failures:
        return []
    last = history.stop_ages[history.failed].max()
    older = np.flatnonzero(history.stop_ages > last)
    ages = np.array([np.maximum(history.entries[older], last), history.stop_ages[older]])
    before, after = estimate.reference.curve.cumhaz(ages.ravel()).reshape(ages.shape)
    if not (missed := history.count[older] @ (after - before)) >= _SURELY_MISSED:
        return []
    return [
        f"No failure came after the age of {with_unit(last, estimate.unit)}, although the fit "
        f"expects {missed:,.0f}. If later ones go unseen, as after a warranty, life looks "
        "too long. Then give the warranty's length as until=, or as end= in reading a chart."
    ]
