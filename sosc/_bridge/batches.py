"""What R asks of a batch."""

from typing import Any

import numpy as np

import sosc

from .._base.errors import warn
from .._batch.again import limits_of
from .._batch.questions import as_questions
from .views import frame


def fit(batch: sosc.Batch, row: int) -> sosc.Fit:
    one = batch._fit_or_error(row - 1)
    warn(one.notes)
    return one


def fits(batch: sosc.Batch, rows: Any) -> list[sosc.Fit | None]:
    return [batch._fit(row) if batch.ok[row] else None for row in (np.ravel(rows) - 1).tolist()]


def limits(batch: sosc.Batch, level: Any, method: Any, side: Any) -> Any:
    """The parameters' limits, as columns of the batch's table. It may have them already."""
    own = batch._questions
    asked = as_questions(
        level, side, own.method if method is None else method, None, 0.1, None, None
    )
    columns, notes = limits_of(
        batch, own._replace(level=asked.level, side=side, method=asked.method)
    )
    warn(notes)
    return frame({"ok": batch.ok} | columns, notes)


def counts(batch: sosc.Batch) -> Any:
    """The table of a batch that an older release stored lacks them."""
    return batch._row_facts.counts()
