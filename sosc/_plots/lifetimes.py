"""A system's reliability, beside that of independent components or of other designs."""

from collections.abc import Callable

import numpy as np

from .._base.checks import FloatArray
from .._base.summary import percent
from .._uncertainty.lives import AnyLife
from .layers import (
    BAR_HAZARDS,
    MOST_SHADES,
    Layer,
    Picture,
    Role,
    Scales,
    layer,
    picture,
    time_label,
    with_conditions,
)

ReliabilityLimits = Callable[[FloatArray], FloatArray]  # at these times; an assumed model has none

_AXES: Scales = {"ylim": np.array([0.0, 1.0])}


def lifetime_picture(
    life: AnyLife, limits: ReliabilityLimits | None, title: str, level: float
) -> Picture:
    t = _times([life], limits is not None)
    whose = "assumed" if limits is None else "fitted"
    independent = np.exp(-life.independent_hazard(t))
    layers = [
        *_interval(limits, t, "estimate", f"{percent(level)} pointwise interval"),
        layer("line", "estimate", f"with the {whose} load", x=t, y=np.exp(-life.hazard(t))),
        layer("dashes", "contrast", "independent components", x=t, y=independent),
    ]
    xlab = time_label(life.estimate.unit)
    return picture("Reliability", title, xlab, "reliability", layers, **_AXES)


def designs_picture(
    designs: dict[str, tuple[AnyLife, ReliabilityLimits | None]],
    heading: str,
    conditions: str,
    level: float,
) -> Picture:
    """Each design, by name, with its life and its limits."""
    lives = [life for life, _ in designs.values()]
    has_limits = any(limits is not None for _, limits in designs.values())
    t, layers = _times(lives, has_limits), []
    for name, (life, limits) in designs.items():
        layers.append(layer("line", "series", name, x=t, y=np.exp(-life.hazard(t))))
        if limits is None or len(designs) <= MOST_SHADES:
            layers += _interval(limits, t, "same", None)
        else:
            x = life.time_of(BAR_HAZARDS)
            lower, upper = limits(x := x[x <= t[-1]])
            layers.append(layer("bars", "same", None, x=x, lower=lower, upper=upper))
    subject = with_conditions(f"{percent(level)} pointwise intervals" * has_limits, conditions)
    xlab = time_label(lives[0].estimate.unit)
    return picture(heading, subject, xlab, "reliability", layers, **_AXES)


def _times(lives: list[AnyLife], has_limits: bool) -> FloatArray:
    age, spans = lives[0].age, []
    for life in lives:
        middle, late = life.time_of(np.array([0.7, 4.0])) - age
        # A frailty's tail is very long.
        spans.append(min(late, 8 * middle) if late < np.inf else life.estimate.last_time)
    room = 1.6 if has_limits else 1.15  # for the upper limit
    return np.linspace(age, min(age + room * max(spans), lives[0].horizon), 300)


def _interval(
    limits: ReliabilityLimits | None, t: FloatArray, role: Role, label: str | None
) -> list[Layer]:
    if limits is None:
        return []
    lower, upper = limits(t)
    return [layer("shade", role, label, x=t, lower=lower, upper=upper)]
