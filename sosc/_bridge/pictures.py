"""The pictures that R asks for by name, and draws in base graphics."""

from typing import Any

import sosc

from .._base.checks import as_level
from .._plots import fits
from .._plots.bands import band_picture as band
from .._plots.conditions import life_picture
from .._plots.decisions import forecast_picture as forecast
from .._plots.layers import Picture
from .._plots.precedence import precedence_picture as precedence
from .._plots.residuals import residuals_picture as residuals
from .operations import rows_of

__all__ = [
    "band",
    "conditions",
    "designs",
    "forecast",
    "hazard",
    "life",
    "lifetime",
    "load",
    "plan",
    "precedence",
    "probability",
    "region",
    "residuals",
]


def load(fit: sosc.Fit) -> Picture:
    return fit._load_picture()


def hazard(fit: sosc.Fit) -> Picture:
    return fits.hazard_picture(fit._estimate)


def probability(fit: sosc.Fit, level: Any) -> Picture:
    return fits.probability_picture(fit._estimate, as_level(level))


def life(fit: sosc.Fit, covariate: Any, level: Any) -> Picture:
    return life_picture(fit._estimate, covariate, as_level(level))


def conditions(fit: sosc.Fit, columns: Any, level: Any) -> Any:
    return fit._conditions_picture(rows_of(columns), level)


def region(region: sosc.Region, params: Any) -> Picture:
    return region._picture(params)


def lifetime(life: sosc.Lifetime, level: Any) -> Picture:
    return life._picture(level)


def designs(designs: sosc.Designs) -> Picture:
    return designs._picture()


def plan(plan: sosc.Plan, quantity: Any) -> Picture:
    return plan._picture(quantity)
