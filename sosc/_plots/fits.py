"""Pictures of a fit: its load, its hazards and its baseline on probability paper."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import EstimationError
from .._base.summary import counted, number, percent, spread_rows
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
from .._models.curves import FormulaCurve
from .._models.families import FAMILIES, Can
from .._models.loads import KnownLoad
from .._uncertainty.choice import Choice, uncertainty_of
from .._uncertainty.pointwise import FailureProbability
from .layers import MOST_POINTS, Picture, layer, picture, time_label

_PAPER = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999])


def load_picture(found: Estimate, intervals: Any = None) -> Picture:
    model = found.model
    rows = spread_rows(model.stages, MOST_POINTS)
    stages, alpha = rows + 1, model.alpha[rows]
    layers = [layer("level", "guide", "no load sharing", y=1.0)]
    if found.design.kind != "records" and model.load.name != "equal":
        equal = model.n / (model.n - rows)
        layers.append(layer("dashes", "guide", "equal sharing", x=stages, y=equal))
    shown = np.append(1, alpha)
    if intervals is not None and not model.load.is_known:
        lower, upper = limits = model.alpha_limits(np.transpose(list(intervals.values())))[:, rows]
        label = f"{percent(intervals.level)} {intervals.method} interval"
        shown = np.append(shown, limits[np.isfinite(limits)])
        upper = np.minimum(upper, 2 * shown.max())  # an infinite limit runs off the top
        layers.append(layer("bars", "estimate", label, x=stages, lower=lower, upper=upper))
    layers.append(layer("points", "estimate", "alpha", x=stages, y=alpha))
    top = 1.4 * shown.max()
    log = top > 30 and alpha.min() > 0
    return picture(
        "Load by stage",
        model.title,
        "stage (failures so far, plus 1)",
        "alpha, the factor on each survivor's hazard",
        layers,
        ylim=np.array([shown[shown > 0].min() if log else 0, top]),
        log="y" if log else "",
    ) | {"counted": True, "corner": "upper left"}  # where stage 1 leaves room beside the bars


def hazard_picture(found: Estimate) -> Picture:
    model, curve, stepped = found.model, found.curve, found.can(Can.STEPS)
    t = np.linspace(0, found.last_time, 401)[1:]
    layers = []
    for stage in spread_rows(model.stages):
        height = curve.hazard(t, stage) if isinstance(curve, FormulaCurve) else curve.cumhaz(t)
        y = model.alpha[stage] * height
        layers.append(layer("line", "series", f"stage {stage + 1}", x=t, y=y, steps=stepped))
    quantity = "cumulative hazard" if stepped else "hazard"
    heading, ylab = f"{quantity.capitalize()} by stage", f"{quantity} of each survivor"
    drawn = picture(heading, _subject(found), time_label(found.unit), ylab, layers)
    return drawn | {"from_zero": True}


def probability_picture(found: Estimate, level: float) -> Picture:
    """Heights are cumulative hazards. The family's paper places them, so that it is straight."""
    times, height = _plotting_positions(found)
    last, smooth = found.last_time, found.can(Can.FORMULA)
    t = np.geomspace(times.min(initial=0.9 * last), times[-1] if times.size else last, 200)
    t = t if smooth or not times.size else times
    shown = np.append(height, found.curve.cumhaz(t[[0, -1]]))
    shown = np.append(shown[(shown > 0) & (shown < np.inf)], [] if height.size else [0.1, 1])
    limits = np.array([shown.min() / 3, shown.max() * 1.6])
    cdf = FailureProbability(found, t)
    with np.errstate(divide="ignore"):
        edges = -np.log1p(-uncertainty_of(cdf, Choice(), level).limits(cdf, level))
    lower, upper = edges.clip(limits[0] / 2, limits[1] * 2)
    interval = f"{percent(level)} pointwise limits"
    layers = [
        layer("shade", "estimate", interval, x=t, lower=lower, upper=upper, steps=not smooth),
        layer("points", "estimate", "nonparametric estimate", x=times, y=height),
    ]
    if smooth:
        layers.append(layer("line", "contrast", "fitted baseline", x=t, y=found.curve.cumhaz(t)))
    family = found.model.family.name.rpartition(".")[2].capitalize()
    drawn = picture(
        f"{'Weibull' if found.can(Can.RESCALE) else family} probability plot",
        _subject(found),
        time_label(found.unit),
        "probability of failure",
        layers,
        log="xy",
        ylim=limits,
    )
    ticks = {"at": -np.log1p(-_PAPER), "labels": list(map(percent, _PAPER))}
    return drawn | {"ticks": ticks, "facts": _facts(found)} | _paper(found)


def _plotting_positions(found: Estimate) -> tuple[Any, Any]:
    """Under the fitted load, so that only the baseline's form is in question."""
    model = found.model
    known = (
        model.load
        if model.load.is_known or model.load.by_size
        else KnownLoad(np.array(model.alpha))
    )
    try:
        curve = refit(found, FAMILIES["nonparametric"], known, found.data).steps
    except EstimationError:  # without a formula a term may have no estimate, so take the fit's
        first = model.parts.load if known is model.load else model.parts.coefficients
        psi = np.array(model.psi[first.start :])
        held = replace(model, family=FAMILIES["nonparametric"], load=known, psi=psi)
        curve = found._replace(model=held, flat_cov=np.zeros(psi.size**2)).steps
    rows = np.unique(np.geomspace(1, max(curve.time.size - 1, 1), MOST_POINTS).round().astype(int))
    rows = rows[rows < curve.time.size]
    height = (curve.height[rows] + curve.height[rows - curve.is_known_between]) / 2
    if found.can(Can.FORMULA) and found.history.is_late:
        height += found.curve.cumhaz(found.history.entries.min(keepdims=True))  # unseen so far
    return curve.time[rows][height > 0], height[height > 0]


def _paper(found: Estimate) -> Picture:
    if found.can(Can.RESCALE):
        return {}
    height = np.geomspace(1e-8, 30, 1_000)
    place = found.curve.time_of(height)
    usable = (np.diff(place, prepend=0) > 0) & (place < np.inf)
    return {"paper": {"height": height[usable], "place": place[usable]}} if usable.sum() > 1 else {}


def _facts(found: Estimate) -> list[str]:
    sample, values = found.data, zip(found.model.names, found.parameters.values, strict=True)
    parameters = [f"{name} {number(value)}" for name, value in values]
    listed = ", ".join(parameters[:8] + ["..."] * (len(parameters) > 8))
    if found.setting.values:  # the parameters do not follow `at`
        listed = f"at {found.reference.conditions or 'the load as fitted'}: {listed}"
    counts = f"{counted(sample.failures, 'failure')}, {counted(sample.suspensions, 'suspension')}"
    return [listed, counts] if parameters else [counts]


def _subject(found: Estimate) -> str:
    model = found.model
    return f"{model.family.name} baseline, {model.load.title}" + f", at {found.conditions}" * bool(
        found.conditions
    )
