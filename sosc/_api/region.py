"""The result of `Fit.region`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import BoolArray, FloatArray, as_choice, as_level, as_number, as_times
from .._base.errors import DataError
from .._base.hints import Axes, Color
from .._base.records import record
from .._base.summary import Result, Summary, percent
from .._estimators.estimate import Estimate
from .._plots.draw import draw
from .._plots.layers import Picture
from .._plots.regions import region_picture
from .._uncertainty import regions
from .._uncertainty.charts import Chart, chart_of
from .._uncertainty.divergences import DIVERGENCES
from .notes import with_caveats

_PROFILED = {"likelihood": "likelihood", "calibrated": "calibrated likelihood"}


@record(
    "Region",
    "level method radius exact notes",
    cutoff="_cutoff",
    estimate="_estimate",
    chosen="_chosen",
)
class Region(Result):
    """The values of some parameters that the data allows, from `Fit.region`.

    Attributes
    ----------
    level : float
        The confidence level.
    method : str
        The distance by which values are judged.
    radius : float
        The region is all values within this distance of the estimate.
    exact : bool
        Whether its level is exact, and not approximate.
    notes : tuple of str
        The caveats.
    """

    level: float
    method: str
    radius: float
    exact: bool
    notes: tuple[str, ...]
    _cutoff: float
    _estimate: Estimate
    _chosen: tuple[str, ...]  # empty for all the parameters

    _derived: ClassVar = ("names",)

    @property
    def names(self) -> list[str]:
        """The parameters that it is for."""
        return list(self._chart.names)

    @cached_property
    def _chart(self) -> Chart:
        return chart_of(self._estimate, self._chosen or None)

    def contains(self, params: Mapping[str, float] | ArrayLike) -> bool | BoolArray:
        """Say whether the region holds some values.

        Parameters
        ----------
        params : dict or array_like
            Values by name, or in the order of `names`, or rows of such values.

        Returns
        -------
        bool or ndarray

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "exponential")
        >>> region = fit.region(params=["alpha2", "alpha3"])
        >>> region.contains({"alpha2": 2, "alpha3": 4})
        True
        """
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
        return regions.excess(self._chart, self.method, self._cutoff, values)

    def plot(
        self,
        ax: Axes | None = None,
        params: Sequence[str] | None = None,
        *,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw the region for two of its parameters, whatever the others are.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        params : list of str, optional
            The two; by default the last.
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> fit = sosc.fit(sosc.datasets.kim_kvam(1), "exponential")
        >>> region = fit.region(params=["alpha2", "alpha3"])
        >>> ax = region.plot()
        """
        return draw(self._picture(params), ax, label, color)

    def _picture(self, params: Sequence[str] | None) -> Picture:
        chosen = self.names[-2:] if params is None else np.ravel(np.array(params, object)).tolist()
        pair = [as_choice(name, "params", self.names) for name in chosen]
        if len(set(pair)) != 2 or len(pair) != 2:
            raise DataError(
                f"a contour needs two of the parameters {', '.join(self.names)}: for one, use "
                "confint()"
            )
        method = (
            "likelihood" if self.method == "calibrated" and len(self.names) > 2 else self.method
        )
        shown = make_region(self._estimate, self.level, method, pair)
        searched = method in _PROFILED and not shown._chart.whole
        return region_picture(shown._chart, shown._excess, shown._title, searched)

    @property
    def _title(self) -> str:
        name = _PROFILED.get(self.method, self.method.capitalize())
        return f"{percent(self.level)} {name} region"

    @property
    def _heading(self) -> str:
        return f"{self._title} for {', '.join(self.names)}"

    @property
    def _basis(self) -> str:
        if self.exact:
            return "exact"
        return "simulated" if self.method == "calibrated" else "asymptotic"

    def _summary(self) -> Summary:
        lines = [f"Radius {self.radius:.4g}, {self._basis}"]
        if self._estimate.model.load.ordered:
            lines.append("Restricted to increasing loads")
        return Summary(self._heading, lines)


def make_region(
    estimate: Estimate, level: float, method: str, params: str | Sequence[str] | None
) -> Region:
    level, load = as_level(level), estimate.model.load
    method = as_choice(method, "method", ["auto", *DIVERGENCES, "wald", "likelihood", "calibrated"])
    if estimate.model.prior:
        raise DataError("under a prior there are no confidence regions: use the posterior's draws")
    if params is None and estimate.model.fixed:
        params = estimate.model.estimated_names
    chart = chart_of(estimate, params)
    for name in estimate.model.fixed.keys() & chart.names:
        raise DataError(f"{name} is fixed, so no region is for it: leave it out of params")
    if not chart.names:
        raise DataError("this fit has no parameters, so it has no region: use fit.band()")
    if chart.kind == "theta" and not load.by_stage:
        raise DataError(
            f"under the {load.name} load the thetas are tied to each other, so they fill no "
            "region: leave out params, or ask confint() for their intervals"
        )
    if chart.kind == "tau" and not chart.whole:
        raise DataError('a region needs both taus: give params="tau", or use confint()')
    if estimate.model.effects.robust:
        if method not in ("auto", "wald"):
            raise DataError('robust errors give only the Wald region: use method="auto"')
        method = "wald"
    if method == "auto":
        method = regions.best_method(chart)
    if error := regions.obstacle(chart, method):
        raise error
    radius = regions.radius_of(chart, method, level)
    notes = []
    centre = chart.values_at(chart.centre()[0])[None]
    if load.ordered and regions.excess(chart, method, radius.cutoff, centre)[0] > 0:
        notes.append(
            "The region misses the restricted estimate and may be empty: "
            "the data speaks against an increasing load."
        )
    chosen = () if params is None else tuple(chart.names)
    caveats = with_caveats(estimate, notes)
    return Region(
        level, method, radius.shown, radius.exact, caveats, radius.cutoff, estimate, chosen
    )
