"""The baseline's cdf inside its band."""

from typing import Any

import numpy as np

from .._base.summary import percent, spread_rows
from .axes import ESTIMATE, MOST_POINTS, SHADE, prepare


def plot_band(band: Any, ax: Any) -> Any:
    title = "Life of a component while all its fellows work"
    ax = prepare(ax, title, "time", "probability of failure")
    step = None
    if band._model is None:
        rows, step = spread_rows(band.t.size, MOST_POINTS), "post"
        t, estimate = np.append(0, band.t[rows]), np.append(0, band.estimate[rows])
    else:
        t = np.linspace(0, band.t[-1], 400)
        estimate = -np.expm1(-band._model.baseline.cumhaz(band._model, t))
    lower, upper = band.evaluate(t)
    label = f"{percent(band.level)} simultaneous band ({band.method})"
    ax.plot(
        t, estimate, color=ESTIMATE, drawstyle="steps-post" if step else "default", label="estimate"
    )
    ax.fill_between(t, lower, upper, step=step, color=ESTIMATE, alpha=SHADE, lw=0, label=label)
    ax.set(xlim=(0, 1.02 * t[-1]), ylim=(0, min(1.01, 1.25 * upper.max())))
    ax.legend(loc="best")
    return ax
