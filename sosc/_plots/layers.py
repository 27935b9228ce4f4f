"""What a picture is made of. draw.py and r/R/draw.R both read it."""

from typing import Any

Picture = dict[str, Any]

MOST_POINTS = 2_000  # of one curve; more would not show


def layer(kind: str, role: str, label: str | None, **numbers: Any) -> dict[str, Any]:
    """`kind` is line, dashes, points, dots (small), level, diagonal, bars, shade or contour.

    `role` picks the colour: "estimate", "contrast", "guide", the next "stage", or the "same" as
    the layer before.
    """
    return {"kind": kind, "role": role, "label": label, **numbers}


def picture(main: str, xlab: str, ylab: str, layers: list[Any], **axes: Any) -> Picture:
    """`axes` are `ylim` and `log`, as R's plot() takes them.

    The keys `counted` (x is whole), `from_zero`, `ticks` (of y) and `x_ticks` may be added.
    """
    return {"axes": {"main": main, "xlab": xlab, "ylab": ylab, **axes}, "layers": layers}
