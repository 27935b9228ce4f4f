"""The results of `Fit.confint` and `Fit.derive`."""

import inspect
import math
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, Protocol

import numpy as np

from .._base.checks import as_flag, as_number
from .._base.errors import DataError
from .._base.hints import Columns
from .._base.records import record
from .._base.summary import Result, Summary, digits_apart, number, percent, span, table
from .._estimators.estimate import Estimate
from .._uncertainty.boundary import Boundaries
from .._uncertainty.charts import chart_of
from .._uncertainty.choice import Choice, uncertainty_of
from .._uncertainty.functions import UserFunction
from .._uncertainty.rates import parameters_of
from .._uncertainty.sides import Confidence
from .notes import with_caveats

_AT_BOUNDARY = {
    "exact": "These are the free load's exact intervals, cut at 1. They keep their level, but "
    "need not hold the restricted estimate.",
    "profile": "The profile intervals respect the order, and cover at least about as often as "
    "stated. A lower limit of 1 means that the data allows no load sharing there.",
    "adjusted": "The adjustment does not hold there, so these are the profile's intervals, which "
    "respect the order. A lower limit of 1 means that the data allows no load sharing there.",
    "wald": "The standard errors are those of a free load, and the intervals are cut at 1.",
    "calibrated": "These are the intervals of a load that may fall, cut at 1. They keep their "
    "level, but need not hold the restricted estimate.",
    "theta": "These are the free load's intervals. They keep their level, but need not hold the "
    "restricted estimate.",
}


@record(
    "Intervals",
    "level method simultaneous notes draws failed_draws side",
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
        "exact", "calibrated", "adjusted", "profile", "wald" or "credible".
    side : str
        "both"; or "lower" or "upper", if the other limit is the end of the parameter's range.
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
    side: str = "both"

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
        title = f"{Confidence(self.level, self.side).phrase(self.method)}{scope}{from_draws(self)}"
        columns: Any = self.to_table()
        return Summary(title, [table(columns)])


class HasDraws(Protocol):
    @property
    def draws(self) -> int: ...

    @property
    def failed_draws(self) -> int: ...


def from_draws(result: HasDraws) -> str:
    """How a calibrated result's title ends."""
    failed = f", {result.failed_draws:,} without a solution" * bool(result.failed_draws)
    return f", from {result.draws:,} draws{failed}" if result.draws else ""


def make_intervals(
    estimate: Estimate,
    confidence: Confidence,
    choice: Choice,
    simultaneous: object = False,
    params: object = None,
) -> Intervals:
    (level, side), simultaneous = confidence, as_flag(simultaneous, "simultaneous")
    chart, load = chart_of(estimate, params), estimate.model.load
    independent = chart.kind == "theta" and not load.is_scalar
    each, count = level, max(len(set(chart.names) - estimate.model.fixed.keys()), 1)
    if simultaneous and not independent:
        each = 1 - (1 - level) / count
    elif simultaneous and not load.is_known:  # under a known load they are one interval, rescaled
        each = level ** (1 / count)
    parameters = parameters_of(chart)
    uncertainty = uncertainty_of(parameters, choice, Confidence(each, side).two_sided)
    limits = uncertainty.sided_limits(parameters, Confidence(each, side))
    method, notes = uncertainty.method, [*uncertainty.notes]
    if load.ordered and (np.diff(estimate.model.alpha) <= 0).any():
        meaning = _AT_BOUNDARY.get(
            "theta" if independent and method not in ("wald", "adjusted") else method, ""
        )
        notes.append(f"The {load.name} load is on its boundary: stages tie. {meaning}".rstrip())
    by_name = dict(zip(chart.names, map(tuple, limits.T.tolist()), strict=True))
    caveats, draws = with_caveats(estimate, notes), (uncertainty.draws, uncertainty.failed_draws)
    return Intervals(by_name, level, method, simultaneous, caveats, independent, *draws, side)


def quick_intervals(estimate: Estimate) -> Intervals:
    """For summaries and plots: the best intervals that take no noticeable time."""
    model = estimate.model
    size = model.size
    quick = estimate.sample is None or (size <= 25 and estimate.engine.work * size <= 500_000)
    quick |= bool(model.prior) or model.has_only_a_scale
    return make_intervals(estimate, Confidence(0.95), Choice("auto" if quick else "wald"))


@record("Derived", "estimate stderr lower upper level notes method draws failed_draws side")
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
        "exact", "calibrated", "adjusted", "asymptotic" or "credible".
    side : str
        "both"; or "lower" or "upper", if the other limit is infinite.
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
    side: str = "both"

    def __iter__(self) -> Iterator[float]:
        return iter((self.estimate, self.stderr, self.lower, self.upper))

    def _summary(self) -> Summary:
        how = "delta method" if self.method == "asymptotic" else f"{self.method}{from_draws(self)}"
        sided = "one-sided " * (self.side != "both")
        digits = max(digits_apart([[self.estimate, self.lower, self.upper]]), 5)
        title = (
            f"{number(self.estimate, digits)} with standard error {number(self.stderr, 3)}; "
            f"{percent(self.level)} {sided}interval {span(self.lower, self.upper)} ({how})"
        )
        return Summary(title)


def make_derived(
    estimate: Estimate, function: Callable[..., object], confidence: Confidence, choice: Choice
) -> Derived:
    (level, side), names = confidence, estimate.model.names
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
        if type(value) is float and not math.isnan(value):
            return value
        return as_number(value, "the value of function")

    quantity = UserFunction(estimate, call)
    value, stderr = quantity.value, quantity.stderr
    if not (np.isfinite(stderr) or Boundaries(estimate).each):
        note = "It is infinite, or rests on a parameter without a standard error: see confint()."
        return Derived(
            value, stderr, -np.inf, np.inf, level, with_caveats(estimate, [note]), side=side
        )
    uncertainty = uncertainty_of(quantity, choice, confidence.two_sided)
    lower, upper = uncertainty.sided_limits(quantity, confidence).tolist()
    caveats = with_caveats(estimate, [*uncertainty.notes, *quantity.notes])
    how = uncertainty.method, uncertainty.draws, uncertainty.failed_draws
    return Derived(value, stderr, lower, upper, level, caveats, *how, side)
