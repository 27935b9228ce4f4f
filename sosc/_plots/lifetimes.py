"""A system's reliability, beside that of independent components or of other designs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.summary import percent
from .._uncertainty.passage import Passage
from .layers import Picture, layer, picture, time_label

_AXES = {"ylim": np.array([0.0, 1.0])}


def lifetime_picture(
    passage: Passage, limits: Callable[..., Any], title: str, level: float
) -> Picture:
    found, t = passage.estimate, _times([passage])
    whose = "assumed" if found.design.assumed else "fitted"
    independent = np.exp(-passage.independent_hazard(t))
    layers = [
        *_interval(passage, limits, t, "estimate", f"{percent(level)} pointwise interval"),
        layer("line", "estimate", f"with the {whose} load", x=t, y=np.exp(-passage.hazard(t))),
        layer("dashes", "contrast", "independent components", x=t, y=independent),
    ]
    return picture("Reliability", title, time_label(found.unit), "reliability", layers, **_AXES)


def designs_picture(
    designs: dict[str, tuple[Passage, Callable[..., Any]]], heading: str, level: float
) -> Picture:
    """Each design, by name, with its passage and its limits."""
    passages = [passage for passage, _ in designs.values()]
    found, t, layers = passages[0].estimate, _times(passages), []
    for name, (passage, limits) in designs.items():
        layers.append(layer("line", "series", name, x=t, y=np.exp(-passage.hazard(t))))
        layers += _interval(passage, limits, t, "same", None)
    heading += "" if found.design.assumed else f", with {percent(level)} pointwise intervals"
    return picture(heading, "", time_label(found.unit), "reliability", layers, **_AXES)


def _times(passages: list[Passage]) -> Any:
    age, spans = passages[0].age, []
    for passage in passages:
        middle, late = passage.time_of(np.array([0.7, 4.0])) - age
        # A frailty's tail is very long.
        spans.append(min(late, 8 * middle) if late < np.inf else passage.estimate.last_time)
    room = 1.15 if passages[0].estimate.design.assumed else 1.6  # for the upper limit
    return np.linspace(age, min(age + room * max(spans), passages[0].horizon), 300)


def _interval(
    passage: Passage, limits: Callable[..., Any], t: Any, role: str, label: str | None
) -> list[Any]:
    if passage.estimate.design.assumed:
        return []
    lower, upper = limits(t)
    return [layer("shade", role, label, x=t, lower=lower, upper=upper)]
