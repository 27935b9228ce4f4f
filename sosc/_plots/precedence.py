"""The residual precedence curve."""

from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.summary import number, percent
from .layers import Picture, layer, picture, time_label

FEWEST_JOINED = 6  # a line through fewer points would suggest values that were not computed


def precedence_picture(result: Any, x_name: str, y_name: str) -> Picture:
    rows = np.argsort(result.t)
    rows = rows[np.isfinite(result.t[rows] + result.estimate[rows])]
    if rows.size == 0:
        raise DataError("there is no estimate to plot: give times that both samples outlive")
    common = {"x": result.t[rows], "steps": result.method == "empirical"}
    limits = {"lower": result.lower[rows], "upper": result.upper[rows]}
    around, centre = ("bars", "points") if rows.size < FEWEST_JOINED else ("shade", "line")
    layers = [
        layer("level", "guide", "neither lasts longer", y=0.5),
        layer(
            around, "estimate", f"{percent(result.level)} pointwise interval", **common, **limits
        ),
        layer(centre, "estimate", f"{result.method} estimate", **common, y=result.estimate[rows]),
    ]
    title = "Residual precedence"
    if result.horizon is not None:
        title += f", among pairs with a failure by {number(result.horizon, 6)}"
    ylab = f"P({x_name} outlives {y_name} | both survive t)"
    return picture(
        title, "", time_label(result.unit, "age t"), ylab, layers, ylim=np.array([0.0, 1.0])
    )
