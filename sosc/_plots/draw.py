"""Pictures in Matplotlib, which is imported on first use."""

from __future__ import annotations

from dataclasses import dataclass
from textwrap import fill
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._base.errors import DataError, import_extra, warn
from .._base.hints import Axes, Color
from .layers import Layer, Picture
from .literal import literal

if TYPE_CHECKING:
    from matplotlib.artist import Artist

# The estimate's colour in each picture on one axis, in turn. r/R/draw.R has them too.
_TURNS = ("#1f5f99", "#2a8a4a", "#8e44ad", "#b8860b", "#c2185b", "#00838f", "#5d4037")
_CONTRAST, _GUIDE = "#c8552b", "#6b6b6b"
_SHADE = 0.22  # the opacity of a band or an interval
_SERIES_STYLES = ("-", "--", "-.", ":")
_SUBTITLE = "sosc subtitle"
SIZE = (6.4, 4.2)


@dataclass
class _Drawn:
    """A picture as drawn. It is kept on its first artist, so clearing the axes forgets it."""

    picture: Picture
    artists: list[Any]  # one for each layer
    label: str | None
    colours: list[Color]


def draw(
    picture: Picture, ax: Axes | None, label: str | None = None, color: Color | None = None
) -> Axes:
    """Draw on new axes, or on the given ones beside what they already hold."""
    if ax is not None and not hasattr(ax, "axhline"):
        raise DataError(
            f"ax must be Matplotlib axes, not {ax!r:.60}: to save, use plot().figure.savefig(path)"
        )
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
    from matplotlib.colors import is_color_like

    from .axes import arrange  # here, since it imports Matplotlib

    try:
        is_color = color is None or is_color_like(color)
    except OverflowError:
        is_color = False
    if not is_color:
        raise DataError(f'color must be a colour such as "red" or "#1f5f99", not {color!r:.60}')
    if ax is None:
        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    before = [each._sosc for each in ax.get_children() if hasattr(each, "_sosc")]
    colours = _colours(picture["layers"], color, before)
    if before and (other := before[0].picture["axes"]["ylab"]) != picture["axes"]["ylab"]:
        warn([f"These axes show {other!r}, but this plot is of {picture['axes']['ylab']!r}."])
    style = _SERIES_STYLES[len(before) % len(_SERIES_STYLES)]
    artists = [
        _draw_layer(ax, layer, colour, style if layer["role"] == "series" else "-")
        for layer, colour in zip(picture["layers"], colours, strict=True)
    ]
    drawn = [*before, _Drawn(picture, artists, None if label is None else str(label), colours)]
    vars(artists[0])["_sosc"] = drawn[-1]
    pictures = [each.picture for each in drawn]
    arrange(ax, pictures)
    ax.set_title(literal(fill(_title(pictures), _letters_across(ax, 14.5))), fontsize="medium")
    names = _names(drawn)
    _draw_subtitle(ax, pictures, names)
    _draw_legend(ax, drawn, names)
    return ax


def _letters_across(ax: Axes, per_inch: float) -> int:
    return max(round(ax.bbox.width / ax.figure.dpi * per_inch), 20)


def _title(pictures: list[Picture]) -> str:
    titles = {picture["axes"]["main"] for picture in pictures}
    headings = dict.fromkeys(picture["heading"] for picture in pictures)
    if len(titles) == 1:
        return titles.pop()
    return pictures[0]["heading"] if "ticks" in pictures[0] else "; ".join(headings)


def _names(drawn: list[_Drawn]) -> list[str | None]:
    """Its label. Among several pictures, one without a label is named for its subject."""
    subjects = [each.picture.get("name") or each.picture["subject"] for each in drawn]
    names = [each.label for each in drawn]
    for turn, subject in enumerate(subjects if len(drawn) > 1 else ()):
        if names[turn] is None:
            clashes = subjects.count(subject) > 1 or not subject
            names[turn] = f"{subject or 'plot'} ({turn + 1})" if clashes else subject
    return names


def _draw_subtitle(ax: Axes, pictures: list[Picture], names: list[str | None]) -> None:
    """As the label of a bare axis on top, so that any title stays clear of it."""
    for earlier in [each for each in ax.child_axes if each.get_gid() == _SUBTITLE]:
        earlier.remove()
    subtitles = {picture["subtitle"] for picture in pictures}
    lines = [*subtitles] * (len(subtitles) == 1)
    for name, facts in zip(names, (each.get("facts", []) for each in pictures), strict=True):
        lines += [f"{name}: {'; '.join(facts)}"] if facts and len(pictures) > 1 else facts
    if any(lines):
        top = ax.secondary_xaxis("top")
        text = "\n".join(fill(line, _letters_across(ax, 17), max_lines=2) for line in lines if line)
        top.set_xlabel(literal(text), fontsize="small", color="#444444")
        top.tick_params(which="both", top=False, labeltop=False)
        top.set_gid(_SUBTITLE)


def _colours(layers: list[Layer], given: Color | None, before: list[_Drawn]) -> list[Color]:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex, to_rgb

    used = {to_hex(colour) for each in before for colour in each.colours}
    unused = [colour for colour in _TURNS if colour not in used]
    next_colour = unused[0] if unused else _TURNS[len(before) % len(_TURNS)]
    own = next_colour if given is None else given
    is_plain = given is None and not before
    count = sum(layer["role"] == "series" for layer in layers)
    if is_plain:
        series = colormaps["viridis"](np.linspace(0, 0.78, count))
    else:
        series = 1 - np.outer(np.linspace(1, 0.35, count), 1 - np.array(to_rgb(own)))
    shades = map(tuple, series)
    by_role = {"estimate": own, "contrast": _CONTRAST if is_plain else own, "guide": _GUIDE}
    colours: list[Color] = []
    for layer in layers:
        role = layer["role"]
        colours.append(
            colours[-1] if role == "same" else next(shades) if role == "series" else by_role[role]
        )
    return colours


def _draw_legend(ax: Axes, drawn: list[_Drawn], names: list[str | None]) -> None:
    """What several pictures share is listed once."""
    listed = set[str | None]()
    for name, each in zip(names, drawn, strict=True):
        layers = each.picture["layers"]
        roles = [layer["role"] for layer in layers]
        main = max((i for i, role in enumerate(roles) if role == "estimate"), default=-1)
        for index, (layer, artist) in enumerate(zip(layers, each.artists, strict=True)):
            text = layer["label"]
            if layer["role"] == "contrast" and len(drawn) > 1:  # show whose contrast it is
                artist.set_color(each.colours[main])
            if name is not None and (index == main or layer["role"] == "series"):
                text = name if index == main else f"{name}, {text}"
            elif text in listed:
                text = None
            listed.add(text)
            artist.set_label(literal(fill(text, 48)) if text else "")

    # By itself Matplotlib would leave out a label that starts with an underscore.
    handles, labels = ax.get_legend_handles_labels()
    hidden = [a for each in drawn for a in each.artists if a.get_label().startswith("_")]
    labels += [f"\N{ZERO WIDTH SPACE}{artist.get_label()}" for artist in hidden]
    ax.legend(
        handles + hidden,
        labels,
        loc=drawn[-1].picture.get("corner", "best"),
        fontsize="small",
    )


def _draw_layer(ax: Axes, layer: Layer, colour: Color, dashes: str) -> Artist:
    x: Any = layer.get("x")
    y: Any = layer.get("y")
    steps = layer.get("steps")
    match layer["mark"]:
        case "line":
            style = "steps-post" if steps else "default"
            return ax.plot(x, y, dashes, drawstyle=style, color=colour)[0]
        case "dashes":
            return ax.plot(x, y, "--", lw=1.2, color=colour)[0]
        case "points":
            return ax.plot(x, y, "o", ms=5 if np.size(layer["x"]) < 50 else 3, color=colour)[0]
        case "dots":
            return ax.plot(x, y, ".", ms=4, alpha=0.6, color=colour)[0]
        case "arrows":
            return ax.plot(x, y, "^", ms=4, alpha=0.6, fillstyle="none", color=colour)[0]
        case "level":
            return ax.axhline(y, lw=1, ls=":", color=colour)
        case "diagonal":
            return ax.axline((0, 0), slope=1, lw=1, ls=":", color=colour)
        case "bars":
            return ax.vlines(x, layer["lower"], layer["upper"], color=colour)
        case "shade":
            lower, upper = layer["lower"], layer["upper"]
            step: Literal["post"] | None = "post" if steps else None
            return ax.fill_between(x, lower, upper, step=step, alpha=_SHADE, lw=0, color=colour)
    if (layer["z"] < 0).any():
        ax.contourf(x, y, layer["z"].T, levels=[-np.inf, 0], colors=[colour], alpha=_SHADE)
        ax.contour(x, y, layer["z"].T, levels=[0], colors=[colour])
    return ax.plot([], [], color=colour)[0]  # a contour is no artist before Matplotlib 3.8
