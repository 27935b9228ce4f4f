"""The result of `Fit.band`."""

from typing import Any

import numpy as np

from .. import weights
from .._base.checks import (
    SAME_TIME,
    FloatArray,
    arguments_of,
    as_choice,
    as_function,
    as_level,
    as_probabilities,
    as_times,
)
from .._base.errors import DataError, EstimationError
from .._base.inverse import first_reaching
from .._base.records import Record, record
from .._base.summary import percent, spread_rows, summary, table
from .._estimators.estimate import Estimate
from .._inference import bands, exact_band
from .._inference.draws import as_settings, failed_draws_notes, is_affordable
from .._models.families import Can
from .._plots.bands import band_picture
from .._plots.draw import draw
from .curves import on_points
from .notes import with_caveats

_FEW_FAILURES = 400


@record(
    "Band",
    "t estimate lower upper level method critical mc_error draws failed_draws notes",
    upper_before="_upper_before",
    upper_after="_upper_after",
    model="_estimate",
    conditions="_conditions",
    inspected="_inspected",
    unit="_unit",
)
class Band(Record):
    """A simultaneous band for the baseline's cdf, tabled at the distinct failure times `t`."""

    t: FloatArray
    estimate: FloatArray
    lower: FloatArray
    upper: FloatArray
    level: float
    method: str
    critical: float
    mc_error: float  # the Monte Carlo standard error of `critical`
    draws: int
    failed_draws: int  # those without a finite estimate
    notes: tuple[str, ...]
    _upper_before: float  # the first failure
    _upper_after: float  # the last
    _estimate: Estimate | None  # if parametric, when the band is a smooth curve
    _conditions: str
    _inspected: bool  # so between two of its times the cdf may be as high as at the later one
    _unit: str | None

    def evaluate(self, t: Any) -> tuple[Any, Any]:
        """(lower, upper) of the cdf at any times."""
        return on_points(self._limits, as_times(t))

    def quantiles(self, p: Any) -> tuple[Any, Any]:
        """(lower, upper) of the quantile function: the band, read sideways.

        The upper limit is infinite where the band's lower edge never reaches p.
        """
        probabilities = as_probabilities(p)
        lower = np.minimum(self._first_time(1, probabilities), self._first_time(0, probabilities))
        return lower[()], self._first_time(0, probabilities)[()]

    def _limits(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        if self._estimate is not None:
            return bands.parametric_limits(self._estimate, self.critical, t)
        index = np.searchsorted(self.t * (1 - SAME_TIME), t, "right")
        upper = np.append(self._upper_before, self.upper)[index]
        if self._inspected:
            upper = np.append(self.upper, 1)[np.searchsorted(self.t * (1 + SAME_TIME), t)]
        upper[t > self.t[-1] * (1 + SAME_TIME)] = self._upper_after
        return np.append(0.0, self.lower)[index], upper

    def _first_time(self, edge: int, p: FloatArray) -> FloatArray:
        """When the lower (0) or the upper (1) edge first reaches p."""
        if self._estimate is not None:
            never = self._estimate.curve.time_of(np.array(np.inf))
            return np.where(p < 1, first_reaching(lambda t: self._limits(t)[edge], p), never)
        if edge == 0:
            heights = np.append(0.0, self.lower)
            return np.concatenate([[0], self.t, [np.inf]])[np.searchsorted(heights, p)]
        # A cdf that is under the band at the last failure gets to p only later.
        heights = np.append(self._upper_before, self.upper)
        index = np.maximum(np.searchsorted(heights, p) - self._inspected, 0)
        return np.concatenate([[0], self.t, self.t[-1:]])[index]

    def to_table(self) -> dict[str, Any]:
        return {"t": self.t, "estimate": self.estimate, "lower": self.lower, "upper": self.upper}

    def plot(self, ax: Any = None) -> Any:
        return draw(band_picture(self), ax)

    def __repr__(self) -> str:
        rows = spread_rows(self.t.size)
        lines = [f"Critical value {self.critical:.4g}"]
        if self.draws:
            lines[0] += f" +/- {self.mc_error:.2g}, from {self.draws:,} draws"
        if self.failed_draws:
            lines[0] += f" ({self.failed_draws:,} without an estimate)"
        lines += table({name: column[rows] for name, column in self.to_table().items()})
        if rows.size < self.t.size:
            lines.append(f"({rows.size} of {self.t.size:,} failure times)")
        title = f"{percent(self.level)} {self.method} band for the baseline cdf"
        return summary(
            title + f" at {self._conditions}" * bool(self._conditions), lines, self.notes
        )


def make_band(
    estimate: Estimate, level: Any, method: Any, weight: Any, draws: Any, rng: Any, workers: Any
) -> Band:
    level, settings = as_level(level), as_settings(draws, rng, workers)
    events, smooth = estimate.events, estimate.can(Can.FORMULA)
    method = as_choice(method, "method", ("auto", "calibrated", "exact", "asymptotic"))
    paired = arguments_of(weight) == 2
    if paired and method == "auto":
        method = "exact"
    if paired and method == "asymptotic":
        raise DataError('a weight of two arguments, H(y, z), belongs to method="exact"')
    if method == "auto":
        small = is_affordable(estimate.engine.work)
        method = "calibrated" if small and weight is None else "asymptotic"
        if not (small or smooth or events.is_inspected) and weight is None:
            weight = bands.stretched(weights.sqrtlog(), estimate)
    if weight is not None and (method == "calibrated" or smooth or events.is_inspected):
        raise DataError(
            "weight belongs to the nonparametric exact and asymptotic bands"
            + " of exact times" * events.is_inspected
            + ": leave it out"
        )
    if not smooth and estimate.steps.height[-1] == 0:
        raise EstimationError(
            "the inspections tell the curve at no time but that by which all had failed, so it has "
            "no band"
        )
    weight = None if weight is None else as_function(weight, "weight", 1 + paired)

    if smooth:
        if method == "exact":
            raise DataError('method="exact" is for the nonparametric baseline: use "calibrated"')
        t = np.unique(events.failure_times)
        critical = bands.parametric_critical(
            estimate, level, settings if method == "calibrated" else None
        )
        columns = (
            bands.cdf_of(estimate.curve.cumhaz(t)),
            *bands.parametric_limits(estimate, critical.value, t),
        )
        outside = 0.0, 1.0
    else:
        if method == "calibrated":
            steps = bands.calibrated_steps(estimate, level, settings)
        elif method == "exact":
            distance = (exact_band.AnyDistance if paired else exact_band.Weighted)(weight)
            steps = exact_band.exact_steps(estimate, level, distance, settings)
        elif events.is_inspected:
            steps = bands.normal_steps(estimate, level, settings)
        else:
            steps = bands.asymptotic_steps(estimate, level, weight or weights.sqrtlog(), settings)
        t, critical = estimate.steps.time[1:], steps.critical
        columns = steps.estimate[1:], steps.lower[1:], steps.upper[1:]
        outside = float(steps.upper[0]), steps.upper_after

    notes = failed_draws_notes(critical.failed_draws, critical.draws)
    if method == "asymptotic" and events.failures < _FEW_FAILURES:
        notes.append(
            f"With {events.failures} failures the asymptotic band may cover too rarely. "
            'method="calibrated" keeps its level.'
        )
    model = estimate._replace(sample=None) if smooth else None
    value, mc_error, count, failed = critical
    return Band(
        t,
        *columns,
        level,
        method,
        value,
        mc_error,
        count,
        failed,
        with_caveats(estimate, notes),
        *outside,
        model,
        estimate.conditions,
        events.is_inspected,
        estimate.data.unit,
    )
