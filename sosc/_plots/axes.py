"""What all plots share."""

from typing import Any

from .._base.errors import import_extra

ESTIMATE = "#1f5f99"
CONTRAST = "#c8552b"
GUIDE = "#6b6b6b"
SHADE = 0.22  # opacity of a band or an interval


def prepare(ax: Any, title: str, xlabel: str, ylabel: str) -> Any:
    """The given axes or new ones, labelled."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
        ax = pyplot.subplots(figsize=(6.4, 4.2), layout="constrained")[1]
    ax.set_title(literal(title), fontsize="medium")
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    ax.grid(alpha=0.25)
    return ax


def literal(text: str) -> str:
    """Users' text, safe from Matplotlib's reading of $...$ as mathematics."""
    return text.replace("$", r"\$")
