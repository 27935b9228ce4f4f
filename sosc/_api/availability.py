"""The result of `availability`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from .._base.checks import FloatArray, as_choice, as_number, as_positive, require
from .._base.errors import DataError
from .._base.hints import Axes, Color, Columns, Floats, Time, Times
from .._base.records import record
from .._base.summary import Block, Result, Summary, number, percent, table
from .._base.units import as_bare, as_times_in, with_unit
from .._data.sample import history_of
from .._decisions.plants import DrawnModels, Plants
from .._decisions.spares import stock
from .._decisions.upkeep import (
    FIGURES,
    PERIODS,
    Outcome,
    figure_error,
    figures_of,
    first_outage_reading,
    outcomes_of,
    relative_error,
)
from .._estimators.estimate import Estimate
from .._kernels import core
from .._plots.draw import draw
from .._plots.layers import Picture, with_conditions
from .._plots.upkeep import availability_picture
from .._simulation.plant import AIM, ROUGH_AIM, Tally
from .._simulation.policy import Policy, as_policy
from .._simulation.repairs import Repair, as_repair, logged_repair
from .._uncertainty.calibration import Sampling
from .._uncertainty.choice import Choice
from .._uncertainty.sides import Confidence
from .contrast import figure_contrast
from .lifetime import borrowed_alphas_notes, other_size_lines
from .notes import distinct, with_caveats

_NAMES = ("availability", *FIGURES)
_MOST_PROBABLE = 0.9999


@record(
    "Availability",
    "within level side method draws notes",
    policy="_policy",
    estimate="_estimate",
    figures="_figures",
    errors="_errors",
    limits="_limits",
    course="_course",
    asked_draws="_asked_draws",
    seed="_seed",
)
class Availability(Result):
    """A system that is kept running, from `Fit.availability` or `Model.availability`.

    Its figures are means over the time `within`, for one system that starts new.

    Attributes
    ----------
    within : float
        The time that it is for.
    level : float
        The confidence level of its limits.
    side : str
        "both"; or "lower" or "upper", for one-sided limits.
    method : str
        How the fit's error was drawn, in the words of `Intervals.method`; "assumed" if it has none.
    draws : int
        The histories that were simulated; 0 if the figures are exact.
    notes : tuple of str
        The caveats.
    """

    within: float
    level: float
    side: str
    method: str
    draws: int
    notes: tuple[str, ...]
    _policy: Policy
    _estimate: Estimate
    _figures: FloatArray  # as `FIGURES` names them
    _errors: FloatArray  # of their simulation
    _limits: FloatArray  # the lower ones and then the upper ones, whatever the side
    _course: FloatArray  # the unavailability in each period, and then its limits
    _asked_draws: int | None
    _seed: int

    _derived: ClassVar = (*_NAMES, "unit")

    def _is_sound(self) -> bool:
        sizes = self._figures.size, self._errors.size, self._limits.size / 2
        return set(sizes) == {len(FIGURES)} and self._course.size % 3 == 0

    @property
    def availability(self) -> float:
        """The share of the time in which at least `needed` components run."""
        return 1 - self.unavailability

    @property
    def unavailability(self) -> float:
        """The share of the time in outages: 1 less `availability`, with all its digits."""
        return float(self._figures[0])

    @property
    def outages(self) -> float:
        """The expected number of times that the system stops."""
        return float(self._figures[1])

    @property
    def failures(self) -> float:
        """The expected number of failures of its components."""
        return float(self._figures[2])

    @property
    def replacements(self) -> float:
        """The expected number of planned replacements."""
        return float(self._figures[3])

    @property
    def cost(self) -> float:
        """The expected cost of the whole time; NaN without `costs`."""
        return float(self._figures[4]) if self._policy.costs else np.nan

    @property
    def unit(self) -> str | None:
        """The unit of its times: that of the sample or the model, if it has one."""
        return self._estimate.unit

    @property
    def _confidence(self) -> Confidence:
        return Confidence(self.level, self.side)

    def interval(self, name: str, t: Times | None = None) -> tuple[Floats, Floats]:
        """Give a figure's limits. They carry the fit's error, and that of the simulation.

        Parameters
        ----------
        name : str
            "availability", "unavailability", "outages", "failures", "replacements" or "cost"; or
            "reliability".
        t : array_like, optional
            The times for "reliability". By default that is `within`.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(), "exponential")
        >>> result = fit.availability(100, needed=2, repair="expon:scale=1")
        >>> lower, upper = result.interval("outages")
        >>> lower < result.outages < upper
        True
        """
        if as_choice(name, "name", (*_NAMES, "reliability")) == "reliability":
            limits = (
                1 - self._first_outage(self.within if t is None else t, with_limits=True)[:0:-1]
            )
            widest = np.multiply.outer([0, 1], np.ones(limits.shape[1:]))
            lower, upper = self._confidence.opened(limits, widest)
            return lower[()], upper[()]
        if t is not None:
            raise DataError(f'{name} is for the whole time, so t= goes only with "reliability"')
        if name == "cost" and not self._policy.costs:
            raise DataError("there is no cost, since availability was given no costs=")
        limits = self._limits.reshape(2, -1)[:, max(_NAMES.index(name) - 1, 0)]
        limits = 1 - limits[::-1] if name == "availability" else limits
        widest = np.array([0, 1 if "availability" in name else np.inf])
        lower, upper = self._confidence.opened(limits, widest).tolist()
        return lower, upper

    def reliability(self, t: Times) -> Floats:
        """The chance of no outage by a time, with repairs. `interval` gives its limits.

        Parameters
        ----------
        t : array_like
            Times. Each call simulates anew, so ask for all of them at once.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(2, "exponential", "equal", rate=0.001)
        >>> result = model.availability(5000, needed=1, repair="expon:scale=20")
        >>> print(result.reliability(5000).round(3))
        0.691
        """
        return 1 - self._first_outage(t, with_limits=False)[0]

    def _first_outage(self, t: object, with_limits: bool) -> FloatArray:
        """Its chance by each time, and its limits. One simulation serves the times for which it is
        not much rougher than for the last."""
        times = as_times_in(t, self.unit)
        require(times < np.inf, times, "t", "finite")
        distinct_times, place = np.unique(times, return_inverse=True)
        chances, level = np.zeros((3, distinct_times.size)), self._confidence.two_sided
        models, left = self._models(with_limits), np.flatnonzero(distinct_times > 0)
        while left.size:
            plants = _plants_of(models, self._policy, float(distinct_times[left[-1]]))
            (outcome,) = outcomes_of(
                [plants], distinct_times[left], self._sampling, _first_outage_error
            )
            fitted, limits = outcome.limits(first_outage_reading(outcome.fitted), level)
            limits[1] = np.maximum(limits[1], outcome.unseen(level) * (fitted.mean == 0))
            chances[:, left] = fitted.mean, *limits
            errors = np.divide(fitted.error, fitted.mean, np.ones(left.size), where=fitted.mean > 0)
            left = left[errors > 3 * max(errors[-1], AIM)]
        return np.maximum.accumulate(chances.clip(0, 1), axis=1)[:, place.reshape(times.shape)]

    @property
    def _sampling(self) -> Sampling:
        return Sampling(self._asked_draws, self._seed, vars(self).get("_workers"))

    def _models(self, with_error: bool) -> DrawnModels:
        estimate = self._estimate if with_error else _as_assumed(self._estimate)
        choice, level = Choice("auto", self._sampling), self._confidence.two_sided
        return DrawnModels(estimate, self._policy.stages, choice, level)

    def spares(self, probability: float, lead_time: Time | None = None) -> int:
        """Say how many spare parts to stock for `systems` systems.

        Each failure and each planned replacement takes one. The stock allows for chance, and for
        the fit's error, which all the systems share.

        Parameters
        ----------
        probability : float
            That the stock lasts, up to 0.9999.
        lead_time : float, optional
            If each spare that is taken is ordered again, the time until it comes. The stock then
            lasts through any such time, even the busiest. Otherwise it lasts through `within`.

        Returns
        -------
        int

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(2, "exponential", rate=0.001)
        >>> result = model.availability(5000, needed=1, repair=1, systems=10)
        >>> result.spares(0.95), result.spares(0.95, lead_time=200)
        (117, 8)
        """
        chance = as_number(probability, "probability")
        require(0 < chance <= _MOST_PROBABLE, chance, "probability", "over 0, and at most 0.9999")
        lead = self.within
        if lead_time is not None:
            lead = as_positive(as_bare(lead_time, "lead_time", self.unit), "lead_time")
            require(lead <= self.within, lead, "lead_time", f"at most within, {self.within:g}")
        plants = _plants_of(self._models(with_error=True), self._policy, self.within)
        return stock(plants, chance, lead, self._sampling)

    def to_table(self) -> Columns:
        """Give a row for each figure.

        Returns
        -------
        dict
            `quantity`, `estimate`, `lower`, `upper`, and `simulation_error`, a standard error.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "equal", shape=2, scale=900)
        >>> model.availability(3650, needed=2, repair=10).to_table()["quantity"]
        ['availability', 'unavailability', 'outages', 'failures', 'replacements']
        """
        names = [name for name in _NAMES if name != "cost" or self._policy.costs]
        lower, upper = np.transpose([self.interval(name) for name in names])
        return {
            "quantity": names,
            "estimate": np.array([getattr(self, name) for name in names]),
            "lower": lower,
            "upper": upper,
            "simulation_error": np.append(self._errors[0], self._errors)[: len(names)],
        }

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw the availability through time, with its limits.

        Parameters
        ----------
        ax, label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "equal", shape=2, scale=900)
        >>> ax = model.availability(3650, needed=2, repair=10).plot()
        """
        return draw(self._picture(), ax, label, color)

    def _picture(self) -> Picture:
        limits = f"{percent(self._confidence.two_sided)} pointwise limits"
        limits += ", of the simulation alone" * (self.method == "assumed")
        course = self._course.reshape(3, -1)
        conditions = self._estimate.setting.label(self._estimate.model)
        system = with_conditions(self._policy.system_words, conditions)
        return availability_picture(course, self.within, system, limits, self.unit)

    @property
    def _title(self) -> str:
        return (
            f"Availability: {self._policy.system_words}, over {with_unit(self.within, self.unit)}"
        )

    @property
    def _model_lines(self) -> list[str]:
        return [f"Model: {self._estimate.title}", *other_size_lines(self._estimate, self._policy.n)]

    def _error_lines(self, error: float) -> list[str]:
        """Where the limits come from, and how exact the simulation is."""
        simulated = f"{self.draws:,} histories"
        how = f"simulated from {simulated}, with a standard error of up to {error:.2%} of a figure"
        how = how if self.draws else "exact, from a Markov chain"
        if self.method == "assumed":
            limits = (
                f"{percent(self.level)} limits of the simulation alone, as the values are assumed"
            )
            return [f"({limits})"] * bool(self.draws) + [f"({how})"]
        errors = "the fit's error" + " and that of the downtimes" * self._policy.repair.has_error
        return [f"({self._confidence.phrase(self.method)}, for {errors})", f"({how})"]

    @property
    def _relative_error(self) -> float:
        wanted = np.array([name != "replacements" for name in FIGURES])
        return relative_error(Tally(self._figures[wanted], self._errors[None, wanted], 1))

    def _sentences(self, opening: str) -> list[str]:
        """For a reader who wants no table. They go on from "A", or the like."""

        def told(name: str, factor: float = 1, digits: int = 3, sign: str = "") -> str:
            figures = getattr(self, name), *self.interval(name)
            centre, lower, upper = (
                number(float(f"{factor * each:.{digits}g}"), digits) + sign for each in figures
            )
            return f"{centre} ({lower} to {upper})"

        share = told("availability", 100, share_digits(self.unavailability) - 1, "%")
        cost = f", at a cost of {told('cost')}" if self._policy.costs else ""
        systems, chance = self._policy.systems, min(self.level, _MOST_PROBABLE)
        spares = (
            f" For {systems:,} systems, {self.spares(chance):,} spares last that long with "
            f"{percent(chance)} probability."
            if systems > 1
            else ""
        )
        return [
            f"{opening} {self._policy.system_words} runs {share} of the time. Over "
            f"{with_unit(self.within, self.unit)} from new, expect {told('outages')} outages and "
            f"{told('failures')} failures{cost}. The limits are for {percent(self.level)}.{spares}"
        ]

    def _summary(self) -> Summary:
        columns = self.to_table()
        digits = [share_digits(self.unavailability), *[4] * len(FIGURES)]
        shown = {"quantity": columns["quantity"]} | {
            name: list(map(number, columns[name], digits))
            for name in ("estimate", "lower", "upper")
            if name == "estimate" or self.draws or self.method != "assumed"
        }
        words = self._policy.words(self.unit)
        blocks: list[Block] = [*self._model_lines, f"Policy: {words[0]};"]
        blocks += [f"  {'; '.join(words[1:3])};", f"  {'; '.join(words[3:])}"]
        blocks += ["", table(shown), "(means for one system that starts new)"]
        return Summary(self._title, [*blocks, *self._error_lines(self._relative_error)])


def share_digits(unavailability: float) -> int:
    """That an availability needs, to show three of its unavailability."""
    return int(np.clip(2 - np.floor(np.log10(max(unavailability, 1e-13))), 4, 15))


def _first_outage_error(plants: Plants, tally: Tally) -> float:
    return relative_error(tally.read(first_outage_reading(tally)).read(lambda each: each[..., -1:]))


def _as_assumed(estimate: Estimate) -> Estimate:
    return estimate._replace(design=replace(estimate.design, assumed="fitted"))


def _plants_of(models: DrawnModels, policy: Policy, within: float) -> Plants:
    plants = Plants(models, policy, within)
    plants.require_known_ages()
    return plants


def as_repair_of(estimate: Estimate, repair: Any) -> Repair:
    """None and "log" stand for the downtimes of the fit's log."""
    if repair is None or (isinstance(repair, str) and repair == "log"):
        return logged_repair(None if estimate.sample is None else history_of(estimate.sample))
    return as_repair(repair, estimate.unit)


def as_policy_of(estimate: Estimate, options: Mapping[str, Any]) -> Policy:
    """By default with the model's size and the log's downtimes."""
    listed, n, repair = estimate.setting.components, options.get("n"), options.get("repair")
    size = n if n is not None else estimate.model.n if listed == 1 else listed
    policy = as_policy(
        {**options, "n": size, "repair": as_repair_of(estimate, repair)}, estimate.unit
    )
    if listed not in (1, policy.n):
        raise DataError(f"n is {policy.n}, but at() was given values for {listed} components")
    return policy


def outcomes_under(
    estimate: Estimate,
    policies: Sequence[Policy],
    within: float,
    confidence: Confidence,
    sampling: Sampling,
) -> list[Outcome]:
    require(sampling.draws != 1, 1, "draws", "2 or more")
    stages = max(each.stages for each in policies)
    models = DrawnModels(estimate, stages, Choice("auto", sampling), confidence.two_sided)
    plants = [_plants_of(models, each, within) for each in policies]
    return outcomes_of(plants, np.linspace(0, within, PERIODS + 1)[1:], sampling)


def make_availability(
    estimate: Estimate,
    within: object,
    options: Mapping[str, object],
    confidence: Confidence,
    sampling: Sampling,
) -> Availability:
    ahead = as_positive(as_bare(within, "within", estimate.unit), "within")
    policy = as_policy_of(estimate, options)
    require_replacement([policy])
    (outcome,) = outcomes_under(estimate, [policy], ahead, confidence, sampling)
    return availability_of(outcome, confidence, sampling)


def require_replacement(policies: Sequence[Policy]) -> None:
    if any(each.replace_time for each in policies) and all(
        each.replace_at == np.inf for each in policies
    ):
        raise DataError("replace_time is the time of a planned replacement: give replace_at= too")


def availability_of(outcome: Outcome, confidence: Confidence, sampling: Sampling) -> Availability:
    plants, level = outcome.plants, confidence.two_sided
    policy, within, uncertainty = plants.policy, plants.within, plants.models.uncertainty
    estimate, unseen = plants.models.estimate, outcome.unseen(level)
    figures, limits = outcome.limits(partial(figures_of, policy, within), level)
    if histories := outcome.fitted.histories:  # what was never simulated may yet happen
        plain = -np.log((1 - level) / 2) / histories
        possible = [unseen, unseen, plain, plain * policy.replaces, 0]
        limits[1] = np.maximum(limits[1], possible * (figures.mean == 0))
    limits[:, 0] = limits[:, 0].clip(0, 1)
    shares, ends = outcome.limits(
        lambda sums: sums[..., core.Tallied.DOWNTIME, :] * (PERIODS / within), level
    )
    notes = [*uncertainty.notes, *plants.notes, *_outcome_notes(outcome, sampling)]
    result = Availability(
        within,
        confidence.level,
        confidence.side,
        uncertainty.method,
        histories,
        distinct(with_caveats(estimate, notes)),
        policy,
        estimate,
        np.append(min(figures.mean[0], 1), figures.mean[1:]),
        figures.error,
        limits.ravel(),
        np.append(shares.mean, ends).clip(0, 1),
        sampling.draws,
        sampling.seed,
    )
    vars(result).update(_workers=sampling.workers)  # it is not stored
    return result


def _outcome_notes(outcome: Outcome, sampling: Sampling) -> list[str]:
    plants = outcome.plants
    policy, within, estimate = plants.policy, plants.within, plants.models.estimate

    def outages(other: Estimate) -> float:
        models = DrawnModels(_as_assumed(other), policy.stages, Choice("auto", sampling), 0.5)
        (own,) = outcomes_of([Plants(models, policy, within)], np.array([within]), sampling)
        return float(own.fitted.mean[core.Tallied.OUTAGES, 0])

    notes = borrowed_alphas_notes(estimate, policy.n) * (policy.stages > 1)
    notes += figure_contrast(estimate, policy.n, "the expected number of outages", outages)
    if (error := figure_error(plants, outcome.fitted)) > ROUGH_AIM + 0.01:
        notes.append(
            f"The simulation's standard error is {error:.0%} of a figure, and may be understated. "
            "Raise draws=."
        )
    is_blocked = not plants.setup(0).alpha[: policy.n - policy.needed + 1].all()
    if estimate.model.never_fails or is_blocked:
        notes.append(
            "No failure was seen in a stage that an outage must pass, so as estimated there is "
            "none. Go by the upper limits of outages and unavailability."
        )
    elif not outcome.fitted.mean[core.Tallied.OUTAGES].any():
        notes.append("No outage was simulated, so 0 is no exact figure. Go by the upper limits.")
    return notes
