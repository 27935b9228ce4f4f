"""Which of two designs outlives the other."""

import math
from typing import Any

import numpy as np

from .._base.checks import (
    MAX_DRAWS,
    FloatArray,
    IntArray,
    as_choice,
    as_count,
    as_flag,
    as_floats,
    as_generator,
    as_level,
    as_times,
    as_vector,
    require,
)
from .._base.errors import DataError, warn
from .._base.records import Record, record
from .._base.summary import cell, counted, percent, spread_rows, summary, table
from .._plots.draw import draw
from .._plots.precedence import precedence_picture

_COLUMNS = ("t", "estimate", "stderr", "lower", "upper", "survivors_x", "survivors_y")
_CHOSEN_BY = {"cv": "by cross-validation", "rule": "by the rule of thumb", "given": "as given"}


@record(
    "Precedence",
    "t estimate stderr lower upper survivors_x survivors_y size_x size_y level method "
    "bandwidth bandwidth_method log bias_draws notes failures_x failures_y horizon search on_bound",
)
class Precedence(Record):
    """R(t), the chance that X outlives Y given that both survive t. Each column has a row a t.

    `lower` and `upper` are pointwise limits. `bandwidth` is on the smoothing scale, with a column
    for each of x and y and a row for each of R1 = P(X > Y > t) and R2 = P(Y > X > t). It and
    `bandwidth_method` are None for the empirical estimate.

    After cross-validation, `search` holds its bounds, in units of the rule of thumb. `on_bound` is
    laid out like `bandwidth`, with 1 for the upper bound, -1 for the lower and 0 for neither.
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
    method: str  # "kernel" or "empirical"
    bandwidth: FloatArray | None
    bandwidth_method: str | None  # "cv", "rule" or "given"
    log: bool  # the logarithms were smoothed
    bias_draws: int  # 0 if the bias was not corrected
    notes: tuple[str, ...]
    failures_x: int  # the rest of size_x were suspended
    failures_y: int
    horizon: float | None  # R is among the pairs whose first failure comes by then
    search: FloatArray | None
    on_bound: IntArray | None

    def to_table(self) -> dict[str, np.ndarray]:
        """The columns, with a row for each t."""
        return {name: getattr(self, name).copy() for name in _COLUMNS}

    def plot(self, ax: Any = None, *, labels: Any = ("x", "y")) -> Any:
        """Draw the curve, its intervals and the line at one half. `labels` name x and y."""
        names = list(labels) if np.iterable(labels) and not isinstance(labels, str) else []
        if len(names) != 2:
            raise DataError(f"labels must be two names, for x and for y, not {labels!r:.60}")
        return draw(precedence_picture(self, str(names[0]), str(names[1])), ax)

    def __repr__(self) -> str:
        lines = [
            f"{self.method.capitalize()} estimate from {counted(self.size_x, 'value')} of x and "
            f"{self.size_y:,} of y, with {percent(self.level)} pointwise intervals"
        ]
        suspended_x, suspended_y = self.size_x - self.failures_x, self.size_y - self.failures_y
        if suspended_x or suspended_y:
            lines.append(f"Suspended: {suspended_x:,} of x and {suspended_y:,} of y")
        if self.horizon is not None:
            lines.append(
                f"Among pairs whose first failure comes by the horizon, {self.horizon:.6g}"
            )
        if self.bandwidth is not None:
            r1, r2 = (f"({cell(for_x)}, {cell(for_y)})" for for_x, for_y in self.bandwidth)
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
        columns["t"] = _distinct_texts(columns["t"])
        lines += table(columns)
        if rows.size < self.t.size:
            lines.append(f"{rows.size} of {self.t.size:,} rows; to_table() has them all")
        return summary("Residual precedence: P(X outlives Y | both survive t)", lines, self.notes)


def residual_precedence(
    x: Any,
    y: Any,
    t: Any = None,
    *,
    method: str = "kernel",
    bandwidth: Any = "cv",
    log: bool = True,
    bias_draws: int = 0,
    level: float = 0.95,
    rng: Any = None,
    x_failed: Any = None,
    y_failed: Any = None,
    horizon: float | None = None,
    search: Any = None,
) -> Precedence:
    """Estimate R(t) = P(X - t > Y - t | X > t, Y > t) from two independent samples.

    Above one half, a unit of design x that has reached age t tends to outlive one of design y.
    `t` defaults to a grid from 0 to where few survive. Where a sample has no survivor, R is NaN.

    `x` and `y` are lifetimes, or each a `Sample` of independent components. `x_failed` and
    `y_failed` are 1 for a failure and 0 for a suspension. With a `horizon`, R is among the pairs
    whose first failure comes by then. With suspensions it defaults to the last time at which both
    samples have a unit at risk.

    `method` is "kernel" (Epanechnikov) or "empirical" (the share of pairs, a tie counting one
    half). The kernel smooths the logarithms unless `log` is false. Its `bandwidth` is "cv", "rule",
    or half-widths on the smoothing scale: one, a pair (for x, for y), or a result's `bandwidth`.
    `search` is the (least, most) that "cv" may choose, in units of the rule; (0, inf) is unbounded.
    `bias_draws` bootstrap draws from `rng` correct the bias of smoothing; nothing else is random.

    The method is from Zardasht, Zeephongsekul and Asadi (2012), "On nonparametric estimation of a
    reliability function". The variance, the intervals and the use of suspensions are not.
    """
    from .._precedence.curve import Smoothing, curve  # here, to keep `import sosc` quick
    from .._precedence.grid import default_times
    from .._precedence.lives import as_horizon, as_lives

    kernel = as_choice(method, "method", ("kernel", "empirical")) == "kernel"
    log = as_flag(log, "log")
    x, y = as_lives(x, x_failed, "x", log, kernel), as_lives(y, y_failed, "y", log, kernel)
    horizon = as_horizon(horizon, x, y)
    end = math.inf if horizon is None else horizon
    times = default_times(x, y, end) if t is None else as_times(as_vector(t, "t")).copy()
    if times.size == 0:
        raise DataError("t is empty: give at least one time, or None for a grid")
    bandwidth = _as_bandwidth(bandwidth)
    given = not isinstance(bandwidth, str)
    search = None if search is None else _as_search(search)
    if search and (given or bandwidth != "cv" or not kernel):
        raise DataError(
            'search= bounds the cross-validation of method="kernel" with bandwidth="cv": use '
            "those, or omit it"
        )
    bias_draws = as_count(bias_draws, "bias_draws", 0, MAX_DRAWS)
    level = as_level(level)
    smoothing = Smoothing(bandwidth, search, log, bias_draws, as_generator(rng))

    columns, choice, notes = curve(x, y, times, end, smoothing if kernel else None, level)
    if not kernel and (bias_draws or given):
        notes.append(
            "The empirical estimate is unsmoothed and unbiased: it uses no bandwidth or draws."
        )
    notes = [*x.notes, *y.notes, *notes]
    warn(notes)
    return Precedence(
        t=times,
        **columns._asdict(),
        **choice._asdict(),
        size_x=x.size,
        size_y=y.size,
        failures_x=x.failures.size,
        failures_y=y.failures.size,
        horizon=horizon,
        level=level,
        method="kernel" if kernel else "empirical",
        log=log and kernel,
        bias_draws=bias_draws if kernel else 0,
        notes=tuple(notes),
    )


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


def _distinct_texts(times: FloatArray) -> list[str]:
    """The times with as many digits as it takes to tell them apart."""
    for digits in range(4, 18):
        texts = [f"{time:.{digits}g}" for time in times]
        if len(set(texts)) == np.unique(times).size:
            break
    return texts
