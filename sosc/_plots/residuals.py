"""Residuals by stage."""

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.summary import spread_rows
from .layers import MOST_POINTS, Picture, layer, picture


def residuals_picture(stage: IntArray, residual: FloatArray, failed: BoolArray) -> Picture:
    stages = np.unique(stage).astype(int)
    layers = [layer("diagonal", "guide", "the model")]
    for group in np.array_split(stages, min(stages.size, 6)):
        members = np.flatnonzero(np.isin(stage, group))
        members = members[np.argsort(residual[members])]
        cumhaz = np.cumsum(failed[members] / np.arange(members.size, 0, -1))
        rows = spread_rows(members.size, MOST_POINTS)
        label = f"stage {group[0]}" if group.size == 1 else f"stages {group[0]} to {group[-1]}"
        x, y = np.append(0, residual[members][rows]), np.append(0, cumhaz[rows])
        layers.append(layer("line", "series", label, x=x, y=y, steps=True))
    return picture(
        "Residuals by stage", "", "residual", "cumulative hazard of the residuals", layers
    )
