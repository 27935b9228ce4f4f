"""The compiled loop over samples of one form, whatever their model."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .._base.checks import IntArray
from .._base.errors import DataError
from .._base.ragged import places_by_key
from .._data.sample import Sample, history_of
from .._estimators.engine import Engine
from .._estimators.refusals import check_supported
from .._kernels import core
from .._models.effects import Effects
from .._models.families import Can
from .._models.spec import ModelSpec
from .._models.transforms import TRANSFORMS
from .job import KINDS
from .looped import Fits, Form

_MOST_ROWS = 5_000  # with more, a single fit's own checks cost next to nothing


class Loop(NamedTuple):
    """It fits listed samples of one form."""

    listed: core.SampleList
    spec: ModelSpec
    form: Form
    engine: Engine  # for the one with the most kinds of components

    def under(self, spec: ModelSpec, effects: Effects) -> "Loop":
        """The same samples with another model."""
        engine = Engine(spec.family, spec.load, effects, self.engine.sample)
        return Loop(self.listed, spec, self.form._replace(effects=effects), engine)

    def fit(self, indices: IntArray) -> Fits:
        engine, capacity = self.engine, int(self.form.capacity)
        stages = int(min(self.form.stages, self.spec.load.most_stages))
        kernel = engine.kernel(capacity, stages)
        lanes = engine.lanes(capacity * (1 + engine.general), stages)
        terms = self.terms(engine) if engine.general else None
        return Fits(*self.listed.fit(kernel, indices, lanes, terms))

    def terms(self, engine: Engine) -> core.TermWriter:
        """For a general engine of this loop's own sample."""
        covariates, plans = engine.history.covariates, []
        names = [each.name for each in covariates]
        for term in engine.effects.all_terms:
            place = names.index(term.column)
            reference = math.nan if covariates[place].usual is None else term.reference
            form = TRANSFORMS[term.transform]
            plans.append(
                (
                    place,
                    term.function == "log",
                    form.least,
                    form.degree,
                    len(term.levels),
                    reference,
                )
            )
        first = int(engine.stressed and engine.effects.stress is None)
        return core.TermWriter(
            self.listed, plans, first, engine.history.groups, int(self.form.capacity)
        )


def loops_over(
    samples: Sequence[Sample], specs: Sequence[ModelSpec], unended: bool
) -> Iterator[tuple[Loop, IntArray]]:
    """A loop for each form of sample, with the places of its samples. Some may have none."""
    listed = core.SampleList(samples)
    stages, capacity, least, largest, groups, covariates, systems = listed.table
    kinds = np.fromiter(map(KINDS.index, map(attrgetter("kind"), samples)), np.int64, len(samples))
    for alike in places_by_key(np.array([kinds, largest, least == largest, covariates]).T):
        first = alike[0]
        if covariates[first] < 0:
            continue
        spec = specs[kinds[first]]
        if (engine := _engine_for(spec, samples, alike, groups)) and engine.general:
            alike = alike[
                (capacity[alike] <= _MOST_ROWS) & (groups[alike] <= engine.history.groups)
            ]
            alike = alike[systems[alike] > spec.frailty]  # a frailty needs several
        if engine and alike.size:
            shape = stages[alike].max(), capacity[alike].max(), least[first], largest[first]
            form = Form(kinds[first], *shape, unended, engine.effects)
            yield Loop(listed, spec, form, engine), alike


def _engine_for(
    spec: ModelSpec, samples: Sequence[Sample], alike: IntArray, groups: IntArray
) -> Engine | None:
    """For the largest of these samples that the model can take, if a loop can fit the others."""
    if spec.frailty and Can.STEPS in spec.family.can:  # whose notes rest on each sample's times
        return None
    if spec.ages or spec.robust or spec.mode is not None or spec.common_cause is not None:
        return None
    for index in alike[np.argsort(-groups[alike], kind="stable")].tolist():
        sample = samples[index]
        with suppress(DataError):
            effects = spec.effects_on(history_of(sample))
            if any(term.parts for term in effects.terms):
                return None
            engine = Engine(spec.family, spec.load, effects, sample)
            if engine.general:
                check_supported(engine, sample.kind)
            return None if engine.general and sample.kind != "systems" else engine
    return None
