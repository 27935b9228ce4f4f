"""The samples of a planned test. Its systems are new, so their failures have a closed form."""

from collections.abc import Iterator

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._data.groups import cut
from .._data.sample import Sample, with_covariates
from .._kernels import core
from .._models.component import ComponentLaw
from .._models.families import Can
from .._models.hazard import HazardModel
from .._models.setting import Course
from .._models.shapes import Shape
from .draw_setup import DrawSetup, setup_of
from .observation import Observation, planned_observation

_CHUNK_FAILURES, _MOST_COMMON_WORK = 200_000, 2_000_000_000


def planned_samples(
    model: HazardModel,
    setup: DrawSetup,
    course: Course | None,
    count: int,
    rng: "np.random.Generator",
    unit: str | None,
) -> Iterator[Sample]:
    """Many tests are drawn at once, each system to its last failure, and then cut at their ends."""
    observation, stages = setup.observation, setup.alpha.size
    systems = observation.sizes.size
    chunk = max(_CHUNK_FAILURES // (systems * stages), 1)
    for first in range(0, count, chunk):
        tests = min(chunk, count - first)
        unended = setup
        if tests > 1 or observation.ends.time.size:
            systems_of_all = planned_observation(np.tile(observation.sizes, tests), stages)
            unended = setup_of(model, systems_of_all, stages, setup.weight)
        if model.effects.has_common:
            gaps, order = _draw_with_common_cause(model, unended, rng)
        elif model.effects.ages:
            gaps, order = _draw_ages(model, unended, rng)
        else:
            gaps, order = _draw_gaps(unended, rng)
        if course or model.effects.ages:
            law = ComponentLaw(model, model.psi[None], np.zeros(model.size), course)
            times = law.real_time(np.cumsum(gaps, axis=1).reshape(1, -1))
        else:
            times = _times_of(model, gaps)
        times, ends = _seen(times.reshape(tests, systems, stages), observation.ends.time)
        if order is None:
            sizes, end = np.tile(observation.sizes, tests), None if ends is None else ends.ravel()
            whole = Sample._of_rows(times.reshape(-1, stages), sizes, end)._replace(unit=unit)
            scheduled = [each.take(np.zeros(systems, int)) for each in observation.covariates]
            for sample in cut(whole, np.full(tests, systems)) if tests > 1 else [whole]:
                yield with_covariates(sample, scheduled) if scheduled else sample
            continue
        for test, own in enumerate(np.split(order, tests)):
            end = None if ends is None else ends[test]
            yield _by_component(observation, times[test], end, own)._replace(unit=unit)


def _draw_gaps(setup: DrawSetup, rng: "np.random.Generator") -> tuple[FloatArray, IntArray | None]:
    """The rise of the baseline's cumulative hazard in each stage, a row a system.

    If its components are unlike, there is also the order in which they fail.
    """
    systems, stages, order = setup.observation.sizes.size, setup.alpha.size, None
    if setup.weight.size == 1:
        gaps = core.EventSource(setup).sample(rng.bit_generator)[2].reshape(systems, stages)
        with np.errstate(over="ignore"):
            gaps /= setup.weight
    else:  # the load speeds up all survivors alike, so it leaves their order as it is
        lives = rng.standard_exponential((systems, setup.weight.size)) / setup.weight
        order = np.argsort(lives, axis=1)
        gaps = np.diff(np.sort(lives, axis=1)[:, :stages], axis=1, prepend=0) / setup.alpha
    if setup.frailty:
        with np.errstate(over="ignore", divide="ignore"):
            gaps /= rng.gamma(1 / setup.frailty, setup.frailty, (systems, 1))
    return gaps, order


def _draw_ages(
    model: HazardModel, setup: DrawSetup, rng: "np.random.Generator"
) -> tuple[FloatArray, IntArray | None]:
    """The same where effects act on age: each stage's length, on the clock of the conditions."""
    systems, stages, order = setup.observation.sizes.size, setup.alpha.size, None
    if setup.weight.size == 1:  # the failures' effective ages are plain order statistics
        at_risk = setup.observation.sizes[0] - np.arange(stages)
        cumhaz = np.cumsum(rng.standard_exponential((systems, stages)) / at_risk, axis=1)
    else:
        cumhaz = rng.standard_exponential((systems, setup.weight.size))
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        if setup.frailty:
            cumhaz /= rng.gamma(1 / setup.frailty, setup.frailty, (systems, 1))
        ages = model.family.time_of(model.theta, cumhaz.ravel(), model.origin)
        lives = ages.reshape(cumhaz.shape) / setup.weight
        if setup.weight.size > 1:
            order, lives = np.argsort(lives, axis=1), np.sort(lives, axis=1)[:, :stages]
        return np.nan_to_num(
            np.diff(lives, prepend=0), nan=np.inf, posinf=np.inf
        ) / setup.alpha, order


def _draw_with_common_cause(
    model: HazardModel, setup: DrawSetup, rng: "np.random.Generator"
) -> tuple[FloatArray, IntArray | None]:
    """As the other two. A part that is taken along fails at once, and takes no other."""
    systems, size = setup.observation.sizes.size, int(setup.observation.sizes[0])
    if systems * size * setup.alpha.size > _MOST_COMMON_WORK:
        raise DataError("with a common cause these systems are too large or too many to simulate")
    lives = rng.standard_exponential((systems, size))
    with np.errstate(over="ignore", divide="ignore"):
        if setup.frailty:
            lives /= rng.gamma(1 / setup.frailty, setup.frailty, (systems, 1))
        if model.effects.ages:
            lives = model.family.time_of(model.theta, lives.ravel(), model.origin)
        lives = lives.reshape(systems, size) / setup.weight
    last, common = np.zeros((systems, 1)), model.common_at(model.psi)
    for stage in range(setup.alpha.size):
        now = np.partition(lives, stage, axis=1)[:, [stage]]
        is_taken = (now > last) & (lives > now) & (rng.random(lives.shape) < common)
        lives, last = np.where(is_taken, now, lives), now
    gaps = np.diff(np.sort(lives, axis=1)[:, : setup.alpha.size], prepend=0) / setup.alpha
    return gaps, np.argsort(lives, axis=1) if setup.weight.size > 1 else None


def _times_of(model: HazardModel, gaps: FloatArray) -> FloatArray:
    family = model.family
    with np.errstate(over="ignore", divide="ignore"):
        if Can.STAGEWISE in family.can:
            shapes = [family.shape(stage) for stage in range(gaps.shape[1])]
            return _stagewise_times(shapes, gaps * np.exp(-model.theta[0]))
        if Can.RATE in family.can:
            return family.shape(0)._inverse(np.cumsum(gaps * np.exp(-model.theta[0]), axis=1))
        return family.time_of(model.theta, np.cumsum(gaps, axis=1).ravel(), model.origin)


def _stagewise_times(shapes: list[Shape], gaps: FloatArray) -> FloatArray:
    """`gaps` is the rise of each stage's shape until its failure, a row a system."""
    times, previous = np.empty_like(gaps), np.zeros(len(gaps))
    for stage, shape in enumerate(shapes):
        reached = shape._inverse(shape.cumhaz(previous) + gaps[:, stage])
        times[:, stage] = previous = np.maximum(previous, reached)
    return times


def _seen(times: FloatArray, end: FloatArray) -> tuple[FloatArray, FloatArray | None]:
    """The times that come by their system's end, and the ends of the systems that last so long."""
    ends = None
    if end.size:
        times = np.where(times > end[:, None], np.nan, times)
        ends = np.where(np.isnan(times[..., -1]), end, np.nan)
    if (times == 0).any() or (times == np.inf).any():
        raise DataError("these parameters give times too large or too small for a double")
    return times, ends


def _by_component(
    observation: Observation, times: FloatArray, ends: FloatArray | None, order: IntArray
) -> Sample:
    """With the covariates that set its components apart."""
    systems, size = order.shape
    last = times[:, -1] if ends is None else np.fmax(times[:, -1], ends)
    lives = np.pad(times, ((0, 0), (0, size - times.shape[1])), constant_values=np.nan)
    places = order.ravel()
    covariates = {c.name: c.take(places % c.values.size) for c in observation.covariates}
    system, time = np.repeat(np.arange(1, systems + 1), size), np.fmin(lives, last[:, None]).ravel()
    return Sample._of_columns(
        system, time, ~np.isnan(lives).ravel(), None, None, covariates or None
    )
