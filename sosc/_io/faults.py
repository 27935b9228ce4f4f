"""Complaints about cells, kept until their rows are used, so that one spoils only its group."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.checks import BoolArray
from .._base.errors import DataError
from .table import Column

Complaint = str | Callable[[str], str]  # a function takes the cell's text


class Faults:
    def __init__(self) -> None:
        self._found: list[tuple[BoolArray, Column, Complaint]] = []

    def require(self, good: BoolArray, column: Column, complaint: Complaint) -> None:
        if not good.all():
            self._found.append((~good, column, complaint))

    def check(self, rows: Any) -> None:
        """Raise the complaint about the first of these rows that has one."""
        found = [
            (rows[np.argmax(bad[rows])], index)
            for index, (bad, _, _) in enumerate(self._found)
            if bad[rows].any()
        ]
        if found:
            row, index = min(found)
            _, column, complaint = self._found[index]
            text = complaint if isinstance(complaint, str) else complaint(column[row])
            raise DataError(f"{column.at(row)} {text}")
