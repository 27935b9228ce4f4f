"""A result holds the caveats of all that it was made from, but each is a warning only once."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, TypeVar

from .._base.errors import warn
from .._estimators.caveats import model_notes, term_notes
from .._estimators.estimate import Estimate

_Result = TypeVar("_Result", bound=Any)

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
