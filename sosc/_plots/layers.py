"""What a picture is made of. draw.py and r/R/draw.R both read it."""

from typing import Literal, Required, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import FloatArray

MOST_POINTS = 2_000  # of one curve; more would not show
# More shades than this would hide each other. Each curve then gets bars, at these hazards.
MOST_SHADES, BAR_HAZARDS = 2, -np.log([0.9, 0.5, 0.1])
_LONGEST_TITLE = 64

# Dots are small points, and arrows are for lives that went on. A level is a horizontal line.
Mark = Literal[
    "line", "dashes", "points", "dots", "arrows", "level", "diagonal", "bars", "shade", "contour"
]
# The role picks the colour. A "series" takes the next one, and "same" that of the layer before.
Role = Literal["estimate", "contrast", "guide", "series", "same"]


class Coordinates(TypedDict, total=False):
    x: ArrayLike
    y: ArrayLike
    lower: ArrayLike  # for bars and shades
    upper: ArrayLike
    z: FloatArray  # a contour surrounds its negative values; a row for each x
    steps: bool  # each value holds until the next x


class Layer(Coordinates):
    mark: Mark
    role: Role
    label: str | None


class Scales(TypedDict, total=False):
    """As R's plot() takes them."""

    ylim: FloatArray
    log: str  # the axes that are logarithmic: "", "x", "y" or "xy"


class AxisSettings(Scales):
    main: str
    xlab: str
    ylab: str


class Ticks(TypedDict):
    at: FloatArray
    labels: list[str]


class Paper(TypedDict):
    """Probability paper: each `height` is drawn at its `place` on a logarithmic axis."""

    height: FloatArray
    place: FloatArray


class Picture(TypedDict, total=False):
    axes: Required[AxisSettings]
    layers: Required[list[Layer]]  # a user's label names the last one whose role is "estimate"
    heading: Required[str]  # what is drawn
    subject: Required[str]  # what it is drawn for, which tells apart two pictures on the same axes
    subtitle: Required[str]  # the subject, if the title has no room for it
    name: str  # a fuller subject, for the legend
    counted: bool  # x takes whole values
    from_zero: bool  # the y axis starts at 0
    ticks: Ticks  # of the y axis
    x_ticks: Ticks
    facts: list[str]  # lines under the title
    corner: Literal["best", "upper left"]  # where the legend goes
    paper: Paper


def layer(mark: Mark, role: Role, label: str | None, **coordinates: Unpack[Coordinates]) -> Layer:
    return {"mark": mark, "role": role, "label": label, **coordinates}


def with_conditions(subject: str, conditions: str) -> str:
    return ", ".join(filter(None, [subject, conditions and f"at {conditions}"]))


def picture(
    heading: str, subject: str, xlab: str, ylab: str, layers: list[Layer], **scales: Unpack[Scales]
) -> Picture:
    main = f"{heading}: {subject}" if subject else heading
    is_long = len(main) > _LONGEST_TITLE
    return {
        "axes": {"main": heading if is_long else main, "xlab": xlab, "ylab": ylab, **scales},
        "layers": layers,
        "heading": heading,
        "subject": subject,
        "subtitle": subject if is_long else "",
    }


def with_headroom(drawn: Picture, least: float, most: float) -> Picture:
    """Room for the legend above bars, which Matplotlib would not keep it clear of."""
    span = most - least
    limits = np.array([max(least - 0.05 * span, 0), most + 0.35 * span + 1e-300])
    axes = drawn["axes"] | {"ylim": limits}
    return drawn | {"axes": axes, "corner": "upper left"}


def time_label(unit: str | None, what: str = "time") -> str:
    return f"{what} ({unit})" if unit else what
