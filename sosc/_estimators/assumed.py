"""An Estimate whose values are taken as true: it has no sample and no error."""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .._base.advice import verbatim
from .._base.checks import FloatArray, as_number, require
from .._base.errors import DataError
from .._life.laws import MAX_CHAIN_STAGES
from .._models.effects import (
    Effects,
    Term,
    coefficient_counts,
    product_of,
    require_few_coefficients,
)
from .._models.families import Can, Family
from .._models.hazard import HazardModel
from .._models.loads import Load
from .._models.spec import as_stress, check_ageing
from .._models.transforms import TRANSFORMS, parse_term
from .estimate import Design, Estimate

_MOST_FRAILTY = 100  # by then nearly every system's factor rounds to 0


def taken_as_true(fitted: Estimate) -> Estimate:
    """The fit without its sample and its error. Its caveats stay."""
    if not fitted.can(Can.FORMULA):
        raise DataError(
            "a Model needs a formula for its baseline, and this fit has none: fit "
            'baseline="weibull"'
        )
    if fitted.model.never_fails:
        raise DataError(
            "without a failure the data gives only a lower limit of life, and no values to take as "
            "true: make a Model with values of your own, such as that limit from confint()"
        )
    effects = fitted.model.effects._replace(robust=False)
    design = replace(
        fitted.design, notes=fitted.reference.caveats, assumed="fitted", unit=fitted.unit
    )
    return fitted._replace(
        model=replace(fitted.model, effects=effects, fixed={}, prior={}),
        flat_cov=np.zeros(fitted.flat_cov.size),
        design=design,
        sample=None,
        posterior=None,
    )


def assume(
    n: int, family: Family, load: Load, effects: Effects, params: dict[str, Any], unit: str | None
) -> Estimate:
    if Can.FORMULA not in family.can:
        raise DataError(
            'a Model needs a formula for its baseline, such as baseline="weibull": a '
            "nonparametric one is known only from data"
        )
    check_ageing(family, effects)
    model = HazardModel(
        family, load, n, _stages(n, family, load, params), np.zeros(0), 1.0, effects
    )
    model = _centred(model, model.checked_line(_values_for(model, params)))
    require(model.frailty <= _MOST_FRAILTY, model.frailty, "frailty", f"at most {_MOST_FRAILTY}")
    if load.ordered and (np.diff(model.alpha) < 0).any():
        raise DataError(
            f"the {load.name} load may not fall, but with these values it does: give "
            f'load="{load.unordered.name}"'
        )
    design = Design("systems", np.inf, None, _sign_notes(model), assumed="given", unit=unit)
    return Estimate(model, np.zeros(model.size**2), 0.0, design, None)


def _sign_notes(model: HazardModel) -> tuple[str, ...]:
    """Engineers state effects on life, whose sign is the opposite of a hazard's."""
    values, notes = dict(zip(model.names, model.values_of(model.psi).tolist(), strict=True)), []
    if model.effects.ages:
        power = "It is p, where life goes as load to the power -p."
        energy = "It is minus the activation energy in eV."
    else:
        power = (
            "It is a power in the hazard: for a Weibull whose life goes as load to the power -p, "
            "it is p times the shape."
        )
        energy = "For a Weibull it is minus the activation energy in eV, times the shape."
    if model.load.takes_stress and values["exponent"] < 0:
        notes.append(f"A negative exponent means that more load lengthens life. {power}")
    for term in model.effects.terms:
        if term.function == "arrhenius" and values[term.text] > 0:
            notes.append(
                f"A positive {verbatim(term.text)} means that heat lengthens life. {energy}"
            )
    return tuple(notes)


def _stages(n: int, family: Family, load: Load, params: Iterable[str]) -> int:
    """The number of stages for which the load and the shapes are given."""
    stages = int(min(n, load.most_stages, family.most_stages, MAX_CHAIN_STAGES))
    if not load.by_stage:
        return stages
    given = [int(name[5:]) for name in params if re.fullmatch(r"alpha[1-9]\d{0,3}", name)]
    return min(max([2, *given]), stages)


def _values_for(model: HazardModel, params: dict[str, Any]) -> dict[str, float]:
    takes = f"the {model.title} takes {', '.join(model.names)}"
    if unknown := [name for name in params if name not in model.names]:
        raise DataError(
            f"{unknown[0]!r} is no parameter here: {takes}. The coefficient of a covariate also "
            "needs its entry in reference="
        )
    if missing := [name for name in model.names if name not in params]:
        raise DataError(f"{missing[0]} is missing: {takes}")
    return {name: as_number(params[name], name) for name in model.names}


def _centred(model: HazardModel, line: FloatArray) -> HazardModel:
    """With its origin at the median life, where the formulas are the most precise."""
    with np.errstate(all="ignore"):
        theta = model.psi_at(line)[model.parts.baseline]
        early, median, late = model.family.time_of(
            theta, np.array([0.01, np.log(2), 5]), 1.0
        ).tolist()
        back = model.family.rise(theta, 1.0, np.array([median]))[0][0]
    if not (abs(back - np.log(2)) < 1e-4 and 1e-290 < early < late * (1 - 1e-6) and late < 1e290):
        raise DataError(
            f"with these values of {', '.join(model.family.names)}, the {model.family.name} "
            "baseline is impossible, has no spread, or has lives beyond the range of doubles"
        )
    model = replace(model, origin=median)
    return replace(model, psi=model.psi_at(line))


def assumed_effects(
    reference: object, stress: object, load: Load, params: dict[str, Any]
) -> Effects:
    """`reference` is as a fit's: each term's own value, or a factor's first level. A covariate's
    name stands for the terms that are made from it."""
    if not (reference is None or isinstance(reference, Mapping)):
        raise DataError(
            f'reference must be a dict such as {{"voltage": 200}}, not {reference!r:.60}'
        )
    stress = as_stress(stress)
    own = f"log({stress})" if stress is not None and load.takes_stress else None
    given = {str(name): value for name, value in (reference or {}).items()}
    products = {name: parts for name in params if (parts := _parts_of(name, given))[1:]}
    simple = [name for name in params if name not in products] + ([own] if own else [])
    coefficients = list(dict.fromkeys(chain(simple, *products.values())))
    known = [term for name, value in given.items() for term in _terms(name, value, coefficients)]
    terms = {term.text: term for term in known if {*term.names} & {*simple}}
    by_name = {name: term for term in known for name in term.names}
    for parts in products.values():
        if by_name.keys() >= {*parts}:
            term = product_of([by_name[part] for part in parts])
            terms[term.text] = term
    if stress is not None and f"log({stress})" not in terms:
        raise DataError(f"stress is {stress!r}, so reference= must give its value")
    require_few_coefficients(coefficient_counts(terms.values()))
    of_stress = terms.pop(own) if own else None
    window = 0.0 if "common" in params and "common" not in given else None
    return Effects(tuple(terms.values()), of_stress, "frailty" in params, window=window)


def _parts_of(coefficient: str, columns: Container[str]) -> list[str]:
    """The coefficients whose product it is the coefficient of."""
    is_simple = parse_term(coefficient.partition("[")[0], columns)[0] in columns
    is_simple &= not re.search(r"\]:", coefficient)
    return [coefficient] if is_simple else re.split(r":(?![^(\[]*[)\]])", coefficient)


def _terms(name: str, value: object, coefficients: list[str]) -> list[Term]:
    if isinstance(value, str):
        matches = (re.fullmatch(rf"{re.escape(name)}\[(.*)\]", each, re.S) for each in coefficients)
        levels = value, *(each[1] for each in matches if each and each[1] != value)
        if len(levels) == 1:
            raise DataError(f"reference has {name!r}, but no parameter is named {name}[level]")
        return [Term(name, "", levels, 0.0, 0.0, len(levels) - 1.0)]
    number, terms = as_number(value, f"the reference of {name!r}"), []
    column, stated = parse_term(name, ())
    for each in coefficients:
        own, transform = parse_term(each, (name,) * (not stated))
        if (own, transform if stated else "") != (column, stated):
            continue
        forward, back, *_ = TRANSFORMS[transform]
        with np.errstate(all="ignore"):
            usual, centre = (float(back(number)), number) if stated else (number, forward(number))
        term = Term(column, transform, (), float(centre), usual, usual)
        term.check(usual, usual)
        terms.append(term)
    if not terms:
        raise DataError(f"reference has {name!r}, but its coefficient is missing")
    return sorted(terms, key=lambda term: list(TRANSFORMS).index(term.transform))
