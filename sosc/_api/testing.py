"""Tests of the load, of the baseline and of proportional hazards."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import shapes
from .._base.checks import FloatArray, as_choice, as_function, require
from .._base.errors import DataError, EstimationError
from .._base.records import Record, record
from .._base.summary import summary
from .._data.events import Events
from .._data.sample import Sample, as_sample, events_of, rounding_notes, sample_caveats
from .._estimators.diagnosis import no_estimate
from .._estimators.engine import Engine, is_plain
from .._estimators.estimate import Estimate, watch_of
from .._estimators.fitting import Request, attempt, estimate
from .._estimators.refusals import check_supported
from .._inference import goodness
from .._inference.draws import (
    USUAL_DRAWS,
    as_settings,
    failed_draws_notes,
    is_affordable,
    p_value,
)
from .._inference.mixtures import mixture_tail
from .._inference.ratio import RatioTest
from .._kernels.core import Status
from .._models.effects import Effects, as_wanted
from .._models.families import FAMILIES, Can, Family, as_family, parametric_names
from .._models.families.known_shape import KnownShape
from .._models.families.scipy_family import as_scipy_family
from .._models.loads import Load, as_load
from .._models.shapes import Shape, as_shapes, is_shape
from .effects import alike_line
from .notes import announced

_ALTERNATIVES = ("free", "increasing", "power", "linear", "power-increasing", "stress")


@record(
    "HypothesisTest",
    "name null alternative statistic pvalue method df draws failed_draws notes",
    alike="_alike",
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
    _alike: str  # the line that says so, if it tests the load and took the systems as alike

    def __repr__(self) -> str:
        limit = f"{self.df} df" if self.df else "a chi-square mixture"
        how = f"{self.draws:,} draws" if self.draws else limit
        lines = [
            f"Null: {self.null}",
            f"Alternative: {self.alternative}",
            f"Statistic {self.statistic:.5g}, p = {self.pvalue:.3g} ({self.method}, {how})",
        ]
        return summary(self.name, lines + [self._alike] * bool(self._alike), self.notes)


class Question(NamedTuple):
    """What a test asks, and of which sample."""

    name: str
    null: str
    alternative: str
    sample: Sample
    loaded: bool = True  # some model in it has stages that differ
    alike: str = ""

    def simulated(
        self, statistic: float, draws: FloatArray, exact: bool, notes: Iterable[str] = ()
    ) -> HypothesisTest:
        """`exact` tells whether the draws have the statistic's law, but for rounded times."""
        pvalue, failed = p_value(draws, statistic)
        method = "exact" if exact and not rounding_notes(self.sample) else "bootstrap"
        answer = statistic, pvalue, method, None, draws.size, failed
        return self._answered(answer, [*notes, *failed_draws_notes(failed, draws.size)])

    def asymptotic(self, statistic: float, weights: FloatArray) -> HypothesisTest:
        """`weights` are those of chi-square with 0, 1, 2, ... degrees of freedom."""
        df = weights.size - 1 if weights[-1] == 1 else None
        return self._answered((statistic, mixture_tail(weights, statistic), "asymptotic", df, 0, 0))

    def _answered(self, answer: Any, notes: Iterable[str] = ()) -> HypothesisTest:
        sample = self.sample
        caveats = *sample_caveats(sample, self.loaded), *notes
        fields: Any = *self[:3], *answer, caveats, self.alike
        return announced(HypothesisTest(*fields), sample.notes)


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
    covariates: Any = None,
    stress: str | None = None,
    frailty: bool = False,
) -> HypothesisTest:
    """Is the load the known one in `null`? A likelihood ratio test.

    null: "none", "equal" or the alphas.
    alternative: "free", "increasing", "power", "linear" (with `y`), "stress" or "power-increasing"
        (a > 1). It multiplies the null's load.
    covariates, stress, frailty: as for `fit`. Both models have them, so the test asks whether load
        is shared beyond them. The log of the stress is a term of its own.
    method: "exact" simulates the statistic, which censoring by time turns into a "bootstrap".
        "asymptotic" uses its limit. "auto" simulates, unless the sample is very large.
    """
    data, family = as_sample(sample), as_family(baseline)
    settings = as_settings(draws, rng, workers)
    alternative = as_choice(alternative, "alternative", _ALTERNATIVES)
    method = as_choice(method, "method", ("auto", "exact", "bootstrap", "asymptotic"))
    known = as_load("none" if null is None else null, None, data.kind, "null")
    if not known.is_known:
        raise DataError(f'null must be a known load: "none", "equal" or numbers, not {null!r}')
    if events_of(data).largest == 1 and data.kind == "systems":
        raise EstimationError("each system has one component, so there is none to take up its load")
    request = Request(family, known, np.inf, as_wanted(covariates, stress, frailty))
    other = as_load(alternative, y)
    test = _ratio_test(data, request, other)
    if test is None:
        raise _no_test(data, request, other)

    effects = test.null.model.effects
    question = Question(
        f"Likelihood ratio test of the load, {family.name} baseline" + _beyond(effects),
        known.title,
        f"{alternative} load" + (", times the null's" if known.is_shared else ""),
        data,
        alike=alike_line(watch_of(events_of(data))) * (not effects and data.kind == "systems"),
    )
    if method == "asymptotic" or (method == "auto" and not is_affordable(test.work)):
        return question.asymptotic(test.observed, test.load_mixture(settings))
    notes = inexact_notes(test.events) if method == "exact" and not test.is_exact else []
    return question.simulated(test.observed, test.simulated(settings), test.is_exact, notes)


def _beyond(effects: Effects) -> str:
    return f", with {effects.title}" if effects else ""


def inexact_notes(events: Events) -> list[str]:
    cause = "Censoring by time" if events.censored_by_time else "This model"
    return [f"{cause} leaves no exact test. This is a bootstrap."]


def _ratio_test(sample: Sample, null: Request, other: Load) -> RatioTest | None:
    """None where the data cannot tell the two loads apart, or their ratio is unbounded."""
    fitted = attempt(sample, null)
    alone = Can.STEPS in null.family.can and sample.systems == 1
    if alone or sample.stages == 1 or not isinstance(fitted, Estimate):
        return None
    larger = Engine(null.family, other, fitted.model.effects, fitted.events, base=null.load)
    if larger.general:
        check_supported(larger, sample.kind)
    test = RatioTest(fitted, larger)
    return None if np.isnan(test.observed) else test


def _no_test(sample: Sample, null: Request, other: Load) -> EstimationError:
    requests = null, null._replace(load=other)
    attempts = (attempt(sample, request) for request in requests)
    unidentified = requests[1].failure(Status.UNIDENTIFIED, 1)
    failure = next((each for each in attempts if not isinstance(each, Estimate)), unidentified)
    options = {
        text: (each, other) for text, each in null.others(failure).items() if each.load is null.load
    }
    options = {'alternative="power"': (null, as_load("power"))} | options
    return no_estimate(failure, [text for text in options if _ratio_test(sample, *options[text])])


def baseline_test(
    sample: Any,
    baseline: Any,
    load: Any = None,
    *,
    draws: int | None = None,
    rng: Any = None,
    y: Any = None,
    workers: int | None = None,
    covariates: Any = None,
    stress: str | None = None,
    frailty: bool = False,
) -> HypothesisTest:
    """Does a component's life have this distribution?

    baseline: a cdf (a function, a frozen SciPy distribution or a shape), which gets an exact test;
        or a family, by name or from SciPy, which is fitted and gets a parametric bootstrap.
    covariates, stress, frailty: as for `fit`. A cdf is then that at the fit's `reference`.
    """
    data, settings = as_sample(sample), as_settings(draws, rng, workers)
    rule, events = as_load(load, y, data.kind), events_of(data)
    wanted = as_wanted(covariates, stress, frailty)
    effects = wanted.on(events.rows, rule.takes_stress)
    name = f"Test of the baseline, {rule.title}{_beyond(effects)}"
    family: Family | None = as_scipy_family(baseline)
    if isinstance(baseline, str):
        family = FAMILIES[as_choice(baseline, "baseline", parametric_names())]
    if family is not None:
        question = Question(name, f"some {family.name} baseline", "any other", data, rule.is_shared)
        fitted = estimate(data, family, rule, np.inf, wanted)
        return question.simulated(*goodness.family_test(fitted, settings), False)

    question = Question(name, "the given cdf", "any other", data, rule.is_shared)
    if not is_plain(rule, effects, events):
        request = Request(KnownShape((_as_shape(baseline),)), rule, np.inf, wanted)
        found = attempt(data, request, pinned=True)
        if not isinstance(found, Estimate):
            raise no_estimate(found, [])
        return question.simulated(*goodness.family_test(found, settings, pinned=True), False)
    cumhaz, exact = _cumhaz_under(baseline, events), not events.censored_by_time
    if (cumhaz[events.failed] <= 0).any() or (cumhaz == np.inf).any():
        note = (
            "The cdf is 0 at a failure or 1 at a time that a component reached, so it cannot have "
            "given this sample. If that is rounding, pass a frozen SciPy distribution."
        )
        return question.simulated(1.0, np.zeros(settings.draws or USUAL_DRAWS), exact, [note])
    rescaled, renewed = replace(events, time=cumhaz + 0.0), data.kind == "records"
    return question.simulated(*goodness.given_cdf_test(rescaled, renewed, rule, settings), exact)


def _checked_cdf(cdf: Any) -> Any:
    if is_shape(getattr(cdf, "__self__", None)) and getattr(cdf, "__name__", "") == "cdf":
        return cdf.__self__  # whose upper tail is more precise
    if not (is_shape(cdf) or callable(cdf)):
        raise DataError(f'baseline must be a cdf, or a family such as "weibull", not {cdf!r:.60}')
    return cdf


def _as_shape(cdf: Any) -> Shape:
    if is_shape(cdf := _checked_cdf(cdf)):
        return as_shapes(cdf, "")[0]
    function = as_function(cdf, "baseline")
    return shapes.custom(lambda t: -np.log1p(-function(t)))


def _cumhaz_under(cdf: Any, events: Events) -> FloatArray:
    times, back = np.unique(events.time, return_inverse=True)
    if is_shape(cdf := _checked_cdf(cdf)):
        return as_shapes(cdf, "")[0].cumhaz(times)[back]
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
    covariates: Any = None,
    stress: str | None = None,
    frailty: bool = False,
) -> HypothesisTest:
    """Are the stages' hazards proportional, as every model but the stagewise shapes assumes?

    A score test for a load that drifts with the rank of time, under the nonparametric baseline.

    load: "free", "power" or "linear".
    covariates, stress, frailty: as for `fit`. With a frailty or inspections it always simulates.
    method: "bootstrap" or "asymptotic". "auto" simulates, unless the sample is very large.
    """
    data, settings = as_sample(sample), as_settings(draws, rng, workers)
    rule = as_load(as_choice(load, "load", ("free", "power", "linear")), y)
    method = as_choice(method, "method", ("auto", "bootstrap", "asymptotic"))
    request = Request(
        FAMILIES["nonparametric"], rule, np.inf, as_wanted(covariates, stress, frailty)
    )
    fitted = attempt(data, request)
    if not isinstance(fitted, Estimate):
        power = attempt(data, request._replace(load=as_load("power")))
        raise no_estimate(fitted, ['load="power"'] * isinstance(power, Estimate))
    effects = fitted.model.effects
    has_limit = not (effects.frail or fitted.events.is_inspected)
    if method == "asymptotic" and not has_limit:
        raise DataError('with a frailty or inspections its limit is unknown: use method="auto"')
    statistic, df = goodness.drift_score(fitted)
    name, null = (
        f"Test of proportional hazards{_beyond(effects)}",
        f"{rule.title}, constant in time",
    )
    question = Question(name, null, "one that drifts", data)
    if method == "asymptotic" or (
        method == "auto" and has_limit and not is_affordable(fitted.engine.work)
    ):
        return question.asymptotic(statistic, np.eye(df + 1)[-1])
    return question.simulated(statistic, goodness.drift_draws(fitted, settings), False)
