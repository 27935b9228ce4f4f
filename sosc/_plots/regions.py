"""The contour of a confidence region."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .axes import ESTIMATE, SHADE, prepare


def plot_region(
    found: Estimate,
    excess: Callable[[FloatArray], FloatArray],
    pair: list[int],
    title: str,
    ax: Any,
) -> Any:
    parameters = found.parameters
    if found.psi.size > 2:
        title += ", sliced at the other estimates"
    ax = prepare(ax, title, *(found.names[index] for index in pair))
    stderr = np.nan_to_num(parameters.line_stderr, nan=2.0)
    centre = np.clip(parameters.line, -700, 700)
    centre[np.isinf(parameters.line)] = np.sign(centre[np.isinf(parameters.line)]) * 5

    def survey(box: FloatArray, points: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        line = np.tile(parameters.line, (points, points, 1))
        line[..., pair] = np.stack(np.meshgrid(*np.linspace(box[0], box[1], points).T), axis=-1)
        values = found.values_at(line)
        heights = excess(values.reshape(-1, line.shape[-1])).reshape(points, points)
        return line[..., pair], values[..., pair], heights

    # A coarse look finds the region, and a fine one draws it.
    box = centre[pair] + np.outer([-8, 8], stderr[pair])
    line, _, heights = survey(box, 41)
    if (heights <= 0).any():
        inside, margin = line[heights <= 0], (box[1] - box[0]) / 30
        box = np.array([inside.min(axis=0) - margin, inside.max(axis=0) + margin])
    _, values, heights = survey(box, 90)
    surface = *np.moveaxis(values, -1, 0), np.clip(heights, -1e3, 1e3)
    if (heights < 0).any():
        ax.contourf(*surface, levels=[-2e3, 0], colors=[ESTIMATE], alpha=SHADE)
        ax.contour(*surface, levels=[0], colors=[ESTIMATE])
    ax.plot(*parameters.values[pair], "o", color=ESTIMATE, label="estimate")
    ax.legend(loc="best")
    return ax
