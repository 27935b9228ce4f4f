"""The caveats that arise in fitting."""

from collections.abc import Iterator

import numpy as np

from .._base.advice import verbatim
from .._base.checks import FloatArray
from .._data.history import History
from .._models.families import Can
from .._models.hazard import HazardModel


def model_notes(model: HazardModel, flat_cov: FloatArray) -> Iterator[str]:
    variances = flat_cov[:: model.psi.size + 1].tolist()
    if 0 in variances and 0 in variances[model.parts.load]:
        yield (
            f"Stage {model.stages} had time at risk and no failure, so its alpha is 0, with no "
            "standard error. confint() gives its upper limit."
            if model.alpha[-1] == 0
            else "A stage with no time at risk beside the others takes its neighbour's alpha, "
            "with no standard error."
        )
    yield from parameter_notes(model)


def parameter_notes(model: HazardModel) -> Iterator[str]:
    """The model's notes, other than those about a stage."""
    if model.effects.frail and model.frailty == 0:
        yield (
            "The frailty's variance is estimated as 0, with no standard error, so the other errors "
            "are those without frailty. confint() gives its upper limit, and allows for it."
        )
    yield from term_notes(model)
    if model.family.names:
        yield from model.family.notes(model.theta, model.origin)


def term_notes(model: HazardModel) -> Iterator[str]:
    for term in model.effects.terms:
        if term.transform == "arrhenius" and term.least >= 273 and term.most <= 500:
            yield (
                f"{verbatim(term.column)}, from {term.least:.6g} to {term.most:.6g}, was taken as "
                "degrees Celsius. If it is in kelvin, subtract 273.15."
            )


def sizes_note(largest: int) -> str:
    return (
        "Each system shares its load among its own number of components. "
        f"alpha and gamma are shown for the largest, of {largest}."
    )


def design_notes(model: HazardModel, flat_cov: FloatArray, history: History) -> Iterator[str]:
    if model.load.by_size and not history.one_size:
        yield sizes_note(model.n)
    if history.is_late and Can.STEPS in model.family.can:
        yield from _unwatched(history)
    if model.effects.frail and _leans_to_load(model, flat_cov[-1], history):
        yield (
            "Under a nonparametric baseline this data hardly tells frailty from load. The "
            "estimates then lean to load, and intervals and bands may miss far more often than "
            "they say: fit a parametric baseline too. A test of load sharing keeps its level."
        )


def _leans_to_load(model: HazardModel, variance: float, history: History) -> bool:
    """Whether the frailty, whose estimate has that variance, may be off by a fifth of its error.

    Since the curve jumps, each failure pulls the frailty's score down by about a half over the
    systems at risk. Where load can stand in for frailty, little pulls it back.
    """
    if Can.STEPS not in model.family.can or model.load.is_known:
        return False
    ends = np.sort(np.maximum.reduceat(history.stop_ages, history.start[:-1]))
    pull = np.sum(0.5 / (ends.size - np.searchsorted(ends, history.failure_ages)))
    return variance == 0 or pull * np.sqrt(variance) > 0.2


def _unwatched(history: History) -> Iterator[str]:
    watched = history.time > history.entries
    entry, time = np.sort(history.entries[watched]), np.sort(history.time[watched])
    if entry[0] > 0:
        yield (
            f"Nothing was watched before age {entry[0]:.6g}, so the nonparametric curve, and all "
            "that is made from it, is for components that reach that age."
        )
    for gap in np.flatnonzero(entry[1:] > time[:-1])[:1]:
        yield (
            f"Nothing was at risk from age {time[gap]:.6g} to {entry[gap + 1]:.6g}. The "
            "nonparametric curve takes the hazard there as 0, and so overstates life past it."
        )
