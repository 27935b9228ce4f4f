"""The contour of a confidence region."""

from typing import Any

import numpy as np

from .._base.checks import FloatArray, as_choice
from .._base.errors import DataError
from .layers import Picture, layer, picture


def region_picture(region: Any, params: Any) -> Picture:
    found, names = region._estimate, region.names
    chosen = names[-2:] if params is None else np.ravel(np.array(params, object)).tolist()
    pair = [names.index(as_choice(name, "params", names)) for name in chosen]
    if len(set(pair)) != 2 or len(pair) != 2:
        raise DataError(
            f"a contour needs two of the parameters {', '.join(names)}: for one, use confint()"
        )
    parameters = found.parameters

    def survey(box: FloatArray, points: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        line = np.tile(parameters.line, (points, points, 1))
        first, second = np.linspace(box[0], box[1], points).T
        line[..., pair[0]], line[..., pair[1]] = first[:, None], second
        values = found.values_at(line)
        heights = region._excess(values.reshape(-1, len(names))).reshape(points, points)
        return line[..., pair], values[..., pair], heights

    # A coarse look finds the region, and a fine one draws it.
    centre = np.clip(np.nan_to_num(parameters.line, posinf=5, neginf=-5), -700, 700)
    box = centre[pair] + np.outer([-8, 8], np.nan_to_num(parameters.line_stderr, nan=2.0)[pair])
    line, _, heights = survey(box, 41)
    if (heights <= 0).any():
        inside, margin = line[heights <= 0], (box[1] - box[0]) / 30
        box = np.array([inside.min(axis=0) - margin, inside.max(axis=0) + margin])
    _, values, heights = survey(box, 90)
    x, columns = np.unique(values[:, 0, 0], return_index=True)
    y, rows = np.unique(values[0, :, 1], return_index=True)
    z = np.clip(np.nan_to_num(heights[np.ix_(columns, rows)], nan=1e3), -1e3, 1e3)
    z[[0, -1]] = z[:, [0, -1]] = 1e3  # closes a contour that runs off the grid
    at = parameters.values[pair]
    layers = [
        layer("contour", "estimate", None, x=x, y=y, z=z),
        layer("points", "estimate", "estimate", x=at[0], y=at[1]),
    ]
    title = region._title + (", sliced at the other estimates" if len(names) > 2 else "")
    return picture(title, names[pair[0]], names[pair[1]], layers)
