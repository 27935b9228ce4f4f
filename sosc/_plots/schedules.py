"""The picture of a covariate's schedules, with the failures on them."""

import numpy as np

from .._data.courses import by_schedule
from .._data.covariates import Covariate
from .._data.sample import Sample, history_of
from .layers import MOST_POINTS, Layer, Picture, Role, layer, picture, time_label

_MOST_SCHEDULES = 6


def schedule_picture(sample: Sample, covariate: Covariate) -> Picture:
    history = history_of(sample)
    layers, x, y = list[Layer](), [], []
    pairs = list(by_schedule(covariate.take(history.group)))
    for schedule, rows in pairs[:_MOST_SCHEDULES]:
        end, failed = history.time[rows].max(), rows[history.counted[rows]]
        repeats = np.arange(min(end // (schedule.period or np.inf) + 1, MOST_POINTS))
        times = np.ravel(repeats[:, None] * (schedule.period or 0) + schedule.times)
        times = np.append(times[times < end], min(end, repeats.size * (schedule.period or end)))
        values = schedule.at(np.append(times[1:], times[-1]))
        first, *others = np.unique(history.system[rows])
        label = f"{sample.labels[first]}" + f" and {len(others):,} more" * bool(others)
        label = label if pairs[1:] else "schedule"
        role: Role = "series" if pairs[1:] else "estimate"
        layers.append(layer("line", role, label, x=times, y=values, steps=True))
        x.append(history.time[failed[:: 1 + failed.size // MOST_POINTS]])
        y.append(schedule.at(x[-1]))
    label = "failure, when it was found" if history.is_inspected else "failure"
    layers.append(layer("points", "contrast", label, x=np.concatenate(x), y=np.concatenate(y)))
    subject = f"{_MOST_SCHEDULES} of {len(pairs):,}" * (len(pairs) > _MOST_SCHEDULES)
    return picture(
        "Schedule and failures", subject, time_label(sample.unit), covariate.name, layers
    )
