"""Pictures of a fit under several conditions."""

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.summary import percent
from .._estimators.estimate import Estimate
from .._estimators.expected import first_factors, row_hazards
from .._life.system import SystemState
from .._models.effects import Term
from .._models.setting import Setting, as_setting, log_factors, terms_of
from .._models.transforms import TRANSFORMS
from .._uncertainty.bands import cdf_of
from .._uncertainty.choice import confidence_limits
from .._uncertainty.lives import Quantiles, life_of
from .._uncertainty.pointwise import FailureProbability
from .layers import (
    BAR_HAZARDS,
    MOST_POINTS,
    MOST_SHADES,
    Layer,
    Mark,
    Picture,
    Scales,
    layer,
    picture,
    time_label,
)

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
    """Each component's life, as long as it would have been under the plot's other conditions and
    at the initial load."""
    if (
        estimate.sample is None
        or estimate.setting.schedules
        or estimate.history.courses is not None
    ):
        return []
    history, model = estimate.history, estimate.model
    values = [each.values for each in history.covariates if each.name == term.column]
    if not values or not np.isfinite(model.psi[model.parts.coefficients]).all():
        return []  # a relative stress is no column of the data
    x, base = values[0][history.group], estimate.reference.curve
    own = {each.text: x for each in terms_of(model) if each.column == term.column}
    firsts = {text: each[:1] for text, each in estimate.setting.values.items()}
    factors = np.exp(log_factors(Setting(firsts | own, {}).focus(model), model.psi))
    began = history.entries if history.log is None else history.log.start_age
    before = first_factors(estimate)[history.group]
    with np.errstate(all="ignore"):
        if model.effects.ages:
            lives = base.time_of(base.cumhaz(before * began) + row_hazards(estimate)) / factors
        else:
            lives = base.time_of((before * base.cumhaz(began) + row_hazards(estimate)) / factors)
    layers, is_drawn = [], (lives > 0) & (lives < np.inf)
    marks: tuple[tuple[Mark, str], ...] = ("dots", "failures"), ("arrows", "suspensions")
    for side, (mark, name) in enumerate(marks):
        rows = np.flatnonzero(is_drawn & (history.counted if side == 0 else ~history.failed))
        rows = rows[:: 1 + rows.size // MOST_POINTS]
        beside = x[rows] + 0.08 * (1 + side) * bool(term.levels)
        label = f"{name}, moved to these conditions"
        layers += [layer(mark, "guide", label, x=beside, y=lives[rows])] * bool(rows.size)
    return layers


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
        is_shaded = len(fits) <= MOST_SHADES
        x = t if is_shaded else each.curve.time_of(BAR_HAZARDS)
        x = x[(t[0] <= x) & (x <= t[-1])]
        if x.size and (limits := confidence_limits(FailureProbability(each, x), level)) is not None:
            mark: Mark = "shade" if is_shaded else "bars"
            layers.append(layer(mark, "same", None, x=x, lower=limits[0], upper=limits[1]))
    title = "Component life at the initial load"
    subject = f"{percent(level)} pointwise intervals" * (len(layers) > len(fits))
    scales: Scales = {"ylim": np.array([0.0, 1.0]), "log": "x" if wide else ""}
    return picture(
        title, subject, time_label(fits[0].unit), "probability of failure", layers, **scales
    )
