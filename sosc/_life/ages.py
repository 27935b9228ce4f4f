"""The law of z for many systems of one state, each at an age of its own."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._kernels import core
from .laws import Graph, Law, first_node_share, hazard_of, log_frailty_density, log_occupancy

_FEW = 500  # points, past which a table stands in for a law
_STEP = 0.2  # of a table on log scales
_MOST_NUMBERS = 200_000  # in one block


class LawByAge:
    """A system's age says something of its frailty, and of which of the `branches` it is in."""

    def __init__(self, branches: list[tuple[Law, Graph]], failed: int, frailty: float) -> None:
        self._branches, self._failed, self._frailty = branches, failed, frailty
        self.depends_on_age = bool(frailty) or len(branches) > 1

    def hazard(self, before: FloatArray, rise: FloatArray) -> FloatArray:
        """-log P(no stop while the cumulative hazard rises by `rise` from `before`)."""
        if not self.depends_on_age:
            law = self._branches[0][0]
            return (law.smooth if rise.size > _FEW else law).hazard(rise)
        usable = (rise > 1e-200) & (rise < 1e200) & (before < 1e200)
        if rise.size < 10 * _FEW or not usable.any():
            return self._integrated(before, rise)
        hazard = np.empty(rise.size)
        hazard[usable] = self._interpolated(before[usable], rise[usable])
        if not usable.all():
            hazard[~usable] = self._integrated(before[~usable], rise[~usable])
        return hazard

    def _interpolated(self, before: FloatArray, rise: FloatArray) -> FloatArray:
        """From a table over the range of these systems, good to about four digits."""
        from scipy.interpolate import RectBivariateSpline

        fastest = max(past.total.max() for _, past in self._branches) * max(self._frailty, 1)
        points = np.log1p(fastest * before), np.log(rise)
        axes = [np.arange(each.min(), each.max() + 4 * _STEP, _STEP) for each in points]
        if axes[0].size * axes[1].size > rise.size // 2:
            return self._integrated(before, rise)
        old, grown = np.meshgrid(*axes, indexing="ij")
        table = self._integrated(np.expm1(old.ravel()) / fastest, np.exp(grown.ravel()))
        spline = RectBivariateSpline(*axes, np.log(table.clip(1e-300)).reshape(old.shape))
        return np.exp(spline.ev(*points))

    def _integrated(self, before: FloatArray, rise: FloatArray) -> FloatArray:
        pasts = [past for _, past in self._branches]
        slowest = min(past.total.min() for past in pasts)
        fastest = max(past.total.max() for past in pasts)
        nodes, centres = self._frailties(before, slowest, fastest)
        with np.errstate(divide="ignore"):
            log_before, log_rise = np.log(before.clip(1e-200, 1e200)), np.log(rise.clip(0, 1e200))
        reach = log_before + centres
        seen = [_occupancy(past, reach.min() + nodes[0], reach.max() + nodes[-1]) for past in pasts]
        hazard, size = np.empty(rise.size), max(_MOST_NUMBERS // (nodes.size * len(pasts)), 1)
        for block in (slice(first, first + size) for first in range(0, rise.size, size)):
            log_u = centres[block, None] + nodes
            weights = np.array([each(log_before[block, None] + log_u) for each in seen])
            hazard[block] = self._mixed(weights, log_u, log_rise[block, None] + log_u)
        return np.where(rise > 0, hazard, 0)

    def _frailties(
        self, before: FloatArray, slowest: float, fastest: float
    ) -> tuple[FloatArray, FloatArray]:
        """Nodes in the log frailty, and each system's shift of them.

        Given the past it is nearly gamma, with a rate between those that the slowest and the
        fastest stage would give.
        """
        if not self._frailty:
            return np.zeros(1), np.zeros(before.size)
        prior, oldest = 1 / self._frailty, min(before.max(), 1e200)
        shape = prior + self._failed
        apart = np.log((prior + fastest * oldest) / (prior + slowest * oldest))
        steepest = max(law.smooth.logs(np.array([-700.0]))[1][0] for law, _ in self._branches)
        low = -apart - min(6.5 / np.sqrt(shape) + 16 / shape, 24)
        high = np.log1p((20 + 2 * steepest) / shape + 6.5 / np.sqrt(shape))
        step = min(0.35, 0.7 / np.sqrt(shape + steepest))
        centres = np.log(shape / (prior + slowest * before.clip(0, 1e200)))
        return np.arange(low, high + step, step), centres

    def _mixed(self, logs: FloatArray, log_u: FloatArray, log_z: FloatArray) -> FloatArray:
        """`logs` has, by branch, system and node, the log of the chance of the system's state."""
        if self._frailty:
            logs += log_frailty_density(log_u, self._frailty)
            step = log_u[0, 1] - log_u[0, 0]
            logs[:, :, 0] -= np.log(first_node_share(self._frailty, self._failed, step))
        weights = np.exp(logs - logs.max(axis=(0, 2), keepdims=True))
        weights /= weights.sum(axis=(0, 2), keepdims=True)
        cdf = np.zeros(len(log_z))
        for (law, _), shares in zip(self._branches, weights, strict=True):
            hazard = np.exp(np.minimum(law.smooth.logs(log_z.clip(-700))[0], 8))
            cdf -= np.einsum("ij,ij->i", np.expm1(-hazard), shares)
        return hazard_of((1 - cdf).clip(1e-16), cdf)


def _occupancy(past: Graph, low: float, high: float) -> Callable[[FloatArray], FloatArray]:
    """`log_occupancy` for log z in that range, from a table of what its decay leaves."""
    slowest = past.total.min()
    if past.total.size == 1:
        return lambda log_z: -slowest * np.exp(log_z)
    # Beyond these it is a power of z.
    least, most = -20 - np.log(past.total.max()), 14 - np.log(slowest)
    knots = np.arange(min(max(low, least), most) - 0.2, max(min(high, most), least) + 0.3, 0.05)
    heights = log_occupancy(past, knots) + slowest * np.exp(knots)
    slopes = np.gradient(heights, 0.05, edge_order=2)
    return lambda log_z: (
        core.read_cubics(knots, heights, slopes, False, log_z)[0] - slowest * np.exp(log_z)
    )
