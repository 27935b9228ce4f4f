"""What can go wrong in a test whose conditions change: its notes, and its refusals' causes."""

from collections.abc import Iterator

import numpy as np

from .._base.advice import verbatim
from .._base.checks import FloatArray
from .._data.covariates import Covariate
from .._data.history import History
from .._kernels.core import Status
from .._models.effects import Term, width_of
from .._models.hazard import HazardModel
from .diagnosis import Failure, term_at

_FEWEST_FAILURES, _MOST_ROWS = 8, 2_000
_CLOSE = 0.9  # a correlation


def step_notes(model: HazardModel, cov: FloatArray, history: History) -> Iterator[str]:
    """`cov` is that of psi."""
    terms = model.effects.all_terms
    place = model.term_places.start
    for term in terms:
        lengthens = model.psi[place] * (1 if term.function == "arrhenius" else -1)
        if lengthens > 0 and lengthens**2 > 4 * cov[place, place]:
            yield from _logged_at_failure(term, history)
        if history.courses is not None and _is_on_one_schedule(term, history):
            yield from _confounded(model, cov, term, place)
        place += width_of([term])


def refusal_remarks(failure: Failure, history: History) -> list[str]:
    term = term_at(failure)[0]
    scheduled = [each for each in failure.effects.all_terms if _is_on_one_schedule(each, history)]
    if scheduled and (term in scheduled or failure.status in (Status.NO_SHAPE, Status.STALLED)):
        return [
            "All systems followed one schedule, so this test cannot tell the baseline's shape from "
            f"the effect of {verbatim(scheduled[0].column)}. That needs a parametric baseline and "
            "failures in several steps; or else systems on other schedules, or a known shape in "
            "fixed=."
        ]
    terms = [term] if term else failure.effects.all_terms
    return [note for each in terms for note in _logged_at_failure(each, history)]


def _covariate_of(term: Term, history: History) -> Covariate | None:
    return next((each for each in history.covariates if each.name == term.column), None)


def _is_on_one_schedule(term: Term, history: History) -> bool:
    covariate = _covariate_of(term, history)
    return bool(covariate and covariate.schedules and not np.ptp(covariate.values))


def _logged_at_failure(term: Term, history: History) -> list[str]:
    """For a covariate whose values are in nearly the order of the failures' times."""
    covariate = _covariate_of(term, history)
    if covariate is None or covariate.schedules or term.levels or history.log is not None:
        return []
    if term.is_reciprocal:
        return []
    if history.groups == history.systems and history.failures_by_system.max() > 1:
        return []  # one value served for failures at several times
    rows = np.flatnonzero(history.counted)
    rows = rows[:: 1 + rows.size // _MOST_ROWS]
    values = covariate.values[history.group[rows]]
    by_time = values[np.lexsort((values, history.time[rows]))]
    if rows.size < _FEWEST_FAILURES or not np.ptp(values):
        return []
    if np.corrcoef(by_time, np.sort(values))[0, 1] < (1 + _CLOSE) / 2:
        return []
    return [
        f"{verbatim(term.column)} rises with the time of failure. If it was raised during the "
        "test, and the data has its value at each failure, then it is no covariate, and this fit "
        "is wrong: give its steps as a Schedule, with schedules= for a file."
    ]


def _confounded(model: HazardModel, cov: FloatArray, term: Term, place: int) -> Iterator[str]:
    names, line_cov = model.family.names, model.parameters(cov).line_cov
    for index in (names.index(name) for name in ("shape", "sigma") if name in names):
        spread = np.sqrt(line_cov[index, index] * line_cov[place, place])
        if spread > 0 and (closeness := abs(line_cov[index, place]) / spread) > _CLOSE:
            yield (
                f"All systems followed one schedule, so this test can hardly tell {names[index]} "
                f"from the effect of {verbatim(term.column)}: their errors have a correlation of "
                f"{min(closeness, 0.99):.2f}. Go by the intervals. Systems on other schedules "
                f"would mend that, or a known {names[index]} in fixed=."
            )
