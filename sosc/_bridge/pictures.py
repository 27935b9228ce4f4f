"""The numbers behind each plot, as layers that r/R/draw.R draws in base graphics."""

from typing import Any

import numpy as np

import sosc

from .._api.intervals import quick_intervals
from .._base.checks import FloatArray, as_choice
from .._base.errors import DataError
from .._base.summary import percent, spread_rows
from .._data.loads import KnownLoad
from .._data.shapes import shape_of
from .._estimators.estimate import estimate
from .._estimators.known_shape import KnownShape
from .._estimators.nonparametric import Nonparametric, curve_of
from .._plots.axes import MOST_POINTS
from .._plots.fits import _PAPER
from .._plots.precedence import FEWEST_JOINED

Picture = dict[str, Any]


def _layer(kind: str, role: str, label: str | None, **numbers: Any) -> dict[str, Any]:
    """`role` picks the colour: "estimate", "contrast", "guide", or the next "stage"."""
    return {"kind": kind, "role": role, "label": label, **numbers}


def _picture(main: str, xlab: str, ylab: str, layers: list[Any], **axes: Any) -> Picture:
    """`axes` are further arguments of R's plot()."""
    return {"axes": {"main": main, "xlab": xlab, "ylab": ylab, **axes}, "layers": layers}


def band(band: sosc.Band) -> Picture:
    stepped = band._model is None
    if band._model is None:
        rows = spread_rows(band.t.size, MOST_POINTS)
        t, centre = np.append(0, band.t[rows]), np.append(0, band.estimate[rows])
    else:
        t = np.linspace(0, band.t[-1], 400)
        centre = sosc.Fit(band._model, ()).cdf(t)
    lower, upper = band.evaluate(t)
    label = f"{percent(band.level)} simultaneous band ({band.method})"
    layers = [
        _layer("shade", "estimate", label, x=t, lower=lower, upper=upper, steps=stepped),
        _layer("line", "estimate", "estimate", x=t, y=centre, steps=stepped),
    ]
    title = "Life of a component while all its fellows work"
    return _picture(title, "time", "probability of failure", layers)


def load(fit: sosc.Fit) -> Picture:
    found = fit._estimate
    rows = spread_rows(found.stages, MOST_POINTS)
    stages, alpha = rows + 1, found.alpha[rows]
    layers = [_layer("level", "guide", "no load sharing", y=1.0)]
    if found.kind != "records" and found.load.name != "equal":
        equal = found.n / (found.n - rows)
        layers.append(_layer("dashes", "contrast", "equal sharing", x=stages, y=equal))
    shown = np.append(1, alpha)
    if found.psi.size > found.own:
        intervals = quick_intervals(found)
        with np.errstate(all="ignore"):  # each alpha moves one way with its parameter
            ends = found.alpha_at(found.line_at(np.transpose(list(intervals.values()))))
        limits = np.sort(ends, axis=0)
        lower, upper = limits = np.where(np.isnan(limits), [[0.0], [np.inf]], limits)[:, rows]
        label = f"{percent(intervals.level)} {intervals.method} interval"
        layers.append(_layer("bars", "estimate", label, x=stages, lower=lower, upper=upper))
        shown = np.append(shown, limits[np.isfinite(limits)])
    layers.append(_layer("points", "estimate", "alpha", x=stages, y=alpha))
    top = 1.15 * shown.max()
    log = top > 30 and alpha.min() > 0
    return _picture(
        f"Load by stage: {found.title}",
        "stage",
        "alpha, the factor on each survivor's hazard",
        layers,
        ylim=np.array([shown[shown > 0].min() if log else 0, top]),
        log="y" if log else "",
    ) | {"counted": True}


def hazard(fit: sosc.Fit) -> Picture:
    found = fit._estimate
    stepped = isinstance(found.baseline, Nonparametric)
    t = np.linspace(0, found.data._time.max(), 401)[1:]
    layers = []
    for stage in spread_rows(found.stages):
        if isinstance(found.baseline, KnownShape):
            height = fit.params["rate"] * shape_of(found.baseline.shapes, stage).hazard(t)
        else:
            height = fit.cumhaz(t) * (1 if stepped else fit.params["shape"] / t)
        y = found.alpha[stage] * height
        layers.append(_layer("line", "stage", f"stage {stage + 1}", x=t, y=y, steps=stepped))
    quantity = "cumulative hazard" if stepped else "hazard"
    title = f"Hazard by stage: {found.title}"
    return _picture(title, "time", f"{quantity} of each survivor", layers) | {"from_zero": True}


def probability(fit: sosc.Fit) -> Picture:
    """The points are under the fitted load, so that only the baseline's form is in question."""
    found = fit._estimate
    known = KnownLoad(np.array(found.alpha)) if found.psi.size > found.own else found.load
    curve = curve_of(estimate(found.data, Nonparametric(), known))
    rows = np.unique(np.geomspace(1, curve.time.size - 1, MOST_POINTS).round().astype(int))
    middle = (curve.cumhaz[rows] + curve.cumhaz[rows - 1]) / 2
    layers = [_layer("points", "estimate", "nonparametric estimate", x=curve.time[rows], y=middle)]
    if found.own:
        t = np.geomspace(curve.time[1], curve.time[-1], 200)
        layers.append(_layer("line", "contrast", "fitted baseline", x=t, y=fit.cumhaz(t)))
    title = f"Weibull paper: {found.title}"
    ticks = {"at": -np.log1p(-_PAPER), "labels": [percent(p) for p in _PAPER]}
    return _picture(title, "time", "probability of failure", layers, log="xy") | {"ticks": ticks}


def lifetime(life: sosc.Lifetime) -> Picture:
    passage = life._passage
    span = passage.time_of(np.array([4.0]))[0] - life.age
    if span == np.inf:
        span = passage.estimate.data._time.max()
    t = np.linspace(life.age, min(life.age + 1.6 * span, passage.horizon), 500)
    lower, upper = life.interval(t)
    independent = np.exp(-passage.independent_hazard(t))
    layers = [
        _layer("shade", "estimate", "95% pointwise interval", x=t, lower=lower, upper=upper),
        _layer("line", "estimate", "with the fitted load", x=t, y=life.sf(t)),
        _layer("dashes", "contrast", "independent components", x=t, y=independent),
    ]
    return _picture(life._title, "time", "reliability", layers, ylim=np.array([0.0, 1.0]))


def region(region: sosc.Region, params: Any) -> Picture:
    found, names = region._estimate, region.names
    chosen = names[-2:] if params is None else np.ravel(params).tolist()
    pair = [names.index(as_choice(name, "parm", names)) for name in chosen]
    if len(set(pair)) != 2 or len(pair) != 2:
        raise DataError(
            f"a contour needs two of the parameters {', '.join(names)}: for one, use confint()"
        )
    parameters = found.parameters

    def survey(box: FloatArray, points: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        line = np.tile(parameters.line, (points, points, 1))
        first, second = np.linspace(box[0], box[1], points).T
        line[..., pair[0]], line[..., pair[1]] = first[:, None], second
        values = found.values_at(line)
        heights = region._excess(values.reshape(-1, len(names))).reshape(points, points)
        return line[..., pair], values[..., pair], heights

    # A coarse look finds the region, and a fine one draws it.
    centre = np.clip(np.nan_to_num(parameters.line, posinf=5, neginf=-5), -700, 700)
    box = centre[pair] + np.outer([-8, 8], np.nan_to_num(parameters.line_stderr, nan=2.0)[pair])
    line, _, heights = survey(box, 41)
    if (heights <= 0).any():
        inside, margin = line[heights <= 0], (box[1] - box[0]) / 30
        box = np.array([inside.min(axis=0) - margin, inside.max(axis=0) + margin])
    _, values, heights = survey(box, 90)
    x, columns = np.unique(values[:, 0, 0], return_index=True)
    y, rows = np.unique(values[0, :, 1], return_index=True)
    z = np.clip(np.nan_to_num(heights[np.ix_(columns, rows)], nan=1e3), -1e3, 1e3)
    z[[0, -1]] = z[:, [0, -1]] = 1e3  # closes a contour that runs off the grid
    at = parameters.values[pair]
    layers = [
        _layer("contour", "estimate", None, x=x, y=y, z=z),
        _layer("points", "estimate", None, x=at[0], y=at[1]),
    ]
    title = region._title + (", sliced at the other estimates" if len(names) > 2 else "")
    return _picture(title, names[pair[0]], names[pair[1]], layers)


def residuals(stage: Any, residual: Any, failed: Any) -> Picture:
    stage, residual, failed = np.atleast_1d(stage, residual, failed)
    stages = np.unique(stage).astype(int)
    layers = [_layer("diagonal", "guide", "the model")]
    for group in np.array_split(stages, min(stages.size, 6)):
        members = np.flatnonzero(np.isin(stage, group))
        members = members[np.argsort(residual[members])]
        cumhaz = np.cumsum(failed[members] / np.arange(members.size, 0, -1))
        rows = spread_rows(members.size, MOST_POINTS)
        label = f"stage {group[0]}" if group.size == 1 else f"stages {group[0]} to {group[-1]}"
        x, y = np.append(0, residual[members][rows]), np.append(0, cumhaz[rows])
        layers.append(_layer("line", "stage", label, x=x, y=y, steps=True))
    return _picture("Residuals by stage", "residual", "cumulative hazard of the residuals", layers)


def precedence(result: sosc.Precedence, x_name: str, y_name: str) -> Picture:
    rows = np.argsort(result.t)
    rows = rows[np.isfinite(result.t[rows] + result.estimate[rows])]
    if rows.size == 0:
        raise DataError("there is no estimate to plot: give times that both samples outlive")
    common = {"x": result.t[rows], "steps": result.method == "empirical"}
    limits = {"lower": result.lower[rows], "upper": result.upper[rows]}
    around, centre = ("bars", "points") if rows.size < FEWEST_JOINED else ("shade", "line")
    layers = [
        _layer("level", "guide", "neither lasts longer", y=0.5),
        _layer(
            around, "estimate", f"{percent(result.level)} pointwise interval", **common, **limits
        ),
        _layer(centre, "estimate", f"{result.method} estimate", **common, y=result.estimate[rows]),
    ]
    ylab = f"P({x_name} outlives {y_name} | both survive t)"
    return _picture("Residual precedence", "age t", ylab, layers, ylim=np.array([0.0, 1.0]))
