"""The result of `Fit.band`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import weights
from .._base.checks import (
    SAME_TIME,
    FloatArray,
    arguments_of,
    as_choice,
    as_flag,
    as_function,
    as_level,
    as_probabilities,
)
from .._base.errors import DataError, EstimationError
from .._base.hints import Axes, Color, Columns, Floats, Rng, Times
from .._base.inverse import first_reaching
from .._base.records import record
from .._base.summary import Block, Result, Summary, percent, spread_rows, table
from .._base.units import as_times_in
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._plots.bands import BandCurves, band_picture
from .._plots.draw import draw
from .._plots.layers import MOST_POINTS, Picture
from .._uncertainty import bands, exact_band
from .._uncertainty.choice import has_a_lone_rate
from .._uncertainty.draws import as_settings, failed_draws_notes, is_affordable
from .._uncertainty.pointwise import ComponentQuantiles, FailureProbability
from .._uncertainty.widened_band import is_never_drawn, widened_critical, widened_limits
from .curves import cumhaz_at, on_points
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
class Band(Result):
    """A band that holds a component's probability of failure at all times at once, from `Fit.band`.

    Attributes
    ----------
    t : ndarray
        The distinct failure times; without any, those of the suspensions.
    estimate, lower, upper : ndarray
        The probability of failure by each of them, and its limits.
    level : float
        The confidence level.
    method : str
        "calibrated", "exact" or "asymptotic"; "adjusted" with fixed values, "credible" with a
        prior.
    critical : float
        The critical value, which sets the width.
    mc_error : float
        Its standard error from simulation.
    draws, failed_draws : int
        The simulated samples, and those of them that had no estimate.
    notes : tuple of str
        The caveats.
    """

    t: FloatArray
    estimate: FloatArray
    lower: FloatArray
    upper: FloatArray
    level: float
    method: str
    critical: float
    mc_error: float
    draws: int
    failed_draws: int
    notes: tuple[str, ...]
    _upper_before: float  # the upper limit before the first failure
    _upper_after: float  # and after the last
    # Only for a parametric baseline, whose band is a smooth curve. A widened one keeps its sample.
    _estimate: Estimate | None
    _conditions: str
    _inspected: bool  # if so, the upper limit between two times is that of the later one
    _unit: str | None

    def evaluate(self, t: Times) -> tuple[Floats, Floats]:
        """Give the limits of the probability of failure at any times.

        Parameters
        ----------
        t : array_like
            Times.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> import sosc
        >>> band = sosc.fit(sosc.datasets.kim_kvam(1)).band(0.9, rng=1)
        >>> band.evaluate([2, 5])[1].round(1)
        array([0.3, 0.5])
        """
        return on_points(self._limits, as_times_in(t, self._unit))

    def quantiles(self, p: ArrayLike) -> tuple[Floats, Floats]:
        """Give the limits of the time by which a share have failed: the band, read sideways.

        Parameters
        ----------
        p : array_like
            Shares, from 0 to 1.

        Returns
        -------
        lower, upper : float or ndarray
            The upper one is infinite where the band's lower edge never reaches `p`.

        Examples
        --------
        >>> import sosc
        >>> band = sosc.fit(sosc.datasets.kim_kvam(1)).band(0.9, rng=1)
        >>> earliest, latest = band.quantiles(0.5)
        >>> print(earliest < latest)
        True
        """
        probabilities = as_probabilities(p)
        lower = np.minimum(self._first_time(1, probabilities), self._first_time(0, probabilities))
        return lower[()], self._first_time(0, probabilities)[()]

    def _limits(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        if self._estimate is not None and self._estimate.sample is not None:
            return widened_limits(FailureProbability(self._estimate, t), self.critical)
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
        if self._estimate is not None and self._estimate.sample is not None:
            quantiles = ComponentQuantiles(self._estimate, np.ravel(cumhaz_at(p)))
            return widened_limits(quantiles, self.critical)[1 - edge].reshape(p.shape)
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

    def to_table(self) -> Columns:
        """Give a row for each distinct failure time.

        Returns
        -------
        dict
            `t`, `estimate`, `lower` and `upper`.

        Examples
        --------
        >>> import sosc
        >>> band = sosc.fit(sosc.datasets.kim_kvam(1)).band(0.9, rng=1)
        >>> list(band.to_table())
        ['t', 'estimate', 'lower', 'upper']
        """
        return {"t": self.t, "estimate": self.estimate, "lower": self.lower, "upper": self.upper}

    def plot(
        self,
        ax: Axes | None = None,
        *,
        reliability: bool = False,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw the estimate inside its band.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        reliability : bool, default False
            Draw the reliability in place of the probability of failure.
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> band = sosc.fit(sosc.datasets.kim_kvam(1)).band(0.9, rng=1)
        >>> ax = band.plot(reliability=True)
        """
        return draw(self._picture(as_flag(reliability, "reliability")), ax, label, color)

    def _picture(self, reliability: bool) -> Picture:
        if self._estimate is None:
            model = "nonparametric baseline"
            rows = spread_rows(self.t.size, MOST_POINTS)
            t, centre = np.append(0, self.t[rows]), np.append(0, self.estimate[rows])
        else:
            model = self._estimate.model.title
            t = np.linspace(0, self.t[-1], 400)
            centre = bands.cdf_of(self._estimate.curve.cumhaz(t))
        lower, upper = self._limits(t)
        if self._inspected:  # each step shows what holds until the next inspection
            upper = np.append(upper[1:], upper[-1])
        curves = BandCurves(t, centre, lower, upper, self._estimate is None, self._inspected)
        label = f"{percent(self.level)} simultaneous band ({self.method})"
        return band_picture(curves, reliability, label, model, self._conditions, self._unit)

    @property
    def _title(self) -> str:
        title = f"{percent(self.level)} {self.method} band for a component's probability of failure"
        return title + f", at {self._conditions}" * bool(self._conditions)

    def _summary(self) -> Summary:
        rows = spread_rows(self.t.size)
        critical = f"Critical value {self.critical:.4g}"
        if self.draws:
            critical += f" +/- {self.mc_error:.2g}, from {self.draws:,} draws"
        if self.failed_draws:
            critical += f" ({self.failed_draws:,} without an estimate)"
        columns = {name: getattr(self, name)[rows] for name in self.to_table()}
        blocks: list[Block] = [critical, table(columns)]
        if rows.size < self.t.size:
            blocks.append(f"({rows.size} of {self.t.size:,} failure times)")
        return Summary(self._title, blocks)


def make_band(
    estimate: Estimate,
    level: float,
    method: str,
    weight: Callable[..., Any] | None,
    draws: int | None,
    rng: Rng | None,
    workers: int | None,
) -> Band:
    level, settings = as_level(level), as_settings(draws, rng, workers)
    history, smooth = estimate.history, estimate.can(Can.FORMULA)
    method = as_choice(method, "method", ("auto", "calibrated", "exact", "asymptotic"))
    is_usual = method == "auto" and weight is None and not settings.draws
    if is_never_drawn(estimate) and not is_usual:
        raise DataError(
            "with a fixed parameter, a prior, robust errors or no failure, a band is made from the "
            "fit's own limits: leave out its method, weight and draws"
        )
    is_timed_rate = is_usual and has_a_lone_rate(estimate) and history.censored_by_time
    if is_never_drawn(estimate) or is_timed_rate:
        return _widened_band(estimate, level)
    is_distance = arguments_of(weight) == 2
    if is_distance and method == "auto":
        method = "exact"
    if is_distance and method == "asymptotic":
        raise DataError('a weight of two arguments, H(y, z), belongs to method="exact"')
    if method == "auto":
        small = is_affordable(estimate.engine.work)
        method = "calibrated" if small and weight is None else "asymptotic"
        if not (small or smooth or history.is_inspected) and weight is None:
            weight = bands.stretched(weights.sqrtlog(), estimate)
    if weight is not None and (method == "calibrated" or smooth or history.is_inspected):
        raise DataError(
            "weight belongs to the nonparametric exact and asymptotic bands"
            + " of exact times" * history.is_inspected
            + ": leave it out"
        )
    if not smooth and estimate.steps.height[-1] == 0:
        raise EstimationError(
            "the inspections tell the curve at no time but that by which all had failed, so it has "
            "no band"
        )
    weight = None if weight is None else as_function(weight, "weight", 1 + is_distance)

    if smooth:
        if method == "exact":
            raise DataError('method="exact" is for the nonparametric baseline: use "calibrated"')
        t = np.unique(history.failure_ages)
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
            distance = (
                exact_band.AnyDistance(weight)
                if weight and is_distance
                else exact_band.Weighted(weight)
            )
            steps = exact_band.exact_steps(estimate, level, distance, settings)
        elif history.is_inspected:
            steps = bands.normal_steps(estimate, level, settings)
        else:
            steps = bands.asymptotic_steps(estimate, level, weight or weights.sqrtlog(), settings)
        t, critical = estimate.steps.time[1:], steps.critical
        columns = steps.estimate[1:], steps.lower[1:], steps.upper[1:]
        outside = float(steps.upper[0]), steps.upper_after

    notes = failed_draws_notes(critical.failed_draws, critical.draws)
    if method == "asymptotic" and history.failures < _FEW_FAILURES:
        notes.append(
            f"With {history.failures} failures the asymptotic band may cover too rarely. "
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
        history.is_inspected,
        estimate.data.unit,
    )


def _widened_band(estimate: Estimate, level: float) -> Band:
    history = estimate.history
    t = np.unique(history.failure_ages if history.failures else history.stop_ages)
    critical, uncertainty = widened_critical(estimate, level)
    return Band(
        t,
        bands.cdf_of(estimate.curve.cumhaz(t)),
        *widened_limits(FailureProbability(estimate, t), critical),
        level,
        uncertainty.method,
        critical,
        0.0,
        0,
        0,
        with_caveats(estimate, uncertainty.notes),
        0.0,
        1.0,
        estimate,
        estimate.conditions,
        history.is_inspected,
        estimate.data.unit,
    )
