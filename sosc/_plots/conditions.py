"""Pictures of a fit under several conditions."""

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.summary import percent
from .._estimators.estimate import Estimate
from .._life.system import SystemState
from .._models.effects import Term
from .._models.setting import as_setting, terms_of
from .._models.transforms import TRANSFORMS
from .._uncertainty.bands import cdf_of
from .._uncertainty.choice import confidence_limits
from .._uncertainty.lives import Quantiles, life_of
from .._uncertainty.pointwise import FailureProbability
from .layers import MOST_POINTS, Layer, Mark, Picture, Scales, layer, picture, time_label

_HAZARDS = -np.log([0.5, 0.9])  # of the median and of B10


def life_picture(estimate: Estimate, column: str | None, level: float) -> Picture:
    """A component's life against one covariate, over its values in the data and the setting."""
    term = _term_of(estimate, column)
    x = _range_of(estimate, term)
    rows = []
    for value in term.levels or x:
        setting = as_setting(estimate.model, {term.column: value}, estimate.setting)
        moved = estimate._replace(setting=setting)
        moved.first_focus  # noqa: B018 (it refuses unlike components)
        life = life_of(moved, SystemState.k_out_of_n(1, 0, 1, 1))
        limits = confidence_limits(Quantiles(life, _HAZARDS[:1]), level)
        rows.append([*life.time_of(_HAZARDS), *([] if limits is None else limits.ravel())])
    median, b10, *ends = np.where(np.isfinite(rows) & (np.array(rows) > 0), rows, np.nan).T
    around: Mark = "bars" if term.levels else "shade"
    centre: Mark = "points" if term.levels else "line"
    early: Mark = "points" if term.levels else "dashes"
    interval = f"{percent(level)} pointwise interval"
    layers = [
        *([layer(around, "estimate", interval, x=x, lower=ends[0], upper=ends[1])] if ends else []),
        layer(centre, "estimate", "median", x=x, y=median),
        layer(early, "contrast", "B10", x=x, y=b10),
        *_observed(estimate, term),
    ]
    frail = "frailty 1" * estimate.model.effects.frail
    others = ", ".join(filter(None, [estimate.setting.label(estimate.model, term.column), frail]))
    relative = term.least == term.most and term not in estimate.model.effects.all_terms
    usual = "the model's" if estimate.design.assumed else "the data's"
    xlab = f"stress, as a multiple of {usual}" if relative else term.column
    drawn = picture(
        "Component life at the initial load",
        others,
        xlab,
        time_label(estimate.unit),
        layers,
        log="xy" if term.transform == "log" else "y",
    )
    if term.levels:
        drawn["x_ticks"] = {"at": x, "labels": list(term.levels)}
    return drawn


def _term_of(estimate: Estimate, column: str | None) -> Term:
    terms = terms_of(estimate.model)
    named = (
        [term for term in terms if column in (term.column, term.text)]
        if isinstance(column, str)
        else []
    )
    if column is None and terms:
        varied = [term for term in terms if term.least < term.most] or terms
        return next((term for term in varied if term.transform), varied[0])
    if not named:
        known = ", ".join(dict.fromkeys(repr(term.column) for term in terms))
        raise DataError(
            f"covariate must be one of the fit's, {known}, not {column!r:.60}"
            if terms
            else 'life against stress needs a fit with covariates= or load="stress"'
        )
    return named[0]


def _range_of(estimate: Estimate, term: Term) -> FloatArray:
    if term.levels:
        return np.arange(float(len(term.levels)))
    ends = np.append([term.least, term.most], estimate.setting.range_of(term))
    ends = ends[0] * np.array([0.5, 1.5]) if np.ptp(ends) == 0 else ends
    forward, back, *_ = TRANSFORMS[term.transform]
    return back(np.linspace(forward(ends.min()), forward(ends.max()), 25))


def _observed(estimate: Estimate, term: Term) -> list[Layer]:
    if estimate.sample is None:
        return []
    history = estimate.history
    values = [c.values for c in history.covariates if c.name == term.column and not c.schedules]
    if not values:  # a relative stress is no column of the data, and a schedule has no one value
        return []
    failures = np.flatnonzero(history.counted)
    shown = failures[:: 1 + failures.size // MOST_POINTS]
    label = "failures, at their own load and conditions"
    return [
        layer(
            "dots",
            "guide",
            label,
            x=values[0][history.group[shown]] + 0.08 * bool(term.levels),
            y=history.stop_ages[shown],
        )
    ]


def conditions_picture(fits: list[Estimate], level: float) -> Picture:
    ends = [min(each.curve.time_of(np.array([3.0]))[0], each.curve.horizon) for each in fits]
    finite = [end for end in ends if end < np.inf] or [fits[0].last_time]
    wide = max(finite) > 30 * min(finite)
    t = (
        np.geomspace(min(finite) / 100, max(finite), 400)
        if wide
        else np.linspace(0, max(finite), 400)
    )
    layers = []
    for each in fits:
        layers.append(layer("line", "series", each.conditions, x=t, y=cdf_of(each.curve.cumhaz(t))))
        if (limits := confidence_limits(FailureProbability(each, t), level)) is not None:
            layers.append(layer("shade", "same", None, x=t, lower=limits[0], upper=limits[1]))
    title = "Component life at the initial load"
    title += "" if limits is None else f", with {percent(level)} pointwise intervals"
    scales: Scales = {"ylim": np.array([0.0, 1.0]), "log": "x" if wide else ""}
    return picture(title, "", time_label(fits[0].unit), "probability of failure", layers, **scales)
