"""Pictures of a fit: its load, its hazards and its baseline on Weibull paper."""

from typing import Any

import numpy as np

from .._base.summary import percent, spread_rows
from .._data.loads import KnownLoad
from .._data.shapes import shape_of
from .._estimators.estimate import Estimate, estimate
from .._estimators.known_shape import KnownShape
from .._estimators.nonparametric import Nonparametric, curve_of
from .axes import CONTRAST, ESTIMATE, GUIDE, MOST_POINTS, plain_log_axis, prepare, stage_colours

_PAPER = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999])


def plot_load(found: Estimate, intervals: Any, ax: Any) -> Any:
    ax = prepare(
        ax, f"Load by stage: {found.title}", "stage", "alpha, the factor on each survivor's hazard"
    )
    rows = spread_rows(found.stages, MOST_POINTS)
    stages, alpha = rows + 1, found.alpha[rows]
    ax.axhline(1, color=GUIDE, lw=1, label="no load sharing")
    if found.kind != "records" and found.load.name != "equal":
        ax.plot(
            stages, found.n / (found.n - rows), "--", color=CONTRAST, lw=1, label="equal sharing"
        )
    ax.plot(stages, alpha, "o", color=ESTIMATE, ms=5 if rows.size < 50 else 2, label="alpha")
    limits = np.vstack([alpha, alpha])
    if found.psi.size > found.own:
        # Each alpha moves one way with its parameter, so the limits carry over.
        with np.errstate(all="ignore"):
            limits = np.sort(
                found.alpha_at(found.line_at(np.transpose(list(intervals.values())))), axis=0
            )
        limits = np.where(np.isnan(limits), np.array([[0], [np.inf]]), limits)[:, rows]
    shown = np.append(limits[np.isfinite(limits)], [1, *alpha])
    top = 1.15 * shown.max()
    if found.psi.size > found.own:
        label = f"{percent(intervals.level)} {intervals.method} interval"
        ax.vlines(stages, *np.minimum(limits, top), color=ESTIMATE, label=label)
    if top > 30 and alpha.min() > 0:
        plain_log_axis(ax, "y")
    else:
        ax.set_ylim(0, top)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.legend(loc="best")
    return ax


def plot_hazard(found: Estimate, ax: Any) -> Any:
    baseline, stepped = found.baseline, isinstance(found.baseline, Nonparametric)
    quantity = "cumulative hazard" if stepped else "hazard"
    ax = prepare(ax, f"Hazard by stage: {found.title}", "time", f"{quantity} of each survivor")
    t = np.linspace(0, found.data._time.max(), 401)[1:]
    stages = spread_rows(found.stages)
    for stage, colour in zip(stages, stage_colours(stages.size), strict=True):
        if isinstance(baseline, KnownShape):
            height = np.exp(found.psi[0]) * shape_of(baseline.shapes, stage).hazard(t)
        else:
            height = baseline.cumhaz(found, t) * (1 if stepped else found.psi[1] / t)
        ax.plot(t, found.alpha[stage] * height, color=colour, label=f"stage {stage + 1}")
    ax.set(xlim=(0, t[-1]), ylim=(0, None))
    ax.legend(loc="best")
    return ax


def plot_probability(found: Estimate, ax: Any) -> Any:
    """The points are under the fitted load, so that only the baseline's form is in question."""
    ax = prepare(ax, f"Weibull paper: {found.title}", "time", "probability of failure")
    load = KnownLoad(np.array(found.alpha)) if found.psi.size > found.own else found.load
    curve = curve_of(estimate(found.data, Nonparametric(), load))
    rows = np.unique(np.geomspace(1, curve.time.size - 1, MOST_POINTS).round().astype(int))
    middle = (curve.cumhaz[rows] + curve.cumhaz[rows - 1]) / 2
    if found.own:
        t = np.geomspace(curve.time[1], curve.time[-1], 200)
        ax.plot(t, found.baseline.cumhaz(found, t), color=CONTRAST, label="fitted baseline")
    ax.plot(curve.time[rows], middle, "o", color=ESTIMATE, ms=3.5, label="nonparametric estimate")
    plain_log_axis(ax, "x")
    ax.set_yscale("log")
    limits = ax.get_ylim()
    ax.set_yticks(-np.log1p(-_PAPER), [percent(p) for p in _PAPER])
    ax.set_yticks([], minor=True)
    ax.set_ylim(limits)
    ax.legend(loc="upper left")
    return ax
