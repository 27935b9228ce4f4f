"""Schedules as `read` and the shell take them: objects, short texts, or small files."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._data.covariates import as_covariates
from .._data.sample import Sample, with_covariates
from .._data.schedule import Schedule, listed_in
from .cell_values import CellValues
from .options import Options
from .table import FileTable, OpenFile
from .text import blaming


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
    """Whether it begins as a list of steps does, or names a file."""
    return bool(re.match(r"\s*[\d.+-]+\s*:", text)) or os.path.isfile(_path_and_period(text)[0])


def schedule_in(text: str) -> Schedule | dict[str, Schedule]:
    """Steps such as 0:2,250:3, or a file of them. Either may end with a period, as in @24."""
    path, period = _path_and_period(text)
    if schedule := listed_in(text):
        return schedule
    if ":" in text and is_schedule_text(text) and not os.path.isfile(path):
        raise DataError(
            f"the schedule {text!r:.60} must list each step's time and value, as in 0:2,250:3"
        )
    return _read(path, period)


def _path_and_period(text: str) -> tuple[str, float | None]:
    match = re.fullmatch(r"(.+)@(\d*\.?\d+(?:[eE][+-]?\d+)?)", text, re.DOTALL)
    return (match[1], float(match[2])) if match else (text, None)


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
