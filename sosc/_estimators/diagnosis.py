"""Why an estimate does not exist, in the user's words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.errors import EstimationError
from .._kernels.core import Status
from .._models.effects import NO_EFFECTS, Effects, Term
from .._models.families import Can
from .._models.spec import ModelSpec

_KNOWN_LOADS = ('load="none"', 'load="equal"')
_ENDLESS = "{what} has no finite estimate: the likelihood rises as its coefficient goes to "
_SEPARATES = ", since it sets apart the components that fail first"
_OF_TERMS = {
    Status.TERM_CONSTANT: "{what} is constant, since all components have one value of {column}",
    Status.TERM_UNIDENTIFIED: "{what} is not identified: among the components at risk it is "
    "constant, or collinear with the other terms or the stage",
    Status.TERM_GROWS: f"{_ENDLESS}infinity{_SEPARATES}",
    Status.TERM_VANISHES: f"{_ENDLESS}minus infinity{_SEPARATES}",
    Status.LEVEL_SILENT: "{what} has no finite estimate, since that level has no failure",
    Status.FIRST_LEVEL_SILENT: "{what} has no finite estimate, since the level that it is compared "
    "with, {first}, has no failure",
}


class Failure(NamedTuple):
    status: int
    culprit: int  # the kernel's stage, or the place of a term's coefficient, counted from 0
    spec: ModelSpec
    effects: Effects = NO_EFFECTS
    watch: str = ""


def no_estimate(failure: Failure, working: Sequence[str]) -> EstimationError:
    """`working` has the options that were tried on the same data, and gave an estimate."""
    known = [option for option in working if option in _KNOWN_LOADS]
    advice = [f"a known load, such as {' or '.join(known)}"] if known else []
    advice += [
        "the whole sample, without until" if option == "until" else option
        for option in working
        if option not in known
    ]
    return EstimationError(_cause(failure) + (f". Try {', or '.join(advice)}" if advice else ""))


def term_at(failure: Failure) -> tuple[Term | None, str]:
    """The term that is at fault, if one is, and the name of the parameter."""
    if failure.status not in _OF_TERMS:
        return None, ""
    named: list[tuple[Term | None, str]] = [
        (failure.effects.stress, "exponent")
    ] * failure.spec.load.takes_stress
    named += [(term, name) for term in failure.effects.terms for name in term.names]
    return named[failure.culprit]


def _cause(failure: Failure) -> str:
    status, culprit, spec, effects, watch = failure
    family, load, until = spec.family, spec.load, spec.until
    term, name = term_at(failure)
    if name:
        of_load = term is effects.stress
        what = "the exponent of the stress load" if of_load else f"the term {name!r}"
        first = repr(f"{term.column}[{term.levels[0]}]") if term and term.levels else ""
        return _OF_TERMS[Status(status)].format(
            what=what, first=first, column=term and repr(term.column)
        )
    stage, parametric = f"stage {culprit + 1}", Can.FORMULA in family.can
    if status == Status.NO_FAILURES:
        cause = (
            f"stage 1 has no failure{' by the time until' * (until < np.inf)}, so nothing but a "
            "scale can be judged, and all other parameters must be fixed"
        )
    elif status == Status.NO_FRAILTY:
        cause = (
            "the frailty's variance has no finite estimate: the data does not set it apart from "
            "the rest of the model"
        )
    elif status == Status.TOO_MANY_GAPS:
        cause = "the inspections and entries leave too many gaps for a nonparametric baseline"
    elif watch == "inspected" and status in (Status.NO_SHAPE, Status.STALLED):
        cause = (
            f"the inspections do not identify the {family.name} baseline"
            + f" with the {load.title}" * (not load.is_known)
            + ": that takes failures found at several times, and survivors past some of them"
        )
    elif status == Status.NO_SHAPE and (effects or watch or family.name != "weibull"):
        cause = (
            f"the {family.name} likelihood has no maximum: it keeps rising, or stays level, as a "
            "parameter of the baseline goes to the end of its range"
        )
    elif status == Status.NO_SHAPE:
        cause = (
            f"the {family.name.capitalize()} likelihood has no maximum: it rises as the shape "
            "grows without bound, since each stage, from stage 1 on, has its failures at or near "
            "its last time"
        )
    elif status == Status.UNIDENTIFIED:
        cause = f"the {load.name} load of {stage} is not identified: " + (
            "the data does not set that stage apart from the others"
            if parametric or watch
            else "it was never at risk beside the earlier stages when a failure came"
        )
    elif status == Status.GROWS:
        cause = (
            f"the {load.name} load has no finite estimate: alpha of {stage} goes to infinity, "
            + (
                "since that stage has too little time at risk for its failures"
                if parametric or watch == "inspected"
                else "since no earlier stage had a failure while it was at risk"
            )
        )
    elif status == Status.VANISHES:
        cause = (
            f"the {load.name} load has no finite estimate: the likelihood rises as alpha of "
            f"{stage} goes to 0, since it had no failure beside the other stages"
        )
    elif status == Status.OUT_OF_RANGE:
        cause = f"the hazard of {stage} is beyond the range of doubles under the {load.name} load"
    else:
        cause = f"the search for the {load.name} load did not settle, last at {stage}"
    return cause
