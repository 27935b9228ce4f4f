"""The time of a failure when each stage has its own shape, so that no one time scale serves."""

from collections.abc import Iterator

import numpy as np

from .._base.checks import FloatArray
from .._kernels import core
from .._models.shapes import Shape
from .laws import hazard_of


class StagewiseChain:
    """Follows the probability of each stage along a grid that is finest where most of it moves."""

    def __init__(
        self, shapes: list[Shape], rates: FloatArray, age: float, until: float = np.inf
    ) -> None:
        self.shapes = shapes
        edges = [edge for shape in shapes for edge in shape.support if age < edge < np.inf]
        grid = np.unique(np.concatenate([[age], edges, age + np.logspace(-300, 300, 601)]))
        grid = grid if until == np.inf else np.append(grid[grid < until], until)
        for _ in range(60):
            coarse = np.zeros(grid.size - 1, bool)
            for _, outflow in self._flow(rates, grid):
                tail = np.minimum(np.cumsum(outflow), np.cumsum(outflow[::-1])[::-1])
                coarse |= outflow > np.clip(0.02 * tail, 1e-16, 1e-3)
            inner = grid[:-1][coarse, None] + np.diff(grid)[coarse, None] * [0.25, 0.5, 0.75]
            grid, size = np.union1d(grid, inner), grid.size
            if grid.size == size:
                break
        self.grid = grid

    def _flow(self, rates: FloatArray, grid: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
        flow = np.zeros(grid.size - 1)
        for stage, (shape, rate) in enumerate(zip(self.shapes, rates, strict=True)):
            with np.errstate(all="ignore"):  # past the end of a support, all leave at once
                hazard = (
                    np.nan_to_num(np.diff(shape.cumhaz(grid)), nan=np.inf, posinf=np.inf) * rate
                )
            held, flow = core.pass_stage(hazard if rate else 0 * flow, flow, stage == 0)
            yield held, flow

    def passage_hazard(self, rates: FloatArray, t: FloatArray) -> FloatArray:
        """-log P(the last stage has not ended by t)."""
        times = np.maximum(t, self.grid[0])
        grid = np.union1d(self.grid, times)
        survival = np.zeros(grid.size)
        for held, outflow in self._flow(rates, grid):
            survival += held
            leaving = outflow
        cdf = np.append(0, np.cumsum(leaving))
        return hazard_of(survival, cdf)[np.searchsorted(grid, times)]
