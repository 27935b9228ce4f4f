"""Maximum likelihood for any family, load and effects."""

import numpy as np

from .._base.advice import spell
from .._base.errors import DataError
from .._data.sample import Sample, censored_at, events_of, history_of
from .._kernels.core import Status
from .._models.effects import Effects
from .._models.families import FAMILIES, Can, Family
from .._models.hazard import HazardModel
from .._models.loads import EqualLoad, Load, NoLoad, PowerLoad
from .._models.spec import ModelSpec
from .diagnosis import Failure, no_estimate, term_at
from .engine import Engine, is_plain
from .estimate import Design, Estimate, watch_of
from .refusals import check_supported


def estimate(sample: Sample, spec: ModelSpec) -> Estimate:
    """Raises an EstimationError, whose advice has been tried on this sample, if there is none."""
    outcome = attempt(sample, spec)
    if isinstance(outcome, Estimate):
        return outcome
    others = alternatives(spec, outcome)
    raise no_estimate(outcome, [text for text in others if _has_estimate(sample, others[text])])


def refit(fitted: Estimate, family: Family, load: Load, sample: Sample | None = None) -> Estimate:
    """With the same effects and setting, by default to the data that its parameters came from."""
    effects = fitted.model.effects
    if effects.stress is not None and not load.takes_stress:
        effects = Effects(effects.all_terms, None, effects.frail)
    spec = fitted.spec._replace(family=family, load=load, until=np.inf)
    outcome = attempt(sample or fitted.data_until, spec, effects)
    if isinstance(outcome, Failure):
        raise no_estimate(outcome, [])
    return outcome._replace(setting=fitted.setting)


def attempt(
    sample: Sample, spec: ModelSpec, effects: Effects | None = None, pinned: bool = False
) -> Estimate | Failure:
    """`effects` replaces those that the spec asks for. `pinned` fixes the rate at 1."""
    family, load, until, scheme = spec.family, spec.load, spec.until, None
    if sample.kind != "systems":
        scheme = events_of(sample).risk[: sample.stages].astype(float)
    if effects is None:
        effects = spec.effects_on(history_of(sample))
    if until < np.inf:
        sample = kept_sample(sample, family, load, effects, until)
    engine = Engine(family, load, effects, sample, until)
    history, watch = engine.history, ""
    if not engine.plain:
        check_supported(engine, sample.kind)
        watch = watch_of(history)
        if fault := _fault_of_terms(engine):
            return Failure(*fault, spec, effects, watch)
    given = engine.given()
    status, culprit, solution = engine.kernel(pinned=pinned).fit(given.data, given.gap)
    if solution is None:
        return Failure(status, culprit, spec, effects, watch)
    psi, cov, loglik, origin = solution
    model = HazardModel(family, load, history.largest, history.stages, psi, origin, effects)
    design = Design(sample.kind, until, scheme, (), watch)
    return Estimate(model, cov, loglik + given.constant, design, sample)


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


def _has_estimate(sample: Sample, spec: ModelSpec) -> bool:
    try:
        return isinstance(attempt(sample, spec), Estimate)
    except DataError:
        return False


def _fault_of_terms(engine: Engine) -> tuple[int, int] | None:
    """A constant term, or a level without a failure, as a status and the place of the term."""
    history, place = engine.history, int(engine.stressed)
    if not np.count_nonzero(history.counted):
        return Status.NO_FAILURES, 0
    for term in engine.effects.terms:
        if term.least == term.most:
            return Status.TERM_CONSTANT, place
        if term.levels:
            codes = next(each.values for each in history.covariates if each.name == term.column)
            failing = np.bincount(
                codes[history.group[history.counted]].astype(np.int64), minlength=len(term.levels)
            )
            if not failing.all():
                level = int(np.argmin(failing))
                status = Status.LEVEL_SILENT if level else Status.FIRST_LEVEL_SILENT
                return status, place + max(level - 1, 0)
        place += len(term.names) if term.levels else 1
    return None
