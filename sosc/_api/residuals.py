"""The result of `Fit.residuals`."""

from __future__ import annotations

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.hints import Axes, Color, Columns
from .._base.records import record
from .._base.summary import Result, Summary, table
from .._estimators.estimate import Estimate
from .._hypotheses.residuals import stage_residuals
from .._plots.draw import draw
from .._plots.residuals import residuals_picture


@record("Residuals", "system stage residual failed notes")
class Residuals(Result):
    """Cox-Snell residuals, from `Fit.residuals`: a row for each system and stage.

    A system of a log comes back to its stages, and has a row for each visit.

    Attributes
    ----------
    system, stage : ndarray
        Both count from 1.
    residual : ndarray
        The fitted hazard that the system ran through in that stage. Under the model these are unit
        exponentials.
    failed : ndarray
        Whether a failure ended the stage. If not, the residual is cut short.
    notes : tuple of str
        The caveats.
    """

    system: IntArray
    stage: IntArray
    residual: FloatArray
    failed: BoolArray
    notes: tuple[str, ...] = ()

    @property
    def _martingale(self) -> FloatArray:
        """The failures seen in each stage, less those expected."""
        return self.failed - self.residual

    def to_table(self) -> Columns:
        """Give a row for each system and stage.

        Returns
        -------
        dict
            `system`, `stage`, `residual` and `failed`.

        Examples
        --------
        >>> import sosc
        >>> residuals = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").residuals()
        >>> len(residuals.to_table()["stage"])
        60
        """
        return {name: getattr(self, name) for name in ("system", "stage", "residual", "failed")}

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw each stage's cumulative hazard of residuals, which should follow the diagonal.

        Parameters
        ----------
        ax, label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> residuals = sosc.fit(sosc.datasets.kim_kvam(1), "weibull").residuals()
        >>> ax = residuals.plot()
        """
        return draw(residuals_picture(self.stage, self.residual, self.failed), ax, label, color)

    def _summary(self) -> Summary:
        is_log = ((np.diff(self.system) == 0) & (np.diff(self.stage) <= 0)).any()
        columns = {
            "stage": np.arange(1, self.stage.max() + 1),
            "visits" if is_log else "systems": np.bincount(self.stage)[1:],
            "failures": np.bincount(self.stage, self.failed)[1:].astype(int),
            "expected": np.bincount(self.stage, self.residual)[1:],
        }
        return Summary("Residuals by stage", [table(columns)])


def make_residuals(estimate: Estimate) -> Residuals:
    system, stage, residual, failed = stage_residuals(estimate)
    return Residuals(system, stage, residual, failed, estimate.caveats)
