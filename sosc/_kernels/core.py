"""The kernels behind every fit, band and test, under one name."""

from .chain import pass_stage
from .exposure import Exposure, Weibull, rising_rates
from .likelihood import Likelihood, Link, Status, fit_arrays
from .partial import Partial, trace_curve
from .samples import RowFault, events_from_components, events_from_rows
from .simulation import Simulator, brownian_suprema
from .statistics import (
    CubeRootSupremum,
    DriftScore,
    LikelihoodRatio,
    ProductLimit,
    Statistic,
    TimeOnTest,
    WaldSupremum,
)

__all__ = [
    "CubeRootSupremum",
    "DriftScore",
    "Exposure",
    "Likelihood",
    "LikelihoodRatio",
    "Link",
    "Partial",
    "ProductLimit",
    "RowFault",
    "Simulator",
    "Statistic",
    "Status",
    "TimeOnTest",
    "WaldSupremum",
    "Weibull",
    "brownian_suprema",
    "events_from_components",
    "events_from_rows",
    "fit_arrays",
    "pass_stage",
    "rising_rates",
    "trace_curve",
]
