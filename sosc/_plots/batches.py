"""The picture of a batch: one quantity for each of its samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._base.summary import counted
from .layers import Layer, Picture, Role, layer, picture

_MOST_NAMED, _MOST_POINTS, _MOST_BARS, _BINS = 30, 60, 300, 150
_OUTLYING = 0.002  # the share of a large batch that is drawn singly, at each end
_FOR_LEGEND = 0.3  # room above the drawing, as a share of its height
_REACH = 1.5  # of the axis past the estimates, in the usual lengths of a limit's bar


class ByLot(NamedTuple):
    labels: Sequence[Any]
    estimate: Any
    lower: Any  # None if there are no limits
    upper: Any


def batch_picture(
    lots: ByLot, what: str, limits: str, sort: bool, is_positive: bool, no_load: float | None
) -> Picture:
    """`limits` says in words what they are. `no_load` is the value without load sharing."""
    rows = np.flatnonzero(~np.isnan(lots.estimate))
    if sort:
        rows = rows[np.argsort(lots.estimate[rows], kind="stable")]
    x = 1 + (np.arange(rows.size) if sort else rows)
    values = np.array([column[rows] for column in lots[1:] if column is not None])
    low, high = _heights(values, is_positive, no_load)
    y, *ends = values.clip(low, high)
    if rows.size <= _MOST_BARS:
        is_few, layers = rows.size <= _MOST_POINTS, []
        if ends:
            role: Role = "estimate" if is_few else "guide"
            layers.append(layer("bars", role, limits, x=x, lower=ends[0], upper=ends[1]))
        role = "contrast" if ends and not is_few else "estimate"
        layers.append(layer("points", role, "estimate", x=x, y=y))
    else:
        layers = _crowd(x, y, ends, limits, sort)
    missing = len(lots.labels) - x.size
    facts = [f"not drawn: {counted(missing, 'sample')} with no estimate"] * bool(missing)
    if (edged := int(np.count_nonzero(y != values[0]))) > 0:
        facts.append(f"at an edge: {counted(edged, 'estimate')} of 0 or infinity")
    if no_load is not None:
        layers.append(layer("level", "guide", "no load sharing", y=no_load))
        if ends:
            facts.append(f"{np.sum(values[1] > no_load):,} of {x.size:,} show load sharing")
    xlab = "sample, by its estimate" if sort else "sample, in the batch's order"
    drawn = picture(what[0].upper() + what[1:] if " " in what else what, "", xlab, what, layers)
    top = high * (high / low) ** _FOR_LEGEND if is_positive else high + _FOR_LEGEND * (high - low)
    drawn["corner"] = "upper left"
    drawn["axes"] |= {"ylim": np.array([low, top]), "log": "y" * is_positive}
    drawn["axes"]["main"] += f" in {counted(len(lots.labels), 'sample')}"
    if x[-1] <= _MOST_NAMED:
        drawn["x_ticks"] = {
            "at": x.astype(float),
            "labels": [str(lots.labels[i]) for i in rows.tolist()],
        }
    return drawn | {"facts": facts, "counted": "x_ticks" not in drawn, "name": what}


def _heights(values: FloatArray, is_positive: bool, no_load: float | None) -> FloatArray:
    """The axis holds every estimate. A few very wide limits must not flatten the rest."""
    with np.errstate(divide="ignore"):
        scaled = np.log(values) if is_positive else values
    shown = scaled[0][np.isfinite(scaled[0])]
    if not shown.size:
        raise DataError("no sample has a finite estimate of that, so there is nothing to plot")
    finite = scaled[np.isfinite(scaled)]
    with np.errstate(invalid="ignore"):
        arms = np.abs(scaled[1:] - scaled[0])
    arms = arms[np.isfinite(arms)]
    reach = _REACH * np.quantile(arms, 0.9) if arms.size else 0
    ends = [max(shown.min() - reach, finite.min()), min(shown.max() + reach, finite.max())]
    if no_load is not None:
        ends.append(np.log(no_load) if is_positive else no_load)
    heights = np.array([min(ends), max(ends)]) + np.array([-1, 1]) * (0.05 * np.ptp(ends) or 0.1)
    return np.exp(heights) if is_positive else heights


def _crowd(
    x: IntArray, y: FloatArray, ends: list[FloatArray], limits: str, sort: bool
) -> list[Layer]:
    """Too many for a bar each: the medians of neighbours, and the extremes by themselves."""
    bins = np.array_split(np.arange(x.size), min(_BINS, x.size // 5))

    def by_bin(values: np.ndarray, share: float = 0.5) -> FloatArray:
        return np.array([np.quantile(values[own], share) for own in bins])

    middle, layers = by_bin(x), []
    among = f"median of each {counted(round(x.size / len(bins)), 'neighbour')}"
    if ends:
        lower, upper = (by_bin(np.where(np.isnan(end), y, end)) for end in ends)
        label = f"{limits}, {among}"
        layers.append(layer("shade", "estimate", label, x=middle, lower=lower, upper=upper))
    if not sort:
        for share, name in ((0.05, "90% of the estimates lie between"), (0.95, None)):
            layers.append(layer("dashes", "estimate", name, x=middle, y=by_bin(y, share)))
    layers.append(layer("line", "estimate", f"estimate, {among}", x=middle, y=by_bin(y)))
    count = min(max(round(_OUTLYING * x.size), 5), 100)
    order = np.argsort(y, kind="stable")
    extreme = np.append(order[:count], order[-count:])
    label = f"the {count} lowest and highest"
    return [*layers, layer("dots", "contrast", label, x=x[extreme], y=y[extreme])]
