"""A result holds the caveats of all that it was made from, but each is a warning only once."""

from collections.abc import Iterable
from typing import Any, TypeVar

from .._base.errors import warn
from .._estimators.estimate import Estimate

_Result = TypeVar("_Result", bound=Any)


def with_caveats(estimate: Estimate, notes: Iterable[str] = ()) -> tuple[str, ...]:
    return (*estimate.caveats, *notes)


def announced(result: _Result, known: Iterable[str]) -> _Result:
    """The result, after a warning for each of its notes that is not `known` already."""
    told = set(known)
    warn(note for note in result.notes if note not in told)
    return result
