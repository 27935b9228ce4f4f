"""The result of `lifetime`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import FloatArray, as_count, as_level, as_vector, require
from .._base.errors import DataError, EstimationError, warn
from .._base.hints import Axes, Color, Columns, Floats, LimitMethod, Side, Times
from .._base.records import record
from .._base.summary import Block, Result, Summary, counted, number, ordinal, percent, span, table
from .._base.units import as_bare, as_times_in
from .._decisions.fleet import default_stop_note
from .._estimators.estimate import Estimate
from .._life.laws import MAX_CHAIN_STAGES
from .._life.simulated import SimulatedLife
from .._life.system import SystemState
from .._models.families import Can
from .._models.setting import stress_term
from .._plots.draw import draw
from .._plots.layers import Picture
from .._plots.lifetimes import ReliabilityLimits, lifetime_picture
from .._uncertainty.calibration import USUAL_LEVEL, Sampling
from .._uncertainty.choice import Choice, as_method, uncertainty_of
from .._uncertainty.kinds import Uncertainty
from .._uncertainty.lives import (
    AnyLife,
    LifeQuantity,
    Quantiles,
    Reliability,
    RemainingMean,
    StoppingTime,
    life_of,
)
from .._uncertainty.sides import Confidence, as_confidence
from .contrast import Asked, life_contrast
from .curves import cumhaz_at, on_points, past_the_data
from .describe import k_out_of_n
from .intervals import from_draws
from .notes import distinct, with_caveats

_LEVEL = 0.95  # of a summary


@record(
    "Lifetime",
    "n failures failed age ages",
    notes="_early_notes",
    estimate="_estimate",
    removals="_removals",
    asked_method="_method",
    asked_draws="_draws",
    seed="_seed",
)
class Lifetime(Result):
    """When a system will stop, from `Fit.lifetime` or `Model.lifetime`.

    All times count from when the system was new. For its remaining life, subtract `age`. A
    `Model` has no error, so each confidence interval of its lifetime is a single point.

    Attributes
    ----------
    n : int
        Its components.
    failures : int
        The failure that stops it.
    failed : int
        The failures that it has had by `age`.
    age : float
        Its age now.
    ages : ndarray or None
        Those of its running parts, if they differ. Its `age` is then 0, and times count from now.
    """

    n: int
    failures: int
    failed: int
    age: float
    _early_notes: tuple[str, ...]  # those that need neither its mean nor its limits
    _estimate: Estimate
    _removals: bool  # survivors leave at each failure, as in the sample's scheme
    _method: str  # of its intervals, as it was asked for
    _draws: int | None
    _seed: int
    ages: FloatArray | None = None

    _derived: ClassVar = ("needed", "notes")

    @property
    def notes(self) -> tuple[str, ...]:
        """The caveats, with those on its mean and its 95% limits, which the first use works out."""
        return self._notes_at(_LEVEL)

    def _notes_at(self, level: float) -> tuple[str, ...]:
        late_notes: list[str] = []
        # A mean or limits that are refused need no caveat, and must not hide the others.
        with suppress(DataError, EstimationError):
            late_notes += self._tail_notes
        with suppress(DataError, EstimationError):
            late_notes += self._uncertainty(level).notes
        return distinct(self._early_notes, late_notes)

    @property
    def needed(self) -> int | None:
        """The k of this k-out-of-n system. None for records, and for a test with removals."""
        is_system = self._estimate.design.kind != "records" and not self._removals
        return self.n - self.failures + 1 if is_system else None

    @property
    def simulation_error(self) -> float:
        """The relative standard error of its quantiles; 0 unless it had to be simulated."""
        return self._life.error if isinstance(self._life, SimulatedLife) else 0.0

    @property
    def _asked(self) -> Asked:
        at_risk = _at_risk(self._estimate, self.n, self.failures, self._removals)
        return Asked(self._estimate, SystemState(self.n, self.failed, at_risk), self.age, self.ages)

    @cached_property
    def _life(self) -> AnyLife:
        return life_of(*self._asked, self._seed)

    @property
    def _lines_on_load_and_error(self) -> list[str]:
        """What another size was taken to carry, and how exact a simulation is."""
        lines = other_size_lines(self._estimate, self.n) if self.needed is not None else []
        if (error := self.simulation_error) > 1e-9:
            lines.append(f"This life is simulated: its quantiles have an error of {error:.3%}.")
        return lines

    def _is_sound(self) -> bool:
        return self.ages is None or self.ages.shape == (self.n - self.failed,)

    def _uncertainty(self, level: float, method: object = None) -> Uncertainty:
        """All levels that the usual draws can serve share one set of them."""
        name = as_method(self._method if method is None else method)
        choice = Choice(name, Sampling(self._draws, self._seed, vars(self).get("_workers")))
        key = name, max(level, USUAL_LEVEL if self._draws is None else 0)
        made = vars(self).setdefault("_made", {})
        if key not in made:
            made[key] = uncertainty_of(LifeQuantity(self._life), choice, key[1])
        return made[key]

    def _limits(
        self, quantity: LifeQuantity, confidence: Confidence, method: object = None
    ) -> FloatArray:
        """With a warning for each of their notes."""
        uncertainty = self._uncertainty(confidence.two_sided, method)
        warn(uncertainty.notes)
        return uncertainty.sided_limits(quantity, confidence)

    def _reliability_limits(self, level: float) -> ReliabilityLimits | None:
        """For a picture. Assumed values have none."""
        if not self._uncertainty(level).has_error:
            return None
        return lambda t: self._limits(Reliability(self._life, t), Confidence(level))

    @property
    def method(self) -> str:
        """How its intervals are made, as in `Intervals`; "assumed" for a `Model`."""
        return self._uncertainty(_LEVEL).method

    @property
    def draws(self) -> int:
        """The simulated samples that calibrate its intervals."""
        return self._uncertainty(_LEVEL).draws

    @property
    def failed_draws(self) -> int:
        """The calibrating draws that had no solution."""
        return self._uncertainty(_LEVEL).failed_draws

    @property
    def _mean_notes(self) -> list[str]:
        if not self._estimate.can(Can.STEPS):
            return []
        return [
            "A nonparametric fit claims nothing past its data: the mean is restricted to the time "
            f"up to {number(self._life.horizon, 6)}."
        ]

    @property
    def _tail_notes(self) -> list[str]:
        if self._life.remaining_mean < np.inf or self._life.system.is_endless:
            return []
        cause = "Systems of low frailty" if self._estimate.model.frailty else "Some systems"
        return [f"{cause} last so long under this model that the mean is infinite: use the median."]

    def _hazard(self, t: object) -> Floats:
        times = as_times_in(t, self._estimate.unit)
        hazard = on_points(self._life.hazard, times)
        return past_the_data(hazard, times > self._life.horizon, "the reliability there")

    def sf(self, t: Times) -> Floats:
        """The reliability: the probability that the system still runs at a time.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray
            In the shape of `t`. NaN, with a warning, past the data of a nonparametric fit.

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> life.sf([2, 5]).round(3)
        array([0.879, 0.592])
        """
        return np.exp(-self._hazard(t))

    def cdf(self, t: Times) -> Floats:
        """The probability that the system has stopped by a time: 1 less `sf`.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> life.cdf([2, 5]).round(3)
        array([0.121, 0.408])
        """
        return -np.expm1(-self._hazard(t))

    def quantile(self, p: ArrayLike) -> Floats:
        """The time by which a share of such systems have stopped.

        Parameters
        ----------
        p : array_like
            Shares, from 0 to 1. The B10 life is that of 0.1.

        Returns
        -------
        float or ndarray
            In the shape of `p`. NaN, with a warning, past the data of a nonparametric fit.

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> life.quantile([0.1, 0.5]).round(2)
        array([1.77, 6.08])
        """
        times = on_points(self._life.time_of, cumhaz_at(p))
        return past_the_data(times, times > self._life.horizon, "that quantile")

    def mean(self) -> float:
        """The mean time to failure (MTTF) of the system.

        Returns
        -------
        float
            A nonparametric fit gives the mean restricted to its data, and warns.

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> round(life.mean(), 2)
        7.58
        """
        warn([*self._mean_notes, *self._tail_notes])
        return self.age + self._life.remaining_mean

    def interval(
        self,
        t: Times,
        level: float = 0.95,
        method: LimitMethod | None = None,
        *,
        side: Side = "both",
    ) -> tuple[Floats, Floats]:
        """Give a confidence interval for the reliability at each time.

        Parameters
        ----------
        t : array_like
            Times.
        level : float, default 0.95
            The confidence level.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}, optional
            By default the lifetime's own.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> print(*(limit.round(1) for limit in life.interval(5)))
        0.4 0.8
        """
        confidence = as_confidence(level, side)
        return on_points(
            lambda times: tuple(self._limits(Reliability(self._life, times), confidence, method)),
            as_times_in(t, self._estimate.unit),
        )

    def reliability(
        self,
        t: Times,
        level: float = 0.95,
        method: LimitMethod | None = None,
        *,
        side: Side = "both",
    ) -> tuple[Floats, Floats, Floats]:
        """Give `sf` with its limits.

        Parameters
        ----------
        t : array_like
            Times.
        level, method, side : optional
            As for `interval`.

        Returns
        -------
        estimate, lower, upper : float or ndarray

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> print(*(each.round(1) for each in life.reliability(5, side="lower")))
        0.6 0.4 1.0
        """
        return self.sf(t), *self.interval(t, level, method, side=side)

    def quantile_interval(
        self,
        p: ArrayLike,
        level: float = 0.95,
        method: LimitMethod | None = None,
        *,
        side: Side = "both",
    ) -> tuple[Floats, Floats]:
        """Give a confidence interval for each quantile.

        Parameters
        ----------
        p : array_like
            Shares, as for `quantile`.
        level : float, default 0.95
            The confidence level.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}, optional
            By default the lifetime's own.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.

        Returns
        -------
        lower, upper : float or ndarray
            A limit past the data of a nonparametric fit is infinite.

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> print(*(limit.round() for limit in life.quantile_interval(0.1)))
        1.0 3.0
        """
        confidence = as_confidence(level, side)
        return on_points(
            lambda hazard: tuple(self._limits(Quantiles(self._life, hazard), confidence, method)),
            cumhaz_at(p),
        )

    def mean_interval(
        self, level: float = 0.95, method: LimitMethod | None = None, *, side: Side = "both"
    ) -> tuple[float, float]:
        """Give a confidence interval for `mean`.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}, optional
            By default the lifetime's own.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.

        Returns
        -------
        lower, upper : float

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> [round(limit) for limit in life.mean_interval()]
        [5, 12]
        """
        spans = self._limits(RemainingMean(self._life), as_confidence(level, side), method)
        return tuple((self.age + spans).tolist())

    def prediction_interval(
        self, level: float = 0.95, method: LimitMethod | None = None, *, side: Side = "both"
    ) -> tuple[float, float]:
        """Give times between which this one system stops, allowing for the fit's error too.

        Parameters
        ----------
        level : float, default 0.95
            The probability that it does.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}, optional
            By default the lifetime's own.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.

        Returns
        -------
        lower, upper : float

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> [round(limit) for limit in life.prediction_interval(0.8)]
        [2, 16]
        """
        return tuple(
            self._limits(StoppingTime(self._life), as_confidence(level, side), method).tolist()
        )

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw the reliability with its intervals, beside what independent components would give.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        level : float, default 0.95
            The confidence level.
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> ax = life.plot()
        """
        return draw(self._picture(level), ax, label, color)

    def _picture(self, level: object) -> Picture:
        confidence = as_level(level)
        limits = self._reliability_limits(confidence)
        return lifetime_picture(self._life, limits, self._title, confidence)

    def to_table(self, level: float = 0.95, *, side: Side = "both") -> Columns:
        """Give B10, the median and the mean, with confidence intervals.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.

        Returns
        -------
        dict
            `quantity`, `estimate`, `lower` and `upper`. An estimate past the data is NaN.

        Examples
        --------
        >>> import sosc
        >>> life = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").lifetime(needed=2)
        >>> life.to_table()["estimate"].round(2)
        array([1.77, 6.08, 7.58])
        """
        confidence = as_confidence(level, side)
        warn(self._uncertainty(confidence.two_sided).notes)
        return self._table(confidence)

    def _table(self, confidence: Confidence) -> dict[str, Any]:
        life, hazard = self._life, cumhaz_at([0.1, 0.5])
        uncertainty = self._uncertainty(confidence.two_sided)
        times = life.time_of(hazard)
        rows = np.column_stack(
            [
                np.where(times > life.horizon, np.nan, times),
                *uncertainty.sided_limits(Quantiles(life, hazard), confidence),
            ]
        )
        mean = self.age + np.append(
            life.remaining_mean, uncertainty.sided_limits(RemainingMean(life), confidence)
        )
        estimate, lower, upper = np.vstack([rows, mean]).T
        names = ["B10", "median", "restricted mean" if life.curve.is_stepped else "mean"]
        return {"quantity": names, "estimate": estimate, "lower": lower, "upper": upper}

    @property
    def _title(self) -> str:
        if self.needed is not None:
            which = k_out_of_n(self.needed, self.n)
            which += " at the initial load" * (self.n == 1 < self._estimate.model.n)
        elif self._removals:
            which = f"the {ordinal(self.failures)} failure of {self.n:,}, with the test's removals"
        else:
            which = f"the {ordinal(self.failures)} record"
        state = f", after {counted(self.failed, 'failure')} by age {number(self.age, 6)}"
        model = self._estimate.model
        label = self._estimate.setting.label(model)
        state *= bool(self.age or self.failed)
        if self.ages is not None:
            ages = ", ".join(number(age, 6) for age in self.ages[:8]) + ", ..." * (
                self.ages.size > 8
            )
            state = f", from now on, with parts aged {ages}"
        is_repaired = self._estimate.design.watch == "log" and self.failures - self.failed > 1
        title = which[0].upper() + which[1:] + state + ", if none is repaired" * is_repaired
        return title + f", at {label}" * bool(label) + ", of unknown frailty" * model.effects.frail

    def _summary_of(
        self, columns: dict[str, Any], between: Sequence[float], confidence: Confidence
    ) -> Summary:
        uncertainty, estimate = self._uncertainty(confidence.two_sided), self._estimate
        how = f"({confidence.phrase(uncertainty.method, True)}{from_draws(uncertainty)})"
        chance, when = percent(confidence.level), "at an age" if self.ages is None else "in a time"
        if not uncertainty.has_error:
            columns = {"quantity": columns["quantity"], "value": columns["estimate"]}
            how = "(from assumed values, so without confidence limits)"
        blocks: list[Block] = [
            f"Model: {estimate.model.title}" + f"; times in {estimate.unit}" * bool(estimate.unit),
            table(columns),
            how,
            f"With {chance} probability it stops {when} from {span(*between)}",
            *self._lines_on_load_and_error,
        ]
        return Summary(self._title, blocks, self._notes_at(confidence.two_sided))

    def _summary(self) -> Summary:
        between = self._uncertainty(_LEVEL).limits(StoppingTime(self._life), _LEVEL).tolist()
        return self._summary_of(self._table(Confidence(_LEVEL)), between, Confidence(_LEVEL))


def make_lifetime(
    estimate: Estimate,
    failures: object,
    needed: object,
    failed: object,
    age: object,
    n: object,
    choice: Choice,
    contrasts: bool = True,
) -> Lifetime:
    """It `contrasts` the two models of ageing, unless its caller does so for several lives."""
    model, design = estimate.model, estimate.design
    size, listed = model.n if n is None else as_count(n, "n"), estimate.setting.components
    if listed > 1 and n is not None and size != listed:
        raise DataError(f"n is {size}, but at() was given values for {listed} components")
    size, is_sized = listed if listed > 1 else size, n is not None
    if needed is not None:
        failures, n = _stopping_failure(estimate, size, needed, failures), size
    scheme = design.scheme if design.kind == "progressive" and n is None else None
    most, limit = np.inf if design.kind == "records" else size, f"n, which is {size}"
    if scheme is not None and scheme[-1] + scheme.size - 1 < size:
        most = int(scheme[-1]) + scheme.size - 1
        limit = f"{most}, after the removals. For a system without removals, give n={size}"
    by_default, removals = failures is None, most < size
    failures = as_count(
        min(model.stages, most) if by_default else failures, "failures", 1, 10_000_000
    )
    failed, age, ages = _as_state(estimate, size, failed, age)
    if ages is not None and (removals or design.kind == "records"):
        raise DataError("parts of different ages need a plain system: give one age, or n=")
    require(failures <= most, failures, "failures", f"at most {limit}")
    rule = f"less than {failures}, the failure that stops the system"
    require(failed < failures, failed, "failed", rule)
    if failures - failed > MAX_CHAIN_STAGES:
        raise DataError(
            f"a lifetime spans at most {MAX_CHAIN_STAGES:,} stages: give fewer failures"
        )

    how = choice.method, choice.sampling.draws, choice.sampling.seed
    life = Lifetime(size, failures, failed, age, (), estimate, removals, *how, ages)
    fitted, notes = life._life, life._mean_notes
    if by_default and failures < most < np.inf:
        notes.append(default_stop_note(estimate))
    sizes = [model.n] if estimate.sample is None or listed == 1 else estimate.history.sizes
    if listed > 1 and not is_sized and listed not in sizes:
        notes.append(
            "A list in at() has a value for each component, so this is one system of "
            f"{listed}, and not of {model.n}. For several conditions, ask for each by itself."
        )
    notes += borrowed_alphas_notes(estimate, size) * (failures > 1)
    notes += stagewise_frailty_notes(estimate)
    if contrasts and size > 1:  # a component's is among the setting's notes
        notes += life_contrast({"the system's B10 life": life._asked})
    if fitted.system.is_endless and not model.never_fails:
        limits = (
            "Without the fit's sample, the intervals claim nothing."
            if estimate.sample is None
            else "Go by the lower limits, which allow for a larger alpha."
        )
        notes.append(
            f"Stage {failed + np.argmin(fitted.gamma) + 1} has an alpha of 0, since no failure was "
            f"seen in it. As estimated it never ends. {limits}"
        )
    life = life._replace(_early_notes=with_caveats(estimate, notes))
    vars(life).update(_life=fitted, _workers=choice.sampling.workers)  # neither is stored
    if choice.method != "auto":
        life._uncertainty(0.5)  # so that a fit that has none is refused now
    return life


def _as_state(
    estimate: Estimate, n: int, failed: object, age: object
) -> tuple[int, float, FloatArray | None]:
    """A system's failures and its age; or else those that are out, 0, and the parts' ages."""
    out, ages = as_count(failed, "failed", 0), as_vector(as_bare(age, "age", estimate.unit), "age")
    if ages.size == 1:
        require(0 <= ages[0] < np.inf, ages, "age", "finite and not negative")
        return out, ages.item(), None
    require(~((ages < 0) | (ages == np.inf)), ages, "age", "finite and not negative, or NaN")
    running = ages[~np.isnan(ages)]
    if not 0 < running.size <= ages.size <= n or out not in (0, n - running.size):
        raise DataError(
            f"age has {counted(running.size, 'value')}, for a system of {n} with "
            f"{counted(out, 'failure')}: give the age of each part that runs"
        )
    if running.size != estimate.setting.components > 1:
        raise DataError("the lists in at() have a value for each part, so age must have one too")
    return n - running.size, 0.0, running


def _stopping_failure(estimate: Estimate, n: int, needed: object, failures: object) -> int:
    if failures is not None:
        raise DataError("give needed= or failures=, not both: each says when the system stops")
    if estimate.design.kind == "records":
        raise DataError("needed is for systems, and this is a fit to records: give failures=")
    count = as_count(needed, "needed")
    require(count <= n, count, "needed", f"at most n, which is {n}")
    return n - count + 1


def _at_risk(estimate: Estimate, n: int, failures: int, removals: bool) -> FloatArray:
    """In each stage. The survivors of a scheme's last failure are taken to run on."""
    stages, scheme = np.arange(failures), estimate.design.scheme
    if not removals or scheme is None:
        return (n - stages * (estimate.design.kind != "records")).astype(float)
    within = np.minimum(stages, scheme.size - 1)
    return scheme[within] - (stages - within)


def other_size_lines(estimate: Estimate, n: int) -> list[str]:
    """What a system of another size than the model's was taken to carry."""
    size, term = estimate.model.n, stress_term(estimate.model)
    if not 1 < n != size > 1:
        return []
    if term and term.text in estimate.setting.values:
        return [f"Each of the {n:,} components carries that load. designs() can keep the total."]
    return [
        f"Each component carries the same initial load as in a system of {size:,}, so the total "
        f"load is {number(n / size, 3)} times that one's."
        + " designs() can keep the total."
        * bool(term)
    ]


def borrowed_alphas_notes(estimate: Estimate, n: int) -> list[str]:
    """For alphas that no data bears on, or that belong to systems of another size."""
    model = estimate.model
    if estimate.sample is not None and model.stages == 1 < model.n:
        return [
            "No system ran on past its first failure, so the data says nothing of load sharing. "
            "This rests on the load that was assumed."
        ]
    if not model.load.is_shared or model.load.by_size or n == model.n:
        return []
    return [
        f"The alphas are those of systems of {model.n}. A system of {n} would share its load "
        "otherwise, and may fail much sooner or later than this."
    ] * (estimate.sample is None or n not in estimate.history.sizes)


def stagewise_frailty_notes(estimate: Estimate) -> list[str]:
    """At a frailty of 0 such a life is known, but not at the others that the data allows."""
    has_both = estimate.can(Can.STAGEWISE) and estimate.model.effects.frail
    return [
        "With a shape for each stage, limits cannot allow for a frailty, so they claim nothing. "
        "A fit without frailty has the same estimates, and has limits."
    ] * (has_both and estimate.sample is not None and not estimate.design.assumed)
