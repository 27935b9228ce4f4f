"""The result of `Fit.lifetime`."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base.checks import FloatArray, as_count, as_level, as_number, as_times, require
from .._base.errors import DataError, warn
from .._base.records import Record, record
from .._base.summary import counted, percent, summary, table
from .._estimators.estimate import Estimate
from .._inference.calibration import USUAL_LEVEL, Choice, chosen
from .._inference.drawn_lives import DrawnLives, limits_for
from .._inference.passage import Passage
from .._inference.prediction import DeltaLimits
from .._models.families import Can
from .._models.laws import MAX_CHAIN_STAGES
from .._plots.draw import draw
from .._plots.layers import Picture
from .._plots.lifetimes import lifetime_picture
from .curves import cumhaz_at, on_points, past_the_data
from .intervals import from_draws
from .notes import with_caveats

_LEVEL = 0.95  # of a summary


@record(
    "Lifetime",
    "n failures failed age notes",
    estimate="_estimate",
    removals="_removals",
    asked_method="_method",
    asked_draws="_draws",
    seed="_seed",
)
class Lifetime(Record):
    """The time of a system's `failures`-th failure, given `failed` failures by `age`.

    All times count from when the system was new. For its remaining life, subtract `age`.
    """

    n: int
    failures: int
    failed: int
    age: float
    notes: tuple[str, ...]
    _estimate: Estimate
    _removals: bool  # survivors leave at each failure, as in the sample's scheme
    _method: str  # of its intervals, as it was asked for
    _draws: int | None
    _seed: int

    @cached_property
    def _passage(self) -> Passage:
        at_risk = _at_risk(self._estimate, self.n, self.failures, self._removals)
        return Passage(self._estimate, self.n, self.failed, at_risk, self.age)

    def _limits(self, level: float, method: Any = None) -> DrawnLives | DeltaLimits:
        """All levels that the usual draws can serve share one set of them."""
        name = chosen(self._method if method is None else method, ["asymptotic"]).method
        choice = Choice(name, self._draws, self._seed, vars(self).get("_workers"))
        key = name, max(level, USUAL_LEVEL if self._draws is None else 0)
        made = vars(self).setdefault("_made", {})
        if key not in made:
            made[key] = limits_for(self._passage, choice, key[1])
        return made[key]

    def _ask(self, question: str, level: Any, method: Any) -> Callable[..., Any]:
        confidence = as_level(level)
        limits = self._limits(confidence, method)
        warn(limits.notes)
        return partial(getattr(limits, question), level=confidence)

    @property
    def method(self) -> str:
        """Of its intervals at the usual levels: "calibrated" or "asymptotic"."""
        return self._limits(_LEVEL).method

    @property
    def draws(self) -> int:
        return self._limits(_LEVEL).draws

    @property
    def failed_draws(self) -> int:
        """The calibrating draws that had no solution."""
        return self._limits(_LEVEL).failed_draws

    @property
    def _mean_notes(self) -> list[str]:
        if not self._estimate.can(Can.STEPS):
            return []
        return [
            "A nonparametric fit claims nothing past its data: the mean is restricted to the time "
            f"up to {self._passage.horizon:.6g}."
        ]

    @property
    def _tail_notes(self) -> list[str]:
        """Apart from `notes`, since it takes the mean, which many callers never need."""
        if self._passage.remaining_mean < np.inf or not self._passage.gamma.all():
            return []
        cause = "Systems of low frailty" if self._estimate.model.frailty else "Some systems"
        return [f"{cause} last so long under this model that the mean is infinite: use the median."]

    def _hazard(self, t: Any) -> Any:
        times = as_times(t)
        hazard = on_points(self._passage.hazard, times)
        return past_the_data(hazard, times > self._passage.horizon, "the reliability there")

    def sf(self, t: Any) -> Any:
        """The reliability: the probability that this failure has not come by t."""
        return np.exp(-self._hazard(t))

    def cdf(self, t: Any) -> Any:
        return -np.expm1(-self._hazard(t))

    def quantile(self, p: Any) -> Any:
        """`quantile(0.1)` is the B10 life."""
        times = on_points(self._passage.time_of, cumhaz_at(p))
        return past_the_data(times, times > self._passage.horizon, "that quantile")

    def mean(self) -> float:
        """The MTTF. A nonparametric fit gives the mean restricted to its data, and warns."""
        warn([*self._mean_notes, *self._tail_notes])
        return self.age + self._passage.remaining_mean

    def interval(self, t: Any, level: float = 0.95, method: str | None = None) -> tuple[Any, Any]:
        """A confidence interval (lower, upper) for the reliability at each t.

        Here and in the other intervals, `method` is by default the lifetime's own.
        """
        return on_points(self._ask("reliability", level, method), as_times(t))

    def quantile_interval(
        self, p: Any, level: float = 0.95, method: str | None = None
    ) -> tuple[Any, Any]:
        """A confidence interval for each quantile. A limit past the data is infinite."""
        return on_points(self._ask("quantiles", level, method), cumhaz_at(p))

    def mean_interval(self, level: float = 0.95, method: str | None = None) -> tuple[float, float]:
        """A confidence interval for `mean`."""
        return tuple((self.age + self._ask("remaining_mean", level, method)()).tolist())

    def prediction_interval(
        self, level: float = 0.95, method: str | None = None
    ) -> tuple[float, float]:
        """Times between which it comes with probability `level`, the fit's error included."""
        return tuple(self._ask("prediction", level, method)().tolist())

    def plot(self, ax: Any = None, *, level: float = 0.95) -> Any:
        """The reliability with its intervals, beside what independent components would give."""
        return draw(self._picture(level), ax)

    def _picture(self, level: Any) -> Picture:
        limits = self._ask("reliability", level, None)
        return lifetime_picture(self._passage, limits, self._title, as_level(level))

    def to_table(self, level: float = 0.95) -> dict[str, Any]:
        """B10, the median and the mean, with confidence intervals; NaN past the data."""
        warn(self._limits(as_level(level)).notes)
        return self._table(as_level(level))

    def _table(self, level: float) -> dict[str, Any]:
        passage, limits, hazard = self._passage, self._limits(level), cumhaz_at([0.1, 0.5])
        times = passage.time_of(hazard)
        rows = np.column_stack(
            [
                np.where(times > passage.horizon, np.nan, times),
                *limits.quantiles(hazard, level),
            ]
        )
        mean = self.age + np.append(passage.remaining_mean, limits.remaining_mean(level))
        estimate, lower, upper = np.vstack([rows, mean]).T
        names = ["B10", "median", "restricted mean" if passage.stepped else "mean"]
        return {"quantity": names, "estimate": estimate, "lower": lower, "upper": upper}

    @property
    def _title(self) -> str:
        state = f"after {counted(self.failed, 'failure')} by age {self.age:g}"
        which = f"record {self.failures}"
        if self._estimate.design.kind != "records":
            which = (
                f"failure {self.failures} of {self.n}"
                + " with the test's removals" * self._removals
            )
        title = f"Time of {which}, {state if self.age or self.failed else 'for a new system'}"
        model = self._estimate.model
        label = self._estimate.setting.label(model)
        return title + f", at {label}" * bool(label) + ", of unknown frailty" * model.effects.frail

    def _summary(self, columns: dict[str, Any], between: tuple[float, float], level: float) -> str:
        limits = self._limits(level)
        lines = [
            f"Model: {self._estimate.model.title}",
            *table(columns),
            f"({percent(level)} {limits.method} confidence intervals{from_draws(limits)})",
            f"With {percent(level)} probability it comes between {between[0]:.4g} and "
            f"{between[1]:.4g}",
        ]
        return summary(self._title, lines, [*self.notes, *self._tail_notes, *limits.notes])

    def __repr__(self) -> str:
        between = self._limits(_LEVEL).prediction(_LEVEL)
        return self._summary(self._table(_LEVEL), tuple(between), _LEVEL)


def make_lifetime(
    estimate: Estimate, failures: Any, failed: Any, age: Any, n: Any, choice: Choice
) -> Lifetime:
    model, design = estimate.model, estimate.design
    size, listed = model.n if n is None else as_count(n, "n"), estimate.setting.components
    if listed > 1 and n is not None and size != listed:
        raise DataError(f"n is {size}, but at() was given values for {listed} components")
    size = listed if listed > 1 else size
    scheme = design.scheme if design.kind == "progressive" and n is None else None
    most, limit = np.inf if design.kind == "records" else size, f"n, which is {size}"
    if scheme is not None and scheme[-1] + scheme.size - 1 < size:
        most = int(scheme[-1]) + scheme.size - 1
        limit = f"{most}, after the removals. For a system without removals, give n={size}"
    by_default, removals = failures is None, most < size
    failures = as_count(
        min(model.stages, most) if by_default else failures, "failures", 1, 10_000_000
    )
    failed, age = as_count(failed, "failed", 0), as_number(age, "age")
    require(0 <= age < np.inf, age, "age", "finite and not negative")
    require(failures <= most, failures, "failures", f"at most {limit}")
    require(failed < failures, failed, "failed", f"less than failures, which is {failures}")
    if failures - failed > MAX_CHAIN_STAGES:
        raise DataError(
            f"a lifetime spans at most {MAX_CHAIN_STAGES:,} stages: give fewer failures"
        )

    life = Lifetime(size, failures, failed, age, (), estimate, removals, *choice[:3])
    passage, notes = life._passage, life._mean_notes
    if by_default and failures < most < np.inf:
        notes.append(
            f"The data ends in stage {failures}, so this is the time of failure {failures}, and "
            f"not of the last of {most}. Give failures=, the failure that stops a system."
        )
    if failures > 1 and _borrows_alphas(estimate, size):
        notes.append(
            f"The alphas are those of systems of {model.n}. A system of {size} would share its "
            "load otherwise, and may fail much sooner or later than this."
        )
    if not passage.gamma.all():
        notes.append(
            f"Stage {passage.stages[np.argmin(passage.gamma)] + 1} has an alpha of 0, since no "
            "failure was seen in it. As estimated it never ends, and the intervals claim nothing: "
            'fit load="increasing" or a known load, or ask for fewer failures.'
        )
    life = life._replace(notes=with_caveats(estimate, notes))
    vars(life).update(_passage=passage, _workers=choice.workers)  # neither is stored
    if choice.method == "calibrated":
        life._limits(0.5)  # so that a fit that has none is refused now
    return life


def _at_risk(estimate: Estimate, n: int, failures: int, removals: bool) -> FloatArray:
    """In each stage. The survivors of a scheme's last failure are taken to run on."""
    stages, scheme = np.arange(failures), estimate.design.scheme
    if not removals or scheme is None:
        return (n - stages * (estimate.design.kind != "records")).astype(float)
    within = np.minimum(stages, scheme.size - 1)
    return scheme[within] - (stages - within)


def _borrows_alphas(estimate: Estimate, n: int) -> bool:
    """Whether they were found or given for systems of another size."""
    if not estimate.model.load.is_shared or estimate.model.load.by_size:
        return False
    return n != estimate.model.n and (estimate.sample is None or n not in estimate.events.sizes)
