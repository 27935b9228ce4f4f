"""The scales, limits and ticks of Matplotlib's axes."""

from collections.abc import Callable, Sequence
from functools import partial
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, FixedLocator, Formatter, LogLocator, NullLocator
from numpy.typing import ArrayLike

from .._base.checks import FloatArray
from .._base.summary import digits_apart, number
from .layers import Picture
from .literal import literal

_CHARACTER = 0.62  # the width of a character, in ems
_GAP = 0.6  # the least space between two labels, in ems


class _Spaced(Formatter):
    """Plain numbers, or given labels. One that would touch the label before it is left blank."""

    def __init__(self, labels: dict[float, str] | None = None) -> None:
        self._labels, self._digits = labels or {}, 4

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = number(x + 0.0, self._digits)
        if 1e-6 <= abs(x) < 1e-4:  # so that it matches the ticks above it
            text = np.format_float_positional(float(text))
        return self._labels.get(x) or self.fix_minus(text)

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        ticks = np.array(values, float)
        if axis.get_scale() == "linear":  # where 0 may be a rounding error
            ticks[np.abs(ticks) < 1e-9 * (high - low)] = 0
        self._digits = digits_apart([ticks], 1e-12) + 1
        texts = [self(tick) for tick in ticks.tolist()]
        across = axis.axis_name == "x"
        points = np.column_stack([ticks, ticks])
        with np.errstate(all="ignore"):
            places = axis.axes.transData.transform(points)[:, 0 if across else 1]
        em = axis.majorTicks[0].label1.get_size() * axis.axes.figure.dpi / 72
        taken: list[tuple[float, float]] = []
        # On a log axis the powers of ten go first.
        for i in sorted(range(ticks.size), key=lambda i: not self._is_round(ticks[i])):
            half = em * ((_CHARACTER * len(texts[i]) + _GAP) / 2 if across else 0.55)
            is_shown = low - 1e-9 * abs(low) <= ticks[i] <= high + 1e-9 * abs(high)
            if not is_shown or any(abs(places[i] - place) < half + other for place, other in taken):
                texts[i] = ""
            else:
                taken.append((places[i], half))
        return texts

    def _is_round(self, tick: float) -> bool:
        axis: Any = self.axis
        return axis.get_scale() == "log" and tick > 0 and abs(np.log10(tick) % 1) < 1e-9


def arrange(ax: Axes, pictures: list[Picture]) -> None:
    """Set up the axes for all the pictures that they hold, on the first one's paper."""
    first, last = pictures[0], pictures[-1]
    ax.set(xlabel=literal(last["axes"]["xlab"]), ylabel=literal(fill(last["axes"]["ylab"], 52)))
    ax.grid(True, alpha=0.25)
    logs = {name for picture in pictures for name in picture["axes"].get("log", "")}
    for name in logs:
        ax.set(**{f"{name}scale": "log"})
    if "paper" in first:
        heights, places = np.log(first["paper"]["height"]), np.log(first["paper"]["place"])
        forward, back = (
            partial(_interpolate, *pair) for pair in ((heights, places), (places, heights))
        )
        ax.set_yscale("functionlog", functions=(forward, back))
    _limit_heights(ax, pictures, "y" in logs)
    if last.get("counted"):
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    for axis in (ax.xaxis, ax.yaxis):
        _place_ticks(axis)
    if "ticks" in first:
        at, labels = first["ticks"]["at"].tolist(), first["ticks"]["labels"]
        ax.yaxis.set(major_locator=FixedLocator(at), minor_locator=NullLocator())
        ax.yaxis.set_major_formatter(_Spaced(dict(zip(at, map(literal, labels), strict=True))))
    if "x_ticks" in last:
        _name_ticks(ax, last["x_ticks"]["at"], last["x_ticks"]["labels"])


def _interpolate(known: FloatArray, wanted: FloatArray, values: ArrayLike) -> FloatArray:
    """Interpolate in a table of logarithms, and go on with slope 1 beyond its ends."""
    logs = np.log(np.clip(values, 1e-300, 1e300))
    inside = logs.clip(known[0], known[-1])
    return np.exp((np.interp(inside, known, wanted) + logs - inside).clip(-700, 700))


def _limit_heights(ax: Axes, pictures: list[Picture], is_log: bool) -> None:
    limits = np.ravel([each["axes"]["ylim"] for each in pictures if "ylim" in each["axes"]])
    if limits.size:
        low = limits[limits > 0].min() if is_log else limits.min()
        high = limits.max()
        ax.set_ylim(0.9 * low - 0.01 * high * (low == 0), 1.01 * high)
    elif any(picture.get("from_zero") for picture in pictures):
        ax.autoscale(axis="y")
        ax.set_ylim(0, None)


def _place_ticks(axis: Axis) -> None:
    """A log scale gets labels such as 0.1, 20 and 5,000."""
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        subs: Any = (1,) if high > 300 * low else (1, 2, 5) if high > 15 * low else "all"
        locator = LogLocator(subs=subs) if high > 4 * low else AutoLocator()
        axis.set(major_locator=locator, minor_formatter=lambda *_: "")
    axis.set_major_formatter(_Spaced())


def _name_ticks(ax: Axes, at: FloatArray, labels: Sequence[str]) -> None:
    """Each name matters, so long ones are slanted and none is left out."""
    ax.set_xticks(at, list(map(literal, labels)))
    if len(labels) * (max(map(len, labels)) + 2) > 44:
        for text in ax.get_xticklabels():
            text.set(rotation=40 if len(labels) < 16 else 90, ha="right", rotation_mode="anchor")
    ax.margins(x=0.2 if len(labels) < 6 else 0.05)


def panels(draws: Sequence[Callable[[Axes], object]], size: tuple[float, float]) -> Figure:
    """A figure with a panel for each function, on common axes. It needs no display."""
    columns = next(count for count in range(1, len(draws) + 1) if count**2 >= len(draws))
    rows = -(-len(draws) // columns)
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    for index, draw in enumerate(draws, 1):
        draw(ax := figure.add_subplot(rows, columns, index))
        ax.yaxis.label.set_wrap(True)  # it may hold the names of files
    if len(shown := [ax for ax in figure.axes if ax.axison]) > 1:
        for name in "xy":
            _share(shown, name)
    return figure


def _share(axes: list[Axes], name: str) -> None:
    own = [getattr(ax, f"{name}axis") for ax in axes]
    named = [axis for axis in own if not isinstance(axis.get_major_formatter(), _Spaced)]
    if len({tuple(text.get_text() for text in axis.get_ticklabels()) for axis in named}) > 1:
        return  # the groups have different levels of a factor
    lead = max(own, key=lambda axis: axis.get_scale() != "linear")
    limits = np.ravel([axis.get_view_interval() for axis in own])
    limits = limits if lead.get_scale() == "linear" else limits[limits > 0]
    for ax in axes:
        if ax is not lead.axes:
            getattr(ax, f"share{name}")(lead.axes)
    lead.axes.set(**{f"{name}lim": (limits.min(), limits.max())})
    if not isinstance(lead.get_major_locator(), FixedLocator):
        _place_ticks(lead)
