"""Which of two designs outlives the other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import (
    MAX_DRAWS,
    FloatArray,
    IntArray,
    as_choice,
    as_count,
    as_flag,
    as_floats,
    as_generator,
    as_vector,
    require,
)
from .._base.errors import DataError, warn
from .._base.hints import Axes, Color, Columns, Rng, Side, Time
from .._base.records import record
from .._base.summary import Block, Result, Summary, counted, number, spread_rows, table
from .._base.units import as_bare, as_times_in
from .._data.sample import Sample
from .._plots.draw import draw
from .._plots.layers import Picture
from .._plots.precedence import PrecedenceCurves, precedence_picture
from .._uncertainty.sides import Confidence, as_confidence

TITLE = "Residual precedence: P(X outlives Y | both survive t)"
_COLUMNS = ("t", "estimate", "stderr", "lower", "upper", "survivors_x", "survivors_y")
_CHOSEN_BY = {"cv": "by cross-validation", "rule": "by the rule of thumb", "given": "as given"}


@record(
    "Precedence",
    "t estimate stderr lower upper survivors_x survivors_y size_x size_y level method "
    "bandwidth bandwidth_method log bias_draws notes failures_x failures_y horizon search on_bound "
    "unit side",
)
class Precedence(Result):
    """The probability that design X outlives design Y if both reach an age t.

    It comes from `residual_precedence`.

    Attributes
    ----------
    t, estimate, stderr, lower, upper : ndarray
        The ages, and that probability with its standard error and pointwise limits at each.
    survivors_x, survivors_y : ndarray
        The units of each sample that outlive each age.
    size_x, size_y, failures_x, failures_y : int
        The units of each sample, and those that failed. The rest were suspended.
    level : float
        The confidence level.
    side : str
        "both"; or "lower" or "upper", if the other limits are 0 or 1.
    method : str
        "kernel" or "empirical".
    bandwidth : ndarray or None
        On the smoothing scale: a column for each of x and y, and a row for each of
        R1 = P(X > Y > t) and R2 = P(Y > X > t). None for the empirical estimate.
    bandwidth_method : str or None
        "cv", "rule" or "given".
    search, on_bound : ndarray or None
        After cross-validation: its bounds, in units of the rule of thumb; and, laid out like
        `bandwidth`, 1 where it ended on the upper bound, -1 on the lower and 0 on neither.
    log : bool
        Whether the logarithms were smoothed.
    bias_draws : int
        The draws that corrected the bias, or 0.
    horizon : float or None
        Only pairs whose first failure comes by then count.
    unit : str or None
        The unit of time.
    notes : tuple of str
        The caveats.
    """

    t: FloatArray
    estimate: FloatArray
    stderr: FloatArray
    lower: FloatArray
    upper: FloatArray
    survivors_x: IntArray
    survivors_y: IntArray
    size_x: int
    size_y: int
    level: float
    method: str
    bandwidth: FloatArray | None
    bandwidth_method: str | None
    log: bool
    bias_draws: int
    notes: tuple[str, ...]
    failures_x: int
    failures_y: int
    horizon: float | None
    search: FloatArray | None
    on_bound: IntArray | None
    unit: str | None
    side: str = "both"

    def to_table(self) -> Columns:
        """Give a row for each age.

        Returns
        -------
        dict
            The attributes from `t` to `survivors_y`.

        Examples
        --------
        >>> import sosc
        >>> low, high = sosc.datasets.insulating_fluid(30), sosc.datasets.insulating_fluid(34)
        >>> curve = sosc.residual_precedence(low, high, [0, 5], bandwidth="rule")
        >>> curve.to_table()["survivors_y"].tolist()
        [19, 10]
        """
        return {name: getattr(self, name).copy() for name in _COLUMNS}

    def plot(
        self,
        ax: Axes | None = None,
        *,
        labels: Sequence[str] = ("x", "y"),
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw the curve, its intervals and the line at one half.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        labels : (str, str)
            The names of x and y.
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> low, high = sosc.datasets.insulating_fluid(30), sosc.datasets.insulating_fluid(34)
        >>> curve = sosc.residual_precedence(low, high, [0, 5], bandwidth="rule")
        >>> ax = curve.plot(labels=("30 kV", "34 kV"))
        """
        names = list(labels) if np.iterable(labels) and not isinstance(labels, str) else []
        if len(names) != 2:
            raise DataError(f"labels must be two names, for x and for y, not {labels!r:.60}")
        return draw(self._picture(str(names[0]), str(names[1])), ax, label, color)

    def _picture(self, x_name: str, y_name: str) -> Picture:
        columns = self.t, self.estimate, self.lower, self.upper
        curves = PrecedenceCurves(*columns, self.method, self.level, self.horizon, self.unit)
        return precedence_picture(curves, x_name, y_name)

    def _summary(self) -> Summary:
        lines: list[Block] = [
            f"{self.method.capitalize()} estimate from {counted(self.size_x, 'value')} of x and "
            f"{self.size_y:,} of y, with {Confidence(self.level, self.side).phrase('pointwise')}"
        ]
        suspended_x = self.size_x - self.failures_x
        suspended_y = self.size_y - self.failures_y
        if suspended_x or suspended_y:
            lines.append(f"Suspended: {suspended_x:,} of x and {suspended_y:,} of y")
        if self.horizon is not None:
            lines.append(
                f"Among pairs whose first failure comes by the horizon, {number(self.horizon, 6)}"
            )
        if self.bandwidth is not None:
            r1, r2 = (f"({number(for_x)}, {number(for_y)})" for for_x, for_y in self.bandwidth)
            lines.append(
                f"Bandwidths{' of the logarithms' if self.log else ''}, "
                f"{_CHOSEN_BY[str(self.bandwidth_method)]}: "
                + (r1 if r1 == r2 else f"{r1} in R1, {r2} in R2")
            )
        if self.search is not None and self.on_bound is not None:
            lines.append(
                f"Searched from {self.search[0]:.4g} to {self.search[1]:.4g} times the rule of "
                f"thumb; {np.count_nonzero(self.on_bound)} of 4 ended on a bound"
            )
        if self.bias_draws:
            lines.append(f"Bias corrected from {counted(self.bias_draws, 'bootstrap draw')}")
        rows = spread_rows(self.t.size, 10)
        columns: dict[str, Any] = {name: getattr(self, name)[rows] for name in _COLUMNS}
        lines.append(table(columns))
        if rows.size < self.t.size:
            lines.append(f"{rows.size} of {self.t.size:,} rows; to_table() has them all")
        return Summary(TITLE, lines)


def residual_precedence(
    x: ArrayLike | Sample,
    y: ArrayLike | Sample,
    t: ArrayLike | None = None,
    *,
    method: Literal["kernel", "empirical"] = "kernel",
    bandwidth: Literal["cv", "rule"] | ArrayLike = "cv",
    log: bool = True,
    bias_draws: int = 0,
    level: float = 0.95,
    side: Side = "both",
    rng: Rng | None = None,
    x_failed: ArrayLike | None = None,
    y_failed: ArrayLike | None = None,
    horizon: Time | None = None,
    search: ArrayLike | None = None,
) -> Precedence:
    """Say which of two designs outlives the other at each age, from a sample of each.

    The estimate is of R(t) = P(X > Y | X > t, Y > t). Above one half, a unit of design x that has
    reached age t tends to outlive one of design y.

    Parameters
    ----------
    x, y : array_like or Sample
        The lifetimes of each design, or a sample of independent components.
    t : array_like, optional
        The ages; by default a grid from 0 to where few survive. R is NaN where none does.
    method : {"kernel", "empirical"}
        Smooth with Epanechnikov's kernel, or take the share of pairs, a tie counting one half.
    bandwidth : {"cv", "rule"} or array_like
        By cross-validation, by a rule of thumb, or half-widths on the smoothing scale: one, a pair
        (for x, for y), or a result's `bandwidth`.
    log : bool, default True
        Smooth the logarithms of the times.
    bias_draws : int, default 0
        Bootstrap draws that correct the bias of smoothing.
    level : float, default 0.95
        The confidence level.
    side : {"both", "lower", "upper"}
        For one limit alone, at that level.
    rng : int or numpy.random.Generator, optional
        The seed of those draws. Nothing else is random.
    x_failed, y_failed : array_like, optional
        1 for a failure and 0 for a suspension.
    horizon : float, optional
        Count only pairs whose first failure comes by then. With suspensions it is by default the
        last time at which both samples have a unit at risk.
    search : (float, float), optional
        The least and the most that "cv" may choose, in units of the rule; (0, inf) is unbounded.

    Returns
    -------
    Precedence

    Notes
    -----
    The method is from Zardasht, Zeephongsekul and Asadi (2012), "On nonparametric estimation of a
    reliability function". The variance, the intervals and the use of suspensions are not.

    Examples
    --------
    >>> import sosc
    >>> low, high = sosc.datasets.insulating_fluid(30), sosc.datasets.insulating_fluid(34)
    >>> curve = sosc.residual_precedence(low, high, [0, 5], bandwidth="rule")
    >>> curve.estimate.round(2)
    array([0.82, 0.71])
    """
    from .._precedence.curve import Smoothing, curve  # here, to keep `import sosc` quick
    from .._precedence.grid import default_times
    from .._precedence.lives import as_horizon, as_lives

    kernel = as_choice(method, "method", ("kernel", "empirical")) == "kernel"
    log = as_flag(log, "log")
    unit = common_unit(*(each.unit for each in (x, y) if isinstance(each, Sample)))
    first, second = as_lives(x, x_failed, "x", log, kernel), as_lives(y, y_failed, "y", log, kernel)
    horizon = as_horizon(as_bare(horizon, "horizon", unit), first, second)
    end = math.inf if horizon is None else horizon
    times = (
        default_times(first, second, end)
        if t is None
        else as_vector(as_times_in(t, unit), "t").copy()
    )
    if times.size == 0:
        raise DataError("t is empty: give at least one time, or None for a grid")
    widths = _as_bandwidth(bandwidth)
    given = not isinstance(widths, str)
    bounds = None if search is None else _as_search(search)
    if bounds and (given or widths != "cv" or not kernel):
        raise DataError(
            'search= bounds the cross-validation of method="kernel" with bandwidth="cv": use '
            "those, or omit it"
        )
    bias_draws = as_count(bias_draws, "bias_draws", 0, MAX_DRAWS)
    confidence = as_confidence(level, side)
    smoothing = Smoothing(widths, bounds, log, bias_draws, as_generator(rng))

    columns, choice, notes = curve(
        first, second, times, end, smoothing if kernel else None, confidence.two_sided
    )
    whole = np.outer([0, 1], 1 + 0 * columns.estimate)  # NaN where there is no estimate
    lower, upper = confidence.opened(np.array([columns.lower, columns.upper]), whole)
    columns = columns._replace(lower=lower, upper=upper)
    if not kernel and (bias_draws or given):
        notes.append(
            "The empirical estimate is unsmoothed and unbiased: it uses no bandwidth or draws."
        )
    notes = [*first.notes, *second.notes, *notes]
    warn(notes)
    return Precedence(
        t=times,
        **columns._asdict(),
        **choice._asdict(),
        size_x=first.size,
        size_y=second.size,
        failures_x=first.failures.size,
        failures_y=second.failures.size,
        horizon=horizon,
        level=confidence.level,
        side=confidence.side,
        method="kernel" if kernel else "empirical",
        log=log and kernel,
        bias_draws=bias_draws if kernel else 0,
        notes=tuple(notes),
        unit=unit,
    )


def common_unit(*units: str | None) -> str | None:
    """The one unit that is named, or None if there is none or they differ."""
    named = set(filter(None, units))
    return named.pop() if len(named) == 1 else None


def _as_search(value: Any) -> tuple[float, float]:
    bounds = as_vector(value, "search")
    if bounds.size != 2 or not (0 <= bounds[0] <= bounds[1] and bounds[0] < np.inf and bounds[1]):
        raise DataError(
            "search must be the least and the most bandwidth, in units of the rule of thumb, such "
            f"as search=[0.5, 2], not {value!r:.60}"
        )
    return float(bounds[0]), float(bounds[1])


def _as_bandwidth(value: Any) -> str | FloatArray:
    if isinstance(value, str) and value in ("cv", "rule"):
        return str(value)
    widths = None if value is None or isinstance(value, str) else as_floats(value, "bandwidth")
    if widths is None or (widths.size not in (1, 2) and widths.shape != (2, 2)):
        raise DataError(
            'bandwidth must be "cv", "rule", a number, a pair (for x, for y) or two such pairs, '
            f"not {value!r:.60}"
        )
    require((widths > 0) & (widths < np.inf), widths, "bandwidth", "positive and finite")
    return np.full((2, 2), widths if widths.size == 4 else widths.reshape(-1))
