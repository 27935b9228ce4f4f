"""One draw of the general source, as a sample with the systems and covariates of the observed."""

import numpy as np

from .._base.checks import SAME_TIME
from .._base.errors import EstimationError
from .._data.details import Details
from .._data.runs import Runs, history_of_runs, plant_of
from .._data.sample import Sample
from .._kernels import core
from .observation import Observation
from .scales import TimeScale

_MOST_TRIES = 20


def replica_of(
    source: "core.RowSource",
    observation: Observation,
    scaled: Observation,
    scale: TimeScale,
    rng: "np.random.Generator",
) -> Sample:
    """The source draws by `scaled`, which is the observation on that scale of time."""
    history = observation.history
    assert history is not None
    _, scaled_time, scaled_after, group, count, status = source.sample(rng.bit_generator)
    # Ends and inspections come back as they were stated, without the rounding of an inverse.
    scaled_times, times = (np.concatenate(each.times).tolist() for each in (scaled, observation))
    stated = {} if scaled.is_ageing else dict(zip(scaled_times, times, strict=True))
    time, after = (
        np.array(list(map(stated.get, z.tolist(), scale.back(z).tolist())))
        for z in (scaled_time, scaled_after)
    )
    failed = (status == 1) & (time <= scale.horizon)
    time = np.minimum(time, scale.horizon)
    after = np.where(failed, np.where(scaled_after, after, 0), np.nan)
    time, after, group, failed = (np.repeat(each, count) for each in (time, after, group, failed))

    system = np.empty(history.groups, np.int64)
    system[history.group] = history.system
    details = Details(
        [each.take(group) for each in observation.covariates],
        None if observation.entry is None else observation.entry[group],
        None if observation.inspections is None else after,
        0.0,
        None,
    )
    return Sample._of_components(system[group], time, failed, history.sizes, details)


def log_replica_of(
    source: "core.LogSource", observation: Observation, rng: "np.random.Generator"
) -> Sample:
    history, operation = observation.history, observation.operation
    assert history is not None
    assert operation is not None
    draws = (source.sample(rng.bit_generator) for _ in range(_MOST_TRIES))
    if (drawn := next(filter(None, draws), None)) is None:
        raise EstimationError("under this fit a log has over ten times the runs of the fit's own")
    start, began, time, age, group, failed, earlier = drawn
    system = np.repeat(np.arange(history.systems, dtype=np.int64), np.diff(start))
    lasts = time - began > 10 * SAME_TIME * (time + age)  # or else it is lost in rounding
    covariates = [each.take(group[lasts]) for each in history.covariates]
    runs = Runs(system[lasts], began[lasts], time[lasts], failed[lasts], age[lasts])
    runs = runs._replace(covariates=covariates)
    if observation.is_ageing:  # a part's effective age goes on from its earlier runs
        first = np.where(earlier < 0, np.arange(earlier.size), earlier)
        while (first[first] != first).any():
            first = first[first]
        part = np.unique(first[lasts], return_inverse=True)[1]
        runs = runs._replace(part=part, age=np.where(earlier < 0, age, np.nan)[lasts])
    plant = plant_of(history)._replace(closed=operation.closed, positions=())
    fields = {"kind": "systems", "source": "", "notes": ()}
    return Sample._assemble(_events=None, _history=history_of_runs(runs, plant), **fields)
