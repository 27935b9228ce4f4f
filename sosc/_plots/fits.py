"""Pictures of a fit: its load, its hazards and its baseline on probability paper."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

import numpy as np

from .._base.checks import SAME_TIME, FloatArray
from .._base.errors import EstimationError
from .._base.summary import counted, number, percent, spread_rows
from .._estimators.estimate import Estimate
from .._estimators.expected import legs_of
from .._estimators.fitting import refit
from .._models.exposed_curves import AgeingCurve
from .._models.families import FAMILIES, Can
from .._models.loads import KnownLoad
from .._uncertainty.choice import Choice, uncertainty_of
from .._uncertainty.pointwise import FailureProbability
from .layers import MOST_POINTS, Paper, Picture, Ticks, layer, picture, time_label

_PAPER = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999])


class ParameterLimits(Protocol):
    """Confidence intervals, such as `Fit.confint` gives."""

    @property
    def level(self) -> float: ...

    @property
    def method(self) -> str: ...

    def values(self) -> Iterable[tuple[float, float]]: ...


def load_picture(estimate: Estimate, intervals: ParameterLimits | None = None) -> Picture:
    model = estimate.model
    rows = spread_rows(model.stages, MOST_POINTS)
    stages, alpha = rows + 1, model.alpha[rows]
    layers = [layer("level", "guide", "no load sharing", y=1.0)]
    if estimate.design.kind != "records" and model.load.name != "equal":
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
        f"alpha, the factor on each survivor's {'ageing' if model.effects.ages else 'hazard'}",
        layers,
        ylim=np.array([shown[shown > 0].min() if log else 0, top]),
        log="y" if log else "",
    ) | {"counted": True, "corner": "upper left"}  # where stage 1 leaves room beside the bars


def hazard_picture(estimate: Estimate) -> Picture:
    model = estimate.model
    curve = estimate.curve
    if model.effects.ages and not model.never_fails:  # each line is for a life in that stage
        curve = AgeingCurve(model, estimate.cov, curve.focus, curve.course)
    stepped = estimate.can(Can.STEPS)
    t = np.linspace(0, estimate.last_time, 401)[1:]
    layers = []
    for stage in spread_rows(model.stages):
        height = curve.hazard(t, stage) if not stepped else curve.cumhaz(t)
        y = model.alpha[stage] * height
        layers.append(layer("line", "series", f"stage {stage + 1}", x=t, y=y, steps=stepped))
    quantity = "cumulative hazard" if stepped else "hazard"
    heading = f"{quantity.capitalize()} by stage"
    ylab = f"{quantity} of each survivor"
    drawn = picture(heading, _subject(estimate), time_label(estimate.unit), ylab, layers)
    return drawn | {"from_zero": True}


def probability_picture(estimate: Estimate, level: float) -> Picture:
    """The y values are cumulative hazards, on paper that makes the fitted baseline straight."""
    times, height = _plotting_positions(estimate)
    last, smooth = estimate.last_time, estimate.can(Can.FORMULA)
    t = np.geomspace(times.min(initial=0.9 * last), times[-1] if times.size else last, 200)
    t = t if smooth or not times.size else times
    shown = np.append(height, estimate.curve.cumhaz(t[[0, -1]]))
    shown = np.append(shown[(shown > 0) & (shown < np.inf)], [] if height.size else [0.1, 1])
    limits = np.array([shown.min() / 3, shown.max() * 1.6])
    cdf = FailureProbability(estimate, t)
    with np.errstate(divide="ignore"):
        edges = -np.log1p(-uncertainty_of(cdf, Choice(), level).limits(cdf, level))
    lower, upper = edges.clip(limits[0] / 2, limits[1] * 2)
    interval = f"{percent(level)} pointwise limits"
    layers = [
        layer("shade", "estimate", interval, x=t, lower=lower, upper=upper, steps=not smooth),
        layer("points", "estimate", "nonparametric estimate", x=times, y=height),
    ]
    if smooth:
        layers.append(layer("line", "contrast", "fitted baseline", x=t, y=estimate.curve.cumhaz(t)))
    family = estimate.model.family.name.rpartition(".")[2].capitalize()
    drawn = picture(
        f"{'Weibull' if _has_weibull_paper(estimate) else family} probability plot",
        _subject(estimate),
        time_label(estimate.unit),
        "probability of failure",
        layers,
        log="xy",
        ylim=limits,
    )
    ticks: Ticks = {"at": -np.log1p(-_PAPER), "labels": list(map(percent, _PAPER))}
    if paper := _paper(estimate):
        drawn["paper"] = paper
    return drawn | {"ticks": ticks, "facts": _facts(estimate), "corner": "upper left"}


def _plotting_positions(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Times and nonparametric cumulative hazards, for the points of a probability plot.

    They are estimated under the fitted load, so that only the baseline's form is in question.
    """
    model = estimate.model
    if model.effects.ages or (estimate.history.courses and estimate.can(Can.FORMULA)):
        return _positions_by_own_scale(estimate)
    known = (
        model.load
        if model.load.is_known or model.load.by_size
        else KnownLoad(np.array(model.alpha))
    )
    try:
        curve = refit(estimate, FAMILIES["nonparametric"], known, estimate.data).steps
    except EstimationError:  # a term may have no nonparametric estimate, so keep the fit's
        first = model.parts.load if known is model.load else model.parts.coefficients
        psi = np.array(model.psi[first.start :])
        held = replace(model, family=FAMILIES["nonparametric"], load=known, psi=psi)
        curve = estimate._replace(model=held, flat_cov=np.zeros(psi.size**2)).steps
    rows = np.unique(np.geomspace(1, max(curve.time.size - 1, 1), MOST_POINTS).round().astype(int))
    rows = rows[rows < curve.time.size]
    height = (curve.height[rows] + curve.height[rows - curve.is_known_between]) / 2
    if estimate.can(Can.FORMULA) and not estimate.history.is_watched_from_new:
        # The data says nothing of the hazard before the first entry, so take the fit's.
        height += estimate.curve.cumhaz(estimate.history.entries.min(keepdims=True))
    return curve.time[rows][height > 0], height[height > 0]


def _positions_by_own_scale(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Where the baseline cannot be left out of the fit, the other parameters stay as they are.

    The points are then Nelson and Aalen's, by effective age or by the weights at risk.
    """
    model, base = estimate.model, estimate.reference.curve
    if model.effects.ages:
        legs = legs_of(estimate)
        ages = np.sort(legs.stop_age[legs.failed])
        at_risk = sum(
            sign * (legs.at_risk.sum() - _summed_before(edges, legs.at_risk, ages))
            for sign, edges in ((1, legs.stop_age), (-1, legs.start_age))
        )
        jumps = 1 / np.maximum(at_risk, 1)
        height = np.cumsum(jumps) - jumps / 2 + base.cumhaz(legs.start_age.min(keepdims=True))
    else:
        psi = np.array(model.psi[model.parts.load.start :])
        held = replace(model, family=FAMILIES["nonparametric"], psi=psi, fixed={}, prior={})
        steps = estimate.reference._replace(model=held, flat_cov=np.zeros(psi.size**2)).steps
        ages, height = steps.time[1:], (steps.height[1:] + steps.height[:-1]) / 2
    rows = np.unique(np.geomspace(1, max(ages.size, 1), MOST_POINTS).astype(int))[: ages.size] - 1
    fitted = base.cumhaz(ages[rows])
    moved = estimate.curve.time_of(fitted)  # when a component at the setting is as far along
    return moved, height[rows]


def _summed_before(edges: FloatArray, weights: FloatArray, ages: FloatArray) -> FloatArray:
    order = np.argsort(edges)
    before = np.searchsorted(edges[order], ages * (1 - SAME_TIME))
    return np.append(0, np.cumsum(weights[order]))[before]


def _paper(estimate: Estimate) -> Paper | None:
    """None where plain logarithmic axes serve."""
    if _has_weibull_paper(estimate):
        return None
    height = np.geomspace(1e-8, 30, 1_000)
    place = estimate.curve.time_of(height)
    usable = (np.diff(place, prepend=0) > 0) & (place < np.inf)
    return {"height": height[usable], "place": place[usable]} if usable.sum() > 1 else None


def _has_weibull_paper(estimate: Estimate) -> bool:
    return Can.RESCALE in estimate.model.family.can


def _facts(estimate: Estimate) -> list[str]:
    sample, values = (
        estimate.data,
        zip(estimate.model.names, estimate.parameters.values, strict=True),
    )
    parameters = [f"{name} {number(value)}" for name, value in values]
    listed = ", ".join(parameters[:8] + ["..."] * (len(parameters) > 8))
    if estimate.setting.values:  # the parameters do not follow `at`
        listed = f"at {estimate.reference.conditions or 'the load as fitted'}: {listed}"
    counts = f"{counted(sample.failures, 'failure')}, {counted(sample.suspensions, 'suspension')}"
    return [listed, counts] if parameters else [counts]


def _subject(estimate: Estimate) -> str:
    model = estimate.model
    subject = f"{model.family.name} baseline, {model.load.title}" + " on age" * model.effects.ages
    return f"{subject}, at {estimate.conditions}" if estimate.conditions else subject
