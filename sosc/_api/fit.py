"""`fit` and its result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import FloatArray, as_level
from .._base.errors import warn
from .._base.hints import (
    Axes,
    Color,
    Columns,
    FilePath,
    Fixed,
    Floats,
    LimitMethod,
    LoadLike,
    Priors,
    Rng,
    Side,
    Terms,
    Time,
    Times,
)
from .._base.records import frozen, record
from .._base.summary import OF_INTERVALS, Result, Summary
from .._base.units import as_times_in
from .._data.sample import Sample, as_sample, description, log_blocks
from .._estimators.assumed import taken_as_true
from .._estimators.estimate import Estimate
from .._estimators.exposures import stage_rates, unbiased_rates
from .._estimators.fitting import estimate
from .._kernels.core import Link
from .._models.families import Can
from .._models.spec import as_spec
from .._plots.draw import draw
from .._plots.fits import load_picture, probability_picture
from .._plots.gaps import gaps_picture
from .._plots.layers import Picture
from .._uncertainty.charts import chart_of
from .._uncertainty.choice import Choice, as_method, as_sampling, uncertainty_of
from .._uncertainty.pointwise import ComponentQuantiles, FailureProbability
from .._uncertainty.quantity import Quantity
from .._uncertainty.sides import Confidence, as_confidence
from .._uncertainty.significance import deviates_of, pvalues_of
from .band import Band, make_band
from .curves import cumhaz_at, on_points
from .estimates import estimate_blocks
from .hints import ActsOn, Baseline, SampleLike
from .intervals import (
    Derived,
    Intervals,
    make_derived,
    make_intervals,
    quick_intervals,
)
from .model import Model
from .modelled import Modelled
from .notes import with_timing_notes
from .region import Region, make_region
from .residuals import Residuals, make_residuals


def fit(
    sample: SampleLike,
    baseline: Baseline = "nonparametric",
    load: LoadLike | None = None,
    *,
    y: ArrayLike | None = None,
    until: Time | None = None,
    covariates: Terms | None = None,
    stress: str | None = None,
    frailty: bool = False,
    fixed: Fixed | None = None,
    prior: Priors | None = None,
    acts_on: ActsOn = "hazard",
    mode: str | None = None,
    common_cause: Time | None = None,
    robust: bool = False,
) -> Fit:
    """Estimate how long a component lasts, and how much each failure strains the others.

    After j - 1 failures in its system, a component's hazard is ``alpha[j]`` times the baseline's.
    The estimates are those of maximum likelihood, or with a `prior` the posterior's medians.

    Parameters
    ----------
    sample : Sample or array_like
        The data, or failure times with a row a system.
    baseline : str, Shape, SciPy distribution or list, default "nonparametric"
        The form of a component's life at the initial load. "nonparametric" assumes none. The
        families are "exponential", "weibull", "lognormal", "loglogistic", "gamma" and those of
        SciPy. A known shape is fitted with a rate, and a list has a shape for each stage.
    load : str or array_like, optional
        How alpha changes from stage to stage:

        - "free", the default: any value in each stage. "increasing": the same, but never falling.
        - "stress": a power, `exponent`, of the load on each survivor.
        - "power": a factor `a` at each failure. "power-increasing": with `a` at least 1.
        - "linear": a straight line in `y`.
        - "equal": in proportion to the load on each survivor.
        - "none": no load sharing; the default for progressive samples and records.
        - The alphas themselves, if they are known.
    y : array_like, optional
        The stress in each stage, for the linear load; by default the stage's number.
    until : float, optional
        Estimate the parameters from what was seen up to this time.
    covariates : str or list of str, optional
        Terms such as "design", "log(voltage)" or "arrhenius(temperature)"; by default each
        covariate of the sample as it is. A term's coefficient is on the log hazard.
    stress : str, optional
        The covariate that is the load on each component while all work. The stress load has one
        exponent for it and for the shifts of load. Under another load its log is a term.
    frailty : bool, default False
        Let systems differ by chance: each gets a gamma factor of mean 1 on its hazards.
    fixed : dict, optional
        Parameters that are known, as in ``{"shape": 2}``. If only the scale is left to estimate,
        the sample needs no failure.
    prior : dict, optional
        A frozen SciPy distribution for some parameters, or text such as "lognorm:0.3,scale=2". The
        others are flat: in their log if they are positive. Every interval is then credible.
    acts_on : {"hazard", "age"}, default "hazard"
        With "age", load and terms also make a component older, as fatigue, wear and heat do. Then
        `alpha` is a factor on its speed of ageing. That needs a parametric baseline.
    mode : str, optional
        Fit only the failures by this one of the sample's modes. The others still end a component
        and shift load. Such a fit gives a component's life, but not a system's.
    common_cause : float, optional
        A window of time, or 0 for exact ties. Failures of one system within it are one event. The
        parameter `common` is then the chance that a failure takes each other running part along.
    robust : bool, default False
        Take the errors from each system's score, so that they hold even if systems differ in ways
        that the model lacks. Intervals and tests are then Wald's.

    Returns
    -------
    Fit

    Raises
    ------
    DataError
        For bad input.
    EstimationError
        If the sample has no estimate under this model. It names a model that has one.

    Examples
    --------
    >>> import sosc
    >>> fit = sosc.fit(sosc.datasets.kim_kvam(1))
    >>> fit.alpha.round(1)
    array([1. , 2.9, 5.2])
    """
    data = as_sample(sample)
    spec = as_spec(
        data.kind,
        baseline,
        load,
        y=y,
        until=until,
        covariates=covariates,
        stress=stress,
        frailty=frailty,
        fixed=fixed,
        prior=prior,
        acts_on=acts_on,
        mode=mode,
        common_cause=common_cause,
        robust=robust,
        unit=data.unit,
    )
    fitted = with_timing_notes(estimate(data, spec))
    warn((*fitted.own_notes, *fitted.design.notes))
    return Fit(fitted)


@record("Fit", estimate="_estimate")
class Fit(Modelled):
    """A fitted model, from `fit`.

    Its curves are a component's life at the initial load. With covariates they are for
    `reference`, or for the values given to `at`; and they are for a frailty of 1.
    """

    _estimate: Estimate

    _derived: ClassVar = (
        *("baseline", "load", "n", "alpha", "gamma", "params", "stderr", "cov", "loglik", "aic"),
        *("theta", "theta_unbiased", "tau", "tau_cov", "reference", "acts_on", "notes"),
    )

    @property
    def sample(self) -> Sample:
        """The data that was fitted."""
        return self._estimate.data

    @property
    def model(self) -> Model:
        """The `Model` that takes these estimates as true. A nonparametric fit has none."""
        return Model._assemble(_estimate=taken_as_true(self._estimate))

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were given, and not estimated."""
        return dict(self._estimate.model.fixed)

    @property
    def posterior(self) -> dict[str, FloatArray] | None:
        """Under a prior, 10,000 draws of each parameter, with an effective size of 4,000 or
        more."""
        model, draws = self._estimate.model, self._estimate.posterior
        if draws is None:
            return None
        values = frozen(model.values_of(draws.reshape(-1, model.size)).T.copy())
        return dict(zip(model.names, values, strict=True))

    @property
    def stderr(self) -> dict[str, float]:
        """The standard error of each of `params`. That of a fixed one is 0."""
        return self._by_name(self._estimate.parameters.stderr)

    @property
    def pvalues(self) -> dict[str, float]:
        """Two-sided, against a shape of 1, no load sharing, or a coefficient of 0. NaN for others.

        A small parametric fit takes the adjusted root, and any other Wald's test.
        """
        return self._by_name(pvalues_of(deviates_of(self._estimate)))

    @property
    def cov(self) -> FloatArray:
        """The covariance of `params`, in their order."""
        parameters = self._estimate.parameters
        slopes = np.where(np.isnan(parameters.stderr), np.nan, parameters.slopes)
        with np.errstate(over="ignore", invalid="ignore"):
            return frozen(parameters.line_cov * np.outer(slopes, slopes))

    @property
    def loglik(self) -> float:
        """The log-likelihood, as R's `survival` has it; partial, for the nonparametric baseline."""
        return self._estimate.loglik

    @property
    def aic(self) -> float:
        """Akaike's criterion. Of two parametric fits to one sample, the lower is the better."""
        return self._estimate.aic

    @property
    def theta(self) -> FloatArray | None:
        """Each stage's rate, `rate` times `alpha`; for the exponential and known shapes."""
        return frozen(stage_rates(self._estimate)) if self._estimate.can(Can.RATE) else None

    @property
    def theta_unbiased(self) -> FloatArray | None:
        """The best unbiased estimate of `theta`: for a free or known load, without an `end`."""
        if self.theta is None or self._estimate.sample is None:
            return None
        unbiased = unbiased_rates(self._estimate)
        return None if unbiased is None else frozen(unbiased)

    @property
    def tau(self) -> FloatArray | None:
        """Under the linear load, the pair for which ``theta[j] = tau[0] + tau[1] * y[j]``."""
        jacobian = self._tau_jacobian()
        return None if jacobian is None else frozen(self.params["rate"] * jacobian[:, 0])

    @property
    def tau_cov(self) -> FloatArray | None:
        """The covariance of `tau`."""
        jacobian = self._tau_jacobian()
        with np.errstate(over="ignore", invalid="ignore"):
            return None if jacobian is None else frozen(jacobian @ self.cov @ jacobian.T)

    def _tau_jacobian(self) -> FloatArray | None:
        load = self._estimate.model.load
        if self.theta is None or load.link != Link.LINEAR:
            return None
        (rate, slope), first = self._estimate.parameters.values, load.first_stress
        return np.array([[1 - slope * first, -rate * first], [slope, rate]])

    def cumhaz_stderr(self, t: Times) -> Floats:
        """The standard error of `cumhaz`, the load's uncertainty included.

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
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> fit.cumhaz_stderr([2, 5]).round(3)
        array([0.043, 0.082])
        """
        return on_points(self._estimate.curve.stderr, as_times_in(t, self._estimate.unit))

    def interval(
        self,
        t: Times,
        level: float = 0.95,
        method: LimitMethod = "auto",
        *,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> tuple[Floats, Floats]:
        """Give a confidence interval for `cdf` at each time by itself. `band` holds at all at once.

        Parameters
        ----------
        t : array_like
            Times.
        level : float, default 0.95
            The confidence level.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}
            "auto" chooses as for `confint`.
        side : {"both", "lower", "upper"}
            As for `confint`.
        draws, rng, workers : optional
            As for `confint`.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> print(*(limit.round(1) for limit in fit.interval(5)))
        0.2 0.4
        """
        choice, times = (
            Choice(as_method(method), as_sampling(draws, rng, workers)),
            as_times_in(t, self._estimate.unit),
        )
        return self._limits(FailureProbability, times, as_confidence(level, side), choice)

    def reliability(
        self,
        t: Times,
        level: float = 0.95,
        method: LimitMethod = "auto",
        *,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """Give the reliability of a component at the initial load, with its limits.

        Parameters
        ----------
        t : array_like
            Times.
        level, method, side, draws, rng, workers : optional
            As for `interval`.

        Returns
        -------
        estimate, lower, upper : float or ndarray

        Examples
        --------
        >>> import sosc
        >>> one_of_twelve = sosc.Sample([[1320]], n=12, end=1500)
        >>> fit = sosc.fit(one_of_twelve, "weibull", "none", fixed={"shape": 2})
        >>> print(fit.reliability(1000, 0.9, side="lower")[1].round(4))
        0.8634
        """
        choice, times = (
            Choice(as_method(method), as_sampling(draws, rng, workers)),
            as_times_in(t, self._estimate.unit),
        )
        confidence = as_confidence(level, side).flipped
        least, most = self._limits(FailureProbability, times, confidence, choice)
        return self.sf(times), 1 - most, 1 - least

    def quantile_interval(
        self,
        p: ArrayLike,
        level: float = 0.95,
        method: LimitMethod = "auto",
        *,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> tuple[Floats, Floats]:
        """Give a confidence interval for each `quantile` of a component's life at the initial load.

        Parameters
        ----------
        p : array_like
            Shares, from 0 to 1. The B10 life is that of 0.1.
        level, method, side, draws, rng, workers : optional
            As for `interval`.

        Returns
        -------
        lower, upper : float or ndarray
            A limit past the data of a nonparametric fit is infinite.

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> print(*(limit.round(1) for limit in fit.quantile_interval(0.1)))
        0.6 2.5
        """
        choice = Choice(as_method(method), as_sampling(draws, rng, workers))
        return self._limits(ComponentQuantiles, cumhaz_at(p), as_confidence(level, side), choice)

    def _limits(
        self,
        make: Callable[[Estimate, FloatArray], Quantity],
        points: FloatArray,
        confidence: Confidence,
        choice: Choice,
    ) -> tuple[Floats, Floats]:
        """In the shape of the points, with a warning for each of their notes."""
        quantity = make(self._estimate, np.ravel(points))
        uncertainty = uncertainty_of(quantity, choice, confidence.two_sided)
        warn(uncertainty.notes)
        return on_points(lambda _: tuple(uncertainty.sided_limits(quantity, confidence)), points)

    def confint(
        self,
        level: float = 0.95,
        method: Literal["auto", "exact", "calibrated", "adjusted", "profile", "wald"] = "auto",
        simultaneous: bool = False,
        *,
        side: Side = "both",
        params: str | Sequence[str] | None = None,
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Intervals:
        """Give a confidence interval for each parameter.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        method : {"auto", "exact", "calibrated", "adjusted", "profile", "wald"}
            "auto" is exact where the design allows. It is calibrated by simulation where a few
            systems each ran until a failure. Otherwise it is "adjusted": the profile likelihood,
            corrected for a small sample. A large or a nonparametric fit takes "profile".
        simultaneous : bool, default False
            Widen them to cover all the parameters at once.
        side : {"both", "lower", "upper"}
            For one limit alone, at that level. The other is then the end of the range.
        params : str or list of str, optional
            Some of the names, or "theta" or "tau". By default all the parameters.
        draws : int, optional
            The simulated samples that calibrate them: 1,999, or fewer if each is slow.
        rng : int or numpy.random.Generator, optional
            Their seed. Without it the seed is fixed, so the same call gives the same numbers.
        workers : int, optional
            Threads; by default all cores. They do not change the result.

        Returns
        -------
        Intervals
            A dict of (lower, upper) by name, whose `method` says which was used.

        Examples
        --------
        >>> import sosc
        >>> lower, upper = sosc.fit(sosc.datasets.kim_kvam(1)).confint()["alpha2"]
        >>> round(lower, 2), round(upper, 2)
        (1.46, 6.0)
        """
        choice = Choice(as_method(method, of_parameters=True), as_sampling(draws, rng, workers))
        confidence = as_confidence(level, side)
        return self._warned(
            make_intervals(self._estimate, confidence, choice, simultaneous, params)
        )

    def derive(
        self,
        function: Callable[..., float],
        level: float = 0.95,
        method: LimitMethod = "auto",
        *,
        side: Side = "both",
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Derived:
        """Estimate a function of the parameters, with its standard error and its interval.

        Parameters
        ----------
        function : callable
            It takes parameters by name, or else the dict `params`.
        level : float, default 0.95
            The confidence level.
        method : {"auto", "adjusted", "calibrated", "asymptotic"}
            "asymptotic" is the delta method. "auto" chooses as for `confint`.
        side : {"both", "lower", "upper"}
            As for `confint`.
        draws, rng, workers : optional
            As for `confint`.

        Returns
        -------
        Derived

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> round(fit.derive(lambda alpha2, alpha3: alpha3 / alpha2).estimate, 2)
        1.85
        """
        choice = Choice(as_method(method), as_sampling(draws, rng, workers))
        return self._warned(
            make_derived(self._estimate, function, as_confidence(level, side), choice)
        )

    def region(
        self,
        level: float = 0.95,
        method: Literal[
            "auto", "likelihood", "wald", "calibrated", "jeffreys", "hellinger", "renyi"
        ] = "auto",
        params: str | Sequence[str] | None = None,
    ) -> Region:
        """Give a joint confidence region for some parameters, whatever the others are.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        method : str, default "auto"
            "likelihood" and "wald" serve any fit. "jeffreys", "hellinger" and "renyi" are exact,
            and need the exponential baseline or a known shape. "calibrated" is the likelihood's
            region for the whole load, with a simulated radius. "auto" is the first that serves of
            "jeffreys", "calibrated" and "likelihood".
        params : str or list of str, optional
            Some of the names, or "theta" or "tau". By default all the parameters.

        Returns
        -------
        Region

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "exponential")
        >>> region = fit.region(params=["alpha2", "alpha3"])
        >>> region.contains([1, 1])
        False
        """
        return self._warned(make_region(self._estimate, level, method, params))

    def band(
        self,
        level: float = 0.95,
        method: Literal["auto", "calibrated", "exact", "asymptotic"] = "auto",
        *,
        weight: Callable[..., ArrayLike] | None = None,
        draws: int | None = None,
        rng: Rng | None = None,
        workers: int | None = None,
    ) -> Band:
        """Give a confidence band that holds a component's whole `cdf`, at all times at once.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        method : {"auto", "calibrated", "exact", "asymptotic"}
            "auto" is calibrated by simulation, unless the sample is very large or a weight is
            given. "exact" needs a known load. With `fixed` or `prior` only "auto" serves.
        weight : callable, optional
            For the exact band: a function of the estimated cdf, which narrows the band where it is
            large; or any distance between the estimated and the true cdf, with these two arguments.
            For the asymptotic band: a function of the variance, which the width follows.
        draws : int, optional
            The simulated samples: 10,000, or fewer if each is slow.
        rng : int or numpy.random.Generator, optional
            Their seed.
        workers : int, optional
            Threads; by default all cores. They do not change the result.

        Returns
        -------
        Band

        Examples
        --------
        >>> import sosc
        >>> band = sosc.fit(sosc.datasets.kim_kvam(1)).band(0.9, rng=1)
        >>> print(*(limit.round(1) for limit in band.evaluate(5)))
        0.2 0.5
        """
        return self._warned(make_band(self._estimate, level, method, weight, draws, rng, workers))

    def residuals(self) -> Residuals:
        """Give each system's fitted hazard in each stage, to check the model by.

        Returns
        -------
        Residuals
            Unit exponentials, if the model is right.

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> print(fit.residuals().residual.mean().round(3))
        1.0
        """
        return self._warned(make_residuals(self._estimate))

    def plot_probability(
        self,
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw the data over the fitted baseline, on paper that makes that a straight line.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        level : float, default 0.95
            The confidence level of the limits around the fit.
        label, color : optional
            As for `plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> ax = fit.plot_probability()
        """
        return draw(probability_picture(self._estimate, as_level(level)), ax, label, color)

    def plot_failures(
        self,
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        rng: Rng | None = None,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw the mean cumulative count of a system's failures, beside the model's.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        level : float, default 0.95
            The share of the samples drawn from the fit that the shade holds at each time.
        rng : int or numpy.random.Generator, optional
            Their seed. Without it the seed is fixed.
        label, color : optional
            As for `plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> ax = sosc.fit(sosc.datasets.pump_log(), "weibull", "power").plot_failures()
        """
        from .timeline import failures_of  # here, to keep `import sosc` quick

        return draw(failures_of(self._estimate, level, rng), ax, label, color)

    def plot_gaps(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw how soon failures follow their system's last, beside what the fit expects.

        Where the two part at short gaps, a common cause is likely, and the end of that excess is
        the window to give as `common_cause`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        label, color : optional
            As for `plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> ax = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").plot_gaps()
        """
        return draw(gaps_picture(self._estimate), ax, label, color)

    def report(
        self,
        path: FilePath,
        *,
        needed: int | None = None,
        level: float = 0.95,
        title: str | None = None,
        rng: Rng | None = None,
        include: Sequence[Result] | None = None,
        brief: bool = False,
    ) -> None:
        """Write the whole analysis as one HTML file, for a reader who will not run it.

        It has the verdict on load sharing, B10 and mean life with limits, the model and its checks,
        the plots, the caveats, the data as it was read, and the call that made it. Its lives are
        for the conditions that `at` has set, and otherwise for those of a usual system of the data.

        Parameters
        ----------
        path : str or path
            The file to write.
        needed : int, optional
            The components that a system needs to run, as for `lifetime`.
        level : float, default 0.95
            The confidence level. Tests have the size 1 less this.
        title : str, optional
            The heading.
        rng : int or numpy.random.Generator, optional
            The seed of its simulations. Without it the seed is fixed.
        include : list, optional
            Any results to show too. Those of `policies`, `availability` or `forecast` give the
            decision that it opens with.
        brief : bool, default False
            For one printed page: the decision, how sure it is, one picture and the caveats.

        Examples
        --------
        >>> import tempfile
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fit.report(f"{folder}/report.html", needed=2)
        """
        from .report import write_report  # here, to keep `import sosc` quick

        write_report(self, path, needed, level, title, rng, include=include, brief=brief)

    def to_table(self) -> Columns:
        """Give a row for each parameter.

        Returns
        -------
        dict
            `parameter`, `estimate` and `stderr`.

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "weibull")
        >>> fit.to_table()["parameter"]
        ['shape', 'scale', 'alpha2', 'alpha3']
        """
        return chart_of(self._estimate).to_table()

    def _load_picture(self) -> Picture:
        return load_picture(self._estimate, quick_intervals(self._estimate))

    def _summary(self) -> Summary:
        fitted, sample = self._estimate, self._estimate.sample
        data = (
            [] if sample is None else [f"Data: {description(sample)}", *sample.source.splitlines()]
        )
        intervals = quick_intervals(fitted) if fitted.model.size else None
        logged = [] if sample is None else log_blocks(sample)
        blocks = [*data, *logged, *[""] * bool(logged), *estimate_blocks(fitted, intervals)]
        # These qualify the intervals alone, and are in their `notes`, not in the fit's.
        of_intervals = () if intervals is None else intervals.notes
        remarks = [(OF_INTERVALS, note) for note in of_intervals if note not in self.notes]
        return Summary(f"Load-sharing fit: {fitted.model.title}", blocks, remarks=remarks)


def model_of(given: Model | Fit) -> Model:
    """Where values are taken as true, a fit stands for its model."""
    return given if isinstance(given, Model) else given.model
