"""Which of two designs outlives the other."""

from collections.abc import Mapping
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
from .._precedence.curve import Smoothing, curve
from .._precedence.grid import default_times

_COLUMNS = ("t", "estimate", "stderr", "lower", "upper", "survivors_x", "survivors_y")
_CHOSEN_BY = {"cv": "by cross-validation", "rule": "by the rule of thumb", "given": "as given"}


@record(
    "Precedence",
    "t estimate stderr lower upper survivors_x survivors_y size_x size_y level method "
    "bandwidth bandwidth_method log bias_draws notes",
)
class Precedence(Record):
    """R(t), the chance that X outlives Y given that both survive t. Each column has a row a t.

    `lower` and `upper` are pointwise limits. `bandwidth` is on the smoothing scale, with a column
    for each of x and y and a row for each of R1 = P(X > Y > t) and R2 = P(Y > X > t). It and
    `bandwidth_method` are None for the empirical estimate.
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
        if self.bandwidth is not None:
            r1, r2 = (f"({cell(for_x)}, {cell(for_y)})" for for_x, for_y in self.bandwidth)
            lines.append(
                f"Bandwidths{' of the logarithms' if self.log else ''}, "
                f"{_CHOSEN_BY[str(self.bandwidth_method)]}: "
                + (r1 if r1 == r2 else f"{r1} in R1, {r2} in R2")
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
) -> Precedence:
    """Estimate R(t) = P(X - t > Y - t | X > t, Y > t) from two independent, uncensored samples.

    Above one half, a unit of design x that has reached age t tends to outlive one of design y.
    `t` defaults to a grid from 0 to where few survive. Where a sample has no survivor, R is NaN.

    `method` is "kernel" (Epanechnikov) or "empirical" (the share of pairs, a tie counting one
    half). The kernel smooths the logarithms unless `log` is false. Its `bandwidth` is "cv", "rule",
    or half-widths on the smoothing scale: one, a pair (for x, for y), or a result's `bandwidth`.
    `bias_draws` bootstrap draws from `rng` correct the bias of smoothing; nothing else is random.

    The method is from Zardasht, Zeephongsekul and Asadi (2012), "On nonparametric estimation of a
    reliability function", with the Mann-Whitney variance in place of the paper's.
    """
    kernel = as_choice(method, "method", ("kernel", "empirical")) == "kernel"
    log = as_flag(log, "log")
    x, y = _as_lifetimes(x, "x", log, kernel), _as_lifetimes(y, "y", log, kernel)
    times = default_times(x, y) if t is None else as_times(as_vector(t, "t")).copy()
    if times.size == 0:
        raise DataError("t is empty: give at least one time, or None for a grid")
    bandwidth = _as_bandwidth(bandwidth)
    bandwidth_method = bandwidth if isinstance(bandwidth, str) else "given"
    bias_draws = as_count(bias_draws, "bias_draws", 0, MAX_DRAWS)
    level = as_level(level)
    smoothing = Smoothing(bandwidth, log, bias_draws, as_generator(rng))

    found = curve(x, y, times, smoothing if kernel else None, level)
    if not kernel and (bias_draws or bandwidth_method == "given"):
        unused = "The empirical estimate is unsmoothed and unbiased: it uses no bandwidth or draws."
        found = found._replace(notes=(*found.notes, unused))
    warn(found.notes)
    return Precedence(
        t=times,
        **found._asdict(),
        size_x=x.size,
        size_y=y.size,
        level=level,
        method="kernel" if kernel else "empirical",
        bandwidth_method=bandwidth_method if kernel else None,
        log=log and kernel,
        bias_draws=bias_draws if kernel else 0,
    )


def _as_lifetimes(value: Any, name: str, log: bool, kernel: bool) -> FloatArray:
    """A sorted copy."""
    if isinstance(value, Mapping) and len(value) == 1:
        (value,) = value.values()
    values = as_vector(value, name)
    if values.size == 0:
        raise DataError(f"{name} is empty: it needs at least one lifetime")
    require(np.isfinite(values), values, name, "a finite number: remove missing values first")
    if log and kernel:
        require(values > 0, values, name, "positive to take its logarithm: pass log=False")
    elif log:
        require(values >= 0, values, name, "0 or more: for other than lifetimes pass log=False")
    ordered = values + 0.0  # -0.0 becomes 0.0, so that sorting has one answer
    ordered.sort()
    return ordered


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
