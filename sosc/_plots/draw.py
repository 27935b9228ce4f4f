"""Pictures in Matplotlib, which is imported on first use."""

from textwrap import fill
from typing import Any

import numpy as np

from .._base.errors import DataError, import_extra
from .layers import Picture

_COLOURS = {"estimate": "#1f5f99", "contrast": "#c8552b", "guide": "#6b6b6b"}
_SHADE = 0.22  # the opacity of a band or an interval


def literal(text: str) -> str:
    """Users' text, safe from Matplotlib's reading of $...$ as mathematics."""
    return text.replace("$", r"\$")


def draw(picture: Picture, ax: Any) -> Any:
    """On the given axes, or on new ones."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
        ax = pyplot.subplots(figsize=(6.4, 4.2), layout="constrained")[1]
    elif not hasattr(ax, "axhline"):
        raise DataError(
            f"ax must be Matplotlib axes, not {ax!r:.60}: to save, use plot().figure.savefig(path)"
        )
    from matplotlib import colormaps

    axes, layers = picture["axes"], picture["layers"]
    stages = sum(layer["role"] == "stage" for layer in layers)
    shades = iter(colormaps["viridis"](np.linspace(0, 0.85, stages)))
    colour: Any = None
    for layer in layers:
        if layer["role"] != "same":
            colour = _COLOURS.get(layer["role"]) or tuple(next(shades))
        _draw_layer(ax, layer, colour)

    ax.set_title(literal(fill(axes["main"], 72)), fontsize="medium")
    ax.set(xlabel=literal(axes["xlab"]), ylabel=literal(fill(axes["ylab"], 52)))
    ax.grid(alpha=0.25)
    for name in axes.get("log", ""):
        _plain_log_axis(ax, name)
    if "ylim" in axes:
        low, high = axes["ylim"]
        ax.set_ylim(0.9 * low - 0.01 * high * (low == 0), 1.01 * high)
    if picture.get("from_zero"):
        ax.set_ylim(0, None)
    if picture.get("counted"):
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    if "ticks" in picture:
        limits = ax.get_ylim()
        ax.set_yticks(picture["ticks"]["at"], picture["ticks"]["labels"])
        ax.set_yticks([], minor=True)
        ax.set_ylim(limits)
    if "x_ticks" in picture:
        ax.set_xticks(picture["x_ticks"]["at"], list(map(literal, picture["x_ticks"]["labels"])))
        ax.margins(x=0.2)
    # Stage 1, whose alpha is 1, leaves room at the upper left; "best" does not see the bars.
    ax.legend(loc="upper left" if picture.get("counted") else "best", fontsize="small")
    return ax


def _draw_layer(ax: Any, layer: dict[str, Any], colour: Any) -> None:
    style = {"color": colour, "label": layer["label"] and literal(layer["label"])}
    x, y, steps = layer.get("x"), layer.get("y"), layer.get("steps")
    match layer["kind"]:
        case "line":
            ax.plot(x, y, drawstyle="steps-post" if steps else "default", **style)
        case "dashes":
            ax.plot(x, y, "--", lw=1.2, **style)
        case "points":
            ax.plot(x, y, "o", ms=5 if np.size(layer["x"]) < 50 else 3, **style)
        case "dots":
            ax.plot(x, y, ".", ms=4, alpha=0.6, **style)
        case "level":
            ax.axhline(y, lw=1, ls=":", **style)
        case "diagonal":
            ax.axline((0, 0), slope=1, lw=1, ls=":", **style)
        case "bars":
            ax.vlines(x, layer["lower"], layer["upper"], **style)
        case "shade":
            edges = layer["lower"], layer["upper"]
            ax.fill_between(x, *edges, step="post" if steps else None, alpha=_SHADE, lw=0, **style)
        case "contour" if (layer["z"] < 0).any():
            ax.contourf(x, y, layer["z"].T, levels=[-np.inf, 0], colors=[colour], alpha=_SHADE)
            ax.contour(x, y, layer["z"].T, levels=[0], colors=[colour])


def _plain_log_axis(ax: Any, name: str) -> None:
    """A log scale with labels such as 0.1 and 10."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set(**{f"{name}scale": "log"})
    axis = getattr(ax, f"{name}axis")
    low, high = axis.get_view_interval()
    if high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 5 * low else "all"))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
