"""Residuals by stage."""

from typing import Any

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.summary import spread_rows
from .axes import GUIDE, MOST_POINTS, prepare, stage_colours


def plot_residuals(stage: IntArray, residual: FloatArray, failed: BoolArray, ax: Any) -> Any:
    ax = prepare(ax, "Residuals by stage", "residual", "cumulative hazard of the residuals")
    groups = np.array_split(np.arange(1, stage.max() + 1), min(stage.max(), 6))
    for group, colour in zip(groups, stage_colours(len(groups)), strict=True):
        members = np.flatnonzero((stage >= group[0]) & (stage <= group[-1]))
        members = members[np.argsort(residual[members])]
        cumhaz = np.cumsum(failed[members] / np.arange(members.size, 0, -1))
        rows = spread_rows(members.size, MOST_POINTS)
        label = f"stage {group[0]}" if group.size == 1 else f"stages {group[0]} to {group[-1]}"
        points = np.append(0, residual[members][rows]), np.append(0, cumhaz[rows])
        ax.step(*points, where="post", color=colour, label=label)
    ax.axline((0, 0), slope=1, color=GUIDE, lw=1, ls="--", label="the model")
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.legend(loc="upper left")
    return ax
