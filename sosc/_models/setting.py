"""The conditions for which a model's curves and lifetimes are asked."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.advice import verbatim
from .._base.checks import BoolArray, FloatArray, as_vector, require
from .._base.errors import DataError
from .._base.hints import Floats
from .._base.records import Record, record
from .._base.summary import number
from .._data.covariates import Covariate
from .._data.history import History
from .._data.levels import place_among, value_of
from .._data.schedule import Schedule, listed_in, merged
from .effects import Term
from .hazard import HazardModel
from .transforms import TRANSFORMS

LARGEST_LOG_FACTOR = 200
_RELATIVE_STRESS = Term("stress", "log", (), 0.0, 1.0, 1.0)  # for data with a single stress


class Course(NamedTuple):
    """Steps of conditions. `focus` has a row a step, and is 0 in the first."""

    times: FloatArray
    period: float  # 0 for none
    focus: FloatArray


@record("Setting", "values schedules remarks")
class Setting(Record):
    """Some terms' covariates, by the term's text: one value, or one for each component.

    A factor's values count its levels from 0. The other terms are at their references. A term
    with a schedule has that one's first value.
    """

    values: dict[str, FloatArray]
    schedules: dict[str, Schedule]
    remarks: tuple[str, ...] = ()  # notes on it that took another fit to find

    @property
    def components(self) -> int:
        """The number of components that it tells apart: 1 if they are alike."""
        return max(map(len, self.values.values()), default=1)

    def focus(self, model: HazardModel) -> FloatArray:
        """A row a component: the derivatives by psi of its log hazard over the reference's."""
        focus = np.zeros((self.components, model.size))
        for term, place in _placed_terms(model):
            term.fill(lambda simple: self.values.get(simple.text), focus, place.start)
        return focus

    def course(self, model: HazardModel) -> Course | None:
        """What its schedules add to the `focus` as time goes on."""
        if not self.schedules:
            return None
        times, period, moving = merged(list(self.schedules.values()))
        for term, _ in _placed_terms(model):
            texts = {part.text for part in term.parts}
            if texts & {*self.schedules} and any(np.ptp(self.values.get(t, 0)) for t in texts):
                raise DataError(
                    f"{term.text} joins a schedule to components that differ: give its other part "
                    "one value"
                )
        firsts = {text: each[:1] for text, each in self.values.items()}
        focus = Setting(firsts | dict(zip(self.schedules, moving, strict=True)), {}).focus(model)
        return Course(times, period, focus - focus[0])

    def range_of(self, term: Term) -> FloatArray:
        """All the values that it gives that term."""
        schedule = self.schedules.get(term.text)
        return self.values.get(term.text, np.zeros(0)) if schedule is None else schedule.values

    def _is_sound(self) -> bool:
        return self.schedules.keys() <= self.values.keys()

    def label(
        self, model: HazardModel, leave_out: str | None = None, by_system: bool = False
    ) -> str:
        """Lists have a value a component, unless they are `by_system`."""
        shown: dict[str, str] = {}
        for term in terms_of(model):
            values = self.values.get(term.text)
            if term.column == leave_out or (values is None and term is _RELATIVE_STRESS):
                continue
            if values is None:
                values = np.array([0 if term.levels else float(f"{term.usual:.4g}")])
            if by_system and np.ptp(values):
                shown[f"their own {term.column}"] = ""
                continue
            words = [
                verbatim(term.levels[int(value)]) if term.levels else number(value, 6)
                for value in values[: 1 if by_system else None]
            ]
            text = words[0] if len(words) == 1 else f"({', '.join(words)})"
            text = self.schedules[term.text]._words if term.text in self.schedules else text
            clashes = shown.get(term.column, text) != text
            shown[f"{term.column} in {term.text}" if clashes else term.column] = text
        return ", ".join(f"{verbatim(name)} {text}".rstrip() for name, text in shown.items())

    def given(self, model: HazardModel) -> dict[str, Any]:
        """The values as `at` takes them."""
        given: dict[str, Any] = {}
        for term in terms_of(model):
            values = self.values.get(term.text, np.zeros(0)).tolist()
            if values := [term.levels[int(each)] for each in values] if term.levels else values:
                one = self.schedules.get(term.text, values[0])
                given[term.column] = values if len(values) > 1 else one
        return given

    def notes(self, model: HazardModel, without_data: bool = False) -> tuple[str, ...]:
        notes = []
        for term in [] if without_data else terms_of(model):
            values = self.range_of(term)
            outside = values[is_outside(values, term.least, term.most)]
            if outside.size and term is _RELATIVE_STRESS:
                notes.append(
                    f"A stress of {outside[0]:.6g} times that of the data rests on the power law, "
                    "whose exponent comes from the failures' shifts of load alone."
                )
            elif outside.size:
                notes.append(
                    f"{verbatim(term.column)} of {outside[0]:.6g} is outside the data, which has "
                    f"{term.least:.6g} to {term.most:.6g}. The result there rests on the form of "
                    "the model, and its intervals do not allow for a wrong form."
                )
        return tuple(dict.fromkeys([*notes, *self.remarks]))


AT_REFERENCE = Setting({}, {})


def is_outside(values: FloatArray, least: Floats, most: Floats) -> BoolArray:
    slack = 1e-9 * np.maximum(np.abs(least), np.abs(most))
    return (values < least - slack) | (values > most + slack)


def stress_term(model: HazardModel) -> Term | None:
    """The term whose coefficient is the load's own exponent."""
    named_so = any(term.column == _RELATIVE_STRESS.column for term in model.effects.terms)
    if not model.load.takes_stress:
        return None
    return model.effects.stress or (None if named_so else _RELATIVE_STRESS)


def _placed_terms(model: HazardModel) -> list[tuple[Term, slice]]:
    """Each term, with the place of its coefficients in psi."""
    placed, first = [], model.parts.coefficients.start
    if stress := stress_term(model):
        placed.append((stress, model.parts.load))
    for term in model.effects.terms:
        placed.append((term, slice(first, first + len(term.names))))
        first += len(term.names)
    return placed


def terms_of(model: HazardModel) -> list[Term]:
    """The terms that a setting may give a value."""
    simple = (each for term, _ in _placed_terms(model) for each in term.parts or (term,))
    return list({each.text: each for each in simple}.values())


def as_setting(model: HazardModel, given: Mapping[Any, Any], before: Setting) -> Setting:
    """`given` has values by covariate, or by term as `reference` does."""
    terms, values, schedules = terms_of(model), dict(before.values), dict(before.schedules)
    for name, value in given.items():
        chosen = [term for term in terms if term.column == name]
        chosen = chosen or terms[: name == "stress" and model.load.takes_stress]
        by_term = [term for term in terms if term.text == name and not chosen]
        if not (chosen or by_term):
            known = ", ".join(dict.fromkeys(repr(term.column) for term in terms))
            raise DataError(
                f"the fit has no covariate {name!r}: "
                + (
                    f"it has {known}"
                    if known
                    else "it was made without covariates or a stress load"
                )
            )
        for term in chosen + by_term:
            own = _as_values(term, value.values if isinstance(value, Schedule) else value, name)
            with np.errstate(all="ignore"):
                own = own if chosen else TRANSFORMS[term.transform].back(own)
            term.check(own.min(), own.max())
            values[term.text] = own[:1] if isinstance(value, Schedule) else own
            schedules.pop(term.text, None)
            if isinstance(value, Schedule) and np.ptp(own):
                schedules[term.text] = value._replace(values=own)
    if len(sizes := {each.size for each in values.values()} - {1}) > 1:
        raise DataError(
            f"the lists have {' and '.join(map(str, sorted(sizes)))} values: give each one a value "
            "for every component of the system"
        )
    setting = Setting(values, schedules)
    with np.errstate(all="ignore"):
        focus, course = setting.focus(model), setting.course(model)
        logs = log_factors(focus if course is None else np.vstack([focus, course.focus]), model.psi)
    if np.isinf(model.psi).any() and not np.isfinite(logs).all():
        raise DataError(
            "the exponent has no finite estimate, since no system had a second failure. So the fit "
            "says nothing of another stress: test at several, or give a Model its exponent"
        )
    if not (np.abs(logs) < LARGEST_LOG_FACTOR).all():
        raise DataError(
            f"at {setting.label(model)} the hazard is beyond the range of doubles: give values "
            "nearer to the data, in its unit"
        )
    return setting


def setting_of_group(model: HazardModel, history: History, group: int) -> Setting:
    """The conditions of one group of a sample."""
    by_name = history.covariates_by_name
    return setting_of(
        {term.text: by_name[term.column] for term in model.effects.simple_terms}, group
    )


def setting_of(covariates: Mapping[str, Covariate], row: int) -> Setting:
    """From a covariate for each term's text."""
    own = {text: each.take(np.array([row])) for text, each in covariates.items()}
    schedules = {text: c.schedules[int(c.values[0])] for text, c in own.items() if c.schedules}
    return Setting({text: each.at_start for text, each in own.items()}, schedules)


def values_of_texts(model: HazardModel, texts: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """As `as_setting` takes them. A factor's levels stay text, even if they look like numbers."""
    factors = {term.column for term in model.effects.simple_terms if term.levels}
    by_name: dict[str, Any] = {}
    for name, own in texts.items():
        values = [text if name in factors else listed_in(text) or value_of(text) for text in own]
        by_name[name] = values if len(values) != 1 else values[0]
    return by_name


def number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def log_factors(focus: FloatArray, psi: FloatArray) -> FloatArray:
    """A parameter that plays no part may be infinite."""
    if psi.ndim == 1 and np.isfinite(psi).all():
        return focus @ psi
    return np.sum(focus * np.where(focus != 0, psi, 0), axis=-1)


def _as_values(term: Term, value: Any, name: str) -> FloatArray:
    if term.levels:
        items = np.ravel(np.array(value, object))
        places = [place_among(term.levels, item) for item in items]
        if None in places:
            levels, item = ", ".join(map(repr, term.levels[:20])), str(items[places.index(None)])
            raise DataError(f"{name!r} has no level {item!r:.60}: its levels are {levels}")
        values = np.array(places, float)
    else:
        values = np.array(as_vector(value, repr(name)))
        require(np.isfinite(values), values, repr(name), "a finite number")
    if values.size == 0:
        raise DataError(f"{name!r} has no value: give one, or one for each component")
    return values
