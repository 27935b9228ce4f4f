"""Maximum likelihood for any family, load and effects."""

from contextlib import suppress

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError, EstimationError
from .._data.sample import Sample, censored_at, events_of, history_of
from .._kernels.core import Status
from .._models.effects import Effects, width_of
from .._models.families import FAMILIES, Can, Family
from .._models.hazard import HazardModel
from .._models.loads import EqualLoad, Load, NoLoad, PowerLoad
from .._models.spec import ModelSpec
from .diagnosis import Failure, no_estimate, term_at
from .engine import Engine, fitted_history, is_plain
from .estimate import Design, Estimate, watch_of
from .fixed import known_model, with_a_fixed_shape, without_failures
from .posterior import check_proper, posterior_estimate, prior_medians
from .refusals import check_supported
from .sandwich import with_robust_errors
from .steps_of_stress import refusal_remarks


def estimate(sample: Sample, spec: ModelSpec) -> Estimate:
    """Raises an EstimationError, whose advice has been tried on this sample, if there is none."""
    if spec.prior:
        return _under_prior(sample, spec)
    outcome = attempt(sample, spec, needs_a_failure=False)
    if isinstance(outcome, Estimate):
        if spec.fixed and not outcome.model.estimated_size:
            raise DataError("every parameter is fixed, so there is nothing to fit: make a Model")
        return outcome
    others = alternatives(spec, outcome)
    if not spec.fixed and outcome.status in (Status.NO_FAILURES, Status.NO_SHAPE):
        others |= with_a_fixed_shape(spec)
    error = no_estimate(outcome, _working(sample, others, needs_a_failure=False))
    remarks = refusal_remarks(outcome, history_of(sample))
    raise EstimationError(". ".join([str(error), *remarks]).removesuffix("."))


def estimate_to_test(sample: Sample, spec: ModelSpec) -> Estimate:
    """The same for a test, which needs a failure and takes no fixed values."""
    outcome = attempt(sample, spec)
    if isinstance(outcome, Estimate):
        return outcome
    raise no_estimate(outcome, _working(sample, alternatives(spec, outcome), needs_a_failure=True))


def _under_prior(sample: Sample, spec: ModelSpec) -> Estimate:
    """The search for the posterior starts from the likeliest of two fits: one with each prior's
    parameter fixed at its median, and one without the priors."""
    loose = spec._replace(load=spec.load.unordered, prior={})
    effects = spec.effects_on(history_of(sample))
    seen = fitted_history(spec.family, effects, censored_at(sample, spec.until))
    template = known_model(seen, spec, effects)
    medians = prior_medians(template)
    at_medians = attempt(
        sample, loose._replace(fixed={**spec.fixed, **medians}), needs_a_failure=False
    )
    check_proper(template, seen, at_medians)
    starts = [each for each in (at_medians, attempt(sample, loose)) if isinstance(each, Estimate)]
    return posterior_estimate(template, starts)


def refit(fitted: Estimate, family: Family, load: Load, sample: Sample | None = None) -> Estimate:
    """With the same effects and setting, by default to the data that its parameters came from.

    All its parameters are estimated.
    """
    effects = fitted.model.effects
    if effects.stress is not None and not load.takes_stress:
        effects = effects.stress_as_term
    spec = fitted.spec.estimating_all._replace(family=family, load=load, until=np.inf)
    outcome = attempt(sample or fitted.data_until, spec, effects)
    if isinstance(outcome, Failure):
        raise no_estimate(outcome, [])
    return outcome._replace(setting=fitted.setting)


def attempt(
    sample: Sample, spec: ModelSpec, effects: Effects | None = None, *, needs_a_failure: bool = True
) -> Estimate | Failure:
    """By maximum likelihood. `effects` replaces those that the spec asks for."""
    family, load, until, scheme = spec.family, spec.load, spec.until, None
    if sample.kind != "systems":
        scheme = events_of(sample).risk[: sample.stages].astype(float)
    if effects is None:
        effects = spec.effects_on(history_of(sample))
    if until < np.inf:
        sample = kept_sample(sample, family, load, effects, until)
    known = None
    if spec.fixed:
        known = known_model(fitted_history(family, effects, sample), spec, effects)
    engine, watch, fault = Engine(family, load, effects, sample, until, known=known), "", None
    history = engine.history
    if not engine.plain:
        check_supported(engine, sample.kind)
        watch, fault = watch_of(history_of(sample)), _fault_of_terms(engine, spec)
    design = Design(sample.kind, until, scheme, (), watch)
    if fault is None:
        given = engine.given()
        status, culprit, solution = engine.fit(given)
        if solution is not None:
            psi, cov, loglik, origin = solution
            size = history.largest, history.stages
            model = HazardModel(family, load, *size, psi, origin, effects, dict(spec.fixed))
            fitted = Estimate(model, cov, loglik + given.constant, design, sample)
            return with_robust_errors(fitted) if effects.robust else fitted
        fault = status, culprit
    if fault[0] == Status.NO_FAILURES and Can.FORMULA in family.can and not needs_a_failure:
        model = known or known_model(history, spec, effects)
        if model.has_only_a_scale or not model.estimated_size:
            return Estimate(without_failures(model), np.zeros(model.size**2), 0.0, design, sample)
    return Failure(*fault, spec, effects, watch)


def kept_sample(
    sample: Sample, family: Family, load: Load, effects: Effects, until: float
) -> Sample:
    """The sample that a fit holds.

    In a plain nonparametric fit, `until` limits the data for the load, and the curve uses all of
    it. Any other fit takes the sample as censored there.
    """
    is_whole = until == np.inf or (
        Can.STEPS in family.can and is_plain(load, effects, history_of(sample))
    )
    return sample if is_whole else censored_at(sample, until)


def alternatives(spec: ModelSpec, failure: Failure | None = None) -> dict[str, ModelSpec]:
    """What to try where a spec has no estimate, by the one option that differs."""
    changes = {
        'load="none"': spec._replace(load=NoLoad()),
        'load="equal"': spec._replace(load=EqualLoad()),
        'load="power"': spec._replace(load=PowerLoad()),
        'baseline="exponential"': spec._replace(family=FAMILIES["exponential"]),
        "until": spec._replace(until=np.inf),
        "frailty=False": spec._replace(frailty=False),
    }
    if failure is not None and (culprit := term_at(failure)[0]) in failure.effects.terms:
        rest = [term.text for term in failure.effects.terms if term is not culprit]
        changes = {spell("covariates", rest): spec._replace(covariates=tuple(rest))} | changes
    return {text: other for text, other in changes.items() if other.key != spec.key}


def _working(sample: Sample, specs: dict[str, ModelSpec], needs_a_failure: bool) -> list[str]:
    working = []
    for text, spec in specs.items():
        with suppress(DataError):
            outcome = attempt(sample, spec, needs_a_failure=needs_a_failure)
            working += [text] * isinstance(outcome, Estimate)
    return working


def _fault_of_terms(engine: Engine, spec: ModelSpec) -> tuple[int, int] | None:
    """A constant term, or a level without a failure, as a status and the place of the term."""
    history, place = engine.history, int(engine.stressed)
    if not np.count_nonzero(history.counted):
        return Status.NO_FAILURES, 0
    for term in engine.effects.terms:
        is_estimated = spec.fixed.keys().isdisjoint(term.names)
        if is_estimated and term.least == term.most:
            return Status.TERM_CONSTANT, place
        if is_estimated and term.levels:
            codes = next(each.values for each in history.covariates if each.name == term.column)
            failing = np.bincount(
                codes[history.group[history.counted]].astype(np.int64), minlength=len(term.levels)
            )
            if not failing.all():
                level = int(np.argmin(failing))
                status = Status.LEVEL_SILENT if level else Status.FIRST_LEVEL_SILENT
                return status, place + max(level - 1, 0)
        place += width_of([term])
    return None
