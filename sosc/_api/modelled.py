"""What a fit and an assumed model share: their curves, and the decisions that follow from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import FloatArray, as_level
from .._base.errors import DataError
from .._base.hints import Axes, Color, Floats, Frame, LimitMethod, Rng, Side, Time, Times
from .._base.records import frozen
from .._base.summary import Result
from .._base.units import as_times_in
from .._estimators.estimate import Estimate
from .._models.setting import as_setting
from .._plots.conditions import conditions_picture, life_picture
from .._plots.draw import draw
from .._plots.fits import hazard_picture, load_picture
from .._plots.layers import Picture
from .._simulation.policy import OPTIONS
from .._uncertainty.bands import cdf_of
from .._uncertainty.choice import Choice, as_method, as_sampling
from .._uncertainty.sides import as_confidence
from .availability import Availability, make_availability
from .contrast import setting_contrast
from .curves import cumhaz_at, on_points, past_the_data
from .describe import beta_factor
from .designs import Designs, make_designs
from .forecast import Forecast, make_forecast
from .hints import Conditions, RepairLike
from .lifetime import Lifetime, make_lifetime
from .notes import announced, warn_of_new
from .policies import Policies, make_policies

_Result = TypeVar("_Result", bound=Result)


class Modelled(Result):
    _estimate: Estimate

    @property
    def notes(self) -> tuple[str, ...]:
        """The caveats. Each result that is made from this one holds them too."""
        return self._estimate.caveats

    @property
    def baseline(self) -> str:
        """The name of the family of a component's life."""
        return self._estimate.model.family.name

    @property
    def load(self) -> str:
        """The name of the load rule."""
        return self._estimate.model.load.name

    @property
    def beta_factor(self) -> float:
        """The share of a part's failures that it has together with another, while all `n` run.

        It is 0 without a common cause, and 2 common / (1 + common) for two components.
        """
        model = self._estimate.model
        return float(beta_factor(model.common_at(model.psi), model.n))

    @property
    def acts_on(self) -> str:
        """What load and terms act on: "age" if they also make a component older, or "hazard".

        For the exponential the two are one model, which is called "hazard".
        """
        return self._estimate.model.effects.acts_on

    @property
    def n(self) -> int:
        """The components of a system; of the largest, if they differ."""
        return self._estimate.model.n

    @property
    def alpha(self) -> FloatArray:
        """The factor on each survivor's hazard in each stage. Stage j follows j - 1 failures."""
        return frozen(self._estimate.model.alpha)

    @property
    def gamma(self) -> FloatArray:
        """The factor on the whole system's hazard in each stage: `alpha` times those at risk."""
        return frozen(self._estimate.gamma)

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name: the baseline's, the load's, the coefficients and the frailty."""
        return self._by_name(self._estimate.parameters.values)

    def _by_name(self, values: FloatArray) -> dict[str, float]:
        return dict(zip(self._estimate.model.names, values.tolist(), strict=True))

    @property
    def reference(self) -> dict[str, float | str]:
        """What the baseline is for: each term's mean in the data, or a factor's first level."""
        terms = self._estimate.model.effects.simple_terms
        return {term.text: term.levels[0] if term.levels else term.reference for term in terms}

    def at(self, values: Conditions | None = None, /, **named: ArrayLike) -> Self:
        """Set the conditions that curves, lifetimes and forecasts are for.

        Parameters
        ----------
        values : dict, optional
            Values by covariate. A list has a value for each component of the system. The other
            covariates stay as they are.
        **named
            The same, as keywords. Under the stress load without a stress column, `stress` is a
            multiple of the usual load.

        Returns
        -------
        Fit or Model
            The same parameters, for these conditions.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> print(model.at(stress=0.75).quantile(0.1).round())
        450.0
        """
        if not (values is None or hasattr(values, "items")):
            raise DataError(f'values must be a dict such as {{"voltage": 200}}, not {values!r:.60}')
        given, estimate = dict(() if values is None else values.items()) | named, self._estimate
        moved = estimate._replace(setting=as_setting(estimate.model, given, estimate.setting))
        setting = moved.setting._replace(remarks=tuple(setting_contrast(moved)))
        return announced(self._replace(_estimate=moved._replace(setting=setting)), self.notes)

    def cumhaz(self, t: Times) -> Floats:
        """A component's cumulative hazard at the initial load: minus the log of its reliability.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray
            In the shape of `t`. A nonparametric curve stays level after the last failure.

        Examples
        --------
        >>> import sosc
        >>> sosc.Model(3, "exponential", rate=0.01).cumhaz([50, 100]).round(3)
        array([0.5, 1. ])
        """
        return on_points(self._estimate.curve.cumhaz, as_times_in(t, self._estimate.unit))

    def cdf(self, t: Times) -> Floats:
        """The probability that a component at the initial load has failed by a time.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Examples
        --------
        >>> import sosc
        >>> sosc.fit(sosc.datasets.kim_kvam(1)).cdf([2, 5]).round(3)
        array([0.185, 0.312])
        """
        return cdf_of(on_points(self._estimate.curve.cumhaz, as_times_in(t, self._estimate.unit)))

    def sf(self, t: Times) -> Floats:
        """The reliability of a component at the initial load: 1 less `cdf`.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Examples
        --------
        >>> import sosc
        >>> sosc.Model(3, "weibull", shape=2, scale=900).sf([300, 900]).round(3)
        array([0.895, 0.368])
        """
        return np.exp(-self.cumhaz(t))

    def quantile(self, p: ArrayLike) -> Floats:
        """The time by which a share of components at the initial load have failed.

        Parameters
        ----------
        p : array_like
            Shares, from 0 to 1. The B10 life is that of 0.1.

        Returns
        -------
        float or ndarray
            In the shape of `p`. NaN, with a warning, where a nonparametric curve stays below it.

        Examples
        --------
        >>> import sosc
        >>> sosc.Model(3, "weibull", shape=2, scale=900).quantile([0.1, 0.5]).round()
        array([292., 749.])
        """
        curve = self._estimate.curve
        times = on_points(curve.time_of, cumhaz_at(p))
        return past_the_data(times, times > curve.horizon, "that quantile")

    def lifetime(
        self,
        failures: int | None = None,
        *,
        needed: int | None = None,
        failed: int = 0,
        age: Times = 0.0,
        n: int | None = None,
        method: LimitMethod = "auto",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Lifetime:
        """Say when a system will stop.

        Parameters
        ----------
        failures : int, optional
            The failure that stops it. By default that is the last stage's.
        needed : int, optional
            Instead: the k of a k-out-of-n system, which runs while k of its n components work.
        failed : int, default 0
            The failures that it has had so far.
        age : float or array_like, default 0
            Its age now. After repairs, give a list with the age of each part, and NaN for one that
            is out. Times then count from now. No further repair is made.
        n : int, optional
            Its components, if it is unlike those of the model. For a fit to a progressively
            censored test, the default is the length of that test, with its removals, if it were
            run again. Give `n` or `needed` for a system from which nothing is removed.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}
            How a fit's intervals are made. "auto" chooses as for `Fit.confint`.
        draws, rng, workers : optional
            For calibrated intervals, as in `Fit.confint`.

        Returns
        -------
        Lifetime
            Its reliability, quantiles and mean, with their intervals.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> round(model.lifetime(needed=3).mean())
        527
        """
        choice = Choice(as_method(method), as_sampling(draws, rng, workers))
        life = make_lifetime(self._estimate, failures, needed, failed, age, n, choice)
        warn_of_new(life._early_notes, [*self._told, *life._mean_notes])
        return life

    def designs(
        self,
        systems: Sequence[tuple[int, int]],
        *,
        same: Literal["auto", "total", "each"] = "auto",
        level: float = 0.95,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Designs:
        """Set the lives of several k-out-of-n designs side by side.

        Parameters
        ----------
        systems : list of (int, int)
            Each design's (k, n): it runs while k of its n components work.
        same : {"auto", "total", "each"}
            The load that the designs have in common. "total" is the whole load on a system of the
            model's own size, so that more components each carry less. It needs the stress load.
            "each" is the initial load on each component. "auto" is "total" where that can be had.
        level : float, default 0.95
            The confidence level of a fit's intervals.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.
        draws, rng, workers : optional
            For calibrated intervals, as in `Fit.confint`.

        Returns
        -------
        Designs
            B10, median and mean life of each, and a plot.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> model.designs([(2, 3), (3, 4)]).to_table()["B10"].round()
        array([312., 439.])
        """
        choice = Choice("auto", as_sampling(draws, rng, workers))
        result = make_designs(self._estimate, systems, same, as_confidence(level, side), choice)
        warn_of_new(result._early_notes, [*self._told, *result.lifetimes[0]._mean_notes])
        return result

    def forecast(
        self,
        within: Times,
        *,
        age: Times | None = None,
        failed: ArrayLike | None = None,
        needed: ArrayLike | None = None,
        level: float = 0.95,
        side: Side = "both",
        rng: Rng | None = None,
        covariates: Frame | None = None,
        n: ArrayLike | None = None,
        method: LimitMethod = "auto",
        draws: int | None = None,
        workers: int | None = None,
        repair: RepairLike | None = None,
        max_age: Time | None = None,
    ) -> Forecast:
        """Say how many systems of a fleet will stop within some time, and which are most at risk.

        `age`, `failed`, `needed` and `n` each take one number, or one for each system.

        Parameters
        ----------
        within : float or array_like
            How far to look ahead. A list has the ends of periods, counted from now, and gives each
            period's count and the running total.
        age : array_like, optional
            Each system's age now. The index of a pandas Series labels the systems. Without it, the
            fleet is the systems of the fit's sample that still run, with their own covariates.
            After repairs, give a row a system with the age of each part, and NaN for one that is
            out. A log's systems have their own.
        failed : array_like, optional
            The failures that each has had; none by default.
        needed : array_like, optional
            The components that a system needs to run. By default it stops as in `lifetime`.
        level : float, default 0.95
            The probability that the total falls within its limits.
        side : {"both", "lower", "upper"}
            For one limit alone, with that probability.
        rng : int or numpy.random.Generator, optional
            The seed of the draws that carry the fit's error. Without it the seed is fixed.
        covariates : dict or data frame, optional
            Columns with a value a system. Those left out are as `at` set them.
        n : array_like, optional
            The components of each system, if unlike those of the model.
        method, draws, workers : optional
            How the fit's error is drawn, as in `lifetime`.
        repair : optional
            How long a failed part is out, as in `availability`, or "log" for the log's own
            downtimes. It then comes back new, and one that is out now starts its repair now. A
            system counts once, however often it stops. Without it, nothing is repaired.
        max_age : float, optional
            The age after which a stop no longer counts, such as the end of a warranty.

        Returns
        -------
        Forecast
            Each system's `risk`, and the `expected` total with its `lower` and `upper` limits.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> model.forecast(100, age=[200, 500, 500], failed=[0, 0, 1], needed=3).risk.round(3)
        array([0.043, 0.162, 0.619])
        """
        choice = Choice(as_method(method), as_sampling(draws, rng, workers))
        fleet = age, failed, needed, n, covariates
        how = as_confidence(level, side), choice
        return self._warned(make_forecast(self._estimate, within, repair, max_age, fleet, *how))

    def availability(
        self,
        within: Time,
        *,
        needed: int,
        n: int | None = None,
        repair: RepairLike | None = None,
        crews: int | None = None,
        standby: int = 0,
        replace_at: Time | None = None,
        replace_time: Time = 0,
        restores: Literal["new", "old"] = "new",
        in_outage: Literal["run", "stop"] = "run",
        costs: Mapping[str, float] | None = None,
        systems: int = 1,
        level: float = 0.95,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Availability:
        """Say how much of the time a repaired system runs, and what keeping it running takes.

        Parameters
        ----------
        within : float
            The time to look at, from when the system is new.
        needed : int
            The components that it needs to run. With fewer, it is in an outage.
        n : int, optional
            Those that carry load when none is out, if unlike the model's.
        repair : float, distribution or array_like, optional
            How long a failed part is out: one time, a SciPy distribution (also as text, such as
            "lognorm:0.5,scale=8"), or downtimes that were seen. By default the log's own.
        crews : int, optional
            How many repairs can be under way at once. By default no repair waits.
        standby : int, default 0
            Spares beside the `n`, which do not age until they start, and start at once.
        replace_at : float, optional
            The running time at which a part is replaced by a new one.
        replace_time : float, default 0
            How long that takes. It needs no crew, and waits while it would stop the system.
        restores : {"new", "old"}
            Whether a repaired part is as new, or as old as it was.
        in_outage : {"run", "stop"}
            What the other parts do in an outage.
        costs : dict, optional
            Of a "failure", a "replacement", an "outage", a unit of "downtime" in an outage, and a
            unit of all time, "upkeep".
        systems : int, default 1
            How many share a stock of `spares`. The other figures are for one.
        level : float, default 0.95
            The confidence level of the limits, up to 0.995.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level.
        draws : int, optional
            The histories to simulate. By default enough for a standard error under 1%.
        rng : int or numpy.random.Generator, optional
            Their seed. Without it the seed is fixed.
        workers : int, optional
            The threads; by default one a core. They do not change the result.

        Returns
        -------
        Availability
            With outages, failures, replacements, cost, reliability and spares.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "equal", shape=2, scale=900, unit="days")
        >>> result = model.availability("10 years", needed=2, repair=10)
        >>> round(result.availability, 3), round(result.failures)
        (0.999, 13)
        """
        given = locals()
        options = {name: given[name] for name in OPTIONS}
        how = as_confidence(level, side), as_sampling(draws, rng, workers)
        return self._warned(make_availability(self._estimate, within, options, *how))

    def policies(
        self,
        within: Time,
        policies: Mapping[str, Mapping[str, object]],
        *,
        needed: int | None = None,
        n: int | None = None,
        repair: RepairLike | None = None,
        crews: int | None = None,
        standby: int = 0,
        replace_at: Time | None = None,
        replace_time: Time = 0,
        restores: Literal["new", "old"] = "new",
        in_outage: Literal["run", "stop"] = "run",
        costs: Mapping[str, float] | None = None,
        systems: int = 1,
        level: float = 0.95,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Policies:
        """Say which way of keeping a system running is cheapest, and how sure that is.

        Parameters
        ----------
        within : float
            The time to look at, from when the system is new.
        policies : dict
            For each name, the options in which that policy differs from those below. Its costs are
            laid over the shared costs. Savings are against the first policy.
        needed, n, repair, crews, standby, replace_at, replace_time : optional
            What the policies share, as in `availability`.
        restores, in_outage, costs, systems : optional
            The same.
        level, side, draws, rng, workers : optional
            As in `availability`. All policies get the same random numbers.

        Returns
        -------
        Policies
            A row for each, and a verdict.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "equal", shape=3, scale=900)
        >>> ways = {"run to failure": {}, "replace": {"replace_at": 450}}
        >>> costs = {"failure": 5000, "replacement": 1000}
        >>> model.policies(3650, ways, needed=2, repair=10, costs=costs).best
        'replace'
        """
        given = locals()
        shared = {name: given[name] for name in OPTIONS}
        how = as_confidence(level, side), as_sampling(draws, rng, workers)
        return self._warned(make_policies(self._estimate, within, policies, shared, *how))

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw the load in each stage; for a fit, with 95% intervals.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        label, color : optional
            Its name in the legend, and its colour. Plots on the same axes differ without them.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> sample = sosc.datasets.kim_kvam(1)
        >>> ax = sosc.fit(sample).plot(label="free")
        >>> ax = sosc.fit(sample, load="power").plot(ax, label="power")
        """
        return draw(self._load_picture(), ax, label, color)

    def _load_picture(self) -> Picture:
        return load_picture(self._estimate)

    def plot_hazard(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw a survivor's hazard in each stage; for a nonparametric fit, the cumulative hazard.

        Parameters
        ----------
        ax, label, color : optional
            As for `plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> ax = sosc.Model(3, "weibull", "equal", shape=2, scale=900).plot_hazard()
        """
        return draw(hazard_picture(self._estimate), ax, label, color)

    def plot_life(
        self,
        covariate: str | None = None,
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw a component's median and B10 life against a covariate.

        Parameters
        ----------
        covariate : str, optional
            By default the first stress.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        level : float, default 0.95
            The confidence level of the median's interval.
        label, color : optional
            As for `plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.capacitors(), "weibull", "none", covariates="log(voltage)")
        >>> ax = fit.plot_life("voltage")
        """
        return draw(life_picture(self._estimate, covariate, as_level(level)), ax, label, color)

    def plot_conditions(
        self,
        conditions: Sequence[Conditions],
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw a component's probability of failure under each of several conditions.

        Parameters
        ----------
        conditions : list of dict
            Each as `at` takes it.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        level : float, default 0.95
            The confidence level of the intervals.
        label, color : optional
            As for `plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> ax = model.plot_conditions([{"stress": 0.75}, {"stress": 1}])
        """
        return draw(self._conditions_picture(conditions, level), ax, label, color)

    def _conditions_picture(self, conditions: object, level: object) -> Picture:
        if not isinstance(conditions, list | tuple) or not conditions:
            raise DataError(
                'conditions must be a list of dicts, such as [{"voltage": 200}, {"voltage": 250}], '
                f"not {conditions!r:.60}"
            )
        fits = [self.at(values)._estimate for values in conditions]
        return conditions_picture(fits, as_level(level))

    @property
    def _told(self) -> tuple[str, ...]:
        """The notes that were warnings when it or its sample was made."""
        estimate = self._estimate
        known = estimate.design.notes if estimate.design.assumed else ()
        known += () if estimate.sample is None else estimate.sample.notes
        return (*known, *estimate.own_notes)

    def _warned(self, result: _Result) -> _Result:
        return announced(result, self._told)
