"""The pictures that R asks for by name, and draws in base graphics."""

from typing import Any

import numpy as np

import sosc

from .._api.timeline import failures_of, schedule_of, timeline_of
from .._base.checks import as_level
from .._data.labels import Labels
from .._plots import fits
from .._plots.conditions import life_picture
from .._plots.gaps import gaps_picture
from .._plots.layers import Picture
from .._plots.residuals import residuals_picture
from .operations import rows_of


def load(fit: sosc.Fit) -> Picture:
    return fit._load_picture()


def hazard(fit: sosc.Fit) -> Picture:
    return fits.hazard_picture(fit._estimate)


def probability(fit: sosc.Fit, level: Any) -> Picture:
    return fits.probability_picture(fit._estimate, as_level(level))


def failures(fit: sosc.Fit, level: Any) -> Picture:
    return failures_of(fit._estimate, level)


def gaps(fit: sosc.Fit) -> Picture:
    return gaps_picture(fit._estimate)


def timeline(sample: sosc.Sample, systems: Any, labels: Any) -> Picture:
    return timeline_of(_labelled(sample, labels), systems)


def schedule(sample: sosc.Sample, covariate: Any, labels: Any) -> Picture:
    return schedule_of(_labelled(sample, labels), covariate)


def _labelled(sample: sosc.Sample, labels: Any) -> sosc.Sample:
    """R keeps the labels on its side."""
    if labels is None:
        return sample
    return sample._replace(_labels=Labels(None, tuple(np.ravel(labels).tolist())))


def life(fit: sosc.Fit, covariate: Any, level: Any) -> Picture:
    return life_picture(fit._estimate, covariate, as_level(level))


def conditions(fit: sosc.Fit, columns: Any, level: Any) -> Picture:
    return fit._conditions_picture(rows_of(columns), level)


def region(region: sosc.Region, params: Any) -> Picture:
    return region._picture(params)


def lifetime(life: sosc.Lifetime, level: Any) -> Picture:
    return life._picture(level)


def sole(result: Any) -> Picture:
    """Of a result whose picture has no options."""
    return result._picture()


def plan(plan: sosc.Plan, quantity: Any) -> Picture:
    return plan._picture(quantity)


def batch(batch: sosc.Batch, quantity: Any, sort: Any, labels: Any) -> Picture:
    names = range(1, len(batch) + 1) if labels is None else labels
    return batch._picture(quantity, sort, names)


def band(band: sosc.Band, reliability: bool) -> Picture:
    return band._picture(reliability)


def precedence(precedence: sosc.Precedence, x_name: Any, y_name: Any) -> Picture:
    return precedence._picture(x_name, y_name)


def residuals(stage: Any, residual: Any, failed: Any) -> Picture:
    """R sends the columns of a single row as scalars."""
    return residuals_picture(np.ravel(stage), np.ravel(residual), np.ravel(failed))
