"""The contour of a confidence region for two quantities."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._uncertainty.charts import Chart
from .layers import Picture, layer, picture


def region_picture(
    chart: Chart, excess: Callable[[FloatArray], FloatArray], title: str, searched: bool
) -> Picture:
    """If `searched`, each point needs a search over other parameters, so the grid is coarser."""

    def survey(box: FloatArray, points: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        unconstrained = np.stack(
            np.meshgrid(*np.linspace(box[0], box[1], points).T, indexing="ij"), axis=-1
        )
        values = chart.values_at(unconstrained)
        return unconstrained, values, excess(values.reshape(-1, 2)).reshape(points, points)

    # A coarse look finds the region, and a fine one draws it.
    estimate, cov = chart.centre()
    centre = np.nan_to_num(estimate, posinf=5, neginf=-5)
    centre = centre if chart.kind == "tau" else np.clip(centre, -700, 700)
    stderr = np.sqrt(np.where(cov.diagonal() > 0, cov.diagonal(), 4))
    box = centre + np.outer([-8, 8], stderr)
    coarse, fine = (21, 45) if searched else (41, 90)
    unconstrained, _, heights = survey(box, coarse)
    if (heights <= 0).any():
        inside = unconstrained[heights <= 0]
        margin = 1.6 * (box[1] - box[0]) / coarse
        box = np.array([inside.min(axis=0) - margin, inside.max(axis=0) + margin])
    _, values, heights = survey(box, fine)
    x, columns = np.unique(values[:, 0, 0], return_index=True)
    y, rows = np.unique(values[0, :, 1], return_index=True)
    z = np.clip(np.nan_to_num(heights[np.ix_(columns, rows)], nan=1e3), -1e3, 1e3)
    z[[0, -1]] = z[:, [0, -1]] = 1e3  # closes a contour that runs off the grid
    at = chart.values_at(estimate)
    layers = [
        layer("contour", "estimate", None, x=x, y=y, z=z),
        layer("points", "estimate", "estimate", x=at[0], y=at[1]),
    ]
    return picture(title, "", chart.names[0], chart.names[1], layers)
