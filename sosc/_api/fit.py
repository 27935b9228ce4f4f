"""`fit` and its result."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import numpy as np

from .._base.checks import FloatArray, as_level, as_number, as_times, require
from .._base.errors import DataError, warn
from .._base.records import Record, frozen, record
from .._base.summary import percent, summary, table
from .._data.sample import Sample, as_sample, description
from .._estimators.estimate import Estimate
from .._estimators.exposures import stage_rates, unbiased_rates
from .._estimators.fitting import estimate
from .._inference.bands import cdf_of
from .._inference.calibration import chosen
from .._inference.charts import chart_of
from .._inference.intervals import Pointwise
from .._kernels.core import Link
from .._models.effects import as_wanted
from .._models.families import Can, as_family
from .._models.loads import as_load
from .._models.setting import as_setting
from .._plots.conditions import conditions_picture, life_picture
from .._plots.draw import draw
from .._plots.fits import hazard_picture, load_picture, probability_picture
from .band import Band, make_band
from .curves import cumhaz_at, on_points, past_the_data
from .effects import condition_lines, life_lines
from .intervals import (
    Derived,
    Intervals,
    from_draws,
    interval_choice,
    make_derived,
    make_intervals,
    quick_intervals,
)
from .lifetime import Lifetime, make_lifetime
from .notes import announced
from .region import Region, make_region
from .residuals import Residuals, make_residuals


def fit(
    sample: Any,
    baseline: Any = "nonparametric",
    load: Any = None,
    *,
    y: Any = None,
    until: float | None = None,
    covariates: Any = None,
    stress: str | None = None,
    frailty: bool = False,
) -> "Fit":
    """Fit a load-sharing model by maximum likelihood.

    sample: a Sample, or an array of failure times with a row a system.
    baseline: "nonparametric", "exponential", "weibull", "lognormal", "loglogistic", "gamma", a
        SciPy family, a shape, or a list with a shape a stage.
    load: "free", "increasing", "power", "power-increasing" (a >= 1), "linear", "stress", "equal",
        "none", or the known alphas. The default is "free", and "none" for progressive samples and
        records.
    y: the stress in each stage, for the linear load.
    until: estimate the parameters from what was seen up to this time.
    covariates: terms such as "design", "log(voltage)" or "arrhenius(temperature)"; by default each
        covariate of the sample as it is. A term's coefficient is on the log hazard.
    stress: the covariate that is the load on each component while all work. The stress load has
        one exponent for it and for the shifts of load. Under another load its log is a term.
    frailty: give each system a gamma factor of mean 1 on its hazards.
    """
    data, wanted = as_sample(sample), as_wanted(covariates, stress, frailty)
    found = estimate(
        data, as_family(baseline), as_load(load, y, data.kind), as_until(until), wanted
    )
    warn(found.own_notes)
    return Fit(found)


def as_until(until: Any) -> float:
    if until is None:
        return np.inf
    time = as_number(until, "until")
    require(time > 0, time, "until", "positive")
    return time


@record("Fit", estimate="_estimate")
class Fit(Record):
    """A fitted model. Its curves are the baseline's: a component's life while all others work.

    With covariates they are for `reference`, or the values given to `at`; and for a frailty of 1.
    """

    _estimate: Estimate

    _derived: ClassVar = (
        *("baseline", "load", "n", "alpha", "gamma", "params", "stderr", "cov", "loglik", "aic"),
        *("theta", "theta_unbiased", "tau", "tau_cov", "reference", "notes"),
    )

    @property
    def notes(self) -> tuple[str, ...]:
        """The caveats about the sample and the fit. Each result made from it holds them too."""
        return self._estimate.caveats

    @property
    def sample(self) -> Sample:
        return self._estimate.data

    @property
    def baseline(self) -> str:
        return self._estimate.model.family.name

    @property
    def load(self) -> str:
        return self._estimate.model.load.name

    @property
    def n(self) -> int:
        """The components of a system; of the largest, if they differ."""
        return self._estimate.model.n

    @property
    def alpha(self) -> FloatArray:
        """The factor on each survivor's hazard, a value a stage."""
        return frozen(self._estimate.model.alpha)

    @property
    def gamma(self) -> FloatArray:
        """alpha times the components at risk."""
        return frozen(self._estimate.gamma)

    @property
    def params(self) -> dict[str, float]:
        return self._by_name(self._estimate.parameters.values)

    @property
    def stderr(self) -> dict[str, float]:
        return self._by_name(self._estimate.parameters.stderr)

    @property
    def cov(self) -> FloatArray:
        """The covariance of `params`, in their order."""
        parameters = self._estimate.parameters
        slopes = np.where(np.isnan(parameters.stderr), np.nan, parameters.slopes)
        with np.errstate(over="ignore", invalid="ignore"):
            return frozen(parameters.line_cov * np.outer(slopes, slopes))

    @property
    def loglik(self) -> float:
        """Without the factor n! / (n - r)!; partial, for the nonparametric baseline."""
        return self._estimate.loglik

    @property
    def aic(self) -> float:
        return 2 * self._estimate.model.size - 2 * self.loglik

    @property
    def theta(self) -> FloatArray | None:
        """rate * alpha, for the exponential and known shapes."""
        return frozen(stage_rates(self._estimate)) if self._estimate.can(Can.RATE) else None

    @property
    def theta_unbiased(self) -> FloatArray | None:
        """The UMVUE of theta: for a free or known load, without censoring by time."""
        if self.theta is None or self._estimate.sample is None:
            return None
        unbiased = unbiased_rates(self._estimate)
        return None if unbiased is None else frozen(unbiased)

    @property
    def tau(self) -> FloatArray | None:
        """The linear link's pair: theta[j] = tau[0] + tau[1] * y[j]."""
        jacobian = self._tau_jacobian()
        return None if jacobian is None else frozen(self.params["rate"] * jacobian[:, 0])

    @property
    def tau_cov(self) -> FloatArray | None:
        jacobian = self._tau_jacobian()
        with np.errstate(over="ignore", invalid="ignore"):
            return None if jacobian is None else frozen(jacobian @ self.cov @ jacobian.T)

    def _tau_jacobian(self) -> FloatArray | None:
        load = self._estimate.model.load
        if self.theta is None or load.link != Link.LINEAR:
            return None
        (rate, slope), first = self._estimate.parameters.values, load.stress(1)[0]
        return np.array([[1 - slope * first, -rate * first], [slope, rate]])

    def _by_name(self, values: FloatArray) -> dict[str, float]:
        return dict(zip(self._estimate.model.names, values.tolist(), strict=True))

    @property
    def reference(self) -> dict[str, Any]:
        """Each term's mean over the components, or a factor's first level. `at` takes it too."""
        terms = self._estimate.model.effects.all_terms
        return {term.text: term.levels[0] if term.levels else term.reference for term in terms}

    def at(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> "Fit":
        """The fit whose curves, band and lifetime are for these values of its covariates.

        The others stay as they are. A list gives a value for each component of the system. Without
        a stress column, `stress` is a multiple of the load that the data had.
        """
        if not (values is None or hasattr(values, "items")):
            raise DataError(f'values must be a dict such as {{"voltage": 200}}, not {values!r:.60}')
        given, found = dict(() if values is None else values.items()) | named, self._estimate
        moved = found._replace(setting=as_setting(found.model, given, found.setting))
        return announced(Fit(moved), self.notes)

    def cumhaz(self, t: Any) -> Any:
        """The cumulative hazard. A nonparametric one stays level after the last failure."""
        return on_points(self._estimate.curve.cumhaz, as_times(t))

    def cdf(self, t: Any) -> Any:
        return cdf_of(self.cumhaz(t))

    def sf(self, t: Any) -> Any:
        """The reliability of a component."""
        return np.exp(-self.cumhaz(t))

    def quantile(self, p: Any) -> Any:
        """NaN, with a warning, where a nonparametric curve never gets so far."""
        curve = self._estimate.curve
        times = on_points(curve.time_of, cumhaz_at(p))
        return past_the_data(times, times > curve.horizon, "that quantile")

    def cumhaz_stderr(self, t: Any) -> Any:
        """The standard error of `cumhaz`, the load's uncertainty included."""
        return on_points(self._estimate.curve.stderr, as_times(t))

    def interval(
        self,
        t: Any,
        level: float = 0.95,
        method: str = "auto",
        *,
        draws: int | None = None,
        rng: Any = None,
        workers: int | None = None,
    ) -> tuple[Any, Any]:
        """(lower, upper) of the cdf at each time by itself. For all times at once, see `band`.

        method: "calibrated" or "asymptotic". "auto" is exact or calibrated where `confint`'s is.
        """
        choice, times = chosen(method, ["asymptotic"], draws, rng, workers), as_times(t)
        limits = Pointwise(self._estimate, choice, as_level(level))
        warn(limits.notes)
        return on_points(limits, times)

    def confint(
        self,
        level: float = 0.95,
        method: str = "auto",
        simultaneous: bool = False,
        *,
        params: Any = None,
        draws: int | None = None,
        rng: Any = None,
        workers: int | None = None,
    ) -> Intervals:
        """A dict of name -> (lower, upper), whose `method` says which was used.

        method: "exact", "calibrated", "profile" or "wald". "auto" is exact where the design allows,
            calibrated for a small sample with a parametric baseline, and otherwise profile.
        simultaneous: cover all at once.
        params: some names, or "theta" or "tau". By default all the parameters.
        draws, rng, workers: for the calibration. Without `rng` its seed is fixed.
        """
        choice = interval_choice(method, draws, rng, workers)
        return self._warned(make_intervals(self._estimate, level, choice, simultaneous, params))

    def derive(
        self,
        function: Callable[..., float],
        level: float = 0.95,
        method: str = "auto",
        *,
        draws: int | None = None,
        rng: Any = None,
        workers: int | None = None,
    ) -> Derived:
        """A function of the parameters, with its standard error and its interval.

        function: takes the dict `params`, or else parameters by name.
        method: "calibrated", or "asymptotic" for the delta method. "auto" is calibrated for a small
            sample with a parametric baseline.
        """
        choice = chosen(method, ["asymptotic"], draws, rng, workers)
        return self._warned(make_derived(self._estimate, function, level, choice))

    def region(self, level: float = 0.95, method: str = "auto", params: Any = None) -> Region:
        """A joint confidence region for `params`, whatever the other parameters are.

        method: "likelihood" and "wald" serve any fit; "jeffreys", "hellinger" and "renyi" need the
            exponential baseline or a known shape; "calibrated" is the likelihood's region for the
            whole load, with a simulated radius. "auto" is the first that serves of "jeffreys",
            "calibrated" and "likelihood".
        params: some names, or "theta" or "tau". By default all the parameters.
        """
        return self._warned(make_region(self._estimate, level, method, params))

    def band(
        self,
        level: float = 0.95,
        method: str = "auto",
        *,
        weight: Callable[..., Any] | None = None,
        draws: int | None = None,
        rng: Any = None,
        workers: int | None = None,
    ) -> Band:
        """A band that holds the baseline's whole cdf with probability `level`.

        method: "calibrated", "exact" (for a known load) or "asymptotic". "auto" is calibrated,
            unless the sample is very large or a weight is given.
        weight: for the exact band, a function h(y) of the estimated cdf that narrows the band
            where it is large, or any distance H(y, z) between that and the true cdf. For the
            asymptotic band, a function g of the variance, which the width follows.
        """
        return self._warned(make_band(self._estimate, level, method, weight, draws, rng, workers))

    def lifetime(
        self,
        failures: int | None = None,
        *,
        failed: int = 0,
        age: float = 0.0,
        n: int | None = None,
        method: str = "auto",
        draws: int | None = None,
        rng: Any = None,
        workers: int | None = None,
    ) -> Lifetime:
        """The time of a system's `failures`-th failure, given `failed` failures by `age`.

        By default that is the last stage's failure, for a new system like those fitted. After
        progressive censoring that includes the removals, unless `n` is given.

        method: of its intervals: "calibrated" or "asymptotic". "auto" is calibrated for a small
            sample with a parametric baseline.
        """
        choice = chosen(method, ["asymptotic"], draws, rng, workers)
        life = make_lifetime(self._estimate, failures, failed, age, n, choice)
        return self._warned(life, life._mean_notes)

    def residuals(self) -> Residuals:
        """Each system's fitted hazard in each stage: unit exponentials, if the model is right."""
        return self._warned(make_residuals(self._estimate))

    def plot(self, ax: Any = None) -> Any:
        """The load in each stage, with 95% intervals."""
        return draw(load_picture(self._estimate, quick_intervals(self._estimate)), ax)

    def plot_hazard(self, ax: Any = None) -> Any:
        """A survivor's hazard in each stage; the cumulative hazard, if nonparametric."""
        return draw(hazard_picture(self._estimate), ax)

    def plot_probability(self, ax: Any = None) -> Any:
        """The nonparametric estimate over the fitted baseline, on paper that makes it straight."""
        return draw(probability_picture(self._estimate), ax)

    def plot_life(
        self, covariate: str | None = None, ax: Any = None, *, level: float = 0.95
    ) -> Any:
        """A component's median and B10 life against a covariate, by default the first stress."""
        return draw(life_picture(self._estimate, covariate, as_level(level)), ax)

    def plot_conditions(self, conditions: Any, ax: Any = None, *, level: float = 0.95) -> Any:
        """A component's cdf under each of a list of conditions, which are dicts as `at` takes."""
        return draw(self._conditions_picture(conditions, level), ax)

    def _conditions_picture(self, conditions: Any, level: Any) -> Any:
        if not isinstance(conditions, list | tuple) or not conditions:
            raise DataError(
                'conditions must be a list of dicts, such as [{"voltage": 200}, {"voltage": 250}], '
                f"not {conditions!r:.60}"
            )
        fits = [self.at(values)._estimate for values in conditions]
        return conditions_picture(fits, as_level(level))

    def to_table(self) -> dict[str, Any]:
        """A row a parameter."""
        return chart_of(self._estimate).to_table()

    def _warned(self, result: Any, later: Iterable[str] = ()) -> Any:
        found = self._estimate
        of_sample = () if found.sample is None else found.sample.notes
        return announced(result, (*of_sample, *found.own_notes, *later))

    def __repr__(self) -> str:
        found, model, sample = self._estimate, self._estimate.model, self._estimate.sample
        lines = (
            [] if sample is None else [f"Data: {description(sample)}", *sample.source.splitlines()]
        )
        if found.design.until < np.inf:
            lines.append(f"Parameters estimated from what was seen until {found.design.until:g}")
        lines += condition_lines(found)
        notes = self.notes
        if model.size:
            intervals = quick_intervals(found)
            lower, upper = np.transpose(list(intervals.values()))
            lines += ["", *table(self.to_table() | {"lower": lower, "upper": upper})]
            lines.append(
                f"({percent(intervals.level)} {intervals.method} intervals{from_draws(intervals)})"
            )
            lines += life_lines(found, intervals.method)
            notes = intervals.notes
        stages = {"stage": np.arange(1, model.stages + 1), "alpha": self.alpha, "gamma": self.gamma}
        if found.can(Can.STAGEWISE):
            stages["shape"] = np.array([repr(model.family.shape(j)) for j in range(model.stages)])
        kind = (
            "Log-likelihood"
            if found.can(Can.FORMULA) or found.design.watch == "inspected"
            else "Partial log-likelihood"
        )
        lines += ["", *table(stages), "", f"{kind} {self.loglik:.3f}, AIC {self.aic:.3f}"]
        return summary(f"Load-sharing fit: {model.title}", lines, notes)
