"""Pictures of a fit: its load, its hazards and its baseline on Weibull paper."""

from typing import Any

import numpy as np

from .._base.summary import percent, spread_rows
from .._estimators.estimate import Estimate, estimate
from .._estimators.known_shape import KnownShape
from .._estimators.nonparametric import Nonparametric, curve_of
from .._models.loads import KnownLoad
from .._models.shapes import shape_of
from .layers import MOST_POINTS, Picture, layer, picture

_PAPER = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999])


def load_picture(found: Estimate, intervals: Any) -> Picture:
    rows = spread_rows(found.stages, MOST_POINTS)
    stages, alpha = rows + 1, found.alpha[rows]
    layers = [layer("level", "guide", "no load sharing", y=1.0)]
    if found.kind != "records" and found.load.name != "equal":
        equal = found.n / (found.n - rows)
        layers.append(layer("dashes", "contrast", "equal sharing", x=stages, y=equal))
    shown = np.append(1, alpha)
    if found.psi.size > found.own:
        with np.errstate(all="ignore"):  # each alpha moves one way with its parameter
            ends = found.alpha_at(found.line_at(np.transpose(list(intervals.values()))))
        limits = np.sort(ends, axis=0)
        lower, upper = limits = np.where(np.isnan(limits), [[0.0], [np.inf]], limits)[:, rows]
        label = f"{percent(intervals.level)} {intervals.method} interval"
        shown = np.append(shown, limits[np.isfinite(limits)])
        upper = np.minimum(upper, 2 * shown.max())  # an infinite limit runs off the top
        layers.append(layer("bars", "estimate", label, x=stages, lower=lower, upper=upper))
    layers.append(layer("points", "estimate", "alpha", x=stages, y=alpha))
    top = 1.4 * shown.max()
    log = top > 30 and alpha.min() > 0
    return picture(
        f"Load by stage: {found.title}",
        "stage",
        "alpha, the factor on each survivor's hazard",
        layers,
        ylim=np.array([shown[shown > 0].min() if log else 0, top]),
        log="y" if log else "",
    ) | {"counted": True}


def hazard_picture(found: Estimate) -> Picture:
    stepped = isinstance(found.baseline, Nonparametric)
    t = np.linspace(0, found.data._time.max(), 401)[1:]
    layers = []
    for stage in spread_rows(found.stages):
        if isinstance(found.baseline, KnownShape):
            height = np.exp(found.psi[0]) * shape_of(found.baseline.shapes, stage).hazard(t)
        else:
            height = found.baseline.cumhaz(found, t) * (1 if stepped else found.psi[1] / t)
        y = found.alpha[stage] * height
        layers.append(layer("line", "stage", f"stage {stage + 1}", x=t, y=y, steps=stepped))
    quantity = "cumulative hazard" if stepped else "hazard"
    title = f"Hazard by stage: {found.title}"
    return picture(title, "time", f"{quantity} of each survivor", layers) | {"from_zero": True}


def probability_picture(found: Estimate) -> Picture:
    """The points are under the fitted load, so that only the baseline's form is in question."""
    known = KnownLoad(np.array(found.alpha)) if found.psi.size > found.own else found.load
    curve = curve_of(estimate(found.data, Nonparametric(), known))
    rows = np.unique(np.geomspace(1, curve.time.size - 1, MOST_POINTS).round().astype(int))
    middle = (curve.cumhaz[rows] + curve.cumhaz[rows - 1]) / 2
    layers = [layer("points", "estimate", "nonparametric estimate", x=curve.time[rows], y=middle)]
    if found.own:
        t = np.geomspace(curve.time[1], curve.time[-1], 200)
        layers.append(
            layer("line", "contrast", "fitted baseline", x=t, y=found.baseline.cumhaz(found, t))
        )
    title = f"Weibull paper: {found.title}"
    ticks = {"at": -np.log1p(-_PAPER), "labels": [percent(p) for p in _PAPER]}
    return picture(title, "time", "probability of failure", layers, log="xy") | {"ticks": ticks}
