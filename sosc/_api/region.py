"""The result of `Fit.region`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._base.checks import FloatArray, as_choice, as_level, as_number, as_times
from .._base.errors import DataError
from .._base.records import Record, record
from .._base.summary import percent, summary
from .._estimators.estimate import Estimate
from .._inference import regions
from .._kernels.core import Link
from .._plots.draw import draw
from .._plots.regions import region_picture


@record("Region", "level method radius exact notes", cutoff="_cutoff", estimate="_estimate")
class Region(Record):
    """The parameter values within `radius` of the estimate."""

    level: float
    method: str
    radius: float
    exact: bool  # or else its level is asymptotic
    notes: tuple[str, ...]
    _cutoff: float
    _estimate: Estimate

    _derived: ClassVar = ("names",)

    @property
    def names(self) -> list[str]:
        return self._estimate.names

    def contains(self, params: Any) -> Any:
        """`params` is a dict like the fit's, or values in its order, or rows of such values."""
        names = self.names
        if isinstance(params, Mapping):
            if set(params) != set(names):
                raise DataError(f"params must have the names {names}, not {list(params)}")
            params = [as_number(params[name], f"params[{name!r}]") for name in names]
        values = np.atleast_1d(as_times(params, "params"))
        if values.shape[-1] != len(names):
            raise DataError(f"params must have {len(names)} values, for {', '.join(names)}")
        inside = self._excess(values.reshape(-1, len(names))) <= 0
        return bool(inside[0]) if values.ndim == 1 else inside.reshape(values.shape[:-1])

    def _excess(self, values: FloatArray) -> FloatArray:
        return regions.excess(self._estimate, self.method, self._cutoff, values)

    def plot(self, ax: Any = None, params: Any = None) -> Any:
        """The contour in two parameters, by default the last; others stay at their estimates."""
        return draw(region_picture(self, params), ax)

    @property
    def _title(self) -> str:
        name = self.method if self.method == "likelihood" else self.method.capitalize()
        return f"{percent(self.level)} {name} region"

    def __repr__(self) -> str:
        lines = [f"Radius {self.radius:.4g}, {'exact' if self.exact else 'asymptotic'}"]
        if self._estimate.load.link == Link.INCREASING:
            lines.append("Cut to the increasing cone")
        return summary(f"{self._title} for {', '.join(self.names)}", lines, self.notes)


def make_region(estimate: Estimate, level: Any, method: Any) -> Region:
    level = as_level(level)
    method = as_choice(method, "method", [*regions.DIVERGENCES, "wald", "likelihood"])
    radius = regions.radius_of(estimate, method, level)
    notes = estimate.rounding_notes
    excess = regions.excess(estimate, method, radius.cutoff, estimate.parameters.values[None])
    if estimate.load.link == Link.INCREASING and excess[0] > 0:
        notes.append(
            "The region misses the restricted estimate and may be empty: "
            "the data speaks against an increasing load."
        )
    return Region(level, method, radius.shown, radius.exact, tuple(notes), radius.cutoff, estimate)
