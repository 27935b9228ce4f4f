"""What all plots share."""

from textwrap import fill
from typing import Any

from .._base.errors import import_extra

ESTIMATE = "#1f5f99"
CONTRAST = "#c8552b"
GUIDE = "#6b6b6b"
SHADE = 0.22  # opacity of a band or an interval
MOST_POINTS = 2_000  # of one curve; more would not show


def prepare(ax: Any, title: str, xlabel: str, ylabel: str) -> Any:
    """The given axes or new ones, labelled."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
        ax = pyplot.subplots(figsize=(6.4, 4.2), layout="constrained")[1]
    ax.set_title(literal(fill(title, 72)), fontsize="medium")
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    ax.grid(alpha=0.25)
    return ax


def literal(text: str) -> str:
    """Users' text, safe from Matplotlib's reading of $...$ as mathematics."""
    return text.replace("$", r"\$")


def stage_colours(count: int) -> Any:
    """Colours that run in the stages' order."""
    from matplotlib import colormaps

    return colormaps["viridis"]([0.85 * index / max(count - 1, 1) for index in range(count)])


def plain_log_axis(ax: Any, name: str) -> None:
    """A log scale with labels such as 0.1 and 10."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set(**{f"{name}scale": "log"})
    axis = getattr(ax, f"{name}axis")
    low, high = axis.get_view_interval()
    if high < 1000 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 5 * low else "all"))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
