"""The residual precedence curve."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.summary import percent
from .axes import ESTIMATE, GUIDE, SHADE, literal, prepare

FEWEST_JOINED = 6  # a line through fewer points would suggest values that were not computed


def plot_precedence(
    ax: Any, columns: Mapping[str, np.ndarray], level: float, method: str, x_name: str, y_name: str
) -> Any:
    ax = prepare(
        ax, "Residual precedence", "age t", f"P({x_name} outlives {y_name} | both survive t)"
    )
    rows = np.argsort(columns["t"])
    rows = rows[np.isfinite(columns["t"][rows])]
    t, estimate, lower, upper = (columns[key][rows] for key in ("t", "estimate", "lower", "upper"))
    line = {"color": ESTIMATE, "label": f"{method} estimate"}
    shade = {"color": ESTIMATE, "label": f"{percent(level)} pointwise interval"}
    if np.count_nonzero(~np.isnan(estimate)) < FEWEST_JOINED:
        ax.plot(t, estimate, "o", **line)
        ax.vlines(t, lower, upper, linewidth=6, alpha=SHADE, **shade)
    else:
        steps = method == "empirical"
        ax.plot(t, estimate, drawstyle="steps-post" if steps else "default", **line)
        ax.fill_between(
            t, lower, upper, step="post" if steps else None, linewidth=0, alpha=SHADE, **shade
        )
    ax.axhline(0.5, color=GUIDE, linestyle="--", linewidth=1)
    ax.set_ylim(-0.08, 1.08)
    for name, height in ((x_name, 1.04), (y_name, -0.04)):
        ax.text(
            0.01,
            height,
            literal(f"{name} lasts longer"),
            transform=ax.get_yaxis_transform(),
            color=GUIDE,
            fontsize="small",
            verticalalignment="center",
        )
    ax.legend(fontsize="small")
    return ax
