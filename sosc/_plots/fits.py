"""Pictures of a fit: its load, its hazards and its baseline on Weibull paper."""

from typing import Any

import numpy as np

from .._base.summary import percent, spread_rows
from .._estimators.estimate import Estimate
from .._estimators.fitting import estimate
from .._models.families import FAMILIES, Can
from .._models.loads import KnownLoad
from .layers import MOST_POINTS, Picture, layer, picture

_PAPER = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999])


def load_picture(found: Estimate, intervals: Any) -> Picture:
    model = found.model
    rows = spread_rows(model.stages, MOST_POINTS)
    stages, alpha = rows + 1, model.alpha[rows]
    layers = [layer("level", "guide", "no load sharing", y=1.0)]
    if found.design.kind != "records" and model.load.name != "equal":
        equal = model.n / (model.n - rows)
        layers.append(layer("dashes", "contrast", "equal sharing", x=stages, y=equal))
    shown = np.append(1, alpha)
    if not model.load.is_known:
        with np.errstate(all="ignore"):  # each alpha moves one way with its parameter
            ends = model.alpha_at(model.line_at(np.transpose(list(intervals.values()))))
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
        f"Load by stage: {model.title}",
        "stage",
        "alpha, the factor on each survivor's hazard",
        layers,
        ylim=np.array([shown[shown > 0].min() if log else 0, top]),
        log="y" if log else "",
    ) | {"counted": True}


def hazard_picture(found: Estimate) -> Picture:
    model, stepped = found.model, found.can(Can.STEPS)
    t = np.linspace(0, found.events.last_time, 401)[1:]
    layers = []
    for stage in spread_rows(model.stages):
        if stepped:
            height = found.curve.cumhaz(t)
        else:
            height = model.family.hazard(model.theta, model.origin, t, stage)
        y = model.alpha[stage] * height
        layers.append(layer("line", "stage", f"stage {stage + 1}", x=t, y=y, steps=stepped))
    quantity = "cumulative hazard" if stepped else "hazard"
    title = f"Hazard by stage: {model.title}"
    return picture(title, "time", f"{quantity} of each survivor", layers) | {"from_zero": True}


def probability_picture(found: Estimate) -> Picture:
    """The points are under the fitted load, so that only the baseline's form is in question."""
    model = found.model
    known = model.load if model.load.is_known else KnownLoad(np.array(model.alpha))
    curve = estimate(found.data, FAMILIES["nonparametric"], known).steps
    rows = np.unique(np.geomspace(1, curve.time.size - 1, MOST_POINTS).round().astype(int))
    middle = (curve.height[rows] + curve.height[rows - 1]) / 2
    layers = [layer("points", "estimate", "nonparametric estimate", x=curve.time[rows], y=middle)]
    if found.can(Can.FORMULA):
        t = np.geomspace(curve.time[1], curve.time[-1], 200)
        layers.append(layer("line", "contrast", "fitted baseline", x=t, y=found.curve.cumhaz(t)))
    title = f"Weibull paper: {model.title}"
    ticks = {"at": -np.log1p(-_PAPER), "labels": [percent(p) for p in _PAPER]}
    return picture(title, "time", "probability of failure", layers, log="xy") | {"ticks": ticks}
