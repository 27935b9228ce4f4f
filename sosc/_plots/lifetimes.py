"""A system's reliability, beside what independent components would give."""

from typing import Any

import numpy as np

from .._inference.prediction import Passage
from .axes import CONTRAST, ESTIMATE, SHADE, prepare


def plot_lifetime(passage: Passage, title: str, ax: Any) -> Any:
    ax = prepare(ax, title, "time", "reliability")
    span = passage.time_of(np.array([4.0]))[0] - passage.age
    if span == np.inf:
        span = passage.estimate.data._time.max()
    t = np.linspace(passage.age, min(passage.age + 1.6 * span, passage.horizon), 500)
    lower, upper = passage.reliability_limits(t, 0.95)
    ax.plot(t, np.exp(-passage.hazard(t)), color=ESTIMATE, label="with the fitted load")
    ax.fill_between(
        t, lower, upper, color=ESTIMATE, alpha=SHADE, lw=0, label="95% pointwise interval"
    )
    independent = np.exp(-passage.independent_hazard(t))
    ax.plot(t, independent, "--", color=CONTRAST, label="independent components")
    ax.set_ylim(0, 1.02)
    ax.margins(x=0)
    ax.legend(loc="best")
    return ax
