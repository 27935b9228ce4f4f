"""Tests of the load, of the baseline and of proportional hazards."""

from typing import Any

import numpy as np

from .._base.checks import FloatArray, as_choice, as_function, require
from .._base.errors import DataError, EstimationError, warn
from .._base.records import Record, record
from .._base.summary import summary
from .._data.sample import Sample, as_sample
from .._estimators import as_baseline
from .._estimators.diagnosis import no_estimate
from .._estimators.estimate import Baseline, estimate
from .._estimators.nonparametric import Nonparametric
from .._inference import goodness
from .._inference.draws import (
    USUAL_DRAWS,
    as_settings,
    failed_draws_notes,
    is_affordable,
    p_value,
    work_of,
)
from .._inference.sharing import RatioTest, mixture_tail
from .._kernels.core import Status
from .._models.loads import as_load
from .._models.shapes import as_shapes, is_shape

_ALTERNATIVES = ("free", "increasing", "power", "linear", "power-increasing")


@record(
    "HypothesisTest", "name null alternative statistic pvalue method df draws failed_draws notes"
)
class HypothesisTest(Record):
    """`method` is "exact", "bootstrap" or "asymptotic"."""

    name: str
    null: str
    alternative: str
    statistic: float
    pvalue: float
    method: str
    df: int | None  # of the asymptotic chi-square, where there is a single one
    draws: int
    failed_draws: int  # those without a finite estimate
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        limit = f"{self.df} df" if self.df else "a chi-square mixture"
        how = f"{self.draws:,} draws" if self.draws else limit
        lines = [
            f"Null: {self.null}",
            f"Alternative: {self.alternative}",
            f"Statistic {self.statistic:.5g}, p = {self.pvalue:.3g} ({self.method}, {how})",
        ]
        return summary(self.name, lines, self.notes)


def _simulated(
    about: tuple[str, str, str], statistic: float, draws: FloatArray, method: str, notes: list[str]
) -> HypothesisTest:
    pvalue, failed = p_value(draws, statistic)
    notes = notes + failed_draws_notes(failed, draws.size)
    warn(notes)
    return HypothesisTest(*about, statistic, pvalue, method, None, draws.size, failed, tuple(notes))


def _asymptotic(
    about: tuple[str, str, str], statistic: float, weights: FloatArray, sample: Sample
) -> HypothesisTest:
    df, notes = weights.size - 1 if weights[-1] == 1 else None, tuple(sample._rounding_notes)
    warn(notes)
    pvalue = mixture_tail(weights, statistic)
    return HypothesisTest(*about, statistic, pvalue, "asymptotic", df, 0, 0, notes)


def load_sharing_test(
    sample: Any,
    baseline: Any = "nonparametric",
    null: Any = "none",
    alternative: str = "free",
    *,
    method: str = "auto",
    draws: int | None = None,
    rng: Any = None,
    y: Any = None,
    workers: int | None = None,
) -> HypothesisTest:
    """Is the load the known one in `null`? A likelihood ratio test.

    null: "none", "equal" or the alphas.
    alternative: "free", "increasing", "power", "linear" (with `y`) or "power-increasing" (a > 1).
        It multiplies the null's load.
    method: "exact" simulates the statistic, which censoring by time turns into a "bootstrap".
        "asymptotic" uses its limit. "auto" simulates, unless the sample is very large.
    """
    data, model = as_sample(sample), as_baseline(baseline)
    settings = as_settings(draws, rng, workers)
    alternative = as_choice(alternative, "alternative", _ALTERNATIVES)
    method = as_choice(method, "method", ("auto", "exact", "bootstrap", "asymptotic"))
    known = as_load("none" if null is None else null, None, data.kind, "null")
    if known.names(2):
        raise DataError(f'null must be a known load: "none", "equal" or numbers, not {null!r}')
    other = as_load(alternative.removesuffix("-increasing"), y)
    fitted = estimate(data, model, known)
    test = RatioTest(fitted, other, alternative == "power-increasing")
    if data.stages == 1 or (not model.names and data.systems == 1):
        raise no_estimate(Status.UNIDENTIFIED, 1, other, np.inf, bool(model.names))
    statistic = test.observed()
    if np.isnan(statistic):
        estimate(data, model, other)  # raises, with the reason
        raise EstimationError(
            f'the {alternative} load has no maximum by stage {data.stages}: try alternative="power"'
        )

    about = (
        f"Likelihood ratio test of the load, {model.name} baseline",
        known.title,
        f"{alternative} load" + ("" if known.name == "none" else ", times the null's"),
    )
    if method == "asymptotic" or (method == "auto" and not is_affordable(work_of(data, other))):
        return _asymptotic(about, statistic, test.mixture(settings), data)
    notes = list(data._rounding_notes)
    if method == "exact" and data._censored_by_time:
        notes.append("Censoring by time leaves no exact test. This is a bootstrap.")
    used = "bootstrap" if notes or data._censored_by_time else "exact"
    return _simulated(about, statistic, test.simulated(settings), used, notes)


def baseline_test(
    sample: Any,
    baseline: Any,
    load: Any = None,
    *,
    draws: int | None = None,
    rng: Any = None,
    y: Any = None,
    workers: int | None = None,
) -> HypothesisTest:
    """Does a component's life have this distribution?

    baseline: a cdf (a function, a frozen SciPy distribution or a shape), which gets an exact test;
        or "exponential" or "weibull", which are fitted and get a parametric bootstrap.
    """
    data, settings = as_sample(sample), as_settings(draws, rng, workers)
    rule, notes = as_load(load, y, data.kind), list(data._rounding_notes)
    name = f"Test of the baseline, {rule.title}"
    if isinstance(baseline, str):
        family: Baseline = as_baseline(as_choice(baseline, "baseline", ("exponential", "weibull")))
        statistic, values = goodness.family_test(estimate(data, family, rule), settings)
        about = name, f"some {baseline} baseline", "any other"
        return _simulated(about, statistic, values, "bootstrap", notes)

    about = name, "the given cdf", "any other"
    cumhaz = _cumhaz_under(baseline, data)
    method = "bootstrap" if notes or data._censored_by_time else "exact"
    if (cumhaz[data._failed] <= 0).any() or (cumhaz == np.inf).any():
        notes.append(
            "The cdf is 0 at a failure or 1 at a time that a component reached, so it cannot have "
            "given this sample. If that is rounding, pass a frozen SciPy distribution."
        )
        return _simulated(about, 1.0, np.zeros(settings.draws or USUAL_DRAWS), method, notes)
    statistic, values = goodness.given_cdf_test(data._replace(_time=cumhaz + 0.0), rule, settings)
    return _simulated(about, statistic, values, method, notes)


def _cumhaz_under(cdf: Any, sample: Sample) -> FloatArray:
    times, back = np.unique(sample._time, return_inverse=True)
    if is_shape(getattr(cdf, "__self__", None)) and cdf.__name__ == "cdf":
        cdf = cdf.__self__  # whose upper tail is more precise
    if is_shape(cdf):
        return as_shapes(cdf, "")[0].cumhaz(times)[back]
    if not callable(cdf):
        raise DataError(f'baseline must be a cdf, "exponential" or "weibull", not {cdf!r:.60}')
    values = as_function(cdf, "baseline")(times)
    good = (values >= 0) & (values <= 1) & (np.diff(values, prepend=0) >= -1e-12)
    worst = np.argmin(good)
    require(
        good[worst], values[worst], f"baseline at {times[worst]:g}", "a cdf, rising from 0 to 1"
    )
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.maximum.accumulate(values))[back]


def proportionality_test(
    sample: Any,
    load: Any = "free",
    *,
    method: str = "auto",
    draws: int | None = None,
    rng: Any = None,
    y: Any = None,
    workers: int | None = None,
) -> HypothesisTest:
    """Are the stages' hazards proportional, as every model but the stagewise shapes assumes?

    A score test for a load that drifts with the rank of time, under the nonparametric baseline.

    load: "free", "power" or "linear".
    method: "bootstrap" or "asymptotic". "auto" simulates, unless the sample is very large.
    """
    data, settings = as_sample(sample), as_settings(draws, rng, workers)
    rule = as_load(as_choice(load, "load", ("free", "power", "linear")), y)
    method = as_choice(method, "method", ("auto", "bootstrap", "asymptotic"))
    fitted = estimate(data, Nonparametric(), rule)
    statistic, df = goodness.drift_score(fitted)
    about = "Test of proportional hazards", f"{rule.title}, constant in time", "one that drifts"
    if method == "asymptotic" or (method == "auto" and not is_affordable(work_of(data, rule))):
        return _asymptotic(about, statistic, np.eye(df + 1)[-1], data)
    draws_under_fit = goodness.drift_draws(fitted, settings)
    return _simulated(about, statistic, draws_under_fit, "bootstrap", list(data._rounding_notes))
