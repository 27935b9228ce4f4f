"""Tests of the load, of the baseline and of proportional hazards."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import shapes
from .._base.checks import FloatArray, as_choice, as_function, require
from .._base.errors import DataError, EstimationError
from .._base.hints import (
    Distribution,
    EstimatedLoad,
    FamilyName,
    KnownLoadLike,
    LoadLike,
    Rng,
    Terms,
    TestMethod,
    Time,
)
from .._data.events import Events
from .._data.sample import Sample, as_sample, events_of, history_of
from .._estimators.diagnosis import Failure, no_estimate
from .._estimators.engine import is_plain
from .._estimators.estimate import Estimate, watch_of
from .._estimators.fitting import attempt, estimate_to_test
from .._hypotheses import goodness
from .._hypotheses.clusters import cluster_notes
from .._kernels.core import Status
from .._models.families import FAMILIES, Family, parametric_names
from .._models.families.known_shape import KnownShape
from .._models.families.scipy_family import as_scipy_family
from .._models.loads import Load, as_load
from .._models.shapes import Shape, as_shapes, is_shape
from .._models.spec import ModelSpec, as_spec
from .._uncertainty.draws import (
    USUAL_DRAWS,
    as_settings,
    is_affordable,
)
from .._uncertainty.ratio import load_ratio_test
from .._uncertainty.sharing import Evidence, adjusted_evidence, can_adjust, robust_evidence
from .checking import (
    of_baseline_test,
    of_load_test,
    of_proportionality_test,
    refuse_robust,
    taking_a_fit,
)
from .describe import alike_line
from .hints import ActsOn, Baseline, SampleLike
from .hypothesis import (
    BASELINE_TEST,
    LOAD_TEST,
    PROPORTIONALITY_TEST,
    WALD_TEST,
    HypothesisTest,
    Question,
    inexact_notes,
)
from .modelled import Modelled
from .notes import null_notes

_ALTERNATIVES = ("free", "increasing", "power", "linear", "power-increasing", "stress")


@taking_a_fit(of_load_test)
def load_sharing_test(
    sample: SampleLike | Modelled,
    baseline: Baseline = "nonparametric",
    null: KnownLoadLike = "none",
    alternative: EstimatedLoad = "free",
    *,
    method: TestMethod | Literal["adjusted"] = "auto",
    draws: int | None = None,
    rng: Rng | None = None,
    y: ArrayLike | None = None,
    workers: int | None = None,
    covariates: Terms | None = None,
    stress: str | None = None,
    frailty: bool = False,
    acts_on: ActsOn = "hazard",
    mode: str | None = None,
    common_cause: Time | None = None,
    robust: bool = False,
) -> HypothesisTest:
    """Test whether load is shared, or whether it is some other known load.

    This is a likelihood ratio test. Systems that merely differ look as if they shared load, so
    give the covariates or the frailty that set them apart.

    Parameters
    ----------
    sample : Sample, array_like or Fit
        The data, as for `fit`.
        A fit gives its own sample, and each option of its model that is left out here.
    baseline : optional
        As for `fit`.
    null : {"none", "equal"} or array_like, default "none"
        The load that is tested; it may be given by its alphas.
    alternative : {"free", "increasing", "power", "power-increasing", "linear", "stress"}
        The form of the departure from it. It multiplies the null's load.
    method : {"auto", "exact", "bootstrap", "adjusted", "asymptotic"}
        "exact" simulates the statistic, and says "bootstrap" where the design leaves no exact test,
        as an end by time does. "asymptotic" uses its limit. "auto" simulates, unless the sample is
        very large. "adjusted" corrects the limit for a small sample, as a batch does. It is for no
        load sharing against a load of one parameter, under a parametric baseline.
    draws : int, optional
        The simulated samples: 10,000, or fewer if each is slow.
    rng : int or numpy.random.Generator, optional
        Their seed.
    y : array_like, optional
        The stress in each stage, for the linear load.
    workers : int, optional
        Threads; by default all cores. They do not change the result.
    covariates, stress, frailty, acts_on, mode, common_cause, robust : optional
        As for `fit`. Both models have them. The log of the stress is a term of its own.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> import sosc
    >>> test = sosc.load_sharing_test(sosc.datasets.kim_kvam(1), rng=1)
    >>> print(test.pvalue < 0.01)
    True
    """
    data = as_sample(sample)
    settings = as_settings(draws, rng, workers)
    as_choice(alternative, "alternative", _ALTERNATIVES)
    as_choice(method, "method", ("auto", "exact", "bootstrap", "adjusted", "asymptotic"))
    larger = as_spec(
        "systems",
        baseline,
        alternative,
        y=y,
        covariates=covariates,
        stress=stress,
        frailty=frailty,
        acts_on=acts_on,
        mode=mode,
        common_cause=common_cause,
        robust=robust,
        unit=data.unit,
    )
    known = as_load("none" if null is None else null, None, data.kind, "null")
    if not known.is_known:
        raise DataError(f'null must be a known load: "none", "equal" or numbers, not {null!r}')
    if history_of(data).largest == 1 and data.kind == "systems":
        raise EstimationError("each system has one component, so there is none to take up its load")
    if larger.robust:
        return _robust_test(data, larger, known, method)
    null_spec = larger._replace(load=known)
    test = load_ratio_test(data, null_spec, larger.load)
    if test is None:
        raise _no_test(data, null_spec, larger.load)

    effects = test.null.model.effects
    question = Question(
        f"{LOAD_TEST}, {larger.family.name} baseline" + effects.title,
        known.title,
        f"{alternative} load" + (", times the null's" if known.is_shared else ""),
        data,
        has_common=effects.has_common,
        alike=alike_line(watch_of(history_of(data)))
        * (not effects.set_apart and data.kind == "systems"),
        fit_notes=(*null_notes(test.null), *_clusters(test.null, larger)),
    )
    if method == "adjusted":
        return question.asymptotic(*_adjusted(data, larger, known), method)
    if method == "asymptotic" or (method == "auto" and not is_affordable(test.work)):
        return question.asymptotic(test.observed, test.load_mixture(settings))
    notes = inexact_notes(test.history) if method == "exact" and not test.is_exact else []
    return question.simulated(test.observed, test.simulated(settings), test.is_exact, notes)


def _clusters(null: Estimate, larger: ModelSpec) -> list[str]:
    if not null.history.has_close_failures:
        return []
    for spec in (larger, larger._replace(load=as_load("power"))):
        if isinstance(fitted := attempt(null.data, spec), Estimate):
            return cluster_notes(fitted)
    return []


def _robust_test(sample: Sample, larger: ModelSpec, null: Load, method: str) -> HypothesisTest:
    if method not in ("auto", "asymptotic"):
        raise DataError('with robust errors the test is asymptotic: use method="auto"')
    if null.is_shared and not larger.load.by_stage:
        raise DataError('with robust errors, a known load is tested against alternative="free"')
    fitted = estimate_to_test(sample, larger)
    if (evidence := robust_evidence(fitted, null)) is None:
        raise EstimationError("the load has no standard error here: leave out robust=True")
    name = f"{WALD_TEST}, {larger.family.name} baseline{fitted.model.effects.title}"
    notes = (*fitted.own_notes, *cluster_notes(fitted))
    question = Question(name, null.title, f"{larger.load.name} load", sample, fit_notes=notes)
    return question._replace(has_common=larger.common_cause is not None).asymptotic(*evidence)


def _adjusted(sample: Sample, larger: ModelSpec, null: Load) -> Evidence:
    fitted = estimate_to_test(sample, larger)
    if null.is_shared or not can_adjust(fitted):
        raise DataError(
            'method="adjusted" tests null="none" against a load of one parameter, such as '
            'alternative="power", under a parametric baseline: use method="auto"'
        )
    if (evidence := adjusted_evidence(fitted)) is None:
        raise EstimationError('the adjusted root has no value for this sample: use method="auto"')
    return evidence


def _no_test(sample: Sample, null: ModelSpec, other: Load) -> EstimationError:
    larger = null._replace(load=other)
    attempts = (attempt(sample, spec) for spec in (null, larger))
    unidentified = Failure(Status.UNIDENTIFIED, 1, larger)
    failure = next((each for each in attempts if not isinstance(each, Estimate)), unidentified)
    # Leaving out a term, a frailty or the ageing would let the test take that for load.
    options = {
        'alternative="power"': (null, as_load("power")),
        'baseline="weibull"': (null._replace(family=FAMILIES["weibull"]), other),
    }
    if history_of(sample).is_plain:
        options['baseline="exponential"'] = null._replace(family=FAMILIES["exponential"]), other
    return no_estimate(
        failure, [text for text in options if load_ratio_test(sample, *options[text])]
    )


@taking_a_fit(of_baseline_test)
def baseline_test(
    sample: SampleLike | Modelled,
    baseline: FamilyName | Shape | Distribution | Callable[..., ArrayLike],
    load: LoadLike | None = None,
    *,
    draws: int | None = None,
    rng: Rng | None = None,
    y: ArrayLike | None = None,
    workers: int | None = None,
    covariates: Terms | None = None,
    stress: str | None = None,
    frailty: bool = False,
    acts_on: ActsOn = "hazard",
    mode: str | None = None,
    common_cause: Time | None = None,
    robust: bool = False,
) -> HypothesisTest:
    """Test whether a component's life has some distribution.

    Parameters
    ----------
    sample : Sample, array_like or Fit
        The data, as for `fit`.
        A fit gives its own sample, and each option of its model that is left out here.
    baseline : str, Shape, SciPy distribution or callable
        A family, by name or from SciPy, which is fitted and gets a bootstrap test. Or one cdf (a
        function, a frozen distribution or a shape), which gets an exact test.
    load : optional
        As for `fit`.
    draws : int, optional
        The simulated samples: 10,000, or fewer if each is slow.
    rng : int or numpy.random.Generator, optional
        Their seed.
    y : array_like, optional
        The stress in each stage, for the linear load.
    workers : int, optional
        Threads; by default all cores. They do not change the result.
    covariates, stress, frailty, acts_on, mode, common_cause, robust : optional
        As for `fit`. A given cdf is then that at the fit's `reference`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> import sosc
    >>> sosc.baseline_test(sosc.datasets.kim_kvam(1), "weibull", draws=999, rng=1).verdict
    "At the 5% level, a component's life agrees with the fitted weibull baseline."
    """
    data, settings = as_sample(sample), as_settings(draws, rng, workers)
    spec = as_spec(
        data.kind,
        load=load,
        y=y,
        covariates=covariates,
        stress=stress,
        frailty=frailty,
        acts_on=acts_on,
        mode=mode,
        common_cause=common_cause,
        robust=robust,
        unit=data.unit,
    )
    refuse_robust(spec.robust, "this test")
    fitted_load, history = spec.load, history_of(data)
    effects = spec.effects_on(history)
    name = f"{BASELINE_TEST}, {fitted_load.title}{effects.title}"
    family: Family | None = baseline if isinstance(baseline, Family) else as_scipy_family(baseline)
    if isinstance(baseline, str):
        family = FAMILIES[as_choice(baseline, "baseline", parametric_names())]
    if family is not None:
        question = Question(
            name, f"some {family.name} baseline", "any other", data, fitted_load.is_shared
        )
        fitted = estimate_to_test(data, spec._replace(family=family))
        question = question._replace(fit_notes=fitted.own_notes, has_common=effects.has_common)
        return question.simulated(*goodness.family_test(fitted, settings), False)

    question = Question(name, "the given cdf", "any other", data, fitted_load.is_shared)
    if not is_plain(fitted_load, effects, history):
        given = spec._replace(family=KnownShape((_as_shape(baseline),)), fixed={"rate": 1.0})
        outcome = attempt(data, given)
        if not isinstance(outcome, Estimate):
            raise no_estimate(outcome, [])
        question = question._replace(fit_notes=outcome.own_notes, has_common=effects.has_common)
        return question.simulated(*goodness.family_test(outcome, settings), False)
    if is_shape(cdf := _as_cdf(baseline)):
        question = question._replace(fit_notes=tuple(_as_shape(cdf)._notes()))
    events = events_of(data)
    cumhaz, exact = _cumhaz_under(baseline, events), not events.censored_by_time
    if (cumhaz[events.failed] <= 0).any() or (cumhaz == np.inf).any():
        note = (
            "The cdf is 0 at a failure or 1 at a time that a component reached, so it cannot have "
            "given this sample. If that is rounding, pass a frozen SciPy distribution."
        )
        return question.simulated(1.0, np.zeros(settings.draws or USUAL_DRAWS), exact, [note])
    return question.simulated(
        *goodness.given_cdf_test(data, cumhaz + 0.0, fitted_load, settings), exact
    )


def _as_cdf(cdf: Any) -> Any:
    if is_shape(getattr(cdf, "__self__", None)) and getattr(cdf, "__name__", "") == "cdf":
        return cdf.__self__  # whose upper tail is more precise
    if not (is_shape(cdf) or callable(cdf)):
        raise DataError(f'baseline must be a cdf, or a family such as "weibull", not {cdf!r:.60}')
    return cdf


def _as_shape(cdf: Any) -> Shape:
    if is_shape(cdf := _as_cdf(cdf)):
        return as_shapes(cdf, "")[0]
    function = as_function(cdf, "baseline")
    return shapes.custom(lambda t: -np.log1p(-function(t)))


def _cumhaz_under(cdf: object, events: Events) -> FloatArray:
    times, back = np.unique(events.time, return_inverse=True)
    if is_shape(cdf := _as_cdf(cdf)):
        return as_shapes(cdf, "")[0].cumhaz(times)[back]
    values = as_function(cdf, "baseline")(times)
    good = (values >= 0) & (values <= 1) & (np.diff(values, prepend=0) >= -1e-12)
    worst = np.argmin(good)
    require(
        good[worst], values[worst], f"baseline at {times[worst]:g}", "a cdf, rising from 0 to 1"
    )
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.maximum.accumulate(values))[back]


@taking_a_fit(of_proportionality_test)
def proportionality_test(
    sample: SampleLike | Modelled,
    load: Literal["free", "power", "linear"] = "free",
    *,
    method: Literal["auto", "bootstrap", "asymptotic"] = "auto",
    draws: int | None = None,
    rng: Rng | None = None,
    y: ArrayLike | None = None,
    workers: int | None = None,
    covariates: Terms | None = None,
    stress: str | None = None,
    frailty: bool = False,
    acts_on: ActsOn = "hazard",
    mode: str | None = None,
    common_cause: Time | None = None,
    robust: bool = False,
) -> HypothesisTest:
    """Test whether a failure has the same effect at every age, as the models assume.

    This is a score test for a load that drifts with the rank of time, under the nonparametric
    baseline.

    Parameters
    ----------
    sample : Sample, array_like or Fit
        The data, as for `fit`.
        A fit gives its own sample, and each option of its model that is left out here.
    load : {"free", "power", "linear"}
        As for `fit`.
    method : {"auto", "bootstrap", "asymptotic"}
        "auto" simulates, unless the sample is very large and has no frailty or inspections.
    draws : int, optional
        The simulated samples: 10,000, or fewer if each is slow.
    rng : int or numpy.random.Generator, optional
        Their seed.
    y : array_like, optional
        The stress in each stage, for the linear load.
    workers : int, optional
        Threads; by default all cores. They do not change the result.
    covariates, stress, frailty, acts_on, mode, common_cause, robust : optional
        As for `fit`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> import sosc
    >>> print(sosc.proportionality_test(sosc.datasets.kim_kvam(1), rng=1).pvalue > 0.05)
    True
    """
    data, settings = as_sample(sample), as_settings(draws, rng, workers)
    as_choice(load, "load", ("free", "power", "linear"))
    spec = as_spec(
        data.kind,
        load=load,
        y=y,
        covariates=covariates,
        stress=stress,
        frailty=frailty,
        acts_on=acts_on,
        mode=mode,
        common_cause=common_cause,
        robust=robust,
        unit=data.unit,
    )
    as_choice(method, "method", ("auto", "bootstrap", "asymptotic"))
    refuse_robust(spec.robust, "this test")
    if spec.ages:
        raise DataError(
            'this test is of the hazard\'s model, and does not take acts_on="age": compare() ranks '
            "the two"
        )
    fitted = attempt(data, spec)
    if not isinstance(fitted, Estimate):
        power = attempt(data, spec._replace(load=as_load("power")))
        raise no_estimate(fitted, ['load="power"'] * isinstance(power, Estimate))
    effects = fitted.model.effects
    has_limit = not (effects.frail or fitted.history.is_inspected)
    if method == "asymptotic" and not has_limit:
        raise DataError('with a frailty or inspections its limit is unknown: use method="auto"')
    statistic, df = goodness.drift_score(fitted)
    name, null = (
        f"{PROPORTIONALITY_TEST}{effects.title}",
        f"{spec.load.title}, constant in time",
    )
    question = Question(name, null, "one that drifts", data, fit_notes=fitted.own_notes)
    question = question._replace(has_common=effects.has_common)
    if method == "asymptotic" or (
        method == "auto" and has_limit and not is_affordable(fitted.engine.work)
    ):
        return question.asymptotic(statistic, np.eye(df + 1)[-1])
    return question.simulated(statistic, goodness.drift_draws(fitted, settings), False)
