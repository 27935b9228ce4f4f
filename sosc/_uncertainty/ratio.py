"""The likelihood ratio test of a fit within a larger model."""

import dataclasses
from functools import cached_property

import numpy as np

from .._base.checks import FloatArray
from .._data.sample import Sample, history_of
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.exposures import stage_totals
from .._estimators.fitting import attempt
from .._estimators.refusals import check_supported
from .._kernels import core
from .._models.families import Can
from .._models.loads import Load
from .._models.spec import ModelSpec
from .._simulation.simulator import Simulator
from .bootstrap import kernel_for, simulator_of
from .draws import Settings, draw_statistic
from .mixtures import level_probabilities


class RatioTest:
    def __init__(self, null: Estimate, larger: Engine) -> None:
        self.null, self.history, self.smaller, self.larger = null, null.history, null.engine, larger
        if not (larger.plain and self.smaller.plain):  # so that both take the same draws
            self.smaller, self.larger = self.smaller.generalised(), larger.generalised()
        self._one_family = null.model.family._equals(larger.family)
        if self.keeps_exposures:  # which only the compact source can do
            self.smaller, self.larger = self.smaller.compact(), larger.compact()
        # If the null has no parameter, the larger kernel gives its likelihood without a fit.
        self._needs_no_fit = not (null.model.size or self.larger.general or larger.base is None)
        self.work = self.larger.work + self.smaller.work * (
            not self.larger.plain or larger.base is None
        )

    @property
    def keeps_exposures(self) -> bool:
        """Whether draws keep each stage's exposure, which is sufficient for an estimated load.

        That makes a test of the baseline exact, whatever the load is.
        """
        null = self.null
        return null.can(Can.RATE) and not (
            self._one_family
            or null.model.load.is_known
            or self.history.censored_by_time
            or not self.larger.plain
        )

    @property
    def is_exact(self) -> bool:
        """Whether the draws' law is that of the statistic, whatever the null's parameters are."""
        null = self.null
        free_of_baseline = null.model.load.is_known and null.can(Can.RESCALE) and null.is_plain
        return self.keeps_exposures or (free_of_baseline and not self.history.censored_by_time)

    def make(self, simulator: Simulator | None) -> "core.Statistic":
        null = None if self._needs_no_fit else kernel_for(self.smaller, simulator)
        return core.LikelihoodRatio(kernel_for(self.larger, simulator), null)

    @cached_property
    def observed(self) -> float:
        """NaN if the larger model's likelihood is unbounded."""
        data, gap, *_ = self.smaller.given()
        if self.null.can(Can.RATE) and not (self._one_family or self.larger.general):
            # As in the draws, time is the null's cumulative hazard.
            events = self.smaller.events
            data, gap = dataclasses.replace(events, time=self.null.curve.cumhaz(events.time)), None
        return self.make(None).observe(data, gap)

    def simulated(self, settings: Settings) -> FloatArray:
        null, exposures = self.null, None
        if self.keeps_exposures:
            events = self.smaller.events
            gap = null.curve.cumhaz(events.time) - null.curve.cumhaz(events.previous)
            exposures = np.bincount(events.stage, events.risk * gap).astype(float)
        simulator = simulator_of(null, self.larger, exposures=exposures)
        return draw_statistic(lambda: self.make(simulator), simulator, self.work, settings)

    def load_mixture(self, settings: Settings) -> FloatArray:
        """For a known load within an estimated one: the limit's weights on chi-square with 0, 1,
        2, ... degrees of freedom."""
        load = self.larger.load
        if load.is_scalar:
            return np.array([0.5, 0.5] if load.ordered else [0.0, 1.0])
        information = self._load_information()
        if not load.ordered:
            freedom = np.linalg.matrix_rank(information, 1e-9 * max(np.trace(information), 1))
            return np.eye(freedom + 1)[-1]
        while information.size and information[-1, -1] == 0:  # a last stage that nobody was in
            information = information[:-1, :-1]
        return level_probabilities(information, settings)

    def _load_information(self) -> FloatArray:
        """The information on the larger load at the null, allowing for the other parameters."""
        null, model = self.null, self.null.model
        if null.can(Can.RATE) and self.larger.load.ordered:
            counts = stage_totals(null)[0]  # the expected information, which equal counts make even
            if counts.all():
                return np.diag(counts[1:]) - np.outer(counts[1:], counts[1:]) / counts.sum()
        first, size = model.parts.load.start, self.larger.load.size(model.stages)
        whole = self.larger.holding().at(np.insert(model.psi, first, np.zeros(size)))[2]
        added = slice(first, first + size)
        known = np.flatnonzero(np.insert(null.cov.diagonal() > 0, first, np.zeros(size, bool)))
        cross = whole[known, added]
        return whole[added, added] - cross.T @ np.linalg.solve(whole[np.ix_(known, known)], cross)


def load_ratio_test(sample: Sample, null: ModelSpec, other: Load) -> RatioTest | None:
    """None where the data cannot tell the two loads apart, or their ratio is unbounded."""
    fitted = attempt(sample, null)
    alone = Can.STEPS in null.family.can and sample.systems == 1 and not history_of(sample).log
    if alone or not isinstance(fitted, Estimate) or fitted.model.stages == 1:
        return None
    larger = Engine(null.family, other, fitted.model.effects, fitted.data, base=null.load)
    if not larger.plain:
        check_supported(larger, sample.kind)
    test = RatioTest(fitted, larger)
    return None if np.isnan(test.observed) else test
