"""The simulator of a fitted or an assumed model, and the kernels that refit its draws."""

from collections.abc import Iterator

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._data.covariates import Covariate
from .._data.sample import Sample
from .._estimators.engine import Engine
from .._estimators.estimate import Estimate
from .._estimators.expected import first_factors
from .._kernels import core
from .._models.curves import usual_ages
from .._models.families import Can
from .._models.fast_paths import fast_paths
from .._models.hazard import require_all_modes
from .._models.setting import log_factors, terms_of
from .._simulation.observation import compact_observation_of, observation_of, planned_observation
from .._simulation.scales import (
    TimeScale,
    cumhaz_scale,
    joined_steps_scale,
    smoothed_steps_scale,
    stagewise_scale,
)
from .._simulation.simulator import ALIKE, Simulator


def simulator_of(
    estimate: Estimate,
    engine: Engine,
    *,
    most_stages: float | None = None,
    scale: TimeScale | None = None,
    exposures: FloatArray | None = None,
    risk_sets_only: bool = False,
) -> Simulator:
    """Of samples that are watched as the fit's own was, in the form that `engine` refits.

    By default a plain fit's draw stops at its last stage, and any other goes on as far as the
    engine's load does.
    """
    model, history, may_pool = estimate.model, estimate.history, False
    if engine.general:
        weight = model.terms_factor(model.effects.matrix(history, False))
        observation = observation_of(history, first_factors(estimate), model.effects.ages)
        if model.effects.ages:
            observation = observation.ageing(*usual_ages(estimate.reference.curve))
    else:
        weight, events = ALIKE, engine.events
        observation = compact_observation_of(events, renewed=estimate.design.kind == "records")
        paths = fast_paths(engine.plain, engine.family, engine.rule(), engine.until, events.size)
        may_pool = risk_sets_only and paths.pooled
    return Simulator(
        model,
        observation,
        weight,
        scale or _scale_of(estimate, engine),
        most_stages=most_stages or (model.stages if engine.plain else engine.load.most_stages),
        exposures=exposures,
        stressed=engine.stressed,
        may_pool=may_pool,
    )


def _scale_of(estimate: Estimate, engine: Engine) -> TimeScale:
    """If only failures end a stage, its shape plays no part in a compact draw."""
    history = estimate.history
    if estimate.can(Can.STAGEWISE) and (history.censored_by_time or engine.general):
        times = history.time
        if history.log is not None:  # a drawn part may reach any age that its window allows
            times = np.append(history.stop_ages, history.ends.max() + history.entries.max())
        return stagewise_scale(estimate.model, times)
    if history.log is not None and estimate.can(Can.STEPS):
        curve = estimate.reference.steps
        return smoothed_steps_scale(curve, curve.time)
    return cumhaz_scale(estimate.reference.curve)


def planned_simulator(
    estimate: Estimate, systems: int, failures: int, end: FloatArray | None
) -> Simulator:
    """Of a test of new systems, at the estimate's setting. `end` has a value a system."""
    model, values = estimate.model, estimate.setting.values
    require_all_modes(model, "simulate")
    weight = np.exp(log_factors(estimate.focus, model.psi))
    covariates = {
        term.column: Covariate(term.column, values[term.text], term.levels)
        for term in terms_of(model)
        if term.text in values and np.ptp(values[term.text])
    }
    for term in terms_of(model):
        if schedule := estimate.setting.schedules.get(term.text):
            covariates[term.column] = Covariate(term.column, np.zeros(1), (), None, (schedule,))
    sizes = np.full(systems, model.n if weight.size == 1 else weight.size, np.int64)
    observation = planned_observation(sizes, failures, end, tuple(covariates.values()))
    return Simulator(model, observation, weight, course=estimate.setting.course(model))


def replicas(estimate: Estimate, count: int, rng: "np.random.Generator") -> Iterator[Sample]:
    """New samples with the systems, covariates and observation of the fit's own.

    Under a nonparametric baseline, they are watched no longer than that one was, but for a log.
    """
    require_all_modes(estimate.model, "simulate")
    is_special = estimate.can(Can.STAGEWISE) or estimate.model.effects.has_common
    if estimate.design.kind != "systems" or is_special:
        raise DataError(
            "a sample like this fit's cannot be drawn, since it has removals, records, a common "
            "cause or a shape for each stage: give systems=, for a plain test of new ones"
        )
    scale = None
    if estimate.can(Can.STEPS) and estimate.history.log is None:
        curve = estimate.reference.steps
        scale = joined_steps_scale(curve, curve.time, estimate.history.last_age)
    simulator = simulator_of(estimate, estimate.engine.generalised(), scale=scale)
    for sample in simulator.samples(count, rng, estimate.unit):
        yield sample._replace(_labels=estimate.data._labels)


def kernel_for(
    engine: Engine, simulator: Simulator | None, focus: FloatArray | None = None
) -> "core.Likelihood":
    """With room for the simulator's draws, or without one for the sample itself."""
    if simulator is None:
        return engine.kernel(focus=focus)
    return engine.kernel(simulator.capacity, simulator.stages, clocks=simulator.clocks, focus=focus)
