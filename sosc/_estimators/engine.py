"""Which kernel fits a model to a sample, and what that kernel is given."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._data.causes import history_by_cause
from .._data.events import Events
from .._data.history import History
from .._data.modes import failures_by
from .._data.sample import Sample, events_of, history_of
from .._kernels import core
from .._kernels.core import Link
from .._kernels.lanes import Lanes
from .._models.effects import Effects
from .._models.families import FAMILIES, Can, Family
from .._models.fast_paths import fast_paths
from .._models.hazard import HazardModel
from .._models.loads import Load, NoLoad, Rule, rule_of

_MOST_KEPT = 4  # histories, for one sample


class Given(NamedTuple):
    """A sample as a family's kernels take it."""

    data: Events | History
    gap: FloatArray | None  # a known shape's cumulative hazard up to each event
    clocks: FloatArray | None  # or, for a history, that of each stage's shape
    constant: float  # the part of the log-likelihood that the kernels leave out


class Engine:
    """`plain` is statistical: the components are alike, and were watched from new. Methods ask it.

    `general` says only which kernels run: those over spells, or else the compact ones, which are
    a fast path for a plain fit. `base` is a known load that multiplies `load`. `known` is a model
    whose origin and fixed parameters the kernels keep.
    """

    def __init__(
        self,
        family: Family,
        load: Load,
        effects: Effects,
        sample: Sample,
        until: float = np.inf,
        *,
        general: bool = False,
        compact: bool = False,
        base: Load | None = None,
        known: HazardModel | None = None,
    ) -> None:
        self.family, self.load, self.effects, self.sample = family, load, effects, sample
        self.history, self.until, self.base = fitted_history(family, effects, sample), until, base
        self.known, alike = known, not general and is_plain(load, effects, self.history)
        self.plain = alike and known is None
        # Only the compact kernels can renew components, as records do, or take the load from part
        # of a sample and the curve from all of it.
        compact = (
            compact or sample.kind == "records" or (until < np.inf and Can.STEPS in family.can)
        )
        self.general = not (self.plain if compact else fast_paths(self.plain).compact)
        self.general &= not (alike and sample.kind == "records")
        # Whether the kernel takes the load's exponent as its first term's coefficient.
        is_alike = self.history.one_size and not (general or effects.set_apart)
        is_alike &= self.history.log is not None or effects.ages
        self.stressed = load.takes_stress and not (alike or is_alike)

    def compact(self) -> "Engine":
        """For a method of plain fits that has no kernel but the compact ones."""
        model = self.family, self.load, self.effects
        return Engine(
            *model, self.sample, self.until, compact=True, base=self.base, known=self.known
        )

    def generalised(self) -> "Engine":
        """For a fit that is part of a problem which is not plain."""
        model = self.family, self.load, self.effects
        return Engine(*model, self.sample, general=True, base=self.base, known=self.known)

    def rule(self, stages: int = 0) -> Rule:
        size = stages or self.history.stages, self.history.largest, self.history.one_size
        rule = rule_of(self.load, *size)
        if self.base is not None:
            base = self.base.rule(*size)
            rule = rule._replace(known=base.known, known_by_size=base.known_by_size)
        if not fast_paths(self.plain).equal_share:
            rule = rule.tabled
        return rule._replace(link=Link.FIXED) if self.stressed else rule

    @property
    def events(self) -> Events:
        """The compact form of the history, if the fit is `plain`."""
        return events_of(self.sample)

    @property
    def terms(self) -> FloatArray:
        """A common cause has a last one, of zeros."""
        terms = self.effects.matrix(self.history, self.stressed)
        return np.pad(terms, ((0, 0), (0, 1))) if self.effects.has_common else terms

    def given(self) -> Given:
        if not self.general:
            gap, constant = self.family.known_hazard(self.events)
            return Given(self.events, gap, None, constant)
        if self.effects.ages:
            return Given(self.history, None, None, 0.0)
        history, clocks, constant = self.family.on_own_scale(self.history)
        return Given(history, None, clocks, constant)

    def kernel(
        self,
        capacity: int = 0,
        stages: int = 0,
        *,
        clocks: FloatArray | None = None,
        focus: FloatArray | None = None,
    ) -> Any:
        """By default with room for the sample itself. `focus` has the terms at which it traces."""
        rule, history = self.rule(stages), self.history
        if not self.general:
            capacity = capacity or self.events.capacity
            if self.known is None:
                return self.family.likelihood(rule, capacity, self.until)
            return self._with_fixed(core.SpellParametric(rule, capacity, self.family.formulas()))
        inspected = history.is_inspected
        capacity = max(capacity, history.time.size * (1 + (inspected or history.tied)))
        if history.log is not None:  # or else the kernel would cut it twice
            capacity = max(capacity, self.spells)
        kernel: core.SpellLikelihood
        if self.effects.ages:
            kernel = core.SpellAgeing(rule, capacity, self.family.formulas_of_age())
        else:
            kernel = self.family.general_likelihood(rule, capacity, inspected)
        if clocks is None and Can.STAGEWISE in self.family.can:
            clocks = self.given().clocks
        if clocks is not None:
            clocks = clocks[np.minimum(np.arange(rule.known.size), len(clocks) - 1)]
        frail, common = self.effects.frail, self.effects.has_common
        kernel.describe(self.terms, self.stressed, frail, focus, clocks, history.groups, common)
        return self._with_fixed(kernel)

    def fit(self, given: Given) -> tuple[int, int, tuple[Any, ...] | None]:
        """The kernel's status, its culprit, and any solution."""
        if self.general and (large := self._large_kernel()):
            outcome = large.fit(given.data, given.gap)
            if outcome[2] is not None:
                return outcome
        return self.kernel().fit(given.data, given.gap)

    def _large_kernel(self) -> "core.LargeSpellPartial | None":
        history, effects = self.history, self.effects
        if history.systems < core.LARGE_SYSTEMS or not fast_paths(False).large:
            return None
        if Can.STEPS not in self.family.can or effects.frail or self.stressed:
            return None
        rule, sizes = self.rule(), (self.load.size(history.stages), len(effects.coefficients))
        if rule.known_by_size or max(sizes) > core.MOST_LARGE_TERMS or not self._is_by_system:
            return None
        kernel = core.LargeSpellPartial(rule, history.time.size)
        kernel.describe(self.terms, False, False)
        return kernel

    @property
    def _is_by_system(self) -> bool:
        """Whether the components of each system are alike, and were watched from new under
        steady conditions."""
        history = self.history
        is_steady = history.courses is None and not self.effects.ages
        return is_steady and history.is_watched_from_new and history.groups == history.systems

    def _with_fixed(self, kernel: "core.SpellLikelihood") -> Any:
        if self.known is not None:
            places = self.known.fixed_places
            # A rate does not depend on the origin, which is on its shape's own scale.
            origin = 0.0 if Can.RATE in self.family.can else self.known.origin
            kernel.fix(places, self.known.psi[places], origin)
        return kernel

    def lanes(self, capacity: int, stages: int) -> Lanes | None:
        """For many fits by the kernel that has this room, if there are lanes for them."""
        rule, weibull = self.rule(stages), Can.FORMULA in self.family.can
        if not fast_paths(not self.general, self.family, rule, self.until).lanes:
            return None
        if not self.general:
            return core.lanes_for(weibull, rule, capacity)
        terms, is_by_system = self.terms.shape[1], self._is_by_system
        if self.effects.frail or self.known or terms > core.MOST_LANE_TERMS or not is_by_system:
            return None
        return core.lanes_for(weibull, rule, capacity, terms, self.stressed)

    def holding(self, scores_by_system: bool | None = None) -> Any:
        """A kernel that holds the sample. To keep scores, the engine needs a `known` model."""
        kernel, given = self.kernel(), self.given()
        if scores_by_system is not None:
            kernel.keep_scores(scores_by_system)
        kernel.use(given.data, given.gap)
        return kernel

    @property
    def spells(self) -> int:
        """About how many spells the general engine cuts the sample into."""
        shared = self.load.is_shared or Can.STAGEWISE in self.family.can
        history = self.history
        changes = 0 if history.courses is None or self.effects.ages else int(history.changes)
        return (history.pieces if shared else history.time.size) + changes

    @property
    def work(self) -> int:
        """The time to draw and refit one sample, in units of about 40 ns.

        Methods are chosen by it, so it is the same with the fast paths off.
        """
        history, size = self.history, self.load.size(self.history.stages)
        if self.plain or not self.general:
            return int(self.events.size * (1 + size / 8 + self.family.effort) + size**3 / 50) + 20
        size += len(self.effects.coefficients)
        each = 10 + 2 * size + self.family.effort
        if self.effects.frail:
            each *= 10 if Can.STEPS in self.family.can else 3
        if history.is_inspected:
            each *= 4
            size += np.unique(history.failure_ages).size * (Can.STEPS in self.family.can)
        return int(self.spells * each + size**3 / 10) + 200


def fitted_history(family: Family, effects: Effects, sample: Sample) -> History:
    """The sample's own, unless the fit tells failures apart by their causes."""
    history = history_of(sample)
    if not effects.by_cause:
        return history
    needs_a_trigger = effects.has_common and Can.STEPS in family.can
    key = effects.mode, effects.window, needs_a_trigger and effects.title
    if key not in sample._by_cause:
        _check_causes(effects, history, sample.kind)
        counts = history.counted
        if effects.mode is not None:
            counts = counts & failures_by(effects.mode, sample._modes, history)
        weigh = partial(_pilot_hazards, effects, sample) if needs_a_trigger else None
        made = history_by_cause(history, counts, effects.window, weigh)
        if len(sample._by_cause) >= _MOST_KEPT:
            sample._by_cause.clear()
        sample._by_cause[key] = made
        return made
    return sample._by_cause[key]


def _check_causes(effects: Effects, history: History, scheme: str) -> None:
    option = "common_cause" if effects.has_common else "mode"
    if scheme != "systems":
        raise DataError(f"progressive samples and records do not take {option}=: leave it out")
    if history.is_inspected:
        raise DataError(
            f"{option}= needs exact times, since inspections do not show which part failed first: "
            "leave it out"
        )
    if effects.has_common and history.largest == 1:
        raise DataError("each system has one component, so no common cause can take another along")


def _pilot_hazards(
    effects: Effects, sample: Sample, history: History, rows: IntArray
) -> FloatArray:
    """A curve of steps cannot tell which of several ages failed first, so a Weibull does."""
    family, effects = FAMILIES["weibull"], effects.stress_as_term._replace(frail=False)
    engine = Engine(family, NoLoad(), effects, sample)
    if (solution := engine.fit(engine.given())[2]) is None:
        return np.ones(rows.size)
    psi, origin = solution[0], solution[3]
    model = HazardModel(family, NoLoad(), history.largest, history.stages, psi, origin, effects)
    factors = model.terms_factor(effects.matrix(history, False))[history.group[rows]]
    return factors * family.hazard(model.theta, origin, history.stop_ages[rows], 0)


def is_plain(load: Load, effects: Effects, history: History) -> bool:
    if effects or (load.takes_stress and not history.one_size):
        return False
    return history.is_watched_from_new
