"""Pictures of a fit: its load, its hazards and its baseline on Weibull paper."""

from typing import Any

import numpy as np

from .._base.summary import percent, spread_rows
from .._data.sample import time_label
from .._estimators.curves import FormulaCurve
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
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
    model, curve, stepped = found.model, found.curve, found.can(Can.STEPS)
    t = np.linspace(0, found.events.last_time, 401)[1:]
    layers = []
    for stage in spread_rows(model.stages):
        height = curve.hazard(t, stage) if isinstance(curve, FormulaCurve) else curve.cumhaz(t)
        y = model.alpha[stage] * height
        layers.append(layer("line", "stage", f"stage {stage + 1}", x=t, y=y, steps=stepped))
    quantity = "cumulative hazard" if stepped else "hazard"
    title = f"Hazard by stage: {_subject(found)}"
    return picture(title, time_label(found.sample), f"{quantity} of each survivor", layers) | {
        "from_zero": True
    }


def probability_picture(found: Estimate) -> Picture:
    """The points are under the fitted load, so that only the baseline's form is in question."""
    model = found.model
    known = (
        model.load
        if model.load.is_known or model.load.by_size
        else KnownLoad(np.array(model.alpha))
    )
    curve = refit(found, FAMILIES["nonparametric"], known, found.data).steps
    rows = np.unique(np.geomspace(1, max(curve.time.size - 1, 1), MOST_POINTS).round().astype(int))
    rows = rows[rows < curve.time.size]
    height = (curve.height[rows] + curve.height[rows - curve.is_known_between]) / 2
    if found.can(Can.FORMULA) and found.events.rows and found.events.is_late:
        height += found.curve.cumhaz(found.events.rows.entries.min(keepdims=True))  # unseen so far
    times, height = curve.time[rows][height > 0], height[height > 0]

    def on_paper(cumhaz: Any) -> Any:
        return cumhaz if found.can(Can.RESCALE) else found.curve.time_of(cumhaz)

    layers = [layer("points", "estimate", "nonparametric estimate", x=times, y=on_paper(height))]
    if found.can(Can.FORMULA):
        last = found.events.last_time
        t = np.geomspace(times.min(initial=0.9 * last), times[-1] if times.size else last, 200)
        layers.append(
            layer("line", "contrast", "fitted baseline", x=t, y=on_paper(found.curve.cumhaz(t)))
        )
    paper = (
        "Weibull" if found.can(Can.RESCALE) else model.family.name.rpartition(".")[2].capitalize()
    )
    at = on_paper(-np.log1p(-_PAPER))
    shown = (at > 0) & (at < np.inf)
    ticks = {"at": at[shown], "labels": [percent(p) for p in _PAPER[shown]]}
    title, xlab = f"{paper} paper: {_subject(found)}", time_label(found.sample)
    return picture(title, xlab, "probability of failure", layers, log="xy") | {"ticks": ticks}


def _subject(found: Estimate) -> str:
    model = found.model
    return f"{model.family.name} baseline, {model.load.title}" + f", at {found.conditions}" * bool(
        found.conditions
    )
