"""Does the model fit? Tests of the baseline and of proportional hazards."""

import dataclasses

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import EstimationError
from .._data.sample import Sample
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.effects import NO_EFFECTS
from .._models.families import FAMILIES
from .._models.hazard import HazardModel
from .._models.loads import KnownLoad, Load
from .._simulation.observation import compact_observation_of
from .._simulation.simulator import Simulator
from .._uncertainty.bootstrap import kernel_for, simulator_of
from .._uncertainty.draws import Settings, draw_statistic


def given_cdf_test(
    sample: Sample, cumhaz: FloatArray, load: Load, settings: Settings
) -> tuple[float, FloatArray]:
    """The statistic and its draws, given the null's cumulative hazard at each of the events.

    Section 3.2 of Bedbur et al.: each later stage's exposure is sufficient for its load, so
    draws that keep the exposures have the null law whatever the load is.
    """
    engine = Engine(FAMILIES["exponential"], load, NO_EFFECTS, sample, compact=True)
    events, renewed = dataclasses.replace(engine.events, time=cumhaz), sample.kind == "records"
    rule, whole_line = engine.rule(), not events.censored_by_time

    def make(capacity: int) -> core.ProductLimit:
        model, counter = core.Exposure(rule, capacity), core.Partial(rule.fixed, capacity)
        return core.ProductLimit(model, counter, whole_line)

    statistic = make(events.capacity)
    alpha = statistic.load(events)
    if alpha is None:
        raise EstimationError(
            f"under this cdf the {load.name} load has no finite estimate, since a stage up to "
            f'stage {events.stages} has no time at risk: try load="power" or a known load'
        )
    exposures = None
    if whole_line and not load.is_known:
        gaps = events.time - events.previous
        exposures = np.bincount(events.stage, events.risk * gaps).astype(float)
        exposures[0] = np.nan
    fitted = load if load.is_known else KnownLoad(alpha)
    null = HazardModel(engine.family, fitted, events.largest, events.stages, np.zeros(1), 1.0)
    observation = compact_observation_of(events, renewed)
    simulator = Simulator(null, observation, most_stages=events.stages, exposures=exposures)
    draws = draw_statistic(lambda: make(simulator.capacity), simulator, engine.work, settings)
    return statistic.observe(events), draws


def family_test(estimate: Estimate, settings: Settings) -> tuple[float, FloatArray]:
    """The statistic and its parametric bootstrap."""
    engine = estimate.engine.compact()

    def make(simulator: Simulator | None) -> core.Statistic:
        if engine.general:
            return core.Misfit(kernel_for(engine, simulator))
        counter = core.Partial(engine.rule().fixed, (simulator or engine.events).capacity)
        return core.TimeOnTest(kernel_for(engine, simulator), counter, False)

    simulator = simulator_of(estimate, engine)
    draws = draw_statistic(lambda: make(simulator), simulator, engine.work, settings)
    return make(None).observe(engine.given().data), draws


def drift_score(estimate: Estimate) -> tuple[float, int]:
    """The score statistic, and its degrees of freedom, for a load that drifts with time's rank."""
    engine = estimate.engine
    statistic = core.DriftScore(engine.kernel())
    value = statistic.observe(engine.given().data)
    if np.isnan(value):
        raise EstimationError(
            "no later stage had failures beside stage 1, so there is nothing to compare under "
            "any load: proportionality needs several systems and stages"
        )
    return value, statistic.freedom


def drift_draws(estimate: Estimate, settings: Settings) -> FloatArray:
    engine = estimate.engine
    simulator = simulator_of(estimate, engine)
    return draw_statistic(
        lambda: core.DriftScore(kernel_for(engine, simulator)), simulator, engine.work, settings
    )
