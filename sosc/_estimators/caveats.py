"""The caveats that arise in fitting."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._base.advice import verbatim
from .._base.checks import SAME_TIME, BoolArray, FloatArray
from .._base.hints import Floats
from .._data.history import History
from .._models.effects import Term
from .._models.families import Can
from .._models.hazard import HazardModel

NO_FAILURE = (
    "No component failed, so the estimate is that none ever does. Go by the lower limits of life "
    "and reliability."
)
_FALLING_LOAD = (
    "The exponent is negative, so this fit says that more load lengthens life. That may be "
    "chance, or a fault in the data: do not judge other loads by it."
)
_FALLING_TERM = (
    "This fit says that a higher {} lengthens life. That may be chance, a fault in the data, or "
    "another cause that goes with it: do not extrapolate by it."
)
_ENOUGH_SYSTEMS = 30
_CLEAR = 2  # standard errors
_STRESSES = re.compile(
    r"(?i)(?<![a-z])(temp(erature)?|heat|volt(s|age)?|stress|load|force|pressure|torque)(?![a-z])"
)


def model_notes(model: HazardModel, flat_cov: FloatArray) -> Iterator[str]:
    variances = flat_cov[:: model.psi.size + 1].tolist()
    if 0 in variances and _lacks_an_error(model, variances):
        yield (
            f"Stage {model.stages} had time at risk and no failure, so its alpha is 0, with no "
            "standard error. confint() gives its upper limit."
            if model.alpha[-1] == 0
            else "A stage with no time at risk beside the others takes its neighbour's alpha, "
            "with no standard error."
        )
    yield from (note for note, applies in _sign_notes(model, variances) if applies)
    yield from parameter_notes(model)


def note_signs(models: HazardModel, variances: FloatArray) -> list[BoolArray]:
    """Columns for a batch's models of one form, a row each. Equal rows have equal `model_notes`,
    and a row of False has none; both but for `has_own_notes`."""
    signs = [applies for _, applies in _sign_notes(models, variances)]
    return [variances == 0, np.isinf(models.psi), *signs]


def has_own_notes(models: HazardModel, least: FloatArray, most: FloatArray) -> BoolArray:
    """Which of them have a note with their own numbers. The covariates' ranges are by term."""
    own = models.family.has_notes(models.theta, models.origin)
    for index, term in enumerate(models.effects.all_terms):
        if term.function == "arrhenius":
            own |= _may_have_another_scale(term, least[:, index], most[:, index])
    return own


def _may_have_another_scale(term: Term, least: Floats, most: Floats) -> bool | BoolArray:
    """Whether a temperature without a scale looks like kelvin, or one in kelvin like Celsius."""
    if term.transform == "arrhenius K":
        return most < 200
    return (least >= 273) & (most <= 500) & (term.transform == "arrhenius")


def _lacks_an_error(model: HazardModel, variances: list[float]) -> bool:
    """Whether one of the load's estimates does."""
    pairs = zip(model.names[model.parts.load], variances[model.parts.load], strict=True)
    return any(variance == 0 and name not in model.fixed for name, variance in pairs)


def _sign_notes(
    model: HazardModel, variances: FloatArray | list[float]
) -> Iterator[tuple[str, BoolArray]]:
    """Each note on a sign that physics does not expect, and whether it applies."""
    if not (model.load.takes_stress or model.effects.terms):
        return
    psi, is_clear = model.psi, model.psi < -_CLEAR * np.sqrt(variances)
    if model.load.takes_stress:
        # Where no load is shared, half of all exponents from shifts of load alone fall by chance.
        index = model.parts.load.start
        falls = psi[..., index] < 0 if model.effects.stress else is_clear[..., index]
        yield _FALLING_LOAD, falls & (psi[..., index] > -np.inf)
    for term in model.effects.terms:
        # An Arrhenius term is surely heat, and falls as the temperature rises. A column that is
        # only named like a stress must be clear.
        is_heat = term.function == "arrhenius"
        is_named = _STRESSES.search(term.column) and not term.is_reciprocal
        is_stress = not term.levels and (is_heat or is_named)
        if is_stress and not _is_in_other_terms(term, model.effects.terms):
            index = model.names.index(term.text)
            note = _FALLING_TERM.format(verbatim(term.column))
            yield note, psi[..., index] > 0 if is_heat else is_clear[..., index]


def _is_in_other_terms(term: Term, terms: Sequence[Term]) -> bool:
    """Beside another term of its column, such as `lot:volts`, its sign says nothing."""
    parts = set(term.column.split(":"))
    return sum(not parts.isdisjoint(each.column.split(":")) for each in terms) > 1


def parameter_notes(model: HazardModel) -> Iterator[str]:
    """The model's notes, other than those about a stage."""
    if model.never_fails:
        yield NO_FAILURE
    if model.effects.frail and model.frailty == 0 and "frailty" not in model.fixed:
        yield (
            "The frailty's variance is estimated as 0, with no standard error, so the other errors "
            "are those without frailty. confint() gives its upper limit, and allows for it."
        )
    if model.is_common_at_an_end and "common" not in model.fixed:
        what = "no failure took another" if model.common_at(model.psi) < 1 else "each took all"
        yield (
            f"Within the window {what} along, so common is on its bound, with no standard error. "
            "confint() gives its other limit."
        )
    yield from term_notes(model)
    if model.family.names and not model.never_fails:
        yield from model.family.notes(model.theta, model.origin)


def term_notes(model: HazardModel) -> Iterator[str]:
    for term in model.effects.terms:
        if _may_have_another_scale(term, term.least, term.most):
            scales = "kelvin", "degrees Celsius"
            taken, other = scales if term.transform == "arrhenius K" else scales[::-1]
            written = f"arrhenius({term.column}, {'K' if other == 'kelvin' else 'C'})"
            yield (
                f"{verbatim(term.column)}, from {term.least:.6g} to {term.most:.6g}, was taken as "
                f"{taken}. If it is in {other}, write {verbatim(written)}."
            )


def sizes_note(largest: int) -> str:
    return (
        "Each system shares its load among its own number of components. "
        f"alpha and gamma are shown for the largest, of {largest}."
    )


def design_notes(model: HazardModel, flat_cov: FloatArray, history: History) -> Iterator[str]:
    if model.load.by_size and not history.one_size:
        yield sizes_note(model.n)
    if (history.is_late or history.log is not None) and Can.STEPS in model.family.can:
        yield from _unwatched(history)
    if model.effects.robust and history.systems < _ENOUGH_SYSTEMS:
        yield (
            f"With only {history.systems} systems, robust errors tend to be too small. They need "
            f"about {_ENOUGH_SYSTEMS}."
        )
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
    if history.log is not None and not history.entries.any():
        return
    watched = history.stop_ages > history.entries
    entry, time = np.sort(history.entries[watched]), np.sort(history.stop_ages[watched])
    if entry[0] > 0:
        yield (
            f"Nothing was watched before age {entry[0]:.6g}, so the nonparametric curve, and all "
            "that is made from it, is for components that reach that age."
        )
    for gap in np.flatnonzero(entry[1:] > time[:-1] * (1 + SAME_TIME))[:1]:
        yield (
            f"Nothing was at risk from age {time[gap]:.6g} to {entry[gap + 1]:.6g}. The "
            "nonparametric curve takes the hazard there as 0, and so overstates life past it."
        )
