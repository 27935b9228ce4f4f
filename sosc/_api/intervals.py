"""The results of `Fit.confint` and `Fit.derive`."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from .._base.checks import FloatArray, as_flag, as_level, as_number
from .._base.errors import DataError
from .._base.hints import Columns
from .._base.linear import normal_quantile
from .._base.records import record
from .._base.summary import Result, Summary, digits_apart, number, percent, span, table
from .._estimators.estimate import Estimate
from .._uncertainty import intervals, rates
from .._uncertainty.boundary import Boundary, boundaries_of, envelope, pinned, refits_along
from .._uncertainty.calibration import (
    Calibration,
    Choice,
    calibrate,
    chosen,
    limits_of,
    uncalibrated_notes,
)
from .._uncertainty.charts import Chart, chart_of
from .notes import with_caveats

_LIMITS: dict[str, tuple[Any, Any]] = {  # of parameters, and of theta or tau
    "exact": (intervals.exact_limits, rates.exact_limits),
    "profile": (intervals.profile_limits, rates.profile_limits),
    "wald": (intervals.wald_limits, rates.wald_limits),
}
_AT_BOUNDARY = {
    "exact": "These are the free load's exact intervals, cut at 1. They keep their level, but "
    "need not hold the restricted estimate.",
    "profile": "The profile intervals respect the order, and cover at least about as often as "
    "stated. A lower limit of 1 means that the data allows no load sharing there.",
    "wald": "The standard errors are those of a free load, and the intervals are cut at 1.",
    "calibrated": "These are the intervals of a load that may fall, cut at 1. They keep their "
    "level, but need not hold the restricted estimate.",
    "theta": "These are the free load's intervals. They keep their level, but need not hold the "
    "restricted estimate.",
}


@record(
    "Intervals",
    "level method simultaneous notes draws failed_draws",
    independent="_independent",
    limits="_limits",
)
class Intervals(Result, dict[str, tuple[float, float]]):
    """A read-only dict of (lower, upper) by parameter, from `Fit.confint`.

    Attributes
    ----------
    level : float
        The confidence level.
    method : str
        "exact", "calibrated", "profile" or "wald".
    simultaneous : bool
        Whether they cover all the parameters at once.
    draws, failed_draws : int
        The simulated samples that calibrated it, and those of them that had no solution.
    notes : tuple of str
        The caveats.
    """

    _limits: dict[str, tuple[float, ...]]
    level: float
    method: str
    simultaneous: bool
    notes: tuple[str, ...]
    _independent: bool  # so that together they have the level itself, and not only at least that
    draws: int = 0
    failed_draws: int = 0

    def __post_init__(self) -> None:
        dict.update(self, self._limits)

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        """Refuse the change: results are frozen."""
        raise TypeError("results are frozen: change a copy, dict(intervals)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def to_table(self) -> Columns:
        """Give a row for each parameter.

        Returns
        -------
        dict
            `parameter`, `lower` and `upper`.

        Examples
        --------
        >>> import sosc
        >>> sosc.fit(sosc.datasets.kim_kvam(1)).confint().to_table()["lower"].round(2)
        array([1.46, 2.42])
        """
        lower, upper = np.reshape(list(self.values()), (-1, 2)).T
        return {"parameter": list(self), "lower": lower, "upper": upper}

    def _summary(self) -> Summary:
        how = "a rectangle of that level" if self._independent else "Bonferroni"
        scope = f", simultaneous ({how})" if self.simultaneous else ""
        title = f"{percent(self.level)} {self.method} intervals{scope}{from_draws(self)}"
        columns: Any = self.to_table()
        return Summary(title, [table(columns)])


def from_draws(result: Any) -> str:
    """How a calibrated result's title ends."""
    failed = f", {result.failed_draws:,} without a solution" * bool(result.failed_draws)
    return f", from {result.draws:,} draws{failed}" if result.draws else ""


def interval_choice(method: Any, *simulation: Any) -> Choice:
    return chosen(method, _LIMITS, *simulation)


def make_intervals(
    estimate: Estimate, level: Any, choice: Choice, simultaneous: Any = False, params: Any = None
) -> Intervals:
    level, simultaneous = as_level(level), as_flag(simultaneous, "simultaneous")
    chart, load = chart_of(estimate, params), estimate.model.load
    independent = chart.kind == "theta" and not load.is_scalar
    each, count = level, max(len(chart.names), 1)
    if simultaneous and not independent:
        each = 1 - (1 - level) / count
    elif simultaneous and not load.is_known:  # under a known load they are one interval, rescaled
        each = level ** (1 / count)
    method = _method_for(chart, choice.method)
    found = calibrate(estimate, choice._replace(method=method), each)
    if found is None:
        method = "profile" if method == "auto" else method
        limits = _LIMITS[method][chart.kind != "params"](chart, each)
        notes = uncalibrated_notes(estimate, choice)
    else:
        method, notes = "calibrated", found.notes
        limits = intervals.calibrated_limits(chart, found, each)
    if choice.method in ("auto", "calibrated"):
        for boundary in boundaries_of(estimate):
            limits = _past_boundary(chart, limits, boundary, each)
    if intervals.is_on_boundary(estimate):
        meaning = _AT_BOUNDARY["theta" if independent and method != "wald" else method]
        notes.append(f"The {load.name} load is on its boundary: stages tie. {meaning}")
    by_name = dict(zip(chart.names, map(tuple, limits.T.tolist()), strict=True))
    caveats = with_caveats(estimate, notes)
    return Intervals(by_name, level, method, simultaneous, caveats, independent, *_draws_of(found))


def _draws_of(found: Calibration | None) -> tuple[int, int]:
    return (0, 0) if found is None else (found.draws, found.failed_draws)


def _past_boundary(
    chart: Chart, limits: FloatArray, boundary: Boundary, level: float
) -> FloatArray:
    """These limits, widened as far as the likelihood allows.

    A frailty moves every other parameter with it. An empty stage widens only its own quantities.
    """
    profile = _LIMITS["profile"][chart.kind != "params"](chart, boundary.profile_level(level))
    widened = np.array(envelope([limits, profile]))
    if not boundary.is_empty_stage:
        return widened
    moved = np.tile(chart.model.psi, (2, 1))
    moved[:, boundary.parameter] = 0, boundary.side
    before, after = chart.values_of(moved)
    return np.where([after < before, after > before], widened, limits)


def _method_for(chart: Chart, method: str) -> str:
    """It stays "auto" where that may be calibrated."""
    if method == "auto" and chart.estimate.sample is None:
        return "wald"
    obstacle = intervals.obstacle_to_exact(chart.estimate) if method in ("auto", "exact") else ""
    if method == "auto" and not obstacle:
        return "profile" if chart.model.load.ordered and chart.kind == "params" else "exact"
    if method == "exact" and obstacle:
        raise DataError(f'{obstacle} leaves no exact intervals: use method="auto"')
    return method


def quick_intervals(estimate: Estimate) -> Intervals:
    """For summaries and plots: the best intervals that take no noticeable time."""
    size = estimate.model.size
    quick = estimate.sample is None or (size <= 25 and estimate.engine.work * size <= 500_000)
    return make_intervals(estimate, 0.95, Choice("auto" if quick else "wald"))


@record("Derived", "estimate stderr lower upper level notes method draws failed_draws")
class Derived(Result):
    """A function of the parameters, from `Fit.derive`.

    It unpacks as (estimate, stderr, lower, upper).

    Attributes
    ----------
    estimate, stderr : float
        Its value, and its standard error by the delta method.
    lower, upper : float
        Its confidence limits.
    level : float
        Their confidence level.
    method : str
        "calibrated" or "asymptotic".
    draws, failed_draws : int
        The simulated samples that calibrated it, and those of them that had no solution.
    notes : tuple of str
        The caveats.
    """

    estimate: float
    stderr: float
    lower: float
    upper: float
    level: float
    notes: tuple[str, ...]
    method: str = "asymptotic"
    draws: int = 0
    failed_draws: int = 0

    def __iter__(self) -> Iterator[float]:
        return iter((self.estimate, self.stderr, self.lower, self.upper))

    def _summary(self) -> Summary:
        how = f"calibrated{from_draws(self)}" if self.draws else "delta method"
        digits = max(digits_apart([[self.estimate, self.lower, self.upper]]), 5)
        title = (
            f"{number(self.estimate, digits)} with standard error {number(self.stderr, 3)}; "
            f"{percent(self.level)} interval {span(self.lower, self.upper)} ({how})"
        )
        return Summary(title)


def make_derived(
    estimate: Estimate, function: Callable[..., Any], level: Any, choice: Choice
) -> Derived:
    level, names = as_level(level), estimate.model.names
    if not callable(function):
        raise DataError(f"function must be a function of the parameters, not {function!r:.60}")
    try:
        wanted = list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        wanted = []
    by_name = bool(wanted) and set(wanted) <= set(names)

    def call(values: list[float]) -> float:
        params = dict(zip(names, values, strict=True))
        try:
            value = (
                function(**{name: params[name] for name in wanted}) if by_name else function(params)
            )
        except KeyError as error:
            raise DataError(f"function asks for {error}, but the parameters are {names}") from error
        return value if type(value) is float else as_number(value, "the value of function")

    def at_draw(values: list[float]) -> float:
        try:
            return call(values)
        except (ArithmeticError, ValueError):  # a draw may lie outside the function's domain
            return np.nan

    value, stderr = intervals.delta_method(
        estimate, lambda values: as_number(call(values.tolist()), "the value of function")
    )
    boundaries = boundaries_of(estimate)
    if not (np.isfinite(stderr) or boundaries):
        note = "It is infinite, or rests on a parameter without a standard error: see confint()."
        return Derived(value, stderr, -np.inf, np.inf, level, with_caveats(estimate, [note]))

    def normal_limits(held: Estimate, level: float) -> tuple[Any, Any]:
        with np.errstate(all="ignore"):
            centre, error = intervals.delta_method(held, lambda x: at_draw(x.tolist()), held=True)
        reach = normal_quantile(level) * np.nan_to_num(error)
        return centre - reach, centre + reach

    if found := calibrate(estimate, choice, level):
        with np.errstate(all="ignore"):
            values = np.array([*map(at_draw, estimate.model.values_of(found.psi).tolist())])
        notes = found.notes
        if undefined := np.count_nonzero(np.isnan(values)):
            notes.append(
                f"The function has no value at {undefined:,} of {values.size:,} draws, which count "
                "as beyond either limit."
            )
        method, limits = "calibrated", [tuple(limits_of(values, level))]
    else:
        method, limits = "asymptotic", [normal_limits(pinned(estimate, boundaries), level)]
        notes = uncalibrated_notes(estimate, choice)
    if np.isfinite(stderr) and not estimate.model.load.ordered:  # so it rests on no alpha of 0
        boundaries = boundaries_of(estimate, 1)
    for refit in refits_along(estimate, boundaries, level):
        refitted = normal_limits(refit.estimate, refit.level)
        limits.append(refitted if refit.is_limited else (-np.inf, np.inf))
    lower, upper = map(float, envelope(limits))
    caveats = with_caveats(estimate, notes)
    return Derived(value, stderr, lower, upper, level, caveats, method, *_draws_of(found))
