"""Schedules as `read` and the shell take them: objects, short texts, or small files."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._data.covariates import as_covariates
from .._data.sample import Sample, with_covariates
from .._data.schedule import Schedule
from .cell_values import CellValues
from .options import Options
from .table import FileTable, OpenFile
from .text import blaming

_STEPS = re.compile(r"\s*[^\s:,]+\s*:\s*[^\s:,]+\s*(,\s*[^\s:,]+\s*:\s*[^\s:,]+\s*)*")


def as_schedules(given: Any) -> dict[str, object]:
    """By covariate: a schedule, or one for each system in a list or by its label."""
    if not (isinstance(given, Mapping) and all(isinstance(name, str) for name in given)):
        raise DataError(
            'schedules must give them by name, as in {"volts": sosc.Schedule([0, 250], [2, 3])}, '
            f"not {given!r:.60}"
        )
    return {
        name: schedule_in(os.fsdecode(each)) if isinstance(each, str | os.PathLike) else each
        for name, each in given.items()
    }


def is_schedule_text(text: str) -> bool:
    """Whether it lists steps, or names a file."""
    steps = text.rpartition("@")[0] or text
    return _is_listed(steps) or os.path.isfile(steps)


def _is_listed(text: str) -> bool:
    return bool(_STEPS.fullmatch(text)) and text.lstrip()[0] in "0123456789.+-"


def schedule_in(text: str) -> Schedule | dict[str, Schedule]:
    """Steps such as 0:2,250:3, or a file of them. Either may end with a period, as in @24."""
    steps, period = text, None
    if match := re.fullmatch(r"(.+)@([\d.eE+-]+)", text, re.DOTALL):
        steps, period = match[1], _number(match[2], text)
    if not _is_listed(steps):
        return _read(steps, period)
    pairs = np.array([_number(each, text) for each in re.split("[:,]", steps)])
    return Schedule(pairs[::2], pairs[1::2], period)


def _number(text: str, whole: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise DataError(
            f"the schedule {whole!r:.60} has {text!r:.20}, which is no number"
        ) from None


def _read(path: str, period: float | None) -> Schedule | dict[str, Schedule]:
    """Its last two columns are the time and the value. One before them labels the systems."""
    file = OpenFile(path)
    with blaming(file.name):
        table = FileTable(file, Options())
        if len(table.columns) not in (2, 3):
            raise DataError(
                "a schedule's file needs two columns: the time at which each step begins, and its "
                "value. A column of systems may come before them"
            )
        *labels, time, value = table.columns
        cells = CellValues(table, [time, value])
        times, values = (column.numbers(cells.decimal).values for column in (time, value))
        for column, numbers in ((time, times), (value, values)):
            column.refuse(~np.isfinite(numbers), "must be a number")
        if not labels:
            return Schedule(times, values, period)
        systems = np.array(labels[0].texts())
        rows = {label: systems == label for label in dict.fromkeys(systems.tolist())}
        return {label: Schedule(times[own], values[own], period) for label, own in rows.items()}


def with_schedules(sample: Sample, schedules: Mapping[str, object]) -> Sample:
    def of_systems(name: str, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        by_label = {str(label): each for label, each in given.items()}
        for label in [label for label in sample.labels if str(label) not in by_label][:1]:
            raise DataError(f"the schedules of {name!r} have none for the system {label}")
        return [by_label[str(label)] for label in sample.labels]

    columns = {name: of_systems(name, given) for name, given in schedules.items()}
    return with_covariates(sample, as_covariates(columns, sample.systems, "system"))
