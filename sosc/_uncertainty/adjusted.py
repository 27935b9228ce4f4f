"""The adjusted root: the profile likelihood, corrected for a small sample without simulation.

The kernel `Contour` finds its limits. Here is what it is given, and how its points are used.
"""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._base.linear import normal_quantile
from .._data.history import History
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.hazard import HazardModel
from .profile import Profile, bounds_of, contour_lines, contour_of

_STEP = 0.05  # of a parameter's error with the others held, for differences
_MOST_MODELS = 6  # that one search may have made by differences
_MANY_PARAMETERS = 5
_MORE_IN_A_LOG = 3  # times the systems, since its spells serve well
_ROUGH = 1e-6  # a squared step in standard errors, at which a search by differences ends


class Limits(NamedTuple):
    """Where searches ended. Each array has a row for each deviate, and a column for each
    quantity."""

    is_reached: BoolArray
    is_endless: BoolArray  # the likelihood allows any value on that side
    values: FloatArray
    psi: FloatArray


class AdjustedRoot:
    """Of a parametric fit that has a failure. Where a load's order binds, the root stays plain."""

    def __init__(self, estimate: Estimate) -> None:
        self.estimate, self.model = estimate, estimate.model
        kernel = estimate.holding_scores(sums_by_system(estimate))
        if self.model.load.ordered and (np.diff(self.model.alpha) <= 0).any():
            self._bounds, self._contour = bounds_of(self.model), contour_of(kernel, self.model)
        else:
            self._bounds = bounds_of(self.model, in_order=False)
            self._contour = core.Contour(kernel, self.model.psi, self._bounds, adjusts=True)
        self._kernel = kernel

    def parameter_lines(self, indices: list[int], level: float) -> FloatArray:
        deviations = normal_quantile(level)
        lines = contour_lines(self._contour, self.estimate, indices, deviations)
        if np.isnan(lines).any():
            return Profile(self.estimate).completed(lines, indices, deviations**2)
        return lines

    def deviate_at(self, index: int, value: float) -> float:
        """The normal deviate at which a limit of psi[index] would be `value`."""
        return self._contour.deviate_at(index, value)

    def search(self, target: "core.Target", deviates: FloatArray) -> Limits:
        with np.errstate(all="ignore"):
            endings, values, psi = self._contour.limits(target, deviates)
        return Limits(endings == core.Ending.REACHED, endings == core.Ending.ENDLESS, values, psi)

    def called(
        self, function: Callable[[int, FloatArray], FloatArray], count: int, reach: float = 0.1
    ) -> "core.Target":
        """A target from `function(index, rows of psi)`, which is differenced.

        Its quadratic model serves until a search has moved by `reach` standard errors.
        """
        model = self.model
        curvature = np.abs(self._kernel.at(model.psi)[2].diagonal())
        errors = 1 / np.sqrt(np.maximum(curvature, 1e-300))
        errors[model.parts.load] = np.minimum(errors[model.parts.load], 1)
        errors[model.parts.frailty] = np.minimum(errors[model.parts.frailty], 1)
        errors[~np.isfinite(model.psi) | (self._bounds[0] == self._bounds[1])] = 0
        least = np.full(model.size, -np.inf)
        least[model.parts.frailty] = 0
        differenced = _Differenced(function, model.psi, errors, least, reach)
        return core.CalledTarget(differenced, count, model.size, _ROUGH)

    def path(self, target: "core.Target", nodes: int, span: float) -> "Path | None":
        """The best fits with the target's one quantity at its limits, out to `span` deviates."""
        deviates = np.linspace(-span, span, nodes)
        limits = self.search(target, deviates)
        reached = limits.is_reached[:, 0]
        return Path(deviates[reached], limits.psi[reached, 0]) if reached.sum() > 2 else None

    def bent(self, normal: FloatArray) -> FloatArray:
        """Normal draws of psi, with each of their independent parts moved along its own path.

        The parts are the last parameter, the one before it given that, and so on.
        """
        top, cov = self.model.psi, self.estimate.cov
        free = np.flatnonzero((cov.diagonal() > 0) & np.isfinite(top))[::-1]
        try:
            root = np.linalg.cholesky(cov[np.ix_(free, free)])
        except np.linalg.LinAlgError:  # an order ties some parameters together
            return normal
        psi = np.tile(top, (len(normal), 1))
        for column, row in zip(root.T, np.linalg.inv(root), strict=True):

            def part(_: int, psi: FloatArray, row: FloatArray = row) -> FloatArray:
                return (psi[:, free] - top[free]) @ row

            deviates, route = part(0, normal), self.path(self.called(part, 1, np.inf), 7, 2.7)
            if route is None or not np.isfinite(route.psi[:, free]).all():
                psi[:, free] += np.outer(deviates, column)
            else:
                psi[:, free] += interpolated(
                    route.deviates, route.psi[:, free] - top[free], deviates
                )
        return psi


class Path(NamedTuple):
    """A confidence distribution for one quantity: where a normal deviate puts psi."""

    deviates: FloatArray
    psi: FloatArray

    def spread(self, at_nodes: FloatArray, count: int) -> FloatArray:
        """Values at so many equally likely deviates, from a row for each node."""
        from scipy.special import ndtri

        with np.errstate(invalid="ignore"):
            weights = interpolated(
                self.deviates, np.eye(self.deviates.size), ndtri(even_shares(count))
            )
            return np.where((at_nodes == at_nodes[0]).all(axis=0), at_nodes[0], weights @ at_nodes)


def even_shares(count: int) -> FloatArray:
    """From 0 to 1, in a mixed order, so that any first part of them is spread out too."""
    return (np.random.default_rng(0).permutation(count) + 0.5) / count


def interpolated(knots: FloatArray, rows: FloatArray, points: FloatArray) -> FloatArray:
    """Smoothly, from a row for each knot to a row for each point. Beyond them it goes straight."""
    columns = np.ascontiguousarray(rows.T)
    slopes = np.gradient(columns, knots, axis=1, edge_order=2 if knots.size > 2 else 1)
    knots, points = (np.tile(each, (len(columns), 1)) for each in (knots, points))
    return core.read_cubics(knots, columns, np.ascontiguousarray(slopes), False, points)[0].T


def sums_by_system(estimate: Estimate) -> bool:
    history = estimate.history
    least = enough_failing_systems(estimate.model) * (1 if history.log is None else _MORE_IN_A_LOG)
    return bool(np.count_nonzero(history.failures_by_system) >= least)


def enough_failing_systems(model: HazardModel) -> int:
    """So that their scores show how the parameters vary.

    With fewer, each stage of a system counts by itself. With a frailty the stages are not
    independent.
    """
    size = model.estimated_size
    return 0 if model.effects.frail else max(size + 2, math.ceil(1.5 * size))


def undercoverage_notes(estimate: Estimate) -> list[str]:
    history = estimate.history
    failing = int(np.count_nonzero(history.failures_by_system))
    if history.log is not None and not estimate.model.effects.frail:  # repairs renew a system
        failing = max(failing, history.failures // 2)
    if undercovers(estimate.model, failing, history.failures):
        return [undercoverage_note(estimate.model)]
    return sparse_level_notes(estimate.model, history) if sums_by_system(estimate) else []


def sparse_level_notes(model: HazardModel, history: History) -> list[str]:
    """The scores of a level's few systems sum to 0, so they cannot show how much they vary."""
    rows = np.flatnonzero(history.failed)
    factors = {term.column for term in model.effects.terms if term.levels}
    for each in [each for each in history.covariates if each.name in factors]:
        level = each.values.astype(np.int64)[history.group[rows]]
        pairs = np.unique(level * history.systems + history.system[rows])
        if (failing := np.bincount(pairs // history.systems)).min() == 1:
            return [
                f"The level {each.levels[int(np.argmin(failing))]!r} of {each.name} has failures "
                "in only one system, so an adjusted 90% interval may cover only 80%. Joining it "
                "to another level would mend that."
            ]
    return []


def undercovers(
    model: HazardModel, failing: int | IntArray, failures: int | CountArray
) -> BoolArray:
    """Whether bench/audit.py finds that the level does not hold, with failures in so many
    systems."""
    size = model.estimated_size
    if model.load.is_known and not model.effects.frail:
        failing = np.maximum(failing, failures // 2)
    return (failing < 2 * size) & (size >= np.where(failing > 2, _MANY_PARAMETERS, 3))


def undercoverage_note(model: HazardModel) -> str:
    return (
        f"With failures in so few systems for {model.estimated_size} parameters, an adjusted 90% "
        "interval may cover only 80% or less, and p-values are too small. A model with fewer "
        "parameters would mend that."
    )


class _Differenced:
    """A function's value, gradient and Hessian, scaled so that the gradient has length 1 in
    errors."""

    def __init__(
        self,
        function: Callable[[int, FloatArray], FloatArray],
        top: FloatArray,
        errors: FloatArray,
        least: FloatArray,
        reach: float,
    ) -> None:
        self._function, self._reach, self._size = function, reach, errors.size
        self._top, self._made = top, 0  # each search starts at the top
        self._free = np.flatnonzero(errors)
        self._errors, self._least = errors[self._free], least[self._free]
        self._pairs = np.array([*combinations(range(self._free.size), 2)], int).reshape(-1, 2)
        self._models: dict[int, list[tuple[FloatArray, float, FloatArray, FloatArray]]] = {}

    def __call__(self, index: int, psi: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        place, free = psi[self._free] / self._errors, self._free
        models = self._models.setdefault(index, [])
        distances = [np.abs(each[0] - place).max(initial=0) for each in models]
        if np.array_equal(psi, self._top):
            self._made = 0
        if not models or (min(distances) > self._reach and self._made < _MOST_MODELS):
            self._made += 1
            model = self._model_at(index, psi)
            if np.isfinite(model[1] + model[3].sum()):  # or else no later point may use it
                models.append(model)
        else:
            model = models[int(np.argmin(distances))]
        centre, value, slopes, bends = model
        value += float((slopes + bends @ (place - centre) / 2) @ (place - centre))
        slopes = slopes + bends @ (place - centre)
        length = float(np.linalg.norm(slopes)) or 1.0
        gradient, hessian = np.zeros(self._size), np.zeros((self._size, self._size))
        gradient[free] = slopes / length / self._errors
        hessian[np.ix_(free, free)] = bends / length / np.outer(self._errors, self._errors)
        return value, gradient, hessian

    def _model_at(
        self, index: int, psi: FloatArray
    ) -> tuple[FloatArray, float, FloatArray, FloatArray]:
        """In units of the errors, around a centre that keeps the differences within bounds."""
        count, (first, second) = self._free.size, self._pairs.T
        centre = np.maximum(
            psi[self._free] / self._errors, self._least / self._errors + 1.01 * _STEP
        )
        moves = np.vstack([np.eye(count), np.eye(count)[first] + np.eye(count)[second]])
        rows = np.tile(psi, (1 + 2 * len(moves), 1))
        rows[:, self._free] = self._errors * (
            centre + _STEP * np.vstack([0 * centre, moves, -moves])
        )
        values = self._function(index, rows)
        above, below = (values[1:] - values[0]).reshape(2, -1)
        along = (above + below) / _STEP**2
        bends = np.diag(along[:count])
        bends[first, second] = bends[second, first] = (
            along[count:] - along[first] - along[second]
        ) / 2
        return centre, values[0], (above - below)[:count] / (2 * _STEP), bends
