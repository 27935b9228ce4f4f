"""The result of `Fit.residuals`."""

from typing import Any

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.records import Record, record
from .._base.summary import summary, table
from .._estimators.estimate import Estimate
from .._inference.residuals import stage_residuals
from .._plots.draw import draw
from .._plots.residuals import residuals_picture


@record("Residuals", "system stage residual failed notes")
class Residuals(Record):
    """Cox-Snell residuals, a row for each system and stage, both counted from 1.

    Under the model they are unit exponentials, censored where `failed` is false.
    """

    system: IntArray
    stage: IntArray
    residual: FloatArray
    failed: BoolArray
    notes: tuple[str, ...] = ()

    def to_table(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("system", "stage", "residual", "failed")}

    def plot(self, ax: Any = None) -> Any:
        """Each stage's cumulative hazard of residuals, which should follow the diagonal."""
        return draw(residuals_picture(self.stage, self.residual, self.failed), ax)

    def __repr__(self) -> str:
        columns = {
            "stage": np.arange(1, self.stage.max() + 1),
            "systems": np.bincount(self.stage)[1:],
            "failures": np.bincount(self.stage, self.failed)[1:].astype(int),
            "expected": np.bincount(self.stage, self.residual)[1:],
        }
        return summary("Residuals by stage", table(columns), self.notes)


def make_residuals(estimate: Estimate) -> Residuals:
    system, stage, residual, failed = stage_residuals(estimate)
    return Residuals(system, stage, residual, failed, estimate.caveats)
