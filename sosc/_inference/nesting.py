"""The likelihood ratio test of one fit within another."""

import dataclasses

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._models.loads import Load
from .._models.model import Model
from .draws import Settings, work_of
from .plan import draw_under, plan_of


def is_within(smaller: Estimate, larger: Model) -> bool:
    """Whether each member of the smaller model is one of the larger."""
    model, load = smaller.model, smaller.model.load
    if not (model.family._equals(larger.family) or model.family.kind == larger.family.contains):
        return False
    if load._equals(larger.load):
        return True
    if load.is_known:
        return not smaller.rule.share and larger.load.allows(model.alpha, model.n)
    # Whatever holds a load at two unremarkable points, one on each side, holds all of it.
    points = [0.37, 0.61] if load.ordered else [-0.37, 0.61]
    phi = np.outer(points, np.arange(1.0, load.size(model.stages) + 1) ** 1.3) / model.stages
    alphas = load.alpha(phi, model.stages, model.n, model.stages)
    return all(larger.load.allows(alpha, model.n) for alpha in alphas)


class NestedTest:
    def __init__(self, null: Estimate, larger: Model) -> None:
        self.null, self.larger, self.events = null, larger, null.events
        self.work = 2 * work_of(self.events, larger.load)

    @property
    def keeps_exposures(self) -> bool:
        """They are sufficient for an estimated load, and a larger family can look past them."""
        null = self.null
        alike = null.model.family._equals(self.larger.family)
        return null.can(Can.RATE) and not (
            alike or null.model.load.is_known or self.events.censored_by_time
        )

    @property
    def is_exact(self) -> bool:
        """Whether the draws' law is that of the statistic, whatever the null's parameters are."""
        free_of_baseline = self.null.model.load.is_known and self.null.can(Can.RESCALE)
        return self.keeps_exposures or (free_of_baseline and not self.events.censored_by_time)

    def make(self, capacity: int) -> "core.Statistic":
        def kernel(model: Model, load: Load) -> core.Likelihood:
            rule = load.rule(self.events.stages, self.events.largest, self.events.one_size)
            return model.family.likelihood(rule, capacity)

        null = self.null.model
        return core.LikelihoodRatio(kernel(self.larger, self.larger.load), kernel(null, null.load))

    def observed(self) -> float:
        null, events = self.null, self.events
        if null.can(Can.RATE) and not null.model.family._equals(self.larger.family):
            # As in the draws, time is the null's cumulative hazard.
            events = dataclasses.replace(events, time=null.curve.cumhaz(events.time))
            return self.make(events.capacity).observe(events)
        return self.make(events.capacity).observe(events, null.model.family.known_hazard(events)[0])

    def simulated(self, settings: Settings) -> FloatArray:
        null, events, plan = self.null, self.events, plan_of(self.null)
        if self.keeps_exposures:
            gap = null.curve.cumhaz(events.time) - null.curve.cumhaz(events.previous)
            totals = np.bincount(events.stage, events.risk * gap).astype(float)
            plan = dataclasses.replace(plan, stage_totals=totals)
        return draw_under(null, self.make, settings, self.work, plan)
