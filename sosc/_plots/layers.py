"""What a picture is made of. draw.py and r/R/draw.R both read it."""

from typing import Any

Picture = dict[str, Any]
Layer = dict[str, Any]

MOST_POINTS = 2_000  # of one curve; more would not show


def layer(kind: str, role: str, label: str | None, **numbers: Any) -> dict[str, Any]:
    """`kind` is line, dashes, points, dots (small), level, diagonal, bars, shade or contour.

    `role` picks the colour: "estimate", "contrast", "guide", the next of a "series", or the "same"
    as the layer before. The last layer of the estimate is the one that a user's label names.
    """
    return {"kind": kind, "role": role, "label": label, **numbers}


def picture(
    heading: str, subject: str, xlab: str, ylab: str, layers: list[Any], **axes: Any
) -> Picture:
    """`heading` says what is drawn, and `subject` of what: it tells two on one axis apart.

    `axes` are `ylim` and `log`, as R's plot() takes them. These keys may be added:
    `counted` (x is whole), `from_zero`, `ticks` (of y), `x_ticks`, `facts` (lines above the
    legend), a fuller `name` than the subject, the legend's `corner`, and `paper` (a table of where
    heights lie on the log y axis).
    """
    main = f"{heading}: {subject}" if subject else heading
    return {
        "axes": {"main": main, "xlab": xlab, "ylab": ylab, **axes},
        "layers": layers,
        "heading": heading,
        "subject": subject,
    }


def time_label(unit: str | None, what: str = "time") -> str:
    return f"{what} ({unit})" if unit else what
