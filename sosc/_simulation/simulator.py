"""The simulator: a model and an observation make samples."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._data.sample import Sample
from .._kernels import core
from .._models.families import Can
from .._models.hazard import HazardModel
from .._models.setting import Course
from .draw_setup import DrawSetup, setup_of
from .observation import Observation
from .planned import planned_samples
from .replica import log_replica_of, replica_of
from .scales import UNIT_HAZARD, TimeScale

MAX_FAILURES = 500_000_000
ALIKE = np.ones(1)


class Marks(NamedTuple):
    """Where a `Matcher` writes the cumulative hazard of each time that an observation states."""

    times: FloatArray = np.zeros(0)  # the distinct ones
    memory: FloatArray = np.zeros(0)  # in which the source's arrays of times lie
    place: IntArray = np.zeros(0, np.int64)  # of each mark in that memory
    time_index: IntArray = np.zeros(0, np.int64)


def _stages_reached(model: HazardModel, observation: Observation) -> int:
    """A draw may reach stages that the sample did not, unless its test had a last failure."""
    if observation.last_failure is not None:
        return observation.last_failure
    components = np.inf if observation.renewed else model.n
    return int(min(components, 2 * model.stages + 50, model.load.most_stages))


class Simulator:
    """It gives `Sample`s, or kernel sources whose draws a statistic refits without Python.

    Threads may share it. Each needs a source of its own, since that holds scratch memory.

    Parameters
    ----------
    weight
        The factor that the terms give each group of components.
    scale
        What takes the observation's times to the kernels'. A planned test needs none.
    most_stages
        A draw stops there, even if the observation would let it go on.
    exposures
        By stage, which every draw must have; NaN for any. They need a compact observation.
    stressed
        The load's exponent is fitted as a term's coefficient. The source then keeps it apart from
        alpha, so that a `Matcher` can move it.
    may_pool
        The draws are wanted for their risk sets alone, and the engine has a fast path for that.
    course
        Of a planned test whose conditions change.
    """

    def __init__(
        self,
        model: HazardModel,
        observation: Observation,
        weight: FloatArray = ALIKE,
        scale: TimeScale = UNIT_HAZARD,
        *,
        most_stages: float = np.inf,
        exposures: FloatArray | None = None,
        stressed: bool = False,
        may_pool: bool = False,
        course: Course | None = None,
    ) -> None:
        self._model, self._scale, self._course = model, scale, course
        self.stages = int(min(_stages_reached(model, observation), most_stages))
        self._observation, self.clocks = observation, scale.clocks
        if scale.clocks is not None:
            self.clocks = scale.clocks.take(np.arange(self.stages), axis=0, mode="clip")
        if scale is not UNIT_HAZARD:
            observation = observation.with_times(
                [scale.forward(t) if t.size else t for t in observation.times]
            )
        self._setup = setup = setup_of(
            model, observation, self.stages, weight, stressed, self.clocks, exposures
        )
        self.capacity, self.is_pooled = setup.capacity, may_pool and setup.is_even

    def samples(
        self, count: int, rng: "np.random.Generator", unit: str | None = None
    ) -> Iterator[Sample]:
        """For a planned test, or the general observation of a sample."""
        setup = self._setup
        if setup.observation.is_planned:
            return planned_samples(self._model, setup, self._course, count, rng, unit)
        if self._observation.operation is not None:
            draw = partial(log_replica_of, core.LogSource(setup), self._observation)
        else:
            scaled = setup.observation, UNIT_HAZARD if setup.ages else self._scale
            draw = partial(replica_of, core.RowSource(setup), self._observation, *scaled)
        return (draw(rng)._replace(unit=unit) for _ in range(count))

    def source(self) -> "core.Source":
        """Its draws stay on the scale of the cumulative hazard if the family allows."""
        in_real_time = Can.RESCALE not in self._model.family.can or self._setup.ages
        return self._source(self._setup, in_real_time)

    def tunable_source(self) -> tuple["core.Source", Marks]:
        """With arrays of its own, into which a `Matcher` writes the parameters of each trial.

        A known shape keeps the fitted scale. Any other family's changes with each trial.
        """
        is_known_shape = Can.RATE in self._model.family.can and not self._setup.ages
        setup, marks = (self._setup, Marks()) if is_known_shape else self._marked()
        setup = replace(setup, alpha=setup.alpha.copy(), weight=setup.weight.copy())
        return self._source(setup, not is_known_shape), marks

    def _marked(self) -> tuple[DrawSetup, Marks]:
        observation = self._observation
        ends = observation.ends
        reached = ends._replace(time=np.where(ends.drawn, 0, ends.time))
        arrays = observation._replace(ends=reached).times
        memory = np.concatenate(arrays)
        views = np.split(memory, np.cumsum([each.size for each in arrays[:-1]]))
        place = np.flatnonzero(memory > 0).astype(np.int64)
        times, index = np.unique(memory[place], return_inverse=True)
        setup = replace(self._setup, observation=observation.with_times(views))
        return setup, Marks(times, memory, place, index.astype(np.int64))

    def _source(self, setup: DrawSetup, in_real_time: bool) -> "core.Source":
        """`RowSource` is the general one, but for logs. Compact observations have shortcuts."""
        source: type[core.Source] = core.RowSource
        if setup.observation.operation is not None:
            source = core.LogSource
        elif setup.observation.history is None:
            source = core.PooledSource if self.is_pooled else core.EventSource
        if not in_real_time:
            return source(setup)
        model = self._model
        formulas = model.family.formulas_of_age() if setup.ages else model.family.formulas()
        return source(setup, formulas, np.array(model.theta), model.origin)
