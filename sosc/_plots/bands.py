"""A component's probability of failure, or its reliability, inside its band."""

from typing import Any

import numpy as np

from .._base.summary import percent, spread_rows
from .layers import MOST_POINTS, Picture, layer, picture, time_label


def band_picture(band: Any, reliability: bool = False) -> Picture:
    stepped = band._estimate is None
    if band._estimate is None:
        rows = spread_rows(band.t.size, MOST_POINTS)
        t, centre = np.append(0, band.t[rows]), np.append(0, band.estimate[rows])
    else:
        t = np.linspace(0, band.t[-1], 400)
        centre = -np.expm1(-band._estimate.curve.cumhaz(t))
    lower, upper = band.evaluate(t)
    if band._inspected:  # each step shows what holds until the next inspection
        upper = np.append(upper[1:], upper[-1])
    if reliability:
        centre, lower, upper = 1 - centre, 1 - upper, 1 - lower
    label = f"{percent(band.level)} simultaneous band ({band.method})"
    layers = [
        layer("shade", "estimate", label, x=t, lower=lower, upper=upper, steps=stepped),
        layer(
            "points" if band._inspected else "line",
            "estimate",
            "estimate",
            x=t,
            y=centre,
            steps=stepped,
        ),
    ]
    model = "nonparametric baseline" if stepped else band._estimate.model.title
    return picture(
        "Component life at the initial load",
        band._conditions,
        time_label(band._unit),
        "reliability" if reliability else "probability of failure",
        layers,
    ) | {"from_zero": True, "name": ", ".join(filter(None, [model, band._conditions]))}
