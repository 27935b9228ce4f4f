"""What a picture is made of. draw.py and r/R/draw.R both read it."""

from typing import Any

Picture = dict[str, Any]

MOST_POINTS = 2_000  # of one curve; more would not show


def layer(kind: str, role: str, label: str | None, **numbers: Any) -> dict[str, Any]:
    """`kind` is line, dashes, points, level, diagonal, bars, shade or contour.

    `role` picks the colour: "estimate", "contrast", "guide", or the next "stage".
    """
    return {"kind": kind, "role": role, "label": label, **numbers}


def picture(main: str, xlab: str, ylab: str, layers: list[Any], **axes: Any) -> Picture:
    """`axes` are `ylim` and `log`, as R's plot() takes them.

    The keys `counted` (x is whole), `from_zero` and `ticks` (of y) may be added.
    """
    return {"axes": {"main": main, "xlab": xlab, "ylab": ylab, **axes}, "layers": layers}
