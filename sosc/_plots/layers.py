"""What a picture is made of. draw.py and r/R/draw.R both read it."""

from typing import Literal, Required, TypedDict, Unpack

from numpy.typing import ArrayLike

from .._base.checks import FloatArray

MOST_POINTS = 2_000  # of one curve; more would not show

# Dots are small points. A level is a horizontal line.
Mark = Literal["line", "dashes", "points", "dots", "level", "diagonal", "bars", "shade", "contour"]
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
    name: str  # a fuller subject, for the legend
    counted: bool  # x takes whole values
    from_zero: bool  # the y axis starts at 0
    ticks: Ticks  # of the y axis
    x_ticks: Ticks
    facts: list[str]  # lines above the legend
    corner: Literal["best", "upper left"]  # where the legend goes
    paper: Paper


def layer(mark: Mark, role: Role, label: str | None, **coordinates: Unpack[Coordinates]) -> Layer:
    return {"mark": mark, "role": role, "label": label, **coordinates}


def picture(
    heading: str, subject: str, xlab: str, ylab: str, layers: list[Layer], **scales: Unpack[Scales]
) -> Picture:
    main = f"{heading}: {subject}" if subject else heading
    return {
        "axes": {"main": main, "xlab": xlab, "ylab": ylab, **scales},
        "layers": layers,
        "heading": heading,
        "subject": subject,
    }


def time_label(unit: str | None, what: str = "time") -> str:
    return f"{what} ({unit})" if unit else what
