"""A component's probability of failure, or its reliability, inside its band."""

from typing import NamedTuple

from .._base.checks import FloatArray
from .layers import Mark, Picture, layer, picture, time_label


class BandCurves(NamedTuple):
    """The probability of failure and its limits, at the times that are drawn."""

    t: FloatArray
    centre: FloatArray
    lower: FloatArray
    upper: FloatArray
    stepped: bool
    inspected: bool  # the estimate is known only at these times


def band_picture(
    curves: BandCurves, reliability: bool, label: str, model: str, conditions: str, unit: str | None
) -> Picture:
    t, centre, lower, upper, stepped, inspected = curves
    if reliability:
        centre, lower, upper = 1 - centre, 1 - upper, 1 - lower
    mark: Mark = "points" if inspected else "line"
    layers = [
        layer("shade", "estimate", label, x=t, lower=lower, upper=upper, steps=stepped),
        layer(mark, "estimate", "estimate", x=t, y=centre, steps=stepped),
    ]
    return picture(
        "Component life at the initial load",
        conditions,
        time_label(unit),
        "reliability" if reliability else "probability of failure",
        layers,
    ) | {"from_zero": True, "name": ", ".join(filter(None, [model, conditions]))}
