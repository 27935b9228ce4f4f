"""Pictures of a system that is kept running: its availability, and what policies cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.summary import number, percent
from .layers import Layer, Picture, layer, picture, time_label, with_headroom

_FINEST_SHARE = 1e-5  # of the time, below which an availability's ticks would be all nines
_MOST_LEVELS, _LONGEST_NAME = 3, 30


class PolicyPoints(NamedTuple):
    """One figure of each policy."""

    names: Sequence[str]
    kinds: IntArray  # equal for those that differ only in their age of replacement
    ages: FloatArray
    values: FloatArray
    lower: FloatArray
    upper: FloatArray


def availability_picture(
    course: FloatArray, within: float, system: str, limits: str, unit: str | None
) -> Picture:
    """`course` has rows for the unavailability in even periods, and for its limits."""
    middles = (np.arange(course.shape[1]) + 0.5) * within / course.shape[1]
    is_fine = course[2].max() < _FINEST_SHARE
    centre, lower, upper = course if is_fine else 100 * (1 - course[[0, 2, 1]])
    what = "unavailability" if is_fine else "availability"
    mean = number(centre.mean(), 3 if is_fine else int(3 - np.log10(course[0].mean() + 1e-9)))
    layers = [
        layer("shade", "estimate", limits, x=middles, lower=lower, upper=upper),
        layer("line", "estimate", "at that time", x=middles, y=centre),
        layer("level", "guide", f"mean, {mean}{'%' * (not is_fine)}", y=centre.mean()),
    ]
    ylab = what if is_fine else f"{what} (%)"
    drawn = picture(what.capitalize(), system, time_label(unit, "time from new"), ylab, layers)
    return drawn | {"from_zero": bool(is_fine)}


def policies_picture(
    points: PolicyPoints, what: str, subject: str, level: float, unit: str | None
) -> Picture:
    """Against the age of replacement if that is what varies, or else by name."""
    points = points._replace(upper=np.where(points.upper < np.inf, points.upper, np.nan))
    is_aged = points.ages < np.inf
    kinds = [kind for kind in np.unique(points.kinds) if np.sum(is_aged[points.kinds == kind]) > 1]
    others = np.flatnonzero(~(is_aged & np.isin(points.kinds, kinds)))
    limits, heading = f"{percent(level)} limits", what.partition(" ")[0].capitalize()
    heights = points.lower.min(), np.nanmax([points.upper, points.values])
    if not kinds or others.size > _MOST_LEVELS:
        x = np.arange(float(len(points.names)))
        layers = [
            layer("bars", "estimate", limits, x=x, lower=points.lower, upper=points.upper),
            layer("points", "estimate", "estimate", x=x, y=points.values),
        ]
        labels = [name[:_LONGEST_NAME] for name in points.names]
        drawn = picture(f"{heading} of each policy", subject, "policy", what, layers)
        return with_headroom(drawn, *heights) | {"x_ticks": {"at": x, "labels": labels}}
    layers = []
    for kind in kinds:
        layers += _by_age(points, np.flatnonzero(is_aged & (points.kinds == kind)), len(kinds))
    ends = np.array([points.ages[is_aged].min(), points.ages[is_aged].max()])
    for place, each in enumerate(others.tolist(), 1):
        x = np.array([ends[0], ends[1] + 0.025 * place * np.ptp(ends)])  # room for its limits
        lower, upper = points.lower[[each]], points.upper[[each]]
        layers += [
            layer("dashes", "series", points.names[each], x=x, y=points.values[[each, each]]),
            layer("bars", "same", None, x=x[1:], lower=lower, upper=upper),
        ]
    heading += f" against the age of replacement, with {limits}"
    xlab = time_label(unit, "age of replacement")
    return with_headroom(picture(heading, subject, xlab, what, layers), *heights)


def _by_age(points: PolicyPoints, rows: IntArray, kinds: int) -> list[Layer]:
    rows = rows[np.argsort(points.ages[rows])]
    x, y = points.ages[rows], points.values[rows]
    name = "planned replacement" if kinds == 1 else f"{points.names[rows[0]]} and the like"
    return [
        layer("line", "series", name, x=x, y=y),
        layer("points", "same", None, x=x, y=y),
        layer("shade", "same", None, x=x, lower=points.lower[rows], upper=points.upper[rows]),
    ]
