"""The residual precedence curve."""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.summary import number, percent
from .layers import Mark, Picture, layer, picture, time_label

FEWEST_JOINED = 6  # a line through fewer points would suggest values that were not computed


class PrecedenceCurves(NamedTuple):
    t: FloatArray
    estimate: FloatArray
    lower: FloatArray
    upper: FloatArray
    method: str
    level: float
    horizon: float | None
    unit: str | None


def precedence_picture(curves: PrecedenceCurves, x_name: str, y_name: str) -> Picture:
    rows = np.argsort(curves.t)
    rows = rows[np.isfinite(curves.t[rows] + curves.estimate[rows])]
    if rows.size == 0:
        raise DataError("there is no estimate to plot: give times that both samples outlive")
    t, steps = curves.t[rows], curves.method == "empirical"
    lower, upper = curves.lower[rows], curves.upper[rows]
    around: Mark = "bars" if rows.size < FEWEST_JOINED else "shade"
    centre: Mark = "points" if rows.size < FEWEST_JOINED else "line"
    interval = f"{percent(curves.level)} pointwise interval"
    method = f"{curves.method} estimate"
    layers = [
        layer("level", "guide", "neither lasts longer", y=0.5),
        layer(around, "estimate", interval, x=t, steps=steps, lower=lower, upper=upper),
        layer(centre, "estimate", method, x=t, steps=steps, y=curves.estimate[rows]),
    ]
    title = "Residual precedence"
    if curves.horizon is not None:
        title += f", among pairs with a failure by {number(curves.horizon, 6)}"
    ylab = f"P({x_name} outlives {y_name} | both survive t)"
    return picture(
        title, "", time_label(curves.unit, "age t"), ylab, layers, ylim=np.array([0.0, 1.0])
    )
