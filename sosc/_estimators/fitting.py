"""Maximum likelihood for any family, load and effects."""

from typing import NamedTuple

import numpy as np

from .._base.advice import spell
from .._base.checks import FloatArray
from .._base.errors import DataError
from .._data.rows import Rows
from .._data.sample import Sample, censored_at, events_of
from .._kernels.core import Status
from .._models.effects import ALL_COVARIATES, NO_EFFECTS, Effects, Wanted, numeric_effects
from .._models.families import FAMILIES, Can, Family
from .._models.hazard import HazardModel
from .._models.loads import EqualLoad, Load, NoLoad, PowerLoad, rule_of
from .diagnosis import Failure, no_estimate, term_at
from .engine import Engine, is_plain
from .estimate import Design, Estimate, watch_of
from .refusals import check_supported

_USUAL_DESIGN = Design("systems", np.inf, None)


class Request(NamedTuple):
    """What to fit."""

    family: Family
    load: Load
    until: float = np.inf
    wanted: Wanted = ALL_COVARIATES

    def effects_on(self, sample: Sample) -> Effects:
        return self.wanted.on(events_of(sample).rows, self.load.takes_stress)

    def seen(self, sample: Sample, effects: Effects) -> Sample:
        """For like systems, `until` bounds what a curve of steps gets its load from alone."""
        whole = self.until == np.inf or (
            Can.STEPS in self.family.can and is_plain(self.load, effects, events_of(sample))
        )
        return sample if whole else censored_at(sample, self.until)

    def failure(
        self, status: int, culprit: int, effects: Effects = NO_EFFECTS, watch: str = ""
    ) -> Failure:
        return Failure(status, culprit, self.family, self.load, self.until, effects, watch)

    def others(self, failure: Failure | None = None) -> dict[str, "Request"]:
        """What to try where this has no estimate, by the one option that differs."""
        changes = {
            'load="none"': self._replace(load=NoLoad()),
            'load="equal"': self._replace(load=EqualLoad()),
            'load="power"': self._replace(load=PowerLoad()),
            'baseline="exponential"': self._replace(family=FAMILIES["exponential"]),
            "until": self._replace(until=np.inf),
            "frailty=False": self._replace(wanted=self.wanted._replace(frailty=False)),
        }
        if failure is not None and (culprit := term_at(failure)[0]) in failure.effects.terms:
            rest = [term.text for term in failure.effects.terms if term is not culprit]
            fewer = self._replace(wanted=self.wanted._replace(covariates=tuple(rest)))
            changes = {spell("covariates", rest): fewer} | changes
        return {text: other for text, other in changes.items() if other.key != self.key}

    @property
    def key(self) -> tuple[str, str, float, Wanted]:
        return self.family.name, self.load.name, self.until, self.wanted


def attempt(
    sample: Sample, request: Request, effects: Effects | None = None, pinned: bool = False
) -> Estimate | Failure:
    """`effects` stands in for those that the request wants. A `pinned` rate is 1."""
    family, load, until, _ = request
    scheme = None
    if sample.kind != "systems":
        scheme = events_of(sample).risk[: sample.stages].astype(float)
    if effects is None:
        effects = request.effects_on(sample)
    sample = request.seen(sample, effects)
    events, watch = events_of(sample), ""
    engine = Engine(family, load, effects, events, until)
    if not engine.plain:
        check_supported(engine, sample.kind)
        watch = watch_of(events)
        if plain_fault := _fault_of_terms(engine):
            return request.failure(*plain_fault, effects, watch)
    given = engine.given()
    status, culprit, found = engine.kernel(pinned=pinned).fit(given.events, given.gap)
    if found is None:
        return request.failure(status, culprit, effects, watch)
    psi, cov, loglik, origin = found
    model = HazardModel(family, load, events.largest, events.stages, psi, origin, effects)
    design = Design(sample.kind, until, scheme, (), watch)
    return Estimate(model, cov, loglik + given.constant, design, sample)


def _fault_of_terms(engine: Engine) -> tuple[int, int] | None:
    """A constant term, or a level without a failure, as a status and the place of the term."""
    rows, place = engine.rows, int(engine.stressed)
    if not rows.counted[rows.counted.argmax()]:
        return Status.NO_FAILURES, 0
    for term in engine.effects.terms:
        if term.least == term.most:
            return Status.TERM_CONSTANT, place
        if term.levels:
            codes = next(each.values for each in rows.covariates if each.name == term.column)
            failing = np.bincount(
                codes[rows.kind[rows.counted]].astype(np.int64), minlength=len(term.levels)
            )
            if not failing.all():
                level = int(np.argmin(failing))
                status = Status.LEVEL_SILENT if level else Status.FIRST_LEVEL_SILENT
                return status, place + max(level - 1, 0)
        place += len(term.names)
    return None


def has_estimate(sample: Sample, request: Request) -> bool:
    try:
        return isinstance(attempt(sample, request), Estimate)
    except DataError:
        return False


def _quickly(sample: Sample, family: Family, load: Load) -> Estimate | None:
    """What `attempt` finds for a small usual sample, without the cost of its choices."""
    events = events_of(sample)
    stages, size, rows = events.stages, events.time.size, events.rows
    if size > 1000 or sample.kind != "systems" or not events.one_size:
        return None
    rule, capacity = rule_of(load, stages, events.largest, True), size * (1 + events.tied)
    if rows is None:
        effects, (gap, constant) = NO_EFFECTS, family.known_hazard(events)
        kernel = family.likelihood(rule, capacity)
    elif usual := _usual_effects(rows, family, load, stages):
        (effects, terms), gap, constant = usual, None, 0.0
        kernel = family.general_likelihood(rule, max(capacity, rows.time.size), False)
        kernel.describe(terms, False, False)
    else:
        return None
    if (found := kernel.fit(events, gap)[2]) is None:
        return None
    psi, cov, loglik, origin = found
    model = HazardModel(family, load, events.largest, stages, psi, origin, effects)
    return Estimate(model, cov, loglik + constant, _USUAL_DESIGN, sample)


def _usual_effects(
    rows: Rows, family: Family, load: Load, stages: int
) -> tuple[Effects, FloatArray] | None:
    """With their matrix, if the rows add only numbers of systems, and nothing to refuse."""
    if load.takes_stress or not (rows.entry is rows.after is None and rows.kinds < rows.start.size):
        return None
    taken = {*family.names, *load.names(stages)}
    if not taken.isdisjoint([each.name for each in rows.covariates]):
        return None
    return numeric_effects(rows) if family.on_own_scale(rows)[0] is rows else None


def estimate(
    sample: Sample,
    family: Family,
    load: Load,
    until: float = np.inf,
    wanted: Wanted = ALL_COVARIATES,
) -> Estimate:
    """Or an EstimationError, whose advice has been tried on this sample."""
    if until == np.inf and wanted is ALL_COVARIATES and (quick := _quickly(sample, family, load)):
        return quick
    request = Request(family, load, until, wanted)
    found = attempt(sample, request)
    if isinstance(found, Estimate):
        return found
    others = request.others(found)
    raise no_estimate(found, [text for text in others if has_estimate(sample, others[text])])


def refit(found: Estimate, family: Family, load: Load, sample: Sample | None = None) -> Estimate:
    """With the same effects and setting, by default to all that its parameters came from."""
    effects = found.model.effects
    if effects.stress is not None and not load.takes_stress:
        effects = Effects(effects.all_terms, None, effects.frail)
    sample = sample or censored_at(found.data, found.design.until)
    other = attempt(sample, Request(family, load), effects)
    if isinstance(other, Failure):
        raise no_estimate(other, [])
    return other._replace(setting=found.setting)
