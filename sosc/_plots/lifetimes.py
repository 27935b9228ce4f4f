"""A system's reliability, beside what independent components would give."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.summary import percent
from .._data.sample import time_label
from .._inference.passage import Passage
from .layers import Picture, layer, picture


def lifetime_picture(
    passage: Passage, limits: Callable[..., Any], title: str, level: float
) -> Picture:
    middle, late = passage.time_of(np.array([0.7, 4.0])) - passage.age
    span = min(late, 8 * middle) if late < np.inf else late  # a frailty's tail is very long
    if span == np.inf:
        span = passage.estimate.events.last_time
    t = np.linspace(passage.age, min(passage.age + 1.6 * span, passage.horizon), 300)
    lower, upper = limits(t)
    independent = np.exp(-passage.independent_hazard(t))
    layers = [
        layer(
            "shade",
            "estimate",
            f"{percent(level)} pointwise interval",
            x=t,
            lower=lower,
            upper=upper,
        ),
        layer("line", "estimate", "with the fitted load", x=t, y=np.exp(-passage.hazard(t))),
        layer("dashes", "contrast", "independent components", x=t, y=independent),
    ]
    return picture(
        title, time_label(passage.estimate.sample), "reliability", layers, ylim=np.array([0.0, 1.0])
    )
