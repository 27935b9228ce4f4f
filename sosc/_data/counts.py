"""What can be counted in a sample without a model."""

from typing import Literal

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .history import History
from .sample import Sample, history_of
from .visits import visits_of


def watched_failures(sample: Sample) -> int:
    """The number of failures, leaving out those that came before their component's entry."""
    history = history_of(sample)
    return int(history.counted.sum()) if history.is_late else history.failures


def risk_counts(history: History, times: FloatArray) -> tuple[IntArray, IntArray]:
    """The components at risk just before each time, and the watched failures up to it."""

    def total(
        ages: FloatArray, counts: IntArray | BoolArray, side: Literal["left", "right"]
    ) -> IntArray:
        order = np.argsort(ages)
        return np.append(0, np.cumsum(counts[order]))[np.searchsorted(ages[order], times, side)]

    watched = history.count * (history.stop_ages > history.entries)
    entries = np.where(history.entries == 0, -1, history.entries)  # new ones are at risk at 0
    at_risk = total(entries, watched, "left") - total(history.stop_ages, watched, "left")
    return at_risk, total(history.stop_ages, history.counted, "right")


def stage_spans(
    history: History, system: IntArray, stage: IntArray
) -> tuple[FloatArray, FloatArray]:
    """When each of these stages began and ended. Systems and stages count from 1."""
    if history.log is not None:  # whose residuals are by visit
        visits = visits_of(history)
        return visits.start, visits.stop
    counts, times = history.failures_by_system, np.append(history.time[history.failed], 0)
    place = (np.cumsum(counts) - counts)[system - 1] + stage - 1
    stop = np.where(stage <= counts[system - 1], times[place], history.ends[system - 1])
    return np.where(stage > 1, times[place - 1], 0), stop
